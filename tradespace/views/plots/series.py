"""The outputs that are curves, for each design of the shortlist."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tradespace.analysis.questions.surroundings import Curve, Question, curves
from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.analysis.wording import title
from tradespace.names import joined
from tradespace.study.units.columns import Column

from .frame import Entry, framed
from .style import ALARM, INK, PALETTE, SOFT_INK, axis_label, new_figure

_DASHES = ("-", "--", ":", "-.")
_LIMIT = (0, (6, 3))
_MOST_PANELS = 6


def series(space: TradeSpace, question: Question, y: str | None = None) -> Figure:
    found, notes = curves(space, question, y)
    if len(found) > _MOST_PANELS:
        notes.append(f"These are the first {_MOST_PANELS} of {len(found)} series; name another with --y.")
    panels = list(found.items())[:_MOST_PANELS]
    designs = list(dict.fromkeys(curve.design for _, own in panels for curve in own))
    cases = list(dict.fromkeys(x.operating_case for _, own in panels for x in own if x.operating_case))
    if len(cases) > len(_DASHES):
        notes.append(f"These are the first {len(_DASHES)} of {len(cases)} operating cases.")
    dashes = dict(zip(cases, _DASHES, strict=False))
    colours = dict(zip(designs, (INK, *PALETTE), strict=False))

    figure, limits = new_figure(7.2, max(4.4, 2.4 * len(panels))), dict[str, Line2D]()
    for axes, ((across, up), own) in zip(
        figure.subplots(len(panels), squeeze=False)[:, 0], panels, strict=True
    ):
        for curve in (each for each in own if each.operating_case in ("", *dashes)):
            look = {"color": colours[curve.design], "lw": 3 if curve.design == designs[0] else 1.3}
            axes.plot(
                across.shown(curve.along),
                up.shown(curve.values),
                dashes.get(curve.operating_case, "-"),
                **look,
            )
            limits |= _own_limits(axes, curve, across, up, colours[curve.design])
        axes.set(xlabel=axis_label(across.name, across.display), ylabel=axis_label(up.name, up.display, 28))
        axes.margins(x=0)
        limits |= _limits(axes, space, up)
    key = [Entry(design, Line2D([], [], color=colour, lw=2)) for design, colour in colours.items()]
    key += [Entry(case, Line2D([], [], color=SOFT_INK, ls=dash)) for case, dash in dashes.items()]
    key += [Entry(text, line) for text, line in limits.items()]
    what = joined([title(up.name) for (_, up), _ in panels], 3)
    whose = "each case's recommended design" if len(space.cases) > 1 else "the designs of the shortlist"
    return framed(figure, space.name, what, [f"For {whose}."] * (len(designs) > 1), key, notes)


def _limits(axes: Axes, space: TradeSpace, column: Column) -> dict[str, Line2D]:
    lines = {}
    for bound in (each for each in space.bounds if each.name == column.name and not each.other):
        edge, stated = column.shown(bound.value), column.shown(bound.as_stated.value)
        lines[title(bound.describe(column))] = axes.axhline(stated, color=ALARM, lw=1, ls=_LIMIT)
        axes.axhspan(edge, stated, color=ALARM, alpha=0.08, lw=0)
    return lines


def _own_limits(axes: Axes, curve: Curve, across: Column, up: Column, colour: str) -> dict[str, Line2D]:
    """A limit that is another column differs between designs, so it has each one's colour."""
    lines, places = {}, across.shown(curve.along)
    for bound, other in curve.limits:
        edge, stated = (
            np.broadcast_to(up.shown(each.limit_from(other)), len(places))
            for each in (bound, bound.as_stated)
        )
        axes.plot(places, stated, color=colour, lw=1, ls=_LIMIT)
        axes.fill_between(places, edge, stated, color=colour, alpha=0.08, lw=0)
        lines[title(bound.describe(up))] = Line2D([], [], color=SOFT_INK, lw=1, ls=_LIMIT)
    return lines
