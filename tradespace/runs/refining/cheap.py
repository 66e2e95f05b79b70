"""The coarse setting as the fine search sees it."""

import numpy as np

from tradespace.evaluation.rows import Fault, Rows, stack
from tradespace.evaluation.stages.stage import Stage
from tradespace.runs.case import Case
from tradespace.runs.loop.task import places_of
from tradespace.search.archive import keys_of
from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats


class CheapCase:
    """One case on the coarse setting, as `search.contract.Cheap`. Results are judged as fine ones are."""

    def __init__(self, fine: Case, coarse: Case, searched: Rows, stage: Stage, left: int) -> None:
        self._fine, self._coarse, self._stage, self.left = fine, coarse, stage, left
        points, placed = places_of(coarse, searched)
        placed &= coarse.inside(searched) & ~searched.having(Fault.DOUBTED)
        #: Each batch of points, with its rows.
        self._batches = [(coarse.space.snap(points[placed].clip(0, 1)), searched.take(placed))]
        self._places = {key: n for n, key in enumerate(keys_of(self._batches[0][0]))}
        self._count = int(placed.sum())
        #: The designs that were evaluated for the fine search.
        self.spent = 0
        # Judging shows how long the vectors are.
        self.known()

    @property
    def zeros(self) -> Floats:
        shares = [-x.sign * (1 if x.other else np.sign(x.value)) for x in self._fine.judge.bounds]
        return np.array([0.0] * len(self._fine.study.objectives) + shares)

    def known(self) -> tuple[Floats, Outcome]:
        points, rows = self._all()
        return points, self._fine.lesson(rows)

    def results(self, points: Floats) -> Outcome:
        return self._fine.lesson(self._rows_at(points))

    def twin(self, fine: Rows) -> Rows:
        """The same designs on the coarse setting."""
        return self._rows_at(self._fine.space.snap(places_of(self._fine, fine)[0].clip(0, 1)))

    def _rows_at(self, points: Floats) -> Rows:
        keys = keys_of(points)
        if new := {key: point for key, point in zip(keys, points, strict=True) if key not in self._places}:
            rows = self._stage(self._coarse.designs_at(added := np.array(list(new.values()))))
            paid = int(np.count_nonzero(~rows.having(Fault.BARRED)))
            self.spent, self.left = self.spent + paid, self.left - paid
            self._places |= {key: n for n, key in enumerate(new, self._count)}
            self._batches.append((added, rows))
            self._count += len(rows)
            if len(rows) == len(points):
                return rows
        return self._all()[1].take(np.array([self._places[key] for key in keys], np.int64)).renumbered()

    def _all(self) -> tuple[Floats, Rows]:
        if len(self._batches) > 1:
            points, rows = zip(*self._batches, strict=True)
            self._batches = [(np.vstack(points), stack(rows))]
        return self._batches[0]
