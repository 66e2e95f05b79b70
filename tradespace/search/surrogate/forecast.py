"""What the results so far predict for any design: its objectives, and its chance of being feasible."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from tradespace.search.contract import Task
from tradespace.study.inputs.variables import Floats

from .failures import Boundary
from .features import Features
from .history import History, Mask, Rows, usable
from .response import Response

#: The fewest results of an output that a model is fitted to.
FEWEST_RESULTS = 3
#: The most constraints that are modelled at once: those that the best designs come nearest to breaking.
_MOST_CONSTRAINTS = 40
#: A constraint needs no model if it was never broken, and the best and latest designs keep this share of
#: their own spread away from it.
_IDLE_ROOM, _LATEST = 0.25, 16
#: An output counts as noisy where its noise passes this share of its spread.
_NOISY_SHARE = 0.05


class Prediction(NamedTuple):
    """One row a design."""

    objectives: Floats
    deviations: Floats
    #: Of meeting the modelled constraints.
    log_chance: Floats
    #: How far it lies on the good side of the boundary of failures.
    margin: Floats
    #: Whether the design would be feasible if every output came out as predicted.
    plausible: Mask


class Forecast:
    def __init__(self, task: Task, spacings: list[Features]) -> None:
        self._task, self.features = task, spacings[0]
        # Expecting a bowl helps to find one optimum, but draws a front away from the ends of ranges.
        curved = task.objectives == 1
        self.objectives = [
            Response(spacings, "objective", task.noisy, curved) for _ in range(task.objectives)
        ]
        self._every_constraint = defaultdict[int, Response](
            lambda: Response(spacings, "constraint", task.noisy, curved)
        )
        #: Each modelled constraint, with the place of its bound on its own scale.
        self._constraints: list[tuple[Response, float]] = []
        self._boundary: Boundary | None = None
        self.has_objectives = False
        #: The least and greatest result of each objective.
        self.ranges = np.zeros((2, task.objectives))

    def fit(self, history: History, rows: Rows) -> None:
        """An objective with too few results is left without a model; see `has_objectives`."""
        points, values, count = history.points[rows], history.values[rows], self._task.objectives
        known = np.column_stack([usable(column) for column in values.T])
        self.has_objectives = bool(known[:, :count].sum(axis=0).min() >= FEWEST_RESULTS)
        for column, response in enumerate(self.objectives if self.has_objectives else ()):
            own = known[:, column]
            response.fit(points[own], values[own, column], len(history))
            self.ranges[:, column] = values[own, column].min(), values[own, column].max()

        sloped = self._sloped(history, np.where(known, values, np.nan)[:, count:])
        self._constraints = []
        for column in sloped:
            own = known[:, count + column]
            response = self._every_constraint[column].fit(
                points[own], values[own, count + column], len(history)
            )
            self._constraints.append((response, float(response.scale.forward(np.zeros(1))[0])))

        # The boundary learns whatever went wrong that no constraint's model accounts for.
        broken = values[:, count:] > 0
        accounted = (broken & known[:, count:])[:, sloped].any(axis=1)
        broken[:, sloped] = False
        answered = known.all(axis=1) & np.isfinite(history.violation[rows])
        passed = answered & ~broken.any(axis=1)
        shown = (answered | ~accounted) & (broken.any(axis=1) | ~history.partial[rows])
        self._boundary = None
        if (shown & ~passed).any():
            self._boundary = Boundary(self.features(points[shown]), passed[shown])

    def __call__(self, points: Floats) -> Prediction:
        objectives, deviations = np.zeros((2, len(points), self._task.objectives))
        places = _places(points)
        for column, response in enumerate(self.objectives if self.has_objectives else ()):
            mean, deviation = response.model.predict(places(response.features))
            low, middle, high = response.scale.back(np.array([mean - deviation, mean, mean + deviation]))
            objectives[:, column] = middle
            deviations[:, column] = np.minimum(high - middle, middle - low) + 1e-13 * abs(middle) + 1e-100
        log_chance, plausible = np.zeros(len(points)), np.ones(len(points), dtype=bool)
        for response, bound in self._constraints:
            mean, deviation = response.model.predict(places(response.features))
            slack = (bound - mean) / deviation
            log_chance += log_ndtr(slack)
            plausible &= slack > 0
        margin = (
            self._boundary.margin(places(self.features)) if self._boundary else np.full(len(points), np.inf)
        )
        return Prediction(objectives, deviations, log_chance, margin, plausible & (margin > 0))

    def smooth(self, points: Floats, caution: float) -> tuple[Floats, Floats]:
        """For a gradient search: the objectives, and slacks that allow for `caution` deviations."""
        places = _places(points)
        objectives = [each.scale.back(each.model.mean(places(each.features))) for each in self.objectives]
        slacks = []
        for response, bound in self._constraints:
            mean, deviation = response.model.predict(places(response.features))
            slacks.append(bound - mean - caution * deviation - 1e-9)
        if self._boundary:
            slacks.append(self._boundary.margin(places(self.features)))
        return np.column_stack(objectives), np.reshape(slacks, (len(slacks), len(points))).T

    def denoised(self, history: History) -> Floats:
        """The objectives of every row. A noisy one is given as predicted, so that luck sets no record."""
        objectives = history.objectives.copy()
        for column, response in enumerate(self.objectives if self.has_objectives else ()):
            spread = np.ptp(response.scale.forward(self.ranges[:, column])) / 4
            if self._task.noisy or response.model.noise > _NOISY_SHARE * spread:
                own = usable(objectives[:, column])
                objectives[own, column] = response.mean(history.points[own])
        return objectives

    def _sloped(self, history: History, constraints: Floats) -> list[int]:
        """The constraints to model: those with more values than pass and fail, the most pressing first."""
        distinct = [len(np.unique(column[np.isfinite(column)])) for column in constraints.T]
        sloped = [column for column, count in enumerate(distinct) if count >= FEWEST_RESULTS]
        order, front = history.best_first()
        watched = np.union1d(order[: max(front, 5)], np.arange(max(len(history) - _LATEST, 0), len(history)))
        recent = history.values[watched, self._task.objectives :]
        highest, lowest = np.fmax.reduce(recent), np.fmin.reduce(recent)
        idle = ~(constraints > 0).any(axis=0) & (-highest > _IDLE_ROOM * (highest - lowest))
        pressing = sorted(sloped, key=lambda column: -np.nan_to_num(highest[column]))
        return [column for column in pressing if not idle[column]][:_MOST_CONSTRAINTS]


def _places(points: Floats) -> Callable[[Features], Floats]:
    """The points in each spacing, worked out when first wanted."""
    return cache(lambda features: features(points))
