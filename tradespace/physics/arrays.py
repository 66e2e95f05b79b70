"""The array type of the physics functions, and property look-up by label."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

#: A number, or an array with one entry a design.
Array: TypeAlias = NDArray[np.float64] | Any

Record = TypeVar("Record", bound=NamedTuple)


def look_up(table: Mapping[str, Record], labels: Any) -> Record:
    """The records of a table for a whole batch of labels, in the table's own units.

    Args:
        table: A record of numbers for each label.
        labels: One label, or an array of them.

    Returns:
        One record, with each field an array that follows `labels`. An unknown label gives NaN.

    Examples:
        >>> from .conductors import METALS
        >>> look_up(METALS, ["copper", "aluminum"]).density.tolist()
        [8890.0, 2699.0]
    """
    records = list(table.values())
    rows = np.full(np.shape(labels), len(records))
    for row, label in enumerate(table):
        rows[np.asarray(labels) == label] = row
    fields = np.array([*records, [np.nan] * len(records[0])], dtype=float).T
    return records[0]._make(field[rows] for field in fields)
