"""An XLSX workbook's sheets as grids."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any
from xml.etree import ElementTree

from tradespace.tables.records.numerals import Unsaved

from . import grid as limits
from .cell_formats import as_shown, formula_of
from .grid import FORMULA_DEPTH, HEADER_DEPTH, CellGrid, Row, Sheets, check_size

_TRUE = ("1", "true")


def xlsx_sheets(archive: zipfile.ZipFile, data: bytes) -> Sheets:
    from openpyxl import load_workbook

    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    parts = _parts(archive, book)
    if len(parts) == 1:
        # Opening the workbook reads all of its text, which takes long for one that will be refused.
        _check_rows(archive.read(next(iter(parts.values()))))
    has_strikes = "xl/styles.xml" in archive.namelist() and b"strike" in archive.read("xl/styles.xml")
    is_stale = any(each.get("fullCalcOnLoad") in _TRUE for each in book.iterfind("{*}calcPr"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        workbook = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)

    def read(sheet: Any, whole: bool) -> CellGrid:
        if not whole:
            return CellGrid(list(islice(_rows(sheet), HEADER_DEPTH)))
        xml = archive.read(parts[sheet.title])
        _check_rows(xml)
        grid = CellGrid([])
        grid.rows += _rows(sheet, grid.struck if has_strikes else None)
        if any(mark in xml for mark in (b"hidden=", b"mergeCell", b"<f", b":f>", b' ht="0"')):
            _blank_unsaved(grid, _read_marks(xml, grid), is_stale)
        return grid

    return {each.title: (each.sheet_state == "visible", partial(read, each)) for each in workbook.worksheets}


def _parts(archive: zipfile.ZipFile, book: ElementTree.Element) -> dict[str, str]:
    """Where in the archive each sheet is."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    parts = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        target = next(targets[value] for key, value in sheet.items() if key.endswith("}id"))
        parts[sheet.attrib["name"]] = target[1:] if target.startswith("/") else f"xl/{target}"
    return parts


def _check_rows(xml: bytes) -> None:
    """Counting tags takes a moment, where reading the cells of a million rows takes many seconds."""
    if xml.count(b"row>") > limits.MAX_ROWS + HEADER_DEPTH:
        check_size(sum(b"v>" in row or b"is>" in row for row in xml.split(b"row>")) - HEADER_DEPTH, 0)
    check_size(0, xml.count(b"</v>"))


def _rows(sheet: Any, struck: set[tuple[int, int]] | None = None) -> Iterator[Row]:
    sheet.reset_dimensions()  # writers often state them wrongly
    count = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for number, row in enumerate(sheet.iter_rows(), start=1):
            count += len(row) or 1
            check_size(0, count)
            cells = [_value(cell) for cell in row]
            if any(cell != "" and str(cell).strip() for cell in cells):
                if struck is not None:
                    with suppress(IndexError):  # as in `_value`
                        struck.update(
                            (number, at)
                            for at, cell in enumerate(row)
                            if cells[at] != "" and cell.font.strike
                        )
                yield number, cells


def _value(cell: Any) -> Any:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    try:
        return as_shown(value, cell.number_format or "")
    except IndexError:  # some writers refer to a style that they leave out
        return value


def _read_marks(xml: bytes, grid: CellGrid) -> dict[tuple[int, int], str | None]:
    """Note what is hidden, merged or a formula, which openpyxl skips. Returns the formulas' saved results."""
    results: dict[tuple[int, int], str | None] = {}
    shared: dict[str | None, tuple[str, int, int]] = {}
    number = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        tag = element.tag.rpartition("}")[2]
        is_hidden = element.get("hidden") in _TRUE
        if tag == "col" and is_hidden:
            last = min(int(element.attrib["max"]), 16_384)
            grid.hidden_columns.update(range(int(element.attrib["min"]) - 1, last))
        elif tag == "mergeCell":
            grid.merged += formula_of(element.attrib["ref"]).reads
        elif tag == "row":
            number = int(element.get("r", number + 1))
            if is_hidden or element.get("ht") == "0":
                grid.hidden_rows.add(number)
            for position, cell in enumerate(element):
                if (formula := cell.find("{*}f")) is None:
                    continue
                named = formula_of(cell.get("r", "")).reads
                column = named[0].columns.start if named else position
                saved = cell.findtext("{*}v")
                results[number, column] = saved if saved or cell.get("t") == "str" else None
                if formula.text:
                    shared[formula.get("si")] = (formula.text, number, column)
                if number <= FORMULA_DEPTH and formula.get("si") in shared:
                    text, top, left = shared[formula.get("si")]
                    grid.formulas[number, column] = formula_of(text, number - top, column - left)
            element.clear()
    return results


def _blank_unsaved(grid: CellGrid, results: dict[tuple[int, int], str | None], is_stale: bool) -> None:
    """A library that cannot calculate saves no result, or saves 0 and asks for a calculation on opening."""
    calculated = [place for place, saved in results.items() if saved not in (None, "0")]
    live_rows, live_columns = {row for row, _ in calculated}, {column for _, column in calculated}
    rows = dict(grid.rows)
    for (row, column), saved in results.items():
        is_placeholder = is_stale and saved == "0" and row not in live_rows and column not in live_columns
        if (saved is None or is_placeholder) and column < len(rows.get(row, ())):
            rows[row][column] = Unsaved()
