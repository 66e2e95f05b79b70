"""A whole study, from its first design to a finished Run."""

import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from tradespace.errors import InputError, ModelError
from tradespace.evaluation.backends.jobs import Folders
from tradespace.evaluation.backends.local import Backend
from tradespace.evaluation.batching import batchings_for, until_trusted
from tradespace.evaluation.facts import Facts
from tradespace.evaluation.pipeline import pipeline
from tradespace.evaluation.pool import OutOfTime, Pool
from tradespace.evaluation.rows import NO_RESULT, Fault, Rows
from tradespace.evaluation.stages.stage import Stage
from tradespace.study.definition import Study

from . import remarks
from .case import Case
from .checks.answer import AnswerCheck, Recommended, check_batches
from .checks.buildable import Builder, unprepared
from .checks.engines import EngineCheck
from .checks.noise import confirm
from .journal import Journal
from .loop.budget import Budget
from .loop.convergence import final_verdicts
from .loop.schedules import as_slots_free, in_batches
from .loop.search_loop import Ending, SearchLoop
from .published_designs import published_designs
from .refining.coarse import Coarse
from .run import Run, load_run
from .sources.imports import Sources
from .store.calls import CallLog
from .store.store import Store
from .store.working_folders import Keeper
from .summary import BaselineRow, Summary

#: Called with the designs done so far, and the most that there will be.
Progress = Callable[[int, int], None]
_ADVICE_AFTER_SECONDS = 30
_IMPORTED_AT_ONCE = 30_000


@dataclass
class Setting:
    """What a run has besides its study."""

    backend: Backend
    recommended: Recommended
    folder: Path | None = None
    imported: Sources = field(default_factory=Sources)
    #: Answers for any design that the search proposes again.
    earlier: Sources = field(default_factory=Sources)
    retry_failed: bool = False
    progress: Progress | None = None
    tell: Callable[[str], None] = lambda text: None
    #: Told each doubt about the sources, before anything is evaluated.
    warn: Callable[[str], None] = lambda text: None
    #: Where the study refines: the run on its coarse setting.
    coarse: Coarse | None = None
    #: Whether people will read its brief, which makes the recommended designs worth rounding and trying.
    has_brief: bool = False
    #: The hashes of the study's model on a fast engine whose results were found to be wrong.
    overruled: Collection[str] = ()


def execute(study: Study, summary: Summary, setting: Setting) -> tuple[Run, int]:
    """Carry a run on to its end or its time limit. Returns it, and how many designs were already stored."""
    if setting.folder and summary.complete and not (setting.retry_failed and summary.counts.failed):
        run = load_run(setting.folder)
        run.study = study
        # An earlier release did not check its answer.
        to_check = study.model.callable and run.has_foreign_rows and run.summary.counts.ok
        if not to_check or not any(map(run.unchecked_source, setting.recommended(run))):
            if winners := _unprepared(study, run, setting):
                _Execution(study, summary, setting).prepare_again(run, winners)
            return run, run.summary.counts.evaluations
    execution = _Execution(study, summary, setting)
    # Where nothing worked last time, the cause, such as a missing licence, may lie outside the model.
    if summary.counts.failed == summary.counts.evaluations > 0:
        execution.journal.discard_rows()
    try:
        return until_trusted(execution.carry_on, execution.journal.discard_rows)
    except BaseException:
        with suppress(InputError):
            execution.journal.save()
        raise


def _unprepared(study: Study, run: Run, setting: Setting) -> list[int]:
    return (
        unprepared(study, run, setting.recommended(run))
        if setting.has_brief and run.summary.counts.ok
        else []
    )


