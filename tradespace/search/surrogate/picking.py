"""Filling a batch: each pick promises the most, given that those before it will be tried."""

from typing import NamedTuple

import moocore
import numpy as np

from tradespace.search.contract import Task
from tradespace.study.inputs.variables import Floats

from .candidates import Candidates, nearest
from .descent import descend
from .failures import log_chance_of_passing
from .forecast import Forecast
from .history import History, Mask, usable
from .improvement import open_region
from .styles import Style
from .weighted_sum import WeightedSum

#: The reference point of the hypervolume, where the front spans 0 to 1, and its limit for a wide pick.
_REFERENCE, _WIDEST = 1.2, 1e9
#: How far from the best designs a local pick may lie, in shares of the ranges.
_LOCAL_RADIUS = 0.3
#: Each pick is refined in this many rounds, in which the best candidates have children.
_ROUNDS, _PARENTS, _CHILDREN = 4, 16, 64
#: The candidates that pass from one pick to the next: the best, and others at random.
_BEST_KEPT, _OTHERS_KEPT = 100, 300
#: A gradient search stays this many standard deviations inside each constraint.
_CAUTION = 0.3


class Pool(NamedTuple):
    """Candidates, one a row, with their predictions."""

    points: Floats
    places: Floats
    objectives: Floats
    deviations: Floats
    log_chance: Floats
    margin: Floats
    plausible: Mask
    #: The distances to the nearest evaluated design, and to the nearest of the best.
    from_tried: Floats
    from_best: Floats

    def take(self, rows: np.ndarray) -> "Pool":
        return Pool(*(field[rows] for field in self))

    def joined(self, other: "Pool") -> "Pool":
        return Pool._make(np.concatenate(pair) for pair in zip(self, other, strict=True))


