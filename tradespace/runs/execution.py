"""A whole study, from its first design to a finished Run."""

import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from tradespace.errors import InputError, ModelError
from tradespace.evaluation.backends.outputs import MISSING_OUTPUT
from tradespace.evaluation.backends.pools import Backend
from tradespace.evaluation.batching import BatchesDiffer
from tradespace.evaluation.designs import DesignEvaluator
from tradespace.evaluation.evaluator import OutOfTime
from tradespace.search.space.cube import Space
from tradespace.study.definition import Study

from . import remarks
from .case_rows import CaseRows
from .case_search import CaseSearch
from .confirming import confirm, reserve
from .rechecking import check_recommended
from .references import evaluate_references
from .run import Run, load_run
from .scheduling import as_slots_free, in_batches
from .sources.imports import Sources
from .store.folder import discard_rows
from .store.store import Recorder
from .store.working_folders import WORK, Keeper
from .summary import BaselineRow, Counts, Summary, write_summary

#: Called with the designs done so far, and the most that there will be.
Progress = Callable[[int, int], None]
_ADVICE_AFTER_SECONDS = 30


@dataclass
class Setting:
    """What a run has besides its study."""

    backend: Backend
    #: The rows that would be recommended, each case's winner first.
    recommended: Callable[[Run], list[int]]
    folder: Path | None = None
    imported: Sources = field(default_factory=Sources)
    #: Answers for any design that the search proposes again.
    earlier: Sources = field(default_factory=Sources)
    retry_failed: bool = False
    progress: Progress | None = None
    tell: Callable[[str], None] = lambda text: None


def execute(study: Study, summary: Summary, setting: Setting) -> tuple[Run, int]:
    """Carry a run on to its end or its time limit. Returns it, and how many designs were already stored."""
    if setting.folder and summary.complete and not (setting.retry_failed and summary.counts.failed):
        run = load_run(setting.folder)
        run.study = study
        return run, run.summary.counts.evaluations
    execution = _Execution(study, summary, setting)
    # Where nothing worked last time, the cause, such as a missing licence, may lie outside the model.
    if summary.counts.failed == summary.counts.evaluations > 0:
        execution.discard()
    try:
        try:
            return execution.carry_on()
        except BatchesDiffer:
            execution.discard()
            return execution.carry_on()
    except BaseException:
        with suppress(InputError):
            execution.save_observations()
        raise


