"""Reaching one goal on the fine setting: search the stand-in, evaluate its best design, and correct it."""

import numpy as np

from tradespace.search.archive import Archive, Waiting
from tradespace.search.contract import Task, widened
from tradespace.search.local.course import Start
from tradespace.search.local.descent import NEGLIGIBLE, PROVING
from tradespace.search.local.descents import End
from tradespace.search.local.optimising import Optimiser
from tradespace.search.surrogate.features import Features
from tradespace.study.inputs.variables import Floats

from .stand_in import StandIn

#: The fine evaluations that go to one goal in a row, and to one place on a front.
_MOST_ROUNDS, _ROUNDS_FOR_A_PLACE = 12, 2
#: A design aims inside each limit by half of the last error there, up to this share of the limit.
_MOST_MARGIN = 0.002
#: The same, where nothing is feasible yet and this few evaluations are left.
_MOST_LAST_MARGIN, _LAST_CHANCES = 0.05, 2
#: On a front, a gain counts from this share of its span.
_SLIGHT = 2e-3


class Mapping:
    def __init__(self, task: Task, fine: Archive) -> None:
        assert task.cheap
        self._task, self._cheap, self._fine, self.features = task, task.cheap, fine, Features(task.space)
        self._judge = Optimiser(task, fine)
        #: What is left of the fine budget. The caller keeps it up to date.
        self.remaining = 0
        #: Whether the stand-in's last search met the first-order conditions, and whether it was cut short.
        self.proved = self.starved = False
        self._errors = np.zeros((1, 0))
        self._noise: float | None = None
        cheap = self.stand_in()
        rows = cheap.archive.told_since(0)
        ends = [rows[cheap.archive.best_first(rows, own)[0]] for own in np.eye(task.objectives) if len(rows)]
        #: Of each objective along the front.
        self.spans = cheap.archive.spans(np.array(ends)) if ends else np.ones(task.objectives)

    def stand_in(self, margins: Floats | float = 0) -> StandIn:
        return StandIn(self._task, self.features, self._fine, margins)

    def leader(self, weights: Floats) -> int | None:
        """The best fine design, if any is feasible."""
        row = self._judge.leader(weights)
        return None if row is None or self._fine.violation[row] else row

    def slight(self, row: int) -> Floats:
        """For each objective, a gain on this fine design that is not worth an evaluation."""
        return (
            _SLIGHT * self.spans if len(self.spans) > 1 else NEGLIGIBLE * np.abs(self._fine.objectives[row])
        )

    def reach(self, weights: Floats, point: Floats | None = None) -> Waiting[None]:
        """Until the stand-in promises no gain on the best fine design, with other choices or without."""
        with_rivals = False
        for _ in range(_MOST_ROUNDS):
            best = self.leader(weights)
            model = self.stand_in(self._margins(best))
            if (row := self._search(model, weights, point, with_rivals)) is None:
                return
            point, archive = model.archive.points[row], model.archive
            promises = best is None or (
                not archive.violation[row]
                and (self._fine.objectives[best] - archive.objectives[row] - self.slight(best)) @ weights > 0
            )
            if promises and row >= self._fine.told:
                yield from self._evaluate(model, row)
                with_rivals = False
            elif with_rivals or not self._task.space.levels.any():
                return
            else:
                with_rivals = True

    def descend(self, start: Start) -> Waiting[End]:
        """To a place on the front."""
        row = 0
        for _ in range(_ROUNDS_FOR_A_PLACE):
            model = self.stand_in(self._margins(None))
            end = self._work(model, model.optimiser.descend(start))
            if end is None or model.archive.violation[end.row]:
                break
            row, start = (
                (yield from self._evaluate(model, end.row)),
                start._replace(point=model.archive.points[end.row]),
            )
            if not self._fine.violation[row]:
                break
        return End(row, {row})

    def _search(self, model: StandIn, weights: Floats, point: Floats | None, with_rivals: bool) -> int | None:
        """The stand-in's best design. Before any fine result that is the cheap search's own."""
        optimiser, archive = model.optimiser, model.archive
        if (row := optimiser.leader(weights)) is None or not self._fine.told:
            return row
        if point is not None and np.isfinite(archive.objectives[last := archive.add(point[None])[0]]).all():
            row = last
        if self._noise is None:
            model.work_on(optimiser.descents.find_noise(archive.points[row]), self._cheap.left // 8)
            self._noise = optimiser.descents.noise
        if with_rivals:
            optimiser.descents.noise = self._noise
            model.work_on(optimiser.optimise(row, weights), self._cheap.left // 2)
        else:
            tolerance = PROVING if len(weights) == 1 else NEGLIGIBLE
            end = self._work(model, optimiser.descend(Start(archive.points[row], weights, tolerance, 100)))
            self.proved = bool(end and end.proved)
        return optimiser.leader(weights)

    def _work(self, model: StandIn, job: Waiting[End]) -> End | None:
        """Half of the cheap evaluations are kept for later rounds, while that leaves enough for a step."""
        model.optimiser.descents.noise = self._noise or 0
        end = model.work_on(job, max(self._cheap.left // 2, self._task.space.dimensions + 4))
        self.starved = end is None
        return end

    def _evaluate(self, model: StandIn, row: int) -> Waiting[int]:
        [own] = yield from self._fine.results(model.archive.points[[row]])
        seen = self._fine.constraints[[own]]
        expected = widened(model.archive.constraints[[row]] - model.margins, seen.shape[1])
        self._errors = np.nan_to_num(np.abs(seen - expected[:, : seen.shape[1]]))
        return int(own)

    def _margins(self, best: int | None) -> Floats:
        """They leave the best design feasible, so that a margin never hides a gain."""
        width = len(self._cheap.zeros) - self._task.objectives
        errors = np.nan_to_num(widened(self._errors, width))[0]
        margins = np.minimum(errors / 2, _MOST_MARGIN)
        if best is not None:
            margins = np.fmin(margins, widened(self._fine.constraints[[best]], width)[0] / -2)
        elif self.remaining <= _LAST_CHANCES and self.leader(np.ones(len(self.spans))) is None:
            margins = np.minimum(errors, _MOST_LAST_MARGIN)
        return np.where(np.isin(np.arange(width), self._task.equalities), 0, margins)
