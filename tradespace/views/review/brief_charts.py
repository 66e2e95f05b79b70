"""The chart that shows each finding of a brief. None where there is nothing to see."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.trade_space.record import CASE, FEASIBLE, ROW, Design, designs_in
from tradespace.analysis.wording import title
from tradespace.study.goals.judge import Judge
from tradespace.views.brief.cases import case_cell, case_name

from .charts import (
    COLOURS,
    INK,
    MUTED,
    RECOMMENDED,
    RED,
    BarChart,
    Chart,
    FrontChart,
    PointSeries,
    axis_round,
    charts_of,
    clear_of,
    front_chart,
)
from .contents import heading

_SAMPLED, _MOST_POINTS, _MOST_BARS = 5000, 300, 12


def main_chart(cases: Sequence[Recommendation]) -> Chart | None:
    chart = next(iter(charts_of(list(cases), cases[0].printed if len(cases) == 1 else None)), None)
    if isinstance(chart, BarChart) and chart.scored and len(cases) > 1:
        return None
    return limit_chart(cases[0]) if isinstance(chart, BarChart) and len(chart.bars) < 2 else chart


def rivals_chart(found: Recommendation) -> Chart | None:
    space, rivals = found.space, [x for x in found.rivals if x.state == "feasible" and x.design]
    if not (rivals and found.printed and space.run):
        return None
    designs = [(RECOMMENDED + _for_case(found), found.printed)]
    designs += [(each.label, each.design or {}) for each in rivals[: _MOST_BARS - 1]]
    if len(space.criteria) > 1:
        return _close_up(found, designs[: len(COLOURS) + 1])
    column = space.criteria[0].column
    return BarChart("", heading(column), [(label, column.shown(x[column.name])) for label, x in designs])


def flip_chart(found: Recommendation) -> Chart | None:
    space, ranking = found.space, found.ranking
    if ranking.decision.choices is None:
        rows = ranking.order[:_MOST_BARS]
        bars = [(ranking.decision.alternatives[x], round(100 * ranking.acceptability[x], 1)) for x in rows]
        return BarChart("", "comes first under this share of all weights [%]", bars)
    if not found.printed:
        return None
    designs, flip = [(RECOMMENDED + _for_case(found), found.printed)], found.nearest_flip
    if flip:
        ranked = space.ranked_of(found.case)
        designs.append(("next winner", designs_in(ranked[ranked[ROW] == flip.flip.row])[0]))
    return _close_up(found, designs)


def _close_up(found: Recommendation, designs: list[tuple[str, Design]]) -> FrontChart:
    """The front round a few designs. They may lie too close for labels, so the key names them."""
    whole = front_chart([found], [], "")
    columns = [found.space.column(axis.column) for axis in (whole.x, whole.y)]
    spots = np.array([[each.shown(design[each.name]) for each in columns] for _, design in designs]).clip(
        -1e300, 1e300
    )
    front = np.array([point for each in whole.series if not each.labels for point in each.points])
    reach = 1.5 * np.ptp(spots, axis=0)
    front = front[((np.abs(front - spots.mean(axis=0)) <= reach) | (reach == 0)).all(axis=1)]
    x, y = (
        axis_round(axis.column, axis.title, values)
        for axis, values in zip((whole.x, whole.y), np.vstack([front, spots]).T, strict=True)
    )
    marks = [
        PointSeries(label, [tuple(spot)], colour, [""])
        for (label, _), spot, colour in zip(designs, spots.tolist(), (INK, *COLOURS), strict=False)
    ]
    behind = clear_of(marks, PointSeries("front", list(map(tuple, front.tolist())), MUTED), [x, y])
    return FrontChart("", x, y, [each for each in (behind, *marks) if each.points])


def limit_chart(found: Recommendation) -> FrontChart | None:
    """The first objective against the margin on the nearest limit, for the designs that were tried."""
    space, run, design = found.space, found.space.run, found.printed
    margins = [each for each in found.margins if not each.bound.equality]
    if not (run and design and margins):
        return None
    margin = min(margins, key=lambda each: (not each.binds, np.inf if each.share is None else each.share))
    bound, criterion = margin.bound.as_stated, space.criteria[0]
    names = list(dict.fromkeys([criterion.name, *Judge({}, [bound]).reads(design)]))
    rows = pd.concat([space.others(names, _SAMPLED), space.front_of(found.case).assign(**{FEASIBLE: True})])
    rows = rows[rows[CASE] == found.case]

    def places(designs: Design) -> np.ndarray:
        across = np.atleast_1d(bound.margin(designs)) * abs(margin.column.scale)
        return np.column_stack([across, criterion.column.shown(np.asarray(designs[criterion.name], float))])

    (own,), points = places(design), places({name: rows[name].to_numpy() for name in names})
    is_near = np.isfinite(points).all(axis=1)
    if is_near.sum() < 3:
        return None
    # A search's first designs may lie so far out that the rest would be one dot.
    gaps = np.abs(points - own)
    is_near &= (gaps <= np.quantile(gaps[is_near], 0.9, axis=0, method="higher")).all(axis=1)
    chosen = np.random.default_rng(0).permutation(np.flatnonzero(is_near))[:_MOST_POINTS]
    is_ok = rows[FEASIBLE].to_numpy(bool)[chosen]
    series = [
        PointSeries(name, list(map(tuple, points[chosen[mask]].tolist())), colour)
        for name, mask, colour in (("feasible", is_ok, COLOURS[0]), ("infeasible", ~is_ok, RED))
        if mask.any()
    ]
    spread = np.vstack([points[chosen], own, [0, own[1]]])
    named = replace(margin.column, name=margin.subject) if bound.stands_for else margin.column
    across = heading(named).replace("[%]", "[percentage points]")
    x = axis_round("", f"margin on {across}{_for_case(found)}", spread[:, 0])
    y = axis_round(criterion.name, heading(criterion.column), spread[:, 1])
    mark = PointSeries(RECOMMENDED, [tuple(own.tolist())], INK, [""])
    return FrontChart("", x, y, [*(clear_of([mark], each, [x, y]) for each in series), mark])


def _for_case(found: Recommendation) -> str:
    return f", for {case_name(found.space, found.case)}" * (len(found.space.cases) > 1)


def chance_chart(cases: Sequence[Recommendation]) -> BarChart | None:
    tried = [
        (found, found.buildable.chances) for found in cases if found.buildable and found.buildable.chances
    ]
    if all(chances.feasible == 1 for _, chances in tried):
        return None
    if len(cases) > 1:
        shares = [(case_cell(found), chances.feasible) for found, chances in tried]
    else:
        chances = tried[0][1]
        shares = [("every limit", chances.feasible), *((title(x), y) for x, y in chances.meets.items())]
    bars = [(label, round(100 * share, 1)) for label, share in shares[:_MOST_BARS]]
    return BarChart("", "met in this share of the scenarios [%]", bars, end=100)
