"""Evaluated designs as Arrow tables."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tradespace.evaluation.backends.jobs import Columns
from tradespace.evaluation.backends.outputs import TABLE_NAMES
from tradespace.evaluation.batch import Batch
from tradespace.models.definition import Value
from tradespace.study.goals.judge import STATUSES, Judge

from .reasons import reasons

#: A row's case (its combination of `each` values), and its place in that case's search.
CASE, INDEX = "_case", "_index"
#: Where a row was taken from; empty for one that the run evaluated. Only a run that has such rows has it.
ORIGIN = "origin"
OUTSIDE = "it lies outside this study's ranges or choices"
_CACHED_ROWS = 50_000


def design_table(
    inputs: Sequence[str],
    constants: Mapping[str, Value],
    varying: Columns,
    answers: Batch,
    judge: Judge,
    inactive: Mapping[str, Any] | None = None,
    outside: np.ndarray | None = None,
) -> pa.Table:
    """Inputs, outputs, status and reason, for a whole batch. A row that is `outside` is never ok."""
    count = len(answers.rows)
    values = {**constants, **varying, **answers.outputs}
    outcome = judge(values, count, answers.errors)
    codes, texts = reasons(judge, values, outcome, answers.errors)
    status = outcome.status
    if outside is not None:
        barred = outside & (status == 0)
        status[barred], codes[barred] = 1, len(texts)
        texts.append(OUTSIDE)
    columns = {
        name: _arrow(varying[name]) if name in varying else _constant(constants[name], count)
        for name in inputs
    }
    for name, empty in (inactive or {}).items():
        blank = pa.scalar(None, columns[name].type)
        columns[name] = pc.if_else(pa.array(np.broadcast_to(empty, count)), blank, columns[name])
    columns |= {name: _arrow(values) for name, values in answers.outputs.items()}
    columns |= {
        "status": pa.array(STATUSES).take(status),
        "reason": _arrow(np.array(texts, object)).take(codes),
    }
    return pa.table(columns)


def _constant(value: Value, count: int) -> pa.Array:
    return _repeated(value, count) if count <= _CACHED_ROWS else pa.repeat(value, count)


#: A sweep's batches all have the same fixed columns.
_repeated = lru_cache(maxsize=64, typed=True)(pa.repeat)


def _arrow(values: np.ndarray) -> pa.Array:
    if values.dtype.kind == "O":
        # A model's text may hold lone surrogates, which Arrow refuses.
        return pa.array(
            [None if x is None or x != x else str(x).encode(errors="replace") for x in values], pa.string()
        )
    if values.dtype.kind == "U" and values.size and values.itemsize:
        # Labels repeat, and converting each of them only once is four times as fast.
        raw = pa.py_buffer(np.ascontiguousarray(values).view(np.uint8))
        coded = pa.Array.from_buffers(
            pa.binary(values.itemsize), len(values), [None, raw]
        ).dictionary_encode()
        return pa.array(np.frombuffer(b"".join(coded.dictionary.to_pylist()), values.dtype)).take(
            coded.indices
        )
    return pa.array(values)


def join(tables: Iterable[pa.Table]) -> pa.Table:
    """One under another. A column that some lack is blank there, and one that is text anywhere is text."""
    tables = list(tables)
    text = {field.name for table in tables for field in table.schema if pa.types.is_string(field.type)}
    for position, table in enumerate(tables):
        schema = pa.schema(
            [field.with_type(pa.string()) if field.name in text else field for field in table.schema]
        )
        tables[position] = table if schema == table.schema else table.cast(schema)
    # The fullest goes first, so that the order of columns does not depend on which design finished first.
    fullest = max(tables, key=lambda table: table.num_columns)
    joined = pa.concat_tables([fullest.slice(0, 0), *tables], promote_options="permissive")
    # A vector's own name is declared, but only its entries have values.
    present = dict.fromkeys(joined.column_names)
    names = [name for name in present if f"{name}[0]" not in present]
    return joined.select(
        [name for name in names if name not in TABLE_NAMES] + [name for name in TABLE_NAMES if name in names]
    )


def row_keys(table: pa.Table) -> np.ndarray:
    return table[CASE].to_numpy().astype(np.int64) << 32 | table[INDEX].to_numpy()


def in_order(table: pa.Table) -> pa.Table:
    keys = row_keys(table)
    return table if (np.diff(keys) > 0).all() else table.take(keys.argsort())


def numpy_columns(table: pa.Table, names: Iterable[str]) -> dict[str, Any]:
    present = set(table.column_names)
    return {name: table[name].to_numpy() for name in names if name in present}
