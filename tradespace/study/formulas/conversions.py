"""What a product does to units behind the engineer's back, and where that may not be what was meant."""

import math
from contextlib import suppress

from tradespace.errors import InputError
from tradespace.study.units.kinds import Kind, kind_of
from tradespace.units import conversion, parse_unit, same_kind, si_unit, spell, unit_names

from .terms import Term, bracketed, quantity_text, unit_text

#: 3.14 passes for pi.
_NEARLY = 3e-3


def scales_of(*units: str | None) -> frozenset[str]:
    """Of a column that is held or written in these units, those that someone might convert by hand."""
    named = {"deg" if unit == "rad" else unit for unit in units if unit}
    return frozenset(x for x in named if kind_of(x).has_true_zero and conversion(x, si_unit(x))[0] != 1)


def by_hand(term: Term, step: float) -> str | None:
    """The unit that this step would convert from or to, as the last of angle * pi / 180 would."""
    for unit in sorted(term.scales):
        size = conversion(unit, si_unit(unit))[0]
        # Handbooks write a power as 2 * pi * n * torque, or in kW as n * torque / 9549.
        sizes = (size, 1 / size, *(2 * math.pi, size / 1000) * (kind_of(unit) is Kind.REVOLUTIONS))
        if any(_is_near(x, y) for x in (step, term.factor * step) for y in sizes):
            return unit
    return None


def _is_near(factor: float, size: float) -> bool:
    return math.isclose(abs(factor), size, rel_tol=_NEARLY)


def result_doubt(term: Term, written: str) -> str | None:
    """For a whole formula, whose limit or `[units]` is `written` in that unit."""
    for unit in scales_of(written) & {written}:
        if _is_near(term.factor, 1 / conversion(unit, si_unit(unit))[0]) and not term.remarks:
            return by_hand_doubt(term.text, unit)
    counts = any(kind_of(unit) is Kind.REVOLUTIONS for unit in term.scales)
    if term.unit is None and kind_of(written) is Kind.REVOLUTIONS and not counts:
        return (
            f"it has a column of no stated unit, so it is taken to give {si_unit(written)}. If it gives "
            f"{written}, multiply plain numbers by {quantity_text(1, written)}. Name each unit under "
            "[model_units]."
        )
    is_usual = term.unit and any(same_kind(term.unit, x) for x in ("rad/s", "rad/s^2", "N*m"))
    if counts and term.kind is Kind.ANGLE and not (is_usual or kind_of(written).is_angular):
        return (
            f"it is in {term.unit}, with 2π radians for each revolution. To say so, divide each speed in "
            "it by 1 rad; to count revolutions, divide each by 1 turn."
        )
    return None


def by_hand_doubt(text: str, unit: str) -> str:
    return (
        f"{text} seems to convert between {unit} and {si_unit(unit) or 'a fraction'}, but a formula does "
        f"that itself, so the factor counts again. Leave it out, or start from value(..., {unit_text(unit)})."
    )


def revolutions_doubt(term: Term, other: Term, unit: str | None) -> str | None:
    """For a product in `unit`, from which the radians of a speed in rpm have dropped out."""
    if term.written_kind is not Kind.REVOLUTIONS or other.bare or (other.kind and other.kind.is_angular):
        return None
    is_torque = bool(other.unit) and same_kind(other.unit or "", "N*m")
    if is_torque or (unit is not None and kind_of(unit).is_angular):
        return None
    name = bracketed(term)
    return (
        f"{term.text} enters a product in radians, which is 2π for each revolution. To say so, write "
        f"({name} / 1 rad); to count revolutions, as in pi * D * n, write ({name} / 1 turn)."
    )


def written_product(unit: str | None, *powers: tuple[Term, float]) -> str | None:
    """The unit of a product of the terms as the study writes them, if that is one that people use."""
    if not unit:
        return None
    named = [(term.written or term.unit or "", size) for term, size in powers]
    named = [(x, size) for x, size in named if kind_of(x) not in (Kind.NUMBER, Kind.SHARE, Kind.GAIN)]
    if len(named) == 1 and named[0][1] == 1:
        return named[0][0]
    with suppress(InputError):
        written = spell(parse_unit("*".join(f"({x})^{size:g}" for x, size in named)))
        conversion(written, unit)
        is_odd = mixes_scales(written) or kind_of(written).is_angular != kind_of(unit).is_angular
        return None if is_odd or len(unit_names(written)) > 2 else written
    return None


def mixes_scales(unit: str) -> bool:
    """Whether it has two units of one dimension, as mm*m has."""
    dimensions = [parse_unit(name).dimensionality for name in unit_names(unit)]
    return len(set(dimensions)) < len(dimensions)
