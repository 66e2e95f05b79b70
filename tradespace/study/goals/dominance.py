"""Which designs no other beats."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import moocore
import numpy as np
from numpy.typing import NDArray

from tradespace.study.inputs.variables import Floats

if TYPE_CHECKING:
    import pandas as pd

#: With more objectives, the hypervolume is estimated.
MOST_EXACT = 3


def losses_of(rows: "pd.DataFrame", upward: Mapping[str, bool]) -> Floats:
    """The columns in `upward`, signed so that less is better."""
    return np.array([rows[name].to_numpy(float) * (-1 if up else 1) for name, up in upward.items()]).T


def nondominated(losses: Floats, keep_equal: bool = True) -> NDArray[np.bool_]:
    """The rows that no other row beats, with less better in every column. Of equal rows, all or one."""
    if losses.shape[1] == 1 or not len(losses):
        best = losses[:, 0] == losses[:, 0].min(initial=np.inf)
        return best & (keep_equal | (best.cumsum() == 1))
    # With two columns and no ties, NumPy's sort gives the answer several times faster than moocore.
    if losses.shape[1] == 2:
        order = losses[:, 0].argsort()
        second = losses[:, 1][order]
        records = order[second == np.minimum.accumulate(second)]
        front = losses.take(records, axis=0)
        if not np.count_nonzero(front[1:] == front[:-1]):
            on_front = np.zeros(len(losses), bool)
            on_front[records] = True
            return on_front
    return np.asarray(moocore.is_nondominated(losses, keep_weakly=keep_equal), bool)


def hypervolume(losses: Floats, reference: Floats, largest_front: int) -> float:
    """An estimate uses the same samples for all fronts up to the same size."""
    if not len(losses := losses[(losses < reference).all(axis=1)]):
        return 0.0
    if len(reference) <= MOST_EXACT:
        return moocore.hypervolume(losses, ref=reference)
    # The estimate's work grows with the front.
    return moocore.hv_approx(losses, ref=reference, nsamples=int(np.clip(2e6 / largest_front, 100, 20_000)))


def nondominated_within(losses: Floats, groups: np.ndarray) -> NDArray[np.bool_]:
    """The finite rows that no other row with the same number in `groups` beats."""
    rows, kept = np.flatnonzero(np.isfinite(losses).all(axis=1)), np.zeros(len(losses), bool)
    rows = rows[np.argsort(groups[rows], kind="stable")]
    for own in np.split(rows, np.flatnonzero(np.diff(groups[rows])) + 1):
        kept[own] = nondominated(losses[own])
    return kept
