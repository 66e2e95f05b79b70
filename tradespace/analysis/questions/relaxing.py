"""A run's study with some limits moved, set up to start from the run's results."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import Any

from tradespace.analysis.explanation.origin import study_of
from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.analysis.without_model import study_without_model
from tradespace.errors import InputError, located, unknown
from tradespace.runs.sources.folders import sampling_difference
from tradespace.study.definition import Study
from tradespace.study.goals.entries import names_a_column
from tradespace.study.loading import resolve
from tradespace.study.refining import as_written
from tradespace.study.schema import SWEEPS
from tradespace.study.units.columns import column_of

from .answering import Tell, design_rows


def relaxed_study(space: TradeSpace, limits: Mapping[str, Any], budget: int | None, tell: Tell) -> Study:
    """`limits` has the new value of each constraint or end of a range, by its name or as `name.max`."""
    run = space.run
    assert run
    summary = run.summary
    study = study_of(run, tell) if summary.has_model else study_without_model(run)
    tables = deepcopy(as_written(summary.study))
    for key, value in limits.items():
        with located(f"relax {key}"):
            _move(tables, study, key, value)
    # The old target is met already, and would stop the search at once.
    search = tables["search"] = {k: x for k, x in tables["search"].items() if k not in ("from", "target")}
    if budget:
        search.get("refine", search)["budget"] = budget
    if study.evaluation.files:
        tables["evaluation"]["files"] = list(map(str, study.evaluation.files))
    tables["score"] |= _same_scales(space)
    resolved = partial(resolve, tables, study.folder, summary.name, study.models)
    relaxed = resolved()
    # A table of results would be taken for the coarse setting's.
    is_unstored = relaxed.coarse and not run.folder
    if why := "the run was not stored" if is_unstored else sampling_difference(relaxed, summary):
        tell(f"The stored results cannot be reused, since {why}.")
        tables["baselines"] = _old_winners(space, relaxed) | tables.get("baselines", {})
        return resolved()
    if not (budget or summary.is_quick or "refine" in search or search["method"] in SWEEPS):
        search["budget"] = max(
            search["budget"] // 2, study.evaluations_per_design * (len(study.baselines) + 1)
        )
        relaxed = resolved()
    return replace(relaxed, start_from=(run.folder.resolve() if run.folder else run.table(),))


def _old_winners(space: TradeSpace, study: Study) -> dict[str, dict[str, Any]]:
    """As baselines, so that a looser limit cannot give a worse answer. They get up to half of the budget."""
    rows = (design_rows(study, design).row() for design in space.top_designs.values())
    designs = dict.fromkeys(tuple(row[name] for name in study.searched) for row in rows)
    most = study.search.budget // study.evaluations_per_design // 2 - len(study.baselines)
    return {
        f"old_winner_{number}": dict(zip(study.searched, values, strict=True))
        for number, values in enumerate(list(designs)[: max(most, 0)], 1)
    }


def _same_scales(space: TradeSpace) -> dict[str, Any]:
    """Weights with no stated scale would apply to the new front's range, and that moves the winner."""
    decision = space.rankings[0].decision
    if len(space.cases) > 1 or decision.by_worth or len(space.criteria) == 1 or not len(decision.values):
        return {}
    ends = decision.normalisation
    own = zip(space.objectives, ends.best.tolist(), ends.worst.tolist(), ends.varies, strict=True)
    return {"scales": {name: {"best": best, "worst": worst} for name, best, worst, varies in own if varies}}


def _move(tables: dict[str, Any], study: Study, key: str, value: Any) -> None:
    ranges = {x: y["range"] for x, y in tables["inputs"].items() if isinstance(y, dict) and "range" in y}
    known = {**ranges, **tables["constraints"]}
    name, _, side = (key, "", "") if key in known else key.rpartition(".")
    if name not in known or side not in ("", "min", "max"):
        if any(bound.name == key and bound.kind == "limit" for bound in study.bounds):
            raise InputError("it is a limit of the model itself, beyond which its results do not hold")
        raise unknown("constraint or range", key, known)
    number = value.strip() if names_a_column(value) else column_of(study.columns, name).read(value)
    constraint = tables["constraints"].get(name, {})
    sides = {x: constraint[x] for x in ("min", "max", "equals") if x in constraint}
    if sides and (side in sides or not (side and name in ranges)):
        constraint[_side(name, sides, side, number)] = number
    elif isinstance(number, str):
        raise InputError(f"the end of a range is a number, not '{number}'")
    else:
        ends = dict(zip(("min", "max"), ranges[name], strict=True))
        ranges[name][_side(name, ends, side, number) == "max"] = number


def _side(name: str, sides: dict[str, Any], side: str, number: Any) -> str:
    """Of two, it is the one that the new value lies beyond."""
    if side and side not in sides:
        raise InputError(f"the study gives {name} no {side}")
    if side or len(sides) == 1:
        return side or next(iter(sides))
    are_numbers = not any(isinstance(each, str) for each in (number, *sides.values()))
    if are_numbers and not sides["min"] <= number <= sides["max"]:
        return "max" if number > sides["max"] else "min"
    raise InputError(f"it has two ends; say which, as in {name}.max or {name}.min")
