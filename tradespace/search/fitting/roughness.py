"""How far a model is from smooth: it may print few digits, or stop its own solver early."""

import numpy as np

from tradespace.study.inputs.variables import Floats

from .task import FitTask

#: Uneven, so that they cannot fall in step with a rounding.
_PLACES = np.array([0, 0.19, 0.47, 0.71, 1])
#: As shares of each value. A longer line is for outputs that a shorter one shows only a flat or noise of.
_LENGTHS = (1e-5, 2e-3, 0.05)
ROUND_OFF, _ROUGHEST = 1e-15, 1e-2


def roughness(task: FitTask, point: Floats, predicted: Floats) -> float:
    """The noise as a share of a result: what a parabola leaves over along a short line, at a few tests."""
    sizes = np.abs(predicted)
    open_ones = np.array([np.where(own, sizes, -1).argmax() for own in task.by_output])
    open_ones = open_ones[sizes[open_ones] > 0]
    reach = np.minimum(first_reach(task, point), task.widths) * np.linspace(0.7, 1.3, len(point))
    reach *= np.where(point > task.box.mean(axis=0), -1, 1)
    found, powers = np.zeros(len(predicted)), np.vander(_PLACES, 3)
    for length in _LENGTHS:
        if not len(open_ones):
            break
        wanted = np.isin(np.arange(len(predicted)), open_ones)
        line = task.at(point + length * _PLACES[1:, None] * reach, wanted)[:, open_ones]
        changes = np.vstack([predicted[open_ones], line]) / predicted[open_ones] - 1
        if not np.isfinite(changes).all():
            break
        left = changes - powers @ np.linalg.lstsq(powers, changes, rcond=None)[0]
        found[open_ones] = np.hypot.reduce(left) / np.sqrt(len(_PLACES) - 3)
        open_ones = open_ones[(np.diff(changes, axis=0) == 0).any(axis=0)]
    return float(np.clip(found.max(), ROUND_OFF, _ROUGHEST))


def first_reach(task: FitTask, point: Floats) -> Floats:
    """A guess at how far each coordinate must move to change the predictions by their own size."""
    return np.where(task.is_log, 1.0, np.where(point == 0, task.widths, np.abs(point)))
