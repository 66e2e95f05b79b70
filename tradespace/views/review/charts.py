"""What the pack's charts show, for Excel and PowerPoint to draw as charts of their own."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.trade_space.outline import thin
from tradespace.analysis.trade_space.record import CASE, MOST_LEVELS, NAME, ROW, SCORE, Design
from tradespace.analysis.trade_space.samples import shuffled
from tradespace.analysis.wording import title
from tradespace.views.brief.cases import case_name
from tradespace.views.page.columns import clipped

from .contents import heading, option_labels

#: The figures' colour-blind palette, which is written out here so that a pack need not import seaborn.
COLOURS = ("0173B2", "DE8F05", "029E73", "CC78BC", "D55E00", "56B4E9", "CA9161", "FBAFE4")
INK, MUTED = "222222", "BCC1C7"

Point = tuple[float, float]

RED = "B00020"
RECOMMENDED = "recommended"
#: As shares of the two axes.
_MARK_SIZE = (0.018, 0.028)
#: A model may give the largest float as a penalty, and an axis has to reach beyond its points.
_LARGEST = 1e300
_MOST_POINTS = 400
_MOST_BARS = 12
_MOST_CASE_BARS = 24


@dataclass(frozen=True)
class PointSeries:
    name: str
    #: In display units.
    points: list[Point]
    colour: str
    #: The text beside each point, for the few that stand out.
    labels: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class ChartAxis:
    column: str
    title: str
    low: float
    high: float
    is_log: bool
    #: Between ticks, on an axis that is not logarithmic.
    step: float | None = None

    def share(self, value: float) -> float:
        """How far along the axis a value lies."""
        if self.is_log:
            return (math.log(value) - math.log(self.low)) / (math.log(self.high) - math.log(self.low))
        return (value - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class FrontChart:
    title: str
    x: ChartAxis
    y: ChartAxis
    series: list[PointSeries]


@dataclass(frozen=True)
class BarChart:
    title: str
    measure: str
    bars: list[tuple[str, float]]
    #: Where the bars are scores: the case and the row of each.
    scored: list[tuple[int, int]] = field(default_factory=list)
    #: Where the axis ends, for shares of a whole.
    end: float | None = None


Chart = FrontChart | BarChart


def charts_of(cases: list[Recommendation], only: Design | None = None) -> list[Chart]:
    """The front where there is a trade to see, and otherwise bars. Scores get a chart for each case.

    A front has its shortlist marked, or `only` the recommended design.
    """
    space, decision = cases[0].space, cases[0].ranking.decision
    if space.front.empty:
        return []
    if len(space.criteria) == 1 and (space.run or len(space.cases) > 1):
        return [_values(cases)]
    is_short = len(space.criteria) != 2 and len(decision.values) <= _MOST_BARS and not space.run
    if space.is_scorecard or decision.method == "raw_sum" or is_short or len(space.criteria) == 1:
        return [_scores(each) for each in cases if each.options]
    if only:
        return [front_chart(cases, [("", only)], RECOMMENDED)]
    letters = zip(option_labels(cases[0]), (each.values for each in cases[0].options), strict=True)
    return [front_chart(cases, list(letters) if len(cases) == 1 else [], "shortlist")]


def _scores(found: Recommendation) -> BarChart:
    space, rows = found.space, found.space.ranked_of(found.case)[:_MOST_BARS]
    way = "lowest" if found.ranking.decision.scorer.lowest_wins else "highest"
    return BarChart(
        f"Scores for {case_name(space, found.case)}" if len(space.cases) > 1 else "Scores",
        f"score ({way} wins)",
        list(zip(rows[NAME], rows[SCORE].tolist(), strict=True)),
        [(found.case, int(row)) for row in rows[ROW]],
    )


def _values(cases: list[Recommendation]) -> BarChart:
    found, space = cases[0], cases[0].space
    name, column = space.criteria[0].name, space.criteria[0].column
    if len(space.cases) > 1:
        tops = space.tops[:_MOST_CASE_BARS]
        printed = {
            case: Recommendation(space, case).printed or space.top_designs[case] for case in tops[CASE]
        }
        bars = [(case_name(space, case), design[name]) for case, design in printed.items()]
        caption = (
            f"The best {title(name)} of each case"
            if len(tops) == len(space.tops)
            else f"The best {title(name)} of the first {len(tops)} cases"
        )
    else:
        bars = [(f"{each.letter}: {each.why}", each.shown[name]) for each in found.options]
        bars += [(f"baseline '{each.label}'", each.values[name]) for each in found.baselines]
        caption = f"The options by {title(name)}"
    known = [(label, float(column.shown(value))) for label, value in bars if value is not None]
    return BarChart(caption, heading(column), known)


def front_chart(cases: list[Recommendation], named: list[tuple[str, Design]], name: str) -> FrontChart:
    """The `named` designs of one case are marked, as the series `name`."""
    space = cases[0].space
    constant = cases[0].ranking.constant
    pair = sorted(space.criteria, key=lambda each: (each.name in constant, -each.weight))[:2]
    x, y = (each for each in space.criteria if each in pair)

    def points(rows: pd.DataFrame) -> list[Point]:
        values = np.column_stack([each.column.shown(rows[each.name].to_numpy(float)) for each in (x, y)])
        values = np.clip(values[np.isfinite(values).all(axis=1)], -_LARGEST, _LARGEST)
        if len(values) > _MOST_POINTS:  # in order of rank, the points that are kept would line up in bands
            values = values[shuffled(np.arange(len(values)))]
        return [(first, second) for first, second in values[thin(values, _MOST_POINTS)].tolist()]

    def marked(name: str, designs: list[tuple[str, dict[str, Any]]], colour: str) -> PointSeries:
        known = [(label, each) for label, each in designs if None not in (each[x.name], each[y.name])]
        rows = pd.DataFrame([each for _, each in known], columns=[x.name, y.name])
        return PointSeries(name, points(rows), colour, [clipped(label, 30) for label, _ in known])

    groups = zip(_groups(cases), COLOURS, strict=False)
    series = [PointSeries(name, points(rows), colour) for (name, rows), colour in groups]
    marks = []
    if len(cases) == 1:
        baselines = [(each.label, each.values) for each in cases[0].baselines]
        marks = [marked(name, named, INK), marked("baseline", baselines, RED)]
        if not space.run:
            series.insert(0, PointSeries("dominated", points(space.ranked.drop(space.front.index)), MUTED))
    elif space.names_winner:
        tops = space.tops[space.tops[CASE] < MOST_LEVELS].to_dict("records")
        marks = [marked(RECOMMENDED, [("", each) for each in tops], INK)]
    spread = np.array([point for each in series + marks for point in each.points])
    axes = [
        axis_round(
            each.name, f"{heading(each.column)}, {'higher' if each.maximize else 'lower'} is better", values
        )
        for each, values in zip((x, y), spread.T, strict=True)
    ]
    marks = [_labelled_once(each, axes) for each in marks]
    series = [each for each in (*(clear_of(marks, each, axes) for each in series), *marks) if each.points]
    caption = (
        "The front" if len(space.criteria) == 2 else f"The front, in 2 of its {len(space.criteria)} criteria"
    )
    if len(space.cases) > MOST_LEVELS:
        caption += f", for the first {MOST_LEVELS} cases"
    return FrontChart(caption, axes[0], axes[1], series)


def _overlap(first: Point, second: Point, axes: list[ChartAxis]) -> bool:
    pairs = zip(axes, first, second, _MARK_SIZE, strict=True)
    return all(abs(axis.share(own) - axis.share(other)) <= gap for axis, own, other, gap in pairs)


def _labelled_once(marks: PointSeries, axes: list[ChartAxis]) -> PointSeries:
    """Marks that fall on each other share one label, such as 'C, F'."""
    labels: dict[Point, list[str]] = {}
    for point, label in zip(marks.points, marks.labels, strict=True):
        labels.setdefault(next((each for each in labels if _overlap(each, point, axes)), point), []).append(
            label
        )
    return replace(
        marks, points=list(labels), labels=[", ".join(filter(None, each)) for each in labels.values()]
    )


def clear_of(marks: list[PointSeries], series: PointSeries, axes: list[ChartAxis]) -> PointSeries:
    """Without the points under a mark, since LibreOffice draws the first series on top and Excel the last."""
    taken = [point for each in marks for point in each.points]
    clear = [point for point in series.points if not any(_overlap(point, mark, axes) for mark in taken)]
    # An option's only design must still show in the legend.
    return replace(series, points=clear if series.name == "front" else clear or series.points)


def _groups(cases: list[Recommendation]) -> list[tuple[str, pd.DataFrame]]:
    """The front by case, or else by the first choice that divides it."""
    space = cases[0].space
    if len(space.cases) > 1:
        return [(case_name(space, each.case), space.front_of(each.case)) for each in cases[:MOST_LEVELS]]
    for name in space.choices:
        if 1 < space.front[name].nunique() <= MOST_LEVELS and space.front[name].notna().all():
            groups = space.front.groupby(name, sort=False)
            return [(f"{title(name)} {space.describe(name, value)}", rows) for value, rows in groups]
    return [("front", space.front)]


def axis_round(column: str, caption: str, values: np.ndarray) -> ChartAxis:
    """Round ends around the points, since Excel would start from zero and squeeze a narrow range flat."""
    low, high = float(values.min()), float(values.max())
    # One value near zero is no cause for a log scale.
    if low > 0 and high > 50 * low and np.median(values) < high / 4:
        return ChartAxis(
            column, caption, 10.0 ** math.floor(math.log10(low)), 10.0 ** math.ceil(math.log10(high)), True
        )
    span = high - low or abs(high) or 1.0
    step = 10.0 ** math.floor(math.log10(span / 4))
    step *= next(factor for factor in (1, 2, 5, 10) if span / (step * factor) <= 8)
    start, end = math.floor((low - span / 50) / step) * step, math.ceil((high + span / 50) / step) * step
    return ChartAxis(column, caption, max(start, 0) if low >= 0 else start, end, False, step)
