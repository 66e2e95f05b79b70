"""How far a model is from smooth, from a few designs along a short line.

What a cubic through their results leaves over is noise, whether it comes from printing few digits, from a
solver's tolerance or from chance. The idea is that of Moré and Wild, "Estimating Computational Noise" (2011).
"""

import numpy as np

from tradespace.study.inputs.variables import Floats

from .ground import Asking, Ground

#: Uneven, so that they cannot fall in step with a rounding.
_PLACES = np.array([0, 0.13, 0.31, 0.44, 0.58, 0.73, 0.89, 1])
#: The second line is for outputs that the first shows nothing of but noise, or a flat.
_LENGTHS = (2e-3, 0.1)
_EXACT, _ROUND_OFF = 1e-9, 1e-13
_DIRECTIONS = 16
_ONLY = np.zeros(1, np.int64)


def measure_noise(ground: Ground, x: Floats) -> Asking[float]:
    """As `Ground.noise` has it."""
    noise, unresolved = np.full(1, np.nan), np.ones(1, bool)
    if ground.walls:
        unresolved = np.r_[True, np.isnan(ground.walls(_ONLY, x[None, None])[0, 0])]
    for length in _LENGTHS:
        values = (yield _ONLY, _line(ground, x, length)[None])[0]
        answered = np.isfinite(values[:, 0])
        if np.count_nonzero(answered) < 6:
            break
        values, powers = np.nan_to_num(values[answered]), np.vander(_PLACES[answered], 4)
        sizes = np.abs(values).max(axis=0)
        values -= values[0]
        values[:, np.ptp(values, axis=0) <= _ROUND_OFF * sizes] = 0
        left = values - powers @ np.linalg.lstsq(powers, values, rcond=None)[0]
        share = np.hypot.reduce(left) / (len(values) - 4) ** 0.5 / np.ptp(values, axis=0)
        noise = np.where(unresolved, 2 * share * length, noise)
        if not (unresolved := unresolved & ~(share < 0.05)).any():
            break
    # A kink in a few entries of a vector is no noise.
    constraints = noise[1:][np.isfinite(noise[1:])]
    found = float(np.fmax(noise[0], np.quantile(constraints, 0.75) if len(constraints) else 0))
    return found if found > _EXACT else 0.0


def _line(ground: Ground, x: Floats, length: float) -> Floats:
    """All inputs rise together, which moves a sizing model's outputs most, unless that meets a wall.

    They rise unequally, or else a ratio of two would show nothing but its last digit.
    """
    others = np.random.default_rng(0).uniform(-1, 1, (_DIRECTIONS, len(x)))
    for origin in (x, ground.pulled_in(0, x, length * len(x) ** 0.5)):
        for direction in (np.linspace(0.8, 1.2, len(x)), *others):
            far = origin + length * direction
            direction = np.where((far < ground.low) | (far > ground.high), -direction, direction)
            line = origin + length * _PLACES[:, None] * direction
            if not ground.bars(_ONLY, line[None]).any():
                return line
    return line
