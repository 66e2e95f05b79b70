"""A table of results that someone measured or computed, in the study's declared units."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from tradespace.errors import InputError, located, suggestion
from tradespace.evaluation.rows import PLACE, Columns, Failure, Fault, Rows, Source, is_empty
from tradespace.names import joined
from tradespace.study.definition import Study
from tradespace.study.inputs.variables import SAME_VALUE, Options
from tradespace.study.inputs.vectors import vector_name
from tradespace.tables.records.headers import ADDED_HEADERS
from tradespace.tables.records.numerals import is_missing
from tradespace.tables.records.ratings import is_pass, truths
from tradespace.tables.records.reader import RecordTable, TableColumn, read_table
from tradespace.tables.records.statuses import State, failed_cells, says_unfinished
from tradespace.units import pretty

from .naming import UNNAMED
from .remarks import Remarks
from .sheet_units import bare_header_doubt, from_sheet, header_doubt
from .written import is_stated

_MEANINGS = {
    State.FAILED: "Failed",
    State.UNFINISHED: "Not finished",
    State.INFEASIBLE: "Judged afresh by this study's own constraints",
    State.UNKNOWN: "Taken as good results",
}


def read_results(study: Study, source: Any) -> RecordTable:
    return read_table(
        source, wanted=[*study.searched, *study.each, *needed_columns(study)], **known_to(study)
    )


def known_to(study: Study) -> dict[str, Any]:
    """What helps `read_table` with a sheet of this study's designs."""
    labels: dict[str, Collection[Any]] = {name: [value] for name, value in study.fixed.items()}
    labels |= {name: each.values for name, each in study.searched.items() if isinstance(each, Options)}
    labels |= {name: x.tolist() for each in study.catalogues.values() for name, x in each.columns.items()}
    units = {name: column.unit for name, column in study.columns.items()}
    return {"cases": study.operating.names, "labels": labels | study.each, "units": units}


def needed_columns(study: Study) -> list[str]:
    return [column for name in study.needed_outputs for column in study.by_case(name)]


def holds_labels(study: Study, name: str) -> bool:
    return isinstance((_options(study, name) or (study.fixed.get(name),))[0], str)


def _options(study: Study, name: str) -> tuple[Any, ...]:
    variable = study.searched.get(name)
    return variable.values if isinstance(variable, Options) else study.each.get(name, ())


def lacking_results(study: Study, columns: Mapping[str, Any], count: int) -> np.ndarray:
    """The rows in which a result that the study needs is empty."""
    lacking = np.zeros(count, bool)
    for name in (name for name in study.used_results(columns) if name not in study.robust_columns):
        if not study.operating.is_summary(name, columns):
            lacking |= is_empty(columns[name]) & ~study.absent(study.operating.base(name), columns)
    return lacking


def verdict_columns(study: Study, tables: Iterable[RecordTable]) -> set[str]:
    """The results that say pass in some table, so that a fail is a no in all of them."""
    found = ((name, table.find(name)) for table in tables for name in needed_columns(study))
    return {name for name, x in found if x and not x.is_numeric and any(map(is_pass, set(x.text)))}


