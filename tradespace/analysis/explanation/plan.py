"""Dividing a budget among drivers, prices and uncertainty, before anything is evaluated."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tradespace.analysis.scoring.fronts import ranked_front
from tradespace.analysis.trade_space.sources import run_space
from tradespace.errors import InputError
from tradespace.evaluation.batching import Batching, batchings_for
from tradespace.evaluation.observations import CHEAP_SECONDS
from tradespace.models.definition import Value
from tradespace.runs.run import Run
from tradespace.study.definition import Study
from tradespace.study.goals.judge import Judge
from tradespace.study.schema import MAX_EVALUATIONS

from .contenders import MOST_CONTENDERS, pick_contenders
from .drivers import FEWEST_SAMPLES, driver_evaluations, most_samples
from .uncertainty import FEWEST_SCENARIOS, MOST_SCENARIOS

#: The default budget, as a multiple of the run's evaluations.
MULTIPLE_IF_CHEAP, MULTIPLE_OTHERWISE = 200, 5
#: Unless the run itself made more.
LARGEST_DEFAULT = 100_000
MOST_CASES = 24
#: Prices and uncertainty each take at most this share of the budget, unless drivers have no use for the rest.
_SHARE = 0.35
#: Gradients that the prices of one objective may need: at the very least, and at the most.
_FEWEST_GRADIENTS, _MOST_GRADIENTS = 4, 1000
#: The most rows of the run's table that are read.
_MOST_ROWS = 100_000


@dataclass(frozen=True)
class CasePlan:
    each: dict[str, Value]
    #: The case's front, best first, and its evaluated designs.
    ranked: pd.DataFrame
    table: pd.DataFrame
    contenders: pd.DataFrame


@dataclass(frozen=True)
class Plan:
    budget: int
    cases: list[CasePlan]
    #: Sobol base samples, and scenarios for each contender; 0 where that part is left out.
    samples: int
    scenarios: int
    #: The most evaluations that each part makes.
    drivers: int
    prices: int
    uncertainty: int
    #: For each part that the budget is too small for, the least that it takes.
    shortfalls: dict[str, int]

    @property
    def evaluations(self) -> int:
        return self.drivers + self.prices + self.uncertainty

    def __str__(self) -> str:
        parts = (
            f"{self.drivers:,} for drivers, {self.prices:,} for prices, {self.uncertainty:,} for uncertainty"
        )
        text = f"It needs at most {self.evaluations:,} evaluations of a budget of {self.budget:,}: {parts}."
        return " ".join([text, *(self.too_small(part)[0] for part in self.shortfalls)])

    def too_small(self, part: str) -> list[str]:
        """The note for a part that was left out, if it was."""
        if part not in self.shortfalls:
            return []
        return [f"The budget is too small for {part}; one of {self.shortfalls[part]:,} would be enough."]


def default_budget(study: Study, run: Run) -> int:
    spent = max(run.summary.counts.evaluations * study.evaluations_per_design, 50)
    multiple = (
        MULTIPLE_IF_CHEAP
        if (run.summary.evaluation_seconds or math.inf) < CHEAP_SECONDS
        else MULTIPLE_OTHERWISE
    )
    return min(spent * multiple, max(LARGEST_DEFAULT, spent))


def check_budget(budget: int | None) -> None:
    if budget is not None and (type(budget) is not int or not 1 <= budget <= MAX_EVALUATIONS):
        raise InputError(f"budget must be a whole number from 1 to {MAX_EVALUATIONS:,}, not {budget!r:.40}")


def batching_for(study: Study, run: Run, budget: int) -> dict[str, Batching]:
    """The run's test of batches holds only if no input varies within them here that did not there."""
    varies_more = bool(study.each or (study.uncertain and not study.robust))
    is_tested = run.summary.format_version > 1 and not varies_more
    callings = {name: record.calling for name, record in run.summary.records.items()}
    parts = tuple(
        replace(part, evaluation=replace(part.evaluation, vectorized=True))
        if is_tested and callings.get(part.name) == "batches" and part.evaluation.vectorized is None
        else part
        for part in study.parts
    )
    alone = {name: calling for name, calling in callings.items() if calling == "alone"}
    return batchings_for(replace(study, parts=parts), budget, alone)


def _most_checks(study: Study, run: Run, budget: int) -> int:
    """A check of one linked model is no evaluation of the whole."""
    return 0 if study.is_linked else batching_for(study, run, budget)[""].most_checks


def make_plan(study: Study, run: Run, budget: int | None = None) -> Plan:
    whole, repeats = budget or default_budget(study, run), study.evaluation.repeats
    # Below, a noisy model's repeats of one design count as one. Its prices come from a fit and cost nothing.
    budget = max(whole - _most_checks(study, run, whole), 0) // repeats
    cases = _cases(study, run, int(np.clip(budget * _SHARE // 64, 3, MOST_CONTENDERS)))
    contenders = sum(len(case.contenders) for case in cases)
    priced = sum(len(case.ranked) > 0 for case in cases) if study.searched and repeats == 1 else 0
    gradient = (
        priced * study.evaluations_per_design * (sum(not v.levels for v in study.searched.values()) + 1)
    )
    # Prices start from stored results, so they pay for the one evaluation that checks those.
    check = repeats == 1 and any(len(case.ranked) for case in cases)
    wanted = gradient * len(study.objectives) * _MOST_GRADIENTS + check
    least = {
        "prices": gradient * _FEWEST_GRADIENTS + check,
        "uncertainty": contenders * FEWEST_SCENARIOS,
        "drivers": driver_evaluations(study, FEWEST_SAMPLES),
    }
    # Each part gets its least in turn, while that lasts, and then its share of what is left.
    granted, spare = {}, budget
    for part, needed in least.items():
        granted[part] = needed if needed <= spare else 0
        spare -= granted[part]
    share = int(spare * (_SHARE if granted["drivers"] else 0.5))

    scenarios = 0
    if granted["uncertainty"]:
        scenarios = min((granted["uncertainty"] + share) // contenders, MOST_SCENARIOS)
    left = budget - scenarios * contenders
    reserved = min(granted["prices"] + share, wanted) if granted["prices"] else 0
    samples = most_samples(study, budget) if granted["drivers"] else 0
    while driver_evaluations(study, samples) > left - reserved:
        samples //= 2
    drivers = driver_evaluations(study, samples)
    enough = sum(least.values()) * repeats
    enough += _most_checks(study, run, 2 * enough)
    return Plan(
        whole,
        cases,
        samples,
        scenarios,
        drivers * repeats,
        min(left - drivers, wanted) if reserved else 0,
        scenarios * contenders * repeats,
        {part: enough for part in least if least[part] > granted[part]},
    )


def _cases(study: Study, run: Run, most_contenders: int) -> list[CasePlan]:
    """Every case or, of very many, an even spread."""
    names = [*study.searched, *study.objectives, *study.plain_objectives.values(), "status"]
    stored = run.front.columns
    names += Judge({}, study.bounds).reads(stored)
    names += [entry for name in study.needed_outputs for entry in study.operating.columns_of(name, stored)]
    table = run.sample(_MOST_ROWS, list(dict.fromkeys(names)))
    fronts, tables = list(run.by_case(ranked_front(run))), [rows for _, rows in run.by_case(table)]
    space, plans = run_space(run) if study.uncertain else None, []
    for case in range(0, len(run.cases), math.ceil(len(run.cases) / MOST_CASES)):
        picked = pick_contenders(space, case, most_contenders) if space else []
        plans.append(CasePlan(*fronts[case], tables[case], run.rows(picked)))
    return plans
