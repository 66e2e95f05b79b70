"""Refining designs with gradients, several in lockstep."""

from collections import deque
from collections.abc import Generator, Iterator
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ..study.variables import Floats
from .archive import Archive, Rows
from .space import Space
from .sqp import descend

#: The weight of the other objectives at an end of the front, which keeps it from being dominated.
_TIE_BREAK = 1e-5
#: Goals other than one objective's position: better in all of them at once, and their best even balance.
_DOMINATE, _BALANCE = -1, -2


class Start(NamedTuple):
    point: Floats
    goal: int
    tolerance: float = 1e-5
    iterations: int = 25
    #: Whether stepped inputs may move.
    relaxed: bool = True


class Polisher:
    """Its points go through the archive's queue like any others. It never changes a choice."""

    def __init__(self, space: Space, archive: Archive) -> None:
        self._space, self._archive = space, archive
        self._real = np.flatnonzero(space.levels == 0)
        self._stepped = np.flatnonzero((space.levels > 1) & ~space.choices)
        self._spans = np.ones(archive.objectives.shape[1])
        self._waiting: deque[Start] = deque()
        self._tried: set[tuple[int, int, float]] = set()
        self._leaders = np.empty(0, np.int64)
        self._surveyed = 0
        self.running: list[Iterator[None]] = []
        #: Where polishes have ended, for evolution to take.
        self.results: list[int] = []
        self.spent = 0

    def plan(self, parents: Rows, along_front: Rows) -> None:
        """Replace the starts that are still waiting. The ends of the front go first."""
        points, count = self._archive.points, len(self._spans)
        values = self._archive.objectives.take(parents, axis=0)
        spans = np.fmax.reduce(values) - np.fmin.reduce(values)
        self._spans = np.where(spans > 0, spans, 1)
        ends = [points[parents[self._order(parents, goal)[0]]] for goal in range(count)]
        self._waiting = deque(
            Start(end, goal, 1e-9 if count == 1 else 1e-6, 60) for goal, end in enumerate(ends)
        )
        beside = [
            Start(point, goal, relaxed=False)
            for goal, end in enumerate(ends)
            for point in (*self._stepped_from(end, -1), *self._stepped_from(end, 1))
        ]
        inside = [Start(points[row], _DOMINATE, 1e-4, 8) for row in along_front]
        for turn in zip_longest(self._each_combination(), beside, inside):
            self._waiting.extend(filter(None, turn))

    def advance(self, room: int, allowance: float) -> None:
        """Queue the next points of each polish, and start more while they fit in `room` and `allowance`."""
        before, cost = self._archive.size, len(self._real) + len(self._stepped) + 1
        if self.spent > 2 * allowance:
            return
        self.running = [polish for polish in self.running if next(polish, True) is None]
        while (
            self._waiting
            and len(self.running) < max(room // cost, 1)
            and self.spent + 5 * cost * (len(self.running) + 0.5) < allowance
        ):
            polish = self._polish(self._waiting.popleft())
            if next(polish, True) is None:
                self.running.append(polish)
        self.spent += self._archive.size - before

    def _each_combination(self) -> Iterator[Start]:
        """Each combination's best of all evaluations: one that evolution dropped may hold a whole branch."""
        archive, count = self._archive, len(self._spans)
        if not self._space.choices.any():
            return
        rows = np.concatenate([self._leaders, np.arange(self._surveyed, archive.told)])
        combinations = self._space.combinations(archive.points.take(rows, axis=0))
        goals = [*range(count), _BALANCE] if count > 1 else [0]
        leaders = []
        for goal in goals:
            order = self._order(rows, goal)
            leaders.append(rows[order[np.sort(np.unique(combinations[order], return_index=True)[1])]])
        self._leaders, self._surveyed = np.unique(leaders), archive.told
        for tier in zip(*leaders, strict=True):
            yield from (Start(archive.points[row], goal) for goal, row in zip(goals, tier, strict=True))

    def _order(self, rows: Rows, goal: int) -> Rows:
        scores = np.einsum("ij,j", self._archive.objectives.take(rows, axis=0), self._weights(goal))
        return np.lexsort((scores, self._archive.violation[rows]))

    def _weights(self, goal: int) -> Floats:
        return np.where((np.arange(len(self._spans)) == goal) | (goal < 0), 1, _TIE_BREAK) / self._spans

    def _stepped_from(self, point: Floats, steps: int) -> Floats:
        """The design with each stepped input moved in turn, the other way where its range ends."""
        points = np.repeat(point[None], len(self._stepped), axis=0)
        for moved, axis in zip(points, self._stepped, strict=True):
            variable = self._space.variables[axis]
            level = variable.level(point[axis : axis + 1])[0]
            moved[axis] = variable.centre(level + (steps if 0 <= level + steps < variable.levels else -steps))
        return points

    def _polish(self, start: Start) -> Iterator[None]:
        """Pauses whenever it waits for the model. Stepped inputs settle first, and then the real ones."""
        archive, point = self._archive, start.point
        [row] = archive.add(point[None])
        if (row, start.goal, start.tolerance) in self._tried:
            return
        self._tried.add((row, start.goal, start.tolerance))
        if start.relaxed and len(self._stepped):
            axes = np.concatenate([self._real, self._stepped])
            point = yield from self._descend(start._replace(tolerance=1e-3), point, axes, row)
            point = self._space.snap(point[None])[0]
        if len(self._real):
            point = yield from self._descend(start, point, self._real, row)
        [row] = archive.add(point[None])
        self._tried.add((row, start.goal, start.tolerance))
        self.results.append(row)

    def _descend(self, start: Start, point: Floats, axes: Rows, origin: int) -> Generator[None, None, Floats]:
        archive, weights, stepped = self._archive, self._weights(start.goal), axes[len(self._real) :]

        def values_at(points: Floats) -> Generator[None, None, Floats]:
            rows = archive.add(points)
            while max(rows) >= archive.told:
                yield
            objectives = archive.objectives.take(rows, axis=0)
            columns = [
                np.einsum("ij,j", objectives, weights)[:, None],
                archive.constraints.take(rows, axis=0),
            ]
            if start.goal == _DOMINATE:
                columns.append(objectives - archive.objectives[origin])
            return np.concatenate(columns, axis=1)

        def placed(moving: Floats) -> Floats:
            points = np.repeat(point[None], len(moving), axis=0)
            points[:, axes] = moving
            return points

        descent = descend(point[axes], start.tolerance, start.iterations)
        try:
            points = placed(next(descent))
            while True:
                if len(stepped):
                    # Between steps the model is continued along its slope over one step.
                    snapped = self._space.snap(points)
                    beside = self._stepped_from(snapped[0], 1)
                    values = yield from values_at(np.concatenate([snapped, beside]))
                    widths = (beside - snapped[0])[:, stepped].diagonal()
                    slopes = np.nan_to_num((values[len(points) :] - values[0]) / widths[:, None])
                    values = values[: len(points)] + np.einsum(
                        "ij,jk", (points - snapped)[:, stepped], slopes
                    )
                else:
                    values = yield from values_at(points)
                points = placed(descent.send(values))
        except StopIteration as end:
            return placed(end.value[None])[0]
