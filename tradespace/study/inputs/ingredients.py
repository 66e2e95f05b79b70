"""The inputs that are parts of a fixed whole, as the ingredients of a recipe are."""

import ast
from collections.abc import Iterable, Iterator, Mapping

from tradespace.study.formulas.formula import Formula

from .entries import Inputs


def ingredients(inputs: Inputs, formulas: Mapping[str, Formula], equalities: Iterable[str]) -> dict[str, str]:
    """Each with its whole: a sum that an equality holds, or a tied input that takes the remainder."""
    found: dict[str, str] = {}
    remainders = [name for name in formulas if name in inputs.columns]
    for whole in (*(name for name in equalities if name in formulas), *remainders):
        addends = list(_addends(formulas[whole], formulas[whole].syntax.tree, formulas, inputs))
        parts = {name: sign for name, sign in addends if name and name in inputs.columns}
        numbers = [sign for name, sign in addends if name == ""]
        if len(parts) + len(numbers) < len(addends) or len(set(parts.values())) != 1:
            continue
        is_sum = sum(len(inputs.columns[name]) for name in parts) > 1
        if (numbers == [1] and -1 in parts.values()) if whole in remainders else is_sum:
            found |= dict.fromkeys(parts, whole)
    return found


def _addends(
    formula: Formula, node: ast.expr, formulas: Mapping[str, Formula], inputs: Inputs, sign: int = 1
) -> Iterator[tuple[str | None, int]]:
    """Each with its sign. A number has no name, and anything but a name or a number is None."""
    match node:
        case ast.BinOp(op=ast.Add() | ast.Sub() as operation):
            yield from _addends(formula, node.left, formulas, inputs, sign)
            yield from _addends(
                formula, node.right, formulas, inputs, sign if isinstance(operation, ast.Add) else -sign
            )
        case ast.Call() if formula.syntax.function(node) == "sum":
            for argument in node.args:
                yield from _addends(formula, argument, formulas, inputs, sign)
        case ast.Name(id=key) if (leaf := formula.syntax.leaves[key]).kind == "name":
            if leaf.text in formulas and leaf.text not in inputs.columns:
                inner = formulas[leaf.text]
                yield from _addends(inner, inner.syntax.tree, formulas, inputs, sign)
            else:
                yield leaf.text, sign
        case _:
            yield "" if isinstance(node, ast.Name) else None, sign
