"""The searched inputs as a unit cube."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradespace.study.definition import Study
from tradespace.study.inputs.conditions import Condition, among, holds
from tradespace.study.inputs.variables import Floats, Options, Variable, every_value

from .branches import Branches
from .equalities import find_mixtures
from .lost_scales import lost_scales
from .mixtures import Mixture
from .spans import is_log


class Space:
    """One axis an input. A discrete input divides its axis into cells, one for each value.

    There can be fewer axes than inputs: a linear equality takes one away, and an input that is never active
    has none. `decode` gives every input, and `encode` takes them all.
    """

    def __init__(
        self,
        variables: Mapping[str, Variable],
        conditions: Mapping[str, Condition] | None = None,
        mixtures: Sequence[Mixture] = (),
        likenesses: Mapping[str, Floats | None] | None = None,
    ) -> None:
        """`conditions` name only searched inputs. One with an empty list of values never holds."""
        self._inputs, self._conditions = variables, conditions or {}
        self._likenesses = likenesses or {}
        self._unused = [
            name for name, each in self._conditions.items() if not all(values for _, values in each)
        ]
        mixed = {name for mixture in mixtures for name in mixture.members}
        plain = {name: v for name, v in variables.items() if name not in mixed and name not in self._unused}
        axes = dict(plain)
        self._mixtures = []
        for mixture in mixtures:
            self._mixtures.append((mixture, slice(len(axes), len(axes) + len(mixture.axes))))
            axes |= mixture.axes
        self._plain = list(plain.items())
        #: Each group of inputs that linear equalities tie together.
        self.tied = [[name for name in variables if name in mixture.members] for mixture in mixtures]
        #: Those of them that have a log scale.
        self.tied_logs = [name for tied in self.tied for name in tied if is_log(variables[name])]

        self.names = list(axes)
        self.variables = list(axes.values())
        self.dimensions = len(axes)
        #: The number of values on each axis; 0 for a real one.
        self.levels = np.array([variable.levels for variable in self.variables], dtype=np.int64)
        #: The axes that are choices, whose order may mean nothing.
        self.choices = np.array([isinstance(variable, Options) for variable in self.variables], dtype=bool)
        switches: dict[int, dict[int, NDArray[np.bool_]]] = {}
        for axis, name in enumerate(plain):
            for parent, wanted in self._conditions.get(name, ()):
                tables, deciding = switches.setdefault(axis, {}), self.names.index(parent)
                tables[deciding] = among(every_value(axes[parent]), wanted) & tables.get(deciding, True)
        self._branches = Branches(self.variables, switches)
        #: The axes that have a `when`, and those that one names.
        self.conditional = np.isin(np.arange(self.dimensions), list(switches))
        self.deciding = np.isin(np.arange(self.dimensions), self._branches.deciding)
        #: The number of distinct designs; infinite with any real axis.
        self.size: float = math.inf
        if self.levels.all():
            self.size = self._branches.size(range(len(plain))) * math.prod(m.size for m in mixtures)
        self._discrete = [(axis, variable) for axis, variable in enumerate(plain.values()) if variable.levels]

    @classmethod
    def of(cls, study: Study, case: int = 0) -> "Space":
        """For one combination of `each` values, by its position in `study.cases`."""
        constants, searched = study.fixed | study.cases[case], study.searched
        conditions: dict[str, Condition] = {}
        for name in searched.keys() & study.conditions.keys():
            whole = study.conditions[name]
            settled = holds(tuple(pair for pair in whole if pair[0] not in searched), constants)
            open_ones = tuple(pair for pair in whole if pair[0] in searched)
            possible = all(
                holds(
                    tuple(x for x in open_ones if x[0] == parent), {parent: every_value(searched[parent])}
                ).any()
                for parent, _ in open_ones
            )
            conditions[name] = open_ones if settled and possible else ((name, ()),)
        return cls(searched, conditions, find_mixtures(study, constants), likenesses_of(study, searched))

    @cached_property
    def notes(self) -> list[str]:
        """For the user: where the space cannot do as the study asks."""
        return lost_scales(self.tied_logs, self.dimensions, self.decode)

    def decode(self, points: Floats) -> dict[str, NDArray[Any]]:
        values = self._decode_plain(points)
        if not (self._mixtures or self._unused):
            return values
        for mixture, axes in self._mixtures:
            values |= mixture.decode(points[:, axes], values)
        return {name: values[name] for name in self._inputs}

    def _decode_plain(self, points: Floats) -> dict[str, NDArray[Any]]:
        values = {name: variable.decode(points[:, axis]) for axis, (name, variable) in enumerate(self._plain)}
        for name in self._unused:
            values[name] = self._inputs[name].decode(np.zeros(len(points)))
        return values

    def encode(self, values: Mapping[str, Any]) -> Floats:
        """An inactive input's cell may be empty. A value outside its range gives a point outside the cube."""
        count = max((np.size(values[name]) for name in self._inputs if name in values), default=1)
        points = np.empty((count, self.dimensions))
        for axis, (name, variable) in enumerate(self._plain):
            points[:, axis] = variable.encode(self._cells(name, values))
            if name in self._conditions:
                points[:, axis] = np.where(
                    holds(self._conditions[name], values), points[:, axis], self._branches.rest[axis]
                )
        others = self._decode_plain(np.nan_to_num(points).clip(0, 1)) if self._mixtures else {}
        for mixture, axes in self._mixtures:
            given = {name: np.broadcast_to(values[name], count) for name in mixture.members}
            points[:, axes] = mixture.encode(given, others)
            others |= given
        return points

    def _cells(self, name: str, values: Mapping[str, Any]) -> Any:
        if name not in self._conditions:
            return values[name]
        idle = self._inputs[name].extremes[0]
        return np.where(
            holds(self._conditions[name], values), np.asarray(values.get(name, math.nan), object), idle
        )

    def contains(self, values: Mapping[str, Any]) -> NDArray[np.bool_]:
        """For each row: whether it is inside the ranges, on the steps and among the choices."""
        count = max((np.size(values[name]) for name in self._inputs if name in values), default=1)
        inside = np.ones(count, bool)
        for name, variable in self._inputs.items():
            inside &= variable.contains(self._cells(name, values))
        return inside

    def snap(self, points: Floats) -> Floats:
        """A copy in which equal designs are equal rows: discrete axes centred, inactive ones at rest."""
        snapped = points.copy()
        for axis, variable in self._discrete:
            snapped[:, axis] = variable.centre(variable.level(points[:, axis]))
        if self._branches.deciding:
            snapped = np.where(self.active(snapped), snapped, self._branches.rest)
        others = self._decode_plain(snapped) if self._mixtures else {}
        for mixture, axes in self._mixtures:
            snapped[:, axes] = mixture.snap(snapped[:, axes], others)
            if len(self._mixtures) > 1:
                others |= mixture.decode(snapped[:, axes], others)
        return snapped

    def active(self, points: Floats) -> NDArray[np.bool_]:
        """For each point and axis, whether the axis matters there."""
        return self._branches.active(points)

    def subgrids(self, axes: Sequence[Floats]) -> list[list[Floats]]:
        """The grid with these values on each axis, as plain grids that hold each distinct design once."""
        return list(self._branches.subgrids(axes))

    def from_grid(self, points: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        """The points that a grid's stand for, and which are designs. Only a mixture changes either."""
        points, valid = points.copy() if self._mixtures else points, np.ones(len(points), bool)
        others = self._decode_plain(points) if self._mixtures else {}
        for mixture, axes in self._mixtures:
            points[:, axes], met = mixture.from_grid(points[:, axes], others)
            others |= mixture.decode(points[:, axes], others)
            valid &= met
        return points, valid

    def likeness(self, axis: int) -> Floats | None:
        """For a catalogue, a row of numbers from 0 to 1 for each part: near rows are similar parts."""
        return self._likenesses.get(self.names[axis])

    def combinations(self, points: Floats) -> NDArray[np.int64]:
        """A small number for each point, the same where all their choices are."""
        numbers = np.zeros(len(points), np.int64)
        for axis in self.choices.nonzero()[0].tolist():
            numbers = numbers * self.levels[axis] + self.variables[axis].level(points[:, axis])
            numbers = (np.bincount(numbers) > 0).cumsum()[numbers] - 1
        return numbers


def likenesses_of(study: Study, variables: Mapping[str, Variable]) -> dict[str, Floats | None]:
    """For each of the variables that is a catalogue."""
    names = study.catalogues.keys() & variables.keys()
    return {name: study.catalogues[name].likeness(variables[name].extremes) for name in names}
