"""A vector is stored as one column an entry: thickness[0], thickness[1], ..."""

import re
from collections.abc import Container
from itertools import count, takewhile
from typing import Any

import numpy as np

_ENTRY = re.compile(r"(.+)\[\d+\]")


def entry_name(name: str, position: int) -> str:
    return f"{name}[{position}]"


def case_entry(name: str, case: str) -> str:
    """Its column in one operating case."""
    return f"{name}[{case}]"


def vector_name(name: str) -> str:
    """'stress' for 'stress[3]', and any other name as it is."""
    return match[1] if (match := _ENTRY.fullmatch(name)) else name


def entry_names(name: str, columns: Container[str]) -> list[str]:
    """The columns that hold `name`: itself, its entries if it is a vector, or none."""
    if entry_name(name, 0) not in columns:
        return [name] if name in columns else []
    return list(takewhile(columns.__contains__, (entry_name(name, position) for position in count())))


def stacked(name: str, columns: Any) -> np.ndarray:
    """The numbers of `name`, with a last axis for its entries. NaN where `columns` does not have it."""
    entries = [_numbers(columns[entry]) for entry in entry_names(name, columns)] or [np.array(np.nan)]
    return entries[0][..., None] if len(entries) == 1 else np.stack(np.broadcast_arrays(*entries), axis=-1)


def _numbers(values: Any) -> np.ndarray:
    try:
        return np.asarray(values, dtype=float)
    except TypeError:  # an empty cell of a pandas table
        return np.full(np.shape(values), np.nan)
