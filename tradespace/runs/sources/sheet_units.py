"""Between the unit of one table's column and the unit that the study holds it in."""

import numpy as np

from tradespace.errors import InputError
from tradespace.study.definition import Study
from tradespace.study.inputs.variables import Floats
from tradespace.study.units.columns import column_of
from tradespace.study.units.kinds import Kind, difference_unit, kind_of
from tradespace.study.units.undeclared import offset_doubt
from tradespace.units import convert, is_coherent, is_logarithmic, is_unit, pretty

from .written import bare_numbers, is_stated, written_units

#: A converted value that is within this share of a number of so many digits is that number.
_NOISE, _DIGITS = 1e-12, 8


def is_converted(study: Study, name: str, unit: str) -> bool:
    """False where numbers under this unit are taken as they stand."""
    own = column_of(study.columns, name)
    is_plain = not (own.unit or own.display or written_units(study, study.operating.base(name)))
    return bool(unit) and (unit == "%" or study.model.callable or not is_plain)


def from_sheet(study: Study, name: str, numbers: Floats, unit: str) -> Floats:
    own = column_of(study.columns, name)
    if not is_converted(study, name, unit) or unit == own.unit:
        return numbers
    if kind_of(unit) is Kind.DIFFERENCE and own.kind is Kind.DEGREES and kind_of(own.unit) is Kind.KELVIN:
        raise InputError(
            f"it is a difference in {unit}, but the study has {name} as a temperature; write the study's "
            f"values for it in {unit}, or correct the header"
        )
    try:
        values = np.array(convert(numbers, unit, own.unit, own.difference), float)
    except InputError:
        if not is_unit(unit):
            raise InputError(
                f"'{unit}' is not a known unit; head it with one that is, such as dB for dBA"
            ) from None
        if own.unit or own.display or any(x.model.declares_units for x in study.parts):
            raise
        raise InputError(
            f"it is in {unit}, but the study has no unit for {name}; give the unit that "
            f"{'the model uses' if study.model.callable else 'its numbers are in'} under [model_units], as "
            f'in {name} = "{unit}"'
        ) from None
    return _without_noise(values, unit)


def to_sheet(study: Study, name: str, values: Floats, unit: str) -> Floats:
    own = column_of(study.columns, name)
    if not is_converted(study, name, unit) or unit == own.unit:
        return values
    numbers = np.array(convert(values, own.unit, unit, own.difference), float)
    return _without_noise(numbers, unit)


def _without_noise(values: Floats, unit: str) -> Floats:
    """So that 32 degF is 0 degC, and the same design as in a table that says so."""
    with np.errstate(all="ignore"):
        sizes = np.maximum(np.abs(values), 1.0 if kind_of(unit) is Kind.DEGREES else 0.0)
        scales = 10 ** (_DIGITS - np.ceil(np.log10(sizes)))
        rounded = np.rint(values * scales) / scales + 0.0
        return np.where(np.abs(rounded - values) <= _NOISE * sizes, rounded, values)


def bare_header_doubt(study: Study, name: str) -> str:
    """For a header with no unit, where the study writes one and holds the column in another."""
    own = column_of(study.columns, name)
    levels = filter(is_logarithmic, written_units(study, study.operating.base(name)))
    shown = next(levels, own.display) if not is_logarithmic(own.unit) else own.display
    if shown == own.unit or (not own.offset and own.scale == 1 and not is_logarithmic(shown)):
        return ""
    key = study.operating.base(name)
    said = f"{name} has no unit in its header, and was read in {pretty(own.unit) or 'fractions of 1'}."
    if is_stated(study, key):
        return said
    other = f"head it {name} [{own.unit}]" if own.unit else f'add [model_units] {key} = ""'
    return f"{said} If it is in {shown}, head it {name} [{shown}]; if not, {other}."


def header_doubt(study: Study, name: str, unit: str) -> str:
    """For a header with a unit, where nothing says for certain what the study or its model works in."""
    own, key = column_of(study.columns, name), study.operating.base(name)
    if key not in study.columns or not is_unit(unit):
        return ""
    if is_stated(study, key):
        doubt = None if own.difference else offset_doubt(key, unit, own.unit)
        return f"{name}: {doubt}" if doubt else ""
    if not is_converted(study, name, unit) or is_coherent(unit):
        return ""
    held = f"in {own.unit}" if own.unit else "a plain ratio"
    if kind_of(unit) is Kind.DEGREES and own.kind is Kind.KELVIN:
        return (
            f"{name} is in {unit}, and is read as a temperature. To say so, add [model_units] {key} = "
            f'"{own.unit}"; if it is a difference, head it {name} [{difference_unit(unit)}].'
        )
    if study.model.callable and not (own.unit or written_units(study, key)):
        return (
            f"{name} is in {unit}, and is converted to {held} for the model. To say so, add [model_units] "
            f'{key} = ""; if the model works in {unit}, add [model_units] {key} = "{unit}".'
        )
    if own.unit and not study.model.callable and (number := next(filter(None, bare_numbers(study, key)), 0)):
        return (
            f'{name} is in {unit}, but the study\'s {number:g} is read {held}. Write "{number:g} {unit}" or '
            f'"{number:g} {own.unit}" to say which it is.'
        )
    return ""
