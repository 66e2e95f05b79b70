"""Seeing which data files a Python model opens, through the interpreter's audit events."""

import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

_NOT_DATA = {".py", ".pyc", ".pyd", ".so", ".dll", ".log"}
_WRITING = os.O_WRONLY | os.O_RDWR
_LIBRARIES = [Path(sys.prefix).resolve(), Path(sys.base_prefix).resolve(), Path(__file__).parents[2]]

_current = threading.local()


class OpenedFiles:
    """As a context manager, notes the files under some folders that this thread opens within it."""

    def __init__(self, folders: Sequence[Path]) -> None:
        _listen()
        self._folders = folders
        self._libraries = [lib for lib in _LIBRARIES if not any(own.is_relative_to(lib) for own in folders)]
        #: Each with its size and time when it was first opened. A file that is also written is not data.
        self.read: dict[Path, tuple[int, int] | None] = {}
        self.written: set[Path] = set()

    def __enter__(self) -> "OpenedFiles":
        self.read, self.written = {}, set()
        self._outer, _current.noting = getattr(_current, "noting", None), self
        return self

    def __exit__(self, *_: object) -> None:
        _current.noting = self._outer

    def note(self, name: str, writing: bool, is_run: bool = False) -> None:
        path = Path(name).resolve()
        if writing:
            self.written.add(path)
            self.read.pop(path, None)
        elif not is_run and path.suffix.lower() in _NOT_DATA:
            return
        elif path not in self.written and self._is_own(path) and path.is_file():
            self.read.setdefault(path, stamp(path))

    def _is_own(self, path: Path) -> bool:
        if any(map(path.is_relative_to, self._libraries)):
            return False
        within = [path.relative_to(folder).parts for folder in self._folders if path.is_relative_to(folder)]
        return any(
            not any(part.startswith(".") or part.endswith(("-packages", "-info")) for part in parts[:-1])
            for parts in within
        )


def stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


@cache
def _listen() -> None:
    sys.addaudithook(_on_event)


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in ("open", "os.rename", "sqlite3.connect", "exec"):
        return
    noting = getattr(_current, "noting", None)
    name = arguments[event == "os.rename"]
    if event == "exec":  # a module that no import statement names
        name = getattr(name, "co_filename", None)
    if noting is not None and isinstance(name, str | bytes | os.PathLike):
        writing = event == "os.rename" or (event == "open" and bool(arguments[2] & _WRITING))
        with suppress(OSError, ValueError, RuntimeError):  # `open` itself will say what is wrong
            noting.note(os.fsdecode(name), writing, is_run=event == "exec")
