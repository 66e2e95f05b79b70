"""A population of archive rows, which breeds."""

import math
from collections import deque

import numpy as np

from tradespace.search.archive import Archive, Rows
from tradespace.search.contract import Task
from tradespace.search.equality_steps import Steering
from tradespace.study.inputs.variables import Floats

from .breeding import Breeder
from .front_mesh import Cells
from .selection import select

#: Generations without progress, after which a search for one objective has stalled.
_PATIENCE = 12
#: A large front has one child in each generation for this many designs, so sorting costs the same a child.
_RENEWAL = 3
#: The share of children that fill in a formed front, at the start of the budget and at its end.
_FILLING = (0.45, 0.85)
#: The share of the rest that differential evolution makes, before a front has formed and after.
_DIFFERENTIAL = (0.35, 0.7)
_ATTEMPTS = 100


class Evolution:
    """The parents are the best `size` designs until the front outgrows that, and then the whole front."""

    def __init__(
        self, task: Task, archive: Archive, rng: np.random.Generator, held: tuple[int, float] | None = None
    ) -> None:
        """`held` is an axis, and the value that every child has on it."""
        self._task, self._archive, self._rng = task, archive, rng
        self._breeder = Breeder(task.space, rng, held)
        self._steering: Steering | None = None
        self._children = np.empty((0, task.space.dimensions))
        self._medians: deque[float] = deque(maxlen=_PATIENCE)
        self._unjudged = 0
        #: Rows that will compete with the parents once they have their results.
        self.newcomers: list[int] = []
        self.parents: Rows = np.empty(0, np.int64)
        self.front_size = 0
        self.cells: Cells | None = None
        self.stalled = False

    def fill_batch(self, width: int, size: int, progress: float) -> None:
        """Queue new children until `width` designs are waiting."""
        archive, space, attempts = self._archive, self._task.space, 0
        if archive.equalities and not self._steering and not space.levels.all():
            self._steering = Steering(space, archive)
        if steering := self._steering:
            self.newcomers += steering.correct()
        # In a discrete space that is nearly used up, a short batch will do.
        while (missing := width - archive.queued) > 0 and attempts < (_ATTEMPTS if missing == width else 6):
            if len(self._children) < missing:
                self.select(size)
                attempts += 1
                barren = attempts > 3 or len(self.parents) < 4 or np.isinf(archive.shortfall[self.parents[0]])
                self._children = (
                    self._breeder.scatter(max(size, missing))
                    if barren
                    else self._breed(max(missing, size // 3), size, progress)
                )
                if steering and attempts <= 3:
                    self._children = steering.aim(self._children)
            before = archive.size
            read = len(archive.add(self._children[: 2 * missing], most=missing))
            self._children = self._children[read:]
            self.newcomers += range(before, archive.size)
            if steering:
                steering.watch(range(before, archive.size))

    @property
    def brood(self) -> int:
        """The least number of children in a generation."""
        return self.front_size // _RENEWAL

    def spans(self) -> Floats:
        return self._archive.spans(self.parents if len(self.parents) else self._archive.told_since(0))

    def draw_parents(self, count: int) -> Floats:
        """The points of `count` leading parents, spread along the front if there is one."""
        rows = self.cells.draw(count)[0] if self.cells else self._rng.choice(self.parents[:count], count)
        return self._archive.points[rows]

    def borrow(self, points: Floats) -> None:
        """Queue another evolution's designs, with this one's held value."""
        self._archive.add(self._breeder.finish(points))

    def graft(self, improved: int, original: int, trading: list[int], count: int) -> None:
        """Try on `count` parents the changes that improved one design, and move it along `trading` axes."""
        points = self._archive.points
        hosts = self.draw_parents(count)
        grafted = np.where(points[improved] != points[original], points[improved], hosts)
        moved = points[[improved] * count]
        moved[:, trading] = self._breeder.scatter(count)[:, trading]
        children = self._breeder.finish(np.concatenate([grafted, moved]))
        self.newcomers += [improved, *self._archive.add(children)]

    def select(self, size: int, fewest: float = 1) -> None:
        """Let the newcomers that have their results compete with the parents, if there are `fewest`."""
        archive, newcomers = self._archive, np.array(self.newcomers, np.int64)
        done = archive.done[newcomers]
        if (judged := int(np.count_nonzero(done))) < fewest:
            return
        # Newest first, so that the search can drift across a plateau.
        competing = np.zeros(archive.size, bool)
        competing[newcomers[done]] = competing[self.parents] = True
        self.parents, self.front_size = select(archive, competing.nonzero()[0][::-1], size, self._rng)
        self.newcomers, self.cells = newcomers[~done].tolist(), None
        self._unjudged += judged
        if self.front_size >= size / 4:
            front = self.parents[: self.front_size]
            branches = self._task.space.combinations(archive.points.take(front, axis=0))
            self.cells = Cells(front, archive.objectives.take(front, axis=0), branches, self._rng)
        elif self._task.objectives == 1 and self._unjudged >= size / 2:
            self._unjudged = 0
            middle, medians = self.parents[len(self.parents) // 2], self._medians
            medians.append(archive.shortfall[middle] or archive.objectives[middle, 0])
            self.stalled |= len(medians) == _PATIENCE and math.isclose(medians[0], medians[-1], rel_tol=1e-4)

    def _breed(self, needed: int, size: int, progress: float) -> Floats:
        points, cells, formed = self._archive.points, self.cells, self.front_size >= size
        # A quarter more than needed, as some will be repeats.
        count = max(needed + needed // 4 + 2, self.brood)
        share = (_FILLING[0] + (_FILLING[1] - _FILLING[0]) * progress) * min(self.front_size / size, 1) ** 3
        filling = int(count * share) if cells else 0
        picks = self._rng.random((3, count - filling))
        if cells and formed:
            # Half of the mates come from nearby on the front, and the rest from anywhere.
            bases = cells.draw(count - filling)[0]
            offsets = (picks[1:] - 0.5) * np.where(picks[0] < 0.5, 0.2, 2) * len(bases)
            mates = bases.take(np.arange(len(bases)) + offsets.astype(int), mode="wrap")
            trios = np.concatenate([bases[None], mates])
        else:
            # The parents are in order, so a power favours the best.
            picks[:2] **= 2 if self._task.objectives == 1 else 4
            trios = self.parents[(picks * len(self.parents)).astype(int)]
        children = self._breeder.recombine(points.take(trios, axis=0), _DIFFERENTIAL[formed])
        if cells and filling:
            between = self._breeder.interpolate(points.take(cells.draw(filling), axis=0))
            children = np.concatenate([children, between])
        return children.take(self._rng.permutation(count), axis=0)
