"""Quick fits with no parameters to tune: they choose an output's scales, and catch exact formulas."""

import numpy as np
from scipy.spatial.distance import cdist

from tradespace.study.inputs.variables import Floats

#: A formula counts as exact where it misses by less than this share of the output's spread.
_EXACT = 1e-9
#: Rows beyond a formula's coefficients, without which an exact fit shows nothing.
_SPARE_ROWS = 3


def _terms(features: Floats, squares: bool) -> Floats:
    return np.concatenate(
        [np.ones((len(features), 1)), features, *([features**2] if squares else [])], axis=1
    )


def plane_errors(features: Floats, columns: Floats) -> Floats:
    """The error at each row of the best plane through all the others. Noise upsets it less than a spline."""
    basis = np.linalg.qr(_terms(features, squares=False))[0]
    freedom = np.maximum(1 - (basis**2).sum(axis=1), 1e-30)
    return (abs(columns - basis @ (basis.T @ columns)) + 1e-12) / freedom[:, None]


def spline_errors(features: Floats, columns: Floats) -> Floats:
    """The error at each row of a cubic spline through all the others, for each column of values.

    One matrix inverse gives them all: a row's error is its weight over its diagonal entry of the inverse.
    """
    rows, width = features.shape
    terms = _terms(features, squares=rows > 3 * width + 3)
    ridge = 1e-9
    system = np.block(
        [
            [cdist(features, features) ** 3 + ridge * np.eye(rows), terms],
            [terms.T, -ridge * np.eye(terms.shape[1])],
        ]
    )
    inverse = np.linalg.inv(system)[:rows, :rows]
    return inverse @ columns / inverse.diagonal()[:, None]


class ExactFit:
    """A plane, with squares where needed, that passes through every result. It is far quicker to predict."""

    noise = 0.0

    def __init__(self, coefficients: Floats, squares: bool, deviation: float) -> None:
        self._coefficients, self._squares, self._deviation = coefficients, squares, deviation

    def mean(self, features: Floats) -> Floats:
        return _terms(features, self._squares) @ self._coefficients

    def predict(self, features: Floats) -> tuple[Floats, Floats]:
        return self.mean(features), np.full(len(features), self._deviation)


def exact_fit(features: Floats, values: Floats, free: int) -> ExactFit | None:
    """`free` is the rank that a plane's terms have once the rows have tried every direction."""
    tolerance = _EXACT * float(np.ptp(values))
    for squares in (False, True):
        terms = _terms(features, squares)
        coefficients, _, rank, _ = np.linalg.lstsq(terms, values, rcond=1e-10)
        if rank < free or len(np.unique(values)) < rank + _SPARE_ROWS:
            return None
        if abs(terms @ coefficients - values).max() <= tolerance:
            return ExactFit(coefficients.astype(float), squares, tolerance)
    return None
