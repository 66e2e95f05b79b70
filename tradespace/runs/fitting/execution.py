"""A whole fit: taken from a folder that has it, or else made through the pipeline and kept."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from tradespace.evaluation.agreement import IN_ANOTHER_RUN
from tradespace.evaluation.backends.local import Backend
from tradespace.evaluation.batching import batchings_for, until_trusted
from tradespace.evaluation.pipeline import pipeline
from tradespace.evaluation.pool import Pool
from tradespace.names import joined
from tradespace.runs.checks.engines import EngineCheck
from tradespace.runs.checks.same_model import MOST_SECONDS
from tradespace.runs.identity import files_may_have_changed
from tradespace.runs.journal import Journal
from tradespace.runs.store.calls import CallLog
from tradespace.runs.store.store import Store
from tradespace.runs.summary import Summary
from tradespace.search.fitting.solving import solve
from tradespace.search.fitting.starts import FEWEST
from tradespace.search.fitting.task import FitTask, Mask
from tradespace.study.inputs.variables import Floats
from tradespace.study.units.columns import column_of

from .campaign import Campaign
from .folder import (
    MODEL,
    SOLUTION_FILE,
    Calibration,
    claimed,
    discard_calls,
    follow_fits,
    fresh_summary,
    stored_fits,
    take_over_calls,
    write_solution,
)
from .predicting import Predictor

#: A descent takes about so many steps, which is all that is known of a fit's cost beforehand.
_USUAL_STEPS = 8
_REPORT_SECONDS = 15


def calibrate(
    campaign: Campaign,
    backend: Backend,
    folder: Path | None,
    others: Sequence[Path],
    tell: Callable[[str], None],
) -> Calibration:
    """A new fit is kept in `folder`. `others` are fits' folders that may hold it already."""
    summary, is_stale = fresh_summary(campaign, bool(folder or others)), False
    for place, stored in stored_fits(campaign, summary, filter(None, [folder, *others])):
        if stored.was_hindered:
            continue
        in_doubt = files_may_have_changed(stored.records, place / SOLUTION_FILE, campaign.rig)
        if found := _confirmed(stored, backend) if in_doubt else stored:
            return found
        is_stale = True
    tell(f"Fitting {joined(list(campaign.rig.unknowns), 4)} to {campaign.title}.")
    if not folder:
        return _fit(campaign, summary, backend, None, is_stale, tell)
    with claimed(folder):
        write_solution(folder, found := _fit(campaign, summary, backend, folder / MODEL, is_stale, tell))
    return found


def finished_fit(campaign: Campaign, folders: Sequence[Path]) -> Calibration | None:
    """Without calling the model."""
    follow_fits(campaign, folders)
    fresh = fresh_summary(campaign, identified=True)
    return next((stored for _, stored in stored_fits(campaign, fresh, folders)), None)


def _fit(
    campaign: Campaign,
    fresh: Summary,
    backend: Backend,
    folder: Path | None,
    afresh: bool,
    tell: Callable[[str], None],
) -> Calibration:
    if folder and afresh:
        discard_calls(folder, fresh.records)
    summary = fresh.model_copy(deep=True)
    is_resumed = bool(folder and take_over_calls(folder, campaign, summary))
    fitting = _Fitting(campaign, summary, backend, folder, tell)
    found = until_trusted(fitting.carry_on, fitting.discard_wrong_batches)
    # The model may have changed, in a way that no hash shows, since it made the stored calls.
    checked = _confirmed(found, backend) if is_resumed else found
    return checked or _fit(campaign, fresh, backend, folder, True, tell)


def _confirmed(calibration: Calibration, backend: Backend) -> Calibration | None:
    """None if the model now gives something else for one test. A slow one is not asked."""
    campaign, solution = calibration.campaign, calibration.solution
    if sum(record.evaluation_seconds or 0 for record in calibration.records.values()) > MOST_SECONDS:
        return calibration
    pool = Pool.of(campaign.rig, backend, batchings_for(campaign.rig, 1))
    designs = campaign.design_of_measurement
    own = designs == designs[np.abs(solution.predicted).argmax()]
    predict = Predictor(campaign, calibration.names, pipeline(campaign.rig, pool, screened=False))
    now, before = predict(solution.values[None], own)[0, own], solution.predicted[own]
    share = max(IN_ANOTHER_RUN.of_value, 20 * solution.noise)
    agrees = np.allclose(now, before, rtol=share, atol=IN_ANOTHER_RUN.of_usual * np.abs(before).max())
    return replace(calibration, calls=calibration.calls + pool.calls) if agrees else None


