"""The default tolerance of an equality to zero, which has no value of its own to take a share of."""

import math
from contextlib import suppress

import numpy as np

from tradespace.errors import InputError
from tradespace.study.formulas.probes import Probes
from tradespace.study.formulas.wiring import Wiring

#: An equality is met within this share of its value, or of the size of its terms at most.
RELATIVE_TOLERANCE = 1e-4
#: For a value of 0, this much of its unit where that suits the size of its terms.
ZERO_TOLERANCE = 1e-6
#: A smaller share of the terms is lost in a search's own precision.
FINEST_SHARE = 1e-9


def suited(tolerance: float, size: float) -> float:
    """The nearest tolerance that suits terms of this size, to a power of ten."""
    if not 0 < size < math.inf:
        return tolerance
    scale = round(math.log10(size))
    finest, coarsest = (float(f"{x * 10.0**scale:.0e}") for x in (FINEST_SHARE, RELATIVE_TOLERANCE))
    return min(max(tolerance, finest), coarsest)


def size_of_terms(name: str, probes: Probes, wiring: Wiring) -> float:
    """How far from zero its inputs and numbers usually take a column. 0 where only a model can tell."""
    with suppress(InputError):
        columns = probes.columns(wiring, outputs=0.0)
        sizes = np.abs(np.hstack([0.0, *(columns[x] for x in wiring.operating.columns_of(name, columns))]))
        if len(sizes := sizes[np.isfinite(sizes) & (sizes > 0)]):
            return float(np.median(sizes))
    return 0.0
