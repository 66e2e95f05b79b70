"""A whole fit: the starts, the scatter of each output, and the errors of the values."""

from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from tradespace.study.inputs.variables import Floats

from .descent import Landing, best_step, carry_on, descend
from .precision import Precision
from .roughness import roughness
from .starts import agreeing, are_enough, starts
from .task import FitTask, Mask

_MOST_REWEIGHTINGS, _SAME_WEIGHTS = 20, 2e-3
#: With fewer degrees of freedom than this, an output's scatter is unknown.
LEAST_FREEDOM = 0.5
#: Other values are a rival if their chi-square is within this, and they lie so many standard errors away.
_AS_GOOD, _APART = 4.0, 5.0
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


@np.errstate(all="ignore")
def solve(task: FitTask) -> Solution | None:
    """None if the model fails at some test wherever it is tried."""
    weights, before = _first_weights(task), task.at(task.points(task.start[None]))[0]
    begun = starts(task, before, weights)
    if not (first := next(begun, None)):
        return None
    noise, landings = roughness(task, *first), list[Landing]()
    for point, predicted in chain([first], begun):
        landings.append(descend(task, point, predicted, weights, noise, list(dict.fromkeys(landings))))
        if has_ended := are_enough(task, landings):
            break
    ranked = sorted(dict.fromkeys(landings), key=lambda each: each.cost)
    best = _reweighted(ranked[0])
    # With the weights that the residuals call for, another start may have done better.
    if (other := min((replace(x, weights=best.weights) for x in ranked), key=lambda x: x.cost)).cost < (
        best.cost - _AS_GOOD
    ):
        best = _reweighted(other)
    return _solution(best, before, [replace(each, weights=best.weights) for each in landings], has_ended)


def _first_weights(task: FitTask) -> Floats:
    """Until its scatter is known, an output counts by how far its measurements vary."""
    sizes = [task.measured[own].std() or np.abs(task.measured[own]).max() or 1.0 for own in task.by_output]
    return 1 / np.where(np.isnan(task.errors), np.array(sizes)[task.outputs], task.errors)


def _freedom(task: FitTask, basis: Floats) -> Floats:
    """By output: its measurements, less the share of the unknowns that they have gone into."""
    return np.array([own.sum() - (basis[own] ** 2).sum() for own in task.by_output])


def _estimated_weights(landing: Landing) -> Floats:
    task, weights = landing.task, landing.weights.copy()
    freedom = _freedom(task, Precision(landing.jacobian, np.zeros_like(landing.slopes)).basis)
    for own, spare in zip(task.by_output, freedom, strict=True):
        if spare >= LEAST_FREEDOM and np.isnan(task.errors[own]).all():
            scatter = np.hypot.reduce((landing.predicted - task.measured)[own]) / spare**0.5
            floor = max(landing.differences.noise, 1e-12) * np.abs(task.measured[own]).mean()
            weights[own] = 1 / max(scatter, floor) if scatter or floor else weights[own]
    return weights


def _reweighted(landing: Landing) -> Landing:
    """It also takes a descent on that ran out of steps."""
    for _ in range(_MOST_REWEIGHTINGS):
        before = replace(landing, weights=_estimated_weights(landing))
        landing = carry_on(before)
        change = _estimated_weights(landing) / landing.weights
        if np.abs(change - 1).max() < _SAME_WEIGHTS and before.cost - landing.cost < _SAME_WEIGHTS:
            break
    return replace(landing, weights=_estimated_weights(landing))


def _bend(best: Landing, precision: Precision) -> float:
    """Two standard errors along the valley of the fit, by how many errors the slopes miss the model."""
    task, found = best.task, 0.0
    for step in (2 * precision.valley, -2 * precision.valley):
        # It stops short of a bound, where a model may well be singular.
        room = np.where(step > 0, task.box[1], task.box[0]) - best.point
        if (share := min(np.nanmin(0.9 * room / step), 1)) > _SHORTEST_PROBE:
            moves = np.where(precision.jacobian.any(axis=1), best.weights, 0) * (
                task.at((best.point + share * step)[None])[0] - best.predicted
            )
            miss = np.hypot.reduce(moves - precision.jacobian @ (share * step))
            found = max(found, miss / share**2) if miss > 5 * best.noise else found
    return float(found)


def _solution(best: Landing, before: Floats, landings: list[Landing], has_ended: bool) -> Solution:
    task, values = best.task, best.task.values(best.point)
    opposite = best.differences.from_the_other_side(best.point, best.predicted, best.slopes)
    slopes, doubt = ((best.slopes + sign * opposite) / 2 for sign in (1, -1))
    per_point = np.where(task.is_log, values, 1)
    shape = Precision(best.weights[:, None] * slopes, best.weights[:, None] * doubt)
    spare = _freedom(task, shape.basis)
    is_estimated = np.isnan(task.errors)
    is_unknown = is_estimated & (spare < LEAST_FREEDOM)[task.outputs]
    known = np.where(is_unknown, 0, best.weights)[:, None]
    precision = Precision(known * slopes, known * doubt)
    shares = np.array([(precision.influence[:, own] ** 2).sum(axis=1) for own in task.by_output])
    errors = np.where(precision.linked.diagonal(), np.inf, shares.sum(axis=0) ** 0.5)
    # Welch and Satterthwaite's rule, for a variance that rests on several estimated scatters.
    vagueness = [
        is_estimated[own].any() / max(x, LEAST_FREEDOM) for own, x in zip(task.by_output, spare, strict=True)
    ]
    gain, held = best_step(task, best.point, shape.seen, best.residuals)
    gaps = np.abs(task.box - best.point).min(axis=0) * np.hypot.reduce(shape.jacobian)
    others = (x.point for x in landings if x.cost < best.cost + _AS_GOOD)
    rivals = (task.values(x) for x in others if (np.abs(x - best.point) > _APART * errors).any())
    return Solution(
        values=values,
        errors=errors * per_point,
        freedom=np.nan_to_num(1 / (vagueness @ (shares / shares.sum(axis=0)) ** 2), nan=np.inf),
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
        bend=_bend(best, precision) if np.isfinite(errors).all() else 0.0,
    )
