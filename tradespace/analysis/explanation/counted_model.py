"""The model as an explanation calls it: through the run's evaluators, with every evaluation counted."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from tradespace.evaluation.backends.jobs import Columns
from tradespace.evaluation.backends.pools import Backend
from tradespace.evaluation.batch import Batch, gather
from tradespace.evaluation.batching import Calling
from tradespace.evaluation.designs import DesignEvaluator
from tradespace.evaluation.statistics import means
from tradespace.models.definition import Value
from tradespace.study.definition import Study


def plain_objectives(study: Study) -> dict[str, str]:
    """The output or input behind each objective: `mass` for a robust study's `mass_p95`."""
    made_from = {statistic.name: statistic.of for statistic in study.statistics}
    return {name: made_from.get(name, name) for name in study.objectives}


class Meter:
    def __init__(
        self,
        study: Study,
        backend: Backend,
        report: Callable[[int], None],
        evaluations: int = 10_000,
        calling: Calling | None = None,
    ) -> None:
        """`report` is called with the evaluations made so far."""
        if calling == "batches" and study.evaluation.vectorized is None:
            # The run has tested them, and another test would pass the budget.
            study = replace(study, evaluation=replace(study.evaluation, vectorized=True))
        self._study, self._backend, self._report = study, backend, report
        self._evaluations, self._calling = evaluations, calling
        self._plain = DesignEvaluator(study, backend, evaluations, calling, sampled=False)
        self.spent = 0
        self.failed = 0
        self.first_error = ""

    def once(self, constants: Mapping[str, Value], varying: Columns, count: int) -> Batch:
        """One scenario a row, even in a robust study. For a noisy model, the mean of its repeats."""
        if (repeats := self._study.evaluation.repeats) == 1:
            return self._evaluate(self._plain, 1, constants, varying, count)
        copies = {name: np.repeat(values, repeats) for name, values in varying.items()}
        answers = self._evaluate(self._plain, 1, constants, copies, count * repeats)
        outputs = means(answers.outputs, repeats)
        outputs |= self._study.derive(
            {**constants, **self._study.complete(constants, varying, count), **outputs}, count
        )
        return Batch(np.arange(count), outputs, {row // repeats: why for row, why in answers.errors.items()})

    def as_searched(self, constants: Mapping[str, Value], varying: Columns, count: int) -> Batch:
        """As the run judged a design: in a robust study, over all of its samples."""
        return self._evaluate(self._searching, self._study.evaluations_per_design, constants, varying, count)

    @cached_property
    def _searching(self) -> DesignEvaluator:
        if self._study.evaluations_per_design == 1:
            return self._plain
        return DesignEvaluator(self._study, self._backend, self._evaluations, self._calling)

    def _evaluate(
        self,
        evaluator: DesignEvaluator,
        cost: int,
        constants: Mapping[str, Value],
        varying: Columns,
        count: int,
    ) -> Batch:
        constants = {name: value for name, value in constants.items() if name not in varying}
        parts = []
        for part in evaluator.evaluate(constants, varying, count):
            parts.append(part)
            self.spent += cost * len(part.rows)
            self._report(self.spent)
        answers = gather(parts, count)
        self.failed += cost * len(answers.errors)
        if answers.errors and not self.first_error:
            self.first_error = answers.errors[min(answers.errors)]
        return answers
