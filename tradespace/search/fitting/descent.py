"""One start, taken downhill by SciPy's trust-region solver."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares, lsq_linear

from tradespace.study.inputs.variables import Floats

from .slopes import Slopes
from .task import FitTask

#: A descent has settled once its next step would be this share of a standard error.
_SETTLED = 3e-4
#: So near to an earlier result, in standard errors, it would only find that one again.
_CAPTURED = 1.0


@dataclass(frozen=True, eq=False)
class Landing:
    task: FitTask
    point: Floats
    predicted: Floats
    slopes: Floats
    weights: Floats
    differences: Slopes

    @property
    def residuals(self) -> Floats:
        return self.weights * (self.predicted - self.task.measured)

    @property
    def cost(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def jacobian(self) -> Floats:
        return self.weights[:, None] * self.slopes

    @property
    def noise(self) -> float:
        """What the model's own noise adds to the length of the residuals."""
        return self.differences.noise * self.task.size(self.predicted, self.weights)

    @property
    def scatter(self) -> float:
        """Of a weighted residual. No step that moves the residuals much less than this can matter."""
        return max(min((self.cost / max(self.task.spare, 1)) ** 0.5, 1), self.noise)

    def captures(self, point: Floats, predicted: Floats) -> bool:
        moves = self.jacobian @ (point - self.point), self.weights * (predicted - self.predicted)
        return max(map(np.hypot.reduce, moves)) <= _CAPTURED * self.scatter


def best_step(task: FitTask, point: Floats, jacobian: Floats, residuals: Floats) -> tuple[float, np.ndarray]:
    """By how much a linear model could lower the cost within the bounds, and which of them hold it: ±1."""
    lengths = np.hypot.reduce(jacobian)
    used, size, held = lengths * task.widths > 1e-100, np.hypot.reduce(residuals), np.zeros(len(point))
    if not (size and used.any()):
        return 0.0, held
    room = (task.box - point)[:, used] * lengths[used] / size
    found = lsq_linear(jacobian[:, used] / lengths[used], -residuals / size, tuple(room), "bvls")
    held[used] = found.active_mask
    return max(1 - 2 * found.cost, 0) * size**2, held


class _Finished(Exception):
    pass


def descend(
    task: FitTask, start: Floats, predicted: Floats, weights: Floats, noise: float, known: Sequence[Landing]
) -> Landing:
    """`predicted` is what the model gives at `start`. Returns one of `known` if it comes near to it."""
    differences = Slopes(task, noise, start)
    landing = Landing(task, start, predicted, differences.at(start, predicted, weights), weights, differences)
    return carry_on(landing, known)


def carry_on(landing: Landing, known: Sequence[Landing] = ()) -> Landing:
    task, weights, differences = landing.task, landing.weights, landing.differences
    # SciPy first asks for the start, though it moves one that is on a bound a hair inside.
    tried: list[Floats] = []

    def residuals(point: Floats) -> Floats:
        nonlocal landing
        if not tried:
            tried.append(landing.predicted)
            return landing.residuals
        if np.hypot.reduce(landing.jacobian @ (point - landing.point)) < 0.1 * landing.noise:
            raise _Finished
        tried[:] = [task.at(point[None])[0], point]
        for other in known:
            if other.cost <= landing.cost and other.captures(point, tried[0]):
                landing = other
                raise _Finished
        return weights * (tried[0] - task.measured)

    def jacobian(point: Floats) -> Floats:
        nonlocal landing
        if len(tried) > 1:
            slopes = differences.at(point, tried[0], weights)
            landing = Landing(task, point.copy(), tried[0], slopes, weights, differences)
        gain, _ = best_step(task, landing.point, landing.jacobian, landing.residuals)
        if gain**0.5 <= max(_SETTLED * landing.scatter, landing.noise):
            raise _Finished
        return landing.jacobian

    limits = {"ftol": 1e-12, "xtol": None, "gtol": None, "max_nfev": 40 + 10 * len(landing.point)}
    with suppress(_Finished, np.linalg.LinAlgError):
        least_squares(residuals, landing.point, jacobian, tuple(task.box), x_scale="jac", **limits)
    return landing
