"""From a study's tables to a checked Study."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from tradespace.errors import InputError, located
from tradespace.models.discovery import find_model
from tradespace.models.protocol import Model
from tradespace.units import is_coherent

from .definition import Study
from .formulas.dependencies import Linker, check_derived_name
from .formulas.syntax import Syntax, parse_formula
from .goals.entries import Goals, names_a_column, statistic_name
from .goals.preferences import resolve_score, resolved_score
from .inputs.baselines import read_baseline
from .inputs.entries import Inputs
from .inputs.vectors import vector_name
from .schema import StudyFile, parse
from .settings import (
    confirming_designs,
    read_evaluation,
    read_paths,
    read_time_limit,
    resolved_evaluation,
    sized_search,
)
from .units.declarations import Declarations, takes
from .units.undeclared import written_unit

_PREFERENCES = ("score.worth", "score.scales")


def resolve(
    document: Mapping[str, Any], folder: Path, name: str | None = None, model: Model | None = None
) -> Study:
    """`folder` is what the study's relative paths start from. A `model` takes the place of its `problem`."""
    file = parse(StudyFile, document)
    with located("problem"):
        model = model or find_model(file.problem, folder)
    objectives = file.objectives or model.study_defaults.get("objectives")
    known = Declarations(model, file.model_units)
    texts, parsed = _formulas(file, {*model.inputs, *model.outputs})
    inputs = Inputs(known, file.inputs, set(_mentioned(file, parsed)), folder)
    if not objectives:
        raise InputError('objectives: name at least one, as in [objectives] mass = "minimize"')
    known.add_outputs()
    _each("derived", file.derived, lambda key, _: check_derived_name(key, known))

    # Every unit that the study writes is taken in first, so that formulas are checked against them all.
    written: dict[str, str] = {}
    for table, key, unit in _written_units(file):
        with located(f"{table}.{key}"):
            written.setdefault(vector_name(key), unit)
            if vector_name(key) not in parsed and (table not in _PREFERENCES or key in objectives):
                known.number(key, unit)
    linker = Linker(known, inputs, written, file.units)
    linker.add_formulas(parsed, texts)
    wiring = linker.wiring()
    _each("units", file.units, known.show_in)
    plain = {statistic_name(key, entry): key for key, entry in objectives.items()}
    for table, key, unit in _written_units(file):
        if table in _PREFERENCES:
            known.prefer_display(plain.get(key, key), unit)
    goals = Goals(known, inputs, linker, wiring, file.search.samples)
    _each("objectives", objectives, goals.add_objective)
    _each("constraints", file.constraints, goals.add_constraint)
    baselines = _each(
        "baselines", file.baselines, lambda _, given: read_baseline(given, known, inputs, wiring)
    )

    columns = known.columns()
    columns |= {key: replace(columns[key], role="input") for key in inputs.columns if key in columns}
    columns |= {key: replace(columns[key], role="derived") for key in file.derived if key in columns}
    units = {key: c.display for key, c in columns.items() if c.display or key in file.units}
    known.warn_if_marked()
    _note_units(known, file, columns)
    entries = {
        *goals.objectives,
        *(n for b in goals.bounds for n in b.names),
        *(c for v in inputs.columns.values() for c in v),
    }
    columns |= {
        key: replace(columns[known.key(key)], name=key)
        for key in sorted(entries)
        if key not in columns and known.key(key) in columns
    }
    columns |= goals.robust_columns(columns)

    score = resolve_score(file.score, goals.objectives, goals.statistics, columns)
    evaluation = read_evaluation(file.evaluation, folder)
    with located("search.from"):
        start_from = read_paths(file.search.start_from, folder)
    with located("search.time_limit"):
        time_limit = read_time_limit(file.search.time_limit)
    with located("search"):
        levels = [variable.levels for variable in inputs.searched.values()]
        scenarios = file.search.samples + 1 if goals.statistics or goals.chances else 1
        cases = math.prod(map(len, inputs.each.values()))
        each_design = scenarios * evaluation.repeats
        beside = len(baselines) + confirming_designs(evaluation, len(objectives), math.prod(levels))
        search = sized_search(file.search, levels, cases, each_design, beside)
    search = search.model_copy(update={"start_from": list(map(str, start_from)), "time_limit": time_limit})
    resolved = {
        "inputs": inputs.resolved,
        "objectives": dict(objectives),
        "constraints": goals.resolved_constraints,
        "search": search.model_dump(
            exclude_none=True, by_alias=True, exclude=None if start_from else {"start_from"}
        ),
        "evaluation": resolved_evaluation(evaluation),
        "score": resolved_score(score),
        "units": units | linker.decibels,
    }
    added = {"model_units": file.model_units, "derived": file.derived, "baselines": baselines}
    study = Study(
        name=name or re.sub(r"[^\w.-]+", "_", model.name),
        model=model,
        inputs=tuple(column for held in inputs.columns.values() for column in held),
        arguments={
            key: held if inputs.is_vector(key) else key
            for key, held in inputs.columns.items()
            if takes(model, key)
        },
        fixed=inputs.fixed,
        searched=inputs.searched,
        each=inputs.each,
        uncertain=inputs.uncertain,
        wiring=wiring,
        objectives=goals.objectives,
        bounds=tuple(goals.bounds),
        statistics=tuple(goals.statistics),
        chances=tuple(goals.chances),
        columns=columns,
        search=search,
        evaluation=evaluation,
        score=score,
        resolved=resolved | {key: dict(table) for key, table in added.items() if table},
        document=document,
        folder=folder.resolve(),
        start_from=start_from,
        time_limit=time_limit,
        readings=tuple(dict.fromkeys(f"{key}: {line}" for key, line in known.notes.readings)),
        warnings=tuple(known.notes.warnings),
        baselines=baselines,
        unitless=frozenset(known.unitless),
        labelled=frozenset(key for syntax in parsed.values() for key in syntax.labelled),
    )
    return replace(study, warnings=(*study.warnings, *_unreachable_equalities(study)))


