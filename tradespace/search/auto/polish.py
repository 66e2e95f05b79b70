"""Refining designs with gradients, a group at a time in lockstep."""

from collections import Counter, defaultdict, deque
from collections.abc import Generator, Iterator
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from tradespace.search.archive import Archive, Rows
from tradespace.search.space.cube import Space
from tradespace.study.inputs.variables import Floats

from .sqp import descend

#: The weight of the other objectives at an end of the front, which keeps it from being dominated.
_TIE_BREAK = 1e-5
#: Goals other than one objective's position: better in all of them at once, and their best even balance.
_DOMINATE, _BALANCE = -1, -2
#: The gradients that a polish usually takes, for sizing a group to the budget.
_USUAL_ROUNDS = 7
_LARGEST_GROUP = 64
#: The tolerance and the most rounds for the best design of one objective.
_THOROUGH = 1e-9, 200

#: Waits for the model, and then returns an array.
_Waiting = Generator[list[int], None, Floats]


class Start(NamedTuple):
    point: Floats
    goal: int
    tolerance: float = 1e-4
    rounds: int = 20
    #: Whether stepped inputs may move.
    relaxed: bool = True
    #: The most that each objective may be, where the goal is a place on the front.
    ceilings: Floats | None = None

    @property
    def kind(self) -> tuple[int, float]:
        """Polishes of one kind that pass through the same design would end in the same place."""
        return self.goal if self.ceilings is None else _DOMINATE, self.tolerance


