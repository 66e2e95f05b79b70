"""The rows of one case: those that are stored already, and new ones on their way to the recorder."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyarrow.compute as pc

from tradespace.evaluation.backends.jobs import Columns, take
from tradespace.evaluation.batch import Batch
from tradespace.evaluation.designs import DesignEvaluator
from tradespace.search.space.cube import Space
from tradespace.study.definition import Study
from tradespace.study.goals.judge import Outcome
from tradespace.study.goals.search_judge import SearchJudge

from .known import Known, baseline_inputs, searched_inputs
from .store.store import PART_ROWS, Evaluated, Recorder
from .store.tables import INDEX, ORIGIN, numpy_columns
from .store.working_folders import Keeper


class CaseRows:
    def __init__(self, study: Study, case: int, recorder: Recorder, keeper: Keeper | None) -> None:
        self.study, self.case, self.space = study, case, Space.of(study, case)
        self.constants = study.fixed | study.cases[case]
        self.judge = SearchJudge(study)
        self._recorder, self._keeper = recorder, keeper

    def complete(self, searched: Columns, count: int) -> Columns:
        return self.study.complete(self.constants, searched, count)

    def outcome(self, inputs: Columns, answers: Batch) -> Outcome:
        """`inputs` are complete, and `answers` are numbered from 0."""
        return self.judge(self.constants | inputs | answers.outputs, len(answers.rows), answers.errors)

    def inside(self, searched: Columns, count: int) -> np.ndarray:
        return self.space.contains(searched) if searched else np.ones(count, bool)

    def measured_baselines(self) -> dict[str, int]:
        """For a study without a model: the index of each baseline that is among its rows."""
        if not self.study.baselines or not (known := self.stored(results=False)):
            return {}
        inputs, places = baseline_inputs(self.study, self.case)
        rows = known.find(inputs, max(places.values()) + 1)
        return {label: int(known.indices[rows[place]]) for label, place in places.items() if rows[place] >= 0}

    def stored(self, results: bool = True) -> Known:
        """Without `results`, only their inputs and failures."""
        if not self._recorder.holds(self.case):
            return Known({}, Batch.blank(0))
        outputs = [name for name in self.judge.reads(self._recorder.columns) if name not in self.study.inputs]
        names: Sequence[str] = [*self.study.searched, *outputs * results, "status"]
        table = self._recorder.stored(self.case, [*names, ORIGIN] if self.study.start_from else list(names))
        count = len(table)
        inputs = searched_inputs(self.study, self.case, numpy_columns(table, self.study.searched), count)
        failed = np.flatnonzero(pc.equal(table["status"], "failed").to_numpy()).tolist()
        answers = Batch(np.arange(count), numpy_columns(table, outputs * results), dict.fromkeys(failed, ""))
        known = Known(inputs, answers, indices=table[INDEX].to_numpy())
        if self.study.start_from and ORIGIN in table.column_names:
            known.origins = table[ORIGIN].to_numpy()
        return known

    def add(self, indices: np.ndarray, inputs: Columns, answers: Batch, **more: Any) -> None:
        """`inputs` are complete. `more` is for the other fields of `Evaluated`."""
        if answers.folders and self._keeper:
            own = Batch(np.arange(len(indices)), answers.outputs)
            outcome = self.outcome(inputs, own)
            for position, row in enumerate(answers.rows.tolist()):
                if row in answers.folders:
                    violation = np.inf if row in answers.errors else outcome.violation[position]
                    content = answers.folders.pop(row)
                    self._keeper.add(
                        self.case, indices[position], content, outcome.objectives[position], violation
                    )
        self._recorder.add(Evaluated(self.case, indices, inputs, answers, **more))

    def add_imported(self, imported: Known) -> None:
        """They come first in their case. An interrupted run may hold some of them already."""
        missing = np.setdiff1d(
            np.arange(len(imported)), self._recorder.stored(self.case, [])[INDEX].to_numpy()
        )
        for start in range(0, len(missing), PART_ROWS):
            rows = imported.take(indices := missing[start : start + PART_ROWS])
            inputs, outside = self.complete(rows.inputs, len(rows)), ~self.inside(rows.inputs, len(rows))
            self.add(indices, inputs, rows.answers, origins=rows.origins, outside=outside)
            self.end_batch()

    def retry_failed(self, evaluator: DesignEvaluator, step: Callable[[], None]) -> None:
        stored = self.stored(results=False)
        if not stored.answers.errors:
            return
        again = stored.take(np.array(sorted(stored.answers.errors)))
        inputs, outside = self.complete(again.inputs, len(again)), ~self.inside(again.inputs, len(again))
        for part in evaluator.evaluate(self.constants, inputs, len(again)):
            step()
            indices = again.indices[part.rows]
            if self._keeper:
                for index in indices.tolist():
                    self._keeper.remove(self.case, index)
            origins = again.origins[part.rows] if len(again.origins) else None
            self.add(
                indices,
                take(inputs, part.rows),
                part,
                origins=origins,
                outside=outside[part.rows],
                replaces=True,
            )

    def end_batch(self) -> None:
        self._recorder.end_batch()
