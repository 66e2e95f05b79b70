"""The search method `gradient`."""

from itertools import count as counting

import numpy as np

from tradespace.search.archive import Archive, Waiting
from tradespace.search.contract import Search, Task
from tradespace.search.threads import small_matrices
from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats

from .course import Start, goal_weights
from .optimising import Optimiser
from .tracing import Tracer

#: The random designs in a batch, while none has had a result.
_SCATTERED = 8
#: With more noise than this, a model does not count as smooth.
_ROUGH = 5e-3
#: On a front, one descent in this many starts from a random design.
_RESTART_EVERY = 8


class Gradient(Search):
    """One descent at a time, so that a small budget finishes the first before it begins a second."""

    avoids_repeats = True

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._archive, self._rng = Archive(task), np.random.default_rng(task.seed)
        self._optimiser = Optimiser(task, self._archive)
        self._tracer = Tracer(task.space, self._archive, self._optimiser.descend)
        self._first = np.full((1, task.space.dimensions), 0.5)
        self._script = self._search()

    @property
    def optimum(self) -> float:
        return self._optimiser.descents.optimum

    @property
    def noise(self) -> float:
        return self._optimiser.descents.noise

    @property
    def is_smooth(self) -> bool:
        return self.noise < _ROUGH

    def ask(self, remaining: int, count: int | None = None) -> Floats:
        if not self._archive.queued:
            with small_matrices():
                next(self._script, None)
        return self._archive.hand_out(count or self._archive.queued)

    def tell(self, points: Floats, outcome: Outcome) -> None:
        self._archive.tell(points, outcome)

    def inform(self, points: Floats, outcome: Outcome) -> None:
        """A baseline outside the ranges still shows where to start, if nothing inside does."""
        best = np.lexsort((outcome.objectives[:, 0], outcome.violation))[:1]
        self._first = points[best].clip(0, 1)

    def _search(self) -> Waiting[None]:
        yield from self._begin()
        if not self.is_smooth:
            self.note = 'The model is noisy or stepwise, so its slopes are poor. Try method = "auto".'
        yield from self._find_ends()
        for turn in counting(1):
            if not (turn % _RESTART_EVERY and (yield from self._tracer.fill_gap())):
                yield from self._restart()

    def _begin(self) -> Waiting[None]:
        """Find a design that has results, and see how smooth the model is there."""
        archive, space, weights = self._archive, self.task.space, np.ones(self.task.objectives)
        if self._optimiser.leader(weights) is None:
            first = yield from self._optimiser.descents.admitted(space.snap(self._first)[0])
            if space.choices.any():
                yield from archive.results(self._optimiser.rivals(first))
        while (row := self._optimiser.leader(weights)) is None:
            scattered = self._rng.random((self.task.population or _SCATTERED, space.dimensions))
            yield from archive.results(space.snap(scattered))
        yield from self._optimiser.descents.find_noise(archive.points[row])

    def _find_ends(self) -> Waiting[None]:
        """The design that would be recommended comes first."""
        objectives, worth = self.task.objectives, self.task.worth
        if worth is not None:
            yield from self._optimise(worth)
        # An option may be best only in the middle of the front.
        for goal in [*range(objectives), *[-1] * bool(objectives > 1 and self.task.space.choices.any())]:
            yield from self._optimise(goal_weights(self._spans(), goal))

    def _optimise(self, weights: Floats) -> Waiting[None]:
        row = self._optimiser.leader(weights)
        assert row is not None
        ends = yield from self._optimiser.optimise(row, weights)
        self._tracer.ends += ends

    def _restart(self) -> Waiting[None]:
        optimiser, space, ends = self._optimiser, self.task.space, self._tracer.ends
        weights = self._rng.dirichlet(np.ones(self.task.objectives)) / self._spans()
        if self.task.worth is not None and self._rng.random() < 0.5:
            weights = self.task.worth
        best = optimiser.leader(weights)
        row = yield from optimiser.descents.admitted(space.snap(self._rng.random((1, space.dimensions)))[0])
        if best is not None and np.isfinite(self._archive.objectives[row]).all():
            ends.append((yield from optimiser.descend(Start(self._archive.points[row], weights))).row)
            if optimiser.beats(ends[-1], best, weights):
                yield from self._optimise(weights)

    def _spans(self) -> Floats:
        """Until two ends are known, the objectives' own sizes have to do."""
        archive, ends = self._archive, self._tracer.ends
        values = archive.objectives[ends or [self._optimiser.leader(np.ones(self.task.objectives)) or 0]]
        sizes = np.fmax(np.fmax.reduce(values) - np.fmin.reduce(values), 1e-3 * np.abs(values[0]))
        return np.where(sizes > 0, sizes, 1)


class Opening(Gradient):
    """How `auto` begins on many inputs. It stops where the model is rough, or where restarts would begin."""

    def _search(self) -> Waiting[None]:
        yield from self._begin()
        if self.is_smooth:
            yield from self._find_ends()
            while (yield from self._tracer.fill_gap()):
                pass
