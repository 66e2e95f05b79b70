"""The facts in another run's table, without that study's judgement of them."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from tradespace.errors import InputError
from tradespace.evaluation.backends.jobs import Columns
from tradespace.evaluation.backends.outputs import MISSING_OUTPUT, TABLE_NAMES
from tradespace.runs.known import is_empty
from tradespace.runs.run import Run
from tradespace.runs.store.tables import ORIGIN, numpy_columns
from tradespace.runs.summary import Summary
from tradespace.study.definition import Study


@dataclass
class Rows:
    """In declared units."""

    count: int
    inputs: Columns
    outputs: Columns
    #: Why the model gave no result, by row.
    errors: dict[int, str]
    #: The rows that are still waiting for their results.
    pending: np.ndarray
    notes: list[str] = field(default_factory=list)
    #: False where a design may be listed more than once, as with repeated measurements.
    distinct: bool = False


def model_errors(table: pa.Table, outputs: Columns) -> dict[int, str]:
    """The failed rows for which the model gave nothing. Any other has results that a study found wanting."""
    silent = table["status"].to_numpy() == "failed"
    if not silent.any():
        return {}
    for values in outputs.values():
        silent &= is_empty(values)
    rows = np.flatnonzero(silent)
    return dict(zip(rows.tolist(), table["reason"].take(rows).to_pylist(), strict=True))


def run_rows(study: Study, run: Run) -> Rows:
    stored, table = run.summary, run.arrow_table()
    if other := set(_arguments(stored.inputs, stored.study)) ^ set(_arguments(study.inputs, study.resolved)):
        raise InputError(f"its model was given other inputs; only one of the two studies has '{min(other)}'")
    _check_sampling(study, stored)
    robust = [] if study.robust else _robust_columns(stored)
    theirs = {*stored.inputs, *stored.study.get("derived", ()), *robust, *TABLE_NAMES}
    theirs |= {ORIGIN} if stored.sources_hash else set()
    outputs = numpy_columns(table, [name for name in table.column_names if name not in theirs])
    for name, column in study.columns.items():
        if (
            column.unit
            and (unit := stored.units.get(name))
            and unit != column.unit
            and name not in study.derived
        ):
            raise InputError(f"its {name} is in {unit}, but this study takes the model to use {column.unit}")

    errors = model_errors(table, outputs)
    # These say nothing of the model: it was never called, or another study asked it for the wrong name.
    never_called = table["status"].to_numpy() == "infeasible"
    for values in outputs.values():
        never_called &= is_empty(values)
    never_called[[row for row, why in errors.items() if why.startswith(MISSING_OUTPUT)]] = True
    if never_called.any():
        table = table.filter(~never_called)
        outputs = numpy_columns(table, outputs)
        errors = model_errors(table, outputs)
    for name in (*study.needed_outputs, *_figures(study)):
        if len(errors) < len(table) and name not in outputs and f"{name}[0]" not in outputs:
            raise InputError(f"it has no column '{name}', which this study needs")
    inputs = numpy_columns(table, stored.inputs)
    return Rows(len(table), inputs, outputs, errors, np.zeros(len(table), bool), distinct=True)


def _arguments(inputs: list[str] | tuple[str, ...], resolved: dict) -> list[str]:
    """The inputs less the columns of a catalogue, which may gain or lose one between two studies."""
    named = resolved["inputs"]
    return [name for name in inputs if name.partition("[")[0] in named]


def _figures(study: Study) -> list[str]:
    return [*(each.name for each in study.statistics), *(each.margin_column for each in study.chances)]


def _robust_columns(stored: Summary) -> list[str]:
    names = [name for name in stored.objectives if name not in stored.study["objectives"]]
    for name, constraint in stored.study["constraints"].items():
        names += [f"{name}_probability", f"{name}_robust_margin"] * ("probability" in constraint)
    return names


def _check_sampling(study: Study, stored: Summary) -> None:
    """A row that sums up many evaluations is a fact only about the same scenarios and repeats."""
    keys = [("evaluation", "repeats")]
    if study.robust:
        keys += [("search", "samples"), ("search", "seed"), *(("inputs", name) for name in study.uncertain)]
        keys += [("constraints", chance.of) for chance in study.chances]
        keys += [("derived", name) for name in stored.study.get("derived", ())]
        keys += [("inputs", name) for name, entry in stored.study["inputs"].items() if _is_uncertain(entry)]
    for table, key in keys:
        if stored.study.get(table, {}).get(key) != study.resolved.get(table, {}).get(key):
            raise InputError(f"its rows sum up other samples than this study's: {table}.{key} differs")


def _is_uncertain(entry: object) -> bool:
    return isinstance(entry, dict) and not entry.keys().isdisjoint(("uniform", "normal", "triangular"))
