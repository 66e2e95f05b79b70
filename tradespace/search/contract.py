"""What every search method is given, and what it must do."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats

from .space.cube import Space


class Cheap(Protocol):
    """The cheap setting of a model, for a search of its fine one. Outcomes have the fine one's columns."""

    #: How many more designs it may evaluate.
    left: int

    @property
    def zeros(self) -> Floats:
        """For each objective and then each constraint, what an outcome holds where the output is 0."""

    def known(self) -> tuple[Floats, Outcome]:
        """Every design that it has had."""

    def results(self, points: Floats) -> Outcome:
        """At once. A design that it has had costs nothing."""


@dataclass(frozen=True)
class Task:
    space: Space
    objectives: int
    #: The constraint columns at first. A later outcome has more, once the model has shown a vector.
    constraints: int
    seed: int
    #: Designs in a batch, where the study sets it.
    population: int | None = None
    #: For each equality, the positions of its two constraint columns. It grows with the columns.
    equalities: Sequence[tuple[int, int]] = ()
    #: Whether the same design may give other results when it is evaluated again.
    noisy: bool = False
    #: Each point's violation of the constraints on inputs alone, which costs no evaluation.
    screen: Callable[[Floats], Floats] | None = None
    #: Those constraints one by one, in an outcome's columns, with NaN for the others.
    walls: Callable[[Floats], Floats] | None = None
    #: Where the study states what its objectives are worth: the weights of the sum that picks the winner.
    worth: Floats | None = None
    #: Where the search finishes one that was made on a cheaper setting.
    cheap: Cheap | None = None


def widened(table: Floats, width: int) -> Floats:
    """With empty columns for the constraints that have been added since."""
    missing = width - table.shape[1]
    return np.hstack([table, np.full((len(table), missing), np.nan)]) if missing > 0 else table


class Search(ABC):
    """Proposes points of the unit cube, and learns from the results of any.

    Proposals depend on nothing but the task and what the search was asked and told, so a run can resume by
    replaying its search against the stored evaluations, and no method needs checkpoint code.
    """

    #: False where `tell` changes nothing, so that a caller may leave it out.
    learns = True
    #: True where the method itself proposes only snapped designs, and none that is pending or was told.
    avoids_repeats = False
    #: True while the method breeds by evolution, which needs many evaluations.
    evolves = False
    #: With no gain in this many designs for each input, and as many before them, it counts as converged.
    trial_length: float = np.inf
    #: For the user: what the method chose or did, where that is not obvious.
    note = ""
    #: Why it has nothing more to propose, where that is its own judgement.
    settled = ""

    def __init__(self, task: Task) -> None:
        self.task = task
        #: The run's whole budget, in designs. The caller changes it when the budget is raised.
        self.budget = 0

    @property
    def optimum(self) -> float:
        """With one objective: its least value at which the first-order conditions were seen to hold."""
        return np.inf

    @abstractmethod
    def ask(self, remaining: int, count: int | None = None) -> Floats:
        """The next designs, one a row. There are none if nothing is left, or until more is told.

        Args:
            remaining: What is left of the budget, without the designs that are pending. It does not fall for
                a design that was screened out or already known, and it jumps when the budget is raised.
            count: The most designs wanted now, while earlier ones may be pending. Without it the method
                gives a batch of its own size, which the caller cuts at `remaining`.
        """

    def tell(self, points: Floats, outcome: Outcome) -> None:  # noqa: B027, sweeps do not listen
        """Take the results of any designs, in any order and grouping, whether asked for or not.

        A point that was asked for comes back bit for bit, and any other is snapped. A failed design has an
        infinite violation, and may still have constraint values. A screened one has NaN objectives.
        """

    def expect(self, points: Floats) -> None:  # noqa: B027, of use to few methods
        """Before the first `ask`: note pending designs that another method proposed."""

    def inform(self, points: Floats, outcome: Outcome) -> None:  # noqa: B027, of use to few methods
        """Take the results of designs outside the unit cube, which cannot be proposed or recommended."""

    def glimpse(self, points: Floats, outcome: Outcome) -> None:  # noqa: B027, of use to few methods
        """Take some of the results of designs. The others are NaN, which here is no sign of failure."""


class Wrapper(Search):
    """Stands between a method and its caller."""

    def __init__(self, inner: Search) -> None:
        super().__init__(inner.task)
        self._inner, self.budget, self.learns, self.evolves = inner, inner.budget, inner.learns, inner.evolves

    @property
    def optimum(self) -> float:
        return self._inner.optimum

    def tell(self, points: Floats, outcome: Outcome) -> None:
        self._inner.tell(points, outcome)

    def inform(self, points: Floats, outcome: Outcome) -> None:
        self._inner.inform(points, outcome)

    def glimpse(self, points: Floats, outcome: Outcome) -> None:
        self._inner.glimpse(points, outcome)

    def _ask_inner(self, remaining: int, count: int | None) -> Floats:
        self._inner.budget = self.budget
        points = self._inner.ask(remaining, count)
        inner = self._inner
        self.note, self.settled = inner.note, inner.settled
        self.evolves, self.trial_length = inner.evolves, inner.trial_length
        return points
