"""Resolving `[inputs]`: each entry becomes fixed, searched, stepped through, uncertain, fitted or tied."""

import math
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from tradespace.errors import InputError, located, suggestion, unknown
from tradespace.models.definition import Choice, Input, PlainInput, Value
from tradespace.models.protocol import Model
from tradespace.study.schema import MAX_CASES, MAX_INPUTS, InputTable, parse
from tradespace.study.units.bare_numbers import bare_number_doubt, first_unit
from tradespace.study.units.declarations import RESERVED_NAMES, Declarations, takes
from tradespace.study.units.undeclared import as_meant, is_counted, reading, unit_doubt, written_unit

from .catalogue import Catalogue, read_catalogue
from .catalogue_columns import declare_catalogue
from .values import (
    read_distribution,
    read_fit,
    read_range,
    read_value,
    read_values,
    whole_range_doubt,
    with_unit,
)
from .variables import DISTRIBUTIONS, Distribution, Options, Range, Variable
from .vectors import entry_name

_CATALOGUE_KEYS = {"catalogue", "sheet", "decimal", "keep", "types"}
_KEYS_OF_KIND = {
    "formula": {"integer", "size", "when"},
    "range": {"scale", "step", "integer", "size", "when", "per_case"},
    "fit": {"value", "scale", "size", "when"},
    "choices": {"labels", *_CATALOGUE_KEYS, "size", "when", "per_case"},
    "each": {"labels", *_CATALOGUE_KEYS},
    **{kind: {"value", "size", "when", "per_case"} for kind in DISTRIBUTIONS},
    "value": {"labels", *_CATALOGUE_KEYS, "size", "when"},
}


def declared_inputs(model: Model, named: Sequence[str]) -> dict[str, Input | Choice]:
    """The model's inputs, with any further ones in `named` that it accepts."""
    declared = dict(model.inputs)
    for name in named:
        if name not in declared:
            if not takes(model, name):
                raise unknown("input", name, declared)
            declared[name] = PlainInput()
    for name in declared:
        _check_name(name)
    return declared


def _check_name(name: str) -> None:
    if name in RESERVED_NAMES or name.startswith("_"):
        raise InputError(f"an input cannot be named '{name}', which the table keeps for itself; rename it")


def read_catalogues(entries: Mapping[str, Any], folder: Path) -> dict[str, Catalogue]:
    catalogues = {}
    for name, entry in entries.items():
        with located(f"inputs.{name}"):
            if (table := _parsed(entry)).catalogue is not None:
                catalogues[name] = read_catalogue(name, table, folder)
            elif stray := sorted(table.model_fields_set & _CATALOGUE_KEYS - {"catalogue", "sheet"}):
                raise InputError(f"'{stray[0]}' goes only with 'catalogue'; remove it")
    return catalogues