def sheet_rows(
    study: Study, table: RecordTable, origin: str, verdicts: Collection[str], remarks: Remarks
) -> Rows:
    """A row that is waiting has only the results that are final."""
    notes = remarks.notes
    notes += [note for note in table.notes if note not in table.doubts]
    remarks.warnings += table.doubts
    used: list[TableColumn] = []

    def find(name: str, required: bool) -> TableColumn | None:
        if (column := table.find(name)) is None and required:
            headers = [other.name for other in table.columns]
            raise InputError(f"{table.source}: it has no column '{name}'; {suggestion(name, headers)}")
        used.extend(filter(None, [column]))
        return column

    inputs: Columns = {}
    for name in study.inputs:
        if column := find(name, name in study.searched or name in study.each):
            inputs[name] = input_values(study, name, column, table)
    results: dict[str, TableColumn | None] = {}
    for name in needed_columns(study):
        entries = [column.name for column in table.columns if vector_name(column.name) == name != column.name]
        results |= {entry: find(entry, len(table) > 0) for entry in entries or [name]}
    results |= {name: find(name, False) for name in study.robust_columns}
    errors, unfinished = row_statuses(table, [*used, *filter(None, map(table.find, study.derived))], remarks)
    outputs = {}
    for name, column in results.items():
        if column and name in verdicts:
            outputs[name] = _verdicts(name, column, table, errors, unfinished, remarks)
        elif column:
            outputs[name] = result_values(study, name, column, table, errors, unfinished)
    pending = lacking_results(study, study.fixed | inputs | outputs, len(table))
    pending[unfinished] = True
    for values in outputs.values():
        values[[row for row in unfinished if row not in errors]] = np.nan
    if lacking := [name for name in study.robust_columns if name not in outputs and len(table)]:
        notes.append(f"Its rows are left out, because it has no {lacking[0]} to judge them by.")
    for column in table.columns:
        if column not in used and _is_output(study, column.name):
            outputs[column.name] = _other_output(study, column, table, {*errors, *unfinished})
    for name, values in (inputs | outputs).items():
        if name in study.columns or name in results:
            remark_on_unit(study, name, values, table.find(name), origin, remarks)
    for name in (name for name in study.searched if name not in study.conditions):
        for row in np.flatnonzero(is_empty(inputs[name]))[:1]:
            raise InputError(
                f"{table.source}: {table.places[row]}: {name} is empty; fill it in or remove the row"
            )
    places = np.array([f"{origin}, {place}" for place in table.places], object)
    rows = Rows.of({}, inputs | outputs | {PLACE: places}, len(table)).with_source(Source.IMPORTED)
    rows.failures = {row: Failure(Fault.ERROR, reason) for row, reason in errors.items()}
    rows = rows.with_failure(pending, Failure(Fault.PENDING))
    if count := int(rows.having(Fault.PENDING).sum()):
        notes.append(f"Rows that are still waiting for their results: {count:,}.")
    return rows.take(slice(0)) if lacking else rows


def remark_on_unit(
    study: Study, name: str, values: np.ndarray, column: TableColumn | None, origin: str, remarks: Remarks
) -> None:
    if not column or values.dtype.kind != "f" or np.isnan(values).all():
        return
    if column.unit:
        remarks.warnings += filter(None, [header_doubt(study, name, column.unit)])
    elif doubt := bare_header_doubt(study, name):
        # The DataFrames that tradespace gives are in declared units, and have none in their headers.
        is_settled = origin == UNNAMED or is_stated(study, study.operating.base(name))
        (remarks.notes if is_settled else remarks.warnings).append(doubt)


def row_statuses(
    table: RecordTable, used: list[TableColumn], remarks: Remarks
) -> tuple[dict[int, str], list[int]]:
    """Why each failed row failed, and the rows that are not finished."""
    errors: dict[int, str] = {}
    unfinished: list[int] = []
    reason = table.find("reason")
    for mark, rows in table.marks(used):
        if mark.state is State.FAILED:
            errors |= {row: (reason and reason.text[row]) or mark.why for row in rows}
        unfinished += rows * (mark.state is State.UNFINISHED)
        places = [table.places[row] for row in rows]
        if rows or mark.words:
            which = f"{joined(places, 3)}, where {mark.why}" if rows else f"the rows {mark.why}"
            said = remarks.warnings if mark.state is State.UNKNOWN else remarks.notes
            said.append(f"{_MEANINGS[mark.state]}: {which}.")
    return errors, unfinished


def _is_output(study: Study, name: str) -> bool:
    """A column such as a date or an operator is kept too, unless the model lists its outputs."""
    is_added = name.lower() in (*ADDED_HEADERS, "origin")
    # `suggest` heads its own columns predicted_NAME, and a sheet has nothing but a header to tell them by.
    if study.operating.case_of(name):
        name = study.operating.base(name)
        if name not in study.wiring.differing and (name in study.columns or study.outline):
            return False
    if name in study.derived or is_added or name.lower().startswith(("predicted", "_")):
        return False
    is_share = any(name == chance.share_column for chance in study.chances)
    return is_share or name in study.model.outputs or not study.model.outputs


