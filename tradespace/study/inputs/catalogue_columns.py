"""A catalogue's columns as inputs of a study."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from tradespace.errors import InputError, located
from tradespace.models.definition import Input, PlainInput
from tradespace.study.units.declarations import Declarations, takes
from tradespace.study.units.undeclared import meant_unit, unit_doubt
from tradespace.units import convert, is_coherent, is_logarithmic

from .catalogue import Catalogue
from .values import read_values, si_input


def declare_catalogue(
    known: Declarations, name: str, catalogue: Catalogue, named: Any, mentioned: Collection[str]
) -> list[str]:
    """Declare its columns in the units that the model wants, and return the parts that can be used."""
    asked = {*known.model.inputs, *known.model.optional, *mentioned}
    catalogue.used = [column for column in catalogue.columns if column in asked]
    for column, values in catalogue.columns.items():
        declared, unit = known.input(column), catalogue.units.get(column)
        with located(f"the catalogue's column {column}"):
            if values.dtype.kind == "U" and not isinstance(declared, PlainInput):
                read_values(declared, sorted(set(values.tolist())))
            if values.dtype.kind == "b" and isinstance(declared, PlainInput) and column in catalogue.used:
                known.notes.tell(column, "its cells are read as booleans, not as text.")
            if unit and isinstance(declared, Input):
                if known.is_assumed(column):
                    if column in asked or takes(known.model, column):
                        known.notes.warn(column, unit_doubt(column, [f"1 {unit}"]))
                    unit = meant_unit(column, unit)
                    declared = si_input(unit)
                converted = convert(values.astype(float), unit, declared.unit, declared.difference)
                catalogue.columns[column] = np.array([float(f"{x:.14g}") for x in converted])
                catalogue.units[column] = declared.unit
                if known.is_assumed(column) and takes(known.model, column) and not is_coherent(unit):
                    target = declared.unit or "a plain number"
                    known.notes.tell(column, f"the catalogue's {unit} reach the model as {target}.")
                if not declared.display and not is_logarithmic(unit):
                    declared = replace(declared, display=unit)
        known.add_input(column, declared, labels=values.dtype.kind == "U")
    for note in catalogue.notes:
        known.notes.tell(name, note)
    for doubt in catalogue.warnings:
        known.notes.warn(name, doubt)
    gaps = catalogue.incomplete()
    for part in gaps.keys() & set(map(str, named if isinstance(named, list) else [named])):
        raise InputError(f"the part '{part}' has no number for {gaps[part]}")
    if len(gaps) == len(catalogue.parts):
        raise InputError(
            f"no part has all its numbers; {catalogue.parts[0]} lacks {gaps[catalogue.parts[0]]}"
        )
    if gaps and named is None:
        listed = ", ".join(f"{part} ({column})" for part, column in list(gaps.items())[:5])
        more = f" and {len(gaps) - 5:,} more" * (len(gaps) > 5)
        known.notes.warn(
            name, f"parts that lack a number are left out: {listed}{more}. Fill it in to use them."
        )
    return [part for part in catalogue.parts if part not in gaps]
