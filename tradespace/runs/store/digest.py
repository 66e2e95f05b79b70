"""What is worth knowing about a table, gathered a part at a time so that memory stays bounded."""

from collections import Counter
from copy import copy

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tradespace.evaluation.rows import CASE, INDEX
from tradespace.runs.summary import Counts, Summary
from tradespace.study.goals.dominance import nondominated
from tradespace.study.goals.judge import STATUSES, Judge, Outcome
from tradespace.study.goals.roundoff import is_constant

from .tables import in_order, join, numpy_columns


class Digest:
    def __init__(self, summary: Summary) -> None:
        self._objectives = Judge(summary.objectives, ())
        self._bounds = Judge({}, summary.bounds)
        self._statuses: Counter[str] = Counter()
        #: For each case, one more than its highest index.
        self.extents: Counter[int] = Counter()
        self._leaders: list[pa.Table] = []
        self._nearest: list[pa.Table] = []
        self.failures: Counter[str] = Counter()

    def add(self, part: pa.Table) -> None:
        cases, indices = part[CASE].to_numpy(), part[INDEX].to_numpy()
        masks = {status: pc.equal(part["status"], status).to_numpy() for status in STATUSES}
        self._statuses.update({status: int(mask.sum()) for status, mask in masks.items()})
        self._leaders.append(in_order(part.take(self._best(part, masks["ok"]))))
        for case in np.flatnonzero(np.bincount(cases)):
            own = cases == case
            self.extents[int(case)] = max(self.extents[int(case)], int(indices[own].max()) + 1)
            if not (own & masks["ok"]).any() and (own & masks["infeasible"]).any():
                self._nearest.append(self._least_violation(part.filter(own & masks["infeasible"])))
        if masks["failed"].any() and len(self.failures) < 1000:
            self.failures.update(part["reason"].filter(masks["failed"]).to_pylist())

    def with_part(self, part: pa.Table) -> "Digest":
        """A copy, for a part that is still growing."""
        other = copy(self)
        vars(other).update((name, copy(value)) for name, value in vars(self).items())
        other.add(part)
        return other

    def front(self) -> pa.Table:
        """The feasible rows that nothing in their own case dominates; with one objective, its best row."""
        if len(self._leaders) > 1:
            leaders = in_order(join(self._leaders))
            self._leaders = [leaders.take(self._best(leaders, np.ones(len(leaders), bool)))]
        return self._leaders[0]

    def nearest_miss(self, case: int) -> pa.Table | None:
        """For a case with nothing feasible, the design that comes closest."""
        candidates = [row for row in self._nearest if row[CASE][0].as_py() == case]
        return self._least_violation(join(candidates)) if candidates else None

    def counts(self) -> Counts:
        return Counts(evaluations=self._statuses.total(), front=len(self.front()), **self._statuses)

    def _best(self, table: pa.Table, feasible: np.ndarray) -> np.ndarray:
        values = self._judge(self._objectives, table).objectives
        cases = table[CASE].to_numpy()
        best = [np.empty(0, np.int64)]
        for case in np.flatnonzero(np.bincount(cases[feasible])):
            rows = np.flatnonzero(feasible & (cases == case))
            if values.shape[1] == 1:
                best.append(rows[[values[rows, 0].argmin()]])
            else:
                best.append(_front_among(values, rows))
        return np.concatenate(best)

    def _least_violation(self, table: pa.Table) -> pa.Table:
        excess = np.fmax(self._judge(self._bounds, table).constraints, 0).sum(axis=1)
        return table.take([excess.argmin()])

    @staticmethod
    def _judge(judge: Judge, table: pa.Table) -> Outcome:
        return judge(numpy_columns(table, judge.reads(table.column_names)), len(table))


def _front_among(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """An objective that varies among these rows only by round-off keeps no design on the front."""
    rows = rows[nondominated(values.take(rows, axis=0))]
    constant = is_constant(values[rows])
    if constant.any() and not constant.all():
        rows = rows[nondominated(np.where(constant, 0.0, values[rows]))]
    return rows
