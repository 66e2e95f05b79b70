"""What a descent believes of the Lagrangian's curvature. The first axis is the start.

It is BFGS with Powell's damping, on top of a diagonal that is chosen afresh at every step. That diagonal is
the idea of moving asymptotes: where outputs go as powers of the inputs, the curvature along the logarithm of
an input is in proportion to the slopes along it. So a hundred inputs need no hundred steps to learn it.
"""

from dataclasses import dataclass

import numpy as np

from tradespace.study.inputs.variables import Floats

#: The diagonal over the slopes, before any step has shown better; and the least that it can be.
_USUAL_POWER, _LEAST_POWER = 2.0, 0.1
#: An input with no slope gets this share of the usual curvature.
_FLOOR = 0.1
_LARGEST = 1e60


@dataclass
class Curvature:
    """The inverse Hessian is `kept @ inverse(diagonal) @ kept.T + learned @ learned.T`."""

    diagonal: Floats
    kept: Floats
    learned: Floats

    @classmethod
    def unlearned(cls, diagonal: Floats) -> "Curvature":
        kept = np.tile(np.eye(diagonal.shape[1]), (len(diagonal), 1, 1))
        return cls(diagonal, kept, 0 * kept)

    def __getitem__(self, rows: np.ndarray) -> "Curvature":
        return Curvature(self.diagonal[rows], self.kept[rows], self.learned[rows])

    def __setitem__(self, rows: np.ndarray, other: "Curvature") -> None:
        self.diagonal[rows], self.kept[rows], self.learned[rows] = other.diagonal, other.kept, other.learned

    def root(self) -> Floats:
        """Times its transpose, the inverse Hessian."""
        return np.asarray(np.linalg.cholesky(self._inverse()), float)

    def after(self, step: Floats, change: Floats, diagonal: Floats) -> "Curvature":
        """Once a `step` has made this `change` to the gradient."""
        inverse = Curvature(diagonal, self.kept, self.learned)._inverse()
        expected = np.asarray(np.linalg.solve(inverse, step[..., None])[..., 0], float)
        length, bend = _dot(step, expected), _dot(step, change)
        doubt = np.where(bend < 0.2 * length, 1 - 0.8 * length / (length - bend), 0)
        change = change + doubt * (expected - change)
        bend = _dot(step, change)[..., None]
        turn = np.eye(step.shape[1]) - step[..., None] * change[:, None] / bend
        kept = turn @ self.kept
        learned = np.concatenate([turn @ self.learned, step[..., None] / bend**0.5], axis=2)
        # A step across a cliff or a failure teaches nothing that can be used.
        sound = (np.abs(kept).sum(axis=(1, 2)) + np.abs(learned).sum(axis=(1, 2))) < _LARGEST
        kept[~sound], learned[~sound] = np.eye(step.shape[1]), 0
        return Curvature(diagonal, kept, np.asarray(np.linalg.qr(learned.swapaxes(1, 2), "r")).swapaxes(1, 2))

    def _inverse(self) -> Floats:
        factor = np.concatenate([self.kept / self.diagonal[:, None] ** 0.5, self.learned], axis=2)
        inverse = factor @ factor.swapaxes(1, 2)
        # Round-off must not leave it singular.
        padding = 1e-13 * inverse.trace(axis1=1, axis2=2) + 1 / _LARGEST
        return inverse + padding[:, None, None] * np.eye(inverse.shape[1])


def first_diagonal(slopes: Floats, multipliers: Floats) -> Floats:
    return _USUAL_POWER * _sizes(slopes, multipliers)


def fitted_diagonal(slopes: Floats, multipliers: Floats, step: Floats, change: Floats) -> Floats:
    """The mix of the slopes' sizes and of one curvature for all inputs that best explains the last step."""
    sizes = _sizes(slopes, multipliers)
    even = sizes.mean(axis=1, keepdims=True)
    # The normal equations of a fit that is weighted by the inverse of the sizes.
    aa, ab, bb = (_dot(step, step * weight) for weight in (sizes, even, even**2 / sizes))
    ay, by = _dot(step, change), _dot(step, change * even / sizes)
    spread = aa * bb - ab**2
    own, shared = (bb * ay - ab * by) / spread, (aa * by - ab * ay) / spread
    only_own, only_shared = ~(shared > 0) | (spread < 1e-9 * aa * bb), own < 0
    diagonal = np.select(
        [only_own, only_shared], [sizes * ay / aa, even * by / bb], own * sizes + shared * even
    )
    return np.fmin(np.fmax(diagonal, _LEAST_POWER * sizes), _LARGEST)


def _sizes(slopes: Floats, multipliers: Floats) -> Floats:
    sizes = np.abs(slopes[:, 0]) + (multipliers[:, None] @ np.abs(slopes[:, 1:]))[:, 0]
    return np.fmin(sizes + _FLOOR * sizes.mean(axis=1, keepdims=True) + 1e-30, _LARGEST)


def _dot(first: Floats, second: Floats) -> Floats:
    return (first * second).sum(axis=1, keepdims=True)
