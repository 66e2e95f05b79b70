"""For each output of a fit: measured against predicted, and the residuals against each condition."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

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
_BAND = {"color": PALETTE[0], "alpha": 0.1, "lw": 0}


@theme()
def fit_figure(record: FitRecord, warnings: int) -> Figure:
    outputs = record.residuals[:_MOST_OUTPUTS]
    conditions = [list(record.varied(own).items()) for own in outputs]
    counts = [1 + min(len(own), _MOST_CONDITIONS) for own in conditions]
    across = min(max(counts), _ACROSS)
    depths = [math.ceil(count / across) for count in counts]
    figure = new_figure(_PANEL * across + 0.3, _PANEL * sum(depths))
    grid = figure.add_gridspec(sum(depths), across)
    worst, first_cells = record.worst(1)[0], np.cumsum([0, *depths]) * across
    for own, varied, cell in zip(outputs, conditions, first_cells.tolist(), strict=False):
        marked = [worst[1]] * (own is worst[0] and own.rms > own.floor)
        _against_predicted(figure.add_subplot(grid[cell]), own, marked)
        for place, (column, values) in enumerate(varied[:_MOST_CONDITIONS], cell + 1):
            _against_condition(figure.add_subplot(grid[place]), own, column, values, marked)
    key = [Entry("after the fit", dot(PALETTE[0])), Entry("at the starting values", dot("none", edge=MUTED))]
    if worst[0] in outputs and worst[0].rms > worst[0].floor:
        key.append(
            Entry(f"the worst, {record.campaign.places[worst[0].measured.rows[worst[1]]]}", dot(ALARM))
        )
    key.append(Entry("a perfect match", Line2D([], [], color=SOFT_INK, lw=1)))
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
    room = 0.12 * ((high - low) or abs(high) or 1)
    ends = (low - room, high + room)
    axes.plot(ends, ends, color=SOFT_INK, lw=1)
    axes.plot(before, measured, "o", ms=4 if len(before) < 100 else 2, mfc="none", mec=MUTED)
    _points(axes, predicted, measured, marked)
    axes.set(
        xlim=ends,
        ylim=ends,
        xlabel=axis_label(f"predicted {column.name}", column.display, 32),
        ylabel=axis_label(f"measured {column.name}", column.display, 32),
    )
    axes.locator_params(nbins=5)


def _against_condition(
    axes: Axes, own: Residuals, condition: Column, values: np.ndarray, marked: list[int]
) -> None:
    column = own.column
    if values.dtype.kind in "iuf":
        places = condition.shown(values)
        axes.locator_params("x", nbins=5)
    else:
        labels, places = np.unique(values, return_inverse=True)
        axes.set_xticks(range(len(labels)), [plain(x, 14) for x in labels], rotation=90 * (len(labels) > 3))
        axes.set_xlim(-0.5, len(labels) - 0.5)
    residuals, band = own.values * column.scale, 2 * own.scatter * abs(column.scale)
    if band.min() == band.max():
        axes.axhspan(-band[0], band[0], **_BAND)  # type: ignore[arg-type]
    elif np.isfinite(band).all():
        axes.vlines(places, -band, band, color=PALETTE[0], alpha=0.15, lw=4)
    axes.axhline(0, color=SOFT_INK, lw=1)
    _points(axes, places, residuals, marked)
    axes.set(
        xlabel=axis_label(condition.name, condition.display, 32),
        ylabel=axis_label(f"residual of {column.name}", difference_unit(column.display), 32),
    )
