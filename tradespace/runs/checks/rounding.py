"""Round numbers near a design that should keep it within its limits, by a linear model of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tradespace.evaluation.pipeline import input_violation, with_derived
from tradespace.evaluation.rows import Rows
from tradespace.runs.case import Case
from tradespace.study.inputs.variables import Floats, Range

#: Rounding moves no objective by more than this share of itself, and no input either.
_MOST_CHANGE = 0.005
#: An input nearer to zero than this share of its range is rounded as if it were that large.
_SMALLEST = 1e-3
#: A value with so few digits is round already.
_FEW_DIGITS = 4
#: The share by which a slope of the model may be out. Limits that meet at a sharp angle need the second.
_DOUBTS = (0.25, 0.02)
#: A predicted miss of this share of a step's effect is round-off.
_NO_MISS = 1e-4
#: The stored designs nearest to an optimum often lie on one line, so a fit of slopes takes many.
_ROWS_AN_INPUT = 12
_MOST_NODES = 200


class Rounding:
    """A point holds the design's active real inputs in display units. An excess above zero is a miss."""

    def __init__(self, case: Case, stored: Rows) -> None:
        self._study = study = case.study
        self._case, self._stored, self._row = case, stored, stored.row()
        self._inactive = study.inactive(stored.values, 1)
        self._ranges = {
            name: variable
            for name, variable in study.searched.items()
            if isinstance(variable, Range) and not variable.step and not np.any(self._inactive.get(name))
        }
        self.inputs = list(self._ranges)
        self._start = start = self._points(self._row)
        low, high = (
            self._points({name: x.extremes[end] for name, x in self._ranges.items()}) for end in (0, 1)
        )
        is_linear = np.array([not each.log for each in self._ranges.values()], bool)
        reach = _MOST_CHANGE * np.maximum(np.abs(start), _SMALLEST * (high - low) * is_linear)
        self._low, self._high = np.maximum(low, start - reach), np.minimum(high, start + reach)
        coarsest = 10.0 ** np.floor(np.log10(np.minimum(reach, (high - low) / 100).clip(min=1e-300)))
        own = np.array(list(map(_last_place, start)))
        self._steps = np.where(own >= coarsest / 100, np.minimum(coarsest, own), coarsest)
        self._excess = self._excesses(stored.values, 1)[0]
        self._slopes, self._in_hand = np.zeros((len(start), len(self._excess))), np.zeros(len(self._excess))
        if len(start):
            probes = self.probes()
            unchanged = stored.take(np.zeros(len(probes), int)).renumbered()
            self.learn(unchanged.with_columns(with_derived(study, probes).columns).values, len(probes))
        #: The excesses that follow from the inputs alone, whose slopes are exact.
        self._is_exact = self._slopes.any(axis=0)

    def probes(self) -> Rows:
        """The designs that differ from this one by a small step in one input."""
        way = np.where(self._high - self._start > self._start - self._low, 1, -1)
        return self._designs(self._start + np.diag(way * self._steps / 10))

    def learn(self, results: Mapping[str, Any], count: int) -> None:
        """Correct the slopes by the nearest of these designs that differ in real inputs alone."""
        study = self._study
        moves = np.atleast_2d(self._points(results) - self._start) / self._steps
        misses = self._excesses(results, count) - self._excess - (moves * self._steps) @ self._slopes
        distances = np.linalg.norm(moves, axis=1)
        usable = np.isfinite(misses).all(axis=1) & (distances > 0)
        for name in study.searched.keys() - self._ranges.keys():
            usable &= np.any(self._inactive.get(name)) | (np.asarray(results[name]) == self._row[name])
        # Within a step all count alike: the very nearest may differ by little more than round-off.
        distances = distances.clip(min=1)
        most = np.count_nonzero(distances[usable] == 1) + _ROWS_AN_INPUT * len(self._start)
        near = np.flatnonzero(usable)[np.argsort(distances[usable])][:most]
        if len(near):
            # A slope's error grows with the distance, so a miss's grows with its square.
            weights = (distances[near].min() / distances[near, None]) ** 2
            fitted = np.linalg.lstsq(moves[near] * weights, misses[near] * weights, rcond=1e-6)[0]
            self._slopes += fitted / self._steps[:, None]

    def learn_from_miss(self, result: Rows) -> None:
        """The next design keeps as much in hand as this one's prediction was out by."""
        change = (self._points(result.row()) - self._start) @ self._slopes
        error = self._excesses(result.values, 1)[0] - self._excess - change
        self._in_hand = np.nan_to_num(error).clip(min=0) * ~self._is_exact
        self.learn(result.values, 1)

    def propose(self, more_digits: int) -> Rows | None:
        """The roundest design that seems safe. None if there is none with so few digits."""
        steps = self._steps / 10**more_digits
        least, most = np.ceil(self._low / steps - 1e-6), np.floor(self._high / steps + 1e-6)
        if (least > most).any():
            return None
        excess = self._excess + self._in_hand / 10**more_digits
        slopes = steps[:, None] * self._slopes
        for doubt in _DOUBTS:
            doubts = np.abs(slopes) * doubt * ~self._is_exact
            counts = _nearest_safe(self._start / steps, least, most, excess, slopes, doubts)
            if counts is not None:
                design = self._designs(np.array([[float(f"{x:.13g}") for x in counts * steps]]))
                return design if self._is_admissible(design) else None
        return None

    def is_unchanged(self, design: Rows) -> bool:
        columns, row = self._study.columns, design.row()
        return all(
            columns[name].exact(row[name]) == columns[name].exact(self._row[name]) for name in self.inputs
        )

    def holds(self, result: Rows) -> bool:
        """Whether an evaluated design is feasible, and either nearly as good or better in everything."""
        judge = self._study.judge
        now, before = judge(result.values, 1, result.errors), judge(self._stored.values, 1)
        if result.failures or now.violation[0] > 0:
            return False
        is_near = (self._excesses(result.values, 1)[0, : 2 * len(judge.objectives)] <= 0).all()
        return bool(is_near or (now.objectives <= before.objectives).all())

    def _is_admissible(self, design: Rows) -> bool:
        inactive = self._study.inactive(design.values, 1)
        is_alike = all(np.all(inactive[name] == self._inactive[name]) for name in inactive)
        return is_alike and not input_violation(self._study, design)[0]

    def _points(self, values: Mapping[str, Any]) -> Floats:
        columns = self._study.columns
        return np.array([columns[name].shown(np.asarray(values[name], float)) for name in self._ranges]).T

    def _designs(self, points: Floats) -> Rows:
        searched = {name: self._stored.column(name).repeat(len(points)) for name in self._study.searched}
        for (name, variable), shown in zip(self._ranges.items(), points.T, strict=True):
            read = list(map(self._study.columns[name].stored, shown.tolist()))
            searched[name] = np.clip(read, variable.low, variable.high)
        return self._case.designs(searched, len(points))

    def _excesses(self, values: Mapping[str, Any], count: int) -> Floats:
        """A row a design: both sides of each objective's allowance, and then every entry of every bound."""
        study, parts = self._study, []
        known = {name: np.full(count, np.nan) for name in study.judge.reads(self._row)} | dict(values)
        for name in study.objectives:
            own = self._row[name]
            allowed = _MOST_CHANGE * min(
                abs(own), abs(study.columns[name].shown(own) / study.columns[name].scale)
            )
            change = np.asarray(known[name], float) - own
            parts += [np.atleast_1d(side * change - allowed)[:, None] for side in (1, -1)]
        for bound in study.judge.bounds:
            parts.append(np.where(bound.applies(self._row), np.atleast_2d(bound.shares(known)), -1.0))
        whole = np.hstack([np.broadcast_to(part, (count, part.shape[1])) for part in parts])
        return whole.clip(-1e30, 1e30)


