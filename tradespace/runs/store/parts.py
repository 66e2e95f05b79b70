"""A Parquet dataset: a folder of numbered parts, to which rows are added by writing the last one again.

A part is renamed over its last version, so the dataset is valid at every instant: after kill -9, on a full
disk, and for anyone reading during the run.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import TypeAlias

import pyarrow as pa
import pyarrow.parquet as pq

from tradespace.errors import InputError
from tradespace.evaluation.rows import CASE, INDEX
from tradespace.files import replacing

from .tables import join

#: A row for each design, and a row for each call of a model where a design takes several.
#: Each linked model has its calls in a folder of its own within that one.
DESIGNS, CALLS = "evaluations.parquet", "calls.parquet"
#: Parts beyond this many rows stay on disk until they are asked for.
ROWS_KEPT_IN_MEMORY = 300_000

#: A table in memory, or the file that holds it.
Part: TypeAlias = pa.Table | Path


def damaged(folder: Path, fault: str) -> InputError:
    return InputError(
        f"{folder}: the run folder is damaged: {fault}; restore it, or run its study into a new folder"
    )


def _damaged_part(part: Path, fault: str) -> InputError:
    folder = part.parents[2 if part.parents[1].name == CALLS else 1]
    return damaged(folder, f"{part.relative_to(folder).as_posix()} {fault}")


def _part_path(dataset: Path, number: int) -> Path:
    return dataset / f"part-{number:06d}.parquet"


def part_paths(dataset: Path) -> list[Path]:
    paths = sorted(dataset.glob("part-*.parquet"))
    for number, path in enumerate(paths):
        if path != _part_path(dataset, number):
            raise _damaged_part(_part_path(dataset, number), "is missing")
    return paths


def read_part(part: Part, names: Sequence[str] | None = None) -> pa.Table:
    """The columns of `names` that the part has, and always each row's case and index."""
    wanted = None if names is None else {*names, CASE, INDEX}
    if isinstance(part, pa.Table):
        return part if wanted is None else part.select([name for name in part.column_names if name in wanted])
    try:
        with pq.ParquetFile(part, page_checksum_verification=True) as file:
            present = file.schema_arrow.names
            if part.parent.name != DESIGNS or {"status", "reason", CASE, INDEX} <= set(present):
                return file.read(
                    [name for name in present if wanted is None or name in wanted], use_threads=False
                )
    except (OSError, pa.ArrowException, UnicodeDecodeError):
        pass
    raise _damaged_part(part, "cannot be read")


class Dataset:
    """Without a `path` it stays in memory."""

    def __init__(self, path: Path | None, blank: pa.Table, repetitive: Sequence[str] = ()) -> None:
        """Only the `repetitive` columns are compressed; trying the others takes longer than writing them."""
        self._path, self._blank, self._repetitive = path, blank, list(repetitive)
        self.closed: list[Part] = []
        self.open = blank
        self._closed_rows = 0
        self._first: pa.Table | None = None
        self._unwritten = False
        self._writer = ThreadPoolExecutor(1)
        self._writing: Future[None] | None = None

    @property
    def parts(self) -> list[Part]:
        if self.closed and isinstance(self.closed[-1], Path):
            self.finish_writing()
        return [*self.closed, self.open]

    @property
    def columns(self) -> list[str]:
        return [*self.open.column_names, *(self._first.column_names if self._first is not None else ())]

    def __len__(self) -> int:
        return self._closed_rows + len(self.open)

    def load(self, each_closed: Callable[[pa.Table], None]) -> None:
        """Read what is on disk. The last part is a snapshot, since a run may be writing it."""
        for number, path in enumerate(part_paths(self._path) if self._path else ()):
            if number:
                each_closed(self._close())
            self.open = read_part(path)

    def set_open(self, table: pa.Table) -> None:
        self.open, self._unwritten = table, True

    def close_part(self) -> pa.Table:
        self.start_writing()
        return self._close()

    def rewrite(self, number: int, table: pa.Table) -> None:
        self.finish_writing()
        if number == len(self.closed):
            self.set_open(table)
            return
        if self._path:
            self._write(number, table)
        if isinstance(self.closed[number], pa.Table):
            self.closed[number] = table

    def widen_first(self, table: pa.Table) -> None:
        """Readers of a Parquet dataset take its columns from the first part alone."""
        if self._first is not None and table.schema != self._first.schema:
            widened = join([self._first, table.slice(0, 0)])
            if set(widened.schema) != set(self._first.schema):
                self.rewrite(0, join([read_part(self.closed[0]), widened]))
                self._first = widened

    def start_writing(self) -> None:
        """In a thread, so that a sweep evaluates its next batch while the last one is being written."""
        if self._path and self._unwritten and len(self.open):
            # No part may reach the disk before the one that it follows.
            self.finish_writing()
            self.widen_first(self.open)
            self._writing = self._writer.submit(self._write, len(self.closed), self.open)
            self._unwritten = False

    def finish_writing(self) -> None:
        """A write that failed raises here, now and on every later call."""
        if self._writing:
            self._writing.result()

    def shut(self) -> None:
        self._writer.shutdown()

    def _close(self) -> pa.Table:
        table, self.open = self.open, self._blank
        self._closed_rows += len(table)
        self._first = table.slice(0, 0) if self._first is None else self._first
        on_disk = self._closed_rows > ROWS_KEPT_IN_MEMORY
        self.closed.append(_part_path(self._path, len(self.closed)) if self._path and on_disk else table)
        return table

    def _write(self, number: int, table: pa.Table) -> None:
        assert self._path
        with replacing(_part_path(self._path, number)) as draft:
            pq.write_table(
                table,
                draft,
                use_dictionary=self._repetitive,
                compression="none",
                write_statistics=False,
                write_page_checksum=True,
            )
