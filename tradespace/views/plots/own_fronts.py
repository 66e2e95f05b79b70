"""What each choice can reach: every option's own front, beside the overall one."""

import math
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tradespace.analysis.recommendation.choices import OwnFront, own_fronts
from tradespace.analysis.recommendation.descriptions import difference
from tradespace.analysis.trade_space.outline import thin
from tradespace.analysis.trade_space.record import BASELINE, CASE, FEASIBLE, KIND, MOST_LEVELS, TradeSpace
from tradespace.analysis.wording import title
from tradespace.errors import InputError
from tradespace.units import format_number

from .frame import finish
from .scales import PlotAxis, positions, scale_of
from .style import INK, MARKERS, MUTED, PALETTE, new_figure, plain

MOST_PANELS = 6
_MOST_POINTS = 1500
_MOST_DOTTED = 40


def choices(
    space: TradeSpace, x: str | None = None, y: str | None = None, color: str | None = None
) -> Figure:
    """A panel for each choice, or for the one that `color` names, in each case."""
    if not space.choices or (color and color not in space.choices):
        listed = f"name one of {', '.join(space.choices)}" if space.choices else "this source has none"
        raise InputError(f"the kind choices compares the options of a choice; {listed}")
    if {x, y} - {None, *space.objectives}:
        raise InputError(f"the kind choices has objectives on its axes: {', '.join(space.objectives)}")
    wanted = list(product(space.tops[CASE], [color] if color else space.choices))
    panels = wanted[:MOST_PANELS]
    columns = min(max(len(panels), 1), 2)
    rows = max(math.ceil(len(panels) / columns), 1)
    width, height = (7.2, 5.6) if len(panels) < 2 else (5.4, 4.8)
    height = 3.0 if len(space.criteria) == 1 else height
    figure = new_figure(width * columns, height * rows)
    free = [name for name in space.objectives if name not in (x, y)] or list(space.objectives)
    x = x or free.pop(0)
    for number, (case, choice) in enumerate(panels):
        axes = figure.add_subplot(rows, columns, number + 1)
        fronts = own_fronts(space, case, choice, MOST_LEVELS)
        count = len(space.choices[choice])
        some = f", the best {len(fronts)} of {count:,}" if count > MOST_LEVELS else ""
        where = f", for {space.cases[case]}" if len(space.cases) > 1 else ""
        axes.set_title(plain(f"By {title(choice)}{some}{where}", 70), weight="bold")
        if not fronts:
            continue
        designs = pd.concat([each.designs for each in fronts])
        across = _scale(space, x, designs)
        across.apply(axes, "x", width - 1.2)
        if len(space.criteria) == 1:
            _draw_bests(axes, space, choice, fronts, across)
        else:
            up = _scale(space, y or free[0], designs)
            up.apply(axes, "y", height - 1.8)
            _draw_fronts(axes, space, case, choice, fronts, across, up)
    notes = ["An option with no feasible design is left out. A search may find less than an option can do."]
    if len(space.criteria) > 1:
        notes.insert(
            0,
            "An option's distance is how much it would have to improve in every objective to match a design "
            "of the overall front (grey), as a share of that front's span. The typical one is the median.",
        )
    if len(panels) < len(wanted):
        notes.append(f"The first {len(panels)} of {len(wanted):,} panels are shown.")
    return finish(figure, space, "what each choice can reach", notes=notes)


def _scale(space: TradeSpace, name: str, designs: pd.DataFrame) -> PlotAxis:
    return scale_of(space, name, designs[:0].assign(**{FEASIBLE: True}), designs)


def _draw_fronts(
    axes: Axes, space: TradeSpace, case: int, choice: str, fronts: list[OwnFront], x: PlotAxis, y: PlotAxis
) -> None:
    def draw(designs: pd.DataFrame, size: float, **look: object) -> None:
        points = positions(designs, x, y)
        points = points[thin(np.column_stack([x.share(points[:, 0]), y.share(points[:, 1])]), _MOST_POINTS)]
        size *= 2 if len(points) <= _MOST_DOTTED else 1
        axes.plot(*points.T, ls="", ms=size, mew=0, **look)  # type: ignore[arg-type]

    draw(space.front_of(case), 7.5, marker="o", color="#dfe2e6", zorder=2)
    for number, own in enumerate(fronts):
        nearest, typical = (
            f"{format_number(round(100 * each, 2), 2)} %" for each in (own.nearest, own.typical)
        )
        distance = f"{nearest} behind at its nearest" if own.nearest else "reaches the front"
        distance += f"; over the whole front, typically {typical} behind" if own.typical else ""
        label = f"{plain(space.describe(choice, own.option), 22)}: {distance}"
        draw(
            own.designs,
            3.5,
            marker=MARKERS[number],
            color=PALETTE[number],
            label=label,
            zorder=4 - number / 10,
        )
    baselines = positions(space.marks[(space.marks[KIND] == BASELINE) & (space.marks[CASE] == case)], x, y)
    if len(baselines):
        axes.plot(*baselines.T, ls="", marker="s", ms=7, mfc="white", mec=INK, label="baseline", zorder=5)
    legend = axes.legend(loc="upper left", bbox_to_anchor=(0, -0.17), fontsize=8.5, handletextpad=0.2)
    for handle in legend.get_lines():
        handle.set_markersize(6.5)


def _draw_bests(axes: Axes, space: TradeSpace, choice: str, fronts: list[OwnFront], x: PlotAxis) -> None:
    (criterion,) = space.criteria
    bests = pd.concat([each.designs[:1] for each in fronts])
    places = x.place(bests)
    axes.hlines(range(len(fronts)), places[0], places, color=MUTED, lw=1.5)
    axes.scatter(places, range(len(fronts)), s=60, c=PALETTE[0], zorder=4)
    gaps = (difference(criterion, value, bests[x.name].iloc[0]) for value in bests[x.name])
    labels = [
        plain(space.describe(choice, own.option), 22) + (f"\n{gap.size} behind" if gap.amount else "")
        for own, gap in zip(fronts, gaps, strict=True)
    ]
    axes.set_yticks(range(len(fronts)), labels, size=8.5 if len(fronts) < 6 else 7)
    axes.set_ylim(len(fronts) - 0.5, -0.5)
