"""What a search is told of a vector's entries."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from tradespace.study.definition import Study
from tradespace.study.inputs.vectors import entry_names, vector_name

from .bounds import Bound
from .judge import HUGE, Judge, Outcome

_MOST_COLUMNS = 100


class SearchJudge(Judge):
    """Gives a search each entry of a vector, and each operating case, as a constraint: their worst has kinks.

    A search must know how many constraints there are before the model has shown which outputs are vectors. So
    each bound has a fixed number of columns: entries share them if they are too few, and spare ones are met.
    """

    def __init__(self, study: Study) -> None:
        bounds = study.breakable_bounds
        self._whole = Judge(study.objectives, bounds)
        self._widths = [_width(study, bound) for bound in bounds]
        # The two sides of an equality stay next to each other.
        places = [
            (position - (bound.equality and bound.side == "max"), part, position)
            for position, (bound, width) in enumerate(zip(bounds, self._widths, strict=True))
            for part in range(width)
        ]
        self._order = sorted(range(len(places)), key=places.__getitem__)
        super().__init__(study.objectives, [bounds[places[column][2]] for column in self._order])

    def __call__(self, columns: Mapping[str, Any], count: int, errors: Iterable[int] = ()) -> Outcome:
        outcome = self._whole(columns, count, errors)
        if len(self.bounds) == len(self._widths):
            return outcome
        blocks = []
        for bound, width, worst in zip(self._whole.bounds, self._widths, outcome.constraints.T, strict=True):
            block = np.full((count, width), -1.0)
            shares = bound.shares(columns) if width > 1 else worst[:, None]
            if shares.shape[-1] == 1:
                block[:, 0] = worst
            else:
                starts = np.unique(np.arange(width) * shares.shape[-1] // width)
                block[:, : len(starts)] = np.maximum.reduceat(shares, starts, axis=-1).clip(-HUGE, HUGE)
            block[np.isnan(worst)] = np.nan
            blocks.append(block)
        return outcome._replace(constraints=np.hstack(blocks)[:, self._order])


def _width(study: Study, bound: Bound) -> int:
    """An output may have as many entries as the longest vector that the model is given."""
    inputs = dict.fromkeys(study.inputs)
    longest = max([1, *(len(entry_names(name, inputs)) for part in study.parts for name in part.reads)])
    sizes = []
    for name in bound.names:
        if name in study.derived:
            sizes.append(study.derived[name].term.size)
        else:
            is_entry = vector_name(name) != name
            sizes.append(len(entry_names(name, inputs)) or (1 if is_entry else None))
    margins = [chance.margin_column for chance in study.chances]
    if bound.kind == "limit" or bound.when or bound.name in margins:
        return 1
    entries = max(1, *(longest if size is None else size for size in sizes))
    return min(entries * max(len(bound.cases), 1), _MOST_COLUMNS)
