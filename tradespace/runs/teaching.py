"""A study as a search sees it, and telling that search of designs that it did not propose."""

import numpy as np

from tradespace.evaluation.backends.jobs import Columns
from tradespace.search.contract import Search, Task
from tradespace.search.space.cube import Space
from tradespace.study.definition import Study
from tradespace.study.goals.judge import Judge, Outcome
from tradespace.study.goals.search_judge import SearchJudge
from tradespace.study.inputs.variables import Floats, Options


def search_task(study: Study, space: Space, case: int) -> Task:
    judge, on_inputs = SearchJudge(study), Judge({}, study.input_bounds)
    constants = study.fixed | study.cases[case]

    def screen(points: Floats) -> Floats:
        inputs = study.complete(constants, space.decode(points), len(points))
        return input_violation(study, on_inputs, constants | inputs, len(points))

    return Task(
        space,
        len(study.objectives),
        len(judge.bounds),
        study.search.seed,
        study.search.population,
        judge.equalities,
        study.evaluation.repeats > 1,
        screen if study.input_bounds else None,
    )


def input_violation(study: Study, on_inputs: Judge, columns: dict, count: int) -> Floats:
    # A formula that has no value for a design bars it too, but the design has not failed.
    return np.minimum(on_inputs(columns | study.derive(columns, count), count).violation, 1e30)


def teach(search: Search, study: Study, case: int, inputs: Columns, outcome: Outcome) -> None:
    space, searched = search.task.space, {name: inputs[name] for name in study.searched}
    if not space.dimensions or not len(outcome.violation):
        return
    with np.errstate(all="ignore"):
        points = space.encode(searched)
    # A design with an unknown option, or off an equality that the space builds in, has no place at all.
    placed = np.isfinite(points).all(axis=1)
    columns = study.fixed | study.cases[case] | inputs
    inactive = study.inactive(columns, len(points))
    for name, variable in study.searched.items():
        if isinstance(variable, Options):
            placed &= variable.contains(searched[name]) | inactive.get(name, False)
    if space.dimensions < len(searched):
        equalities = Judge({}, [bound for bound in study.input_bounds if bound.equality])
        placed &= input_violation(study, equalities, columns, len(points)) == 0
    inside = space.contains(searched)
    if (within := placed & inside).any():
        search.tell(space.snap(points[within].clip(0, 1)), outcome.take(within))
    if (beyond := placed & ~inside).any():
        search.inform(points[beyond], outcome.take(beyond))
