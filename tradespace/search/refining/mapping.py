"""Reaching one goal on the fine setting: search the stand-in, evaluate its best design, and correct it."""

from functools import cached_property

import numpy as np

from tradespace.search.archive import Archive, Waiting
from tradespace.search.contract import Task, widened
from tradespace.search.local.course import Start
from tradespace.search.local.descent import NEGLIGIBLE
from tradespace.search.local.descents import End
from tradespace.search.local.optimising import Optimiser
from tradespace.search.surrogate.features import Features
from tradespace.study.inputs.variables import Floats

from .stand_in import StandIn

#: The fine evaluations that go to one place on a front.
_ROUNDS_FOR_A_PLACE = 2
#: Twice the cheap gradients that a descent takes, roughly.
_GRADIENTS = 10
#: A design aims inside each limit by half of the last error there, up to this share of the limit.
_MOST_MARGIN = 0.002
#: The same, where nothing is feasible yet and this few evaluations are left.
_MOST_LAST_MARGIN, _LAST_CHANCES = 0.05, 2
#: On a front, a gain counts from this share of its span.
_SLIGHT = 2e-3
#: In shares of the ranges, how far slopes of the fine setting are trusted.
_TRUSTED = 0.03


class Mapping:
    def __init__(self, task: Task, fine: Archive) -> None:
        assert task.cheap
        self._task, self._cheap, self._fine = task, task.cheap, fine
        self.features = Features(task.space, "log")
        self._judge = Optimiser(task, fine)
        #: What is left of the fine budget. The caller keeps it up to date.
        self.remaining = 0
        #: Whether the stand-in's last descent was cut short for want of cheap evaluations.
        self.starved = False
        #: As `Search.optimum`, where the stand-in had the fine setting's slopes.
        self.optimum = np.inf
        self._errors = np.zeros((1, 0))
        #: Of the cheap setting, once it is measured.
        self.noise: float | None = None
        #: Where the fine setting's slopes were last taken.
        self.probed = np.full(task.space.dimensions, np.inf)

    @cached_property
    def spans(self) -> Floats:
        """Of each objective along the front, as it looks at first."""
        archive = self.stand_in().archive
        rows = archive.told_since(0)
        ends = [rows[archive.best_first(rows, own)[0]] for own in np.eye(self._task.objectives) if len(rows)]
        return archive.spans(np.array(ends)) if ends else np.ones(self._task.objectives)

    @property
    def spare(self) -> int:
        """The cheap evaluations that are left, beside one for each fine design to come."""
        return max(self._cheap.left - self.remaining, self._cheap.left // 3)

    def stand_in(self, margins: Floats | float = 0) -> StandIn:
        return StandIn(self._task, self.features, self._fine, margins)

    def leader(self, weights: Floats) -> int | None:
        """The best fine design, if any is feasible."""
        row = self._judge.leader(weights)
        return None if row is None or self._fine.violation[row] else row

    def is_probed(self, point: Floats) -> bool:
        return bool(np.abs(point - self.probed).max() <= _TRUSTED)

    def slight(self, row: int) -> Floats:
        """For each objective, a gain on this fine design that is not worth an evaluation."""
        return (
            _SLIGHT * self.spans if len(self.spans) > 1 else NEGLIGIBLE * np.abs(self._fine.objectives[row])
        )

    def reach(self, weights: Floats, point: Floats | None = None, rounds: float = np.inf) -> Waiting[None]:
        """Until the stand-in promises no gain on the best fine design, with other choices or without."""
        with_rivals, last = False, self._fine.told + rounds
        while self._fine.told < last:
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
        """To a place on the front. Where it finds none, it ends at the first row."""
        row = 0
        for _ in range(_ROUNDS_FOR_A_PLACE):
            model = self.stand_in(self._margins(None))
            end = self._work(model, model.optimiser.descend(start))
            if end is None or model.archive.violation[end.row]:
                break
            row = yield from self._evaluate(model, end.row)
            start = start._replace(point=self._fine.points[row])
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
        if self.noise is None:
            model.work_on(optimiser.descents.find_noise(archive.points[row]), self.spare // 8)
            self.noise = optimiser.descents.noise
        if (is_probed := self.is_probed(archive.points[row])) or with_rivals:
            optimiser.descents.noise = self.noise
            model.work_on(optimiser.optimise(row, weights), self.spare // 2)
            self.optimum = optimiser.descents.optimum if is_probed else self.optimum
        else:
            self._work(model, optimiser.descend(Start(archive.points[row], weights, rounds=100)))
        return optimiser.leader(weights)

    def _work(self, model: StandIn, job: Waiting[End]) -> End | None:
        """Half of the cheap evaluations are kept for later rounds, unless this one then has too few."""
        model.optimiser.descents.noise = self.noise or 0
        is_short = self.spare < _GRADIENTS * (self._task.space.dimensions + 1)
        end = model.work_on(job, self.spare if is_short else self.spare // 2)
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
