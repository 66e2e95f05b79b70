"""Where a design stands against each constraint."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tradespace.analysis.settings import stated_bounds
from tradespace.analysis.trade_space.record import Design, TradeSpace
from tradespace.analysis.wording import title
from tradespace.runs.summary import Summary
from tradespace.study.definition import share_column
from tradespace.study.goals.bounds import Bound
from tradespace.study.inputs.vectors import vector_name
from tradespace.study.units.columns import Column
from tradespace.units import format_number

_SAMPLED = 2000
#: A search stops this near to a limit that it is at.
_ROUND_OFF = 1e-5
#: With more room than this share of its limit, a rounded design no longer looks to be at it.
_IN_SIGHT = 0.01


@dataclass(frozen=True)
class Margin:
    """Numbers are in declared units."""

    bound: Bound
    #: Of a vector's entries, or of the operating cases, the one that comes nearest to the bound.
    column: Column
    value: float
    #: As the study states it. The margin is the room left to it, and so includes any reserve.
    limit: float
    margin: float
    reserve: float
    #: Whether the design is at the limit, or at the edge of the reserve.
    binds: bool
    #: The operating case of that column, if it has one.
    case: str = ""
    #: What a margin is small against, where the limit is zero.
    size: float = 1.0
    is_broken: bool = False
    #: For a constraint with a probability, the share of the search's scenarios that meet it.
    met: float | None = None

    @property
    def texts(self) -> tuple[str, str, str, str]:
        """The constraint, the value, the margin, and whether it binds."""
        column, bound = self.column, self.bound
        value = column.format(self.value) + f" against {column.format(self.limit)}" * bool(bound.other)
        value = value + _place(bound, column, self.case) if self.met is None else _met_in(self.met)
        has_moved = not bound.equality and self.margin - self.reserve > _IN_SIGHT * self._scale
        binds = "binds" + " at its reserve" * bool(self.reserve) + " before rounding" * has_moved
        return title(bound.describe(column)), value, self._room, binds * self.binds

    @property
    def subject(self) -> str:
        return self.bound.subject(self.column)

    @property
    def standing(self) -> str:
        """The margin and whether it binds, for a design that may well break the limit."""
        if self.is_broken:
            broken = f"broken, {'at ' * (self.met is None)}{self.texts[1]}"
            return "in its reserve" if self.margin >= 0 and self.reserve else broken
        return ", ".join(filter(None, self.texts[2:]))

    @property
    def share(self) -> float | None:
        """The margin as a share of the limit. None where that means nothing."""
        has_size = self.limit and self.column.has_true_zero and not self.bound.equality
        return self.margin / abs(self.limit) if has_size else None

    @property
    def _scale(self) -> float:
        return abs(self.limit) or self.size

    @property
    def _room(self) -> str:
        if self.bound.equality:
            return ""
        if not self.margin or (self.binds and self.margin <= _ROUND_OFF * self._scale):
            return "none"
        amount = self.column.amount(self.margin, 2 if self.binds and not self.reserve else 4)
        return amount if self.share is None else f"{amount} ({format_number(100 * self.share, 2)} %)"


@dataclass(frozen=True, eq=False)
class Margins:
    """One bound's `Margin` for many designs, each array with a number for each."""

    bound: Bound
    column: Column
    #: For a constraint with a probability, the share of the scenarios that meet it.
    values: np.ndarray
    limits: np.ndarray
    #: NaN for a design whose brief would not list this bound, and 0 where it would say none.
    rooms: np.ndarray
    binds: np.ndarray
    #: Such as ' in eclipse', for each entry of the bound; and which entry is the worst.
    places: list[str]
    worst: np.ndarray


