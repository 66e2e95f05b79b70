"""Finite differences, each with a step that stands clear of the model's noise and no further."""

import numpy as np

from tradespace.study.inputs.variables import Floats

from .roughness import first_reach
from .task import FitTask

#: As a share of the width of the bounds.
_LONGEST_STEP = 0.1
#: A step is taken again if it is out by this factor, or if its effect is not this far above the noise.
_FAR_OUT, _CLEAR = 300, 10
_MOST_ROUNDS = 6


class Slopes:
    def __init__(self, task: FitTask, noise: float, point: Floats) -> None:
        """`noise` is a share of a result, and `point` is where the first slopes will be asked for."""
        self._task, self.noise = task, noise
        self.steps = self._steps_for(first_reach(task, point))
        #: Those that the last slopes were found with, each with its sign.
        self.taken = self.steps

    def _steps_for(self, reach: Floats) -> Floats:
        widths = self._task.widths
        return np.minimum(np.sqrt(self.noise * reach * np.minimum(reach, widths)), _LONGEST_STEP * widths)

    def at(self, point: Floats, predicted: Floats, weights: Floats) -> Floats:
        """A row for each measurement. A column is zero if the model fails on both sides of the point."""
        task, size = self._task, self._task.size(predicted, weights)
        slopes, self.taken = np.zeros((len(predicted), len(point))), self.steps.copy()
        due = np.arange(len(point))
        for _ in range(_MOST_ROUNDS):
            steps = np.maximum(self.steps[due], 1e4 * np.spacing(np.abs(point[due])))
            steps *= np.where(point[due] + steps > task.box[1, due], -1, 1)
            found = self._along(point, predicted, due, steps)
            if (failed := np.isnan(found).any(axis=0)).any():
                steps[failed] *= -1
                found[:, failed] = self._along(point, predicted, due[failed], steps[failed])
            worked = ~np.isnan(found).any(axis=0)
            due, steps = due[worked], steps[worked]
            slopes[:, due], self.taken[due] = found[:, worked], steps
            effects = np.hypot.reduce(weights[:, None] * slopes * self.taken) / size
            self.steps = self._steps_for(np.abs(self.taken) / np.maximum(effects, self.noise))
            growth = self.steps[due] / np.abs(steps)
            is_faint = (effects[due] < _CLEAR * self.noise) & (growth > 2)
            if not len(due := due[is_faint | (growth > _FAR_OUT) | (growth < 1 / _FAR_OUT)]):
                break
        return slopes

    def from_the_other_side(self, point: Floats, predicted: Floats, slopes: Floats) -> Floats:
        """`slopes` are the last ones. They stand where a bound or a failure is in the way."""
        found = self._along(point, predicted, np.arange(len(point)), -self.taken)
        return np.where(np.isnan(found).any(axis=0), slopes, found)

    def _along(self, point: Floats, predicted: Floats, axes: np.ndarray, steps: Floats) -> Floats:
        """NaN for a step that fails or would leave the bounds."""
        moved, (low, high) = point[axes] + steps, self._task.box[:, axes]
        points, found = np.tile(point, (len(axes), 1)), np.full((len(axes), len(predicted)), np.nan)
        points[np.arange(len(axes)), axes] = moved
        if (inside := (low <= moved) & (moved <= high)).any():
            found[inside] = self._task.at(points[inside])
        return (found - predicted).T / (moved - point[axes])
