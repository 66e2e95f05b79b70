"""Fresh repeats for a noisy model's leaders, which lead partly because their first repeats were lucky."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from tradespace.evaluation.rows import BOOKKEEPING, Rows
from tradespace.evaluation.stages.stage import Stage
from tradespace.runs.case import Case
from tradespace.runs.run import Run
from tradespace.runs.summary import Confirmed
from tradespace.study.definition import Study
from tradespace.study.goals.judge import Judge

#: Luck also lets a design past a noisy constraint, so some rivals clear it by so many standard errors.
_CLEARANCES = (2, 0, 3, 1, 4)
#: The rounds of repeats after the search's own: one chooses among the leaders, and one gives their figures.
_CHOOSING, _MEASURING = 1, 2


def confirm(
    study: Study,
    run: Run,
    round_of: Callable[[int], Stage],
    allowed: Mapping[int, int],
    recommended: Sequence[int],
) -> tuple[list[Confirmed], list[str]]:
    """The fresh figures, and a warning for each case that lacks good ones.

    `round_of` gives the pipeline for a round of repeats, and `allowed` how many designs each case may repeat.
    """
    single = len(study.objectives) == 1
    table = run.table() if single else run.front
    confirmed, warnings = [], []
    for number, (each, rows) in enumerate(run.by_case(table[table["status"] == "ok"])):
        where = f" for {run.summary.describe(each)}" if each else ""
        if not len(rows):
            continue
        if not (count := allowed[number]):
            warnings.append(
                "The budget left nothing for fresh repeats, so the recommended design may lead by luck. "
                "Raise it to have the leaders repeated."
            )
            continue
        leaders = _Leaders(Case(study, number), rows, run.summary.error_columns, round_of)
        fresh = leaders.repeated(
            leaders.winner(count - 1) if single else leaders.spread(recommended, count), _MEASURING
        )
        feasible = fresh[leaders.violation(fresh) == 0]
        if leaders.failures:
            warnings.append(
                f"A fresh repeat of a leading design{where} failed ({leaders.failures[0][:160]}), so that "
                "design keeps the figures that it had."
            )
        if not len(feasible):
            warnings.append(
                f"Do not rely on the recommended design{where}: its fresh repeats break a constraint, so it "
                "may have passed by luck. Raise repeats, or tighten the constraint."
            )
        for row, values in (feasible if len(feasible) else fresh).iterrows():
            kept = {
                name: x
                for name, x in values.items()
                if isinstance(x, str) or (pd.notna(x) and np.isfinite(x))
            }
            confirmed.append(Confirmed(case=number, index=run.key(int(row))[1], values=kept))
    return confirmed, warnings


class _Leaders:
    """One case's feasible rows, best first in the first objective."""

    def __init__(
        self,
        case: Case,
        rows: pd.DataFrame,
        error_columns: Mapping[str, str],
        round_of: Callable[[int], Stage],
    ) -> None:
        self._case, self._study, self._round_of = case, case.study, round_of
        self._rows = rows.iloc[np.argsort(self._loss(rows), kind="stable")]
        # A few repeats say little about one design's noise, so it is pooled over all of them.
        self._errors = {
            name: float(np.sqrt((rows[error] ** 2).mean()))
            for name, error in error_columns.items()
            if error in rows
        }
        self.failures: list[str] = []

    def winner(self, count: int) -> pd.Index:
        """The best of a second round. Its figures then come from a third, which did not choose it."""
        cleared = [self._rows.index[self.violation(self._rows, errors) == 0] for errors in _CLEARANCES]
        best_of_each = [row for rows in cleared for row in rows[:1]]
        rivals = pd.Index([*best_of_each, *cleared[0][:count], *self._rows.index[:1]]).unique()
        if count < 2:
            return rivals[:1]
        fresh = self.repeated(rivals[:count], _CHOOSING).select_dtypes("number")
        stored = self._rows.loc[fresh.index]
        pooled = stored.assign(**(fresh + stored.reindex(columns=fresh.columns)) / 2)
        return fresh.index[np.lexsort([self._loss(pooled), self.violation(fresh, 1)])[:1]]

    def spread(self, recommended: Sequence[int], count: int) -> pd.Index:
        """The winner, the front's ends and designs between. Scores need all the ends, or none."""
        front, objectives = self._rows.index, self._study.objectives
        winner = [row for row in recommended if row in front][:1]
        ends = [
            self._rows[name].idxmin() if way == "minimize" else self._rows[name].idxmax()
            for name, way in objectives.items()
        ]
        needed = pd.Index([*winner, *ends]).unique()
        along = front[np.linspace(0, len(front) - 1, count).round().astype(int)]
        return needed[:1] if count < len(needed) else pd.Index([*needed, *along]).unique()[:count]

    def repeated(self, rows: pd.Index, round_of_repeats: int) -> pd.DataFrame:
        """Fresh results. A design whose repeats fail keeps those that it has."""
        designs = self._designs(rows)
        fresh = self._round_of(round_of_repeats)(designs)
        names = [name for name in fresh.columns if name not in designs.columns and name not in BOOKKEEPING]
        results = self._rows.loc[rows].reindex(columns=names)
        worked = np.isfinite(self._case.outcome(fresh).violation)
        self.failures += [
            fresh.errors.get(row, "it gave no number") for row in np.flatnonzero(~worked).tolist()
        ]
        if worked.any():
            results.loc[rows[worked]] = pd.DataFrame(fresh.take(worked).only(names).columns, rows[worked])
        return results

    def violation(self, results: pd.DataFrame, errors: float = 0) -> np.ndarray:
        """Of the constraints, with each noisy result moved so many standard errors to its worse side."""
        study, count = self._study, len(results)
        columns = (
            _columns(self._rows.loc[results.index]) | _columns(results) | self._designs(results.index).values
        )
        total = study.judge(columns, count).violation
        for bound in (bound for bound in study.breakable_bounds if errors and not bound.equality):
            judge = Judge({}, [bound])
            moved = {
                name: columns[name] + bound.sign * errors * self._errors[name]
                for name in judge.reads(columns)
                if name in self._errors and name != bound.other
            }
            total = total + judge(columns | moved, count).violation
        return total

    def _designs(self, rows: pd.Index) -> Rows:
        return self._case.designs_in(self._rows.loc[rows], len(rows))

    def _loss(self, rows: pd.DataFrame) -> np.ndarray:
        return Judge(self._study.objectives, ())(_columns(rows), len(rows)).objectives[:, 0]


def _columns(frame: pd.DataFrame) -> dict[str, np.ndarray]:
    return {str(name): column.to_numpy() for name, column in frame.items()}
