"""Words for why a design is not ok."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradespace.study.goals.judge import Judge, Outcome


def reasons(
    judge: Judge, values: Mapping[str, Any], outcome: Outcome, errors: Mapping[int, str]
) -> tuple[NDArray[np.int32], list[str]]:
    """For each design a position in the list of texts that comes second. The text is empty for an ok one."""
    codes, texts = np.zeros(len(outcome.violation), np.int32), [""]
    failed = np.isinf(outcome.violation)
    infeasible = np.flatnonzero((outcome.violation > 0) & ~failed)
    broken = [
        f"{bound.name} is {'over' if bound.sign > 0 else 'under'} its {bound.kind}" for bound in judge.bounds
    ]
    silent = np.flatnonzero(failed)
    blank = np.isnan(np.hstack([outcome.objectives[silent], outcome.constraints[silent]]))
    penalty = judge.penalised(values, len(codes))[silent] if len(silent) else blank
    missing = [f"{name} is NaN or infinite" for name in judge.names]
    huge = [f"{name} is near the largest float, which counts as no result" for name in judge.names]
    for rows, flags, phrases in (
        (infeasible, outcome.constraints[infeasible] > 0, broken),
        (silent, np.hstack([blank & ~penalty, blank & penalty]), missing + huge),
    ):
        if len(rows) and phrases:
            _, first, pattern = np.unique(_row_keys(flags), return_index=True, return_inverse=True)
            codes[rows] = len(texts) + pattern
            texts += [
                "; ".join(dict.fromkeys(phrases[i] for i in np.flatnonzero(flags[row]))) for row in first
            ]
    for row, error in errors.items():
        if failed[row]:
            codes[row] = len(texts)
            texts.append(error)
    return codes, texts


def _row_keys(flags: NDArray[np.bool_]) -> NDArray[np.generic]:
    """One sortable value a row, equal for equal rows."""
    if flags.shape[1] < 63:
        return flags @ (1 << np.arange(flags.shape[1]))
    packed = np.ascontiguousarray(np.packbits(flags, axis=1))
    return packed.view(f"V{packed.shape[1]}").ravel()
