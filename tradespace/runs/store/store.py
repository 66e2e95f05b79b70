"""Getting evaluations to disk as they finish.

The open part is written again whole at each flush and renamed over its last version, so the folder is a
valid dataset at every instant: after kill -9, on a full disk, and for anyone reading during the run.
"""

import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tradespace.errors import InputError
from tradespace.evaluation.backends.jobs import Columns
from tradespace.evaluation.batch import Batch, concatenate
from tradespace.runs.run import ROWS_KEPT_IN_MEMORY, Run, empty_table, read_parts
from tradespace.runs.summary import Summary
from tradespace.study.definition import Study
from tradespace.study.goals.judge import Judge

from .digest import Digest
from .parts import Part, part_path, read_part, write_part
from .tables import CASE, INDEX, ORIGIN, design_table, in_order, join, row_keys

FLUSH_SECONDS = 0.4
PART_ROWS = 30_000


class Evaluated(NamedTuple):
    case: int
    indices: np.ndarray
    varying: Columns
    answers: Batch
    origins: np.ndarray | None = None
    #: Which rows lie outside the study's ranges.
    outside: np.ndarray | None = None
    #: For a design that never reached the model, and is judged by its inputs alone.
    judge: Judge | None = None
    #: Whether the rows take the place of stored ones.
    replaces: bool = False

    @property
    def is_plain(self) -> bool:
        return self.origins is None and self.outside is None and self.judge is None


