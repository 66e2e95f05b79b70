"""Every design that a search has proposed or been told, each once, with its results."""

import math
from collections.abc import Generator
from itertools import repeat
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats

from .contract import Task, widened

Rows = NDArray[np.int64]
_Result = TypeVar("_Result")
#: Yields for as long as it waits for the model.
Waiting = Generator[None, None, _Result]

# Adding this rounds to 2⁻⁴⁰, so that points too close to decode differently are one point.
_ROUNDER = 4096.0
#: Puts a design with unknown constraints behind those that were measured in full.
_PARTLY_KNOWN = 1e9


def shortfall(outcome: Outcome) -> Floats:
    """The violation to rank designs by. It is finite for a failed design whose constraints show the way."""
    violation = outcome.violation
    if math.isfinite(np.add.reduce(outcome.constraints, None) + np.add.reduce(violation)):
        return violation
    excess = np.fmax(outcome.constraints, 0).sum(axis=1)
    violation = np.where(np.isinf(violation) & (excess > 0), excess, violation)
    partly_known = np.isnan(outcome.constraints).any(axis=1) & (violation > 0)
    return np.where(partly_known, _PARTLY_KNOWN * (1 + violation), violation)


def _keys(points: Floats) -> NDArray[np.void]:
    return np.add(points, _ROUNDER, order="C").view(f"V{8 * points.shape[1]}").ravel()


def keys_of(points: Floats) -> list[bytes]:
    """The same for two points that are one design."""
    return _keys(points).tolist() if points.shape[1] else [b""] * len(points)


class Archive:
    """Also the queue for the model: a new row waits until it is handed out, and is done once it is told."""

    def __init__(self, task: Task) -> None:
        self._rows: dict[int, int] = {}
        self._queue: list[int] = []
        self._last_handed = np.empty(0, np.int64), b""
        self.told = self.size = 0
        self._stated = task.equalities
        #: Pairs of constraints that the results have shown to be as narrow as an equality.
        self.bands: set[tuple[int, int]] = set()
        self.points = np.empty((0, task.space.dimensions))
        self.objectives = np.empty((0, task.objectives))
        self.constraints = np.empty((0, task.constraints))
        self.violation = np.empty(0)
        self.shortfall = np.empty(0)
        self.done = np.empty(0, bool)
        self._told_rows = np.empty(0, np.int64)

    @property
    def equalities(self) -> tuple[tuple[int, int], ...]:
        return tuple(
            sorted(pair for pair in {*self._stated, *self.bands} if pair[1] < self.constraints.shape[1])
        )

    @property
    def queued(self) -> int:
        return len(self._queue)

    @property
    def pending(self) -> int:
        """How many rows have been handed out and not yet told."""
        return self.size - self.told - len(self._queue)

    def add(self, points: Floats, most: int | None = None) -> list[int]:
        """The row of each snapped point. New ones join the queue; past `most` of them, none is read."""
        before = self.size
        rows = self._find(points, most)
        self._queue += range(before, self.size)
        return rows

    def results(self, points: Floats) -> Waiting[Rows]:
        """The row of each snapped point, once they are all done."""
        rows = np.array(self.add(points), np.int64)
        while not self.done[rows].all():
            yield
        return rows

    def hand_out(self, count: int) -> Floats:
        """The head of the queue."""
        rows = np.array(self._queue[:count], np.int64)
        del self._queue[:count]
        points = self.points.take(rows, axis=0)
        self._last_handed = rows, points.tobytes()
        return points

    def tell(self, points: Floats, outcome: Outcome) -> Rows:
        """Store any results, and return the rows that had none. A design's first result stands."""
        rows, handed = self._last_handed
        if len(points) != len(rows) or points.tobytes() != handed:
            rows = np.array(self._find(points), np.int64)
            first = np.sort(np.unique(rows, return_index=True)[1])
            new = first[~self.done[rows[first]]]
            rows, outcome = rows[new], outcome.take(new)
        self._last_handed = rows[:0], b""
        self.constraints = widened(self.constraints, outcome.constraints.shape[1])
        self.objectives[rows], self.violation[rows] = outcome.objectives, outcome.violation
        self.constraints[rows] = widened(outcome.constraints, self.constraints.shape[1])
        self.shortfall[rows], self.done[rows] = shortfall(outcome), True
        self._told_rows[self.told : self.told + len(rows)] = rows
        self.told += len(rows)
        if self._queue and self.done[self._queue].any():
            self._queue = [row for row in self._queue if not self.done[row]]
        return rows

    def told_since(self, count: int) -> Rows:
        """The rows that are done, in the order of their telling, without the first `count`."""
        return self._told_rows[count : self.told]

    def outcome(self, rows: Rows) -> Outcome:
        return Outcome(self.objectives[rows], self.constraints[rows], self.violation[rows])

    def spans(self, rows: Rows) -> Floats:
        """The range of each objective over some rows, or 1 where there is none."""
        columns = self.objectives.take(rows, axis=0).T.copy()
        spans = np.fmax.reduce(columns, axis=1) - np.fmin.reduce(columns, axis=1)
        return np.where(spans > 0, spans, 1)

    def best_first(self, rows: Rows, weights: Floats) -> Rows:
        """Positions among `rows`: by shortfall, and then by a weighted sum of the objectives."""
        scores = np.einsum("ij,j", self.objectives.take(rows, axis=0), weights)
        return np.lexsort((scores, self.shortfall[rows]))

    def standing(self, row: int) -> tuple[float, float]:
        """For one objective: the less, the better."""
        return self.shortfall[row], self.objectives[row, 0]

    def _find(self, points: Floats, most: int | None = None) -> list[int]:
        keys = _keys(points)
        known, before, rows = self._rows, self.size, list[int]()
        full = before + (len(points) if most is None else most)
        # Every point may be new, so no more are read at a time than there is room for.
        while unread := keys[len(rows) : len(rows) + full - len(known)].tolist():
            rows += map(known.setdefault, map(hash, unread), map(len, repeat(known)))
        if (size := len(known)) > len(self.points):
            self._grow(size + max(before, 4096))
        if size - before < len(rows):
            # New rows count upwards, so the running maximum steps up where each first appears.
            points = points.take(np.maximum.accumulate(rows).searchsorted(np.arange(before, size)), axis=0)
        self.points[before:size], self.size = points[: size - before], size
        return rows

    def _grow(self, capacity: int) -> None:
        for name in ("points", "objectives", "constraints", "violation", "shortfall", "done", "_told_rows"):
            old = getattr(self, name)
            new = np.zeros((capacity, *old.shape[1:]), old.dtype)
            new[: self.size] = old[: self.size]
            setattr(self, name, new)
