"""The inputs that each test was made with, from its row and from `[fit] inputs`."""

from typing import Any

import numpy as np

from tradespace.errors import InputError, located
from tradespace.evaluation.rows import Columns, is_empty
from tradespace.models.definition import Input, Value
from tradespace.runs.sources.remarks import Remarks
from tradespace.runs.sources.tables import column_numbers, input_values
from tradespace.study.definition import Study
from tradespace.study.one_design import own_values, read_given
from tradespace.study.units.bare_numbers import bare_number_doubt
from tradespace.study.units.columns import Column, column_of
from tradespace.tables.records.reader import RecordTable

from .roles import Roles


def columns_of(study: Study, name: str) -> list[str]:
    """A plain name sets every entry of a vector, and every operating case."""
    return study.operating.columns_of(name, dict.fromkeys(study.inputs)) or [name]


def sheet_conditions(study: Study, roles: Roles, table: RecordTable) -> Columns:
    """By column, for every row of the sheet. A cell may be empty."""
    found = Columns()
    # One entry or case goes before the plain name of them all.
    for name, column in sorted(roles.conditions.items(), key=lambda x: -len(columns_of(study, x[0]))):
        own = columns_of(study, name)
        read = input_values if own[0] in study.inputs else column_numbers
        found |= dict.fromkeys(own, read(study, own[0], column, table))
    return found


def held_conditions(study: Study, roles: Roles, count: int, remarks: Remarks) -> Columns:
    found = {}
    for name, given in roles.held.items():
        own = columns_of(study, name)
        values = given if isinstance(given, list) else [given] * len(own)
        with located(f"fit.inputs.{name}"):
            if len(values) != len(own) or any(isinstance(value, dict) for value in values):
                raise InputError("give one value" + f", or a list of {len(own)}" * (len(own) > 1))
            for column, value in zip(own, values, strict=True):
                found[column] = np.full(count, _value(study, column, value))
                remarks.warnings += number_doubts(
                    f"fit.inputs.{name}", value, column_of(study.columns, column)
                )
    return found


def number_doubts(place: str, value: Any, column: Column, is_step: bool = False) -> list[str]:
    declared = Input(column.unit, difference=column.difference)
    doubt = bare_number_doubt("the number", value, column.display, declared, is_step)
    return [f"{place}: {doubt}"] if doubt else []


def _value(study: Study, name: str, value: Any) -> Value:
    if not own_values(study, name):
        formula = study.wiring.formulas.get(study.operating.base(name))
        if isinstance(value, str) and formula and formula.term.labels is not None:
            return value
        number = column_of(study.columns, name).read(value)
        return int(number) if formula and formula.integer and number.is_integer() else number
    # The article that was tested need not be among the study's choices.
    return read_given(study, name, value, any_label=True)


def as_the_model_takes(study: Study, conditions: Columns, places: list[str]) -> Columns:
    """With each column of the type that the study gives it. Only an inactive input may have been empty."""
    inactive, typed = study.inactive(study.fixed | conditions, len(places)), {}
    for name, values in conditions.items():
        empty, samples = is_empty(values), own_values(study, name)
        for row in np.flatnonzero(empty & ~inactive.get(name, np.False_))[:1]:
            raise InputError(f"{places[row]}: {name} is empty; fill it in or remove the row")
        filled = np.where(empty, np.array(samples[0] if samples else 0.0, values.dtype), values)
        read = {}
        for row, value in enumerate(filled.tolist()):
            if value not in read:
                with located(f"{places[row]}: {name}"):
                    read[value] = _value(study, name, value)
        typed[name] = np.array([read[value] for value in filled.tolist()])
    return typed
