"""Constraints on inputs alone, which are checked before the model is called and cost no budget."""

import numpy as np

from tradespace.evaluation.backends.jobs import Columns, take
from tradespace.evaluation.batch import Batch
from tradespace.study.goals.judge import Judge
from tradespace.study.inputs.variables import Floats

from .case_rows import CaseRows
from .teaching import input_violation

#: A sweep ends after so many batches or designs in a row without a new one to evaluate.
_SWEEP_PATIENCE = 20_000, 3_000_000
#: A search that learns gets this many generations, and one more for each hundred of its budget.
_GENERATIONS = 30
_SMALLEST_GENERATION = 8


class Screen:
    def __init__(self, rows: CaseRows) -> None:
        self._rows = rows
        self._judge = Judge({}, rows.study.input_bounds)
        self._nearest: tuple[float, Columns] | None = None
        self._idle_batches = self._idle_designs = 0
        self._idle_generations = 0.0
        #: How many designs were turned away.
        self.count = 0
        self.note = ""

    def of_points(self, points: Floats) -> Floats:
        """For a search that wants to know before it proposes."""
        return self._violation(self._rows.complete(self._rows.space.decode(points), len(points)), len(points))

    def __call__(self, inputs: Columns, count: int) -> Floats:
        violation = self._violation(inputs, count)
        self.count += int(np.count_nonzero(violation))
        return violation

    def _violation(self, inputs: Columns, count: int) -> Floats:
        violation = input_violation(self._rows.study, self._judge, self._rows.constants | inputs, count)
        if len(barred := np.flatnonzero(violation)):
            row = barred[violation[barred].argmin()]
            if not self._nearest or violation[row] < self._nearest[0]:
                self._nearest = violation[row], take(inputs, [row])
        return violation

    def note_batch(self, proposed: int, new: int) -> None:
        if new:
            self._idle_batches = self._idle_designs = 0
            self._idle_generations = 0
        else:
            self._idle_batches += 1
            self._idle_designs += proposed * bool(self.count)
            self._idle_generations += min(1, proposed / _SMALLEST_GENERATION)

    def fruitless(self, learns: bool) -> bool:
        """Whether the search should stop, because nothing that it proposes can be evaluated."""
        if learns:
            over = self._idle_generations > _GENERATIONS + self._rows.study.search.budget // 100
        else:
            over = self._idle_batches > _SWEEP_PATIENCE[0] or self._idle_designs > _SWEEP_PATIENCE[1]
        if over:
            what = "that meets the constraints on inputs" if self.count else "to try"
            self.note = f"The search ended early: it found no new design {what}."
        return over

    def store_nearest(self) -> None:
        """For a case with no other row, so that the run can show how close it came."""
        if self._nearest:
            where = " in some cases" if self._rows.study.each else ""
            self.note = (
                f"No design that was tried meets the constraints on inputs{where}, so the model was never "
                "called for them. If you know one that does, give it as a baseline to start from."
            )
            rows, inputs = self._rows, self._nearest[1]
            answers = Batch(np.arange(1), rows.study.derive(rows.constants | inputs, 1))
            rows.add(np.arange(1), inputs, answers, judge=self._judge)
