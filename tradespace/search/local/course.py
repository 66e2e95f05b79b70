"""A group of starts as the solver sees them, and its questions as rows of the archive."""

from typing import NamedTuple, TypeVar

import numpy as np

from tradespace.search.archive import Archive, Rows, Waiting
from tradespace.search.contract import Task, widened
from tradespace.search.space.cube import Space
from tradespace.study.inputs.variables import Floats

from .coordinates import Coordinates
from .ground import Asking, Ground

_Result = TypeVar("_Result")
#: The weight of the other objectives at an end of the front, which keeps it from being dominated.
_TIE_BREAK = 1e-5
#: The designs that show how widely an objective varies. Later ones crowd round the best.
_FIRST_ROWS = 100


class Start(NamedTuple):
    point: Floats
    #: Of the objectives, in the sum that is to be least.
    weights: Floats
    tolerance: float = 1e-4
    rounds: int = 20
    #: Whether stepped inputs may move.
    relaxed: bool = True
    #: The most that each objective may be, where the goal is a place on the front.
    ceilings: Floats | None = None


class Course:
    def __init__(
        self, task: Task, archive: Archive, group: list[Start], origins: Floats, axes: Rows, natural: bool
    ) -> None:
        """Only `axes` move, and the stepped ones among them come last."""
        self._task, self._space, self._archive, self._origins, self._axes = (
            task,
            task.space,
            archive,
            origins,
            axes,
        )
        self._stepped = axes[task.space.levels[axes] > 0]
        self._coordinates = Coordinates(task.space, axes, natural)
        known = task.walls(origins[:1]) if task.walls else archive.constraints
        archive.constraints = widened(archive.constraints, known.shape[1])
        self._width = archive.constraints.shape[1]
        self.starts = self._coordinates.of(origins[:, axes])
        self.weights = np.array([start.weights for start in group])
        free = np.full(task.objectives, np.inf)
        self._ceilings = np.array([free if x.ceilings is None else x.ceilings for x in group])[:, None]

    def ground(self, noise: float = 0.0, central: bool = False) -> Ground:
        # Between steps a wall has no slope.
        walls = self._walls if self._task.walls and not len(self._stepped) else None
        lengths = self._coordinates.lengths
        scores = self._archive.objectives[self._archive.told_since(0)[:_FIRST_ROWS]] @ self.weights[0]
        span = np.ptp(np.quantile(scores, [0, 0.9])) if len(scores := scores[np.isfinite(scores)]) else 0.0
        return Ground(0 * lengths, lengths, self._archive.equalities, walls, noise, central, span)

    def follow(self, asking: Asking[_Result], passed: list[set[int]]) -> Waiting[_Result]:
        """Adds the rows that each start asks for to `passed`."""
        values_at = self._values_between_steps if len(self._stepped) else self._values
        try:
            who, x = next(asking)
            while True:
                who, x = asking.send((yield from values_at(who, self.placed(who, x), passed)))
        except StopIteration as end:
            return end.value

    def placed(self, who: Rows, x: Floats) -> Floats:
        """An axis that has not moved keeps its value to the last bit."""
        points = self._origins[who, None].repeat(x.shape[1], axis=1)
        moved = x != self.starts[who, None]
        points[..., self._axes] = np.where(moved, self._coordinates.in_cube(x), points[..., self._axes])
        return points

    def _walls(self, who: Rows, x: Floats) -> Floats:
        assert self._task.walls
        walls = self._task.walls(self._snapped(self.placed(who, x)).reshape(-1, self._space.dimensions))
        return widened(walls[:, : self._width], self._width + self._task.objectives).reshape(*x.shape[:2], -1)

    def _snapped(self, points: Floats) -> Floats:
        return self._space.snap(points.reshape(-1, points.shape[2])).reshape(points.shape)

    def _values(self, who: Rows, points: Floats, passed: list[set[int]]) -> Waiting[Floats]:
        archive, flat = self._archive, self._space.snap(points.reshape(-1, points.shape[2]))
        rows: Rows = (yield from archive.results(flat)).reshape(points.shape[:2])
        for number, own in zip(who.tolist(), rows.tolist(), strict=True):
            passed[number].update(own)
        objectives, most = archive.objectives.take(rows, axis=0), self._ceilings.take(who, axis=0)
        scores = np.einsum("kpm,km->kp", objectives, self.weights.take(who, axis=0))[..., None]
        gains = np.where(most < np.inf, objectives - most, -1)
        return np.concatenate(
            [scores, archive.constraints.take(rows, axis=0)[..., : self._width], gains], axis=2
        )

    def _values_between_steps(self, who: Rows, points: Floats, passed: list[set[int]]) -> Waiting[Floats]:
        """At the nearest steps, and from there along the slope over one step."""
        snapped, count = self._snapped(points), len(self._stepped)
        beside = stepped_from(self._space, self._stepped, snapped[:, 0], 1)
        both = yield from self._values(who, np.concatenate([snapped, beside], axis=1), passed)
        values, further = both[:, :-count], both[:, -count:]
        slopes = (further - values[:, :1]) / (beside - snapped[:, :1]).sum(axis=2, keepdims=True)
        slopes[np.isnan(slopes)] = 0
        return values + np.einsum("kps,ksf->kpf", (points - snapped)[..., self._stepped], slopes)


def goal_weights(spans: Floats, goal: int) -> Floats:
    """For the objective in this position or, with a negative one, for an even balance of them all."""
    return np.where((np.arange(len(spans)) == goal) | (goal < 0), 1, _TIE_BREAK) / spans


def stepped_from(space: Space, axes: Rows, points: Floats, steps: int) -> Floats:
    """Each point with each of these stepped inputs moved in turn, the other way where its range ends."""
    near = points[:, None].repeat(len(axes), axis=1)
    for turn, axis in enumerate(axes):
        variable = space.variables[axis]
        level = variable.level(points[:, axis]) + steps
        outside = (level < 0) | (level >= variable.levels)
        near[:, turn, axis] = variable.centre(level - 2 * steps * outside)
    return near
