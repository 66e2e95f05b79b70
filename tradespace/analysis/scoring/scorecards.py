"""A scorecard: decisions whose alternatives are rated by judgement. docs/studies.md describes the file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tradespace.errors import InputError, located
from tradespace.files import read_toml
from tradespace.names import find_name, name_key
from tradespace.study.goals.weights import checked_weight
from tradespace.study.schema import names_a_model
from tradespace.study.units.columns import Column

from .decision import Criterion, Decision, Exclusion
from .hints import run_hint
from .methods import DEFAULT_METHOD
from .preferences import read_worth

MAX_DECISIONS = 100

_DIRECTIONS = {"minimize": False, "minimise": False, "maximize": True, "maximise": True}


def is_scorecard(document: Mapping[str, Any]) -> bool:
    return "decisions" in document and not names_a_model(document)


def read_scorecard(path: Path) -> list[Decision]:
    with located(path):
        document = read_toml(path)
        if names_a_model(document):
            remedy = run_hint(path) or "run it, then score the folder that it writes"
            raise InputError(f"this is a study, not a scorecard; {remedy}")
        return _decisions(document)


def _decisions(document: dict[str, Any]) -> list[Decision]:
    card = _keys(document, required=("criteria", "decisions"), optional=("method", "requirements"))
    criteria = []
    for name, entry in _entries(card, "criteria").items():
        with located(f"criteria.{name}"):
            criteria.append(_criterion(name, entry))
    requirements = {}
    for name, wording in (_entries(card, "requirements") if card.get("requirements") else {}).items():
        with located(f"requirements.{name}"):
            requirements[name] = _text(wording)
    with located("method"):
        by_worth = any(each.worth for each in criteria)
        method = _text(card.get("method", DEFAULT_METHOD if by_worth else "raw_sum"))
        if by_worth and method != DEFAULT_METHOD:
            raise InputError(f"{method} does not work with worth; use {DEFAULT_METHOD}")
    if by_worth and (missing := [each.name for each in criteria if not each.worth]):
        raise InputError(f"criteria.{missing[0]}: give worth for every criterion, or for none")
    if len(entries := _entries(card, "decisions")) > MAX_DECISIONS:
        raise InputError(f"{len(entries)} decisions are more than the limit of {MAX_DECISIONS}")

    decisions = []
    for name in entries:
        rated, excluded, described = {}, [], {}
        for alternative, entry in _entries(entries, name, "decisions.").items():
            with located(f"decisions.{name}.{alternative}"):
                fields = _keys(entry, optional=("ratings", "fails", "description"))
                reason = _failures(fields.get("fails", {}), requirements)
                ratings = _ratings(fields.get("ratings", {}), criteria, complete=not reason)
            described[alternative] = _description(fields)
            if reason:
                excluded.append(Exclusion(alternative, reason))
            else:
                rated[alternative] = ratings
        values = np.array(list(rated.values()), dtype=float).reshape(len(rated), len(criteria))
        decisions.append(
            Decision(name, list(rated), tuple(criteria), values, method, tuple(excluded), described)
        )
    return decisions


def _criterion(name: str, entry: object) -> Criterion:
    fields = _keys(entry, required=("scale", "direction"), optional=("weight", "worth", "description"))
    direction = name_key(fields["direction"])
    if direction not in _DIRECTIONS:
        raise InputError(f'direction must be "minimize" or "maximize", not {fields["direction"]!r:.40}')
    scale = fields["scale"]
    if not (
        isinstance(scale, list) and len(scale) == 2 and all(map(_is_number, scale)) and scale[0] < scale[1]
    ):
        raise InputError(f"scale must be two numbers, the lower first, such as [0, 10], not {scale!r:.40}")
    weight = checked_weight(name, fields.get("weight", 1))
    ends, column = (float(scale[0]), float(scale[1])), Column(name, description=_description(fields))
    criterion = Criterion(name, _DIRECTIONS[direction], weight, scale=ends, display=column)
    if "worth" in fields and "weight" in fields:
        raise InputError("worth takes the place of a weight; keep one of them")
    return (
        replace(criterion, worth=read_worth(criterion, fields["worth"])) if "worth" in fields else criterion
    )


def _description(fields: Mapping[str, Any]) -> str:
    return " ".join(str(fields.get("description", "")).split())


def _ratings(entry: object, criteria: Sequence[Criterion], complete: bool) -> list[float]:
    names = [criterion.name for criterion in criteria]
    with located("ratings"):
        given = _named(entry, names, "criterion")
    if complete and (missing := [name for name in names if name not in given]):
        raise InputError(f"no rating for {', '.join(missing)}; a missing rating is not taken as zero")
    for criterion in criteria:
        assert criterion.scale
        low, high = criterion.scale
        rating = given.get(criterion.name, low)
        if not _is_number(rating):
            raise InputError(
                f"ratings.{criterion.name}: expected a number such as {low:g}, not {rating!r:.40}"
            )
        if not low <= rating <= high:
            raise InputError(f"ratings.{criterion.name}: {rating} is off its scale of {low:g} to {high:g}")
    return [given[name] for name in names if name in given]


def _failures(entry: object, requirements: Mapping[str, str]) -> str:
    with located("fails"):
        if not isinstance(entry, dict):
            raise InputError('expected a requirement and the reason, such as { safety = "It leaks." }')
        failed = _named(entry, list(requirements), "requirement")
        return " ".join(
            f"Fails {name} ({requirements[name].rstrip('.')}): {_text(reason)}"
            for name, reason in failed.items()
        )


def _entries(parent: Mapping[str, Any], key: str, prefix: str = "") -> dict[str, Any]:
    """A table whose keys are the user's own names."""
    table = parent[key]
    if not isinstance(table, dict) or not table:
        raise InputError(f"{prefix}{key}: expected a table with at least one entry, as [{prefix}{key}.NAME]")
    return table


def _keys(entry: object, required: Sequence[str] = (), optional: Sequence[str] = ()) -> dict[str, Any]:
    fields = _named(entry, [*required, *optional], "key")
    if missing := [key for key in required if key not in fields]:
        raise InputError(f"'{missing[0]}' is missing; add it")
    return fields


def _named(entry: object, names: Sequence[str], kind: str) -> dict[str, Any]:
    if not isinstance(entry, dict):
        raise InputError(f"expected a table with keys such as {', '.join(names[:6])}, not {entry!r:.40}")
    found = {}
    for typed, value in entry.items():
        if (name := find_name(typed, names, kind)) in found:
            raise InputError(f"'{name}' is given twice; keep one")
        found[name] = value
    return found


def _text(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"expected text in quotes, not {value!r:.40}")
    return " ".join(value.split())


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e100