class _Execution:
    def __init__(self, study: Study, summary: Summary, setting: Setting) -> None:
        self._study, self._setting = study, setting
        largest = max(Case(study, n).space.size for n in range(len(study.cases) if study.conditions else 1))
        per_case = min(study.search.budget // study.evaluations_per_design, largest + len(study.baselines))
        self._most_designs = int(per_case) * len(study.cases)
        keep = study.evaluation.keep if setting.folder and study.model.uses_folder else "none"
        self._keeper = Keeper(setting.folder, keep) if setting.folder and keep != "none" else None
        folders: Folders = "all" if keep == "front" else keep
        total = self._most_designs * study.evaluations_per_design
        batchings = batchings_for(study, total, {name: x.calling for name, x in summary.records.items()})
        self._pool = Pool.of(study, setting.backend, batchings, folders)
        for name, record in (*summary.records.items(), *setting.imported.records, *setting.earlier.records):
            self._pool.queues[name].observations.data_files |= record.data_files
            self._pool.queues[name].observations.units |= record.returned_units
            if name and summary.models[name].evaluation_seconds is None:
                summary.models[name].evaluation_seconds = record.evaluation_seconds
        self.journal = Journal(study, summary, setting.folder, self._pool)
        self._engines = EngineCheck(study, self._pool, setting.backend)
        self._logs: dict[str, CallLog] = {}
        self._began, self._advised = time.monotonic(), False

    def carry_on(self) -> tuple[Run, int]:
        study, setting = self._study, self._setting
        self._loops: dict[int, SearchLoop] = {}
        self._ended: dict[int, Ending] = {}
        self._notes = [*study.warnings, *setting.imported.warnings, *setting.imported.notes]
        self._pool.time_limit, finished = study.time_limit, True
        with Store(study, self.journal, setting.folder, self._keeper) as store:
            self._import(store)
            try:
                if study.model.callable:
                    self._evaluate(store)
            except OutOfTime:
                finished = False
                self._ended |= {number: loop.ending() for number, loop in self._loops.items()}
                self._notes.append("The time limit ended the run early. The same command carries on.")
            self.journal.observe()
            run = store.run()
            worked = run.summary.counts.failed < run.summary.counts.evaluations
            if finished and worked and study.model.callable:
                run = self._conclude(run, store)
        self._write_up(run, finished and worked)
        if finished and not worked:
            raise _always_failed(study, run)
        return run, sum(ending.replayed for ending in self._ended.values())

    def prepare_again(self, run: Run, winners: list[int]) -> None:
        """A finished run has other winners under new preferences, and other round numbers in new units."""
        summary, self.journal.is_timing = self.journal.summary, False
        outdated = remarks.about_rows(summary)
        self._engines.after_search(run, winners, self._logs)
        self._prepare(run, winners)
        self.journal.observe()
        summary.notes = [
            *(note for note in summary.notes if note not in outdated),
            *remarks.about_rows(summary),
        ]
        self.journal.save()
        run.summary = summary

    def _prepare(self, run: Run, winners: list[int]) -> None:
        self.journal.observe()
        stage = self._pipeline(self._logs)
        Builder(self._study, self.journal, self._pool, stage, self._setting.backend).prepare(run, winners)

    def _import(self, store: Store) -> None:
        """They come first in their case. An interrupted run may hold some of them already."""
        for number, rows in self._setting.imported.known.items():
            case = Case(self._study, number)
            missing = rows.take(~np.isin(rows.ids, store.rows(case, results=False).ids))
            for start in range(0, len(missing), _IMPORTED_AT_ONCE):
                store.append(case, case.marked(missing.take(slice(start, start + _IMPORTED_AT_ONCE))))
                store.end_batch()

    def _evaluate(self, store: Store) -> None:
        study, setting = self._study, self._setting
        if setting.coarse and not setting.coarse.run.summary.complete:
            raise OutOfTime
        self._engines.before_search()
        check = AnswerCheck(study, store, self.journal, self._pool, setting.recommended)
        if setting.retry_failed:
            self._retry_failed(store)
        imported = sum(map(len, setting.imported.known.values()))
        if imported and imported == store.run().summary.counts.evaluations:
            check.before_search()
        self._search(store)
        summary = self.journal.summary
        self._pool.time_limit = None
        while (imported or summary.reused) and not summary.confirmed and check.after_search():
            setting.earlier = Sources()
            self._search(store)

    def _retry_failed(self, store: Store) -> None:
        stage = self._pipeline(store.call_logs())
        for case in (Case(self._study, number) for number in range(len(self._study.cases))):
            stored = store.rows(case, results=False)
            if len(failed := stored.take(stored.having(*NO_RESULT)).only(self._study.inputs)):
                stage.run(failed, partial(store.replace, case))

    def _search(self, store: Store) -> None:
        study, setting = self._study, self._setting

        def loops() -> Iterator[SearchLoop]:
            for number in range(len(study.cases)):
                case, imported = Case(study, number), len(setting.imported.known.get(number, ()))
                budget = Budget(study, self.journal.summary.budgets, case.space.size)
                copies = setting.earlier.known.get(number)
                in_part = setting.imported.partial.get(number)
                cheap = setting.coarse.for_case(case) if setting.coarse else None
                self._loops[number] = SearchLoop(case, store, budget, imported, copies, cheap, in_part)
                yield self._loops[number]

        self._done = 0
        self._step()
        schedule = as_slots_free if study.evaluation.asynchronous else in_batches
        if study.evaluation.asynchronous:
            self._pool.held_back["search"] = self._unproposed_evaluations
        # Once the model has contradicted a copy, no other call is taken from elsewhere.
        is_trusted = all(correction.origin for correction in self.journal.summary.corrections)
        sources = (setting.imported, setting.earlier) * is_trusted
        self._logs = store.call_logs(
            {x.name: [y for own in sources for y in own.calls.get(x.name, ())] for x in study.parts}
        )
        for loop in schedule(loops(), self._pipeline(self._logs), self._pool, self._step):
            loop.store_nearest()
            self._ended[loop.case.number] = self._loops.pop(loop.case.number).ending()
            self._done += loop.spent - loop.pending

    def _unproposed_evaluations(self) -> int:
        """Those that the searches could hand out now, without waiting for any result."""
        study, cases = self._study, len(self._study.cases)
        each = self._most_designs // cases
        at_once = Case(study, 0).space.dimensions if study.search.method == "gradient" else each
        left = [min(each, loop.budget.allowed) - loop.spent for loop in self._loops.values()]
        left += [each] * (cases - len(self._loops.keys() | self._ended.keys()))
        return sum(min(max(designs, 0), at_once) for designs in left) * study.evaluations_per_design

    def _pipeline(self, logs: Mapping[str, CallLog], round_of_repeats: int = 0) -> Stage:
        """The search has screened its own designs, and a baseline is evaluated whatever it breaks."""
        return pipeline(self._study, self._pool, logs, screened=False, round_of_repeats=round_of_repeats)

    def _step(self) -> None:
        if progress := self._setting.progress:
            progress(self._done + sum(x.spent - x.pending for x in self._loops.values()), self._most_designs)
        pool = self._pool
        if (
            not self._advised
            and time.monotonic() - self._began > _ADVICE_AFTER_SECONDS
            and pool.calls > 2 * pool.slots.most
        ):
            self._advised = True
            for advice in remarks.advice(
                self._study, pool, any(x.search.evolves for x in self._loops.values())
            ):
                self._setting.tell(advice)

    def _conclude(self, run: Run, store: Store) -> Run:
        study, pool, summary = self._study, self._pool, self.journal.summary
        recommended = self._setting.recommended
        self._notes += remarks.advice(study, pool, any(x.evolved for x in self._ended.values()))
        if study.evaluation.repeats > 1 and run.summary.counts.ok and not summary.confirmed:
            rounds = {n: self._pipeline(store.call_logs(), n) for n in (1, 2)}
            allowed = {number: ending.left_to_confirm for number, ending in self._ended.items()}
            summary.confirmed, warnings = confirm(study, run, rounds.__getitem__, allowed, recommended(run))
            summary.edits += bool(summary.confirmed)
            self._notes += warnings
            run = store.run()
        elif any(batching.tested and batching.used for batching in pool.batchings) and run.summary.counts.ok:
            alone = pipeline(study, pool, self._logs, screened=False, scenarios=False, alone=True)
            check_batches(study, run, pool, alone, recommended(run))
        if coarse := self._setting.coarse:
            self._notes += coarse.notes(study, run, recommended(run) if run.summary.counts.ok else [])
        if pool.witnesses and run.summary.counts.ok:
            self._engines.after_search(run, recommended(run), self._logs)
        if winners := _unprepared(study, run, self._setting):
            self._prepare(run, winners)
        if study.model.references and not summary.references:
            with pool.checking():
                summary.references = published_designs(study, pipeline(study, pool, screened=False))
        if self._keeper and study.evaluation.keep == "front":
            table = run.table(["status"])
            kept = [*recommended(run), *run.front.index, *table.index[table["status"] == "failed"]]
            self._keeper.keep_only([run.key(row) for row in kept])
        return run

    def _write_up(self, run: Run, complete: bool) -> None:
        study, summary, endings = self._study, self.journal.summary, dict(sorted(self._ended.items()))
        known = self._setting.imported.known
        summary.complete, summary.counts = complete, run.summary.counts
        summary.imported = sum(map(len, known.values()))
        summary.screened = sum(ending.barred for ending in endings.values())
        places = (
            {n: x.baselines for n, x in endings.items()}
            if study.model.callable
            else _measured_baselines(study, known)
        )
        summary.baselines = [
            BaselineRow(label=label, case=n, index=i) for n, own in places.items() for label, i in own.items()
        ]
        coarse = self._setting.coarse
        found = {n: coarse.verdict(n, x.convergence) if coarse else x.convergence for n, x in endings.items()}
        summary.convergence = final_verdicts(study, run, found, set(self._loops))
        self.journal.observe()
        notes = [*self._notes, *(note for ending in endings.values() for note in ending.notes)]
        notes += [
            *self._engines.notes(),
            *remarks.about_batches(self._pool),
            *remarks.about_folders(self._keeper, study, summary),
            *remarks.about_outputs(self._pool),
            *remarks.about_loops(self._pool),
            *remarks.about_rows(summary),
        ]
        summary.notes = list(dict.fromkeys(filter(None, notes)))
        self.journal.save()
        run.summary = summary


def _measured_baselines(study: Study, known: dict[int, Rows]) -> dict[int, dict[str, int]]:
    """For a study without a model: by case, the index of each baseline that is among its rows."""
    found = {}
    for number, rows in known.items() if study.baselines else ():
        designs, places = Case(study, number).baselines()
        indices = Facts(rows, study.searched).find(designs).tolist()
        found[number] = {label: indices[place] for label, place in places.items() if indices[place] >= 0}
    return found


def _always_failed(study: Study, run: Run) -> Exception:
    if not run.failures:
        return InputError(f"{study.name}: there is no result to judge yet; fill in the table's results first")
    reason = run.failures[0][0]
    if run.stored_rows().having(Fault.MISSING_OUTPUT).all():
        return InputError(f"{study.name}: objectives and constraints: {reason}")
    if not study.model.callable:
        return ModelError(f"every design that was tested has failed: {reason}")
    advice = study.advice(reason)
    count = run.summary.counts.failed
    return ModelError(
        f"the model failed on all {count:,} designs tried: {reason}" + f"\n{advice}" * bool(advice)
    )
