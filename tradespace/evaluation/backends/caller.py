"""One call of the model, in the process that holds it."""

import shutil
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tradespace.models.protocol import Call, Halt, Interrupted, Model, NoResult
from tradespace.models.python.loading import describe_error

from .file_watch import FileWatch
from .folders import zipped
from .jobs import Answer, Form, Job
from .outputs import MISSING_OUTPUT, read_outputs

#: With less than this free, a failure is the disk's and not the design's.
_FULL_DISK_BYTES = 100_000
_LONG_SECONDS = 0.05
_NOT_WITH_NUMPY = ("TypeError", "AttributeError", "ZeroDivisionError", "OverflowError", "output ")
_WRONG_KIND = ("TypeError", "AttributeError", "IndexError", "AxisError", "ValueError", "AssertionError")


class Caller:
    def __init__(self, model: Model, files: Sequence[Path] = ()) -> None:
        """`files` are those that the study says the model reads."""
        self._model = model
        self._watch = FileWatch(model, files)
        self._takes_numbers = False
        model.open()

    def call(self, job: Job) -> Answer:
        with self._watch:
            answer = self._in_either_form(job) if job.form == "either" else self._call(job, job.form)
        try:
            answer.files = self._watch.news()
        except Halt as halt:
            return Answer(reason=str(halt), fault="run")
        # A second call settles it: a program's own output changes again, and an edited file does not.
        return self.call(job) if self._watch.in_doubt else answer

    def close(self) -> None:
        self._model.close()

    def _in_either_form(self, job: Job) -> Answer:
        plain = self._call(job, "numbers")
        self._takes_numbers |= not plain.reason
        if not plain.reason or plain.fault != "design" or plain.reason.startswith(MISSING_OUTPUT):
            return plain
        # A second call is worth making only where the kind of number may be at fault, and not the design.
        if self._takes_numbers and not plain.reason.startswith(_NOT_WITH_NUMPY):
            return plain
        if plain.seconds >= _LONG_SECONDS and not plain.reason.startswith(_WRONG_KIND):
            return plain
        as_arrays = self._call(job, "arrays")
        if as_arrays.reason and as_arrays.fault == "design":
            plain.array_reason = as_arrays.reason * (as_arrays.reason != plain.reason)
            return plain
        return as_arrays

    def _call(self, job: Job, form: Form) -> Answer:
        call = Call(self._inputs(job, form), job.needs.outputs, job.needs.timeout)
        if not self._model.uses_folder:
            return self._evaluate(call, job, form)
        try:
            with tempfile.TemporaryDirectory(prefix="tradespace-", ignore_cleanup_errors=True) as folder:
                answer = self._evaluate(call._replace(folder=Path(folder)), job, form)
                if answer.reason and shutil.disk_usage(folder).free < _FULL_DISK_BYTES:
                    return Answer(reason="the disk of the scratch folder (TMPDIR) is full", fault="run")
                if job.needs.folders == "all" or (answer.reason and job.needs.folders == "failed"):
                    answer.folder = zipped(Path(folder))
                return answer
        except OSError as error:
            return Answer(reason=f"the scratch folder (TMPDIR) cannot be used: {error.strerror}", fault="run")

    def _evaluate(self, call: Call, job: Job, form: Form) -> Answer:
        began = time.perf_counter()
        try:
            with np.errstate(all="ignore"):
                answer = read_outputs(self._model.evaluate(call), job)
            answer.form = form
        except Halt as halt:
            answer = Answer(reason=str(halt), fault="run")
        except (Exception, SystemExit) as error:
            reason = str(error) if isinstance(error, NoResult) else describe_error(error)
            # A file name that could not be decoded holds characters that no file can store.
            reason = self._model.explain_failure(call, reason).encode(errors="backslashreplace").decode()
            answer = Answer(reason=reason, fault="shutdown" if isinstance(error, Interrupted) else "design")
        answer.seconds = time.perf_counter() - began
        return answer

    def _inputs(self, job: Job, form: Form) -> dict[str, Any]:
        columns: dict[str, Any]
        if form == "numbers":
            columns = {**job.constants, **{name: column.item() for name, column in job.varying.items()}}
        else:
            # `length = 2` is a real number; as an integer array it would overflow or refuse `** -1`.
            reals, count = self._model.takes == "either", len(job.rows)
            columns = {
                name: np.full(count, float(value) if reals and type(value) is int else value)
                for name, value in job.constants.items()
            }
            # Copies, so that a model that works in place cannot alter the table.
            columns |= {name: column.copy() for name, column in job.varying.items()}
        if job.needs.arguments is None:
            return columns
        return {
            name: columns[made_from]
            if isinstance(made_from, str)
            else np.stack([columns[entry] for entry in made_from], axis=-1)
            for name, made_from in job.needs.arguments.items()
        }
