"""Patterns in an output's residuals that chance does not explain.

Each test asks whether further terms, beside what the fitted values could do, would take up more of the
residuals than they would of noise: an F-test. Each kind raises a false alarm in about one sound fit in 200.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.special import chdtrc, fdtrc

from tradespace.search.fitting.solution import LEAST_FREEDOM
from tradespace.study.inputs.variables import Floats
from tradespace.study.units.columns import Column

from .record import Residuals

_UNLIKELY = 0.005
_MOST_OUTLIERS = 4
#: Residuals are far above an error if they are so many times as large, and chance does not explain that.
_FAR = 1.5
#: A pattern is of no account if it takes up less of the chi-square than this, where errors are stated.
_NOTABLE = 4.0
#: What is left of a term below this size is the error of the slopes.
_FAINT = 1e-4


def _span(columns: Floats) -> Floats:
    left, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return left[:, sizes > _FAINT]


def _chance(own: Residuals, given: Floats, terms: Floats) -> float:
    """That noise alone would let `terms` take up so much. `given` is orthonormal, and is taken out first."""
    left = own.in_errors - given @ (given.T @ own.in_errors)
    added = _span(terms - given @ (given.T @ terms))
    gain, spare = float(np.sum((added.T @ left) ** 2)), len(left) - given.shape[1] - added.shape[1]
    if spare < 1 or not added.shape[1] or (own.is_stated and gain < _NOTABLE):
        return 1.0
    return float(
        fdtrc(added.shape[1], spare, gain / added.shape[1] * spare / max(left @ left - gain, 1e-300))
    )


def _shapes(values: np.ndarray) -> Iterator[Floats]:
    """A slope, a bend and a wave; for labels, a level for each."""
    levels, ranks = np.unique(values, return_inverse=True)
    if values.dtype.kind not in "iuf":
        yield np.eye(len(levels))[ranks]
        return
    for places, degree in ((values.astype(float), 1), (values.astype(float), 2), (ranks, 5)):
        if degree < len(levels):
            yield np.polynomial.chebyshev.chebvander(2 * (places - places.min()) / np.ptp(places) - 1, degree)


def _outliers(own: Residuals, given: Floats) -> Iterator[tuple[float, list[int]]]:
    """The measurements that explain most, one more each time, since one can hide another."""
    count, chosen = len(own.values), list[int]()
    most = max(min((count - given.shape[1]) // 4, _MOST_OUTLIERS), 1)
    alone = np.zeros((count, 0))
    for _ in range(most):
        taken = _span(np.hstack([given, alone]))
        left = own.in_errors - taken @ (taken.T @ own.in_errors)
        chosen.append(int((left**2 / np.maximum(1 - (taken**2).sum(axis=1), 1e-6)).argmax()))
        alone = (np.arange(count)[:, None] == chosen).astype(float)
        yield _chance(own, given, alone) * math.comb(count, len(chosen)) * most, list(chosen)


def pattern(own: Residuals, varied: Mapping[Column, np.ndarray]) -> Column | list[int] | None:
    """The condition that the residuals follow, or the positions of measurements that the others contradict.

    Each can pass for the other, so it is the one that chance explains least.
    """
    given = _span(own.basis)
    trends = [(_chance(own, given, terms), x) for x, values in varied.items() for terms in _shapes(values)]
    found: list[tuple[float, Column | list[int]]] = [*_outliers(own, given)]
    found += [(chance * len(trends), column) for chance, column in trends]
    chance, what = min(found, key=lambda each: each[0])
    return what if chance < _UNLIKELY else None


def excess_over_errors(own: Residuals) -> float | None:
    """How many times as large as their stated errors the residuals are, if that is far more."""
    if not own.is_stated or own.freedom < LEAST_FREEDOM:
        return None
    squares = float(own.in_errors @ own.in_errors)
    ratio = (squares / own.freedom) ** 0.5
    return ratio if ratio > _FAR and chdtrc(own.freedom, squares) < _UNLIKELY else None


def excess_over_replicates(own: Residuals, groups: np.ndarray) -> float | None:
    """The same against the scatter among repeated tests. `groups` numbers those that are alike, from 0."""
    means = (np.bincount(groups, own.in_errors) / np.bincount(groups))[groups]
    within, repeats = float(np.sum((own.in_errors - means) ** 2)), len(groups) - groups.max() - 1
    if repeats < 1 or within < 1e-12 or (spare := own.freedom - repeats) < LEAST_FREEDOM:
        return None
    ratio = float(means @ means) / spare / (within / repeats)
    return ratio**0.5 if ratio > _FAR**2 and fdtrc(spare, repeats, ratio) < _UNLIKELY else None
