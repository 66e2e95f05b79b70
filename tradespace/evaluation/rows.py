"""`Rows`: the one form in which designs travel, from a search to the model and on to the store."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tradespace.models.definition import Value

Columns = dict[str, NDArray[Any]]

#: A row's case (its combination of `each` values), and its place in that case's search.
CASE, INDEX = "_case", "_index"
#: Where a search holds the design, and which of a noisy model's repeats the row is.
POINT, REPEAT = "_point", "_repeat"
#: For a row from elsewhere: the folder or table that the study names, and where its numbers first stood.
ORIGIN, PLACE = "_origin", "_place"
#: `Rows.failures` and `Rows.sources`, in a stored table.
FAILURE, SOURCE = "_failure", "_source"
#: The columns that are about a row, and not of its design. A model's output of such a name is renamed.
BOOKKEEPING = frozenset((CASE, INDEX, POINT, REPEAT, ORIGIN, PLACE, FAILURE, SOURCE, "status", "reason"))


class Fault(StrEnum):
    """Why a row cannot be recommended, whatever its values."""

    #: The model raised, crashed or ran out of time, or a test gave no result.
    ERROR = "error"
    #: The model answered, but without an output that the study needs.
    MISSING_OUTPUT = "missing output"
    #: A table lists it, but its test is not finished.
    PENDING = "pending"
    #: It breaks a constraint on inputs, so the model was not called.
    BARRED = "barred"
    #: It has results, but is not among the study's ranges and choices.
    OUTSIDE = "outside"
    #: It has results from a source that the model has contradicted.
    DOUBTED = "doubted"


NO_RESULT = (Fault.ERROR, Fault.MISSING_OUTPUT)


class Failure(NamedTuple):
    fault: Fault
    reason: str = ""


class Source(IntEnum):
    """Where a row's results come from, in falling order of trust."""

    EVALUATED = 0
    #: From another run of the same model.
    COPIED = 1
    #: From a table, which nothing ties to the model.
    IMPORTED = 2


@dataclass(eq=False, slots=True)
class Rows:
    """Some designs, with whatever is known of them so far. Every method gives new rows."""

    #: Distinct, and kept by every stage, so that answers may come back in any order.
    ids: NDArray[np.int64]
    #: What all the rows share. A column of the same name takes its place.
    constants: Mapping[str, Value]
    columns: Columns
    #: By id.
    failures: dict[int, Failure] = field(default_factory=dict)
    #: A `Source` for each row. None where all are evaluated here.
    sources: NDArray[np.int8] | None = None
    #: A program's zipped working folders, by id.
    folders: dict[int, bytes] = field(default_factory=dict)

    @classmethod
    def of(cls, constants: Mapping[str, Value], columns: Columns, count: int) -> "Rows":
        return cls(np.arange(count), constants, columns)

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def values(self) -> dict[str, Any]:
        return {**self.constants, **self.columns}

    @property
    def source(self) -> NDArray[np.int8]:
        return np.zeros(len(self), np.int8) if self.sources is None else self.sources

    def column(self, name: str) -> NDArray[Any]:
        """A constant too, as a column."""
        return self.columns[name] if name in self.columns else np.full(len(self), self.constants[name])

    def row(self, position: int = 0) -> dict[str, Any]:
        own = {name: values[position : position + 1].tolist()[0] for name, values in self.columns.items()}
        return {**self.constants, **own}

    def having(self, *faults: Fault) -> NDArray[np.bool_]:
        ids = [row for row, failure in self.failures.items() if failure.fault in faults]
        return np.isin(self.ids, ids) if ids else np.zeros(len(self), bool)

    @property
    def errors(self) -> dict[int, str]:
        """Why the model gave no result, by position."""
        failed = np.flatnonzero(self.having(*NO_RESULT)).tolist() if self.failures else ()
        return {position: self.failures[int(self.ids[position])].reason for position in failed}

    def take(self, positions: Any) -> "Rows":
        ids = self.ids[positions]
        sources = None if self.sources is None else self.sources[positions]
        columns = take(self.columns, positions)
        return Rows(ids, self.constants, columns, _of(self.failures, ids), sources, _of(self.folders, ids))

    def with_columns(self, columns: Mapping[str, NDArray[Any]]) -> "Rows":
        added = {**self.columns, **columns}
        return Rows(self.ids, self.constants, added, self.failures, self.sources, self.folders)

    def with_source(self, source: Any) -> "Rows":
        sources = np.full(len(self), source, np.int8)
        return Rows(self.ids, self.constants, self.columns, self.failures, sources, self.folders)

    def with_failure(self, chosen: Any, failure: Failure) -> "Rows":
        """A row that has a failure already keeps it."""
        failures = dict.fromkeys(self.ids[chosen].tolist(), failure) | self.failures
        return Rows(self.ids, self.constants, self.columns, failures, self.sources, self.folders)

    def with_results(self, results: "Rows") -> "Rows":
        """These designs, answered row for row by `results`."""
        results = results.renumbered(self.ids)
        added = {
            name: values
            for name, values in results.columns.items()
            if name not in self.columns and name not in self.constants and name not in BOOKKEEPING
        }
        columns = self.columns | added
        return Rows(self.ids, self.constants, columns, results.failures, results.sources, results.folders)

    def only(self, names: Iterable[str]) -> "Rows":
        """The same designs with just these columns, as if nothing had been tried on them."""
        columns = {name: self.columns[name] for name in names if name in self.columns}
        return Rows(self.ids, self.constants, columns)

    def without(self, *names: str) -> "Rows":
        columns = {name: values for name, values in self.columns.items() if name not in names}
        return Rows(self.ids, self.constants, columns, self.failures, self.sources, self.folders)

    def renumbered(self, ids: NDArray[np.int64] | None = None) -> "Rows":
        """By default, from 0."""
        ids = np.arange(len(self)) if ids is None else ids
        failures, folders = self.failures, self.folders
        if failures or folders:
            pairs = list(zip(self.ids.tolist(), ids.tolist(), strict=True))
            failures = {new: failures[old] for old, new in pairs if old in failures}
            folders = {new: folders[old] for old, new in pairs if old in folders}
        return Rows(ids, self.constants, self.columns, failures, self.sources, folders)


