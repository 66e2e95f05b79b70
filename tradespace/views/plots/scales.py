"""One column as an axis: linear, logarithmic or a list of labels, and how much of it is in view."""

import math
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from tradespace.analysis.trade_space.record import CASE, FEASIBLE, TradeSpace
from tradespace.study.units.columns import Column

from .style import axis_label, plain

#: Up to this many designs off the front, all are in view. Beyond it, the view closes in on the front.
FEW = 100
#: Matplotlib's own arithmetic overflows beyond this.
LARGEST = 1e150


@dataclass(frozen=True)
class PlotAxis:
    """Positions are in display units or, for labels, count from zero. `low` and `high` bound the view."""

    name: str
    column: Column
    low: float
    high: float
    log: bool = False
    #: For a column of labels: each one's value, and its text.
    levels: dict[Any, str] = field(default_factory=dict)
    whole: bool = False
    #: None for a column that is no objective.
    maximize: bool | None = None

    def place(self, rows: pd.DataFrame) -> np.ndarray:
        """Each row's position; NaN where it has none."""
        if self.levels:
            places = {value: place for place, value in enumerate(self.levels)}
            return np.array([places.get(value, np.nan) for value in rows[self.name]], float)
        values = numbers(self.column, rows[self.name])
        return np.where(values > 0, values, np.nan) if self.log else values

    def share(self, positions: Any) -> np.ndarray:
        """0 at the low end of the view and 1 at the high end."""
        stretch = np.log if self.log else np.asarray
        return (stretch(positions) - stretch(self.low)) / (stretch(self.high) - stretch(self.low))

    def label(self, wrap: int | None = None) -> str:
        return axis_label(self.column.name, self.column.display, wrap)

    def locator(self, most: int) -> ticker.Locator:
        if self.levels:
            return ticker.FixedLocator(range(0, len(self.levels), math.ceil(len(self.levels) / most)))
        if not self.log:
            return ticker.MaxNLocator(most, steps=[1, 2, 5, 10], integer=self.whole, min_n_ticks=1)
        decades = math.log10(self.high) - math.log10(self.low)
        subs = next(
            subs for subs in ((1, 2, 5), (1, 3), (1,)) if decades * len(subs) <= most or len(subs) == 1
        )
        return ticker.LogLocator(subs=subs, numticks=most + 3)

    def text(self, position: float, _: object = None) -> str:
        if self.levels:
            texts = list(self.levels.values())
            return texts[round(position)] if 0 <= round(position) < len(texts) else ""
        # A tick at zero arrives as 1e-17 or the like.
        is_zero = not self.log and abs(position) < 1e-9 * (self.high - self.low)
        return tick_text(0 if is_zero else position)

    def apply(self, axes: Axes, side: str, inches: float, labelled: bool = True) -> None:
        """Make this the "x" or "y" axis of a panel whose side is about `inches` long."""
        axis = getattr(axes, f"{side}axis")
        if self.log:
            axes.set(**{f"{side}scale": "log"})
            axis.set_minor_locator(ticker.NullLocator())
        downward = self.levels and side == "y"
        axes.set(**{f"{side}lim": (self.high, self.low) if downward else (self.low, self.high)})
        gap = 0.06 if self.levels else 0.28
        pitch = gap + (0.14 if side == "y" else 0.075 * self._widest_tick())
        most = max(2, int(inches / pitch))
        if self.levels and side == "x" and most < len(self.levels):
            most = max(2, int(inches / 0.2))
            axis.set_tick_params(labelrotation=90)
        axis.set_major_locator(self.locator(most))
        axis.set_major_formatter(ticker.FuncFormatter(self.text))
        if not labelled:
            axis.set_tick_params(label1On=False)
            return
        wrap = int(inches * 11)
        label = self.label(wrap)
        if self.maximize is not None:
            label += "   " if len(label) + 11 <= wrap else "\n"
            label += "better →" if self.maximize else "← better"
        axis.set_label_text(label)

    def _widest_tick(self) -> int:
        if self.levels:
            return max(map(len, self.levels.values()))
        return max(len(self.text(tick)) for tick in self.locator(8).tick_values(self.low, self.high))


def positions(rows: pd.DataFrame, x: PlotAxis, y: PlotAxis) -> np.ndarray:
    return np.column_stack([x.place(rows), y.place(rows)])


def tick_text(value: float) -> str:
    if value == 0 or 1e-3 <= abs(value) < 1e7:
        text = f"{value + 0.0:,.12g}"
    else:
        text = re.sub(r"\.?0*e\+?(-?)0*", r"e\1", f"{value:.11e}")
    return text.replace("-", "−")


