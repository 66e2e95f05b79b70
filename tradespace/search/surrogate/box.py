"""A small box round one design, as a task of its own in which the box is the whole unit cube."""

from dataclasses import replace

import numpy as np

from tradespace.search.contract import Task
from tradespace.search.space.cube import Space
from tradespace.study.inputs.variables import Floats, Range

from .features import Features
from .history import Mask


class _Turned(Features):
    def __init__(self, space: Space, directions: Floats) -> None:
        super().__init__(space)
        self._directions = directions

    def __call__(self, points: Floats) -> Floats:
        return super().__call__(points) @ self._directions


class Box:
    """Choices, inactive inputs and steps too coarse for the box stay as they are at the centre."""

    def __init__(self, space: Space, centre: Floats, radius: float) -> None:
        self._space, self._centre, self._radius = space, centre, radius
        fine = (space.levels == 0) | (space.levels * radius >= 1)
        self.free = fine & ~space.choices & ~space.deciding & space.active(centre[None])[0]
        self._low = (centre - radius).clip(0, 1)[self.free]
        self._width = (centre + radius).clip(0, 1)[self.free] - self._low
        self._cube = Space({str(axis): Range(0.0, 1.0) for axis in np.flatnonzero(self.free)})

    def task(self, whole: Task, seed: int) -> Task:
        def screen(points: Floats) -> Floats:
            assert whole.screen
            return whole.screen(self.outward(points))

        return replace(whole, space=self._cube, seed=seed, screen=screen if whole.screen else None)

    def features(self, best_first: Floats) -> Features:
        """Turned to the directions in which the best of these points lie, so that a valley gets a length."""
        best = self.inward(best_first[: self._cube.dimensions + 2])
        if len(best) < 3:
            return Features(self._cube)
        return _Turned(self._cube, np.linalg.svd(best - best.mean(axis=0))[2].T)

    def holds(self, points: Floats, radii: float = 1.0) -> Mask:
        """Which points lie within so many radii of the centre."""
        return (abs(points - self._centre) <= self.free * radii * self._radius + 1e-12).all(axis=1)

    def inward(self, points: Floats) -> Floats:
        return (points[:, self.free] - self._low) / self._width

    def outward(self, points: Floats) -> Floats:
        placed = np.tile(self._centre, (len(points), 1))
        placed[:, self.free] = self._low + points * self._width
        return self._space.snap(placed.clip(0, 1))
