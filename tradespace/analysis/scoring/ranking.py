"""A decision, ranked, with how firmly its winner stands."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from tradespace.study.goals.dominance import nondominated
from tradespace.study.goals.roundoff import is_constant

from .decision import Decision
from .firmness import Flip, acceptability, flips_of, winners
from .methods import Floats, Indices, Mask, ranks

#: On a dense front, the top few are one design to any engineer. Such near twins have the same choices, and
#: lie within this share of the span of every criterion.
TWIN_DISTANCE = 0.04
#: Another winner is news only where it has other choices, or some criterion differs by the first share of
#: its value or by the second of its span.
_OF_VALUE, _OF_SPAN = 0.2, 0.25
#: A weight is followed past near twins in steps of 1 %, up to a thousandfold.
_FACTORS = 1.01 ** np.arange(1, 695)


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
        if (able := ~self.dominated).any():
            shares[able] = acceptability(self.decision.scorer, self._terms[able], self.is_brief)
        return shares

    @cached_property
    def flips(self) -> list[list[Flip]]:
        """For each criterion, where the winner changes as that weight alone moves: below, then above."""
        decision, criteria = self.decision, range(len(self.decision.criteria))
        if len(self.order) < 2:
            return [[] for _ in criteria]
        rows = np.append(self.order[0], np.flatnonzero(~self.dominated))
        found = flips_of(decision.scorer, self._terms[rows], decision.weights, 0, criteria)
        return [[replace(flip, row=int(rows[flip.row])) for flip in own] for own in found]

    def leaders(self, count: int) -> list[Indices]:
        """The best `count` rows, each followed by its near twins. Named alternatives have none."""
        decision, left, groups = self.decision, self.order, list[Indices]()
        if decision.choices is None:
            return list(left[:count, None])
        while len(left) and len(groups) < count:
            gaps = np.abs(decision.values[left] / 2 - decision.values[left[0]] / 2)
            is_twin = (gaps <= TWIN_DISTANCE * decision.half_spans).all(axis=1)
            is_twin &= (decision.choices[left] == decision.choices[left[0]]).all(axis=1)
            groups.append(left[is_twin])
            left = left[~is_twin]
        return groups

    @cached_property
    def is_twin(self) -> Mask:
        """Whether each alternative is the winner, or nearly the same."""
        return np.bincount(self.leaders(1)[0], minlength=len(self.order)) > 0

    @cached_property
    def is_similar(self) -> Mask:
        """Whether each alternative is a twin of the winner, or only a slight change to it."""
        decision, first = self.decision, self.order[0]
        if decision.choices is None:
            return self.is_twin
        halves = decision.values / 2
        sizes = np.where(
            [each.column.has_true_zero for each in decision.criteria], np.abs(halves[first]), np.inf
        )
        is_slight = np.abs(halves - halves[first]) <= np.minimum(
            _OF_VALUE * sizes, _OF_SPAN * decision.half_spans
        ).clip(min=TWIN_DISTANCE * decision.half_spans)
        return is_slight.all(axis=1) & (decision.choices == decision.choices[first]).all(axis=1)

    @cached_property
    def real_flips(self) -> list[Flip]:
        """The flips of the telling criteria, followed past similar designs to a really different one."""
        flips = (flip for index in self.decision.telling for flip in self.flips[index])
        return list(
            filter(None, (self._beyond(flip) if self.is_similar[flip.row] else flip for flip in flips))
        )

    def _beyond(self, flip: Flip) -> Flip | None:
        """Where, further on than `flip`, the first design wins that is not similar."""
        decision, rows = self.decision, np.flatnonzero(~self.dominated)
        start = flip.weight or decision.weights.sum() / _FACTORS[-1]
        trials = np.tile(decision.weights, (len(_FACTORS), 1))
        trials[:, flip.index] = start * _FACTORS**flip.way
        best = rows[winners(decision.scorer, self._terms[rows], trials / trials.sum(axis=1, keepdims=True))]
        steps = np.flatnonzero(~self.is_similar[best])
        if not len(steps):
            return None
        return replace(flip, weight=float(trials[steps[0], flip.index]), row=int(best[steps[0]]))

    @cached_property
    def _terms(self) -> Floats:
        values = self.decision.values
        alike = is_constant(values)
        return self.decision.scorer.terms(np.where(alike, values[:1], values) if alike.any() else values)


def best_first(rankings: Sequence[Ranking], array_of: Callable[[Ranking], Any]) -> np.ndarray:
    """Something of each alternative in several rankings, case by case and best first."""
    return np.concatenate([array_of(each)[each.order] for each in rankings])
