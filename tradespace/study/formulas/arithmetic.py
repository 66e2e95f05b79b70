"""Sums, products and powers in a formula, and the units that they give."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from tradespace.errors import InputError
from tradespace.units import (
    conversion,
    has_offset,
    is_logarithmic,
    parse_unit,
    si_unit,
    spell,
    unit_names,
)

from .terms import Term, alike, apply, cancelled, in_si, in_unit, numeric, plain


def add(left: Term, right: Term, sign: int) -> Term:
    def total(first: Any, second: Any) -> Any:
        return cancelled(first, -sign * second, 1e-15)

    verb = "adds" if sign > 0 else "subtracts"
    left, right = _as_levels(numeric(left), numeric(right), sign)
    units = [term.unit for term in (left, right) if term.unit]
    if any(map(is_logarithmic, units)):
        return _add_levels(total, left, right, sign)
    if units and all(si_unit(unit) == "K" for unit in units) and "" not in _stated(left, right):
        return _add_temperatures(total, left, right, sign)
    terms, traits = alike([left, right], verb, difference=True)
    return apply(total, terms, **traits | {"difference": None})


def _stated(*terms: Term) -> list[str | None]:
    return [term.unit for term in terms if not term.bare]


def _add_levels(total: Callable[..., Any], left: Term, right: Term, sign: int) -> Term:
    """dBm + dB is dBm, and dBm - dBm is dB."""
    units = _stated(left, right)
    levels = [unit for unit in units if unit and parse_unit(unit).dimensionality]
    names = " and ".join("a column of no stated unit" if u is None else u or "a plain number" for u in units)
    if not all(unit and is_logarithmic(unit) for unit in units) or (len(levels) == 2 and sign > 0):
        remedy = "name its unit under [model_units]" if None in units else "to add powers, write sum(a, b)"
        raise InputError(f"it adds or subtracts {names}; only a gain in dB can be added to a level; {remedy}")
    if len(levels) == 2:
        return apply(total, [left, in_unit(right, levels[0])], "dB")
    terms = [term if term.unit in levels else in_unit(term, "dB") for term in (left, right)]
    return apply(total, terms, levels[0] if levels else "dB")


def is_level(term: Term) -> bool:
    """Whether it is in dBm or the like, as against a gain in dB."""
    return bool(term.unit and is_logarithmic(term.unit) and si_unit(term.unit))


def _as_levels(left: Term, right: Term, sign: int) -> tuple[Term, Term]:
    """Powers that were written in dBm take a gain, and differ by dB. Two of them still add up in W."""
    first, second = (in_unit(term, term.level) if term.level else term for term in (left, right))
    has_gain = any(term.bare or term.unit == "dB" for term in (left, right))
    if has_gain or (sign < 0 and is_level(first) and is_level(second)):
        return first, second
    return left, right


def _gain_in_product(gain: Term, other: Term) -> Term:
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
    return in_si(gain) if other.unit and si_unit(other.unit) in ("W", "W/m^2") else gain


def _add_temperatures(total: Callable[..., Any], left: Term, right: Term, sign: int) -> Term:
    """t + 5 degC is five degrees warmer, and t - 20 degC is how far t is above 20 degC."""

    def role(term: Term, other: Term) -> bool | None:
        if term.bare:
            return True
        if term.constant is None or term.difference or not has_offset(term.unit or ""):
            return term.difference
        if sign < 0:
            return term is right and bool(other.difference)
        return term is right or other.difference is False

    first, second = replace(left, difference=role(left, right)), replace(right, difference=role(right, left))
    if second.difference or (first.difference and sign > 0):
        base, step = (first, second) if second.difference and not first.bare else (second, first)
        unit = base.unit if base.unit and not base.bare else "K"
        pair = [in_unit(base, unit), in_unit(step, unit, difference=True)]
        known = (
            None if step.constant is not None and sign < 0 and base.difference is False else base.difference
        )
        known = base.difference if has_offset(unit) else known
        return apply(total, pair if base is first else pair[::-1], unit, difference=known)
    difference = True if sign < 0 and second.difference is False else None
    return apply(total, [in_unit(first, "K"), in_unit(second, "K")], "K", difference=difference)


def _as_factor(term: Term) -> Term:
    """A written quantity, a temperature, a level, a percentage or an angle enters a product in SI."""
    unit = numeric(term).unit
    if not unit or unit == "dB":
        return term
    odd = (
        has_offset(unit)
        or is_logarithmic(unit)
        or not parse_unit(unit).dimensionality
        or "rad" in si_unit(unit)
    )
    return in_si(term) if odd or term.constant is not None else term


def multiply(left: Term, right: Term, sign: int) -> Term:
    operation = np.multiply if sign > 0 else np.divide
    whole = numeric(left).whole and numeric(right).whole and sign > 0
    if left.unit == right.unit == "dB":
        if sign > 0:
            raise InputError("it multiplies two values in dB; gains in dB are added")
        return apply(operation, [left, right], "")
    left, right = _gain_in_product(left, right) if sign > 0 else left, _gain_in_product(right, left)
    if "dB" in (left.unit, right.unit):
        left, right = (replace(t, unit="") if t.unit is None and t.whole else t for t in (left, right))
    if right.bare or (left.bare and sign > 0):
        scaled = left if right.bare else right
        if is_level(scaled):
            raise InputError(f"a level in {scaled.unit} cannot be scaled; add a gain, as in + 3 dB")
        if scaled.unit and has_offset(scaled.unit) and not scaled.difference:
            left, right = in_si(left), in_si(right)
            scaled = in_si(scaled)
        traits = {"bare": scaled.bare, "whole": whole, "difference": scaled.difference or None}
        return apply(operation, [left, right], scaled.unit, **traits)
    if left.unit is None or right.unit is None:
        terms = [term if term.unit == "dB" else in_si(term) for term in (left, right)]
        return apply(operation, terms, None, whole=whole and all(term.whole for term in terms))
    left, right = _as_factor(left), _as_factor(right)
    if not right.unit or (not left.unit and sign > 0):
        return apply(
            operation, [left, right], left.unit or right.unit, whole=left.whole and right.whole and whole
        )
    unit = f"({left.unit or 1}){'*' if sign > 0 else '/'}({right.unit})".replace("(1)", "1")
    return _tidied(apply(operation, [left, right], unit.replace("(1/", "(m/m/")))


def power(base: Term, exponent: Term) -> Term:
    base, exponent = _as_factor(base), plain(exponent, "an exponent")
    whole = base.whole and exponent.whole and exponent.constant is not None and exponent.constant >= 0
    if not base.unit:
        return apply(np.power, [base, exponent], base.unit, bare=base.bare and exponent.bare, whole=whole)
    if exponent.constant is None:
        return apply(np.power, [plain(base, "a power that varies"), exponent], "")
    raised = parse_unit(base.unit) ** float(exponent.constant)
    return _tidied(apply(np.power, [base, exponent], _rounded(raised)))


def _rounded(unit: Any) -> str:
    """So that the cube root of m^3 is m."""
    powers = (1 * unit).unit_items() if unit else ()
    return "*".join(f"{name}^{round(size, 6):g}" for name, size in powers if round(size, 6))


def _tidied(term: Term) -> Term:
    """In the plainest name for its unit: W for V*A, and SI for one that mixes mm and m."""
    unit = spell(parse_unit(term.unit))
    kinds = [parse_unit(name).dimensionality for name in unit_names(unit)]
    if "radian" in unit_names(unit):
        # Torque times speed is a power, and speed times radius a velocity.
        without = spell(parse_unit(unit) / parse_unit("rad"))
        unit = (
            without
            if "[length]" in parse_unit(unit).dimensionality and "radian" not in unit_names(without)
            else unit
        )
    term = replace(term, unit=unit)
    if not unit or is_logarithmic(unit):
        return term
    si = si_unit(unit)
    if len(set(kinds)) < len(kinds) or not si or (conversion(unit, si)[0] == 1 and len(si) <= len(unit)):
        return in_unit(term, si)
    return term
