"""Resolving `when`: the condition under which each input is active, and its value when it is not."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from tradespace.errors import InputError, located, unknown
from tradespace.models.definition import Choice, Input, Value
from tradespace.study.formulas.formula import Formula
from tradespace.study.formulas.wiring import in_order
from tradespace.study.schema import MAX_CHOICES
from tradespace.study.units.declarations import Declarations

from .conditions import Condition, Span, Wanted, among
from .entries import Inputs
from .ingredients import ingredients
from .values import read_value
from .variables import Range, every_value
from .vectors import vector_name


def resolve_conditions(
    known: Declarations, inputs: Inputs, formulas: Mapping[str, Formula], equalities: Iterable[str]
) -> tuple[dict[str, Condition], dict[str, Value]]:
    """By column: its condition, with those of the inputs that decide it, and its idle value."""
    own = {}
    for name, table in inputs.tables.items():
        with located(f"inputs.{name}.when"):
            if table.when:
                own[name], inputs.resolved[name]["when"] = read_condition(known, inputs, name, table.when)
    whole: dict[str, Condition] = {}
    for name in in_order(
        {name: [parent for parent, _ in pairs] for name, pairs in own.items()}, "conditions"
    ):
        pairs = (each for pair in own[name] for each in (*whole.get(pair[0], ()), pair))
        whole[name] = tuple(dict.fromkeys(pairs))
    conditions: dict[str, Condition] = {}
    idle: dict[str, Value] = {}
    mixed = ingredients(inputs, formulas, equalities) if whole else {}
    for name, condition in whole.items():
        members = (name, *(inputs.catalogues[name].columns if name in inputs.catalogues else ()))
        usual = {x: _idle(known, inputs, formulas.get(y), y, x) for y in members for x in inputs.columns[y]}
        given = inputs.tables[name].inactive
        if given is None and name in mixed and any(value != 0 for value in usual.values()):
            known.notes.tell(name, f"it is a part of {mixed[name]}, so it is 0 where it is inactive.")
            given = 0
        if given is not None:
            with located(f"inputs.{name}.inactive"):
                inputs.resolved[name]["inactive"] = value = _stated_idle(known, inputs, name, given)
            usual |= {x: _typed_like(own, value) for x, own in usual.items() if _is_alike(own, value)}
        conditions |= dict.fromkeys(usual, condition)
        idle |= {column: value for column, value in usual.items() if value is not None}
    return conditions, idle


def _stated_idle(known: Declarations, inputs: Inputs, name: str, given: Any) -> Value:
    if name in inputs.catalogues:
        if given != 0:
            raise InputError("for a catalogue it can only be 0, which makes each of its numbers 0")
        return 0
    declared = known.find(name)
    if isinstance(declared, Choice):
        return read_value(declared, given)
    if name in known.labels:
        if not isinstance(given, str):
            raise InputError(f"expected a label, as its other values are, not {given!r:.60}")
        return given
    if isinstance(given, bool):
        return given
    return read_value(Input(declared.unit, difference=declared.difference), known.meant(name, given))


def _is_alike(usual: Value | None, value: Value) -> bool:
    return usual is None or isinstance(usual, str) == isinstance(value, str)


def _typed_like(sample: Value | None, value: Value) -> Value:
    return type(sample)(value) if sample is not None and type(sample)(value) == value else value


def possible_values(inputs: Inputs, name: str) -> tuple[Value, ...] | None:
    """All that a column can hold, or None where they cannot be listed."""
    if name in inputs.searched:
        variable = inputs.searched[name]
        if not 0 < variable.levels <= MAX_CHOICES:
            return None
        return tuple(every_value(variable).tolist())
    for catalogue in inputs.catalogues.values():
        if name in catalogue.columns:
            return tuple(dict.fromkeys(catalogue.columns[name].tolist()))
    return (
        (inputs.fixed[name],)
        if name in inputs.fixed and name not in inputs.uncertain
        else inputs.each.get(name)
    )


def read_condition(
    known: Declarations, inputs: Inputs, name: str, when: Mapping[str, Any]
) -> tuple[Condition, dict[str, Any]]:
    """Also as a study file would hold it. `name` is what it is the condition of."""
    condition, resolved = [], {}
    for parent, wanted in when.items():
        if vector_name(parent) not in inputs.columns:
            raise unknown("input", parent, inputs.columns)
        if parent in inputs.per_case:
            raise InputError(f"{parent} differs between operating cases, and `when` is for the whole design")
        if (values := possible_values(inputs, parent)) is None:
            raise InputError(f"{parent} must have a list of values: choices, each, whole numbers or steps")
        matching, resolved[parent] = _matching(known, parent, wanted, values)
        if not among(np.array(values, object), matching).any() and len(values) > 1:
            known.notes.warn(
                name, f"it is never active, because {parent} takes none of the values under `when`."
            )
        for owner, catalogue in inputs.catalogues.items():
            if parent in catalogue.columns:
                parts = np.array(catalogue.parts)[among(catalogue.columns[parent], matching)]
                parent, matching = owner, tuple(parts.tolist())
        condition.append((parent, matching))
    return tuple(condition), resolved


def _matching(known: Declarations, parent: str, wanted: Any, values: tuple[Value, ...]) -> tuple[Wanted, Any]:
    declared, labels = known.find(parent), isinstance(values[0], str)

    def read(value: Any) -> Any:
        if isinstance(declared, Choice):
            return read_value(declared, value)
        if labels and len(values) > 1:
            return read_value(Choice(values), value)
        if labels or isinstance(value, bool):
            return value
        return read_value(Input(declared.unit, difference=declared.difference), known.meant(parent, value))

    if isinstance(wanted, Mapping):
        if labels or not wanted or set(wanted) - {"min", "max"}:
            raise InputError(
                f"{parent} takes a value, a list of values, or for a number {{ min = ..., max = ... }}"
            )
        ends = {side: read(end) for side, end in wanted.items()}
        return Span(**ends), ends
    listed = [read(value) for value in (wanted if isinstance(wanted, list) else [wanted])]
    return tuple(listed), listed


def _idle(
    known: Declarations, inputs: Inputs, formula: Formula | None, name: str, column: str
) -> Value | None:
    """Its default, or else its lowest value, of the same type as its other values."""
    default = known.input(name).default
    if formula:
        is_label = formula.term.labels is not None
        sample: Any = "" if is_label else 0 if formula.integer else 0.0
        if default is None or isinstance(default, str) != is_label:
            return None
    else:
        variable = inputs.searched.get(column) or inputs.unknowns.get(column)
        values: Collection[Any] = (
            (inputs.fixed[column],)
            if column in inputs.fixed and not variable
            else variable.decode(np.zeros(1)).tolist()
            if isinstance(variable, Range)
            else [value for value in possible_values(inputs, column) or () if value == value]
        )
        sample = next(iter(values), 0.0)
        sample = sample if isinstance(sample, str) else min(values, default=0.0)
    if default is None or isinstance(default, str) != isinstance(sample, str) or name in inputs.catalogues:
        return sample
    return _typed_like(sample, default)
