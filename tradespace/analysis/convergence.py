"""How a search improved with each evaluation."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tradespace.study.goals.dominance import hypervolume, nondominated

from .trade_space.record import CASE, TradeSpace

CHECKPOINTS = 60
#: The hypervolume's reference point lies this share of the final front's span beyond its worst values.
MARGIN = 0.1

Curve = tuple[np.ndarray, np.ndarray]


def progress(space: TradeSpace, cases: Sequence[int]) -> list[Curve]:
    """For each case: counts of evaluations, and the best value or the hypervolume reached by each."""
    assert space.run is not None
    names, curves = list(space.objectives), []
    numbers = np.sort(np.concatenate([piece.index for piece in space.run.pieces(["status"])]))
    edges = np.searchsorted(space.run.case_numbers(numbers), np.arange(len(space.cases) + 1))
    pieces = [piece.loc[piece[CASE].isin(cases), names] for piece in space.feasible(names)]
    designs = pd.concat([piece for piece in pieces if len(piece)] or pieces).sort_index()
    for case in cases:
        own = numbers[edges[case] : edges[case + 1]]
        rows = designs.loc[own[0] : own[-1]]
        numbered, losses = np.searchsorted(own, rows.index) + 1, space.losses(rows)
        if len(names) == 1:
            counts, best = best_so_far(numbered, losses[:, 0], len(own))
            curves.append((counts, -best if space.objectives[names[0]] else best))
        else:
            curves.append(hypervolume_so_far(numbered, losses, len(own), space.losses(space.front_of(case))))
    return curves


def settled_by(curves: Sequence[Curve]) -> int:
    """The count of evaluations by which every curve was within 1 % of its final value."""
    return max(
        counts[np.argmax(np.abs(values - values[-1]) <= 0.01 * abs(values[-1]))] for counts, values in curves
    )


def best_so_far(numbered: np.ndarray, losses: np.ndarray, total: int) -> Curve:
    """The evaluations at which the least loss fell, and the last, each with that loss.

    `numbered` says which evaluation, counting from 1, gave each of the feasible designs' `losses`.
    """
    best = np.minimum.accumulate(losses)
    falls = best < np.append(np.inf, best[:-1])
    return np.append(numbered[falls], total), np.append(best[falls], best[-1])


def hypervolume_so_far(numbered: np.ndarray, losses: np.ndarray, total: int, front: np.ndarray) -> Curve:
    """Counts of evaluations, and the hypervolume of the feasible designs up to each, in % of the last."""
    low, span = front.min(axis=0), np.ptp(front, axis=0)
    if not span.all():
        span = np.where(span > 0, span, np.ptp(losses, axis=0))
        span[span == 0] = 1
    reference = (front.max(axis=0) - low) / span + MARGIN
    # Closer together at the start, where the volume grows fastest.
    counts = np.unique((np.linspace(1, total**0.5, CHECKPOINTS) ** 2).round().astype(int))
    archive, volumes = losses[:0], []
    for batch in np.split(losses, np.searchsorted(numbered, counts[:-1], side="right")):
        new = (batch - low) / span
        archive = np.vstack([archive, new[(new < reference).all(axis=1)]])
        archive = archive[nondominated(archive, keep_equal=False)]
        volumes.append(hypervolume(archive, reference, len(front)))
    return counts, 100 * np.array(volumes) / volumes[-1]
