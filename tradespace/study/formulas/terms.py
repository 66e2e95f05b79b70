"""A part of a formula: how to compute it, and what it means. That is settled here, before any number is."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tradespace.errors import InputError
from tradespace.study.goals.roundoff import ROUND_OFF
from tradespace.study.units.kinds import Kind, difference_unit, kind_of
from tradespace.units import convert, is_coherent, si_unit

#: From a name to its values: one a design, or for a vector an array of (entries, designs).
Lookup = Callable[[str], np.ndarray]
#: The `warmth` of a product that has a temperature in it.
SOME = math.inf


class Remark(NamedTuple):
    text: str
    #: Whether it has a second reading, and so is a warning.
    doubtful: bool = True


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
    #: A vector's number of entries, 0 for one value, and None where only the model knows.
    size: int | None = 0
    #: How many temperatures it adds up: 1 for a temperature, 0 for a difference, 2 for a + b, or None.
    warmth: float | None = None
    #: For a power or a voltage that the study writes as a level: that unit, such as dBm.
    level: str | None = None
    #: The unit that the study writes it in, where that is another. A bare number could be in either.
    written: str | None = None
    #: Whether the study takes it below -100 degC, so that a small number beside it may be a temperature in K.
    cryogenic: bool = False
    #: The units of the columns in it, and the bare numbers that it has been scaled by.
    scales: frozenset[str] = frozenset()
    factor: float = 1.0
    #: As the formula has it.
    text: str = ""
    #: For t - 10 degC, which is a difference although a colder temperature may be meant: that 10 degC.
    taken_off: "Term | None" = None
    #: On how it and its parts were read.
    remarks: tuple[Remark, ...] = ()

    @property
    def kind(self) -> Kind | None:
        return None if self.unit is None else kind_of(self.unit, self.warmth == 0)

    @property
    def written_kind(self) -> Kind | None:
        """Degrees and revolutions have two readings whether it is held or written in them."""
        if self.written and self.kind not in (Kind.DEGREES, Kind.REVOLUTIONS):
            return kind_of(self.written, self.warmth == 0)
        return self.kind

    @property
    def difference(self) -> bool:
        """Whether it converts without an offset: 5 degC to 5 K, and 3 dB to a step of 3 in dBm."""
        return self.warmth == 0 and (not self.kind or self.kind.is_thermal or self.kind.is_logarithmic)

    @property
    def is_temperature(self) -> bool:
        return self.warmth in (1, SOME)

    def remark(self, text: str | None, doubtful: bool = True) -> "Term":
        return replace(self, remarks=(*self.remarks, Remark(text, doubtful))) if text else self

    @property
    def final_remarks(self) -> tuple[Remark, ...]:
        """With the doubt that a later step could have lifted, as /2 does for a + b."""
        if self.warmth in (None, 0, 1, SOME) or self.written_kind is not Kind.DEGREES:
            return self.remarks
        unit = self.written or self.unit or ""
        return self.remark(
            f"{self.text} is worked out in K, and would differ in {unit}. Say which you mean for each "
            f"temperature in it, as in value(t, K) or value(t, {unit_text(unit)}); if one of them is a "
            f"difference, give it in {difference_unit(unit)}."
        ).remarks


def unit_text(unit: str) -> str:
    """As a formula takes it in value()."""
    return unit if unit.isidentifier() and unit != "in" else f"'{unit}'"


def quantity_text(number: float, unit: str) -> str:
    """As a formula takes it. A fraction has no unit to write, so it becomes a percentage."""
    if not unit:
        return f"{100 * number:.10g} %"
    return f"{number:.10g} {unit}" if unit.isidentifier() or unit == "%" else f"'{number:.10g} {unit}'"


def constant(value: Any, unit: str = "", **traits: Any) -> Term:
    return Term(lambda _: value, unit, constant=value, **traits)


def remarks_of(terms: Iterable[Term]) -> tuple[Remark, ...]:
    """For a step that could still settle what they are."""
    return tuple(remark for term in terms for remark in term.remarks)


def apply(function: Callable[..., Any], terms: Sequence[Term], unit: str | None, **traits: Any) -> Term:
    """The term that is `function` of the values of `terms`, entry by entry."""
    sizes = {term.size for term in terms} - {0}
    if len(known := sorted(size for size in sizes if size)) > 1:
        raise InputError(f"it combines vectors of {known[0]} and {known[1]} entries")
    remarks = tuple(remark for term in terms for remark in term.final_remarks)
    traits = {"size": known[0] if known else None if sizes else 0, "remarks": remarks} | traits
    traits["cryogenic"] = any(term.cryogenic for term in terms)
    if all(term.constant is not None for term in terms):
        with np.errstate(all="ignore"):
            value = np.asarray(function(*(term.constant for term in terms)))[()]
        if value.dtype.kind == "f" and not np.isfinite(value):
            raise InputError("a part of it is infinite or not a number")
        return replace(constant(value, **traits), unit=unit)
    runs = [term.run for term in terms]
    return Term(lambda lookup: function(*(run(lookup) for run in runs)), unit, **traits)


def mapped(function: Callable[[Any], Any], term: Term, **traits: Any) -> Term:
    """With other values, and the same meaning."""
    changed = apply(function, [term], None)
    return replace(term, run=changed.run, constant=changed.constant, **traits)


def numeric(term: Term) -> Term:
    if term.labels is not None:
        raise InputError("it does arithmetic on a label; a label can only be compared, with == or !=")
    return term


def in_unit(term: Term, unit: str, difference: bool = False) -> Term:
    source = numeric(term).unit
    if term.bare or source == unit:
        return replace(term, unit=unit, bare=False)
    if not kind_of(unit).is_logarithmic:
        term = term.remark(plain_number_doubt(term, unit))
    is_kept = term.written and kind_of(term.written, term.warmth == 0) is term.written_kind
    written = None if term.constant is not None else term.written if is_kept else source
    source = si_unit(unit) if source is None else source
    difference = difference or term.difference
    convert(1.0, source, unit, difference)
    if is_coherent(source) and is_coherent(unit):
        return replace(term, unit=unit)
    traits = {"unit": unit, "written": written or None, "whole": False, "level": None}
    return mapped(lambda x: convert(x, source, unit, difference), term, **traits)


def plain_number_doubt(term: Term, unit: str) -> str | None:
    """For a plain number that meets an angle in degrees or a gain in dB, or a count that meets a share."""
    kind = kind_of(unit)
    if term.unit != "" or term.bare or term.written or is_coherent(unit):
        return None
    if kind is Kind.GAIN:
        return (
            f"{term.text} is a plain number, and is read as a ratio of powers beside a value in {unit}. To "
            f"say so, write 10 dB * log10({term.text}); if it is in dB, write {bracketed(term)} * 1 dB."
        )
    if not (kind.is_angular or (kind is Kind.SHARE and term.whole)):
        return None
    one, other = ("1 rad", "radians") if kind.is_angular else ("100 %", "a fraction")
    return (
        f"{term.text} is a plain number, and is read as {other} beside a value in {unit}. To say so, write "
        f"{bracketed(term)} * {one}; if it is in {unit}, write {bracketed(term)} * {quantity_text(1, unit)}."
    )


def bracketed(term: Term) -> str:
    return term.text if term.text.replace(".", "").isidentifier() else f"({term.text})"


def in_si(term: Term) -> Term:
    return (
        term
        if not numeric(term).unit or is_coherent(term.unit or "")
        else in_unit(term, si_unit(term.unit or ""))
    )


def cancelled(first: Any, second: Any, share: float = ROUND_OFF) -> Any:
    """first - second, and exactly zero where they differ only by round-off."""
    gap = first - second
    return np.where(np.abs(gap) < share * np.abs(first), 0.0, gap)
