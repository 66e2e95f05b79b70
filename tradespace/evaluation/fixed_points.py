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
#: A difference is used if this share of it lies outside the newer ones.
_NEW_DIRECTION = 1e-3
#: With several variables, a step that makes the residual this many times larger is shortened, so many times.
_OVERSHOOT, _MOST_SHORTENINGS = 10, 3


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
        self._slope = np.full(count, np.nan)
        self._shortenings = np.zeros(count, int)

    @property
    def unstable(self) -> NDArray[np.bool_]:
        """With one variable: where the gain is over 1, so that a real system would run away from here."""
        return self._slope > 0

    def retreat(self, rows: NDArray[np.int64]) -> None:
        """For problems whose point gave no result: halve the step that led there."""
        self.x[rows] = (self.x[rows] + self._points[rows, 0]) / 2

    def advance(self, rows: NDArray[np.int64], g: Floats) -> NDArray[np.bool_]:
        """Take in g(x), and move x on. Returns which of the problems have settled; those keep their x."""
        wild = self._overshoots(rows, g)
        self._shortenings[rows] = (self._shortenings[rows] + 1) * wild
        for _ in range(2):
            self.retreat(rows[wild])
        settled = np.zeros(len(rows), bool)
        settled[~wild] = self._step(rows[~wild], g[~wild])
        return settled

    def _overshoots(self, rows: NDArray[np.int64], g: Floats) -> NDArray[np.bool_]:
        """One variable has its bracket instead."""
        x, before, residual = self.x[rows], self._points[rows, 0], self._residuals[rows, 0]
        size = np.max(np.abs([x, before, before + residual]), axis=0)
        size[size == 0] = np.inf
        now, then = (np.abs(each / size).max(axis=1) for each in (g - x, residual))
        has_grown = now > _OVERSHOOT * np.maximum(then, _PRINTED)
        return has_grown & (self._shortenings[rows] < _MOST_SHORTENINGS) & (x.shape[1] > 1)

    def _step(self, rows: NDArray[np.int64], g: Floats) -> NDArray[np.bool_]:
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
                self._secant(rows, points, residuals, size)
                if x.shape[1] == 1
                else _anderson(points, residuals, size)
            )
            step = np.where(np.isfinite(step).all(axis=1, keepdims=True), step, residual)
            reach = np.abs(residual / allowed).max(axis=1, initial=0, where=allowed > 0)
            length = np.abs(step / allowed).max(axis=1, initial=0, where=allowed > 0)
            step *= np.where(length > _LONGEST_STEP * reach, _LONGEST_STEP * reach / length, 1)[:, None]
        # A small residual alone proves nothing where the gain is near 1, and a first one shows no gain.
        close = (np.abs(residual) <= allowed) & (np.abs(step) <= allowed) & (~is_first | (residual == 0))
        close |= self._is_default & _hovers(points, residuals, size, self._bracket[rows])
        settled = close.all(axis=1)
        self.x[rows] = np.where(settled[:, None], x, x + step)
        return settled

    def _secant(self, rows: NDArray[np.int64], points: Floats, residuals: Floats, size: Floats) -> Floats:
        x, residual, earlier = points[:, 0, 0], residuals[:, 0, 0], self._slope[rows]
        moved, noise = x - points[:, 1, 0], _PRINTED * size[:, 0]
        slope = (residual - residuals[:, 1, 0]) / moved
        is_noise = (np.abs(moved) <= 10 * noise) & ~(np.abs(slope - earlier) <= np.abs(earlier) / 2)
        self._slope[rows] = np.where(is_noise & ~np.isnan(earlier), earlier, slope)
        # A rounded output is level over a short move, and the root may be just that output.
        slope = np.where(np.abs(slope + 1) < 1e-3, slope, self._slope[rows])
        self._bracket[rows, (residual > 0).astype(int)] = x
        low, high = np.sort(self._bracket[rows], axis=1).T
        # While a gain of over 1 is falling, as a growing mass's does, the stable root lies further on.
        is_ahead = np.isnan(high) & (slope > 0) & ~(slope > 0.999 * earlier) & (residual * moved > 0)
        onward = np.where(is_ahead, x + 4 * moved, x - residual / slope)
        # Within a bracket, a step that would leave it or that gains little halves it instead.
        is_stuck = np.abs(residual) > np.maximum(np.abs(residuals[:, 2, 0]) / 2, noise)
        strays = ~np.isnan(high) & (residual != 0) & (~((low <= onward) & (onward <= high)) | is_stuck)
        return (np.where(strays, (low + high) / 2, onward) - x)[:, None]


def _anderson(points: Floats, residuals: Floats, size: Floats) -> Floats:
    """The step to the mix of recent points whose residuals cancel best."""
    scale = np.where(size > 0, size, 1)[:, None]
    moves, changes = (np.nan_to_num(-np.diff(each / scale, axis=1)) for each in (points, residuals))
    lengths = np.linalg.norm(changes, axis=2, keepdims=True)
    lengths[lengths == 0] = np.inf
    moves, changes = moves / lengths, changes / lengths
    # What the mix leaves is iterated on, and damped by as much as the last move was amplified.
    damping = np.linalg.norm(moves[:, :1], axis=2, keepdims=True)
    damping = np.where(damping > 0, np.minimum(damping, 1), 1)
    left = residuals[:, :1] / scale
    step = np.zeros_like(left)
    # Older differences say less of the slope here, so they are used only for what newer ones leave open.
    for age in range(changes.shape[1]):
        change, move = changes[:, age : age + 1], moves[:, age : age + 1]
        length = np.linalg.norm(change, axis=2, keepdims=True)
        length[length < _NEW_DIRECTION] = np.inf
        change, move = change / length, move / length
        weight = (left * change).sum(axis=2, keepdims=True)
        step, left = step - weight * move, left - weight * change
        shared = (changes * change).sum(axis=2, keepdims=True)
        changes, moves = changes - shared * change, moves - shared * move
    return ((step + damping * left) * scale)[:, 0]


def _hovers(points: Floats, residuals: Floats, size: Floats, bracket: Floats) -> NDArray[np.bool_]:
    """Where the last three points lie round a root, as closely as a model that prints few digits can tell."""
    last, near = residuals[:, :3], _PRINTED * size
    is_near = (np.abs(last).max(axis=1) <= near) & (np.ptp(points[:, :3], axis=1) <= near)
    misses = np.abs(last / np.where(size > 0, size, 1)[:, None]).max(axis=2, keepdims=True)
    has_stalled = misses[:, 0] >= misses[:, 1:].max(axis=1) / 2
    has_both_signs = (last.min(axis=1) <= 0) & (last.max(axis=1) >= 0)
    return is_near & has_stalled & (has_both_signs | (np.ptp(bracket, axis=1)[:, None] <= near))
