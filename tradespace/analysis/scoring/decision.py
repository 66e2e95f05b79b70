"""A choice among alternatives: the one form that scorecards, runs and tables are all read into."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from tradespace.errors import InputError, unknown
from tradespace.study.units.columns import Column

from .methods import (
    DEFAULT_METHOD,
    METHODS,
    Floats,
    Indices,
    Mask,
    Method,
    Normalisation,
    WeightedSum,
    WorthSum,
)

MAX_CRITERIA = 50

T = TypeVar("T")


@dataclass(frozen=True)
class Criterion:
    name: str
    maximize: bool
    weight: float = 1.0
    #: The unit of the decision's values.
    unit: str = ""
    #: The ends of a scorecard's rating scale, low first.
    scale: tuple[float, float] | None = None
    #: How people see it, where that is not in `unit`.
    display: Column | None = None
    #: An amount that is worth as much as every other criterion's. A decision has it for all or for none.
    worth: float | None = None
    #: The values that someone stated to count as best and as worst.
    ends: tuple[float, float] | None = None
    #: A table's column that is added up as ratings.
    is_rating: bool = False

    @property
    def in_points(self) -> bool:
        return self.is_rating or bool(self.scale)

    @property
    def column(self) -> Column:
        return self.display or Column(self.name, self.unit, self.unit)

    @property
    def fixed_ends(self) -> tuple[float, float] | None:
        """The values that score 1 and 0. None where the alternatives' own range has to serve."""
        if self.worth:
            return 0.0, -self.worth if self.maximize else self.worth
        if self.scale and not self.ends:
            return (self.scale[1], self.scale[0]) if self.maximize else self.scale
        return self.ends


@dataclass(frozen=True)
class Exclusion:
    name: str
    reason: str


@dataclass(frozen=True, eq=False)
class Decision:
    """`values` is finite: a row for each alternative, if there are any, and a column for each criterion."""

    name: str
    alternatives: Sequence[str]
    criteria: tuple[Criterion, ...]
    values: Floats
    method: str = DEFAULT_METHOD
    excluded: tuple[Exclusion, ...] = ()
    #: What a scorecard says of each alternative, the excluded ones too.
    descriptions: Mapping[str, str] = field(default_factory=dict)
    #: What else describes the source's rows, of all its cases, in display units. A run's index is the design.
    details: pd.DataFrame | None = None
    #: Each alternative's place among those rows.
    places: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    #: A run's searched inputs, row for row, in declared units.
    inputs: Mapping[Column, Sequence[Any]] = field(default_factory=dict)
    #: Where the alternatives are nameless points, which may be near twins: their choices, row for row.
    choices: np.ndarray | None = None
    #: What the reader of the source chose or left out, in sentences.
    notes: tuple[str, ...] = ()
    #: The source marks its own worth or scales as an assumption.
    assumed: bool = False
    #: False for a sweep that has no meaningful winner.
    names_winner: bool = True

    def __post_init__(self) -> None:
        if len(self.criteria) > MAX_CRITERIA:
            raise InputError(f"{len(self.criteria)} criteria are more than the limit of {MAX_CRITERIA}")
        if self.method == "raw_sum":
            rated = tuple(replace(each, is_rating=not each.unit) for each in self.criteria)
            object.__setattr__(self, "criteria", rated)
        if self.method not in METHODS:
            raise unknown("method", self.method, METHODS)
        if not self.weights.any():
            raise InputError("all weights are zero; give at least one criterion a positive weight")

    @cached_property
    def weights(self) -> Floats:
        return np.array([criterion.weight for criterion in self.criteria], dtype=float)

    @property
    def maximize(self) -> Mask:
        return np.array([criterion.maximize for criterion in self.criteria], dtype=bool)

    @cached_property
    def half_spans(self) -> Floats:
        """Half the range of each criterion: the whole range of huge values would overflow."""
        return np.ptp(self.values / 2, axis=0)

    @property
    def is_rated(self) -> bool:
        """Whether it is a scorecard's."""
        return all(criterion.scale for criterion in self.criteria)

    @property
    def by_worth(self) -> bool:
        return bool(self.criteria[0].worth)

    @cached_property
    def normalisation(self) -> Normalisation:
        return normalisation_of(self.criteria, self.values)

    @cached_property
    def scorer(self) -> Method:
        return (WorthSum if self.by_worth else METHODS[self.method])(self.normalisation)

    def scorer_among(self, others: Floats) -> Method:
        """For designs that are no alternatives. Where those are all alike, `others` give the scale."""
        own = self.normalisation
        wider = normalisation_of(self.criteria, np.vstack([self.values, others]))
        best, worst = np.where(own.varies, [own.best, own.worst], [wider.best, wider.worst])
        kind = type(self.scorer) if len(self.criteria) > 1 else WeightedSum
        return kind(Normalisation(own.maximize, best, worst))

    @cached_property
    def counting(self) -> list[int]:
        """The places of the criteria that move the score."""
        moves = self.normalisation.varies | (self.method == "raw_sum")
        return [index for index, each in enumerate(self.criteria) if each.weight and moves[index]]

    @property
    def telling(self) -> Sequence[int]:
        """The places of the criteria whose weights are worth moving. Of two, the second's says it all."""
        return [1] if len(self.criteria) == len(self.counting) == 2 else range(len(self.criteria))

    @property
    def mirrored(self) -> list[Criterion]:
        """The criteria whose high ratings count as low ones, in a sum where the lowest wins."""
        is_mixed_sum = self.method == "raw_sum" and self.scorer.lowest_wins
        return [each for each in self.criteria if each.maximize and is_mixed_sum]

    @property
    def normalised_by(self) -> str:
        if self.method == "raw_sum":
            mirrored = ", ".join(each.name for each in self.mirrored)
            return f"none; mirrored on their scales: {mirrored}" if mirrored else "none"
        if self.by_worth:
            return "each value divided by its criterion's worth"
        stated = [each.name for each in self.criteria if each.fixed_ends]
        if len(stated) == len(self.criteria):
            return "each criterion's scale, from worst (0) to best (1)"
        spanned = "min-max over the ranked alternatives, from worst (0) to best (1)"
        return f"the stated scale for {', '.join(stated)}, and otherwise {spanned}" if stated else spanned


def normalisation_of(criteria: Sequence[Criterion], values: Floats) -> Normalisation:
    """The stated ends, or else the range of `values`."""
    maximize = [each.maximize for each in criteria]
    found = Normalisation.spanning(values if len(values) else np.zeros((1, len(criteria))), maximize)
    for index, criterion in enumerate(criteria):
        if ends := criterion.fixed_ends:
            found.best[index], found.worst[index] = ends
    return found


def directions(
    minimize: Sequence[str], maximize: Sequence[str], resolve: Callable[[str], T]
) -> dict[T, bool]:
    """Whether each named thing is maximised, keyed by what `resolve` makes of its name."""
    found: dict[T, bool] = {}
    for names, upward in ((minimize, False), (maximize, True)):
        for name in names:
            if found.setdefault(resolve(name), upward) != upward:
                raise InputError(f"'{name}' is to be both minimized and maximized; choose one")
    return found
