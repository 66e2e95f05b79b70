"""Inputs that are bound by linear equalities, as a smaller cube whose every point meets them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradespace.study.goals.roundoff import ROUND_OFF
from tradespace.study.inputs.variables import Floats, Range, Variable

from .spans import LogSpan, RatioSpan, is_log, is_point

Values = Mapping[str, Any]
_TABLE_POINTS = 4097
#: The share of each axis that is spread evenly over its range, so that far corners can still be reached.
_FLOOR = 1e-4


class Mixture(ABC):
    """`others` holds the searched inputs that are no members of a mixture."""

    members: Mapping[str, Variable]
    #: The axes that stand in for the members. Each goes by the name of one.
    axes: dict[str, Variable]
    size: float = math.inf

    @abstractmethod
    def decode(self, unit: Floats, others: Values) -> dict[str, NDArray[Any]]: ...

    @abstractmethod
    def encode(self, values: Values, others: Values) -> Floats:
        """Values that miss the equalities give a point near them."""

    def snap(self, unit: Floats, others: Values) -> Floats:
        return unit

    def from_grid(self, unit: Floats, others: Values) -> tuple[Floats, NDArray[np.bool_]]:
        return unit, np.ones(len(unit), bool)


def ends(members: Mapping[str, Variable]) -> tuple[Floats, Floats]:
    low, high = np.array([(min(v.extremes), max(v.extremes)) for v in members.values()], float).T
    return low, high


def _are_rivals(logs: NDArray[np.bool_], terms: Floats, total: float) -> bool:
    """Whether log members can be small only at each other's expense: their sum stays within a decade.

    `terms` holds slope × member at both ends of each range.
    """
    own, others = (np.sort(terms, axis=0)[:, group].sum(axis=1) for group in (logs, ~logs))
    least, most = np.sort((total - others).clip(*own))
    return bool(logs.sum() > 1 and least * most > 0 and 0.1 < least / most < 10)


class Slice(Mixture):
    """One equality: the sum of slope × member is `total`. Uniform points cover what it allows evenly.

    The members are drawn in turn, each from its distribution given those before it, and the last is what
    remains. That distribution follows from the one of the sum of the later members, which is tabulated.
    A member with a log scale is instead spread by its logarithm over all that is left to it.
    """

    def __init__(
        self, members: Mapping[str, Variable], slopes: Floats, total: float | Callable[[Values, int], Floats]
    ) -> None:
        low, high = ends(members)
        logs = np.array([is_log(variable) for variable in members.values()])
        last = logs if not callable(total) and _are_rivals(logs, slopes * (low, high), total) else ~logs
        order = np.lexsort([np.abs(slopes) * (high - low), last])
        self._logs = logs[order]
        names = [list(members)[position] for position in order]
        self.members = {name: members[name] for name in names}
        self._total, self._low, self._high, slopes = total, low[order], high[order], slopes[order]
        self._widths = np.abs(slopes) * (self._high - self._low)
        # Each member is measured from the end at which the sum is nearer the total, where tables are precise.
        least = slopes @ np.where(slopes > 0, self._low, self._high)
        self._sense = 1 if callable(total) or total - least <= self._widths.sum() / 2 else -1
        self._slopes = self._sense * slopes
        self._starts = np.where(self._slopes > 0, self._low, self._high)
        self._later = np.r_[self._widths[::-1].cumsum()[-2::-1], 0.0]
        reach = self._widths.sum() if callable(total) else float(self._remainder({}, 1)[0])
        # A total at the very end of what the members can sum to leaves them no freedom.
        is_corner = reach <= ROUND_OFF * (np.abs(slopes) @ np.abs(self._starts))
        self.axes = {} if is_corner else dict.fromkeys(names[:-1], Range(0.0, 1.0))
        self.size = math.inf if self.axes else 1
        if self.axes:
            self._tabulate(reach)

    def _tabulate(self, reach: float) -> None:
        self._sums = np.linspace(0, reach, _TABLE_POINTS)
        below = np.minimum(self._sums / self._widths[-1], 1.0)
        self._tables: list[Floats] = []
        for width, later in zip(self._widths[-2::-1], self._later[-2::-1], strict=True):
            usual = self._sums[-1] * later / self._widths.sum()
            self._tables.insert(
                0, below + _FLOOR * max(np.interp(usual, self._sums, below), 1e-290) * self._sums / usual
            )
            area = np.r_[0.0, (below[1:] + below[:-1]).cumsum()]
            below = np.maximum.accumulate(area - np.interp(self._sums - width, self._sums, area))
            below /= below[-1] or 1.0

    def _remainder(self, others: Values, count: int) -> Floats:
        total = self._total(others, count) if callable(self._total) else np.full(count, self._total)
        return np.nan_to_num(self._sense * total - self._slopes @ self._starts).clip(0, self._widths.sum())

    def _span(self, k: int, left: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The least and most that the members after k can sum to, and the table's values there."""
        least, most = np.maximum(left - self._widths[k], 0), np.minimum(left, self._later[k])
        return (
            least,
            most,
            np.interp(least, self._sums, self._tables[k]),
            np.interp(most, self._sums, self._tables[k]),
        )

    def _log_span(self, k: int, left: Floats) -> LogSpan | RatioSpan:
        """Where only log members follow, the axis must resolve what it leaves to them as well."""
        reached = self._starts[k] + np.array([left - self._later[k], left]) / self._slopes[k]
        low, high = np.sort(reached, axis=0).clip(self._low[k], self._high[k])
        signs = set(np.sign(self._slopes[k + 1 :] * self._slopes[k]))
        if not self._logs[k + 1 :].all() or len(signs) > 1:
            return LogSpan(low, high)
        # The value at which the later members would all be zero.
        whole = (left + self._slopes[k:] @ self._starts[k:]) / self._slopes[k]
        if signs == {1}:
            return RatioSpan(low, high, np.maximum(whole, high), len(self.members) - k - 1)
        return LogSpan(low, high, whole.clip(0, low * (1 - 1e-15)))

    def _after(self, k: int, left: Floats, value: Floats) -> Floats:
        return left - (value - self._starts[k]) * self._slopes[k]

    def decode(self, unit: Floats, others: Values) -> dict[str, NDArray[Any]]:
        return self._walk(unit, others)[0]

    def _walk(self, unit: Floats, others: Values) -> tuple[dict[str, NDArray[Any]], Floats]:
        left, values, snapped = self._remainder(others, len(unit)), {}, unit.copy()
        for k, (name, variable) in enumerate(self.members.items()):
            if name in self.axes and self._logs[k]:
                span = self._log_span(k, left)
                value = span.decode(unit[:, k])
                later = self._after(k, left, value).clip(0, self._later[k])
                snapped[is_point(span), k] = 0.0
            else:
                later = np.zeros(len(unit))
                if name in self.axes:
                    least, most, bottom, top = self._span(k, left)
                    later = np.interp(top - unit[:, k] * (top - bottom), self._tables[k], self._sums)
                    later = np.select(
                        [unit[:, k] <= 0, unit[:, k] >= 1], [most, least], later.clip(least, most)
                    )
                    snapped[most - least <= 1e-14 * self._widths[k], k] = 0.0
                value = (self._starts[k] + (left - later) / self._slopes[k]).clip(self._low[k], self._high[k])
            values[name] = value = variable.decode(variable.encode(value)) if variable.levels else value
            left = np.maximum(self._after(k, left, value), 0) if variable.levels else later
        return values, snapped

    def encode(self, values: Values, others: Values) -> Floats:
        count = len(values[next(iter(self.members))])
        left, unit = self._remainder(others, count), np.empty((count, len(self.axes)))
        for k, name in enumerate(self.axes):
            least, most, bottom, top = self._span(k, left)
            value = np.asarray(values[name], float)
            later = self._after(k, left, value).clip(least, most)
            if self._logs[k]:
                unit[:, k] = self._log_span(k, left).encode(value)
            else:
                share = top - np.interp(later, self._sums, self._tables[k])
                unit[:, k] = np.divide(share, top - bottom, out=np.zeros(count), where=top > bottom)
            left = later
        return unit

    def snap(self, unit: Floats, others: Values) -> Floats:
        values, snapped = self._walk(unit, others)
        return self.encode(values, others) if any(v.levels for v in self.members.values()) else snapped

    def from_grid(self, unit: Floats, others: Values) -> tuple[Floats, NDArray[np.bool_]]:
        """Once nothing is left to share out, the later axes all give one design."""
        return unit, (self._walk(unit, others)[1] == unit).all(axis=1)


