"""What calling a model has shown of it, apart from its outputs."""

import time

from tradespace.errors import InputError

from .backends.file_watch import FRESH, WRITTEN, changed_message
from .backends.jobs import Answer
from .expectations import Expectations
from .rows import Columns

#: For a model that is quicker than this, looking a design up saves nothing.
CHEAP_SECONDS = 0.002


class Observations:
    def __init__(self) -> None:
        #: The hash of each data file that the model has read, by its path from the study's folder.
        self.data_files: dict[str, str] = {}
        #: The units of outputs that came as Pint quantities, where the study has none for them.
        self.units: dict[str, str] = {}
        #: The inputs under whose name the model returned another value.
        self.shadowed: dict[str, None] = {}
        self.expectations: Expectations | None = None
        self.evaluations = 0
        self.model_seconds = 0.0
        self._first_seconds, self._first_count = 0.0, 0
        self._written: set[str] = set()

    def add(self, answer: Answer, count: int) -> None:
        for name, fact in answer.files.items():
            if fact == WRITTEN:
                self._written.add(name)
                self.data_files.pop(name, None)
            elif self.data_files.get(name, fact) != fact:
                raise InputError(changed_message(name))
            elif fact != FRESH and name not in self._written:
                self.data_files[name] = fact
        if self.expectations:
            self.expectations.check_answer(answer, self.units)
            self.expectations.check_lengths(answer.outputs)
        if answer.units or answer.shadowed:
            self.units |= {name: unit for name, unit in answer.units.items() if unit}
            self.shadowed |= dict.fromkeys(answer.shadowed)
        if not self.evaluations:
            self._first_seconds, self._first_count = answer.seconds, count
        self.evaluations += count * answer.calls
        self.model_seconds += answer.seconds

    def check_lengths(self, columns: Columns) -> None:
        if self.expectations:
            self.expectations.check_lengths(columns)

    @property
    def seconds_each(self) -> float | None:
        """The mean time of an evaluation, without the first call where there are others: it warms up."""
        if self.evaluations > self._first_count:
            return (self.model_seconds - self._first_seconds) / (self.evaluations - self._first_count)
        return self.model_seconds / self.evaluations if self.evaluations else None


class SlotTime:
    """How much of the slots' time the models have had."""

    def __init__(self) -> None:
        self.most = 1
        self._slots = self._calls = 0
        self._offered = self._used = 0.0
        self._noted_at = time.monotonic()

    def note(self, slots: int) -> None:
        now = time.monotonic()
        self._offered += self._slots * (now - self._noted_at)
        self._slots, self._noted_at, self.most = slots, now, max(slots, self.most)

    def note_call(self, seconds: float) -> None:
        if not self._calls:
            # Starting the workers is no idleness that a setting could cure.
            self._offered, self._noted_at = self._slots * seconds, time.monotonic()
        self._calls, self._used = self._calls + 1, self._used + seconds

    @property
    def busy_share(self) -> float:
        self.note(self._slots)
        return self._used / self._offered if self._offered else 1.0
