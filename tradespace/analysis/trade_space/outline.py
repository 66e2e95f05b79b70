"""Fewer points with the same shape."""

import numpy as np
import pandas as pd

_FINEST_GRID = 1024


def thin(points: np.ndarray, most: int) -> np.ndarray:
    """The rows to keep, in order: about `most` at most, among them both ends of every column.

    A grid is laid over the points, as fine as `most` allows, and each of its cells keeps its first point.
    So a sparse branch survives whole, where a random sample would lose it.
    """
    if len(points) <= most:
        return np.arange(len(points))
    # Halved so that the span of huge values cannot overflow.
    points = points / 2
    low = np.fmin.reduce(points, axis=0)
    span = np.fmax.reduce(points, axis=0) - low
    shares = (points - low) / np.where(span > 0, span, 1)
    gaps = np.isnan(points)
    ends = [np.where(gaps, np.inf, points).argmin(axis=0), np.where(gaps, -np.inf, points).argmax(axis=0)]
    shares = np.nan_to_num(shares, nan=-1)
    kept, cells = np.arange(len(points)), float(_FINEST_GRID)
    while len(kept) > most:
        # Each pass starts from all points, since errors would add up from one grid to the next.
        kept = _first_in_each_cell(np.minimum(shares * cells, cells - 1e-9) // 1)
        cells = cells / 1.4 if len(kept) < 4 * most else cells / 2
        if cells < 1:
            kept = kept[:most]
    return np.unique(np.concatenate([kept, *ends]))


def _first_in_each_cell(cells: np.ndarray) -> np.ndarray:
    return np.flatnonzero(~pd.DataFrame(cells.astype(np.int16)).duplicated().to_numpy())
