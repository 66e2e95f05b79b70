"""Resolving `[loops]`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tradespace.errors import InputError
from tradespace.study.parts import Feedback, Part
from tradespace.study.schema import LoopTable
from tradespace.study.units.declarations import Declarations
from tradespace.study.units.undeclared import is_percentage
from tradespace.units import si_unit, to_number


def read_feedback(name: str, table: LoopTable, known: Declarations, parts: Sequence[Part]) -> Feedback:
    if name in known.inputs:
        raise InputError("it is an input, and a loop's variable is an output or a derived column; remove one")
    declared = known.number(name)
    givers = [part for part in parts if name in part.gives]
    columns: tuple[str, ...] = (name,)
    if len(givers) == 1:
        outlets = next(own for own in givers[0].outlets.values() if name in (x.column for x in own))
        columns = tuple(outlet.column for outlet in outlets if outlet.source == outlet.unit)
    given = table.start if isinstance(table.start, list) else [table.start]
    if not given:
        raise InputError("its start is an empty list")
    start = tuple(to_number(known.meant(name, each), declared.unit, declared.difference) for each in given)
    when = tuple(part.when for part in givers) or ((),)
    feedback = Feedback(
        name, columns, start if isinstance(table.start, list) else start[0], declared.unit, when=when
    )
    if table.tolerance is None:
        return feedback
    # For a value that is a share itself, 1 % is an amount.
    is_plain = name not in known.unitless and not si_unit(declared.unit)
    is_share = is_percentage(table.tolerance) and not is_plain
    amount = to_number(table.tolerance, "" if is_share else declared.unit, difference=True)
    if amount <= 0:
        raise InputError("tolerance must be above zero")
    return replace(feedback, share=amount) if is_share else replace(feedback, tolerance=amount)


def resolved_feedback(feedback: Feedback, table: LoopTable) -> dict[str, Any]:
    """As a study file would hold it."""
    start = list(feedback.start) if isinstance(feedback.start, tuple) else feedback.start
    tolerance = table.tolerance if feedback.share else feedback.tolerance
    return {"start": start} | ({"tolerance": tolerance} if tolerance else {})
