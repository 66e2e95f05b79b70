"""One design of a study, from a few named values."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tradespace.errors import InputError, located, unknown
from tradespace.models.definition import Choice, Value
from tradespace.units import is_difference

from .definition import Study
from .inputs.baselines import is_used
from .inputs.values import read_value
from .inputs.variables import Options, Range
from .inputs.vectors import entry_names
from .units.columns import column_of
from .units.kinds import Kind
from .units.undeclared import as_meant, written_unit


@dataclass
class OneDesign:
    each: dict[str, Value] = field(default_factory=dict)
    #: For every searched input, and for each fixed one that was named.
    values: dict[str, Value] = field(default_factory=dict)
    #: Where each value came from.
    origins: dict[str, str] = field(default_factory=dict)
    #: For each input that was named, what to know of its value. Mostly that is nothing.
    given: dict[str, str] = field(default_factory=dict)

    def arguments(self, study: Study) -> dict[str, Any]:
        """What a lone model is given."""
        constants = (
            study.fixed | self.each | {k: v for k, v in self.values.items() if k not in study.searched}
        )
        columns = study.complete(
            constants, {name: np.array([self.values[name]]) for name in study.searched}, 1
        )
        row = constants | {name: column.item() for name, column in columns.items()}
        return {
            name: row[name] if name in row else [row[entry] for entry in entry_names(name, row)]
            for name in study.parts[0].arguments
        }


def one_design(study: Study, given: Mapping[str, Any]) -> OneDesign:
    """An input that is not given takes the first baseline's value, or else the middle of its range."""
    design = OneDesign()
    for name, values in study.each.items():
        design.each[name], design.origins[name] = values[0], "the first of its values"
    label, baseline = _first_baseline(study)
    for name, variable in study.searched.items():
        if name in baseline:
            design.values[name], design.origins[name] = baseline[name], f"from the baseline '{label}'"
        elif isinstance(variable, Options) and isinstance(variable.values[0], str):
            design.values[name], design.origins[name] = variable.values[0], "the first of its choices"
        else:
            design.values[name] = variable.decode(np.array([0.5])).item()
            design.origins[name] = (
                f"the middle of its {'range' if isinstance(variable, Range) else 'choices'}"
            )
    settable = dict.fromkeys([*study.searched, *study.each, *study.fixed])
    for name, value in given.items():
        columns = study.operating.columns_of(name, settable)
        if not columns and study.operating.columns_of(name, dict.fromkeys(study.inputs)):
            raise InputError(f"{name} follows from other inputs; set those instead")
        if not columns:
            raise unknown("input", name, settable)
        entries = value if isinstance(value, list) else [value] * len(columns)
        if len(entries) != len(columns):
            several = f", or a list of {len(columns)}" if len(columns) > 1 else ""
            raise InputError(f"{name}: give one value{several}")
        for column, entry in zip(columns, entries, strict=True):
            with located(column):
                read = (design.each if column in study.each else design.values)[column] = read_given(
                    study, column, entry
                )
            remark = design.given[column] = _remark(study, column, entry, read)
            design.origins[column] = f"as given, {remark}" if remark else "as given"
    return design


def _remark(study: Study, name: str, typed: Any, value: Value) -> str:
    if column_of(study.columns, name).kind is Kind.KELVIN and is_difference(
        written_unit(as_meant(name, typed))
    ):
        return "read as a difference"
    if isinstance(span := study.searched.get(name), Range) and not span.low <= float(value) <= span.high:
        return "outside its range"
    return "with its scenarios moved as far" if study.robust and name in study.uncertain else ""


def _first_baseline(study: Study) -> tuple[str, dict[str, Value]]:
    """Without the stand-in that it has for an input which it leaves inactive."""
    label, design = next(iter(study.baselines.items()), ("", {}))
    return label, {
        name: value
        for name, value in design.items()
        if value != study.wiring.idle.get(name)
        or is_used(study.conditions.get(name, ()), study.fixed | design, study.each)
    }


def own_values(study: Study, name: str) -> tuple[Value, ...]:
    """Those that the study gives a column, or the ends of them. None for one that follows from others."""
    if name in study.searched:
        return study.searched[name].extremes
    return study.each.get(name) or ((study.fixed[name],) if name in study.fixed else ())


def read_given(study: Study, name: str, value: Any, any_label: bool = False) -> Value:
    """A value that someone gives a column with `own_values`. `any_label` takes one that is not among them."""
    variable, options = study.searched.get(name), own_values(study, name)
    declared = study.model.inputs.get(study.operating.base(name))
    if name in study.catalogues:
        return read_value(Choice(list(study.catalogues[name].parts)), value)
    if isinstance(declared, Choice):
        return read_value(declared, value)
    if isinstance(options[0], bool):
        return read_value(Choice([False, True]), value)
    if isinstance(options[0], str):
        return str(value) if any_label or name in study.fixed else read_value(Choice(options), value)
    column = column_of(study.columns, name)
    number = column.read(as_meant(name, value) if column.unit == "K" else value)
    must_be_whole = getattr(variable, "integer", False) or getattr(declared, "integer", False)
    if must_be_whole and not number.is_integer():
        raise InputError(f"it must be a whole number, not {value}")
    keeps_type = not isinstance(variable, Range) and isinstance(options[0], int) and number.is_integer()
    return int(number) if must_be_whole or keeps_type else number
