"""Local re-optimization around one design.

Each design is a row of numbers to keep low: its objectives, negated where maximised, and then how far it is
past each edge. A question is a column to minimise and a cap for every other column, and its answer is the
best row seen so far. So whatever one question's search finds counts for all, and a gain that was to be had
without relaxing anything is never taken for a price.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tradespace.analysis.scoring.methods import Mask
from tradespace.evaluation.pipeline import with_derived
from tradespace.models.definition import Value
from tradespace.runs.case import Case
from tradespace.study.definition import Study
from tradespace.study.goals.judge import PENALTY
from tradespace.study.inputs.variables import Floats, Options

from .counted_model import Meter
from .local_coordinates import LocalCoordinates
from .solvers import LocalProblem, feel_around, follow_slopes, rounding_noise

_LEAST_NOISE = 1e-10
_ROWS_FOR_NOISE = 64
_NEAR_MISS = 1e-5
_NEAREST_OPTIONS = 4


class OutOfBudget(Exception):
    pass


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
        rounding = rounding_noise(self.points[:_ROWS_FOR_NOISE, self.real], outputs.to_numpy(float))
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
            slopes = self._jacobian(self.points[0], *self._box(np.zeros(len(self._columns))))
            local = np.abs(slopes).sum(axis=1)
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
        """Search the real inputs, in shares of their ranges."""
        caps = self._freeing(goal, caps)
        low, high = self._box(caps)
        if not self.real.any() or (low > high).any():
            return
        start = self._shifted(self.points[row], np.zeros(len(low)), low, high)
        first = self._estimate(start, low, high)
        if np.isnan(first).any():
            return
        capped = np.isfinite(caps) & (self.axes < 0)
        # A column that the real inputs cannot move, such as pass or fail, may have to sit on its cap.
        inward = self.scales * self._jacobian(start, low, high).any(axis=1)
        inward = np.where(self._bands > 0, np.minimum(inward, self._bands / self.margin / 2), inward)
        aims = np.where(np.isfinite(caps), caps - self.margin * inward, first)

        def values(offset: Floats) -> Floats:
            return (self._estimate(self._shifted(start, offset, low, high), low, high) - aims) / self.scales

        def slopes(offset: Floats) -> Floats:
            return self._jacobian(self._shifted(start, offset, low, high), low, high) / self.scales[:, None]

        ends = self._offsets(start, low), self._offsets(start, high)
        problem = LocalProblem(values, slopes, goal, capped, *ends, self.noise)
        if kinked:
            feel_around(problem)
        elif self.margin < (miss := values(follow_slopes(problem))[capped].max(initial=0)) < _NEAR_MISS:
            # Noise left it just outside, so aim further in.
            aims -= 3 * miss * inward
            follow_slopes(problem)

    def _jacobian(self, point: Floats, low: Floats, high: Floats) -> Floats:
        """One batch of one-sided differences, by column and real input. A failed one counts as level."""
        # An input near the small end of a wide linear range needs a step to match.
        sizes = np.where(self._log, 1, np.clip(np.abs(point[self.real]) / self._spans, 0.01, 1))
        steps = max(self.noise**0.5, 1e-4) * sizes
        steps[steps > self._offsets(point, high)] *= -1
        if self._guards.any():
            point, steps = self._allowed_steps(point, steps, low, high)
        moved = [self._shifted(point, offset, low, high) for offset in np.diag(steps)]
        found = self._evaluate(np.array([point, *moved]))
        with np.errstate(invalid="ignore"):
            return np.nan_to_num((found[1:] - found[0]).T / steps, nan=0, posinf=0, neginf=0)

    def _estimate(self, point: Floats, low: Floats, high: Floats) -> Floats:
        """A design's row. One that the model must not see is extrapolated from the nearest that it may."""
        if not self._barred(point[None])[0]:
            return self._evaluate(point[None])[0]
        near = self._pulled_in(point, low, high)
        row = self._evaluate(near[None])[0] + self._jacobian(near, low, high) @ self._offsets(
            near, point[self.real]
        )
        return np.where(self._guards, self._free_rows(point[None])[0], row)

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
