"""The search method `surrogate`."""

import numpy as np

from tradespace.search.contract import Search, Task
from tradespace.search.threads import small_matrices
from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats

from .box import Box
from .candidates import Candidates, nearest
from .features import Features, distinct_features
from .forecast import Forecast
from .history import History, Origin, usable
from .picking import Picker
from .styles import Styles
from .trust_region import TrustRegion
from .weighted_sum import WeightedSum

#: Designs in flight together. It cannot follow the number of workers, or the table would.
BATCH = 8
#: Runners-up that the next batch considers again.
_KEPT = 150
#: The fits in the trust region learn from the results within this many of its radii.
_NEAR = 10
#: With a worth, each batch that reaches into this last share of the budget goes to the winner.
_CLOSING = 0.2


class Surrogate(Search):
    """Bayesian optimization by expected hypervolume improvement, times the chance of being feasible."""

    avoids_repeats = True
    trial_length = 5
    #: The least distance of a new design from an evaluated one and from a pending one, in shares of ranges.
    spacing = (1e-7, 1e-7)

    def __init__(self, task: Task, spacings: list[Features] | None = None) -> None:
        super().__init__(task)
        spacings = spacings or distinct_features(task.space)
        self._rng = np.random.default_rng(task.seed)
        self._history = History(task)
        self._forecast = Forecast(task, spacings)
        self._candidates = Candidates(task, spacings[0], self._rng)
        self._batch = task.population or BATCH
        #: The size of the first sample: enough to fit a plane and to test it.
        self._opening = max(BATCH, min(spacings[0].rank, 2 * task.space.dimensions + 8) + 3)
        self._styles = Styles(self._opening)
        self._region = TrustRegion(task.space, self._history, self._opening, self._rng)
        self._pending: dict[bytes, tuple[Floats, Origin]] = {}
        self._queued = self._kept = self._history.points
        self._fitted_to = self._refined = 0

    def ask(self, remaining: int, count: int | None = None) -> Floats:
        count = count or self._batch
        worth = self.task.worth if remaining - count < _CLOSING * self.budget else None
        objectives = self._history.objectives if worth is None else self._history.objectives @ worth[:, None]
        with small_matrices():
            claim = self._region.claim(count, objectives)
            near = self._refine(*claim, worth) if claim else self._queued[:0]
            self.expect(near, Origin.REGION)
            self._refined += len(near)
            points = self._propose(count - len(near), worth) if len(near) < count else near[:0]
            if not len(points) + len(near) and self.task.screen:
                # The caller turns these away for nothing, and can then say how near the search came.
                points = self._candidates.nearest_misses(count)
                points = points[self.task.screen(points) > 0]
        self.expect(points)
        return np.vstack([near, points])

    def expect(self, points: Floats, origin: Origin = Origin.WHOLE_SPACE) -> None:
        """Note designs whose results are on their way, so that the next ones go elsewhere."""
        self._pending.update((point.tobytes(), (point, origin)) for point in points)

    def tell(self, points: Floats, outcome: Outcome) -> None:
        origins = [self._pending.pop(point.tobytes(), (point, Origin.GIVEN))[1] for point in points]
        self._history.add(self.task.space.snap(points), outcome, inside=True, origins=origins)

    def inform(self, points: Floats, outcome: Outcome) -> None:
        self._history.add(points, outcome, inside=False, origins=[Origin.GIVEN] * len(points))

    def glimpse(self, points: Floats, outcome: Outcome) -> None:
        self.inform(points, outcome._replace(violation=np.full(len(points), np.nan)))

    @property
    def _waiting(self) -> Floats:
        return np.reshape([point for point, _ in self._pending.values()], (-1, self.task.space.dimensions))

    def _refine(self, box: Box, count: int, worth: Floats | None) -> Floats:
        """The picks of another surrogate, which takes the box for its space and knows only near results."""
        history, pending = self._history, self._waiting
        near = history.best_first()[0]
        near = near[box.holds(history.points[near], _NEAR)]
        search = Surrogate(
            box.task(self.task, int(self._rng.integers(2**32))), [box.features(history.points[near])]
        )
        within = box.holds(history.points[near])
        search.tell(box.inward(history.points[near[within]]), history.outcome(near[within]))
        search.inform(box.inward(history.points[near[~within]]), history.outcome(near[~within]))
        search.expect(box.inward(pending[box.holds(pending)]))
        points = box.outward(search._propose(count, worth))
        # Steps can round a pick to a design that is known already.
        points = points[np.sort(np.unique(points, axis=0, return_index=True)[1])]
        return points[nearest(points, np.vstack([history.tried, pending])) > self.spacing[0]]

    def _propose(self, count: int, worth: Floats | None) -> Floats:
        """With `worth`, the picks improve that sum of the objectives while they can, and then the front."""
        history, pending = self._history, self._waiting
        taken = np.vstack([history.tried, pending])
        if not self.steers:
            return self._spread(count, taken)
        if self._fitted_to != len(history):
            self._forecast.fit(history, history.training_rows(self._forecast.features))
            self._fitted_to = len(history)
        picks: list[Floats] = []
        if worth is not None:
            summed = WeightedSum(self._forecast, worth)
            picks = self._pick(summed, count, pending, summed.slight_gain(history))
        if len(picks) < count:
            picks += self._pick(self._forecast, count - len(picks), np.vstack([pending, *picks]))
        if len(picks) < count:
            picks += list(self._candidates.spread(count - len(picks), np.vstack([taken, *picks])))
        return np.reshape(picks, (-1, self.task.space.dimensions))

    def _pick(
        self, forecast: Forecast | WeightedSum, count: int, pending: Floats, least_gain: float = 0
    ) -> list[Floats]:
        history = self._history
        picker = Picker(self.task, history, forecast, self._candidates, self._rng, self.spacing)
        picker.start(self._kept, pending)
        picks: list[Floats] = []
        first_turn = len(history) + len(pending) - self._refined
        for turn in range(first_turn, first_turn + count):
            style = self._styles.next(turn, history, roams=self._region.leads)
            if (pick := picker.pick(style, not picks, least_gain)) is None:
                break
            self._styles.note(style, pick)
            picks.append(pick)
        self._kept = picker.pool.points[:_KEPT]
        return picks

    @property
    def steers(self) -> bool:
        """Whether the opening is over: enough designs were tried, and some output was seen to vary."""
        values = self._history.values
        waiting = self._pending.keys() - {x.tobytes() for x in self._history.points[self._history.partial]}
        enough = len(values) + len(waiting) >= self._opening and len(values) >= self._opening // 2
        return enough and any(len(np.unique(column[usable(column)])) > 2 for column in values.T)

    def _spread(self, count: int, taken: Floats) -> Floats:
        """The opening is drawn as one sample, however it is asked for."""
        known = {point.tobytes() for point in taken}
        self._queued = self._queued[[point.tobytes() not in known for point in self._queued]]
        if len(self._queued) < count:
            size = max(count, -(-self._opening // self._batch) * self._batch - len(taken)) - len(self._queued)
            more = self._candidates.spread(size, np.vstack([taken, self._queued]))
            self._queued = np.vstack([self._queued, more])
        points, self._queued = self._queued[:count], self._queued[count:]
        return points
