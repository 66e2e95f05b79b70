"""Where descents begin, and when there have been enough of them."""

from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np
from scipy.stats import qmc

from tradespace.study.inputs.variables import Floats

from .descent import Landing
from .task import FitTask

#: Each start that ends elsewhere than the best calls for more of them, up to a point.
FEWEST, _MORE_FOR_EACH, _CONTESTED = 4, 6, 32
#: They go on until so many have found the best, but not beyond so many, or the points of so many steps.
_CONFIRMATIONS, _MOST, _EFFORT = 3, 256, 1000
#: As a share of the bounds.
_APART = 0.01
#: Each start is the best of so many points, which cost far less than a descent.
_CANDIDATES = 4
#: After so many sets of them in a row without a result, no more are tried.
_MOST_IN_VAIN = 16
#: Bounds that reach zero are also sampled over so many powers of ten.
_DECADES = 5
_LARGEST_RESIDUAL = 1e100


def starts(task: FitTask, given: Floats, weights: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Points at which the model works for every test, with its predictions. `given` is for the study's own.

    It ends early only if the model fails nearly everywhere.
    """
    sequence, failing = qmc.Sobol(len(task.start), rng=0), np.isnan(given)

    def costs(predicted: Floats) -> Floats:
        lengths = np.hypot.reduce(weights * (predicted - task.measured), axis=-1)
        return np.where(lengths < _LARGEST_RESIDUAL, lengths, np.inf)

    if np.isfinite(costs(given)):
        yield task.points(task.start), given
    in_vain = 0
    for number in count():
        points = _spread(task, sequence.random(_CANDIDATES), by_size=number % 2 == 1)
        # The tests that have just failed at every point go first, and spare the others.
        if failing.any():
            points = points[~np.isnan(task.at(points, failing)[:, failing]).any(axis=1)]
        predicted = task.at(points) if len(points) else np.where(failing, np.nan, np.inf)[None]
        failing, best = np.asarray(np.isnan(predicted).all(axis=0)), costs(predicted).argmin()
        if np.isfinite(costs(predicted[best])):
            in_vain = 0
            yield points[best], predicted[best]
        elif (in_vain := in_vain + 1) >= _MOST_IN_VAIN:
            return


def _spread(task: FitTask, unit: Floats, by_size: bool) -> Floats:
    """Evenly, or evenly in their order of magnitude: who writes 0 to 1000 may well mean 0.01."""
    low, high = task.box
    if not by_size:
        return low + unit * task.widths
    knee = np.maximum(-low, high) * 10.0**-_DECADES
    ends = np.arcsinh(task.box / knee)
    sized = (knee * np.sinh(ends[0] + unit * (ends[1] - ends[0]))).clip(low, high)
    return np.where(task.is_log, low + unit * task.widths, sized)


def are_enough(task: FitTask, landings: Sequence[Landing]) -> bool:
    made, size = len(landings), len(task.start)
    if task.starts:
        return made >= task.starts
    if made >= min(4 ** (size + 1), _MOST) or (made >= _CONTESTED and task.spent > _EFFORT * (size + 1)):
        return True
    best = min(landings, key=lambda each: each.cost)
    found = agreeing(best, landings)
    # On a plateau, as where a peak misses all the data, the starts stay apart and none has found anything.
    is_apart = any((np.abs(each.point - best.point) > _APART * task.widths).any() for each in landings)
    means = np.array([task.measured[own].mean() for own in task.by_output])[task.outputs]
    if is_apart and (best.is_idle.all() or best.cost > np.sum((best.weights * (means - task.measured)) ** 2)):
        return False
    wanted = min(FEWEST + _MORE_FOR_EACH * (made - found + (best.is_idle.any() and is_apart)), _CONTESTED)
    return bool(made >= wanted and found >= _CONFIRMATIONS)


def agreeing(best: Landing, landings: Sequence[Landing]) -> int:
    """How many of them predict the same as the best."""
    return sum(bool(np.hypot.reduce(x.residuals - best.residuals) <= best.scatter) for x in landings)
