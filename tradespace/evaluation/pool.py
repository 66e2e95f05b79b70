"""One model's calls on a back end: dividing rows among them, and narrowing a failure down to its designs.

These rules are the same for every back end, which is why the table is too.
"""

import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from tradespace.errors import InputError
from tradespace.study.definition import Study

from .backends.jobs import Answer, Folders, Job, Needs
from .backends.local import Backend
from .batching import BatchesDiffer, Batching
from .expectations import Expectations, study_needs
from .observations import CHEAP_SECONDS, Observations
from .pace import SMALL_CALL, Pace
from .rows import Columns, Rows

#: A failed call of more than SMALL_CALL designs is retried in this many pieces, and any other one by one.
_PIECES = 16
#: A design fails once it has been shut down this often, as when it runs a machine out of memory.
_MOST_SHUTDOWNS = 4


class OutOfTime(Exception):
    """The time limit has passed, and every design that was started has finished."""


@dataclass
class _FailedBatch:
    """Counts down the designs of a batch that raised, as they turn out to be fine."""

    unexplained: int
    reason: str


@dataclass
class _Ticket:
    job: Job
    #: Takes the job's last answer. None once nobody waits for it.
    finish: Callable[[Job, Answer], None] | None
    #: Whether it is a shortcut for single calls, so that its failure says nothing of any one design.
    batched: bool = False
    #: How many of the job's designs have been sent out, where it is too large for one call.
    sent: int = 0
    attempts: int = 0
    shutdowns: int = 0
    within: _FailedBatch | None = None