class _Fitting:
    def __init__(
        self,
        campaign: Campaign,
        summary: Summary,
        backend: Backend,
        folder: Path | None,
        tell: Callable[[str], None],
    ) -> None:
        self._campaign, self._folder, self._tell = campaign, folder, tell
        rig = campaign.rig
        assert rig.fit
        self._names, self._starts = sorted(rig.unknowns), rig.fit.starts
        expected = len(campaign.designs) * (len(self._names) + 1) * _USUAL_STEPS * (self._starts or FEWEST)
        callings = {name: record.calling for name, record in summary.records.items()}
        self._pool = Pool.of(rig, backend, batchings_for(rig, expected, callings))
        for name, record in summary.records.items():
            self._pool.queues[name].observations.data_files |= record.data_files
        self._journal = Journal(rig, summary, folder, self._pool)
        self._engines = EngineCheck(rig, self._pool, backend)
        self._report_due = time.monotonic() + _REPORT_SECONDS

    def discard_wrong_batches(self) -> None:
        if self._folder:
            discard_calls(
                self._folder, [name for name, x in self._pool.queues.items() if x.batching.was_wrong]
            )

    def carry_on(self) -> Calibration:
        campaign, rig = self._campaign, self._campaign.rig
        self._engines.look_closely()
        with Store(rig, self._journal, self._folder, None) as store:
            logs = store.call_logs(rowless=True)
            predictor = Predictor(campaign, self._names, pipeline(rig, self._pool, logs, screened=False))
            if not (solution := solve(self._task(predictor))):
                raise predictor.failure()
            breaks = self._last_look(solution.values, logs, predictor)
        self._journal.save()
        summary = self._journal.summary
        records, failure = dict(summary.records), predictor.latest_failure
        return Calibration(campaign, solution, summary.study_hash, records, failure, breaks, self._pool.calls)

    def _task(self, predictor: Predictor) -> FitTask:
        campaign, rig = self._campaign, self._campaign.rig

        def predict(values: Floats, only: Mask | None) -> Floats:
            if time.monotonic() > self._report_due:
                self._report_due = time.monotonic() + _REPORT_SECONDS
                self._tell(
                    f"The fit has made {self._pool.calls:,} calls so far. `starts` under [fit] limits them."
                )
            return predictor(values, only)

        return FitTask(
            bounds=[rig.unknowns[name] for name in self._names],
            start=np.array([rig.fixed[name] for name in self._names], float),
            measured=campaign.joined("values"),
            errors=campaign.joined("errors"),
            outputs=np.repeat(np.arange(len(campaign.measured)), [len(x.rows) for x in campaign.measured]),
            predict=predict,
            starts=self._starts,
        )

    def _last_look(
        self, values: Floats, logs: Mapping[str, CallLog], predictor: Predictor
    ) -> dict[str, list[int]]:
        """A fast engine's answers at the result are checked. Returns the limits that tests break there."""
        campaign, rig = self._campaign, self._campaign.rig
        if witnessed := self._pool.witnesses:
            others = {name: log for name, log in logs.items() if name not in witnessed}
            predictor = Predictor(campaign, self._names, pipeline(rig, self._pool, others, screened=False))
            self._engines.look_closely()
        elif not rig.bounds:
            return {}
        results = predictor.results(values[None], np.arange(len(campaign.designs)))
        broken = {
            x: np.flatnonzero(np.broadcast_to(x.excess(results.values) > 0, len(results))) for x in rig.bounds
        }
        return {
            x.describe(column_of(rig.columns, x.name)): own.tolist() for x, own in broken.items() if len(own)
        }
