"""Finding the shape of each equality among a study's inputs by trying it, and a way to meet it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from tradespace.models.definition import Value
from tradespace.study.definition import Study
from tradespace.study.goals.bounds import Bound
from tradespace.study.inputs.variables import Floats

from .curves import Curve, Surface
from .lattice import Lattice, TooManySteps
from .log_polytope import keeping_log_scales
from .mixtures import Mixture, Slice, Values, ends
from .spans import is_log

_PROBES = 12
_CURVE_PROBES, _CURVE_STEPS = 200, 17
#: A log input is solved for only if it can meet the equality this many times as often as a linear one.
_RELUCTANCE = 10


@dataclass
class _Equality:
    #: For each input in which it is linear.
    slopes: dict[str, float]
    #: What the sum of slope × input must be: a number, or one that depends on the other inputs.
    total: float | Callable[[Values, int], Floats]
    tolerance: float


def find_mixtures(study: Study, constants: Mapping[str, Value]) -> list[Mixture]:
    """An equality that is not met here is still checked, before the model is called."""
    groups: list[list[_Equality]] = []
    curved, taken = [], set()
    for bound in study.input_bounds:
        if not bound.equality or bound.side == "max" or bound.when:
            continue
        if found := _linear(probe := _Probe(study, constants, bound)):
            sharing = [group for group in groups if any(found.slopes.keys() & each.slopes for each in group)]
            groups = [group for group in groups if not any(group is other for other in sharing)]
            groups.append([*(each for group in sharing for each in group), found])
            taken |= set(probe.inputs)
        else:
            curved.append(probe)
    # Each comes after those whose members it depends on.
    mixtures = [_mixture(study, group) for group in sorted(groups, key=lambda g: callable(g[0].total))]
    for probe in curved:
        mixtures.append(_curve(probe, taken))
        taken |= set(probe.inputs)
    return [mixture for mixture in mixtures if mixture]


def _mixture(study: Study, group: list[_Equality]) -> Mixture | None:
    if any(callable(each.total) for each in group):
        group = group[:1]
    members = {name: v for name, v in study.searched.items() if any(name in each.slopes for each in group)}
    slopes = np.array([[each.slopes.get(name, 0.0) for name in members] for each in group])
    totals: Any = [each.total for each in group]
    stepped = [bool(variable.levels) for variable in members.values()]
    try:
        if all(stepped):
            with suppress(TooManySteps):
                return Lattice(
                    members, slopes, np.array(totals), np.array([each.tolerance for each in group])
                )
        if len(group) > 1:
            if any(stepped):
                return _mixture(study, group[:1])
            return keeping_log_scales(members, slopes, np.array(totals))
    except ValueError:
        return None
    if not callable(totals[0]):
        reach = np.sort(slopes * ends(members), axis=0).sum(axis=1)
        if not reach[0] - group[0].tolerance <= totals[0] <= reach[1] + group[0].tolerance:
            return None
    return Slice(members, slopes[0], totals[0])


class _Probe:
    """How far designs are from one equality. An input that is not given takes some value of its own."""

    def __init__(self, study: Study, constants: Mapping[str, Value], bound: Bound) -> None:
        self._study, self._constants, self.bound = study, constants, bound
        self.base = self.draw(_PROBES)
        conditions, sources = study.conditions, study.sources(bound.names)
        tangled = {*conditions, *(parent for condition in conditions.values() for parent, _ in condition)}
        self.inputs = [name for name in study.searched if study.operating.base(name) in sources]
        known = self._columns(self.base, _PROBES)
        is_vector = len(bound.pairs(known)) > 1
        #: The inputs that may be set to meet it.
        self.members = {
            name: study.searched[name]
            for name in self.inputs
            if not is_vector
            and name not in tangled
            and self.base[name].dtype.kind in "if"
            and len(set(study.searched[name].extremes)) > 1
        }

    def draw(self, count: int) -> dict[str, Any]:
        rng = np.random.default_rng(0)
        return {name: variable.decode(rng.random(count)) for name, variable in self._study.searched.items()}

    def _columns(self, values: Values, count: int) -> dict[str, Any]:
        filled = {
            name: values[name] if name in values else np.repeat(v[:1], count) for name, v in self.base.items()
        }
        columns = {**self._constants, **self._study.complete(self._constants, filled, count)}
        return columns | self._study.derive(columns, count)

    def residual(self, values: Values, count: int) -> Floats:
        value, limit = self.bound.measure(self._columns(values, count))
        return np.broadcast_to(value - limit, count)


def _curve(probe: _Probe, taken: set[str]) -> Mixture | None:
    """Solve for the input that most often can meet the equality, of those that move it one way only."""
    designs, shares = probe.draw(_CURVE_PROBES), {}
    free = {
        name: variable
        for name, variable in probe.members.items()
        if name not in taken and not variable.levels
    }
    for name, variable in free.items():
        along = variable.decode(np.linspace(0, 1, _CURVE_STEPS))
        misses = np.array(
            [probe.residual(designs | {name: np.full(_CURVE_PROBES, x)}, _CURVE_PROBES) for x in along]
        )
        if (
            np.isfinite(misses).all()
            and (np.abs(np.sign(np.diff(misses, axis=0)).sum(axis=0)) == _CURVE_STEPS - 1).all()
        ):
            shares[name] = np.mean(misses[0] * misses[-1] <= 0)
    if not shares:
        return Surface(free, probe.residual) if free else None
    name = max(shares, key=lambda name: shares[name] / (_RELUCTANCE if is_log(free[name]) else 1))
    return Curve(name, probe.members[name], probe.residual)


def _linear(probe: _Probe) -> _Equality | None:
    base, members, residual, bound = probe.base, probe.members, probe.residual, probe.bound
    if not members:
        return None
    # One block of probes for each end of each input.
    low, high = ends(members)
    tried = {
        name: np.tile(values, 2 * len(members)).astype(float if name in members else values.dtype)
        for name, values in base.items()
    }
    for k, name in enumerate(members):
        tried[name].reshape(len(members), 2, _PROBES)[k] = [[low[k]], [high[k]]]
    at_ends = residual(tried, 2 * len(members) * _PROBES).reshape(len(members), 2, _PROBES)
    here = residual(base, _PROBES)
    if not (np.isfinite(at_ends).all() and np.isfinite(here).all()):
        return None
    slopes, noise = {}, 1e-11 * (np.abs(at_ends).max() + abs(bound.value))
    for k, name in enumerate(members):
        slope = float(f"{np.median(at_ends[k, 1] - at_ends[k, 0]) / (high[k] - low[k]):.13g}")
        lines = at_ends[k, 0] + slope * np.array([base[name] - low[k], np.full(_PROBES, high[k] - low[k])])
        if abs(slope) * (high[k] - low[k]) > noise >= np.abs(lines - [here, at_ends[k, 1]]).max():
            slopes[name] = slope
    slopes = {name: slope for name, slope in slopes.items() if not members[name].levels} or slopes
    if not slopes:
        return None

    def total(others: Values, count: int) -> Floats:
        values = {**others, **{name: np.repeat(base[name][:1], count) for name in slopes}}
        return sum(slope * values[name] for name, slope in slopes.items()) - residual(values, count)

    totals = sum(slope * base[name] for name, slope in slopes.items()) - here
    tolerance = (bound.tolerance or 0.0) + noise
    if np.ptp(totals) <= noise:
        middle = float(np.median(totals))
        return _Equality(slopes, 0.0 if abs(middle) < 1e-3 * noise else float(f"{middle:.14g}"), tolerance)
    return None if members[next(iter(slopes))].levels else _Equality(slopes, total, tolerance)
