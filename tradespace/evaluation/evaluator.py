"""Dividing designs into calls, and narrowing a failure down to the designs that cause it.

These rules are the same for every back end, which is why the table is too.
"""

import re
import time
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tradespace.errors import InputError
from tradespace.models.definition import Value

from .agreement import row_of
from .backends.jobs import Answer, Columns, Job, Needs
from .backends.pools import Backend
from .batch import Batch
from .batching import Batching
from .observations import Observations
from .pace import SMALL_CALL, Pace
from .queue import Queue

#: A failed call of more than SMALL_CALL designs is retried in this many pieces, and any other one by one.
_PIECES = 16
#: A design fails once it has been shut down this often, as when it runs a machine out of memory.
_MOST_SHUTDOWNS = 4
_MOST_ERRORS_CHECKED = 4


class OutOfTime(Exception):
    """The time limit has passed, and every design that was started has finished."""


@dataclass
class _FailedBatch:
    """Counts down the designs of a batch that raised, as they turn out to be fine."""

    unexplained: int
    reason: str


@dataclass
class _Ticket:
    tag: Any
    job: Job
    #: How many of the job's designs have been sent out, where it is too large for one call.
    sent: int = 0
    attempts: int = 0
    shutdowns: int = 0
    within: _FailedBatch | None = None
    #: For a check: what a batch gave for this design, and for the whole batch.
    known: tuple[dict[str, Any], Columns] | None = None


