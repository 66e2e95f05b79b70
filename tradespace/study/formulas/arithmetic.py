"""Sums, products and powers in a formula, and the units that they give."""

from dataclasses import replace
from typing import Any

import numpy as np

from tradespace.errors import InputError
from tradespace.study.units.kinds import Kind
from tradespace.units import conversion, is_logarithmic, parse_unit, si_unit, spell, unit_names

from .conversions import by_hand, by_hand_doubt, mixes_scales, revolutions_doubt, written_product
from .decibels import add_levels, as_levels, gain_in_product
from .matching import alike
from .plain_numbers import as_argument, as_exponent, either_decibels
from .temperatures import add_temperatures, product_warmth, scaled_warmth, summed, thermal_factor
from .terms import SOME, Term, apply, cancelled, in_si, in_unit, numeric, remarks_of


def add(left: Term, right: Term, sign: int) -> Term:
    def total(first: Any, second: Any) -> Any:
        return cancelled(first, -sign * second, 1e-15)

    left, right = as_levels(numeric(left), numeric(right), sign)
    kinds = [term.kind for term in (left, right) if term.kind and not term.bare]
    if any(kind.is_logarithmic for kind in kinds):
        return add_levels(total, left, right, sign)
    if kinds and all(kind.is_thermal for kind in kinds):
        return add_temperatures(total, left, right, sign)
    terms, traits = alike([left, right], "adds" if sign > 0 else "subtracts", difference=True)
    warmths = (left.warmth, right.warmth)
    traits["warmth"] = summed(*warmths, sign=sign) if SOME in warmths else None
    return apply(total, terms, **traits)


def _as_factor(term: Term) -> Term:
    """A written quantity, a temperature, a level, a percentage or an angle enters a product in SI."""
    unit = numeric(term := thermal_factor(term)).unit
    if not unit or unit == "dB":
        return term
    odd = is_logarithmic(unit) or not parse_unit(unit).dimensionality or "rad" in si_unit(unit)
    return in_si(term) if odd or term.constant is not None else term


def multiply(left: Term, right: Term, sign: int) -> Term:
    whole = numeric(left).whole and numeric(right).whole and sign > 0
    if left.unit == right.unit == "dB":
        if sign > 0:
            raise InputError("it multiplies two values in dB; gains in dB are added")
        return apply(np.divide, [left, right], "")
    left, right = gain_in_product(left, right) if sign > 0 else left, gain_in_product(right, left)
    if "dB" in (left.unit, right.unit):
        left, right = (replace(t, unit="") if t.unit is None and t.whole else t for t in (left, right))
    if right.bare or (left.bare and sign > 0):
        return _scaled(left, right, sign, whole) if right.bare else _scaled(right, left, sign, whole)
    left, right = thermal_factor(left), thermal_factor(right)
    product = _product(left, right, sign, whole)
    if product.unit == "Hz" and right.kind and right.kind.is_angular:
        product = replace(product, unit="1/s")
    product = product.remark(revolutions_doubt(left, right, product.unit))
    return replace(
        product.remark(revolutions_doubt(right, left, product.unit)),
        warmth=product_warmth(product.unit, left, right),
        written=written_product(product.unit, (left, 1), (right, sign)),
        scales=left.scales | right.scales,
        factor=left.factor * (right.factor or 1) ** sign,
    )


def _scaled(term: Term, number: Term, sign: int, whole: bool) -> Term:
    if term.kind is Kind.LEVEL:
        raise InputError(
            f"a level in {term.unit} cannot be scaled; add a gain, as in + 3 dB, or take its number, as in "
            f"value({term.text}, {term.unit})"
        )
    term = thermal_factor(term, scaled=True)
    step = float(number.constant) ** sign if number.constant else None
    if unit := by_hand(term, step or 1):
        # 100 * share is a plain number of percent, which nothing converts further.
        is_settled = term.unit == "" and term.written == unit and abs(step or 1) > 1
        text = f"{term.text} {'*' if sign > 0 else '/'} {number.text}"
        term = replace(term, written=None).remark(None if is_settled else by_hand_doubt(text, unit))
    return apply(
        np.multiply if sign > 0 else np.divide,
        [term, number],
        term.unit,
        bare=term.bare,
        whole=whole,
        warmth=scaled_warmth(term.warmth, step),
        written=term.written,
        scales=term.scales - {unit},
        factor=term.factor * (step or 1),
        remarks=remarks_of([term, number]),
    )


def _product(left: Term, right: Term, sign: int, whole: bool) -> Term:
    operation = np.multiply if sign > 0 else np.divide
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
    exponent = as_exponent(exponent, "an exponent")
    if base.unit and exponent.constant is None:
        return apply(np.power, [as_argument(base, "a power that varies"), exponent], "")
    base = _as_factor(base)
    whole = base.whole and exponent.whole and exponent.constant is not None and exponent.constant >= 0
    if not base.unit:
        return apply(np.power, [base, exponent], base.unit, bare=base.bare and exponent.bare, whole=whole)
    size = float(exponent.constant)
    if base.kind is Kind.GAIN and not size.is_integer():
        raise either_decibels(base, "a root")
    raised = _tidied(apply(np.power, [base, exponent], _rounded(parse_unit(base.unit) ** size)))
    return replace(
        raised,
        warmth=product_warmth(raised.unit, base),
        written=written_product(raised.unit, (base, size)),
        scales=base.scales,
    )


def _rounded(unit: Any) -> str:
    """So that the cube root of m^3 is m."""
    powers = (1 * unit).unit_items() if unit else ()
    return "*".join(f"{name}^{round(size, 6):g}" for name, size in powers if round(size, 6))


def _tidied(term: Term) -> Term:
    """In the plainest name for its unit: W for V*A, and SI for one that mixes mm and m."""
    unit = spell(parse_unit(term.unit))
    is_mixed = mixes_scales(unit)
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
    if is_mixed or not si or (conversion(unit, si)[0] == 1 and len(si) <= len(unit)):
        return in_unit(term, si)
    return term
