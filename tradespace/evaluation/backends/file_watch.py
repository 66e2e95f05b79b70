"""Keeping a file that changes during a run from reaching its table."""

import hashlib
import os
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from tradespace.models.hashing import file_hash
from tradespace.models.protocol import Halt, Model
from tradespace.models.python.opened_files import OpenedFiles, stamp

#: In place of a hash: the model writes this file itself; something wrote it while the model was called.
WRITTEN, FRESH = "written", "fresh"
#: A larger file counts as changed whenever its time does.
_MOST_BYTES_COMPARED = 50_000_000
_CODE = (".py", ".sh", ".js", ".jl", ".m", ".r", ".rb", ".pl", ".jar", ".exe")
_LINUX_COARSE_CLOCK = 5


def changed_message(path: object) -> str:
    return (
        f"{path} changed during the run, which stopped so as not to mix two models; "
        "restore it to carry on, or run again to start a new folder"
    )


class FileWatch:
    """Wrap each call in `with`, and then ask for `news`."""

    def __init__(self, model: Model, declared: Sequence[Path]) -> None:
        self._folders = model.data_folders
        self._opened = OpenedFiles(self._folders) if self._folders else None
        live = model.live_files()
        self._watched = {path: (stamp(path), _content(path)) for path in [*live, *declared]}
        # A command may name its own log or result file, which then changes in every call.
        self._maybe_outputs = (
            {p for p in live if p.suffix.lower() not in _CODE} if model.uses_folder else set()
        )
        self._written: set[Path] = set()
        # The code that a run started with stays in memory, so it need not be watched.
        self._code = set(model.files()) - set(model.loaded_data) if self._folders else set()
        self._unseen = model.unseen_data()
        self._calls = 0
        #: Whether the last call rewrote a file that may be its output, or may have been edited under it.
        self.in_doubt = False

    def __enter__(self) -> None:
        if self._opened:
            # The clock that stamps files lags the exact one.
            if sys.platform == "linux":
                self._began = time.clock_gettime_ns(_LINUX_COARSE_CLOCK)
            else:
                self._began = time.time_ns()
            self._opened.__enter__()

    def __exit__(self, *_: object) -> None:
        if self._opened:
            self._opened.__exit__()

    def news(self) -> dict[str, str]:
        """The hash of each data file first seen in this call, by its path from the study's folder."""
        news = self._newly_opened(self._opened) if self._opened else {}
        self._calls += 1
        self.in_doubt = False
        for path, (was, content) in list(self._watched.items()):
            now = stamp(path)
            touched = now != was
            if path in self._maybe_outputs and self._calls == 1 and touched:
                self._watched[path] = now, None
                self.in_doubt |= not was or _content(path, was[1]) != content
            elif path in self._maybe_outputs and self._calls == 2:
                if not touched:
                    raise Halt(changed_message(path))
                del self._watched[path]
            elif touched and (content is None or _content(path) != content):
                raise Halt(changed_message(path))
            else:
                self._watched[path] = now, content
                self._maybe_outputs.discard(path)
        return news

    def _newly_opened(self, opened: OpenedFiles) -> dict[str, str]:
        news = {}
        for path in opened.written - self._written:
            self._written.add(path)
            self._watched.pop(path, None)
            news[path] = WRITTEN
        unseen, self._unseen = {path: stamp(path) for path in self._unseen}, []
        for path, first in (opened.read | unseen).items():
            if first and not (path in self._watched or path in self._written or path in self._code):
                news[path] = FRESH
                # What is newer than the call was made by a program that the model ran.
                if first[0] < self._began:
                    with suppress(OSError):
                        news[path] = file_hash(path)
                        self._watched[path] = first, _content(path) if stamp(path) == first else None
        return {name_from(self._folders[0], path): fact for path, fact in news.items()}


def name_from(folder: Path, path: Path) -> str:
    """A path that stays right when the project moves, wherever that can be had."""
    with suppress(ValueError):  # another drive
        return Path(os.path.relpath(path, folder)).as_posix()
    return str(path)


def _content(path: Path, first_bytes: int | None = None) -> bytes | None:
    with suppress(OSError):
        if path.stat().st_size <= _MOST_BYTES_COMPARED:
            return hashlib.sha256(path.read_bytes()[:first_bytes]).digest()
    return None
