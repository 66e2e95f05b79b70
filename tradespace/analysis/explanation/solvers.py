"""SciPy's local solvers, set to keep one column low while others stay at or below zero.

They return no answer: the caller keeps every design that they try, and takes the best.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from tradespace.analysis.scoring.methods import Mask
from tradespace.study.inputs.variables import Floats

_ITERATIONS = 60
#: Trials in a row without progress, besides two for each input.
_PATIENCE = 25
#: What a solver is told of a failed design.
_FAILED = 1e3
_PENALTY = 30
_SIMPLEX, _SIMPLEX_CALLS_AN_INPUT = 2e-3, 70


class LocalProblem(NamedTuple):
    """In offsets from a starting design, with offsets and values both scaled to about 1."""

    values: Callable[[Floats], Floats]
    slopes: Callable[[Floats], Floats]
    goal: int
    capped: Mask
    low: Floats
    high: Floats
    #: The smallest change in a value or an offset that means anything.
    noise: float

    def finite_values(self, offset: Floats) -> Floats:
        found = self.values(offset)
        return (
            found
            if np.isfinite(found[self.goal]) and not np.isnan(found).any()
            else np.full_like(found, _FAILED)
        )

    def merit(self, offset: Floats) -> float:
        values = self.finite_values(offset)
        return values[self.goal] + _PENALTY * np.maximum(values[self.capped], 0).sum()


class _Stalled(Exception):
    pass


def rounding_noise(inputs: Floats, outputs: Floats) -> float:
    """The relative error of outputs that were printed with few digits, or 0. One row a design."""

    def digits(values: Floats) -> float:
        return next((n for n in range(3, 9) if all(float(f"{x:.{n}g}") == x for x in values)), np.inf)

    # Round inputs, as on a grid, give round outputs from an exact model too.
    if digits(inputs.ravel()) < np.inf:
        return 0
    columns = (np.unique(column[np.isfinite(column)]) for column in outputs.T)
    measured = [column for column in columns if len(column) >= 8 and (column != column.round()).any()]
    return 5 * 10.0 ** -min(map(digits, measured), default=np.inf)


def least_move(slopes: Floats, changes: Floats, low: Floats, high: Floats) -> Floats:
    """A short offset between `low` and `high` that changes each column as asked, to first order."""
    move, free = np.zeros(len(low)), np.ones(len(low), bool)
    while free.any():
        move[free] = np.linalg.lstsq(slopes[:, free], changes - slopes[:, ~free] @ move[~free], rcond=1e-6)[0]
        within = move.clip(low, high)
        if (within == move).all():
            break
        move, free = within, free & (within == move)
    return move


def follow_slopes(problem: LocalProblem) -> Floats:
    """SLSQP, for a smooth model. Returns the last offset that it tried."""
    from scipy.optimize import minimize

    last, crawls, least, idle = np.zeros(len(problem.low)), 0, np.inf, 0

    def objective(offset: Floats) -> float:
        # At a kink or in noise it would spend much on tiny or fruitless moves.
        nonlocal last, crawls, least, idle
        crawls += 0 < np.abs(offset - last).max() < 10 * problem.noise
        last = offset.copy()
        if crawls > 2 or idle > _PATIENCE + 2 * len(last):
            raise _Stalled
        merit = problem.merit(offset)
        least, idle = (merit, 0) if merit < least - max(problem.noise, 1e-8) else (least, idle + 1)
        return problem.finite_values(offset)[problem.goal]

    within = {
        "type": "ineq",
        "fun": lambda offset: -problem.finite_values(offset)[problem.capped],
        "jac": lambda offset: -problem.slopes(offset)[problem.capped],
    }
    with warnings.catch_warnings(), suppress(_Stalled):
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        minimize(
            objective,
            last,
            # Copied because SLSQP misreads a gradient that is not contiguous.
            jac=lambda offset: problem.slopes(offset)[problem.goal].copy(),
            bounds=list(zip(problem.low, problem.high, strict=True)),
            constraints=[within] if problem.capped.any() else [],
            method="SLSQP",
            options={"maxiter": _ITERATIONS, "ftol": problem.noise / 2},
        )
    return last


def feel_around(problem: LocalProblem) -> None:
    """Nelder-Mead, for the kinks that stop SLSQP, such as the worst of several load cases."""
    from scipy.optimize import minimize

    def merit(offset: Floats) -> float:
        inside = np.clip(offset, problem.low, problem.high)
        return problem.merit(inside) + np.abs(offset - inside).sum()

    count = len(problem.low)
    steps = np.where(problem.high >= _SIMPLEX, _SIMPLEX, -_SIMPLEX)
    options = {
        "initial_simplex": np.vstack([np.zeros(count), np.diag(steps)]),
        "maxfev": _SIMPLEX_CALLS_AN_INPUT * count,
        "xatol": 1e-7,
        "fatol": 1e-7,
    }
    minimize(merit, np.zeros(count), method="Nelder-Mead", options=options)
