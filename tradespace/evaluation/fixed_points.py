"""Solving x = g(x) for a whole batch at once, each problem on its own.

The method is Anderson's (Walker and Ni, SIAM J. Numer. Anal. 49, 2011), which for one variable is the secant
method. It needs no contraction, so it also solves loops whose plain iteration diverges.
"""

import numpy as np
from numpy.typing import NDArray

from tradespace.study.inputs.variables import Floats

#: The default tolerance, as a share of the value. A looser one would be noise to a finite difference.
RELATIVE_TOLERANCE = 1e-10
#: A program that prints six digits cannot do better than this.
_PRINTED = 2e-5
#: A value of zero is measured against this share of the first change in it.
_OF_FIRST_CHANGE = 1e-4
_MOST_REMEMBERED = 20
#: No step is longer than this many times the residual.
_LONGEST_STEP = 1e6


class FixedPoints:
    """Arrays have a row for each problem and a column for each variable."""

    def __init__(self, start: Floats, tolerance: Floats, share: Floats) -> None:
        """A variable with neither a `tolerance` nor a `share` is solved as closely as its model allows."""
        count, size = start.shape
        self.x = start.copy()
        self._tolerance, self._is_default = tolerance, (tolerance == 0) & (share == 0)
        self._share = np.where(self._is_default, RELATIVE_TOLERANCE, share)
        self._least = np.zeros((count, size))
        #: The points that gave a result and their residuals, the latest first. NaN where there are too few.
        self._points = np.full((count, max(min(2 * size - 1, _MOST_REMEMBERED) + 1, 3), size), np.nan)
        self._residuals = self._points.copy()
        #: With one variable: the latest points at which the residual was below zero, and above.
        self._bracket = np.full((count, 2), np.nan)
        #: Where the feedback at the solution is over 1, so that a real system would run away from it.
        self.unstable = np.zeros(count, bool)

    def retreat(self, rows: NDArray[np.int64]) -> None:
        """For problems whose point gave no result: halve the step that led there."""
        self.x[rows] = (self.x[rows] + self._points[rows, 0]) / 2

    def advance(self, rows: NDArray[np.int64], g: Floats) -> NDArray[np.bool_]:
        """Take in g(x), and move x on. Returns which of the problems have settled; those keep their x."""
        x = self.x[rows]
        residual, is_first = g - x, np.isnan(self._points[rows, 0, :1])
        least = _OF_FIRST_CHANGE * np.minimum(np.abs(residual), np.maximum(np.abs(x), 1))
        self._least[rows] = np.where(is_first, least, self._least[rows])
        size = np.maximum(np.maximum(np.abs(x), np.abs(g)), self._least[rows])
        allowed = self._tolerance + self._share * size
        points = self._points[rows] = np.concatenate([x[:, None], self._points[rows, :-1]], axis=1)
        residuals = self._residuals[rows] = np.concatenate(
            [residual[:, None], self._residuals[rows, :-1]], axis=1
        )

        with np.errstate(all="ignore"):
            step = (
                self._secant(rows, points, residuals)
                if x.shape[1] == 1
                else _anderson(points, residuals, size)
            )
            step = np.where(np.isfinite(step).all(axis=1, keepdims=True), step, residual)
            reach = np.abs(residual / allowed).max(axis=1, initial=0, where=allowed > 0)
            length = np.abs(step / allowed).max(axis=1, initial=0, where=allowed > 0)
            step *= np.where(length > _LONGEST_STEP * reach, _LONGEST_STEP * reach / length, 1)[:, None]
        # A small residual alone proves nothing where the gain is near 1, and a first one shows no gain.
        close = (np.abs(residual) <= allowed) & (np.abs(step) <= allowed) & (~is_first | (residual == 0))
        settled = (close | (self._is_default & _hovers(points, residuals, size))).all(axis=1)
        self.x[rows] = np.where(settled[:, None], x, x + step)
        return settled

    def _secant(self, rows: NDArray[np.int64], points: Floats, residuals: Floats) -> Floats:
        """Once the root is bracketed, a step that would leave the bracket halves it instead."""
        x, residual = points[:, 0, 0], residuals[:, 0, 0]
        moved = x - points[:, 1, 0]
        slope = (residual - residuals[:, 1, 0]) / moved
        is_telling = np.abs(moved) > _PRINTED * np.abs(x)
        self.unstable[rows] = np.where(is_telling, slope > 0, self.unstable[rows])
        self._bracket[rows, (residual > 0).astype(int)] = x
        low, high = np.sort(self._bracket[rows], axis=1).T
        onward = x - residual / slope
        is_stuck = np.abs(residual) > np.abs(residuals[:, 2, 0]) / 2
        strays = ~np.isnan(high) & (residual != 0) & (~((low <= onward) & (onward <= high)) | is_stuck)
        return (np.where(strays, (low + high) / 2, onward) - x)[:, None]


def _anderson(points: Floats, residuals: Floats, size: Floats) -> Floats:
    """The step to the mix of recent points whose residuals cancel best."""
    scale = np.where(size > 0, size, 1)[:, None]
    moves, changes = (np.nan_to_num(-np.diff(each / scale, axis=1)) for each in (points, residuals))
    residual = residuals[:, :1] / scale
    lengths = np.linalg.norm(changes, axis=2, keepdims=True)
    lengths[lengths == 0] = np.inf
    moves, changes = moves / lengths, changes / lengths
    # Older differences say less of the slope here, so they are used only for what newer ones leave open.
    step, left = np.zeros_like(residual), residual
    for age in range(changes.shape[1]):
        change, move = changes[:, age : age + 1], moves[:, age : age + 1]
        length = np.linalg.norm(change, axis=2, keepdims=True)
        length[length < 1e-4] = np.inf
        change, move = change / length, move / length
        weight = (left * change).sum(axis=2, keepdims=True)
        step, left = step - weight * move, left - weight * change
        shared = (changes * change).sum(axis=2, keepdims=True)
        changes, moves = changes - shared * change, moves - shared * move
    return ((step + left) * scale)[:, 0]


def _hovers(points: Floats, residuals: Floats, size: Floats) -> NDArray[np.bool_]:
    """Where the last three points lie round a root, as closely as a model that prints few digits can tell."""
    last, near = residuals[:, :3], _PRINTED * size
    is_near = (np.abs(last).max(axis=1) <= near) & (np.ptp(points[:, :3], axis=1) <= near)
    has_stalled = np.abs(last[:, 0]) >= np.abs(last[:, 1:]).min(axis=1) / 2
    return is_near & has_stalled & (last.min(axis=1) <= 0) & (last.max(axis=1) >= 0)
