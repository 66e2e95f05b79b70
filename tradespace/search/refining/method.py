"""The search on the fine setting of `[search.refine]`."""

import numpy as np
from scipy.spatial.distance import cdist

from tradespace.search.archive import Waiting
from tradespace.search.contract import Task
from tradespace.search.local.course import goal_weights
from tradespace.search.local.gradient import Gradient
from tradespace.search.local.tracing import Tracer
from tradespace.study.goals.dominance import nondominated
from tradespace.study.inputs.variables import Floats

from .mapping import Mapping

#: In shares of the ranges: the step for a slope on the fine setting, and how far such slopes are trusted.
_PROBE, _TRUSTED = 0.005, 0.03
#: A design with continuous inputs is a second opinion only this far from every fine one.
_APART = 0.15
_NO_GAIN = "the cheap setting, as corrected by the fine results, promises no more gain"


class Refinement(Gradient):
    """It stops before its budget once the corrected cheap setting has nothing more to offer.

    If the cheap evaluations run out first, it goes on as `gradient` does.
    """

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._proved, self._probed = np.inf, np.full(task.space.dimensions, np.inf)
        self._remaining = 0
        self._mapping: Mapping | None = None

    @property
    def optimum(self) -> float:
        return min(self._proved, super().optimum)

    def ask(self, remaining: int, count: int | None = None) -> Floats:
        self._remaining = remaining
        if self._mapping:
            self._mapping.remaining = remaining
        return super().ask(remaining, count)

    def _search(self) -> Waiting[None]:
        mapping = self._mapping = Mapping(self.task, self._archive)
        mapping.remaining = self._remaining
        yield from self._find_optimum(mapping) if self.task.objectives == 1 else self._find_front(mapping)
        if mapping.starved and len(self._optimiser.descents.real):
            self.note = "The cheap evaluations ran out, so the search went on with the fine setting alone."
            yield from self._find_ends() if self._optimiser.leader(mapping.spans) is not None else ()
            while (yield from self._tracer.fill_gap()):
                pass
        else:
            self.settled = f"{_NO_GAIN}."

    def _find_optimum(self, mapping: Mapping) -> Waiting[None]:
        weights, point = np.ones(1), None
        while True:
            yield from mapping.reach(weights, point)
            if (best := mapping.leader(weights)) is not None and not mapping.starved:
                point = self._archive.points[best]
                if np.abs(point - self._probed).max() <= _TRUSTED:
                    self._proved = self._archive.objectives[best, 0] if mapping.proved else np.inf
                elif self._remaining > len(probes := self._probes(point)) > 0:
                    yield from self._take_slopes(point, probes)
                    continue
            if (point := self._second_opinion(mapping)) is not None:
                yield from self._archive.results(point[None])
            elif best is None or mapping.starved or not (yield from self._wait_for_slopes(best)):
                return

    def _wait_for_slopes(self, best: int) -> Waiting[bool]:
        """False if they are not needed. A raised budget ends the wait."""
        point = self._archive.points[best]
        if np.abs(point - self._probed).max() <= _TRUSTED or not (needed := len(self._probes(point))):
            return False
        self.settled = f"{_NO_GAIN}, but to check that, search.refine.budget must have {needed + 1} to spare."
        while self._remaining <= needed:
            yield
        self.settled = ""
        return True

    def _probes(self, point: Floats) -> Floats:
        """A step along each real input, away from the nearer end of its range unless that is barred."""
        space = self.task.space
        steps = np.diag(np.copysign(_PROBE, 0.5 - point))[(space.levels == 0) & space.active(point[None])[0]]
        probes = space.snap(point + steps)
        if self.task.screen and len(probes):
            barred = self.task.screen(probes) > 0
            probes[barred] = space.snap((point - steps).clip(0, 1))[barred]
            probes = probes[self.task.screen(probes) <= 0]
        return probes[(probes != point).any(axis=1)]

    def _take_slopes(self, point: Floats, probes: Floats) -> Waiting[None]:
        """The correction then has the fine setting's slopes, so the stand-in's optimum is the fine one."""
        self._probed = point
        yield from self._archive.results(probes)

    def _find_front(self, mapping: Mapping) -> Waiting[None]:
        """The design that would be recommended comes first."""
        tracer, worth = Tracer(self.task.space, self._archive, mapping.descend), self.task.worth
        ends = [goal_weights(mapping.spans, goal) for goal in range(self.task.objectives)]
        for weights in [goal_weights(mapping.spans, -1) if worth is None else worth, *ends]:
            yield from mapping.reach(weights)
        while True:
            tracer.ends = list(range(self._archive.told))
            if not mapping.starved and (yield from tracer.fill_gap()):
                continue
            if (point := self._second_opinion(mapping)) is None:
                self._tracer.ends = tracer.ends
                return
            yield from self._archive.results(point[None])

    def _second_opinion(self, mapping: Mapping) -> Floats | None:
        """The cheap design that would gain most on the fine ones, if the correction were wrong about it."""
        fine, (points, hoped) = self._archive, mapping.stand_in().at_best()
        rows = fine.told_since(0)
        if not len(rows) or not len(points):
            return None
        apart = cdist(mapping.features(points), mapping.features(fine.points[rows])).min(axis=1)
        is_open = (hoped.violation == 0) & (apart > (1e-9 if self.task.space.levels.all() else _APART))
        points, objectives = points[is_open], hoped.objectives[is_open]
        rows = rows[fine.violation[rows] == 0]
        leads = np.full(len(points), np.inf)
        for row in rows[nondominated(fine.objectives[rows])].tolist():
            gains = (fine.objectives[row] - mapping.slight(row) - objectives) / mapping.spans
            leads = np.minimum(leads, gains.max(axis=1))
        if not (leads > 0).any():
            return None
        return points[np.lexsort((objectives @ (1 / mapping.spans), -leads))[0]]