class Evaluator(Queue):
    def __init__(self, backend: Backend, needs: Needs, batching: Batching, retries: int = 0) -> None:
        self._backend, self._needs, self._retries = backend, needs, retries
        self.batching = batching
        self.observations = Observations()
        #: No design starts later than this many seconds after the first did.
        self.time_limit: float | None = None
        self._began: float | None = None
        self._pace = Pace()
        self._requests: deque[_Ticket] = deque()
        self._urgent: deque[_Ticket] = deque()
        self._flying: dict[Job, _Ticket] = {}
        self._finished: deque[tuple[Any, Batch]] = deque()
        self._errors_checked: set[str] = set()

    @property
    def busy(self) -> bool:
        return bool(self._requests or self._urgent or self._flying or self._finished)

    @property
    def out_of_time(self) -> bool:
        if self.time_limit is None or self._began is None:
            return False
        return time.monotonic() - self._began > self.time_limit

    def idle_slots(self) -> int:
        self._fill_slots()
        return 0 if self._requests else self._backend.slots() - len(self._flying)

    def submit(self, tag: Any, constants: Mapping[str, Value], varying: Columns, count: int) -> None:
        job = Job(np.arange(count), constants, varying, self._needs)
        self._began = self._began or time.monotonic()
        if self.batching.probed:
            self.batching.forget_probes()
        elif answered := self.batching.probe(job, self._call_now):
            self._finished += [(tag, _batch(job.cut([row]), answer)) for row, answer in answered.items()]
            job = job.cut(np.delete(job.rows, list(answered)))
        if len(job.rows):
            self._requests.append(_Ticket(tag, job))

    def collect(self) -> tuple[Any, Batch] | None:
        if not self._finished:
            self._fill_slots()
            if not self._flying:
                self._abandon()
                raise OutOfTime
            if done := self._next_answer():
                try:
                    self._handle(*done)
                except Exception:
                    self._abandon()
                    raise
        return self._finished.popleft() if self._finished else None

    def alone(self, constants: Mapping[str, Value], varying: Columns) -> Answer:
        """One design on its own, while nothing else is waiting."""
        return self._call_now([Job(np.arange(1), constants, varying, self._needs, self.batching.form)])[0]

    def _call_now(self, jobs: list[Job]) -> list[Answer]:
        answers: dict[Job, Answer] = {}
        self._urgent += [_Ticket(answers, job) for job in jobs]
        while len(answers) < len(jobs):
            self._fill_slots()
            if (done := self._next_answer()) and done[0].tag is answers:
                ticket, answer = done
                if not (len(ticket.job.rows) == 1 and self._tried_again(ticket, answer)):
                    answers[ticket.job] = answer
        return [answers[job] for job in jobs]

    def _fill_slots(self) -> None:
        slots = self._backend.slots()
        while len(self._flying) < slots:
            if self._urgent:
                ticket = self._urgent.popleft()
            elif self._requests and not self.out_of_time:
                ticket = self._next_call(slots)
            else:
                break
            self._flying[ticket.job] = ticket
            self._backend.submit(ticket.job)
        self.observations.note_slots(slots)

    def _next_call(self, slots: int) -> _Ticket:
        request = self._requests[0]
        start, count = request.sent, len(request.job.rows)
        size = min(self._pace.designs, -(-count // slots)) if self.batching.together else 1
        request.sent += size
        if request.sent >= count:
            self._requests.popleft()
        if not self.batching.together:
            return _Ticket(request.tag, request.job.cut(slice(start, start + 1), self.batching.form))
        whole = size == count and not start
        return request if whole else _Ticket(request.tag, request.job.cut(slice(start, start + size)))

    def _next_answer(self) -> tuple[_Ticket, Answer] | None:
        if not (done := self._backend.collect()):
            return None
        job, answer = done
        ticket = self._flying.pop(job)
        if answer.fault == "run":
            raise InputError(f"{answer.reason}. Finished evaluations are kept.")
        if answer.fault == "shutdown" and ticket.shutdowns + 1 < _MOST_SHUTDOWNS:
            self._urgent.append(replace(ticket, shutdowns=ticket.shutdowns + 1))
            return None
        self.observations.add(answer, len(job.rows))
        self.batching.learn(job, answer)
        return ticket, answer

    def _handle(self, ticket: _Ticket, answer: Answer) -> None:
        job, size = ticket.job, len(ticket.job.rows)
        if ticket.tag is None:
            return
        if answer.reason and size > 1:
            within = ticket.within or _FailedBatch(size, answer.reason)
            pieces = np.array_split(np.arange(size), size if size <= SMALL_CALL else _PIECES)
            self._urgent += [_Ticket(ticket.tag, job.cut(rows), within=within) for rows in pieces]
        elif self._tried_again(ticket, answer):
            pass
        elif ticket.known is not None:
            self.batching.compare(answer, *ticket.known)
        else:
            if self.batching.together:
                self._test_batch(ticket, answer)
            self._finished.append((ticket.tag, _batch(job, answer)))

    def _tried_again(self, ticket: _Ticket, answer: Answer) -> bool:
        if again := bool(answer.reason) and ticket.attempts < self._retries:
            self._urgent.append(replace(ticket, attempts=ticket.attempts + 1))
        return again

    def _test_batch(self, ticket: _Ticket, answer: Answer) -> None:
        job, batching = ticket.job, self.batching
        if answer.reason:
            kind = re.sub(r"[-+.\d]+", "", answer.reason)
            unseen = kind not in self._errors_checked and len(self._errors_checked) < _MOST_ERRORS_CHECKED
            if batching.tested and batching.form != "arrays" and unseen:
                self._errors_checked.add(kind)
                self._urgent.append(_Ticket(ticket.tag, job.cut([0], "numbers"), known=({}, {})))
            return
        if len(job.rows) == self._pace.designs and self._requests:
            self._pace.observe(answer.seconds)
        if (position := batching.spot(job, answer.outputs)) is not None:
            known = row_of(answer.outputs, position), answer.outputs
            self._urgent.append(_Ticket(ticket.tag, job.cut([position], batching.form), known=known))
        # A design that needed a second attempt explains why its batch raised.
        if batching.tested and ticket.within and not ticket.attempts:
            ticket.within.unexplained -= len(job.rows)
            if not ticket.within.unexplained:
                batching.reject(
                    f"a batch raises ({ticket.within.reason[:160]}) although none of its designs does"
                )

    def _abandon(self) -> None:
        """Forget all that was submitted. What is in flight is dropped when it arrives."""
        for waiting in (self._requests, self._urgent, self._finished):
            waiting.clear()
        for ticket in self._flying.values():
            ticket.tag = None


def _batch(job: Job, answer: Answer) -> Batch:
    first = int(job.rows[0])
    errors = {first: answer.reason} if answer.reason else {}
    return Batch(job.rows, answer.outputs, errors, {first: answer.folder} if answer.folder else {})
