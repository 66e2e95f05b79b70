"""Reading Python source without running it."""

import ast
import inspect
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
    with suppress(SyntaxError, ValueError, OSError, IndexError):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if not isinstance(node, ast.Import | ast.ImportFrom):
                continue
            module, level = getattr(node, "module", None) or "", getattr(node, "level", 0)
            for alias in node.names:
                parts = f"{module}.{alias.name}".strip(".").split(".")
                if level:
                    start = file.parents[level - 1]
                elif parts[: len(prefix)] == prefix:
                    start, parts = root, parts[len(prefix) :]
                else:
                    continue
                yield from (start.joinpath(*parts[: depth + 1]) for depth in range(len(parts)))
