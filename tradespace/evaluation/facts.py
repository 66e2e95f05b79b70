"""The identity of a design, and finding the results that are known for one."""

import zlib
from collections.abc import Container, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from tradespace.study.inputs.vectors import entry_names

from .rows import REPEAT, Rows, gather

_MIXER = np.uint64(0x9E3779B97F4A7C15)
#: Another processor, or a spreadsheet, may round the last digits differently.
_IGNORED_BITS = np.uint64(10)
_LARGEST_EXACT = 2.0**42


def design_keys(rows: Rows, names: Iterable[str]) -> NDArray[np.uint64]:
    """One number a row, equal for rows that are equal in these columns."""
    columns = map(rows.column, names if len(rows) else ())
    return fingerprints(map(_as_real, columns), len(rows))


def _as_real(values: NDArray[Any]) -> NDArray[Any]:
    """One odd value in a table turns a column of whole numbers into reals, which must not hide the rest."""
    if values.dtype.kind in "biu" and np.abs(real := values.astype(float)).max() < _LARGEST_EXACT:
        return real
    return values


def fingerprints(columns: Iterable[NDArray[Any]], count: int) -> NDArray[np.uint64]:
    """Run folders hold hashes of these, so they must stay as they are."""
    keys = np.zeros(count, np.uint64)
    for values in columns:
        if values.dtype.kind == "f":
            bits = (values + 0.0).view(np.uint64) + (np.uint64(1) << _IGNORED_BITS - np.uint64(1))
            bits >>= _IGNORED_BITS
        elif values.dtype.kind in "biu":
            bits = values.astype(np.int64).view(np.uint64)
        else:
            coded = pa.array(
                [str(x) for x in values] if values.dtype.kind == "O" else values
            ).dictionary_encode()
            labels = [label.encode() for label in coded.dictionary.to_pylist()]
            codes = np.array([zlib.crc32(x) << 32 | zlib.adler32(x) for x in labels], np.uint64)
            bits = codes[coded.indices.to_numpy()]
        keys = (keys ^ bits) * _MIXER
        keys ^= keys >> np.uint64(29)
    return keys


def first_of_each(rows: Rows, names: Iterable[str]) -> NDArray[np.int64]:
    """For each row, the position of the first row that is the same design."""
    _, first, groups = np.unique(design_keys(rows, names), return_index=True, return_inverse=True)
    return first[groups]


class Facts:
    """Rows with results, to be found by the columns in `key`. Of equal rows, the first is found."""

    def __init__(self, rows: Rows, key: Iterable[str]) -> None:
        self.rows, self._key = rows, tuple(key)

    def find(self, designs: Rows) -> NDArray[np.int64]:
        """The position of each design among the facts, or -1."""
        if not len(self.rows):
            return np.full(len(designs), -1)
        keys, order = self._index
        wanted = design_keys(designs, self._key)
        places = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        return np.where(keys[places] == wanted, order[places], -1)

    def answer(self, designs: Rows) -> Sequence[Rows]:
        """The designs that are known, with their results, and then the others."""
        places = self.find(designs)
        found = places >= 0
        return designs.take(found).with_results(self.rows.take(places[found])), designs.take(~found)

    @cached_property
    def _index(self) -> tuple[NDArray[np.uint64], NDArray[np.int64]]:
        keys = design_keys(self.rows, self._key)
        order = np.argsort(keys, kind="stable")
        return keys[order], order


def call_key(arguments: Iterable[str], columns: Container[str]) -> list[str]:
    """The columns that tell one call of a model from another."""
    return [entry for name in (*sorted(arguments), REPEAT) for entry in entry_names(name, columns)]


class Memory:
    """Results by their `design_keys`, added as they come."""

    def __init__(self) -> None:
        self._parts: list[Rows] = []
        self._places: dict[int, tuple[int, int]] = {}

    def __len__(self) -> int:
        return len(self._places)

    def clear(self) -> None:
        self._parts, self._places = [], {}

    def add(self, keys: NDArray[np.uint64], rows: Rows) -> None:
        self._places.update((key, (len(self._parts), row)) for row, key in enumerate(keys.tolist()))
        self._parts.append(rows)

    def has(self, keys: NDArray[np.uint64]) -> NDArray[np.bool_]:
        return np.fromiter(map(self._places.__contains__, keys.tolist()), bool, len(keys))

    def results(self, keys: NDArray[np.uint64]) -> Rows:
        """A row for each key. A working folder is given out once, and then let go."""
        parts, rows = np.array([self._places[key] for key in keys.tolist()]).T
        found = []
        for number in np.unique(parts).tolist():
            part, own = self._parts[number], np.flatnonzero(parts == number)
            found.append(part.take(rows[own]).renumbered(own))
            part.folders = {row: x for row, x in part.folders.items() if row not in part.ids[rows[own]]}
        return gather(found)
