"""A gradient search on the predictions, which finds the corner where several constraints meet."""

from collections.abc import Callable

import numpy as np

from tradespace.search.local import descent
from tradespace.search.local.ground import Ground
from tradespace.search.space.cube import Space
from tradespace.study.inputs.variables import Floats

#: A search takes at most this many steps, and one more for each input.
_STEPS = 10
_TOLERANCE = 1e-7
#: The length of a range. Predictions cost nothing, so the first step may cross most of it.
_SIDE = 0.25
#: A stepped input with at least this many values moves as if it were real.
_FINE = 12

#: Gives a row for each point: the cost, and then slacks that must stay at 0 or more.
Landscape = Callable[[Floats], Floats]


def descend(space: Space, landscape: Landscape, start: Floats, radius: float) -> Floats:
    """Where the local solver leads from `start`, within `radius` on each axis and with the choices kept."""
    movable = ~space.choices & ((space.levels == 0) | (space.levels >= _FINE))
    free = np.flatnonzero(movable & space.active(start[None])[0])
    if not len(free):
        return start

    def placed(moved: Floats) -> Floats:
        points = np.tile(start, (len(moved), 1))
        points[:, free] = moved / _SIDE
        return points

    def values(moved: Floats) -> Floats:
        found = landscape(placed(moved))
        return np.column_stack([found[:, 0], -found[:, 1:]])

    origin, reach = _SIDE * start[free], _SIDE * radius
    ground = Ground((origin - reach).clip(0), (origin + reach).clip(max=_SIDE), noise=1e-12)
    end = descent.descend(ground, values, origin, _TOLERANCE, _STEPS + len(free), hasty=True)
    return placed(end[None])[0]
