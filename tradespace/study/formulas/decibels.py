"""Gains in dB and levels in dBm, in sums and products."""

from collections.abc import Callable
from typing import Any

from tradespace.errors import InputError
from tradespace.study.units.kinds import Kind
from tradespace.units import is_logarithmic, parse_unit, si_unit

from .terms import Term, apply, in_si, in_unit


def add_levels(total: Callable[..., Any], left: Term, right: Term, sign: int) -> Term:
    """dBm + dB is dBm, and dBm - dBm is dB."""
    units = [term.unit for term in (left, right) if not term.bare]
    levels = [unit for unit in units if unit and parse_unit(unit).dimensionality]
    names = " and ".join("a column of no stated unit" if u is None else u or "a plain number" for u in units)
    if not all(unit and is_logarithmic(unit) for unit in units) or (len(levels) == 2 and sign > 0):
        remedy = "name its unit under [model_units]" if None in units else "to add powers, write sum(a, b)"
        remedy = "give decibels their unit, as in 10 dB * log10(n)" if "" in units else remedy
        raise InputError(f"it adds or subtracts {names}; only a gain in dB can be added to a level; {remedy}")
    if len(levels) == 2:
        return apply(total, [left, in_unit(right, levels[0])], "dB")
    terms = [term if term.unit in levels else in_unit(term, "dB") for term in (left, right)]
    result = apply(total, terms, levels[0] if levels else "dB")
    for number, gain in ((left, right), (right, left)):
        if number.bare and number.constant == 1 and not (levels or gain.bare):
            result = result.remark(
                f"1 beside {gain.text} is read as 1 dB. To say so, write 1 dB; for 1 beside the ratio of "
                f"powers, write value({gain.text}, '')."
            )
    return result


def as_levels(left: Term, right: Term, sign: int) -> tuple[Term, Term]:
    """Powers that were written in dBm take a gain, and differ by dB. Two of them still add up in W."""
    first, second = (in_unit(term, term.level) if term.level else term for term in (left, right))
    has_gain = any(term.bare or term.unit == "dB" for term in (left, right))
    if has_gain or (sign < 0 and first.kind is second.kind is Kind.LEVEL):
        return first, second
    return left, right


def gain_in_product(gain: Term, other: Term) -> Term:
    """A power is multiplied by the ratio, and a count multiplies the dB."""
    if gain.unit != "dB" or other.bare:
        return gain
    if other.unit is None and not other.whole:
        raise InputError(
            "it combines a value in dB with a column of no stated unit; name that under [model_units], as "
            '"W" for a power or "" for a count'
        )
    if other.unit and si_unit(other.unit) in ("V", "A"):
        raise InputError(f"to apply a gain in dB to a value in {other.unit}, write 10^(gain / 20 dB)")
    if other.unit and si_unit(other.unit) in ("W", "W/m^2"):
        return in_si(gain)
    if other.unit == "" and not other.whole and other.constant is gain.constant is None:
        return gain.remark(
            f"{other.text} scales the decibels of {gain.text}. To say so, write value({gain.text}, dB) in "
            f"its place and multiply by 1 dB; to scale the ratio of powers, write value({gain.text}, '')."
        )
    return gain
