"""The stage that calls a model."""

from typing import Protocol

from tradespace.evaluation.facts import Facts
from tradespace.evaluation.pool import Pool
from tradespace.evaluation.rows import Rows

from .stage import Deliver, Stage


class CallLog(Protocol):
    """Where a model's single calls are kept."""

    #: Those that were made before, by the inputs that the model got.
    facts: Facts

    def append(self, rows: Rows) -> None: ...


class Call(Stage):
    """Calls one model, unless `log` has the fact."""

    cost = 1

    def __init__(self, pool: Pool, log: CallLog | None = None, keep_all: bool = False) -> None:
        self._pool, self._log, self._keep_all = pool, log, keep_all

    @property
    def busy(self) -> bool:
        return self._pool.busy

    def submit(self, rows: Rows, deliver: Deliver) -> None:
        if not (log := self._log):
            self._pool.submit(rows, deliver)
            return

        def keep(answered: Rows) -> None:
            # Storing the calls of a quick model's batches would take longer than making them again.
            if self._keep_all or not self._pool.is_cheap:
                log.append(answered)
            deliver(answered)

        if len(log.facts.rows):
            known, rows = log.facts.answer(rows)
            if len(known):
                deliver(known)
        if len(rows):
            self._pool.submit(rows, keep)

    def collect(self) -> None:
        self._pool.collect()
