"""The stage that calls a model."""

from collections.abc import Sequence
from typing import Protocol

from tradespace.evaluation.facts import Memory
from tradespace.evaluation.pool import Pool
from tradespace.evaluation.rows import Rows

from .stage import Deliver, Stage


class CallLog(Protocol):
    """Where a model's single calls are kept."""

    #: What the stages that use this log have had of the model, stored or not.
    memory: Memory

    def answer(self, rows: Rows) -> Sequence[Rows]:
        """The calls that were stored before, with their results, and then the others."""

    def append(self, rows: Rows) -> None: ...


class Call(Stage):
    """Calls one model, unless `log` has the fact."""

    cost = 1

    def __init__(
        self,
        pool: Pool,
        model: str = "",
        log: CallLog | None = None,
        quick_calls_kept: float = 0,
        alone: bool = False,
    ) -> None:
        self._pool, self._model, self._quick_calls_kept, self._alone = pool, model, quick_calls_kept, alone
        self.queue, self.log = pool.queues[model], log

    @property
    def busy(self) -> bool:
        return self._pool.busy

    def submit(self, rows: Rows, deliver: Deliver) -> None:
        if not (log := self.log):
            self._pool.submit(self._model, rows, deliver, self._alone)
            return

        def keep(answered: Rows) -> None:
            # Storing the calls of a quick model's batches would take longer than making them again.
            if not self.queue.is_cheap or self.queue.delivered <= self._quick_calls_kept:
                log.append(answered)
            deliver(answered)

        known, rows = log.answer(rows)
        if len(known):
            deliver(known)
        if len(rows):
            self._pool.submit(self._model, rows, keep)

    def collect(self) -> None:
        self._pool.collect()
