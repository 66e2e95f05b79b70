"""Where a design lies outside the conditions that its model was fitted in."""

from collections.abc import Mapping
from typing import Any

from tradespace.analysis.recommendation.descriptions import has_value
from tradespace.names import joined
from tradespace.runs.summary import Summary
from tradespace.study.fitting import FITTED
from tradespace.study.inputs.variables import SAME_VALUE


def untested(summary: Summary, design: Mapping[str, Any]) -> dict[str, str]:
    """By column, such as 'area 0.65 m² (tested at 0.6 m²)'. Each input is compared on its own."""
    found = {}
    for name, tested in summary.study.get(FITTED, {}).get("tested", {}).items():
        for key in summary.operating.columns_of(name, design):
            if has_value(value := design[key]) and not _is_within(value, tested):
                column = summary.column(key)
                texts = list(dict.fromkeys(map(column.format, tested)))
                if isinstance(tested[0], str | bool):
                    found[key] = f"{key} {column.format(value)} (tested with {joined(texts, 3)})"
                else:
                    nearest = min(tested, key=lambda end: abs(end - value))
                    span = f"{'from' if len(texts) > 1 else 'at'} {' to '.join(texts)}"
                    found[key] = f"{key} {column.apart(value, nearest)} (tested {span})"
    return found


def _is_within(value: Any, tested: list[Any]) -> bool:
    if isinstance(value, str) or isinstance(tested[0], str | bool):
        return value in tested
    slack = SAME_VALUE * max(map(abs, tested))
    return tested[0] - slack <= value <= tested[-1] + slack
