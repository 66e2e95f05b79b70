"""The step for which a price is quoted."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from tradespace.study.inputs.vectors import vector_name
from tradespace.study.units.columns import Column, column_of

from .findings import Price


def quoted_amount(prices: Sequence[Price], columns: Mapping[str, Column], inputs: Mapping[str, Any]) -> float:
    """A power of ten in display units that is small beside the prices' limit, and 1 where 1 will do."""
    column = column_of(columns, prices[0].limit)
    scale, entry = abs(column.scale), inputs.get(column.of if column.case else vector_name(prices[0].limit))
    low, high = entry.get("range", [0, 0]) if isinstance(entry, dict) else [0, 0]
    if size := abs(prices[0].value) or high - low:
        largest = math.floor(math.log10(size * scale / 20))
        return 10.0 ** min(largest, max(0, largest - 2)) / scale
    # A margin has no size of its own: take the amount that moves each objective by a readable figure.
    gain = max(abs((x.price or 0) * column_of(columns, x.objective).scale) for x in prices) / scale
    return 10.0 ** min(0, -math.floor(math.log10(gain or 1))) / scale
