"""Gaussian process regression: a Matérn 5/2 kernel with a length for each input, a trend and noise."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from tradespace.study.inputs.variables import Floats

_ROOT_5 = 5**0.5
#: Priors on the logarithms of the kernel's parameters. The lengths scatter about a common one.
_COMMON_SPREAD, _OWN_SPREAD, _VARIANCE_SPREAD = 1.0, 1.7, 5.0
_USUAL_SQUARES, _USUAL_NOISE = {False: -7.0, True: -2.0}, {False: -14.0, True: -6.0}
_STEPS = 25
#: A rough function passes for noise at first. So noise that nobody declared takes this many rows for each
#: length, and this much more log evidence.
_ROWS_FOR_NOISE, _DOUBT_OF_NOISE = 10, 5.0
_LENGTH_LIMITS = (-3.7, 6.0)
_VARIANCE_LIMITS = [(-8.0, 10.0), (-12.0, 10.0), (-23.0, 3.0)]


class Kernel(NamedTuple):
    """The variances are multiples of the Matérn part's, which is worked out from the data."""

    lengths: Floats
    #: The variances of a plane's coefficients, of those of each input's square, and of the noise.
    plane: float
    squares: float
    noise: float


def matern(distances: Floats) -> Floats:
    """The Matérn 5/2 correlation, at distances in lengths."""
    reach = _ROOT_5 * distances
    return ((reach / 3 + 1) * reach + 1) * np.exp(-reach)


def _trend_terms(features: Floats) -> Floats:
    """A constant, the features, and squares of them that average 0 over a unit range."""
    return np.concatenate([np.ones((len(features), 1)), features, 2 * features * features - 1 / 6], axis=1)


def _inverse_root(covariance: Floats, noise: float) -> Floats:
    """The inverse of the Cholesky factor. Noise is added for as long as rounding defeats the factoring."""
    identity = np.eye(len(covariance))
    noise += 1e-14 * covariance.trace()
    while True:
        factor, failed = lapack.dpotrf(covariance + noise * identity, lower=True)
        if not failed or not np.isfinite(noise):
            return lapack.dtrtri(factor, lower=True)[0]
        noise *= 10


class GaussianProcess:
    """The posterior for one output, given its kernel."""

    def __init__(self, features: Floats, values: Floats, kernel: Kernel) -> None:
        self.kernel, width = kernel, features.shape[1]
        self._term_sizes = np.sqrt([kernel.plane] * (width + 1) + [kernel.squares] * width)
        self._rows, self._terms = features / kernel.lengths, self._weighted_terms(features)
        self._centre = values.mean()
        self._root = _inverse_root(self._covariance(features, self._terms), kernel.noise)
        whitened = self._root @ (values - self._centre)
        self._weights = whitened @ self._root
        #: The variance of the Matérn part.
        self.variance = max(float(whitened @ whitened) / len(values), 1e-28)
        #: The standard deviation of one result about the mean.
        self.noise = float(self.variance * kernel.noise) ** 0.5

    def mean(self, features: Floats) -> Floats:
        return self._centre + self._covariance(features, self._weighted_terms(features)) @ self._weights

    def predict(self, features: Floats) -> tuple[Floats, Floats]:
        """The mean and its standard deviation, without the noise."""
        terms = self._weighted_terms(features)
        covariance = self._covariance(features, terms)
        explained = covariance @ self._root.T
        left = 1 + np.einsum("ij,ij->i", terms, terms) - np.einsum("ij,ij->i", explained, explained)
        return self._centre + covariance @ self._weights, np.sqrt(self.variance * np.maximum(left, 1e-14))

    def _weighted_terms(self, features: Floats) -> Floats:
        return _trend_terms(features) * self._term_sizes

    def _covariance(self, features: Floats, terms: Floats) -> Floats:
        return matern(cdist(features / self.kernel.lengths, self._rows)) + terms @ self._terms.T


