"""A case as a search sees it, and telling that search of designs that it did not propose."""

import numpy as np
from numpy.typing import NDArray

from tradespace.evaluation.pipeline import input_violation, with_derived
from tradespace.evaluation.rows import Rows
from tradespace.runs.case import Case
from tradespace.search.contract import Search, Task
from tradespace.study.goals.judge import Judge
from tradespace.study.inputs.variables import Floats, Options


def search_task(case: Case) -> Task:
    study, worth = case.study, case.study.score.worth
    on_inputs = set(map(id, study.input_bounds))

    def screen(points: Floats) -> Floats:
        return input_violation(study, case.designs_at(points))

    def walls(points: Floats) -> Floats:
        constraints = case.lesson(with_derived(study, case.designs_at(points))).constraints
        return np.where([id(bound) in on_inputs for bound in case.judge.bounds], constraints, np.nan)

    return Task(
        case.space,
        len(study.objectives),
        len(case.judge.bounds),
        study.search.seed,
        study.search.population,
        case.judge.equalities,
        study.evaluation.repeats > 1,
        screen if study.input_bounds else None,
        walls if study.input_bounds else None,
        np.array([1 / worth[name] for name in study.objectives]) if len(worth) > 1 else None,
    )


def teach(search: Search, case: Case, rows: Rows) -> None:
    if not case.space.dimensions or not len(rows):
        return
    outcome, (points, placed), inside = case.lesson(rows), places_of(case, rows), case.inside(rows)
    if (within := placed & inside).any():
        search.tell(case.space.snap(points[within].clip(0, 1)), outcome.take(within))
    if (beyond := placed & ~inside).any():
        search.inform(points[beyond], outcome.take(beyond))


def teach_in_part(search: Search, case: Case, rows: Rows) -> None:
    """Of designs that have only some of their results."""
    if case.space.dimensions and len(rows):
        points, placed = places_of(case, rows)
        search.glimpse(points[placed], case.lesson(rows).take(placed))


def places_of(case: Case, rows: Rows) -> tuple[Floats, NDArray[np.bool_]]:
    """Each design's point, and whether it has one: an unknown option has none, nor has a broken equality."""
    study, space, searched = case.study, case.space, rows.only(case.study.searched).columns
    with np.errstate(all="ignore"):
        points = space.encode(searched)
    placed = np.asarray(np.isfinite(points).all(axis=1))
    inactive = study.inactive(rows.values, len(rows))
    for name, variable in study.searched.items():
        if isinstance(variable, Options):
            placed &= variable.contains(searched[name]) | inactive.get(name, False)
    if space.dimensions < len(searched):
        equalities = Judge({}, [bound for bound in study.input_bounds if bound.equality])
        placed &= input_violation(study, rows, equalities) == 0
    return points, placed
