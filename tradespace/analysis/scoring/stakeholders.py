"""Several people's weights, from a TOML file, a table or a mapping."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from tradespace.errors import InputError, located
from tradespace.files import read_toml
from tradespace.tables.matrix.weight_sets import read_weight_sets

from .decision import Decision
from .preferences import Preferences

MAX_STAKEHOLDERS = 50


def as_each_sees(
    decisions: list[Decision], source: str | os.PathLike[str] | Mapping[str, Any]
) -> dict[str, list[Decision]]:
    """The decisions under each stakeholder's weights. A criterion that one leaves out keeps its weight."""
    with located("stakeholders" if isinstance(source, Mapping) else source):
        sets, notes = (source, []) if isinstance(source, Mapping) else _read(Path(source), decisions[0])
        decisions = [replace(each, notes=(*each.notes, *notes)) for each in decisions]
        if not 0 < len(sets) <= MAX_STAKEHOLDERS:
            raise InputError(f"there are {len(sets)} sets of weights; give from 1 to {MAX_STAKEHOLDERS}")
        seen = {}
        for name, weights in sets.items():
            with located(name):
                if not isinstance(weights, Mapping):
                    raise InputError(
                        "expected a stakeholder's weights, such as [safety] and below it mass = 2"
                    )
                seen[str(name)] = list(map(Preferences.of_stakeholder(weights).applied, decisions))
        return seen


def _read(path: Path, decision: Decision) -> tuple[Mapping[str, Any], list[str]]:
    if path.suffix.lower() == ".toml":
        return read_toml(path), []
    sets, notes = read_weight_sets(path, [criterion.name for criterion in decision.criteria])
    return sets, [f"{path.name}: {note}" for note in notes]
