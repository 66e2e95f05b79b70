"""Importing a user's model so that what runs is what is on disk now, even in a long-lived notebook."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module, invalidate_caches
from pathlib import Path
from types import ModuleType

from tradespace.errors import InputError

from .imports import from_library
from .opened_files import OpenedFiles

_MODULE_PREFIX = "tradespace_model_"
#: The user's modules that earlier models imported: each one's file, and what that held.
_imported: dict[str, tuple[Path, bytes | None]] = {}


def load_module(name: str, folder: Path, opened: OpenedFiles) -> ModuleType:
    if str(folder := folder.resolve()) not in sys.path:
        sys.path.append(str(folder))
    with _importing(name, folder, opened):
        return import_module(name)


def load_file(path: Path, opened: OpenedFiles) -> ModuleType:
    if not path.is_file():
        raise InputError(f"no file {path}; a model's path is relative to the study file")
    sys.path[:] = [str(path.parent), *(entry for entry in sys.path if entry != str(path.parent))]
    module = ModuleType(f"{_MODULE_PREFIX}{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    with _importing(path.name, path.parent, opened):
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module


@contextmanager
def _importing(what: str, folder: Path, opened: OpenedFiles) -> Iterator[None]:
    if any(_is_stale(name, file, content, folder) for name, (file, content) in _imported.items()):
        while _imported:
            sys.modules.pop(_imported.popitem()[0], None)
    invalidate_caches()
    before = set(sys.modules)
    # Cached bytecode would hide an edit made within the same second.
    caching, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {what}: {describe_error(error)}") from error
    finally:
        sys.dont_write_bytecode = caching
        for name in sys.modules.keys() - before:
            file = Path(getattr(sys.modules[name], "__file__", None) or "")
            if file.suffix == ".py" and not from_library(name):
                # A module that may have read data is never reused: its data could be stale, and unseen.
                _imported[name] = file, None if opened.read else _content(file)


def _is_stale(name: str, file: Path, content: bytes | None, folder: Path) -> bool:
    """Edited since, or hidden by a module of the same name beside this model."""
    top = folder / name.partition(".")[0]
    hidden = (top.is_dir() or top.with_suffix(".py").is_file()) and not (
        file.is_relative_to(top) or file == top.with_suffix(".py")
    )
    return hidden or _content(file) != content


def _content(file: Path) -> bytes | None:
    return file.read_bytes() if file.is_file() else None


def describe_error(error: BaseException) -> str:
    """An exception on one line, with the last line of a model file that it passed through."""
    places = [
        f" ({Path(frame.f_code.co_filename).name}, line {line})"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").startswith(_MODULE_PREFIX)
    ]
    return f"{type(error).__name__}: {' '.join(str(error).split())[:500]}{''.join(places[-1:])}"
