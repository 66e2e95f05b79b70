"""A formula, checked and ready to be computed for a batch of designs."""

import ast
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

import numpy as np

from tradespace.errors import InputError
from tradespace.study.goals.roundoff import ROUND_OFF
from tradespace.study.inputs.vectors import entry_name, entry_names
from tradespace.study.operating_cases import OperatingCases, case_name
from tradespace.units import is_difference, parse_unit, split_quantity

from .arithmetic import add, multiply, power
from .case_functions import in_case, over_cases
from .functions import PARTIAL_FUNCTIONS, call, compare, negative, truth, where
from .matching import alike
from .plain_numbers import value_in
from .syntax import CASE_FUNCTIONS, VALUE, Leaf, Syntax
from .terms import Term, apply, cancelled, constant, mapped, numeric

_PICK_BY_NUMBER = "pick an entry with a whole number, as in thickness[0] or thickness[-1]"
_TESTS = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}


@dataclass(frozen=True)
class Formula:
    name: str
    text: str
    syntax: Syntax
    #: The columns and vectors that it reads, as it takes them.
    operands: Mapping[str, Term]
    term: Term
    #: Whether its values are stored as integers.
    integer: bool = False
    operating: OperatingCases = field(default_factory=OperatingCases)
    #: Whether it differs between the operating cases.
    by_case: bool = False

    @property
    def reads(self) -> tuple[str, ...]:
        return tuple(self.operands)

    @property
    def subtracts(self) -> bool:
        return any(isinstance(node, ast.Sub | ast.USub) for node in ast.walk(self.syntax.tree))

    @property
    def may_lack_a_value(self) -> bool:
        """Whether ordinary numbers can make it NaN or infinite, as a root or a division can."""

        def varies(node: ast.expr) -> bool:
            keys = (part.id for part in ast.walk(node) if isinstance(part, ast.Name))
            return any(self.syntax.leaves[key].kind == "name" for key in keys)

        def is_partial(node: ast.AST) -> bool:
            match node:
                case ast.BinOp(op=ast.Div() | ast.FloorDiv() | ast.Mod()):
                    return varies(node.right)
                case ast.BinOp(op=ast.Pow(), right=ast.Name(id=key)):
                    return not self.syntax.leaves[key].text.isdigit()
                case ast.BinOp(op=ast.Pow()):
                    return True
                case ast.Call(func=ast.Name(id=key)):
                    return self.syntax.leaves[key].text in PARTIAL_FUNCTIONS
            return False

        return any(map(is_partial, ast.walk(self.syntax.tree)))

    def __call__(self, columns: Mapping[str, Any], count: int) -> dict[str, np.ndarray]:
        """Its column, or one for each entry and operating case. A column that it lacks counts as NaN."""
        if not (self.by_case or self.syntax.spans_cases):
            return self._computed(columns, count)
        cases, long = self.operating, dict[str, np.ndarray]()
        for name in self.operands:
            long |= cases.lengthwise(name, columns, count, name)
        made = self._computed(long, count * len(cases))
        return cases.widthwise(made) if self.by_case else {k: v[:: len(cases)] for k, v in made.items()}

    def _computed(self, columns: Mapping[str, Any], count: int) -> dict[str, np.ndarray]:
        def lookup(name: str) -> np.ndarray:
            names = entry_names(name, columns) or [name]
            entries = [_operand(columns.get(entry, np.nan), count) for entry in names]
            return entries[0] if names == [name] else np.stack(entries)

        try:
            with np.errstate(all="ignore"):
                values = np.asarray(self.term.run(lookup))
            if self.integer and np.isfinite(values).all():
                values = np.rint(values).astype(np.int64)
            if not (size := self.term.size or (len(values) if values.ndim == 2 else 0)):
                return {self.name: np.array(np.broadcast_to(values, count))}
            entries = np.array(np.broadcast_to(values, (size, count)))
        except (TypeError, ValueError):
            raise InputError(
                f"{self.name} = {self.text!r:.80} cannot be computed: the model returns text where it needs "
                "a number, or vectors of different lengths"
            ) from None
        return {entry_name(self.name, position): entry for position, entry in enumerate(entries)}


def _operand(values: Any, count: int) -> np.ndarray:
    values = np.asarray(values)
    if values.dtype.kind in "biu":
        values = values.astype(float)
    return values if values.shape == (count,) else np.broadcast_to(values, count)


def column_term(name: str, **traits: Any) -> Term:
    return Term(lambda lookup: lookup(name), text=name, **traits)


