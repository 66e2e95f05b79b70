"""When a search should stop early: its designs all fail, or it has none that can be evaluated."""

import numpy as np

from tradespace.evaluation.rows import Rows
from tradespace.runs.case import Case
from tradespace.study.inputs.variables import Floats

#: A case stops once this many designs have failed with no constraint to explain it, and none has worked.
FAILURES_TO_GIVE_UP = 64
#: A sweep ends after so many batches or designs in a row without a new one to evaluate.
_SWEEP_PATIENCE = 20_000, 3_000_000
#: A search that learns gets this many generations, and one more for each hundred of its budget.
_GENERATIONS = 30
_SMALLEST_GENERATION = 8


class Futility:
    def __init__(self, case: Case) -> None:
        self._case = case
        self.any_worked = False
        self._unexplained_failures = self._idle_batches = self._idle_designs = 0
        self._idle_generations = 0.0
        #: How many designs broke a constraint on inputs, and the one that came nearest.
        self.barred = 0
        self.nearest: tuple[float, Rows] | None = None
        self.note = ""

    def portion(self, waiting: int) -> int:
        """How many to evaluate next: a model that always fails must show it before a large batch is spent."""
        return waiting if self.any_worked else max(FAILURES_TO_GIVE_UP - self._unexplained_failures, 0)

    def note_results(self, rows: Rows) -> None:
        if not self.any_worked:
            outcome = self._case.outcome(rows)
            self.any_worked = bool(np.isfinite(outcome.violation).any())
            self._unexplained_failures += int((~(outcome.constraints > 0).any(axis=1)).sum())

    def note_violations(self, rows: Rows, violation: Floats) -> None:
        if len(barred := np.flatnonzero(violation)):
            row = barred[violation[barred].argmin()]
            if not self.nearest or violation[row] < self.nearest[0]:
                self.nearest = violation[row], rows.take([row])

    def note_batch(self, proposed: int, new: int) -> None:
        if new:
            self._idle_batches = self._idle_designs = 0
            self._idle_generations = 0
        else:
            self._idle_batches += 1
            self._idle_designs += proposed * bool(self.barred)
            self._idle_generations += min(1, proposed / _SMALLEST_GENERATION)

    def is_over(self, learns: bool) -> bool:
        if learns:
            fruitless = self._idle_generations > _GENERATIONS + self._case.study.search.budget // 100
        else:
            fruitless = self._idle_batches > _SWEEP_PATIENCE[0] or self._idle_designs > _SWEEP_PATIENCE[1]
        if fruitless:
            what = "that meets the constraints on inputs" if self.barred else "to try"
            self.note = f"The search ended early: it found no new design {what}."
        return fruitless or not self.portion(1)
