"""Bringing the terms of a sum or a comparison to one unit, which any bare number among them then takes."""

import math
import re
from collections.abc import Sequence
from typing import Any

from tradespace.errors import InputError
from tradespace.study.units.kinds import Kind, difference_unit, kind_of
from tradespace.study.units.undeclared import TOO_COLD
from tradespace.units import convert, is_coherent, is_logarithmic, parse_unit, si_unit

from .terms import Term, in_unit, numeric, plain_number_doubt, quantity_text, unit_text


def alike(terms: Sequence[Term], verb: str, difference: bool = False) -> tuple[list[Term], dict[str, Any]]:
    """The terms in one unit, which is that of the first column, and the traits of a choice among them."""
    given = sorted((t for t in map(numeric, terms) if not t.bare), key=lambda t: t.constant is not None)
    units = [term.unit for term in given if term.unit is not None]
    warmths = {1 if t.is_temperature else t.warmth for t in given if t.constant is None} - {None}
    traits = {
        "whole": all(term.whole for term in terms),
        "bare": not given,
        "warmth": next(iter(warmths)) if len(warmths) == 1 else None,
        "scales": frozenset().union(*(term.scales for term in terms)),
    }
    if not units:
        return list(terms), traits | {"unit": None if given else ""}
    unit = units[0] if given[0].constant is None or parse_unit(units[0]).dimensionality else si_unit(units[0])
    numbers = any(term.bare and term.constant != 0 for term in terms)
    if numbers and not (parse_unit(unit).dimensionality or is_coherent(unit) or is_logarithmic(unit)):
        raise InputError(f"beside a value in {unit}, a number needs its unit, as in 100 {unit}")
    if len(units) < len(given):
        if any(map(is_logarithmic, units)):
            raise InputError(
                f"it mixes {unit} with a column of no stated unit; name that under [model_units]"
            )
        unit = si_unit(unit)
    if warmths >= {0, 1} and not difference and kind_of(unit).is_thermal:
        raise InputError(f"it {verb} a temperature and a temperature difference; write a margin in K, as 5 K")
    converted = []
    for term in terms:
        try:
            converted.append(in_unit(term, unit, difference or warmths == {0}))
        except InputError:
            first, second = (name or "a plain number" for name in (units[0], term.unit))
            raise InputError(
                f"it {verb} {first} and {second}, which are different kinds of quantity; if a coefficient "
                "has a unit, write it, as in 7850 kg/m^3 * volume"
            ) from None
    columns = [term for term in converted if term.constant is None]
    doubts = [plain_number_doubt(x, y.unit or "") for x in given for y in given if y.constant is None]
    doubts += [number_doubt(term, column, column.difference) for term in terms for column in columns]
    for doubt in doubts:
        converted[0] = converted[0].remark(doubt)
    written = next((x.written for x in columns if x.written not in (None, unit)), None)
    return converted, traits | {"unit": unit, "written": written, "whole": all(x.whole for x in converted)}


def number_doubt(number: Term, column: Term, is_step: bool) -> str | None:
    """For a number beside a column, where it could be in the column's unit or in the one written for it."""
    if number.constant is None or not column.kind:
        return None
    value, unit, other = float(number.constant), column.unit or "", column.written
    if not number.bare:
        is_open = column.kind is Kind.DEGREES and column.warmth is None and number.kind is Kind.KELVIN
        if is_open and convert(value, number.unit or "", "K") < TOO_COLD:
            raise InputError(
                f"{column.text} may be a temperature or a difference, and {number.text} is read as a "
                f"temperature; give the number in it a unit, as in 25 {unit}, to make it a difference"
            )
        return None
    # In 1 - loss the 1 is the whole, and pi / 2 is in radians.
    if not other or (not unit and value == 1) or (unit == "rad" and re.search(r"\bpi\b", number.text)):
        return None
    if is_step and column.kind.is_thermal:
        unit, other = difference_unit(unit), difference_unit(other)
    if math.isclose(convert(value, other, unit), value, rel_tol=1e-9):
        return None
    as_read, otherwise = quantity_text(value, unit), quantity_text(value, other)
    is_too_cold = column.is_temperature and value < TOO_COLD and not column.cryogenic
    if kind_of(other) is Kind.DEGREES and unit == "K" and is_too_cold:
        raise InputError(
            f"{number.text} would be read as {as_read}, since {column.text} is held in K; write {as_read} or "
            f"{otherwise}"
        )
    return (
        f"{number.text} beside {column.text} is read as {as_read}. To say so, write {as_read}; if it is in "
        f"{other}, write {otherwise}."
    )


def as_number(term: Term, unit: str) -> str:
    """The remedy where a result depends on the unit."""
    return f"value({term.text}, {unit_text(unit)})"
