"""Resolving `[baselines]`: designs to start from and to compare with."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tradespace.errors import InputError, located, unknown
from tradespace.models.definition import Choice, Input, Value
from tradespace.study.formulas.wiring import Wiring
from tradespace.study.units.bare_numbers import bare_number_doubt
from tradespace.study.units.declarations import Declarations

from .conditions import Condition, holds
from .entries import Inputs
from .values import read_value
from .variables import Options, Variable


def read_baseline(
    given: Mapping[str, Any], known: Declarations, inputs: Inputs, wiring: Wiring
) -> dict[str, Value]:
    """A value for each searched column. It may lie outside the ranges, as an existing design often does."""
    design: dict[str, Value] = {}
    searched = {column for columns in inputs.columns.values() for column in columns} | set(inputs.columns)
    for name, value in given.items():
        with located(name):
            if name not in searched:
                raise unknown("input", name, inputs.searched)
            columns = inputs.columns.get(name, (name,))
            values = value if isinstance(value, list) and inputs.is_vector(name) else [value] * len(columns)
            if isinstance(value, Mapping | list) and name in inputs.per_case:
                raise InputError(
                    f'give one value for all cases, or a line for each, as in "{columns[0]}" = ...'
                )
            if len(values) != len(columns):
                raise InputError(f"give one value for all its entries, or a list of {len(columns)}")
            for column, entry in zip(columns, values, strict=True):
                if column in inputs.searched and column in wiring.idle and entry == wiring.idle[column]:
                    design[column] = wiring.idle[column]
                elif column in inputs.searched:
                    design[column] = _read(column, entry, known, inputs.searched[column])
                elif (
                    column not in inputs.fixed
                    or _read(column, entry, known, Options((inputs.fixed[column],))) != inputs.fixed[column]
                ):
                    raise InputError(
                        "a baseline sets only searched inputs, and shares the others with the study"
                    )
    for column in [column for column in inputs.searched if column not in design]:
        if is_used(wiring.conditions.get(column, ()), inputs.fixed | design, inputs.each):
            raise InputError(f"give it a value for every searched input; {column} has none")
        design[column] = wiring.idle[column]
    return {column: design[column] for column in inputs.searched}


def is_used(condition: Condition, design: Mapping[str, Value], each: Mapping[str, Sequence[Value]]) -> bool:
    """Whether an input with this condition is active for a design in any case."""
    values = {**design, **{name: np.array(x) for name, x in each.items()}}
    return all(holds((pair,), values).any() for pair in condition)


def _read(column: str, value: Any, known: Declarations, variable: Variable) -> Value:
    declared = known.find(column)
    if isinstance(declared, Choice):
        return read_value(declared, value)
    sample = variable.extremes[0]
    if isinstance(sample, str | bool):
        return read_value(Choice(variable.extremes), value)
    integer = variable.integer if not isinstance(variable, Options) else isinstance(sample, int)
    meant = known.meant(column, value)
    if not known.is_shown(column):
        known.notes.warn(column, bare_number_doubt("the baseline's", value, known.written(column), declared))
    return read_value(Input(declared.unit, integer=integer, difference=declared.difference), meant)
