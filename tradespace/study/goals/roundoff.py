"""Telling floating-point round-off from a real difference."""

from typing import Any

import numpy as np

#: Two numbers within this share of each other are the same number. It is about 450 units in the last place.
ROUND_OFF = 1e-13
#: What subtracting two nearly equal numbers of up to about a million can leave behind.
LARGEST_RESIDUE = 2.0**-30
_RESIDUE_BITS = 6
#: Six digits may be lost to cancellation, and a reliability of nine nines still differs from one of ten.
CONSTANT_SHARE = 1e-10


def without_residue(values: Any) -> Any:
    """Zero in place of what is left when equal numbers cancel, as in 0.3 + 0.6 + 0.1 - 1.

    Size alone cannot tell: 1e-16 may be a capacitance. But a residue is a few units in the last place of the
    numbers that cancelled, so it has only a few significant bits, where a real small value has about 53.
    """
    small = np.abs(values) <= LARGEST_RESIDUE
    if not np.any(small):
        return values
    mantissa = np.frexp(np.where(small, values, 0.0))[0] * 2**_RESIDUE_BITS
    return np.where(small & (mantissa == np.rint(mantissa)), 0.0, values)[()]


def is_constant(values: Any) -> Any:
    """Whether each column, or a single one, varies only by round-off."""
    values = np.asarray(values, float)
    high, low = values.max(axis=0, initial=-np.inf), values.min(axis=0, initial=np.inf)
    with np.errstate(all="ignore"):
        return high - low <= CONSTANT_SHARE * np.minimum(np.abs(high), np.abs(low))
