"""Opening a fit's sheet, and entries for the inputs that only its tests give."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tradespace.errors import InputError, located
from tradespace.files import from_here
from tradespace.models.definition import Choice, Input
from tradespace.models.protocol import Model
from tradespace.tables.remedies import TESTS

from .inputs.vectors import entry_names
from .schema import FitTable, StudyFile
from .system.members import Member
from .units.undeclared import written_unit

if TYPE_CHECKING:
    from tradespace.tables.records.reader import RecordTable


def read_tests(table: FitTable, folder: Path, wanted: Sequence[str], **known: Any) -> RecordTable:
    """`known` is what `read_table` takes of a study: its cases, labels and units."""
    from tradespace.tables.records.reader import read_table

    if not isinstance(table.data, str) and not hasattr(table.data, "columns"):
        raise InputError(f'fit.data: it is the path of a table, such as "tests.csv", not {table.data!r:.60}')
    source = from_here(folder.absolute() / table.data) if isinstance(table.data, str) else table.data
    options: Any = table.model_dump(include={"sheet", "decimal"}, exclude_none=True)
    with located("fit.data"):
        return read_table(source, wanted=wanted, caller=TESTS, options=options, **known)


def stand_ins(
    file: StudyFile, folder: Path, models: Sequence[Model], members: Sequence[Member], given: Collection[str]
) -> dict[str, Any]:
    """Entries for the models' inputs that only the tests set. `given` are those that the study sets."""
    assert file.fit
    taken = {*given, *file.derived, *(x for member in members for x in member.outputs)}
    taken |= {x for model in models for x in (*model.outputs, *model.study_defaults.get("inputs", ()))}
    free: dict[str, Input | Choice | None] = {}
    for member in members:
        own = (x for x in member.parameters if x not in member.table.inputs and member.full(x) not in given)
        free |= {x: member.socket(x).declared for x in own if not getattr(free.get(x), "unit", "")}
    if not members:
        free = dict.fromkeys(models[0].optional) | dict(models[0].inputs)
    if not (free := {name: declared for name, declared in free.items() if name not in taken}):
        return {}
    table = read_tests(file.fit, folder, [*free, *given])
    found = {}
    for name, declared in free.items():
        held, entries = (
            file.fit.inputs.get(name),
            entry_names(name, [column.name for column in table.columns]),
        )
        size = len(held) if isinstance(held, list) else len(entries) * (entries != [name])
        first = held[0] if held and isinstance(held, list) else held
        if (sample := _sample(table, entries[0] if entries else name, first)) is not None:
            found[name] = _stand_in(declared, sample) | ({"size": size} if size else {})
    return found


def _sample(table: RecordTable, name: str, held: Any) -> Any:
    """A value of the type that the tests give it. None if they do not."""
    from tradespace.tables.records.ratings import truths

    if held is not None:
        return held if isinstance(held, int | str) and not written_unit(held) else 1.0
    if not (column := table.find(name)):
        return None
    filled = [text for text in column.text if text]
    if 2 * len(column.rows_with_words) <= len(filled):
        return 1 if not column.unit and all(text.lstrip("-").isdigit() for text in filled) else 1.0
    return True if truths(filled).keys() >= set(filled) else filled[0]


def _stand_in(declared: Input | Choice | None, sample: Any) -> dict[str, Any]:
    if isinstance(declared, Choice):
        return {"value": declared.options[0]}
    if declared and declared.unit:
        return {"value": f"1 {declared.unit}"}
    value = sample if declared is None or declared.default is None else declared.default
    return {"labels": [value]} if isinstance(value, str) else {"value": value}
