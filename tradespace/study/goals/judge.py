"""Whether each design is ok, infeasible or failed, and the numbers that a search is told."""

from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tradespace.study.inputs.variables import Floats
from tradespace.study.inputs.vectors import entry_names

from .bounds import Bound
from .roundoff import LARGEST_RESIDUE, without_residue

STATUSES = ("ok", "infeasible", "failed")
#: Models return the largest float to mean "no answer". A value beyond this size counts as infinite.
PENALTY = 1e300
HUGE = 1e30


class Outcome(NamedTuple):
    """One row a design."""

    #: All to be minimised. Finite where the design is feasible; elsewhere any entry may be NaN.
    objectives: Floats
    #: At most 0 where met, as a share of the bound (in its own unit for a bound of 0). May be NaN where
    #: the design is not feasible.
    constraints: Floats
    #: 0 for a feasible design, the sum of the excesses for an infeasible one, and infinite for a failed one.
    violation: Floats

    def take(self, rows: Any) -> "Outcome":
        return Outcome(*(field[rows] for field in self))

    @property
    def status(self) -> NDArray[np.int8]:
        """Positions in STATUSES."""
        return (self.violation > 0).astype(np.int8) + np.isinf(self.violation)


class Judge:
    """Each bound gives one constraint column, in the order of `bounds`."""

    def __init__(self, objectives: Mapping[str, str], bounds: Sequence[Bound]) -> None:
        self.objectives, self.bounds = objectives, bounds
        #: One for each column of an outcome: the objectives, and then the constraints.
        self.names = [*objectives, *(bound.name for bound in bounds)]
        #: For each equality, the positions of its lower and upper side among the constraints.
        self.equalities = tuple(
            (position, position + 1)
            for position, (low, high) in enumerate(pairwise(bounds))
            if low.equality and high.equality and (low.side, high.side) == ("min", "max")
        )
        #: Times its sign, an objective is to be least.
        self.signs = signs = [1.0 if direction == "minimize" else -1.0 for direction in objectives.values()]
        scales = [bound.sign / (1.0 if bound.other else bound.yardstick(bound.value)) for bound in bounds]
        edges = [0.0 if bound.other else bound.edge for bound in bounds]
        self._shift = np.array([0.0] * len(signs) + edges)[:, None]
        self._scale = np.array(signs + scales)[:, None]
        self._limits = np.array([bound.kind == "limit" for bound in bounds], dtype=bool)
        #: Values up to this size need no care for overflow.
        self._ordinary = HUGE / np.abs(self._scale).max(initial=1.0)
        self._at_zero = [len(signs) + i for i, b in enumerate(bounds) if not b.value and not b.other]

    def reads(self, available: Container[str]) -> list[str]:
        """The columns, of those in a table, that judging it takes."""
        names = [entry for name in self.objectives for entry in entry_names(name, available)]
        names += [x for bound in self.bounds for name in bound.names for x in bound.columns(available, name)]
        names += [name for bound in self.bounds for name, _ in bound.when if name in available]
        return list(dict.fromkeys(names))

    def __call__(self, columns: Mapping[str, Any], count: int, errors: Iterable[int] = ()) -> Outcome:
        """`columns` holds arrays or single values. `errors` are the rows for which the model raised."""
        table = self._values(columns, count)
        sizes = np.abs(table)
        if self._at_zero and not sizes.min(initial=np.inf) > LARGEST_RESIDUE:
            table[self._at_zero] = without_residue(table[self._at_zero])
        table -= self._shift
        objectives, constraints = table[: len(self.objectives)], table[len(self.objectives) :]
        if errors or not sizes.max(initial=0.0) <= self._ordinary:
            table[sizes > PENALTY] *= np.inf
            with np.errstate(over="ignore"):
                table *= self._scale
            np.clip(constraints, -HUGE, HUGE, out=constraints)
            objectives[np.isinf(objectives)] = np.nan
            unusable = np.asarray(np.isnan(table).any(axis=0))
            unusable[list(errors)] = True
            violation = np.fmax(constraints, 0).sum(axis=0)
            # Outside its own limits a model owes no answer: that design is infeasible and not failed.
            violation[unusable & ~(constraints[self._limits] > 0).any(axis=0)] = np.inf
        else:
            table *= self._scale
            violation = np.maximum(constraints, 0).sum(axis=0)
        return Outcome(objectives.T, constraints.T, violation)

    def penalised(self, columns: Mapping[str, Any], count: int) -> NDArray[np.bool_]:
        """For each design and each of `names`: whether the value is finite but counts as a penalty."""
        sizes = np.abs(self._values(columns, count).T)
        return (sizes > PENALTY) & np.isfinite(sizes)

    def _values(self, columns: Mapping[str, Any], count: int) -> Floats:
        table = np.empty((len(self.names), count))
        for row, name in enumerate(self.objectives):
            table[row] = columns.get(name, np.nan)
        for row, bound in enumerate(self.bounds, len(self.objectives)):
            if bound.other:
                table[row] = _against_column(bound, columns)
            else:
                table[row] = (
                    columns[bound.name]
                    if not bound.cases and entry_names(bound.name, columns) == [bound.name]
                    else bound.measure(columns)[0]
                )
                if bound.exact_if_whole:
                    table[row] += bound.sign * bound.tolerance_withheld(table[row], bound.value)
            if bound.when:
                slack = (
                    -bound.sign if bound.other else bound.value - bound.sign * bound.yardstick(bound.value)
                )
                table[row] = np.where(bound.applies(columns), table[row], slack)
        return table


def _against_column(bound: Bound, columns: Mapping[str, Any]) -> Any:
    """How far the value is above the edge, as a share of the other column."""
    value, limit = bound.measure(columns)
    with np.errstate(invalid="ignore", over="ignore"):
        share = bound.sign * bound.shortfall(value, limit) / bound.yardstick(limit)
        return np.where(np.isinf(limit), value - limit, share)
