"""Where the model fails, or a pass/fail constraint does: results with no slope to follow."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls
from scipy.spatial.distance import cdist
from scipy.special import log_ndtr

from tradespace.study.inputs.variables import Floats

from .gaussian_process import matern

#: The weight of a flat boundary beside a curved one.
_FLATNESS = 3.0
#: The margin at which a design has an even chance, and how sharply the chance turns there.
_EVEN, _SHARPNESS = 0.5, 3.0
#: No result ever corrects a prediction among failures, so the gain there would outbid any fair chance.
_DETERRENT = 20.0


class Boundary:
    """A support vector machine with a hard margin: at least 1 at every pass, at most -1 at every failure."""

    def __init__(self, features: Floats, passed: NDArray[np.bool_]) -> None:
        self._rows = features
        signs = np.where(passed, 1.0, -1.0)
        gram = signs[:, None] * self._similarity(features) * signs
        # The dual problem, least a'Ga/2 - sum(a) for a >= 0, is a non-negative least squares in G's factor.
        factor = cholesky(gram + 1e-6 * np.eye(len(signs)))
        target = solve_triangular(factor, np.ones(len(signs)), trans="T")
        multipliers = nnls(factor, target, maxiter=100 * len(signs))[0]
        self._rows, self._weights = features[multipliers > 0], (signs * multipliers)[multipliers > 0]

    def margin(self, features: Floats) -> Floats:
        """Above 0 where a design is more likely to pass than to fail."""
        return self._similarity(features) @ self._weights - _EVEN

    def _similarity(self, features: Floats) -> Floats:
        return matern(cdist(features, self._rows)) + _FLATNESS * (1 + features @ self._rows.T)


def log_chance_of_passing(margin: Floats, careful: bool) -> Floats:
    """A `careful` pick keeps close to designs that passed, so a misplaced boundary costs half a batch."""
    return log_ndtr(_SHARPNESS * margin) + _DETERRENT * np.minimum(margin - careful * _EVEN, 0)
