"""Local re-optimization around one design.

Each design is a row of numbers to keep low: its objectives, negated where maximised, and then how far it is
past each edge. A question is a column to minimise and a cap for every other column, and its answer is the
best row seen so far. So whatever one question's search finds counts for all, and a gain that was to be had
without relaxing anything is never taken for a price.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tradespace.analysis.scoring.methods import Mask
from tradespace.evaluation.pipeline import with_derived
from tradespace.models.definition import Value
from tradespace.runs.case import Case
from tradespace.search.local.descent import descend, gradients
from tradespace.search.local.ground import Ground
from tradespace.study.definition import Study
from tradespace.study.goals.judge import PENALTY
from tradespace.study.inputs.variables import Floats, Options

from .counted_model import Meter
from .local_coordinates import LocalCoordinates

_LEAST_NOISE = 1e-10
_ROWS_FOR_NOISE = 64
_TOLERANCE, _ROUNDS = 1e-7, 60
#: The noises to allow for in turn at a kink, such as the worst of several load cases, which blur it away.
_ACROSS_KINKS = (1e-9, 1e-12)
#: In ranges, for an input whose own end has been lifted.
_FARTHEST = 10
_NEAREST_OPTIONS = 4


class OutOfBudget(Exception):
    pass


def _rounding_noise(inputs: Floats, outputs: Floats) -> float:
    """The relative error of outputs that were printed with few digits, or 0. One row a design."""

    def digits(values: Floats) -> float:
        return next((n for n in range(3, 9) if all(float(f"{x:.{n}g}") == x for x in values)), np.inf)

    # Round inputs, as on a grid, give round outputs from an exact model too.
    if digits(inputs.ravel()) < np.inf:
        return 0
    columns = (np.unique(column[np.isfinite(column)]) for column in outputs.T)
    measured = [column for column in columns if len(column) >= 8 and (column != column.round()).any()]
    return 5 * 10.0 ** -min(map(digits, measured), default=np.inf)


class Neighbourhood(LocalCoordinates):
    def __init__(self, study: Study, meter: Meter, each: Mapping[str, Value], table: pd.DataFrame) -> None:
        """`table` holds designs that the run evaluated, with the one to work around first."""
        self._study, self._meter, self._constants = study, meter, study.fixed | dict(each)
        #: The meter's reading that must not be passed.
        self.allowed = meter.spent
        self.failures = 0
        table = table[table["status"] != "failed"]
        columns = self._stored_columns(each, table)
        top = {name: values[0] if np.ndim(values) else values for name, values in columns.items()}
        super().__init__(study, self._constants, top)
        held = [
            v.positions(columns[n]) if isinstance(v, Options) else columns[n]
            for n, v in study.searched.items()
        ]
        # Baselines and imported results may lie outside the ranges, the steps or the choices.
        inside = np.all(
            [
                variable.contains(columns[name]) | ~self._is_active(name, columns)
                for name, variable in study.searched.items()
            ],
            axis=0,
        )
        inside[0] = True
        self.points = self._at_rest(
            np.column_stack(held).astype(float)[inside].clip(min=np.where(self.choices, 0, -np.inf))
        )
        self.values = self._rows(columns, len(table))[inside]
        measured = (
            entry
            for name in study.outputs_for(self._columns)
            for entry in study.operating.columns_of(name, table)
        )
        robust = [
            name for name in self._columns if name in table and name not in study.inputs and study.robust
        ]
        outputs = table[list(dict.fromkeys([*robust, *measured]))][:_ROWS_FOR_NOISE]
        rounding = _rounding_noise(self.points[:_ROWS_FOR_NOISE, self.real], outputs.to_numpy(float))
        #: The share of a column's scale that is too small to trust. A program may print only six digits.
        self.noise = max(rounding, _LEAST_NOISE)
        #: How far inside a cap the solver aims, so that it ends feasible.
        self.margin = max(self.noise, 1e-8)
        self._known = {point.tobytes(): row for point, row in zip(self.points, self.values, strict=True)}
        self._fresh: list[tuple[Floats, Floats]] = []
        self.scales = self._scales(np.zeros(len(self._columns)))
        #: The columns that the real inputs move.
        self.movable: Mask = np.zeros(len(self._columns), dtype=bool)

    def _stored_columns(self, each: Mapping[str, Value], table: pd.DataFrame) -> dict[str, Any]:
        """With what the model got in place of an empty cell."""
        study, stored = self._study, {str(name): table[name].to_numpy() for name in table}
        designs = Case.of(study, each).designs_in(stored, len(table))
        return stored | with_derived(study, designs).values

    def measure(self) -> None:
        """Set each column's scale from its gradient at the first design."""
        if self.real.any():
            columns, zeros = list(range(len(self._columns))), np.zeros(len(self._columns))
            problem = self._problem(self.points[0], *self._box(zeros), columns, zeros)
            local = np.abs(gradients(*problem, np.zeros(self.real.sum()))[columns]).sum(axis=1)
            self.scales, self.movable = self._scales(local), local > 0

    def design(self, row: int) -> dict[str, Value]:
        """The searched inputs of a row that are active."""
        values = {name: column[0].item() for name, column in self._inputs(self.points[[row]]).items()}
        return {
            name: value for name, value in values.items() if self._is_active(name, self._constants | values)
        }

    def same_branch(self, row: int, axes: Mask | None = None) -> Mask:
        """The rows that share a row's discrete inputs, or those on the given axes."""
        self._settle()
        axes = ~self.real if axes is None else axes
        return (self.points[:, axes] == self.points[row, axes]).all(axis=1)

    def best(self, goal: int, caps: Floats, among: Mask | None = None) -> int | None:
        """The first row with the least `goal` of those within all other caps."""
        self._settle()
        within = (self.values <= self._freeing(goal, caps)).all(axis=1)
        rows = np.flatnonzero(within if among is None else within & among)
        return int(rows[self.values[rows, goal].argmin()]) if len(rows) else None

    def solve(self, goal: int, caps: Floats, start: int, rivals: int = 0, kinked: bool = False) -> int | None:
        """The best row with the discrete inputs of `start`, after searching there and in `rivals` others."""
        own = self.best(goal, caps, self.same_branch(start))
        if own is not None and self.values[own, goal] <= self.values[start, goal]:
            start = own
        self._descend(goal, caps, start, kinked)
        for row in self._rivals(goal, caps, start, rivals):
            self._descend(goal, caps, row)
        return self.best(goal, caps, self.same_branch(start))

    def moved(self, row: int, axis: int, step: float) -> int:
        """Evaluate a row with one input moved, and return the new row."""
        point = self.points[row].copy()
        point[axis] += step
        if not self.real[axis]:
            point[axis] = float(f"{point[axis]:.14g}")
        self._evaluate(point[None])
        self._settle()
        return int((self.points == self._at_rest(point[None])).all(axis=1).argmax())

    def look_around(self, row: int) -> None:
        """Evaluate the designs that differ from a row by one step, or in one choice."""
        points = []
        for axis, (name, variable) in enumerate(self._study.searched.items()):
            value = self.points[row, axis]
            if isinstance(variable, Options):
                catalogue = self._study.catalogues.get(name)
                likeness = catalogue.likeness(variable.values) if catalogue else None
                places: Any = np.arange(variable.levels)[:, None] if likeness is None else likeness
                others = np.linalg.norm(places - places[int(value)], axis=1).argsort(kind="stable")
                values = others[others != value][:_NEAREST_OPTIONS]
            elif variable.step:
                levels = variable.level(variable.encode([value])) + np.array([-1, 1])
                values = variable.decode(variable.centre(levels[(levels >= 0) & (levels < variable.levels)]))
            else:
                continue
            points += [np.where(np.arange(len(self.real)) == axis, v, self.points[row]) for v in values]
        if points:
            self._evaluate(np.array(points))

    def _rivals(self, goal: int, caps: Floats, start: int, count: int) -> list[int]:
        """The most promising row of each of the most promising other branches."""
        if not (count and self.real.any()):
            return []
        left = ~self.same_branch(start)
        excess = np.maximum(self.values - self._freeing(goal, caps), 0) / self.scales
        merit = excess.sum(axis=1) + self.values[:, goal] / self.scales[goal]
        fixed_by_branch = (self.axes >= 0) & ~self.real[self.axes]
        left &= np.isfinite(merit) & ~excess[:, fixed_by_branch].any(axis=1)
        rows: list[int] = []
        while left.any() and len(rows) < count:
            rows.append(int(np.where(left, merit, np.inf).argmin()))
            left &= ~self.same_branch(rows[-1])
        return rows

    def _descend(self, goal: int, caps: Floats, row: int, kinked: bool = False) -> None:
        """Search the real inputs. It gives no answer: every design that it tries is kept."""
        caps = self._freeing(goal, caps)
        low, high = self._box(caps)
        if not self.real.any() or (low > high).any():
            return
        capped = np.flatnonzero(np.isfinite(caps) & (self.axes < 0))
        start = self._shifted(self.points[row], np.zeros(len(low)), low, high)
        ground, values = self._problem(start, low, high, [goal, *capped], np.r_[0, caps[capped]])
        for noise in _ACROSS_KINKS if kinked else (0,):
            blurred = replace(ground, noise=max(ground.noise, noise), central=kinked)
            descend(blurred, values, np.zeros(len(low)), _TOLERANCE, _ROUNDS, hasty=False)

    def _problem(
        self, start: Floats, low: Floats, high: Floats, columns: list[int], caps: Floats
    ) -> tuple[Ground, Callable[[Floats], Floats]]:
        """In offsets from `start`: these columns less their caps, and then the constraints on inputs."""

        def walls(_: Any, offsets: Floats) -> Floats:
            beyond = self._beyond_guards(self._shifted(start, offsets[0], low, high))
            return np.hstack([np.full((len(beyond), len(columns) - 1), np.nan), beyond])[None]

        def values(offsets: Floats) -> Floats:
            points = self._shifted(start, offsets, low, high)
            return np.hstack([self._evaluate(points)[:, columns] - caps, self._beyond_guards(points)])

        bands = self._bands_among([*columns[1:], *np.flatnonzero(self._guards).tolist()])
        least, most = (self._offsets(start, end).clip(-_FARTHEST, _FARTHEST) for end in (low, high))
        noise = self.noise / 2 * (self.noise > _LEAST_NOISE)
        return Ground(least, most, bands, walls if self._guards.any() else None, noise), values

    def _evaluate(self, points: Floats) -> Floats:
        points = self._at_rest(points)
        new = {point.tobytes(): point for point in points if point.tobytes() not in self._known}
        if new:
            if self._meter.spent + len(new) * self._study.evaluations_per_design > self.allowed:
                raise OutOfBudget
            results = self._meter.as_searched(self._designs(np.array(list(new.values()))))
            rows = self._rows(results.values, len(new))
            rows[list(results.failures)] = np.nan
            self.failures += int(np.isnan(rows).any(axis=1).sum())
            self._known.update(zip(new, rows, strict=True))
            self._fresh += zip(new.values(), rows, strict=True)
        return np.array([self._known[point.tobytes()] for point in points])

    def _settle(self) -> None:
        if self._fresh:
            points, rows = zip(*self._fresh, strict=True)
            self.points, self.values = np.vstack([self.points, points]), np.vstack([self.values, rows])
            self._fresh = []

    def _rows(self, columns: Mapping[str, Any], count: int) -> Floats:
        rows = self._table(columns, count)
        rows[~(np.abs(rows[:, : self.objectives]) <= PENALTY).all(axis=1)] = np.nan
        return np.clip(rows, -1e300, 1e300)

    def _scales(self, local: Floats) -> Floats:
        """What counts as a large change in each column. `local` is its gradient times the ranges."""
        finite = self.values[np.isfinite(self.values).all(axis=1)]
        spread = np.ptp(np.percentile(finite, [5, 95], axis=0, method="nearest"), axis=0)
        spread[spread > 1e200] = 0
        is_edge = np.arange(len(local)) >= self.objectives
        size = np.abs(np.where(is_edge, self._limits, self.values[0]))
        reach = np.maximum(local, 0.01 * spread)
        for_edges = np.where(size > 1e-290, np.clip(size, 1e-4 * reach, reach), 0.3 * reach)
        for_edges = np.where(local > 0, for_edges, np.where(size > 1e-290, size, spread))
        scales = np.where(is_edge, for_edges, np.maximum(local, np.clip(size, 1e-6 * spread, spread)))
        return np.where(scales > 0, scales, np.where(size > 1e-290, size, 1))

    @staticmethod
    def _freeing(goal: int, caps: Floats) -> Floats:
        return np.where(np.arange(len(caps)) == goal, np.inf, caps)
