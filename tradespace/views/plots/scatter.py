"""The scatter plots: the front, every pair of objectives, and the inputs along the front."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tradespace.analysis.trade_space.record import BREAKS, CASE, FEASIBLE, TradeSpace
from tradespace.errors import InputError

from .colours import natural_groups
from .frame import finish
from .scales import PlotAxis, is_label, numbers
from .scene import Scene
from .style import MUTED, new_figure

MOST_PAIRED = 6
MOST_INPUTS = 16
_MOST_JOINED = 60


def pareto(space: TradeSpace, x: str | None = None, y: str | None = None, color: str | None = None) -> Figure:
    x, y = _axes(space, x, y)
    scene = Scene(
        space, [x, y], color or _telling_colour(space, x, y), _tells_cases(space, x, y), lettered=True
    )
    across, up = scene.scale(x), scene.scale(y)
    width, height = 7.2, min(max(1.4 + 0.4 * len(up.levels), 2.6), 8) if up.levels else 5.0
    figure = new_figure(width, height)
    axes = figure.subplots()
    _join(axes, scene, across, up)
    scene.draw(axes, across, up, named=True)
    across.apply(axes, "x", width - (3 if up.levels else 1.5))
    up.apply(axes, "y", height - 0.7)
    scene.add_bar(axes)
    what = "the best design" if len(space.objectives) == 1 else "the Pareto front"
    what += " of each case" if space.each else ""
    what = what if len(space.front) else "no feasible design"
    return finish(figure, space, what, scene.key(named=True), scene.notes())


def pairs(space: TradeSpace, color: str | None = None) -> Figure:
    """With fewer than three objectives, the searched inputs fill the matrix."""
    ranges_first = sorted(space.searched, key=lambda name: name in space.choices)
    wanted = list(dict.fromkeys([*space.objectives, *(ranges_first if len(space.objectives) < 3 else [])]))
    names = wanted[:MOST_PAIRED]
    if len(names) < 2:
        raise InputError("there is one column and so no pair; use the kind pareto")
    scene = Scene(space, names, color or _telling_colour(space, *space.objectives))
    scales = [scene.scale(name) for name in names]
    count = len(names) - 1
    side = min(max(7.4 / count, 2.2), 5.0)
    figure = new_figure(side * count + 0.6, side * count * 0.85 + 0.6)
    grid = figure.add_gridspec(count, count)
    panels = []
    for row, up in enumerate(scales[1:]):
        for column, across in enumerate(scales[: row + 1]):
            panels.append(figure.add_subplot(grid[row, column]))
            scene.draw(panels[-1], across, up, size=0.65 if count < 3 else 0.45)
            across.apply(panels[-1], "x", side - 0.6, labelled=row == count - 1)
            up.apply(panels[-1], "y", side * 0.85 - 0.1, labelled=column == 0)
    figure.align_labels(panels)
    scene.add_bar(panels, shrink=0.6, anchor=(0, 1))
    return finish(figure, space, "pair by pair", scene.key(), [*_left_out(wanted, names), *scene.notes()])


def inputs(space: TradeSpace, x: str | None = None, color: str | None = None) -> Figure:
    """A panel for each searched input. With one objective there is no front to follow, so they turn round."""
    first = next(iter(space.objectives))
    is_single = len(space.objectives) == 1
    along = x or (_partner(space) if is_single and space.each else first)
    wanted = [name for name in space.searched if name != along] or space.searched
    if not wanted:
        raise InputError("no input is searched, so there are none to show; use the kind pareto")
    names = wanted[:MOST_INPUTS]
    turned = is_single and not x and along not in space.each
    scene = Scene(space, [along, *names], color, _tells_cases(space, along))
    shared = scene.scale(along)
    columns = len(names) if len(names) <= 3 else math.ceil(math.sqrt(len(names)))
    rows = math.ceil(len(names) / columns)
    width, height = {1: 7.0, 2: 3.9}.get(columns, 3.2), 2.8 if rows > 1 else 3.4 if columns == 3 else 4.2
    figure = new_figure(width * columns, height * rows)
    panels = [figure.add_subplot(rows, columns, number + 1) for number in range(len(names))]
    for number, (axes, name) in enumerate(zip(panels, names, strict=True)):
        across, up = (scene.scale(name), shared) if turned else (shared, scene.scale(name))
        scene.draw(axes, across, up, size=0.65)
        across.apply(axes, "x", width - 1, labelled=turned or number >= len(names) - columns)
        up.apply(axes, "y", height - 0.6, labelled=not turned or number % columns == 0)
    figure.align_ylabels(panels)
    scene.add_bar(panels, shrink=0.7)
    what = "the objective against each input" if turned else "inputs along the front"
    what = "the best inputs of each case" if scene.is_sweep else what
    return finish(figure, space, what, scene.key(), [*_left_out(wanted, names), *scene.notes()])


def longest_each(space: TradeSpace) -> str:
    """The `each` input with the most values; among equals, a number before a label."""
    return max(space.each, key=lambda name: (len(space.each[name]), not isinstance(space.each[name][0], str)))


def _axes(space: TradeSpace, x: str | None, y: str | None) -> tuple[str, str]:
    objectives = list(space.objectives)
    if x and y:
        return x, y
    if (
        not (x or y)
        and space.front.empty
        and len(space.marks)
        and space.marks[objectives].isna().all(axis=None)
    ):
        # The nearest design broke a constraint on inputs, so the model never gave its objectives.
        broken = [bound.name for each in space.marks[BREAKS] for bound in each if bound.name in space.columns]
        x, y, *_ = [*dict.fromkeys([*broken, *space.searched]), CASE, CASE]
        return x, y
    if unused := [name for name in objectives if name not in (x, y)][: 1 if x or y else 2]:
        if x or y:
            return x or unused[0], y or unused[0]
        if len(unused) == 2:
            return unused[0], unused[1]
    partner = _partner(space)
    if x or y:
        return x or partner, y or partner
    is_listed = partner == CASE or isinstance(space.choices.get(partner, [0])[0], str | bool)
    return (objectives[0], partner) if is_listed else (partner, objectives[0])


def _partner(space: TradeSpace) -> str:
    """What to set against a lone objective."""
    (objective,) = space.objectives
    if len(space.cases) > 1:
        values = space.each[longest_each(space)] if space.each else []
        return longest_each(space) if len(values) > 3 and not isinstance(values[0], str) else CASE
    ranges = [name for name in space.searched if name not in space.choices and name != objective]
    others = space.sample([objective, *ranges])
    feasible = others[others[FEASIBLE]]
    bounded = [bound for bound in space.bounds if bound.name != objective and bound.name in space.columns]
    candidates = [
        *(b.name for b in bounded if space.front.empty and any(b in each for each in space.marks[BREAKS])),
        _most_related(space, feasible if len(feasible) else others, ranges, objective),
        *(name for name in space.choices if name != objective),
        *(bound.name for bound in bounded),
    ]
    return next((name for name in candidates if name), CASE)


def _tells_cases(space: TradeSpace, *shown: str) -> bool:
    """Whether a design's place on these axes says which case it belongs to."""
    return CASE in shown or (bool(space.each) and set(space.each) <= set(shown))


