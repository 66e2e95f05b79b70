"""Sequential quadratic programming in the unit cube, as a generator of batches.

The method is SLSQP's (damped BFGS, an exact penalty, each step a non-negative least squares problem for
SciPy). `scipy.optimize.minimize` itself will not do: its iterates change with the number of BLAS threads,
which would break replay. For the same reason products here go through `einsum` and never through BLAS.
"""

from collections.abc import Generator
from typing import TypeAlias

import numpy as np
from scipy.optimize import nnls

from ..study.variables import Floats

#: Yields points. Is sent a row for each: the objective, then constraints that are met at 0 or less.
Descent: TypeAlias = Generator[Floats, Floats, Floats]

_FIRST_STEP = 0.2
_SHORTER_STEPS = np.array([0.5, 0.2, 0.05, 0.005])[:, None]
#: With more inputs than this, a gradient costs too much to take on the chance that a step is accepted.
_FEW_INPUTS = 12


def descend(x: Floats, tolerance: float, iterations: int) -> Descent:
    """Returns the last point. Lengths, `tolerance` among them, are in sides of the cube."""
    probes = _probes(x, 1e-5)
    values = yield probes
    slopes = _slopes(probes, values)
    # Unit gradients make every function a distance, whatever its scale.
    lengths = np.hypot.reduce(slopes, axis=1, initial=0)
    flat = lengths < 1e-300
    if not np.isfinite(values[0]).all() or (values[0, 1:][flat[1:]] > 0).any():
        return x
    scale = 1 / np.where(flat, 1, lengths)
    here, slopes = values[0] * scale, slopes * scale[:, None]
    root = np.eye(len(x)) * _FIRST_STEP**0.5
    # A pass/fail constraint has no multiplier to price it, so it starts as a wall.
    walls = 1e9 * flat[1:]
    penalties = np.zeros(len(walls))

    for _ in range(iterations):
        planned = _plan_step(x, here[1:], slopes, root, tolerance / 10)
        if planned is None:
            break
        target, multipliers, scaled_step = planned
        step = target - x
        if (here[1:] <= 0).all() and -(slopes[0] * step).sum() < tolerance and not _lands(x, target):
            break
        penalties = np.maximum(1.5 * multipliers, (penalties + multipliers) / 2) + walls
        to_beat = _merit(here[None], penalties)[0]
        spacing = min(max(1e-3 * np.abs(step).max(), 1e-8), 1e-5)
        probes = _probes(target, spacing) if len(x) <= _FEW_INPUTS else target[None]
        values = (yield probes) * scale
        if not _merit(values[:1], penalties)[0] < to_beat:
            probes = x + _SHORTER_STEPS * step
            merits = _merit((yield probes) * scale, penalties)
            best = merits.argmin()
            if not merits[best] < to_beat:
                break
            target, scaled_step, values = probes[best], scaled_step * _SHORTER_STEPS[best], values[:1]
        if len(values) == 1:
            probes = _probes(target, spacing)
            values = (yield probes) * scale
        earlier, slopes = slopes, _slopes(probes, values)
        change = slopes - earlier
        root = _update(root, scaled_step, change[0] + np.einsum("i,ij", multipliers, change[1:]))
        x, here = target, values[0]
    return x


def _lands(x: Floats, target: Floats) -> bool:
    return bool(((target != x) & (target % 1 == 0)).any())


def _probes(x: Floats, spacing: float) -> Floats:
    """The point, then a step along each axis towards the middle of the cube."""
    return x + np.eye(len(x) + 1, len(x), -1) * np.copysign(spacing, 0.5 - x)


def _slopes(probes: Floats, values: Floats) -> Floats:
    """One gradient a row, with 0 where the model gave no answer."""
    slopes = (values[1:] - values[0]).T / (probes[1:].diagonal() - probes[0])
    return np.where(np.isfinite(slopes), slopes, 0)


def _merit(values: Floats, penalties: Floats) -> Floats:
    return np.fmin(values[:, 0] + (np.maximum(values[:, 1:], 0) * penalties).sum(axis=1), np.inf)


def _plan_step(
    x: Floats, constraints: Floats, slopes: Floats, root: Floats, margin: float
) -> tuple[Floats, Floats, Floats] | None:
    """The least of the quadratic model, its multipliers, and the step in the coordinates of `root`.

    `root` times its transpose is the inverse Hessian. In its coordinates the problem is to find the nearest
    point of a polytope: Lawson and Hanson's least distance problem.
    """
    count, size = len(constraints), len(x)
    turned = np.einsum("ij,jk->ik", slopes, root)
    downhill, normals = -turned[0], np.concatenate([turned[1:], -root, root])
    # Feasibility is exact, so aim inside; but a constraint that sits on a range end is met exactly there.
    excess = np.concatenate([constraints + margin * (constraints != 0), -x, x - 1])
    system = np.empty((size + 1, len(excess)))
    system[:-1] = -normals.T
    corner = np.zeros(size + 1)
    corner[-1] = 1
    for _ in range(4):
        system[-1] = excess + np.einsum("ij,j", normals, downhill)
        try:
            weights, distance = nnls(system, corner)
        except (RuntimeError, ValueError):
            return None
        if distance > 1e-5:
            multipliers = weights / distance**2
            step = downhill - np.einsum("i,ij", multipliers, normals)
            target = x + np.einsum("ij,j", root, step)
            target[(multipliers[count : count + size] > 0) | (target < 1e-8)] = 0
            target[(multipliers[count + size :] > 0) | (target > 1 - 1e-8)] = 1
            return target, multipliers[:count], step
        if (constraints <= 0).all():
            break
        # The linearised constraints cannot all be met, so ask for part of the way.
        excess = np.minimum(excess, excess / 4)
    return None


def _update(root: Floats, step: Floats, gradient_change: Floats) -> Floats:
    """BFGS with Powell's damping, in product form. The Hessian is the identity in `step`'s coordinates."""
    change = np.einsum("i,ij", gradient_change, root)
    length, curvature = (step * step).sum(), (step * change).sum()
    if curvature < 0.2 * length:
        change = step + (change - step) * 0.8 * length / (length - curvature)
        curvature = 0.2 * length
    return root + np.einsum("ij,j", root, step)[:, None] * (
        step / np.sqrt(length * curvature) - change / curvature
    )