def take(columns: Mapping[str, NDArray[Any]], positions: Any) -> Columns:
    return {name: values[positions] for name, values in columns.items()}


def _of(by_id: dict[int, Any], ids: NDArray[np.int64]) -> dict[int, Any]:
    return {row: by_id[row] for row in ids.tolist() if row in by_id} if by_id else {}


def gather(parts: Sequence[Rows]) -> Rows:
    """Rows with the same constants, in the order of their ids. A column that some lack is empty there."""
    if len(parts) > 1:
        # In this order, the order of the columns does not depend on which design finished first.
        parts = sorted(filter(len, parts), key=lambda part: part.ids[0]) or parts[:1]
    whole = parts[0]
    if len(parts) > 1:
        names = dict.fromkeys(max(parts, key=lambda part: len(part.columns)).columns)
        names.update((name, None) for part in parts for name in part.columns)
        sourced = any(part.sources is not None for part in parts)
        whole = Rows(
            np.concatenate([part.ids for part in parts]),
            whole.constants,
            {name: _joined(name, parts) for name in names},
            {row: failure for part in parts for row, failure in part.failures.items()},
            np.concatenate([part.source for part in parts]) if sourced else None,
            {row: folder for part in parts for row, folder in part.folders.items()},
        )
    in_order = len(whole) < 2 or (whole.ids[1:] > whole.ids[:-1]).all()
    return whole if in_order else whole.take(whole.ids.argsort())


def stack(parts: Sequence[Rows]) -> Rows:
    """One under another, numbered afresh."""
    ends = np.cumsum([len(part) for part in parts])
    return gather([x.renumbered(np.arange(end - len(x), end)) for x, end in zip(parts, ends, strict=True)])


def _joined(name: str, parts: Sequence[Rows]) -> NDArray[Any]:
    pieces = [part.columns[name] for part in parts if name in part.columns]
    kinds = {piece.dtype.kind for piece in pieces}
    if len(pieces) == len(parts) and (len(kinds) == 1 or kinds <= set("biuf")):
        return np.concatenate(pieces)
    kind, empty = (float, np.nan) if kinds <= set("biuf") else (object, None)
    return np.concatenate(
        [x.columns[name].astype(kind) if name in x.columns else np.full(len(x), empty, kind) for x in parts]
    )


def is_empty(values: NDArray[Any]) -> NDArray[np.bool_]:
    if values.dtype.kind == "O":
        return np.equal(values, None) | (values != values)  # type: ignore[call-overload]
    return np.isnan(values) if values.dtype.kind == "f" else np.zeros(len(values), bool)
