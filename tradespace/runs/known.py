"""Evaluations as facts: these inputs gave these outputs, whichever search asked for them."""

import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from tradespace.evaluation.backends.jobs import Columns, take
from tradespace.evaluation.batch import Batch, concatenate
from tradespace.study.definition import Study
from tradespace.study.inputs.variables import Options

_MIXER = np.uint64(0x9E3779B97F4A7C15)
#: Another processor, or a spreadsheet, may round the last digits differently.
_IGNORED_BITS = np.uint64(10)


@dataclass
class Known:
    """Designs of one case with their results."""

    #: The searched inputs. One that is inactive holds the value that the model got.
    inputs: Columns
    #: With rows numbered from 0.
    answers: Batch
    #: Where each row was taken from.
    origins: NDArray[Any] = field(default_factory=lambda: np.empty(0, object))
    #: Each row's index in its case, where the rows are stored ones.
    indices: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))

    def __len__(self) -> int:
        return len(self.answers.rows)

    def take(self, rows: NDArray[np.int64]) -> "Known":
        origins, indices = (
            column[rows] if len(column) else column for column in (self.origins, self.indices)
        )
        return Known(take(self.inputs, rows), self.answers_at(rows, np.arange(len(rows))), origins, indices)

    def answers_at(self, rows: NDArray[np.int64], positions: NDArray[np.int64]) -> Batch:
        """The results of `rows`, as the answers for `positions` of another batch."""
        errors = self.answers.errors
        pairs = zip(rows.tolist(), positions.tolist(), strict=True) if errors else ()
        return Batch(
            positions, take(self.answers.outputs, rows), {p: errors[r] for r, p in pairs if r in errors}
        )

    def find(self, inputs: Columns, count: int) -> NDArray[np.int64]:
        """The row of each design, or -1."""
        keys, order = self._index
        wanted = design_keys({name: inputs[name] for name in self.inputs}, count)
        places = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        return np.where(keys[places] == wanted, order[places], -1)

    @cached_property
    def _index(self) -> tuple[NDArray[np.uint64], NDArray[np.int64]]:
        keys = design_keys(self.inputs, len(self))
        order = np.argsort(keys, kind="stable")
        return keys[order], order


def together(parts: Iterable[Known | None]) -> Known | None:
    sets = [part for part in parts if part]
    if len(sets) < 2:
        return next(iter(sets), None)
    inputs = {name: np.concatenate([part.inputs[name] for part in sets]) for name in sets[0].inputs}
    origins = np.concatenate([part.origins for part in sets])
    indices = np.concatenate([part.indices for part in sets])
    return Known(inputs, concatenate([part.answers for part in sets]), origins, indices)


def design_keys(columns: Mapping[str, NDArray[Any]], count: int) -> NDArray[np.uint64]:
    """One number a row, equal for equal rows."""
    keys = np.zeros(count, np.uint64)
    for values in columns.values():
        if values.dtype.kind == "f":
            bits = (values + 0.0).view(np.uint64) + (np.uint64(1) << _IGNORED_BITS - np.uint64(1))
            bits >>= _IGNORED_BITS
        elif values.dtype.kind in "biu":
            bits = values.astype(np.int64).view(np.uint64)
        else:
            coded = pa.array(
                [str(x) for x in values] if values.dtype.kind == "O" else values
            ).dictionary_encode()
            labels = [label.encode() for label in coded.dictionary.to_pylist()]
            codes = np.array([zlib.crc32(x) << 32 | zlib.adler32(x) for x in labels], np.uint64)
            bits = codes[coded.indices.to_numpy()]
        keys = (keys ^ bits) * _MIXER
        keys ^= keys >> np.uint64(29)
    return keys


def searched_inputs(study: Study, case: int, columns: Mapping[str, NDArray[Any]], count: int) -> Columns:
    """The searched inputs of stored rows, typed as the search gives them, and with no cell empty."""
    inputs = {}
    for name, variable in study.searched.items():
        values, example = columns[name], variable.decode(np.zeros(1))
        if (empty := is_empty(values)).any():
            values = np.where(empty, example.astype(values.dtype), values)
        if isinstance(variable, Options) and example.dtype.kind == "U":
            inputs[name] = values.astype(str)
        else:
            numbers = values.astype(float)
            whole = example.dtype.kind != "f" and (numbers == numbers.astype(example.dtype)).all()
            inputs[name] = numbers.astype(example.dtype) if whole else numbers
    completed = study.complete(study.fixed | study.cases[case], inputs, count)
    return {name: completed[name] for name in inputs}


def baseline_inputs(study: Study, case: int) -> tuple[Columns, dict[str, int]]:
    """The distinct designs among a study's baselines, and the place of each label among them."""
    count = len(study.baselines)
    given = {name: np.array([design[name] for design in study.baselines.values()]) for name in study.searched}
    inputs = searched_inputs(study, case, given, count)
    keys = design_keys(inputs, count).tolist()
    distinct = list(dict.fromkeys(keys))
    places = {label: distinct.index(key) for label, key in zip(study.baselines, keys, strict=True)}
    return take(inputs, list(map(keys.index, distinct))), places


def is_empty(values: NDArray[Any]) -> NDArray[np.bool_]:
    if values.dtype.kind == "O":
        return np.equal(values, None) | (values != values)  # type: ignore[call-overload]
    return np.isnan(values) if values.dtype.kind == "f" else np.zeros(len(values), bool)
