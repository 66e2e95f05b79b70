"""An OpenDocument spreadsheet's sheets as grids."""

import re
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from tradespace.tables.records.numerals import Formatted, Unsaved, read_cell

from .cell_formats import formula_of
from .grid import FORMULA_DEPTH, HEADER_DEPTH, Block, CellGrid, Sheets, check_size, filled

_TABLE, _OFFICE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "style")
)


def ods_sheets(archive: zipfile.ZipFile) -> Sheets:
    content = ElementTree.fromstring(archive.read("content.xml"))
    hidden = {
        style.get(f"{_STYLE}name")
        for style in content.iter(f"{_STYLE}style")
        if any(each.get(f"{_TABLE}display") == "false" for each in style)
    }
    return {
        table.get(f"{_TABLE}name", ""): (
            table.get(f"{_TABLE}style-name") not in hidden,
            partial(_read, table),
        )
        for table in content.iterfind("{*}body/{*}spreadsheet/{*}table")
    }


def _read(table: Element, whole: bool) -> CellGrid:
    grid, count = CellGrid([]), 0
    for columns, element in _runs(table.iter(f"{_TABLE}table-column"), "columns", 0):
        if _is_hidden(element):
            grid.hidden_columns.update(columns[:16_384])
    for numbers, element in _runs(table.iter(f"{_TABLE}table-row"), "rows", 1):
        if not filled(cells := _cells(element, numbers.start, grid)):
            continue
        count += len(cells) * len(numbers)
        check_size(len(grid.rows) + len(numbers) - HEADER_DEPTH, count)
        grid.rows += [(number, list(cells)) for number in numbers]
        if _is_hidden(element):
            grid.hidden_rows.update(numbers)
        if not whole and len(grid.rows) >= HEADER_DEPTH:
            break
    return grid


def _runs(elements: Iterator[Element], kind: str, start: int) -> Iterator[tuple[range, Element]]:
    """One element stands for a run of rows or columns that are alike."""
    for element in elements:
        count = int(element.get(f"{_TABLE}number-{kind}-repeated", 1))
        yield range(start, start + count), element
        start += count


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _cells(row: Element, number: int, grid: CellGrid) -> list[Any]:
    cells: list[Any] = []
    for columns, cell in _runs(iter(row), "columns", 0):
        value, first = _value(cell), columns.start
        if (formula := cell.get(f"{_TABLE}formula")) and number <= FORMULA_DEPTH:
            # [.B2:.B4] is B2:B4, and [Other.B2] is on another sheet.
            grid.formulas[number, first] = formula_of(re.sub(r"(?<=[\[:])\.", "", formula))
        down, across = (int(cell.get(f"{_TABLE}number-{kind}-spanned", 1)) for kind in ("rows", "columns"))
        if down * across > 1:
            grid.merged.append(Block(range(number, number + down), range(first, first + across)))
        if value != "" or isinstance(value, Unsaved):
            check_size(0, columns.stop)
            cells += [""] * (first - len(cells)) + [value] * len(columns)
    return cells


def _value(cell: Element) -> Any:
    shown = " ".join(map(_text, cell.iterfind("{*}p")))
    kind = cell.get(f"{_OFFICE}value-type")
    if kind not in ("float", "percentage", "currency") or shown.startswith(("#", "Err:")):
        is_unsaved = not kind and cell.get(f"{_TABLE}formula") and not len(cell)
        return Unsaved() if is_unsaved else cell.get(f"{_OFFICE}boolean-value", shown)
    value = float(cell.attrib[f"{_OFFICE}value"])
    if kind == "percentage":
        return Formatted(value * 100, "%")
    reading = read_cell(shown)
    # A format that shows thousands does not name the stored unit.
    if reading and reading.unit and any(abs(each - value) <= 0.5 for each in reading.values.values()):
        return Formatted(value, reading.unit)
    return Formatted(value, currency) if (currency := cell.get(f"{_OFFICE}currency")) else value


def _text(element: Element) -> str:
    gap = " " if element.tag.endswith(("}s", "}tab", "}line-break")) else ""
    return gap + (element.text or "") + "".join(_text(each) + (each.tail or "") for each in element)
