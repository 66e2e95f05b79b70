"""One start, taken downhill by SciPy's trust-region solver."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares, lsq_linear

from tradespace.study.inputs.variables import Floats

from .slopes import Slopes
from .task import FitTask, Mask

#: A descent has settled once its next step would be this share of a standard error.
_SETTLED = 1e-3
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
        return max(min((self.cost / max(self.task.spare, 1)) ** 0.5, 1), 3 * self.noise)

    @property
    def is_idle(self) -> Mask:
        """For each value, whether it could cross its bounds and hardly move the residuals."""
        return np.hypot.reduce(self.jacobian) * self.task.widths < self.scatter

    def captures(self, point: Floats, predicted: Floats) -> bool:
        if self.is_idle.all():
            return False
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
    """SciPy sizes its first step by the start, and has absolute tolerances at the bounds.

    So it gets coordinates in which the start is 1, and in which a step of 1 changes the predictions by their
    own size.
    """
    task, weights, differences, start = landing.task, landing.weights, landing.differences, landing.point
    size = task.size(landing.predicted, weights)
    units = 1 / np.maximum(np.hypot.reduce(landing.jacobian) / size, 1 / task.widths)
    # SciPy first asks for the start, though it moves one that is on a bound a hair inside.
    tried: tuple[Floats, Floats] | None = None

    def residuals(scaled: Floats) -> Floats:
        nonlocal landing, tried
        if tried is None:
            tried = start, landing.predicted
            return landing.residuals / size
        point = (start + (scaled - 1) * units).clip(*task.box)
        if np.hypot.reduce(landing.jacobian @ (point - landing.point)) < 0.1 * landing.noise:
            raise _Finished
        tried = point, task.at(point[None])[0]
        for other in known:
            if other.cost <= landing.cost and other.captures(*tried):
                landing = other
                raise _Finished
        return weights * (tried[1] - task.measured) / size

    def jacobian(_: Floats) -> Floats:
        nonlocal landing
        if tried and tried[0] is not start:
            landing = Landing(task, *tried, differences.at(*tried, weights), weights, differences)
        gain, _ = best_step(task, landing.point, landing.jacobian, landing.residuals)
        if gain**0.5 <= max(_SETTLED * landing.scatter, landing.noise):
            raise _Finished
        return landing.jacobian * units / size

    limits = {"ftol": 1e-12, "xtol": None, "gtol": None, "max_nfev": 40 + 10 * len(start)}
    bounds = tuple(1 + (task.box - start) / units)
    with suppress(_Finished, np.linalg.LinAlgError):
        least_squares(residuals, np.ones(len(start)), jacobian, bounds, x_scale="jac", **limits)
    return landing
