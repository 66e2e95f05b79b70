"""A table that tradespace has ranked already: a run's front.csv, or the scores.csv of `score`.

Its columns `rank` and `score` show which designs were ranked, and under which method and weights.
"""

from dataclasses import replace

import numpy as np

from tradespace.study.goals.dominance import nondominated
from tradespace.tables.matrix.reader import DecisionMatrix

from .decision import Decision
from .methods import AUGMENTATION, DEFAULT_METHOD, METHODS, Floats, Indices

#: Of the spread of the scores. A file that has been through a spreadsheet keeps about ten digits.
_SAME_SCORE = 1e-5


def own_ranking(matrix: DecisionMatrix) -> Floats | None:
    """Each row's rank and score, which are NaN for a design that was not ranked. None for any other table."""
    headers = matrix.sheet.headers
    leading = [header.removeprefix("overall_") for header in headers[:4]]
    if "rank" not in leading or leading[(first := leading.index("rank")) + 1 :][:1] != ["score"]:
        return None
    columns = (first, first + 1)
    if any(each.column in columns for each in matrix.criteria):
        return None
    read = (matrix.reader.read(index, headers[index], "", lambda cell: True)[0] for index in columns)
    ranking = np.column_stack(list(read))
    return ranking if np.isfinite(ranking).all(axis=1).any() else None


def contending_rows(losses: Floats, ranking: Floats) -> Indices:
    """Without the dominated designs that were not ranked: they cannot win, but would stretch the scale."""
    is_ranked = np.isfinite(ranking).all(axis=1)
    return np.flatnonzero(is_ranked if is_ranked.all() else is_ranked | nondominated(losses))


def as_scored_before(decision: Decision, ranking: Floats) -> Decision | None:
    """The decision under a method and weights that give these ranks and scores. None if there are none."""
    is_known = np.isfinite(ranking).all(axis=1)
    if is_known.sum() < 2 or len(decision.criteria) < 2:
        return decision
    values, (ranks, scores) = decision.values[is_known], ranking[is_known].T
    if scores[ranks.argmin()] < scores[ranks.argmax()]:  # in a sum of ratings the lowest may win
        scores = -scores
    shortfalls = decision.normalisation.shortfall(values)
    candidates = [
        (DEFAULT_METHOD, decision.weights),
        (DEFAULT_METHOD, _sum_weights(shortfalls, scores)),
        ("topsis", _topsis_weights(shortfalls, scores)),
        ("tchebycheff", _tchebycheff_weights(shortfalls, scores)),
    ]
    for method, weights in candidates:
        if not (np.isfinite(weights).all() and weights.max() > 0):
            continue
        found = METHODS[method](decision.normalisation).scores(values, weights)
        # Worth and scales shift and stretch the scores of a weighted sum, which changes no rank.
        if np.abs(_spread_out(found) - _spread_out(scores)).max() <= _SAME_SCORE:
            if weights is candidates[0][1]:
                return decision
            shares = [float(f"{each:.12g}") if each > 1e-9 else 0.0 for each in weights / weights.sum()]
            pairs = zip(decision.criteria, shares, strict=True)
            return replace(
                decision, method=method, criteria=tuple(replace(each, weight=share) for each, share in pairs)
            )
    return None


def _spread_out(scores: Floats) -> Floats:
    span = np.ptp(scores)
    return (scores - scores.min()) / span if span > 1e-12 * np.abs(scores).max() else 0 * scores


def _sum_weights(shortfalls: Floats, scores: Floats) -> Floats:
    from scipy.optimize import nnls

    return nnls(shortfalls.mean(axis=0) - shortfalls, scores - scores.mean())[0]


def _topsis_weights(shortfalls: Floats, scores: Floats) -> Floats:
    """s·D⁺ = (1 − s)·D⁻ is linear in the squares of the weights."""
    score = scores[:, None]
    rows = (score * shortfalls) ** 2 - ((1 - score) * (shortfalls.any(axis=0) - shortfalls)) ** 2
    return np.sqrt(np.abs(np.linalg.eigh(rows.T @ rows)[1][:, 0]))


def _tchebycheff_weights(shortfalls: Floats, scores: Floats) -> Floats:
    """No weighted shortfall exceeds 1 − s, and somewhere on a front each criterion's equals it."""
    with np.errstate(all="ignore"):
        limits = np.where(shortfalls > AUGMENTATION, (1 - scores[:, None]) / shortfalls, np.inf).min(axis=0)
    return np.where(np.isfinite(limits) & (limits > 0), limits, 0)
