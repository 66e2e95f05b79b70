"""Choosing the designs to show, where a view cannot hold them all."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tradespace.analysis.recommendation.choices import best_of_each_choice
from tradespace.analysis.scoring.firmness import winners
from tradespace.analysis.scoring.methods import METHODS, Indices, Normalisation
from tradespace.analysis.scoring.ranking import Ranking

from .outline import thin
from .record import FEASIBLE, TradeSpace

_WEIGHTINGS = 400


def kept_alternatives(ranking: Ranking, most: int, named: Sequence[int] = ()) -> Indices:
    """Rows in the decision's order: `named`, the leaders, the ends, likely winners and an even spread."""
    decision = ranking.decision
    if len(decision.values) <= most:
        return np.arange(len(decision.values))
    front = np.flatnonzero(~ranking.dominated)
    ends = Normalisation.spanning(decision.values[front], decision.maximize)
    terms = ends.shortfall(decision.values[front])
    weightings = np.random.default_rng(0).dirichlet(np.ones(terms.shape[1]), min(_WEIGHTINGS, most // 8 + 1))
    methods = (METHODS[name](ends) for name in ("weighted_sum", "topsis", "tchebycheff"))
    by_priority = [
        np.array(named, np.intp),
        ranking.order[: most // 20 + 1],
        front[terms.argmin(axis=0)],
        *(front[winners(method, terms, weightings)] for method in methods),
        front[thin(terms, most // 2 + 1)],
        shuffled(front),
        shuffled(np.flatnonzero(ranking.dominated)),
    ]
    return first_distinct(by_priority, most)


def first_distinct(by_priority: list[Indices], most: int) -> Indices:
    """The first `most` different rows in these lists, in rising order."""
    rows, first_seen = np.unique(np.concatenate(by_priority), return_index=True)
    return np.sort(rows[np.argsort(first_seen)[:most]])


def shuffled(rows: Indices) -> Indices:
    return np.random.default_rng(0).permutation(rows)


def kept_others(space: TradeSpace, case: int, pool: pd.DataFrame, most: int) -> pd.DataFrame:
    """Up to `most` of a run's unranked designs in `pool`, with a share for each status."""
    by_priority = []
    if len(space.criteria) == 1:
        feasible = np.flatnonzero(pool[FEASIBLE])
        leaders = pool.index.get_indexer(best_of_each_choice(space, case).index)
        by_priority = [
            leaders[leaders >= 0][: most // 4],
            feasible[space.losses(pool)[feasible, 0].argsort()[: most // 10]],
        ]
    by_priority += [shuffled(rows)[: most // 10] for rows in pool.groupby("status").indices.values()]
    return pool.iloc[first_distinct([*by_priority, shuffled(np.arange(len(pool)))], most)]
