"""Whether each design is ok, infeasible or failed, and the numbers that a search is told."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .definition import Bound
from .variables import Floats

STATUSES = ("ok", "infeasible", "failed")
_HUGE = 1e30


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
    def __init__(self, objectives: Mapping[str, str], bounds: Sequence[Bound]) -> None:
        self.objectives, self.bounds = objectives, bounds
        self.names = [*objectives, *(bound.name for bound in bounds)]
        signs = [1.0 if direction == "minimize" else -1.0 for direction in objectives.values()]
        self._shift = np.array([0.0] * len(signs) + [bound.edge for bound in bounds])[:, None]
        self._scale = np.array(signs + [bound.sign / (abs(bound.value) or 1) for bound in bounds])[:, None]
        self._limits = np.array([bound.kind == "limit" for bound in bounds], dtype=bool)

    def __call__(self, columns: Mapping[str, Any], count: int, errors: Iterable[int] = ()) -> Outcome:
        """`columns` holds arrays or single values. `errors` are the rows for which the model raised."""
        table = np.empty((len(self.names), count))
        for row, name in enumerate(self.names):
            table[row] = columns.get(name, np.nan)
        table -= self._shift
        table *= self._scale
        objectives, constraints = table[: len(self.objectives)], table[len(self.objectives) :]
        if errors or not np.isfinite(table).all():
            np.clip(constraints, -_HUGE, _HUGE, out=constraints)
            objectives[np.isinf(objectives)] = np.nan
            unusable = np.asarray(np.isnan(table).any(axis=0))
            unusable[list(errors)] = True
            violation = np.fmax(constraints, 0).sum(axis=0)
            # Outside its own limits a model owes no answer: that design is infeasible and not failed.
            violation[unusable & ~(constraints[self._limits] > 0).any(axis=0)] = np.inf
        else:
            violation = np.maximum(constraints, 0).sum(axis=0)
        return Outcome(objectives.T, constraints.T, violation)
