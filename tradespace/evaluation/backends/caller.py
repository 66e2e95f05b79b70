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
from tradespace.study.inputs.vectors import entry_names

from .file_watch import FileWatch
from .folders import zipped
from .jobs import Answer, Form, Job
from .outputs import BadOutput, MissingOutput, read_outputs

#: With less than this free, a failure is the disk's and not the design's.
_FULL_DISK_BYTES = 100_000
_LONG_SECONDS = 0.05
#: What code for arrays may raise when it gets plain numbers, even where other designs have worked with them.
_NOT_WITH_NUMPY = (TypeError, AttributeError, ZeroDivisionError, OverflowError, BadOutput)
#: What such code raises for any design, which is worth a second call even of a slow model.
_WRONG_KIND = (TypeError, AttributeError, IndexError, ValueError, AssertionError)


class Caller:
    def __init__(self, model: Model, files: Sequence[Path] = ()) -> None:
        """`files` are those that the study says the model reads."""
        self._model = model
        self._watch = FileWatch(model, files)
        self._takes_numbers = False
        #: The kind of error that the last failed call ended in.
        self._raised: type[BaseException] = NoResult
        model.open()

    def call(self, job: Job) -> Answer:
        with self._watch:
            answer = self._in_either_form(job) if job.form == "either" else self._call(job, job.form)
        try:
            answer.files = self._watch.news()
        except Halt as halt:
            return Answer(reason=str(halt), fault="run")
        if self._watch.in_doubt:
            # A second call settles it: a program's own output changes again, and an edited file does not.
            answer = self.call(job)
            answer.calls += 1
        return answer

    def close(self) -> None:
        self._model.close()

    def _in_either_form(self, job: Job) -> Answer:
        plain = self._call(job, "numbers")
        self._takes_numbers |= not plain.reason
        if not plain.reason or plain.fault != "design" or plain.lacks_output:
            return plain
        # A second call is worth making only where the kind of number may be at fault, and not the design.
        if self._takes_numbers and not issubclass(self._raised, _NOT_WITH_NUMPY):
            return plain
        if plain.seconds >= _LONG_SECONDS and not self._is_wrong_kind():
            return plain
        as_arrays = self._call(job, "arrays")
        plain.calls = as_arrays.calls = 2
        if as_arrays.reason and as_arrays.fault == "design":
            plain.array_reason = as_arrays.reason * (as_arrays.reason != plain.reason)
            return plain
        return as_arrays

    def _is_wrong_kind(self) -> bool:
        # A subclass, such as LinAlgError, is the model's own verdict on the design.
        return self._raised in _WRONG_KIND or self._raised is np.exceptions.AxisError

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
                answer = read_outputs(self._model.evaluate(call), job, form)
            answer.form = form
        except Halt as halt:
            answer = Answer(reason=str(halt), fault="run")
        except (Exception, SystemExit) as error:
            reason = str(error) if isinstance(error, NoResult) else describe_error(error)
            # A file name that could not be decoded holds characters that no file can store.
            reason = self._model.explain_failure(call, reason).encode(errors="backslashreplace").decode()
            answer = Answer(reason=reason, fault="shutdown" if isinstance(error, Interrupted) else "design")
            self._raised, answer.lacks_output = type(error), isinstance(error, MissingOutput)
        answer.seconds = time.perf_counter() - began
        return answer

    def _inputs(self, job: Job, form: Form) -> dict[str, Any]:
        rows, count = job.rows, len(job.rows)

        def given(name: str) -> Any:
            if name in rows.columns:
                # A copy, so that a model that works in place cannot alter the table.
                return rows.columns[name].item() if form == "numbers" else rows.columns[name].copy()
            value = rows.constants[name]
            if form == "numbers":
                return value
            # `length = 2` is a real number; as an integer array it would overflow or refuse `** -1`.
            is_real = self._model.takes == "either" and type(value) is int
            return np.full(count, float(value) if is_real else value)

        def vector(name: str) -> Any:
            return np.stack(list(map(given, entry_names(name, rows.values))), axis=-1)

        return {
            name: given(name) if name in rows.columns or name in rows.constants else vector(name)
            for name in job.needs.arguments
        }
