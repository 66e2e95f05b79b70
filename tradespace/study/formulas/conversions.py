"""What a product does to units behind the engineer's back, and where that may not be what was meant."""

import math
from contextlib import suppress

from tradespace.errors import InputError
from tradespace.study.units.kinds import Kind, kind_of
from tradespace.units import conversion, parse_unit, same_kind, si_unit, spell, unit_names

from .terms import Term, bracketed, unit_text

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
        factors = (step, term.factor * step)
        if any(math.isclose(abs(x), y, rel_tol=_NEARLY) for x in factors for y in (size, 1 / size)):
            return unit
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
        return None if is_odd else written
    return None


def mixes_scales(unit: str) -> bool:
    """Whether it has two units of one dimension, as mm*m has."""
    dimensions = [parse_unit(name).dimensionality for name in unit_names(unit)]
    return len(set(dimensions)) < len(dimensions)
