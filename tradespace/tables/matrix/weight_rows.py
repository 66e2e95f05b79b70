"""The weights that a sheet states, in a row of their own or in its headers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tradespace.errors import InputError
from tradespace.names import joined
from tradespace.tables.formats.grid import HEADER_DEPTH, Row
from tradespace.tables.options import NONE, TableOptions
from tradespace.tables.records.headers import columns_called, split_direction, split_weight, tidy
from tradespace.tables.records.numerals import number_in, read_cell
from tradespace.tables.records.sheets import Sheet
from tradespace.tables.records.summaries import is_summary_word
from tradespace.tables.remedies import option

from .weight_evidence import holds_weights, is_called_weights


@dataclass
class SheetWeights:
    by_column: dict[int, float] = field(default_factory=dict)
    where: str = ""


def take_weights(sheet: Sheet, criteria: Sequence[int], options: TableOptions) -> SheetWeights:
    """Rows of weights are never left among the alternatives, whether or not they are to be used."""
    typed = options.get("weights_in")
    mark = options.get("decimal") or ("," if sheet.grid.delimiter == ";" else ".")
    rows = [row for row in sheet.edge_rows() if holds_weights(sheet, row, criteria)]
    if typed == NONE:
        sheet.leave_out(rows, "weights, which are not used")
        sheet.doubts.clear()
        return SheetWeights()
    if typed is not None:
        chosen = sheet.select(str(typed), sheet.above + sheet.rows)[0]
        rows = [chosen, *(row for row in rows if row is not chosen)]
    if not rows:
        listed = _listed_beside(sheet, mark)
        return listed if listed.by_column else _in_headers(sheet, criteria)
    sets = [_numbers(sheet, row, mark) for row in rows]
    if typed is None:
        _check_order(sheet, rows[0], sets[0])
    if typed is None and len(sets) < 3 and (nested := _nested(sheet, sets)):
        sheet.doubts.clear()
        sheet.take(rows)
        return SheetWeights(nested, f"{sheet.called(rows[-1])}, times the weights of their groups")
    shares = [np.array([each.get(column, 0.0) for column in criteria]) for each in sets]
    shares = [each / (each.sum() or 1) for each in shares]
    if typed is None and not all(np.allclose(each, shares[0], atol=0.01) for each in shares):
        raise InputError(
            f"{joined([sheet.called(row) for row in rows])} seem to hold different weights; choose with "
            f"{option('weights_in')}, or name an alternative with {option('keep')}"
        )
    sheet.doubts.clear()
    sheet.take(rows[:1])
    sheet.leave_out(rows[1:], "further weights, which are not used")
    return SheetWeights(sets[0], sheet.called(rows[0]))


def _check_order(sheet: Sheet, row: Row, weights: dict[int, float]) -> None:
    """Priorities may be places, where 1 comes first, and as weights those would be upside down."""
    label = sheet.label(row).casefold()
    remedy = f"pass {option('weights_in', NONE)} and give the weights with {option('weights')}"
    if re.search(r"\b1 ?(=|is|:) ?(the )?(most|high|top|first)", label):
        raise InputError(f"{sheet.called(row)} puts the criteria in order, which gives no weights; {remedy}")
    if "priorit" in label and sorted(weights.values()) == list(range(1, len(weights) + 1)):
        sheet.notes.append(
            f"Took the largest number in {sheet.called(row)} as the most important; if 1 is, {remedy}."
        )


def _nested(sheet: Sheet, sets: list[dict[int, float]]) -> dict[int, float]:
    """Where the weights add up to the whole within each group, each times its group's. Otherwise empty.

    A group's weight is in a row of its own, or stands with the others at a heading that has no values.
    """
    outer, inner = sets[0], sets[-1]
    if len(sets) == 1:
        rated = [row[1] for row in sheet.sample if not is_called_weights(sheet.label(row))]
        headings = [column for column in inner if not any(tidy(cells[column]) for cells in rated)]
        outer = {column: inner[column] for column in headings}
        inner = {column: weight for column, weight in inner.items() if column not in outer}
    inner = {column: weight for column, weight in inner.items() if not is_summary_word(sheet.headers[column])}
    for whole in (1, 100):
        found, total, groups, share = {}, 0.0, 0, None
        for column in sorted({*outer, *inner}):
            share = outer.get(column, share) if not total else share
            if column in inner and share is not None:
                found[column], total = share * inner[column] / whole, total + inner[column]
                if abs(total - whole) <= 0.011 * whole:
                    total, groups = 0.0, groups + 1
        if not total and 1 < groups < len(found) == len(inner):
            return found
    return {}


def _numbers(sheet: Sheet, row: Row, mark: str) -> dict[int, float]:
    return {
        column: _weight(cell, mark)
        for column, cell in enumerate(row[1][: len(sheet.headers)])
        if column != sheet.named_by and sheet.headers[column] and read_cell(cell)
    }


def _weight(cell: Any, mark: str = ".") -> float:
    return number_in(cell, mark) / (100 if "%" in str(cell) else 1)


def _in_headers(sheet: Sheet, criteria: Sequence[int]) -> SheetWeights:
    """'mass (30%)' is a weight only if such numbers add up to the whole: it may be a load, or a footnote."""
    parts = {column: split_weight(split_direction(header)[0]) for column, header in enumerate(sheet.headers)}
    tags = {column: (text, is_named) for column, (_, text, is_named) in parts.items() if text}
    weights = {column: _weight(text) for column, (text, _) in tags.items()}
    if len(tags) > 1 and abs(sum(weights.values()) - 1) < 0.015 and set(criteria) & set(tags):
        return SheetWeights(weights, "the criteria's names")
    if named := {column: weights[column] for column, (_, is_named) in tags.items() if is_named}:
        return SheetWeights(named, "the criteria's names")
    if len(criteria) > 1 and all(column in tags and sheet.headers[column][-1] in ")]" for column in criteria):
        sheet.notes.append(
            "The numbers in the criteria's names were not taken as weights, since they do not add up to "
            f"100 %; if they are weights, write them as (weight 3) or pass {option('weights')}."
        )
    return SheetWeights()


def _listed_beside(sheet: Sheet, mark: str) -> SheetWeights:
    """A small table of its own, above, below or beside the matrix: a criterion and its weight in each row."""
    rows = sheet.grid.rows[:HEADER_DEPTH] + sheet.below[:HEADER_DEPTH] if sheet.across == "column" else []
    for position, (number, cells) in enumerate(rows):
        for column in (index for index, cell in enumerate(cells) if index and is_called_weights(tidy(cell))):
            weights = {}
            for _, entry in rows[position + 1 :]:
                names = [tidy(cell) for cell in entry[max(column - 2, 0) : column] if tidy(cell)]
                found = [each for name in names for each in columns_called(name, sheet.headers)]
                if not found or found[0] in weights or not read_cell(cell := (entry + [""] * column)[column]):
                    break
                weights[found[0]] = _weight(cell, mark)
            if len(weights) > 1:
                return SheetWeights(weights, f"the list at {sheet.place(number)}")
    return SheetWeights()
