"""Several linear equalities that share members, of which some have a log scale."""

import math
from collections.abc import Callable, Mapping
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradespace.study.inputs.variables import Floats, Range, Variable

from .mixtures import Mixture, Polytope, Values, ends
from .spans import LeaningSpan, LogSpan, Span, is_log, is_point

#: Every design is checked against each face, so this bounds the memory that a batch takes.
_MOST_FACES = 300
#: A smaller slope of a face is none, and a span with a smaller share of its range is a point.
_NEGLIGIBLE, _ROUND_OFF = 1e-9, 1e-11
#: No linear member leans further towards one end than this.
_LEAST_MEAN = 0.02


class LogPolytope(Mixture):
    """The members are drawn in turn, log ones first, each over all that lets the later ones meet the totals.

    What the later members can sum to is a zonotope, and each of its faces is parallel to all but one of as
    many members as there are equalities. So the ends of a span need no linear programme.
    """

    def __init__(self, region: Polytope) -> None:
        self.members, self._centre = region.members, region.centre
        self._low, self._high = ends(self.members)
        self._logs = [is_log(variable) for variable in self.members.values()]
        rows = region.rows * region.free
        order = np.lexsort([np.abs(rows).sum(axis=0), np.logical_not(self._logs)]).tolist()
        self._solved: list[int] = []
        for k in reversed(order):
            if np.linalg.matrix_rank(rows[:, [*self._solved, k]]) > len(self._solved):
                self._solved.append(k)
        self._drawn = [k for k in order if region.free[k] and k not in self._solved]
        self.axes = dict.fromkeys([list(self.members)[k] for k in self._drawn], Range(0.0, 1.0))
        self._rows = np.linalg.pinv(rows[:, self._solved]) @ rows
        self._faces = _normals(self._rows[:, region.free]) @ self._rows
        self._means = dict.fromkeys(self._drawn, 0.5)

        def note_mean(axis: int, span: Span) -> Floats:
            k = self._drawn[axis]
            value = self._values(self._centre[None])[:, k]
            part = LeaningSpan(span.low, span.high, 0.5).encode(value)[0]
            self._means[k] = float(np.clip(part, _LEAST_MEAN, 1 - _LEAST_MEAN))
            return value

        self._walk(1, note_mean)

    def _values(self, shares: Floats) -> Floats:
        return (self._low + shares * (self._high - self._low)).clip(self._low, self._high)

    def _walk(self, count: int, choose: Callable[[int, Span], Floats]) -> tuple[Floats, list[Span]]:
        """Every member's values, and each axis's span. `choose` gives the values for an axis and its span."""
        shares, spans = np.tile(self._centre, (count, 1)), list[Span]()
        for axis, k in enumerate(self._drawn):
            faces = self._faces[np.abs(self._faces[:, k]) > _NEGLIGIBLE]
            faces = faces / faces[:, [k]]
            later = faces[:, [*self._drawn[axis + 1 :], *self._solved]]
            earlier = self._drawn[:axis]
            left = faces @ self._centre - shares[:, earlier] @ faces[:, earlier].T
            least = (left - later.clip(min=0).sum(axis=1)).max(axis=1).clip(0, 1)
            most = (left - later.clip(max=0).sum(axis=1)).min(axis=1).clip(max=1)
            most = np.where(most > least + _ROUND_OFF, most, least)
            width = self._high[k] - self._low[k]
            low, high = self._low[k] + width * np.array([least, most])
            spans.append(LogSpan(low, high) if self._logs[k] else LeaningSpan(low, high, self._means[k]))
            shares[:, k] = (choose(axis, spans[-1]).clip(low, high) - self._low[k]) / width
        shares[:, self._solved] -= (shares - self._centre) @ self._rows.T
        return self._values(shares), spans

    def _follow(self, unit: Floats) -> tuple[Floats, list[Span]]:
        return self._walk(len(unit), lambda axis, span: span.decode(unit[:, axis]))

    def decode(self, unit: Floats, others: Values) -> dict[str, NDArray[Any]]:
        return dict(zip(self.members, self._follow(unit)[0].T, strict=True))

    def encode(self, values: Values, others: Values) -> Floats:
        given = [np.asarray(values[name], float) for name in self.axes]
        spans = self._walk(len(given[0]), lambda axis, span: given[axis])[1]
        return np.column_stack([span.encode(own) for span, own in zip(spans, given, strict=True)])

    def snap(self, unit: Floats, others: Values) -> Floats:
        return np.where(np.column_stack([is_point(span) for span in self._follow(unit)[1]]), 0.0, unit)

    def from_grid(self, unit: Floats, others: Values) -> tuple[Floats, NDArray[np.bool_]]:
        return unit, (self.snap(unit, others) == unit).all(axis=1)


def keeping_log_scales(members: Mapping[str, Variable], slopes: Floats, totals: Floats) -> Mixture:
    """Raises ValueError where the equalities cannot all be met."""
    region = Polytope(members, slopes, totals)
    rank = region.free.sum() - len(region.axes)
    if not (region.axes and any(map(is_log, members.values()))):
        return region
    return LogPolytope(region) if math.comb(region.free.sum(), rank - 1) <= _MOST_FACES else region


def _normals(rows: Floats) -> Floats:
    """A direction at right angles to each set of one column fewer than there are rows."""
    sets = np.array(list(combinations(range(rows.shape[1]), len(rows) - 1)), np.int64)
    spanned = np.concatenate([rows.T[sets], np.zeros((len(sets), 1, len(rows)))], axis=1)
    return np.linalg.svd(spanned)[2][:, -1]
