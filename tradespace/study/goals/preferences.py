"""Resolving `[score]`: weights, amounts of equal worth, and scales, in declared units."""

from collections.abc import Mapping, Sequence
from typing import Any

from tradespace.errors import InputError, located, suggestion
from tradespace.study.definition import Statistic
from tradespace.study.schema import Direction, ScoreTable
from tradespace.study.units.columns import Column

from .weights import checked_weight


def resolve_score(
    score: ScoreTable,
    objectives: Mapping[str, Direction],
    statistics: Sequence[Statistic],
    columns: Mapping[str, Column],
) -> ScoreTable:
    """With a weight for each objective. A robust objective also goes by the name of its output."""
    aliases = {statistic.of: statistic.name for statistic in statistics}

    def objective(name: str) -> str:
        if aliases.get(name, name) not in objectives:
            raise InputError(
                f"'{name}' is not an objective, so it has no direction; {suggestion(name, objectives)}"
            )
        return aliases.get(name, name)

    if score.worth and (score.weights or score.scales):
        raise InputError("score: worth takes the place of weights and scales; keep worth or keep those")
    if score.worth and score.method != "weighted_sum":
        raise InputError(f"score: worth makes a weighted sum; for {score.method}, give scales and weights")
    with located("score.weights"):
        weights = dict.fromkeys(objectives, 1.0)
        weights |= {objective(name): checked_weight(name, weight) for name, weight in score.weights.items()}
        if weights and not any(weights.values()):
            raise InputError("every weight is zero; raise at least one")
    worth, scales = {}, {}
    for name, amount in score.worth.items():
        with located(f"score.worth.{name}"):
            worth[objective(name)] = columns[objective(name)].read(amount, difference=True)
            if worth[objective(name)] <= 0:
                raise InputError("the amount must be above zero")
    if worth and (missing := [name for name in objectives if name not in worth]):
        raise InputError(f"score.worth: give an amount for every objective; {missing[0]} has none")
    for name, ends in score.scales.items():
        with located(f"score.scales.{name}"):
            scales[objective(name)] = _read_scale(ends, columns[objective(name)], objectives[objective(name)])
    return score.model_copy(update={"weights": weights, "worth": worth, "scales": scales})


def _read_scale(ends: Any, column: Column, direction: Direction) -> dict[str, float]:
    if not isinstance(ends, Mapping) or set(ends) != {"best", "worst"}:
        raise InputError('give its two ends, as in { best = "10 kg", worst = "60 kg" }')
    best, worst = column.read(ends["best"]), column.read(ends["worst"])
    if best == worst or (best < worst) != (direction == "minimize"):
        side = "below" if direction == "minimize" else "above"
        raise InputError(f"the study is to {direction} it, so best must be {side} worst")
    return {"best": best, "worst": worst}


def resolved_score(score: ScoreTable) -> dict[str, Any]:
    """As a study file would hold it."""
    always: dict[str, Any] = {"method": score.method} | ({} if score.worth else {"weights": score.weights})
    return always | score.model_dump(exclude_defaults=True, exclude={"method", "weights"})
