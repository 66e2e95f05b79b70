"""What a fit is asked, and the coordinates that it works in."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tradespace.study.inputs.variables import Floats, Range

Mask = NDArray[np.bool_]
#: Takes a row of values for each trial, and gives a row of predictions, with NaN where the model has none.
#: With a mask, only the tests behind those measurements are evaluated.
Predict = Callable[[Floats, Mask | None], Floats]


@dataclass(eq=False)
class FitTask:
    """A point has the values themselves, or their logarithms, so that wide bounds cost no precision."""

    bounds: Sequence[Range]
    start: Floats
    #: These three have an entry for each measurement. An error that nobody has stated is NaN.
    measured: Floats
    errors: Floats
    #: Which output each is of, counted from 0.
    outputs: NDArray[np.int64]
    predict: Predict
    #: None leaves their number to the fit.
    starts: int | None = None
    #: How many points have been evaluated.
    spent: int = 0

    @cached_property
    def is_log(self) -> Mask:
        return np.array([each.log for each in self.bounds])

    @cached_property
    def ends(self) -> Floats:
        """The lower and the upper bounds, as values."""
        return np.array([each.extremes for each in self.bounds], float).T

    @cached_property
    def box(self) -> Floats:
        """The same, as points."""
        return self.points(self.ends)

    @cached_property
    def widths(self) -> Floats:
        return self.box[1] - self.box[0]

    @cached_property
    def by_output(self) -> list[Mask]:
        return [self.outputs == number for number in range(self.outputs.max() + 1)]

    @property
    def spare(self) -> int:
        """How many more measurements there are than unknowns."""
        return len(self.measured) - len(self.bounds)

    def points(self, values: Floats) -> Floats:
        return np.log(values, out=values.copy(), where=self.is_log)

    def values(self, points: Floats) -> Floats:
        return np.exp(points, out=points.copy(), where=self.is_log).clip(*self.ends)

    def at(self, points: Floats, only: Mask | None = None) -> Floats:
        self.spent += len(points)
        return self.predict(self.values(points), only)

    def size(self, predicted: Floats, weights: Floats) -> float:
        """Of the weighted predictions, or of the measurements where those are larger."""
        return float(np.hypot.reduce(weights * np.maximum(np.abs(predicted), np.abs(self.measured)))) or 1.0
