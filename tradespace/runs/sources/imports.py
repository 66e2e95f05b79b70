"""The results that a study starts from, earlier runs and tables alike, as rows that it can judge afresh."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from tradespace.errors import InputError, located
from tradespace.evaluation.backends.file_watch import name_from
from tradespace.evaluation.facts import Facts, design_keys, fingerprints, first_of_each
from tradespace.evaluation.pipeline import with_derived
from tradespace.evaluation.rows import (
    BOOKKEEPING,
    NO_RESULT,
    ORIGIN,
    PLACE,
    Fault,
    Rows,
    Source,
    gather,
    stack,
)
from tradespace.evaluation.stages.statistics import means
from tradespace.models.hashing import combined_hash
from tradespace.names import joined
from tradespace.runs.checks.same_model import Rechecker
from tradespace.runs.identity import calls_hashes
from tradespace.runs.run import Run, load_run
from tradespace.runs.store.calls import read_calls
from tradespace.runs.summary import ModelRecord, Summary
from tradespace.study.definition import Study

from .cases import inputs_behind, into_cases, same_values
from .folders import folder_rows, same_formulas, sampling_difference
from .linked_calls import unchanged_calls

_MOST_PLACES = 4


@dataclass
class Sources:
    #: By case, and numbered from 0: the rows with results or failures, and those that are still waiting.
    known: dict[int, Rows] = field(default_factory=dict)
    pending: dict[int, Rows] = field(default_factory=dict)
    #: Each run folder that they come from, by its origin.
    runs: dict[str, Summary] = field(default_factory=dict)
    #: By model, its single calls, where a design takes several.
    calls: dict[str, list[Rows]] = field(default_factory=dict)
    #: What those folders say of each model.
    records: list[tuple[str, ModelRecord]] = field(default_factory=list)
    #: Whether a formula had to be worked out from the means of repeats.
    formulas_of_means: bool = False
    #: What was left out, in sentences.
    notes: list[str] = field(default_factory=list)

    def add(self, study: Study, by_case: dict[int, Rows], origin: str) -> None:
        for case, rows in by_case.items():
            rows = rows.with_columns({ORIGIN: np.full(len(rows), origin, object)})
            if (waiting := rows.having(Fault.PENDING)).any():
                self.pending[case] = stack([*filter(None, [self.pending.get(case)]), rows.take(waiting)])
                rows = rows.take(~waiting)
            if earlier := self.known.get(case):
                # Two sources may hold the very same evaluation. Repeated tests within one both count.
                names = [*study.searched, *(x for x in _results(study, rows) if x in earlier.columns)]
                rows = stack(
                    [earlier, rows.take(~np.isin(design_keys(rows, names), design_keys(earlier, names)))]
                )
            if len(rows):
                self.known[case] = rows.renumbered()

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
        return combined_hash(keys) if keys else ""


def _results(study: Study, rows: Rows) -> list[str]:
    return [name for name in rows.columns if name not in BOOKKEEPING and name not in study.inputs]


def read_sources(study: Study, rechecker: Rechecker) -> Sources:
    """The run folders, files and DataFrames that a study starts from. A run of another model is refused."""
    found = Sources()
    for source in study.start_from:
        is_path = isinstance(source, str | os.PathLike)
        origin = name_from(Path.cwd(), Path(source).absolute()) if is_path else "table"
        notes: list[str] = []
        if is_path and Path(source).is_dir():
            run = load_run(folder := Path(source))
            served = found.add_calls(study, run.summary, folder, calls_hashes(study))
            try:
                if changes := rechecker.changes(run.summary, folder):
                    raise InputError(changes[0]) if served else other_model("; ".join(changes[:5]))
                rows = folder_rows(study, run, origin)
                by_case, approximate = run_cases(study, run, rows, rechecker)
            except InputError as error:
                if not served:
                    raise InputError(f"{origin}: {error}") from error.__cause__
                found.notes.append(
                    f"{origin}: only the calls of {joined(served, 6) or 'its model'} are used, since {error}."
                )
                continue
            found.add_run(origin, run.summary)
        else:
            from .tables import sheet_rows

            rows = sheet_rows(study, source, origin, notes)
            with located(origin):
                by_case = into_cases(study, rows, study.robust_columns, exact=False)
            by_case = {case: with_derived(study, own) for case, own in by_case.items()}
            approximate = bool(_averaged_formulas(study))
        found.formulas_of_means |= approximate and bool(by_case)
        if (left_out := len(rows) - sum(map(len, by_case.values()))) > 0:
            notes.append(f"{left_out:,} rows are for other inputs, and were left out.")
        found.notes += [f"{origin}: {note}" for note in notes]
        found.add(study, by_case, origin)
    return found


def other_model(difference: str) -> InputError:
    return InputError(
        f"it holds results of a different model ({difference}), so this run cannot start from it"
    )


def _averaged_formulas(study: Study) -> list[str]:
    return [name for name in study.derived if study.evaluation.repeats > 1 and study.outputs_for([name])]


def run_cases(study: Study, run: Run, rows: Rows, rechecker: Rechecker) -> tuple[dict[int, Rows], bool]:
    """Another run's rows by case, and whether a formula among them is only that of the repeats' means."""
    stored = run.summary
    if why := sampling_difference(study, stored):
        raise InputError(why)
    # The mean of a formula over repeats does not follow from the other means, so it is kept where it holds.
    averaged = _averaged_formulas(study)
    kept = [name for name in same_formulas(study, stored) if name in averaged]
    by_case = into_cases(study, rows, study.robust_columns)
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


def average_replicates(study: Study, sources: Sources) -> None:
    """A design that is listed several times is one design, or else the luckiest of its tests would be ranked.

    A failed test stays a row of its own. Where a run of the model has the design, tables have no say.
    """
    repeated = 0
    for case, rows in sources.known.items():
        from_model = rows.take((rows.source == Source.COPIED) & ~rows.having(*NO_RESULT))
        rows = rows.take((rows.source == Source.COPIED) | (Facts(from_model, study.searched).find(rows) < 0))
        failed = rows.having(*NO_RESULT)
        tested = rows.take(~failed)
        first = first_of_each(tested, study.searched)
        if (first != np.arange(len(tested))).any():
            order = np.argsort(first, kind="stable")
            tested, starts = tested.take(order), np.flatnonzero(np.diff(first[order], prepend=-1))
            places = np.split(tested.columns[PLACE], starts[1:])
            repeated += sum(len(own) > 1 for own in places)
            named = np.array(list(map(_mean_of, places)), object)
            rows = gather(
                [means(tested, starts, gaps_allowed=True).with_columns({PLACE: named}), rows.take(failed)]
            )
        sources.known[case] = rows.renumbered()
    if repeated:
        designs = "One design has" if repeated == 1 else f"{repeated:,} designs have"
        sources.notes.append(f"{designs} several results. The table holds their mean, and ranks by it.")


def _mean_of(places: np.ndarray) -> str:
    more = [f"{len(places) - _MOST_PLACES:,} more"] * (len(places) > _MOST_PLACES)
    return places[0] if len(places) == 1 else f"the mean of {'; '.join([*places[:_MOST_PLACES], *more])}"
