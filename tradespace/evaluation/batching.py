"""Whether a model gets several designs in one call.

A design's result is what the model gives for that design alone. Batches are a shortcut, taken only while
they are seen to give the same.
"""

from collections.abc import Callable, Mapping
from typing import Literal, TypeVar

import numpy as np

from tradespace.errors import ModelError
from tradespace.models.protocol import Model
from tradespace.study.definition import Study
from tradespace.study.settings import Evaluation

from .agreement import IN_A_BATCH, difference
from .backends.jobs import Answer, Form, Job
from .rows import BOOKKEEPING, Columns, Rows

#: How the rows of a run were made.
Calling = Literal["batches", "alone"]
_Result = TypeVar("_Result")

#: With no more designs than this the test would cost more than batches save. A function that takes plain
#: numbers gets them for longer, as a handful of checks could miss what goes wrong for it in a batch.
FEW_DESIGNS, FEW_FOR_A_FUNCTION = 16, 100
SLOW_SECONDS = 0.05
#: The first test looks this far for two designs that work, and a large budget pays for this many designs.
_MOST_TRIES, _MOST_PROBES = 5, 12
#: Spot checks are at least this many evaluations apart, and grow further apart as agreement builds up.
_CHECK_GAP, _CHECK_GROWTH, _MOST_SPOT_CHECKS = 250, 1.15, 80
#: Where an output has a large offset, what matters is a share of how far it varies, down to round-off.
_OF_SPREAD, _ROUND_OFF = 1e-4, 1e-11
_REMEDY = "Set vectorized = false under [evaluation] to skip this test."


class BatchesDiffer(ModelError):
    """What batches have produced cannot be trusted. The pool now calls one design at a time."""


def until_trusted(work: Callable[[], _Result], discard: Callable[[], None] = lambda: None) -> _Result:
    """Do some work with a pool, and all of it again for each model whose batches turn out to be wrong."""
    while True:
        try:
            return work()
        except BatchesDiffer:
            discard()


