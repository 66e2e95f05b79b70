"""The study's own rules for ending a search before its budget does: `target` and `patience`."""

import numpy as np

from tradespace.study.definition import Study
from tradespace.study.goals.roundoff import ROUND_OFF
from tradespace.study.inputs.variables import Floats

from .gains import Gains

#: Gains are looked for this many times within the patience.
_LOOKS = 10
#: A sweep that may stop goes in batches of this many designs, or of this share of those before them.
_SMALLEST_BATCH, _BATCH_SHARE = 8, 0.05


def meets_target(study: Study, losses: Floats) -> np.ndarray:
    """For each row of objectives, signed so that less is better."""
    signs = zip(study.objectives, study.judge.signs, strict=True)
    most = np.array([study.search.target.get(name, sign * np.inf) * sign for name, sign in signs])
    return np.asarray((losses <= most + ROUND_OFF * np.abs(most)).all(axis=1))


class Stops:
    def __init__(self, study: Study, gains: Gains) -> None:
        self._study, self._gains, self._patience = study, gains, study.search.patience
        self.apply = bool(study.search.target or self._patience)
        #: The objectives of the first design that met the target.
        self.on_target: Floats | None = None
        self.out_of_patience = False
        self._gained_at = self._looked_at = 0
        self._record = gains.best(-1)

    @property
    def reached(self) -> bool:
        return self.on_target is not None or self.out_of_patience

    def batch(self, spent: int) -> int | None:
        """The most designs that a sweep should propose at once. It cannot follow the number of workers."""
        if not self.apply:
            return None
        return self._study.search.population or max(_SMALLEST_BATCH, int(_BATCH_SHARE * spent))

    def note_feasible(self, losses: Floats) -> None:
        if (
            self._study.search.target
            and self.on_target is None
            and (met := meets_target(self._study, losses)).any()
        ):
            self.on_target = losses[met.argmax()]

    def note_progress(self, count: int) -> None:
        """Once the results of so many designs have been added to the gains."""
        if not self._patience:
            return
        idle = (count - self._gained_at) * self._study.evaluations_per_design >= self._patience
        if idle or (count - self._looked_at) * self._study.evaluations_per_design >= self._patience / _LOOKS:
            self._looked_at, best = count, self._gains.best()
            # While every design fails there is nothing to gain on, and the search must go on looking.
            if best.violation == np.inf or self._gains.between(self._record, best) > self._gains.negligible:
                self._record, self._gained_at, idle = best, count, False
        self.out_of_patience = idle
