"""A front as a mesh, which shows where it has room for more designs."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.spatial import ConvexHull, KDTree, QhullError

from tradespace.search.archive import Rows
from tradespace.study.inputs.variables import Floats

#: The share of meshes that take an objective by its logarithm, where it spans decades.
_LOGARITHMIC = 0.2


class _Tuning(NamedTuple):
    #: The least curvature of the bowl. The most is 30 times that.
    bowl: float
    #: A power of room above 1, so that large cells are split first and the front fills evenly.
    evenness: float
    #: The share of its room that a cell keeps where it spans two branches, and may extend them.
    spanning: float


_CURVE, _SURFACE = _Tuning(0.25, 1.3, 0.3), _Tuning(0.04, 2.4, 0.02)


class Cells:
    """Segments for two objectives, triangles for three, and pairs of neighbours for more.

    A design can be non-dominated and still lag behind its neighbours, and filling in between such designs
    only copies the lag. So cells join just the designs that a bowl pressed against the front would touch.
    The bowl's curvature is drawn afresh each time: a shallow one is strict, and a deep one enters hollows.
    """

    def __init__(self, rows: Rows, values: Floats, branches: Rows, rng: np.random.Generator) -> None:
        """`branches` numbers each design's combination of choices. Each branch gets a mesh of its own."""
        # NumPy reduces a tall table many times faster if each column is contiguous.
        self._rng, values = rng, np.asfortranarray(values)
        if rng.random() < _LOGARITHMIC:
            ratio = values.max(axis=0) / values.min(axis=0)
            decades = (ratio > 30) | (1 / ratio > 30)
            values = np.where(decades, np.sign(values) * np.log(np.abs(values) + 1e-300), values)
        tuning = _CURVE if values.shape[1] == 2 else _SURFACE
        values, bowl = normalised(values), tuning.bowl * 30 ** rng.random()
        # Set far enough apart, branches do not shade one another.
        if values.shape[1] == 2:
            cells, room = _segments(values, 8 * branches, bowl)
        elif values.shape[1] == 3:
            cells, room = _triangles(values, 8 * branches, bowl)
        else:
            cells, room = _neighbours(values)
        if np.count_nonzero(branches):
            sides = branches[cells]
            room[(sides != sides[0]).any(axis=0)] *= tuning.spanning
        room = room**tuning.evenness + 1e-30
        self._corners = rows[cells]
        # A true break in the front never fills, and must not draw all the effort.
        self._room = np.minimum(room, 10 * room.sum() / len(room)).cumsum()

    def draw(self, count: int) -> Rows:
        """The corners of `count` cells, one cell a column, with the roomier cells drawn more often."""
        marks = (np.arange(count) + self._rng.random()) * (self._room[-1] / (count + 1e-6))
        sides, cells = self._corners.shape
        turns = np.arange(sides)[:, None] + (self._rng.random(count) * sides).astype(np.int64)
        return self._corners.take(turns * cells + self._room.searchsorted(marks), mode="wrap")


def normalised(values: Floats) -> Floats:
    columns = np.ascontiguousarray(values.T) / 2
    columns -= columns.min(axis=1, keepdims=True)
    return (columns / np.maximum(columns.max(axis=1, keepdims=True), 1e-300)).T


def _segments(values: Floats, shift: Rows, bowl: float) -> tuple[Rows, Floats]:
    x, y = values.T
    across = x - y + shift
    order = across.argsort()
    across = across[order]
    height = (x + y)[order] + bowl * across**2
    widths = np.maximum(across[1:] - across[:-1], 1e-14)
    # The lower convex hull, whose slopes only rise.
    corners = order[isotonic_regression((height[1:] - height[:-1]) / widths, weights=widths).blocks]
    ends = values.T.take(corners, axis=1)
    wide, tall = np.abs(ends[:, 1:] - ends[:, :-1])
    return np.array([corners[:-1], corners[1:]]), np.sqrt(wide * tall) + 0.05 * (wide + tall)


def _triangles(values: Floats, shift: Rows, bowl: float) -> tuple[Rows, Floats]:
    x, y, z = values.T
    across, along = x - y + shift, (x + y - 2 * z) / 3**0.5
    try:
        hull = ConvexHull(np.column_stack([across, along, x + y + z + bowl * (across**2 + along**2)]))
    except QhullError:
        return _neighbours(values)
    cells = hull.simplices[hull.equations[:, 2] < 0]
    first, second, third = values.take(cells.T, axis=0)
    # A triangle adds most hypervolume where it casts a shadow along all three axes.
    shadows = np.cross(second - first, third - first)
    shadows = np.maximum(shadows * np.sign(shadows.sum(axis=1, keepdims=True)), 0)
    # Where the front narrows to a curve its triangles have no area, only sides.
    shortest = np.abs([first - second, second - third, third - first]).sum(axis=2).min(axis=0)
    area = np.cbrt(shadows.prod(axis=1)) + 0.03 * shadows.sum(axis=1)
    return cells.T, area + 0.5 * shortest / len(cells) ** 0.5


def _neighbours(values: Floats) -> tuple[Rows, Floats]:
    distances, near = KDTree(values).query(values, [2, 3, 4])
    return np.array([np.repeat(np.arange(len(values)), 3), near.ravel()]), distances.ravel()
