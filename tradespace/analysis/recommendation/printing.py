"""The digits in which a design's inputs are given, and whether its results are for exactly those."""

from dataclasses import dataclass, field, replace
from typing import Any

from tradespace.analysis.trade_space.record import Design, TradeSpace
from tradespace.runs.summary import Buildable
from tradespace.study.units.columns import Column
from tradespace.units import format_number, pretty

from .descriptions import has_value

_DIGITS_SET_BY_HAND = 6
_REMEDY = "`tradespace run` with these preferences finds round ones that are safe."


@dataclass(frozen=True)
class Printing:
    #: Each active searched input, as text that `eval` reads.
    settings: dict[str, str] = field(default_factory=dict)
    #: Those of them that four digits in the display unit would not give exactly.
    in_full: dict[str, str] = field(default_factory=dict)
    is_checked: bool = True
    #: A sentence, unless they are both round and checked.
    caveat: str = ""


def printing_of(
    space: TradeSpace, design: Design, buildable: Buildable | None, is_at_a_limit: bool
) -> Printing:
    assert space.run
    has_model, names = space.run.summary.has_model, [x for x in space.searched if has_value(design[x])]
    columns = {name: _roundest(space.column(name), design[name]) for name in names}
    exact = {name: column.exact(design[name]) for name, column in columns.items()}
    short = {name: column.format(design[name]) for name, column in columns.items()}
    in_full = {name: text for name, text in exact.items() if text != space.describe(name, design[name])}
    if buildable and not buildable.evaluated:
        return Printing(
            exact,
            in_full,
            False,
            "Its inputs are rounded, and were not evaluated so: noise would hide the change.",
        )
    if not has_model:
        # A test was set by hand, so any further digits come from a change of unit.
        rough = {x: _roughly(column, design[x]) for x, column in columns.items() if exact[x] != short[x]}
        return Printing(exact | rough, {x: text for x, text in in_full.items() if x not in rough})
    if exact == short:
        return Printing(exact, in_full)
    # Unless a rounded design has been tried, any digit may be what keeps it within a limit.
    if buildable or is_at_a_limit:
        why = "no rounder ones are known to be safe." if buildable else f"a limit binds; {_REMEDY}"
        return Printing(exact, in_full, True, f"Its inputs are given in full, since {why}")
    return Printing(short, {}, False, f"Its inputs are rounded here, and were not evaluated so; {_REMEDY}")


def _roughly(column: Column, value: float) -> str:
    return f"{format_number(column.shown(value), _DIGITS_SET_BY_HAND)} {pretty(column.display)}".strip()


def _roundest(column: Column, value: Any) -> Column:
    """A step of 1 mm is no round number of inches, so such a value stays in the model's unit."""
    declared = replace(column, display=column.unit, scale=1.0, offset=0.0) if column.unit else column
    return next((each for each in (column, declared) if each.exact(value) == each.format(value)), column)