def numbers(column: Column, values: pd.Series) -> np.ndarray:
    """In display units, with NaN for what cannot be drawn."""
    with np.errstate(over="ignore"):
        shown = column.shown(pd.to_numeric(values, errors="coerce").to_numpy(float, na_value=np.nan))
    return np.where(np.abs(shown) <= LARGEST, shown, np.nan)


def is_label(space: TradeSpace, name: str, others: pd.DataFrame) -> bool:
    if name == CASE:
        return True
    listed = (space.choices | space.each).get(name)
    found = [*(listed or [])[:1], *space.front[name].dropna().iloc[:1], *others[name].dropna().iloc[:1]]
    return any(isinstance(value, str | bool | np.bool_) for value in found)


def scale_of(
    space: TradeSpace, name: str, others: pd.DataFrame, also: pd.DataFrame | None = None
) -> PlotAxis:
    """The view holds the front, the marked designs and `also`, and as much more as leaves them readable."""
    column, maximize = space.column(name), space.objectives.get(name)
    if is_label(space, name, others):
        levels = _levels(space, name, others)
        margin = max(0.5, 0.03 * len(levels))
        return PlotAxis(name, column, -margin, len(levels) - 1 + margin, levels=levels)

    around, feasible = _known(column, others[name]), _known(column, others.loc[others[FEASIBLE], name])
    held = [space.front, space.marks, *([also] if also is not None and name in also else [])]
    core = np.concatenate([_known(column, rows[name]) for rows in held])
    is_whole = bool(len(core) or len(around)) and all((each % 1 == 0).all() for each in (core, around))
    if len(around) <= FEW or name in space.each or (name in space.searched and maximize is None):
        core = np.concatenate([core, around])
    elif len(space.front) <= len(space.cases):
        # A front of one design has no extent to go by.
        core = np.concatenate([core, np.quantile(feasible if len(feasible) else around, [0, 0.5, 0.97])])
    if space.front.empty:
        core = np.append(
            core,
            [column.shown(bound.value) for bound in space.bounds if bound.name == name and not bound.other],
        )
    if not len(core):
        core = around if len(around) else np.array([0.0, 1.0])

    reaches_zero = name in space.ranges and space.ranges[name][0] <= 0
    log = not (column.offset or reaches_zero) and _calls_for_log(core, name in space.logs)
    if log:
        core, around = np.log10(core), np.log10(around[around > 0])
    low, high = _view(core, around, maximize)
    if log:
        low, high = 10 ** max(low, -300), 10 ** min(high, 300)
    return PlotAxis(name, column, low, high, log, whole=is_whole, maximize=maximize)


def _known(column: Column, values: pd.Series) -> np.ndarray:
    shown = numbers(column, values)
    return shown[~np.isnan(shown)]


def _calls_for_log(values: np.ndarray, searched_so: bool) -> bool:
    """Where the values span a factor of 20, and half of them crowd into the lowest fifth of a linear axis."""
    low, middle, high = np.quantile(values, [0, 0.5, 1], method="lower")
    if low <= 0:
        return False
    if searched_so or high < 20 * low:
        return bool(searched_so and high >= 8 * low)
    return bool(middle - low < 0.2 * (high - low))


def _view(core: np.ndarray, around: np.ndarray, maximize: bool | None) -> tuple[float, float]:
    low, high = float(core.min()), float(core.max())
    span = high - low
    if span <= 1e-9 * abs(high):
        span = abs(high) / 2 or 2.0
    # More is shown on the worse side, where the dominated designs are.
    below, above = {True: (0.3, 0.1), False: (0.1, 0.3), None: (0.2, 0.2)}[maximize]
    low = max(low - below * span, float(around.min(initial=low)))
    high = min(high + above * span, float(around.max(initial=high)))
    margin = 0.04 * max(high - low, span)
    return low - margin, high + margin


def _levels(space: TradeSpace, name: str, others: pd.DataFrame) -> dict[Any, str]:
    if name == CASE:
        return {number: plain(label, 40) for number, label in enumerate(space.cases)}
    listed = (space.choices | space.each).get(name, [])
    found = {value for rows in (space.front, space.marks, others) for value in rows[name].dropna().unique()}
    # Of a catalogue's thousands of parts, those that were tried are enough.
    listed = [value for value in listed if value in found] if len(listed) > FEW else listed
    return {value: plain(value, 24) for value in [*listed, *sorted(found - set(listed), key=str)]}
