"""Methods that cover the space without regard to results."""

import math
import warnings
from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from tradespace.study.inputs.variables import Floats

from .contract import Search, Task
from .space.cube import Space

#: Large enough to amortise the overhead of a call, and small enough to stay near the processor's cache.
BATCH = 32_768
_IN_ORDER = 64


class _Sweep(Search):
    """Hands out a stream of batches, in pieces of any size."""

    learns = False

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.avoids_repeats = not _can_coincide(task.space)
        self._batch = np.empty((0, task.space.dimensions))
        self._handed = 0

    def ask(self, remaining: int, count: int | None = None) -> Floats:
        if self.task.screen and not isinstance(self, GridSweep):
            # The more that were screened out, the more it takes to fill what remains.
            remaining = max(remaining, self._handed - 2 * (self.budget - remaining))
        if not len(self._batch) and (batch := self._next_batch(remaining)) is not None:
            self._batch = self.task.space.snap(batch)
        size = min(remaining, count or BATCH)
        points, self._batch = self._batch[:size], self._batch[size:]
        self._handed += len(points)
        return points

    @abstractmethod
    def _next_batch(self, remaining: int) -> Floats | None: ...


def _can_coincide(space: Space) -> bool:
    """Whether random designs may be equal: some may have no real input that is active."""
    return bool(((space.levels > 0) | space.conditional).all())


class Sobol(_Sweep):
    def __init__(self, task: Task) -> None:
        from scipy.stats import qmc

        super().__init__(task)
        self._sequence = qmc.Sobol(task.space.dimensions, rng=task.seed)

    def _next_batch(self, remaining: int) -> Floats:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")
            return self._sequence.random(min(remaining, BATCH))


class LatinHypercube(_Sweep):
    """One hypercube for the whole budget, and another for any that is added or left over."""

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._batches: Iterator[Floats] = iter(())

    def _next_batch(self, remaining: int) -> Floats:
        from scipy.stats import qmc

        if (batch := next(self._batches, None)) is not None:
            return batch
        # A run that carries on from stored rows must lay out the hypercube that it began with.
        count = remaining if self._handed else max(self.budget, remaining)
        rng = np.random.default_rng([self.task.seed, self._handed])
        points = qmc.LatinHypercube(self.task.space.dimensions, rng=rng).random(count)
        self._batches = (points[start : start + BATCH] for start in range(BATCH, count, BATCH))
        return points[:BATCH]


class GridSweep(_Sweep):
    """Every choice, and as many evenly spaced values of each range, ends included, as the budget allows."""

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.avoids_repeats = True
        self._batches: Iterator[Floats] = iter(())
        self._earlier: list[list[Floats]] = []
        self._planned_for = 0

    def _next_batch(self, remaining: int) -> Floats | None:
        batch = next(self._batches, None)
        if batch is None and (budget := max(self.budget, remaining)) > self._planned_for:
            covered = self.task.space.size <= budget
            self._batches = self._plan(remaining if self._earlier and not covered else budget)
            self._planned_for = budget
            batch = next(self._batches, None)
        return batch

    def _plan(self, count: int) -> Iterator[Floats]:
        space = self.task.space
        counts = _axis_counts(space, count)
        self.note = ""
        if counts != space.levels.tolist():
            self.note = f"The grid has {' × '.join(map(str, counts))} points, sized to the budget."
            if space.conditional.any():
                self.note += " An input is varied only where it is active."
        subgrids = space.subgrids(_evenly(space, counts))
        for points in _combinations(subgrids):
            for earlier in self._earlier:
                shared = [np.isin(a, b) for a, b in zip(points.T, earlier, strict=True)]
                points = points[~np.all(shared, axis=0)]
            if len(points := _designs(space, points)):
                yield points
        self._earlier += subgrids


def every_design(space: Space) -> Iterator[Floats]:
    """The designs of a finite space, each once, in batches."""
    subgrids = space.subgrids(_evenly(space, space.levels.tolist()))
    return (_designs(space, points) for points in _combinations(subgrids))


def _designs(space: Space, points: Floats) -> Floats:
    points, valid = space.from_grid(points)
    return points if valid.all() else points[valid]


def _evenly(space: Space, counts: list[int]) -> list[Floats]:
    return [
        variable.centre(np.linspace(0, variable.levels - 1, n).round())
        if variable.levels
        else np.linspace(0, 1, n)
        for variable, n in zip(space.variables, counts, strict=True)
    ]


def _axis_counts(space: Space, budget: int) -> list[int]:
    most = [int(levels) or budget + 1 for levels in space.levels]
    if space.size <= budget:
        return most
    least = [n if choice else min(n, 2) for n, choice in zip(most, space.choices, strict=True)]

    def counts_at(points: int) -> list[int]:
        return [max(low, min(high, points)) for low, high in zip(least, most, strict=True)]

    def size(counts: list[int]) -> int:
        if not space.conditional.any():
            return math.prod(counts)
        return sum(math.prod(map(len, axes)) for axes in space.subgrids(_evenly(space, counts)))

    ceiling = 4
    while ceiling <= budget and size(counts_at(ceiling)) <= budget:
        ceiling *= 2
    counts = counts_at(bisect_right(range(2, ceiling + 1), budget, key=lambda n: size(counts_at(n))) + 1)
    for axis, count in enumerate(counts):
        if count < most[axis] and size([*counts[:axis], count + 1, *counts[axis + 1 :]]) <= budget:
            counts[axis] += 1
    return counts


def _combinations(subgrids: list[list[Floats]]) -> Iterator[Floats]:
    """Every point of each grid, in batches.

    A large grid is walked in golden-ratio strides, so that any beginning of it covers the whole space: a
    model that fails in one corner does not look like one that always fails.
    """
    starts = [0, *accumulate(math.prod(map(len, axes)) for axes in subgrids)]
    size = starts.pop()
    stride = 1 if size <= _IN_ORDER else round(size * 0.6180339887)
    while math.gcd(stride, size) > 1:
        stride += 1
    for start in range(0, size, BATCH):
        positions = np.arange(start, min(start + BATCH, size)) * stride % size
        if len(subgrids) == 1:
            yield _points_at(subgrids[0], positions)
            continue
        points, homes = (
            np.empty((len(positions), len(subgrids[0]))),
            np.searchsorted(starts, positions, "right"),
        )
        for home in np.unique(homes - 1):
            rows = homes - 1 == home
            points[rows] = _points_at(subgrids[home], positions[rows] - starts[home])
        yield points


def _points_at(axes: list[Floats], positions: NDArray[np.int64]) -> Floats:
    points = np.empty((len(positions), len(axes)))
    for column in reversed(range(len(axes))):
        positions, level = np.divmod(positions, len(axes[column]))
        points[:, column] = axes[column][level]
    return points
