"""A program in any language as a model: one design in as JSON, its outputs out as JSON."""

import json
import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar

from ..errors import InputError
from .adapters import Adapter
from .definition import Designs

MAX_OUTPUT_BYTES = 10_000_000
ERROR_TAIL_BYTES = 600

Outputs = TypeVar("Outputs")


class NoResult(Exception):
    """A model's answer cannot be used. The message is the whole reason."""


class Program(Adapter):
    """An external program."""

    open_inputs = True
    vectorized = False

    def __init__(self, command: Sequence[str], folder: Path) -> None:
        """`command` is run with each file that it names, relative to `folder`, made absolute."""
        #: The files that the command names, by the position of the argument.
        self.files: dict[int, Path] = {}
        self.command = list(command)
        self.installed = Path(command[0]).is_absolute()
        for position, argument in enumerate(command):
            option, name = _split_option(argument)
            path = Path(os.path.normpath(folder.absolute() / name))
            if os.path.isfile(path):  # noqa: PTH113, unlike Path.is_file it accepts any text
                self.files[position] = path
            if position in self.files or (name.startswith(("./", "../")) and os.path.isdir(path)):  # noqa: PTH112
                self.command[position] = f"{option}{path}"
        if shutil.which(self.command[0]) is None:
            remedy = "make it executable" if 0 in self.files else "give its path, relative to the study"
            raise InputError(f"cannot run '{command[0]}'; {remedy}")

    def run(self, x: Designs, timeout: float | None, read: Callable[[dict[str, Any]], Outputs]) -> Outputs:
        """Run one design and `read` what it prints. A NoResult gains the end of the error output."""
        # Files and not pipes: a child that outlives the program would hold a pipe open.
        with (
            tempfile.TemporaryDirectory(prefix="tradespace-", ignore_cleanup_errors=True) as scratch,
            tempfile.TemporaryFile() as design,
            tempfile.TemporaryFile() as output,
            tempfile.TemporaryFile() as errors,
        ):
            design.write(json.dumps(vars(x)).encode() + b"\n")
            design.seek(0)
            try:
                self._wait_for(scratch, design, output, errors, timeout)
                return read(_parse(_tail(output, MAX_OUTPUT_BYTES)))
            except NoResult as error:
                # The scratch folder's random name would make the table differ from run to run.
                tail = _tail(errors, ERROR_TAIL_BYTES).replace(scratch, ".").strip()
                raise NoResult(f"{error}; its error output ends: {tail}" if tail else str(error)) from None

    def _wait_for(
        self, scratch: str, design: IO[bytes], output: IO[bytes], errors: IO[bytes], timeout: float | None
    ) -> None:
        process = subprocess.Popen(
            self.command, cwd=scratch, stdin=design, stdout=output, stderr=errors, start_new_session=True
        )
        try:
            status = process.wait(timeout)
        except subprocess.TimeoutExpired:
            end_process_tree(process.pid)
            process.wait()
            raise NoResult(timeout_reason(timeout)) from None
        if status:
            raise NoResult(f"the program {describe_exit(status)}")


def _split_option(argument: str) -> tuple[str, str]:
    option, equals, value = argument.partition("=")
    return (option + equals, value) if equals and option.startswith("-") else ("", argument)


def _tail(file: IO[bytes], most: int) -> str:
    file.seek(max(0, file.seek(0, os.SEEK_END) - most))
    return file.read().decode("utf-8-sig", errors="replace")


def _parse(text: str) -> dict[str, Any]:
    """The JSON object that is the whole output or, after any log lines, its end."""
    if not text.strip():
        raise NoResult("the program printed no output")
    for candidate in (text[text.rfind("\n{") + 1 :], text):
        with suppress(ValueError, RecursionError):
            outputs, _ = json.JSONDecoder().raw_decode(candidate.lstrip())
            if isinstance(outputs, dict):
                return outputs
    raise NoResult(f"the program's output is not a JSON object ({text.strip()[-80:]!r})")


def timeout_reason(seconds: float | None) -> str:
    return f"timed out at the timeout of {seconds:g} s"


def describe_exit(status: int) -> str:
    if status < 0:
        return f"was killed by signal {-status} ({signal.strsignal(-status)})"
    return f"exited with status {status}"


def end_process_tree(pid: int) -> None:
    """Kill a session leader with all that it started, whether or not they stayed in its group."""
    import psutil

    family = []
    with suppress(psutil.Error):
        leader = psutil.Process(pid)
        family = [*leader.children(recursive=True), leader]
    for member in family:
        with suppress(OSError, AttributeError):
            os.killpg(member.pid, signal.SIGKILL)
        with suppress(psutil.Error):
            member.kill()
    with suppress(OSError, AttributeError):
        os.killpg(pid, signal.SIGKILL)
