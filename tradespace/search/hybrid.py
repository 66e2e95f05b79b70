"""Evolution and gradient polishing side by side, as a pymoo algorithm on plain arrays."""

import math
from collections import deque

import numpy as np
from pymoo.config import Config
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from ..study.judging import Outcome
from ..study.variables import Floats
from .archive import Archive, Rows
from .breeding import Breeder
from .cells import Cells
from .contract import Task
from .polishing import Polisher
from .selection import select

#: Batches are a multiple of this, which keeps 2, 4, 8 or 16 workers all busy.
_WIDTH = 16
#: Generations without progress, after which a search for one objective starts afresh.
_PATIENCE = 12
#: The share of the budget for polishing, with several objectives and with one.
_POLISHING = (0.2, 0.5)
_STARTS_ALONG_FRONT = 12
#: A front has one child in each generation for this many of its designs.
_RENEWAL = 3
#: The share of children that fill in a front once it has formed.
_FILLING = 0.6
_NO_ROWS: Rows = np.empty(0, np.int64)

Config.warnings["not_compiled"] = False


class Hybrid(Algorithm):
    """Set `budget`, then ask and tell. Polishing takes its part of each batch, and children fill the rest.

    Designs are rows of one archive and never pymoo's `Individual` objects, which cost more than most models.
    """

    def __init__(self, task: Task) -> None:
        super().__init__()
        cube = Problem(task.space.dimensions, task.objectives, task.constraints, xl=0.0, xu=1.0)
        self.setup(cube, termination=NoTermination(), seed=task.seed)
        assert self.random_state is not None
        self.budget = 0
        self.evaluations = Archive(task)
        self._task, self._rng = task, self.random_state
        self._breeder = Breeder(task.space, self._rng)
        self._polisher = Polisher(task.space, self.evaluations)
        self._planned_at = 0
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._parents = _NO_ROWS
        self._front_size = 0
        self._cells: Cells | None = None
        self._children = np.empty((0, self._task.space.dimensions))
        self._newcomers: list[int] = []
        self._medians: deque[float] = deque(maxlen=_PATIENCE)
        self._stalled = False
        self._polisher.results.clear()

    @property
    def batch_size(self) -> int:
        """Small enough to leave many generations, and for large budgets large enough to make few calls."""
        usual = max(min(self.budget // 1000, 6), min(self.budget // 5000, 64), 1)
        return self._task.population or _WIDTH * usual

    def infill(self) -> Floats:
        archive, width = self.evaluations, self.batch_size
        self._size = max(width, _WIDTH)
        self._polish(width * 3 // 4)
        attempts = 0
        # In a discrete space that is nearly used up, a short batch will do.
        while (missing := archive.told + width - archive.size) > 0 and (attempts < 6 or missing == width):
            if len(self._children) < missing:
                self._select()
                self._children = self._breed(missing) if attempts < 3 else self._breeder.scatter(self._size)
                attempts += 1
            before = archive.size
            read = len(archive.add(self._children[: 2 * missing], most=missing))
            self._children = self._children[read:]
            self._newcomers += range(before, archive.size)
        return archive.points[archive.told : min(archive.told + width, archive.size)]

    def advance(self, outcome: Outcome) -> None:
        self.evaluations.tell(outcome)

    def adopt(self, points: Floats, outcome: Outcome) -> None:
        """Take in designs that another method proposed, before the first `ask`."""
        rows, first = np.unique(self.evaluations.add(points), return_index=True)
        self.evaluations.tell(outcome.take(first))
        self._newcomers += rows.tolist()

    def _polish(self, room: int) -> None:
        spent, single = self.evaluations.told, self._task.objectives == 1
        due = min(self._planned_at * (1.3 if single else 2), self._planned_at + self.budget / 4)
        # While a front is still a few designs, polished ones would take it over, local optimum or not.
        formed = self._front_size >= self._size / 2 or spent > 0.7 * self.budget or self.budget < 2000
        if spent >= max(due, self.budget / 20) and len(self._parents) and (formed or not self._front_size):
            self._plan_polishes()
        self._polisher.advance(room, _POLISHING[single] * min(self.budget, 2 * spent + self.budget / 5))
        if self._stalled and not self._polisher.running:
            self._start_afresh()

    def _plan_polishes(self) -> None:
        self._planned_at = self.evaluations.told
        inside = self._rng.permutation(self._cells.draw(_STARTS_ALONG_FRONT)[0]) if self._cells else _NO_ROWS
        self._polisher.plan(self._parents, inside)

    def _select(self) -> None:
        archive, results = self.evaluations, self._polisher.results
        if not self._newcomers or max([self._newcomers[-1], *results]) >= archive.told:
            return
        pool = np.concatenate([results + self._newcomers, self._parents])
        if results:
            pool = np.unique(pool)[::-1]
        self._newcomers, self._polisher.results = [], []
        self._parents, self._front_size = select(archive, pool, self._size, self._rng)
        self._cells = None
        if self._front_size >= max(4, self._size / 4):
            front = self._parents[: self._front_size]
            branches = self._task.space.combinations(archive.points.take(front, axis=0))
            self._cells = Cells(front, archive.objectives.take(front, axis=0), branches, self._rng)
        elif self._task.objectives == 1 and not self._stalled:
            middle = self._parents[len(self._parents) // 2]
            self._medians.append(archive.violation[middle] or archive.objectives[middle, 0])
            if len(self._medians) == _PATIENCE and math.isclose(
                self._medians[0], self._medians[-1], rel_tol=1e-4
            ):
                self._stalled = True
                self._plan_polishes()

    def _breed(self, needed: int) -> Floats:
        """A generation grows with the front, so that sorting costs the same for each child."""
        archive, rng, parents, cells = self.evaluations, self._rng, self._parents, self._cells
        if len(parents) < 4 or np.isinf(archive.violation[parents[0]]):
            return self._breeder.scatter(max(needed, self._size - len(self._newcomers)))
        count = max(needed + needed // 4 + 2, self._front_size // _RENEWAL)
        filling = int(count * _FILLING * min(self._front_size / self._size, 1) ** 3) if cells else 0
        picks = rng.random((3, count - filling))
        if cells and self._front_size >= self._size:
            drawn = cells.draw(count - filling)[0]
            # Half of the mates are from nearby on the front, and the rest from anywhere.
            picks[1:] = (picks[1:] - 0.5) * np.where(picks[0] < 0.5, 0.2, 2) * len(drawn)
            picks[0] = 0
            trios = drawn.take(np.arange(len(drawn)) + picks.astype(np.int64), mode="wrap")
        else:
            picks[:2] **= 3 if self._task.objectives == 1 else 4
            trios = parents[(picks * len(parents)).astype(np.int64)]
        children = self._breeder.recombine(*archive.points.take(trios, axis=0))
        if cells and filling:
            between = self._breeder.interpolate(archive.points.take(cells.draw(filling), axis=0))
            children = np.concatenate([children, between])
        return children.take(rng.permutation(count), axis=0)
