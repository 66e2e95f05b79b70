"""`read_matrix`: a decision matrix as people lay it out, with an account of how it was read."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from tradespace.errors import InputError
from tradespace.names import name_key
from tradespace.tables.formats.grid import CellGrid, Row
from tradespace.tables.options import NONE, TableOptions, list_of
from tradespace.tables.records.capitals import meant
from tradespace.tables.records.extra_rows import drop_limits, drop_unread, take_unit_row
from tradespace.tables.records.headers import keys_of, spellings, split_header, tidy, unit_of
from tradespace.tables.records.numerals import NumberReader, numbers_in
from tradespace.tables.records.ratings import apply_ratings, read_signs, refuse_words
from tradespace.tables.records.sheets import Sheet
from tradespace.tables.records.statuses import drop_failed, drop_unusable
from tradespace.tables.records.summaries import drop_summaries
from tradespace.tables.remedies import option

from .directions import take_directions
from .labels import label_column, row_names
from .orientation import drop_workings, upright
from .side_notes import without_side_notes
from .unrated_rows import drop_nameless, refuse_longer_columns, refuse_unrated
from .weight_evidence import totals_follow
from .weight_rows import SheetWeights, take_weights


@dataclass(frozen=True)
class MatrixCriterion:
    name: str
    unit: str
    maximize: bool
    column: int
    values: NDArray[np.float64]


@dataclass(frozen=True)
class DecisionMatrix:
    #: With a row for each alternative, and nothing else.
    sheet: Sheet
    reader: NumberReader
    criteria: list[MatrixCriterion]
    names: list[str]
    weights: SheetWeights
    #: Where the sheet states the directions that were used. Empty if flags gave them all.
    directions_from: str
    #: Why the ratings are meant to be added as they stand. Empty if nothing shows that.
    adds_up: str


def read_matrix(
    grid: CellGrid, minimize: Sequence[str], maximize: Sequence[str], options: TableOptions
) -> DecisionMatrix:
    """The criteria are those named, and those with a direction in the sheet. Errors do not name the file."""
    keys = keys_of([*minimize, *maximize])
    sheet = upright(without_side_notes(grid, keys, options), keys, options)
    if not sheet.rows:
        raise InputError("the table has no rows below its header")
    typed, flagged = _flagged(sheet, minimize, maximize)
    _name_rows(sheet, flagged, options)
    leave_out_skipped(sheet, options)
    stated, where = take_directions(sheet, options)
    if hidden := sorted(sheet.grid.hidden_columns & (stated.keys() - flagged.keys())):
        sheet.notes.append(
            f"Did not score {', '.join(sheet.headers[each] for each in hidden)}: hidden in the sheet."
        )
    if stated and stated.keys() <= flagged.keys():
        sheet.notes.append(f"Used the directions that you gave, in place of those in {where}.")
    stated = {column: upward for column, upward in stated.items() if column not in (*hidden, *flagged)}
    upward = dict(sorted((stated | flagged).items())) if stated else flagged
    if not upward:
        raise _undirected(sheet)
    columns = list(upward)
    if sheet.named_by in upward or sheet.named_by is None:
        _name_rows(sheet, upward, options)
    with np.errstate(all="ignore"):  # a sum that overflows is simply no evidence
        weights, adds_up = _keep_alternatives(sheet, upward, options)

    refuse_unrated(sheet, columns)
    refuse_longer_columns(sheet)
    if "Pugh" in adds_up and not all(upward.values()):
        sheet.notes.append(f"Where + means better than the datum, use {option('maximize')}, even for a cost.")

    reader = sheet.reader(options.get("decimal"))
    _name_rows(sheet, upward, options, reader.columns)
    criteria = []
    for column, name in _criterion_names(sheet, columns, typed, weights).items():
        refuse_words(sheet, column)
        values, unit = reader.read(column, sheet.headers[column], name[1])
        criteria.append(MatrixCriterion(name[0], meant(unit), upward[column], column, values))
    places = [sheet.place(number) for number, _ in sheet.rows]
    names = places if sheet.named_by is None else row_names(reader.columns, sheet.named_by, upward, places)
    return DecisionMatrix(sheet, reader, criteria, names, weights, where if stated else "", adds_up)


def leave_out_skipped(sheet: Sheet, options: TableOptions) -> None:
    for each in list_of(options, "skip"):
        sheet.leave_out(sheet.select(each, sheet.rows), f"named by {option('skip', each)}")


def _flagged(
    sheet: Sheet, minimize: Sequence[str], maximize: Sequence[str]
) -> tuple[dict[int, str], dict[int, bool]]:
    """By column, the names as typed, and whether each is maximised."""
    typed: dict[int, str] = {}
    upward: dict[int, bool] = {}
    for names, is_up in ((minimize, False), (maximize, True)):
        for name in names:
            typed[column := sheet.column(name)] = tidy(name)
            if upward.setdefault(column, is_up) != is_up:
                raise InputError(f"'{name}' is to be both minimized and maximized; choose one")
    return typed, upward


def _name_rows(
    sheet: Sheet, criteria: Mapping[int, bool], options: TableOptions, columns: Sequence[Sequence[Any]] = ()
) -> None:
    """Until the final `columns` are known, the first rows have to do."""
    if (typed := options.get("names")) is not None:
        sheet.named_by = None if typed == NONE else sheet.column(typed)
    elif sheet.across == "column" and sheet.grid.starts_with_index and 0 not in criteria:
        sheet.named_by = 0
    elif sheet.across == "column":
        first = [[cells[column] for _, cells in sheet.sample] for column in range(len(sheet.headers))]
        sheet.named_by = label_column(sheet.headers, columns or first, criteria)


def _undirected(sheet: Sheet) -> InputError:
    names = [spellings(sheet.headers[column])[-1] for column in sheet.numeric]
    return InputError(
        "the table does not say which way is better; name its criteria with "
        f"{option('minimize')} and {option('maximize')} "
        f"({sheet.across}s of numbers: {', '.join(filter(None, names[:30])) or 'none'}), "
        f"or add a {'column' if sheet.across == 'row' else 'row'} with min or max for each"
    )


def _keep_alternatives(
    sheet: Sheet, upward: dict[int, bool], options: TableOptions
) -> tuple[SheetWeights, str]:
    """Take out every row that is no alternative. Returns the weights, and any reason to add ratings up."""
    columns = list(upward)
    if ratings := options.get("ratings"):
        apply_ratings(sheet, cast(Mapping[str, float], ratings), columns)
    take_unit_row(sheet, columns)
    drop_unusable(sheet, columns)
    weights = take_weights(sheet, columns, options)
    if weights.by_column:
        take_unit_row(sheet, columns)
    drop_unread(sheet)
    if drop_nameless(sheet, columns):
        drop_unusable(sheet, columns)  # a note under a column of verdicts hid them
    drop_limits(sheet, upward)
    is_pugh = read_signs(sheet, columns)
    has_products = sheet.across == "row" and drop_workings(sheet, columns, weights.by_column)
    measured = {column for column in sheet.numeric if not _counts_up(sheet, column)}
    drop_summaries(sheet, sorted(measured.union(columns)))
    drop_failed(sheet, columns)
    sheet.notes += [sheet.doubts[number] for number, _ in sheet.edge_rows() if number in sheet.doubts]
    unread = [row for row in sheet.above if len(columns) > 1 and _has_own_numbers(row, columns)]
    sheet.leave_out(
        unread,
        f"numbers before the criteria's names; if they are weights, say so with {option('weights_in')}",
    )
    shares = {column: weights.by_column[column] for column in columns if column in weights.by_column}
    if has_products or (shares and totals_follow(sheet, sheet.sample, shares, columns)):
        return weights, "the sheet's own totals do"
    if (
        not (shares or is_pugh)
        and len(columns) > 1
        and totals_follow(sheet, sheet.sample, dict.fromkeys(columns, 1.0), columns)
    ):
        sheet.notes.append(
            f"The sheet's own totals add the values as they stand, as {option('method', 'raw_sum')} does."
        )
    return weights, "a Pugh matrix does" if is_pugh else ""


def _has_own_numbers(row: Row, columns: list[int]) -> bool:
    """A number for every criterion, which do more than count them."""
    (numbers,) = numbers_in([row], sorted(columns))
    return bool(np.isfinite(numbers).all() and not (np.diff(numbers) == 1).all())


def _counts_up(sheet: Sheet, column: int) -> bool:
    texts = [tidy(cells[column]) for _, cells in sheet.rows[:3]]
    return column == 0 and all(map(str.isdecimal, texts))


def _criterion_names(
    sheet: Sheet, columns: list[int], typed: dict[int, str], weights: SheetWeights
) -> dict[int, tuple[str, str]]:
    """By column, a name and a unit. Where the bare names are alike, the whole headers tell them apart."""
    found = {}
    for column in columns:
        whole = spellings(sheet.headers[column])[0]
        called, _, plain, _ = spellings(typed.get(column, whole))
        # A percentage that is no weight belongs to the name: efficiency (50%), or time to 80%.
        if column not in weights.by_column and re.search(r"\d ?%[)\]]?$", whole):
            found[column] = (called, "")
        else:
            found[column] = (split_header(plain)[0], unit_of(sheet.headers[column]))
    repeats = Counter(name_key(name) for name, _ in found.values())
    return {
        column: (name, unit)
        if repeats[name_key(name)] == 1
        else (typed.get(column, sheet.headers[column]), "")
        for column, (name, unit) in found.items()
    }
