"""A bound on a column: how far a design is from it, and how people read it."""

import math
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from tradespace.names import joined
from tradespace.study.inputs.conditions import Condition, holds
from tradespace.study.inputs.vectors import case_entry, entry_names, stacked
from tradespace.study.units.columns import Column

from .roundoff import ROUND_OFF, without_residue

#: A design is at a bound when it is within this share of it.
BINDING = 1e-3
#: The most that a default tolerance allows between two whole numbers.
WHOLE_TOLERANCE = 0.5


@dataclass(frozen=True)
class Bound:
    """One side of a study's constraint or of a problem's limit. `above` is `min` without the bound itself.

    An equality is a `min` and a `max`, in that order, with one `value` and one `tolerance`. A vector is held
    entry by entry, and its worst entry stands for it. Below, a `design` is a dict or a row of a table; whole
    columns work too.
    """

    name: str
    side: Literal["min", "max", "above"]
    value: float
    kind: Literal["constraint", "limit"] = "constraint"
    description: str = ""
    #: Where the bound is another column, it stands at `other` × `factor` + `value`.
    other: str | None = None
    factor: float = 1.0
    #: Only an equality has one. It is in the column's unit, plus `relative_tolerance` of the other column.
    tolerance: float | None = None
    relative_tolerance: float = 0.0
    #: What a miss is measured against, where the bound itself would be a poor yardstick.
    size: float | None = None
    #: A bound on a conditional input applies only where that input is active.
    when: Condition = ()
    #: A default tolerance does not reach from one whole number to the next.
    exact_if_whole: bool = False
    #: The operating cases in which it holds, where what it compares differs between them. Each is an entry.
    cases: tuple[str, ...] = ()
    #: Whether the study has other cases, in which it need not hold.
    in_some_cases: bool = False
    #: What a `margin` keeps in hand. `value` has moved in by this amount already.
    reserve: float = 0.0
    #: Where that was given as a share of the limit. Of another column, the share is taken design by design.
    reserve_share: float = 0.0
    #: For the bound on a robust margin, the constraint that it stands for, in words.
    stands_for: str = ""

    @property
    def sign(self) -> int:
        """The direction in which moving the bound relaxes it."""
        return 1 if self.side == "max" else -1

    @property
    def equality(self) -> bool:
        return self.tolerance is not None

    @property
    def as_stated(self) -> "Bound":
        """The limit itself, with nothing kept in hand."""
        if not (self.reserve or self.reserve_share):
            return self
        value = float(f"{self.value + self.sign * self.reserve:.14g}")
        return replace(self, value=value, reserve=0.0, reserve_share=0.0)

    @property
    def names(self) -> tuple[str, ...]:
        """The columns or vectors that it compares."""
        return (self.name, self.other) if self.other else (self.name,)

    def columns(self, available: Container[str], name: str | None = None) -> list[str]:
        """The columns that hold the entries of its own `name`, or of the other one."""
        return [
            x for own in self._in_each_case(name or self.name, available) for x in entry_names(own, available)
        ]

    def pairs(self, available: Container[str]) -> list[tuple[str, str | None]]:
        """For each entry, its column and the one that it is held to."""
        found: list[tuple[str, str | None]] = []
        sides = [self._in_each_case(name, available) for name in self.names]
        for names in zip(*sides, strict=True):
            own, *others = (entry_names(name, available) or [name] for name in names)
            other: list[Any] = others[0] if others else [None]
            found += [(own[i % len(own)], other[i % len(other)]) for i in range(max(len(own), len(other)))]
        return found

    def _in_each_case(self, name: str, available: Container[str]) -> list[str]:
        entries = (case_entry(name, case) for case in self.cases)
        return [entry if entry_names(entry, available) else name for entry in entries] or [name]

    @property
    def edge(self) -> float:
        """The last value that satisfies a bound that is a number, round-off and tolerance included."""
        return float(self._edge(self.value))

    def _edge(self, limit: Any) -> Any:
        if self.side == "above":
            return limit + np.maximum(np.abs(np.spacing(limit)), 1e-300)
        share = ROUND_OFF + self.relative_tolerance
        return limit + self.sign * ((self.tolerance or 0.0) + share * abs(limit))

    def shortfall(self, value: Any, limit: Any = None) -> Any:
        """Above zero where the bound is broken. A bound that is another column needs its `limit`."""
        if limit is None and self.other:
            limit = math.nan
        elif limit is None:
            limit = self.value
            value = value if limit else without_residue(value)
        return self.sign * (value - self._edge(limit)) + self.tolerance_withheld(value, limit)

    def tolerance_withheld(self, value: Any, limit: Any) -> Any:
        """The part of the tolerance that a whole number does not get."""
        if not self.exact_if_whole:
            return 0.0
        spare = (self.tolerance or 0.0) + self.relative_tolerance * np.abs(limit) - WHOLE_TOLERANCE
        whole = (value == np.rint(value)) & (limit == np.rint(limit)) & np.isfinite(spare)
        return np.where(whole & (spare > 0), spare, 0.0)[()]

    def measure(self, design: Any) -> tuple[Any, Any]:
        """The design's value and the limit that it is held to. NaN for a value that the design lacks."""
        values, limits = self._entries(design)
        if values.shape[-1] > 1:
            worst = self._worst(values, limits)[..., None]
            values, limits = np.take_along_axis(values, worst, -1), np.take_along_axis(limits, worst, -1)
        return values[..., 0][()], limits[..., 0][()]

    def worst_entry(self, design: Any) -> str:
        """For one design, the column that `measure` reads: 'stress[3]', or the name of a plain column."""
        entries = self.entries(design)
        return entries[int(self._worst(*self._entries(design))) if len(entries) > 1 else 0]

    def entries(self, available: Container[str]) -> list[str]:
        """The column that tells each entry from the others."""
        return [
            other if name == self.name and self.cases and other else name
            for name, other in self.pairs(available)
        ]

    def excess(self, design: Any) -> Any:
        """The design's shortfall: above zero where it breaks the bound."""
        value, limit = self.measure(design)
        shortfall = self.shortfall(value, limit if self.other else None)
        return np.where(self.applies(design), shortfall, -np.inf)[()] if self.when else shortfall

    def applies(self, design: Any) -> Any:
        return holds(self.when, design)

    def margin(self, design: Any) -> Any:
        """The room left to the bound, in the column's unit. It is negative only where the bound is broken,
        and infinite where it does not apply."""
        value, limit = self.measure(design)
        room = np.where(self.applies(design), self.sign * (limit - value), np.inf)
        return np.where(self.excess(design) <= 0, np.maximum(room, 0.0), room)[()]

    def yardstick(self, limit: Any) -> Any:
        """What a miss or a margin is a share of."""
        return self.size or np.where(limit == 0, 1.0, np.abs(limit))[()]

    def binds(self, design: Any, spread: float | None = None) -> Any:
        """Whether the design is at the bound. `spread`, the column's size, gives a bound of 0 a scale."""
        limit = self.measure(design)[1]
        scale = np.where(limit == 0, spread, np.abs(limit)) if spread else self.yardstick(limit)
        near = self.equality | (self.margin(design) <= BINDING * scale)
        return self.applies(design) & (self.excess(design) <= 0) & near

    def _entries(self, design: Any) -> tuple[np.ndarray, np.ndarray]:
        if not self.cases:
            return self._compared(design, *self.names)
        names = zip(*(self._in_each_case(name, design) for name in self.names), strict=True)
        values, limits = zip(*(self._compared(design, *pair) for pair in names), strict=True)
        return _end_to_end(values), _end_to_end(limits)

    def limit_from(self, other: np.ndarray) -> np.ndarray:
        """Where a bound that is another column stands, for values of that column."""
        limits = other * self.factor + self.value
        return (
            limits * (1 - self.sign * self.reserve_share * np.sign(limits)) if self.reserve_share else limits
        )

    def _compared(self, design: Any, name: str, other: str | None = None) -> tuple[np.ndarray, np.ndarray]:
        values = stacked(name, design)
        limits = self.limit_from(stacked(other, design)) if other else self.value
        try:
            values, limits = np.broadcast_arrays(values, limits)
        except ValueError:  # two vectors of different lengths
            values = limits = np.full((*values.shape[:-1], 1), np.nan)
        return values, limits

    def _worst(self, values: np.ndarray, limits: np.ndarray) -> np.ndarray:
        return np.asarray(self._shares(values, limits).argmax(axis=-1))

    def shares(self, design: Any) -> np.ndarray:
        """The shortfall of each entry as a share of the bound, on a last axis."""
        return self._shares(*self._entries(design))

    def _shares(self, values: np.ndarray, limits: np.ndarray) -> np.ndarray:
        with np.errstate(invalid="ignore", over="ignore"):
            shares = self.shortfall(values, limits if self.other else None) / self.yardstick(limits)
            return np.where(np.isinf(limits), self.sign * (values - limits), shares)

    def subject(self, column: Column) -> str:
        """The name that the study constrains."""
        return column.of if self.stands_for else self.name

    def describe(self, column: Column) -> str:
        return self.stands_for or f"{self.name} {self.requirement(column)}"

    def requirement(self, column: Column) -> str:
        """What follows the name: '≤ 20 mm'."""
        return (
            self.as_stated._relation(column)
            + self._in_hand(column)
            + f" in {joined(self.cases, 4)}" * self.in_some_cases
        )

    def _in_hand(self, column: Column) -> str:
        if not (self.reserve or self.reserve_share):
            return ""
        of_it = " of it" * column.is_percentage
        kept = f"{100 * self.reserve_share:g} %{of_it}" if self.reserve_share else column.amount(self.reserve)
        return f" with {kept} in reserve" + ("" if self.other else f" ({column.format(self.value)})")

    def _relation(self, column: Column) -> str:
        relation = "=" if self.equality else {"min": "≥", "max": "≤", "above": ">"}[self.side]
        text = f"{relation} {self.other or column.format(self.value)}"
        if self.exact_if_whole and not self.other and float(self.value).is_integer():
            return f"{text} ± {column.format(self.tolerance, difference=True)} (exact for whole numbers)"
        if self.relative_tolerance:
            return f"{text} ± {100 * self.relative_tolerance:g} %"
        return f"{text} ± {column.format(self.tolerance, difference=True)}" if self.tolerance else text

    def describe_miss(self, column: Column, design: Any) -> str:
        value, limit = self.measure(design)
        gap = column.amount(abs(value - limit))
        bound = f"the {self.kind} {self.describe(column)}"
        entry = self.worst_entry(design)
        subject = (
            f"{self.name}, against {entry}," if self.other and entry.startswith(f"{self.other}[") else entry
        )
        miss = f"{subject} is {column.apart(value, limit)}, which misses {bound} by {gap}"
        return f"{miss}. {self.description}" if self.description and not self.stands_for else miss


def _end_to_end(parts: Iterable[np.ndarray]) -> np.ndarray:
    return np.concatenate(np.broadcast_arrays(*parts), axis=-1)


def broken_bounds(bounds: Iterable[Bound], design: Any) -> list[Bound]:
    """Those that one design, a dict or a row of a table, breaks. A value that it lacks breaks none."""
    return [bound for bound in bounds if bound.excess(design) > 0]
