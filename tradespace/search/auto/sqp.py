"""Sequential quadratic programming in the unit cube, for many starts in lockstep.

The method is SLSQP's (damped BFGS, an exact penalty, each step a non-negative least squares problem for
SciPy). `scipy.optimize.minimize` itself will not do: its iterates change with the number of BLAS threads,
which would break replay. For the same reason products here go through `einsum` and never through BLAS.

The first axis of every array is the start.
"""

from collections.abc import Generator
from dataclasses import dataclass
from functools import cache
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls

from tradespace.search.archive import Rows
from tradespace.study.inputs.variables import Floats

_FIRST_STEP = 0.2
_THOROUGH_TOLERANCE = 1e-8
#: With more inputs than this, a gradient costs too much to take on the chance that a step is accepted.
_FEW_INPUTS = 12


_Asking = Generator[tuple[Rows, Floats], Floats, Any]


@dataclass
class _Descents:
    """The starts that are still going."""

    who: Rows
    x: Floats
    #: The objective and the constraints at `x`, times `scale`, and their gradients.
    here: Floats
    slopes: Floats
    scale: Floats
    #: Times its transpose, the inverse Hessian.
    root: Floats
    penalties: Floats
    #: The share of the next step that is tried.
    share: Floats
    #: How far each constraint curved beyond its tangent on a step that found no objective.
    bend: Floats

    def keep(self, going: NDArray[np.bool_]) -> None:
        for name, array in vars(self).items():
            setattr(self, name, array[going])


def descend(
    x: Floats, tolerance: Floats, rounds: Rows, equalities: tuple[tuple[int, int], ...] = ()
) -> Generator[tuple[Rows, Floats], Floats, Floats]:
    """Yields the starts that are still going, with points for each. Returns where they all ended.

    It is sent, for each point, the objective and then constraints that are met at 0 or less. Lengths,
    `tolerance` among them, are in sides of the cube. `equalities` pairs the constraints that bound a band.
    """
    ends, at = x.copy(), (yield from _begin(x))
    # In a narrow valley a gain that is minute beside the first gradient can still lead a long way.
    thorough = tolerance < _THOROUGH_TOLERANCE
    shortest, enough = np.where(thorough, 1e-5, 1e-2), np.where(thorough, 1e-6 * tolerance, tolerance)
    for done in count():
        ends[at.who] = at.x
        going = (done < rounds[at.who]) & (at.share >= shortest[at.who])
        excess = _excess(at.here[:, 1:], tolerance[at.who] / 10, equalities) + at.bend
        target, multipliers, step = _plan_steps(at.x, excess, at.slopes, at.root, going)
        gain = -np.einsum("ki,ki->k", at.slopes[:, 0], target - at.x)
        lands = ((target != at.x) & (target % 1 == 0)).any(axis=1)
        going &= (gain >= enough[at.who]) | lands | (at.here[:, 1:] > 0).any(axis=1)
        if not (left := np.count_nonzero(going)):
            break
        if left < len(going):
            at.keep(going)
            target, multipliers, step = target[going], multipliers[going], step[going]
        yield from _try_steps(at, target, multipliers, step)
    return ends


def _begin(x: Floats) -> _Asking:
    who, probes = np.arange(len(x)), _probes(x, 1e-5)
    values = yield who, probes
    slopes = np.nan_to_num((yield from _slopes(who, probes, values)))
    # Unit gradients make every function a distance, whatever its scale.
    lengths = np.hypot.reduce(slopes, axis=2, initial=0)
    flat = lengths < 1e-300
    scale = 1 / np.where(flat, 1, lengths)
    root = np.tile(np.eye(x.shape[1]) * _FIRST_STEP**0.5, (len(x), 1, 1))
    # A pass/fail constraint has no multiplier to price it, so it starts as a wall.
    penalties = 1e20 * flat[:, 1:]
    here, slopes = values[:, 0] * scale, slopes * scale[..., None]
    return _Descents(who, x.copy(), here, slopes, scale, root, penalties, np.ones(len(x)), 0 * penalties)


def _try_steps(at: _Descents, target: Floats, multipliers: Floats, step: Floats) -> _Asking:
    """Move the starts whose step is an improvement, and shorten or bend the steps of the others."""
    at.penalties = np.maximum(1.5 * multipliers, (at.penalties + multipliers) / 2)
    target -= (1 - at.share[:, None]) * (target - at.x)
    moves, few = target - at.x, target.shape[1] <= _FEW_INPUTS
    length = np.abs(moves).max(axis=1)
    probes = _probes(target, np.minimum(np.maximum(1e-3 * length, 1e-10), 1e-5)[:, None])
    values = yield at.who, probes if few else probes[:, :1]
    there = values[:, 0] * at.scale
    better = _merit(there, at.penalties) < _merit(at.here, at.penalties)
    retry = _bend_round_walls(at, there, moves)
    if np.count_nonzero(better):
        who, probes = at.who[better], probes[better]
        values = values[better] if few else (yield who, probes)
        slopes, old = (yield from _slopes(who, probes, values)), at.slopes[better]
        slopes = np.where(np.isnan(slopes), old, slopes * at.scale[better, :, None])
        change = slopes - old
        change = change[:, 0] + np.einsum("kc,kci->ki", multipliers[better], change[:, 1:])
        at.root[better] = _update(at.root[better], (step * at.share[:, None])[better], change)
        at.x[better], at.here[better], at.slopes[better] = target[better], there[better], slopes
    at.share = np.where(better, 1, np.where(retry, 0.9 * at.share, at.share / 4))


