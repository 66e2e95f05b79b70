"""What a descent knows of its problem without the model, and how it takes slopes there."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np

from tradespace.search.archive import Rows
from tradespace.study.inputs.variables import Floats

from .steps import Mask, Pairs, aimed_inside, plan_steps

_Result = TypeVar("_Result")
#: Yields some starts with points for each. For each point it is sent the objective, and then the constraints.
Asking = Generator[tuple[Rows, Floats], Floats, _Result]

#: The spacing of differences on an exact model, and the most that noise can call for.
SPACING, WIDEST_SPACING = 1e-5, 0.2
_PULLS, _NARROWINGS = 20, 6


@dataclass(frozen=True)
class Ground:
    """A length of 1 is a large change of an input. Constraints are met at 0 or less."""

    low: Floats
    high: Floats
    #: The pairs of constraints that bound a band.
    equalities: Pairs = ()
    #: The constraints that need no model, with NaN for the rest. The model sees no design beyond them.
    walls: Callable[[Rows, Floats], Floats] | None = None
    #: The error of an output, as a share of what it gains when every input grows by 1.
    noise: float = 0.0
    #: Whether slopes are taken on both sides, which costs twice as much and bears far more noise.
    central: bool = False
    #: How widely the objective is known to vary, beyond what its first gradient shows.
    span: float = 0.0

    def spacing(self, wanted: Floats | float = SPACING) -> Floats:
        """Wide enough for one input's effect to stand out of the noise."""
        needed = (2 * self.noise * len(self.low)) ** (1 / 3 if self.central else 1 / 2)
        return np.maximum(wanted, min(needed, WIDEST_SPACING))

    @property
    def blur(self) -> float:
        """The noise as a distance."""
        return 2 * self.noise * len(self.low) ** 0.5

    def is_banded(self, constraints: int) -> Mask:
        return np.isin(np.arange(constraints), self.equalities)

    def bars(self, who: Rows, points: Floats) -> Mask:
        """For some starts' points, whether each is beyond a wall."""
        if not self.walls:
            return np.zeros(points.shape[:2], bool)
        return np.asarray((self.walls(who, points) > 0).any(axis=2))

    def probes(self, who: Rows, x: Floats, spacing: Floats) -> Floats:
        """For each point: itself, or one just inside the walls that hem it in, and a step along each axis."""
        spacings = np.broadcast_to(spacing, (len(x), 1))
        probes, rows = self._stencil(x, spacings), np.arange(len(x))
        for turn in range(_NARROWINGS) if self.walls else ():
            if (barred := self.bars(who[rows], probes[rows])).any():
                probes[rows] = self._turned(probes[rows], barred)
                barred = self.bars(who[rows], probes[rows])
            for k in (rows := rows[barred.any(axis=1)]).tolist():
                # Only a narrow band takes more than one turn.
                narrower = spacings[k] / 10**turn
                probes[k] = self._stencil(self.pulled_in(who[k], x[k], 1.5 * narrower[0])[None], narrower)[0]
            if not len(rows):
                break
        return probes

    def slopes(self, who: Rows, probes: Floats, values: Floats) -> Asking[Floats]:
        """The gradient of each function. Where the model answers on neither side of a point, it is NaN."""
        slopes, failed = _differences(probes, values), np.isnan(values[..., 0]) & ~np.isnan(values[:, :1, 0])
        if not (self.central or np.count_nonzero(failed)):
            return slopes
        others = self._turned(probes, failed | self.central)
        second = _differences(others, (yield who, others))
        # The slope of the parabola through the three, where there are three.
        near, far = _spacings(probes), _spacings(others)
        both = (far * slopes - near * second) / (far - near)
        return np.where(np.isfinite(both), both, np.where(np.isnan(second), slopes, second))

    def pulled_in(self, start: int, point: Floats, depth: float) -> Floats:
        """The nearest point that is about this far inside every wall, by Newton's method."""
        root, everyone = np.eye(len(point))[None], np.ones(1, bool)
        if not self.walls:
            return point
        for _ in range(_PULLS):
            probes = self._stencil(point[None], 1e-7)
            values = self.walls(np.array([start]), probes)
            slopes = np.nan_to_num(_differences(probes, values))
            lengths = np.hypot.reduce(slopes, axis=2)
            distances = np.where(lengths > 0, values[:, 0] / lengths, -1e3)
            if not (aimed_inside(distances, np.array([0.8 * depth]), self.equalities) > 0).any():
                break
            normals = np.concatenate([0 * root[:, :1], np.nan_to_num(slopes / lengths[..., None])], axis=1)
            excess = aimed_inside(distances + 1e-300, np.array([depth]), self.equalities)
            steps = plan_steps(point[None], (self.low, self.high), excess, normals, root, everyone)
            if not steps.parts[0] > 0:
                break
            point = steps.targets[0]
        return point

    def _stencil(self, x: Floats, spacing: Floats | float) -> Floats:
        """Each step goes to the side that has more room."""
        steps = np.copysign(spacing, self.high + self.low - 2 * x)
        return (x[:, None] + _along_axes(x.shape[1]) * steps[:, None]).clip(self.low, self.high)

    def _turned(self, probes: Floats, blocked: Mask) -> Floats:
        """With the blocked steps taken the other way or, at an end of the box, half as far."""
        steps = probes - probes[:, :1]
        mirrored = probes[:, :1] - steps
        fits = ((self.low <= mirrored) & (mirrored <= self.high)).all(axis=2, keepdims=True)
        return np.where(blocked[..., None], np.where(fits, mirrored, probes[:, :1] + steps / 2), probes)


@cache
def _along_axes(size: int) -> Floats:
    return np.eye(size + 1, size, -1)


def _spacings(probes: Floats) -> Floats:
    return (probes[:, 1:].diagonal(axis1=1, axis2=2) - probes[:, 0])[:, None]


def _differences(probes: Floats, values: Floats) -> Floats:
    slopes = (values[:, 1:] - values[:, :1]).swapaxes(1, 2) / _spacings(probes)
    return np.where(np.isfinite(slopes), slopes, np.nan)
