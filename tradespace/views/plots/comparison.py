"""The fronts of several runs in one plot."""

from dataclasses import replace

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from tradespace.analysis.comparison import RUN, UNBEATEN, RunComparison
from tradespace.analysis.trade_space.outline import thin
from tradespace.analysis.trade_space.record import CASE, FEASIBLE
from tradespace.errors import InputError

from .frame import Entry, dot, finish
from .scales import scale_of
from .style import INK, MARKERS, PALETTE, SOFT_INK, new_figure, plain, theme, warn_of_missing_fonts

_MOST_POINTS = 1500


@theme()
def fronts_together(comparison: RunComparison) -> Figure:
    """On the first two objectives. With one, each run has a line."""
    front, labels = comparison.front, list(comparison.spaces)
    if not comparison.criteria or front.empty:
        raise InputError(
            "there is nothing to plot: the runs need feasible designs and an objective in common"
        )
    first = comparison.spaces[labels[0]]
    space = replace(first, name=f"{len(labels)} runs", facts=comparison.notes, marks=first.marks[:0])
    scales = [
        scale_of(space, each.name, front[:0].assign(**{FEASIBLE: True}), front)
        for each in comparison.criteria[:2]
    ]
    height = 5.0 if len(scales) == 2 else 1.2 + 0.4 * len(labels)
    figure = new_figure(7.2, height)
    axes, key = figure.subplots(), []
    for number, label in enumerate(labels):
        own, colour, shape = (
            front[front[RUN] == label],
            PALETTE[number % len(PALETTE)],
            MARKERS[number % len(MARKERS)],
        )
        points = np.column_stack([*(scale.place(own) for scale in scales), np.full(len(own), number)])[:, :2]
        kept = thin(points, _MOST_POINTS)
        for is_unbeaten, ink in ((False, 0.65 + 0.35 * np.array(to_rgb(colour))), (True, colour)):
            shown = points[kept][own[UNBEATEN].to_numpy()[kept] == is_unbeaten]
            # Each later run is smaller, so that one shows through another where they coincide.
            size = (9 if len(kept) < 40 else 6) * (1 - 0.5 * number / len(labels))
            axes.plot(*shown.T, ls="", marker=shape, ms=size, mew=0, color=ink)
        if comparison.spaces[label].names_winner:
            stars = points[~own[CASE].duplicated().to_numpy()]
            axes.plot(*stars.T, ls="", marker="*", ms=17, mfc=colour, mec=INK, zorder=5)
        key.append(Entry(label, dot(colour, shape)))
    scales[0].apply(axes, "x", 5.7)
    if len(scales) == 2:
        scales[1].apply(axes, "y", height - 0.7)
    else:
        axes.set_yticks(range(len(labels)), [plain(label, 30) for label in labels], color=SOFT_INK)
        axes.set_ylim(len(labels) - 0.5, -0.5)
    key.append(Entry("Recommended", dot("white", "*", 13, INK)))
    notes = ["A pale design is beaten by a design of another run."]
    if len(comparison.criteria) > 2:
        notes.append(f"The first 2 of {len(comparison.criteria)} objectives are shown.")
    return warn_of_missing_fonts(finish(figure, space, "their fronts together", key, notes))
