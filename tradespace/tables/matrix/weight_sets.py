"""A sheet of several people's weights, with a row or a column for each of them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tradespace.errors import InputError
from tradespace.names import joined
from tradespace.tables.formats.detection import open_grid
from tradespace.tables.records.extra_rows import drop_unread
from tradespace.tables.records.headers import columns_called, keys_of, spellings, tidy
from tradespace.tables.records.numerals import NumberReader, is_missing, read_cell
from tradespace.tables.records.summaries import drop_summaries, is_summary_word
from tradespace.tables.remedies import NO_OPTIONS, reading_for
from tradespace.tables.writing import unguarded

from .labels import label_column
from .orientation import upright


@reading_for(NO_OPTIONS)
def read_weight_sets(path: Path, criteria: Sequence[str]) -> tuple[dict[str, dict[str, Any]], list[str]]:
    """Each person's weights by name, without the cells left empty, and notes on what was left out."""
    keys = keys_of(criteria)
    sheet = upright(open_grid(path, keys), keys, {})
    if not sheet.rows or len(sheet.headers) < 2:
        raise InputError("expected a row for each stakeholder: a name, then a column for each criterion")
    names = {sheet.column(name): name for name in criteria if columns_called(name, sheet.headers)}
    if sheet.named_by is None:
        sheet.named_by = label_column(sheet.headers, sheet.reader().columns, names) or 0
    drop_unread(sheet)
    if sheet.across == "row":
        remarks = [row for row in sheet.rows if not sheet.has_values(row, list(names))]
        sheet.leave_out(remarks, "no weights")
    drop_summaries(sheet, list(names), doubts=False)
    unused = []
    for column, header in enumerate(sheet.headers):
        if header and column > sheet.named_by and column not in names:
            # Any other column of numbers may be a misspelt criterion, which must not pass in silence.
            if column in sheet.numeric and not is_summary_word(spellings(header)[-1]):
                names[column] = spellings(header)[-1]
            else:
                unused.append(f"'{header}'")
    if not names:
        raise InputError(f"no {sheet.across} is called after a criterion; they are {joined(criteria)}")
    if unused:
        sheet.notes.append(
            f"Left out the {sheet.across}{'s' * (len(unused) > 1)} {joined(unused)}: no weights."
        )
    reader = sheet.reader()
    weights = {name: _entries(reader, column, sheet.headers[column]) for column, name in names.items()}
    sets: dict[str, dict[str, Any]] = {}
    for row, (number, cells) in enumerate(sheet.rows):
        if not (person := unguarded(tidy(cells[sheet.named_by]))) or person in sets:
            raise InputError(f"{sheet.place(number)}: each stakeholder needs a name of their own")
        sets[person] = {name: each[row] for name, each in weights.items() if each[row] is not None}
    # Percentages alone are weights. Beside an amount such as 20 kg, they are amounts too.
    for entries in sets.values():
        if all(not isinstance(each, str) or each.endswith("%") for each in entries.values()):
            entries.update({name: float(str(each).rstrip("%")) for name, each in entries.items()})
    return sets, sheet.notes


def _entries(reader: NumberReader, column: int, header: str) -> list[float | str | None]:
    """A weight is a number, an amount of equal worth is text with its unit, and an empty cell is None."""
    cells = reader.columns[column]
    if len({bool(reading.unit) for reading in map(read_cell, cells) if reading}) > 1:
        # Some people give amounts and others weights, so the two are read apart.
        parts = [
            [cell if bool((each := read_cell(cell)) and each.unit) == has_unit else "" for cell in cells]
            for has_unit in (True, False)
        ]
        amounts, weights = (_entries(replace(reader, columns=parts), index, header) for index in (0, 1))
        return [amount or weight for amount, weight in zip(amounts, weights, strict=True)]
    values, unit = reader.read(column, header, "", is_missing)
    return [None if np.isnan(each) else f"{each!r} {unit}" if unit else each for each in values.tolist()]
