"""What colour says: which group a design is in, or where it stands on a scale."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize, to_rgba, to_rgba_array
from matplotlib.figure import Figure

from tradespace.analysis.trade_space.record import CASE, FEASIBLE, MOST_LEVELS, TradeSpace
from tradespace.analysis.wording import title

from .frame import Entry, dot
from .scales import PlotAxis, is_label, scale_of
from .style import MARKERS, PALETTE, RAMP, SOFT_INK, plain

#: More cases than this are told apart by their order alone, and the key names only some.
_MOST_CASES_NAMED = 12


class Groups:
    """A colour and a shape for each combination of values that `rows` has in the named columns."""

    def __init__(self, space: TradeSpace, names: Sequence[str], rows: pd.DataFrame) -> None:
        self._space, self.names = space, list(names)
        counts = pd.Series(self._keys(rows), dtype=object).value_counts()
        is_ordered = self.names == [CASE] and len(counts) > MOST_LEVELS
        kept = list(counts.index if is_ordered else counts.index[:MOST_LEVELS])
        self._numbers = {key: number for number, key in enumerate(sorted(kept, key=self._order))}
        self._has_rest = len(kept) < len(counts)
        colours = RAMP(np.linspace(0, 1, len(kept))) if is_ordered else to_rgba_array(PALETTE)[: len(kept)]
        # The last of each is for all the rest.
        self._colours = np.vstack([colours, to_rgba(SOFT_INK)])
        self._shapes = np.array([*(["o"] * len(kept) if is_ordered else MARKERS[: len(kept)]), "o"])

    def colours(self, rows: pd.DataFrame) -> np.ndarray:
        return self._colours[self.codes(rows)]

    def shapes(self, rows: pd.DataFrame) -> np.ndarray:
        return self._shapes[self.codes(rows)]

    def key(self, coloured: bool = True, shape: str | None = None) -> list[Entry]:
        if not self.names or not self._numbers:
            return []
        step = -(-len(self._numbers) // _MOST_CASES_NAMED)
        entries = [
            Entry(
                self.text(key),
                dot(self._colours[number] if coloured else SOFT_INK, shape or self._shapes[number]),
            )
            for key, number in self._numbers.items()
            if number % step == 0
        ]
        heading = ", ".join(title(self._space.column(name).name) for name in self.names)
        rest = [Entry("all others", dot(SOFT_INK, shape or "o"))] if self._has_rest else []
        return [Entry(heading), *entries, *rest]

    def text(self, key: tuple[Any, ...]) -> str:
        return ", ".join(plain(self._space.describe(*pair), 40) for pair in zip(self.names, key, strict=True))

    def _keys(self, rows: pd.DataFrame) -> list[tuple[Any, ...]]:
        values = rows[self.names].astype(object)
        return list(map(tuple, values.where(values.notna(), None).to_numpy()))

    def codes(self, rows: pd.DataFrame) -> np.ndarray:
        return np.array([self._numbers.get(key, -1) for key in self._keys(rows)], dtype=int)

    def _order(self, key: tuple[Any, ...]) -> list[tuple[float, str]]:
        """As the study lists them."""
        listed = self._space.choices | self._space.each
        return [
            (
                value if name == CASE else options.index(value) if value in options else len(options),
                str(value),
            )
            for name, value in zip(self.names, key, strict=True)
            for options in [listed.get(name, [])]
        ]


class Ramp:
    """A colour for each value of a number."""

    def __init__(self, scale: PlotAxis, rows: pd.DataFrame) -> None:
        values = scale.place(rows)
        known = values[~np.isnan(values)]
        self.has_gaps = len(known) < len(values)
        low, high = (known.min(), known.max()) if len(known) else (0, 0)
        if high - low <= 1e-9 * abs(high):
            low, high = scale.low, scale.high
        log = scale.log and high >= 8 * low
        self._scale = PlotAxis(
            scale.name, scale.column, low, high, log, whole=scale.whole, maximize=scale.maximize
        )

    def colours(self, rows: pd.DataFrame) -> np.ndarray:
        return RAMP.with_extremes(bad=SOFT_INK)(self._scale.share(self._scale.place(rows)))

    def add_bar(self, figure: Figure, **where: Any) -> None:
        scale = self._scale
        norm = (LogNorm if scale.log else Normalize)(scale.low, scale.high)
        bar = figure.colorbar(ScalarMappable(norm, RAMP), **where)
        bar.set_ticks(scale.locator(7))
        bar.formatter = ticker.FuncFormatter(scale.text)
        bar.minorticks_off()
        bar.outline.set_visible(False)
        better = {True: "   better →", False: "   ← better", None: ""}[scale.maximize]
        bar.set_label(scale.label(40) + better)


def natural_groups(space: TradeSpace, rows: pd.DataFrame, by_case: bool = True) -> list[str]:
    """The cases; or else as many of the choices that vary among `rows` as the palette can tell apart."""
    if by_case and len(space.cases) > 1:
        return [CASE]
    names: list[str] = []
    for name in space.choices:
        if rows[name].nunique() > 1 and len(rows[[*names, name]].drop_duplicates()) <= MOST_LEVELS:
            names.append(name)
    return names


def colouring(space: TradeSpace, name: str, rows: pd.DataFrame, others: pd.DataFrame) -> Groups | Ramp:
    listed = (space.choices | space.each).get(name, [])
    if is_label(space, name, others) or 0 < len(listed) <= MOST_LEVELS or rows[name].nunique() <= 2:
        return Groups(space, [name], rows)
    # All of the coloured rows count toward the choice of a log scale, and none of the muted.
    return Ramp(scale_of(space, name, rows.head(100).assign(**{FEASIBLE: True})), rows)
