"""Which of evolution's designs to refine with gradients, a group at a time in lockstep."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from itertools import pairwise, zip_longest
from typing import Any, NamedTuple

import numpy as np

from tradespace.search.archive import Archive, Rows
from tradespace.search.contract import Task
from tradespace.search.local.course import Start, goal_weights, stepped_from
from tradespace.search.local.descents import Descents
from tradespace.study.inputs.variables import Floats

#: Goals other than one objective's position: better in all of them at once, and their best even balance.
_DOMINATE, _BALANCE = -1, -2
#: The gradients that a polish usually takes, for sizing a group to the budget.
_USUAL_ROUNDS = 7
_LARGEST_GROUP = 64
#: The effort for the best design of one objective, and for an end of a front.
_THOROUGH, _FOR_AN_END = {"tolerance": 1e-9, "rounds": 200}, {"tolerance": 1e-6, "rounds": 30}


class _Plan(NamedTuple):
    start: Start
    #: What the start's weights stand for: an objective's position, or one of the goals above.
    goal: int

    @property
    def kind(self) -> tuple[int, float]:
        """Polishes of one kind that pass through the same design would end in the same place."""
        return self.goal if self.start.ceilings is None else _DOMINATE, self.start.tolerance


class Polisher:
    def __init__(self, task: Task, archive: Archive, noise: float | None) -> None:
        self._space, self._archive = task.space, archive
        self._inputs = int(np.count_nonzero(~task.space.choices & (task.space.levels != 1)))
        self.descents = Descents(task, archive, hasty=noise is None)
        self.descents.noise = noise or 0.0
        self._spans = np.ones(archive.objectives.shape[1])
        self._waiting: deque[_Plan] = deque()
        #: For each goal and tolerance, the rows that a polish has passed through.
        self._visited: dict[int, dict[float, set[int]]] = defaultdict(lambda: defaultdict(set))
        self._turns: Counter[tuple[bytes, int]] = Counter()
        self._leaders = np.empty(0, np.int64)
        self._surveyed = self._spent = 0
        self.running: Iterator[list[int] | None] | None = None

    def plan(self, parents: Rows, along_front: list[list[int]], anywhere: list[int]) -> None:
        """Replace the starts that are still waiting. The ends of the front go first.

        `along_front` has the corners of some cells of the front.
        """
        points, count = self._archive.points, len(self._spans)
        self._spans = self._archive.spans(parents)
        ends = points[
            [parents[self._archive.best_first(parents, self._weights(goal))[0]] for goal in range(count)]
        ]
        effort = _THOROUGH if count == 1 else _FOR_AN_END
        self._waiting = deque(self._plan(end, goal, **effort) for goal, end in enumerate(ends))
        beside = [
            self._plan(point, goal, relaxed=False)
            for steps in (-1, 1)
            for goal, near in enumerate(stepped_from(self._space, self.descents.stepped, ends, steps))
            for point in near
        ]
        inside = [self._inside(corners, turn) for turn, corners in enumerate(along_front)]
        # A design with other choices may beat it once tuned, and so extend a branch of the front.
        challengers = [
            _Plan(own.start._replace(point=other.start.point), own.goal)
            for own, other in pairwise(inside)
            if self._branch(own) != self._branch(other)
        ]
        # Starts far from the front find optima that evolution has passed by.
        scouts = [self._plan(points[row], turn % count) for turn, row in enumerate(anywhere)]
        branches = self._each_combination()
        for starts in zip_longest(branches[::2], branches[1::2], scouts, beside, inside, challengers):
            self._waiting.extend(filter(None, starts))

    def _inside(self, corners: list[int], turn: int) -> _Plan:
        """In turn, a start that is to dominate a design, and one that is to fill the gap beside it."""
        point, values = self._archive.points[corners[0]], self._archive.objectives[corners]
        if turn % 2:
            return self._plan(point, _DOMINATE, rounds=10, relaxed=False, ceilings=values[0])
        # The objective in which this corner is ahead gives way, so that the others can reach the middle.
        goal, ceilings = int(((values[0] - values[1]) / self._spans).argmin()), values.mean(axis=0)
        ceilings[goal] = np.inf
        return self._plan(point, goal, rounds=10, relaxed=False, ceilings=ceilings)

    def add_start(self, row: int) -> None:
        """For one objective: polish this design next, and then those one step away from it."""
        point = self._archive.points[row]
        beside = [
            near
            for steps in (-1, 1)
            for near in stepped_from(self._space, self.descents.stepped, point[None], steps)[0]
        ]
        self._waiting.extendleft(self._plan(near, 0, tolerance=1e-6, relaxed=False) for near in beside)
        self._waiting.appendleft(self._plan(point, 0, **_THOROUGH))

    def advance(self, allowance: float) -> list[int]:
        """Queue the group's next points, or start a group that fits in what is left of `allowance`.

        Returns the rows at which a group has ended, if one just has.
        """
        before, ends = self._archive.size, list[int]()
        if not self.running and self._waiting:
            cost = _USUAL_ROUNDS * (self._inputs + 1)
            room, group = min((allowance - self._spent) / cost, _LARGEST_GROUP), list[_Plan]()
            while self._waiting and len(group) + 0.3 < room:
                if self._is_new(start := self._waiting.popleft()):
                    group.append(start)
                    self._turns[self._branch(start)] += 1
            if group and len(self._spans) > 1 and room < _LARGEST_GROUP:
                # A trickle of small groups takes far more time than one large group at the next plan.
                self._waiting.clear()
            self.running = self._polish(group) if group else None
        if self.running and self._spent <= 2 * allowance and (found := next(self.running)):
            self.running, ends = None, found
        self._spent += self._archive.size - before
        return ends

    def _is_new(self, plan: _Plan) -> bool:
        [row] = self._archive.add(self._space.snap(plan.start.point[None]))
        goal, tolerance = plan.kind
        new = not any(row in rows for finer, rows in self._visited[goal].items() if finer <= tolerance)
        self._visited[goal][tolerance].add(row)
        return new

    def _each_combination(self) -> list[_Plan]:
        """Each combination's best of all evaluations: one that evolution dropped may hold a whole branch."""
        archive, count = self._archive, len(self._spans)
        if not self._space.choices.any():
            return []
        rows = np.concatenate([self._leaders, archive.told_since(self._surveyed)])
        combinations = self._space.combinations(archive.points.take(rows, axis=0))
        goals = [*range(count), _BALANCE] if count > 1 else [0]
        leaders = []
        for goal in goals:
            order = archive.best_first(rows, self._weights(goal))
            leaders.append(rows[order[np.sort(np.unique(combinations[order], return_index=True)[1])]])
        self._leaders, self._surveyed = np.unique(leaders), archive.told
        starts = [
            self._plan(archive.points[row], goal)
            for tier in zip(*leaders, strict=True)
            for goal, row in zip(goals, tier, strict=True)
        ]
        return sorted(starts, key=lambda start: self._turns[self._branch(start)])

    def _plan(self, point: Floats, goal: int, **settings: Any) -> _Plan:
        return _Plan(Start(point, self._weights(goal), **settings), goal)

    def _branch(self, plan: _Plan) -> tuple[bytes, int]:
        return plan.start.point[self._space.choices].tobytes(), plan.goal

    def _weights(self, goal: int) -> Floats:
        return goal_weights(self._spans, goal)

    def _polish(self, group: list[_Plan]) -> Iterator[list[int] | None]:
        """Yields nothing while it waits for the model, and then its ends."""
        ends = yield from self.descents.run([plan.start for plan in group])
        for (goal, tolerance), end in zip((plan.kind for plan in group), ends, strict=True):
            self._visited[goal][tolerance] |= end.passed
        yield [end.row for end in ends]
