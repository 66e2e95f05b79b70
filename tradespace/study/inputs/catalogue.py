"""A table of parts as one choice."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from tradespace.errors import InputError
from tradespace.study.schema import MAX_CHOICES, CatalogueTable, InputTable, parse
from tradespace.study.units.undeclared import may_be_label
from tradespace.tables.remedies import CATALOGUE
from tradespace.units import is_unit

from .variables import Floats, Options

#: A column that spans more than this ratio is compared by its logarithm.
_WIDE = 20


@dataclass
class Catalogue:
    parts: tuple[str, ...]
    #: By prefixed name: numbers with NaN for an empty cell, or text.
    columns: dict[str, np.ndarray]
    units: dict[str, str]
    notes: list[str] = field(default_factory=list)
    #: By column, what its header gives as a unit where that is none that we know.
    unknown_units: dict[str, str] = field(default_factory=dict)
    #: The columns that the model or the study reads.
    used: Collection[str] = ()

    @cached_property
    def _options(self) -> Options:
        return Options(self.parts)

    def look_up(self, parts: Any) -> dict[str, np.ndarray]:
        """Every column, for each of `parts`. One that is not in the catalogue has empty cells."""
        rows = self._options.positions(parts)
        found = {name: column[rows] for name, column in self.columns.items()}
        if (rows < 0).any():
            blanks = {name: "" if column.dtype.kind == "U" else np.nan for name, column in found.items()}
            return {name: np.where(rows < 0, blanks[name], column) for name, column in found.items()}
        return found

    def incomplete(self) -> dict[str, str]:
        """Each part that lacks a number in a column that is used, with that column."""
        numeric = (name for name in self.used if self.columns[name].dtype.kind == "f")
        return {
            self.parts[row]: name for name in numeric for row in np.flatnonzero(np.isnan(self.columns[name]))
        }

    def likeness(self, parts: Sequence[Any]) -> Floats | None:
        """Each part's numbers, scaled from 0 to 1. Only those that are used count, if any are."""
        found = self.look_up(parts)
        numeric = {
            name: column.astype(float)
            for name, column in found.items()
            if column.dtype.kind != "U" and len(np.unique(column[np.isfinite(column)])) > 1
        }
        features = []
        for name in [name for name in numeric if name in self.used] or numeric:
            column = np.where(np.isfinite(numeric[name]), numeric[name], np.nanmedian(numeric[name]))
            if 0 < _WIDE * column.min() < column.max():
                column = np.log(column)
            features.append((column - column.min()) / np.ptp(column))
        return np.column_stack(features) if features else None

    def resolved(self) -> dict[str, Any]:
        """The content as a study file would hold it, so that a run does not depend on the file."""
        columns = {
            name: [cell if cell == cell else "" for cell in column.tolist()]
            for name, column in self.columns.items()
        }
        return {"parts": list(self.parts), "columns": columns, "units": self.units}


def read_catalogue(name: str, entry: InputTable, folder: Path) -> Catalogue:
    """Its `catalogue` is a path, a DataFrame, or what `Catalogue.resolved` gave."""
    source = entry.catalogue
    if isinstance(source, Mapping):
        return _from_content(parse(CatalogueTable, dict(source)))
    if not isinstance(source, str) and not hasattr(source, "columns"):
        raise InputError(f'catalogue is the path of a table, such as "motors.csv", not {source!r:.60}')
    from tradespace.tables.records.reader import read_table

    table = read_table(
        folder / source if isinstance(source, str) else source,
        caller=CATALOGUE,
        options={"sheet": entry.sheet, "decimal": entry.decimal, "keep": entry.keep},
    )
    if not 0 < len(table) <= MAX_CHOICES:
        raise InputError(f"{table.source} has {len(table):,} parts; a catalogue holds 1 to {MAX_CHOICES:,}")
    naming = _naming_column(table)
    # A name with nothing beside it is a heading or a remark.
    filled = np.array([[bool(text) for text in column.text] for column in table.columns]).sum(axis=0) > 1
    kept = filled if filled.any() else ~filled
    catalogue = Catalogue(tuple(compress(naming.text, kept)), {}, {}, list(table.notes))
    if not kept.all():
        catalogue.notes.append(f"Left out, with no values: {', '.join(compress(naming.text, ~kept)):.200}.")
    for column in table.columns:
        key = name + "_" + re.sub(r"[\W_]+", "_", column.name.lower()).strip("_")
        numbers = column.numbers(strict=False)[kept]
        # One "on request" among the prices does not make them labels.
        numeric = column.is_numeric or 2 * np.isfinite(numbers).sum() > sum(map(bool, column.text))
        if numeric and all(may_be_label(key, text) for text in column.text if text):
            numeric = False
        if not any(column.text) or (
            column is naming and not (column.is_numeric and _has_bare_numbers(column))
        ):
            continue
        if key in catalogue.columns:
            raise InputError(f"{table.source}: two columns would both be called {key}; rename one")
        catalogue.columns[key] = numbers if numeric else np.array(column.text)[kept]
        if numeric and column.unit:
            units = catalogue.units if is_unit(column.unit) else catalogue.unknown_units
            units[key] = column.unit
        elif numeric and np.all(numbers == np.rint(numbers)) and np.abs(numbers).max() < 2**53:
            catalogue.columns[key] = numbers.astype(np.int64)
    return catalogue


def _has_bare_numbers(column: Any) -> bool:
    """A wire gauge names its part and is a number too; '316 L' is only a name."""
    return not any(re.search(r"[^\d\s.,eE+-]", text) for text in column.text)


def _naming_column(table: Any) -> Any:
    """The first column, unless that repeats itself or is a measurement and a later one has names."""
    distinct = [c for c in table.columns if all(c.text) and len(set(c.text)) == len(table)]
    first = table.columns[0]
    names = [column for column in distinct if not column.is_numeric]
    measured = first.is_numeric and first.unit and _has_bare_numbers(first)
    if first in distinct and not (measured and names):
        return first
    if names:
        return names[0]
    if not all(first.text):
        raise InputError(
            f"{table.source}: {table.places[first.text.index('')]} has no name under '{first.header}'"
        )
    twice = Counter(first.text).most_common(1)[0][0]
    raise InputError(f"{table.source}: the part '{twice}' is listed twice; give each part a name of its own")


def _from_content(table: CatalogueTable) -> Catalogue:
    if len(set(table.parts)) < len(table.parts):
        raise InputError("the catalogue lists a part twice")
    columns = {}
    for name, cells in table.columns.items():
        if len(cells) != len(table.parts):
            raise InputError(f"the catalogue's column {name} needs one value for each part")
        is_text = any(isinstance(cell, str) and cell for cell in cells)
        columns[name] = np.array([str(cell) if is_text else np.nan if cell == "" else cell for cell in cells])
    return Catalogue(tuple(table.parts), columns, dict(table.units))
