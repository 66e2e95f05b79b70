"""What the fine setting gives, predicted from the cheap one and from the designs that have had both.

Their difference is a Gaussian process, in the manner of Kennedy and O'Hagan, "Predicting the output from a
complex computer code when fast approximations are available" (2000). A handful of designs cannot fit its
shape, so that is assumed: mostly a ratio, which changes gently with the inputs.
"""

import numpy as np
from scipy.spatial.distance import cdist

from tradespace.study.inputs.variables import Floats

#: Beside a constant ratio: the size of an offset and of a bend, and the variance of a change with the inputs.
_OFFSET, _BEND, _CHANGE = 0.3, 0.5, 0.25
#: In shares of the ranges, the distance over which it changes.
_LENGTH = 0.7
_NUGGET = 1e-11


class Correction:
    """Its arguments have a row for each design. An output is counted from its own zero, so ratios hold."""

    def __init__(self, features: Floats, cheap: Floats, fine: Floats) -> None:
        self._features = features
        paired = np.isfinite(cheap) & np.isfinite(fine)
        cheap, gaps = np.where(paired, cheap, 0), np.where(paired, fine - cheap, 0)
        sizes = np.maximum(np.abs(cheap), np.abs(gaps)).max(axis=0, initial=0)
        # A ratio below zero would turn the cheap setting upside down.
        has_ratio = (sizes > 0) & (cheap * (cheap + gaps) >= 0).all(axis=0)
        self._per_size = has_ratio / np.where(sizes > 0, sizes, 1)
        self._terms = self._terms_of(cheap)
        near = self._nearness(features)
        #: By output, the inverse of the covariance of the designs.
        self._inverses = np.zeros((cheap.shape[1], *near.shape))
        for column, rows in enumerate(paired.T):
            block = np.ix_(rows, rows)
            covariance = self._covariance(near, self._terms, column)[block]
            self._inverses[column][block] = np.linalg.inv(covariance + _NUGGET * np.eye(len(covariance)))
        self._weights = np.einsum("cij,jc->ic", self._inverses, gaps)
        self._variances = (self._weights * gaps).sum(axis=0).clip(0) / paired.sum(axis=0).clip(1)

    def __call__(self, features: Floats, cheap: Floats) -> Floats:
        near, weighted = self._nearness(features), self._terms * self._weights
        return cheap + (self._terms_of(cheap) * (near @ weighted)).sum(axis=0)

    def deviations(self, features: Floats, cheap: Floats) -> Floats:
        near, terms = self._nearness(features), self._terms_of(cheap)
        left = (1 + _CHANGE) * (terms**2).sum(axis=0)
        for column in np.flatnonzero(self._variances).tolist():
            cross = self._covariance(near, terms, column)
            left[:, column] -= (cross @ self._inverses[column] * cross).sum(axis=1)
        return np.sqrt(self._variances * left.clip(0))

    def _terms_of(self, cheap: Floats) -> Floats:
        """An offset, a ratio, and a ratio that bends with the output's size, as a mesh's error may."""
        shares = cheap * self._per_size
        bend = (shares**2 - 1) / (shares**2 + 1)
        return np.array(
            [np.full(cheap.shape, _OFFSET), shares, _BEND * shares * bend, _BEND**2 * shares * bend**2]
        )

    def _covariance(self, near: Floats, terms: Floats, column: int) -> Floats:
        return near * (terms[..., column].T @ self._terms[..., column])

    def _nearness(self, features: Floats) -> Floats:
        return 1 + _CHANGE * np.exp(-cdist(features, self._features, "sqeuclidean") / (2 * _LENGTH**2))