class Evidence:
    """How well kernels explain some results. Parameters are logarithms: the lengths, then three variances."""

    def __init__(
        self, features: Floats, values: Floats, groups: NDArray[np.int64], noisy: bool, curved: bool = True
    ) -> None:
        """`groups` numbers the length that each column of `features` takes. `curved` expects a bowl."""
        self._features, self._groups = features, groups
        self._values = (values - values.mean()) / (values.std() or 1)
        self._trends = [terms @ terms.T for terms in np.hsplit(_trend_terms(features), [len(groups) + 1])]
        self._count = int(groups.max()) + 1
        self.usual = np.array(
            [np.log(1.1 * self._count**0.5)] * self._count + [0, _USUAL_SQUARES[curved], _USUAL_NOISE[noisy]]
        )
        covariance = np.diag([_OWN_SPREAD**2] * self._count + [_VARIANCE_SPREAD**2] * 3)
        covariance[: self._count, : self._count] += _COMMON_SPREAD**2
        self._precision = np.linalg.inv(covariance)

    def kernel(self, parameters: Floats) -> Kernel:
        return Kernel(np.exp(parameters[self._groups]), *np.exp(parameters[-3:]))

    def misfit(self, parameters: Floats) -> tuple[float, Floats]:
        """The negative log marginal likelihood, less a constant, and its gradient."""
        kernel, rows = self.kernel(parameters), len(self._values)
        scaled = self._features / kernel.lengths
        reach = _ROOT_5 * cdist(scaled, scaled)
        decay = np.exp(-reach)
        trends = [kernel.plane * self._trends[0], kernel.squares * self._trends[1]]
        root = _inverse_root((1 + reach * (1 + reach / 3)) * decay + trends[0] + trends[1], kernel.noise)
        precision = root.T @ root
        weights = precision @ self._values
        variance = max(float(((root @ self._values) ** 2).mean()), 1e-14)

        # The derivative by any parameter is half the sum of `pull` times the covariance's own derivative.
        pull = precision - np.outer(weights, weights / variance)
        paired = pull * (1 + reach) * decay * (5 / 3)
        by_column = paired.sum(axis=0) @ scaled**2 - np.einsum("ij,ij->j", scaled, paired @ scaled)
        by_variance = [np.vdot(pull, trends[0]), np.vdot(pull, trends[1]), kernel.noise * pull.trace()]
        gradient = np.concatenate([np.bincount(self._groups, by_column), np.array(by_variance) / 2])
        return rows / 2 * np.log(variance) - np.log(root.diagonal()).sum(), gradient.astype(float)

    def best(self, earlier: Floats | None = None, thorough: bool = False) -> Floats:
        """The most probable parameters, sought from the most promising start or, if `thorough`, from each."""
        # The evidence hardly changes with a small noise, so a search that starts with none never finds any.
        starts = [np.append(self.usual[:-1], noise) for noise in _USUAL_NOISE.values()]
        starts += [] if earlier is None else [earlier]
        starts = starts if thorough else [min(starts, key=self._promise)]
        limits = [_LENGTH_LIMITS] * self._count + _VARIANCE_LIMITS
        options = {"maxfun": _STEPS * (2 if thorough else 1), "ftol": 1e-4}
        found = [
            minimize(self._cost, x, jac=True, method="L-BFGS-B", bounds=limits, options=options)
            for x in starts
        ]
        return min(found, key=lambda result: result.fun).x

    def _promise(self, start: Floats) -> float:
        doubt = _DOUBT_OF_NOISE if len(self._values) >= _ROWS_FOR_NOISE * self._count else np.inf
        return self._cost(start)[0] + (doubt if start[-1] == _USUAL_NOISE[True] > self.usual[-1] else 0)

    def _cost(self, parameters: Floats) -> tuple[float, Floats]:
        misfit, gradient = self.misfit(parameters)
        offset = parameters - self.usual
        pull = self._precision @ offset
        return misfit + offset @ pull / 2, gradient + pull
