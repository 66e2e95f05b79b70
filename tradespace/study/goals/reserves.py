"""`margin` on a constraint: the part of a limit that designs must leave unused."""

from dataclasses import replace
from typing import Any

from tradespace.errors import InputError
from tradespace.study.units.columns import Column
from tradespace.study.units.kinds import Kind, kind_of
from tradespace.study.units.undeclared import Notes, is_percentage, written_unit
from tradespace.units import same_kind, to_number

from .bounds import Bound


def is_a_ratio(margin: Any, column: Column) -> bool:
    """Whether it is in dB, for a column that is held as a ratio or a power."""
    is_power = not column.unit or same_kind(column.unit, "W")
    return kind_of(written_unit(margin)) is Kind.GAIN and is_power and column.has_true_zero


def with_reserve(bound: Bound, margin: Any, column: Column, notes: Notes) -> Bound:
    """The bound moved in by `margin`: a percentage of the limit, or an amount of the column."""
    if is_a_ratio(margin, column) and bound.value > 0 and not bound.other:
        moved = bound.value * to_number(margin, "") ** -bound.sign
        margin = f"{bound.sign * (bound.value - moved)!r} {column.unit}"
    size = to_number(margin, "" if is_percentage(margin) else column.unit, difference=True)
    if size < 0:
        raise InputError("it cannot be negative; to allow more, move the limit itself")
    if is_percentage(margin):
        return _with_share(bound, size, column, notes)
    if column.unit and not written_unit(margin) and 0 < size < 1:
        notes.warn(
            bound.name,
            f"its margin is read as an amount, {column.format(size, difference=True)}. For a share of the "
            f'limit, write margin = "{100 * size:g} %".',
        )
    return replace(bound, value=bound.value - bound.sign * size, reserve=size)


def _with_share(bound: Bound, share: float, column: Column, notes: Notes) -> Bound:
    as_amount = f'give an amount, as in margin = "5 {column.display}"' if column.unit else "give an amount"
    if not column.has_true_zero:
        raise InputError(f"a share of a limit in {column.display} has no one meaning; {as_amount}")
    if not (bound.value or bound.other):
        raise InputError(f"a share of a limit of zero keeps nothing in hand; {as_amount}")
    if share >= 1 and bound.side == "max":
        raise InputError(f"it leaves nothing of the limit; give less than 100 %, or {as_amount}")
    if bound.other:
        return replace(bound, reserve_share=share)
    amount = share * abs(bound.value)
    if column.is_percentage:
        notes.tell(
            bound.name,
            f"its margin is {100 * share:g} % of the limit, which is {column.amount(amount)}. For an amount, "
            f"write a plain fraction: margin = {amount:g}.",
        )
    return replace(bound, value=bound.value - bound.sign * amount, reserve=amount, reserve_share=share)
