"""What `run` and `load` return."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path

import pandas as pd

from ..runs.run import Run
from ..scoring.fronts import rank_front


class Result:
    """A run. Its tables are in the problem's declared units, which `units` lists."""

    def __init__(self, run: Run) -> None:
        self._run = run

    @cached_property
    def evaluations(self) -> pd.DataFrame:
        """Every design: its inputs, outputs, `status` (ok, infeasible or failed) and its `reason`."""
        return self._run.table()

    @cached_property
    def front(self) -> pd.DataFrame:
        """The feasible, non-dominated rows of `evaluations`, best score first; with `each`, case by case."""
        return self._run.front.loc[rank_front(self._run).index]

    @property
    def units(self) -> dict[str, str]:
        return dict(self._run.summary.units)

    @property
    def folder(self) -> Path | None:
        """None for a run that stayed in memory."""
        return self._run.folder

    def __repr__(self) -> str:
        return f"<Result of {self._run.summary.name}: {self._run.summary.counts}>"
