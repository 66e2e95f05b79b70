"""How much a design is expected to add to the hypervolume of the front. Objectives span about 0 to 1 here."""

import numpy as np
from scipy.special import ndtr

from tradespace.study.inputs.variables import Floats

#: Above this many objectives the exact boxes are too many, and sampled directions stand in for them.
_MOST_EXACT = 3
_MOST_BOXES = 400
_DIRECTIONS = 192
_FAR = 1e3


class Boxes:
    """The region that no design dominates, as disjoint boxes. One objective gives expected improvement."""

    def __init__(self, front: Floats) -> None:
        self._low = np.full((1, front.shape[1]), -_FAR)
        self._high = -self._low
        self._edges: dict[bytes, list[tuple[np.ndarray, ...]]] = {}
        for point in front[np.argsort(front[:, 0], kind="stable")]:
            self.add(point)

    def add(self, point: Floats) -> None:
        """Take out what `point` dominates. Each box that it reaches leaves a slab for each objective."""
        self._edges.clear()
        reached = (point < self._high).all(axis=1)
        lows, highs = [self._low[~reached]], [self._high[~reached]]
        low, high = self._low[reached], self._high[reached]
        for axis, value in enumerate(point):
            slab = low[:, axis] < value
            lows.append(low[slab])
            highs.append(np.where(np.arange(len(point)) == axis, value, high[slab]))
            low[slab, axis] = value
        self._low, self._high = np.vstack(lows), np.vstack(highs)
        if len(self._low) > _MOST_BOXES:
            volumes = (self._high.clip(-0.1, 1.1) - self._low.clip(-0.1, 1.1)).prod(axis=1)
            kept = np.argsort(-volumes, kind="stable")[:_MOST_BOXES]
            self._low, self._high = self._low[kept], self._high[kept]

    def log_gain(self, means: Floats, deviations: Floats, reference: Floats) -> Floats:
        """The logarithm of the expected gain, for independent normal objectives."""
        if (key := reference.tobytes()) not in self._edges:
            self._edges[key] = [self._edges_along(axis, limit) for axis, limit in enumerate(reference)]
        volumes = np.ones((len(self._low), len(means)))
        for (edges, low, high), mean, deviation in zip(self._edges[key], means.T, deviations.T, strict=True):
            reach = deviation * _expected_excess((edges[:, None] - mean) / deviation)
            volumes *= reach[high] - reach[low]
        return np.log(np.maximum(volumes.sum(axis=0), 1e-300))

    def _edges_along(self, axis: int, limit: float) -> tuple[np.ndarray, ...]:
        """The distinct edges of the boxes up to `limit`, and which of them each box starts and ends at."""
        sides = np.minimum([self._low[:, axis], self._high[:, axis]], limit)
        edges, positions = np.unique(sides.ravel(), return_inverse=True)
        return edges, *positions.reshape(sides.shape)


class Rays:
    """For many objectives: hypervolume is the mean, over rays from the reference, of reach to a power."""

    def __init__(self, front: Floats, rng: np.random.Generator) -> None:
        self._front = front
        rays = abs(rng.standard_normal((_DIRECTIONS, front.shape[1]))) + 1e-3
        self._rays = rays / np.linalg.norm(rays, axis=1, keepdims=True)
        self._reached: dict[bytes, Floats] = {}

    def add(self, point: Floats) -> None:
        self._front = np.vstack([self._front, point])
        self._reached.clear()

    def log_gain(self, means: Floats, deviations: Floats, reference: Floats) -> Floats:
        """The logarithm of the gain if each objective is half a deviation better than predicted."""
        key, power = reference.tobytes(), means.shape[1]
        if key not in self._reached:
            self._reached[key] = self._reach(self._front, reference).max(axis=0, initial=0)
        reached, reach = self._reached[key], self._reach(means - deviations / 2, reference)
        gain = (np.maximum(reach, reached) ** power - reached**power).mean(axis=1)
        # A design that gains nothing still ranks by how near it comes.
        return np.where(gain > 0, np.log(gain + 1e-30), 10 * (reach - reached).max(axis=1) - 70)

    def _reach(self, points: Floats, reference: Floats) -> Floats:
        reach = np.full((len(points), len(self._rays)), np.inf)
        for room, slope in zip((reference - points).T, self._rays.T, strict=True):
            np.minimum(reach, room[:, None] / slope, out=reach)
        return reach


def open_region(front: Floats, rng: np.random.Generator) -> Boxes | Rays:
    return Boxes(front) if front.shape[1] <= _MOST_EXACT else Rays(front, rng)


def _expected_excess(z: Floats) -> Floats:
    """E[max(z - N, 0)] for a standard normal N, plus a faint tail by which hopeless designs still rank."""
    return z * ndtr(z) + np.exp(-z * z / 2) / (2 * np.pi) ** 0.5 + 1e-9 / (1 + np.minimum(z, 0) ** 2)
