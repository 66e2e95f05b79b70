"""For each output of a fit: measured against predicted, and the residuals against each condition."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from tradespace.analysis.calibration.record import FitRecord, Residuals
from tradespace.analysis.wording import title
from tradespace.names import joined
from tradespace.study.units.columns import Column
from tradespace.study.units.kinds import difference_unit

from .frame import Entry, dot, framed
from .style import (
    ALARM,
    MUTED,
    PALETTE,
    SOFT_INK,
    TIE,
    axis_label,
    new_figure,
    plain,
    theme,
    warn_of_missing_fonts,
)

_ACROSS, _PANEL = 4, 3.0
_MOST_OUTPUTS, _MOST_CONDITIONS = 8, 11
_DECADES, _LETTERS_ACROSS = 100, 20
_BAND = {"color": PALETTE[0], "alpha": 0.1, "lw": 0}


@theme()
def fit_figure(record: FitRecord, warnings: int) -> Figure:
    outputs = record.residuals[:_MOST_OUTPUTS]
    conditions = [list(record.varied(own).items()) for own in outputs]
    counts = [
        1 + bool(x.measured.along) + min(len(own), _MOST_CONDITIONS)
        for x, own in zip(outputs, conditions, strict=True)
    ]
    across = min(max(counts), _ACROSS)
    depths = [math.ceil(count / across) for count in counts]
    figure = new_figure(_PANEL * across + 0.3, _PANEL * sum(depths))
    grid = figure.add_gridspec(sum(depths), across)
    worst, first_cells = record.worst(1)[0], np.cumsum([0, *depths]) * across
    for own, varied, cell in zip(outputs, conditions, first_cells.tolist(), strict=False):
        marked = [worst[1]] * (own is worst[0] and own.rms > own.floor)
        _against_predicted(figure.add_subplot(grid[cell]), own, marked)
        if own.measured.along:
            _curves(figure.add_subplot(grid[cell + 1]), own, record.campaign.design_of_row, marked)
        first = cell + 1 + bool(own.measured.along)
        for place, (column, values) in enumerate(varied[:_MOST_CONDITIONS], first):
            _against_condition(figure.add_subplot(grid[place]), own, column, values, marked)
    key = [Entry("after the fit", dot(PALETTE[0])), Entry("at the starting values", dot("none", edge=MUTED))]
    if worst[0] in outputs and worst[0].rms > worst[0].floor:
        key.append(
            Entry(f"the worst, {record.campaign.places[worst[0].measured.rows[worst[1]]]}", dot(ALARM))
        )
    key.append(Entry("the fitted model", Line2D([], [], color=SOFT_INK, lw=1)))
    key += [Entry("within two errors", Patch(**_BAND))] * (across > 1)  # type: ignore[arg-type]
    found = [f"{plain(title(each.name))} {str(each).replace(' ', TIE)}" for each in record.parameters]
    lines = [f"Fitted to {plain(record.campaign.title, 100)}: {joined(found, 6)}."]
    lines += [f"It has {warnings} warning{'s' * (warnings > 1)}; see `tradespace fit`."] * bool(warnings)
    notes = [
        "A residual is the measurement less the prediction. Starting values far off the scale are not shown."
    ]
    if len(outputs) < len(record.residuals) or max(map(len, conditions)) > _MOST_CONDITIONS:
        notes.append(
            f"These are the first {_MOST_OUTPUTS} outputs and {_MOST_CONDITIONS} conditions at most."
        )
    return warn_of_missing_fonts(
        framed(figure, record.campaign.rig.name, "the model against its tests", lines, key, notes)
    )


def _points(axes: Axes, across: np.ndarray, up: np.ndarray, marked: list[int]) -> None:
    size = 5 if len(up) < 100 else 2.5
    axes.plot(across, up, "o", ms=size, color=PALETTE[0], mec="none", rasterized=len(up) > 2000)
    axes.plot(across[marked], up[marked], "o", ms=5.5, color=ALARM, mec="none")


def _against_predicted(axes: Axes, own: Residuals, marked: list[int]) -> None:
    column = own.column
    measured, predicted, before = map(column.shown, (own.measured.values, own.predicted, own.before))
    low, high = min(measured.min(), predicted.min()), max(measured.max(), predicted.max())
    if _spans_decades(np.r_[measured, predicted]):
        ends = (low / 2, high * 2)
        _logarithmic(axes, "x", "y")
    else:
        span = 0 if math.isclose(low, high) else high - low
        room = 0.12 * (span or abs(high) or 1)
        ends = (low - room, high + room)
        axes.locator_params(nbins=5)
    axes.plot(ends, ends, color=SOFT_INK, lw=1)
    axes.plot(before, measured, "o", ms=4 if len(before) < 100 else 2, mfc="none", mec=MUTED)
    _points(axes, predicted, measured, marked)
    axes.set(
        xlim=ends,
        ylim=ends,
        xlabel=axis_label(f"predicted {column.name}", column.display, 32),
        ylabel=axis_label(f"measured {column.name}", column.display, 32),
    )


def _curves(axes: Axes, own: Residuals, design_of_row: np.ndarray, marked: list[int]) -> None:
    """The model is drawn through its values at the measured points."""
    measured, column = own.measured, own.column
    assert measured.along
    places, designs = measured.along.shown(measured.positions), design_of_row[measured.rows]
    for design in np.unique(designs):
        order = np.flatnonzero(designs == design)[places[designs == design].argsort()]
        axes.plot(places[order], column.shown(own.predicted[order]), color=SOFT_INK, lw=1)
    _points(axes, places, column.shown(measured.values), marked)
    axes.set(
        xlabel=axis_label(measured.along.name, measured.along.display, 32),
        ylabel=axis_label(column.name, column.display, 32),
    )


def _spans_decades(values: np.ndarray) -> bool:
    """And has many of its values at the low end, which a straight scale would heap up."""
    return bool(
        values.min() > 0 and values.max() > _DECADES * values.min() and values.max() > 10 * np.median(values)
    )


def _logarithmic(axes: Axes, *which: str) -> None:
    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = getattr(axes, f"{name}axis")
        axis.set_major_locator(LogLocator(numticks=5))
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_locator(NullLocator())


def _against_condition(
    axes: Axes, own: Residuals, condition: Column, values: np.ndarray, marked: list[int]
) -> None:
    column = own.column
    if values.dtype.kind in "iuf":
        places = condition.shown(values)
        _logarithmic(axes, "x") if _spans_decades(places) else axes.locator_params("x", nbins=5)
    else:
        labels, places = np.unique(values, return_inverse=True)
        slant = {"rotation": 30, "ha": "right"} if sum(len(str(x)) for x in labels) > _LETTERS_ACROSS else {}
        axes.set_xticks(range(len(labels)), [plain(x, 16) for x in labels], **slant)  # type: ignore[arg-type]
        axes.set_xlim(-0.5, len(labels) - 0.5)
    # Where the errors differ, a large residual need not be a bad one.
    if own.scatter.min() < own.scatter.max():
        residuals, band, unit = own.in_errors, 2.0, "errors"
    else:
        residuals, band = own.values * column.scale, 2 * own.scatter[0] * abs(column.scale)
        unit = difference_unit(column.display)
    if np.isfinite(band):
        axes.axhspan(-band, band, **_BAND)  # type: ignore[arg-type]
    axes.axhline(0, color=SOFT_INK, lw=1)
    _points(axes, places, residuals, marked)
    axes.set(
        xlabel=axis_label(condition.name, condition.display, 32),
        ylabel=axis_label(f"residual of {column.name}", unit, 32),
    )
