"""Parallel coordinates: a line for each design of the front, through its inputs and objectives."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from tradespace.analysis.trade_space.record import FEASIBLE, MOST_LEVELS, NAME, TradeSpace
from tradespace.errors import InputError

from .captions import breaches, preferences_note, thinned_note
from .colours import Groups, natural_groups
from .frame import Entry, finish
from .marked import MOST_STARS, mark_names, top_entries
from .scales import FEW, PlotAxis, scale_of
from .scene import Scene
from .style import INK, MUTED, SOFT_INK, new_figure

MOST_LINES = 400
MOST_AXES = 14
_WRAP = 14
_MARK_DASHES = ((0, (5, 2)), (0, (1, 1.5)), (0, (6, 2, 1, 2)), (0, (2, 2)))


def parallel(space: TradeSpace, color: str | None = None) -> Figure:
    objectives = list(space.objectives)[:MOST_AXES]
    wanted = [name for name in (*space.each, *space.searched) if name not in space.objectives]
    names = [*wanted[: MOST_AXES - len(objectives)], *objectives]
    if len(names) < 2:
        raise InputError("parallel coordinates need two columns or more; use the kind pareto")
    scene = Scene(space, names, color or (None if natural_groups(space, space.front) else objectives[0]))
    paint = scene.paint
    if space.run is None and not color and len(space.front) <= MOST_LEVELS:
        paint = Groups(space, [NAME], space.front)
    # Beside a large front, more lines would only hide it.
    others = scene.others if len(space.front) <= FEW else scene.others[:0]
    others = others[others[FEASIBLE]] if len(space.front) else others
    scales = [scale_of(space, name, scene.others if name in wanted else others) for name in names]
    others = others.iloc[:: len(others) // MOST_LINES + 1]

    longest = max(len(line) for scale in scales for line in scale.label(_WRAP).split("\n"))
    figure = new_figure(max(7.0, max(1.25, 0.095 * longest) * len(names) + 0.6), 5.2)
    axes = figure.subplots()
    behind = _heights(others, scales)
    in_view = ~((behind < 0) | (behind > 1)).any(axis=1)
    behind, is_muted = behind[in_view], not scene.colours_all or space.front.empty or paint is not scene.paint
    _lines(
        axes,
        behind,
        colors=MUTED if is_muted else paint.colours(others[in_view]),
        lw=0.8,
        alpha=0.5 if len(behind) > 20 else 1,
    )
    heights = _heights(space.front, scales)
    kept = scene.thin(heights[:, -len(objectives) :], MOST_LINES)[::-1]
    # Shuffled, or the last case would cover the others.
    kept = np.random.default_rng(0).permutation(kept) if len(kept) > 30 else kept
    look = {"lw": 0.8, "alpha": 0.5} if len(kept) > 30 else {"lw": 2, "alpha": 0.9}
    _lines(axes, heights[kept], colors=paint.colours(space.front.iloc[kept]), **look)

    key = paint.key(shape="s") if isinstance(paint, Groups) else []
    key += [Entry("")] if key else []
    if len(behind) and is_muted:
        key.append(Entry("Dominated" if len(space.front) else "Infeasible", Line2D([], [], color=MUTED)))
    halo = [withStroke(linewidth=3.5, foreground="white")]
    for number, line in enumerate(_heights(space.marks[:MOST_STARS], scales)):
        dashes: Any = _MARK_DASHES[number % len(_MARK_DASHES)]
        axes.plot(line, color="white", lw=3, alpha=0.7, zorder=3)
        key.append(
            Entry(mark_names(space)[number], axes.plot(line, color=INK, lw=1.3, ls=dashes, zorder=3)[0])
        )
    if len(scene.stars):
        for line, colour in zip(_heights(space.tops, scales), paint.colours(space.tops), strict=True):
            ink = INK if len(kept) > 30 or not is_muted else colour
            axes.plot(
                line,
                color=ink,
                lw=2,
                marker="*",
                ms=13,
                mfc=colour if isinstance(paint, Groups) else "white",
                mec=INK,
                mew=1,
                path_effects=halo,
                zorder=4,
            )
        key += top_entries(space)
    _draw_axes(axes, scales)
    if paint is scene.paint:
        scene.add_bar(axes)

    notes = [thinned_note(len(heights), len(kept))] if len(kept) < len(heights) else []
    if 0 < len(behind) < space.other_count:
        notes.append(f"{len(behind):,} of the {space.other_count:,} designs off the front are drawn.")
    if left_out := len(wanted) + len(space.objectives) - len(names):
        notes.append(f"{left_out} more columns are left out.")
    return finish(
        figure, space, "parallel coordinates", key, [*breaches(space), *preferences_note(space), *notes]
    )


def _heights(rows: pd.DataFrame, scales: list[PlotAxis]) -> np.ndarray:
    return np.column_stack([scale.share(scale.place(rows)) for scale in scales])


def _lines(axes: Axes, heights: np.ndarray, **look: Any) -> None:
    positions = np.broadcast_to(np.arange(heights.shape[1]), heights.shape)
    axes.add_collection(LineCollection(list(np.stack([positions, heights], axis=-1)), **look))


def _draw_axes(axes: Axes, scales: list[PlotAxis]) -> None:
    backing = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.8}
    for position, scale in enumerate(scales):
        axes.axvline(position, color=SOFT_INK, lw=0.8, zorder=2.5)
        for tick in scale.locator(14 if scale.levels else 6).tick_values(scale.low, scale.high):
            if scale.low <= tick <= scale.high:
                spot, text = (position, float(scale.share(tick))), scale.text(tick)
                axes.plot(*spot, marker=0, ms=4, mew=0.8, color=SOFT_INK)
                axes.annotate(
                    text if len(text) <= 15 else f"{text[:9]}…{text[-5:]}",
                    spot,
                    (-8, 0),
                    textcoords="offset points",
                    ha="right",
                    va="center",
                    size=8,
                    bbox=backing,
                    zorder=5,
                )
    better = {True: "\n↑ better", False: "\n↓ better", None: ""}
    axes.set_xticks(
        range(len(scales)), [scale.label(_WRAP) + better[scale.maximize] for scale in scales], size=9
    )
    for label, scale in zip(axes.get_xticklabels(), scales, strict=True):
        label.set_fontweight("normal" if scale.maximize is None else "bold")
    axes.set(xlim=(-0.5, len(scales) - 0.75), ylim=(-0.02, 1.02), yticks=[], frame_on=False)
    axes.grid(False)