def build_term(syntax: Syntax, column: Callable[[str], Term], operating: OperatingCases) -> Term:
    """Only what is listed here can be in a formula. `column` gives the term for a name."""

    def build(node: ast.expr, beside: Term | None = None) -> Term:
        return replace(read(node, beside), text=syntax.text_of(node))

    def read(node: ast.expr, beside: Term | None) -> Term:
        match node:
            case ast.Name(id=key):
                return _leaf(syntax.leaves[key], column, beside)
            case ast.UnaryOp(op=ast.USub()):
                return negative(build(node.operand))
            case ast.UnaryOp(op=ast.UAdd()):
                return numeric(build(node.operand))
            case ast.UnaryOp(op=ast.Not()):
                return truth(np.logical_not, numeric(build(node.operand)))
            case ast.BinOp(left=ast.UnaryOp(op=ast.USub(), operand=taken), op=ast.Add()):
                first, second = build(taken), build(node.right)
                return add(second, first, -1) if first.is_temperature else add(negative(first), second, 1)
            case ast.BinOp():
                return _arithmetic(node.op, build(node.left), build(node.right))
            case ast.BoolOp():
                joined = np.logical_and if isinstance(node.op, ast.And) else np.logical_or
                return truth(lambda *x: reduce(joined, x), *(numeric(build(value)) for value in node.values))
            case ast.Compare():
                lefts = [node.left, *node.comparators[:-1]]
                tests = list(map(test, node.ops, lefts, node.comparators))
                return truth(lambda *x: reduce(np.logical_and, x), *tests) if len(tests) > 1 else tests[0]
            case ast.IfExp():
                return where(build(node.test), build(node.body), build(node.orelse))
            case ast.Call(args=[measured, ast.Name(id=key)], keywords=[]) if syntax.function(node) == VALUE:
                return value_in(build(measured), syntax.leaves[key].text)
            case ast.Call() if syntax.function(node) == VALUE:
                raise InputError("value takes a value and a unit, as in value(t, degC) or value(v, 'km/h')")
            case ast.Call(func=ast.Name(id=key), keywords=[]) if syntax.leaves[key].kind == "name":
                name, terms = syntax.leaves[key].text, [build(argument) for argument in node.args]
                return over_cases(name, terms, operating) if name in CASE_FUNCTIONS else call(name, terms)
            case ast.Subscript() if operating and (picked := syntax.picked_case(node)) is not None:
                return in_case(build(node.value), picked, operating)
            case ast.Subscript() if syntax.picked_case(node) is not None:
                raise InputError(_PICK_BY_NUMBER)
            case ast.Subscript(value=ast.Name(), slice=ast.Name(id=key)) if (
                case_name(number := syntax.leaves[key].text) in operating.names and not build(node.value).size
            ):
                raise InputError(
                    f"for the operating case {number}, write ['{number}'] in place of [{number}]"
                )
            case ast.Subscript():
                return _entry(build(node.value), build(node.slice))
        raise InputError("a formula holds only names, numbers, arithmetic, comparisons and function calls")

    def test(sign: ast.cmpop, left: ast.expr, right: ast.expr) -> Term:
        first = build(left)
        if isinstance(sign, ast.In | ast.NotIn):
            options = right.elts if isinstance(right, ast.Tuple | ast.List) and right.elts else [right]
            matches = [compare(np.equal, first, build(option, first)) for option in options]
            return truth(lambda *x: reduce(np.logical_or, x, False) == isinstance(sign, ast.In), *matches)
        second = build(right, first)
        if isinstance(left, ast.Name):
            first = build(left, second)
        return compare(_TESTS[type(sign)], first, second)

    return build(syntax.tree)


def _leaf(leaf: Leaf, column: Callable[[str], Term], beside: Term | None) -> Term:
    if leaf.kind == "name":
        return column(leaf.text)
    if leaf.kind == "number":
        return _quantity(float(leaf.text), leaf.unit, whole=leaf.text.isdigit())
    parts = split_quantity(leaf.text)
    # '316 L' is a label beside a column of labels, and a quantity beside one of numbers.
    if parts and parts[1] and (beside is None or beside.labels is None):
        return _quantity(*parts)
    return replace(constant(leaf.text, labels=(leaf.text,)), unit=None)


def _quantity(number: float, unit: str, whole: bool = False) -> Term:
    if not np.isfinite(number):
        raise InputError("a number in it is too large")
    if not unit:
        return constant(np.float64(number), bare=True, whole=whole)
    parse_unit(unit)
    return constant(np.float64(number), unit, warmth=0 if is_difference(unit) else None)


def _arithmetic(sign: ast.operator, left: Term, right: Term) -> Term:
    match sign:
        case ast.Add() | ast.Sub():
            return add(left, right, 1 if isinstance(sign, ast.Add) else -1)
        case ast.Mult() | ast.Div():
            return multiply(left, right, 1 if isinstance(sign, ast.Mult) else -1)
        case ast.Pow():
            return power(left, right)
        case ast.FloorDiv():
            return call("floor", [replace(multiply(left, right, -1), text=f"{left.text} / {right.text}")])
    terms, traits = alike([left, right], "divides")
    return apply(_remainder, terms, **traits)


def _remainder(first: Any, second: Any) -> Any:
    """0.5 % 0.02 is 0."""
    ratio = first / second
    return cancelled(first, second * np.floor(ratio + ROUND_OFF * np.abs(ratio)), 2 * ROUND_OFF)


def _entry(vector: Term, index: Term) -> Term:
    if vector.size == 0:
        raise InputError("only a vector has entries to pick with [ ]")
    if index.constant is None or not index.whole:
        raise InputError(_PICK_BY_NUMBER)
    position = int(index.constant)
    if vector.size and not -vector.size <= position < vector.size:
        raise InputError(f"the vector has no entry {position}; its entries are 0 to {vector.size - 1}")

    def pick(values: np.ndarray) -> Any:
        """One number counts as a vector of one."""
        entries = values if values.ndim == 2 else values[None]
        return entries[position] if -len(entries) <= position < len(entries) else np.nan

    return mapped(pick, vector, size=0)
