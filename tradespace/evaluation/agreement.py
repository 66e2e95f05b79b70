"""Whether two results for one design are the same."""

import math
import statistics
from collections.abc import Mapping
from typing import Any

import numpy as np

from .backends.jobs import Answer, Columns

#: Wide enough for an iteration that runs on until its whole batch has converged, and for single precision.
_OF_VALUE = 1e-6
#: Where an output has a large offset, what matters is a share of how far it varies, down to round-off.
_OF_SPREAD, _ROUND_OFF = 1e-4, 1e-11
#: A difference of nearly equal terms is exact only to a share of the size that the output usually has.
_OF_USUAL = 1e-9


def difference(
    answer: Answer, known: Mapping[str, Any], others: Mapping[str, Any], allowed: Mapping[str, float]
) -> tuple[str, str] | None:
    """What one design's `answer` gives and what was `known` of it, in words, if the two differ.

    `others` holds each output of some other designs, which shows the size that it usually has.
    `allowed` holds the share by which an output may differ, where that is not the usual one.
    """
    if answer.reason:
        # NumPy gives NaN or infinity where plain Python raises.
        if all(not isinstance(value, float) or math.isfinite(value) for value in known.values()):
            return f"an error ({answer.reason[:160]})", "a result"
        return None
    for name, values in answer.outputs.items():
        now, before = values[0], known.get(name)
        if isinstance(now, str) or isinstance(before, str):
            if now != before:
                return f"{name} = {now}", str(before)
        elif not _close(
            now, math.nan if before is None else before, others.get(name, ()), allowed.get(name, _OF_VALUE)
        ):
            return f"{name} = {now:.8g}", "none" if before is None else f"{before:.8g}"
    return None


def _close(first: float, second: float, others: Any, tolerance: float) -> bool:
    if math.isnan(first) or math.isnan(second):
        return math.isnan(first) and math.isnan(second)
    if math.isclose(first, second, rel_tol=tolerance):
        return True
    sizes = [abs(value) for value in others[:31] if isinstance(value, float) and math.isfinite(value)]
    return bool(sizes) and abs(first - second) <= _OF_USUAL * statistics.median_low(sizes)


def tolerances(outputs: Columns) -> dict[str, float]:
    """From a batch of unlike designs: the share of each output by which two results may differ."""
    found = {}
    for name, values in outputs.items():
        if values.dtype.kind == "f" and len(finite := values[np.isfinite(values)]) > 2 and finite.any():
            spread = float(np.ptp(finite / np.abs(finite).max()))
            found[name] = min(max(_OF_SPREAD * spread, _ROUND_OFF), _OF_VALUE)
    return found


def row_of(columns: Columns, row: int) -> dict[str, Any]:
    return {name: values[row] for name, values in columns.items()}