class _Execution:
    def __init__(self, study: Study, summary: Summary, setting: Setting) -> None:
        self._study, self._setting = study, setting
        self._summary = summary.model_copy(update={"complete": False, "confirmed": []})
        largest = max(
            Space.of(study, case).size for case in range(len(study.cases) if study.conditions else 1)
        )
        self._per_case = int(min(study.search.budget // study.evaluations_per_design, largest))
        keeps = setting.folder and study.model.uses_folder and study.evaluation.keep != "none"
        self._keeper = Keeper(setting.folder, study.evaluation.keep) if setting.folder and keeps else None
        total = self._per_case * study.evaluations_per_design * len(study.cases)
        folders = "none" if not keeps else "failed" if study.evaluation.keep == "failed" else "all"
        self._evaluator = DesignEvaluator(study, setting.backend, total, summary.calling, folders=folders)
        self._calls = self._evaluator.calls
        self._calls.time_limit = study.time_limit
        for stored in (summary, *(other for _, other, _ in setting.earlier.runs)):
            self._calls.observations.data_files |= stored.data_files
            self._calls.observations.units |= stored.returned_units
        self._saved = (len(summary.data_files), summary.calling, summary.evaluation_seconds is None)
        self._began, self._advised = time.monotonic(), False

    def discard(self) -> None:
        self._summary.counts, self._summary.reused = Counts(), 0
        if folder := self._setting.folder:
            discard_rows(folder, self._summary)
            shutil.rmtree(folder / WORK, ignore_errors=True)

    def carry_on(self) -> tuple[Run, int]:
        study, setting = self._study, self._setting
        self._active: list[CaseSearch] = []
        self._notes = [*study.warnings, *setting.imported.notes]
        self._done = self._replayed = self._screened = 0
        self._baselines: list[BaselineRow] = []
        finished = True
        with Recorder(study, self._summary, setting.folder) as recorder:
            self._step()
            try:
                self._fill(recorder)
            except OutOfTime:
                finished = False
                for case in list(self._active):
                    self._close(case)
                self._notes.append("The time limit ended the run early. The same command carries on.")
        self._calls.time_limit = None
        run = recorder.finish(self._summary)
        counts = run.summary.counts
        worked = counts.failed < counts.evaluations
        if finished and worked and study.model.callable:
            run = self._conclude(run, recorder)
        self._write_up(run, finished and worked)
        if finished and not worked:
            raise _always_failed(study, run)
        return run, self._replayed

    def _fill(self, recorder: Recorder) -> None:
        study, setting = self._study, self._setting

        def cases() -> Iterator[CaseRows]:
            return (CaseRows(study, case, recorder, self._keeper) for case in range(len(study.cases)))

        def searches() -> Iterator[CaseSearch]:
            for rows in cases():
                budgets = self._budgets(rows.space.size)
                self._active.append(CaseSearch(rows, budgets, setting.earlier.known.get(rows.case)))
                yield self._active[-1]

        for rows in cases() if setting.imported.known or setting.retry_failed else ():
            if rows.case in setting.imported.known:
                rows.add_imported(setting.imported.known[rows.case])
            if not study.model.callable:
                self._note_baselines(rows.case, rows.measured_baselines())
            elif setting.retry_failed:
                rows.retry_failed(self._evaluator, self._step)
        schedule = as_slots_free if study.evaluation.asynchronous else in_batches
        for search in schedule(searches(), self._evaluator, self._step) if study.model.callable else ():
            if not search.spent and search.rows.case not in setting.imported.known:
                search.screen.store_nearest()
            self._close(search)

    def _budgets(self, size: float) -> list[int]:
        study = self._study
        budgets = (*self._summary.budgets, study.search.budget)
        designs = [budget // study.evaluations_per_design for budget in budgets]
        return [count if size <= count else max(count - reserve(study, count), 1) for count in designs]

    def _note_baselines(self, case: int, indices: dict[str, int]) -> None:
        self._baselines += [BaselineRow(label=label, case=case, index=i) for label, i in indices.items()]

    def _close(self, search: CaseSearch) -> None:
        self._active.remove(search)
        self._notes += search.notes
        self._done += search.spent - search.pending
        self._replayed += search.replayed
        self._screened += search.screen.count
        self._summary.reused += search.reused
        self._note_baselines(search.rows.case, search.baselines)

    def _step(self) -> None:
        """What a row rests on must be on disk before the row is."""
        seen, batching = self._calls.observations, self._calls.batching
        timed = self._summary.evaluation_seconds is not None or seen.model_seconds > 0.2
        if self._saved != (state := (len(seen.data_files), batching.calling, not timed)):
            self._saved = state
            self.save_observations()
        if (progress := self._setting.progress) and self._study.model.callable:
            done = self._done + sum(case.spent - case.pending for case in self._active)
            progress(done, self._per_case * len(self._study.cases))
        if (
            not self._advised
            and seen.evaluations > 2 * seen.most_slots
            and time.monotonic() - self._began > _ADVICE_AFTER_SECONDS
        ):
            self._advised = True
            for advice in self._advice([note for case in self._active for note in case.notes]):
                self._setting.tell(advice)

    def _advice(self, search_notes: list[str]) -> list[str]:
        study, seen = self._study, self._calls.observations
        hints = remarks.surrogate_hint(study, seen.seconds_each, search_notes), remarks.idle_hint(study, seen)
        return list(filter(None, hints))

    def save_observations(self) -> None:
        self._observe(self._summary)
        if self._setting.folder:
            write_summary(self._setting.folder, self._summary)

    def _observe(self, summary: Summary) -> None:
        seen, batching = self._calls.observations, self._calls.batching
        summary.data_files, summary.calling = dict(seen.data_files), batching.calling
        summary.noisy |= batching.noisy
        summary.evaluation_seconds = seen.seconds_each or summary.evaluation_seconds

    def _conclude(self, run: Run, recorder: Recorder) -> Run:
        study, batching = self._study, self._calls.batching
        self._notes += self._advice(self._notes)
        if study.evaluation.repeats > 1 and run.summary.counts.ok:
            recommended = self._setting.recommended(run)
            self._summary.confirmed, warnings = confirm(study, run, self._evaluator, recommended)
            self._notes += warnings
            run = recorder.finish(self._summary)
        elif batching.tested and batching.used and run.summary.counts.ok:
            check_recommended(study, run, self._evaluator, self._setting.recommended(run))
        run.summary.references = evaluate_references(study, self._evaluator)
        if self._keeper and study.evaluation.keep == "front":
            table = run.table(["status"])
            kept = [
                *self._setting.recommended(run),
                *run.front.index,
                *table.index[table["status"] == "failed"],
            ]
            self._keeper.keep_only([run.key(row) for row in kept])
        return run

    def _write_up(self, run: Run, complete: bool) -> None:
        seen, batching = self._calls.observations, self._calls.batching
        run.summary = summary = run.summary.with_units(seen.units)
        self._observe(summary)
        summary.complete, summary.baselines, summary.screened = complete, self._baselines, self._screened
        summary.checks += batching.checks
        summary.imported = sum(map(len, self._setting.imported.known.values()))
        notes = [*self._notes, batching.note, self._keeper.note if self._keeper else ""]
        if self._keeper and self._study.evaluation.keep != "failed" and (summary.reused or summary.imported):
            notes.append(
                "A design from earlier results has no working folder here; `tradespace eval` makes one."
            )
        notes += [*remarks.about_outputs(seen), *remarks.about_counts(summary)]
        summary.notes = list(dict.fromkeys(filter(None, notes)))
        self._summary = summary
        if self._setting.folder:
            write_summary(self._setting.folder, summary)


def _always_failed(study: Study, run: Run) -> Exception:
    if not run.failures:
        return InputError(f"{study.name}: there is no result to judge yet; fill in the table's results first")
    reason = run.failures[0][0]
    if all(why.startswith(MISSING_OUTPUT) for why, _ in run.failures):
        return InputError(f"{study.name}: objectives and constraints: {reason}")
    advice = study.model.advice(reason)
    count = run.summary.counts.failed
    return ModelError(
        f"the model failed on all {count:,} designs tried: {reason}" + f"\n{advice}" * bool(advice)
    )
