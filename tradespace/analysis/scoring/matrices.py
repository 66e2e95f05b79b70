"""A table from any other tool, or a DataFrame, as decisions: one, or one for each of its cases."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tradespace.errors import InputError, located
from tradespace.names import joined, name_key
from tradespace.study.goals.weights import checked_weight
from tradespace.tables.formats.detection import open_grid
from tradespace.tables.matrix.reader import DecisionMatrix, MatrixCriterion, read_matrix
from tradespace.tables.options import NONE, TableOptions
from tradespace.tables.records.capitals import are_in_capitals, question, readings
from tradespace.tables.records.codes import may_be_code
from tradespace.tables.records.headers import columns_called, keys_of, spellings, tidy
from tradespace.tables.records.numerals import NumberReader
from tradespace.tables.records.summaries import is_summary_word
from tradespace.tables.remedies import option
from tradespace.tables.writing import unguarded

from .decision import Criterion, Decision
from .downloads import Statement, read_download, take_statement
from .methods import DEFAULT_METHOD, Floats, Indices
from .preferences import Preferences
from .ranked_tables import as_scored_before, contending_rows, own_ranking
from .table_cases import split_cases

_MOST_NAMED = 6


def from_table(
    source: Path | pd.DataFrame,
    minimize: Sequence[str],
    maximize: Sequence[str],
    options: TableOptions,
    given: Preferences,
) -> list[Decision]:
    """The table's decisions, under those of its own weights and its method that `given` leaves standing."""
    method = given.method or (DEFAULT_METHOD if given.scales else None)
    with located(source if isinstance(source, Path) else "the DataFrame"):
        keys, name = keys_of([*minimize, *maximize]), source.stem if isinstance(source, Path) else "table"
        grid, statement = take_statement(open_grid(source, keys, options.get("sheet")))
        if statement and (matrix := read_download(grid, statement, minimize, maximize, options)):
            return [_as_stated(name, matrix, statement, given)]
        matrix = read_matrix(grid, minimize, maximize, options)
        whole = _decision(name, matrix, given)
        notes = [_account(matrix, given), *matrix.sheet.notes, *_unscored(matrix)]
        is_mixed = (
            0 < sum(_is_replaced(matrix, each, given) for each in matrix.criteria) < len(matrix.criteria)
        )
        if is_mixed and 0 < max(matrix.weights.by_column.values(), default=0) <= 1:
            notes.append("The sheet's other weights are fractions of 1, so give a weight of 40 % as 0.4.")
        if matrix.adds_up and not (given.worth or method) and len(set(whole.maximize)) == 1:
            whole = replace(whole, method="raw_sum")
            notes.append(
                f"Added up the ratings times their weights (raw_sum), as {matrix.adds_up}; "
                f"{option('method', DEFAULT_METHOD)} scales each criterion from 0 to 1 first."
            )
        if name_key(method) == "raw sum" and len(units := {each.unit for each in matrix.criteria} - {""}) > 1:
            notes.append(
                f"raw_sum adds {joined(sorted(units))} as they stand, so the units decide the winner."
            )
        if given.worth or given.scales:
            notes += _units_in_doubt(matrix)
        ranking = own_ranking(matrix)
        cases = split_cases(matrix, whole.values, ranking, options, name, notes)
        if ranking is None:
            decisions = [_part(whole, case, rows) for case, rows in cases.items()]
        else:
            recovers = not (given or matrix.weights.by_column) and options.get("weights_in") != NONE
            decisions = [_ranked_part(whole, *case, ranking, recovers, notes) for case in cases.items()]
        said = tuple(dict.fromkeys(notes))
        return [replace(decision, notes=said) for decision in decisions]


def _as_stated(name: str, matrix: DecisionMatrix, statement: Statement, given: Preferences) -> Decision:
    but = ", but for those that you gave" * bool(given)
    used = f"Used the preferences of the page that this file came from{but}."
    return replace(
        _decision(name, matrix, given),
        criteria=tuple(each.criterion for each in statement.criteria),
        method=statement.method,
        notes=(_account(matrix, given), *matrix.sheet.notes, used),
    )


def _decision(name: str, matrix: DecisionMatrix, given: Preferences) -> Decision:
    sheet, scored = matrix.sheet, {each.column for each in matrix.criteria}
    criteria = tuple(
        Criterion(each.name, each.maximize, _weight(matrix, each, given), each.unit)
        for each in matrix.criteria
    )
    others = [
        index
        for index, header in enumerate(sheet.headers)
        if header and index not in {*scored, sheet.named_by}
    ]
    details = pd.DataFrame({index: _detail(matrix.reader, index) for index in others}, range(len(sheet.rows)))
    details.columns = [unguarded(sheet.headers[index]) for index in others]
    choices = details.select_dtypes(exclude="number").to_numpy() if sheet.named_by is None else None
    values = np.column_stack([each.values for each in matrix.criteria])
    return Decision(
        name, matrix.names, criteria, values, details=details, places=np.arange(len(values)), choices=choices
    )


