"""Every result that the search was told, and the rows of them that its models are fitted to."""

from collections.abc import Sequence
from enum import IntEnum

import moocore
import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from tradespace.search.contract import Task, widened
from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats

from .features import Features

Rows = NDArray[np.intp]
Mask = NDArray[np.bool_]

#: The most rows that a model is fitted to, which bounds the cost of a proposal.
MOST_ROWS = 200
#: A value this large is a marker for "no result".
_MARKER = 1e29
#: So is a repeated worst value that lies this many times the spread of the rest beyond them.
_PENALTY_GAP = 100


class Origin(IntEnum):
    """A row was given, as a baseline or an import is, or picked in the whole space or in the trust region."""

    GIVEN, WHOLE_SPACE, REGION = range(3)


class History:
    def __init__(self, task: Task) -> None:
        self._objectives = task.objectives
        self.points = np.empty((0, task.space.dimensions))
        #: The objectives, then the constraints.
        self.values = np.empty((0, task.objectives + task.constraints))
        #: NaN for a design that has only some of its results.
        self.violation = np.empty(0)
        #: False for a design outside the searched ranges, which teaches but is never the one to beat.
        self.inside = np.empty(0, dtype=bool)
        self.origins = np.empty(0, dtype=np.int64)

    def __len__(self) -> int:
        return len(self.points)

    def add(self, points: Floats, outcome: Outcome, inside: bool, origins: Sequence[Origin]) -> None:
        self.points = np.vstack([self.points, points])
        values = np.hstack([outcome.objectives, outcome.constraints])
        self.values = np.vstack(
            [widened(self.values, values.shape[1]), widened(values, self.values.shape[1])]
        )
        self.violation = np.concatenate([self.violation, outcome.violation])
        self.inside = np.concatenate([self.inside, np.full(len(points), inside)])
        self.origins = np.concatenate([self.origins, np.array(origins, np.int64)])

    @property
    def objectives(self) -> Floats:
        return self.values[:, : self._objectives]

    @property
    def partial(self) -> Mask:
        return np.isnan(self.violation)

    @property
    def tried(self) -> Floats:
        """A design that lacks some results may be proposed for the rest, once there are others to go by."""
        return self.points if self.partial.all() else self.points[~self.partial]

    def outcome(self, rows: Rows) -> Outcome:
        return Outcome(self.objectives[rows], self.values[rows, self._objectives :], self.violation[rows])

    def best_first(self, objectives: Floats | None = None) -> tuple[Rows, int]:
        """The rows inside the ranges, by Pareto rank and then by violation, and the size of their front."""
        objectives = self.objectives if objectives is None else objectives
        feasible = np.flatnonzero(self.inside & (self.violation == 0))
        others = np.flatnonzero(self.inside & (self.violation > 0))
        others = others[np.argsort(self.violation[others], kind="stable")]
        if not len(feasible):
            return others, 0
        if objectives.shape[1] == 1:
            return np.concatenate([feasible[np.argsort(objectives[feasible, 0], kind="stable")], others]), 1
        ranks = moocore.pareto_rank(objectives[feasible])
        return np.concatenate([feasible[np.argsort(ranks, kind="stable")], others]), (
            ranks == ranks.min()
        ).sum()

    def training_rows(self, features: Features) -> Rows:
        """Every row or, of too many: the best, the latest, and an even spread of the rest."""
        if len(self) <= MOST_ROWS:
            return np.arange(len(self))
        order, front = self.best_first()
        places = features(self.points)
        leaders = order[: max(front, MOST_ROWS // 3)]
        leaders = leaders[spread_out(places[leaders], MOST_ROWS // 2, np.arange(min(len(leaders), 1)))]
        latest = np.arange(len(self) - MOST_ROWS // 4, len(self))
        return spread_out(places, MOST_ROWS, np.union1d(leaders, latest))


def spread_out(places: Floats, count: int, taken: Rows) -> Rows:
    """`taken`, and then always the row farthest from those before it, up to `count` rows."""
    if len(places) <= count:
        return np.arange(len(places))
    rows = list(taken)
    gaps = cdist(places, places[taken]).min(axis=1)
    while len(rows) < count and gaps.max() > 0:
        rows.append(gaps.argmax())
        gaps = np.minimum(gaps, cdist(places, places[rows[-1:]])[:, 0])
    return np.array(rows)


def usable(values: Floats) -> Mask:
    """Which of one output's values are results, and not the penalty by which some models report a failure."""
    real = abs(values) < _MARKER
    distinct = np.unique(values[real])
    if len(distinct) > 3 and (values == distinct[-1]).sum() > 1:
        real &= (values < distinct[-1]) | (distinct[-1] - distinct[-2] < _PENALTY_GAP * np.ptp(distinct[:-1]))
    return real
