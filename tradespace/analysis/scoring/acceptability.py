"""Each alternative's share of first places over all weightings."""

import math
from functools import lru_cache

import numpy as np

from .firmness import winners
from .methods import Floats, Indices, Method

#: Acceptabilities are sampled until this is four standard errors of every one of them.
ACCURACY = 0.005
SEED = 0
#: The sample is so many shifted copies of one even sequence. Their scatter gives the standard error.
_COPIES = 16
_FIRST_SAMPLE, _FULL_SAMPLE = 2**12, 2**18
#: With so few, the full sample costs little, and makes the printed tenths of a percent right too.
_VERY_FEW = 32


def acceptability(method: Method, terms: Floats, is_brief: bool) -> Floats:
    """For rows that are not dominated. Identical ones split their share."""
    distinct, groups, counts = np.unique(terms, axis=0, return_inverse=True, return_counts=True)
    if len(distinct) == 1:
        return np.full(len(terms), 1 / len(terms))
    shares = _winning_areas(distinct) if method.additive and terms.shape[1] == 3 else np.zeros(1)
    # Round-off spoils the areas where one criterion dwarfs another by many powers of ten.
    if not math.isclose(shares.sum(), 1):
        wins = first_places(method, distinct, is_brief)
        shares = wins / wins.sum()
    return (shares / shares.sum() / counts)[groups.ravel()]


def _winning_areas(terms: Floats) -> Floats:
    """Exact for a sum of three criteria: each row wins in one polygon of the triangle of weights.

    Its corners are the normals of the faces that meet at that row on the convex hull of all rows.
    """
    from scipy.spatial import ConvexHull

    # The hull goes on without end toward worse values. Dividing brings those ends in to the unit points.
    terms = terms - terms.min(axis=0)
    sums = terms.sum(axis=1, keepdims=True)
    points = np.vstack([terms / (sums + (sums.min() or 1)), np.eye(3)])
    # Q12 has rows that are all but in one plane share a face, where Qhull would otherwise give up.
    hull = ConvexHull(points, qhull_options="Q12")
    normals = -hull.equations[:, :3] - hull.equations[:, 3:]
    corners = normals[:, :2] / np.maximum(normals.sum(axis=1, keepdims=True), 1e-12)
    # A polygon is a fan of triangles from any one of its corners, and has each side from both its ends.
    hubs = np.zeros((len(points), 2))
    hubs[hull.simplices] = corners[:, None]
    spokes, areas = corners[:, None] - hubs[hull.simplices], np.zeros(len(points))
    for turn in ([1, 2, 0], [2, 0, 1]):
        sides = corners[hull.neighbors[:, turn]] - corners[:, None]
        doubled = np.abs(spokes[..., 0] * sides[..., 1] - spokes[..., 1] * sides[..., 0])
        areas += np.bincount(hull.simplices.ravel(), doubled.ravel() / 2, len(points))
    return areas[: len(terms)]


def first_places(method: Method, terms: Floats, is_brief: bool = False) -> Indices:
    """How many weightings each row wins, of a sample that is uniform on the simplex and meets ACCURACY."""
    first = _FIRST_SAMPLE if is_brief or len(terms) > _VERY_FEW or terms.shape[1] < 3 else _FULL_SAMPLE
    wins, start, end = np.zeros((_COPIES, len(terms)), np.intp), 0, first // _COPIES
    while True:
        best = winners(method, terms, _weightings(terms.shape[1], start, end)).reshape(_COPIES, -1)
        best += len(terms) * np.arange(_COPIES)[:, None]
        wins += np.bincount(best.ravel(), minlength=wins.size).reshape(wins.shape)
        error = (wins / end).std(axis=0, ddof=1).max() / _COPIES**0.5
        if 4 * error <= ACCURACY or end * _COPIES >= _FULL_SAMPLE:
            return wins.sum(axis=0)
        start, end = end, 2 * end


@lru_cache(maxsize=8)
def _weightings(count: int, start: int, end: int) -> Floats:
    """A stretch of each copy of a Kronecker sequence, which covers a cube far more evenly than chance."""
    root = 2.0
    for _ in range(60):
        root = (1 + root) ** (1 / count)
    shifts = np.random.default_rng(SEED).random((_COPIES, 1, count - 1))
    cube = ((shifts + np.arange(start, end)[:, None] * root ** -np.arange(1.0, count)) % 1).reshape(
        -1, count - 1
    )
    # Each weight breaks its piece off what the earlier ones left.
    left = np.cumprod(cube ** (1 / np.arange(count - 1, 0, -1)), axis=1)
    return -np.diff(left, prepend=1, append=0)
