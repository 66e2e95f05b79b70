"""How much better a search's results are now than they were some designs ago."""

from typing import NamedTuple

import numpy as np

from tradespace.study.goals.dominance import hypervolume, nondominated
from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats

#: A gain is no gain up to this share: of one objective's best value, and of a front's hypervolume.
NO_GAIN, NO_GAIN_OF_A_FRONT = 1e-4, 1e-3
#: A best value near zero is measured against this share of the way that it has come.
_NEAR_ZERO = 1e-6
_REFERENCE = 1.1


class Best(NamedTuple):
    """What a search had to show at some point."""

    #: The feasible objectives that nothing beats, to be minimised.
    front: Floats
    violation: float = np.inf


class Gains:
    def __init__(self, objectives: int) -> None:
        self._nothing = Best(np.empty((0, objectives)))
        self.negligible = NO_GAIN if objectives == 1 else NO_GAIN_OF_A_FRONT
        #: Each batch, with the number of designs that had been paid for at its end.
        self._batches: list[tuple[int, Best]] = []
        #: How many of them went into the last answer of `best`, and that answer.
        self._merged = 0, self._nothing
        self._first: Floats | None = None

    def add(self, count: int, outcome: Outcome) -> None:
        feasible = outcome.objectives[outcome.violation == 0]
        if self._first is None and len(feasible):
            self._first = feasible[0]
        self._batches.append((count, Best(feasible, outcome.violation.min(initial=np.inf))))

    def best(self, count: float = np.inf) -> Best:
        """After so many designs. It is quickest when asked in rising order."""
        start, earlier = self._merged
        if start and self._batches[start - 1][0] > count:
            start, earlier = 0, self._nothing
        parts = [earlier, *(batch for paid, batch in self._batches[start:] if paid <= count)]
        values = np.concatenate([part.front for part in parts])
        best = Best(values[nondominated(values, keep_equal=False)], min(part.violation for part in parts))
        self._merged = start + len(parts) - 1, best
        return best

    def between(self, before: Best, after: Best) -> float:
        """As a share. Until a design is feasible, it is the fall of the least violation."""
        if not len(after.front):
            return 1 - after.violation / before.violation if after.violation < before.violation else 0.0
        if not len(before.front):
            return 1.0
        low, span = after.front.min(axis=0), np.ptp(after.front, axis=0)
        sizes = self.sizes(low)
        if (span <= NO_GAIN * sizes).all():
            return float(((before.front - low) / sizes).max(axis=1).min())
        span = np.maximum(span, NO_GAIN * sizes)
        volumes = [
            hypervolume((best.front - low) / span, np.full(len(low), _REFERENCE), len(after.front))
            for best in (before, after)
        ]
        return max(1 - volumes[0] / volumes[1], 0.0)

    def sizes(self, values: Floats) -> Floats:
        """What a change in these best values is a share of."""
        assert self._first is not None
        return np.maximum(np.maximum(np.abs(values), _NEAR_ZERO * np.abs(self._first - values)), 1e-300)
