"""Root finding for a batch of designs at once."""

from collections.abc import Callable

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
