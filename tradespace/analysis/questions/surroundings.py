"""What lies round a design: a grid over two inputs, each input moved alone, and the shortlist's curves."""

from dataclasses import dataclass
from math import isqrt
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tradespace.analysis.explanation.plan import check_budget
from tradespace.analysis.explanation.predicted import wants_surrogate
from tradespace.analysis.recommendation.descriptions import has_value
from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.trade_space.record import CASE, Design, TradeSpace
from tradespace.analysis.wording import title
from tradespace.errors import InputError
from tradespace.evaluation.pipeline import input_violation, with_derived, with_inputs
from tradespace.evaluation.rows import Rows
from tradespace.names import joined
from tradespace.runs.checks.scenarios import scenario_judge
from tradespace.runs.run import Run
from tradespace.study.definition import Study
from tradespace.study.goals.bounds import Bound, broken_bounds
from tradespace.study.inputs.variables import Floats, Range
from tradespace.study.inputs.vectors import case_entry, entry_names, vector_name
from tradespace.study.units.columns import Column, column_of

from .answering import NO_MODEL, ModelAnswers, PredictedAnswers, Tell, design_rows
from .designs import chosen_design

#: Designs along each side of a grid, and the most evaluations in all: for a quick model, and for another.
_FINEST, _FEWEST, _QUICK_BUDGET, _OTHER_BUDGET = 41, 3, 20_000, 225
#: A searched input is moved by this share of its range, and an uncertain one to these quantiles.
SWING, QUANTILES = 0.1, (0.05, 0.95)
_MOST_CURVES = 8


@dataclass(frozen=True)
class Question:
    """What a plot that may call the model is asked with."""

    tell: Tell
    design: str | None = None
    #: The most evaluations. Giving one has even a slow model called.
    budget: int | None = None


class Around(NamedTuple):
    label: str
    design: Design
    study: Study
    #: Says so where the figures are predicted, and is otherwise empty.
    source: str


class Swing(NamedTuple):
    name: str
    is_uncertain: bool
    #: The input's lower and higher value, and a row of results for each.
    ends: Floats
    results: pd.DataFrame
    #: For each: whether it breaks a limit or fails, and else whether it uses some of a reserve.
    breaks: list[bool]
    uses_reserve: list[bool]


class Curve(NamedTuple):
    design: str
    operating_case: str
    along: Floats
    values: Floats
    #: Each bound on it that is another column, with that column's value or entries for this design.
    limits: list[tuple[Bound, Floats]]


def _run_of(space: TradeSpace) -> Run:
    if space.run is None:
        raise InputError(f"{space.name}: this kind of plot needs a run's model, and a table has none")
    return space.run


def _answerer(
    space: TradeSpace, question: Question, spares_model: bool
) -> tuple[Around, ModelAnswers | PredictedAnswers]:
    run = _run_of(space)
    check_budget(question.budget)
    label, design = chosen_design(space, question.design)
    if run.summary.has_model and (question.budget or not spares_model):
        answers = ModelAnswers.of(run, question.tell)
        return Around(label, design, answers.study, ""), answers
    remedy = "give --budget, the most evaluations of the model to make" if run.summary.has_model else NO_MODEL
    predicted = PredictedAnswers(run, design, remedy)
    return Around(label, design, predicted.study, predicted.label), predicted


def _within_budget(question: Question, evaluations: int) -> None:
    if question.budget and question.budget < evaluations:
        raise InputError(f"budget: this plot takes at least {evaluations:,} evaluations")


def _varied(base: Rows, study: Study, changes: dict[str, Any], count: int) -> Rows:
    searched = {name: base.columns[name].repeat(count) for name in study.searched}
    rows = Rows.of(base.constants, searched | changes, count)
    is_moved = np.any([~np.isclose(x, base.column(name), atol=0) for name, x in changes.items()], axis=0)
    if len(moved := with_inputs(study, rows).take(is_moved)) and input_violation(study, moved).all():
        broken = broken_bounds(study.input_bounds, with_derived(study, moved).row())
        names = joined(list(dict.fromkeys(title(each.name) for each in broken))) or "the inputs"
        raise InputError(
            f"this plot holds the other inputs, so each of its designs breaks the constraint on {names}. "
            "To move several together, name them all in `tradespace eval`"
        )
    return rows


