"""Designs under one common sample of the uncertain inputs, and the limits that they meet there."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tradespace.evaluation.rows import Rows
from tradespace.study.definition import Study
from tradespace.study.goals.judge import Judge, Outcome
from tradespace.study.inputs.fitted import draw_scenarios
from tradespace.study.inputs.variables import Floats


class Trials(NamedTuple):
    #: A row for each design in each scenario, with the plain objectives.
    outcome: Outcome
    #: By design and scenario.
    feasible: NDArray[np.bool_]
    #: By design, the share of scenarios within the bounds on each name. Limits that always hold are left out.
    meets: dict[str, Floats]


def scenario_seed(study: Study) -> int:
    """Not a robust search's own, so that its designs meet scenarios that they were not fitted to."""
    return study.search.seed + 1


def in_scenarios(study: Study, designs: Rows, count: int) -> Rows:
    varying = {name: np.repeat(designs.columns[name], count) for name in study.searched}
    for name, samples in draw_scenarios(study.uncertain, count, scenario_seed(study)).items():
        varying[name] = np.tile(samples, len(designs))
    return Rows.of(designs.constants, varying, len(designs) * count)


def scenario_judge(study: Study) -> Judge:
    """For rows of one scenario each, against the limits themselves: a reserve is there to be used."""
    margins = {chance.margin_column for chance in study.chances}
    bounds = [bound for bound in study.bounds if bound.name not in margins]
    bounds = [x.as_stated for x in (*bounds, *study.chance_bounds)]
    objectives = {plain: study.objectives[name] for name, plain in study.plain_objectives.items()}
    return Judge(objectives, bounds)


def judge_scenarios(study: Study, results: Rows, count: int) -> Trials:
    judge = scenario_judge(study)
    outcome, bounds = judge(results.values, len(results), results.errors), judge.bounds
    meets = {}
    for name in dict.fromkeys(bound.name for bound in bounds):
        own = outcome.constraints[:, [bound.name == name for bound in bounds]]
        if (own > 0).any() or any(bound.name == name and bound.kind == "constraint" for bound in bounds):
            meets[name] = (own <= 0).all(axis=1).reshape(-1, count).mean(axis=1)
    return Trials(outcome, (outcome.violation == 0).reshape(-1, count), meets)
