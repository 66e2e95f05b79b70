"""What a fit comes to: its values, their errors, and the signs that those may not hold."""

from dataclasses import dataclass

import numpy as np

from tradespace.study.inputs.variables import Floats

from .descent import Landing, best_step
from .precision import Precision
from .starts import agreeing
from .task import FitTask, Mask

#: With fewer degrees of freedom than this, an output's scatter is unknown.
LEAST_FREEDOM = 0.5
#: Other values are a rival if their chi-square is within this, and they lie so many standard errors away.
AS_GOOD, _APART = 4.0, 5.0
#: A value is at a bound if it is within this share of a standard error.
_TOUCHING = 0.01
#: A fit has not converged if a further step would move it by this many standard errors.
_SHORT = 0.5
_SHORTEST_PROBE = 0.25


@dataclass(frozen=True, eq=False)
class Solution:
    values: Floats
    #: Infinite for a value that the data does not fix. Each has its degrees of freedom, for an interval.
    errors: Floats
    freedom: Floats
    #: These two are as `Precision` has them.
    covariance: Floats
    linked: Mask
    #: -1 or 1 for a value at its lower or upper bound.
    held: Floats
    #: By measurement: the predictions at the start and at the result, and the error that it counts by.
    before: Floats
    predicted: Floats
    scatter: Floats
    basis: Floats
    #: The model's own noise, as a share of a result.
    noise: float
    has_converged: bool
    #: False where the model failed so often that there were fewer starts than were wanted.
    had_its_starts: bool
    starts: int
    agreeing: int
    #: Other values that fit about as well. Empty if none were found.
    rival: Floats
    #: How far the model is from linear within the errors. See `_bend`.
    bend: float


def freedom_of(task: FitTask, basis: Floats) -> Floats:
    """By output: its measurements, less the share of the unknowns that they have gone into."""
    return np.array([own.sum() - (basis[own] ** 2).sum() for own in task.by_output])


def _errors(task: FitTask, precision: Precision, spare: Floats) -> tuple[Floats, Floats]:
    """With their degrees of freedom, by Welch and Satterthwaite's rule for a sum of estimated variances."""
    shares = np.array([(precision.influence[:, own] ** 2).sum(axis=1) for own in task.by_output])
    is_estimated = np.array([np.isnan(task.errors[own]).any() for own in task.by_output])
    variances = shares.sum(axis=0)
    freedom = 1 / (is_estimated / np.maximum(spare, LEAST_FREEDOM) @ (shares / variances) ** 2)
    return np.where(precision.linked.diagonal(), np.inf, variances**0.5), np.nan_to_num(freedom, nan=np.inf)


def _bend(best: Landing, precision: Precision, weights: Floats) -> float:
    """Two standard errors along the valley of the fit, by how many errors the slopes miss the model."""
    task, found = best.task, 0.0
    for step in (2 * precision.valley, -2 * precision.valley):
        # It stops short of a bound, where a model may well be singular.
        room = np.where(step > 0, task.box[1], task.box[0]) - best.point
        if (share := min(np.nanmin(0.9 * room / step), 1)) > _SHORTEST_PROBE:
            moves = weights * (task.at((best.point + share * step)[None])[0] - best.predicted)
            miss = np.hypot.reduce(moves - precision.jacobian @ (share * step))
            found = max(found, miss / share**2) if miss > 5 * best.noise else found
    return float(found)


def solution_at(best: Landing, before: Floats, landings: list[Landing], has_ended: bool) -> Solution:
    task, values = best.task, best.task.values(best.point)
    opposite = best.differences.from_the_other_side(best.point, best.predicted, best.slopes)
    slopes, doubt = ((best.slopes + sign * opposite) / 2 for sign in (1, -1))
    per_point = np.where(task.is_log, values, 1)
    shape = Precision(best.weights[:, None] * slopes, best.weights[:, None] * doubt)
    spare = freedom_of(task, shape.basis)
    is_unknown = np.isnan(task.errors) & (spare < LEAST_FREEDOM)[task.outputs]
    # An output whose scatter is unknown says nothing of the errors.
    known = np.where(is_unknown, 0, best.weights)[:, None]
    precision = Precision(known * slopes, known * doubt)
    errors, freedom = _errors(task, precision, spare)
    gain, held = best_step(task, best.point, shape.seen, best.residuals)
    gaps = np.abs(task.box - best.point).min(axis=0) * np.hypot.reduce(shape.jacobian)
    others = (x.point for x in landings if x.cost < best.cost + AS_GOOD)
    rivals = (task.values(x) for x in others if (np.abs(x - best.point) > _APART * errors).any())
    return Solution(
        values=values,
        errors=errors * per_point,
        freedom=freedom,
        covariance=precision.covariance(task.widths) * np.outer(per_point, per_point),
        linked=shape.linked,
        held=np.where(gaps < _TOUCHING, held, 0),
        before=before,
        predicted=best.predicted,
        scatter=np.where(is_unknown, np.nan, 1 / best.weights),
        basis=shape.basis,
        noise=best.differences.noise,
        has_converged=bool(gain**0.5 <= max(_SHORT, 3 * best.noise)),
        had_its_starts=has_ended,
        starts=len(landings),
        agreeing=max(agreeing(best, landings), agreeing(min(landings, key=lambda x: x.cost), landings)),
        rival=next(rivals, np.empty(0)),
        bend=_bend(best, precision, known[:, 0]) if np.isfinite(errors).all() else 0.0,
    )