def grid(
    space: TradeSpace, question: Question, x: str | None, y: str | None
) -> tuple[Around, dict[str, Floats], pd.DataFrame]:
    """The two inputs with their values, and a row for each pair of them. The first input runs fastest."""
    run, (_, design) = _run_of(space), chosen_design(space, question.design)
    able = [name for name in space.ranges if has_value(design[name])]
    if wrong := [name for name in (x, y) if name and name not in able]:
        raise InputError(
            f"{wrong[0]} is not a range that this design has; choose from {joined(able, 12) or 'none'}"
        )
    others = (name for name in able if name not in (x, y))
    across, up = x or next(others, None), y or next(others, None)
    if not (across and up) or across == up:
        raise InputError("a contour needs two different inputs that are searched over a range")
    around, answers = _answerer(space, question, wants_surrogate(run))
    study, each = around.study, 1 if around.source else around.study.evaluations_per_design
    _within_budget(question, _FEWEST**2 * each)
    budget = question.budget or (_QUICK_BUDGET if around.source or run.summary.is_quick else _OTHER_BUDGET)
    shares = np.linspace(0, 1, np.clip(isqrt(budget // each), _FEWEST, _FINEST))
    axes = {name: np.unique(study.searched[name].decode(shares)) for name in (across, up)}
    if min(map(len, axes.values())) < 2:
        raise InputError("a contour needs two inputs that each have several values")
    changes = {name: mesh.ravel() for name, mesh in zip(axes, np.meshgrid(*axes.values()), strict=True)}
    (table,) = answers([_varied(design_rows(study, design), study, changes, len(changes[across]))])
    return around, axes, table


def swings(space: TradeSpace, question: Question) -> tuple[Around, list[Swing]]:
    """Each range that the design has and each uncertain input, moved down and up with the others held."""
    around, answers = _answerer(space, question, spares_model=False)
    study, base, ends = around.study, design_rows(around.study, around.design), {}
    for name, variable in study.searched.items():
        if isinstance(variable, Range) and has_value(around.design[name]):
            reach = max(SWING, 1 / (variable.levels or np.inf))
            ends[name] = variable.decode(
                (variable.encode(base.columns[name]) + np.array([-reach, reach])).clip(0, 1)
            )
    ends |= {name: spread.decode(np.array(QUANTILES)) for name, spread in study.uncertain.items()}
    if not ends:
        raise InputError("a tornado needs an input that is searched over a range, or is uncertain")
    _within_budget(question, 2 * len(ends) * study.evaluation.repeats)
    changes = {name: base.column(name).astype(own.dtype).repeat(2 * len(ends)) for name, own in ends.items()}
    for place, (name, own) in enumerate(ends.items()):
        changes[name][2 * place : 2 * place + 2] = own
    (table,) = answers([_varied(base, study, changes, 2 * len(ends))], scenario_judge(study))
    reserved = [x for x in (*study.bounds, *study.chance_bounds) if x.as_stated != x]
    rows = table.to_dict("records")
    breaks = [row["status"] != "ok" for row in rows]
    uses = [row["status"] == "ok" and bool(broken_bounds(reserved, row)) for row in rows]
    return around, [
        Swing(name, name in study.uncertain, own, table[pair], breaks[pair], uses[pair])
        for place, (name, own) in enumerate(ends.items())
        for pair in [slice(2 * place, 2 * place + 2)]
    ]


def curves(
    space: TradeSpace, question: Question, only: str | None
) -> tuple[dict[tuple[Column, Column], list[Curve]], list[str]]:
    """By the columns across and up, for the shortlist or else each case's winner. Then what is missing."""
    run = _run_of(space)
    series = run.summary.series
    if not series:
        raise InputError(
            'the study names no curve; add one, as in [series] level = { along = "time" }, and run it'
        )
    if only and only not in series:
        raise InputError(f"y: {only} is not under [series]; choose from {joined(list(series))}")
    series, designs = {only: series[only]} if only else series, _with_curves(space, question)
    answers = None
    stored = (run.summary.operating.columns_of(x, designs[0][1]) for x in (*series, *series.values()))
    if not all(names and vector_name(names[0]) != names[0] for names in stored):
        if not run.summary.has_model:
            raise InputError("the results hold no curves, and the study has no model to give them")
        answers = ModelAnswers.of(run, question.tell, with_series=True)
        _within_budget(question, len(designs) * answers.study.evaluation.repeats)
        batches = [design_rows(answers.study, design) for _, design in designs]
        tables = answers(batches, scenario_judge(answers.study))
        designs = [
            (label, table.to_dict("records")[0]) for (label, _), table in zip(designs, tables, strict=True)
        ]

    def column(name: str) -> Column:
        known, unit = column_of(run.summary.columns, name), answers.units.get(name) if answers else None
        return Column(name, unit, unit) if unit and not known.unit else known

    found: dict[tuple[Column, Column], list[Curve]] = {}
    missing = [
        f"The model failed for {label}: {x['reason']}" for label, x in designs if x["status"] == "failed"
    ]
    for name, along in series.items():
        for label, design in (each for each in designs if each[1]["status"] != "failed"):
            cases = [x for x in run.summary.operating.names if entry_names(case_entry(name, x), design)]
            for case in cases or [""]:
                across, up = (_entries(design, each, case) for each in (along, name))
                if len(across) != len(up) or len(up) < 2:
                    raise InputError(
                        f"series.{name}: it has {len(up)} values and {along} has {len(across)} for {label}; "
                        "a curve needs as many of each, and at least two"
                    )
                held = (x for x in space.bounds if x.name == name and x.other and case in ("", *x.cases))
                limits = [(x, _entries(design, x.other or "", case)) for x in held]
                curve = Curve(label, case, across, up, [x for x in limits if len(x[1]) in (1, len(up))])
                found.setdefault((column(along), column(name)), []).append(curve)
    if not found:
        raise InputError(missing[0])
    return found, missing


def _with_curves(space: TradeSpace, question: Question) -> list[tuple[str, Design]]:
    if question.design or not space.top_designs:
        return [chosen_design(space, question.design)]
    if len(space.cases) > 1:
        cases = list(space.top_designs)[:_MOST_CURVES]
        return [(space.describe(CASE, case), chosen_design(space, None, case)[1]) for case in cases]
    return [
        (f"{x.letter}: {x.why}", chosen_design(space, x.letter)[1]) for x in Recommendation(space).options
    ]


def _entries(design: Design, name: str, case: str) -> Floats:
    """A stored table pads a shorter curve with empty cells."""
    names = entry_names(case_entry(name, case), design) or entry_names(name, design)
    values = np.array([design[each] for each in names], float)
    return values[: len(values) - np.isfinite(values)[::-1].argmax()] if len(values) else values
