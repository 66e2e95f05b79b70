"""Several objectives seen as the one sum that picks the winner."""

import numpy as np

from tradespace.study.inputs.variables import Floats

from .forecast import Forecast, Prediction
from .history import History, usable

#: A gain of this share of what the front spans is not worth an evaluation.
_SLIGHT = 1e-4


class WeightedSum:
    """Stands in for a forecast. Each objective keeps its own fit, on the scale that suits it."""

    def __init__(self, forecast: Forecast, weights: Floats) -> None:
        self._forecast, self._weights = forecast, weights[:, None]
        self.features, self.has_objectives = forecast.features, forecast.has_objectives
        self.ranges = forecast.ranges @ self._weights

    def __call__(self, points: Floats) -> Prediction:
        each = self._forecast(points)
        deviations = np.hypot.reduce(each.deviations * self._weights.T, axis=1, keepdims=True)
        return each._replace(objectives=each.objectives @ self._weights, deviations=deviations)

    def smooth(self, points: Floats, caution: float) -> tuple[Floats, Floats]:
        objectives, slacks = self._forecast.smooth(points, caution)
        return objectives @ self._weights, slacks

    def slight_gain(self, history: History) -> float:
        order, size = history.best_first()
        front = history.objectives[order[:size]]
        front = front[np.all([usable(column) for column in front.T], axis=0)]
        return _SLIGHT * (np.ptp(front, axis=0) @ self._weights).item() if len(front) else 0.0

    def denoised(self, history: History) -> Floats:
        return self._forecast.denoised(history) @ self._weights
