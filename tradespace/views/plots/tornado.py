"""How far each input alone moves a result, from one design."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from tradespace.analysis.questions.surroundings import QUANTILES, SWING, Around, Question, Swing, swings
from tradespace.analysis.trade_space.record import CASE, TradeSpace
from tradespace.analysis.wording import title
from tradespace.errors import InputError

from .frame import Entry, dot, framed
from .scales import PlotAxis, numbers
from .style import ALARM, INK, PALETTE, new_figure, plain

_MOST_BARS, _MOST_PANELS = 16, 4
_COLOURS = (PALETTE[5], PALETTE[1])


def tornado(space: TradeSpace, question: Question, x: str | None = None) -> Figure:
    around, found = swings(space, question)
    names = [x] if x else list(dict.fromkeys(around.study.plain_objectives.values()))[:_MOST_PANELS]
    for name in names:
        if name not in found[0].results or not isinstance(around.design.get(name), int | float):
            raise InputError(f"{name} has no number for this design, so there is nothing to draw")
    changes = {
        name: np.array([numbers(column, each.results[name]) for each in found])
        - column.shown(around.design[name])
        for name in names
        for column in [space.column(name)]
    }
    reaches = [np.nan_to_num(np.abs(own)).max(axis=1) for own in changes.values()]
    sizes = np.max([each / (each.max() or 1) for each in reaches], axis=0).round(9)
    is_breaking = np.array([any(each.breaks + each.uses_reserve) for each in found])
    order = [place for place in np.argsort(-sizes, kind="stable") if sizes[place] or is_breaking[place]]
    order = order[:_MOST_BARS] or [0]
    shown = [found[place] for place in order]

    figure = new_figure(3.6 + max(3.0 * len(names), 4.2), 1.2 + 0.42 * len(order))
    panels = figure.subplots(1, len(names), sharey=True, squeeze=False)[0]
    for axes, name in zip(panels, names, strict=True):
        _bars(axes, space, around, name, shown, changes[name][order])
    panels[0].set_yticks(range(len(order)), [_label(space, each) for each in shown])
    panels[0].set_ylim(len(order) - 0.5, -0.5)

    key = [
        Entry(text, Patch(color=x))
        for text, x in zip(("Input lowered", "Input raised"), _COLOURS, strict=True)
    ]
    key += [Entry("Breaks a limit", dot(ALARM, "^", 8, ALARM))] * any(any(x.breaks) for x in shown)
    key += [Entry("Uses a reserve", dot("white", "^", 8, ALARM))] * any(any(x.uses_reserve) for x in shown)
    case = f" for {space.rankings[around.design[CASE]].decision.name}" * bool(space.each)
    lead = f"Each input is moved alone. The line is the design itself ({around.label}{case})."
    notes = [f"A searched input moves by {100 * SWING:g} % of its range, or to its end."]
    if any(each.is_uncertain for each in shown):
        notes.append(
            f"An uncertain one goes to its {100 * QUANTILES[0]:g}th and {100 * QUANTILES[1]:g}th percentiles."
        )
    if rest := len(found) - len(order):
        notes.append(f"Inputs with less effect or none, which are left out: {rest:,}.")
    if any(np.isnan(own[order]).any() for own in changes.values()):
        notes.append("A cross marks a design with no result: it failed, or broke a constraint on inputs.")
    what = "what each input does" + " (predicted)" * bool(around.source)
    return framed(figure, space.name, what, [lead], key, [*notes, around.source])


def _label(space: TradeSpace, swing: Swing) -> str:
    column = space.column(swing.name)
    low, high = (column.format(column.stored(float(f"{column.shown(end):.4g}"))) for end in swing.ends)
    return f"{plain(title(swing.name), 40)}{' (uncertain)' * swing.is_uncertain}\n{low} to {high}"


def _bars(
    axes: Axes, space: TradeSpace, around: Around, name: str, shown: list[Swing], changes: np.ndarray
) -> None:
    column = space.column(name)
    centre = column.shown(around.design[name])
    for row, (swing, own) in enumerate(zip(shown, changes, strict=True)):
        for end, change in enumerate(own):
            height = row + (end - 0.5) * 0.36
            if np.isnan(change):
                axes.plot(centre, height, "x", color=_COLOURS[end], mew=2, zorder=4)
                continue
            axes.barh(height, change, 0.36, centre, color=_COLOURS[end], lw=0)
            if swing.breaks[end] or swing.uses_reserve[end]:
                fill = ALARM if swing.breaks[end] else "white"
                axes.plot(centre + change, height, "^", ms=8, mfc=fill, mec=ALARM, zorder=4)
    axes.axvline(centre, color=INK, lw=1)
    axes.grid(False, axis="y")
    reach = 1.08 * np.nan_to_num(np.abs(changes)).max() or 0.01 * abs(centre) or 1
    PlotAxis(name, column, centre - reach, centre + reach, maximize=space.objectives.get(name)).apply(
        axes, "x", 2.6
    )
