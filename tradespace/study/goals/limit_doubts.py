"""Where the number in a constraint may not mean what it is read as."""

import math
from collections.abc import Mapping
from typing import Any

from tradespace.errors import InputError
from tradespace.models.definition import Input, Output
from tradespace.study.formulas.formula import Formula
from tradespace.study.units.kinds import Kind, difference_unit, kind_of
from tradespace.study.units.undeclared import TOO_COLD, difference_doubt, written_unit
from tradespace.units import convert, split_quantity, to_number


def bare_number_doubt(number: float, written: str | None, declared: Input | Output) -> str | None:
    """For a bound without a unit, on a column that the study writes in another unit than it is held in."""
    unit = declared.unit
    if not written or (not unit and number == 1 and kind_of(written) is Kind.SHARE):
        return None
    if math.isclose(convert(number, written, unit, declared.difference), number, rel_tol=1e-9):
        return None
    if not unit and kind_of(written) is Kind.GAIN:
        return (
            f'the bound {number:g} is read as a ratio. If it is in {written}, write "{number:g} {written}".'
        )
    as_read = f"{number:.10g} {unit}" if unit else f"{100 * number:.10g} %"
    return (
        f'the bound {number:.10g} is read as {as_read}. To say so, write "{as_read}"; if it is in {written}, '
        f'write "{number:.10g} {written}".'
    )


def formula_doubt(formula: Formula, value: Any) -> str | None:
    """For a bound on a formula that may give a temperature or a difference, where the two readings differ."""
    name, term, unit = formula.name, formula.term, written_unit(value)
    if not (unit and term.kind and term.kind.is_thermal) or term.warmth is not None:
        return None
    if term.kind is Kind.KELVIN and not formula.subtracts:
        return difference_doubt(name, value, declared=False)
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
                f"difference too, write it in {difference_unit(side.display or '')}"
            )
