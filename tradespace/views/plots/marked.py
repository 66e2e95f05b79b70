"""The designs that a plot singles out: the recommended one, the shortlist, baselines and published ones."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from tradespace.analysis.recommendation.choices import own_fronts
from tradespace.analysis.recommendation.descriptions import has_value
from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.trade_space.record import (
    BASELINE,
    BREAKS,
    KIND,
    NAME,
    NEAREST,
    PUBLISHED,
    TradeSpace,
)
from tradespace.analysis.wording import title

from .frame import Entry, dot
from .scales import PlotAxis, positions
from .style import INK, TIE, plain

MOST_STARS = 12
KIND_SHAPES = {BASELINE: "s", PUBLISHED: "D", NEAREST: "D"}
_MOST_DETAILS = 12
_RIVAL_COLOURS = ("#8c2d04", "#7a0177", "#006d2c", "#444444")


class Letters:
    """The shortlist of one trade among nameless designs. For anything else it is empty."""

    def __init__(self, space: TradeSpace, wanted: bool) -> None:
        is_trade = len(space.cases) == 1 and len(space.criteria) > 1 and len(space.front) > 1
        is_nameless = space.rankings[0].decision.choices is not None
        self._space, self._options = (
            space,
            Recommendation(space).options if wanted and is_trade and is_nameless else [],
        )
        rows = pd.DataFrame([each.values for each in self._options], [each.index for each in self._options])
        rows = rows.combine_first(space.front.reindex(rows.index)).loc[rows.index]
        self.rows = rows.assign(**{NAME: [each.letter for each in self._options]})
        #: The recommended design has a star in place of a ring.
        self._first = int(space.names_winner)
        self._rivals: list[Entry] = []

    def draw(self, axes: Axes, x: PlotAxis, y: PlotAxis) -> None:
        space = self._space
        if not self._options:
            return
        rings, area = positions(self.rows[self._first :], x, y), 130 if len(space.front) <= 40 else 70
        axes.scatter(rings[:, 0], rings[:, 1], s=area, fc="none", ec=INK, lw=1.1, zorder=4.5)
        # The options that the overall front lacks would otherwise not be seen at all.
        absent = [
            (choice, own)
            for choice in (space.choices if {x.name, y.name} == set(space.objectives) else ())
            for own in own_fronts(space, 0, choice, 2 * len(_RIVAL_COLOURS))
            if not own.designs.index.isin(space.front.index).any()
        ]
        for (choice, own), colour in zip(absent, _RIVAL_COLOURS, strict=False):
            points = positions(own.designs.sort_values(x.name), x, y)
            # A straight line between two distant designs would promise those in between.
            look: Any = {"marker": ".", "drawstyle": "steps-pre" if x.maximize else "steps-post"}
            (line,) = axes.plot(
                *points.T, color=colour, lw=1.3, zorder=3, **(look if len(points) < 25 else {})
            )
            self._rivals.append(
                Entry(f"Best with {title(choice)} {space.describe(choice, own.option)}", line)
            )

    def key(self) -> list[Entry]:
        lines = [Entry(f"{each.letter}: {each.why}", detail=True) for each in self._options[self._first :]]
        heading = Entry("Other options" if self._first else "The ends", dot("none", edge=INK))
        return [heading, *lines, *self._rivals] if lines else self._rivals


def mark_names(space: TradeSpace) -> list[str]:
    names = []
    for name, kind, breaks in space.marks[[NAME, KIND, BREAKS]].itertuples(index=False):
        tags = ["baseline"] * (kind == BASELINE) + ["infeasible"] * bool(breaks and kind != NEAREST)
        names.append(f"{name} ({', '.join(tags)})" if tags else str(name))
    return names


def top_entries(space: TradeSpace) -> list[Entry]:
    """The key's lines for the top-ranked design, with its values where there is only one."""
    word = "Best" if len(space.objectives) == 1 else "Recommended"
    handle = dot("white", "*", 13, INK)
    if len(space.cases) > 1:
        return [Entry(f"{word} of its {'case' if space.run else 'decision'}", handle)]
    top = Recommendation(space).printed or space.top_designs[0]
    names = list(dict.fromkeys([*space.objectives, *space.searched]))
    lines = [
        f"{plain(title(name), 28)} = {plain(space.describe(name, top[name]), 28).replace(' ', TIE)}"
        for name in names
        if has_value(top[name])
    ]
    if len(lines) > _MOST_DETAILS:
        lines[_MOST_DETAILS - 1 :] = [f"and {len(lines) - _MOST_DETAILS + 1} more"]
    heading = f"{word}: {top[NAME]}" if not space.run else f"{word} design"
    return [Entry(heading, handle), *(Entry(line, detail=True) for line in lines)]
