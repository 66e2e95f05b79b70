"""The names that a function returns, read from its code so that models can be linked before any is called."""

import ast
import dataclasses
import inspect
import linecache
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from types import FunctionType
from typing import Any

_FUNCTIONS = (ast.FunctionDef, ast.Lambda)
_DEEPEST = 5


class _Unreadable(Exception):
    pass


def returned_names(function: Any) -> list[str] | None:
    """None unless the code spells all of them out."""
    try:
        return list(dict.fromkeys(_names_of(function, _DEEPEST))) or None
    except _Unreadable:
        return None


def texts_in(code: Any) -> Iterator[str]:
    """A function that was typed at a prompt has no source, but its compiled code has these."""
    if isinstance(code, str):
        yield code
    for inner in code if isinstance(code, tuple) else getattr(code, "co_consts", ()):
        yield from texts_in(inner)


def _names_of(target: Any, depth: int) -> list[str]:
    while isinstance(target, partial):
        target = target.func
    if inspect.isclass(target) and dataclasses.is_dataclass(target):
        return [field.name for field in dataclasses.fields(target)]
    if inspect.isclass(target) and hasattr(target, "_fields"):
        return list(target._fields)
    if not inspect.isroutine(target := inspect.unwrap(target)) and callable(target):
        target = type(target).__call__
    if not depth or not inspect.isfunction(target := getattr(target, "__func__", target)):
        raise _Unreadable
    return _Reader(target, depth).returned()


class _Reader:
    def __init__(self, function: FunctionType, depth: int) -> None:
        self._function, self._depth = function, depth
        self._definition = _definition(function)
        self._nodes = list(_own_nodes(self._definition))
        self._followed: set[str] = set()

    def returned(self) -> list[str]:
        if isinstance(self._definition, ast.Lambda):
            return self._keys(self._definition.body)
        results = (node.value for node in self._nodes if isinstance(node, ast.Return) and node.value)
        return [name for result in results for name in self._keys(result)]

    def _keys(self, node: ast.expr) -> list[str]:
        match node:
            case ast.Dict(keys=keys, values=values):
                pairs = zip(keys, values, strict=True)
                return [name for key, value in pairs for name in ([_text(key)] if key else self._keys(value))]
            case ast.BinOp(op=ast.BitOr(), left=left, right=right) | ast.IfExp(body=left, orelse=right):
                return self._keys(left) + self._keys(right)
            case ast.Call(func=ast.Name(id="dict")):
                return self._argument_keys(node)
            case ast.Call(func=ast.Name(id=name)) if name in self._function.__globals__:
                return _names_of(self._function.__globals__[name], self._depth - 1)
            case ast.Name(id=name):
                return self._variable_keys(name)
        raise _Unreadable

    def _argument_keys(self, call: ast.Call) -> list[str]:
        given = [name for argument in call.args for name in self._keys(argument)]
        return given + [
            x for word in call.keywords for x in ([word.arg] if word.arg else self._keys(word.value))
        ]

    def _variable_keys(self, variable: str) -> list[str]:
        """All that the function puts in a dict of its own."""
        if variable in self._followed:
            return []
        self._followed.add(variable)
        names, is_own = [], False
        for node in self._nodes:
            match node:
                case ast.Subscript(value=ast.Name(id=name), ctx=ast.Store()) if name == variable:
                    names.append(_text(node.slice))
                case ast.Call(func=ast.Attribute(value=ast.Name(id=name), attr="update")) if name == variable:
                    names += self._argument_keys(node)
                case (
                    ast.Assign(targets=[ast.Name(id=name)], value=value)
                    | ast.AnnAssign(target=ast.Name(id=name), value=value)
                    | ast.AugAssign(target=ast.Name(id=name), value=value)
                ) if name == variable and value:
                    names, is_own = names + self._keys(value), True
                case ast.Call(args=arguments) if any(getattr(x, "id", "") == variable for x in arguments):
                    raise _Unreadable  # another function may add to it
        if not is_own:
            raise _Unreadable
        return names


def _text(node: ast.expr) -> str:
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return node.value
    raise _Unreadable


def _definition(function: FunctionType) -> ast.FunctionDef | ast.Lambda:
    code, found = function.__code__, []
    if code.co_filename.endswith(".py"):
        linecache.updatecache(code.co_filename)  # it may have been edited within the same second
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse("".join(linecache.getlines(code.co_filename, function.__globals__)))):
            if isinstance(node, _FUNCTIONS) and getattr(node, "name", "<lambda>") == code.co_name:
                first = min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))
                found += [node] * (first == code.co_firstlineno)
    if len(found) > 1:
        # Lambdas on one line differ in where their bodies start.
        starts = {(line, column) for line, _, column, _ in code.co_positions()}
        found = [
            x for x in found if isinstance(x, ast.Lambda) and (x.body.lineno, x.body.col_offset) in starts
        ]
    if len(found) != 1:
        raise _Unreadable
    return found[0]


def _own_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """Less those of the functions that it defines."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, (*_FUNCTIONS, ast.ClassDef)):
            yield child
            yield from _own_nodes(child)
