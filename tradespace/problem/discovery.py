"""Finding a model: by entry point, file, module or command, or as a Python object."""

import sys
import traceback
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoints, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from ..errors import InputError, suggestion, unknown
from .adapters import as_problem
from .definition import Problem
from .program import Program
from .sources import imported_files

_MODULE_PREFIX = "tradespace_model_"
#: Modules that were imported from beside a model file. They are dropped before the next file loads.
_neighbours: set[str] = set()


@dataclass(frozen=True)
class Model:
    """A problem, and where it came from."""

    name: str
    problem: Problem
    #: What a study writes for it, with absolute paths. None for a Python object.
    reference: str | dict[str, list[str]] | None
    #: The function, class or object that the user named.
    target: Any = None
    #: The Python file that a study named.
    file: Path | None = None

    @property
    def summary(self) -> str:
        return (self.problem.__doc__ or "").strip().partition("\n")[0]


@cache
def installed_problems() -> EntryPoints:
    return entry_points(group="tradespace.problems")


def find_model(reference: Any, folder: Path = Path()) -> Model:
    """`folder` is what relative paths start from."""
    if isinstance(reference, Mapping):
        return _find_program(reference, folder)
    if not isinstance(reference, str):
        name = getattr(reference, "__name__", type(reference).__name__).strip("<>")
        return Model(name, as_problem(reference), None, reference)
    place, _, name = reference.rpartition(":")
    if reference.endswith(".py"):
        raise InputError(f"name the function or class too, as in '{reference}:my_model'")
    if not place:
        if name not in installed_problems().names:
            raise InputError(
                f"unknown problem '{name}' (your own is written 'model.py:name'); "
                + suggestion(name, sorted(installed_problems().names))
            )
        try:
            target = installed_problems()[name].load()
        except Exception as error:
            raise InputError(
                f"cannot load the installed problem '{name}': {describe_error(error)}"
            ) from error
        return Model(name, as_problem(target), name, target)
    file = (folder / place).resolve() if place.endswith(".py") else None
    module = _load_file(file) if file else _import(place, folder)
    if not hasattr(module, name):
        raise unknown(f"name in {place}:", name, [key for key in vars(module) if not key.startswith("_")])
    target = getattr(module, name)
    return Model(name, as_problem(target), f"{file or place}:{name}", target, file)


def _find_program(reference: Mapping[str, Any], folder: Path) -> Model:
    for key in reference.keys() - {"command"}:
        raise unknown("key", key, ["command"])
    command = reference.get("command")
    if not (isinstance(command, list) and command and all(isinstance(part, str) for part in command)):
        raise InputError('command must be a list of strings, such as ["./sim", "--quiet"]; no shell is used')
    program = Program(command, folder)
    return Model(Path(command[0]).name, program, {"command": program.command})


def _import(module: str, folder: Path) -> ModuleType:
    _search_beside(folder.resolve(), first=False)
    try:
        return import_module(module)
    except Exception as error:
        raise InputError(f"cannot import {module}: {describe_error(error)}") from error


def _load_file(path: Path) -> ModuleType:
    if not path.is_file():
        raise InputError(f"no file {path}; a model's path is relative to the study file")
    # A notebook may have edited a helper since the last run, or moved on to another folder's.
    while _neighbours:
        sys.modules.pop(_neighbours.pop(), None)
    _search_beside(path.parent, first=True)
    for neighbour in imported_files(path, path.parent)[1:]:
        _neighbours.add(
            ".".join(neighbour.relative_to(path.parent).with_suffix("").parts).removesuffix(".__init__")
        )
    module = ModuleType(f"{_MODULE_PREFIX}{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    # Cached bytecode would hide an edit made within the same second.
    caching, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {path.name}: {describe_error(error)}") from error
    finally:
        sys.dont_write_bytecode = caching
    return module


def _search_beside(folder: Path, first: bool) -> None:
    if first and str(folder) in sys.path:
        sys.path.remove(str(folder))
    if str(folder) not in sys.path:
        sys.path.insert(0 if first else len(sys.path), str(folder))


def describe_error(error: BaseException) -> str:
    """An exception on one line, with the last line of a model file that it passed through."""
    places = [
        f" ({Path(frame.f_code.co_filename).name}, line {line})"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").startswith(_MODULE_PREFIX)
    ]
    return f"{type(error).__name__}: {' '.join(str(error).split())[:500]}{''.join(places[-1:])}"
