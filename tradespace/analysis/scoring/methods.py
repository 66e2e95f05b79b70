"""The scoring methods, on plain arrays.

Values are shaped (..., alternatives, criteria) and weights (..., criteria). Leading axes broadcast, so one
call scores many matrices under many weightings.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tradespace.study.goals.roundoff import is_constant

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

DEFAULT_METHOD = "weighted_sum"
#: Scores this close, relative to their size, differ by rounding alone.
TIE = 1e-12
#: The part of the weighted sum mixed into Tchebycheff, so that a dominated alternative cannot tie for first.
AUGMENTATION = 1e-6
#: A shortfall stops here, so that its square is still a number.
FARTHEST = 1e150


@dataclass(frozen=True, eq=False)
class Normalisation:
    """Each criterion's direction, and the two values that count as its best and its worst."""

    maximize: Mask
    best: Floats
    worst: Floats

    @classmethod
    def spanning(cls, values: ArrayLike, maximize: ArrayLike) -> "Normalisation":
        """Min-max over the rows of `values`. A column that varies by round-off alone has no span."""
        rows, upward = np.asarray(values, dtype=float), np.asarray(maximize, dtype=bool)
        low, high = rows.min(axis=0), rows.max(axis=0)
        high = np.where(is_constant([low, high]), low, high)
        return cls(upward, np.where(upward, high, low), np.where(upward, low, high))

    @property
    def varies(self) -> Mask:
        return self.worst / 2 != self.best / 2

    def shortfall(self, values: Floats) -> Floats:
        """0 at the best value and 1 at the worst; 0 throughout where the two are the same."""
        # Halved so that the span of huge values cannot overflow.
        span = np.where(self.varies, self.worst / 2 - self.best / 2, np.inf)
        with np.errstate(over="ignore"):
            return np.clip((values / 2 - self.best / 2) / span, -FARTHEST, FARTHEST)


class Method(ABC):
    """Turns values into terms, and weighted terms into a loss: the lowest loss has the best score."""

    summary: str
    #: What the rows of `contributions` are.
    parts: str
    #: The loss is linear in each weight.
    additive = False

    def __init__(self, normalisation: Normalisation) -> None:
        self.normalisation = normalisation

    @property
    def lowest_wins(self) -> bool:
        return False

    def terms(self, values: Floats) -> Floats:
        """One number for each value; less is better."""
        return self.normalisation.shortfall(values)

    @abstractmethod
    def loss(self, terms: Floats, weights: Floats) -> Floats: ...

    @abstractmethod
    def scores(self, values: Floats, weights: Floats) -> Floats: ...

    @abstractmethod
    def contributions(self, values: Floats, weights: Floats) -> Floats:
        """Each criterion's part in each score, for one matrix and one weighting."""

    @abstractmethod
    def may_beat(self, terms: Floats, rival: Floats, weights: Floats) -> Mask:
        """False only for rows of `terms` that lose to the terms `rival` under every row of `weights`."""


