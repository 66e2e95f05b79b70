"""The model as an explanation calls it: through the study's pipeline, with every evaluation counted."""

from collections.abc import Callable

from tradespace.evaluation.pipeline import pipeline
from tradespace.evaluation.pool import Pool
from tradespace.evaluation.rows import Fault, Rows, gather
from tradespace.evaluation.stages.stage import Stage
from tradespace.study.definition import Study


class Meter:
    """Like the run, it keeps from the model the designs that break a constraint on inputs."""

    ran_out = "The budget ran out"

    def __init__(self, study: Study, pool: Pool, report: Callable[[int], None]) -> None:
        """`report` is called with the evaluations made so far."""
        self._report = report
        self._once, self._as_searched = pipeline(study, pool, scenarios=False), pipeline(study, pool)
        self.spent = self.failed = 0
        self.first_error = ""

    def once(self, rows: Rows) -> Rows:
        """One scenario a row, even in a robust study. For a noisy model, the mean of its repeats."""
        return self._evaluate(self._once, rows)

    def as_searched(self, rows: Rows) -> Rows:
        """As the run judged a design: in a robust study, over all of its samples."""
        return self._evaluate(self._as_searched, rows)

    def _evaluate(self, stage: Stage, rows: Rows) -> Rows:
        parts = []

        def count(part: Rows) -> None:
            parts.append(part)
            self.spent += stage.cost * int((~part.having(Fault.BARRED)).sum())
            self._report(self.spent)

        stage.run(rows, count)
        errors = (rows := gather(parts)).errors
        self.failed += stage.cost * len(errors)
        self.first_error = self.first_error or next(iter(errors.values()), "")
        return rows
