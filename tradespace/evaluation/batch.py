"""The model's answers for a set of designs."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .backends.jobs import Columns


@dataclass
class Batch:
    """`rows` are positions among the designs that were asked for. A design that failed has NaN outputs."""

    rows: NDArray[np.int64]
    outputs: Columns
    #: Why designs failed, by row.
    errors: dict[int, str] = field(default_factory=dict)
    #: Zipped working folders, by row.
    folders: dict[int, bytes] = field(default_factory=dict)

    @classmethod
    def blank(cls, count: int) -> "Batch":
        return cls(np.arange(count), {})

    def fill(self, part: "Batch") -> None:
        """Copy in the answers for some of the rows of a blank batch."""
        self.errors.update(part.errors)
        self.folders.update(part.folders)
        for name, values in part.outputs.items():
            if name not in self.outputs:
                self.outputs[name] = _missing(len(self.rows), values.dtype)
            elif values.dtype != self.outputs[name].dtype:
                self.outputs[name] = self.outputs[name].astype(object)
            self.outputs[name][part.rows] = values


def _missing(count: int, dtype: Any) -> NDArray[Any]:
    return np.full(count, None if dtype.kind == "O" else np.nan, dtype)


def gather(parts: Iterable[Batch], count: int) -> Batch:
    """The parts of a batch of `count` designs as one, in the order that the designs were asked for."""
    ordered = sorted(parts, key=lambda part: part.rows[0])
    if len(ordered) == 1 and len(ordered[0].rows) == count:
        return ordered[0]
    whole = Batch.blank(count)
    for part in ordered:
        whole.fill(part)
    return whole


def concatenate(batches: list[Batch]) -> Batch:
    """One after another, with the rows numbered afresh."""
    if len(batches) == 1 and not batches[0].errors:
        return Batch(np.arange(len(batches[0].rows)), batches[0].outputs)
    starts = np.cumsum([0, *(len(batch.rows) for batch in batches)])
    first = batches[0].outputs
    if not any(batch.errors or batch.outputs.keys() != first.keys() for batch in batches):
        outputs = {name: np.concatenate([batch.outputs[name] for batch in batches]) for name in first}
        return Batch(np.arange(starts[-1]), outputs)
    whole = Batch.blank(starts[-1])
    for start, batch in zip(starts, batches, strict=False):
        errors = {int(start + np.searchsorted(batch.rows, row)): why for row, why in batch.errors.items()}
        whole.fill(Batch(start + np.arange(len(batch.rows)), batch.outputs, errors))
    return whole