def breach(space: TradeSpace, bound: Bound, design: Any) -> str:
    """Such as 'stress ≤ 200 MPa, at 230 MPa'."""
    column, (value, limit) = space.column(bound.name), map(float, bound.measure(design))
    if (met := _share_met(column, bound, design)) is not None:
        return f"{title(bound.describe(column))}, which is {_met_in(met)}"
    against = f" against {column.apart(limit, value)}" * bool(bound.other)
    return f"{title(bound.describe(column))}, at {column.apart(value, limit)}{against}"


def _share_met(column: Column, bound: Bound, design: Any) -> Any:
    return design.get(share_column(column.of)) if bound.stands_for else None


def _met_in(share: float) -> str:
    return f"met in {format_number(100 * share)} %"


def margins_of(space: TradeSpace, design: Design, unrounded: Design | None = None) -> list[Margin]:
    """For every constraint, and for the model's own limits that bind. What binds `unrounded` still does."""
    if space.run is None:
        return []
    summary, margins = space.run.summary, []
    for bound in stated_bounds(summary):
        value, limit = map(float, bound.as_stated.measure(design))
        if np.isnan(value) or not bound.applies(design):
            continue
        size = _size_at_zero(space, bound, design)
        binds = any(bound.binds(each, size) for each in (design, unrounded or design))
        is_broken = bool(bound.excess(design) > 0)
        if binds or is_broken or bound.kind == "constraint":
            column, case = _column_and_case(summary, bound, bound.worst_entry(design))
            room, reserve = (
                float(bound.as_stated.margin(design)),
                bound.reserve or bound.reserve_share * abs(limit),
            )
            met = _share_met(column, bound, design)
            margins.append(
                Margin(bound, column, value, limit, room, reserve, binds, case, size or 1.0, is_broken, met)
            )
    return margins


def margins_across(space: TradeSpace, designs: pd.DataFrame) -> Iterator[Margins]:
    """As `margins_of`, for a run's feasible designs all at once."""
    assert space.run
    summary = space.run.summary
    for bound in stated_bounds(summary):
        values, limits = bound.as_stated.measure(designs)
        size = _size_at_zero(space, bound, designs)
        binds = bound.binds(designs, size)
        is_listed = bound.applies(designs) & ~np.isnan(values) & (binds | (bound.kind == "constraint"))
        if not np.any(is_listed):
            continue
        rooms = bound.as_stated.margin(designs)
        has_none = binds & (rooms <= _ROUND_OFF * np.where(limits == 0, size or 1.0, np.abs(limits)))
        entries = [_column_and_case(summary, bound, entry) for entry in bound.entries(designs)]
        column, _ = entries[0]
        met = _share_met(column, bound, designs)
        yield Margins(
            bound,
            column,
            values if met is None else np.asarray(met, float),
            limits,
            np.select([~is_listed, has_none], [np.nan, 0.0], rooms),
            binds,
            [_place(bound, *entry) for entry in entries],
            bound.shares(designs).argmax(axis=-1),
        )


def _column_and_case(summary: Summary, bound: Bound, entry: str) -> tuple[Column, str]:
    base = summary.operating.base
    column = summary.column(entry if base(entry) == base(bound.name) else bound.name)
    return column, summary.operating.case_of(entry) if bound.cases else ""


def _place(bound: Bound, column: Column, case: str) -> str:
    """What follows a value that is the worst of a vector's entries, or of the operating cases."""
    if column.name != bound.name and vector_name(column.name) != column.name:
        return f" at {column.name}"
    return f" in {case}" * bool(case)


def _size_at_zero(space: TradeSpace, bound: Bound, designs: Any) -> float | None:
    """A bound of zero has no size of its own, so the column's usual size says what is near it."""
    if np.all(bound.measure(designs)[1]) or bound.equality:
        return None
    if (key := f"usual size of {bound.name}") not in space.memo:
        names = bound.columns(space.columns)
        sizes = np.abs(space.others(names, _SAMPLED)[names].to_numpy(float))
        space.memo[key] = float(np.median(sizes[np.isfinite(sizes)])) if np.isfinite(sizes).any() else None
    return space.memo[key]
