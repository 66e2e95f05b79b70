"""What stands beside a matrix, beyond an empty column, and is no part of it."""

import re
from dataclasses import replace
from itertools import groupby
from typing import Any

from tradespace.names import name_key
from tradespace.tables.formats.grid import CellGrid, Row, filled
from tradespace.tables.options import TableOptions, list_of
from tradespace.tables.records.header_rows import has_numbers, matches
from tradespace.tables.records.headers import keys_of, tidy
from tradespace.tables.records.numerals import read_cell
from tradespace.tables.records.ratings import yes_or_no

from .directions import direction_of
from .weight_evidence import is_called_weights

_MOST_ROWS = 500
_VERDICT = re.compile(r"[-+−]+|s|(no.?)?go|pass|fail", re.IGNORECASE)
_STATUSES = {"status", "state", "feasible", "converged", "success"}


def without_side_notes(grid: CellGrid, keys: set[str], options: TableOptions) -> CellGrid:
    """An empty column may also be a mere spacer, so what lines up with the matrix stays."""
    blocks = _blocks(grid.rows) if len(grid.rows) <= _MOST_ROWS and not grid.index else {}
    if len(blocks) < 2:
        return grid
    own = max(blocks, key=lambda span: _likeness_to_a_matrix(blocks[span], keys))
    matrix = blocks.pop(own)
    rated = [row for row in matrix if has_numbers(row[1])] or matrix[1:]
    if not rated or not any(_is_name(cell) for cell in rated[-1][1]):
        return grid  # its names are beyond the gap
    named = [options.get("names") or "", *list_of(options, "cases"), *list_of(options, "skip")]
    needed = keys | _STATUSES | keys_of(name.partition("=")[0] for name in named if name)
    needed = {key for key in needed if not matches(_cells(matrix), {key})}
    corner = [tidy(cells[0]) for number, cells in matrix if number < rated[0][0]]
    for span, rows in blocks.items():
        is_apart = _runs_past(rows, matrix) or (span.start < own.start and corner and not any(corner))
        if is_apart and not (_is_needed(rows, needed) or _has_ratings(rows, rated)):
            grid = _blanked(grid, span)
    return grid


def _blocks(rows: list[Row]) -> dict[range, list[Row]]:
    """Each run of columns that hold something, with its own part of the rows."""
    used = sorted({column for _, cells in rows for column, cell in enumerate(cells) if tidy(cell)})
    runs = ([column for _, column in run] for _, run in groupby(enumerate(used), lambda x: x[1] - x[0]))
    spans = (range(run[0], run[-1] + 1) for run in runs)
    return {span: [row for row in _cut(rows, span) if filled(row[1])] for span in spans}


def _cut(rows: list[Row], span: range) -> list[Row]:
    return [(number, (cells[span.start :] + [""] * len(span))[: len(span)]) for number, cells in rows]


def _cells(rows: list[Row]) -> list[Any]:
    return [cell for _, cells in rows for cell in cells if tidy(cell)]


def _is_name(cell: Any) -> bool:
    return bool(tidy(cell)) and not read_cell(cell)


def _likeness_to_a_matrix(rows: list[Row], keys: set[str]) -> tuple[int, int, int]:
    cells = _cells(rows)
    return matches(cells, keys), sum(bool(read_cell(cell)) for cell in cells), len(cells)


def _runs_past(rows: list[Row], matrix: list[Row]) -> bool:
    own = dict(matrix)
    return any(number > matrix[0][0] and number not in own for number, _ in rows)


def _is_needed(rows: list[Row], names: set[str]) -> bool:
    """It has a name that is asked for, a direction, or weights."""
    texts = list(map(tidy, _cells(rows)))
    return bool(matches(texts, names)) or any(
        is_called_weights(text) or (direction_of(text) is not None and name_key(text) != "cost")
        for text in texts
    )


def _has_ratings(rows: list[Row], rated: list[Row]) -> bool:
    """A column with a name, and a rating in most of the rated rows, may be a criterion or an alternative."""
    beside = [cells for number, cells in rows if number in dict(rated)]
    return any(
        2 * sum(_is_rating(cells[column]) for cells in beside) > len(rated)
        and any(_is_name(cells[column]) for _, cells in rows)
        for column in range(len(rows[0][1]))
    )


def _is_rating(cell: Any) -> bool:
    return bool(read_cell(cell) or yes_or_no(cell) is not None or _VERDICT.fullmatch(tidy(cell)))


def _blanked(grid: CellGrid, span: range) -> CellGrid:
    rows = ((number, ["" if at in span else x for at, x in enumerate(cells)]) for number, cells in grid.rows)
    first, last = (replace(grid, word="column").mark(column + 1) for column in (span[0], span[-1]))
    where = f"column {first}" if first == last else f"columns {first} to {last}"
    note = f"Left out {where}: notes beside the table. If they are not, remove the empty column."
    return replace(grid, rows=[row for row in rows if filled(row[1])], notes=[*grid.notes, note])
