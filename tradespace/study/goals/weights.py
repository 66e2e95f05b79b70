"""What counts as a weight, in a study, a scorecard or a flag."""

import math
from numbers import Real

from tradespace.errors import InputError

WEIGHT_RANGE = (1e-12, 1e12)


def checked_weight(name: str, weight: object) -> float:
    if isinstance(weight, bool) or not isinstance(weight, Real) or weight != weight:
        raise InputError(f"the weight of '{name}' must be a number such as 2 or 0.5, not {weight!r:.40}")
    try:
        number = float(weight)
    except OverflowError:
        number = math.inf
    if number < 0:
        raise InputError(f"the weight of '{name}' is negative ({number:g}); use 0 or more")
    low, high = WEIGHT_RANGE
    if number and not low <= number <= high:
        raise InputError(f"the weight of '{name}' is {number:g}; use 0, or from {low:g} to {high:g}")
    return number
