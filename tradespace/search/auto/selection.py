"""Which designs breed."""

import moocore
import numpy as np
from numpy.typing import NDArray

from tradespace.search.archive import Archive, Rows, shortfall
from tradespace.study.goals.dominance import nondominated
from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats

from .front_mesh import normalised

#: Beyond this many objectives nearly every design is on the front, so dominance no longer selects.
FEW_OBJECTIVES = 3
_RAYS = 512
#: A higher power of a short reach would underflow.
_HIGHEST_POWER = 10


def select(archive: Archive, pool: Rows, count: int, rng: np.random.Generator) -> tuple[Rows, int]:
    """The best `count` of the pool, best first, and how many of those make up its front.

    A front larger than `count` is kept whole. Ties go to the earlier in the pool.
    """
    violation = archive.shortfall[pool]
    feasible = pool[violation == 0]
    values = archive.objectives.take(feasible, axis=0)
    if values.shape[1] == 1 or not len(feasible):
        ranks, front = values[:, 0], 0
    else:
        on_front = nondominated(values, keep_equal=False)
        if values.shape[1] <= FEW_OBJECTIVES and len(whole := feasible[on_front]) >= count:
            return whole, len(whole)
        ranks = np.where(on_front, 0, 2)
        if values.shape[1] > FEW_OBJECTIVES:
            ranks[on_front] = _holds_little(values[on_front], 2 * count, rng)
        else:
            ranks += moocore.pareto_rank(values)
        front = len(ranks) - int(np.count_nonzero(ranks))
    ranked = feasible[ranks.argsort(kind="stable")]
    if len(ranked) < count:
        ranked = np.concatenate([ranked, pool[violation.argsort(kind="stable")[len(feasible) :]]])
    return ranked[: max(count, front)], front


def leading(outcome: Outcome, count: int) -> Rows:
    """The rows of at most `count` of the best designs, in their own order. It is quick on a million."""
    violation = shortfall(outcome)
    feasible = np.flatnonzero(violation == 0)
    if len(feasible) <= count:
        return np.sort(violation.argsort(kind="stable")[:count])
    values = outcome.objectives[feasible]
    # Ranks have no scale, so an objective that spans decades is served along its whole length.
    ranks = values.argsort(axis=0).argsort(axis=0).astype(np.float32).T.copy()
    weights = np.random.default_rng(0).dirichlet(np.ones(len(ranks)), min(count, 64) if len(ranks) > 1 else 1)
    weights[: len(ranks)] = (np.eye(len(ranks)) + 1e-6)[: len(weights)]
    best = []
    for direction in weights.astype(np.float32):
        scores = (ranks * direction[:, None]).max(axis=0)
        rows = scores.argpartition(count)[:count]
        best.append(rows[np.lexsort((rows, scores[rows]))])
    in_turn = np.transpose(best).ravel()
    return np.sort(feasible[in_turn[np.sort(np.unique(in_turn, return_index=True)[1])[:count]]])


def _holds_little(values: Floats, count: int, rng: np.random.Generator) -> NDArray[np.bool_]:
    """False for the best in each objective, and for the `count` that hold most of a sampled hypervolume."""
    scaled = normalised(values)
    # A design can escape dominance by a hair in one objective, and its other values must not set the scale.
    sound = nondominated(scaled + 0.02 * scaled.sum(axis=1, keepdims=True), keep_equal=False)
    scaled = scaled / np.maximum(scaled[sound].max(axis=0), 1e-3)
    volumes = sampled_volumes(scaled, _RAYS, rng)
    held = np.bincount(volumes.argmax(axis=1), volumes.max(axis=1), len(values))
    leaders, little = (-held).argsort(kind="stable")[:count], np.ones(len(values), bool)
    little[leaders[held[leaders] > 0]] = little[scaled.argmin(axis=0)] = False
    return little


def sampled_volumes(scaled: Floats, rays: int, rng: np.random.Generator) -> NDArray[np.float32]:
    """Along random rays from the reference point (rows), the hypervolume of each design (columns).

    The objectives run from 0 to about 1. The volumes are relative to the largest.
    """
    gains = (1.1 - scaled).clip(min=0).astype(np.float32)
    directions = np.abs(rng.standard_normal((rays, scaled.shape[1]), np.float32)) + 1e-9
    slowness = np.hypot.reduce(directions, axis=1, keepdims=True) / directions
    reach = np.full((rays, len(gains)), np.inf, np.float32)
    for gain, each in zip(gains.T, slowness.T, strict=True):
        np.minimum(reach, gain * each[:, None], out=reach)
    return (reach / reach.max()) ** min(scaled.shape[1], _HIGHEST_POWER)
