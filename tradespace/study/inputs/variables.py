"""Searched and uncertain inputs. Each maps the unit interval onto its values."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from tradespace.models.definition import Value

Floats = NDArray[np.float64]
#: A value that has been through a file or a change of unit is still this close to what it was.
SAME_VALUE = 1e-9
DISTRIBUTIONS = ("uniform", "normal", "triangular")


@dataclass(frozen=True)
class Range:
    """Real where `step` is None, and otherwise low, low + step, ... up to high."""

    low: float
    high: float
    log: bool = False
    step: float | None = None
    integer: bool = False

    @cached_property
    def levels(self) -> int:
        """How many values there are; 0 for a real range."""
        return math.floor((self.high - self.low) / self.step * (1 + 1e-12)) + 1 if self.step else 0

    @property
    def extremes(self) -> tuple[Value, ...]:
        return self.low, self.high

    def decode(self, unit: Floats) -> NDArray[Any]:
        if not self.step:
            value = np.minimum(self._stretch(unit, self.high), self.high)
            value[unit >= 1] = self.high
            return value
        value = self.low + self.level(unit) * self.step
        if self.integer:
            return value.astype(np.int64)
        # 0.1 + 2 × 0.1 should reach the model as 0.3.
        digits = 14 - math.ceil(math.log10(max(abs(self.low), abs(self.high))))
        return value.round(digits) if 0 < digits < 23 else value

    def encode(self, value: Any) -> Floats:
        value = np.asarray(value, dtype=float)
        if self.step:
            return self.centre(np.rint((value - self.low) / self.step))
        return self._shrink(value, self.high)

    def contains(self, value: Any) -> NDArray[np.bool_]:
        value = np.asarray(value, dtype=float)
        slack = SAME_VALUE * (self.step or self.high - self.low)
        nearest = self.low + np.rint((value - self.low) / self.step) * self.step if self.step else value
        on_step = np.abs(value - nearest) <= slack + 1e-13 * np.abs(value)
        return (value >= self.low - slack) & (value <= self.high + slack) & on_step

    def level(self, unit: Floats) -> NDArray[np.int64]:
        if not (self.log and self.step):
            return np.minimum((unit * self.levels).astype(np.int64), self.levels - 1)
        steps = (self._stretch(unit, self.low + self.levels * self.step) - self.low) / self.step
        return np.minimum(steps.astype(np.int64), self.levels - 1)

    def centre(self, level: Any) -> Floats:
        """The point of the unit interval that stands for each level."""
        if not (self.log and self.step):
            return (level + 0.5) / self.levels
        return self._shrink(self.low + (level + 0.5) * self.step, self.low + self.levels * self.step)

    def _stretch(self, unit: Floats, end: float) -> Floats:
        if self.log:
            return self.low * np.exp(unit * math.log(end / self.low))
        return self.low + unit * (end - self.low)

    def _shrink(self, value: Floats, end: float) -> Floats:
        if self.log:
            return np.log(value / self.low) / math.log(end / self.low)
        return (value - self.low) / (end - self.low)


@dataclass(frozen=True)
class Options:
    values: tuple[Value, ...]

    @cached_property
    def levels(self) -> int:
        return len(self.values)

    @property
    def extremes(self) -> tuple[Value, ...]:
        return self.values

    @cached_property
    def _array(self) -> NDArray[Any]:
        return np.array(self.values)

    def decode(self, unit: Floats) -> NDArray[Any]:
        return self._array[self.level(unit)]

    def encode(self, value: Any) -> Floats:
        return self.centre(np.maximum(self.positions(value), 0))

    @cached_property
    def _order(self) -> NDArray[np.int64]:
        return self._array.argsort()

    def positions(self, value: Any) -> NDArray[np.int64]:
        """Where each value stands among the options; -1 for one that is not there."""
        labels = self._array.dtype.kind == "U"
        given = np.asarray(value).astype(str if labels else float)
        ordered = self._array[self._order] if labels else self._array[self._order].astype(float)
        lowered = given if labels else given - SAME_VALUE * np.abs(given)
        found = np.searchsorted(ordered, lowered).clip(max=self.levels - 1)
        same = ordered[found] == given if labels else np.isclose(ordered[found], given, SAME_VALUE, 0)
        return np.where(same, self._order[found], -1)

    def contains(self, value: Any) -> NDArray[np.bool_]:
        return self.positions(value) >= 0

    def level(self, unit: Floats) -> NDArray[np.int64]:
        return np.minimum((unit * self.levels).astype(np.int64), self.levels - 1)

    def centre(self, level: Any) -> Floats:
        return (level + 0.5) / self.levels


Variable = Range | Options


def every_value(variable: Variable) -> NDArray[Any]:
    """Of a discrete input, in the order of its levels."""
    return variable.decode(variable.centre(np.arange(variable.levels)))


@dataclass(frozen=True)
class Distribution:
    """uniform: low, high. normal: mean, standard deviation. triangular: low, peak, high."""

    kind: Literal["uniform", "normal", "triangular"]
    parameters: tuple[float, ...]

    @property
    def centre(self) -> float:
        first, second = self.parameters[:2]
        return {"uniform": (first + second) / 2, "normal": first, "triangular": second}[self.kind]

    def decode(self, unit: Floats) -> Floats:
        """The inverse of the cumulative distribution."""
        from scipy import stats

        first, last = self.parameters[0], self.parameters[-1]
        if self.kind == "normal":
            return stats.norm.ppf(np.clip(unit, 1e-12, 1 - 1e-12), first, last)
        if self.kind == "triangular":
            return stats.triang.ppf(unit, (self.centre - first) / (last - first), first, last - first)
        return first + unit * (last - first)
