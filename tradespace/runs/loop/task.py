"""A case as a search sees it, and telling that search of designs that it did not propose."""

import numpy as np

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
    study, space = case.study, case.space
    if not space.dimensions or not len(rows):
        return
    outcome, searched = case.lesson(rows), rows.only(study.searched).columns
    with np.errstate(all="ignore"):
        points = space.encode(searched)
    # A design with an unknown option, or off an equality that the space builds in, has no place at all.
    placed = np.isfinite(points).all(axis=1)
    inactive = study.inactive(rows.values, len(rows))
    for name, variable in study.searched.items():
        if isinstance(variable, Options):
            placed &= variable.contains(searched[name]) | inactive.get(name, False)
    if space.dimensions < len(searched):
        equalities = Judge({}, [bound for bound in study.input_bounds if bound.equality])
        placed &= input_violation(study, rows, equalities) == 0
    inside = space.contains(searched)
    if (within := placed & inside).any():
        search.tell(space.snap(points[within].clip(0, 1)), outcome.take(within))
    if (beyond := placed & ~inside).any():
        search.inform(points[beyond], outcome.take(beyond))
