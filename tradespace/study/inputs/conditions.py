"""`when`: an input that matters only for some values of others."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradespace.models.definition import Value


@dataclass(frozen=True)
class Span:
    """All numbers between two ends, either of which may be open."""

    min: float | None = None
    max: float | None = None


#: It is as the study wrote it, so that it also answers for a baseline outside the ranges.
Wanted = tuple[Value, ...] | Span
#: Each input that decides, with the values for which the condition holds. All of them must. Those of a
#: deciding input's own `when` are included, so that no order of evaluation is needed.
Condition = tuple[tuple[str, Wanted], ...]


def holds(condition: Condition, columns: Mapping[str, Any]) -> Any:
    """For one design or for whole columns. An empty cell matches nothing."""
    result: Any = np.True_
    for name, values in condition:
        result = result & among(columns.get(name, math.nan), values)
    return result


def may_hold(condition: Condition, columns: Mapping[str, Any]) -> bool:
    """False only if `columns` has all that decides, and it holds in no row."""
    return not dict(condition).keys() <= columns.keys() or bool(np.any(holds(condition, columns)))


def among(column: Any, values: Wanted) -> NDArray[np.bool_]:
    column = np.asarray(column)
    if isinstance(values, Span):
        low = -math.inf if values.min is None else values.min
        high = math.inf if values.max is None else values.max
        return (low <= column.astype(float)) & (column.astype(float) <= high)
    if column.dtype.kind == "O":
        wanted = set(values)
        return np.array([cell in wanted for cell in column.ravel()], bool).reshape(column.shape)
    if not values or (column.dtype.kind == "U") != isinstance(values[0], str):
        return np.zeros(column.shape, bool)
    return np.isin(column, values)
