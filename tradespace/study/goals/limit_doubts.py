"""Where the number in a constraint may not mean what it is read as."""

import math
from collections.abc import Mapping
from typing import Any

from tradespace.errors import InputError
from tradespace.models.definition import Input, Output
from tradespace.study.formulas.formula import Formula
from tradespace.study.units.kinds import Kind, difference_unit, kind_of
from tradespace.study.units.undeclared import TOO_COLD, difference_doubt, written_unit
from tradespace.units import same_kind, si_unit, split_quantity, to_number


def formula_doubt(formula: Formula, value: Any) -> str | None:
    """For a bound on a formula that may give a temperature or a difference, where the two readings differ."""
    name, term, unit = formula.name, formula.term, written_unit(value)
    if not (unit and term.kind and term.kind.is_thermal) or term.warmth is not None:
        return None
    if term.kind is Kind.KELVIN and not formula.subtracts:
        return difference_doubt(name, value)
    if math.isclose(to_number(value, term.unit or ""), to_number(value, term.unit or "", difference=True)):
        return None
    number = (split_quantity(value) or (0.0,))[0]
    step = "delta_degC" if unit == "K" else difference_unit(unit)
    as_difference = f'if it is a difference, write "{number:g} {step}"'
    if term.kind is Kind.DEGREES and to_number(value, "K") < TOO_COLD:
        raise InputError(
            f'"{value}" would be read as a temperature; {as_difference}, and if it is a temperature, '
            f"write it in {term.unit}"
        )
    return f'"{value}" is read as a temperature. To say so, add [units] {name} = "degC"; {as_difference}.'


def check_comparable(sides: Mapping[str, Input | Output]) -> None:
    """A difference is not bounded by "10 degC" that has become 283.15 K."""
    steps = [name for name, x in sides.items() if kind_of(x.unit, x.difference) is Kind.DIFFERENCE]
    for name, side in sides.items():
        if steps and side.unit == "K" and kind_of(side.display or "", side.difference) is Kind.DEGREES:
            raise InputError(
                f"{steps[0]} is a temperature difference and {name} is a temperature; if {name} is a "
                f"difference too, write it in {difference_unit(side.display or '')}, and for a colder "
                "temperature subtract a step, as in t - 10 K"
            )


def check_angles(formula: Formula, value: Any) -> None:
    """The energy of a flywheel is not in J while its speed's radians are still in it."""
    term, unit = formula.term, written_unit(value)
    if (
        term.kind is Kind.ANGLE
        and not kind_of(unit).is_angular
        and si_unit(unit)
        and same_kind(unit, term.unit or "")
    ):
        raise InputError(
            f"it is in {term.unit}, which differs from {unit} by an angle; in its formula, divide each "
            "speed by 1 rad, or by 1 turn to count revolutions"
        )