class WeightedSum(Method):
    summary = "weighted sum of normalised values, highest wins"
    parts = "weighted values, which add up to the score"
    additive = True

    def loss(self, terms: Floats, weights: Floats) -> Floats:
        return _weighted(terms, weights)

    def scores(self, values: Floats, weights: Floats) -> Floats:
        return _weighted(*self._factors(values, weights))

    def contributions(self, values: Floats, weights: Floats) -> Floats:
        return np.multiply(*self._factors(values, weights))

    def may_beat(self, terms: Floats, rival: Floats, weights: Floats) -> Mask:
        return _may_be_negative(terms - rival, weights)

    def _factors(self, values: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The points of each value, and what they are multiplied by."""
        return 1 - self.terms(values), _shares(weights)


class WorthSum(WeightedSum):
    """Values counted from zero in amounts of equal worth, so that no score depends on another row."""

    summary = "sum of the values in amounts of equal worth, with costs negative, highest wins"
    parts = "values in amounts of equal worth, which add up to the score"

    def _factors(self, values: Floats, weights: Floats) -> tuple[Floats, Floats]:
        return -self.terms(values), weights


class RawSum(WeightedSum):
    """Ratings times multipliers. Where directions are mixed, a maximised rating is mirrored on its scale."""

    @property
    def parts(self) -> str:  # type: ignore[override]
        mirrors = self.lowest_wins and self.normalisation.maximize.any()
        ratings = "ratings (mirrored where higher is better)" if mirrors else "ratings"
        return f"{ratings} times weights, which add up to the score"

    @property
    def lowest_wins(self) -> bool:
        return not self.normalisation.maximize.all()

    @property
    def summary(self) -> str:  # type: ignore[override]
        return f"sum of raw ratings times weights, {'lowest' if self.lowest_wins else 'highest'} wins"

    def terms(self, values: Floats) -> Floats:
        if not self.lowest_wins:
            return -values
        scale = self.normalisation
        return np.where(scale.maximize, scale.best + scale.worst - values, values)

    def _factors(self, values: Floats, weights: Floats) -> tuple[Floats, Floats]:
        return self.terms(values) if self.lowest_wins else values, weights


class Topsis(Method):
    """Closeness d⁻ / (d⁺ + d⁻), from the weighted distances to the ideal (d⁺) and to the worst (d⁻)."""

    summary = "TOPSIS closeness to the ideal, highest wins"
    parts = "the score, split by each criterion's share of the squared distance from the worst"

    def loss(self, terms: Floats, weights: Floats) -> Floats:
        """(d⁺ / d⁻)², which orders as the closeness does."""
        to_ideal, to_worst = (_weighted(squares, weights**2) for squares in self._squares(terms))
        to_worst += 1e-200
        with np.errstate(over="ignore"):
            to_ideal /= to_worst
        return to_ideal

    def scores(self, values: Floats, weights: Floats) -> Floats:
        return 1 / (1 + np.sqrt(self.loss(self.terms(values), _shares(weights))))

    def contributions(self, values: Floats, weights: Floats) -> Floats:
        squares = self._squares(self.terms(values))[1] * _shares(weights) ** 2
        # Where nothing varies there is no distance to split, and the weights split the score.
        squares = np.where(squares.any(axis=1, keepdims=True), squares, weights)
        return _shares(squares) * self.scores(values, weights)[:, None]

    def may_beat(self, terms: Floats, rival: Floats, weights: Floats) -> Mask:
        # With the rival's loss t, a row wins where w²·(Δ to ideal − t·Δ to worst) < 0: linear in w² and in t.
        losses = self.loss(rival[None], weights)
        (to_ideal, to_worst), (rival_ideal, rival_worst) = self._squares(terms), self._squares(rival)
        to_ideal -= rival_ideal
        to_worst -= rival_worst
        at_least, at_most = (
            _may_be_negative(to_ideal - loss * to_worst, weights**2) for loss in (losses.min(), losses.max())
        )
        return at_least | at_most

    def _squares(self, terms: Floats) -> tuple[Floats, Floats]:
        # Clipped so that a value beyond a fixed normalisation's ideal is not punished for it.
        return np.maximum(terms, 0) ** 2, np.maximum(self.normalisation.varies - terms, 0) ** 2


class Tchebycheff(Method):
    summary = "Tchebycheff, 1 minus the largest weighted shortfall, highest wins"
    parts = "weighted shortfalls from the best value, of which the largest sets the score"

    def loss(self, terms: Floats, weights: Floats) -> Floats:
        columns = np.ascontiguousarray(np.moveaxis(terms, -1, 0))
        scaled = (1 - AUGMENTATION) * weights
        largest = columns[0] * scaled[..., :1]
        for index in range(1, len(columns)):
            np.maximum(largest, columns[index] * scaled[..., index, None], out=largest)
        largest += _weighted(terms, AUGMENTATION * weights)
        return largest

    def scores(self, values: Floats, weights: Floats) -> Floats:
        return 1 - self.loss(self.terms(values), _shares(weights))

    def contributions(self, values: Floats, weights: Floats) -> Floats:
        return self.terms(values) * _shares(weights)

    def may_beat(self, terms: Floats, rival: Floats, weights: Floats) -> Mask:
        allowed = (self.loss(rival[None], weights) + TIE) / ((1 - AUGMENTATION) * weights + 1e-200)
        return (terms <= allowed.max(axis=0)).all(axis=1)


METHODS: dict[str, type[Method]] = {
    "weighted_sum": WeightedSum,
    "topsis": Topsis,
    "tchebycheff": Tchebycheff,
    "raw_sum": RawSum,
}


def ranks(scores: Floats, lowest_wins: bool = False) -> Indices:
    """1 for the best. Ties share a rank, and the next is skipped: 1, 1, 3."""
    losses = scores if lowest_wins else -scores
    order = np.argsort(losses)
    # One huge score must not make a tie of all the others.
    sizes = np.maximum(np.abs(losses[order]), min(np.abs(scores).max(initial=0), 1))
    is_new = np.diff(losses[order], prepend=-np.inf) > TIE * sizes
    result = np.empty(len(scores), dtype=np.intp)
    result[order] = np.maximum.accumulate(np.where(is_new, np.arange(1, len(scores) + 1), 0))
    return result


def _shares(weights: Floats) -> Floats:
    return weights / weights.sum(axis=-1, keepdims=True)


def _weighted(terms: Floats, weights: Floats) -> Floats:
    return weights @ terms.T if terms.ndim == 2 else (terms @ weights[..., None])[..., 0]


def _may_be_negative(rows: Floats, weights: Floats) -> Mask:
    """Whether row·w can reach 0 anywhere in the box that holds `weights`."""
    low, high = weights.min(axis=0), weights.max(axis=0)
    return rows @ (high + low) <= np.abs(rows) @ (high - low + TIE * high)
