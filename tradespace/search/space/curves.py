"""An equality among inputs that is not linear, met by solving it."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradespace.study.inputs.variables import Floats, Variable

from .mixtures import Mixture, Values

_ITERATIONS, _PROJECTIONS = 80, 30
_STEP = 1e-7


class Curve(Mixture):
    """`residual` must rise or fall steadily with the input. Where no value in its range makes the residual
    zero, it stands at the nearer end, and the design is then turned away like any that breaks a constraint.
    """

    size = 1

    def __init__(self, name: str, variable: Variable, residual: Callable[[Values, int], Floats]) -> None:
        self.members, self.axes = {name: variable}, {}
        self._name, self._residual = name, residual

    def decode(self, unit: Floats, others: Values) -> dict[str, NDArray[Any]]:
        """By false position, with the Illinois rule."""
        count, variable = len(unit), self.members[self._name]

        def miss(share: Floats) -> Floats:
            return self._residual({**others, self._name: variable.decode(share)}, count)

        old, new = np.zeros(count), np.ones(count)
        old_miss, new_miss = miss(old), miss(new)
        waiting = old_miss * new_miss < 0
        new = np.where(waiting | (np.abs(new_miss) < np.abs(old_miss)), new, old)
        for _ in range(_ITERATIONS):
            if not waiting.any():
                break
            with np.errstate(all="ignore"):
                trial = np.where(waiting, new - new_miss * (new - old) / (new_miss - old_miss), new)
            trial_miss = miss(trial)
            crossed = trial_miss * new_miss < 0
            old, old_miss = np.where(crossed, new, old), np.where(crossed, new_miss, old_miss / 2)
            waiting &= (np.abs(trial_miss) > 0) & (np.abs(trial - new) > 1e-15 * trial)
            new, new_miss = trial, trial_miss
        return {self._name: variable.decode(new)}

    def encode(self, values: Values, others: Values) -> Floats:
        return np.empty((len(values[self._name]), 0))


class Surface(Mixture):
    """For an equality that turns back on itself, as a sphere does. Each point goes to a nearby one on it."""

    def __init__(self, members: Mapping[str, Variable], residual: Callable[[Values, int], Floats]) -> None:
        self.members, self.axes, self._residual = members, dict(members), residual

    def decode(self, unit: Floats, others: Values) -> dict[str, NDArray[Any]]:
        return self._values(self.snap(unit, others))

    def _values(self, unit: Floats) -> dict[str, NDArray[Any]]:
        return {name: v.decode(axis) for (name, v), axis in zip(self.members.items(), unit.T, strict=True)}

    def encode(self, values: Values, others: Values) -> Floats:
        return np.column_stack([variable.encode(values[name]) for name, variable in self.members.items()])

    def snap(self, unit: Floats, others: Values) -> Floats:
        """By Newton's method along the gradient."""
        unit, rows, size = unit.copy(), np.arange(len(unit)), len(self.members)
        for _ in range(_PROJECTIONS):
            if not len(rows):
                break
            steps = np.where(unit[rows] < 0.5, _STEP, -_STEP)
            trials = unit[rows] + np.eye(size + 1, size, -1)[:, None] * steps
            fixed = {name: np.tile(values[rows], size + 1) for name, values in others.items()}
            found = self._residual(fixed | self._values(trials.reshape(-1, size)), (size + 1) * len(rows))
            found = found.reshape(size + 1, -1)
            miss, slopes = found[0][:, None], (found[1:] - found[0]).T / steps
            with np.errstate(all="ignore"):
                slopes[np.where(miss * slopes > 0, unit[rows] <= 0, unit[rows] >= 1)] = 0
                moves = np.nan_to_num(
                    -miss * slopes / (slopes**2).sum(axis=1, keepdims=True), posinf=0, neginf=0
                )
            moving = np.abs(moves).max(axis=1) > 1e-13
            rows = rows[moving]
            unit[rows] = (unit[rows] + moves[moving].clip(-0.3, 0.3)).clip(0, 1)
        return unit
