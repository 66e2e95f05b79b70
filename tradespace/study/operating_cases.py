"""The operating cases that one design must serve. What differs between them has a column for each.

A design stays one row, with `stress[lift]` and `stress[drop]`. Formulas and models take it lengthwise: a row
for each of its cases, one design after another.
"""

import re
from collections.abc import Collection, Container, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .inputs.vectors import case_entry, entry_names, vector_name

Columns = dict[str, NDArray[Any]]
_Node = TypeVar("_Node")

_ENTRY = re.compile(r"(.+)\[([^\[\]]+)\]")


def case_name(written: object) -> str:
    """A bare number would read as the entry of a vector."""
    name = str(written).strip()
    return f"case {name}" if name.isdigit() else name


def inputs_of_cases(resolved: Mapping[str, Any]) -> set[str]:
    """The inputs that a resolved study's operating cases give."""
    return {name for case in resolved.get("operating_cases", {}).values() for name in case["inputs"]}


@dataclass(frozen=True)
class OperatingCases:
    #: By name. Empty for a study that has none.
    weights: Mapping[str, float] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.weights)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(self.weights)

    def entries(self, name: str) -> tuple[str, ...]:
        return tuple(case_entry(name, case) for case in self.names)

    def base(self, column: str) -> str:
        """'stress' for 'stress[lift]', 'stress[3]' and 'stress[lift][3]'."""
        case = self.case_of(column)
        return vector_name(column).removesuffix(case_entry("", case) if case else "")

    def case_of(self, column: str) -> str:
        """Empty for a column that is not of one case."""
        match = _ENTRY.fullmatch(vector_name(column)) if self.weights else None
        return match[2] if match and match[2] in self.weights else ""

    def columns_of(self, name: str, available: Container[str]) -> list[str]:
        """The columns that hold `name`, in every case and for every entry."""
        by_case = [column for entry in self.entries(name) for column in entry_names(entry, available)]
        return by_case or entry_names(name, available)

    def is_summary(self, column: str, available: Container[str]) -> bool:
        """Whether it is one of the `plain_columns`."""
        return bool(self.weights) and case_entry(column, self.names[0]) in available

    def lengthwise(self, name: str, columns: Mapping[str, Any], count: int, called: str) -> Columns:
        """The values of `name` under the name `called`. A vector has a column for each entry."""
        held = [entry_names(entry, columns) for entry in self.entries(name)]
        if not held[0]:
            return {
                called + column[len(name) :]: np.repeat(np.broadcast_to(columns[column], count), len(self))
                for column in entry_names(name, columns)
            }
        start = len(case_entry(name, self.names[0]))
        return {
            called + across[0][start:]: _side_by_side(columns, across, count).ravel()
            for across in zip(*held, strict=False)
        }

    def widthwise(self, columns: Mapping[str, NDArray[Any]]) -> Columns:
        """The reverse of `lengthwise`."""
        wide = {}
        for column, values in columns.items():
            name, by_case = vector_name(column), np.ascontiguousarray(values.reshape(-1, len(self)).T)
            for entry, own in zip(self.entries(name), by_case, strict=True):
                wide[entry + column[len(name) :]] = own
        return wide

    def plain_columns(
        self, columns: Mapping[str, Any], count: int, worst: Mapping[str, str], inputs: Collection[str]
    ) -> Columns:
        """A column under the plain name of each result that has one for every case.

        For an objective, which `worst` gives a direction, it is the worst case. For any other, it is the
        value that all cases share, and empty where they differ.
        """
        ending, plain = case_entry("", self.names[0]), {}
        results = (x.removesuffix(ending) for x in columns if x.endswith(ending) and x not in inputs)
        for name in dict.fromkeys([*results, *worst]):
            if not all(entry in columns for entry in self.entries(name)):
                continue
            values = _side_by_side(columns, self.entries(name), count)
            if name in worst:
                plain[name] = (np.max if worst[name] == "minimize" else np.min)(values.astype(float), axis=1)
            else:
                empty: Any = np.nan if values.dtype.kind in "biuf" else None
                plain[name] = np.where((values == values[:, :1]).all(axis=1), values[:, 0], empty)
        return plain


def _side_by_side(columns: Mapping[str, Any], names: Iterable[str], count: int) -> NDArray[Any]:
    held = (columns[name] for name in names)
    return np.array([values if np.ndim(values) else np.full(count, values) for values in held]).T


def downstream(seeds: Iterable[_Node], made_from: Mapping[_Node, Iterable[_Node]]) -> frozenset[_Node]:
    """The `seeds`, and all that is made from them at any remove."""
    users: dict[_Node, list[_Node]] = {}
    for name, reads in made_from.items():
        for read in reads:
            users.setdefault(read, []).append(name)
    found, pending = set[_Node](), list(seeds)
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            pending += users.get(name, ())
    return frozenset(found)
