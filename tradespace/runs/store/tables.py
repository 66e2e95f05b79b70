"""Rows as Arrow tables, and back."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tradespace.evaluation.rows import (
    BOOKKEEPING,
    CASE,
    FAILURE,
    INDEX,
    NO_RESULT,
    ORIGIN,
    PLACE,
    SOURCE,
    Failure,
    Fault,
    Rows,
)
from tradespace.models.definition import Value
from tradespace.study.definition import Study
from tradespace.study.goals.judge import STATUSES, Judge

from .reasons import reasons

#: What users see of `ORIGIN`: empty for a design that the run chose. Only a run with sources has the column.
ORIGIN_HEADER = "origin"
#: The columns of a stored table that users are not shown.
HIDDEN = (FAILURE, SOURCE, PLACE, CASE, INDEX)
_LAST = ("status", "reason", *HIDDEN)
_CACHED_ROWS = 50_000


def design_table(
    rows: Rows, inputs: Sequence[str], judge: Judge, inactive: Mapping[str, Any] | None = None
) -> dict[str, pa.Array]:
    """Inputs, outputs, status and reason. A row with a failure is never ok."""
    count, values, errors = len(rows), rows.values, rows.errors
    outcome = judge(values, count, errors)
    codes, texts = reasons(judge, values, outcome, errors)
    status = outcome.status
    for failure in {each for each in rows.failures.values() if each.fault not in NO_RESULT and each.reason}:
        held_back = rows.having(failure.fault) & ((status == 0) | (failure.fault is Fault.DOUBTED))
        status[held_back], codes[held_back] = 1, len(texts)
        texts.append(failure.reason)
    columns = {
        name: arrow_column(rows.columns[name]) if name in rows.columns else _constant(values[name], count)
        for name in inputs
    }
    for name, empty in (inactive or {}).items():
        blank = pa.scalar(None, columns[name].type)
        columns[name] = pc.if_else(pa.array(np.broadcast_to(empty, count)), blank, columns[name])
    for name, own in rows.columns.items():
        if name not in columns and name not in BOOKKEEPING:
            columns[name] = arrow_column(own)
    columns["status"] = pa.array(STATUSES).take(status)
    columns["reason"] = arrow_column(np.array(texts, object)).take(codes)
    return columns


def study_table(study: Study, rows: Rows, judge: Judge) -> dict[str, pa.Array]:
    """As `design_table`. Designs that never reached the model are judged by their inputs alone."""
    judge = study.input_judge if rows.failures and rows.having(Fault.BARRED).all() else judge
    return design_table(rows, study.inputs, judge, study.inactive(rows.values, len(rows)))


def stored_table(study: Study, case: int, rows: Rows, has_sources: bool) -> pa.Table:
    """With all that `table_rows` needs to give the rows back. Their ids are their indices in the case."""
    columns, count = study_table(study, rows, study.judge), len(rows)
    if has_sources:
        columns = {f"model_{name}" if name == ORIGIN_HEADER else name: x for name, x in columns.items()}
        for name, header in ((ORIGIN, ORIGIN_HEADER), (PLACE, PLACE)):
            columns[header] = arrow_column(rows.columns.get(name, np.full(count, None))).fill_null("")
    faults = pa.nulls(count, pa.string())
    if rows.failures:
        faults = pa.array([(x := rows.failures.get(row)) and x.fault.value for row in rows.ids.tolist()])
    columns |= {FAILURE: faults, SOURCE: pa.array(rows.source)}
    columns |= {CASE: pa.array(np.full(count, case, np.int32)), INDEX: pa.array(rows.ids.astype(np.int32))}
    return pa.table(columns)


def table_rows(table: pa.Table) -> Rows:
    """A stored table's rows as they stand, numbered from 0: an inactive input is empty."""
    present = table.column_names
    columns = numpy_columns(table, [name for name in present if name not in ("status", "reason", FAILURE)])
    if PLACE in columns:
        columns[ORIGIN] = columns.pop(ORIGIN_HEADER)
        if f"model_{ORIGIN_HEADER}" in columns:
            columns[ORIGIN_HEADER] = columns.pop(f"model_{ORIGIN_HEADER}")
    rows = Rows(np.arange(len(table)), {}, columns, sources=columns.pop(SOURCE, None))
    if FAILURE in present and len(marked := np.flatnonzero(table[FAILURE].is_valid())):
        why = table["reason"].take(marked).to_pylist() if "reason" in present else [""] * len(marked)
        faults = map(Fault, table[FAILURE].take(marked).to_pylist())
        rows.failures = dict(zip(marked.tolist(), map(Failure, faults, why), strict=True))
    return rows


def _constant(value: Value, count: int) -> pa.Array:
    return _repeated(value, count) if count <= _CACHED_ROWS else pa.repeat(value, count)


#: A sweep's batches all have the same fixed columns.
_repeated = lru_cache(maxsize=64, typed=True)(pa.repeat)


def arrow_column(values: np.ndarray) -> pa.Array:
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
        [name for name in names if name not in _LAST] + [name for name in _LAST if name in names]
    )


def row_keys(table: pa.Table) -> np.ndarray:
    return table[CASE].to_numpy().astype(np.int64) << 32 | table[INDEX].to_numpy()


def in_order(table: pa.Table) -> pa.Table:
    keys = row_keys(table)
    return table if (np.diff(keys) > 0).all() else table.take(keys.argsort())


def numpy_columns(table: pa.Table, names: Iterable[str]) -> dict[str, Any]:
    present = set(table.column_names)
    return {name: table[name].to_numpy() for name in names if name in present}
