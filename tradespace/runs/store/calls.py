"""A model's single calls, where a design takes several: its repeats, scenarios, operating cases or models.

A design's own row is stored only once they are all done, and sums them up for one study. These serve a run
that was interrupted half-way through a design, and a study that puts them together in another way.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

import pyarrow as pa

from tradespace.evaluation.facts import Facts, Memory, call_key
from tradespace.evaluation.rows import BOOKKEEPING, NO_RESULT, Rows, stack
from tradespace.study.definition import Study
from tradespace.study.inputs.vectors import entry_names
from tradespace.study.parts import Part

from .parts import CALLS, part_paths, read_part
from .tables import arrow_column, join, numpy_columns


def calls_folder(run_folder: Path, model: str) -> Path:
    return run_folder / CALLS / model


def read_calls(study: Study, part: Part, folder: Path, called: str | None = None) -> Rows | None:
    """None where the folder has none that this study could use. `called` is the model's name there."""
    if not (paths := part_paths(calls_folder(folder, part.name if called is None else called))):
        return None
    table = join(map(read_part, paths))
    present = dict.fromkeys(table.column_names)
    if not all(entry_names(name, present) for name in (*part.arguments, *study.needed_from(part))):
        return None
    return Rows.of({}, numpy_columns(table, present), len(table))


def calls_table(study: Study, part: Part, batches: Sequence[Rows]) -> pa.Table:
    """What the model got and gave. A failure is not kept, so that the call is made again."""
    left_out = BOOKKEEPING.union(() if part.name else study.input_names)
    pieces = []
    for rows in batches:
        rows = rows.take(~rows.having(*NO_RESULT)) if rows.failures else rows
        key = {name: rows.column(name) for name in call_key(part.arguments, rows.values)}
        outputs = {name: values for name, values in rows.columns.items() if name not in left_out}
        pieces.append(Rows.of({}, key | outputs, len(rows)))
    return pa.table({name: arrow_column(values) for name, values in stack(pieces).columns.items()})


class CallLog:
    """What a `Call` is given."""

    def __init__(self, part: Part, known: Sequence[Rows], append: Callable[[Rows], None]) -> None:
        rows = stack(known) if known else Rows.of({}, {}, 0)
        self._arguments, self._key = tuple(part.arguments), call_key(part.arguments, rows.columns)
        self.facts, self.memory, self.append = Facts(rows, self._key), Memory(), append

    def answer(self, rows: Rows) -> Sequence[Rows]:
        # A vector of another length, or a call that is one of several repeats, is another call.
        if not len(self.facts.rows) or call_key(self._arguments, rows.values) != self._key:
            return rows.take(slice(0)), rows
        return self.facts.answer(rows)
