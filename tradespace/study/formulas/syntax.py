"""From the text of a formula to a tree of arithmetic. Nothing in the text is ever run."""

import ast
import re
from collections.abc import Container
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

from tradespace.errors import InputError
from tradespace.study.units.undeclared import written_unit
from tradespace.units import is_unit

MAX_FORMULA_LENGTH = 2000
MAX_BRACKETS = 30
MAX_DEPTH = 100

_WORDS = ("if", "else", "and", "or", "not", "in")
_NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<name>{_NAME}|`[^`]+`)|(?P<text>'[^']*'|"[^"]*")
    |(?P<sign>\*\*|//|[<>=!]=|[-+*/%^<>(),\[\]≤≥×·−]))""",
    re.VERBOSE,
)
_MEMBER = re.compile(rf"\.{_NAME}")
_FACTOR = rf"(°?{_NAME})(?:\^-?\d+)?"
_FIRST_UNIT = re.compile(rf"\s*(?:{_FACTOR}|(%)(?!\s*[\w(.]))")
_NEXT_UNIT = re.compile(rf"[*/·]{_FACTOR}(?![\w(\[])")
CASE_FUNCTIONS = ("case_max", "case_min", "case_mean")
#: value(t, degC) is the number that t is in that unit.
VALUE = "value"
_OF_A_VECTOR = "min minimum max maximum sum mean std rms norm hypot diff any all".split()  # noqa: SIM905
_MATCHING = (ast.Eq, ast.NotEq, ast.In, ast.NotIn)
_SIGNS = {"^": "**", "≤": "<=", "≥": ">=", "×": "*", "·": "*", "−": "-"}


@dataclass(frozen=True)
class Leaf:
    """A name, a number with any unit, or text in quotes."""

    kind: str
    text: str
    unit: str = ""
    spelling: str = ""


@dataclass
class Syntax:
    """Python's parser sees only signs and placeholders, so that a column may be called `yield`."""

    tree: ast.expr
    leaves: dict[str, Leaf]
    #: The columns that it mentions, in order.
    names: list[str] = field(default_factory=list)

    def picked_case(self, node: ast.AST) -> str | None:
        """The operating case in `stress[lift]`."""
        index = getattr(node, "slice", None)
        leaf = self.leaves[index.id] if isinstance(index, ast.Name) else None
        return leaf.text if leaf and leaf.kind != "number" else None

    def function(self, node: ast.AST) -> str | None:
        """The name that a call is to."""
        called = getattr(node, "func", None)
        return self.leaves[called.id].text if isinstance(called, ast.Name) else None

    def text_of(self, node: ast.expr) -> str:
        """A part of it, as it could be written."""
        text = ast.unparse(node).replace(" ** ", "^")
        return re.sub(r"leaf\d+", lambda key: self.leaves[key[0]].spelling, text)

    def _spans_cases(self, node: ast.AST) -> bool:
        return self.function(node) in CASE_FUNCTIONS or self.picked_case(node) is not None

    @cached_property
    def spans_cases(self) -> bool:
        """Whether it sums up the operating cases, or picks one."""
        return any(map(self._spans_cases, ast.walk(self.tree)))

    @property
    def case_by_case(self) -> set[str]:
        """The names that it takes in each operating case on its own."""
        found, pending = set(), list[ast.AST]([self.tree])
        while pending:
            if isinstance(node := pending.pop(), ast.Name):
                found.add(self.leaves[node.id].text)
            elif not self._spans_cases(node):
                pending += ast.iter_child_nodes(node)
        return found.intersection(self.names)

    @property
    def vectors(self) -> set[str]:
        """The names whose entries it picks or sums up."""
        holders: list[ast.AST] = []
        for node in ast.walk(self.tree):
            if isinstance(node, ast.Subscript) and self.picked_case(node) is None:
                holders.append(node.value)
            elif isinstance(node, ast.Call) and len(node.args) == 1 and self.function(node) in _OF_A_VECTOR:
                holders.append(node.args[0])
        keys = (part.id for holder in holders for part in ast.walk(holder) if isinstance(part, ast.Name))
        return {self.leaves[key].text for key in keys}.intersection(self.names)

    @property
    def labelled(self) -> set[str]:
        """The names that it compares with a label."""
        found = set()
        for node in ast.walk(self.tree):
            if isinstance(node, ast.Compare) and all(isinstance(sign, _MATCHING) for sign in node.ops):
                sides = [
                    item for side in (node.left, *node.comparators) for item in getattr(side, "elts", [side])
                ]
                sides = [
                    x.value if isinstance(x, ast.Subscript) and self.picked_case(x) else x for x in sides
                ]
                leaves = [self.leaves[side.id] for side in sides if isinstance(side, ast.Name)]
                if any(leaf.kind == "text" and not written_unit(leaf.text) for leaf in leaves):
                    found |= {leaf.text for leaf in leaves if leaf.kind == "name"}
        return found


def parse_formula(text: object, columns: Container[str], dotted: bool = False) -> Syntax:
    """`columns` are the names known so far, which a unit after a number must not be mistaken for.

    A name may be `dotted`, as harness.mass is, unless the study has a single `problem`.
    """
    if not isinstance(text, str) or not text.strip():
        raise InputError(f'a formula is text, such as "cost / power", not {text!r:.60}')
    if len(text) > MAX_FORMULA_LENGTH:
        raise InputError(
            f"the formula is longer than the limit of {MAX_FORMULA_LENGTH:,} characters; split it"
        )
    tokens, leaves = _tokens(text.strip(), columns, dotted)
    if max(accumulate((token in "([") - (token in ")]") for token in tokens)) > MAX_BRACKETS:
        raise InputError(f"the formula nests more brackets than the limit of {MAX_BRACKETS}; split it")
    too_deep = InputError(f"the formula nests more operations than the limit of {MAX_DEPTH}; split it")
    try:
        tree = ast.parse(" ".join(tokens), mode="eval").body
    except SyntaxError:
        raise InputError(f"{text!r:.80} is not a whole formula; check its brackets and signs") from None
    except (RecursionError, MemoryError):
        raise too_deep from None
    level: list[ast.AST] = [tree]
    for _ in range(MAX_DEPTH + 2):
        level = [child for node in level for child in ast.iter_child_nodes(node)]
    if level:
        raise too_deep
    syntax = Syntax(tree, leaves)
    others = {getattr(part, "id", "") for node in ast.walk(tree) for part in _no_columns(syntax, node)}
    names = (leaf.text for key, leaf in leaves.items() if leaf.kind == "name" and key not in others)
    syntax.names = list(dict.fromkeys(names))
    return syntax


def _no_columns(syntax: Syntax, node: ast.AST) -> list[ast.expr]:
    """The parts of it where a name is that of a function, a unit or an operating case."""
    if isinstance(node, ast.Call):
        return [node.func, *node.args[1:] * (syntax.function(node) == VALUE)]
    return [node.slice] if isinstance(node, ast.Subscript) else []


def _tokens(text: str, columns: Container[str], dotted: bool) -> tuple[list[str], dict[str, Leaf]]:
    tokens: list[str] = []
    leaves: dict[str, Leaf] = {}
    position = 0
    while position < len(text):
        if not (match := _TOKEN.match(text, position)):
            sign = text[position:].lstrip()[0]
            remedy = {"=": "; compare with ==", "&": "; write and", "|": "; write or"}.get(sign, "")
            raise InputError(f"a formula cannot hold {sign!r}{remedy}")
        kind, start, position = str(match.lastgroup), position, match.end()
        token = match[kind]
        if kind == "sign" or token in _WORDS:
            tokens.append(_SIGNS.get(token, token))
            continue
        unit = ""
        if dotted and kind == "name" and token[0] != "`" and (member := _MEMBER.match(text, position)):
            token, position = token + member[0], member.end()
        if kind == "number":
            unit, position = _unit_after(token, text, position, columns)
        if token.lower() in ("true", "false"):
            kind, token = "number", str(int(token.lower() == "true"))
        elif token == "pi" and token not in columns:
            kind, token = "number", "3.141592653589793"
        tokens.append(f"leaf{len(leaves)}")
        token = token[1:-1] if token[0] in "`'\"" else token
        leaves[tokens[-1]] = Leaf(kind, token, unit, text[start:position].strip())
    return tokens, leaves


def _unit_after(number: str, text: str, start: int, columns: Container[str]) -> tuple[str, int]:
    """The unit in `5 mm` or `7850 kg/m^3`, and where it ends."""
    first = _FIRST_UNIT.match(text, start)
    if not first or (first[1] in _WORDS and not re.match(r"in(?!\s*[(\[])", text[first.start(1) :])):
        return "", start
    if not is_unit(first[0].strip()):
        raise InputError(
            f"'{first[0].strip()}' after {number} is not a unit; to multiply, write * between them"
        )
    end = first.end()
    while (further := _NEXT_UNIT.match(text, end)) and is_unit(further[1]):
        if further[1] in columns:
            whole = f"{number}{text[start : further.end()]}"
            raise InputError(
                f"in {whole}, {further[1]} could be the column or a unit; put spaces round the "
                f"{further[0][0]} for the column, or write '{whole}' in quotes for the unit"
            )
        end = further.end()
    return text[start:end].strip(), end