class Polisher:
    """Its points go through the archive's queue like any others. It never changes a choice."""

    def __init__(self, space: Space, archive: Archive) -> None:
        self._space, self._archive = space, archive
        self._real = np.flatnonzero(space.levels == 0)
        self._stepped = np.flatnonzero((space.levels > 1) & ~space.choices)
        self._spans = np.ones(archive.objectives.shape[1])
        self._waiting: deque[Start] = deque()
        #: For each goal and tolerance, the rows that a polish has passed through.
        self._visited: dict[int, dict[float, set[int]]] = defaultdict(lambda: defaultdict(set))
        self._turns: Counter[tuple[bytes, int]] = Counter()
        self._leaders = np.empty(0, np.int64)
        self._surveyed = self._spent = 0
        self.running: Iterator[list[int]] | None = None

    def plan(self, parents: Rows, along_front: list[list[int]], anywhere: list[int]) -> None:
        """Replace the starts that are still waiting. The ends of the front go first.

        `along_front` has the corners of some cells of the front.
        """
        points, count = self._archive.points, len(self._spans)
        self._spans = self._archive.spans(parents)
        ends = points[[parents[self._order(parents, goal)[0]] for goal in range(count)]]
        effort = _THOROUGH if count == 1 else (1e-6, 30)
        self._waiting = deque(Start(end, goal, *effort) for goal, end in enumerate(ends))
        beside = [
            Start(point, goal, relaxed=False)
            for steps in (-1, 1)
            for goal, near in enumerate(self._stepped_from(ends, steps))
            for point in near
        ]
        inside = [self._inside(corners, turn) for turn, corners in enumerate(along_front)]
        # A design with other choices may beat it once tuned, and so extend a branch of the front.
        challengers = [
            start._replace(point=other.point)
            for start, other in pairwise(inside)
            if self._branch(start) != self._branch(other)
        ]
        # Starts far from the front find optima that evolution has passed by.
        scouts = [Start(points[row], turn % count) for turn, row in enumerate(anywhere)]
        branches = self._each_combination()
        for starts in zip_longest(branches[::2], branches[1::2], scouts, beside, inside, challengers):
            self._waiting.extend(filter(None, starts))

    def _inside(self, corners: list[int], turn: int) -> Start:
        """In turn, a start that is to dominate a design, and one that is to fill the gap beside it."""
        point, values = self._archive.points[corners[0]], self._archive.objectives[corners]
        if turn % 2:
            return Start(point, _DOMINATE, rounds=10, relaxed=False, ceilings=values[0])
        # The objective in which this corner is ahead gives way, so that the others can reach the middle.
        goal, ceilings = int(((values[0] - values[1]) / self._spans).argmin()), values.mean(axis=0)
        ceilings[goal] = np.inf
        return Start(point, goal, rounds=10, relaxed=False, ceilings=ceilings)

    def add_start(self, row: int) -> None:
        """For one objective: polish this design next, and then those one step away from it."""
        point = self._archive.points[row]
        beside = [near for steps in (-1, 1) for near in self._stepped_from(point[None], steps)[0]]
        self._waiting.extendleft(Start(near, 0, 1e-6, relaxed=False) for near in beside)
        self._waiting.appendleft(Start(point, 0, *_THOROUGH))

    def advance(self, allowance: float) -> list[int]:
        """Queue the group's next points, or start a group that fits in what is left of `allowance`.

        Returns the rows at which a group has ended, if one just has.
        """
        before, ends = self._archive.size, []
        if not self.running and self._waiting:
            cost = _USUAL_ROUNDS * (len(self._real) + len(self._stepped) + 1)
            room, group = min((allowance - self._spent) / cost, _LARGEST_GROUP), list[Start]()
            while self._waiting and len(group) + 0.3 < room:
                if self._is_new(start := self._waiting.popleft()):
                    group.append(start)
                    self._turns[self._branch(start)] += 1
            if group and len(self._spans) > 1 and room < _LARGEST_GROUP:
                # A trickle of small groups takes far more time than one large group at the next plan.
                self._waiting.clear()
            self.running = self._polish(group) if group else None
        if self.running and self._spent <= 2 * allowance and (ends := next(self.running)):
            self.running = None
        self._spent += self._archive.size - before
        return ends

    def _is_new(self, start: Start) -> bool:
        [row] = self._archive.add(self._space.snap(start.point[None]))
        goal, tolerance = start.kind
        new = not any(row in rows for finer, rows in self._visited[goal].items() if finer <= tolerance)
        self._visited[goal][tolerance].add(row)
        return new

    def _each_combination(self) -> list[Start]:
        """Each combination's best of all evaluations: one that evolution dropped may hold a whole branch."""
        archive, count = self._archive, len(self._spans)
        if not self._space.choices.any():
            return []
        rows = np.concatenate([self._leaders, archive.told_since(self._surveyed)])
        combinations = self._space.combinations(archive.points.take(rows, axis=0))
        goals = [*range(count), _BALANCE] if count > 1 else [0]
        leaders = []
        for goal in goals:
            order = self._order(rows, goal)
            leaders.append(rows[order[np.sort(np.unique(combinations[order], return_index=True)[1])]])
        self._leaders, self._surveyed = np.unique(leaders), archive.told
        starts = [
            Start(archive.points[row], goal)
            for tier in zip(*leaders, strict=True)
            for goal, row in zip(goals, tier, strict=True)
        ]
        return sorted(starts, key=lambda start: self._turns[self._branch(start)])

    def _branch(self, start: Start) -> tuple[bytes, int]:
        return start.point[self._space.choices].tobytes(), start.goal

    def _order(self, rows: Rows, goal: int) -> Rows:
        scores = np.einsum("ij,j", self._archive.objectives.take(rows, axis=0), self._weights(goal))
        return np.lexsort((scores, self._archive.shortfall[rows]))

    def _weights(self, goal: int | Rows) -> Floats:
        return np.where((np.arange(len(self._spans)) == goal) | (goal < 0), 1, _TIE_BREAK) / self._spans

    def _stepped_from(self, points: Floats, steps: int) -> Floats:
        """Each point with each stepped input moved in turn, the other way where its range ends."""
        near = points[:, None].repeat(len(self._stepped), axis=1)
        for turn, axis in enumerate(self._stepped):
            variable = self._space.variables[axis]
            level = variable.level(points[:, axis]) + steps
            outside = (level < 0) | (level >= variable.levels)
            near[:, turn, axis] = variable.centre(level - 2 * steps * outside)
        return near

    def _polish(self, group: list[Start]) -> Iterator[list[int]]:
        """Yields no rows while it waits for the model, and then its ends. Stepped inputs settle first."""
        points = np.array([start.point for start in group])
        relaxed = [number for number, start in enumerate(group) if start.relaxed]
        if relaxed and len(self._stepped):
            rough = [group[number]._replace(tolerance=1e-3, rounds=15) for number in relaxed]
            axes = np.concatenate([self._real, self._stepped])
            points[relaxed] = self._space.snap((yield from self._descend(rough, points[relaxed], axes)))
        if len(self._real):
            points = yield from self._descend(group, points, self._real)
        yield self._archive.add(self._space.snap(points))

    def _descend(self, group: list[Start], origins: Floats, axes: Rows) -> _Waiting:
        archive, stepped = self._archive, axes[len(self._real) :]
        tolerances, rounds = np.array([[start.tolerance, start.rounds] for start in group]).T
        weights = self._weights(np.array([[start.goal] for start in group]))
        visited = [self._visited[goal][tolerance] for goal, tolerance in (start.kind for start in group)]
        free = np.full(len(self._spans), np.inf)
        ceilings = np.array([free if start.ceilings is None else start.ceilings for start in group])[:, None]

        def values_at(who: Rows, points: Floats) -> _Waiting:
            flat = self._space.snap(points.reshape(-1, points.shape[2]))
            rows = np.array(archive.add(flat)).reshape(points.shape[:2])
            for number, own in zip(who.tolist(), rows.tolist(), strict=True):
                visited[number].update(own)
            while not archive.done[rows].all():
                yield []
            objectives, most = archive.objectives.take(rows, axis=0), ceilings.take(who, axis=0)
            scores = np.einsum("kpm,km->kp", objectives, weights.take(who, axis=0))[..., None]
            gains = np.where(most < np.inf, objectives - most, -1)
            return np.concatenate([scores, archive.constraints.take(rows, axis=0), gains], axis=2)

        def values_between_steps(who: Rows, points: Floats) -> _Waiting:
            """At the nearest steps, and from there along the slope over one step."""
            snapped = self._space.snap(points.reshape(-1, points.shape[2])).reshape(points.shape)
            beside = self._stepped_from(snapped[:, 0], 1)
            both = yield from values_at(who, np.concatenate([snapped, beside], axis=1))
            values, further = both[:, : -len(stepped)], both[:, -len(stepped) :]
            slopes = (further - values[:, :1]) / (beside - snapped[:, :1]).sum(axis=2, keepdims=True)
            slopes[np.isnan(slopes)] = 0
            return values + np.einsum("kps,ksf->kpf", (points - snapped)[..., stepped], slopes)

        descent = descend(origins[:, axes], tolerances, rounds.astype(np.int64), archive.equalities)
        try:
            who, moving = next(descent)
            while True:
                points = origins[who, None].repeat(moving.shape[1], axis=1)
                points[..., axes] = moving
                values = yield from (values_between_steps if len(stepped) else values_at)(who, points)
                who, moving = descent.send(values)
        except StopIteration as end:
            origins[:, axes] = end.value
            return origins