def _last_place(value: float) -> float:
    """The place of the last digit of a value that has few, and otherwise 0."""
    digits, _, exponent = f"{abs(value):.12e}".partition("e")
    count = len(digits.replace(".", "").rstrip("0"))
    return 10.0 ** (int(exponent) - count + 1) if 0 < count <= _FEW_DIGITS else 0.0


def _nearest_safe(
    start: Floats, least: Floats, most: Floats, excess: Floats, slopes: Floats, doubts: Floats
) -> Floats | None:
    """Whole numbers near `start` that leave no excess, even if the slopes are out by `doubts`."""
    nearest, sizes = np.rint(start).clip(least, most), np.abs(slopes).sum(axis=0).clip(min=1e-300)
    offset = nearest - start
    with np.errstate(over="ignore"):
        room = _NO_MISS - (excess + offset @ slopes) / sizes
    slopes, doubts = slopes / sizes, doubts / sizes
    if (np.abs(offset) @ doubts <= room).all():
        return nearest
    from scipy.optimize import Bounds, LinearConstraint, milp

    # The unknowns are each input's steps from the nearest, and then its distance from the start.
    count, unit, matters = len(start), np.eye(len(start)), room < 2 * (most - least + 1).max()
    terms = np.block([[slopes.T[matters], doubts.T[matters]], [unit, -unit], [-unit, -unit]])
    found = milp(
        np.repeat([0, 1], count),
        integrality=np.repeat([1, 0], count),
        bounds=Bounds(np.r_[least - nearest, np.zeros(count)], np.r_[most - nearest, np.full(count, np.inf)]),
        constraints=LinearConstraint(terms, ub=np.r_[room[matters].clip(min=-1e15), -offset, offset]),
        options={"mip_rel_gap": 0.3, "node_limit": _MOST_NODES},
    )
    return None if found.x is None else nearest + np.rint(found.x[:count])
