"""What a search is told of a vector's entries."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from tradespace.study.inputs.variables import Floats

from .judge import HUGE, Judge, Outcome


class SearchJudge:
    """Gives a search each entry of a vector, and each operating case, as a constraint: their worst has kinks.

    Only a result shows how long a vector is. So each bound begins with one column, for its first entry, and
    the other entries get columns at the end when they first have a value.
    """

    def __init__(self, whole: Judge) -> None:
        self._whole = whole
        #: For each bound, the column of each entry.
        self._places = [[position] for position in range(len(whole.bounds))]
        #: For each column, its bound; and the two columns of each equality. Both lists grow in place.
        self.bounds, self.equalities = list(whole.bounds), list(whole.equalities)

    def __call__(self, columns: Mapping[str, Any], count: int, errors: Iterable[int] = ()) -> Outcome:
        outcome, vectors = self._whole(columns, count, errors), dict[int, Floats]()
        has_entries = "[" in "".join(columns)
        for position, bound in enumerate(self._whole.bounds if has_entries else ()):
            if (
                len(bound.pairs(columns)) > 1
                and not np.isnan(worst := outcome.constraints[:, [position]]).all()
            ):
                shares = bound.shares(columns).clip(-HUGE, HUGE)
                shares = np.where(np.reshape(bound.applies(columns), (-1, 1)), shares, worst)
                vectors[position] = np.where(np.isnan(worst), np.nan, shares)
        self._add_columns({position: shares.shape[1] for position, shares in vectors.items()})
        if len(self.bounds) == len(self._places):
            return outcome
        constraints = np.empty((count, len(self.bounds)))
        for position, places in enumerate(self._places):
            shares = vectors.get(position, outcome.constraints[:, [position]])
            constraints[:, places] = shares if shares.shape[1] == len(places) else shares.max(axis=1)[:, None]
        return outcome._replace(constraints=constraints)

    def _add_columns(self, lengths: Mapping[int, int]) -> None:
        """Entry by entry, so that the two sides of a band stay next to each other."""
        places = self._places
        new = [
            (entry, position) for position, n in lengths.items() for entry in range(len(places[position]), n)
        ]
        for entry, position in sorted(new):
            places[position].append(len(self.bounds))
            self.bounds.append(self._whole.bounds[position])
            if (position - 1, position) in self._whole.equalities:
                self.equalities.append((places[position - 1][entry], places[position][entry]))