def _bend_round_walls(at: _Descents, there: Floats, moves: Floats) -> NDArray[np.bool_]:
    """Where a step broke a constraint beyond which there is no objective, aim further inside next time."""
    walled = np.isnan(there[:, :1]) & (there[:, 1:] > 0)
    if not np.count_nonzero(walled):
        at.bend[:] = 0
        return np.zeros(len(there), bool)
    curve = there[:, 1:] - at.here[:, 1:] - np.einsum("kci,ki->kc", at.slopes[:, 1:], moves)
    at.bend = np.where(walled, np.maximum(1.05 * curve / at.share[:, None], 1.5 * at.bend), 0)
    return walled.any(axis=1) & (at.bend.max(axis=1) < np.abs(moves).max(axis=1) / 4)


def _probes(x: Floats, spacing: Floats | float) -> Floats:
    """The point, then a step along each axis towards the middle of the cube."""
    return x[:, None] + _steps(x.shape[1]) * np.copysign(spacing, 0.5 - x)[:, None]


@cache
def _steps(size: int) -> Floats:
    return np.eye(size + 1, size, -1)


def _slopes(who: Rows, probes: Floats, values: Floats) -> _Asking:
    """The gradient of each function. Where the model answers on neither side of a point, it is NaN."""
    blocked = np.isnan(values[..., :1]) & ~np.isnan(values[:, :1, :1])
    if np.count_nonzero(blocked):
        probes = np.where(blocked, 2 * probes[:, :1] - probes, probes).clip(0, 1)
        values = yield who, probes
    spacing = probes[:, 1:].diagonal(axis1=1, axis2=2) - probes[:, 0]
    slopes = (values[:, 1:] - values[:, :1]).swapaxes(1, 2) / spacing[:, None]
    return np.where(np.isfinite(slopes), slopes, np.nan)


def _excess(constraints: Floats, margin: Floats, equalities: tuple[tuple[int, int], ...]) -> Floats:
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


def _merit(values: Floats, penalties: Floats) -> Floats:
    return values[:, 0] + np.einsum("kc,kc->k", np.maximum(values[:, 1:], 0), penalties)


def _plan_steps(
    x: Floats, excess: Floats, slopes: Floats, root: Floats, going: NDArray[np.bool_]
) -> tuple[Floats, Floats, Floats]:
    """The least of each quadratic model, its multipliers, and the step in the coordinates of `root`.

    `root` times its transpose is the inverse Hessian. In its coordinates the problem is to find the nearest
    point of a polytope: Lawson and Hanson's least distance problem. `going` is cleared where there is none.
    """
    size = x.shape[1]
    turned = np.einsum("kfi,kij->kfj", slopes, root)
    downhill, normals = -turned[:, 0], np.concatenate([turned[:, 1:], -root, root], axis=1)
    excess = np.concatenate([excess, -x, x - 1], axis=1)
    offset = np.einsum("kcj,kj->kc", normals, downhill)
    systems = np.concatenate([-normals.swapaxes(1, 2), (excess + offset)[:, None]], axis=1)
    corner, multipliers = _steps(size)[:, -1].copy(), np.zeros(excess.shape)
    for k in going.nonzero()[0].tolist():
        going[k] = False
        try:
            for part in (1 / 4, 1 / 16, 1 / 64, 0):
                weights, distance = nnls(systems[k], corner)
                if distance > 1e-5:
                    going[k], multipliers[k] = True, weights / distance**2
                    break
                # The linearised constraints cannot all be met, so ask for part of the way.
                systems[k, -1] = np.minimum(excess[k], excess[k] * part) + offset[k]
        except (ValueError, RuntimeError):
            pass  # The model gave no answer, or SciPy could not converge.
    step = downhill - np.einsum("kc,kcj->kj", multipliers, normals)
    target = x + np.einsum("kij,kj->ki", root, step)
    target[(multipliers[:, -2 * size : -size] > 0) | (target < 1e-8)] = 0
    target[(multipliers[:, -size:] > 0) | (target > 1 - 1e-8)] = 1
    return target, multipliers[:, : -2 * size], step


def _update(root: Floats, step: Floats, gradient_change: Floats) -> Floats:
    """BFGS with Powell's damping, in product form. The Hessian is the identity in `step`'s coordinates."""
    change = np.einsum("ki,kij->kj", gradient_change, root)
    length, curvature = np.einsum("ki,aki->ak", step, [step, change])[..., None]
    change = np.where(
        curvature < 0.2 * length, step + (change - step) * 0.8 * length / (length - curvature), change
    )
    curvature = np.maximum(curvature, 0.2 * length)
    across = step / np.sqrt(length * curvature) - change / curvature
    return root + np.einsum("kij,kj->ki", root, step)[..., None] * across[:, None]