class Picker:
    """Holds for one state of the results. Objectives are scaled so that the front spans 0 to 1."""

    pool: Pool

    def __init__(
        self,
        task: Task,
        history: History,
        forecast: Forecast | WeightedSum,
        candidates: Candidates,
        rng: np.random.Generator,
        spacing: tuple[float, float],
    ) -> None:
        """`spacing` is the least distance of a pick from an evaluated design, and from a pending one."""
        self._spacing = spacing
        self._task, self._forecast, self._candidates, self._rng = task, forecast, candidates, rng
        objectives = forecast.denoised(history)
        order, size = history.best_first(objectives)
        front = objectives[order[:size]]
        front = front[np.all([usable(column) for column in front.T], axis=0)]
        self._has_front, self._all_infeasible = len(front) > 0, len(order) > 0 == size
        self._parents = history.points[np.concatenate([rng.permutation(order[:size]), order[size:8]])]
        promising = self._promising(history.points[history.partial].clip(0, 1), front)
        self._leaders = np.vstack([promising, self._parents[: max(size, 1)]])
        self._parents = np.vstack([promising, self._parents])
        self._tried, self._best = forecast.features(history.tried), forecast.features(self._leaders)
        self._picked = self._tried[:0]

        least, most = forecast.ranges
        span = np.ptp(front, axis=0) if len(front) > 2 else most - least
        self._span = np.where(span > 1e-9 * (most - least), span, np.where(most > least, most - least, 1))
        self._origin = (front.max(axis=0) if len(front) else most) - self._span
        self._reference = np.full(len(span), _REFERENCE)
        self._widest = self._scaled(most).clip(_REFERENCE, _WIDEST)
        self._open = open_region(self._scaled(front), rng)

    def _promising(self, partial: Floats, front: Floats) -> Floats:
        """Those of the designs with only some results that would lead if the rest came out as predicted."""
        if not (len(partial) and self._forecast.has_objectives):
            return partial[:0]
        predicted = self._forecast(partial)
        if not predicted.plausible.any():
            return partial[:0]
        leads = moocore.is_nondominated(np.vstack([front, predicted.objectives[predicted.plausible]]))
        return self._task.space.snap(partial[predicted.plausible][leads[len(front) :]])

    def start(self, kept: Floats, pending: Floats) -> None:
        """Gather candidates. `kept` are the runners-up of the last batch."""
        waiting = self._describe(pending)
        for row in range(len(pending)):
            self._believe(waiting, row)
        drawn = [kept, self._candidates.anywhere(200)]
        if len(self._parents):
            drawn.append(self._candidates.variations(self._parents, 400))
        self.pool = self._describe(np.vstack(drawn))

    def pick(self, style: Style, first: bool, least_gain: float) -> Floats | None:
        """The next design, or None if no candidate is new and promises more than `least_gain`."""
        if style.scout and (found := self._scout(style)) is not None:
            return found
        pool = self.pool
        if not len(pool.points):
            return None
        scores = self._score(pool, style)
        for step in range(1 + _ROUNDS * (2 if first else 1)):
            best = pool.points[np.argsort(-scores, kind="stable")[:_PARENTS]]
            found = self._candidates.variations(best, _CHILDREN) if step else self._descent(style, best[0])
            if len(found):
                new = self._describe(found)
                pool, scores = pool.joined(new), np.concatenate([scores, self._score(new, style)])
        order = np.argsort(-scores, kind="stable")
        if scores[order[0]] <= (np.log(least_gain / self._span.prod()) if least_gain else -np.inf):
            return None
        self._believe(pool, order[0])
        others = self._rng.permutation(order[_BEST_KEPT:])[:_OTHERS_KEPT]
        self.pool = pool.take(np.concatenate([order[1:_BEST_KEPT], others]))
        return pool.points[order[0]]

    def _scout(self, style: Style) -> Floats | None:
        """A design of the front, moved along it to where little has been tried."""
        if len(self._leaders) < 2 or not len(moved := self._candidates.slid(self._leaders, 2 * _CHILDREN)):
            return None
        pool = self._describe(moved)
        room = np.minimum(pool.from_tried, nearest(pool.places, self._picked))
        scores = self._score(pool, style) + np.log(room**2)
        if scores.max() == -np.inf:
            return None
        self._believe(pool, scores.argmax())
        return pool.points[scores.argmax()]

    def _descent(self, style: Style, promising: Floats) -> Floats:
        """A candidate from a gradient search, if the style has one and its end is admissible."""
        if not (style.start and self._forecast.has_objectives and len(self._leaders)):
            return self._leaders[:0]
        rng, space, count = self._rng, self._task.space, len(self._span)
        start = {
            "leader": self._leaders[rng.integers(len(self._leaders))],
            "promising": promising,
            "anywhere": space.snap(rng.random((1, space.dimensions)))[0],
        }[style.start]
        weights = np.eye(count)[rng.integers(count)] + 1e-3
        before = self._scaled(self._forecast.smooth(start[None], 0)[0])[0]

        def landscape(points: Floats) -> Floats:
            objectives, slacks = self._forecast.smooth(points, _CAUTION)
            scaled = self._scaled(objectives)
            if style.one_objective or count == 1:
                return np.column_stack([scaled @ weights, slacks])
            return np.column_stack([scaled.sum(axis=1), before - scaled, slacks])

        return self._candidates.admissible(descend(space, landscape, start, style.reach)[None])

    def _scaled(self, objectives: Floats) -> Floats:
        return (objectives - self._origin) / self._span

    def _describe(self, points: Floats) -> Pool:
        objectives, deviations, *chances = self._forecast(points)
        places = self._forecast.features(points)
        distances = nearest(places, self._tried), nearest(places, self._best)
        scaled = self._scaled(objectives), deviations / self._span
        return Pool._make([points, places, *scaled, *chances, *distances])

    def _believe(self, pool: Pool, row: int) -> None:
        self._picked = np.vstack([self._picked, pool.places[row]])
        if pool.plausible[row] and self._forecast.has_objectives:
            self._open.add(pool.objectives[row])

    def _score(self, pool: Pool, style: Style) -> Floats:
        """The logarithm of the expected gain times the chance of being feasible."""
        from_picked = nearest(pool.places, self._picked)
        # A design that is about to be tried removes the doubt around it, as one that was tried did.
        novelty = (from_picked / pool.from_tried).clip(1e-9, 1)
        scores = pool.log_chance + log_chance_of_passing(pool.margin, style.local) + np.log(novelty)
        # Until something is feasible that alone counts. An equality is rarely met early, so it cannot wait.
        seeks_gain = not self._all_infeasible or (style.local and bool(self._task.equalities))
        if self._forecast.has_objectives and seeks_gain:
            deviations = pool.deviations * (style.doubt * novelty[:, None])
            reference = self._widest if style.wide else self._reference
            scores += self._open.log_gain(pool.objectives, deviations, reference)
        if style.local and self._has_front:
            scores -= 1e3 * np.maximum(pool.from_best - _LOCAL_RADIUS, 0)
        scores = np.nan_to_num(scores, nan=-1e300, neginf=-1e300)
        new = (pool.from_tried > self._spacing[0]) & (from_picked > self._spacing[1])
        return np.where(new, scores, -np.inf)
