"""The default search: gradients on many smooth inputs, the surrogate on a small budget, and evolution."""

from collections.abc import Callable, Iterator
from itertools import repeat

import numpy as np

from tradespace.search.contract import Search, Task
from tradespace.search.surrogate.share import surrogate_share
from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats

#: With fewer real inputs than these, for one objective and for several, the other methods do as well.
_MANY_INPUTS, _MANY_FOR_A_FRONT = 13, 16
#: The gradients that the budget must allow for each objective.
_FEWEST_GRADIENTS = 3
#: Of the budget, the most that goes to tracing a front, once each end has had so many gradients.
_TRACING, _GRADIENTS_AN_END = 0.1, 30
_MOST_TRACED_OBJECTIVES = 3


class Auto(Search):
    """Its methods take turns, and each starts from all that those before it were told.

    The surrogate's share shrinks gradually as the budget grows, so no budget is a cliff.
    """

    avoids_repeats = True

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._method: Search | None = None
        self._turns = self._methods()
        self._spent, self._optimum, self._has_ended = 0, np.inf, False
        #: What has been told, and what is pending, while a method may yet need to catch up on it.
        self._told: list[tuple[Floats, Outcome]] = []
        self._beyond: list[tuple[Floats, Outcome]] = []
        self._pending: dict[bytes, Floats] = {}

    @property
    def optimum(self) -> float:
        return min(self._optimum, self._method.optimum) if self._method else self._optimum

    def ask(self, remaining: int, count: int | None = None) -> Floats:
        self.budget = max(self.budget, remaining)
        self._spent = self.budget - remaining
        while True:
            method = next(self._turns)
            method.budget = self.budget
            points = method.ask(remaining, count)
            self.trial_length = method.trial_length
            if self.evolves:
                return points
            self._pending.update((point.tobytes(), point) for point in points)
            if self._pending:
                return points
            self._has_ended = True

    def tell(self, points: Floats, outcome: Outcome) -> None:
        if self._method:
            self._method.tell(points, outcome)
        if not self.evolves:
            self._told.append((points, outcome))
            for point in points:
                self._pending.pop(point.tobytes(), None)

    def inform(self, points: Floats, outcome: Outcome) -> None:
        self._beyond.append((points, outcome))
        if self._method:
            self._method.inform(points, outcome)

    def _methods(self) -> Iterator[Search]:
        """The method for each `ask`."""
        task, began, noise = self.task, "", None
        if self._gradient_share():
            from tradespace.search.local.gradient import Opening

            opening = Opening(task)
            self.note = "auto chose gradients, since the model is smooth and has many inputs."
            yield from self._turn(opening, self._gradient_share)
            began, noise = ("gradients", opening.noise) if opening.is_smooth else ("", None)
        if not began and self._spent < surrogate_share(self.budget):
            from tradespace.search.surrogate.method import Surrogate

            self.note = "auto chose the surrogate, which does most with a small budget."
            yield from self._turn(Surrogate(task), lambda: surrogate_share(self.budget))
            began = "the surrogate"
        from .front_search import FrontSearch
        from .optimum_search import OptimumSearch

        portfolio = OptimumSearch(task, noise) if task.objectives == 1 else FrontSearch(task, noise)
        method = "evolution" if task.space.choices.all() else "evolution with gradient polishing"
        self.note = f"auto chose {method}."
        if began and self._spent:
            self.note = f"auto began with {began}, and went on to {method} after {self._spent:,} designs."
        self._take_up(portfolio)
        self.evolves, self._told, self._pending = True, [], {}
        yield from repeat(portfolio)

    def _turn(self, method: Search, share: Callable[[], float]) -> Iterator[Search]:
        """It ends early if the method has nothing to propose, as where no random design is admissible."""
        self._take_up(method)
        self._has_ended = False
        while self._spent < share() and not self._has_ended:
            yield method

    def _take_up(self, method: Search) -> None:
        self._optimum, self._method = self.optimum, method
        for points, outcome in self._told:
            method.tell(points, outcome)
        for points, outcome in self._beyond:
            method.inform(points, outcome)
        for point in self._pending.values():
            method.expect(point[None])

    def _gradient_share(self) -> float:
        """The most designs with which gradients may open the run."""
        task, real = self.task, int(np.count_nonzero(self.task.space.levels == 0))
        each_end = (real + 1) * task.objectives
        if task.noisy or self.budget < _FEWEST_GRADIENTS * each_end:
            return 0
        if task.objectives == 1:
            return self.budget * (real >= _MANY_INPUTS)
        traces = real >= _MANY_FOR_A_FRONT and task.objectives <= _MOST_TRACED_OBJECTIVES
        return max(_TRACING * self.budget, _GRADIENTS_AN_END * each_end) * traces
