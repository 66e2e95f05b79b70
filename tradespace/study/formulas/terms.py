"""A part of a formula: how to compute it, and its unit. Units are settled here, before any number is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tradespace.errors import InputError
from tradespace.study.goals.roundoff import ROUND_OFF
from tradespace.units import (
    convert,
    is_coherent,
    is_logarithmic,
    parse_unit,
    si_unit,
)

#: From a name to its values: one a design, or for a vector an array of (entries, designs).
Lookup = Callable[[str], np.ndarray]


@dataclass(frozen=True)
class Term:
    run: Callable[[Lookup], Any]
    #: None where nobody has given one. The numbers are then taken to be SI.
    unit: str | None = None
    #: A number written without a unit, which takes the unit of whatever it is added to or compared with.
    bare: bool = False
    #: Its value, where it depends on no column.
    constant: Any = None
    #: For text, the labels that it can be; empty where they are not known.
    labels: tuple[str, ...] | None = None
    whole: bool = False
    #: For a temperature: whether it is a difference. None where that is not known.
    difference: bool | None = None
    #: A vector's number of entries, 0 for one value, and None where only the model knows.
    size: int | None = 0
    #: For a power or a voltage that the study writes as a level: that unit, such as dBm.
    level: str | None = None


def constant(value: Any, unit: str = "", **traits: Any) -> Term:
    return Term(lambda _: value, unit, constant=value, **traits)


def apply(function: Callable[..., Any], terms: Sequence[Term], unit: str | None, **traits: Any) -> Term:
    """The term that is `function` of the values of `terms`, entry by entry."""
    sizes = {term.size for term in terms} - {0}
    if len(known := sorted(size for size in sizes if size)) > 1:
        raise InputError(f"it combines vectors of {known[0]} and {known[1]} entries")
    traits = {"size": known[0] if known else None if sizes else 0} | traits
    if all(term.constant is not None for term in terms):
        with np.errstate(all="ignore"):
            value = np.asarray(function(*(term.constant for term in terms)))[()]
        if value.dtype.kind == "f" and not np.isfinite(value):
            raise InputError("a part of it is infinite or not a number")
        return replace(constant(value, **traits), unit=unit)
    runs = [term.run for term in terms]
    return Term(lambda lookup: function(*(run(lookup) for run in runs)), unit, **traits)


def numeric(term: Term) -> Term:
    if term.labels is not None:
        raise InputError("it does arithmetic on a label; a label can only be compared, with == or !=")
    return term


def in_unit(term: Term, unit: str, difference: bool = False) -> Term:
    source = numeric(term).unit
    if term.bare or source == unit:
        return replace(term, unit=unit, bare=False)
    source = si_unit(unit) if source is None else source
    difference = difference or bool(term.difference)
    convert(1.0, source, unit, difference)
    if is_coherent(source) and is_coherent(unit):
        return replace(term, unit=unit)
    return apply(lambda x: convert(x, source, unit, difference), [term], unit, difference=term.difference)


def in_si(term: Term) -> Term:
    return (
        term
        if not numeric(term).unit or is_coherent(term.unit or "")
        else in_unit(term, si_unit(term.unit or ""))
    )


def plain(term: Term, use: str) -> Term:
    """As a pure number: 5 % is 0.05, and an angle is in radians."""
    if numeric(term).unit and parse_unit(term.unit).dimensionality:
        raise InputError(f"{use} needs a plain number, not one in {term.unit}; divide it by 1 {term.unit}")
    return in_si(term)


def alike(terms: Sequence[Term], verb: str, difference: bool = False) -> tuple[list[Term], dict[str, Any]]:
    """The terms in one unit, which is that of the first column, and the traits of a choice among them."""
    given = sorted((t for t in map(numeric, terms) if not t.bare), key=lambda t: t.constant is not None)
    units = [term.unit for term in given if term.unit is not None]
    roles = {term.difference for term in given if term.constant is None} - {None}
    traits = {"whole": all(term.whole for term in terms), "bare": not given}
    if not units:
        return list(terms), traits | {"unit": None if given else "", "difference": _only(roles)}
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
    if len(roles) > 1 and not difference and si_unit(unit) == "K":
        raise InputError(f"it {verb} a temperature and a temperature difference; write a margin in K, as 5 K")
    converted = []
    for term in terms:
        try:
            converted.append(in_unit(term, unit, difference or roles == {True}))
        except InputError:
            first, second = (name or "a plain number" for name in (units[0], term.unit))
            raise InputError(
                f"it {verb} {first} and {second}, which are different kinds of quantity; if a coefficient "
                "has a unit, write it, as in 7850 kg/m^3 * volume"
            ) from None
    traits["whole"] = all(term.whole for term in converted)
    return converted, traits | {"unit": unit, "difference": _only(roles)}


def _only(roles: set[bool | None]) -> bool | None:
    return next(iter(roles)) if len(roles) == 1 else None


def cancelled(first: Any, second: Any, share: float = ROUND_OFF) -> Any:
    """first - second, and exactly zero where they differ only by round-off."""
    gap = first - second
    return np.where(np.abs(gap) < share * np.abs(first), 0.0, gap)