class Pool:
    def __init__(self, backend: Backend, needs: Needs, batching: Batching, retries: int = 0) -> None:
        self._backend, self._needs, self._retries = backend, needs, retries
        self.batching, self.observations = batching, Observations()
        #: No design starts later than this many seconds after the first did.
        self.time_limit: float | None = None
        self._began: float | None = None
        self._pace = Pace()
        self._requests: deque[_Ticket] = deque()
        self._urgent: deque[_Ticket] = deque()
        self._flying: dict[Job, _Ticket] = {}
        #: The evaluations that were asked for and delivered, less those that served as checks.
        self._delivered = 0

    @classmethod
    def of(cls, study: Study, backend: Backend, batching: Batching, folders: Folders = "none") -> "Pool":
        pool = cls(backend, replace(study_needs(study), folders=folders), batching, study.evaluation.retries)
        pool.observations.expectations = Expectations(study)
        return pool

    @property
    def busy(self) -> bool:
        return bool(self._requests or self._urgent or self._flying)

    @property
    def out_of_time(self) -> bool:
        if self.time_limit is None or self._began is None:
            return False
        return time.monotonic() - self._began > self.time_limit

    @property
    def is_cheap(self) -> bool:
        return self.batching.together and (self.observations.seconds_each or 0) < CHEAP_SECONDS

    @property
    def retried(self) -> int:
        """The evaluations that were neither rows nor checks: they failed, or were in a batch that did."""
        return max(self.observations.evaluations - self._delivered - self.batching.checks, 0)

    @contextmanager
    def checking(self) -> Iterator[None]:
        """Count what is evaluated inside as checks."""
        before = self._delivered
        try:
            yield
        finally:
            checks = max(self._delivered - before, 0)
            self.batching.checks, self._delivered = self.batching.checks + checks, self._delivered - checks

    def idle_slots(self) -> int:
        self._fill_slots()
        return 0 if self._requests else self._backend.slots() - len(self._flying)

    def submit(self, rows: Rows, deliver: Callable[[Rows], None]) -> None:
        """`rows` have every input. `deliver` gets them with their outputs, as the calls finish."""

        def finish(job: Job, answer: Answer) -> None:
            self._delivered += len(job.rows)
            deliver(job.answered(answer))

        job = Job(rows, self._needs)
        self._began = self._began or time.monotonic()
        with self._abandoning():
            if answered := self.batching.probe(job, self._call_now):
                for position, answer in answered.items():
                    finish(job.cut([position]), answer)
                job = job.cut(np.delete(np.arange(len(rows)), list(answered)))
        if len(job.rows):
            self._requests.append(_Ticket(job, finish, batched=True))

    def collect(self) -> None:
        """Wait a moment for a call to finish."""
        with self._abandoning():
            self._fill_slots()
            if not self._flying:
                raise OutOfTime
            if done := self._backend.collect():
                self._handle(self._flying.pop(done[0]), done[1])

    def check_alone(self, rows: Rows, stored: Rows, usual: Columns) -> None:
        """Evaluate designs one at a time, and stop trusting batches if those gave what is `stored`."""
        for position in range(len(rows)):
            job = Job(rows.take([position]), self._needs, self.batching.form)
            with self._abandoning():
                self.batching.compare(job, self._call_now([job])[0], stored.take([position]), usual)

    def _call_now(self, jobs: list[Job]) -> list[Answer]:
        answers: dict[Job, Answer] = {}
        self._urgent += [_Ticket(job, answers.__setitem__) for job in jobs]
        while len(answers) < len(jobs):
            self.collect()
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
        request, together = self._requests[0], self.batching.together
        start, count = request.sent, len(request.job.rows)
        size = min(self._pace.designs, -(-count // slots)) if together else 1
        request.sent += size
        if request.sent >= count:
            self._requests.popleft()
        if together and size == count and not start:
            return request
        job = request.job.cut(slice(start, start + size), None if together else self.batching.form)
        return _Ticket(job, request.finish, together)

    def _handle(self, ticket: _Ticket, answer: Answer) -> None:
        job, size = ticket.job, len(ticket.job.rows)
        if answer.fault == "run":
            raise InputError(f"{answer.reason}. Finished evaluations are kept.")
        if answer.fault == "shutdown" and ticket.shutdowns + 1 < _MOST_SHUTDOWNS:
            self._urgent.append(replace(ticket, shutdowns=ticket.shutdowns + 1))
            return
        self.observations.add(answer, size)
        self.batching.learn(job, answer)
        if ticket.finish is None:
            return
        if answer.reason and ticket.batched and (size > 1 or job.form != self.batching.form):
            self._narrow(ticket, answer)
        elif answer.reason and size == 1 and ticket.attempts < self._retries:
            self._urgent.append(replace(ticket, attempts=ticket.attempts + 1))
        else:
            if not answer.reason:
                self._test_batch(ticket, answer)
            ticket.finish(job, answer)

    def _narrow(self, ticket: _Ticket, answer: Answer) -> None:
        """Only a design that fails on its own has failed."""
        size = len(ticket.job.rows)
        within = ticket.within or _FailedBatch(size, answer.reason)
        for piece in np.array_split(np.arange(size), size if size <= SMALL_CALL else _PIECES):
            job = ticket.job.cut(piece, self.batching.form if len(piece) == 1 else None)
            self._urgent.append(_Ticket(job, ticket.finish, len(piece) > 1, within=within))

    def _test_batch(self, ticket: _Ticket, answer: Answer) -> None:
        job, batching = ticket.job, self.batching
        if ticket.batched:
            if len(job.rows) == self._pace.designs and self._requests:
                self._pace.observe(answer.seconds)
            if (position := batching.spot(job, answer)) is not None:
                known = job.answered(answer).take([position])
                check = job.cut([position], batching.form)
                self._urgent.append(
                    _Ticket(check, lambda j, a: batching.compare(j, a, known, answer.outputs))
                )
        # A design that needed a second attempt explains why its batch raised.
        if batching.tested and ticket.within and not ticket.attempts:
            ticket.within.unexplained -= len(job.rows)
            if not ticket.within.unexplained:
                batching.reject(
                    f"a batch raises ({ticket.within.reason[:160]}) although none of its designs does"
                )

    @contextmanager
    def _abandoning(self) -> Iterator[None]:
        """After an error, forget all that was submitted. What is in flight is dropped when it arrives."""
        try:
            yield
        except Exception as error:
            self._requests.clear()
            self._urgent.clear()
            for ticket in self._flying.values():
                ticket.finish = None
            self._delivered *= not isinstance(error, BatchesDiffer)
            raise
