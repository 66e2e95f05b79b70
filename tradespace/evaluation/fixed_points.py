"""Solving x = g(x) for a whole batch at once, each problem on its own.

The method is Anderson's (Walker and Ni, SIAM J. Numer. Anal. 49, 2011), which for one variable is the secant
method. It needs no contraction, so it also solves loops whose plain iteration diverges.
"""

import numpy as np
from numpy.typing import NDArray

from tradespace.study.inputs.variables import Floats

#: The default tolerance, as a share of the value. A looser one would be noise to a finite difference.
_RELATIVE_TOLERANCE = 1e-10
#: A program that prints six digits cannot do better than this.
_PRINTED = 2e-5
#: A value of zero is measured against a share of its first change: when exact, and when it is round-off.
_ZERO, _ROUND_OFF = 1e-20, 1e-9
_MOST_REMEMBERED = 20
#: No step is longer than this many times the residual.
_LONGEST_STEP = 1e6
#: A difference is used if this share of it lies outside the newer ones.
_NEW_DIRECTION = 1e-3
#: With one variable and with several: the growth of the residual that has a step shortened, and how often.
_OVERSHOOT, _MOST_SHORTENINGS = (2, 10), (8, 3)
#: A bracket whose ends differ by more than this factor is halved in its logarithm.
_WIDE = 1e3


class FixedPoints:
    """Arrays have a row for each problem and a column for each variable."""

    def __init__(self, start: Floats, tolerance: Floats, share: Floats) -> None:
        """A variable with neither a `tolerance` nor a `share` is solved as closely as its model allows."""
        count, size = start.shape
        self.x, self._is_several = start.copy(), size > 1
        self._tolerance, self._is_default = tolerance, (tolerance == 0) & (share == 0)
        self._share = np.where(self._is_default, _RELATIVE_TOLERANCE, share)
        self._first_change = np.zeros((count, size))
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

    def retreat(self, rows: NDArray[np.int64], share: float = 0.5) -> None:
        """For problems whose point was of no use: keep this share of the step that led there."""
        self.x[rows] += (1 - share) * (self._points[rows, 0] - self.x[rows])

    @np.errstate(all="ignore")
    def advance(self, rows: NDArray[np.int64], g: Floats) -> NDArray[np.bool_]:
        """Take in g(x), and move x on. Returns which of the problems have settled; those keep their x."""
        wild = self._overshoots(rows, g)
        self._shortenings[rows] = (self._shortenings[rows] + 1) * wild
        self.retreat(rows[wild], 0.25)
        settled = np.zeros(len(rows), bool)
        settled[~wild] = self._step(rows[~wild], g[~wild])
        return settled

    def _overshoots(self, rows: NDArray[np.int64], g: Floats) -> NDArray[np.bool_]:
        x, before, residual = self.x[rows], self._points[rows, 0], self._residuals[rows, 0]
        size = np.max(np.abs([x, before, before + residual]), axis=0)
        now, then = (np.nan_to_num(np.abs(each / size), posinf=0).max(axis=1) for each in (g - x, residual))
        has_grown = now > _OVERSHOOT[self._is_several] * np.maximum(then, _PRINTED)
        # With one variable, a change of sign brackets the root however far the step went.
        is_lost = self._is_several or (
            ((g - x) * residual > 0)[:, 0] & np.isnan(self._bracket[rows]).any(axis=1)
        )
        return has_grown & is_lost & (self._shortenings[rows] < _MOST_SHORTENINGS[self._is_several])

    def _step(self, rows: NDArray[np.int64], g: Floats) -> NDArray[np.bool_]:
        x = self.x[rows]
        residual, is_first = g - x, np.isnan(self._points[rows, 0, :1])
        change = np.minimum(np.abs(residual), np.maximum(np.abs(x), 1))
        change = self._first_change[rows] = np.where(is_first, change, self._first_change[rows])
        size = np.max([np.abs(x), np.abs(g), _ZERO * change], axis=0)
        allowed = np.maximum(self._tolerance + self._share * size, np.finfo(float).tiny)
        points = self._points[rows] = _pushed(x, self._points[rows])
        residuals = self._residuals[rows] = _pushed(residual, self._residuals[rows])

        step = _anderson(points, residuals, size) if self._is_several else self._secant(rows, size)
        step = np.where(np.isfinite(step).all(axis=1, keepdims=True), step, residual)
        miss, length = (_largest(each / allowed) for each in (residual, step))
        step *= np.where(length > _LONGEST_STEP * miss, _LONGEST_STEP * miss / length, 1)[:, None]
        # A small residual alone proves nothing where the last move hardly changed it, or there was no move.
        moved, answered = (_largest((each[:, 0] - each[:, 1]) / allowed) for each in (points, residuals))
        is_near = (miss == 0) | ((miss <= 1) & (length <= 1) & (miss * moved <= answered) & (answered > 0))
        hovers = _hovers(points, residuals, np.maximum(size, _ROUND_OFF * change), self._bracket[rows])
        settled = is_near | (
            hovers.any(axis=1) & ((np.abs(residual) <= allowed) | (self._is_default & hovers)).all(axis=1)
        )
        self.x[rows] = np.where(settled[:, None], x, x + step)
        return settled

    def _secant(self, rows: NDArray[np.int64], size: Floats) -> Floats:
        (x, before, _), (residual, last, older) = self._points[rows, :, 0].T, self._residuals[rows, :, 0].T
        moved, noise, earlier = x - before, _PRINTED * size[:, 0], self._slope[rows]
        slope = (residual - last) / moved
        is_noise = (np.abs(moved) <= 10 * noise) & ~(np.abs(slope - earlier) <= np.abs(earlier) / 2)
        self._slope[rows] = np.where(is_noise & ~np.isnan(earlier), earlier, slope)
        # A rounded output is level over a short move, and the root may be just that output.
        slope = np.where(np.abs(slope + 1) < 1e-3, slope, self._slope[rows])
        self._bracket[rows, (residual > 0).astype(int)] = x
        low, high = np.sort(self._bracket[rows], axis=1).T
        # While a gain of over 1 is falling, as a growing mass's does, the stable root lies further on.
        is_ahead = np.isnan(high) & (slope > 0) & ~(slope > 0.999 * earlier) & (residual * moved > 0)
        onward = np.where(is_ahead, x + 4 * moved, x - residual / slope)
        # Beyond zero may lie a root with no meaning, such as a negative absolute temperature.
        onward = np.where(np.isnan(before) & (x * (x + residual) < 0), x / 2, onward)
        # Within a bracket, a step that would leave it or that gains little halves it instead.
        is_stuck = np.abs(residual) > np.maximum(
            np.abs(older) / _WIDE ** (np.abs(moved) > np.abs(x) / 2) / 2, noise
        )
        strays = ~np.isnan(high) & (residual != 0) & (~((low <= onward) & (onward <= high)) | is_stuck)
        return (np.where(strays, _middle(low, high), onward) - x)[:, None]


def _pushed(latest: Floats, history: Floats) -> Floats:
    return np.concatenate([latest[:, None], history[:, :-1]], axis=1)


def _largest(values: Floats) -> Floats:
    return np.abs(values).max(axis=1)


def _middle(low: Floats, high: Floats) -> Floats:
    small, large = np.sort(np.abs([low, high]), axis=0)
    scale = np.maximum(small, np.minimum(large, 1) / _WIDE)
    logarithmic = scale * np.sinh((np.arcsinh(low / scale) + np.arcsinh(high / scale)) / 2)
    return np.where(large > _WIDE * scale, logarithmic, (low + high) / 2)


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