def _unreachable_equalities(study: Study) -> Iterator[str]:
    sweeps = study.search.method in ("grid", "sobol", "lhs")
    continuous = not all(variable.levels for variable in study.searched.values())
    for bound in study.bounds if sweeps and continuous else ():
        is_default = "tolerance" not in study.resolved["constraints"].get(bound.name, ())
        if bound.equality and bound.side == "min" and is_default and study.outputs_for(bound.names):
            yield (
                f"{bound.name}: {study.search.method} does not steer, so few designs will meet this "
                'equality. Use method = "auto", widen the tolerance, or write it as a formula of the inputs.'
            )


def _each(table: str, entries: Mapping[str, Any], read: Callable[[str, Any], Any]) -> dict[str, Any]:
    found = {}
    for key, entry in entries.items():
        with located(f"{table}.{key}"):
            found[key] = read(key, entry)
    return found


def _formulas(file: StudyFile, declared: set[str]) -> tuple[dict[str, str], dict[str, Syntax]]:
    tied = {
        key: entry["formula"]
        for key, entry in file.inputs.items()
        if isinstance(entry, Mapping) and "formula" in entry
    }
    names = {*declared, *file.inputs, *file.derived, *file.model_units, *file.objectives, *file.constraints}
    parsed = _each("inputs", tied, lambda _, text: parse_formula(text, names))
    return tied | file.derived, parsed | _each(
        "derived", file.derived, lambda _, text: parse_formula(text, names)
    )


def _mentioned(file: StudyFile, parsed: Mapping[str, Syntax]) -> Iterator[str]:
    """The names that formulas, conditions and goals read."""
    for syntax in parsed.values():
        yield from syntax.names
    for entry in file.inputs.values():
        if isinstance(entry, Mapping) and isinstance(entry.get("when"), Mapping):
            yield from map(vector_name, entry["when"])
    yield from map(vector_name, (*file.objectives, *file.constraints))
    for table in file.constraints.values():
        yield from (vector_name(value.strip()) for value in table.sides.values() if names_a_column(value))


def _written_units(file: StudyFile) -> Iterator[tuple[str, str, str]]:
    """Each table that writes a unit for a column, with the column and the unit."""
    for key, table in file.constraints.items():
        for unit in filter(None, map(written_unit, table.sides.values())):
            if unit[0] not in "*/+-":
                yield "constraints", key, unit
    for key, unit in file.units.items():
        yield "units", key, unit
    for key, given in (*file.score.worth.items(), *file.score.scales.items()):
        for unit in filter(
            None, map(written_unit, given.values() if isinstance(given, Mapping) else [given])
        ):
            yield "score.worth" if key in file.score.worth else "score.scales", key, unit


def _note_units(known: Declarations, file: StudyFile, columns: Mapping[str, Any]) -> None:
    """Say the unit of a formula, and the one assumed for an output that is shown in another."""
    said = {key for key, _ in known.notes.readings} | known.inputs
    for key, column in columns.items():
        unit = column.unit or "plain numbers"
        if key in file.derived:
            if not is_coherent(column.unit):
                known.notes.tell(key, f"it is in {unit}, and so is a bound without a unit.")
        elif key not in said and known.is_assumed(key) and (column.scale, column.offset) != (1, 0):
            known.notes.tell(
                key, f"the model's result is taken to be in {unit}, and is shown in {column.display}."
            )
