"""Where a design stands against each constraint."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tradespace.analysis.settings import stated_bounds
from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.analysis.wording import title
from tradespace.study.goals.bounds import Bound
from tradespace.study.inputs.vectors import vector_name
from tradespace.study.units.columns import Column
from tradespace.units import format_number

_SAMPLED = 2000


@dataclass(frozen=True)
class Margin:
    """Numbers are in declared units."""

    bound: Bound
    #: Of a vector's entries, or of the operating cases, the one that comes nearest to the bound.
    column: Column
    value: float
    limit: float
    margin: float
    binds: bool
    #: The operating case of that column, if it has one.
    case: str = ""

    @property
    def texts(self) -> tuple[str, str, str, str]:
        """The constraint, the value, the margin, and whether it binds."""
        column, bound = self.column, self.bound
        is_entry = column.name != bound.name and vector_name(column.name) != column.name
        value = column.format(self.value) + f" at {column.name}" * is_entry
        value += f" against {column.format(self.limit)}" if bound.other else ""
        value += f" in {self.case}" * bool(self.case and not is_entry)
        return title(bound.describe(column)), value, self._room, "binds" if self.binds else ""

    @property
    def _room(self) -> str:
        column = self.column
        if self.bound.equality:
            return ""
        # A share of a percentage would mislead.
        if not self.limit or column.display == "%" or not column.has_true_zero:
            return column.format(self.margin, difference=True)
        if 0 < (share := 100 * self.margin / abs(self.limit)) < 0.01:
            return "under 0.01 %"
        return f"{column.format(self.margin, difference=True)} ({format_number(share, 2)} %)"


def margins_of(space: TradeSpace, design: dict[Any, Any]) -> list[Margin]:
    """For every constraint, and for those of the model's own limits that bind."""
    if space.run is None:
        return []
    summary, margins = space.run.summary, []
    for bound in stated_bounds(summary):
        value, limit = map(float, bound.measure(design))
        if np.isnan(value) or not bound.applies(design):
            continue
        binds = bool(bound.binds(design, None if limit or bound.equality else _usual_size(space, bound)))
        if binds or bound.kind == "constraint":
            entry = bound.worst_entry(design)
            column = summary.column(
                entry if summary.operating.base(entry) == summary.operating.base(bound.name) else bound.name
            )
            case = summary.operating.case_of(entry) if bound.cases else ""
            margins.append(Margin(bound, column, value, limit, float(bound.margin(design)), binds, case))
    return margins


def _usual_size(space: TradeSpace, bound: Bound) -> float | None:
    """A bound of zero has no size of its own, so the column's usual size says what is near it."""
    if (key := f"usual size of {bound.name}") not in space.memo:
        names = bound.columns(space.columns)
        sizes = np.abs(space.others(names, _SAMPLED)[names].to_numpy(float))
        space.memo[key] = float(np.median(sizes[np.isfinite(sizes)])) if np.isfinite(sizes).any() else None
    return space.memo[key]
