"""What every stage does, and the stages that only pass rows along."""

import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial

from tradespace.evaluation.rows import Columns, Rows, gather

#: Takes finished rows. It may be called several times for one submission, and with its rows in any order.
Deliver = Callable[[Rows], None]

_HOLD_SECONDS = 0.25


class Stage(ABC):
    """Each row is delivered once, with its id and its columns, and with what the stage adds."""

    inner: Sequence["Stage"] = ()

    @abstractmethod
    def submit(self, rows: Rows, deliver: Deliver) -> None:
        """Start on some rows. Those that need no call of a model may be delivered at once."""

    def collect(self) -> None:
        """Wait a moment for a call to finish, and deliver the rows that it completes."""
        next(stage for stage in self.inner if stage.busy).collect()

    @property
    def busy(self) -> bool:
        return any(stage.busy for stage in self.inner)

    @property
    def cost(self) -> int:
        """The most calls of a model that one row takes."""
        return sum(stage.cost for stage in self.inner)

    def run(self, rows: Rows, deliver: Deliver) -> None:
        """Submit, and wait until all is delivered."""
        self.submit(rows, deliver)
        while self.busy:
            self.collect()

    def __call__(self, rows: Rows) -> Rows:
        """The finished rows all at once, in the order that they were given."""
        parts: list[Rows] = []
        self.run(rows.renumbered(), parts.append)
        return gather(parts).renumbered(rows.ids)


class Relay:
    """Does tasks in turn, and not one inside another, so that a long chain of them needs no deep stack."""

    def __init__(self) -> None:
        self._tasks: deque[Callable[[], None]] = deque()

    def __call__(self, task: Callable[[], None]) -> None:
        self._tasks.append(task)
        if len(self._tasks) > 1:
            return
        try:
            while self._tasks:
                self._tasks[0]()
                self._tasks.popleft()
        finally:
            self._tasks.clear()


class Compute(Stage):
    """Adds columns that follow from the others."""

    def __init__(self, formulas: Callable[[Rows], Columns]) -> None:
        self._formulas = formulas

    def submit(self, rows: Rows, deliver: Deliver) -> None:
        deliver(rows.with_columns(self._formulas(rows)))


class Series(Stage):
    """One stage after another."""

    def __init__(self, *stages: Stage) -> None:
        self.inner, self._relay = stages, Relay()

    def submit(self, rows: Rows, deliver: Deliver, position: int = 0) -> None:
        if position == len(self.inner):
            deliver(rows)
        else:
            onward = partial(self.submit, deliver=deliver, position=position + 1)
            self._relay(partial(self.inner[position].submit, rows, onward))


class Gathered(Stage):
    """Holds rows that finish in quick succession, so that the next stage gets a batch and not single rows."""

    def __init__(self, stage: Stage) -> None:
        self.inner = [stage]

    def submit(self, rows: Rows, deliver: Deliver) -> None:
        held: list[Rows] = []
        waiting, due = len(rows), time.monotonic() + _HOLD_SECONDS

        def hold(part: Rows) -> None:
            nonlocal waiting, due
            held.append(part)
            waiting -= len(part)
            if not waiting or time.monotonic() > due:
                finished, held[:], due = gather(held), [], time.monotonic() + _HOLD_SECONDS
                deliver(finished)

        self.inner[0].submit(rows, hold)


class Shortcut(Stage):
    """Turns designs away on their inputs, before any call."""

    def __init__(self, stage: Stage, sort: Callable[[Rows], Sequence[Rows]]) -> None:
        """`sort` gives the rows that are finished as they are, and then those that go on to `stage`."""
        self.inner, self._sort = [stage], sort

    def submit(self, rows: Rows, deliver: Deliver) -> None:
        finished, others = self._sort(rows)
        if len(finished):
            deliver(finished)
        if len(others):
            self.inner[0].submit(others, deliver)
