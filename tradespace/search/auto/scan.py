"""Trying each input along its whole range from one good design, which finds its better basins."""

from collections.abc import Generator, Iterator

import numpy as np

from tradespace.search.archive import Archive, Rows
from tradespace.search.space.cube import Space
from tradespace.study.inputs.variables import Floats

#: Values of each input that are tried at first, and in each later round.
FIRST_VALUES, _LATER_VALUES = 16, 8
#: What a loss in one objective counts for, against a gain in another.
_LOSS = 10
#: Rounds in a row without a gain. A better basin may be far narrower than the gaps between the first values.
_PATIENCE = 6


class Scan:
    """Where inputs act independently, the best value of each is best in any company.

    So the best values are joined in one design, and that tests the independence too. The scan goes on only
    along inputs whose lines are wavy, while the test holds. With several objectives it passes over
    constraints, since the way to a better part of a front may lead through designs that break them.
    """

    def __init__(self, space: Space, archive: Archive, base: int, axes: Rows, spans: Floats) -> None:
        self._space, self._archive, self.base, self._spans = space, archive, base, spans
        self._origin = archive.points[base].copy()
        #: For each axis, the rows that differ from the base along it alone.
        self._lines = {axis: np.array([base]) for axis in axes.tolist()}
        #: What the scan has found: whether most lines are wavy, and whether their effects add up.
        self.rugged = self.independent = False
        #: Of the best design that it has joined, over the base, in spans of the objectives.
        self.gain = 0.0
        self.running: Iterator[int | None] | None = None

    def start(self, allowance: float, rng: np.random.Generator) -> None:
        self.running = self._rounds(allowance, rng)

    def advance(self) -> int | None:
        """Queue the next designs if their turn has come. Returns the row of a better one, if just found."""
        return next(self.running, None) if self.running else None

    def _rounds(self, allowance: float, rng: np.random.Generator) -> Iterator[int | None]:
        doubts = idle = 0
        spread = np.append((np.arange(FIRST_VALUES - 2) + rng.random()) / (FIRST_VALUES - 2), [0, 1])
        tries = dict.fromkeys(self._lines, spread)
        while True:
            allowance -= sum(map(len, tries.values()))
            fresh = yield from self._extend(tries)
            wavy = [axis for axis in tries if self._is_wavy(axis)]
            self.rugged |= len(wavy) > len(self._lines) / 2
            best = self._join(self._lines)[0]
            test, parts = self._join({axis: fresh[axis] for axis in wavy})
            yield from self._wait([best, test])
            gain = -self._scores([best])[0]
            idle = 0 if gain > 1.003 * self.gain else idle + 1
            if gain > self.gain:
                self.gain = gain
                yield best
            alone, together = self._changes(parts).sum(axis=1), self._changes([test]).sum()
            doubts = 0 if abs(together - alone.sum()) <= 0.2 * np.abs(alone).sum() else doubts + 1
            self.independent = doubts < 2
            axes = self._lines if self.rugged and len(self._spans) == 1 else wavy
            tries = {axis: values for axis in axes if len(values := self._promising(axis))}
            if len(tries) < 2 or not self.independent or allowance <= 0 or idle >= _PATIENCE:
                self.running = None
                return

    def trading_axes(self) -> list[int]:
        """The axes along which one objective mostly gains as another loses."""
        changes = {axis: self._changes(line) for axis, line in self._lines.items()}
        return [
            axis
            for axis, change in changes.items()
            if np.mean((change > 0).any(axis=1) & (change < 0).any(axis=1)) > 0.5
        ]

    def _extend(self, tries: dict[int, Floats]) -> Generator[None, None, dict[int, Rows]]:
        fresh = {axis: self._queue(axis, values) for axis, values in tries.items()}
        yield from self._wait(np.concatenate(list(fresh.values())))
        for axis, rows in fresh.items():
            line = np.union1d(self._lines[axis], rows)
            self._lines[axis] = line[self._archive.points[line, axis].argsort()]
        return fresh

    def _wait(self, rows: Rows | list[int]) -> Generator[None, None, None]:
        while not self._archive.done[rows].all():
            yield None

    def _queue(self, axis: int, values: Floats) -> Rows:
        points = self._origin[None].repeat(len(values), axis=0)
        points[:, axis] = values
        return np.array(self._archive.add(self._space.snap(points)))

    def _join(self, lines: dict[int, Rows]) -> tuple[int, list[int]]:
        """The row of the design with each line's best value, and the rows that those came from."""
        parts, point = [rows[self._scores(rows).argmin()] for rows in lines.values()], self._origin.copy()
        point[list(lines)] = self._archive.points[parts, list(lines)]
        return self._archive.add(self._space.snap(point[None]))[0], parts

    def _changes(self, rows: Rows | list[int]) -> Floats:
        return (self._archive.objectives[rows] - self._archive.objectives[self.base]) / self._spans

    def _scores(self, rows: Rows | list[int]) -> Floats:
        """Negative for a design that is better than the base, and infinite for one that is of no use."""
        changes = self._changes(rows)
        if len(self._spans) > 1:
            scores = (changes + _LOSS * changes.clip(min=0)).sum(axis=1)
        else:
            worse = self._archive.shortfall[rows] > self._archive.shortfall[self.base]
            scores = np.where(worse, np.inf, changes[:, 0])
        return np.where(np.isnan(scores), np.inf, scores)

    def _is_wavy(self, axis: int) -> bool:
        """Whether the line bends up and down again several times."""
        line = self._lines[axis]
        heights = self._changes(line).sum(axis=1)
        known = np.isfinite(heights)
        bends = np.diff(np.diff(heights[known]) / np.diff(self._archive.points[line[known], axis]))
        upward = bends[np.abs(bends) > 1e-6] > 0
        return int(np.count_nonzero(upward[1:] != upward[:-1])) >= 4

    def _promising(self, axis: int) -> Floats:
        """The middles of the gaps in which the gentlest parabola through both ends would set a record."""
        line = self._lines[axis]
        values, scores = self._archive.points[line, axis], self._scores(line)
        heights = scores - scores.min()
        heights = np.sqrt(heights + 0.003 * np.median(heights[np.isfinite(heights)]))
        widths = np.diff(values)
        curvature = (heights[1:] + heights[:-1]) / widths
        gaps = curvature.argsort()[:_LATER_VALUES]
        gaps = gaps[np.isfinite(curvature[gaps])]
        # Once only narrow gaps beside the best value are left, polishing does the rest more cheaply.
        return (values[gaps] + widths[gaps] / 2) if widths[gaps].max(initial=0) > 1e-3 else values[:0]
