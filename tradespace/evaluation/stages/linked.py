"""The stage that takes a design through linked models, or through one model in each operating case."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby

from tradespace.evaluation.pool import Pool
from tradespace.evaluation.rows import Columns, Rows
from tradespace.study.definition import Study
from tradespace.study.formulas.formula import Formula
from tradespace.study.parts import Circuit, Part, Step

from .call import Call
from .link import Link, without_guesses
from .loop import loop
from .stage import Compute, Deliver, Series, Stage


class Linked(Stage):
    """However many calls it takes, a design counts as one evaluation."""

    cost = 1

    def __init__(self, study: Study, pool: Pool, call: Callable[[Part], Call]) -> None:
        self._study, self._pool, self._call = study, pool, call
        steps = study.steps or (*study.parts, *study.wiring.derived)
        self.inner = [Series(*self._stages(steps), Compute(self._finished))]

    @property
    def busy(self) -> bool:
        return self._pool.busy

    def submit(self, rows: Rows, deliver: Deliver) -> None:
        self.inner[0].submit(rows, deliver)

    def collect(self) -> None:
        self._pool.collect()

    def _stages(self, steps: Sequence[Step]) -> Iterator[Stage]:
        for _, alike in groupby(steps, type):
            group = list(alike)
            if formulas := [step for step in group if isinstance(step, Formula)]:
                yield Compute(partial(_worked_out, formulas))
            for step in group:
                if isinstance(step, Part):
                    yield Link(self._study, step, self._call(step))
                elif isinstance(step, Circuit):
                    yield loop(
                        Series(*self._stages(step.steps)), step, self._study.wiring, self._pool.unstable
                    )

    def _finished(self, rows: Rows) -> Columns:
        """An objective's worst case, so that its repeats give it a standard error."""
        self._pool.linked_evaluations += len(rows)
        wiring = self._study.wiring
        if self._study.evaluation.repeats == 1:
            return {}
        return {
            x: values for x, values in wiring.over_cases(rows.values, len(rows)).items() if x in wiring.worst
        }


def _worked_out(formulas: Sequence[Formula], rows: Rows) -> Columns:
    known, made = rows.values, without_guesses(formulas[0].operating, (x.name for x in formulas), rows)
    for formula in formulas:
        made |= (found := formula(known, len(rows)))
        known |= found
    return made
