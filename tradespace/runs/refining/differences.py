"""Saying how far the coarse setting is from the fine one."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tradespace.names import joined
from tradespace.runs.summary import Summary
from tradespace.study.definition import Study
from tradespace.study.goals.roundoff import ROUND_OFF
from tradespace.study.units.columns import rough_percent

_MOST_NAMED = 4
#: Even in kelvin, a share of a temperature hides what the error is beside the rise.
_TEMPERATURES = ("K", "degR", "degC", "degF")


def differences(
    study: Study, summary: Summary, pairs: Sequence[tuple[Mapping[str, Any], Mapping[str, Any]]], cheap: str
) -> str:
    """`pairs` are designs on the coarse setting, which `cheap` describes, and on the fine one."""
    if not pairs:
        return ""
    where, gaps = "the recommended design" + "s" * (len(pairs) > 1), dict[str, tuple[float, float, float]]()
    for pair in pairs:
        judged = {name: [row.get(name, np.nan) for row in pair] for name in study.objectives}
        judged |= {x.name: [x.measure(row)[0] for row in pair] for x in study.breakable_bounds}
        for name, (coarse, fine) in judged.items():
            if not study.outputs_for([name]) or not np.isfinite(fine):
                continue
            if not np.isfinite(coarse):
                return f"At {where}, the model gives no {name} with {cheap}."
            share = abs(coarse - fine) / max(abs(coarse), abs(fine), 1e-300)
            if share > gaps.get(name, (ROUND_OFF,))[0]:
                gaps[name] = share, float(coarse), float(fine)
    if not gaps:
        return f"At {where}, the two settings give the same results. Check that the model uses the setting."
    texts = [_gap(summary, x, *gaps[x][1:]) for x in sorted(gaps, key=gaps.__getitem__, reverse=True)]
    return f"At {where}, {cheap} makes {joined(texts, _MOST_NAMED)}{', at worst' * (len(pairs) > 1)}."


def _gap(summary: Summary, name: str, coarse: float, fine: float) -> str:
    column = summary.column(name)
    amount = column.format(abs(coarse - fine), difference=True)
    # A share of a margin that is used up would mean nothing either.
    if fine and 0.1 < coarse / fine < 10 and column.has_true_zero and column.unit not in _TEMPERATURES:
        amount = rough_percent(abs(coarse / fine - 1))
    return f"{name} {amount} too {'high' if coarse > fine else 'low'}"
