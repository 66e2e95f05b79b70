"""In a study with no model, a column that the study gives no unit is in the unit of its headers."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tradespace.errors import InputError
from tradespace.names import joined
from tradespace.study.definition import Study
from tradespace.study.units.kinds import PERCENT, Kind, difference_unit, kind_of
from tradespace.units import conversion, convert, is_logarithmic, is_unit, same_kind

from .added_units import where_formulas_allow, with_units
from .headers import Header, read_headers
from .sheet_units import is_converted
from .written import bare_numbers, formulas_of, has_bare_numbers, is_stated, written_units

#: A number that is this near to the percentages of a table was not meant as a fraction of 1.
_NEAR = 3
#: As labs write them. They serve only to tell that two headers agree.
_SPELLINGS = {"C": "degC", "F": "degF", "1/min": "rpm", "min^-1": "rpm", "r/min": "rpm"}


def with_header_units(study: Study) -> Study:
    """The study as if its file had named those units, with a warning for each that is in doubt."""
    if study.model.callable:
        return study
    headers, warnings = read_headers(study), list[str]()
    units, shown = _decibels(study, headers), dict[str, str]()
    for name, own in headers.items():
        if name not in units and _is_open(study, name) and (unit := _common_unit(study, name, own)):
            is_fraction = unit == "%" and _stays_a_fraction(study, name, own, warnings)
            (shown if is_fraction else units)[name] = unit
    # Without its unit, a column in dB or % would not meet the study's numbers for it at all.
    needed = {name: x for name, x in units.items() if x == "%" or written_units(study, name)}
    settled = with_units(study, needed, shown)
    settled = where_formulas_allow(settled, {x: units[x] for x in units if x not in needed}, warnings)
    for name, own in headers.items():
        if (pair := _other_unit(own)) and not all(is_converted(settled, name, x.unit) for x in pair):
            raise _two_units(name, pair)
    for name, unit in (units | shown).items():
        if bare := [header for header in headers.get(name, ()) if not header.unit]:
            read = "as a fraction of 1" if name in shown else f"in {unit}"
            remedy = f"Put its unit in the header, as in {name} [{unit}]"
            if all(header.is_folder for header in bare):
                remedy = "If that is wrong, give the tables in place of the folder"
            where = joined([header.origin for header in bare], 3)
            warnings.append(f"{name} has no unit in {where}, and is read {read} there. {remedy}.")
    readings = [line for line in settled.readings if line.partition(":")[0] not in shown]
    readings += [
        f"{name}: the study's numbers for it are read in {unit}, as in its header."
        for name, unit in units.items()
        if settled.columns[name].unit and any(bare_numbers(study, name))
    ]
    return replace(settled, warnings=(*settled.warnings, *warnings), readings=tuple(readings))


def _is_open(study: Study, name: str) -> bool:
    """Whether nothing gives it a unit. A formula has the unit of its terms, and a catalogue has its own."""
    column, is_listed = study.columns[name], any(name in x.columns for x in study.catalogues.values())
    has_unit = column.unit or is_stated(study, name) or written_units(study, name)
    return not (has_unit or is_listed or name in study.wiring.formulas)


def _decibels(study: Study, headers: Mapping[str, list[Header]]) -> dict[str, str]:
    """What the study writes in dB, and a table gives in dB, stays in dB."""
    found = {}
    for name, column in study.columns.items():
        written = next(filter(is_logarithmic, written_units(study, name)), "")
        has_unit = column.unit or is_stated(study, name) or name in study.wiring.formulas
        is_measured = any(is_logarithmic(header.unit) for header in headers.get(name, ()))
        if written and not has_unit and is_measured:
            found[name] = written
    return found


def _common_unit(study: Study, name: str, headers: Sequence[Header]) -> str:
    """Empty where the numbers stay as they are, as under a caption such as (pieces)."""
    units = list(dict.fromkeys(header.unit for header in headers if header.unit))
    if other := _other_unit(headers):
        _check_one_reading(study, name, headers, other)
    if not units or not all(is_unit(unit) and same_kind(unit, units[0]) for unit in units):
        return ""
    if len(units) > 1 and any(_respelt(unit) != unit for unit in units):
        return ""
    # The entries of one vector may be in several units, each with a meaning of its own.
    if not other and not all(_are_the_same(unit, units[0]) for unit in units):
        return ""
    unit = min(units, key=lambda unit: (is_logarithmic(unit), unit))
    return "%" if unit in PERCENT else unit


def _other_unit(headers: Sequence[Header]) -> tuple[Header, Header] | None:
    """Two that give the same column in different units."""
    pairs = ((a, b) for a in headers for b in headers if a.entry == b.entry and a.unit and b.unit)
    return next(((a, b) for a, b in pairs if not _are_the_same(a.unit, b.unit)), None)


def _is_degrees(unit: str) -> bool:
    return kind_of(unit) is Kind.DEGREES


def _respelt(unit: str) -> str:
    return _SPELLINGS.get(unit, re.sub(r"(?<=m)([23])\b", r"^\1", unit))


def _are_the_same(first: str, second: str) -> bool:
    first, second = _respelt(first), _respelt(second)
    with suppress(InputError):
        return conversion(first, second) == (1, 0) and _is_degrees(first) == _is_degrees(second)
    return first.casefold() == second.casefold()


def _check_one_reading(
    study: Study, name: str, headers: Sequence[Header], pair: tuple[Header, Header]
) -> None:
    first, second = pair
    for header in filter(lambda header: header.unit, headers):
        try:
            convert(1.0, header.unit, first.unit)
        except InputError as error:
            other = second if header.unit == first.unit else header
            raise InputError(
                f"{name} is {first} and {other}, and these do not convert ({error}); head them alike"
            ) from None
    if degrees := [x.unit for x in headers if _is_degrees(x.unit)]:
        unit = difference_unit(degrees[0]).removeprefix("delta_")
        raise InputError(
            f'{name} is {first} and {second}. If it is a temperature, add [model_units] {name} = "{unit}"; '
            f'if it is a difference of temperature, add [model_units] {name} = "delta_{unit}"'
        )
    has_numbers = any(bare_numbers(study, name))
    has_numbers |= any(has_bare_numbers(study, formula) for formula in formulas_of(study, name))
    # The mean of repeats is not the same in dBm as in mW.
    has_numbers |= len({is_logarithmic(header.unit) for header in headers}) > 1
    if has_numbers or not all(header.unit for header in headers):
        raise _two_units(name, pair)


def _two_units(name: str, pair: tuple[Header, Header]) -> InputError:
    lines = " or ".join(f'{name} = "{header.unit}"' for header in pair)
    return InputError(
        f"{name} is {pair[0]} and {pair[1]}, so a number for it that has no unit could be in either; say "
        f"which under [model_units], with {lines}"
    )


def _stays_a_fraction(study: Study, name: str, headers: Sequence[Header], warnings: list[str]) -> bool:
    """Beside a column in %, 0.9 may be 90 % or 0.9 %. The first is kept where it could well be meant."""
    number = max(map(abs, bare_numbers(study, name)), default=0)
    percents = np.abs(np.concatenate([header.values for header in headers if header.unit]))
    if number > max(1, percents.max(initial=0) / 100):
        return False
    lines = f'add [model_units] {name} = "%"; for fractions, add [units] {name} = "%"'
    where = next(header for header in headers if header.unit)
    if number and len(percents) and 0 < np.median(percents) <= _NEAR * number:
        raise InputError(
            f"{name} is {where}, so the study's {number:g} could be {number:g} % or {100 * number:g} %. If "
            f"its numbers are percentages, {lines}"
        )
    if number:
        warnings.append(
            f"{name} is {where}, and the study's {number:g} is read as a fraction, which is "
            f"{100 * number:g} %. If its numbers are percentages, {lines}."
        )
    elif doubted := [x.name for x in formulas_of(study, name) if has_bare_numbers(study, x)]:
        warnings.append(
            f"{name} is {where}, and the formula of {doubted[0]} takes it as a fraction, so that 50 % is "
            f'0.5. To say so, add [units] {name} = "%". Write a percentage in a formula as in 100 %.'
        )
    return True
