"""Telling the user where an equality has cost an input its log scale, which is found by sampling."""

from collections.abc import Callable

import numpy as np

from tradespace.study.inputs.variables import Floats

from .mixtures import Values

_SAMPLE = 1024
#: A log scale puts half of the designs below the geometric middle, and an even one over two decades 9 %.
_FEWEST_BELOW = 0.1


def lost_scales(names: list[str], dimensions: int, decode: Callable[[Floats], Values]) -> list[str]:
    """A sentence for each of these log inputs whose small values are possible, but seldom tried."""
    if not names:
        return []
    points = np.random.default_rng(0).random((_SAMPLE, dimensions))
    # Only points on the cube's faces show how far an input can go.
    usual, extreme = decode(points), decode((2 * points - 0.5).clip(0, 1))
    notes = []
    for name in names:
        least, most = float(extreme[name].min()), float(extreme[name].max())
        if most > 10 * least and np.mean(usual[name] < (least * most) ** 0.5) < _FEWEST_BELOW:
            notes.append(
                f'{name} has scale = "log", but an equality ties it to other inputs, and few designs try '
                "its small values. To keep the scale, give another input a formula in place of the equality."
            )
    return notes
