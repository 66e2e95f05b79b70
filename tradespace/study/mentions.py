"""Where a study's file uses each name, and the units that it writes for them."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from tradespace.errors import located

from .formulas.syntax import Syntax, parse_formula
from .goals.entries import names_a_column
from .operating_cases import OperatingCases
from .schema import ConstraintTable, InputTable, LoopTable, SeriesTable, StudyFile
from .units.undeclared import is_percentage, written_unit

PREFERENCES = ("score.worth", "score.scales", "search.target")
_KEYS_OF_AN_ENTRY = {
    "inputs": InputTable.model_fields,
    "constraints": ConstraintTable.model_fields,
    "loops": LoopTable.model_fields,
    "objectives": ("minimize", "maximize", "minimise", "maximise"),
    "series": SeriesTable.model_fields,
    "model_units": (),
    "units": (),
}


def with_full_names(document: Mapping[str, Any]) -> Mapping[str, Any]:
    """TOML reads pump.flow = "L/min" as a table `pump`, unless the name is in quotes."""
    models = document.get("models")
    if not isinstance(models, Mapping):
        return document

    def flattened(entries: Mapping[str, Any], own_keys: Collection[str]) -> Iterator[tuple[str, Any]]:
        for key, entry in entries.items():
            if key in models and isinstance(entry, Mapping) and entry.keys().isdisjoint(own_keys):
                yield from ((f"{key}.{name}", value) for name, value in entry.items())
            else:
                yield key, entry

    tables = (table for table in _KEYS_OF_AN_ENTRY if isinstance(document.get(table), Mapping))
    return {**document, **{x: dict(flattened(document[x], _KEYS_OF_AN_ENTRY[x])) for x in tables}}


def formula_texts(file: StudyFile) -> dict[str, Any]:
    """The tied inputs, and then the derived columns."""
    tied = {key: x["formula"] for key, x in file.inputs.items() if isinstance(x, Mapping) and "formula" in x}
    return tied | file.derived


def parse_formulas(file: StudyFile, names: Collection[str]) -> dict[str, Syntax]:
    parsed = {}
    for key, text in formula_texts(file).items():
        with located(f"{'derived' if key in file.derived else 'inputs'}.{key}"):
            parsed[key] = parse_formula(text, names, dotted=file.problem is None)
    return parsed


def words_in(file: StudyFile) -> list[str]:
    """Whatever may be a name in its formulas and goals, before any of them is checked."""
    links = (text for table in file.models.values() for text in table.inputs.values())
    bounds = (value for table in file.constraints.values() for value in table.sides.values())
    texts = (*formula_texts(file).values(), *links, *bounds, *file.objectives, *file.constraints)
    return re.findall(r"[^\W\d]\w*", " ".join(text for text in texts if isinstance(text, str)))


def uses(file: StudyFile, parsed: Mapping[str, Syntax], operating: OperatingCases) -> dict[str, list[str]]:
    """The names that goals, loops, formulas and conditions read, each with the places that do."""
    found = [(key, f"{x}.{key}") for x in ("objectives", "constraints", "loops") for key in getattr(file, x)]
    for key, table in file.constraints.items():
        found += [
            (x.strip(), f"constraints.{key}: its bound") for x in table.sides.values() if names_a_column(x)
        ]
    for key, syntax in parsed.items():
        found += [(name, f"{'derived' if key in file.derived else 'inputs'}.{key}") for name in syntax.names]
    for key, entry in file.inputs.items():
        if isinstance(entry, Mapping) and isinstance(entry.get("when"), Mapping):
            found += [(name, f"inputs.{key}.when") for name in entry["when"]]
    found += [(name, f"series.{key}") for key, table in file.series.items() for name in (key, table.along)]
    found += [(key, f"units.{key}") for key in file.units if file.models]
    places: dict[str, list[str]] = {}
    for name, place in found:
        places.setdefault(operating.base(name), []).append(place)
    return places


def written_units(file: StudyFile) -> Iterator[tuple[str, str, str]]:
    """Each table that writes a unit for a column, with the column and the unit."""
    for key, table in file.constraints.items():
        for unit in filter(None, map(written_unit, table.sides.values())):
            if unit[0] not in "*/+-":
                yield "constraints", key, unit
        if (unit := written_unit(table.margin)) and not is_percentage(table.margin):
            yield "constraints", key, unit
    for key, loop in file.loops.items():
        for unit in filter(
            None, map(written_unit, loop.start if isinstance(loop.start, list) else [loop.start])
        ):
            yield "loops", key, unit
    for key, unit in file.units.items():
        yield "units", key, unit
    for key, given in (*file.score.worth.items(), *file.score.scales.items()):
        for unit in filter(
            None, map(written_unit, given.values() if isinstance(given, Mapping) else [given])
        ):
            yield "score.worth" if key in file.score.worth else "score.scales", key, unit
    for key, given in file.search.target.items():
        if unit := written_unit(given):
            yield "search.target", key, unit
