"""A start for a study whose constraints on inputs leave too little room for a random design to meet."""

from collections.abc import Callable

import numpy as np

from tradespace.study.inputs.variables import Floats

from .contract import Search, Wrapper
from .space.cube import Space

_SAMPLE = 512
#: Of the evolution that looks for admissible designs.
_POPULATION, _MOST_GENERATIONS = 64, 600
_SEEDS = 8


class Seeded(Wrapper):
    """Proposes a few admissible designs first, if they are hard to find, and then leaves it to the method."""

    def __init__(self, inner: Search) -> None:
        super().__init__(inner)
        self.avoids_repeats = inner.avoids_repeats
        assert self.task.screen
        self._seeds = _admissible(
            self.task.space, self.task.screen, np.random.default_rng([self.task.seed, 3])
        )

    def ask(self, remaining: int, count: int | None = None) -> Floats:
        if len(self._seeds):
            points, self._seeds = np.split(self._seeds, [count or _SEEDS])
            return points
        return self._ask_inner(remaining, count)


def _admissible(space: Space, screen: Callable[[Floats], Floats], rng: np.random.Generator) -> Floats:
    """Designs found by differential evolution on the screen, or none if random ones pass it anyway.

    Where nothing passes, the result is the design that comes nearest, for the run to show.
    """
    points = space.snap(rng.random((_SAMPLE, space.dimensions)))
    violation = screen(points)
    if np.count_nonzero(violation <= 0) >= 2:
        return points[:0]
    rows = violation.argsort(kind="stable")[:_POPULATION]
    points, violation = points[rows], violation[rows]
    for _ in range(_MOST_GENERATIONS):
        if (violation <= 0).all() or np.ptp(points, axis=0).max() < 1e-9:
            break
        base, mate, other = points[rng.integers(_POPULATION, size=(3, _POPULATION))]
        moved = base + (mate - other) * rng.uniform(0.3, 0.9, (_POPULATION, 1))
        mixed = np.where(rng.random(points.shape) < rng.random((_POPULATION, 1)), moved, points)
        trials = space.snap(mixed.clip(0, 1))
        found = screen(trials)
        better = found <= violation
        points[better], violation[better] = trials[better], found[better]
    passed = np.unique(points[violation <= 0], axis=0)
    return rng.permutation(passed)[:_SEEDS] if len(passed) else points[[violation.argmin()]]
