"""A study's two states: `[fit]` names the tests to fit its inputs to, and `[fitted]` holds what came of that.

A run's own copy of its study is in the second state, so it needs neither the tests nor another fit.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tradespace.errors import InputError, located, unknown
from tradespace.files import from_here
from tradespace.models.definition import Choice, Input
from tradespace.models.protocol import Model
from tradespace.tables.remedies import TESTS

from .inputs.entries import Inputs
from .inputs.fitted import Fitted, Joint
from .inputs.vectors import entry_names
from .schema import MAX_UNKNOWNS, FitTable, FittedTable, StudyFile
from .system.members import Member
from .units.undeclared import written_unit

if TYPE_CHECKING:
    from tradespace.tables.records.reader import RecordTable

#: The table of a resolved study that has the fit's result.
FITTED = "fitted"
#: Correlations that were typed with a few digits may be this far from a possible set.
_ROUNDING = 1e-3


def check_fit(file: StudyFile, inputs: Inputs, model: Model) -> None:
    names = list(inputs.unknowns)
    if file.fit and file.fitted:
        raise InputError("fitted: it holds an earlier fit's result; remove it to fit again, or remove [fit]")
    if names and not (file.fit or file.fitted):
        raise InputError(f'inputs.{names[0]}: name the tests to fit it to, as in [fit] data = "tests.csv"')
    if (file.fit or file.fitted) and not names:
        table = "fit" if file.fit else FITTED
        raise InputError(f"{table}: no input is to be fitted; give one its bounds, as in {{ fit = [0, 1] }}")
    if file.fit and not model.callable:
        raise InputError('fit: the study has no model to fit; name one, as in problem = "model.py:name"')
    if len(names) > MAX_UNKNOWNS:
        raise InputError(f"inputs: {len(names):,} are to be fitted; the limit is {MAX_UNKNOWNS}")


def read_fitted(table: FittedTable, inputs: Inputs) -> dict[str, Fitted]:
    names = list(inputs.unknowns)
    named = [*table.errors, *table.correlations, *(x for own in table.correlations.values() for x in own)]
    with located(FITTED):
        for name in (name for name in named if name not in names):
            raise unknown("fitted input", name, names)
        for name in (name for name in names if name not in table.errors):
            raise InputError(f"errors has none for {name}")
        correlations = np.eye(len(names))
        for first, own in table.correlations.items():
            for second, value in own.items():
                pair = names.index(first), names.index(second)
                correlations[pair] = correlations[pair[::-1]] = value
        if np.linalg.eigvalsh(correlations)[0] < -_ROUNDING or (correlations.diagonal() != 1).any():
            raise InputError("its correlations contradict each other; fit again")
    values, errors = (np.array([own[name] for name in names], float) for own in (inputs.fixed, table.errors))
    joint = Joint(inputs.unknowns, values, errors, correlations)
    return {name: Fitted(joint, position) for position, name in enumerate(names)}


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
