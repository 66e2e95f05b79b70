"""Optuna's tree-structured Parzen estimator, for models too costly for a genetic algorithm."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution
from optuna.trial import TrialState

from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats

from .archive import shortfall
from .auto.selection import leading
from .contract import Search, Task

#: Trials in flight together. It cannot follow the number of workers, or the table would.
BATCH = 8
_FAILED = 1e60
#: Of the designs told at once that were not asked for. Each one slows every later trial.
_MOST_ADOPTED = 400
_SCREENED_TRIES = 512


@contextmanager
def _quietly() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)


class Tpe(Search):
    def __init__(self, task: Task) -> None:
        super().__init__(task)
        space = task.space
        self._axes: dict[str, BaseDistribution] = {
            str(axis): CategoricalDistribution(variable.centre(np.arange(variable.levels)).tolist())
            if space.choices[axis]
            else FloatDistribution(0, 1)
            for axis, variable in enumerate(space.variables)
        }
        with _quietly():
            sampler = optuna.samplers.TPESampler(seed=task.seed, constant_liar=True)
            self._optuna = optuna.create_study(directions=["minimize"] * task.objectives, sampler=sampler)
        self._pending: dict[bytes, list[Any]] = {}
        self._rng = np.random.default_rng([task.seed, 2])

    def ask(self, remaining: int, count: int | None = None) -> Floats:
        with _quietly():
            return np.array([self._propose() for _ in range(count or self.task.population or BATCH)])

    def tell(self, points: Floats, outcome: Outcome) -> None:
        asked = [row for row, point in enumerate(points) if point.tobytes() in self._pending]
        others = np.delete(np.arange(len(points)), asked)
        if len(others) > _MOST_ADOPTED:
            # The estimator contrasts the good with the rest, so it needs some of each.
            best = others[leading(outcome.take(others), _MOST_ADOPTED // 4)]
            others = np.union1d(best, self._rng.choice(others, _MOST_ADOPTED - len(best), replace=False))
        rows = [*asked, *others]
        # Optuna learns nothing from a failed trial, so a failure is told as the worst violation.
        violations = np.minimum(shortfall(outcome.take(rows)), _FAILED).tolist()
        values = np.nan_to_num(outcome.objectives[rows], nan=_FAILED).tolist()
        with _quietly():
            for point, objectives, violation in zip(points[rows], values, violations, strict=True):
                for trial in self._pending.pop(point.tobytes(), None) or [self._trial_at(point)]:
                    trial.set_constraint("violation", violation)
                    self._optuna.tell(trial, objectives, TrialState.COMPLETE)

    def _propose(self) -> Floats:
        trial = self._optuna.ask(self._axes)
        point = np.array([trial.params[axis] for axis in self._axes])
        if (admitted := self._admitted(point)) is not point:
            self._optuna.tell(trial, state=TrialState.FAIL)
            trial, point = self._trial_at(admitted), admitted
        self._pending.setdefault(point.tobytes(), []).append(trial)
        return point

    def _admitted(self, point: Floats) -> Floats:
        """The point itself if it passes the screen, and otherwise the nearest that is found to."""
        screen, space = self.task.screen, self.task.space
        if screen is None or screen(space.snap(point[None]))[0] <= 0:
            return point
        reach = np.geomspace(0.02, 2, _SCREENED_TRIES)[:, None].clip(max=1)
        anywhere = self._rng.random((_SCREENED_TRIES, space.dimensions))
        tries = space.snap(point + reach * (anywhere - point))
        passed = np.flatnonzero(screen(tries) <= 0)
        return tries[passed[0]] if len(passed) else point

    def _trial_at(self, point: Floats) -> Any:
        values = np.where(self.task.space.choices, self.task.space.snap(point[None])[0], point.clip(0, 1))
        self._optuna.enqueue_trial(dict(zip(self._axes, values.tolist(), strict=True)))
        return self._optuna.ask(self._axes)
