"""From a study's tables to a checked Study."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from tradespace.errors import InputError, located
from tradespace.models.protocol import Model
from tradespace.units import is_coherent

from .definition import Study
from .fitting import FITTED, check_fit, read_fitted
from .formulas.wiring import Wiring
from .goals.entries import Goals, statistic_name
from .goals.preferences import resolve_score, resolved_score
from .inactive_inputs import inactive_doubts
from .inputs.baselines import read_baseline
from .layout import Layout
from .mentions import PREFERENCES, with_full_names, written_units
from .refining import refined
from .schema import SWEEPS, StudyFile, parse
from .search_rules import check_method, read_target
from .settings import confirming_designs, read_paths, read_time_limit, resolved_evaluation, sized_search
from .units.columns import Column
from .units.declarations import Declarations


def lay_out(
    document: Mapping[str, Any],
    folder: Path,
    models: Mapping[str, Model] | None = None,
    for_tests: bool = False,
) -> Layout:
    return Layout(parse(StudyFile, with_full_names(document)), folder, models or {}, for_tests)


def resolve(
    document: Mapping[str, Any],
    folder: Path,
    name: str | None = None,
    models: Mapping[str, Model] | None = None,
    for_tests: bool = False,
) -> Study:
    """The study's relative paths start from `folder`. `models` take the place of those that it names.

    `for_tests` resolves it for a fit, which needs no objectives and may set inputs that the study does not.
    """
    layout = lay_out(document, folder, models, for_tests)
    if not (layout.objectives or for_tests):
        raise InputError('objectives: name at least one, as in [objectives] mass = "minimize"')
    check_fit(layout.file, layout.inputs, layout.known.model)
    study, refine = _resolved(layout, document, folder, name), layout.file.search.refine
    if not refine:
        return study
    return refined(study, refine, lambda fine: resolve(fine, folder, name, study.models, for_tests))


def with_tables(study: Study, tables: Mapping[str, Any]) -> Study:
    """Resolved again with these tables in place of its own. It keeps its models and its sources."""
    again = resolve({**study.document, **tables}, study.folder, study.name, study.models)
    return replace(again, start_from=study.start_from)


def _resolved(layout: Layout, document: Mapping[str, Any], folder: Path, name: str | None) -> Study:
    file, known, inputs, linker, wiring = (
        layout.file,
        layout.known,
        layout.inputs,
        layout.linker,
        layout.wiring,
    )
    model, objectives, evaluation = known.model, layout.objectives, layout.evaluation
    _each("units", file.units, known.show_in)
    plain = {statistic_name(key, entry): key for key, entry in objectives.items()}
    for table, key, unit in written_units(file):
        if table in PREFERENCES:
            known.prefer_display(plain.get(key, key), unit)
    goals = Goals(known, inputs, linker, wiring, file.search.samples, layout.limits, layout.present)
    _each("objectives", objectives, goals.add_objective)
    _each("constraints", file.constraints, goals.add_constraint)
    baselines = _each(
        "baselines", file.baselines, lambda _, given: read_baseline(given, known, inputs, wiring)
    )
    series = _each("series", file.series, lambda key, table: _read_series(known, key, table.along))

    columns = known.columns()
    columns |= {key: replace(columns[key], role="input") for key in inputs.columns if key in columns}
    columns |= {x.name: replace(columns[x.name], role="derived") for x in wiring.derived}
    units = {key: c.display for key, c in columns.items() if c.display or key in file.units}
    known.warn_if_marked()
    _note_units(known, file, columns)
    columns |= _case_columns(columns, wiring)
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
    check_method(search.method, inputs.searched)
    target = read_target(search.target, goals.objectives, goals.statistics, columns)
    search = search.model_copy(
        update={
            "start_from": list(map(str, start_from)),
            "time_limit": time_limit,
            "target": target,
            "refine": None,
        }
    )
    unset = {key for key in ("start_from", "target") if not getattr(search, key)}
    resolved = {
        "inputs": inputs.resolved,
        "objectives": dict(objectives),
        "constraints": goals.resolved_constraints,
        "search": search.model_dump(exclude_none=True, by_alias=True, exclude=unset),
        "evaluation": resolved_evaluation(evaluation),
        "score": resolved_score(score),
        "units": units | linker.operands.decibels,
    }
    added = {
        "model_units": file.model_units,
        "derived": file.derived,
        "baselines": baselines,
        "series": {key: {"along": along} for key, along in series.items()},
        FITTED: file.fitted.model_dump(exclude_defaults=True) if file.fitted else {},
        **layout.resolved,
    }
    own_first = sorted(inputs.columns, key=lambda key: bool(file.models) and "." in key)
    study = Study(
        name=name or re.sub(r"[^\w.-]+", "_", model.name),
        model=model,
        parts=tuple(layout.parts),
        inputs=tuple(column for name in own_first for column in inputs.columns[name]),
        fixed=inputs.fixed,
        searched=inputs.searched,
        each=inputs.each,
        uncertain={**inputs.uncertain, **(read_fitted(file.fitted, inputs) if file.fitted else {})},
        wiring=wiring,
        objectives=goals.objectives,
        bounds=goals.worded_bounds(columns),
        statistics=tuple(goals.statistics),
        chances=tuple(goals.chances),
        columns=columns,
        search=search,
        evaluation=evaluation,
        score=score,
        resolved=resolved | {key: dict(table) for key, table in added.items() if table},
        document=with_full_names(document),
        folder=folder.resolve(),
        start_from=start_from,
        time_limit=time_limit,
        readings=tuple(dict.fromkeys(f"{key}: {line}" for key, line in known.notes.readings)),
        warnings=(*known.notes.warnings, *(file.fitted.warnings if file.fitted else ())),
        baselines=baselines,
        series=series,
        unitless=frozenset(known.unitless),
        labelled=layout.labelled,
        steps=layout.steps,
        outline=layout.outline,
        unknowns=inputs.unknowns,
        fit=file.fit,
    )
    return replace(
        study, warnings=(*study.warnings, *inactive_doubts(study), *_unreachable_equalities(study))
    )


def _unreachable_equalities(study: Study) -> Iterator[str]:
    sweeps = study.search.method in SWEEPS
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


def _read_series(known: Declarations, name: str, along: str) -> str:
    if along == name:
        raise InputError("it cannot run along itself; name the output that holds the times or the positions")
    known.number(name)
    with located("along"):
        known.number(along)
    return along


def _case_columns(columns: Mapping[str, Column], wiring: Wiring) -> dict[str, Column]:
    cases = wiring.operating
    return {
        entry: replace(column, name=entry, of=name, case=case)
        for name, column in columns.items()
        if name in wiring.differing
        for case, entry in zip(cases.names, cases.entries(name), strict=True)
    }


def _note_units(known: Declarations, file: StudyFile, columns: Mapping[str, Any]) -> None:
    """Say the unit of a formula, and the one assumed for an output that is shown in another."""
    said = {key for key, _ in known.notes.readings} | known.inputs
    for key, column in columns.items():
        unit = column.unit or "plain numbers"
        if key in file.derived:
            if not is_coherent(column.unit):
                known.notes.tell(key, f"it is in {unit}, and so is a bound without a unit.")
        elif (
            known.model.callable
            and column.role != "derived"
            and key not in said
            and known.is_assumed(key)
            and (column.scale, column.offset) != (1, 0)
        ):
            known.notes.tell(
                key, f"the model's result is taken to be in {unit}, and is shown in {column.display}."
            )
