"""A gradient search on the predictions, which finds the corner where several constraints meet."""

import warnings
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.optimize import minimize

from tradespace.search.space.cube import Space
from tradespace.study.inputs.variables import Floats

_STEP = 2e-5
#: A search takes at most this many steps, and one more for each input.
_STEPS = 10
#: A stepped input with at least this many values moves as if it were real.
_FINE = 12

#: Gives a row for each point: the cost, and then slacks that must stay at 0 or more.
Landscape = Callable[[Floats], Floats]


class _FinishedError(Exception):
    """Ends SLSQP, which has no limit of its own on calls."""


class _Slopes:
    """The landscape's values and slopes along the free axes, from one call for each point."""

    def __init__(self, space: Space, landscape: Landscape, start: Floats, free: np.ndarray) -> None:
        self._space, self._landscape, self._start, self._free = space, landscape, start, free
        self._calls_left = _STEPS + len(free)
        self.latest = start[free]
        self._found = self._differences()

    def __call__(self, moved: Floats) -> tuple[Floats, Floats]:
        if step := abs(moved - self.latest).max():
            if not np.isfinite(step):
                raise _FinishedError
            self.latest, self._calls_left = moved.copy(), self._calls_left - 1
            if step < _STEP or not self._calls_left:
                raise _FinishedError
            self._found = self._differences()
        return self._found

    def placed(self, moved: Floats) -> Floats:
        points = np.tile(self._start, (len(moved), 1))
        points[:, self._free] = moved
        return points

    def _differences(self) -> tuple[Floats, Floats]:
        steps = np.where(self.latest + _STEP > 1, -_STEP, _STEP)
        values = self._landscape(self.placed(np.vstack([self.latest, self.latest + np.diag(steps)])))
        return values[0], np.ascontiguousarray((values[1:] - values[0]).T / steps)


def descend(space: Space, landscape: Landscape, start: Floats, radius: float) -> Floats:
    """Where SLSQP leads from `start`, within `radius` on each axis and with the choices kept."""
    movable = ~space.choices & ((space.levels == 0) | (space.levels >= _FINE))
    free = np.flatnonzero(movable & space.active(start[None])[0])
    if not len(free):
        return start
    origin, at = start[free], _Slopes(space, landscape, start, free)
    values, slopes = at(origin)
    # SLSQP's first step and its tolerance both take slopes of about 1 for granted.
    sizes = np.linalg.norm(slopes, axis=1) + 1e-12
    limits = {
        "type": "ineq",
        "fun": lambda moved: at(moved)[0][1:] / sizes[1:],
        "jac": lambda moved: at(moved)[1][1:] / sizes[1:, None],
    }
    with warnings.catch_warnings(), suppress(_FinishedError):
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        minimize(
            lambda moved: (at(moved)[0][0] - values[0]) / sizes[0],
            origin,
            jac=lambda moved: at(moved)[1][0] / sizes[0],
            method="SLSQP",
            bounds=list(zip((origin - radius).clip(0), (origin + radius).clip(max=1), strict=True)),
            constraints=[limits] if len(values) > 1 else [],
            options={"ftol": 1e-8},
        )
    return at.placed(at.latest[None])[0]
