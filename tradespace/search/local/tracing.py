"""Tracing a front with descents, each of which fills the widest gap between those before it."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from tradespace.search.archive import Archive, Waiting
from tradespace.search.space.cube import Space
from tradespace.study.goals.dominance import nondominated

from .course import Start, goal_weights
from .descents import End

_NEIGHBOURS = 10
#: A narrower gap, as a share of the front's span, is not worth a descent.
_NARROWEST = 1e-3


class Tracer:
    def __init__(self, space: Space, archive: Archive, descend: Callable[[Start], Waiting[End]]) -> None:
        self._space, self._archive, self._descend = space, archive, descend
        #: The rows at which descents have ended. Their probes lie too close together to show the gaps.
        self.ends: list[int] = []
        self._tried: set[tuple[int, int]] = set()

    def fill_gap(self) -> Waiting[bool]:
        """False if there is none."""
        archive, rows = self._archive, np.array(self.ends, np.int64)
        rows = rows[archive.violation[rows] == 0]
        self.ends = (rows := rows[nondominated(archive.objectives[rows], keep_equal=False)]).tolist()
        if not (pair := self._widest_gap(rows)):
            return False
        self._tried.add(pair)
        points, values, spans = (
            archive.points[list(pair)],
            archive.objectives[list(pair)],
            archive.spans(rows),
        )
        # The objective in which they differ most gives way, so that the others can reach the middle.
        goal, ceilings = int(np.abs((values[0] - values[1]) / spans).argmax()), values.mean(axis=0)
        ceilings[goal] = np.inf
        is_one_branch = (points[0] == points[1])[self._space.choices].all()
        for point in self._space.snap(points.mean(axis=0, keepdims=True)) if is_one_branch else points:
            end = yield from self._descend(Start(point, goal_weights(spans, goal), ceilings=ceilings))
            self.ends.append(end.row)
        return True

    def _widest_gap(self, rows: np.ndarray) -> tuple[int, int] | None:
        """Two designs that have no other between them."""
        if len(rows) < 2:
            return None
        tree = KDTree(values := self._archive.objectives[rows] / self._archive.spans(rows))
        near = tree.query(values, min(_NEIGHBOURS, len(rows)))[1][:, 1:]
        pairs = np.column_stack([np.arange(len(rows)).repeat(near.shape[1]), near.ravel()])
        widths = np.linalg.norm(values[pairs[:, 0]] - values[pairs[:, 1]], axis=1)
        is_gap = (tree.query(values[pairs].mean(axis=1))[0] > 0.499 * widths) & (widths > _NARROWEST)
        widest_first = np.sort(rows[pairs[is_gap]][np.argsort(-widths[is_gap], kind="stable")], axis=1)
        return next((pair for pair in map(tuple, widest_first.tolist()) if pair not in self._tried), None)
