"""Designs worth a prediction: an even spread to begin with, and later the variations of good ones."""

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from tradespace.search.contract import Task
from tradespace.study.inputs.variables import Floats

from .features import Features
from .history import spread_out

#: Of a choice with many options, a variation tries one of this many that are most like the present one.
_NEIGHBOURS = 12
_LARGEST_STEP, _SMALLEST_STEP = 0.4, 5e-4
#: Where constraints on the inputs admit few designs, this many rounds of draws look for them.
_ROUNDS, _DRAWS = 30, 512


class Candidates:
    def __init__(self, task: Task, features: Features, rng: np.random.Generator) -> None:
        self._space, self._screen, self._features, self._rng = task.space, task.screen, features, rng
        self._alike = {
            axis: KDTree(codes).query(codes, _NEIGHBOURS + 1)[1][:, 1:]
            for axis, codes in features.codes.items()
            if len(codes) > _NEIGHBOURS
        }

    def admissible(self, points: Floats) -> Floats:
        """The points, snapped into the space, less those that break a constraint on the inputs alone."""
        points = self._space.snap(points.clip(0, 1))
        return points[self._screen(points) <= 0] if self._screen and len(points) else points

    def spread(self, count: int, taken: Floats) -> Floats:
        """Up to `count` designs, far from each other and from `taken`. The first are a Latin hypercube."""
        if not len(taken):
            shape = (count, self._space.dimensions)
            cells = self._rng.permuted(np.indices(shape)[0], axis=0)
            drawn = self.admissible((cells + self._rng.random(shape)) / count)
            first = drawn[np.sort(np.unique(drawn, axis=0, return_index=True)[1])]
            first = first if len(first) else self._scattered(1)[:1]
            if len(first) in (0, count):
                return first
            return np.vstack([first, self.spread(count - len(first), first)])
        # From only a few draws, or the farthest would all lie in corners.
        for draws in (4 * count, 4 * count + _DRAWS):
            points = np.vstack([taken, self._scattered(draws)])
            rows = spread_out(self._features(points), len(taken) + count, np.arange(len(taken)))[len(taken) :]
            if len(rows) == count:
                break
        return points[rows]

    def nearest_misses(self, count: int) -> Floats:
        """Where no design meets the constraints on inputs, those that break them least."""
        assert self._screen
        points = self._bred(count)
        return points[np.argsort(self._screen(points), kind="stable")[:count]]

    def anywhere(self, count: int) -> Floats:
        """Random designs, of which many lie on the ends of ranges, as optima do."""
        points = self._rng.random((count, self._space.dimensions))
        return self.admissible(np.where(self._space.choices, points, 1.3 * points - 0.15))

    def variations(self, parents: Floats, count: int) -> Floats:
        """Children of `parents`, of which the first have most."""
        return self.admissible(self._children(parents, count))

    def slid(self, front: Floats, count: int) -> Floats:
        """Designs of a front with one input drawn afresh: mostly an input that varies along the front."""
        rng, spreads = self._rng, front.std(axis=0) + 0.01
        points = front[rng.integers(len(front), size=count)]
        points[np.arange(count), rng.choice(len(spreads), count, p=spreads / spreads.sum())] = rng.random(
            count
        )
        return self.admissible(points)

    def _children(self, parents: Floats, count: int) -> Floats:
        rng, space = self._rng, self._space
        shape = (count, space.dimensions)
        base = parents[(rng.random(count) ** 2 * len(parents)).astype(int)]
        first, second = parents[rng.integers(len(parents), size=(2, count))]
        share, size, rate = rng.random((3, count, 1))
        one = rng.integers(space.dimensions, size=(count, 1)) == np.arange(space.dimensions)
        length = _LARGEST_STEP * (_SMALLEST_STEP / _LARGEST_STEP) ** size
        moves = [
            base + share * (first - second),
            base + (1.5 * share - 0.5) * (first - base),
            base + length * rng.standard_normal(shape) * (one | (rng.random(shape) < rate)),
            # One input drawn afresh is what reaches another piece of a broken front.
            np.where(one, 1.2 * rng.random(shape) - 0.1, base),
        ]
        children = np.choose(rng.choice(len(moves), (count, 1), p=[0.3, 0.15, 0.4, 0.15]), moves)
        if space.levels.any():
            nudged = (rng.random(shape) < 0.4 / space.dimensions) & (space.levels > 0)
            children += nudged * rng.choice([-1, 1], shape) / np.maximum(space.levels, 1)
            for axis in np.flatnonzero(space.choices).tolist():
                children[:, axis] = self._rechosen(axis, base[:, axis])
        return children

    def _rechosen(self, axis: int, unit: Floats) -> Floats:
        variable, count = self._space.variables[axis], len(unit)
        levels, luck = variable.level(unit), self._rng.random(count)
        if axis in self._alike:
            levels = np.where(
                luck > 0.6, self._alike[axis][levels, self._rng.integers(_NEIGHBOURS, size=count)], levels
            )
        return variable.centre(np.where(luck < 0.15, self._rng.integers(variable.levels, size=count), levels))

    def _scattered(self, count: int) -> Floats:
        return self.admissible(self._bred(count))[:count]

    def _bred(self, count: int) -> Floats:
        """Random designs. Until `count` of them are admissible, the least violating ones breed."""
        draws = _DRAWS if self._screen else 0
        points = self._space.snap(self._rng.random((max(count, draws), self._space.dimensions)))
        if not self._screen:
            return points
        for _ in range(_ROUNDS):
            violation = self._screen(points)
            if (violation <= 0).sum() >= count:
                break
            best = points[np.argsort(violation, kind="stable")[: max(count, _DRAWS // 8)]]
            fresh = [self._rng.random((_DRAWS, self._space.dimensions)), self._children(best, _DRAWS)]
            points = np.vstack([best, self._space.snap(np.vstack(fresh).clip(0, 1))])
        return points


def nearest(places: Floats, others: Floats) -> Floats:
    """The distance from each place to the nearest of `others`."""
    return cdist(places, others).min(axis=1, initial=np.inf)
