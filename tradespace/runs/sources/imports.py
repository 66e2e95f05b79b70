"""Results from elsewhere, earlier runs and tables alike, as rows that this study can judge afresh."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from tradespace.errors import InputError, located
from tradespace.evaluation.backends.file_watch import name_from
from tradespace.evaluation.backends.jobs import Columns, take
from tradespace.evaluation.batch import Batch
from tradespace.models.hashing import combined_hash
from tradespace.runs.known import Known, design_keys, is_empty, searched_inputs, together
from tradespace.runs.run import load_run
from tradespace.runs.summary import Summary
from tradespace.study.definition import Study

from .folders import Rows, run_rows


@dataclass
class Sources:
    #: By case.
    known: dict[int, Known] = field(default_factory=dict)
    #: By case: the searched inputs of the rows whose results are still empty.
    pending: dict[int, Columns] = field(default_factory=dict)
    #: Each run folder with its summary and one of its rows, for the caller to check against the model.
    runs: list[tuple[Path, Summary, dict[str, Any] | None]] = field(default_factory=list)
    #: What was left out, in sentences.
    notes: list[str] = field(default_factory=list)

    @property
    def hash(self) -> str:
        """Of the rows themselves, wherever they came from."""
        keys = [_row_keys(known).tobytes().hex() for _, known in sorted(self.known.items())]
        return combined_hash(keys) if keys else ""


def read_sources(study: Study, sources: Sequence[Any]) -> Sources:
    """`sources` are run folders, files of results, or DataFrames."""
    found = Sources()
    for source in sources:
        is_path = isinstance(source, str | os.PathLike)
        origin = name_from(Path.cwd(), Path(source).absolute()) if is_path else "table"
        if is_path and Path(source).is_dir():
            run = load_run(Path(source))
            with located(origin):
                rows = run_rows(study, run)
                witness = add_rows(found, study, rows, origin)
            found.runs.append((Path(source), run.summary, witness))
        else:
            from .tables import sheet_rows

            rows = sheet_rows(study, source)
            with located(origin):
                add_rows(found, study, rows, origin)
    return found


def add_rows(found: Sources, study: Study, rows: Rows, origin: str) -> dict[str, Any] | None:
    """Sort rows into the study's cases. Returns one that has results, if any does."""
    found.notes += [f"{origin}: {note}" for note in rows.notes]
    taken, objection, witness = 0, "", None
    for case, each in enumerate(study.cases):
        chosen = np.ones(rows.count, bool)
        for name, value in each.items():
            chosen &= _same(rows.inputs[name], value)
        positions, inputs, why = _of_this_study(study, case, rows, np.flatnonzero(chosen))
        objection, taken = objection or why, taken + len(positions)
        waiting = rows.pending[positions]
        if waiting.any():
            earlier = found.pending.get(case, {})
            found.pending[case] = {
                name: np.concatenate([earlier.get(name, values[:0]), values[waiting]])
                for name, values in inputs.items()
            }
        if not waiting.all():
            known = _known(study, case, rows, positions[~waiting], take(inputs, ~waiting), origin)
            witness = witness or _witness(study, known, each)
            found.known[case] = _without_copies(found.known.get(case), known)
    objection = objection or f"none is for a value of {', '.join(study.each)} that this study has"
    if rows.count and not taken:
        raise InputError(f"its results are for other inputs than this study's: {objection}")
    if taken < rows.count:
        found.notes.append(f"{origin}: {rows.count - taken:,} rows are for other inputs, and were left out.")
    return witness


def _of_this_study(
    study: Study, case: int, rows: Rows, positions: np.ndarray
) -> tuple[np.ndarray, Columns, str]:
    """The rows in which the model got what this study would give it, and why the first other one is not."""
    constants, objection = study.fixed | study.cases[case], ""
    for name in (name for name in study.catalogues if name in study.searched):
        listed = np.isin(rows.inputs[name][positions], study.searched[name].extremes)
        listed |= is_empty(rows.inputs[name][positions])
        objection = objection or ("" if listed.all() else f"the catalogue of {name} lacks their parts")
        positions = positions[listed]
    given, count = take(rows.inputs, positions), len(positions)
    inputs = searched_inputs(study, case, given, count)
    columns = constants | study.complete(constants, inputs, count)
    inactive, keep = study.inactive(columns, count), np.ones(count, bool)
    passed = {
        name for entry in study.arguments.values() for name in ([entry] if isinstance(entry, str) else entry)
    }
    for name in (name for name in given if name in passed or name in study.searched):
        agrees = _same(given[name], columns[name]) | inactive.get(name, False)
        if name not in study.searched:
            agrees |= is_empty(given[name])
        if not agrees.all() and not objection:
            row, column = int(agrees.argmin()), study.columns[name]
            here = np.broadcast_to(columns[name], count)[row].item()
            there = "empty" if is_empty(given[name])[row] else column.format(given[name].tolist()[row])
            objection = f"{name} is {there} there" + f", and {column.format(here)} here" * (there != "empty")
        keep &= agrees
    kept = np.flatnonzero(keep)
    if inactive and rows.distinct:
        # Rows that differ only in an input which is inactive here are one design. The closest is kept.
        strays = sum(
            ~(_same(given[name], columns[name]) | is_empty(given[name])) for name in inactive if name in given
        )
        kept = kept[np.argsort(np.broadcast_to(strays, count)[kept], kind="stable")]
        kept = np.sort(kept[np.unique(design_keys(inputs, count)[kept], return_index=True)[1]])
    return positions[kept], take(inputs, kept), objection


def _same(given: np.ndarray, wanted: Any) -> np.ndarray:
    if np.asarray(wanted).dtype.kind in "biuf" and given.dtype.kind in "biuf":
        return np.isclose(given, wanted, rtol=1e-9, atol=0)
    return np.asarray(given.astype(object) == np.asarray(wanted, object), bool)


def _known(study: Study, case: int, rows: Rows, positions: np.ndarray, inputs: Columns, origin: str) -> Known:
    count, constants = len(positions), study.fixed | study.cases[case]
    outputs = take(rows.outputs, positions)
    outputs |= study.derive(constants | study.complete(constants, inputs, count) | outputs, count)
    errors = {new: rows.errors[old] for new, old in enumerate(positions.tolist()) if old in rows.errors}
    return Known(inputs, Batch(np.arange(count), outputs, errors), np.full(count, origin, object))


def _witness(study: Study, known: Known, each: dict[str, Any]) -> dict[str, Any] | None:
    outputs = known.answers.outputs
    gaps = sum((is_empty(values) for values in outputs.values()), np.zeros(len(known)))
    if (row := int(gaps.argmin())) in known.answers.errors:
        return None
    return each | {
        name: values[row : row + 1].tolist()[0] for name, values in (known.inputs | outputs).items()
    }


def _without_copies(earlier: Known | None, new: Known) -> Known:
    """Two sources may hold the very same evaluation. Repeated measurements within one both count."""
    if earlier:
        shared = [name for name in new.answers.outputs if name in earlier.answers.outputs]
        new = new.take(np.flatnonzero(~np.isin(_row_keys(new, shared), _row_keys(earlier, shared))))
    return together([earlier, new]) or new


def _row_keys(known: Known, outputs: Sequence[str] | None = None) -> np.ndarray:
    names = known.answers.outputs if outputs is None else outputs
    return design_keys(known.inputs | {name: known.answers.outputs[name] for name in names}, len(known))
