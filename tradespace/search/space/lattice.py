"""Stepped inputs that are bound by linear equalities: all their solutions, as paths through partial sums."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tradespace.study.inputs.variables import Floats, Range, Variable, every_value

from .mixtures import Mixture, Values, ends
from .spans import is_log

MAX_EDGES = 4_000_000
#: The least share of an axis that a value gets, so that a search can reach it.
_NARROWEST = 1e-5


class TooManySteps(Exception):
    pass


class _Layer(NamedTuple):
    """The values that one member can take after each partial sum, ordered by that sum and then by level."""

    state: NDArray[np.int64]
    level: NDArray[np.int64]
    following: NDArray[np.int64]
    #: state + the point of the axis at which the value's cell ends.
    upper: Floats
    centre: Floats


class Lattice(Mixture):
    """Each value's cell is as wide as its share of the solutions, so that all are equally likely.

    A log member weights each solution by one over its value, as a log scale does.
    """

    def __init__(
        self, members: Mapping[str, Variable], slopes: Floats, totals: Floats, tolerances: Floats
    ) -> None:
        """Raises ValueError where there is no solution."""
        self.members = members
        self._layers: list[_Layer] = []
        edges = _edges(members, slopes, totals, tolerances)
        ways = mass = np.ones(edges[-1][2].max() + 1)
        for position, variable in reversed(list(enumerate(members.values()))):
            state, level, following = (part[ways[edges[position][2]] > 0] for part in edges[position])
            states = edges[position - 1][2].max() + 1 if position else 1
            weights = mass[following] / (every_value(variable)[level] if is_log(variable) else 1)
            ways, mass = np.bincount(state, ways[following], states), np.bincount(state, weights, states)
            share = np.maximum(weights / mass[state], _NARROWEST)
            share /= np.bincount(state, share)[state]
            running = share.cumsum()
            within = running - (running - share)[np.searchsorted(state, state)]
            self._layers.insert(0, _Layer(state, level, following, state + within, within - share / 2))
        self.size = round(ways[0])
        self.axes = {
            name: Range(0, variable.levels - 1, step=1.0, integer=True)
            for (name, variable), layer in zip(members.items(), self._layers, strict=True)
            if (np.diff(layer.state) == 0).any()
        }

    def _walk(self, count: int, targets: Mapping[str, Any], by_level: bool) -> dict[str, tuple[_Layer, Any]]:
        """The edge that each row takes in each layer: by a point of the axis, or the nearest to a level."""
        state, taken = np.zeros(count, np.int64), {}
        for (name, variable), layer in zip(self.members.items(), self._layers, strict=True):
            first, last = (
                np.searchsorted(layer.state, state),
                np.searchsorted(layer.state, state, "right") - 1,
            )
            edge = first
            if name in self.axes and by_level:
                edge = np.searchsorted(
                    layer.state * variable.levels + layer.level, state * variable.levels + targets[name]
                )
            elif name in self.axes:
                edge = np.searchsorted(layer.upper, state + targets[name], "right")
            taken[name] = layer, edge.clip(first, last)
            state = layer.following[taken[name][1]]
        return taken

    def _centres(self, count: int, taken: Mapping[str, tuple[_Layer, Any]]) -> Floats:
        centres = [layer.centre[edge] for name, (layer, edge) in taken.items() if name in self.axes]
        return np.reshape(centres, (len(self.axes), count)).T

    def decode(self, unit: Floats, others: Values) -> dict[str, NDArray[Any]]:
        taken = self._walk(len(unit), dict(zip(self.axes, unit.T, strict=True)), by_level=False)
        return {
            name: self.members[name].decode(self.members[name].centre(layer.level[edge]))
            for name, (layer, edge) in taken.items()
        }

    def encode(self, values: Values, others: Values) -> Floats:
        levels = {
            name: v.level(np.nan_to_num(v.encode(values[name])).clip(0, 1))
            for name, v in self.members.items()
        }
        count = len(next(iter(levels.values())))
        return self._centres(count, self._walk(count, levels, by_level=True))

    def snap(self, unit: Floats, others: Values) -> Floats:
        return self._centres(
            len(unit), self._walk(len(unit), dict(zip(self.axes, unit.T, strict=True)), by_level=False)
        )

    def from_grid(self, unit: Floats, others: Values) -> tuple[Floats, NDArray[np.bool_]]:
        levels = {
            name: axis.level(column) for (name, axis), column in zip(self.axes.items(), unit.T, strict=True)
        }
        taken, valid = self._walk(len(unit), levels, by_level=True), np.ones(len(unit), bool)
        for name, wanted in levels.items():
            valid &= taken[name][0].level[taken[name][1]] == wanted
        return self._centres(len(unit), taken), valid


def _edges(
    members: Mapping[str, Variable], slopes: Floats, totals: Floats, tolerances: Floats
) -> list[tuple[Any, Any, Any]]:
    """For each member: each step (partial sum, level, next partial sum) that keeps the totals in reach."""
    terms = np.stack([slopes * end for end in ends(members)])
    least, most = terms.min(axis=0), terms.max(axis=0)
    grain = 1e-11 * np.abs(terms).max(axis=0).sum(axis=1)
    slack = tolerances + grain
    sums, edges, spent = np.zeros((1, len(totals))), [], 0
    for k, variable in enumerate(members.values()):
        if (spent := spent + len(sums) * variable.levels) > MAX_EDGES:
            raise TooManySteps
        values = every_value(variable).astype(float)
        reached = sums[:, None] + values[:, None] * slopes[:, k]
        left = totals - reached
        possible = (left >= least[:, k + 1 :].sum(axis=1) - slack) & (
            left <= most[:, k + 1 :].sum(axis=1) + slack
        )
        state, level = np.nonzero(possible.all(axis=2))
        if not len(state):
            raise ValueError("no combination of the steps meets the equalities")
        keys = np.rint(reached[state, level] / grain)
        single = keys.shape[1] == 1
        _, first, following = np.unique(
            keys[:, 0] if single else keys, return_index=True, return_inverse=True, axis=None if single else 0
        )
        sums = reached[state[first], level[first]]
        edges.append((state, level, following.ravel()))
    return edges
