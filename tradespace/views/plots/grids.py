"""The plots that are tables of coloured cells: which choice wins where, and a ranking's values."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from tradespace.analysis.recommendation.choices import best_of_each_choice
from tradespace.analysis.recommendation.descriptions import difference
from tradespace.analysis.scoring.runs import settings
from tradespace.analysis.trade_space.record import CASE, FEASIBLE, NAME, RANK, SCORE, TradeSpace
from tradespace.analysis.wording import title
from tradespace.errors import InputError
from tradespace.study.goals.roundoff import is_constant
from tradespace.units import format_number

from .captions import preferences_note
from .colours import Groups, Ramp
from .frame import Entry, dot, finish
from .scales import scale_of
from .scatter import longest_each
from .style import INK, PALETTE, axis_label, new_figure, plain

MOST_ROWS = 24
MOST_COLUMNS_WRITTEN = 14
_BLANK = to_rgba("#f4f4f4")
_TINT = sns.light_palette(PALETTE[0], as_cmap=True)


def winners(space: TradeSpace) -> Figure:
    if not space.each:
        raise InputError("the map of winners compares cases, so it needs a run whose study has `each`")
    return _margins(space) if len(space.each) == 1 and space.choices and len(space.front) else _map(space)


def _margins(space: TradeSpace) -> Figure:
    """A column for each case and a row for each combination of choices that comes near to winning one."""
    names, objective = list(space.choices), next(iter(space.objectives))
    is_single = len(space.objectives) == 1
    best = space.front.drop_duplicates([CASE, *names])
    if is_single:
        best = pd.concat(best_of_each_choice(space, case) for case in space.tops[CASE])
    places = best.groupby(CASE).cumcount().to_numpy()
    keys = list(zip(*(settings(best[name]) for name in names), strict=True))
    leading = np.lexsort((best[CASE], places))
    rows = list(dict.fromkeys(keys[number] for number in leading))
    combinations = len(rows)
    if combinations > 8:
        rows = list(dict.fromkeys(keys[number] for number in leading if places[number] < 2))[:MOST_ROWS]

    colours = np.full((len(rows), len(space.cases), 4), _BLANK)
    texts = np.full(colours.shape[:2], "–", object)
    tops = space.tops.set_index(CASE)[objective]
    for key, case, place, value in zip(keys, best[CASE], places, best[objective], strict=True):
        if key not in rows:
            continue
        cell = rows.index(key), case
        if place == 0:
            colours[cell] = to_rgba(PALETTE[0])
            texts[cell] = space.describe(objective, value) if is_single else "top-ranked"
        else:
            colours[cell] = _TINT(0.35 if place == 1 or not is_single else 0.1)
            texts[cell] = _gap(space, value, tops[case]) if is_single else "on the front"
    labels = [", ".join(space.describe(*pair) for pair in zip(names, key, strict=True)) for key in rows]
    figure, axes = _grid(colours, texts, labels, space.cases)
    _head(axes, next(iter(space.each)), names)
    meanings = [(f"Wins: its {title(objective)}", PALETTE[0]), ("Runner-up: its margin", _TINT(0.35))]
    meanings += [("Further behind", _TINT(0.1)), ("No feasible design", _BLANK)]
    if not is_single:
        meanings = [("Top-ranked", PALETTE[0]), ("On the front", _TINT(0.35)), ("Not on the front", _BLANK)]
    notes = preferences_note(space)
    if len(rows) < combinations:
        notes.append(
            f"Of {combinations:,} combinations, the {len(rows)} that come nearest to winning are shown."
        )
    key_entries = [Entry(text, dot(colour, "s", 10)) for text, colour in meanings]
    return finish(figure, space, "which choice wins where", key_entries, notes)


def _gap(space: TradeSpace, value: float, best: float) -> str:
    gap = difference(space.criteria[0], value, best)
    size = gap.size if gap.share is None else gap.percent
    return f"{'−' if gap.amount < 0 else '+'}{size}"


def _map(space: TradeSpace) -> Figure:
    """A cell for each case, coloured by its winning choices or, with none, by its first objective."""
    assert space.run is not None
    across, objective = longest_each(space), next(iter(space.objectives))
    down = [name for name in space.each if name != across]
    rows = {values: number for number, values in enumerate(product(*(space.each[name] for name in down)))}
    tops = space.tops.assign(**{FEASIBLE: True})
    varying = [name for name in space.choices if tops[name].nunique() > 1] or list(space.choices)
    paint = Groups(space, varying, tops) if varying else Ramp(scale_of(space, objective, tops), tops)
    colours = np.full((len(rows), len(space.each[across]), 4), _BLANK)
    texts = np.full(colours.shape[:2], "–", object)
    for number, colour, value in zip(tops[CASE], paint.colours(tops), tops[objective], strict=True):
        case = space.run.cases[number]
        cell = rows[tuple(case[name] for name in down)], space.each[across].index(case[across])
        colours[cell], texts[cell] = colour, space.describe(objective, value)
    labels = [", ".join(space.describe(*pair) for pair in zip(down, values, strict=True)) for values in rows]
    figure, axes = _grid(colours, texts, labels, [space.describe(across, v) for v in space.each[across]])
    is_written = bool(axes.texts)
    _head(axes, across, down)
    key = paint.key(shape="s") if isinstance(paint, Groups) else []
    if isinstance(paint, Ramp) and len(tops) and not is_written:
        paint.add_bar(figure, ax=axes, aspect=30, pad=0.02)
    if len(tops) < len(space.cases):
        key.append(Entry("No feasible design", dot(_BLANK, "s", 10)))
    notes = (
        [f"Each cell is the {plain(title(objective))} of that case's top-ranked design."]
        if is_written
        else []
    )
    what = "which choice wins where" if varying else f"{plain(title(objective))}, case by case"
    return finish(figure, space, what, key, [*notes, *preferences_note(space)])


def ranking(space: TradeSpace) -> Figure:
    """The leading alternatives' values, shaded by how good each is."""
    if space.run is not None:
        raise InputError("the kind ranking is for a scorecard or a table; for a run, use parallel")
    names = list(space.objectives)
    everything = pd.concat([space.front, space.sample(names)]).sort_values([CASE, RANK], kind="stable")
    rows = everything.groupby(CASE).head(max(MOST_ROWS // len(space.cases), 2))[: 2 * MOST_ROWS]
    colours = np.ones((len(rows), len(names) + 1, 4))
    texts = np.empty(colours.shape[:2], object)
    for number, (name, maximize) in enumerate(space.objectives.items()):
        column = space.column(name)
        # Halved so that the span of huge values cannot overflow.
        values, known = (column.shown(each[name].to_numpy(float)) / 2 for each in (rows, everything))
        span = 0 if is_constant(known) else np.nanmax(known) - np.nanmin(known)
        merit = np.abs(values - (np.nanmin(known) if maximize else np.nanmax(known))) / (span or np.inf)
        colours[:, number] = _TINT(0.05 + 0.55 * merit)
        texts[:, number] = [format_number(2 * value) for value in values]
    texts[:, -1] = [format_number(score, 3) for score in rows[SCORE]]
    labels = [
        f"{'★ ' if rank == 1 else ''}{f'{space.cases[case]}: ' if len(space.cases) > 1 else ''}{name}"
        for case, name, rank in zip(rows[CASE], rows[NAME], rows[RANK], strict=True)
    ]
    headers = [
        f"{axis_label(name, space.column(name).display, 12)}\n{'↑' if maximize else '↓'} better"
        for name, maximize in space.objectives.items()
    ]
    figure, axes = _grid(colours, texts, labels, [*headers, "score"], ready=True)
    for boundary in np.flatnonzero(np.diff(rows[CASE])) + 1:
        axes.axhline(float(boundary), color=INK, lw=0.8)
    notes = ["★ ranks first. A darker cell is a better value within its column.", *preferences_note(space)]
    if len(rows) < len(space.front) + space.other_count:
        notes.append(f"The leading {len(rows)} are shown.")
    return finish(figure, space, "the ranking", notes=notes)


def _head(axes: Axes, across: str, down: Sequence[str]) -> None:
    """Name the columns above them, and the rows in the corner, as a table does."""
    axes.set_xlabel(plain(title(across)), weight="bold")
    corner = plain(title(", ".join(down)), wrap=22)
    # Narrow cells let the first column's label reach into the corner.
    offset = (-4, 4 if axes.texts else 20)
    axes.annotate(
        corner, (0, 1), offset, "axes fraction", "offset points", ha="right", weight="bold", size=9.5
    )


def _grid(
    colours: np.ndarray, texts: Any, rows: Sequence[str], columns: Sequence[str], ready: bool = False
) -> tuple[Figure, Axes]:
    """Cells hold their text where there is room for it. `ready` column labels are already fit to draw."""
    rows = [plain(label, 44) for label in rows]
    columns = columns if ready else [plain(label, 36, 11) for label in columns]
    is_written = len(rows) <= 2 * MOST_ROWS and (ready or len(columns) <= MOST_COLUMNS_WRITTEN)
    longest = max(len(line) for text in (*columns, *texts.ravel()) for line in text.split("\n"))
    pitch = 0.2 + 0.078 * longest
    width = max(pitch * len(columns), 4.5) if is_written else 8.0
    height = max(0.36 * len(rows), 0.7) if len(rows) <= 2 * MOST_ROWS else 8.0
    depth = max(label.count("\n") for label in columns)
    figure = new_figure(width + 0.6 + 0.075 * max(map(len, rows)), height + 0.7 + 0.16 * depth)
    axes = figure.subplots()
    axes.pcolormesh(colours, edgecolors="white", lw=1.5 if is_written else 0)
    for axis, labels, most in ((axes.xaxis, columns, width / pitch), (axes.yaxis, rows, height / 0.2)):
        step = math.ceil(len(labels) / most - 1e-9)
        axis.set_ticks(np.arange(len(labels))[::step] + 0.5, labels[::step])
    for (row, column), text in np.ndenumerate(texts if is_written else []):
        ink = "white" if sns.utils.relative_luminance(colours[row, column]) < 0.2 else INK
        axes.text(column + 0.5, row + 0.5, plain(text), ha="center", va="center", size=9, color=ink)
    axes.set(ylim=(len(rows), 0), frame_on=False)
    axes.xaxis.set(ticks_position="top", label_position="top")
    axes.tick_params(length=0)
    axes.grid(False)
    return figure, axes
