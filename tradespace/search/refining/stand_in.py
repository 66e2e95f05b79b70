"""The cheap setting, corrected by the fine results so far, as a model that can be searched."""

from typing import TypeVar

import numpy as np
from scipy.spatial.distance import cdist

from tradespace.search.archive import Archive, Rows, Waiting, keys_of
from tradespace.search.contract import Task, widened
from tradespace.search.local.optimising import Optimiser
from tradespace.search.surrogate.features import Features
from tradespace.search.threads import small_matrices
from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats

from .correction import Correction

_Result = TypeVar("_Result")
#: The latest fine results that the correction rests on.
_MOST_PAIRS = 120
#: Round a design that failed on the fine setting, others count as failed this far for each such failure.
_FAILING = 0.05
#: The standard deviations by which the correction may err.
_HOPE = 2


class StandIn:
    def __init__(self, task: Task, features: Features, fine: Archive, margins: Floats | float = 0) -> None:
        """A constraint counts as met only with its margin in hand."""
        assert task.cheap
        self._task, self._cheap, self._features, self.margins = task, task.cheap, features, margins
        rows = fine.told_since(0)
        self._tried = fine.points[rows]
        self._seen, self._failed = features(self._tried), np.isinf(fine.violation[rows])
        paired = self._affordable(fine.points[rows])[-_MOST_PAIRS:]
        twins, self._zeros = task.cheap.results(fine.points[rows[paired]]), task.cheap.zeros
        with small_matrices():
            self._correction = Correction(
                self._seen[paired], self._values(twins), self._values(fine.outcome(rows[paired]))
            )
        #: Every design that either setting has had, with the fine ones first.
        self.archive = Archive(task)
        self.archive.tell(fine.points[rows], self._judged(self._values(fine.outcome(rows)), self._failed))
        points, outcome = task.cheap.known()
        self.archive.tell(points, self._corrected(points, outcome))
        self.optimiser = Optimiser(task, self.archive)

    def work_on(self, job: Waiting[_Result], most: int) -> _Result | None:
        """None if it takes more than so many cheap evaluations."""
        least_left = max(self._cheap.left - most, 0)
        try:
            while True:
                with small_matrices():
                    next(job)
                points = self.archive.hand_out(self.archive.queued)
                if self._cheap.left - len(points) < least_left:
                    return None
                self.archive.tell(points, self._corrected(points, self._cheap.results(points)))
        except StopIteration as end:
            return end.value

    def at_best(self) -> tuple[Floats, Outcome]:
        """The cheap designs, each with what the fine setting may give if the correction errs its way."""
        points, outcome = self._cheap.known()
        features, cheap = self._features(points), self._values(outcome)
        with small_matrices():
            values = self._correction(features, cheap) - _HOPE * self._correction.deviations(features, cheap)
        # For an option that the fine setting has not had, the cheap one may just as well be right.
        choices = self._task.space.choices
        untried = cdist(points[:, choices], self._tried[:, choices]).min(axis=1, initial=np.inf) > 0
        values[untried] = np.minimum(values, cheap)[untried]
        return points, self._judged(values, np.isinf(outcome.violation) | self._would_fail(features))

    def _affordable(self, points: Floats) -> Rows:
        """Which of these the cheap setting has had, or can have for up to half of what is left."""
        known = set(keys_of(self._cheap.known()[0]))
        is_new = np.array([key not in known for key in keys_of(points)], bool)
        return np.flatnonzero(~is_new | (is_new[::-1].cumsum()[::-1] <= self._cheap.left // 2))

    def _corrected(self, points: Floats, outcome: Outcome) -> Outcome:
        features = self._features(points)
        with small_matrices():
            values = self._correction(features, self._values(outcome))
        return self._judged(values, np.isinf(outcome.violation) | self._would_fail(features))

    def _would_fail(self, features: Floats) -> np.ndarray:
        if not self._failed.any():
            return np.zeros(len(features), bool)
        distances = cdist(features, self._seen)
        return self._failed[distances.argmin(axis=1)] & (
            distances.min(axis=1) < _FAILING * self._failed.sum()
        )

    def _values(self, outcome: Outcome) -> Floats:
        return widened(np.hstack([outcome.objectives, outcome.constraints]), len(self._zeros)) - self._zeros

    def _judged(self, values: Floats, failed: np.ndarray) -> Outcome:
        objectives, constraints = np.split(values + self._zeros, [self._task.objectives], axis=1)
        constraints += self.margins
        violation = np.fmax(constraints, 0).sum(axis=1)
        failed = failed | ((violation == 0) & np.isnan(objectives).any(axis=1))
        objectives[failed] = np.nan
        return Outcome(objectives, constraints, np.where(failed, np.inf, violation))
