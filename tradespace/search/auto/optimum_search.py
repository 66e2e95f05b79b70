"""The default search for one objective: evolution, polishing and a scan, and then CMA-ES with restarts."""

import numpy as np

from tradespace.search.contract import Task

from .covariance import Adaptation
from .evolution import Evolution
from .portfolio import WIDTH, Portfolio

#: The shares of the budget after which polishing and the scan begin. CMA-ES follows the scan.
_POLISHING_BEGINS, _SCAN_BEGINS = 0.025, 0.05
#: Polishing's share of the budget, and how much of that is released at once.
_POLISHING, _AT_FIRST = 0.6, 0.15
#: New starts are chosen each time that the evaluations have grown by this factor.
_GROWTH = 1.3
#: With more inputs a covariance takes too long to learn.
_MOST_ADAPTED_AXES = 40
_EVALUATIONS_AN_AXIS = 100


class OptimumSearch(Portfolio):
    def __init__(self, task: Task, noise: float | None = None) -> None:
        super().__init__(task, noise)
        self._adaptation: Adaptation | None = None
        self._runs = self._surveyed = self._improved_at = 0
        self._owed_to_evolution = 0.0
        self._scan_is_due = True
        #: The row of the best design so far.
        self._best = -1

    def _fill_batch(self, count: int | None) -> int:
        usual = self._usual_width
        # Polishing and CMA-ES take one step a batch, and need many steps.
        fewest = 1 if self._plain and self.budget < 6000 else 2
        narrow = self.task.population or min(usual, WIDTH * max(fewest, self.budget // 20_000))
        size = max(min(usual, 3 * narrow), WIDTH)
        if self._is_settled:
            narrow = usual
        self._survey()
        if not len(self._evolution.parents):
            self._evolution.select(size, fewest=min(size, narrow) / 2)
        self._polish(size)
        if self._scan_is_due and self._progress >= _SCAN_BEGINS and self._best >= 0:
            self._scan_is_due = False
            self._start_scan(self._best)
        if self._scan and (found := self._scan.advance()) is not None:
            self._evolution.newcomers.append(found)
        self._renew_adaptation(narrow, self._archive.pending + (count or 0))

        width = count or (narrow if self._polisher.running else min(size, usual))
        if adaptation := self._adaptation:
            width = count or min(max(adaptation.size, narrow), usual)
            self._owed_to_evolution += self._evolution_share(adaptation)
            if self._owed_to_evolution >= 1:
                self._owed_to_evolution -= 1
            else:
                self._advance_adaptation(adaptation, width)
        self._evolution.fill_batch(width, size, self._progress)
        return width

    def _advance_adaptation(self, adaptation: Adaptation, width: int) -> None:
        adaptation.record = self._archive.objectives[self._best, 0]
        adaptation.fill_batch(width, self._rng)
        if adaptation.converged:
            self._evolution.newcomers.append(adaptation.best)
            self._polisher.add_start(adaptation.best)
            self._adaptation = None

    @property
    def _plain(self) -> bool:
        """Whether CMA-ES can do it all. It changes no choice, and is slow along constraints."""
        return not (self.task.constraints or self.task.space.levels.any())

    @property
    def _is_settled(self) -> bool:
        """Whether the best design has long stood on a smooth landscape, so that wide batches will do."""
        if self._rugged or self._archive.equalities or (self._plain and self._runs < 2):
            return False
        return self._spent - self._improved_at > 0.1 * self.budget

    def _evolution_share(self, adaptation: Adaptation) -> float:
        """Of the batches, once CMA-ES has begun. Whichever of the two is ahead gets most."""
        if self._plain:
            return 0
        standing, parents = self._archive.standing, self._evolution.parents
        ahead = adaptation.best >= 0 and len(parents) and standing(adaptation.best) < standing(parents[0])
        return 0.3 if ahead else 0.7

    def _survey(self) -> None:
        archive = self._archive
        if len(rows := archive.told_since(self._surveyed)):
            self._surveyed = archive.told
            best = int(rows[np.lexsort((archive.objectives[rows, 0], archive.shortfall[rows]))[0]])
            if self._best < 0 or archive.standing(best) < archive.standing(self._best):
                if self._best < 0 or not np.allclose(
                    archive.standing(best), archive.standing(self._best), 1e-8, 0
                ):
                    self._improved_at = self._spent
                self._best = best

    def _polish(self, size: int) -> None:
        evolution, polisher, progress = self._evolution, self._polisher, self._progress
        due = min(
            self._planned_at * _GROWTH ** (3 if self._is_settled else 1), self._planned_at + 0.4 * self.budget
        )
        if evolution.stalled and not polisher.running:
            # One last polish, of whatever the earlier ones have led to.
            evolution.select(size)
            polisher.plan(evolution.parents, [], [])
        elif len(evolution.parents) and progress >= _POLISHING_BEGINS and self._spent >= due:
            self._planned_at = self._spent
            evolution.select(size)
            scouts = self._scouts(4 * size)
            if self._plain and self._can_adapt and (self._runs < 2 or self._rugged):
                # CMA-ES comes first, and on a rough landscape a gradient leads nowhere.
                scouts = []
            polisher.plan(evolution.parents, [], scouts)
        polished = polisher.advance(_POLISHING * self.budget * min(_AT_FIRST + progress, 1))
        evolution.newcomers += polished
        if polished and self.task.space.levels.any():
            polisher.add_start(self._best)
        if evolution.stalled and not (polisher.running or polished):
            self._evolution = Evolution(self.task, self._archive, self._rng)

    @property
    def _rugged(self) -> bool:
        return bool(self._scan and self._scan.rugged)

    @property
    def _can_adapt(self) -> bool:
        if self._archive.equalities or self._best < 0 or np.isinf(self._archive.shortfall[self._best]):
            return False
        most = min(_MOST_ADAPTED_AXES, self.budget // _EVALUATIONS_AN_AXIS)
        return 2 <= len(self._graded_axes(self._best)) <= most

    def _renew_adaptation(self, narrow: int, in_flight: int) -> None:
        if self._adaptation or self._scanning or self._progress < _SCAN_BEGINS or not self._can_adapt:
            return
        origin, axes = self._archive.points[self._best].copy(), self._graded_axes(self._best)
        # The first run finishes what polishing began, unless the scan has found a rough, coupled landscape.
        local = not self._runs and self._scan and (self._scan.independent or not self._rugged)
        if self._runs % 2:
            origin[axes] = self._rng.uniform(0.1, 0.9, len(axes))
        size = max(min(narrow * max(self._runs, 1), self._usual_width), WIDTH, in_flight)
        step = 0.03 if local else 0.2
        self._adaptation = Adaptation(self.task.space, self._archive, origin, axes, step, size)
        self._runs += 1
