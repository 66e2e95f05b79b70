"""A table of results that someone measured or computed, in the study's declared units."""

from collections.abc import Collection
from typing import Any

import numpy as np

from tradespace.errors import InputError, located, suggestion
from tradespace.evaluation.rows import PLACE, Columns, Failure, Fault, Rows, Source, is_empty
from tradespace.names import joined
from tradespace.study.definition import Study
from tradespace.study.inputs.variables import SAME_VALUE, Options
from tradespace.study.inputs.vectors import vector_name
from tradespace.study.units.columns import column_of
from tradespace.tables.records.headers import ADDED_HEADERS
from tradespace.tables.records.numerals import is_missing
from tradespace.tables.records.ratings import truths
from tradespace.tables.records.reader import RecordTable, TableColumn, read_table
from tradespace.tables.records.statuses import State, failed_cells
from tradespace.units import convert, pretty

_MEANINGS = {
    State.FAILED: "Failed",
    State.UNFINISHED: "Not finished",
    State.INFEASIBLE: "Judged afresh by this study's own constraints",
    State.UNKNOWN: "Taken as good results",
}


def read_results(study: Study, source: Any) -> RecordTable:
    labels: dict[str, Collection[Any]] = {name: [value] for name, value in study.fixed.items()}
    labels |= {name: each.values for name, each in study.searched.items() if isinstance(each, Options)}
    labels |= {name: x.tolist() for each in study.catalogues.values() for name, x in each.columns.items()}
    return read_table(
        source,
        wanted=[*study.searched, *study.each, *_needed_columns(study)],
        cases=study.operating.names,
        labels=labels | study.each,
        units={name: column.unit for name, column in study.columns.items()},
    )


def _needed_columns(study: Study) -> list[str]:
    return [column for name in study.needed_outputs for column in study.by_case(name)]


def sheet_rows(study: Study, source: Any, origin: str, notes: list[str]) -> Rows:
    """`notes` is told what was left out or assumed."""
    table = read_results(study, source)
    notes += table.notes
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
            inputs[name] = _input(study, name, column, table, notes)
    results: dict[str, TableColumn | None] = {}
    for name in _needed_columns(study):
        entries = [column.name for column in table.columns if vector_name(column.name) == name != column.name]
        results |= {entry: find(entry, len(table) > 0) for entry in entries or [name]}
    results |= {name: find(name, False) for name in study.robust_columns}
    errors, unfinished = _statuses(table, [*used, *filter(None, map(table.find, study.derived))], notes)
    outputs = {
        name: _result(study, name, column, table, errors, unfinished, notes)
        for name, column in results.items()
        if column
    }
    # A robust margin is minus infinity where too many scenarios failed, which is a result.
    needed = [
        is_empty(values) & ~study.absent(study.operating.base(name), study.fixed | inputs)
        for name, values in outputs.items()
        if name not in study.robust_columns
    ]
    pending = np.asarray(np.array(needed).reshape(len(needed), len(table)).any(axis=0))
    pending[unfinished] = True
    if lacking := [name for name in study.robust_columns if name not in outputs and len(table)]:
        notes.append(f"Its rows are left out, because it has no {lacking[0]} to judge them by.")
    for column in table.columns:
        if column not in used and _is_output(study, column.name):
            outputs[column.name] = _other_output(study, column, table, notes, {*errors, *unfinished})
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


def _statuses(
    table: RecordTable, used: list[TableColumn], notes: list[str]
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
            notes.append(f"{_MEANINGS[mark.state]}: {which}.")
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


def _input(study: Study, name: str, column: TableColumn, table: RecordTable, notes: list[str]) -> np.ndarray:
    variable = study.searched.get(name)
    options = variable.values if isinstance(variable, Options) else study.each.get(name)
    example = (options or (study.fixed.get(name),))[0]
    is_text = not column.is_numeric and column.wanted_type is not bool
    if isinstance(example, str) or (example is None and not variable and is_text):
        spelt = {str(option).casefold(): option for option in options or [example]}
        exact = set(options or ())
        labels = [text if text in exact else spelt.get(text.casefold(), text or None) for text in column.text]
        return np.array(labels, object)
    numbers = _numbers(study, name, column, table, notes)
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
    for option in options or ():
        numbers[np.isclose(numbers, option, rtol=SAME_VALUE, atol=0)] = option
    return numbers


def _result(
    study: Study,
    name: str,
    column: TableColumn,
    table: RecordTable,
    errors: dict[int, str],
    unfinished: list[int],
    notes: list[str],
) -> np.ndarray:
    """A cell that says the test failed makes a failed row. Any other text is refused as a slip."""
    errors |= {row: why for row, why in failed_cells(name, column.text).items() if row not in errors}
    # Beside a pass, any word that is no verdict leaves its test waiting.
    excused = range(len(table)) if "pass" in map(str.casefold, column.text) else {*errors, *unfinished}
    try:
        return _numbers(study, name, column, table, notes, excused)
    except InputError as error:
        raise (
            error if column.is_numeric else InputError(f"{error} (for a test that failed, write 'failed')")
        ) from None


def _other_output(
    study: Study, column: TableColumn, table: RecordTable, notes: list[str], excused: set[int]
) -> np.ndarray:
    """What a failed test left in a column of numbers does not make it text."""
    words = set() if column.is_numeric else column.rows_with_words
    has_numbers = any(text and row not in words for row, text in enumerate(column.text))
    if words and not (has_numbers and words <= excused):
        return np.array(_with_unit(column), object)
    if column.name in study.columns:
        return _numbers(study, column.name, column, table, notes, words)
    return np.array(_with_unit(column), object) if column.unit else column.numbers(strict=not words)


def _with_unit(column: TableColumn) -> list[str | None]:
    """The study has no unit for this column, so its figures stay as they were written."""
    bare = [text.replace(".", "").replace(",", "").lstrip("-+").isdigit() for text in column.text]
    return [
        f"{x} {column.unit}".strip() if is_bare else x or None
        for x, is_bare in zip(column.text, bare, strict=True)
    ]


def _numbers(
    study: Study,
    name: str,
    column: TableColumn,
    table: RecordTable,
    notes: list[str],
    excused: Collection[int] = (),
) -> np.ndarray:
    answers = {} if column.is_numeric else truths(column.text)
    others = (text for row, text in enumerate(column.text) if text not in answers and row not in excused)
    if answers and all(map(is_missing, others)):
        return np.array([answers.get(text, np.nan) for text in column.text], float)
    numbers = np.array(column.numbers(strict=not excused), float)
    for row in np.flatnonzero(np.isnan(numbers)).tolist():
        if row not in excused and any(map(str.isdigit, column.text[row])):
            raise InputError(
                f"{table.source}: {table.places[row]}: {name} is '{column.text[row]}', not a number"
            )
    own = column_of(study.columns, name)
    unit = own.unit
    if unit and not column.unit and own.display != unit and len(table):
        notes.append(f"{name} has no unit in its header, and was read in {pretty(unit)}.")
    if not column.unit or (not unit and not study.model.callable and column.unit != "%"):
        return numbers
    with located(f"{table.source}: column '{column.header}'"):
        try:
            return np.array(convert(numbers, column.unit, unit, own.difference), float)
        except InputError:
            if unit or any(x.model.declares_units for x in study.parts):
                raise
            raise InputError(
                f"it is in {column.unit}, but the study has no unit for {name}; give the unit that the model "
                f'uses under [model_units], as in {name} = "{column.unit}"'
            ) from None
