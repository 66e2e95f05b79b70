"""`explain`, and what it returns."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from tradespace.analysis.explanation.analysis import analyse
from tradespace.analysis.explanation.findings import Findings, read_findings, run_state, write_findings
from tradespace.analysis.explanation.origin import study_of
from tradespace.analysis.explanation.plan import check_budget, make_plan
from tradespace.analysis.explanation.predicted import predict_findings, wants_surrogate
from tradespace.analysis.scoring.hints import run_hint
from tradespace.analysis.without_model import study_without_model
from tradespace.errors import InputError
from tradespace.evaluation.backends.local import open_backend
from tradespace.models.lab import Lab
from tradespace.models.tidying import working_folder
from tradespace.runs.execution import Progress, Setting, execute
from tradespace.runs.preparation import prepare
from tradespace.runs.run import Run, load_run
from tradespace.runs.store.folder import FINDINGS_FILE, REPORT_FILE
from tradespace.runs.store.locks import locked
from tradespace.runs.summary import Summary
from tradespace.study.loading import StudySource, load_study
from tradespace.study.parts import Part
from tradespace.views.blocks import as_html
from tradespace.views.terminal import explanation as views

from .comparing import Comparison
from .relaxing import relax_run
from .sources import HoldsRun
from .studies import starting_from, to_standard_error, with_stored_fit


def explain(
    run: StudySource | HoldsRun,
    *,
    budget: int | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    surrogate: bool = False,
    start_from: Any = (),
    relax: Mapping[str, Any] | None = None,
) -> Explanation | Comparison:
    """Find what drives a run's objectives, what each binding limit costs, and what survives uncertainty.

    A quick model is called again, after a line on standard error that says how often. A slow one, a run of
    the method `surrogate` and a table of results are explained from a surrogate, with no new evaluations.
    A run with a folder keeps the findings there, and reuses them.

    Args:
        run: A run folder, or what `tradespace.run` returned. With `start_from`, a study.
        budget: The most evaluations of the model. Giving one has even a slow model called.
        workers: How many local processes evaluate the model; by default, as many as in the run.
        scheduler: The address of a Dask scheduler, or a client, to evaluate the model on a cluster.
        surrogate: Predict the findings even if the model is quick.
        start_from: Tables of results (files or DataFrames) to explain in place of a run.
        relax: New values for constraints or ends of ranges, as in `{"stress": "250 MPa"}`. In place of the
            findings, the study is searched again with them, starting from the run's results.

    Returns:
        The findings, as DataFrames in declared units. With `relax`, the run compared with the new search.

    Example:
        >>> import tradespace
        >>> def plate(width, thickness):
        ...     return {"mass": 10 * width + thickness}
        >>> study = {
        ...     "problem": plate,
        ...     "inputs": {"width": {"range": [1, 2]}, "thickness": {"range": [1, 2]}},
        ...     "objectives": {"mass": "minimize"},
        ...     "search": {"method": "sobol", "budget": 16},
        ... }
        >>> found = tradespace.explain(tradespace.run(study), surrogate=True)
        >>> found.sensitivity["total"].round(2).to_dict()
        {('mass', 'width'): 0.99, ('mass', 'thickness'): 0.01}
    """
    tell = to_standard_error
    if not isinstance(start_from, list | tuple) or start_from:
        opened = run_of_tables(run, start_from, tell)
    elif isinstance(run, str | os.PathLike | HoldsRun):
        opened = run._run if isinstance(run, HoldsRun) else open_run(Path(run))
    else:
        raise InputError(
            f"explain takes a run folder or what tradespace.run returns, not {type(run).__name__}"
        )
    if relax:
        refuse_predicted_relaxing(surrogate)
        return relax_run(opened, relax, budget, workers, scheduler, tell)
    findings = explain_run(opened, budget, workers, scheduler, tell, surrogate=surrogate)
    return Explanation(findings, opened.summary)


def refuse_predicted_relaxing(surrogate: bool) -> None:
    if surrogate:
        raise InputError(
            "relax searches with the model itself, so it takes no surrogate; give one or the other"
        )


def run_of_tables(study: Any, tables: Any, tell: Callable[[str], None]) -> Run:
    """A run in memory that holds the tables' rows and no others."""
    with working_folder() as home:
        checked = starting_from(replace(with_stored_fit(load_study(study), home), model=Lab()), tables, home)
        with open_backend([Part("", Lab(), {})]) as backend:
            summary, imported, _ = prepare(checked, backend, None, identified=False)
            for note in (*(f"warning: {text}" for text in summary.warnings), *imported.notes):
                tell(note)
            return execute(checked, summary, Setting(backend, lambda run: [], None, imported))[0]


