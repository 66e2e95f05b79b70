"""Evaluating a stored design again, to see what no hash can: that the model still gives the same."""

from pathlib import Path

import numpy as np

from tradespace.evaluation.agreement import IN_ANOTHER_RUN, difference
from tradespace.evaluation.backends.local import Backend
from tradespace.evaluation.batching import batchings_for
from tradespace.evaluation.facts import design_keys
from tradespace.evaluation.pipeline import pipeline
from tradespace.evaluation.pool import Pool
from tradespace.evaluation.rows import BOOKKEEPING, NO_RESULT, REPEAT, Rows, Source
from tradespace.runs.case import by_case
from tradespace.runs.identity import may_be_upgraded, model_differences
from tradespace.runs.run import Run, load_run
from tradespace.runs.store.calls import CallLog
from tradespace.runs.summary import Summary
from tradespace.study.definition import Study

#: A model that takes longer is not evaluated merely as a check.
MOST_SECONDS = 5.0
_UPGRADE_SAMPLE, _FRONT_SAMPLE = 8, 100


class Rechecker:
    def __init__(self, study: Study, backend: Backend, fresh_hash: str) -> None:
        self._study, self._fresh_hash = study, fresh_hash
        self._pool = Pool.of(study, backend, batchings_for(study, 1))
        self._answers: dict[int, Rows] = {}

    @property
    def evaluations(self) -> int:
        return self._pool.calls

    def changes(self, stored: Summary, folder: Path) -> list[str]:
        """How the model differs from the one that made a run folder."""
        found = model_differences(stored, self._study, self._fresh_hash)
        if found and may_be_upgraded(stored, self._study) and self._reproduces(load_run(folder)):
            return []
        return found

    def contradiction_in(self, run: Run, stored: Summary) -> str:
        """As `contradiction`, for a run of this very study."""
        front = run.stored_rows(run.front.index[:_FRONT_SAMPLE].tolist())
        return self.contradiction({case.number: rows for case, rows in by_case(self._study, front)}, stored)

    def contradiction(self, rows_by_case: dict[int, Rows], stored: Summary) -> str:
        """How the model's result for the best of its own rows differs now. Empty too if asking costs much."""
        seconds, study = stored.evaluation_seconds, self._study
        known_noisy = (
            stored.noisy or study.evaluation.repeats > 1 or stored.study["evaluation"].get("repeats", 1) > 1
        )
        if known_noisy or seconds is None or seconds > MOST_SECONDS or not study.model.callable:
            return ""
        if not (witness := next(filter(None, map(self._best, rows_by_case.values())), None)):
            return ""
        # Several folders may hold the same design, and one evaluation answers for them all.
        key = self._key(witness)
        first = self._answers[key] = self._answers.get(key) or self._evaluate(witness)
        if not (found := self._difference(first, witness)):
            return ""
        if not first.errors and self._difference(self._evaluate(witness), first):
            stored.noisy = True
            return ""
        return f"a stored design now gives {found[0]}, where the run stored {found[1]}"

    def vouching_for(self, rows: Rows) -> Rows:
        """With each row that the model has just given again marked as its own."""
        source = rows.source.copy()
        if self._answers and self._study.evaluations_per_design == 1:
            for position, key in enumerate(design_keys(rows, self._study.model_columns).tolist()):
                if key in self._answers and source[position] == Source.COPIED:
                    agrees = not self._difference(self._answers[key], rows.take([position]))
                    source[position] = Source.EVALUATED if agrees else Source.COPIED
        return rows.with_source(source)

    def summed_up_afresh(self, rows: Rows, calls: Rows) -> tuple[Rows, Rows]:
        """The rows whose repeats are among `calls`, as this study averages them, and then the others."""
        log = CallLog(self._study.parts[0], [calls], lambda new: None)
        first_repeats = rows.with_columns({REPEAT: np.zeros(len(rows), int)})
        logged = (log.facts.find(first_repeats) >= 0) & ~rows.having(*NO_RESULT)
        if not logged.any():
            return rows.take(logged), rows
        stage = pipeline(self._study, self._pool, {"": log}, screened=False)
        afresh = stage(rows.take(logged).only(self._study.inputs))
        return rows.take(logged).with_columns(afresh.columns), rows.take(~logged)

    def _key(self, design: Rows) -> int:
        return int(design_keys(design, self._study.model_columns)[0])

    def _best(self, rows: Rows) -> Rows | None:
        """It may well be recommended, and this evaluation then serves twice. A table's row proves nothing."""
        rows = rows.take((rows.source != Source.IMPORTED) & ~rows.having(*NO_RESULT))
        if not len(rows):
            return None
        outcome = self._study.judge(rows.values, len(rows))
        return rows.take(np.lexsort([outcome.objectives[:, 0], outcome.violation])[:1])

    def _reproduces(self, run: Run) -> bool:
        study = self._study
        if run.summary.inputs != list(study.inputs) or run.summary.searched != list(study.searched):
            return False
        table = run.sample(1000, ["status"])
        sample = run.stored_rows(table.index[table["status"] != "failed"][:_UPGRADE_SAMPLE].tolist())
        stored = (rows.take([row]) for _, rows in by_case(study, sample) for row in range(len(rows)))
        return not any(self._difference(self._evaluate(row), row, everything=True) for row in stored)

    def _evaluate(self, row: Rows) -> Rows:
        # A pipeline remembers linked models' calls, and each check needs fresh ones.
        stage = pipeline(self._study, self._pool, screened=False, scenarios=False)
        return stage(row.only(self._study.inputs))

    def _difference(self, now: Rows, before: Rows, everything: bool = False) -> tuple[str, str] | None:
        study = self._study
        names = (
            [x for x in before.columns if x not in BOOKKEEPING]
            if everything
            else study.used_results(before.columns)
        )
        # An output such as a margin may lie at zero, so it is measured against its bound as well.
        sizes = ((bound, np.array([max(abs(bound.value), 1e-3)])) for bound in study.bounds)
        usual = {name: size for bound, size in sizes for name in study.by_case(bound.name)}
        return difference(now, before, names, IN_ANOTHER_RUN, usual)
