"""Fresh repeats for a noisy model's leaders, which lead partly because their first repeats were lucky."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tradespace.evaluation.backends.jobs import Columns
from tradespace.evaluation.designs import DesignEvaluator
from tradespace.evaluation.statistics import ERROR_SUFFIX
from tradespace.study.definition import Study
from tradespace.study.goals.judge import Judge

from .known import searched_inputs
from .run import Run
from .summary import Confirmed

_MOST_RIVALS, _MOST_ALONG_FRONT = 8, 40
#: Luck also lets a design past a noisy constraint, so some rivals clear it by so many standard errors.
_CLEARANCES = (2, 0, 3, 1, 4)


def reserve(study: Study, designs: int) -> int:
    """How many of a case's designs' worth of budget go to fresh repeats."""
    if study.evaluation.repeats == 1:
        return 0
    if len(study.objectives) == 1:
        return max(1, min(designs // 10, _MOST_RIVALS + 1))
    return max(1, min(designs // 5, _MOST_ALONG_FRONT))


def confirm(
    study: Study, run: Run, evaluator: DesignEvaluator, recommended: Sequence[int]
) -> tuple[list[Confirmed], list[str]]:
    """The fresh figures, and a warning for each case in which they break a constraint."""
    count = reserve(study, study.search.budget // study.evaluations_per_design)
    single = len(study.objectives) == 1
    table = run.table() if single else run.front
    confirmed, warnings = [], []
    for case, (each, rows) in enumerate(run.by_case(table[table["status"] == "ok"])):
        if not len(rows):
            continue
        leaders = _Leaders(study, case, rows, evaluator)
        fresh = leaders.repeated(leaders.winner(count - 1) if single else leaders.spread(recommended, count))
        feasible = fresh[leaders.violation(fresh) == 0]
        if not len(feasible):
            where = f" for {run.summary.describe(each)}" if each else ""
            warnings.append(
                f"Do not rely on the recommended design{where}: its fresh repeats fail or break a "
                "constraint, so it may have passed by luck. Raise repeats, or tighten the constraint."
            )
        for row, values in (feasible if len(feasible) else fresh.dropna(how="all")).iterrows():
            kept = {name: x for name, x in values.items() if isinstance(x, str) or np.isfinite(x)}
            confirmed.append(Confirmed(case=case, index=run.key(int(row))[1], values=kept))
    return confirmed, warnings


class _Leaders:
    """One case's feasible rows, best first in the first objective."""

    def __init__(self, study: Study, case: int, rows: pd.DataFrame, evaluator: DesignEvaluator) -> None:
        self._study, self._case, self._evaluator = study, case, evaluator
        self._constants = study.fixed | study.cases[case]
        self._rows = rows.iloc[np.argsort(self._loss(rows), kind="stable")]
        # A few repeats say little about one design's noise, so it is pooled over all of them.
        self._errors = {
            name.removesuffix(ERROR_SUFFIX): float(np.sqrt((rows[name] ** 2).mean()))
            for name in map(str, rows.columns)
            if name.endswith(ERROR_SUFFIX) and name.removesuffix(ERROR_SUFFIX) in rows
        }

    def winner(self, count: int) -> pd.Index:
        """The best of a second round. Its figures then come from a third, which did not choose it."""
        cleared = [self._rows.index[self.violation(self._rows, errors) == 0] for errors in _CLEARANCES]
        best_of_each = [row for rows in cleared for row in rows[:1]]
        rivals = pd.Index([*best_of_each, *cleared[0][:count], *self._rows.index[:1]]).unique()
        if count < 2:
            return rivals[:1]
        fresh = self.repeated(rivals[:count]).select_dtypes("number")
        pooled = self._rows.loc[fresh.index].assign(
            **(fresh + self._rows.loc[fresh.index, fresh.columns]) / 2
        )
        return fresh.index[np.lexsort([self._loss(pooled), self.violation(fresh, 1)])[:1]]

    def spread(self, recommended: Sequence[int], count: int) -> pd.Index:
        front = self._rows.index
        along = front[np.linspace(0, len(front) - 1, count).round().astype(int)]
        return pd.Index([*(row for row in recommended if row in front), *along]).unique()[:count]

    def repeated(self, rows: pd.Index) -> pd.DataFrame:
        return pd.DataFrame(
            self._evaluator.answers(self._constants, self._inputs(rows), len(rows)).outputs, rows
        )

    def violation(self, results: pd.DataFrame, errors: float = 0) -> np.ndarray:
        """Of the constraints, with each noisy result moved so many standard errors to its worse side."""
        study, count = self._study, len(results)
        inputs = study.complete(self._constants, self._inputs(results.index), count)
        columns: dict[str, Any] = self._constants | _columns(results) | inputs
        total = Judge(study.objectives, study.breakable_bounds)(columns, count).violation
        for bound in (bound for bound in study.breakable_bounds if errors and not bound.equality):
            judge = Judge({}, [bound])
            moved = {
                name: columns[name] + bound.sign * errors * self._errors[name]
                for name in judge.reads(columns)
                if name in self._errors and name != bound.other
            }
            total = total + judge(columns | moved, count).violation
        return total

    def _inputs(self, rows: pd.Index) -> Columns:
        return searched_inputs(self._study, self._case, _columns(self._rows.loc[rows]), len(rows))

    def _loss(self, rows: pd.DataFrame) -> np.ndarray:
        return Judge(self._study.objectives, ())(_columns(rows), len(rows)).objectives[:, 0]


def _columns(frame: pd.DataFrame) -> Columns:
    return {str(name): column.to_numpy() for name, column in frame.items()}
