"""The step for which a price is quoted."""

import math
from collections.abc import Sequence

from tradespace.study.definition import Study
from tradespace.study.inputs.variables import Range
from tradespace.study.units.columns import column_of

from .findings import Price


def quoted_amount(study: Study, prices: Sequence[Price]) -> float:
    """A power of ten in display units that is small beside the prices' limit, and 1 where 1 will do."""
    first = prices[0]
    scale, variable = abs(column_of(study.columns, first.limit).scale), study.searched.get(first.limit)
    if size := abs(first.value) or (variable.high - variable.low if isinstance(variable, Range) else 0):
        largest = math.floor(math.log10(size * scale / 20))
        return 10.0 ** min(largest, max(0, largest - 2)) / scale
    # A margin has no size of its own: take the amount that moves each objective by a readable figure.
    gain = max(abs((x.price or 0) * column_of(study.columns, x.objective).scale) for x in prices) / scale
    return 10.0 ** min(0, -math.floor(math.log10(gain or 1))) / scale