def input_values(study: Study, name: str, column: TableColumn, table: RecordTable) -> np.ndarray:
    variable, options = study.searched.get(name), _options(study, name)
    is_tied = not (variable or options or name in study.fixed)
    is_text = not column.is_numeric and column.wanted_type is not bool
    if holds_labels(study, name) or (is_tied and is_text):
        spelt = {str(option).casefold(): option for option in options or [study.fixed.get(name)]}
        exact = set(options)
        labels = [text if text in exact else spelt.get(text.casefold(), text or None) for text in column.text]
        return np.array(labels, object)
    numbers = column_numbers(study, name, column, table)
    own = study.columns[name]
    if (
        variable
        and not column.unit
        and own.display != own.unit
        and len(filled := numbers[~np.isnan(numbers)])
    ):
        low, high = min(variable.extremes), max(variable.extremes)
        if not ((filled >= low) & (filled <= high)).any():
            raise InputError(
                f"{table.source}: column '{column.header}' has no unit, and in "
                f"{pretty(own.unit) or 'fractions'} none of its values is within the study's range; put the "
                f"unit in the header, as in {own.header}"
            )
    for option in options:
        numbers[np.isclose(numbers, option, rtol=SAME_VALUE, atol=0)] = option
    return numbers


def _verdicts(
    name: str,
    column: TableColumn,
    table: RecordTable,
    errors: dict[int, str],
    unfinished: list[int],
    remarks: Remarks,
) -> np.ndarray:
    """Beside a pass, any word that is no verdict leaves its test waiting."""
    cells = [*column.text, "pass"]
    errors |= {row: why for row, why in failed_cells(name, cells).items() if row not in errors}
    answers = truths(cells) | {"0": 0, "1": 1}
    if unknown := [
        f"'{text[:40]}' in {table.places[row]}"
        for row, text in enumerate(column.text)
        if not (text in answers or is_missing(text) or says_unfinished(text))
        and row not in errors
        and row not in unfinished
    ]:
        remarks.warnings.append(
            f"{name} is {joined(unknown, 6)}, which is no verdict, so that test counts as not finished. "
            "Write pass or fail, or leave the cell empty."
        )
    return np.array([answers.get(text, np.nan) for text in column.text], float)


def result_values(
    study: Study,
    name: str,
    column: TableColumn,
    table: RecordTable,
    errors: dict[int, str],
    unfinished: list[int],
) -> np.ndarray:
    """A cell that says the test failed makes a failed row. Any other text is refused as a slip."""
    errors |= {row: why for row, why in failed_cells(name, column.text).items() if row not in errors}
    # A robust margin is minus infinity where too many scenarios failed, which is a result.
    is_margin = any(name == chance.margin_column for chance in study.chances)
    endless = [row for row, text in enumerate(column.text) if text.lower() == "-inf"] if is_margin else []
    try:
        numbers = column_numbers(study, name, column, table, {*errors, *unfinished, *endless})
    except InputError as error:
        raise (
            error if column.is_numeric else InputError(f"{error} (for a test that failed, write 'failed')")
        ) from None
    numbers[endless] = -np.inf
    return numbers


def _other_output(study: Study, column: TableColumn, table: RecordTable, excused: set[int]) -> np.ndarray:
    """What a failed test left in a column of numbers does not make it text."""
    words = set() if column.is_numeric else column.rows_with_words
    has_numbers = any(text and row not in words for row, text in enumerate(column.text))
    if words and not (has_numbers and words <= excused):
        return np.array(_with_unit(column), object)
    if column.name in study.columns:
        return column_numbers(study, column.name, column, table, words)
    return np.array(_with_unit(column), object) if column.unit else column.numbers(strict=not words)


def _with_unit(column: TableColumn) -> list[str | None]:
    """The study has no unit for this column, so its figures stay as they were written."""
    bare = [text.replace(".", "").replace(",", "").lstrip("-+").isdigit() for text in column.text]
    return [
        f"{x} {column.unit}".strip() if is_bare else x or None
        for x, is_bare in zip(column.text, bare, strict=True)
    ]


def column_numbers(
    study: Study,
    name: str,
    column: TableColumn,
    table: RecordTable,
    excused: Collection[int] = (),
) -> np.ndarray:
    answers = {} if column.is_numeric else truths(column.text)
    others = (text for row, text in enumerate(column.text) if text not in answers and row not in excused)
    if answers and all(map(is_missing, others)):
        return np.array([answers.get(text, np.nan) for text in column.text], float)
    numbers = np.array(column.numbers(strict=not excused), float)
    for row in np.flatnonzero(np.isnan(numbers)).tolist():
        if row not in excused and not is_missing(column.text[row]):
            raise InputError(
                f"{table.source}: {table.places[row]}: {name} is '{column.text[row]}', not a number"
            )
    with located(f"{table.source}: column '{column.header}'"):
        return from_sheet(study, name, numbers, column.unit)
