"""A decision, ranked, with how firmly its winner stands."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tradespace.study.goals.roundoff import is_constant

from .decision import Decision
from .dominance import nondominated
from .firmness import changes, first_places, winners
from .methods import Floats, Indices, Mask, ranks
from .twins import twin_groups

#: A weight is followed past near twins in steps of 1 %, up to a thousandfold.
_FACTORS = 1.01 ** np.arange(1, 695)


@dataclass(frozen=True)
class Flip:
    """Once the weight of `criterion` is `direction` ("below" or "above") `weight`, `winner` comes first."""

    criterion: str
    direction: str
    weight: float
    winner: str
    #: The winner's place among the alternatives.
    row: int


@dataclass(frozen=True, eq=False)
class Ranking:
    """Arrays follow the order of the decision's alternatives. Each is worked out when it is first used."""

    decision: Decision
    #: One of many cases, which are sampled no further than the stated accuracy needs.
    is_brief: bool = False

    @cached_property
    def scores(self) -> Floats:
        return self.decision.scorer.scores(self.decision.values, self.decision.weights)

    @cached_property
    def ranks(self) -> Indices:
        return ranks(self.scores, self.decision.scorer.lowest_wins)

    @cached_property
    def order(self) -> Indices:
        """Rows, best first. Among equals, the dominated come last."""
        is_tied = len(self.ranks) and np.bincount(self.ranks).max() > 1
        return np.lexsort((self.dominated, self.ranks)) if is_tied else np.argsort(self.ranks)

    @property
    def winner(self) -> str | None:
        return (
            self.decision.alternatives[self.order[0]]
            if len(self.order) and self.decision.names_winner
            else None
        )

    @cached_property
    def contributions(self) -> Floats:
        return self.decision.scorer.contributions(self.decision.values, self.decision.weights)

    @cached_property
    def dominated(self) -> Mask:
        """Whether another alternative is as good on every criterion and better on one."""
        return ~nondominated(self._terms)

    @property
    def constant(self) -> list[str]:
        """The criteria that cannot tell the alternatives apart."""
        if len(self._terms) < 2:
            return []
        same = (self._terms == self._terms[0]).all(axis=0)
        return [each.name for each, is_same in zip(self.decision.criteria, same, strict=True) if is_same]

    @cached_property
    def acceptability(self) -> Floats:
        """Each alternative's share of first places over all weightings. Identical ones split theirs."""
        shares = np.zeros(len(self._terms))
        if len(shares):
            distinct, _, groups = self._contenders
            wins = (
                first_places(self.decision.scorer, distinct, self.is_brief)
                if len(distinct) > 1
                else np.ones(1)
            )
            shares[~self.dominated] = (wins / wins.sum() / np.bincount(groups))[groups]
        return shares

    @cached_property
    def flips(self) -> dict[str, list[Flip]]:
        """For each criterion, where the winner changes as that weight alone moves, nearest first."""
        decision = self.decision
        found: dict[str, list[Flip]] = {criterion.name: [] for criterion in decision.criteria}
        if len(self.order) < 2:
            return found
        rows = np.append(self.order[0], self._contenders[1])
        for index, name in enumerate(found):
            sides = changes(decision.scorer, self._terms[rows], decision.weights, 0, index)
            flips = [
                Flip(name, direction, change.weight, decision.alternatives[row], row)
                for direction, change in zip(("below", "above"), sides, strict=True)
                if change
                for row in [int(rows[change.row])]
            ]
            found[name] = sorted(flips, key=self.distance)
        return found

    def leaders(self, count: int) -> list[Indices]:
        """The best `count` rows, each followed by its near twins. Named alternatives have none."""
        order, choices = self.order, self.decision.choices
        if choices is None:
            return list(order[:count, None])
        return [order[group] for group in twin_groups(self.decision.values[order], choices[order], count)]

    @cached_property
    def twins(self) -> Indices:
        """The winner and its near twins."""
        return self.leaders(1)[0]

    @cached_property
    def real_flips(self) -> dict[str, list[Flip]]:
        """Like `flips`, but followed on past the winner's near twins to a really different alternative."""
        return {
            name: list(
                filter(None, (self._beyond(flip) if flip.row in self.twins else flip for flip in flips))
            )
            for name, flips in self.flips.items()
        }

    def _beyond(self, flip: Flip) -> Flip | None:
        """Where, further on than `flip`, the first design wins that is no twin."""
        decision, (distinct, rows, _) = self.decision, self._contenders
        index = [each.name for each in decision.criteria].index(flip.criterion)
        start = flip.weight or decision.weights.sum() / _FACTORS[-1]
        trials = np.tile(decision.weights, (len(_FACTORS), 1))
        trials[:, index] = start * _FACTORS ** (1 if flip.direction == "above" else -1)
        best = rows[winners(decision.scorer, distinct, trials / trials.sum(axis=1, keepdims=True))]
        steps = np.flatnonzero(~np.isin(best, self.twins))
        if not len(steps):
            return None
        row = int(best[steps[0]])
        return replace(
            flip, weight=float(trials[steps[0], index]), winner=decision.alternatives[row], row=row
        )

    @property
    def nearest_flip(self) -> Flip | None:
        return min((flips[0] for flips in self.flips.values() if flips), key=self.distance, default=None)

    @cached_property
    def _terms(self) -> Floats:
        values = self.decision.values
        alike = is_constant(values)
        return self.decision.scorer.terms(np.where(alike, values[:1], values) if alike.any() else values)

    @cached_property
    def _contenders(self) -> tuple[Floats, Indices, Indices]:
        """The distinct non-dominated terms, a row that has each, and which of them each such row has."""
        rows = np.flatnonzero(~self.dominated)
        distinct, first, groups = np.unique(self._terms[rows], axis=0, return_index=True, return_inverse=True)
        return distinct, rows[first], groups.ravel()

    def weight_of(self, flip: Flip) -> float:
        return next(each.weight for each in self.decision.criteria if each.name == flip.criterion)

    def distance(self, flip: Flip) -> tuple[float, bool]:
        """How far the weight must move, as a factor. Of two equal moves, the rise reads more easily."""
        low, high = sorted((self.weight_of(flip), flip.weight))
        return round(high / low, 5) if low > 0 else math.inf, flip.direction == "below"
