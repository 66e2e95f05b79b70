"""Moving designs onto the equalities of outputs, which breeding alone would almost never meet."""

from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from tradespace.study.inputs.variables import Floats

from .archive import Archive, Rows
from .space.cube import Space

#: The latest results, among which a design's neighbours are sought.
_REMEMBERED = 600
#: Of a design that still misses.
_MOST_CORRECTIONS = 4
#: A band is narrow below this share of the usual distance from it.
_NARROW = 0.01


class Steering:
    """Newton's method, with slopes fitted to the nearest evaluated designs so that they cost nothing."""

    def __init__(self, space: Space, archive: Archive) -> None:
        self._space, self._archive = space, archive
        #: For each pending row that is being steered, how often it has been corrected.
        self._corrections: dict[int, int] = {}

    @property
    def _sides(self) -> Rows:
        """The lower side of each equality, and then the upper ones."""
        return np.transpose(self._archive.equalities).ravel()

    def aim(self, points: Floats) -> Floats:
        """Each point moved the least way along its real axes to where its neighbours put the equalities."""
        archive, space = self._archive, self._space
        known = archive.told_since(max(archive.told - _REMEMBERED, 0))
        sides = archive.constraints[known][:, self._sides]
        usable = np.isfinite(sides).all(axis=1)
        places, sides = archive.points[known[usable]], sides[usable]
        if len(places) < (count := 2 * space.dimensions + 4):
            return points
        near = KDTree(places).query(points, count)[1]
        anchors, there = places[near[:, 0]], sides[near[:, 0]]
        slopes = _fitted_slopes(places[near[:, 1:]] - anchors[:, None], sides[near[:, 1:]] - there[:, None])
        low_slopes, high_slopes = np.split(slopes, 2, axis=2)
        free, points = (space.levels == 0) & space.active(points), points.copy()
        # The best designs often lie on range ends, so those inputs move only if the others cannot do it.
        for movable in (free & (points % 1 != 0), free):
            low, high = np.split(there + np.einsum("kd,kde->ke", points - anchors, slopes), 2, axis=1)
            # To the middle of the band, unless it is inside already: a wide band has room for a front.
            miss = (high - low) * (np.maximum(low, high) > 0)
            normals = (high_slopes - low_slopes) * movable[..., None]
            pull = _solve(np.einsum("kde,kdf->kef", normals, normals), miss[..., None], 1e-12)[..., 0]
            points = (points - np.nan_to_num(np.einsum("kde,ke->kd", normals, pull))).clip(0, 1)
        return space.snap(points)

    def watch(self, rows: range) -> None:
        self._corrections |= dict.fromkeys(rows, 0)

    def correct(self) -> range:
        """Queue a correction of each watched design that has missed, and return the new rows."""
        archive, before = self._archive, self._archive.size
        rows: Rows = np.array([row for row in self._corrections if archive.done[row]], np.int64)
        counts = np.array([self._corrections.pop(row) for row in rows.tolist()], np.int64)
        missed = (archive.constraints[rows][:, self._sides] > 0).any(axis=1)
        if (again := missed & (counts < _MOST_CORRECTIONS)).any():
            corrected = archive.add(self.aim(archive.points[rows[again]]))
            for row, count in zip(corrected, counts[again].tolist(), strict=True):
                if row >= before:
                    self._corrections[row] = count + 1
        return range(before, archive.size)


def narrow_bands(constraints: Floats) -> set[tuple[int, int]]:
    """Pairs of neighbouring columns that bound one output so closely that they amount to an equality."""
    bands = set()
    for low, (first, second) in enumerate(pairwise(constraints.T)):
        known = np.isfinite(first + second)
        if known.sum() < 8:
            continue
        first, second = (column[known] / np.abs(np.diff(column[known])).mean() for column in (first, second))
        # The sum of two such columns is constant: less than 0 by the width of the band.
        if np.ptp(first + second) < 1e-9 and 0 < -(first + second).mean() < _NARROW * np.median(
            np.abs(first)
        ):
            bands.add((low, low + 1))
    return bands


def _fitted_slopes(moves: Floats, changes: Floats) -> Floats:
    """Weighted least squares. The error of a tangent grows as the square of the distance."""
    squares = (moves**2).sum(axis=2, keepdims=True)
    weights = 1 / (squares * (squares + 1e-4 * squares[:, -1:]))
    weighted = moves * weights
    return _solve(
        np.einsum("knd,knf->kdf", weighted, moves), np.einsum("knd,kne->kde", weighted, changes), 1e-10
    )


def _solve(matrices: Floats, sides: Floats, ridge: float) -> Floats:
    """Symmetric systems, made regular by adding a small share of their diagonals."""
    diagonals = matrices.diagonal(axis1=1, axis2=2)
    padding = np.where(diagonals > 0, ridge * diagonals, 1)[..., None] * np.eye(matrices.shape[1])
    return np.linalg.solve(matrices + padding, sides).astype(float)
