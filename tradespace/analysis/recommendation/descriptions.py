"""A design by what it is, and by what it gains and gives up against another."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from tradespace.analysis.scoring.decision import Criterion
from tradespace.analysis.wording import title
from tradespace.names import joined
from tradespace.study.goals.roundoff import is_constant
from tradespace.study.inputs.vectors import vector_name
from tradespace.study.units.columns import Column
from tradespace.units import format_number

MOST_NAMED = 6


@dataclass(frozen=True)
class Difference:
    """One design's value of a criterion less another's, in declared units."""

    criterion: Criterion
    amount: float
    #: Of the other design's value. None where that means nothing, as for a temperature in °C.
    share: float | None

    @property
    def is_gain(self) -> bool:
        return (self.amount > 0) == self.criterion.maximize

    @property
    def size(self) -> str:
        """Such as '2.5 kg (12 %)'."""
        column = self.criterion.column
        text = column.amount(abs(self.amount), 3)
        if self.criterion.in_points:
            return f"{text} point{'' if text == '1' else 's'}"
        return text if self.share is None or column.is_percentage else f"{text} ({self.percent})"

    @property
    def percent(self) -> str:
        return f"{format_number(100 * abs(self.share or 0), 3)} %"

    def __str__(self) -> str:
        return f"{self.size} in {title(self.criterion.name)}"


def difference(criterion: Criterion, value: float, reference: float) -> Difference:
    value, reference = float(value), float(reference)
    is_ratio = (
        reference
        and (value < 0) == (reference < 0)
        and not criterion.in_points
        and criterion.column.has_true_zero
    )
    return Difference(
        criterion, value - reference, (value - reference) / abs(reference) if is_ratio else None
    )


def differences(criteria: Sequence[Criterion], design: Any, reference: Any) -> tuple[Difference, ...]:
    """For the criteria that both designs have, and in which they differ by more than round-off."""
    pairs = ((each, design.get(each.name), reference.get(each.name)) for each in criteria)
    return tuple(
        difference(each, own, other)
        for each, own, other in pairs
        if has_value(own) and has_value(other) and not is_constant([own, other])
    )


def trade(found: Sequence[Difference]) -> str:
    """Such as 'gains 2 kg in mass and gives up 1 W in power'."""
    sides = {
        verb: joined([str(each) for each in found if each.is_gain == is_gain], MOST_NAMED)
        for verb, is_gain in (("gains", True), ("gives up", False))
    }
    return ", and ".join(f"{verb} {text}" for verb, text in sides.items() if text) or "is no different"


def describe(
    values: Iterable[tuple[Column, Any]],
    errors: Mapping[str, float] | None = None,
    most: int | None = MOST_NAMED,
) -> str:
    """Such as 'material copper and voltage 1000 V'. An inactive input is left out, and a vector summed up."""
    groups: dict[str, list[tuple[Column, Any]]] = {}
    for column, value in values:
        if has_value(value):
            plain = value.item() if hasattr(value, "item") else value
            groups.setdefault(vector_name(column.name), []).append((column, plain))
    parts = []
    for name, entries in groups.items():
        column, value = entries[0]
        if len(entries) == 1:
            error = (errors or {}).get(column.name)
            spread = "" if error is None else f" ± {column.format(error, difference=True)}"
            parts.append(f"{title(column.name)} {column.format(value)}{spread}")
        elif len(entries) <= 4 or isinstance(value, str):
            parts.append(f"{title(name)} [{', '.join(column.format(each) for _, each in entries)}]")
        else:
            low, high = (column.format(end(each for _, each in entries)) for end in (min, max))
            parts.append(f"{title(name)} from {low} to {high} in {len(entries)} entries")
    return joined(parts, most)


def has_value(value: Any) -> bool:
    """False for an empty cell: None, NaN or pandas' NA."""
    return not pd.isna(value)