def is_predicted(run: Run, budget: int | None, surrogate: bool) -> bool:
    check_budget(budget)
    if surrogate and budget:
        raise InputError("a surrogate makes no evaluations, so it takes no budget; give one or the other")
    return surrogate or not run.summary.has_model or (budget is None and wants_surrogate(run))


def open_run(folder: Path) -> Run:
    if not os.path.isdir(folder) and (hint := run_hint(folder)):  # noqa: PTH112 - it never raises
        raise InputError(f"{folder}: not a run folder; {hint}")
    if os.path.isfile(folder):  # noqa: PTH113
        raise InputError(
            f"{folder}: not a run folder; to explain a table of results, use `explain STUDY --from TABLE`"
        )
    return load_run(folder)


@working_folder()
def explain_run(
    run: Run,
    budget: int | None,
    workers: int | None,
    scheduler: Any,
    tell: Callable[[str], None],
    progress: Progress = lambda done, total: None,
    surrogate: bool = False,
) -> Findings:
    predicted, stored = is_predicted(run, budget, surrogate), read_findings(run)
    if run.folder and stored and stored.repeats and budget in (None, stored.budget):
        if not stored.predicted and not surrogate:
            tell(f"Reusing {run.folder / FINDINGS_FILE}, which had a budget of {stored.budget:,}.")
            return stored
        if stored.predicted and predicted:
            tell(f"Reusing the predictions in {run.folder / FINDINGS_FILE}.")
            return stored
    if predicted:
        findings = predict_findings(study_without_model(run), run)
        # Findings that were paid for with evaluations are not given up for predictions.
        if run.folder and (stored is None or stored.predicted):
            with locked(run.folder):
                _store(run, findings)
        return findings
    study = study_of(run, tell)
    plan = make_plan(study, run, budget)
    if workers is None and scheduler is None:
        workers = run.summary.workers
    with (
        locked(run.folder) if run.folder else nullcontext(),
        open_backend(study.parts, workers, scheduler) as backend,
    ):
        tell(str(plan))
        findings = analyse(study, run, plan, backend, lambda spent: progress(spent, plan.evaluations))
        _store(run, findings)
    return findings


def _store(run: Run, findings: Findings) -> None:
    # A Result may be older than its folder.
    if run.folder and run_state(load_run(run.folder)) == findings.run_state:
        write_findings(run, findings)
        if (run.folder / REPORT_FILE).exists():
            from tradespace.views.page.page import write_run_page

            write_run_page(run, run.folder / REPORT_FILE)


class Explanation:
    """What `explain` found. Its tables are in declared units."""

    def __init__(self, findings: Findings, summary: Summary) -> None:
        self._findings, self._summary = findings, summary

    def to_dict(self) -> dict[str, Any]:
        """What `tradespace explain --json` prints."""
        return views.as_dict(self._findings)

    @property
    def sensitivity(self) -> pd.DataFrame:
        """First-order and total Sobol indices with their 95 % intervals, indexed by output and input."""
        rows = [
            {"output": output, "input": name} | index
            for output, indices in self.to_dict()["sensitivity"].items()
            for name, index in indices.items()
        ]
        columns = ["output", "input", "first", "total", "first_interval", "total_interval"]
        return pd.DataFrame(rows, columns=columns).set_index(["output", "input"])

    @property
    def prices(self) -> pd.DataFrame:
        """A row for each binding limit and objective. `price` is d(objective)/d(limit); NaN at a switch."""
        return _table(self.to_dict()["prices"], ["limit", "objective", "price"]).astype({"price": float})

    @property
    def uncertainty(self) -> pd.DataFrame:
        """A row for each leading design, the top-ranked first: its bands and its chances."""
        return _table(self.to_dict()["uncertainty"], ["feasible", "first", "first_over_weights"])

    @property
    def predicted(self) -> bool:
        """Whether the findings come from a surrogate, and not from the model."""
        return self._findings.predicted

    @property
    def fit(self) -> pd.DataFrame:
        """For predicted findings, each output's cross-validated `error` (root mean square) and R²."""
        fits = self.to_dict().get("fit", {})
        return pd.DataFrame(fits.values(), list(fits), ["results", "error", "r2", "r2_over_ranges"])

    def __repr__(self) -> str:
        blocks = views.page(self._findings, self._summary)
        return "\n".join(block for block in blocks if isinstance(block, str) and block)

    def _repr_html_(self) -> str:
        return as_html(views.page(self._findings, self._summary))


def _table(rows: list[dict[str, Any]], if_empty: list[str]) -> pd.DataFrame:
    """Nested entries become columns such as `bands.mass.p95`."""
    return pd.json_normalize(rows) if rows else pd.DataFrame(columns=if_empty)
