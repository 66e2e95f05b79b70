"""New designs from old ones, a whole generation at a time."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from tradespace.search.space.cube import Space
from tradespace.study.inputs.variables import Floats

#: The shares of interpolated children that are moved off their cell by about its size, or in one input.
_JITTERED, _MUTATED = 0.4, 0.07
#: The share that keep the range ends of one corner, as the best designs so often lie on them.
_ON_RANGE_ENDS = 0.5
#: The share of children in triangles that go on a side, which is how a front's own edges fill.
_ON_A_SIDE = 0.6
#: The parts of a catalogue that count as near a given one.
_NEIGHBOURS = 16


class Breeder:
    """Children are snapped to their steps, and clipped to the cube so that they can land on range ends."""

    def __init__(self, space: Space, rng: np.random.Generator, held: tuple[int, float] | None = None) -> None:
        self._space, self._rng, self._held = space, rng, held
        self._catalogues = [
            _Catalogue(space, axis, rng)
            for axis in np.flatnonzero(space.choices & (space.levels > _NEIGHBOURS)).tolist()
            if space.likeness(axis) is not None
        ]
        self._steps = np.where(space.levels > 0, 1 / np.maximum(space.levels, 1), 0)

    def scatter(self, count: int) -> Floats:
        """A Latin hypercube."""
        order, within = self._rng.random((2, count, self._space.dimensions))
        return self.finish((order.argsort(axis=0) + within) / count)

    def recombine(self, trios: Floats, share: float) -> Floats:
        """`share` of them by differential evolution, and the rest by uniform crossover and mutation."""
        base, mate, other = trios
        kind, reach, rate = self._rng.random((3, len(base), 1))
        genes = self._rng.random(base.shape)
        # Coupled inputs must move together, and independent ones do better a few at a time.
        moved = base + (mate - other) * (0.3 + 0.7 * reach) * (genes < 0.1 + 1.8 * rate)
        differential = (kind < share) & ~self._space.choices
        children = np.where(differential, moved, np.where(genes < 0.25, mate, base))
        for catalogue in self._catalogues:
            here, towards, away = catalogue.features(trios)
            catalogue.move(
                children,
                genes[:, catalogue.axis] < 0.1 + 1.8 * rate[:, 0],
                here + (towards - away) * (0.3 + 0.7 * reach) * (kind < share),
            )
        return self._mutate(children, kind[:, 0] > share * 0.9)

    def interpolate(self, corners: Floats) -> Floats:
        """Within cells of the front, which keeps to the constraints and range ends that corners share."""
        rng, first = self._rng, corners[0]
        shares = rng.standard_exponential((len(corners), len(first), 1)) + 0.3
        if len(corners) > 2:
            shares[2] *= rng.random((len(first), 1)) > _ON_A_SIDE
        children = (shares * corners).sum(axis=0) / shares.sum(axis=0)
        kind = rng.random((len(first), 1))
        children += (first - corners[1]) * (kind < _JITTERED) * rng.uniform(-1, 1, first.shape)
        kept = self._space.choices | ((first == np.rint(first)) & (rng.random(kind.shape) < _ON_RANGE_ENDS))
        children = np.where(kept, first, children)
        for catalogue in self._catalogues:
            between = (shares * catalogue.features(corners)).sum(axis=0) / shares.sum(axis=0)
            catalogue.move(children, kind[:, 0] < _JITTERED, between)
        return self._mutate(children, kind[:, 0] > 1 - _MUTATED)

    def finish(self, children: Floats) -> Floats:
        children = np.minimum(np.maximum(children, 0), 1)
        if self._held:
            children[:, self._held[0]] = self._held[1]
        return self._space.snap(children)

    def _mutate(self, children: Floats, chosen: NDArray[np.bool_]) -> Floats:
        """Change one input of each chosen child: a choice to any, and a stepped one by at least a step."""
        rows = chosen.nonzero()[0]
        where, reach, anywhere = self._rng.random((3, len(rows)))
        axes = (where * self._space.dimensions).astype(np.int64)
        change = self._rng.laplace(0, 0.15, len(rows)) * 0.2**reach
        shifted = children[rows, axes] + change + np.copysign(self._steps[axes], change)
        before = children.copy() if self._catalogues else children
        children[rows, axes] = np.where(self._space.choices[axes], anywhere, shifted)
        for catalogue in self._catalogues:
            # Most go to a similar part, since any part at all is seldom of use.
            similar = np.isin(np.arange(len(children)), rows[(axes == catalogue.axis) & (reach < 0.9)])
            features = catalogue.features(before)
            catalogue.move(children, similar, features + self._rng.normal(0, 0.05, features.shape))
        return self.finish(children)


class _Catalogue:
    """A choice of parts, bred through the numbers that tell which parts are alike."""

    def __init__(self, space: Space, axis: int, rng: np.random.Generator) -> None:
        self.axis, self._variable, self._rng = axis, space.variables[axis], rng
        self._parts = KDTree(space.likeness(axis))

    def features(self, points: Floats) -> Floats:
        return self._parts.data[self._variable.level(points[..., self.axis])]

    def move(self, children: Floats, chosen: NDArray[np.bool_], wanted: Floats) -> None:
        """Give each chosen child one of the parts nearest to the features wanted, the nearer more often."""
        near = self._parts.query(wanted[chosen], _NEIGHBOURS)[1]
        ranks = (_NEIGHBOURS * self._rng.random(len(near)) ** 2).astype(np.int64)
        children[chosen, self.axis] = self._variable.centre(near[np.arange(len(near)), ranks])
