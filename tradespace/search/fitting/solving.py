"""A whole fit: the starts, and then the scatter of each output."""

from dataclasses import replace
from itertools import chain

import numpy as np

from tradespace.study.inputs.variables import Floats

from .descent import Landing, carry_on, descend
from .precision import Precision
from .roughness import roughness
from .solution import AS_GOOD, LEAST_FREEDOM, Solution, freedom_of, solution_at
from .starts import are_enough, starts
from .task import FitTask

_MOST_REWEIGHTINGS, _SAME_WEIGHTS = 20, 2e-3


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
    other = min((replace(each, weights=best.weights) for each in ranked), key=lambda each: each.cost)
    if other.cost < best.cost - AS_GOOD:
        best = _reweighted(other)
    return solution_at(best, before, [replace(each, weights=best.weights) for each in landings], has_ended)


def _first_weights(task: FitTask) -> Floats:
    """Until its scatter is known, an output counts by how far its measurements vary."""
    measured = (task.measured[own] for own in task.by_output)
    sizes = [x.std() if np.ptp(x) else np.abs(x).max() or 1.0 for x in measured]
    return 1 / np.where(np.isnan(task.errors), np.array(sizes)[task.outputs], task.errors)


def _estimated_weights(landing: Landing) -> Floats:
    task, weights = landing.task, landing.weights.copy()
    freedom = freedom_of(task, Precision(landing.jacobian, np.zeros_like(landing.slopes)).basis)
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
