"""What each choice can reach: its own front, its best design, and how far it trails the overall front."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tradespace.analysis.trade_space.outline import thin
from tradespace.analysis.trade_space.record import CASE, NAME, ROW, TradeSpace
from tradespace.study.goals.dominance import nondominated, nondominated_within

from .descriptions import describe, difference

_MOST_MEASURED = 600


@dataclass(frozen=True, eq=False)
class OwnFront:
    """The feasible designs with one option of a choice that no other design with that option dominates."""

    option: Any
    #: Best first.
    designs: pd.DataFrame
    #: How much it would have to improve in every objective, as a share of the overall front's span, to
    #: match a design of that front: the least, and the median over that front.
    nearest: float
    typical: float


def best_of_each_choice(space: TradeSpace, case: int, choices: Sequence[str] | None = None) -> pd.DataFrame:
    """The best feasible design of a case for each combination of these choices, or of all. Best first."""
    designs = contenders(space, case)
    names = list(space.choices if choices is None else choices)
    return designs.drop_duplicates(names) if names else designs[:1]


def runner_up(space: TradeSpace, case: int) -> str | None:
    """With one criterion: the next best combination of choices, and its margin."""
    (criterion,), best = space.criteria, best_of_each_choice(space, case)
    if len(best) < 2:
        return None
    # A count, such as of wires, is as much a part of the rival as its options are.
    counts = [
        name for name in space.ranges if best[name].dtype.kind == "i" and best[name].iloc[:2].nunique() > 1
    ]
    options = describe((space.column(name), best[name].iloc[1]) for name in (*space.choices, *counts))
    return f"{options}, behind by {difference(criterion, *best[criterion.name].iloc[[1, 0]]).size}"


def own_fronts(space: TradeSpace, case: int, choice: str, most: int) -> list[OwnFront]:
    """For the `most` options with the best designs, in that order."""
    if (designs := contenders(space, case)).empty:
        return []
    overall = space.losses(space.front_of(case)) / 2
    low, span = overall.min(axis=0), np.ptp(overall, axis=0)
    # A front of one design has no span, so its own size serves.
    span = np.where(span > 0, span, np.where(low != 0, np.abs(low), 1))
    measured = thin(overall, _MOST_MEASURED)
    overall, options = overall[measured], space.front_of(case)[choice].iloc[measured]
    fronts = []
    for option in designs[choice].dropna().unique()[:most]:
        own = designs[designs[choice] == option]
        own = own[nondominated(space.losses(own))]
        points = space.losses(own) / 2
        points = points[thin(points, _MOST_MEASURED)]
        gaps = np.maximum(((points[:, None] - overall) / span).max(axis=2).min(axis=0), 0)
        gaps[options.isin([option]).to_numpy()] = 0
        nearest = 0.0 if own.index.isin(space.front.index).any() else float(gaps.min())
        fronts.append(OwnFront(option, own, nearest, float(np.median(gaps))))
    return fronts


def contenders(space: TradeSpace, case: int) -> pd.DataFrame:
    """The fronts of all the case's combinations of choices together, best first.

    A design that is not among the case's ranked alternatives has a ROW of -1.
    """
    if not space.choices:
        return space.front_of(case)
    if "contenders" not in space.memo:
        space.memo["contenders"] = _find_contenders(space)
    return space.memo["contenders"].get(case, space.front[:0])


def _find_contenders(space: TradeSpace) -> dict[int, pd.DataFrame]:
    pieces = [space.front]
    for piece in space.feasible([*space.objectives, *space.searched]):
        leaders = _leaders(space, _without_luck(space, piece))
        pieces.append(leaders[~leaders.index.isin(space.front.index)])
    designs = _leaders(space, pd.concat([each for each in pieces if len(each)] or pieces[:1]))
    designs = designs.assign(**{ROW: designs[ROW].fillna(-1).astype(int)})
    designs[NAME] = designs[NAME].where(designs[ROW] >= 0, "design " + designs.index.astype(str))
    values, on_front = designs[list(space.objectives)].to_numpy(float), designs.index.isin(space.front.index)
    by_case = {}
    for case, rows in designs.groupby(CASE).indices.items():
        decision = space.rankings[int(case)].decision
        scorer = decision.scorer_among(values[rows])
        loss = scorer.loss(scorer.terms(values[rows]), decision.weights)
        # The winner is the front's first row, and stays first among equals.
        loss[0] = -np.inf if on_front[rows[0]] else loss[0]
        by_case[int(case)] = designs.iloc[rows[np.argsort(loss, kind="stable")]]
    return by_case


def _without_luck(space: TradeSpace, designs: pd.DataFrame) -> pd.DataFrame:
    """A noisy model's front was measured afresh. A design that seems to beat it was not, and was lucky."""
    if not (space.run and space.run.summary.confirmed):
        return designs
    losses, cases, beaten = space.losses(designs), designs[CASE].to_numpy(), np.zeros(len(designs), bool)
    for own, case in zip(space.losses(space.front), space.front[CASE], strict=True):
        beaten |= (cases == case) & (own <= losses).all(axis=1)
    return designs[beaten]


def _leaders(space: TradeSpace, designs: pd.DataFrame) -> pd.DataFrame:
    """The rows that nothing with the same case and choices dominates; with one objective, the first best."""
    losses, groups = space.losses(designs), designs[CASE].to_numpy(np.int64)
    for name in space.choices:
        codes, options = pd.factorize(designs[name])
        groups = pd.factorize(groups * (len(options) + 1) + codes + 1)[0]
    if losses.shape[1] > 1:
        return designs[nondominated_within(losses, groups)]
    rows = np.flatnonzero(np.isfinite(losses[:, 0]))
    return designs.iloc[
        np.sort(pd.Series(losses[rows, 0], rows).groupby(groups[rows]).idxmin().to_numpy(int))
    ]
