"""Descents in a search's space, whose points go through the archive's queue like any others."""

from typing import NamedTuple

import numpy as np

from tradespace.search.archive import Archive, Rows, Waiting
from tradespace.search.contract import Task
from tradespace.study.inputs.variables import Floats

from .course import Course, Start
from .descent import Descent
from .noise import measure_noise


class End(NamedTuple):
    row: int
    #: Every row on the way.
    passed: set[int]
    #: Whether the first-order conditions held.
    proved: bool = False
    #: What one more of each constraint costs there, where that is known.
    prices: Floats | None = None


class Descents:
    """They never change a choice."""

    def __init__(self, task: Task, archive: Archive, hasty: bool) -> None:
        self._task, self._space, self._archive, self._hasty = task, task.space, archive, hasty
        self.real = np.flatnonzero(task.space.levels == 0)
        self.stepped = np.flatnonzero((task.space.levels > 1) & ~task.space.choices)
        #: As a `Ground` has them.
        self.noise, self.central = 0.0, False
        self._optimum = np.inf
        self._latest: tuple[Descent, Floats] | None = None

    @property
    def optimum(self) -> float:
        """As `Search.optimum`. A descent that is still going counts too."""
        return min(self._optimum, *(self._latest[0].optima / self._latest[1] if self._latest else [np.inf]))

    def run(self, group: list[Start]) -> Waiting[list[End]]:
        """Stepped inputs settle first."""
        points, passed = np.array([start.point for start in group]), [set[int]() for _ in group]
        relaxed = [number for number, start in enumerate(group) if start.relaxed]
        if relaxed and len(self.stepped):
            rough = [group[number]._replace(tolerance=1e-3, rounds=15) for number in relaxed]
            axes = np.concatenate([self.real, self.stepped])
            ends, _ = yield from self._descend(rough, points[relaxed], axes, [passed[k] for k in relaxed])
            points[relaxed] = self._space.snap(ends)
        proved, prices = np.zeros(len(group), bool), {}
        if len(self.real):
            points, descent = yield from self._descend(group, points, self.real, passed)
            proved, prices = np.isfinite(descent.optima), descent.prices
        rows = self._archive.add(self._space.snap(points))
        return [End(row, passed[k] | {row}, proved[k], prices.get(k)) for k, row in enumerate(rows)]

    def admitted(self, point: Floats) -> Waiting[int]:
        """The row of a design, which is first moved inside the constraints on inputs."""
        course = self._course_at(point)
        inside = course.ground().pulled_in(0, course.starts[0], 1e-4) if len(self.real) else course.starts[0]
        placed = course.placed(np.zeros(1, np.int64), inside[None, None])[0]
        return int((yield from self._archive.results(self._space.snap(placed)))[0])

    def find_noise(self, point: Floats) -> Waiting[None]:
        if len(self.real):
            course = self._course_at(point)
            self.noise = yield from course.follow(measure_noise(course.ground(), course.starts[0]), [set()])

    def _course_at(self, point: Floats) -> Course:
        start = Start(point, np.ones(self._task.objectives))
        return Course(self._task, self._archive, [start], point[None], self.real, natural=True)

    def _descend(
        self, group: list[Start], origins: Floats, axes: Rows, passed: list[set[int]]
    ) -> Waiting[tuple[Floats, Descent]]:
        course = Course(self._task, self._archive, group, origins, axes, not self._hasty)
        tolerances, rounds = np.array([[start.tolerance, start.rounds] for start in group]).T
        descent = Descent(
            course.ground(self.noise, self.central),
            course.starts,
            tolerances,
            rounds.astype(int),
            self._hasty,
        )
        proves = self._task.objectives == 1 and len(axes) == len(self.real)
        self._latest = (descent, course.weights[:, 0]) if proves else None
        yield from course.follow(descent.run(), passed)
        self._optimum = self.optimum
        return course.placed(np.arange(len(group)), descent.ends[:, None])[:, 0], descent
