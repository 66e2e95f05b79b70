"""Several ways of searching side by side, on one archive."""

from abc import abstractmethod

import numpy as np

from tradespace.search.archive import Archive, Rows
from tradespace.search.contract import Search, Task
from tradespace.search.equality_steps import narrow_bands
from tradespace.search.threads import small_matrices
from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats

from .evolution import Evolution
from .polish import Polisher
from .scan import FIRST_VALUES, Scan
from .selection import leading

#: Batches are a multiple of this, which keeps 2, 4, 8 or 16 workers all busy.
WIDTH = 16
#: Of the designs told at once, the most that compete to be parents.
_MOST_ADOPTED = 2000
_MOST_SCOUTS = 8
#: The most of the budget that a scan may take, and that its first round may.
_SCAN_SHARE, _FIRST_ROUND_SHARE = 0.25, 0.06


class Portfolio(Search):
    """Polishes and scans queue their points first, and children fill up the batch."""

    avoids_repeats = True
    trial_length = 30

    def __init__(self, task: Task, noise: float | None) -> None:
        """`noise` is the model's, where gradients opened the search. Polishing then goes on as they did."""
        super().__init__(task)
        self._archive, self._rng = Archive(task), np.random.default_rng(task.seed)
        self._evolution = Evolution(task, self._archive, self._rng)
        self._polisher = Polisher(task, self._archive, noise)
        self._scan: Scan | None = None
        self._bands_sought = False
        self._planned_at = self._spent = 0

    @property
    def optimum(self) -> float:
        return self._polisher.descents.optimum

    def ask(self, remaining: int, count: int | None = None) -> Floats:
        self.budget = max(self.budget, remaining, 1)
        self._spent = self.budget - remaining
        with small_matrices():
            self._look_for_bands()
            return self._archive.hand_out(self._fill_batch(count))

    def tell(self, points: Floats, outcome: Outcome) -> None:
        before = self._archive.size
        self._archive.tell(points, outcome)
        if self._archive.size > before:
            rows = np.arange(before, self._archive.size)
            self._evolution.newcomers += rows[leading(self._archive.outcome(rows), _MOST_ADOPTED)].tolist()

    def expect(self, points: Floats) -> None:
        self._evolution.newcomers += self._archive.add(points)
        self._archive.hand_out(self._archive.queued)

    def _look_for_bands(self) -> None:
        archive = self._archive
        if not self._bands_sought and archive.told >= 2 * WIDTH:
            archive.bands = narrow_bands(archive.constraints[archive.told_since(0)[:1000]])
            self._bands_sought = True

    @abstractmethod
    def _fill_batch(self, count: int | None) -> int:
        """Queue the next designs, and return how many to hand out."""

    @property
    def _progress(self) -> float:
        return self._spent / self.budget

    @property
    def _usual_width(self) -> int:
        """Small enough to leave many generations, and for a large budget large enough to make few calls."""
        usual = WIDTH * max(1, min(self.budget // 1000, 6), min(self.budget // 5000, 64))
        return self.task.population or usual

    def _scouts(self, among: int) -> list[int]:
        """Starts for polishing from among the earliest designs, which are the most scattered."""
        affordable = self.budget // (100 * (self.task.space.dimensions + 1))
        earliest = self._archive.told_since(0)[:among]
        return self._rng.choice(earliest, min(affordable, _MOST_SCOUTS)).tolist()

    def _graded_axes(self, row: int) -> Rows:
        """The axes of a design that are real or have many steps."""
        space = self.task.space
        graded = ((space.levels == 0) | (space.levels >= FIRST_VALUES)) & ~space.choices
        return np.flatnonzero(graded & space.active(self._archive.points[[row]])[0])

    def _start_scan(self, base: int) -> None:
        axes, space = self._graded_axes(base), self.task.space
        affordable = FIRST_VALUES * len(axes) <= _FIRST_ROUND_SHARE * self.budget
        if affordable and len(axes) > 1 and np.isfinite(self._archive.objectives[base]).all():
            self._scan = Scan(space, self._archive, base, axes, self._evolution.spans())
            self._scan.start(_SCAN_SHARE * self.budget, self._rng)

    @property
    def _scanning(self) -> bool:
        return bool(self._scan and self._scan.running)