class Inputs:
    def __init__(
        self,
        known: Declarations,
        entries: Mapping[str, Any],
        mentioned: Collection[str],
        catalogues: dict[str, Catalogue],
        by_case: Mapping[str, list[Any]],
    ) -> None:
        """`mentioned` are the names in formulas, conditions and bounds. Only those need not be the model's.

        `by_case` has the values that the operating cases give.
        """
        self._known, self._model, self.catalogues = known, known.model, catalogues
        #: Each input, and the columns that hold it.
        self.columns: dict[str, tuple[str, ...]] = {}
        #: These five are by column.
        self.fixed: dict[str, Value] = {}
        self.searched: dict[str, Variable] = {}
        self.each: dict[str, tuple[Value, ...]] = {}
        self.uncertain: dict[str, Distribution] = {}
        #: The bounds of those that are fitted. Until they have been, they are uncertain over all of that.
        self.unknowns: dict[str, Range] = {}
        self.tables: dict[str, InputTable] = {}
        #: Each entry as a study file would hold it, in declared units.
        self.resolved: dict[str, Any] = {}
        self.resolved_by_case: dict[str, list[Any]] = {name: [] for name in by_case}
        #: The inputs that have a column for each operating case.
        self.per_case: set[str] = set()

        for name in by_case.keys() & entries.keys():
            raise InputError(f"inputs.{name}: the operating cases give it too; remove one or the other")
        entries = {**self._model.study_defaults.get("inputs", {}), **entries}
        entries = {name: entry for name, entry in entries.items() if name not in by_case}
        for name, entry in entries.items():
            with located(f"inputs.{name}"):
                self.tables[name] = _parsed(entry)
        supplied = {column: name for name, parts in self.catalogues.items() for column in parts.columns}
        own = {*mentioned, *self.catalogues} - self._model.outputs.keys()
        for place, names in (("inputs", entries), ("operating_cases", by_case)):
            with located(place):
                for name in supplied.keys() & names.keys():
                    raise InputError(
                        f"{name} comes from the catalogue of {supplied[name]}; remove its own entry"
                    )
                declared_inputs(self._model, [name for name in names if name not in own])
                list(map(_check_name, names))
        for name in {**self._model.inputs, **entries, **by_case}:
            with located(f"operating_cases: {name}" if name in by_case else f"inputs.{name}"):
                if name in by_case:
                    self._add_by_case(name, by_case[name])
                elif name not in supplied:
                    self._add(name, mentioned)
        # A system's models may well keep more than that at their defaults.
        counted = (x for name, x in self.columns.items() if name in entries or name in supplied)
        if (count := sum(map(len, counted))) > MAX_INPUTS:
            raise InputError(f"inputs: they make {count:,} columns; the limit is {MAX_INPUTS:,}")
        if (cases := math.prod(map(len, self.each.values()))) > MAX_CASES:
            raise InputError(f"inputs: `each` makes {cases:,} combinations; the limit is {MAX_CASES:,}")

    def is_vector(self, name: str) -> bool:
        return self.columns.get(name, (name,)) != (name,) and name not in self.per_case

    def spread(self, name: str) -> None:
        """Give it a column for each operating case."""
        if not self._known.operating:
            raise InputError("per_case needs operating cases; add them, as in [operating_cases.NAME]")
        if self.is_vector(name) or name in self.catalogues:
            raise InputError(
                "a vector or a catalogue cannot differ between operating cases; use single inputs"
            )
        self.columns[name] = self._known.operating.entries(name)
        self.per_case.add(name)

    def _add_by_case(self, name: str, values: list[Any]) -> None:
        """A label is written { labels = ["316 L"] } where it could be taken for a quantity."""
        tables = [_parsed(value) for value in values]
        if any(table.model_fields_set not in ({"value"}, {"labels"}) for table in tables):
            raise InputError("a case gives one value; to search it in each, use per_case under [inputs]")
        given = [table.labels[0] if isinstance(table.labels, list) else table.value for table in tables]
        labels = any(table.labels for table in tables)
        self.spread(name)
        read = self._read(
            name, self._known.input(name), "value", InputTable(value=given, labels=labels or None)
        )
        self.resolved_by_case[name] = [{"labels": [x]} if labels else x for x in read["value"]]

    def _add(self, name: str, mentioned: Collection[str]) -> None:
        declared = self._known.input(name)
        if name not in self.tables:
            self._check_not_a_part_column(name, declared)
            self.tables[name] = _parsed(_default_entry(declared))
        table = self.tables[name]
        listed = {"choices": table.labels} if isinstance(table.labels, list) else {}
        if listed and len(listed["choices"]) == 1:
            listed = {"value": listed["choices"][0]}
        table = table.model_copy(update=listed)
        kind = next((kind for kind in _KEYS_OF_KIND if getattr(table, kind) is not None), None)
        if kind is None and name not in self.catalogues:
            raise InputError("give it a value, a range, choices or each")
        kind = kind or "choices"
        for key in (
            self.tables[name].model_fields_set - _KEYS_OF_KIND[kind] - ({kind, "inactive"} - listed.keys())
        ):
            raise InputError(f"'{key}' does not go with '{'labels' if listed else kind}'; remove one of them")
        size = table.size or (
            len(table.value) if kind in ("value", "fit") and isinstance(table.value, list) else None
        )
        self.columns[name] = tuple(entry_name(name, i) for i in range(size)) if size else (name,)
        extras: dict[str, Any] = {"size": size, "labels": bool(table.labels), "per_case": table.per_case}
        if table.per_case:
            self.spread(name)
        if kind == "formula":
            self._known.add_input(name, declared)
            resolved: dict[str, Any] = {"formula": table.formula} | (
                {"integer": True} if table.integer else {}
            )
        elif name in self.catalogues:
            if size:
                raise InputError("a catalogue cannot have a size; give each part an input of its own")
            parts = declare_catalogue(
                self._known, name, self.catalogues[name], getattr(table, kind), mentioned
            )
            self.columns |= {column: (column,) for column in self.catalogues[name].columns}
            whole = kind == "choices" and table.choices is None
            choice = Choice(parts, declared.description)
            resolved = self._read(
                name, choice, kind, table.model_copy(update={"choices": parts} if whole else {})
            )
            resolved = {"catalogue": self.catalogues[name].resolved()} | ({} if whole else resolved)
        else:
            resolved = self._read(name, declared, kind, table)
        resolved |= {key: value for key, value in extras.items() if value}
        self.resolved[name] = (
            resolved["value"] if list(resolved) == ["value"] and not table.when else resolved
        )

    def _check_not_a_part_column(self, name: str, declared: Input | Choice) -> None:
        """A parameter such as motor_torque is meant to come from the catalogue, even if it has a default."""
        for owner, catalogue in self.catalogues.items():
            if name.startswith(f"{owner}_"):
                said = f"the catalogue of {owner} has no such column; {suggestion(name, catalogue.columns)}"
                if declared.default is None:
                    raise InputError(said)
                self._known.notes.warn(name, f"it keeps its default, because {said}")

    def _read(self, name: str, declared: Input | Choice, kind: str, table: InputTable) -> dict[str, Any]:
        numeric = kind in ("range", "fit", *DISTRIBUTIONS)
        typed = given = _as_list(getattr(table, kind))
        assumed = self._known.is_assumed(name) and isinstance(declared, PlainInput)
        if table.labels and declared.__class__ is not Choice and (declared.unit or not assumed):  # type: ignore[union-attr]
            raise InputError("it is a number to the model, so it cannot have labels")
        if assumed and not table.labels and declared.default not in typed:
            table = table.model_copy(
                update={key: as_meant(name, getattr(table, key)) for key in (kind, "value", "step")}
            )
            given = _as_list(getattr(table, kind))
        declared = declared if table.labels else with_unit(declared, given, numeric)
        self._known.add_input(name, declared, labels=False)
        columns, numbers = self.columns[name], tuple[Any, ...]()
        if numeric and isinstance(declared, Choice):
            raise InputError(
                f"it is a choice, so it has no {kind}; write {{ choices = {list(declared.options)} }}"
            )
        if isinstance(declared, Input) and kind == "range":
            self._known.notes.warn(name, whole_range_doubt(declared, table))
            found = read_range(declared, table)
            self.searched |= dict.fromkeys(columns, found)
            numbers = found.extremes
            extras = {"scale": found.log and "log", "step": found.step, "integer": found.integer}
            resolved: dict[str, Any] = {"range": list(numbers)} | {
                key: value for key, value in extras.items() if value
            }
        elif isinstance(declared, Input) and kind == "fit":
            bounds, starts = read_fit(declared, table, len(columns))
            self.unknowns |= dict.fromkeys(columns, bounds)
            self.uncertain |= dict.fromkeys(columns, Distribution("uniform", (bounds.low, bounds.high)))
            self.fixed |= dict(zip(columns, starts, strict=True))
            numbers = bounds.extremes
            resolved = {"fit": list(numbers), "value": starts if self.is_vector(name) else starts[0]}
            resolved |= {"scale": "log"} if bounds.log else {}
        elif isinstance(declared, Input) and numeric:
            spread = read_distribution(declared, kind, given)
            nominal = spread.centre if table.value is None else read_value(declared, table.value)
            self.uncertain |= dict.fromkeys(columns, spread)
            self.fixed |= dict.fromkeys(columns, nominal)
            numbers = spread.parameters
            resolved = {"value": nominal, kind: list(numbers)}
        else:
            numbers = read_values(declared, given)
            resolved = self._list(name, kind, numbers, isinstance(getattr(table, kind), list))
            self._known.add_input(name, declared, labels=isinstance(numbers[0], str))
        if assumed and not table.labels:
            self._note(name, declared, typed, numbers, kind)
        if isinstance(declared, Input) and not isinstance(numbers[0], str):
            self._doubt_each(name, declared, table, kind)
        return resolved

    def _doubt_each(self, name: str, declared: Input, table: InputTable, kind: str) -> None:
        """Where one of an entry's values has a unit, the others may well be in it too."""
        known, given = self._known, _as_list(getattr(table, kind))
        values = [(x, (kind, place) == ("normal", 1)) for place, x in enumerate(given)]
        values += [(table.step, True), *((x, False) for x in _as_list(table.value) if kind != "value")]
        unit = first_unit(value for value, _ in values)
        known.note_written(name, (value for value, is_step in values if not is_step))
        for value, is_step in values:
            known.notes.warn(name, bare_number_doubt("the number", value, unit, declared, is_step))
            if not (is_step or known.is_assumed(name)):
                known.meant(name, value)

    def _list(self, name: str, kind: str, values: tuple[Value, ...], listed: bool) -> dict[str, Any]:
        columns = self.columns[name]
        if kind == "value":
            if listed and len(values) != len(columns):
                raise InputError(f"it lists {len(values)} values, but its size is {len(columns)}")
            self.fixed |= dict(zip(columns, values if listed else values * len(columns), strict=True))
            return {kind: list(values) if listed else values[0]}
        if len(set(values)) < len(values):
            raise InputError(f"{kind} lists a value twice; remove the repeat")
        if kind == "each":
            self.each[name] = values
        else:
            options = Options(values if isinstance(values[0], str) else tuple(sorted(values)))
            self.searched |= dict.fromkeys(columns, options)
        return {kind: list(values)}

    def _note(self, name: str, declared: Any, typed: list[Any], numbers: Sequence[Any], kind: str) -> None:
        notes = self._known.notes
        if declared.display:
            notes.warn(name, unit_doubt(name, typed, listed=kind in ("value", "choices", "each")))
            if shown := reading(
                typed, numbers, declared.unit, " to " if kind in ("range", "uniform", "fit") else ", "
            ):
                verb = "reaches the model" if self._model.callable else "is held"
                notes.tell(name, f"{shown[0]} {verb} as {shown[1]}.")
        elif is_counted(written_unit(typed[0])) and declared.default not in typed:
            said = f'"{typed[0]}" is read as a label, not a length. To say so, write {{ labels = [...] }}.'
            notes.warn(name, said)


def _as_list(given: Any) -> list[Any]:
    return given if isinstance(given, list) else [given]


def _parsed(entry: Any) -> InputTable:
    if isinstance(entry, list):
        raise InputError("a list needs a key: { range = [...] }, { choices = [...] } or { each = [...] }")
    return parse(InputTable, dict(entry) if isinstance(entry, Mapping) else {"value": entry})


def _default_entry(declared: Input | Choice) -> Any:
    if declared.default is None:
        raise InputError("it has no default; give it a value, a range or choices under [inputs]")
    if isinstance(declared, Input) and declared.uniform:
        return {"value": declared.default, "uniform": list(declared.uniform)}
    return declared.default
