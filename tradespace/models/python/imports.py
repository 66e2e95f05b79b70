"""What a piece of Python code is made of: its syntax, and the user's files that it imports."""

import ast
import inspect
import sys
import textwrap
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import FunctionType


def syntax_tree(function: FunctionType) -> ast.AST:
    """Empty where the source cannot be had, as for a function typed at a prompt."""
    try:
        return ast.parse(textwrap.dedent(inspect.getsource(function)))
    except (OSError, SyntaxError):
        return ast.Module([], [])


def from_library(module: str | None) -> bool:
    file = getattr(sys.modules.get(module or ""), "__file__", None)
    if file is None:
        return module != "__main__" and module in sys.modules
    return "-packages" in file or str(module).partition(".")[0] in {*sys.stdlib_module_names, "tradespace"}


def own_files(path: Path) -> list[Path]:
    """A loaded model file and the user's files that it imports, from beside it or from anywhere else."""
    found = imported_files(path, path.parent)
    for file in found:
        for level, parts in _imports(file):
            for name in (".".join(parts[: depth + 1]) for depth in range(len(parts)) if not level):
                other = Path(getattr(sys.modules.get(name), "__file__", None) or "")
                if other.suffix == ".py" and other.resolve() not in found and not from_library(name):
                    found += [
                        new
                        for new in imported_files(other.resolve(), other.resolve().parent)
                        if new not in found
                    ]
    return found


def imported_files(path: Path, root: Path, package: str = "") -> list[Path]:
    """`path`, then the files that it imports at any depth from under `root`, the folder of `package`."""
    found = [path]
    for file in found:
        for base in _imported_paths(file, root, package):
            for candidate in (base.with_name(f"{base.name}.py"), base / "__init__.py"):
                if candidate not in found and candidate.is_relative_to(root) and candidate.is_file():
                    found.append(candidate)
    return found


def _imported_paths(file: Path, root: Path, package: str) -> Iterator[Path]:
    prefix = package.split(".") if package else []
    for level, parts in _imports(file):
        if 0 < level <= len(file.parents):
            start = file.parents[level - 1]
        elif parts[: len(prefix)] == prefix:
            start, parts = root, parts[len(prefix) :]
        else:
            continue
        yield from (start.joinpath(*parts[: depth + 1]) for depth in range(len(parts)))


def _imports(file: Path) -> Iterator[tuple[int, list[str]]]:
    """Each imported name: how many dots lead it, and its parts."""
    with suppress(SyntaxError, ValueError, OSError):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module, level = getattr(node, "module", None) or "", getattr(node, "level", 0)
                yield from ((level, f"{module}.{alias.name}".strip(".").split(".")) for alias in node.names)
