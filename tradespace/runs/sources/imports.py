"""The results that a study starts from, earlier runs and tables alike, as rows that it can judge afresh."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from tradespace.errors import InputError
from tradespace.evaluation.facts import design_keys, fingerprints
from tradespace.evaluation.pipeline import with_derived
from tradespace.evaluation.rows import BOOKKEEPING, ORIGIN, Fault, Rows, Source, gather, is_empty, stack
from tradespace.models.hashing import combined_hash
from tradespace.names import joined
from tradespace.runs.checks.same_model import Rechecker
from tradespace.runs.identity import calls_hashes
from tradespace.runs.run import Run, load_run
from tradespace.runs.store.calls import read_calls
from tradespace.runs.summary import ModelRecord, Summary
from tradespace.study.definition import Study

from .cases import inputs_behind, into_cases, same_values
from .copies import Reading, drop_copies
from .folders import folder_rows, same_formulas, sampling_difference
from .linked_calls import unchanged_calls
from .misfits import Misfit, in_words, outside
from .naming import is_folder, origin_of
from .remarks import Remarks
from .tables import read_results, sheet_rows, verdict_columns


@dataclass
class Sources(Remarks):
    #: By case, and numbered from 0: the rows with results or failures, and those that are still waiting.
    known: dict[int, Rows] = field(default_factory=dict)
    pending: dict[int, Rows] = field(default_factory=dict)
    #: Those of the waiting rows that have some of their results.
    partial: dict[int, Rows] = field(default_factory=dict)
    #: Each run folder that they come from, by its origin.
    runs: dict[str, Summary] = field(default_factory=dict)
    #: By model, its single calls, where a design takes several.
    calls: dict[str, list[Rows]] = field(default_factory=dict)
    #: What those folders say of each model.
    records: list[tuple[str, ModelRecord]] = field(default_factory=list)
    #: Whether a formula had to be worked out from the means of repeats.
    formulas_of_means: bool = False
    #: How many designs count as failed because most of their tests did.
    unreliable: int = 0

    def add(self, study: Study, by_case: dict[int, Rows], origin: str) -> None:
        for case, rows in by_case.items():
            rows = rows.with_columns({ORIGIN: np.full(len(rows), origin, object)})
            if (waiting := rows.having(Fault.PENDING)).any():
                measured = [~is_empty(rows.columns[name]) for name in study.used_results(rows.columns)]
                partial = waiting & np.any(measured, axis=0) & (not study.robust)
                for held, own in ((self.pending, waiting), (self.partial, partial)):
                    if own.any():
                        held[case] = stack([*filter(None, [held.get(case)]), rows.take(own)])
                rows = rows.take(~waiting)
            if earlier := self.known.get(case):
                # Two runs may hold the very same evaluation. Measured tests all count.
                names = [*study.searched, *(x for x in _results(study, rows) if x in earlier.columns)]
                keys, known = design_keys(rows, names), design_keys(earlier, names)
                is_copy = np.isin(keys, known[earlier.source != Source.IMPORTED])
                is_copy |= (rows.source != Source.IMPORTED) & np.isin(keys, known)
                rows = stack([earlier, rows.take(~is_copy)])
            if len(rows):
                self.known[case] = rows.renumbered()

    def measured(self, case: int) -> Rows:
        """Every row that has a result or a failure, and so the partial ones too."""
        return stack([held[case] for held in (self.known, self.partial) if case in held])

    def replace_measured(self, case: int, rows: Rows) -> None:
        waiting = rows.having(Fault.PENDING)
        for held, own in ((self.known, ~waiting), (self.partial, waiting)):
            if own.any():
                held[case] = rows.take(own).renumbered()
            else:
                held.pop(case, None)

    def add_run(self, origin: str, stored: Summary) -> None:
        self.runs[origin] = stored
        self.records += stored.records.items()

    def add_calls(self, study: Study, stored: Summary, folder: Path, hashes: Mapping[str, str]) -> list[str]:
        """Returns the linked models that the folder has calls of."""
        found = unchanged_calls(study, stored, folder, hashes) if study.is_linked else {}
        for name, (record, calls) in found.items():
            self.calls.setdefault(name, []).append(calls)
            self.records.append((name, record))
        return list(found)

    def hash(self, study: Study) -> str:
        """Of the rows themselves, wherever they came from."""
        keys = []
        for _, known in sorted(self.known.items()):
            rows = with_derived(study, known)
            columns = map(rows.column, (*study.searched, *_results(study, rows)))
            keys.append(fingerprints(columns, len(rows)).tobytes().hex())
        keys += [f"{self.unreliable} unreliable"] * bool(self.unreliable)
        return combined_hash(keys) if keys else ""


def _results(study: Study, rows: Rows) -> list[str]:
    return [name for name in rows.columns if name not in BOOKKEEPING and name not in study.inputs]


def read_sources(study: Study, rechecker: Rechecker) -> Sources:
    """The run folders, files and DataFrames that a study starts from. A run of another model is refused."""
    found, readings = Sources(), []
    sources = _each_once(study.start_from, found)
    tables = {n: read_results(study, source) for n, source in enumerate(sources) if not is_folder(source)}
    verdicts = verdict_columns(study, tables.values())
    for number, source in enumerate(sources):
        origin, remarks, misfits = origin_of(source), Remarks(), list[Misfit]()
        if number not in tables:
            run = load_run(folder := Path(source))
            served = found.add_calls(study, run.summary, folder, calls_hashes(study))
            try:
                if changes := rechecker.changes(run.summary, folder):
                    raise InputError(changes[0]) if served else other_model("; ".join(changes[:5]))
                rows = folder_rows(study, run, origin)
                by_case, approximate = run_cases(study, run, rows, rechecker, misfits)
            except InputError as error:
                if not served:
                    raise InputError(f"{origin}: {error}") from error.__cause__
                found.notes.append(
                    f"{origin}: only the calls of {joined(served, 6) or 'its model'} are used, since {error}."
                )
                continue
            found.add_run(origin, run.summary)
        else:
            rows = sheet_rows(study, tables[number], origin, verdicts, remarks)
            try:
                by_case = into_cases(study, rows, study.robust_columns, exact=False, misfits=misfits)
            except InputError as error:
                raise InputError(". ".join([f"{origin}: {error}", *in_words(study, misfits)[:1]])) from None
            by_case = {case: with_derived(study, own) for case, own in by_case.items()}
            approximate = bool(_averaged_formulas(study))
        found.formulas_of_means |= approximate and bool(by_case)
        if (left_out := len(rows) - sum(map(len, by_case.values()))) > 0:
            remarks.notes.append(f"{left_out:,} rows are for other inputs, and were left out.")
        found.include(origin, remarks)
        found.warnings += in_words(study, [*misfits, *outside(study, by_case)])
        readings.append(Reading(origin, number not in tables, by_case))
    drop_copies(study, readings, found)
    for reading in readings:
        found.add(study, reading.by_case, reading.origin)
    found.warnings = list(dict.fromkeys(found.warnings))
    return found


def _each_once(sources: Iterable[Any], remarks: Remarks) -> list[Any]:
    distinct: dict[Any, Any] = {}
    for source in sources:
        if (key := source.resolve() if isinstance(source, Path) else id(source)) in distinct:
            remarks.notes.append(f"{origin_of(source)} is given twice, and counts once.")
        distinct.setdefault(key, source)
    return list(distinct.values())


def other_model(difference: str) -> InputError:
    return InputError(
        f"it holds results of a different model ({difference}), so this run cannot start from it"
    )


def _averaged_formulas(study: Study) -> list[str]:
    return [name for name in study.derived if study.evaluation.repeats > 1 and study.outputs_for([name])]


def run_cases(
    study: Study, run: Run, rows: Rows, rechecker: Rechecker, misfits: list[Misfit] | None = None
) -> tuple[dict[int, Rows], bool]:
    """Another run's rows by case, and whether a formula among them is only that of the repeats' means."""
    stored = run.summary
    if why := sampling_difference(study, stored):
        raise InputError(why)
    # The mean of a formula over repeats does not follow from the other means, so it is kept where it holds.
    averaged = _averaged_formulas(study)
    kept = [name for name in same_formulas(study, stored) if name in averaged]
    by_case = into_cases(study, rows, study.robust_columns, misfits=misfits)
    for own in by_case.values():
        there = rows.take(np.searchsorted(rows.ids, own.ids))
        kept = [name for name in kept if _reads_the_same(study, name, there, own)]
    derived = [name for name in rows.columns if stored.column(name).role == "derived"]
    dropped = [name for name in derived if study.operating.base(name) not in kept]
    dropped += [error for name, error in stored.error_columns.items() if name in dropped]
    for case, own in by_case.items():
        own = own.without(*dropped)
        stored_means = own.only(name for name in derived if name not in dropped).columns
        own = with_derived(study, own).with_columns(stored_means)
        by_case[case] = own.with_columns(study.wiring.over_cases(own.values, len(own)))
    approximate = len(kept) < len(averaged) or (bool(kept) and stored.formulas_of_means)
    if (
        approximate
        and run.folder
        and not study.is_linked
        and (calls := read_calls(study, study.parts[0], run.folder))
    ):
        afresh = {case: rechecker.summed_up_afresh(own, calls) for case, own in by_case.items()}
        by_case = {case: gather(parts) for case, parts in afresh.items()}
        approximate = any(len(others) > len(others.errors) for _, others in afresh.values())
    return by_case, approximate


def _reads_the_same(study: Study, name: str, there: Rows, here: Rows) -> bool:
    return all(
        entry in there.columns and same_values(there.columns[entry], here.column(entry)).all()
        for entry in inputs_behind(study, [name])
    )
