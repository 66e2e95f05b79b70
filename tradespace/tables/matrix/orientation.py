"""A table with a row for each criterion, turned so that it has a row for each alternative."""

import re
from dataclasses import replace

import numpy as np

from tradespace.errors import InputError
from tradespace.names import joined, name_key
from tradespace.tables.formats.grid import HEADER_DEPTH, CellGrid, Row, filled
from tradespace.tables.options import TableOptions
from tradespace.tables.records.header_rows import (
    column_matches,
    first_filled,
    has_numbers,
    header_index,
    is_varied,
    matches,
)
from tradespace.tables.records.headers import tidy
from tradespace.tables.records.numerals import numbers_in
from tradespace.tables.records.outline import find_table, keep_rows
from tradespace.tables.records.sheets import Sheet
from tradespace.tables.remedies import option

from .directions import direction_of

_CRITERIA = re.compile(r"(\w+ )?(criteri(a|on)|kriteri(um|en)|critères?)( .*)?")
_WEIGHTED = re.compile(r"\bweighted( (score|rating|value|point)s?)?$")
#: How far a column of products may stand from its ratings.
_MOST_APART = 20


def upright(grid: CellGrid, keys: set[str], options: TableOptions) -> Sheet:
    """The table with a column for each criterion, whichever way it was laid out."""
    stated = options.get("criteria_in")
    if stated == "columns" or not grid.rows or not (stated or _has_criteria_in_rows(grid.rows, keys)):
        return find_table(grid, keys, options)
    found = find_table(_without_notes_above(grid, keys, options), set(), options, may_be_numbered=True)
    if not found.rows:
        return found
    lead = column_matches(found.rows, keys)[1] if keys else _names_column(found)
    # The names of the alternatives come first, wherever the header was.
    top = found.rows[0][0] - 1 or found.rows[-1][0] + 1
    body = [(number, cells[: len(found.headers)]) for number, cells in found.rows]
    turned = grid.turned(sorted([(top, list(found.headers)), *body], key=lambda row: row[0]))
    headers = [tidy(cell) for cell in dict(turned.rows).get(lead + 1, [""] * top)]
    headers[top - 1] = "name"
    sheet = Sheet(turned, headers, [row for row in turned.rows if row[0] > lead + 1], notes=found.notes)
    sheet.above = [row for row in turned.rows if row[0] <= lead]
    if not sheet.rows:  # the criteria's names come last
        sheet.rows, sheet.above = sheet.above, []
    sheet.named_by = top - 1
    sheet.row_groups = dict(enumerate(found.groups, start=1))
    keep_rows(sheet, options)
    return sheet


def _without_notes_above(grid: CellGrid, keys: set[str], options: TableOptions) -> CellGrid:
    """No names are sought beyond an empty row, where the row above the criteria names every column."""
    rows = grid.rows[:HEADER_DEPTH]
    first = next((at for at, (_, cells) in enumerate(rows) if matches(cells, keys) and has_numbers(cells)), 0)
    if first < 2 or "header" in options or rows[first - 1][0] == rows[first - 2][0] + 1:
        return grid
    names, values = rows[first - 1][1], rows[first][1]
    corner = name_key(dict(enumerate(names)).get(first_filled(values), ""))
    is_whole = is_varied(names) and not has_numbers(names) and filled(names) >= filled(values) - (not corner)
    is_header = is_whole and (not corner or _CRITERIA.fullmatch(corner))
    return replace(grid, rows=grid.rows[first - 1 :]) if is_header else grid


