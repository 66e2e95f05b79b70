"""The form that evaluators share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any

from tradespace.models.definition import Value

from .backends.jobs import Columns
from .batch import Batch, gather
from .batching import BatchesDiffer


class Queue(ABC):
    """Submit designs under any tag, and collect their answers in the order that they finish."""

    @property
    @abstractmethod
    def busy(self) -> bool: ...

    @abstractmethod
    def submit(self, tag: Any, constants: Mapping[str, Value], varying: Columns, count: int) -> None: ...

    @abstractmethod
    def collect(self) -> tuple[Any, Batch] | None:
        """The next answers, or None where only a slot may have come free."""

    def evaluate(self, constants: Mapping[str, Value], varying: Columns, count: int) -> Iterator[Batch]:
        """Yield the answers for `count` designs as they finish, in any order."""
        self.submit(True, constants, varying, count)
        while self.busy:
            if done := self.collect():
                yield done[1]

    def answers(self, constants: Mapping[str, Value], varying: Columns, count: int) -> Batch:
        """All at once and in order, for a caller that keeps no earlier answers."""
        try:
            return gather(self.evaluate(constants, varying, count), count)
        except BatchesDiffer:
            return gather(self.evaluate(constants, varying, count), count)
