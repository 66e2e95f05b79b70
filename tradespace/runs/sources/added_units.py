"""Giving a study units that its file does not name, without changing what a formula was written to mean."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tradespace.errors import InputError, located
from tradespace.names import joined
from tradespace.runs.case import Case
from tradespace.study.definition import Study
from tradespace.study.resolving import with_tables

from .written import formulas_of, has_bare_numbers

_PROBES = 8


def with_units(study: Study, units: Mapping[str, str], shown: Mapping[str, str] | None = None) -> Study:
    """With these lines under `[model_units]`, and those of `shown` under `[units]`."""
    if not (units or shown):
        return study
    added = {"model_units": units, "units": shown or {}}
    with located("with the units of the tables"):
        again = with_tables(study, {x: {**study.document.get(x, {}), **added[x]} for x in added})
    return replace(again, model=study.model)


def where_formulas_allow(study: Study, units: Mapping[str, str], warnings: list[str]) -> Study:
    """A formula or a limit may have been written for the numbers as they stand, and then gets them so."""
    compared = study.lineage(name for bound in study.bounds if bound.other for name in bound.names)
    read = {name: unit for name, unit in units.items() if name in compared or formulas_of(study, name)}
    try:
        with_all = with_units(study, units)
        changed = _changed_formulas(study, with_all) if read else []
        why = _other_reading(study, with_all, units, changed)
    except InputError as error:
        why = str(error)
    if not why:
        if changed:
            warnings.append(
                f"{joined(changed)}: the formula is worked out with the units of the tables, and not from "
                f"the numbers as they stand. To say so, add under [model_units] {_lines(read)}."
            )
        return with_all
    try:
        study = with_units(study, {name: unit for name, unit in units.items() if name not in read})
    except InputError:
        read = dict(units)
    warnings.append(
        f"The numbers of {joined(list(read))} are taken as they stand, without units ({why}). To have the "
        f'units count, add under [model_units] {_lines(read)}. To keep plain numbers, give each "" there.'
    )
    return study


def _lines(units: Mapping[str, str]) -> str:
    return joined([f'{name} = "{unit}"' for name, unit in units.items()])


def _other_reading(before: Study, after: Study, units: Mapping[str, str], changed: list[str]) -> str:
    """Why the units may spoil the study: it has numbers that could be in any unit. Empty if it has none."""
    behind, made = before.lineage(changed), before.wiring.formulas
    for name in sorted(before.unitless - units.keys() - made.keys()):
        if name in behind or after.columns[name].unit:
            return f"they meet {name}, which has none"
    if any(has_bare_numbers(before, made[name]) for name in behind if name in made):
        return f"with them, {changed[0]} would come out otherwise"
    return ""


def _changed_formulas(before: Study, after: Study) -> list[str]:
    """Those whose values, or whose limits, are other numbers in the second study."""
    rng, case = np.random.default_rng(0), Case(before, 0)
    given = case.designs_at(rng.random((_PROBES, case.space.dimensions))).only(before.searched).columns
    results = {x: 1 + rng.random(_PROBES) for name in before.needed_outputs for x in before.by_case(name)}

    def figures(study: Study) -> dict[str, np.ndarray]:
        columns = Case(study, 0).designs(given, _PROBES).values | results
        return columns | study.derive(columns, _PROBES)

    def limits(study: Study, name: str) -> np.ndarray:
        return np.array([*(x.value for x in study.bounds if x.name == name), study.score.worth.get(name, 0)])

    old, new = figures(before), figures(after)

    def has_changed(name: str) -> bool:
        entries = (x for x in before.operating.columns_of(name, old) if old[x].dtype.kind in "biuf")
        pairs = [*((old[x], new[x]) for x in entries), (limits(before, name), limits(after, name))]
        return not all(np.allclose(a, b, rtol=1e-9, atol=0, equal_nan=True) for a, b in pairs)

    return list(filter(has_changed, before.wiring.formulas))
