"""Keeping any method from spending its budget on a design twice."""

from collections.abc import Iterator

import numpy as np

from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats

from .archive import Archive
from .contract import Search, Wrapper
from .sweeps import every_design

#: Batches in a row with nothing new, after which random designs stand in.
_PATIENCE = 3
_RANDOM_BATCH = 100


class Distinct(Wrapper):
    """Answers repeats from memory, and lists a finite space outright once the budget covers it.

    It also moves what a method proposes onto any equalities of outputs, as a repair operator would.
    """

    avoids_repeats = True

    def __init__(self, inner: Search) -> None:
        super().__init__(inner)
        self._archive = Archive(inner.task)
        #: For each pending row, the points that the method proposed for it, as they were before snapping.
        self._proposals: dict[int, list[Floats]] = {}
        self._listing: Iterator[Floats] | None = None
        self._steering = None
        if self.learns and self.task.equalities and not self.task.space.levels.all():
            from .equality_steps import Steering

            self._steering = Steering(self.task.space, self._archive)
        self._rng = np.random.default_rng([self.task.seed, 1])

    def ask(self, remaining: int, count: int | None = None) -> Floats:
        space, archive = self.task.space, self._archive
        if self._listing or space.size <= archive.size - archive.queued + remaining:
            self._listing = self._listing or every_design(space)
            while archive.queued < (count or 1) and (listed := next(self._listing, None)) is not None:
                archive.add(space.snap(listed))
            return archive.hand_out(min(remaining, count or remaining))
        with np.errstate(all="ignore"):
            corrections = len(self._steering.correct()) if self._steering else 0
        # A sweep's repeats cost nothing to skip, and random designs would spoil its evenness.
        for _ in range(_PATIENCE if self.learns else _RANDOM_BATCH):
            if archive.queued >= (count or 1 + corrections):
                break
            proposed = self._ask_inner(max(remaining - archive.queued, 1), count and count - archive.queued)
            if not len(proposed):
                return archive.hand_out(count or archive.queued)
            self._queue(proposed)
        while (missing := min(count or 1, remaining) - archive.queued) > 0:
            most = missing if count else min(remaining, self.task.population or _RANDOM_BATCH)
            archive.add(space.snap(self._rng.random((_RANDOM_BATCH, space.dimensions))), most)
        return archive.hand_out(count or archive.queued)

    def tell(self, points: Floats, outcome: Outcome) -> None:
        archive = self._archive
        rows = archive.tell(points, outcome)
        if not self.learns or self._listing:
            return
        asked = np.array([row in self._proposals for row in rows.tolist()], bool)
        self._answer([(row, point) for row in rows[asked].tolist() for point in self._proposals.pop(row)])
        if len(others := rows[~asked]):
            self._inner.tell(archive.points[others], archive.outcome(others))

    def _queue(self, proposed: Floats) -> None:
        before, points = self._archive.size, self.task.space.snap(proposed)
        with np.errstate(all="ignore"):
            rows = self._archive.add(self._steering.aim(points) if self._steering else points)
        if self._steering:
            self._steering.watch(range(before, self._archive.size))
        if self.learns:
            known = []
            for row, point in zip(rows, proposed, strict=True):
                if self._archive.done[row]:
                    known.append((row, point))
                else:
                    self._proposals.setdefault(row, []).append(point)
            self._answer(known)

    def _answer(self, proposals: list[tuple[int, Floats]]) -> None:
        if proposals:
            rows, points = map(np.array, zip(*proposals, strict=True))
            self._inner.tell(points, self._archive.outcome(rows))
