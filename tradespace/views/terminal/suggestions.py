"""Suggested designs, as a table for people and as data for programs."""

from typing import Any

import pandas as pd

from tradespace.analysis.suggestions import Suggestions
from tradespace.study.definition import Study
from tradespace.study.units.columns import column_of
from tradespace.units import format_number, pretty
from tradespace.views.blocks import Block


def as_dict(found: Suggestions, study: Study) -> dict[str, Any]:
    """In declared units. An inactive input is null."""
    return {
        "designs": found.designs.astype(object).where(found.designs.notna(), None).to_dict("records"),
        "predictions": [
            {
                name: dict(zip(("value", "low", "high"), rows[:, row].tolist(), strict=True))
                for name, rows in found.predictions.items()
            }
            for row in range(len(found.designs))
        ],
        "results": found.results,
        "pending": found.pending,
        "notes": [*study.warnings, *found.warnings, *found.notes],
    }


def page(found: Suggestions, study: Study) -> list[Block]:
    if found.designs.empty:
        return list(found.notes)

    def header(name: str, prefix: str = "") -> str:
        return f"{prefix}{name}\n{pretty(column_of(study.columns, name).display)}"

    def setting(name: str, value: Any) -> str:
        if isinstance(value, str | bool):
            return str(value)
        return "" if pd.isna(value) else f"{column_of(study.columns, name).shown(value):.8g}"

    def prediction(name: str, row: int) -> str:
        value, low, high = map(
            format_number, column_of(study.columns, name).shown(found.predictions[name][:, row])
        )
        return f"{value} ({low} to {high})"

    rows = [
        [
            *(setting(str(name), value) for name, value in design.items()),
            *(prediction(name, row) for name in found.predictions),
        ]
        for row, design in enumerate(found.designs.to_dict("records"))
    ]
    headers = [*map(header, found.designs), *(header(name, "predicted ") for name in found.predictions)]
    basis = f"{found.results:,} result{'s' * (found.results != 1)}"
    basis += f" and {found.pending:,} pending" * bool(found.pending)
    legend = ["In brackets is the range that should hold 95 % of results."] * bool(found.predictions)
    return [f"Try next, given {basis}:", "", [headers, *rows], "", *legend, *found.notes]
