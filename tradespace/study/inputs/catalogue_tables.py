"""A catalogue's file or DataFrame: its parts, and the name that each of its columns gets."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import compress, count
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tradespace.errors import InputError, located, unknown
from tradespace.study.schema import MAX_CHOICES, InputTable
from tradespace.tables.records.codes import first_code, is_called_code
from tradespace.tables.records.reader import RecordTable, TableColumn, read_table
from tradespace.tables.remedies import CATALOGUE

from .catalogue import Catalogue


class UnreadColumn(NamedTuple):
    column: TableColumn
    #: Which of its rows are parts.
    rows: NDArray[np.bool_]
    #: What `types` says of it, or empty.
    stated_type: str
    #: Why the study cannot use it, or empty.
    fault: str = ""


def from_table(name: str, entry: InputTable, folder: Path) -> Catalogue:
    """Its columns are text until `read_cells` knows how the study uses them."""
    source = entry.catalogue
    table = read_table(
        folder / source if isinstance(source, str) else source,
        labels={"": entry.choices or entry.each or ([] if entry.value is None else [entry.value])},
        caller=CATALOGUE,
        options={"sheet": entry.sheet, "decimal": entry.decimal, "keep": entry.keep},
    )
    if not 0 < len(table) <= MAX_CHOICES:
        raise InputError(f"{table.source} has {len(table):,} parts; a catalogue holds 1 to {MAX_CHOICES:,}")
    naming = _naming_column(table)
    # A name with nothing beside it is a heading or a remark.
    filled = np.array([[bool(text) for text in column.text] for column in table.columns]).sum(axis=0) > 1
    kept = filled if filled.any() else ~filled
    notes = [note for note in table.notes if note not in table.doubts]
    catalogue = Catalogue(tuple(compress(naming.text, kept)), {}, {}, notes, table.doubts)
    if not kept.all():
        notes.append(f"Left out, with no values: {', '.join(compress(naming.text, ~kept)):.200}.")
    types = _stated_types(name, entry.types, table)
    for column in table.columns:
        if column.is_empty or (column is naming and not (column.is_numeric and _has_bare_numbers(column))):
            continue
        key = plain = _key(name, column.name)
        if key in catalogue.columns:
            fault = f"{table.source}: two columns would both be called {key}; rename one"
            catalogue.unread[key] = catalogue.unread[key]._replace(fault=fault)
            key = next(free for number in count(2) if (free := f"{plain}_{number}") not in catalogue.columns)
        catalogue.columns[key] = np.array(column.text)[kept]
        catalogue.unread[key] = UnreadColumn(column, kept, types.get(column, ""))
    return catalogue


def _key(name: str, header: str) -> str:
    return name + "_" + re.sub(r"[\W_]+", "_", header.lower()).strip("_")


def _stated_types(name: str, types: Mapping[str, str], table: RecordTable) -> dict[TableColumn, str]:
    """A column goes by its header or by its name in the study."""
    by_key, stated = {_key(name, column.name): column for column in table.columns}, {}
    with located("types"):
        for typed, kind in types.items():
            if not (column := by_key.get(typed) or table.find(typed)):
                raise unknown("column", typed, [each.name for each in table.columns])
            stated[column] = kind
    return stated


def _has_bare_numbers(column: TableColumn) -> bool:
    """A wire gauge names its part and is a number too; '316 L' is only a name."""
    return not any(re.search(r"[^\d\s.,eE+-]", text) for text in column.text)


def _naming_column(table: RecordTable) -> TableColumn:
    """The first column, unless that repeats itself or is a measurement and a later one has names."""
    distinct = [c for c in table.columns if all(c.text) and len(set(c.text)) == len(table)]
    first = table.columns[0]
    names = [column for column in distinct if not column.is_numeric]
    measured = first.is_numeric and first.unit and _has_bare_numbers(first)
    if first in distinct and not (measured and names):
        return first
    if names := names or [each for each in distinct if _holds_part_numbers(each)]:
        return names[0]
    if not all(first.text):
        raise InputError(
            f"{table.source}: {table.places[first.text.index('')]} has no name under '{first.header}'"
        )
    twice = Counter(first.text).most_common(1)[0][0]
    raise InputError(f"{table.source}: the part '{twice}' is listed twice; give each part a name of its own")


def _holds_part_numbers(column: TableColumn) -> bool:
    return is_called_code(column.header) or bool(not column.stated_unit and first_code("", column.text))
