"""Which designs no other beats."""

from collections.abc import Mapping

import moocore
import numpy as np
import pandas as pd

from .methods import Floats, Mask


def losses_of(rows: pd.DataFrame, upward: Mapping[str, bool]) -> Floats:
    """The columns in `upward`, signed so that less is better."""
    return rows[list(upward)].to_numpy(float) * np.where(list(upward.values()), -1, 1)


def nondominated(losses: Floats) -> Mask:
    """The rows that no other row beats, with less better in every column. Equal rows are all kept."""
    if losses.shape[1] == 1 or not len(losses):
        return losses[:, 0] == losses[:, 0].min(initial=np.inf)
    return np.asarray(moocore.is_nondominated(losses, keep_weakly=True), dtype=bool)


def nondominated_within(losses: Floats, groups: np.ndarray) -> Mask:
    """The finite rows that no other row with the same number in `groups` beats."""
    rows, kept = np.flatnonzero(np.isfinite(losses).all(axis=1)), np.zeros(len(losses), bool)
    rows = rows[np.argsort(groups[rows], kind="stable")]
    for own in np.split(rows, np.flatnonzero(np.diff(groups[rows])) + 1):
        kept[own] = nondominated(losses[own])
    return kept
