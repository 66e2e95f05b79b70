"""The default search for several objectives: evolution of the front, with polishing and a scan."""

from collections.abc import Iterator

import numpy as np

from tradespace.search.archive import Waiting
from tradespace.search.contract import Task
from tradespace.search.local.optimising import Optimiser
from tradespace.study.inputs.variables import Floats

from .option_fronts import OptionFronts
from .portfolio import WIDTH, Portfolio

#: Polishing's share of the budget, and how much of that is released at once.
_POLISHING, _AT_FIRST = 0.2, 0.4
#: New starts are chosen each time that the evaluations have grown by this factor.
_GROWTH = 3
_STARTS_ALONG_FRONT = 20
#: The shares of the budget after which polishing and the scan begin.
_POLISHING_BEGINS, _SCAN_BEGINS = 0.05, 0.08
#: Early in the run, a scan that gains this share of the front's span is followed by another.
_WORTH_REPEATING = 0.05
_GRAFTS = 16
#: The share of the evaluations that go to each option's own front, and of the budget when that begins.
_OPTIONS, _OPTIONS_BEGIN = 0.15, 0.2
_SMALLEST_BROOD = 32
#: The gradients that are kept for the design that will be recommended, within these shares of the budget.
_FINISHING_GRADIENTS, _FINISHING = 20, (0.03, 0.25)


class FrontSearch(Portfolio):
    def __init__(self, task: Task, noise: float | None = None) -> None:
        super().__init__(task, noise)
        self._options = OptionFronts(task, self._archive, self._rng)
        self._owed_to_options = 0.0
        self._scan_due = _SCAN_BEGINS
        self._finishing: Iterator[None] = iter(())
        self._finished_for = 0

    def _fill_batch(self, count: int | None) -> int:
        evolution, progress, usual = self._evolution, self._progress, self._usual_width
        size, width = max(usual, WIDTH), count or usual
        if self._finish() and self._archive.queued:
            return count or self._archive.queued
        if not len(evolution.parents):
            evolution.select(size, fewest=size / 2)
        if self._polishing_is_due(size):
            self._plan_polishes(size)
        evolution.newcomers += self._polisher.advance(_POLISHING * self.budget * min(_AT_FIRST + progress, 1))
        if len(evolution.parents):
            self._advance_scan()
            if not (count or self._polisher.running or self._scanning):
                # A large front breeds many batches' worth at once, and they may as well go together.
                width *= max(evolution.brood // width, 1)
            self._owed_to_options += _OPTIONS * width * (progress >= _OPTIONS_BEGIN)
            if self._owed_to_options >= (brood := max(_SMALLEST_BROOD, width // 3, self.budget // 250)):
                self._owed_to_options -= brood
                self._options.queue_brood(evolution, brood, progress)
        evolution.fill_batch(width, size, progress)
        return width

    def _finish(self) -> bool:
        """Near the end of each budget, optimise the design that will be recommended. True while it waits."""
        worth, left = self.task.worth, self.budget - self._spent
        needed = _FINISHING_GRADIENTS * (self.task.space.dimensions + 1)
        share = min(max(needed, _FINISHING[0] * self.budget), _FINISHING[1] * self.budget)
        if worth is not None and self._finished_for < self.budget and left <= share + self._usual_width:
            self._finished_for, self._finishing = self.budget, self._optimise(worth)
        return next(self._finishing, False) is None

    def _optimise(self, weights: Floats) -> Waiting[None]:
        optimiser = Optimiser(self.task, self._archive)
        if (row := optimiser.leader(weights)) is not None:
            yield from optimiser.descents.find_noise(self._archive.points[row])
            ends = yield from optimiser.optimise(row, weights)
            self._evolution.newcomers += ends

    def _advance_scan(self) -> None:
        evolution, progress = self._evolution, self._progress
        if progress >= self._scan_due and not self._scanning:
            self._scan_due = np.inf
            leaders = evolution.parents[: max(evolution.front_size, 1)]
            values = self._archive.objectives[leaders] / evolution.spans()
            # From the middle of the front: at its ends some inputs may do nothing.
            self._start_scan(int(leaders[np.ptp(values - values.min(axis=0), axis=1).argmin()]))
        if (scan := self._scan) and (found := scan.advance()) is not None:
            evolution.graft(found, scan.base, scan.trading_axes(), _GRAFTS)
            if progress < 0.4 and scan.gain > _WORTH_REPEATING:
                self._scan_due = progress + 0.15

    def _polishing_is_due(self, size: int) -> bool:
        due = min(self._planned_at * _GROWTH, self._planned_at + 0.4 * self.budget)
        if self._spent < due or self._progress < _POLISHING_BEGINS or not len(self._evolution.parents):
            return False
        # While a front is still a few designs, polished ones would take it over, local optimum or not.
        # So it gets time to form, where the budget has any to give.
        # A front of parts from a catalogue may never be more than a few.
        patient = self.budget >= 2000 and not (self.task.space.levels[self.task.space.choices] > size).any()
        return not (patient and 0 < self._evolution.front_size < size / 2 and self._progress < 0.7)

    def _plan_polishes(self, size: int) -> None:
        evolution, self._planned_at = self._evolution, self._spent
        cells = evolution.cells
        inside = self._rng.permutation(cells.draw(_STARTS_ALONG_FRONT).T).tolist() if cells else []
        scouts = [] if 0 < evolution.front_size < size / 2 else self._scouts(2 * size)
        self._polisher.plan(evolution.parents, inside, scouts)
