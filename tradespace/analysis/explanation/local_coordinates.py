"""Moving about near one design without the model: its edges, and what the model may see."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tradespace.evaluation.pipeline import with_derived, with_inputs
from tradespace.evaluation.rows import Rows
from tradespace.models.definition import Value
from tradespace.study.definition import Study
from tradespace.study.inputs.conditions import holds
from tradespace.study.inputs.variables import Floats, Options, Range

from .holding_bounds import find_edges, tolerance_at


class LocalCoordinates:
    """A point holds a range's value and a choice's position. An offset is in shares of the ranges."""

    def __init__(self, study: Study, constants: dict[str, Value], top: Mapping[str, Any]) -> None:
        self._study, self._constants = study, constants
        self.edges = find_edges(study, top)
        self.objectives = len(study.objectives)
        signs = study.judge.signs
        self.signs = np.array(signs + [edge.sign for edge in self.edges])
        self._origins = np.array([0.0] * len(signs) + [edge.value for edge in self.edges])
        self._columns = [*study.objectives, *(edge.name for edge in self.edges)]
        lead = [0.0] * len(signs)
        self._limits = np.array(lead + [np.nan_to_num(edge.bound.measure(top)[1]) for edge in self.edges])
        #: For an equality on inputs, how far it can be moved before the model must not be called.
        self.play = np.array(
            lead + [tolerance_at(x.whole, top) - tolerance_at(x.bound, top) for x in self.edges]
        )
        self._guards = np.array(lead + [edge.guards for edge in self.edges], bool)

        variables = list(study.searched.values())
        self.real = np.array([not variable.levels for variable in variables])
        self.choices = np.array([isinstance(variable, Options) for variable in variables])
        ranges = [v for v in variables if isinstance(v, Range) and not v.step]
        self._log = np.array([v.log for v in ranges], dtype=bool)
        self._spans = np.array([np.log(v.high / v.low) if v.log else v.high - v.low for v in ranges])
        names = list(study.searched)
        #: For each column, the axis of the input that it is an edge of, or -1.
        self.axes = np.array(
            [-1] * len(signs)
            + [names.index(e.name) if e.name in names and not e.bound.other else -1 for e in self.edges]
        )
        self._rests = np.array([0 if isinstance(v, Options) else v.low for v in variables], float)

    def _is_active(self, name: str, columns: Mapping[str, Any]) -> Any:
        return holds(self._study.conditions.get(name, ()), columns)

    def _at_rest(self, points: Floats) -> Floats:
        """With each inactive input at its lowest value, so that equal designs are equal points."""
        if not self._study.conditions:
            return points
        columns = self._constants | self._inputs(points)
        active = [
            np.broadcast_to(self._is_active(name, columns), len(points)) for name in self._study.searched
        ]
        return np.where(np.transpose(active), points, self._rests)

    def _beyond_guards(self, points: Floats) -> Floats:
        """How far each design is past each edge beyond which the model must not be called."""
        if not self._guards.any():
            return np.empty((len(points), 0))
        return (self._free_rows(points) - self.play)[:, self._guards]

    def _bands_among(self, columns: list[int]) -> tuple[tuple[int, int], ...]:
        """The positions of the two sides of each equality."""
        open_sides: dict[tuple[str, str | None], int] = {}
        bands = []
        for position, column in enumerate(columns):
            if column >= self.objectives and (bound := self.edges[column - self.objectives].bound).equality:
                if bound.side == "min":
                    open_sides[bound.name, bound.other] = position
                elif (bound.name, bound.other) in open_sides:
                    bands.append((open_sides.pop((bound.name, bound.other)), position))
        return tuple(bands)

    def _designs(self, points: Floats) -> Rows:
        return with_inputs(self._study, Rows.of(self._constants, self._inputs(points), len(points)))

    def _free_rows(self, points: Floats) -> Floats:
        """Only the columns that follow from the inputs are filled."""
        return self._table(with_derived(self._study, self._designs(points)).values, len(points))

    def _box(self, caps: Floats) -> tuple[Floats, Floats]:
        low, high = np.full(len(self.real), -np.inf), np.full(len(self.real), np.inf)
        for column in np.flatnonzero(self.axes >= 0):
            axis, sign, origin = self.axes[column], self.signs[column], self._origins[column]
            end = origin + sign * caps[column]
            if sign * (end - origin) > caps[column]:
                end = np.nextafter(end, -sign * np.inf)
            if sign > 0:
                high[axis] = min(high[axis], end)
            else:
                low[axis] = max(low[axis], end)
        return low[self.real], high[self.real]

    def _shifted(self, point: Floats, offset: Floats, low: Floats, high: Floats) -> Floats:
        """By one offset, or by each of several."""
        shifted = np.tile(point, (*offset.shape[:-1], 1))
        real, move = point[self.real], offset * self._spans
        real = np.where(self._log, real * np.exp(move * self._log), real + move)
        # The solver stops a rounding error short of a bound.
        reached = np.where(offset == 0, 0, 1e-12 * np.where(self._log, real, self._spans))
        shifted[..., self.real] = np.select(
            [real <= low + reached, real >= high - reached], [low, high], real
        )
        return shifted

    def _offsets(self, point: Floats, ends: Floats) -> Floats:
        real = point[self.real]
        with np.errstate(all="ignore"):
            return np.where(self._log, np.log(ends / real), ends - real) / self._spans

    def _inputs(self, points: Floats) -> dict[str, np.ndarray]:
        inputs = {}
        for (name, variable), axis in zip(self._study.searched.items(), points.T, strict=True):
            if isinstance(variable, Options):
                inputs[name] = variable.decode(variable.centre(axis))
            else:
                inputs[name] = axis.astype(np.int64 if variable.integer else float)
        return inputs

    def _table(self, columns: Mapping[str, Any], count: int) -> Floats:
        rows = np.empty((count, len(self._columns)))
        for column, name in enumerate(self._study.objectives):
            rows[:, column] = np.multiply(self.signs[column], columns.get(name, np.nan), dtype=float)
        for column, edge in enumerate(self.edges, self.objectives):
            rows[:, column] = edge.past(columns)
        return rows
