"""The columns that follow from others: inactive inputs, catalogue columns, tied inputs and `[derived]`."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradespace.errors import InputError
from tradespace.models.definition import Value
from tradespace.study.goals.bounds import Bound
from tradespace.study.goals.judge import PENALTY
from tradespace.study.inputs.catalogue import Catalogue
from tradespace.study.inputs.conditions import Condition, holds
from tradespace.study.operating_cases import OperatingCases

from .formula import Formula

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Wiring:
    #: By column, like `idle`.
    conditions: dict[str, Condition]
    #: What the model gets for an inactive input.
    idle: dict[str, Value]
    catalogues: dict[str, Catalogue]
    #: The tied inputs and the derived columns that they read, each after all that it reads.
    ties: tuple[Formula, ...]
    #: In the same kind of order.
    derived: tuple[Formula, ...]
    operating: OperatingCases = field(default_factory=OperatingCases)
    #: The inputs, outputs and formulas that differ between the operating cases.
    differing: frozenset[str] = frozenset()
    #: The direction of each objective among those, and the columns of the inputs among them.
    worst: Mapping[str, str] = field(default_factory=dict)
    case_inputs: frozenset[str] = frozenset()

    @cached_property
    def formulas(self) -> dict[str, Formula]:
        """The tied inputs and the derived columns, by name."""
        return {formula.name: formula for formula in (*self.ties, *self.derived)}

    @property
    def completes(self) -> bool:
        """Whether any input follows from others."""
        return bool(self.conditions or self.catalogues or self.ties)

    def complete(self, constants: Mapping[str, Value], varying: Mapping[str, Any], count: int) -> Columns:
        made = dict(varying)
        if not self.completes:
            return made
        columns: dict[str, Any] = {**constants, **varying}
        inactive = self.inactive(columns, count)

        def keep(found: Mapping[str, Any]) -> None:
            for name, values in found.items():
                rests = name in inactive and name in self.idle
                made[name] = columns[name] = (
                    _rested(values, inactive[name], self.idle[name]) if rests else values
                )

        follow = {name for catalogue in self.catalogues.values() for name in catalogue.columns}
        keep({name: columns[name] for name in self.idle if name in columns and name not in follow})
        for name, catalogue in self.catalogues.items():
            keep(catalogue.look_up(np.broadcast_to(columns[name], count)))
        derived = {formula.name for formula in self.derived}
        for formula in self.ties:
            (columns.update if formula.name in derived else keep)(formula(columns, count))
        return made

    def inactive(self, columns: Mapping[str, Any], count: int) -> dict[str, NDArray[np.bool_]]:
        masks = {
            each: ~np.broadcast_to(holds(each, columns), count) for each in set(self.conditions.values())
        }
        return {name: masks[condition] for name, condition in self.conditions.items()}

    def finite_ties(self) -> Iterator[Bound]:
        """Bounds that only NaN and infinity break, for each tied input that can come out as one."""
        derived, doubtful = {formula.name for formula in self.derived}, set[str]()
        for formula in self.ties:
            if formula.may_lack_a_value or doubtful.intersection(formula.reads):
                doubtful.add(formula.name)
                if formula.name not in derived and formula.term.labels is None:
                    cases = self.operating.names * formula.by_case
                    yield Bound(formula.name, "min", -PENALTY, cases=cases)
                    yield Bound(formula.name, "max", PENALTY, cases=cases)

    def derive(self, columns: Mapping[str, Any], count: int) -> Columns:
        if not (self.derived or self.operating):
            return {}
        known, made = dict(columns), Columns()
        for formula in self.derived:
            if all(self.operating.columns_of(name, known) for name in formula.reads):
                made |= (found := formula(known, count))
                known |= found
        return made | self.over_cases(known, count)

    def over_cases(self, columns: Mapping[str, Any], count: int) -> Columns:
        """The plain column of each result that differs between the operating cases."""
        cases = self.operating
        return cases.plain_columns(columns, count, self.worst, self.case_inputs) if cases else {}


def in_order(reads: Mapping[str, Iterable[str]], what: str) -> list[str]:
    """The names, each after those that it reads."""
    graph = {name: [other for other in others if other in reads] for name, others in reads.items()}
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        raise InputError(f"the {what} form a cycle: {' needs '.join(reversed(error.args[1]))}") from None


def _rested(values: Any, inactive: NDArray[np.bool_], idle: Value) -> NDArray[Any]:
    """A table's empty cells turn integers into floats and labels into objects; this turns them back."""
    values = np.where(inactive, idle, np.asarray(values, object) if isinstance(idle, str) else values)
    if isinstance(idle, str):
        return values.astype(str)
    values = values.astype(float)
    return values.astype(type(idle)) if np.all(values == np.rint(values)) else values
