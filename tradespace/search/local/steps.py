"""The step that is best by a quadratic model and linear constraints. The first axis is the start."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls

from tradespace.study.inputs.variables import Floats

Mask = NDArray[np.bool_]
Pairs = tuple[tuple[int, int], ...]

#: Where the constraints cannot all be met in one step, a step is asked for these parts of the way in turn.
_PARTS = (1, 1 / 2, 1 / 4, 1 / 16, 1 / 64, 0)
#: A step that ends this near an end of the box goes to it.
_AT_END = 1e-8


class Steps(NamedTuple):
    targets: Floats
    multipliers: Floats
    #: How much of the way to meeting its constraints each step goes. NaN where there is no step.
    parts: Floats


def plan_steps(
    x: Floats, box: tuple[Floats, Floats], excess: Floats, slopes: Floats, root: Floats, wanted: Mask
) -> Steps:
    """`slopes` are those of the objective and then of the constraints, which must each fall by `excess`.

    `root` times its transpose is the inverse Hessian. In its coordinates the problem is to find the nearest
    point of a polytope: Lawson and Hanson's least distance problem, which `nnls` solves.
    """
    (low, high), size, turned = box, x.shape[1], slopes @ root
    downhill, normals = -turned[:, :1], np.concatenate([turned[:, 1:], -root, root], axis=1)
    excess = np.concatenate([excess, low - x, x - high], axis=1)
    offset = (normals * downhill).sum(axis=2)
    systems = np.concatenate([-normals.swapaxes(1, 2), (excess + offset)[:, None]], axis=1)
    corner, multipliers, parts = np.eye(1, size + 1, size)[0], np.zeros(excess.shape), np.full(len(x), np.nan)
    for k in wanted.nonzero()[0].tolist():
        with suppress(ValueError, RuntimeError):  # The model gave no answer, or SciPy could not converge.
            for part in _PARTS:
                if part < 1:
                    systems[k, -1] = np.minimum(excess[k], excess[k] * part) + offset[k]
                weights, distance = nnls(systems[k], corner)
                if distance > 1e-5:
                    parts[k], multipliers[k] = part, weights / distance**2
                    break
    targets = x + (root * (downhill - multipliers[:, None] @ normals)).sum(axis=2)
    targets = np.where((multipliers[:, -2 * size : -size] > 0) | (targets < low + _AT_END), low, targets)
    targets = np.where((multipliers[:, -size:] > 0) | (targets > high - _AT_END), high, targets)
    return Steps(targets, multipliers[:, : -2 * size], parts)


def aimed_inside(constraints: Floats, margin: Floats, equalities: Pairs) -> Floats:
    """What a step must take off each constraint.

    Feasibility is exact, so it aims inside; but a constraint that sits on a range end is met exactly there.
    """
    margins = margin[:, None] * (constraints != 0)
    for low, high in equalities:
        # From afar the middle of the band, which leaves most room for the error of a linear step.
        sides = constraints[:, [low, high]]
        inside = np.minimum(np.maximum(margin, 3 * sides.max(axis=1)), -0.499 * sides.sum(axis=1))
        margins[:, low] = margins[:, high] = inside
    return constraints + margins
