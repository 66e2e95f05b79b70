"""A finished fit as people read it: each value with its error, and each output's residuals."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.special import stdtrit

from tradespace.analysis.wording import with_error
from tradespace.runs.fitting.campaign import Campaign
from tradespace.runs.fitting.folder import Calibration
from tradespace.runs.fitting.measurements import Measured
from tradespace.study.inputs.variables import Floats, Range
from tradespace.study.units.columns import Column, column_of

STRONG = 0.8


@dataclass(frozen=True)
class Parameter:
    column: Column
    bounds: Range
    start: float
    value: float
    #: Infinite where the tests do not fix the value.
    error: float
    freedom: float
    #: "lower", "upper" or "".
    at_bound: str

    @property
    def name(self) -> str:
        return self.column.name

    @property
    def reach(self) -> float:
        """Half of its 95 % interval, which is wider than 1.96 errors where the scatter is estimated."""
        return float(stdtrit(min(self.freedom, 1e9), 0.975) * self.error)

    @property
    def interval(self) -> tuple[float, float]:
        """Cut off at the bounds. On a logarithmic scale, it reaches as many times up as down."""
        reach = np.array([-self.reach, self.reach])
        with np.errstate(over="ignore"):
            ends = self.value * np.exp(reach / self.value) if self.bounds.log else self.value + reach
        low, high = ends.clip(self.bounds.low, self.bounds.high).tolist()
        return low, high

    @property
    def is_open(self) -> bool:
        """Whether its interval takes in all of its bounds."""
        return self.interval == (self.bounds.low, self.bounds.high)

    def __str__(self) -> str:
        return with_error(self.column, self.value, self.error)


@dataclass(frozen=True, eq=False)
class Residuals:
    """Of one output. A residual is the measurement less the prediction."""

    measured: Measured
    #: The predictions at the study's starting values, and at the fitted ones.
    before: Floats
    predicted: Floats
    #: The error that each measurement counts by, stated or estimated. NaN where there are too few to tell.
    scatter: Floats
    #: Its rows of the changes that the fitted values can make.
    basis: Floats
    #: A residual below this is the model's own noise.
    floor: float

    @property
    def column(self) -> Column:
        return self.measured.column

    @property
    def values(self) -> Floats:
        return self.measured.values - self.predicted

    @property
    def in_errors(self) -> Floats:
        return self.values / self.scatter

    @property
    def is_stated(self) -> bool:
        return not np.isnan(self.measured.errors).any()

    @property
    def freedom(self) -> float:
        return float(len(self.values) - (self.basis**2).sum())

    @property
    def rms(self) -> float:
        return _rms(self.values)

    @property
    def rms_before(self) -> float:
        """NaN if the model fails at the starting values."""
        return _rms(self.measured.values - self.before)

    @property
    def typical_error(self) -> float:
        return _rms(self.scatter)


def _rms(values: Floats) -> float:
    return float(np.hypot.reduce(values, initial=0) / len(values) ** 0.5)


@dataclass(frozen=True, eq=False)
class FitRecord:
    calibration: Calibration

    @property
    def campaign(self) -> Campaign:
        return self.calibration.campaign

    @cached_property
    def _order(self) -> list[int]:
        """From the solver's order of the values to the study's."""
        return list(map(self.calibration.names.index, self.campaign.rig.unknowns))

    @cached_property
    def parameters(self) -> list[Parameter]:
        rig, found = self.campaign.rig, self.calibration.solution
        return [
            Parameter(
                column_of(rig.columns, name),
                bounds,
                float(rig.fixed[name]),
                float(found.values[place]),
                float(found.errors[place]),
                float(found.freedom[place]),
                {-1: "lower", 1: "upper"}.get(int(found.held[place]), ""),
            )
            for (name, bounds), place in zip(rig.unknowns.items(), self._order, strict=True)
        ]

    @cached_property
    def spreads(self) -> Floats:
        """What designs are tried with: the standard errors, but none wider than the bounds."""
        return self.calibration.solution.covariance.diagonal()[self._order] ** 0.5

    @cached_property
    def correlations(self) -> Floats:
        covariance = self.calibration.solution.covariance[np.ix_(self._order, self._order)]
        sizes = np.where(self.spreads > 0, self.spreads, 1)
        return np.where(np.eye(len(sizes)), 1, (covariance / sizes / sizes[:, None]).clip(-1, 1))

    @property
    def linked(self) -> np.ndarray:
        return self.calibration.solution.linked[np.ix_(self._order, self._order)]

    @property
    def rival(self) -> list[float]:
        rival = self.calibration.solution.rival
        return rival[self._order].tolist() if len(rival) else []

    @property
    def strong_correlations(self) -> list[tuple[str, str, float]]:
        """The strongest first."""
        pairs = combinations(enumerate(self.parameters), 2)
        found = ((x.name, y.name, float(self.correlations[i, j])) for (i, x), (j, y) in pairs)
        return sorted((each for each in found if abs(each[2]) >= STRONG), key=lambda each: -abs(each[2]))

    @cached_property
    def residuals(self) -> list[Residuals]:
        found, campaign = self.calibration.solution, self.campaign
        return [
            Residuals(
                measured,
                found.before[span],
                found.predicted[span],
                found.scatter[span],
                found.basis[span],
                max(10 * found.noise, 1e-9) * _rms(measured.values),
            )
            for measured, span in zip(campaign.measured, campaign.spans, strict=True)
        ]

    def worst(self, count: int) -> list[tuple[Residuals, int]]:
        """The measurements that lie most errors from the model, each by its output and its position there."""
        entries = [
            (size, own, position)
            for own in self.residuals
            for position, size in enumerate(np.abs(own.values / np.nan_to_num(own.scatter, nan=np.inf)))
        ]
        return [(own, position) for _, own, position in sorted(entries, key=lambda each: -each[0])[:count]]

    def varied(self, residuals: Residuals) -> dict[Column, np.ndarray]:
        """The conditions that differ between an output's measurements, with the value at each."""
        campaign, measured = self.campaign, residuals.measured
        found = {measured.along: measured.positions} if measured.along else {}
        for name, values in campaign.conditions.items():
            found[column_of(campaign.rig.columns, name)] = values[measured.rows]
        # A plain name sets every operating case and every entry alike.
        distinct: dict[tuple[str, bytes], tuple[Column, np.ndarray]] = {}
        for column, values in found.items():
            key = (base := campaign.rig.operating.base(column.name), values.tobytes())
            distinct[key] = (column_of(campaign.rig.columns, base) if key in distinct else column, values)
        return {column: values for column, values in distinct.values() if len(np.unique(values)) > 1}
