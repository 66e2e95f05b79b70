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
        #: With repeats: the column that holds each result's standard error.
        self.error_columns: dict[str, str] = {}
        self.expectations: Expectations | None = None
        self.evaluations = 0
        self.model_seconds = 0.0
        self.most_slots = 1
        self._first_seconds = self._slot_seconds = 0.0
        self._first_count = self._slots = 0
        self._noted_at = time.monotonic()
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
            # Starting the workers is no idleness that a setting could cure.
            self._slot_seconds, self._noted_at = self._slots * answer.seconds, time.monotonic()
        self.evaluations += count * answer.calls
        self.model_seconds += answer.seconds

    def check_lengths(self, columns: Columns) -> None:
        if self.expectations:
            self.expectations.check_lengths(columns)

    def note_slots(self, slots: int) -> None:
        now = time.monotonic()
        self._slot_seconds += self._slots * (now - self._noted_at)
        self._slots, self._noted_at, self.most_slots = slots, now, max(slots, self.most_slots)

    @property
    def seconds_each(self) -> float | None:
        """The mean time of an evaluation, without the first call where there are others: it warms up."""
        if self.evaluations > self._first_count:
            return (self.model_seconds - self._first_seconds) / (self.evaluations - self._first_count)
        return self.model_seconds / self.evaluations if self.evaluations else None

    @property
    def busy_share(self) -> float:
        """The share of the slots' time that the model has had."""
        self.note_slots(self._slots)
        return self.model_seconds / self._slot_seconds if self._slot_seconds else 1.0
