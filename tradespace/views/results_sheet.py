"""The sheet that `suggest` writes: a table of results as it was, with new rows to fill in."""

import filecmp
import math
import re
import shutil
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tradespace.analysis.suggestions import Suggestions
from tradespace.errors import InputError
from tradespace.runs.sources.sheet_units import to_sheet
from tradespace.runs.sources.tables import read_results
from tradespace.study.definition import Study
from tradespace.study.inputs.vectors import vector_name
from tradespace.study.units.columns import Column, column_of
from tradespace.tables.records.numerals import read_cell
from tradespace.tables.records.reader import RecordTable
from tradespace.tables.writing import write_table
from tradespace.units import is_unit

#: A number that reads the same when it is written again, as a serial number such as 007 would not.
_PLAIN = re.compile(r"-?(0|[1-9]\d{0,6})(\.\d{0,7}[1-9])?")


class _Kept(NamedTuple):
    header: str
    unit: str
    cells: list[Any]


def write_sheet(study: Study, found: Suggestions, earlier: Path | None, out: Path) -> Path | None:
    """Write the rows of `earlier` and then the suggestions. Returns the copy of `out`, if one was kept."""
    if out.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{out}: the sheet is written as .csv or .xlsx")
    table = read_results(study, earlier) if earlier else None
    kept = _carried_over(study, table) if table else {}
    old = {column.header: column.cells for column in kept.values()}
    new: dict[str, Any] = {}

    def add(name: str, own: Column, values: Any, digits: int = 13) -> None:
        """A column that the table has keeps its header, and so its unit."""
        there = kept.get(id(table.find(name))) if table else None
        header = there.header if there else replace(own, name=name).header
        unit = there.unit if there else own.display
        if values.dtype.kind in "iuf":
            values = to_sheet(study, own.name, values.astype(float), unit)
        new[header] = [_number(value, digits) for value in values.tolist()]

    for name in found.designs:
        add(name, column_of(study.columns, name), found.designs[name].to_numpy())
    for name in (column for output in study.needed_outputs for column in study.by_case(output)):
        if not (table and any(vector_name(column.name) == name != column.name for column in table.columns)):
            add(name, column_of(study.columns, name), np.full(len(found.designs), np.nan))
    for header, (name, values) in found.predicted_columns.items():
        own, measured = column_of(study.columns, name), kept.get(id(table.find(name))) if table else None
        shown = replace(own, display=measured.unit) if measured and measured.unit else own
        add(header, shown, values, digits=4)

    lengths = len(table or ()), len(found.designs)
    cells = {
        header: old.get(header, [None] * lengths[0]) + new.get(header, [None] * lengths[1])
        for header in old | new
    }
    copy = _keep_copy(out) if out.exists() and not _rewrites_whole(table, earlier, out) else None
    write_table(pd.DataFrame({header: _series(own) for header, own in cells.items()}), out)
    return copy


def _carried_over(study: Study, table: RecordTable) -> dict[int, _Kept]:
    """By each column's identity. Only the study's own numbers are read: the rest stays as it was typed."""
    labels = {name for name, variable in study.searched.items() if isinstance(variable.extremes[0], str)}
    labels |= {name for name, value in (study.fixed | study.cases[0]).items() if isinstance(value, str)}
    numeric = {id(table.find(name)) for name in study.columns if name not in labels}
    kept: dict[int, _Kept] = {}
    for column in table.columns:
        cells: list[Any] = [float(text) if _PLAIN.fullmatch(text) else text or None for text in column.text]
        header, unit = column.header, ""
        if (
            id(column) in numeric
            or column.name.startswith("predicted_")
            or vector_name(column.name) != column.name
        ):
            numbers, unit = column.numbers(strict=False).tolist(), column.unit
            cells = [
                cell if math.isnan(number) or _has_another_unit(cell, unit) else number
                for number, cell in zip(numbers, cells, strict=True)
            ]
        if (
            column.name == header
            and column.unit
            and (unit or not any(column.unit in text for text in column.text))
        ):
            header = f"{header} [{column.unit}]"
        while any(header == other.header for other in kept.values()):
            header += " "
        kept[id(column)] = _Kept(header, unit, [_number(cell, 15) for cell in cells])
    return kept


def _has_another_unit(cell: Any, unit: str) -> bool:
    """Such a cell stays as it was typed, unless its decimal mark could be misread in the new sheet."""
    reading = read_cell(cell)
    return bool(
        reading and reading.unit not in ("", unit) and is_unit(reading.unit) and not reading.is_ambiguous
    )


def _number(value: Any, digits: int) -> Any:
    if not isinstance(value, float):
        return value
    value = float(f"{value:.{digits}g}")
    return None if value != value else int(value) if value.is_integer() and abs(value) < 1e15 else value


def _series(cells: list[Any]) -> "pd.Series[Any]":
    numeric = all(type(cell) in (int, float, type(None)) for cell in cells)
    return pd.Series(cells, dtype=float if numeric else object)


def _rewrites_whole(table: RecordTable | None, earlier: Path | None, out: Path) -> bool:
    """Whether the new sheet holds all that `out` does. A workbook may have other sheets or formulas."""
    same = earlier is not None and earlier.samefile(out)
    return same and table is not None and not table.notes and out.suffix.lower() == ".csv"


def _keep_copy(path: Path) -> Path:
    copies = (path.with_name(f"{path.stem}.before-{number}{path.suffix}") for number in count(1))
    copy = next(each for each in copies if not each.exists() or filecmp.cmp(each, path, shallow=False))
    shutil.copyfile(path, copy)
    return copy
