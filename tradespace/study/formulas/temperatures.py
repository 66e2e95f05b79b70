"""Temperatures and their differences in a formula. Each step keeps count of the temperatures in it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from tradespace.study.units.kinds import Kind, difference_unit, kind_of
from tradespace.study.units.undeclared import TOO_COLD
from tradespace.units import convert

from .matching import as_number, number_doubt
from .terms import SOME, Term, apply, in_si, in_unit, quantity_text, remarks_of


def add_temperatures(total: Callable[..., Any], left: Term, right: Term, sign: int) -> Term:
    """t + 5 degC is five degrees warmer, and t - 20 degC is how far t is above 20 degC."""
    if sign > 0 and (by_hand := _made_absolute(total, left, right) or _made_absolute(total, right, left)):
        return by_hand
    # t - 5 may be a temperature or a difference. On the scale of t, it is the same number either way.
    is_open = right.bare and sign < 0 and not left.difference
    first, second = _first(left, right, sign), _second(right, left, sign)
    if sign > 0 and second.warmth != 0 and first.warmth != 0:
        first, second = as_difference(first), as_difference(second)
    if second.warmth == 0 or (first.warmth == 0 and sign > 0):
        base, step = (first, second) if second.warmth == 0 and not left.bare else (second, first)
        unit = base.unit or "K"
        pair = [in_unit(base, unit), in_unit(step, unit, difference=True)]
        pair, warmth = pair if base is first else pair[::-1], None if is_open else base.warmth
    else:
        warmth = summed(
            *(x.warmth or 1 if x.kind is Kind.DEGREES else x.warmth for x in (first, second)), sign=sign
        )
        # 125 - t is in the degrees of t.
        unit = difference_unit(right.unit or "") if left.bare and right.kind is Kind.DEGREES else "K"
        unit = "K" if unit == "delta_degC" else unit
        pair = [in_unit(x, "K" if unit == "K" else right.unit or "") for x in (first, second)]
    written = next((x.written for x in pair if x.written not in (None, unit) and x.constant is None), None)
    written = written and (difference_unit(written) if warmth == 0 else written)
    taken_off = right if sign < 0 and _is_degrees(right) and not left.difference else None
    traits = {"warmth": warmth, "written": written, "taken_off": taken_off, "remarks": remarks_of(pair)}
    return apply(total, pair, unit, **traits)


def fed_doubt(term: Term, unit: str, is_difference: bool) -> str | None:
    """For t - 10 degC as an input in `unit`. Only on the scale of the 10 are its two readings one number."""
    if not (number := term.taken_off) or is_difference or unit == number.unit:
        return None
    step = quantity_text(number.constant, difference_unit(number.unit or ""))
    return (
        f"{term.text} is a difference, and is given as one. To say so, declare the input as "
        f"{difference_unit(number.unit or '')} under [model_units]; for a colder temperature, subtract "
        f"{step}."
    )


def summed(first: float | None, second: float | None, *, sign: int) -> float | None:
    """The warmth of a sum or a difference."""
    temperatures = [warmth in (1, SOME) for warmth in (first, second)]
    if sign < 0 and temperatures[1] and (temperatures[0] or first is None):
        return 0
    if first is None or second is None:
        # Only a step can be added to a temperature.
        return 1 if sign > 0 and 1 in (first, second) else None
    return SOME if SOME in (first, second) else round(first + sign * second, 9)


def _is_degrees(term: Term) -> bool:
    """A literal such as 5 degC."""
    return term.constant is not None and term.kind is Kind.DEGREES and term.warmth is None


def _first(term: Term, other: Term, sign: int) -> Term:
    """The left side, with the meaning that a number has there."""
    if term.bare:
        is_step = sign > 0 or other.difference
        term = term.remark(number_doubt(term, other, is_step))
        return replace(term, unit=other.unit, bare=False, warmth=0 if is_step else other.warmth and 1)
    if _is_degrees(term):
        return replace(term, warmth=0 if sign > 0 and other.is_temperature else 1)
    return term


def _second(term: Term, other: Term, sign: int) -> Term:
    """The right side, likewise."""
    if term.bare:
        doubt = number_doubt(term, replace(other, warmth=None), sign > 0 or other.difference)
        return replace(term.remark(doubt), warmth=0)
    if _is_degrees(term):
        if sign > 0 and not (other.warmth or other.kind is Kind.DEGREES):
            unit = term.unit or ""
            term = term.remark(
                f"{term.text} is read as a step that is added to {other.text}. To say so, write "
                f"{quantity_text(term.constant, difference_unit(unit))}; if it is a temperature, write "
                f"{quantity_text(convert(term.constant, unit, 'K'), 'K')}."
            )
        return replace(term, warmth=0 if sign > 0 or other.difference else 1)
    is_literal = term.constant is not None and term.kind is Kind.KELVIN and not other.cryogenic
    if is_literal and other.written_kind is Kind.DEGREES and in_si(term).constant < TOO_COLD:
        return replace(term, warmth=0)
    return term


def _made_absolute(total: Callable[..., Any], term: Term, number: Term) -> Term | None:
    """t + 273.15, which is how a spreadsheet gets kelvin."""
    if not number.bare or number.constant is None or term.written_kind is not Kind.DEGREES:
        return None
    scale = term.unit if term.kind is Kind.DEGREES else term.written
    absolute = "degR" if difference_unit(scale or "") == "delta_degF" else "K"
    if abs(convert(0.0, scale or "", absolute) - number.constant) > 0.5:
        return None
    unit = absolute if term.kind is Kind.DEGREES else term.unit
    return apply(total, [term, number], unit, warmth=1).remark(
        f"{term.text} is in {term.unit}, and with {number.text} added it is taken to be in {unit}. A formula "
        f"converts temperatures itself, so leave the {number.text} out, or write {as_number(term, absolute)}."
    )


def as_difference(term: Term, in_doubt: bool = True) -> Term:
    """t - 37, where the next step makes sense only for a difference."""
    if term.kind is not Kind.DEGREES or term.warmth is not None or term.constant is not None:
        return term
    unit = term.unit or ""
    doubt = (
        f"{term.text} is read as a difference of two temperatures in {unit}. To say so, give its number that "
        f"unit, as in 20 {unit}; for a margin below a temperature, write it as in 5 {difference_unit(unit)}."
    )
    return replace(term, unit=difference_unit(unit), warmth=0).remark(doubt * in_doubt)


def thermal_factor(term: Term, scaled: bool = False) -> Term:
    """A temperature enters a product in K. `scaled` is for a bare number, which may be making a mean."""
    term = as_difference(term)
    if term.kind is not Kind.DEGREES:
        return term
    unit = term.unit or ""
    if term.constant is not None:
        kelvin = quantity_text(convert(term.constant, unit, "K"), "K")
        term = term.remark(
            f"{term.text} is multiplied or divided as a temperature. To say so, write {kelvin}; for a step, "
            f"write {quantity_text(term.constant, difference_unit(unit))}."
        )
    elif not scaled:
        term = term.remark(f"{term.text} is taken in K where it is multiplied or divided.", doubtful=False)
    return replace(in_si(term), warmth=term.warmth or 1)


def product_warmth(unit: str | None, *factors: Term) -> float | None:
    """A share of a difference is a difference, and a share of a temperature is a temperature."""
    known = {bool(term.warmth) for term in factors if term.warmth is not None}
    if len(known) != 1 or (unit is not None and kind_of(unit) in (Kind.NUMBER, Kind.SHARE)):
        return None
    return SOME if known.pop() else 0


def scaled_warmth(warmth: float | None, factor: float | None) -> float | None:
    if not warmth or warmth == SOME:
        return warmth
    return SOME if factor is None else round(warmth * factor, 9)
