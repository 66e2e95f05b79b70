"""A table of parts as one choice."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tradespace.errors import InputError
from tradespace.study.schema import CatalogueTable, InputTable, parse

from .variables import Floats, Options

if TYPE_CHECKING:
    from .catalogue_tables import UnreadColumn

#: A column that spans more than this ratio is compared by its logarithm.
_WIDE = 20


@dataclass
class Catalogue:
    parts: tuple[str, ...]
    #: By prefixed name: numbers with NaN for an empty cell, booleans, or text.
    columns: dict[str, np.ndarray]
    units: dict[str, str]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: The columns of a table that are still to be read.
    unread: dict[str, "UnreadColumn"] = field(default_factory=dict)
    #: For each column of booleans, the rows whose cells are empty.
    undecided: dict[str, list[int]] = field(default_factory=dict)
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

    def hold_booleans(self, name: str, cells: Sequence[bool | None]) -> None:
        self.columns[name] = np.array([bool(cell) for cell in cells])
        self.undecided[name] = [row for row, cell in enumerate(cells) if cell is None]

    def _empty_rows(self, name: str) -> list[int]:
        column = self.columns[name]
        is_real = column.dtype.kind == "f"
        return np.flatnonzero(np.isnan(column)).tolist() if is_real else self.undecided.get(name, [])

    def incomplete(self) -> dict[str, str]:
        """Each part that lacks a number or a boolean in a column that is used, with that column."""
        return {self.parts[row]: name for name in self.used for row in self._empty_rows(name)}

    def likeness(self, parts: Sequence[Any]) -> Floats | None:
        """Each part's numbers, scaled from 0 to 1. Only those that are used count, if any are."""
        found = self.look_up(parts)
        numeric = {
            name: column.astype(float)
            for name, column in found.items()
            if column.dtype.kind not in "Ub" and len(np.unique(column[np.isfinite(column)])) > 1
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
        columns = {name: column.tolist() for name, column in self.columns.items()}
        for name, cells in columns.items():
            for row in self._empty_rows(name):
                cells[row] = ""
        return {"parts": list(self.parts), "columns": columns, "units": self.units}


def read_catalogue(name: str, entry: InputTable, folder: Path) -> Catalogue:
    """Its `catalogue` is a path, a DataFrame, or what `Catalogue.resolved` gave."""
    source = entry.catalogue
    if isinstance(source, Mapping):
        return _from_content(parse(CatalogueTable, dict(source)))
    if not isinstance(source, str) and not hasattr(source, "columns"):
        raise InputError(f'catalogue is the path of a table, such as "motors.csv", not {source!r:.60}')
    from .catalogue_tables import from_table

    return from_table(name, entry, folder)


def _from_content(table: CatalogueTable) -> Catalogue:
    if len(set(table.parts)) < len(table.parts):
        raise InputError("the catalogue lists a part twice")
    catalogue = Catalogue(tuple(table.parts), {}, dict(table.units))
    for name, cells in table.columns.items():
        if len(cells) != len(table.parts):
            raise InputError(f"the catalogue's column {name} needs one value for each part")
        kinds = {type(cell) for cell in cells if cell != ""}
        if kinds == {bool}:
            catalogue.hold_booleans(name, [None if cell == "" else bool(cell) for cell in cells])
        else:
            read = [str(cell) if str in kinds else np.nan if cell == "" else cell for cell in cells]
            catalogue.columns[name] = np.array(read)
    return catalogue
