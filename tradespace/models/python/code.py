"""What the kinds of model that are Python code share: where the code is, its identity, and its travel."""

import ast
import inspect
import os
import sys
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from tradespace.errors import InputError
from tradespace.models.hashing import combined_hash, file_hash, format_1_hash
from tradespace.models.protocol import Model, PathWriter

from .imports import from_library, imported_files, own_files, syntax_tree
from .object_state import ObjectState

_PHYSICS = Path(__file__).parents[2] / "physics"
_COMPILED_READERS = (".parquet", ".feather", ".arrow", ".h5", ".hdf5", ".nc", ".fmu")


@dataclass(frozen=True)
class Code:
    """The function, class or object that the user named."""

    name: str
    target: Any
    #: The study's folder.
    folder: Path
    #: An installed problem's name, or 'module:name'. None for a file or an object.
    address: str | None = None
    file: Path | None = None
    loaded_data: Collection[Path] = ()


class PythonModel(Model):
    def __init__(self, code: Code) -> None:
        self._code = code
        self.name = code.name
        self.isolation = "alone" if code.file else "on request"
        module = (code.address or "").rpartition(":")[0] or str(getattr(code.target, "__module__", ""))
        if not module.startswith("tradespace."):
            own = code.file or (code.address and not from_library(module) and sys.modules[module].__file__)
            self.data_folders = [Path(own).resolve().parent, code.folder] if own else [code.folder]

    def identity(self) -> str:
        if not self._sources:
            return self._state.hash
        return combined_hash([self.name, *map(file_hash, [*self._sources, *self._physics])])

    def format_1_identity(self) -> str:
        if not self._sources:
            return ObjectState(self._code.target, format_1=True).hash
        return format_1_hash(self.name, [*self._sources, *self._physics])

    @cached_property
    def loaded_data(self) -> list[Path]:  # type: ignore[override]
        return [path for path in self._code.loaded_data if path not in self._sources]

    def unseen_data(self) -> list[Path]:
        trees: list[ast.AST] = [
            ast.parse(file.read_bytes())
            for file in self._sources
            if self.data_folders and file.suffix == ".py"
        ]
        if inspect.isfunction(self._code.target):
            trees.append(syntax_tree(self._code.target))
        constants = (
            node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)
        )
        names = {
            name for name in constants if isinstance(name, str) and name.lower().endswith(_COMPILED_READERS)
        }
        paths = {(folder / name).resolve() for folder in self.data_folders for name in names}
        return sorted(path for path in paths if os.path.isfile(path))  # noqa: PTH113, it accepts any text

    @property
    def fully_identified(self) -> bool:  # type: ignore[override]
        return bool(self._sources) or self._state.complete

    @property
    def uses_shipped_code(self) -> bool:
        return not self.data_folders or bool(self._physics)

    def files(self) -> list[Path]:
        return [*self._sources, *self.loaded_data] if self._code.file else []

    def reference(self, place: PathWriter = str) -> str | None:
        return f"{place(self._code.file)}:{self.name}" if self._code.file else self._code.address

    def pickled(self) -> bytes:
        import cloudpickle

        module = inspect.getmodule(self._code.target)
        for by_value in [module, None] if module and not from_library(module.__name__) else [None]:
            if by_value:
                cloudpickle.register_pickle_by_value(by_value)
            try:
                return cloudpickle.dumps(self._code.target)
            except Exception as error:
                cause = error
            finally:
                if by_value:
                    cloudpickle.unregister_pickle_by_value(by_value)
        raise InputError(
            f"the model cannot be sent to workers ({cause}); put it in a file and name it 'model.py:name'"
        )

    @cached_property
    def _state(self) -> ObjectState:
        return ObjectState(self._code.target)

    @cached_property
    def _sources(self) -> list[Path]:
        code = self._code
        if code.file:
            return own_files(code.file)
        if code.address is None:
            return []
        name = code.address.rpartition(":")[0] or code.target.__module__
        if not getattr(sys.modules[name], "__file__", None):
            return []
        file = Path(str(sys.modules[name].__file__))
        package = sys.modules[name].__package__ or ""
        if package.startswith("tradespace."):
            return imported_files(file, file.parent, package)
        within = imported_files(file, file.parents[package.count(".")], package.partition(".")[0])
        return list(dict.fromkeys([*within, *(own_files(file) if not from_library(name) else [])]))

    @cached_property
    def _physics(self) -> list[Path]:
        used = (imported_files(file, _PHYSICS, "tradespace.physics")[1:] for file in self._sources)
        return sorted({file for files in used for file in files})


def first_line(text: str | None) -> str:
    return (text or "").strip().partition("\n")[0]
