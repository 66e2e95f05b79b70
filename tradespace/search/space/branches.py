"""The axes of a space that matter only for some values of others."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from tradespace.study.inputs.variables import Floats, Variable

Levels = NDArray[np.int64]
#: For each deciding axis, whether each of its levels switches an axis on. All of them must.
Switches = Mapping[int, NDArray[np.bool_]]


class Branches:
    def __init__(self, variables: Sequence[Variable], switches: Mapping[int, Switches]) -> None:
        self._variables, self._switches = variables, switches
        # An axis has the switches of those that decide it too, so this puts it after them.
        parents = {parent for tables in switches.values() for parent in tables}
        self.deciding = sorted(parents, key=lambda axis: (len(switches.get(axis, ())), axis))
        #: Where an inactive axis is put.
        self.rest = np.array([variable.centre(0) if variable.levels else 0.0 for variable in variables])

    def active(self, points: Floats) -> NDArray[np.bool_]:
        active = np.ones(points.shape, bool)
        levels = {axis: self._variables[axis].level(points[:, axis]) for axis in self.deciding}
        for axis, tables in self._switches.items():
            for parent, table in tables.items():
                active[:, axis] &= table[levels[parent]]
        return active

    def subgrids(self, axes: Sequence[Floats]) -> Iterator[list[Floats]]:
        levels = {axis: self._variables[axis].level(np.asarray(axes[axis])) for axis in self.deciding}
        for branch in self._split(levels, self.deciding):
            grid = list(axes)
            for axis, kept in branch.items():
                grid[axis] = np.asarray(axes[axis])[np.isin(levels[axis], kept)]
            yield [
                values if self._on(axis, branch) else self.rest[[axis]] for axis, values in enumerate(grid)
            ]

    def size(self, axes: Sequence[int]) -> float:
        """The number of distinct designs in these axes. Groups that do not decide each other multiply."""
        groups: list[set[int]] = []
        for axis in axes:
            linked = {axis, *self._switches.get(axis, ())}
            groups = [group for group in groups if not group & linked] + [
                linked.union(*(g for g in groups if g & linked))
            ]
        return math.prod(map(self._group_size, groups))

    def _group_size(self, group: set[int]) -> float:
        deciding = [axis for axis in self.deciding if axis in group]
        levels = {axis: np.arange(self._variables[axis].levels) for axis in deciding}
        return sum(
            math.prod(
                len(branch[a]) if a in branch else self._variables[a].levels
                for a in group
                if self._on(a, branch)
            )
            for branch in self._split(levels, deciding)
        )

    def _split(self, levels: dict[int, Levels], deciding: Sequence[int]) -> Iterator[dict[int, Levels]]:
        """Each set of the deciding axes' levels within which the same axes are active."""
        if not deciding:
            yield levels
            return
        axis = deciding[0]
        if not self._on(axis, levels):
            yield from self._split(levels | {axis: levels[axis][:1]}, deciding[1:])
            return
        effects = np.column_stack([t[axis][levels[axis]] for t in self._switches.values() if axis in t])
        _, first, kinds = np.unique(effects, axis=0, return_index=True, return_inverse=True)
        for kind in first.argsort():
            yield from self._split(levels | {axis: levels[axis][kinds.ravel() == kind]}, deciding[1:])

    def _on(self, axis: int, levels: Mapping[int, Levels]) -> bool:
        return all(table[levels[parent][0]] for parent, table in self._switches.get(axis, {}).items())
