"""A loop's variables as the numbers that a solver works on."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tradespace.errors import InputError
from tradespace.study.formulas.wiring import Wiring
from tradespace.study.inputs.conditions import holds
from tradespace.study.inputs.variables import Floats
from tradespace.study.inputs.vectors import entry_name, entry_names, vector_name
from tradespace.study.parts import Circuit, Feedback

from .fixed_points import FixedPoints
from .rows import Columns, Rows


class Unknown(NamedTuple):
    variable: Feedback
    start: float
    #: What follows the variable's name in that of its column: an operating case, an entry, or both.
    ending: str

    @property
    def column(self) -> str:
        return self.variable.name + self.ending


class Unknowns:
    """Each operating case is a problem of its own, unless one acts on another within the loop."""

    def __init__(self, circuit: Circuit, wiring: Wiring) -> None:
        self.variables, cases = circuit.variables, wiring.operating.entries("")
        apart = not circuit.couples_cases and all(x.name in wiring.differing for x in self.variables)
        problems = [(case,) for case in cases] if apart else [cases]
        #: Problem by problem.
        self.entries = [
            unknown
            for own in problems
            for variable in self.variables
            for case in (own if variable.name in wiring.differing else [""])
            for unknown in _entries(variable, case)
        ]
        self.problems, self.size = len(problems), len(self.entries) // len(problems)

    def solver(self, count: int) -> FixedPoints:
        variables, starts, _ = zip(*self.entries[: self.size], strict=True)
        tolerance, share = np.array([(each.tolerance, each.share) for each in variables]).T
        return FixedPoints(np.tile(starts, (count * self.problems, 1)), tolerance, share)

    def present(self, rows: Rows) -> np.ndarray:
        """By design and entry, whether a model is active that gives it."""
        values, found = rows.values, {}
        for variable in self.variables:
            active = [np.broadcast_to(holds(each, values), len(rows)) for each in variable.when]
            found[variable.name] = np.any(active, axis=0)
        return np.array([found[entry.variable.name] for entry in self.entries]).T

    def columns(self, values: Floats) -> Columns:
        by_entry = zip(self.entries, np.ascontiguousarray(values.T), strict=True)
        return {name + entry.ending: own for entry, own in by_entry for name in entry.variable.columns}

    def read(self, rows: Rows) -> Floats:
        for entry in self.entries:
            start = entry.variable.start
            if (
                entry_name(vector_name(entry.column), len(start) if isinstance(start, tuple) else 0)
                in rows.columns
            ):
                length = len(entry_names(vector_name(entry.column), rows.columns))
                raise InputError(
                    f"loops.{entry.variable.name}: give start a list of {length}, one for each entry"
                )
        return np.array([rows.columns[entry.column] for entry in self.entries], float).T


def _entries(variable: Feedback, case: str) -> Iterator[Unknown]:
    if isinstance(variable.start, tuple):
        yield from (Unknown(variable, x, entry_name(case, i)) for i, x in enumerate(variable.start))
    else:
        yield Unknown(variable, variable.start, case)
