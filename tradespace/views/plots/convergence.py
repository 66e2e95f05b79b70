"""How the search improved with each evaluation."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from tradespace.analysis.convergence import MARGIN, Curve, progress, settled_by
from tradespace.analysis.trade_space.record import CASE, FEASIBLE, TradeSpace
from tradespace.errors import InputError
from tradespace.study.goals.dominance import MOST_EXACT
from tradespace.study.units.columns import Column

from .colours import Groups
from .frame import finish
from .scales import PlotAxis, numbers, scale_of
from .style import new_figure

MOST_CASES = 24


def convergence(space: TradeSpace) -> Figure:
    if space.run is None:
        raise InputError("convergence is that of a search, so it needs a run folder")
    names, is_single = list(space.objectives), len(space.objectives) == 1
    tops = space.tops.iloc[:: math.ceil(len(space.tops) / MOST_CASES) or 1]
    curves = progress(space, tops[CASE].tolist()) if len(tops) else []

    most = max([2, *(counts[-1] for counts, _ in curves)])
    across = PlotAxis("", Column("evaluations"), -0.02 * most, 1.03 * most, whole=True)
    up = PlotAxis("", Column("hypervolume, as a share of the final", display="%"), -2, 103)
    if is_single:
        # The first few designs of a search can be so poor that all later progress would look flat.
        late = [values[max(np.searchsorted(counts, counts[-1] / 50) - 1, 0) :] for counts, values in curves]
        steps = pd.DataFrame({names[0]: np.concatenate([[], *late]), FEASIBLE: True})
        up = scale_of(replace(space, front=steps, marks=steps[:0]), names[0], steps[:0])
        curves = [(counts, numbers(up.column, pd.Series(values))) for counts, values in curves]

    figure = new_figure(7.2, 4.4)
    axes = figure.subplots()
    groups = Groups(space, [CASE] if space.each else [], tops)
    for (counts, values), colour, shape in zip(
        curves, groups.colours(tops), groups.shapes(tops), strict=True
    ):
        sns.lineplot(
            x=counts, y=values, estimator=None, drawstyle="steps-post", color=colour, lw=1.8, ax=axes
        )
        axes.plot(counts[-1], values[-1], marker=shape, ms=6, color=colour)
    across.apply(axes, "x", 6.2)
    up.apply(axes, "y", 3.9)
    notes = _notes(space, curves)
    if len(tops) < len(space.tops):
        notes.append(f"{len(tops)} of {len(space.tops):,} cases are shown.")
    return finish(figure, space, "convergence", groups.key(), notes)


def _notes(space: TradeSpace, curves: list[Curve]) -> list[str]:
    if not curves:
        return ["There is no feasible design to follow."]
    subject = "Every case shown" if len(curves) > 1 else "The search"
    notes = [f"{subject} was within 1 % of its final value by {settled_by(curves):,} evaluations."]
    if len(space.objectives) > 1:
        how = "measured" if len(space.objectives) <= MOST_EXACT else "estimated"
        notes.append(
            f"Hypervolume is {how} to a point {100 * MARGIN:g} % beyond the final front's worst values."
        )
    return [*notes, "A flat end shows that the search stopped improving, not that nothing better exists."]