def _telling_colour(space: TradeSpace, *shown: str) -> str | None:
    """None where cases or choices give the colour; else a third objective, or what moves along the front."""
    if len(space.cases) > 1:
        rest = [name for name in space.each if name not in shown]
        return rest[0] if len(rest) == 1 and CASE not in shown and len(space.each) > 1 else None
    has_groups = bool(natural_groups(space, space.front))
    unshown = [name for name in space.objectives if name not in shown]
    if unshown and (len(space.objectives) > 2 or not has_groups):
        return unshown[0]
    if len(space.objectives) == 1 or len(space.front) < 3 or has_groups:
        return None
    ranges = [name for name in space.searched if name not in shown and name not in space.choices]
    return _most_related(space, space.front, ranges, next(iter(space.objectives)))


def _most_related(space: TradeSpace, rows: pd.DataFrame, names: list[str], target: str) -> str | None:
    """The number among `names` whose order follows that of `target` most closely."""
    rows = rows.iloc[:: len(rows) // 2000 + 1]
    varying = [name for name in names if not is_label(space, name, rows) and rows[name].nunique() > 1]
    if not varying:
        return next(iter(names), None) if len(rows) < 2 else None
    ranks = pd.DataFrame({name: numbers(space.column(name), rows[name]) for name in (*varying, target)})
    return str(ranks.corr("spearman")[target][varying].abs().fillna(0).idxmax())


def _join(axes: Axes, scene: Scene, x: PlotAxis, y: PlotAxis) -> None:
    """Lead the eye along a sparse front by the steps that bound it, or from each case's best to the next."""
    space = scene.space
    if len(space.objectives) == 2 and {x.name, y.name} == set(space.objectives):
        lines, steps = space.front.groupby(CASE), "steps-pre" if x.maximize else "steps-post"
    elif scene.is_sweep and x.name in space.each and not x.levels:
        rest = [name for name in space.each if name != x.name]
        lines, steps = space.front.groupby(rest or np.zeros(len(space.front))), "default"
    else:
        return
    for _, rows in lines:
        if len(rows) <= _MOST_JOINED and lines.ngroups <= _MOST_JOINED:
            rows = rows.sort_values(x.name)
            colour = scene.paint.colours(rows)[0] if scene.groups.names == [CASE] else MUTED
            axes.plot(x.place(rows), y.place(rows), drawstyle=steps, color=colour, lw=1, alpha=0.7, zorder=3)


def _left_out(wanted: list[str], names: list[str]) -> list[str]:
    return [f"The first {len(names)} of {len(wanted)} columns are shown."] if len(names) < len(wanted) else []