def _has_criteria_in_rows(rows: list[Row], keys: set[str]) -> bool:
    """Judged by where the names asked for are, or else by the directions, or else by the corner cell."""
    rows = rows[:HEADER_DEPTH]
    across, down = max(matches(cells, keys) for _, cells in rows), column_matches(rows, keys)[0]
    if across or down:
        # One name is in a row and in a column alike: it heads a row if it has numbers beside it.
        index = header_index(rows, keys)
        return down > across or (
            down == across == 1
            and index > 0
            and has_numbers(rows[index][1])
            and not has_numbers(rows[header_index(rows, set())][1])
        )
    # Cost and profit are more often criteria than directions.
    marks = [
        [
            direction_of(cell) is not None and name_key(cell) not in ("cost", "profit")
            for cell in cells[:HEADER_DEPTH]
        ]
        for _, cells in rows
    ]
    width = max(map(len, marks))
    table = np.array([each + [False] * (width - len(each)) for each in marks])
    down, across = table.sum(axis=0).max(), table.sum(axis=1).max()
    if down != across:
        return bool(down > across)
    header = next((cells for _, cells in rows if filled(cells) > 1), [])
    return any(_CRITERIA.fullmatch(name_key(cell)) for cell in header[: first_filled(header) + 2])


def _names_column(sheet: Sheet) -> int:
    """The column headed as criteria, or else the first of text in which no two cells are alike."""
    for column, header in enumerate(sheet.headers):
        if _CRITERIA.fullmatch(name_key(header)):
            return column
    for column in range(len(sheet.headers)):
        texts = [text for _, cells in sheet.rows if (text := tidy(cells[column]))]
        if column not in sheet.numeric and len(set(texts)) == len(texts) > len(sheet.rows) // 2:
            return column
    return 0


def drop_workings(sheet: Sheet, criteria: list[int], weights: dict[int, float]) -> bool:
    """Beside its ratings an alternative often has a column of remarks, or of ratings times weights.

    Returns whether there were such products.
    """
    values = numbers_in(sheet.rows, criteria)
    shares = np.array([weights.get(column, np.nan) for column in criteria])
    marked, matching = [], []
    for position, row in enumerate(sheet.rows[1:], start=1):
        has_formulas = all(
            (formula := sheet.grid.formulas.get((row[0], column)))
            and formula.multiplies
            and len(formula.reads) > 1
            and all(column in block.columns for block in formula.reads)
            for column in criteria
        )
        if _WEIGHTED.search(name_key(sheet.label(row))) or (has_formulas and weights):
            marked.append(row)
        elif values[position].any() and any(
            np.allclose(values[position], earlier * shares / whole, rtol=0.02, atol=0)
            for earlier in values[max(position - _MOST_APART, 0) : position]
            for whole in (1, 100, shares.sum() or 1)
        ):
            matching.append(row)
    # Small ratings may be another's times the weights by chance, but not for every alternative.
    rated = sum(sheet.has_values(row, criteria) for row in sheet.rows)
    is_systematic = len(matching) > 1 and 2 * len(matching) >= rated - 1 and (shares != 1).any()
    products = marked + matching * bool(is_systematic)
    sheet.leave_out(products, "ratings times weights")

    if len(texts := [row for row in sheet.rows if not sheet.has_values(row, criteria)]) < len(sheet.rows):
        sheet.leave_out(texts, "no ratings or numbers")
    _name_by_group(sheet)
    return bool(products)


def _name_by_group(sheet: Sheet) -> None:
    """Where the same parts repeat under every name, the names are the alternatives and one part is meant."""
    parts: dict[str, list[str]] = {}
    for row in sheet.rows:
        group = sheet.row_groups.get(row[0], "")
        if not group or not sheet.label(row).startswith(f"{group} ") or sheet.named_by is None:
            return
        parts.setdefault(group, []).append(sheet.label(row).removeprefix(f"{group} "))
    if len(kinds := set(map(tuple, parts.values()))) != 1 or sheet.named_by is None:
        return
    if len(own := kinds.pop()) == 1:
        for (_, cells), group in zip(sheet.rows, parts, strict=True):
            cells[sheet.named_by] = group
    elif not sheet.kept:
        first, last = (sheet.grid.mark(sheet.rows[index][0]) for index in (0, -1))
        skip, keep = option("skip", own[-1]), option("keep", f"{first}-{last}")
        raise InputError(
            f"{joined(list(parts)[:4])} each have the columns {joined(own)}; leave all but one out, "
            f"as in {skip}, or pass {keep} if each is an alternative"
        )
