"""Redundant parts that fail independently. Chances are of failure, which keeps small ones exact."""

import numpy as np

from .arrays import Array

MAX_PARTS = 100


def k_of_n_failure(failure: Array, required: Array, parts: Array) -> Array:
    """The chance that fewer than `required` of `parts` work: Σ C(n, j) Rʲ Qⁿ⁻ʲ over j < k.

    NaN for more than MAX_PARTS required.
    """
    total: Array = 0.0
    ways: Array = 1.0
    for working in range(int(np.clip(np.max(required, initial=0), 0, MAX_PARTS))):
        term = ways * (1 - failure) ** float(working) * failure ** np.maximum(parts - working, 0)
        total = total + np.where(working < required, term, 0)
        ways = ways * (parts - working) / (working + 1)
    return np.where(required <= MAX_PARTS, np.minimum(total, 1), np.nan)


def any_failure(failure: Array, count: Array) -> Array:
    """The chance that at least one of `count` like parts fails: 1 − (1 − Q)ⁿ."""
    return -np.expm1(count * np.log1p(-failure))


def either_failure(first: Array, second: Array) -> Array:
    """The chance that at least one of two parts fails."""
    return first + second * (1 - first)
