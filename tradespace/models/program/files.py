"""`templates` and `files`: what is put in a design's working folder before the program starts."""

import glob
import os
import re
import shutil
import stat
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from tradespace.errors import InputError, located, suggestion
from tradespace.files import read_bytes

from .templates import Template

MAX_TEMPLATE_BYTES = 200_000_000
MAX_FILES = 10_000


class WorkingFiles:
    def __init__(self, templates: Any, files: Any, folder: Path, written: Collection[str]) -> None:
        """Outputs are read from the files `written`. An old copy of one must not pass for a result."""
        with located("templates"):
            #: Where each file comes from, by its name in the working folder.
            self.templates = _sources(templates, folder)
        with located("files"):
            listed = _sources(files, folder)
        self.copies = {name: path for name, path in listed.items() if name not in {*self.templates, *written}}
        self.sources = self.templates | self.copies
        self._folder = folder
        self._data = {}
        for name, path in self.templates.items():
            with located(name):
                self._data[name] = read_bytes(path, MAX_TEMPLATE_BYTES)
        self.parsed = {name: Template.from_bytes(data, name) for name, data in self._data.items()}

    def put_in(self, folder: Path, inputs: Mapping[str, Any]) -> None:
        for name, source in self.sources.items():
            target = folder / name
            target.parent.mkdir(parents=True, exist_ok=True)
            if name in self.parsed:
                target.write_bytes(self.parsed[name].fill_bytes(inputs))
            else:
                # Not a link, through which a solver could write to the original.
                shutil.copyfile(source, target)
            target.chmod(source.stat().st_mode | stat.S_IWUSR)

    def warnings(self, written: Collection[str]) -> Iterator[str]:
        """For what looks like a forgotten include file, which would fail every design."""
        for name, data in self._data.items():
            words = set(re.findall(rb"(?<![\w./-])[\w./-]{1,200}\.[A-Za-z]\w{0,20}", data))
            for word in sorted(filter(None, (inside(word.decode()) for word in words))):
                if word not in self.sources and word not in written and (self._folder / word).is_file():
                    yield (
                        f"{name} mentions {word}, which is not copied to the working folder. If the solver "
                        f'reads it, add files = ["{word}"] under [problem].'
                    )


def inside(name: str) -> str | None:
    """The name with forward slashes, unless it leads out of the folder that it starts from."""
    path = PureWindowsPath(name)
    return None if path.anchor or ".." in path.parts else path.as_posix()


def _sources(entries: Any, folder: Path) -> dict[str, Path]:
    """A list of files, folders and patterns, or a table from a name in the working folder to its source."""
    texts = [*entries, *entries.values()] if isinstance(entries, Mapping) else entries
    if not (isinstance(texts, list) and all(isinstance(text, str) and text for text in texts)):
        raise InputError('write a list of file names, such as ["beam.inp"]')
    found: dict[str, Path] = {}
    for name, top in _named(entries, folder):
        if top.is_dir() and folder.is_relative_to(top):
            raise InputError(f"'{name}' holds the study and its results too; name the files or folders in it")
        for path in sorted(top.rglob("*")) if top.is_dir() else [top]:
            target = (Path(name) / path.relative_to(top)).as_posix()
            if path.is_file() and found.setdefault(target, path) != path:
                raise InputError(f"{found[target]} and {path} would both be {target} in the working folder")
            if len(found) > MAX_FILES:
                raise InputError(f"there are more than the limit of {MAX_FILES:,} files")
    return found


def _named(entries: list[str] | Mapping[str, str], folder: Path) -> Iterator[tuple[str, Path]]:
    pairs = entries.items() if isinstance(entries, Mapping) else [("", entry) for entry in entries]
    for name, entry in pairs:
        if name and not inside(name):
            raise InputError(f"'{name}' must be a name within the working folder")
        # A study written on Windows may be run elsewhere.
        entry = entry.replace("\\", "/")
        exists = os.path.exists(folder / entry)  # noqa: PTH110, unlike Path.exists it accepts any text
        matches = [entry] if exists or name else sorted(glob.glob(entry, root_dir=folder))  # noqa: PTH207
        if not matches or (name and not exists):
            nearby = [path.name for path in folder.glob("*")]
            raise InputError(f"there is no file '{entry}' beside the study; {suggestion(entry, nearby)}")
        for match in matches:
            path = Path(os.path.normpath(folder / match))
            yield inside(name or match) or path.name, path