class Polytope(Mixture):
    """Several equalities that share members. Each ray from the cube's centre is laid along one from its own.

    That reaches every allowed design once, but not evenly: the corners get fewer points than their share.
    """

    def __init__(self, members: Mapping[str, Variable], slopes: Floats, totals: Floats) -> None:
        """Raises ValueError where the equalities cannot all be met."""
        from scipy.linalg import null_space
        from scipy.optimize import linprog

        self.members = members
        self._low, high = ends(members)
        self._widths = high - self._low
        sizes = np.abs(slopes * self._widths).max(axis=1)
        rows, right = slopes * self._widths / sizes[:, None], (totals - slopes @ self._low) / sizes
        identity = np.eye(len(members))
        found = [linprog(aim, A_eq=rows, b_eq=right, bounds=(0, 1)).x for aim in (*identity, *-identity)]
        if any(corner is None for corner in found):
            raise ValueError("the equalities contradict each other or the ranges")
        corners = np.unique(np.round(found, 12), axis=0)
        free = np.ptp(corners, axis=0) > 1e-9
        #: In shares of the members' ranges: the equalities, which members can move, and a point inside.
        self.rows, self.free, self.centre = rows, free, corners.mean(axis=0)
        basis = null_space(np.vstack([rows, identity[~free]])) * free[:, None]
        # Stretch the directions so that the region is about as wide along each.
        room = np.where(free, np.minimum(self.centre, 1 - self.centre), 1.0)
        self._basis = basis @ np.linalg.inv(np.linalg.qr(basis / room[:, None])[1]) if basis.size else basis
        self.axes = dict.fromkeys(list(members)[: basis.shape[1]], Range(0.0, 1.0))
        self.size = math.inf if self.axes else 1

    def _reach(self, steps: Floats) -> Floats:
        """The share of the way to the boundary that each step from the centre goes."""
        room = np.maximum(np.where(steps > 0, 1 - self.centre, self.centre), 1e-300)
        return np.max(np.abs(steps) / room, axis=1, keepdims=True)

    def decode(self, unit: Floats, others: Values) -> dict[str, NDArray[Any]]:
        rays = 2 * unit - 1
        steps = rays @ self._basis.T
        steps *= np.abs(rays).max(axis=1, keepdims=True, initial=0.0) / np.maximum(self._reach(steps), 1e-300)
        return dict(
            zip(self.members, (self._low + (self.centre + steps).clip(0, 1) * self._widths).T, strict=True)
        )

    def encode(self, values: Values, others: Values) -> Floats:
        given = np.column_stack([np.asarray(values[name], float) for name in self.members])
        rays = ((given - self._low) / self._widths - self.centre) @ np.linalg.pinv(self._basis).T
        length = np.maximum(np.abs(rays).max(axis=1, keepdims=True, initial=0.0), 1e-300)
        return (1 + rays / length * np.minimum(self._reach(rays @ self._basis.T), 1.0)) / 2
