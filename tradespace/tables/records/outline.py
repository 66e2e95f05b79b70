"""Finding where a table begins and ends in its grid, or that it has no header."""

import re
from typing import Any

from tradespace.errors import InputError
from tradespace.names import name_key
from tradespace.tables.formats.grid import CellGrid, Row, check_size, filled
from tradespace.tables.formats.text import SPACES
from tradespace.tables.matrix.labels import is_name_header
from tradespace.tables.options import TableOptions, list_of
from tradespace.tables.remedies import option

from .header_rows import column_headers, has_numbers, header_index, header_span, matches
from .headers import tidy
from .numerals import number_in, read_cell
from .second_tables import cut_at_second_table
from .sheets import SAMPLE, Sheet


def find_table(
    grid: CellGrid,
    keys: set[str],
    options: TableOptions,
    may_be_numbered: bool = False,
    is_records: bool = False,
) -> Sheet:
    """The header that holds `keys`, and the rows from there to the next table.

    With `may_be_numbered`, the columns are alternatives, which may well be called 1, 2 and 3. With
    `is_records`, the same names may come again.
    """
    if not grid.rows:
        raise InputError("the table is empty")
    given = list_of(options, "columns")
    span = _stated_span(grid, options) or _found_span(grid, keys, bool(given), may_be_numbered)
    if not span and not given:
        first = grid.rows[span.start][0]
        names, header = option("columns", "A,B,C"), option("header", first)
        remedy = names and f", or name them in order with {names}. If it is the header, pass {header}"
        raise InputError(
            f"the header is missing: {grid.place(first)} holds values. Add a {grid.word} that names the "
            f"columns{remedy}"
        )
    headers, groups = ([*given], []) if given else column_headers(grid, grid.rows[span.start : span.stop])
    # numpy.savetxt and many solvers write their header as a comment.
    if grid.delimiter and name_key(headers[0]) not in keys:
        headers[0] = re.sub(r"^[#%] ?(?!of )(?=[^\W\d])", "", headers[0])
    while not headers[-1] and len(headers) > 1:
        headers.pop()
    width = len(headers)
    check_size(len(grid.rows) - span.stop, (len(grid.rows) - span.start) * width)
    body = grid.rows[span.stop :]
    if grid.delimiter == SPACES:
        _check_spaced(body, width)
    sheet = Sheet(
        grid, headers, _padded(body, width), groups[:width], _padded(grid.rows[: span.start], width)
    )
    sheet.notes += grid.notes
    if grid.word != "column" and not may_be_numbered:
        keep_rows(sheet, options)
    cut_at_second_table(sheet, [cells for _, cells in grid.rows[span.start : span.stop]], keys, is_records)
    comments = [row for row in body if len(row[1]) != width and _is_comment(row[1])]
    sheet.leave_out(comments, "a comment")
    # In a workbook a cell cannot slip into the next column, so a remark beside the table is harmless.
    if grid.delimiter:
        _check_widths(sheet, body, len(grid.rows[span.stop - 1][1]) if span else width)
    return sheet


def _check_widths(sheet: Sheet, body: list[Row], header_cells: int) -> None:
    """A line as long as the header's has not slipped if its last cells follow a gap or a subheading.

    Nor has it if they are remarks, in a file that a spreadsheet saved with every line as long.
    """
    width = len(sheet.headers)
    wide = [row for row in sheet.rows if len(row[1]) > width and filled(row[1][width:])]
    is_subheaded = bool(wide) and any(
        filled(cells[width : width + 1]) and not has_numbers(cells) for _, cells in body[:SAMPLE]
    )
    is_even = bool(wide) and all(len(cells) == header_cells for _, cells in body)
    for number, cells in wide:
        is_remark = is_even and not read_cell(cells[width])
        if len(cells) > header_cells or (tidy(cells[width]) and not (is_subheaded or is_remark)):
            raise InputError(
                f"line {number} has {len(cells)} cells but the header has {width}; "
                f"name every column, and put quotes around a cell that contains {sheet.grid.delimiter!r}"
            )


def keep_rows(sheet: Sheet, options: TableOptions) -> None:
    for typed in list_of(options, "keep"):
        is_hidden = typed == "hidden" and sheet.grid.hidden_rows
        named = sheet.grid.hidden_rows if is_hidden else [row[0] for row in sheet.select(typed, sheet.rows)]
        sheet.kept.update(named)


def _padded(rows: list[Row], width: int) -> list[Row]:
    return [row if len(row[1]) >= width else (row[0], row[1] + [""] * (width - len(row[1]))) for row in rows]


def _stated_span(grid: CellGrid, options: TableOptions) -> range | None:
    if grid.index:
        return range(1)
    if (typed := options.get("header")) is None:
        return None
    ends = re.fullmatch(r"(\d{1,7})(?:-(\d{1,7}))?", str(typed))
    numbers = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else range(0)
    found = [index for index, (number, _) in enumerate(grid.rows) if number in numbers]
    if not found:
        raise InputError(
            f"{option('header', typed)}: give the number of a {grid.word} that holds names, such as 3 or 3-4"
        )
    return range(found[0], found[-1] + 1)


def _found_span(grid: CellGrid, keys: set[str], is_named: bool, may_be_numbered: bool) -> range:
    """An empty span where the table has no header."""
    index = header_index(grid.rows, set() if is_named else keys)
    below = [cells for _, cells in grid.rows[index + 1 : index + SAMPLE]]
    if not may_be_numbered and _holds_values(grid.rows[index][1], below, keys, is_named):
        return range(index, index)
    return header_span(grid, index)


def _holds_values(cells: list[Any], below: list[list[Any]], keys: set[str], is_expected: bool) -> bool:
    """Numbers may head columns too: years, a count from 0, or anything after a header such as 'name'."""
    numbers = {index: number_in(cell) for index, cell in enumerate(cells) if read_cell(cell)}
    numeric = [index for index, cell in enumerate(below[0] if below else cells) if read_cell(cell)]
    if not numbers or not set(numeric) <= set(numbers) or is_expected:
        return bool(numbers) and is_expected
    values = list(numbers.values())
    counts_up = values == list(range(len(values))) and not any("." in str(cell) for cell in cells)
    are_years = all(value in range(1900, 2200) for value in values)
    # Frequencies or sizes, which the user has named: they rise, and are unlike the values under them.
    unlike = [
        not any(
            0.5 * abs(value) < abs(number_in(each[index])) < 2 * abs(value)
            for each in below
            if index < len(each)
        )
        for index, value in numbers.items()
    ]
    is_series = matches(cells, keys) > 0 and values == sorted(set(values)) and 2 * sum(unlike) > len(unlike)
    return not (counts_up or are_years or is_series or not tidy(cells[0]) or is_name_header(tidy(cells[0])))


def _check_spaced(rows: list[Row], width: int) -> None:
    """Spaces cannot show which cell is empty, so a short row would put values under the wrong names."""
    for number, cells in rows:
        if 1 < len(cells) < width and has_numbers(cells):
            raise InputError(
                f"line {number} has {len(cells)} cells but the header has {width}; where spaces part the "
                "columns, every cell needs a value and a name of several words needs quotes"
            )


def _is_comment(cells: list[Any]) -> bool:
    return isinstance(cells[0], str) and cells[0].startswith("# ") and not has_numbers(cells[1:])
