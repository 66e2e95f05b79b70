"""evaluations.parquet: a dataset folder of numbered parts, of which only the last ever changes."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import pyarrow as pa
import pyarrow.parquet as pq

from tradespace.files import replacing
from tradespace.runs.summary import damaged

from .tables import CASE, INDEX

DATASET = "evaluations.parquet"

#: A table in memory, or the file that holds it.
Part: TypeAlias = pa.Table | Path


def part_path(folder: Path, number: int) -> Path:
    return folder / DATASET / f"part-{number:06d}.parquet"


def part_paths(folder: Path) -> list[Path]:
    paths = sorted((folder / DATASET).glob("part-*.parquet"))
    for number, path in enumerate(paths):
        if path != part_path(folder, number):
            raise damaged(folder, f"{DATASET}/{part_path(folder, number).name} is missing")
    return paths


def write_part(path: Path, table: pa.Table, repetitive: Sequence[str]) -> None:
    """Only `repetitive` columns shrink; trying on the others takes longer than writing them."""
    with replacing(path) as draft:
        pq.write_table(
            table,
            draft,
            use_dictionary=[*repetitive, "status", "reason", CASE],
            compression="none",
            write_statistics=False,
            write_page_checksum=True,
        )


def read_part(part: Part, names: Sequence[str] | None = None) -> pa.Table:
    """The columns of `names` that the part has, and always each row's case and index."""
    wanted = None if names is None else {*names, CASE, INDEX}
    if isinstance(part, pa.Table):
        return part if wanted is None else part.select([name for name in part.column_names if name in wanted])
    try:
        with pq.ParquetFile(part, page_checksum_verification=True) as file:
            present = file.schema_arrow.names
            if {"status", "reason", CASE, INDEX} <= set(present):
                return file.read(
                    [name for name in present if wanted is None or name in wanted], use_threads=False
                )
    except (OSError, pa.ArrowException, UnicodeDecodeError):
        pass
    raise damaged(part.parents[1], f"{DATASET}/{part.name} cannot be read")
