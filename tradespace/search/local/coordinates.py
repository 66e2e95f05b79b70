"""Some axes of the cube, in the lengths that a descent works in."""

import math

import numpy as np

from tradespace.search.archive import Rows
from tradespace.search.space.cube import Space
from tradespace.study.inputs.variables import Floats, Range

#: The length of a range that has no logarithm, and the least of one that has.
_PLAIN, _SHORTEST = 2.0, 1.0
#: A range that starts nearer zero is taken from an offset, since a slope along the logarithm vanishes there.
_WIDEST = math.log(200)


class Coordinates:
    """A positive input goes by its logarithm, in which the powers that size things are gentle curves."""

    def __init__(self, space: Space, axes: Rows, natural: bool) -> None:
        """Unless `natural`, they are the cube's own."""
        ranges = [variable for axis in axes if isinstance(variable := space.variables[axis], Range)]
        decades = np.array([math.log(x.high / x.low) if x.low > 0 else 0.0 for x in ranges]) * natural
        is_log = np.array([x.log for x in ranges], bool)
        self._bends = np.where(is_log, 0, np.minimum(decades, _WIDEST))
        self._bent = self._bends > 0
        lengths = np.maximum(np.where(is_log, decades, self._bends), _SHORTEST)
        self.lengths = np.where(decades > 0, lengths, _PLAIN if natural else 1)

    def of(self, unit: Floats) -> Floats:
        bent = np.log1p(unit * np.expm1(self._bends)) / self._bends
        return np.where(self._bent & (unit < 1), bent, unit) * self.lengths

    def in_cube(self, x: Floats) -> Floats:
        unit = x / self.lengths
        if not np.count_nonzero(self._bent):
            return unit
        return np.where(self._bent, np.expm1(unit * self._bends) / np.expm1(self._bends), unit)