def _weight(matrix: DecisionMatrix, criterion: MatrixCriterion, given: Preferences) -> float:
    stated = matrix.weights
    if not stated.by_column or _is_replaced(matrix, criterion, given):
        return 1.0
    with located(stated.where):
        if criterion.column not in stated.by_column:
            raise InputError(
                f"there is no weight for '{criterion.name}'; fill it in, give it with {option('weights')}, "
                f"or pass {option('weights_in', NONE)} to use none of the sheet's weights"
            )
        return checked_weight(criterion.name, stated.by_column[criterion.column])


def _is_replaced(matrix: DecisionMatrix, criterion: MatrixCriterion, given: Preferences) -> bool:
    """Whether the user's own weight or worth stands in place of the sheet's weight."""
    spelt = [matrix.sheet.headers[criterion.column], criterion.name]
    return bool(given.worth) or any(columns_called(name, spelt) for name in given.weights or ())


def _part(decision: Decision, name: str, rows: Indices) -> Decision:
    if len(rows) == len(decision.values):
        return replace(decision, name=name)
    return replace(
        decision,
        name=name,
        alternatives=[decision.alternatives[row] for row in rows],
        values=decision.values[rows],
        places=rows,
        choices=None if decision.choices is None else decision.choices[rows],
    )


def _ranked_part(
    whole: Decision, name: str, rows: Indices, ranking: Floats, recovers: bool, notes: list[str]
) -> Decision:
    """One case of a table that has ranks and scores. With `recovers`, under the preferences behind them."""
    losses = np.where(whole.maximize, -whole.values[rows], whole.values[rows])
    kept = rows[contending_rows(losses, ranking[rows])]
    if len(kept) < len(rows):
        notes.append("Left out the dominated designs that have no rank in the table, as the run does.")
    decision = _part(whole, name, kept)
    before = as_scored_before(decision, ranking[kept]) if recovers else decision
    if before is None:
        notes.append(
            "No weights of these criteria give the table's own scores, so the winner may differ from its "
            "rank 1; score the run's folder to use the run's preferences."
        )
    elif before is not decision:
        notes.append(
            f"Used the weights under which {before.method} gives the table's own scores; "
            f"{option('weights_in', NONE)} makes them equal."
        )
    return before or decision


def _account(matrix: DecisionMatrix, given: Preferences) -> str:
    """How the sheet was read, in a line."""
    sheet, count = matrix.sheet, len(matrix.names)
    has_names = count and sheet.named_by is not None
    names = f" ({joined([name[:40] for name in matrix.names], _MOST_NAMED)})"
    where = f" from the sheet '{sheet.grid.title}'" if sheet.grid.title else ""
    parts = [
        f"Read {count:,} alternative{'s' * (count != 1)}{names if has_names else ''}"
        f"{where}, one in each {'column' if sheet.across == 'row' else 'row'}"
    ]
    ways = [
        f"{joined(own)} to {verb}"
        for verb, upward in (("minimize", False), ("maximize", True))
        if (own := [each.name for each in matrix.criteria if each.maximize == upward])
    ]
    parts.append(", and ".join(ways) + (f", by {matrix.directions_from}" if matrix.directions_from else ""))
    if stated := matrix.weights.by_column:
        used = [
            f"{each.name} {stated[each.column]:.4g}"
            for each in matrix.criteria
            if not _is_replaced(matrix, each, given)
        ]
        source = matrix.weights.where
        parts.append(
            f"weights from {source}: {', '.join(used)}"
            if used
            else f"your preferences replace the weights in {source}"
        )
    return f"{'; '.join(parts)}."


def _unscored(matrix: DecisionMatrix) -> list[str]:
    """A weight shows that a criterion was meant to count."""
    sheet, scored = matrix.sheet, {each.column for each in matrix.criteria}
    names = [
        name
        for column, weight in matrix.weights.by_column.items()
        # A group's heading and the row of totals may have weights too.
        if weight and column not in scored and any(map(tidy, matrix.reader.columns[column]))
        if not is_summary_word(name := spellings(sheet.headers[column])[-1])
    ]
    if not names:
        return []
    return [
        f"The sheet has a weight but no direction for {joined(names)}, which did not count; "
        f"add {option('minimize')} or {option('maximize')} to score it."
    ]


def _units_in_doubt(matrix: DecisionMatrix) -> list[str]:
    """Where MV may be mV, an amount in either would be converted wrongly."""
    headers = matrix.sheet.headers
    asked = (
        (each.name, question(each.unit, among_capitals=are_in_capitals(headers, each.name)))
        for each in matrix.criteria
        if each.unit in readings(each.unit)
    )
    return [f"For {name}, {doubt}." for name, doubt in asked if doubt]


def _detail(reader: NumberReader, index: int) -> Any:
    """A column that is not scored: numbers where they are plain, and otherwise its text."""
    cells = reader.columns[index]
    numbers = reader.plain(cells)
    if numbers is not None and not any(isinstance(cell, str) and may_be_code(cell) for cell in cells[:1000]):
        return numbers
    return [unguarded(str(cell).strip()) for cell in cells]
