"""The search on the fine setting of `[search.refine]`."""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from tradespace.search.archive import Archive, Waiting
from tradespace.search.contract import Search, Task
from tradespace.search.local.course import goal_weights
from tradespace.search.local.tracing import Tracer
from tradespace.search.surrogate.method import Surrogate
from tradespace.study.goals.dominance import nondominated
from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats

from .mapping import Mapping

#: In shares of the ranges: the step for a slope on the fine setting.
_PROBE = 0.005
#: A design with continuous inputs is a second opinion only this far from every fine one.
_APART = 0.15
#: The most fine evaluations that go to the middle of a front, and to each end.
_ROUNDS_FOR_A_GOAL = 5
_NO_GAIN = "the cheap setting, as corrected by the fine results, promises no more gain"


class Refinement(Search):
    """It stops before its budget once the corrected cheap setting has nothing more to offer.

    If the cheap evaluations run out first, a surrogate of the corrected results takes their place.
    """

    avoids_repeats = True

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._archive = Archive(task)
        self._mapping = Mapping(task, self._archive)
        self._script = self._search()

    @property
    def optimum(self) -> float:
        return self._mapping.optimum

    def ask(self, remaining: int, count: int | None = None) -> Floats:
        self._mapping.remaining = remaining
        if not self._archive.queued:
            next(self._script, None)
        return self._archive.hand_out(count or self._archive.queued)

    def tell(self, points: Floats, outcome: Outcome) -> None:
        self._archive.tell(points, outcome)

    def _search(self) -> Waiting[None]:
        yield from self._find_optimum() if self.task.objectives == 1 else self._find_front()
        if not self._mapping.starved:
            self.settled = f"{_NO_GAIN}."
            return
        self.note = "The cheap evaluations ran out, so the search went on with a surrogate of their results."
        while True:
            # A surrogate never proposes a design that it has a result for, as it has for the cheap ones.
            point, known = (
                self._second_opinion() if self.task.space.levels.all() else None,
                self._archive.told,
            )
            yield from self._archive.results(self._predicted_best() if point is None else point[None])
            if self._archive.told == known:
                return

    def _predicted_best(self) -> Floats:
        fine, model = self._archive, self._mapping.stand_in().archive
        own, others = fine.told_since(0), model.told_since(fine.told)
        search = Surrogate(replace(self.task, seed=self.task.seed + fine.told))
        search.budget = self.budget
        search.inform(model.points[others], model.outcome(others))
        search.tell(fine.points[own], fine.outcome(own))
        return self.task.space.snap(search.ask(self._mapping.remaining, 1))

    def _find_optimum(self) -> Waiting[None]:
        mapping, weights, point = self._mapping, np.ones(1), None
        while True:
            yield from mapping.reach(weights, point)
            best = mapping.leader(weights)
            probes = self._archive.points[:0] if best is None else self._probes(best)
            if mapping.starved:
                return
            if not 0 < len(probes) < mapping.remaining and (point := self._second_opinion()) is not None:
                yield from self._archive.results(point[None])
            elif best is not None and len(probes):
                point = mapping.probed = self._archive.points[best]
                yield from self._take_slopes(probes)
            else:
                return

    def _take_slopes(self, probes: Floats) -> Waiting[None]:
        """They give the stand-in the fine setting's slopes. They may have to wait for a raised budget."""
        while self._mapping.remaining <= len(probes):
            self.settled = (
                f"{_NO_GAIN}, but checking that takes {len(probes) + 1} more of search.refine.budget."
            )
            yield
        self.settled = ""
        yield from self._archive.results(probes)

    def _probes(self, row: int) -> Floats:
        """A step along each real input, away from the nearer end of its range unless that is barred."""
        mapping, space, point = self._mapping, self.task.space, self._archive.points[row]
        steps = np.diag(np.copysign(_PROBE, 0.5 - point))[(space.levels == 0) & space.active(point[None])[0]]
        mapping.starved |= mapping.spare < 3 * len(steps) and not mapping.is_probed(point)
        if mapping.starved or mapping.is_probed(point) or not len(steps):
            return steps[:0]
        probes = space.snap(point + steps)
        if self.task.screen:
            barred = self.task.screen(probes) > 0
            probes[barred] = space.snap((point - steps).clip(0, 1))[barred]
            probes = probes[self.task.screen(probes) <= 0]
        return probes[(probes != point).any(axis=1)]

    def _find_front(self) -> Waiting[None]:
        """The design that would be recommended comes first."""
        mapping = self._mapping
        tracer, worth = Tracer(self.task.space, self._archive, mapping.descend), self.task.worth
        ends = [goal_weights(mapping.spans, goal) for goal in range(self.task.objectives)]
        for weights in [goal_weights(mapping.spans, -1) if worth is None else worth, *ends]:
            yield from mapping.reach(weights, rounds=_ROUNDS_FOR_A_GOAL)
        while True:
            tracer.ends = list(range(self._archive.told))
            if not mapping.starved and (yield from tracer.fill_gap()):
                continue
            if mapping.starved or (point := self._second_opinion()) is None:
                return
            yield from self._archive.results(point[None])

    def _second_opinion(self) -> Floats | None:
        """The cheap design that would gain most on the fine ones, if the correction were wrong about it."""
        mapping = self._mapping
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
