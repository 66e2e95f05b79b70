"""The one way from a study's designs to their results."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from tradespace.study.definition import Study
from tradespace.study.goals.judge import HUGE, Judge
from tradespace.study.inputs.fitted import draw_scenarios
from tradespace.study.inputs.variables import Floats
from tradespace.study.parts import Part

from .pool import Pool
from .rows import REPEAT, Columns, Failure, Fault, Rows
from .stages.call import Call, CallLog
from .stages.fan import Fan
from .stages.linked import linked
from .stages.once import Once
from .stages.stage import Compute, Series, Shortcut, Stage
from .stages.statistics import over_repeats, over_scenarios

#: A fit stores no rows, so it resumes from its calls. Beyond this many, quick ones are sooner made again.
_QUICK_CALLS_OF_A_FIT = 50_000


def pipeline(
    study: Study,
    pool: Pool,
    logs: Mapping[str, CallLog] | None = None,
    *,
    screened: bool = True,
    scenarios: bool = True,
    round_of_repeats: int = 0,
    alone: bool = False,
) -> Stage:
    """The stage that takes rows with a study's searched inputs, and gives them with every column.

    Args:
        study: Its features decide the stages. With none, the pipeline is one `Call`.
        pool: Where the models are called.
        logs: For each model, the single calls that are known, and where to keep new ones.
        screened: False evaluates even a design that breaks a constraint on inputs.
        scenarios: False takes each uncertain input as the row has it, even in a robust study.
        round_of_repeats: Each round's repeats are other facts than those of any other round.
        alone: True has each model that got batches evaluate afresh, one design a call.
    """

    kept = math.inf if round_of_repeats else _QUICK_CALLS_OF_A_FIT if study.measured else 0

    def completing(stage: Stage) -> Stage:
        return Series(Compute(partial(_inputs, study)), stage) if study.wiring.completes else stage

    def call(part: Part) -> Call:
        afresh = alone and pool.queues[part.name].batching.used
        log = None if afresh else (logs or {}).get(part.name)
        return Call(pool, part.name, log, quick_calls_kept=kept, alone=afresh)

    def derived(rows: Rows) -> Columns:
        columns = study.derive(rows.values, len(rows))
        pool.queues[""].observations.check_lengths(columns)
        return columns

    stage: Stage
    lone = study.parts[0]
    if study.is_linked:
        stage = linked(study, pool, call)
    else:
        # A search asks for no design twice, but a fit's trials may differ in nothing that the model gets.
        stage = Once(call(lone), tuple(lone.arguments)) if study.measured else call(lone)
        stage = Series(stage, Compute(derived)) if study.derived else stage
    if (repeats := study.evaluation.repeats) > 1:
        numbers = {REPEAT: np.arange(repeats) + round_of_repeats * repeats}
        stage = Fan.over(stage, repeats, lambda _: numbers, partial(over_repeats, study, pool.error_columns))
    if study.operating:
        stage = Series(stage, Compute(lambda rows: study.wiring.over_cases(rows.values, len(rows))))
    if scenarios and study.robust:
        drawn = draw_scenarios(study.uncertain, study.search.samples, study.search.seed)
        stage = Fan.over(
            completing(stage),
            study.search.samples + 1,
            partial(_scenarios, study, drawn),
            partial(over_scenarios, study),
        )
    if screened and study.input_bounds:
        stage = Shortcut(stage, partial(turn_away, study))
    return completing(stage)


def _scenarios(study: Study, drawn: Mapping[str, Floats], rows: Rows) -> Columns:
    """Each design as it stands, and then the sample. Where a question moves an input, its spread follows."""
    own = {name: rows.column(name)[:, None] for name in drawn}
    return {name: np.hstack([x, drawn[name] + (x - study.fixed[name])]) for name, x in own.items()}


def _inputs(study: Study, rows: Rows) -> Columns:
    return study.complete(rows.constants, rows.columns, len(rows))


def with_inputs(study: Study, rows: Rows) -> Rows:
    """With tied inputs and catalogue columns, and with what the model gets for an inactive input."""
    return rows.with_columns(_inputs(study, rows)) if study.wiring.completes else rows


def with_derived(study: Study, rows: Rows) -> Rows:
    """With each `[derived]` column whose terms the rows have."""
    return rows.with_columns(study.derive(rows.values, len(rows)))


def input_violation(study: Study, rows: Rows, judge: Judge | None = None) -> Floats:
    """How far each design, with all its inputs, breaks the constraints that need no model."""
    if not study.input_bounds:
        return np.zeros(len(rows))
    outcome = (judge or study.input_judge)(with_derived(study, rows).values, len(rows))
    # A formula that has no value for a design bars it too, but the design has not failed.
    return np.minimum(outcome.violation, HUGE)


def turn_away(study: Study, rows: Rows) -> Sequence[Rows]:
    """The designs that break a constraint on inputs, marked as such, and then the others."""
    barred = input_violation(study, rows) > 0
    turned = with_derived(study, rows.take(barred)).with_failure(slice(None), Failure(Fault.BARRED))
    return turned, rows.take(~barred) if barred.any() else rows
