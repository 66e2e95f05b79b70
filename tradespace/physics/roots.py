"""Root finding for a batch of designs at once."""

from collections.abc import Callable, Sequence

import numpy as np

from .arrays import Array


def bisect(residual: Callable[[Array], Array], low: Array, high: Array, steps: int = 52) -> Array:
    """A root of `residual` between `low` and `high` for each design; NaN where they bracket none.

    The step count is fixed so that a design's result does not depend on the others in its batch.
    """
    at_low = np.sign(residual(low))
    bracketed = at_low * np.sign(residual(high)) <= 0
    width = high - low
    for _ in range(steps):
        width = width / 2
        middle = low + width
        low = np.where(np.sign(residual(middle)) * at_low > 0, middle, low)
    return np.where(bracketed, low + width / 2, np.nan)


def newton(
    residuals: Callable[[Array], Sequence[Array]], guess: Array, largest_step: float = 0.5, steps: int = 40
) -> Array:
    """A root of k equations for each design, from a `guess` shaped (k, designs).

    `residuals` maps k unknowns, each shaped (points, designs), to k residuals of that shape: one call serves
    a whole finite-difference Jacobian. Scale the unknowns to about 1, and order the equations so that the
    i-th depends on the i-th unknown, because rows are not pivoted.

    A design stops moving once it has converged, so its result does not depend on the others in its batch.
    One that has not converged after `steps` is NaN.
    """
    nudge = tolerance = 1e-7  # the error left after a step is about the step's square
    root = np.array(guess, dtype=float)
    nudges = nudge * np.eye(len(root), len(root) + 1)[..., None]
    moving = np.ones(root.shape[1], dtype=bool)
    with np.errstate(all="ignore"):
        for _ in range(steps):
            system = np.array(residuals(root[:, None] + nudges))
            system[:, :-1] -= system[:, -1:]
            step = nudge * _eliminate(system)
            size = np.abs(step).max(axis=0)
            root = np.where(moving, root - step * np.minimum(1, largest_step / size), root)
            moving &= size > tolerance
            if not moving.any():
                break
    return np.where(moving | np.isnan(root).any(axis=0), np.nan, root)


def _eliminate(system: Array) -> Array:
    """Gauss-Jordan on (k, k + 1, designs). numpy.linalg.solve would raise for one singular design."""
    for row in range(len(system)):
        pivot = system[row, row:] / system[row, row]
        system[:, row:] -= system[:, row, None] * pivot
        system[row, row:] = pivot
    return system[:, -1]
