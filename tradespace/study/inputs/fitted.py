"""What a fit has left unknown of its inputs: one normal distribution, cut off at their bounds."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .variables import Distribution, Floats, Range

#: A draw outside the bounds gives way to one of so many inside, which are looked for among so many.
_SPARES, _MOST_TRIED = 2**12, 2**20
_TAIL, _LARGEST_EXPONENT = 1e-12, 300


@dataclass(frozen=True, eq=False)
class Joint:
    bounds: Mapping[str, Range]
    #: All in the order of `bounds`.
    values: Floats
    errors: Floats
    correlations: Floats

    @cached_property
    def _is_log(self) -> np.ndarray:
        return np.array([each.log for each in self.bounds.values()])

    @cached_property
    def _deviations(self) -> Floats:
        """An input on a logarithmic scale is normal in its logarithm."""
        return self.errors / np.where(self._is_log, self.values, 1)

    @cached_property
    def _root(self) -> Floats:
        """The symmetric root, which also serves values that are wholly correlated."""
        sizes, axes = np.linalg.eigh(self.correlations)
        return (axes * sizes.clip(0) ** 0.5) @ axes.T * self._deviations

    @cached_property
    def _ends(self) -> Floats:
        return np.array([each.extremes for each in self.bounds.values()], float).T

    def _moved(self, by: Floats) -> Floats:
        return np.where(self._is_log, self.values * np.exp(by.clip(max=_LARGEST_EXPONENT)), self.values + by)

    def _inside(self, drawn: Floats) -> np.ndarray:
        return ((self._ends[0] <= drawn) & (drawn <= self._ends[1])).all(axis=1)

    @cached_property
    def _spares(self) -> Floats:
        random, found = np.random.default_rng(0), np.empty((0, len(self.values)))
        for _ in range(_MOST_TRIED // _SPARES):
            drawn = self._moved(random.standard_normal((_SPARES, len(self.values))) @ self._root)
            if len(found := np.vstack([found, drawn[self._inside(drawn)]])) >= _SPARES:
                break
        # Only with many values at their bounds, which the fit has warned of, is next to nothing inside.
        return found if len(found) >= _SPARES // 16 else drawn.clip(*self._ends)

    def decode(self, unit: Floats) -> dict[str, Floats]:
        """From points of the unit cube, with an axis for each input. Equal points give equal values."""
        from scipy.special import ndtri

        drawn = self._moved(ndtri(unit.clip(_TAIL, 1 - _TAIL)) @ self._root)
        # Moving them onto the bounds would heap them up there, and break the correlation.
        if (outside := ~self._inside(drawn)).any():
            places = (unit[outside].sum(axis=1) * 2**28).astype(np.int64)
            drawn[outside] = self._spares[places % len(self._spares)]
        return dict(zip(self.bounds, drawn.T, strict=True))

    def quantiles(self, shares: Floats) -> Floats:
        """Of each input as if it were alone: a row for each share."""
        from scipy.special import ndtr, ndtri

        with np.errstate(all="ignore"):
            room = np.where(self._is_log, np.log(self._ends / self.values), self._ends - self.values)
            low, high = ndtr(np.nan_to_num(room / self._deviations))
        return self._moved(
            ndtri((low + shares[:, None] * (high - low)).clip(_TAIL, 1 - _TAIL)) * self._deviations
        )


@dataclass(frozen=True)
class Fitted:
    """One of the inputs of `joint`."""

    joint: Joint
    position: int

    def decode(self, unit: Floats) -> Floats:
        """The inverse of its own cumulative distribution, for moving it alone."""
        return self.joint.quantiles(unit)[:, self.position]


Uncertain = Mapping[str, Distribution | Fitted]


def drawn_together(uncertain: Uncertain) -> list[str]:
    return [name for name, spread in uncertain.items() if isinstance(spread, Fitted)]


def scenarios_at(uncertain: Uncertain, unit: Floats) -> dict[str, Floats]:
    """`unit` has an axis for each uncertain input."""
    axes, found = dict(zip(uncertain, unit.T, strict=True)), dict[str, Floats]()
    for name, spread in uncertain.items():
        if isinstance(spread, Distribution):
            found[name] = spread.decode(axes[name])
        elif name not in found:
            found |= spread.joint.decode(np.array([axes[other] for other in spread.joint.bounds]).T)
    return found


def draw_scenarios(uncertain: Uncertain, count: int, seed: int) -> dict[str, Floats]:
    """A seeded Latin hypercube of the uncertain inputs. Every design meets the same one."""
    from scipy.stats import qmc

    return scenarios_at(uncertain, qmc.LatinHypercube(len(uncertain), rng=seed).random(count))
