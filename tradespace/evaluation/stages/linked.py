"""The stage that takes a design through linked models, or through one model in each operating case."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby

from tradespace.evaluation.pool import Pool
from tradespace.evaluation.rows import Columns, Rows
from tradespace.study.definition import Study
from tradespace.study.formulas.formula import Formula
from tradespace.study.parts import Circuit, Part, Step

from .admission import Admission
from .call import Call
from .link import Link, without_guesses
from .loop import loop
from .stage import Compute, Series, Stage


def linked(study: Study, pool: Pool, call: Callable[[Part], Call]) -> Stage:
    def stages(steps: Sequence[Step]) -> Iterator[Stage]:
        for _, alike in groupby(steps, type):
            group = list(alike)
            if formulas := [step for step in group if isinstance(step, Formula)]:
                yield Compute(partial(_worked_out, formulas))
            for step in group:
                if isinstance(step, Part):
                    yield Link(study, step, call(step))
                elif isinstance(step, Circuit):
                    yield loop(Series(*stages(step.steps)), step, study.wiring, pool.unstable)

    whole = Series(*stages(study.steps or (*study.parts, *study.wiring.derived)))
    return Admission(whole, pool, paced=not study.evaluation.asynchronous)


def _worked_out(formulas: Sequence[Formula], rows: Rows) -> Columns:
    known, made = rows.values, without_guesses(formulas[0].operating, (x.name for x in formulas), rows)
    for formula in formulas:
        made |= (found := formula(known, len(rows)))
        known |= found
    return made
