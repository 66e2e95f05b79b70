"""Meeting a case's stored rows again, so that a resumed search gives the table of an unbroken run."""

from collections.abc import Iterable

import numpy as np

from tradespace.evaluation.facts import design_keys
from tradespace.evaluation.rows import INDEX, Rows


class Replay:
    """Gives each new design the next index of its case, and the row that is stored there, if there is one."""

    def __init__(self, stored: Rows, imported: int, searched: Iterable[str]) -> None:
        """`stored` has indices for ids. Those below `imported` are the rows that the run started from."""
        self.stored, self._searched = stored, tuple(searched)
        self._next = imported
        self._end = int(stored.ids[-1]) + 1 if len(stored) else 0

    @property
    def is_over(self) -> bool:
        return self._next >= self._end

    def indexed(self, rows: Rows) -> Rows:
        self._next += len(rows)
        return rows.with_columns({INDEX: np.arange(self._next - len(rows), self._next)})

    def skip_to_end(self) -> None:
        self._next = self._end

    def meet(self, rows: Rows, is_last: bool) -> tuple[Rows | None, Rows] | None:
        """Those of the indexed rows that are stored, and the others. None if other designs stand there."""
        indices, stored = rows.columns[INDEX], self.stored
        if indices[0] >= self._end:
            return None, rows
        places = np.searchsorted(stored.ids, indices).clip(max=len(stored) - 1)
        there = stored.ids[places] == indices
        # An interruption leaves gaps in the last batch alone.
        if not there.all() and self._end - 1 > indices[-1] and not is_last:
            return None
        met, results = rows.take(there), stored.take(places[there])
        if (design_keys(met, self._searched) != design_keys(results, self._searched)).any():
            return None
        return met.with_results(results), rows.take(~there)
