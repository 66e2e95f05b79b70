"""Designs on their way from a search to the model and back."""

from dataclasses import dataclass, field

import numpy as np

from tradespace.evaluation.backends.jobs import Columns, take
from tradespace.evaluation.batch import Batch
from tradespace.study.inputs.variables import Floats

from .known import Known


@dataclass
class Proposal:
    #: None for baselines, which no search asked for.
    points: Floats | None
    #: With tied inputs and catalogue columns.
    inputs: Columns
    count: int
    #: The positions of the designs that the model has to evaluate.
    todo: np.ndarray
    #: Each design's index in its case; None where that follows the order in which they finish.
    indices: np.ndarray | None
    #: What has been answered and not yet told. Their rows are positions in this proposal.
    answers: list[Batch] = field(default_factory=list)
    #: Each design's violation of the constraints on inputs alone.
    screened: Floats | None = None
    #: Which designs lie outside the study's ranges.
    outside: np.ndarray | None = None

    def inputs_at(self, positions: np.ndarray) -> Columns:
        return self.inputs if len(positions) == self.count else take(self.inputs, positions)

    def look_up(self, known: Known) -> tuple[Batch, np.ndarray]:
        """Take the designs that `known` has off those to do. Returns their answers, and their rows there."""
        rows = known.find(self.inputs_at(self.todo), len(self.todo))
        found, self.todo = self.todo[rows >= 0], self.todo[rows < 0]
        return known.answers_at(rows[rows >= 0], found), rows[rows >= 0]

    def replay(self, stored: Known, is_last: bool) -> Batch | None:
        """Take the stored rows that stand at these designs' indices. None if they are other designs."""
        assert self.indices is not None
        indices = self.indices[self.todo]
        rows = np.searchsorted(stored.indices, indices).clip(max=len(stored) - 1)
        there = stored.indices[rows] == indices
        found, rows = self.todo[there], rows[there]
        # An interruption leaves gaps in the last batch alone.
        if not there.all() and stored.indices[-1] > indices[-1] and not is_last:
            return None
        if not all(_same(values[rows], self.inputs[name][found]) for name, values in stored.inputs.items()):
            return None
        self.todo = self.todo[~there]
        return stored.answers_at(rows, found)


def _same(stored: np.ndarray, proposed: np.ndarray) -> bool:
    # Another processor may round the last digit of a log-scaled input differently.
    if proposed.dtype.kind == "f":
        return np.allclose(stored, proposed, rtol=1e-12, atol=0)
    return bool(np.all(stored == proposed))
