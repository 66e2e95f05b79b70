"""The model's single calls, where a design takes several: its repeats, or its scenarios.

A design's own row is stored only once they are all done, and sums them up for one study. These serve a run
that was interrupted half-way through a design, and a study that sums them up in another way.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

import pyarrow as pa

from tradespace.evaluation.facts import Facts
from tradespace.evaluation.rows import BOOKKEEPING, NO_RESULT, REPEAT, Rows, stack
from tradespace.study.definition import Study

from .parts import CALLS, part_paths, read_part
from .tables import arrow_column, join, numpy_columns


def call_key(study: Study) -> list[str]:
    """All that tells one call from another."""
    return [*study.model_columns, *[REPEAT] * (study.evaluation.repeats > 1)]


def read_calls(study: Study, folder: Path) -> Rows | None:
    """None where the folder has none that this study could use."""
    if not (paths := part_paths(folder / CALLS)):
        return None
    table = join(map(read_part, paths))
    if not set(call_key(study)) <= set(table.column_names):
        return None
    return Rows.of({}, numpy_columns(table, table.column_names), len(table))


def calls_table(study: Study, parts: Sequence[Rows]) -> pa.Table:
    """What the model got and gave. A failure is not kept, so that the call is made again."""
    key, left_out = call_key(study), BOOKKEEPING.union(study.inputs)
    pieces = []
    for rows in parts:
        rows = rows.take(~rows.having(*NO_RESULT)) if rows.failures else rows
        outputs = {name: values for name, values in rows.columns.items() if name not in left_out}
        pieces.append(Rows.of({}, {name: rows.column(name) for name in key} | outputs, len(rows)))
    return pa.table({name: arrow_column(values) for name, values in stack(pieces).columns.items()})


class CallLog:
    """What a `Call` is given."""

    def __init__(self, study: Study, known: Sequence[Rows], append: Callable[[Rows], None]) -> None:
        self.facts = Facts(stack(known) if known else Rows.of({}, {}, 0), call_key(study))
        self.append = append
