"""What `fit` returns."""

from __future__ import annotations

import json
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from tradespace.analysis.calibration.doubts import doubts_of
from tradespace.analysis.calibration.record import FitRecord
from tradespace.files import write_text
from tradespace.runs.fitting.folder import FIT_PLOT_FILE, RESULT_FILE, write_solution
from tradespace.views.blocks import Block, as_html, as_text
from tradespace.views.fit_document import fit_document
from tradespace.views.terminal.fit import page

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Fit:
    """A model fitted to tests. Its tables are in the problem's declared units, which `units` lists."""

    def __init__(self, record: FitRecord) -> None:
        self._record = record
        #: None for a fit that stayed in memory.
        self.folder: Path | None = None

    @cached_property
    def _doubts(self) -> list[str]:
        return doubts_of(self._record)

    @property
    def warnings(self) -> list[str]:
        """Each doubt about the sheet, and each reason not to trust the fit."""
        return list(dict.fromkeys([*self._record.campaign.remarks.warnings, *self._doubts]))

    @property
    def notes(self) -> list[str]:
        """What was left out of the sheet, such as a title, a hidden row or a gap."""
        return list(self._record.campaign.remarks.notes)

    def to_dict(self) -> dict[str, Any]:
        """What `tradespace fit --json` prints."""
        return fit_document(self._record, self.warnings, self.folder)

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """A row for each fitted input: its `value`, its standard `error`, and the `low` and `high` ends of a
        95 % interval. The error is infinite where the tests do not fix the value."""
        rows = {each.name: (each.value, each.error, *each.interval) for each in self._record.parameters}
        return pd.DataFrame.from_dict(rows, "index", columns=["value", "error", "low", "high"])

    @cached_property
    def correlations(self) -> pd.DataFrame:
        return pd.DataFrame(self._record.correlations, self.parameters.index, self.parameters.index)

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """A row for each measurement: its `row` of the sheet, its `output`, what was `measured` and
        `predicted`, their difference as `residual`, and the `error` that it counts by."""
        return pd.DataFrame(self.to_dict()["measurements"]).drop(columns="conditions")

    @property
    def units(self) -> dict[str, str]:
        return self.to_dict()["units"]

    def plot(self) -> Figure:
        """A Matplotlib figure of measured against predicted, and of the residuals against each condition."""
        from tradespace.views.plots.fit import fit_figure

        return fit_figure(self._record, len(self.warnings))

    def _keep(self, folder: Path, with_plot: bool) -> None:
        self.folder = folder
        write_solution(folder, self._record.calibration)
        write_text(folder / RESULT_FILE, json.dumps(self.to_dict(), indent=2) + "\n")
        if with_plot:
            from tradespace.views.plots.style import save

            save(self.plot(), folder / FIT_PLOT_FILE)

    def _page(self) -> list[Block]:
        return list(page(self._record, self._doubts))

    def __repr__(self) -> str:
        return as_text(self._page())

    def _repr_html_(self) -> str:
        return as_html(self._page())
