"""One result over two inputs, with the limits drawn and the infeasible side shaded."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from tradespace.analysis.questions.surroundings import Around, Question, grid
from tradespace.analysis.trade_space.record import CASE, TradeSpace
from tradespace.analysis.wording import title
from tradespace.errors import InputError
from tradespace.study.goals.bounds import Bound
from tradespace.study.inputs.variables import Floats
from tradespace.views.brief.parts import capital

from .frame import Entry, dot, framed
from .scales import PlotAxis, numbers, tick_text
from .style import ALARM, INK, PALETTE, RAMP, SOFT_INK, axis_label, new_figure

_LIMIT_COLOURS = (ALARM, INK, PALETTE[1], "#7a0177", "#8c2d04", PALETTE[5])
_SHADE, _FAILED = (1, 1, 1, 0.72), "#555555"
_LEVELS = 10


def contour(
    space: TradeSpace,
    question: Question,
    x: str | None = None,
    y: str | None = None,
    color: str | None = None,
) -> Figure:
    around, inputs, table = grid(space, question, x, y)
    name, shape = color or space.criteria[0].name, tuple(len(each) for each in inputs.values())[::-1]
    column = space.column(name)
    if name not in table or not np.isfinite(values := numbers(column, table[name])).any():
        raise InputError(f"{name} has no number anywhere on this grid, so there is nothing to draw")
    places = [space.column(each).shown(own.astype(float)) for each, own in inputs.items()]
    figure = new_figure(7.4, 5.0)
    axes = figure.subplots()
    axes.grid(False)
    levels = _levels(values)
    filled = axes.contourf(
        *places,
        values.reshape(shape),
        levels,
        cmap=RAMP,
        norm=BoundaryNorm(levels, RAMP.N, extend="both"),
        extend="both",
    )
    bar = figure.colorbar(
        filled, label=axis_label(name, column.display), format=lambda value, _: tick_text(value)
    )
    bar.set_ticks(levels.tolist())

    key = _limits(axes, space, around, places, table, shape)
    if (failed := (table["status"] == "failed").to_numpy()).any():
        axes.plot(*(each.ravel()[failed] for each in np.meshgrid(*places)), "x", color=_FAILED, ms=3)
        key.append(Entry("The model failed", dot("none", "x", 5, _FAILED)))
    spot = [space.column(each).shown(around.design[each]) for each in inputs]
    axes.plot(*spot, "*", ms=18, mfc="white", mec=INK, mew=1.2, zorder=6, clip_on=False)
    key.append(Entry(capital(around.label), dot("white", "*", 13, INK)))
    for side, (each, own), inches in zip("xy", zip(inputs, places, strict=True), (5.6, 4.3), strict=True):
        PlotAxis(each, space.column(each), own.min(), own.max(), each in space.logs).apply(axes, side, inches)

    case = f", for {space.rankings[around.design[CASE]].decision.name}" * bool(space.each)
    held = f"Any other input is held as in the design with the star{case}."
    source = around.source or f"From {len(table):,} designs on a grid, evaluated by the model."
    source += " None of them is feasible." * bool((table["status"] != "ok").all())
    return framed(
        figure, space.name, title(name) + " (predicted)" * bool(around.source), [held], key, [source]
    )


def _levels(values: Floats) -> Floats:
    """Round quantiles, so that a few huge values do not leave the rest one colour."""
    known = np.unique(values[np.isfinite(values)])
    marks = np.quantile(known, np.linspace(0.02, 0.98, _LEVELS))
    rounded = (np.unique([float(f"{each:.{digits}g}") for each in marks]) for digits in range(2, 13))
    levels = next((each for each in rounded if len(each) >= _LEVELS - 1), None)
    return known[0] + np.array([-0.01, 0.01]) * (abs(known[0]) or 1) if levels is None else levels


def _limits(
    axes: Axes,
    space: TradeSpace,
    around: Around,
    places: list[Floats],
    table: pd.DataFrame,
    shape: tuple[int, ...],
) -> list[Entry]:
    columns, key = {str(name): table[name].to_numpy() for name in table}, list[Entry]()

    def excess(bound: Bound) -> Floats:
        shares = np.broadcast_to(bound.shares(columns).max(axis=-1), len(table))
        return np.where(bound.applies(columns), shares, -1).clip(-1e6, 1e6).reshape(shape)

    def crosses(values: Floats) -> bool:
        return bool((values > 0).any() and (values <= 0).any())

    worst = np.full(shape, -1.0)
    for bound in around.study.bounds:
        worst, text = np.fmax(worst, own := excess(bound)), title(bound.describe(space.column(bound.name)))
        if not crosses(own) or any(entry.text == text for entry in key):
            continue
        colour = _LIMIT_COLOURS[sum(not x.detail for x in key) % len(_LIMIT_COLOURS)]
        axes.contour(*places, own, [0], colors=colour, linewidths=2, zorder=4)
        key.append(Entry(text, Line2D([], [], color=colour, lw=2)))
        if bound.as_stated != bound and crosses(stated := excess(bound.as_stated)):
            axes.contour(*places, stated, [0], colors=colour, linewidths=1, linestyles="--", zorder=4)
            key.append(Entry("The limit itself", Line2D([], [], color=colour, lw=1, ls="--"), detail=True))
    if (worst > 0).any():
        shade = axes.contourf(*places, worst, [0, 2e6], colors=[_SHADE], hatches=["//"], zorder=3)
        shade.set(edgecolor="#9aa0a6", linewidth=0)
        key.append(Entry("Infeasible", Patch(facecolor="white", edgecolor=SOFT_INK, hatch="///", lw=0.5)))
    return key