class Recorder:
    """Use as a context manager. Without a folder it keeps everything in memory."""

    def __init__(self, study: Study, summary: Summary, folder: Path | None) -> None:
        self._study, self._folder = study, folder
        self._judge = Judge(study.objectives, study.breakable_bounds)
        self._digest = Digest(summary)
        self._blank = empty_table(summary)
        self._closed: list[Part] = []
        self._open = self._blank
        if folder:
            self._closed, self._open = read_parts(folder, summary, self._digest)
        self._summary = summary
        self._stored_cases = {*self._digest.extents, *self._open[CASE].unique().to_pylist()}
        self._first = read_part(self._closed[0]).slice(0, 0) if self._closed else None
        self._digest_is_stale = False
        self._closed_rows = self._digest.extents.total()
        self._waiting: list[Evaluated] = []
        self._waiting_rows = 0
        self._unwritten = False
        self._writer = ThreadPoolExecutor(1)
        self._writing: Future[None] | None = None
        self._flushed_at = time.monotonic()
        self._lock = threading.RLock()
        self._stop = threading.Event()
        # The next design may take an hour, so those before it cannot wait for it to trigger a flush.
        self._flusher = threading.Thread(target=self._flush_in_background, daemon=True)

    def __enter__(self) -> "Recorder":
        if self._folder:
            self._flusher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        if self._folder:
            self._flusher.join()
        with self._writer:
            self._flush()

    @property
    def columns(self) -> list[str]:
        with self._lock:
            self._absorb()
            return [*self._open.column_names, *(self._first.column_names if self._first is not None else ())]

    def stored(self, case: int, names: list[str]) -> pa.Table:
        """The rows that a case had before its search began."""
        if case not in self._stored_cases:
            return self._blank
        with self._lock:
            self._flush()
            tables = (read_part(part, names) for part in (*self._closed, self._open))
            return in_order(join(table.filter(pc.equal(table[CASE], case)) for table in tables))

    def holds(self, case: int) -> bool:
        return case in self._stored_cases

    def add(self, evaluated: Evaluated) -> None:
        with self._lock:
            self._waiting.append(evaluated)
            if evaluated.origins is not None:
                self._stored_cases.add(evaluated.case)
            self._waiting_rows += len(evaluated.indices)
            if self._folder and time.monotonic() - self._flushed_at > FLUSH_SECONDS:
                self._flush()

    def end_batch(self) -> None:
        """Parts end only between batches, which keeps their rows in order."""
        with self._lock:
            if len(self._open) + self._waiting_rows >= PART_ROWS:
                self._start_writing()
                self._digest.add(self._open)
                self._closed_rows += len(self._open)
                on_disk = self._folder and self._closed_rows > ROWS_KEPT_IN_MEMORY
                self._first = self._open.slice(0, 0) if self._first is None else self._first
                self._closed.append(self._open_path if on_disk else self._open)
                self._open = self._blank

    def finish(self, summary: Summary) -> Run:
        if self._digest_is_stale:
            self._digest = Digest(summary)
            for part in self._closed:
                self._digest.add(read_part(part))
        # Any later call must not count the open part twice.
        self._digest_is_stale = True
        self._digest.add(self._open)
        run = Run(summary, [*self._closed, self._open], self._digest, self._folder)
        run.study = self._study
        return run

    @property
    def _open_path(self) -> Path:
        assert self._folder
        return part_path(self._folder, len(self._closed))

    def _flush_in_background(self) -> None:
        # After a failed write the next `add` raises, in the thread that can stop the run.
        with suppress(InputError):
            while not self._stop.wait(FLUSH_SECONDS):
                self._flush()

    def _flush(self) -> None:
        with self._lock:
            self._start_writing()
            self._finish_writing()

    def _absorb(self) -> None:
        """Move the waiting rows into the open part, or over the rows that they replace."""
        waiting, self._waiting, self._waiting_rows = self._waiting, [], 0
        new = sorted((item for item in waiting if not item.replaces), key=lambda item: item.case)
        if new:
            groups = groupby(new, lambda item: item.case if item.is_plain else object())
            table = in_order(join([self._open, *(self._table(list(group)) for _, group in groups)]))
            self._open = table.combine_chunks() if len(self._open) else table
            self._unwritten = True
        if replacing := [self._table([item]) for item in waiting if item.replaces]:
            self._replace(join(replacing))

    def _replace(self, rows: pa.Table) -> None:
        self._finish_writing()
        self._digest_is_stale = self._unwritten = True
        self._widen_first(rows)
        for number, part in enumerate([*self._closed, self._open]):
            own = np.isin(row_keys(rows), row_keys(read_part(part, [])))
            if own.any():
                old = read_part(part)
                kept = old.filter(~np.isin(row_keys(old), row_keys(rows)))
                self._rewrite(number, in_order(join([kept, rows.filter(own)])))

    def _widen_first(self, table: pa.Table) -> None:
        """Readers of a Parquet dataset take its columns from the first part alone."""
        if self._first is not None and table.schema != self._first.schema:
            widened = join([self._first, table.slice(0, 0)])
            if set(widened.schema) != set(self._first.schema):
                self._rewrite(0, join([read_part(self._closed[0]), widened]))
                self._first = widened

    def _rewrite(self, number: int, table: pa.Table) -> None:
        if number == len(self._closed):
            self._open = table
            return
        if self._folder:
            write_part(part_path(self._folder, number), table, self._repetitive)
        if isinstance(self._closed[number], pa.Table):
            self._closed[number] = table

    @property
    def _repetitive(self) -> list[str]:
        study = self._study
        discrete = [name for name, variable in study.searched.items() if variable.levels]
        return [*study.fixed, *study.each, *discrete, ORIGIN]

    def _start_writing(self) -> None:
        """In a thread, so that a sweep evaluates its next batch while the last one is being written."""
        self._absorb()
        if self._folder and self._unwritten and len(self._open):
            # No part may reach the disk before the one that it follows.
            self._finish_writing()
            self._widen_first(self._open)
            self._writing = self._writer.submit(write_part, self._open_path, self._open, self._repetitive)
            self._unwritten = False
        self._flushed_at = time.monotonic()

    def _finish_writing(self) -> None:
        """A write that failed raises here, now and on every later call."""
        if self._writing:
            self._writing.result()

    def _table(self, group: list[Evaluated]) -> pa.Table:
        study, first = self._study, group[0]
        indices = np.concatenate([item.indices for item in group])
        varying = {name: np.concatenate([item.varying[name] for item in group]) for name in first.varying}
        answers = concatenate([item.answers for item in group])
        constants, count = study.fixed | study.cases[first.case], len(indices)
        inactive = study.inactive(constants | varying, count)
        judge = first.judge or self._judge
        table = design_table(study.inputs, constants, varying, answers, judge, inactive, first.outside)
        if self._summary.sources_hash:
            table = table.rename_columns([f"model_{x}" if x == ORIGIN else x for x in table.column_names])
            origins = pa.repeat("", count) if first.origins is None else pa.array(first.origins, pa.string())
            table = table.append_column(ORIGIN, origins)
        table = table.append_column(CASE, pa.array(np.full(count, first.case, np.int32)))
        return table.append_column(INDEX, pa.array(indices.astype(np.int32)))
