"""Carrying on a run whose catalogue an earlier release read as other types, to the same effect.

Such a run holds 007 as 7, TRUE as text, and a column in KG without a unit.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from tradespace.errors import InputError

from .definition import Study
from .resolving import with_tables


def with_catalogues_of(study: Study, resolved: Mapping[str, Any]) -> Study:
    """With the copies that `resolved` holds, where they differ from its own only in that way."""
    entries = {}
    for name in study.catalogues:
        entry = resolved["inputs"].get(name)
        stored = entry.get("catalogue") if isinstance(entry, Mapping) else None
        if stored and _is_read_otherwise(study, name, stored):
            entries[name] = {**study.document["inputs"][name], "catalogue": stored}
    if entries:
        with suppress(InputError):
            return with_tables(study, {"inputs": {**study.document["inputs"], **entries}})
    return study


def _is_read_otherwise(study: Study, name: str, stored: Mapping[str, Any]) -> bool:
    own = study.resolved["inputs"][name]["catalogue"]
    if own == stored or own["parts"] != stored["parts"] or own["columns"].keys() != stored["columns"].keys():
        return False
    taken = set(study.lineage(column for part in study.parts for column in part.reads))

    def is_alike(column: str) -> bool:
        now, before = own["columns"][column], stored["columns"][column]
        units = own["units"].get(column), stored["units"].get(column)
        if now == before:
            return units[0] == units[1] or not all(units)
        if column in taken:
            return False
        if column in study.catalogues[name].used:
            return [str(cell).casefold() for cell in now] == [str(cell).casefold() for cell in before]
        return _holds_text(now) != _holds_text(before) or units[0] != units[1]

    return all(map(is_alike, own["columns"]))


def _holds_text(cells: list[Any]) -> bool:
    return any(isinstance(cell, str) and cell for cell in cells)
