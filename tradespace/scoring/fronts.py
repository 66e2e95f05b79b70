"""A run's front in the order of its study's weights."""

import numpy as np
import pandas as pd

from ..runs.run import Run
from .methods import score_and_rank

TWIN_DISTANCE = 0.04


def rank_front(run: Run) -> pd.DataFrame:
    """The `rank` and `score` of each front design, indexed like `run.front`: case by case, best first."""
    summary = run.summary
    maximize = [direction == "maximize" for direction in summary.objectives.values()]
    weights = [summary.weights[name] for name in summary.objectives]
    cases = []
    for _, front in run.by_case(run.front[list(summary.objectives)]):
        scores, ranks = score_and_rank(front.to_numpy(float), maximize, weights, summary.score_method)
        order = np.argsort(ranks, kind="stable")
        cases.append(pd.DataFrame({"rank": ranks[order], "score": scores[order]}, front.index[order]))
    return pd.concat(cases)


def leading_designs(run: Run, ranked: pd.DataFrame, count: int) -> pd.DataFrame:
    """The best `count` of one case's ranked front, passing over near twins of a better design.

    On a dense front the top few are one design to any engineer. A twin has the same choices, and lies within
    TWIN_DISTANCE of the front's span in every objective.
    """
    if len(ranked) <= count:
        return ranked
    values = ranked[list(run.summary.objectives)].to_numpy(float)
    near = TWIN_DISTANCE * np.ptp(values, axis=0)
    choices = ranked[list(run.summary.choices)].to_numpy()
    left, picked = np.arange(len(ranked)), list[int]()
    while len(left) and len(picked) < count:
        best = left[0]
        picked.append(best)
        same_choices = (choices[left] == choices[best]).all(axis=1)
        left = left[~(same_choices & (np.abs(values[left] - values[best]) <= near).all(axis=1))]
    return ranked.iloc[picked]


def shown_front(run: Run) -> pd.DataFrame:
    """The ranked front as people see it: display units, with headers like `mass [kg]`."""
    ranking = rank_front(run)
    front = run.front.loc[ranking.index].drop(columns=["status", "reason"])
    columns = [run.summary.column(name) for name in front.columns]
    # The model may have a score or rank of its own.
    ranking = ranking.rename(columns=lambda name: f"overall_{name}" if name in front.columns else name)
    shown = pd.DataFrame({column.header: column.shown(front[column.name]) for column in columns})
    return pd.concat([ranking, shown], axis=1)