class Batching:
    def __init__(
        self, model: Model, settings: Evaluation, designs: int, earlier: Calling | None = None
    ) -> None:
        """`designs` is how many evaluations there may be, and `earlier` how a resumed run made its rows."""
        self._designs = designs
        # A timeout is for one design, and so is a slot of an asynchronous run. Noise rules out the test.
        possible = model.takes != "numbers" and settings.timeout is None
        worthwhile = designs > FEW_DESIGNS and not (settings.asynchronous or settings.repeats > 1)
        self.tested = possible and settings.vectorized is None and worthwhile and earlier != "alone"
        #: Until the first test is passed, designs go alone.
        self.together = possible and settings.vectorized is True
        #: How one design is handed over.
        self.form: Form = model.takes
        if model.takes == "either" and settings.vectorized is not None:
            self.form = "arrays" if settings.vectorized else "numbers"
        #: Whether any row may have come from a batch.
        self.used = earlier == "batches"
        self._alone = earlier == "alone"
        #: Evaluations made for tests, which are outside the budget and the table.
        self.checks = 0
        self.noisy = self.was_wrong = False
        self.note = ""
        #: What the first test's designs gave alone, by their ids.
        self._probes: dict[int, Answer] = {}
        self.tolerances: dict[str, float] | None = None
        self._numbers_worked = False
        self._only_arrays_worked = 0
        self._seen = self._next_check = self._turn = 0

    @property
    def calling(self) -> Calling | None:
        return "batches" if self.used else "alone" if self._alone else None

    @property
    def most_checks(self) -> int:
        """What the tests may take, in evaluations."""
        rounds = self._designs // _CHECK_GAP
        return (2 * _MOST_TRIES + min(rounds, _MOST_PROBES) + min(rounds, _MOST_SPOT_CHECKS)) * self.tested

    def learn(self, job: Job, answer: Answer) -> None:
        """Settle on the form that a function takes, so that no slow call is made twice."""
        if answer.array_reason and not self._numbers_worked:
            answer.reason += f" with plain numbers, and {answer.array_reason} with arrays"
        if job.form != "either" or self.form != "either" or answer.reason:
            return
        self._numbers_worked |= answer.form == "numbers"
        self._only_arrays_worked += answer.form == "arrays"
        if self._numbers_worked and (answer.seconds >= SLOW_SECONDS or self._alone):
            self.form = "numbers"
        elif not self._numbers_worked and self._only_arrays_worked >= 2:
            self.form = "arrays"

    def probe(self, whole: Job, call: Callable[[list[Job]], list[Answer]]) -> dict[int, Answer]:
        """Test a batch's most unlike designs, unless that is settled. Returns answers that stand as rows.

        It stays unsettled where the designs are too few, or none of them works. Answers are by position.
        """
        self._probes = {}
        if self.together or not self.tested or len(whole.rows) < 3:
            return {}
        alone: dict[int, Answer] = {}
        waiting = _unlike_rows(whole)

        def call_alone(count: int) -> None:
            rows, waiting[:count] = waiting[:count], []
            alone.update(zip(rows, call([whole.cut([row], self.form) for row in rows]), strict=True))

        while (
            waiting
            and len(alone) < _MOST_TRIES
            and (missing := 2 - sum(not x.reason for x in alone.values()))
        ):
            call_alone(missing)
        if good := [row for row, answer in alone.items() if not answer.reason]:
            self._try_together(whole, (good * 2)[:2], alone, call)
        if self.together:
            call_alone(max(min(self._designs // _CHECK_GAP, _MOST_PROBES) - len(alone), 0))
            self._probes = {int(whole.rows.ids[row]): answer for row, answer in alone.items()}
        self.checks += len(alone) * self.together
        return {} if self.together else alone

    def _try_together(
        self, whole: Job, rows: list[int], alone: dict[int, Answer], call: Callable[[list[Job]], list[Answer]]
    ) -> None:
        seconds = min(alone[row].seconds for row in rows)
        slow = f"The model takes {seconds:.2g} s a design"
        if self._numbers_worked and self._designs <= FEW_FOR_A_FUNCTION:
            self.tested = False
            if seconds >= SLOW_SECONDS:
                self.note = f"{slow}, and got one design a call. If it takes arrays, set vectorized = true."
            return
        (batch,) = call([whole.cut(rows, "arrays")])
        self.checks += len(rows)
        if batch.reason:
            self._go_alone("The model cannot take several designs at once, so it got one design a call.")
            return
        for position, row in enumerate(rows):
            job = whole.cut([row], alone[row].form)
            in_batch = whole.cut(rows).answered(batch).take([position])
            if found := self._difference(job, alone[row], in_batch, batch.outputs):
                (again,) = call([job])
                self.checks += 1
                self.noisy = self._difference(job, again, job.answered(alone[row]), batch.outputs) is not None
                self.reject(contrast(found))
                return
        if seconds >= SLOW_SECONDS and batch.seconds > 1.6 * seconds:
            self._go_alone(f"{slow} and is no faster in batches, so it got one design a call.")
        self.together = self.tested

    def spot(self, job: Job, answer: Answer) -> int | None:
        """The position in a finished batch of a design to evaluate alone, when a check is due."""
        self.used, outputs, count = True, answer.outputs, len(job.rows)
        if self.tolerances is None and self.tested:
            self.tolerances = _tolerances(outputs)
        while (row := next((row for row in self._probes if row in job.rows.ids), None)) is not None:
            self.checks -= 1  # the first test paid for it
            own = job.rows.ids == row
            self.compare(job.cut(own), self._probes.pop(row), job.answered(answer).take(own), outputs)
        self._seen += count
        if not self.tested or self._seen < self._next_check:
            return None
        self._next_check = max(self._seen + _CHECK_GAP, int(self._seen * _CHECK_GROWTH))
        self._turn += 1
        # Overflow, penalties and rare branches show at the ends of some column.
        columns = [c for c in (*outputs.values(), *_inputs(job)) if c.dtype.kind in "biuf"]
        if not columns or self._turn % 3 == 0:
            return self._turn * 7919 % count
        column = columns[self._turn // 3 % len(columns)]
        return int(column.argmax() if self._turn % 3 == 1 else column.argmin())

    def compare(self, job: Job, alone: Answer, in_batch: Rows, usual: Columns) -> None:
        """Judge a check of one design."""
        self.checks += 1
        if found := self._difference(job, alone, in_batch, usual):
            self.reject(contrast(found))

    def _difference(self, job: Job, answer: Answer, known: Rows, usual: Columns) -> tuple[str, str] | None:
        names = answer.outputs or [name for name in known.columns if name not in job.rows.columns]
        return difference(job.answered(answer), known, names, IN_A_BATCH, usual, self.tolerances)

    def reject(self, finding: str) -> None:
        if self.noisy:
            note = (
                "The model gives another result each time for the same design, so it got one design a call."
            )
            self._go_alone(f"{note} Set repeats under [evaluation] to average out the noise.")
        else:
            self._go_alone(f"The model got one design a call, because {finding}. {_REMEDY}")
        if self.used:
            self.used, self.was_wrong = False, True
            raise BatchesDiffer(f"the model's results depend on how it is called: {finding}. {_REMEDY}")

    def _go_alone(self, note: str) -> None:
        self.together, self.tested, self._alone, self._probes = False, False, True, {}
        self.form = "numbers" if self._numbers_worked and self.form == "either" else self.form
        self.note = note


def batchings_for(
    study: Study, evaluations: int, earlier: Mapping[str, Calling | None] | None = None
) -> dict[str, Batching]:
    """For each model of a study that may make so many evaluations. A lone one is no cause for a test."""
    return {
        part.name: Batching(
            part.model,
            part.evaluation,
            evaluations * (len(study.operating) if part.by_case and evaluations > 1 else 1),
            (earlier or {}).get(part.name),
        )
        for part in study.parts
    }


def contrast(found: tuple[str, str]) -> str:
    return f"a design gives {found[0]} on its own, but {found[1]} in a batch"


def _tolerances(outputs: Columns) -> dict[str, float]:
    """From a batch of unlike designs: the share of each output by which two results may differ."""
    found = {}
    for name, values in outputs.items():
        if values.dtype.kind == "f" and len(finite := values[np.isfinite(values)]) > 2 and finite.any():
            spread = float(np.ptp(finite / np.abs(finite).max()))
            found[name] = min(max(_OF_SPREAD * spread, _ROUND_OFF), IN_A_BATCH.of_value)
    return found


def _inputs(job: Job) -> list[np.ndarray]:
    return [values for name, values in job.rows.columns.items() if name not in BOOKKEEPING]


def _unlike_rows(job: Job) -> list[int]:
    """The design that is highest in most inputs, the lowest, some between, and the ends of each input."""
    count, ends = len(job.rows), []
    height = np.zeros(count)
    for column in _inputs(job):
        levels = np.unique(column, return_inverse=True)[1]
        height += levels / max(levels.max(), 1)
        ends += [levels.argmax(), levels.argmin()]
    order = np.argsort(height, kind="stable")
    spread = [order[round(share * (count - 1))] for share in (1, 0, 0.5, 0.75, 0.25)]
    return list(dict.fromkeys(map(int, [*spread, *ends])))
