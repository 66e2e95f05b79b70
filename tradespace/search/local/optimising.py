"""The best design for one goal: a descent, and then descents with other choices and steps."""

import math
from itertools import product

import numpy as np

from tradespace.search.archive import Archive, Rows, Waiting
from tradespace.search.contract import Task
from tradespace.study.inputs.variables import Floats

from .course import Start, stepped_from
from .descent import NEGLIGIBLE, PROVING
from .descents import Descents, End

_MOST_ROUNDS = 300
#: Up to this many combinations of choices each get a descent. Of more, those that differ in one choice are
#: evaluated, up to this many options of each, and the most promising few get one.
_MOST_COMBINATIONS, _MOST_OPTIONS, _PROMISING = 32, 24, 8
#: A descent that ends unproved is tried again with more noise than was measured, and then with less.
_SUSPECTED, _LEAST_SUSPECTED = 30, 1e-7


class Optimiser:
    def __init__(self, task: Task, archive: Archive) -> None:
        self._space, self._archive = task.space, archive
        self.descents = Descents(task, archive, hasty=False)

    def leader(self, weights: Floats) -> int | None:
        """The best of the designs that have objectives."""
        archive, rows = self._archive, self._archive.told_since(0)
        rows = rows[np.isfinite(archive.objectives.take(rows, axis=0)).all(axis=1)]
        return int(rows[archive.best_first(rows, weights)[0]]) if len(rows) else None

    def optimise(self, row: int, weights: Floats) -> Waiting[list[int]]:
        """Returns the row at which each descent ended, with the best first."""
        best = yield from self._prove(row, weights)
        ends, tried = [best.row], {self._discrete(self._archive.points[best.row])}
        while rivals := [point for point in self.rivals(best.row) if self._discrete(point) not in tried]:
            rows = yield from self._archive.results(np.array(rivals))
            tried |= set(
                map(self._discrete, self._archive.points[rows[self._are_hopeless(rows, best, weights)]])
            )
            for point in self._archive.points[self._by_promise(rows, best, weights)]:
                if self._discrete(point) in tried:
                    continue
                changes_choice = (point != self._archive.points[best.row])[self._space.choices].any()
                end = yield from self.descend(Start(point, weights, relaxed=changes_choice))
                tried |= {self._discrete(point), self._discrete(self._archive.points[end.row])}
                ends.append(end.row)
                if self.beats(end.row, best.row, weights):
                    best = yield from self._prove(end.row, weights, relaxed=False)
                    break
        return list(dict.fromkeys([best.row, *ends]))

    def descend(self, start: Start) -> Waiting[End]:
        """With no ceilings, it ends at the best design on its way."""
        [end] = yield from self.descents.run([start])
        yield from self._archive.results(self._archive.points[[end.row]])
        rows = np.array(sorted(end.passed) if start.ceilings is None else [end.row])
        return end._replace(row=int(rows[self._archive.best_first(rows, start.weights)[0]]))

    def beats(self, row: int, other: int, weights: Floats) -> bool:
        rows = [row, other]
        (own, its), (score, record) = self._archive.shortfall[rows], self._archive.objectives[rows] @ weights
        return bool(own < its * (1 - NEGLIGIBLE) if own or its else score < record - NEGLIGIBLE * abs(record))

    def rivals(self, row: int) -> Floats:
        """A design with other choices, or with one stepped input moved by a step."""
        space, point = self._space, self._archive.points[row]
        # An input that another choice brings in starts from the middle of its range.
        woken, axes = (
            np.where(space.active(point[None])[0], point, 0.5),
            np.flatnonzero(space.choices).tolist(),
        )
        if math.prod(space.levels[axes].tolist()) <= _MOST_COMBINATIONS:
            changes = [(axes, levels) for levels in product(*map(range, space.levels[axes]))]
        else:
            changes = [([axis], (level,)) for axis in axes for level in self._options_near(axis, point[axis])]
        points = np.tile(woken, (len(changes), 1))
        for rival, (where, levels) in zip(points, changes, strict=True):
            rival[where] = [space.variables[k].centre(x) for k, x in zip(where, levels, strict=True)]
        beside = [stepped_from(space, self.descents.stepped, woken[None], steps)[0] for steps in (-1, 1)]
        return space.snap(np.concatenate([points, *beside]))

    def _prove(self, row: int, weights: Floats, relaxed: bool = True) -> Waiting[End]:
        start = Start(self._archive.points[row], weights, PROVING, _MOST_ROUNDS, relaxed)
        best = yield from self.descend(start)
        if self.beats(row, best.row, weights):
            # Rounding to steps has lost more than the descent gained.
            return (yield from self._prove(row, weights, False)) if relaxed else best._replace(row=row)
        return best if best.proved or not len(self.descents.real) else (yield from self._insist(best, start))

    def _insist(self, best: End, start: Start) -> Waiting[End]:
        """A descent that ends unproved may have met noise or a kink. Central differences see past both."""
        descents, usual = self.descents, self.descents.noise
        yield from descents.find_noise(self._archive.points[best.row])
        descents.central, noise = True, descents.noise
        for descents.noise in (noise, max(_SUSPECTED * noise, _LEAST_SUSPECTED), noise / _SUSPECTED):
            end = yield from self.descend(start._replace(point=self._archive.points[best.row], relaxed=False))
            if (best := best if self.beats(best.row, end.row, start.weights) else end).proved:
                break
        descents.noise, descents.central = usual, False
        return best

    def _by_promise(self, rows: Rows, best: End, weights: Floats) -> Rows:
        """By the objective that each would have on the best design's constraints, to first order."""
        archive = self._archive
        if best.prices is None:
            return rows[archive.best_first(rows, weights)]
        prices = best.prices[: -len(weights)]
        return rows[
            (archive.objectives[rows] @ weights + archive.constraints[rows, : len(prices)] @ prices).argsort()
        ]

    def _are_hopeless(self, rows: Rows, best: End, weights: Floats) -> np.ndarray:
        if len(rows) <= _MOST_COMBINATIONS:
            return np.zeros(len(rows), bool)
        return ~np.isin(rows, self._by_promise(rows, best, weights)[:_PROMISING])

    def _options_near(self, axis: int, unit: float) -> list[int]:
        places = self._space.likeness(axis)
        places = np.arange(self._space.levels[axis])[:, None] if places is None else places
        own = places[self._space.variables[axis].level(np.array([unit]))]
        return np.linalg.norm(places - own, axis=1).argsort(kind="stable")[: _MOST_OPTIONS + 1].tolist()

    def _discrete(self, point: Floats) -> bytes:
        return point[self._space.levels > 0].tobytes()
