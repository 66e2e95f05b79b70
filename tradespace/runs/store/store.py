"""The one place where a run's rows are kept. They reach the disk as they finish."""

import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tradespace.errors import InputError
from tradespace.evaluation.rows import (
    CASE,
    FAILURE,
    INDEX,
    ORIGIN,
    POINT,
    SOURCE,
    Failure,
    Fault,
    Rows,
    gather,
)
from tradespace.runs.case import Case
from tradespace.runs.run import Run, open_designs
from tradespace.runs.summary import Summary
from tradespace.study.definition import Study
from tradespace.study.parts import Part

from .calls import CallLog, calls_folder, calls_table, read_calls
from .digest import Digest
from .parts import Dataset, read_part
from .tables import ORIGIN_HEADER, in_order, join, row_keys, stored_table, table_rows
from .working_folders import Keeper

FLUSH_SECONDS = 0.4
PART_ROWS = 30_000


class Journal(Protocol):
    """Hears of a change before it is made, since what a row rests on must be on disk before the row is."""

    summary: Summary

    def before_calls(self) -> None: ...

    def before_rows(self, replacing: bool) -> None: ...

    def note_copies(self, count: int) -> None: ...


class Store:
    """Use as a context manager. Without a folder it keeps everything in memory."""

    def __init__(self, study: Study, journal: Journal, folder: Path | None, keeper: Keeper | None) -> None:
        self._study, self._journal, self._folder, self._keeper = study, journal, folder, keeper
        discrete = [name for name, variable in study.searched.items() if variable.levels]
        repetitive = [*study.fixed, *study.each, *discrete, ORIGIN_HEADER, "status", "reason", SOURCE, CASE]
        self._designs, self._digest = open_designs(folder, journal.summary, repetitive)
        self._digest_is_stale = False
        self._cases = {*self._digest.extents, *self._designs.open[CASE].unique().to_pylist()}
        self._calls: dict[str, Dataset] = {}
        for part in study.parts:
            path = calls_folder(folder, part.name) if folder else None
            fixed = [name for name, source in part.arguments.items() if source in study.fixed]
            self._calls[part.name] = Dataset(path, pa.table({}), fixed)
            self._calls[part.name].load(lambda part: None)
        self._waiting: list[tuple[int, Rows]] = []
        self._waiting_calls: dict[Part, list[Rows]] = {}
        self._waiting_rows = 0
        self._flushed_at = time.monotonic()
        self._lock, self._stop = threading.RLock(), threading.Event()
        # The next design may take an hour, so those before it cannot wait for it to trigger a flush.
        self._flusher = threading.Thread(target=self._flush_in_background, daemon=True)

    def __enter__(self) -> "Store":
        if self._folder:
            self._flusher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        if self._folder:
            self._flusher.join()
        try:
            self._flush()
        finally:
            for dataset in (self._designs, *self._calls.values()):
                dataset.shut()

    def append(self, case: Case, rows: Rows) -> None:
        """Each row's id is its index in the case."""
        self._journal.before_rows(replacing=False)
        if rows.sources is not None and ORIGIN not in rows.columns:
            self._journal.note_copies(int(np.count_nonzero(rows.sources)))
        rows = self._without_folders(case, rows)
        with self._lock:
            self._waiting.append((case.number, rows))
            self._waiting_rows += len(rows)
            self._cases.add(case.number)
            self._flush_if_due()

    def replace(self, case: Case, rows: Rows) -> None:
        """Put rows in the place of the stored ones with their indices."""
        self._journal.before_rows(replacing=True)
        if self._keeper:
            for index in rows.ids.tolist():
                self._keeper.remove(case.number, index)
        new = self._table(case.number, [self._without_folders(case, case.marked(rows))])
        with self._lock:
            self._absorb()
            self._designs.widen_first(new)
            for number, part in enumerate(self._designs.parts):
                if (own := np.isin(row_keys(new), row_keys(read_part(part, [])))).any():
                    old = read_part(part)
                    kept = old.filter(~np.isin(row_keys(old), row_keys(new)))
                    self._designs.rewrite(number, in_order(join([kept, new.filter(own)])).combine_chunks())
                    self._digest_is_stale |= number < len(self._designs.closed)

    def end_batch(self) -> None:
        """Parts end only between batches, which keeps their rows in order."""
        with self._lock:
            if len(self._designs.open) + self._waiting_rows >= PART_ROWS:
                self._absorb()
                self._digest.add(self._designs.close_part())

    def rows(self, case: Case, results: bool = True) -> Rows:
        """What a search needs of a case's rows. Without `results`, that is their inputs and which failed."""
        if case.number not in self._cases:
            return Rows.of(case.constants, {}, 0)
        with self._lock:
            self._absorb()
            judged = self._study.judge.reads(self._designs.columns) if results else []
            table = self._of_case(case, [*self._study.searched, *judged, "status", FAILURE, SOURCE])
        rows = case.adopt(table_rows(table.drop_columns([CASE, INDEX])))
        failed = pc.equal(table["status"], "failed").to_numpy()
        rows.failures = {row: x for row, x in rows.failures.items() if x.fault is Fault.DOUBTED}
        rows = rows.with_failure(failed, Failure(Fault.ERROR))
        return rows.renumbered(table[INDEX].to_numpy().astype(np.int64))

    def run(self) -> Run:
        """The table as it stands."""
        with self._lock:
            self._absorb()
            self._designs.start_writing()
            if self._digest_is_stale:
                self._digest, self._digest_is_stale = Digest(self._journal.summary), False
                for part in self._designs.parts[:-1]:
                    self._digest.add(read_part(part))
            digest = self._digest.with_part(self._designs.open)
            run = Run(self._journal.summary, self._designs.parts, digest, self._folder)
        run.study = self._study
        return run

    def call_logs(
        self, copies: Mapping[str, Sequence[Rows]] | None = None, rowless: bool = False
    ) -> dict[str, CallLog]:
        """By model, the calls stored here and then `copies` of others. Empty where a row is one call.

        `rowless` is for calls that will not be stored as rows.
        """
        study, logs = self._study, {}
        if study.is_linked or (self._folder and (rowless or study.evaluations_per_design > 1)):
            self._flush()
            for part in study.parts:
                own = read_calls(study, part, self._folder) if self._folder else None
                known = [*([own] if own else []), *(copies or {}).get(part.name, ())]
                logs[part.name] = CallLog(part, known, partial(self._append_calls, part))
        return logs

    def _append_calls(self, part: Part, rows: Rows) -> None:
        if self._folder:
            self._journal.before_calls()
            with self._lock:
                self._waiting_calls.setdefault(part, []).append(rows)
                self._flush_if_due()

    def _of_case(self, case: Case, names: list[str]) -> pa.Table:
        tables = (read_part(part, names) for part in self._designs.parts)
        return in_order(join(table.filter(pc.equal(table[CASE], case.number)) for table in tables))

    def _without_folders(self, case: Case, rows: Rows) -> Rows:
        if rows.folders and self._keeper:
            self._keeper.add(case.number, rows, case.outcome(rows))
        return (
            Rows(rows.ids, rows.constants, rows.columns, rows.failures, rows.sources)
            if rows.folders
            else rows
        )

    def _flush_if_due(self) -> None:
        if self._folder and time.monotonic() - self._flushed_at > FLUSH_SECONDS:
            self._flush()

    def _flush_in_background(self) -> None:
        # After a failed write the next `append` raises, in the thread that can stop the run.
        with suppress(InputError):
            while not self._stop.wait(FLUSH_SECONDS):
                self._flush()

    def _flush(self) -> None:
        with self._lock:
            self._absorb()
            for dataset in (*self._calls.values(), self._designs):
                dataset.start_writing()
                dataset.finish_writing()
            self._flushed_at = time.monotonic()

    def _absorb(self) -> None:
        """Move the waiting rows into the open parts."""
        waiting, self._waiting, self._waiting_rows = self._waiting, [], 0
        if waiting:
            groups = groupby(sorted(waiting, key=lambda item: item[0]), lambda item: item[0])
            new = [self._table(case, [rows for _, rows in group]) for case, group in groups]
            table = in_order(join([self._designs.open, *new]))
            self._designs.set_open(table.combine_chunks() if len(self._designs.open) else table)
        calls, self._waiting_calls = self._waiting_calls, {}
        for part, batches in calls.items():
            if len(new_calls := calls_table(self._study, part, batches)):
                dataset = self._calls[part.name]
                dataset.set_open(join([dataset.open, new_calls]).combine_chunks())
                if len(dataset.open) >= PART_ROWS:
                    dataset.close_part()

    def _table(self, case: int, parts: list[Rows]) -> pa.Table:
        rows = gather([rows.without(POINT, INDEX) for rows in parts])
        return stored_table(self._study, case, rows, bool(self._journal.summary.sources_hash))
