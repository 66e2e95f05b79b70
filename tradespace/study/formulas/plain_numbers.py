"""Where a formula needs a plain number: in an exponent, in a function, and in rounding."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from tradespace.errors import InputError
from tradespace.study.goals.roundoff import ROUND_OFF
from tradespace.study.units.kinds import Kind
from tradespace.units import parse_unit, si_unit

from .matching import as_number
from .terms import Term, apply, in_si, in_unit, mapped, numeric, quantity_text


def value_in(term: Term, unit: str) -> Term:
    """value(t, degC): the number that it is in that unit."""
    parse_unit(unit)
    # The unit is what the formula asks for, so there is nothing left to doubt about it.
    converted = replace(in_unit(term, unit), remarks=term.final_remarks, warmth=None)
    return apply(lambda x: x, [converted], "", whole=converted.whole)


def plain(term: Term, use: str) -> Term:
    """As a pure number: 5 % is 0.05, an angle is in radians, and 20 dB is 100."""
    if numeric(term).unit and parse_unit(term.unit).dimensionality:
        line = as_number(term, term.level or term.written or term.unit or "")
        raise InputError(f"{use} needs a plain number, and {term.text} is in {term.unit}; write {line}")
    return in_si(term)


def as_angle(term: Term, use: str) -> Term:
    if term.kind is Kind.GAIN:
        raise either_decibels(term, use)
    return plain(term, use)


def as_argument(term: Term, use: str) -> Term:
    """Of a logarithm or the like. The logarithm of a gain is that of its ratio."""
    converted, unit = plain(term, use), term.unit or ""
    if term.constant is not None or converted is term or term.kind is Kind.GAIN:
        return converted
    return converted.remark(
        f"in {use}, {term.text} is read {'in radians' if si_unit(unit) else 'as a fraction'}. To say so, "
        f"write {as_number(term, si_unit(unit))}; for its number in {unit}, write {as_number(term, unit)}."
    )


def as_exponent(term: Term, use: str) -> Term:
    """10^(gain / 20) turns decibels into a ratio, so they must not be one already."""
    if term.kind is not Kind.GAIN:
        return as_argument(term, use)
    if abs(term.factor) == 1:
        raise either_decibels(term, use)
    return value_in(term, term.unit or "")


def either_decibels(term: Term, use: str) -> InputError:
    return InputError(
        f"{use} needs a plain number, and {term.text} is in {term.unit}; write "
        f"{as_number(term, term.unit or '')} for that number, or {as_number(term, '')} for the ratio"
    )


def rounded(name: str, function: Callable[[Any], Any], nudge: int, term: Term, *steps: Term) -> Term:
    """floor(0.3 / 0.1) is 3, and round(angle, 5 deg) is the nearest multiple of 5 degrees."""

    def whole(x: Any) -> Any:
        return function(x + nudge * ROUND_OFF * np.abs(x))

    if steps:
        return _to_step(name, whole, term, *steps)
    unit, shown = numeric(term).unit or "", term.written or term.unit or ""
    lines = " or ".join(f"{name}({term.text}, {quantity_text(1, x)})" for x in dict.fromkeys([shown, unit]))
    if unit and parse_unit(unit).dimensionality:
        raise InputError(f"{name} needs a plain number, or a step with its unit; write {lines}")
    if term.kind is Kind.ANGLE and si_unit(unit) != "rad":
        term = term.remark(
            f"in {name}, {term.text} is worked out in radians. Give its number a unit, as in 360 deg / angle."
        )
    elif term.constant is None and term.written_kind not in (None, Kind.NUMBER, Kind.AMOUNT):
        # In ceil(40 * share) a fraction may well be meant, but nobody rounds degrees to whole radians.
        is_fraction = term.written_kind is Kind.SHARE or unit == "rad"
        if shown != "rad" and not (is_fraction and abs(term.factor) > 1):
            raise InputError(
                f"{name} of {term.text} depends on its unit; write {name}({term.text}, "
                f"{quantity_text(1, shown)}) for a value in {shown}, or {name}({as_number(term, shown)}) for "
                "a plain number"
            )
        term = term if shown == "rad" else as_argument(term, name)
    term = in_si(term)
    return apply(whole, [term], term.unit, bare=term.bare, whole=True)


def _to_step(name: str, whole: Callable[[Any], Any], term: Term, *steps: Term) -> Term:
    step = numeric(steps[0])
    if len(steps) > 1 or step.bare or step.constant is None or step.constant <= 0:
        raise InputError(f"{name} takes a value and may take a step with its unit, as in {name}(x, 0.5 mm)")
    size, converted = float(step.constant), in_unit(term, step.unit or "")
    # Fourteen digits make three steps of 0.1 the 0.3 that was meant.
    tidy = np.vectorize(lambda x: float(f"{x:.14g}"), [float])
    is_whole = size.is_integer()
    return mapped(
        lambda x: whole(x / size) * size if is_whole else tidy(whole(x / size) * size),
        converted,
        whole=is_whole,
        written=None,
    )
