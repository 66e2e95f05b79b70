"""Feeding one input of a linked model: the units at the two ends must fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tradespace.errors import InputError, unknown
from tradespace.models.definition import Choice, Input
from tradespace.study.units.kinds import Kind, difference_unit, kind_of
from tradespace.units import is_coherent

from .temperatures import fed_doubt
from .terms import Term, in_unit


@dataclass(frozen=True)
class Socket:
    model: str
    name: str
    declared: Input | Choice
    #: Whether the model or `[model_units]` says what unit it is in.
    has_unit: bool
    #: The unit that a workbook has beside its cell.
    marked: str = ""

    @property
    def place(self) -> str:
        return f"models.{self.model}: its input {self.name}"


def key_text(name: str) -> str:
    return name if name.isidentifier() else f'"{name}"'


def unit_line(name: str, unit: str) -> str:
    return f'[model_units] {key_text(name)} = "{unit}"'


def fed_to(socket: Socket, term: Term, source: str, unitless: Sequence[str]) -> Term:
    """`term` as the model gets it. `unitless` are the columns in it that nobody has given a unit.

    A number without a unit is SI, so a missing unit matters only beside one that is not.
    """
    declared, own = socket.declared, f"{socket.model}.{socket.name}"
    if isinstance(declared, Choice):
        for label in term.labels or ():
            if label not in declared.options:
                raise unknown("choice", label, map(str, declared.options))
        return term
    if term.labels is not None and socket.has_unit:
        raise InputError(f"it is a number, and {source} is a label")
    term = term.remark(fed_doubt(term, declared.unit, declared.difference))
    if not socket.has_unit:
        doubtful = [unit for unit in (socket.marked, term.unit) if unit and not is_coherent(unit)]
        if term.unit and doubtful:
            has = f"is marked {socket.marked} in the workbook" if socket.marked else "has no unit"
            raise InputError(
                f"it {has}, and {source} is in {term.unit}; say which unit the model takes, as in "
                + unit_line(own, doubtful[0])
            )
        return replace(term, unit=None, bare=False) if term.bare else term
    if term.unit is None and not is_coherent(declared.unit):
        name = next(iter(unitless), source)
        raise InputError(
            f"it is in {declared.unit}, and {name} has no unit; say which it has, as in "
            + (
                unit_line(name, declared.unit)
                if name == source
                else f'{unit_line(name, "...")} ("" for a count)'
            )
        )
    if declared.difference and term.kind is Kind.DEGREES and term.warmth is not None:
        raise InputError(f"it is a temperature difference, and {source} is a temperature in {term.unit}")
    if term.difference and kind_of(declared.unit, declared.difference) is Kind.DEGREES:
        raise InputError(
            f"it is a temperature in {declared.unit}, and {source} is a difference; if it is one too, write "
            + unit_line(own, difference_unit(declared.unit))
            + ", and for a colder temperature subtract a step, as in t - 10 K"
        )
    try:
        fed = in_unit(term, declared.unit, declared.difference)
    except InputError:
        theirs, ours = (f"in {unit}" if unit else "a plain number" for unit in (term.unit, declared.unit))
        raise InputError(
            f"it is {ours} and {source} is {theirs}, which do not fit; correct a unit under [model_units], "
            f'or feed it otherwise with inputs = {{ {socket.name} = "..." }} under [models.{socket.model}]'
        ) from None
    return replace(fed, whole=declared.integer or (term.whole and fed.run is term.run))
