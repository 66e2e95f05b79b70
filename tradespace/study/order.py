"""A study with its lines in another order.

The order numbers the cases, deals out the scenarios and lays out the search. So a run that adds to stored
rows takes the order that they were made in.
"""

from collections.abc import Mapping
from typing import Any

from .definition import Study
from .inputs.variables import DISTRIBUTIONS
from .resolving import with_tables

_ORDERED = (
    "models",
    "loops",
    "operating_cases",
    "inputs",
    "derived",
    "objectives",
    "constraints",
    "baselines",
)


def uncertain_inputs(resolved: Mapping[str, Any]) -> list[str]:
    return [
        name
        for name, entry in resolved["inputs"].items()
        if isinstance(entry, Mapping) and not entry.keys().isdisjoint([*DISTRIBUTIONS, "fit"])
    ]


def in_order_of(study: Study, resolved: Mapping[str, Any]) -> Study:
    """`resolved` holds the same study."""
    return _reordered(study, {table: list(resolved.get(table, ())) for table in _ORDERED})


def with_scenarios_of(study: Study, resolved: Mapping[str, Any]) -> Study:
    """With the uncertain inputs in the order of another study."""
    return _reordered(study, {"inputs": uncertain_inputs(resolved)})


def _reordered(study: Study, orders: Mapping[str, list[str]]) -> Study:
    """The lines that are named trade places, and any others stay."""
    moved = {}
    for table, order in orders.items():
        if not isinstance(entries := study.document.get(table, {}), Mapping):
            continue
        named = iter([key for key in order if key in entries])
        keys = [next(named) if key in order else key for key in entries]
        if keys != list(entries):
            moved[table] = {key: entries[key] for key in keys}
    return with_tables(study, moved) if moved else study
