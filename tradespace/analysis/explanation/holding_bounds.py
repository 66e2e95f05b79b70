"""Every bound that holds a design back: constraints, the model's limits and the ends of ranges."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from tradespace.study.definition import Study
from tradespace.study.goals.bounds import Bound
from tradespace.study.goals.roundoff import without_residue
from tradespace.study.inputs.variables import Floats, Range

#: Designs keep within this share of an input equality's tolerance, and the rest is left for its price.
_HELD_WITHIN = 0.01


class Edge(NamedTuple):
    """One side of a bound on one column. Each entry of a vector, and each operating case, has an edge."""

    bound: Bound
    kind: Literal["constraint", "limit", "range"]
    #: The bound as the study has it, of which this may be one entry.
    whole: Bound
    #: Whether a design beyond it is kept from the model.
    guards: bool = False

    @property
    def name(self) -> str:
        return self.bound.name

    @property
    def sign(self) -> int:
        return self.bound.sign

    @property
    def value(self) -> float:
        """Where it stands, for a bound that is a number."""
        return self.bound.edge if self.bound.equality or self.bound.side == "above" else self.bound.value

    def past(self, columns: Mapping[str, Any]) -> Floats:
        """How far each design is beyond it. Round-off does not take one beyond."""
        bound = self.bound
        value, limit = bound.measure(columns)
        with np.errstate(invalid="ignore"):
            excess = bound.shortfall(value, limit if bound.other else None)
            if not (bound.equality or bound.side == "above"):
                gap = bound.sign * (value - limit)
                gap = gap if bound.value or bound.other else without_residue(gap)
                excess = np.where(excess <= 0, np.minimum(gap, 0), gap)
        return np.where(bound.applies(columns), excess, -(abs(bound.value) or 1.0)) if bound.when else excess

    def coincides(self, other: "Edge") -> bool:
        """Whether the two can only be relaxed together."""
        same_side = (self.name, self.sign, self.bound.other) == (other.name, other.sign, other.bound.other)
        same_place = same_side and bool(np.isclose(self.value, other.value, rtol=1e-9, atol=1e-290))
        return same_place or self.whole is other.whole


def find_edges(study: Study, design: Mapping[str, Any]) -> list[Edge]:
    """The model's limits come first, so that one is named before a range end that coincides with it."""
    given, edges = study.fixed.keys() | study.each.keys(), []
    for whole in study.bounds:
        guards = whole in study.input_bounds
        for name, other in dict.fromkeys(whole.pairs(design)):
            bound = replace(whole, name=name, other=other, cases=(), in_some_cases=False)
            if guards and bound.equality:
                bound = _narrowed(bound, design)
            if bound.name in study.searched and not other:
                edges.append(Edge(bound, whole.kind, bound, guards))
            elif other or bound.name not in given:
                edges.append(Edge(bound, whole.kind, whole, guards))
    for name, variable in study.searched.items():
        if isinstance(variable, Range):
            low, high = map(float, variable.decode(np.array([0.0, 1.0])))
            when = study.conditions.get(name, ())
            ends = Bound(name, "min", low, when=when), Bound(name, "max", high, when=when)
            edges += [Edge(bound, "range", bound) for bound in ends]
    return edges


def tolerance_at(bound: Bound, design: Mapping[str, Any]) -> float:
    return float((bound.tolerance or 0.0) + bound.relative_tolerance * abs(bound.measure(design)[1]))


def _narrowed(bound: Bound, design: Mapping[str, Any]) -> Bound:
    value, limit = bound.measure(design)
    tolerance = max(_HELD_WITHIN * tolerance_at(bound, design), float(np.nan_to_num(abs(value - limit))))
    return replace(bound, tolerance=tolerance, relative_tolerance=0.0)


def as_written(edge: Edge, study: Study, design: Mapping[str, Any]) -> Bound:
    """The bound as its author gave it: a robust margin stands for the nearer side of its constraint."""
    for chance in study.chances:
        if chance.margin_column == edge.name:
            return min(chance.bounds, key=lambda bound: abs(np.subtract(*bound.measure(design))))
    return edge.whole
