"""What a model given as a Python object computes with: its code, and the data that the code reads."""

import ast
import hashlib
import inspect
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from tradespace.models.hashing import file_hash

from .imports import from_library, syntax_tree

_MUTATORS = {"append", "extend", "add", "update", "setdefault", "insert"}
_MAX_DEPTH = 12
_FORMAT_1_MODULES = {"tradespace.models.definition": "tradespace.problem.definition"}


class ObjectState:
    """What the model writes to, such as a call counter or a cache, differs between runs and is left out."""

    def __init__(self, target: Any, format_1: bool = False) -> None:
        self._format_1 = format_1
        #: False if something that the model also reads had to be left out.
        self.complete = True
        self.hash = hashlib.sha256(repr(list(self._describe(target, set(), 0))).encode()).hexdigest()

    def _describe(self, value: Any, seen: set[int], depth: int) -> Iterator[object]:
        if value is None or isinstance(value, int | float | complex | str | bytes | Path | np.generic):
            yield repr(value)
        elif isinstance(value, np.ndarray) and value.dtype != object:
            yield value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        elif isinstance(value, set | frozenset):
            yield sorted(repr(list(self._describe(item, seen, depth + 1))) for item in value)
        elif id(value) not in seen and depth < _MAX_DEPTH:
            for part in self._parts(value):
                yield from self._describe(part, seen | {id(value)}, depth + 1)

    def _parts(self, value: Any) -> list[Any]:
        if isinstance(value, Mapping):
            return [part for item in value.items() for part in item]
        if isinstance(value, list | tuple | np.ndarray):
            return list(value)
        if isinstance(value, CodeType):
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        if isinstance(value, partial):
            return [value.func, value.args, value.keywords]
        if inspect.ismethod(value):
            return [value.__func__, value.__self__]
        if isinstance(value, staticmethod | classmethod | property):
            return [getattr(value, "__func__", None) or getattr(value, "fget", None)]
        if isinstance(value, ModuleType):
            if from_library(value.__name__):
                return [value.__name__]
            file = Path(str(value.__file__))
            return [file.read_bytes() if self._format_1 else file_hash(file)]
        if isinstance(value, FunctionType | type) and from_library(value.__module__):
            # One spelling for ever, so that moving a module of ours changes no model's identity.
            return [_FORMAT_1_MODULES.get(value.__module__, value.__module__), value.__qualname__]
        if isinstance(value, FunctionType):
            return [value.__code__, value.__defaults__, value.__kwdefaults__, self._data_read_by(value)]
        if isinstance(value, type):
            ignored = ("_abc",) if self._format_1 else ("_abc", "__firstlineno__", "__doc__", "__slotnames__")
            return [value.__bases__, {k: v for k, v in vars(value).items() if not k.startswith(ignored)}]
        if type(value).__module__.startswith("pandas") and hasattr(value, "to_dict"):
            return [value.to_dict()]
        # The state that pickle would save includes __slots__.
        with suppress(Exception):
            return [type(value), value.__getstate__()]
        return [type(value)]

    def _data_read_by(self, function: FunctionType) -> dict[str, Any]:
        codes = [function.__code__]
        for code in codes:
            codes.extend(constant for constant in code.co_consts if isinstance(constant, CodeType))
        names = [name for code in codes for name in code.co_names if name in function.__globals__]
        data = {name: function.__globals__[name] for name in names}
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
            data[name] = cell.cell_contents

        tree = syntax_tree(function)
        writes = list(_writes_in(tree))
        uses = Counter(n.id for n in ast.walk(tree) if isinstance(n, ast.Name) and type(n.ctx) is ast.Load)
        uses.subtract(name for name, _, through_name in writes if through_name)
        for name, part, _ in writes:
            if name not in data or inspect.ismodule(data[name]):
                continue
            if isinstance(part, ast.Attribute) and hasattr(data[name], "__dict__") and not self._format_1:
                data[name] = vars(data[name]) | {"__class__": type(data[name])}
            key = _written_key(part, self._format_1)
            if key is not None and isinstance(data[name], dict):
                data[name] = {other: item for other, item in data[name].items() if other != key}
            else:
                del data[name]
                self.complete &= uses[name] <= 0
        return data


def _writes_in(tree: ast.AST) -> Iterator[tuple[str, ast.AST | None, bool]]:
    """Each name that is changed, the part of it that is set, and whether the change counts as a use."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Global | ast.Nonlocal):
            yield from ((name, None, False) for name in node.names)
        elif isinstance(node, ast.Attribute | ast.Subscript) and isinstance(node.value, ast.Name):
            if isinstance(node.ctx, ast.Store):
                yield node.value.id, node, True
            elif getattr(node, "attr", "") in _MUTATORS:
                yield node.value.id, None, True


def _written_key(part: ast.AST | None, format_1: bool) -> Any:
    if isinstance(part, ast.Subscript) and isinstance(part.slice, ast.Constant):
        return part.slice.value
    return part.attr if isinstance(part, ast.Attribute) and not format_1 else None
