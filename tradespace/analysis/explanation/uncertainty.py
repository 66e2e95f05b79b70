"""The leading designs under one common sample of the uncertain inputs."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tradespace.analysis.scoring.decision import Decision
from tradespace.analysis.scoring.methods import TIE, Floats, Mask, Method
from tradespace.analysis.scoring.runs import criteria_of
from tradespace.evaluation.rows import Fault
from tradespace.models.definition import Value
from tradespace.runs.case import Case
from tradespace.runs.checks.scenarios import in_scenarios, judge_scenarios, scenario_seed
from tradespace.runs.summary import Summary
from tradespace.study.definition import Study

from .counted_model import Meter
from .findings import Band, Contender, Uncertainty

FEWEST_SCENARIOS, MOST_SCENARIOS = 20, 2000
#: Pairs of a scenario and a weighting, for the chance over all weights.
_PAIRS = 2**16
#: With fewer scenarios than this, a chance may be out by 10 percentage points.
_FEW = 100


def try_scenarios(
    study: Study,
    summary: Summary,
    meter: Meter,
    each: Mapping[str, Value],
    front: pd.DataFrame,
    designs: pd.DataFrame,
    count: int,
) -> Uncertainty:
    shape = (len(designs), count)
    given = Case.of(study, each).designs_in(designs, len(designs))
    results, searched = meter.once(in_scenarios(study, given, count)), given.columns
    outcome, feasible, meets = judge_scenarios(study, results, count)
    objectives = study.plain_objectives.values()
    failed = (np.isinf(outcome.violation) & ~results.having(Fault.BARRED)).reshape(shape)
    values = (outcome.objectives * study.judge.signs).reshape(*shape, -1)

    nominal = front[list(summary.objectives)].to_numpy(float)
    decision = Decision("", (), criteria_of(summary), nominal, summary.score_method)
    method, weights = decision.scorer_among(values[feasible]), decision.weights
    drawn = np.random.default_rng(scenario_seed(study)).dirichlet(
        np.ones(len(weights)), (_PAIRS // count, count)
    )
    first = _chance_of_first(method, values, feasible, np.broadcast_to(weights, (1, count, len(weights))))
    over_weights = _chance_of_first(method, values, feasible, drawn) if len(weights) > 1 else first

    contenders = [
        Contender(
            design={
                name: None if pd.isna(row[name]) else searched[name][position].item()
                for name in study.searched
            },
            bands={
                name: _band(row[name], own)
                for name, own in zip(objectives, values[position].T, strict=True)
                if np.isfinite(own).any()
            },
            feasible=feasible[position].mean(),
            meets={name: shares[position] for name, shares in meets.items()},
            failed=failed[position].mean(),
            first=first[position],
            first_over_weights=over_weights[position],
        )
        for position, row in enumerate(designs.to_dict("records"))
    ]
    return Uncertainty(scenarios=count, contenders=contenders, notes=_notes(feasible, failed))


def _band(nominal: float, values: Floats) -> Band:
    low, median, high = np.percentile(values[np.isfinite(values)], [5, 50, 95])
    return Band(nominal=nominal, p5=low, p50=median, p95=high)


def _chance_of_first(method: Method, values: Floats, feasible: Mask, weights: Floats) -> Floats:
    """`values` are by design, scenario and objective; `weights` by weighting, scenario and objective."""
    terms = method.terms(np.where(feasible[..., None], values, 0)).swapaxes(0, 1)
    loss = np.where(feasible.T, method.loss(terms, weights), np.inf)
    least = loss.min(axis=-1, keepdims=True)
    wins = feasible.T & (loss <= least + TIE * np.abs(least))
    return (wins / np.maximum(wins.sum(axis=-1, keepdims=True), 1)).mean(axis=(0, 1))


def _notes(feasible: Mask, failed: Mask) -> list[str]:
    notes = []
    if len(feasible) > 1 and not feasible.any(axis=0).all():
        notes.append("In some scenarios none of these designs is feasible, and none ranks first.")
    if failed.any():
        notes.append(
            "The model failed in some scenarios. Those count as infeasible, and are not in the ranges."
        )
    if feasible.shape[1] < _FEW:
        notes.append("With so few scenarios, a chance may be 10 percentage points out. Raise the budget.")
    return notes
