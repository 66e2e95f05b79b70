"""What `run` and `load` return."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from tradespace.analysis.scoring.fronts import ranked_front
from tradespace.views.blocks import as_html

from .sources import HoldsRun
from .studies import to_standard_error

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .comparing import Comparison
    from .explaining import Explanation
    from .scoring import Scores


class Result(HoldsRun):
    """A run. Its tables are in the problem's declared units, which `units` lists."""

    @cached_property
    def evaluations(self) -> pd.DataFrame:
        """Every design: its inputs, outputs, `status` (ok, infeasible or failed) and its `reason`."""
        return self._run.table()

    @cached_property
    def front(self) -> pd.DataFrame:
        """The feasible, non-dominated rows of `evaluations`, best score first; with `each`, case by case."""
        return ranked_front(self._run)

    @property
    def convergence(self) -> list[dict[str, Any]]:
        """For each `case`, how the search ended: its `state`, and the `reason` as a sentence.

        The state is converged, improving, exhausted, target or unknown.
        """
        pairs = zip(self._run.cases, self._run.convergence, strict=True)
        return [{"case": dict(case), "state": each.state, "reason": each.reason} for case, each in pairs]

    @property
    def units(self) -> dict[str, str]:
        return dict(self._run.summary.units)

    @property
    def folder(self) -> Path | None:
        """None for a run that stayed in memory."""
        return self._run.folder

    def plot(
        self,
        kind: str = "auto",
        *,
        x: str | None = None,
        y: str | None = None,
        color: str | None = None,
        design: str | None = None,
        budget: int | None = None,
    ) -> Figure:
        """A Matplotlib figure: pareto, pairs, parallel, inputs, choices, convergence, winners or system.

        `x`, `y` and `color` name any input or output. Save it with `.savefig("front.pdf")`.

        The kinds contour, tornado and series are drawn round the recommended design, or the `design` with
        that letter or number. They may call the model, for at most `budget` evaluations.
        """
        from tradespace.analysis.trade_space.sources import run_space
        from tradespace.views.plots.kinds import draw

        return draw(run_space(self._run), kind, x, y, color, design, budget, to_standard_error)

    def score(self, weights: Mapping[str, float] | None = None, **options: Any) -> Scores:
        """Rank again without calling the model. The options are those of `tradespace.score`."""
        from .scoring import score

        return score(self, weights, **options)

    def explain(self, **options: Any) -> Explanation | Comparison:
        """Drivers, prices and uncertainty, which call the model. See `tradespace.explain` for the options."""
        from .explaining import explain

        return explain(self, **options)

    def report(self, out: str | os.PathLike[str] | None = None, **options: Any) -> Path:
        """Write the interactive page and return its path. See `tradespace.write_report` for the options."""
        from .reporting import write_report

        return write_report(self, out, **options)

    def __repr__(self) -> str:
        return f"<Result of {self._run.summary.name}: {self._run.summary.counts}>"

    def _repr_html_(self) -> str:
        from tradespace.views.terminal.run import findings

        return as_html(findings(self._run))
