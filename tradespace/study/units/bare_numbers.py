"""A number without a unit, for a column that the study writes in another unit than it is held in."""

import math
from collections.abc import Iterable
from typing import Any

from tradespace.models.definition import Input, Output
from tradespace.units import convert

from .kinds import Kind, difference_unit, kind_of
from .undeclared import written_unit


def first_unit(values: Iterable[Any]) -> str:
    return next(filter(None, map(written_unit, values)), "")


def bare_number_doubt(
    what: str, value: Any, written: str | None, declared: Input | Output, is_step: bool = False
) -> str | None:
    """`what` names it, as "the bound" does."""
    if not written or isinstance(value, bool) or not isinstance(value, int | float):
        return None
    unit, kind = declared.unit, kind_of(written)
    if not unit and kind is Kind.GAIN:
        return f'{what} {value:g} is read as a ratio. If it is in {written}, write "{value:g} {written}".'
    if is_step or declared.difference:
        unit, written = difference_unit(unit), difference_unit(written)
    is_the_whole = not unit and value == 1 and kind is Kind.SHARE
    if is_the_whole or math.isclose(convert(value, written, unit), value, rel_tol=1e-9):
        return None
    as_read = f"{value:.10g} {unit}" if unit else f"{100 * value:.10g} %"
    return (
        f'{what} {value:.10g} is read as {as_read}. To say so, write "{as_read}"; if it is in {written}, '
        f'write "{value:.10g} {written}".'
    )
