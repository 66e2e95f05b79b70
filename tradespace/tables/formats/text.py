"""A text file as a grid, whether commas, semicolons, tabs, bars or spaces part its columns."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from tradespace.errors import InputError
from tradespace.files import code_page_note, decode
from tradespace.tables.records.header_rows import fit, matches
from tradespace.tables.records.numerals import read_cell

from .grid import HEADER_DEPTH, CellGrid, Row, check_size

DELIMITERS = (",", ";", "\t", "|")
SPACES = " "

#: A word or a quotation, and the unit in brackets that may follow it.
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s+(?:\[[^\]]*\]|\([^\d)][^)]*\)))?)')


def text_grid(data: bytes, keys: set[str]) -> CellGrid:
    """`keys` are names that the header is expected to hold."""
    text = decode(data)
    delimiter = _delimiter(text, keys)
    lines = text.count("\n")
    check_size(lines - HEADER_DEPTH, lines + (0 if delimiter == SPACES else text.count(delimiter)))
    notes = [note] if (note := code_page_note(data)) else []
    return CellGrid(list(_rows(text, delimiter)), delimiter, "line", notes=notes)


def _delimiter(text: str, keys: set[str]) -> str:
    """Spaces come last, because names and titles have them too."""
    tops = {mark: _top_rows(text, mark) for mark in (*DELIMITERS, SPACES)}
    best = max(DELIMITERS, key=lambda mark: fit(tops[mark], keys))
    found, alike, _ = fit(tops[best], keys)
    spaced = tops[SPACES]
    if not any(len(cells) > 1 and any(map(read_cell, cells[1:])) for _, cells in spaced):
        return best
    if found or alike > 1:
        is_better = not alike and max(matches(cells, keys) for _, cells in spaced) > found
        return SPACES if is_better else best
    return SPACES


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))
    if delimiter == SPACES:
        yield from _spaced_rows(lines)
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # A quote left open swallows the lines after it, and their alternatives with them.
            if reader.line_num > number and any(_holds_rows(cell, delimiter) for cell in cells[-1:]):
                _check_quotes(text, number, reader.line_num)
            is_rule = delimiter == "|" and re.fullmatch(r"[\s:]*---[-\s:+]*", "".join(cells))
            if "".join(cells).strip() and not is_rule:
                yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(f"line {number}: a cell is too long; is a closing quote missing?") from None


def _spaced_rows(lines: Iterator[str]) -> Iterator[Row]:
    """Solvers mark their header as a comment, with # or %. Below the first numbers a comment is one cell."""
    count, has_numbers = 0, False
    for number, line in enumerate(lines, start=1):
        line = line.strip()
        if not line.strip("-=#% "):
            continue
        if line[0] in "#%" and has_numbers:
            yield number, [f"# {line[1:].strip()}"]
            continue
        bare = line.lstrip("#%")
        is_plain = not re.search(r'["\[(]', bare)
        cells = bare.split() if is_plain else ["".join(word) for word in _WORD.findall(bare)]
        has_numbers = has_numbers or (
            bare == line and sum(map(bool, map(read_cell, cells))) * 2 >= len(cells)
        )
        check_size(0, count := count + len(cells))
        yield number, cells


def _holds_rows(cell: str, delimiter: str) -> bool:
    return delimiter in cell.partition("\n")[2]


def _check_quotes(text: str, first: int, last: int) -> None:
    if sum(line.count('"') for line in text.split("\n", last)[first - 1 : last]) % 2:
        raise InputError(f"line {first}: a quote is opened and never closed")


def _top_rows(text: str, delimiter: str) -> list[Row]:
    """The first rows, or as many of them as make sense with this delimiter."""
    rows: list[Row] = []
    try:
        for row in islice(_rows(text[:1_000_000], delimiter), HEADER_DEPTH):
            rows.append(row)
    except InputError:
        pass
    return rows
