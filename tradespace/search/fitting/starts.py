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
#: They go on until so many have found the best, or until there have been `_MOST`.
_CONFIRMATIONS, _MOST = 3, 256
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
    made = len(landings)
    if task.starts or made >= _MOST:
        return made >= (task.starts or _MOST)
    best = min(landings, key=lambda each: each.cost)
    found = agreeing(best, landings)
    is_flat = bool((np.hypot.reduce(best.jacobian) * task.widths < best.scatter).any())
    means = np.array([task.measured[own].mean() for own in task.by_output])[task.outputs]
    # On a plateau, as where a peak misses all the data, every start agrees and none has found anything.
    if is_flat and best.cost >= 0.5 * np.sum((best.weights * (means - task.measured)) ** 2) > 0:
        return False
    wanted = min(FEWEST + _MORE_FOR_EACH * (made - found + is_flat), _CONTESTED)
    return made >= wanted and found >= _CONFIRMATIONS


def agreeing(best: Landing, landings: Sequence[Landing]) -> int:
    """How many of them predict the same as the best."""
    return sum(bool(np.hypot.reduce(x.residuals - best.residuals) <= best.scatter) for x in landings)
