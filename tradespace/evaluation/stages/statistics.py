"""One row from many: the mean of repeats, and a robust study's figures over its scenarios."""

import math
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from tradespace.errors import InputError
from tradespace.evaluation.rows import Rows, is_empty
from tradespace.study.definition import Study
from tradespace.study.goals.judge import PENALTY, Judge


def means(rows: Rows, starts: NDArray[np.int64], gaps_allowed: bool = False) -> Rows:
    """One row for each run of rows that begins at one of `starts`. A label is that of its first row."""
    averaged = {}
    for name, values in rows.columns.items():
        if values.dtype.kind == "f":
            counted = ~(is_empty(values) & gaps_allowed)
            sums = np.add.reduceat(np.where(counted, values, 0), starts)
            # Equal values stay exactly as they are, since one may have to meet an equality.
            equal = np.minimum.reduceat(values, starts) == np.maximum.reduceat(values, starts)
            with np.errstate(invalid="ignore"):
                averaged[name] = np.where(equal, values[starts], sums / np.add.reduceat(counted, starts))
    return _first_rows(rows, starts, np.ones(len(starts), bool)).with_columns(averaged)


def over_repeats(study: Study, error_columns: dict[str, str], copies: Rows) -> Rows:
    """Means and their standard errors. `error_columns` is told the name that each error gets."""
    repeats, errors, inputs = study.evaluation.repeats, {}, set(study.inputs)
    for name, values in copies.columns.items():
        if values.dtype.kind == "f" and name not in inputs:
            error = error_columns.setdefault(name, _error_name(name, {*copies.columns, *study.columns}))
            if error in copies.columns:
                raise InputError(
                    f"the model returns '{error}' for some designs only, and with repeats that is the name "
                    f"of the standard error of {name}; return it for every design, or rename it"
                )
            errors[error] = values.reshape(-1, repeats).std(axis=1, ddof=1) / math.sqrt(repeats)
    averaged = means(copies, np.arange(0, len(copies), repeats))
    # An objective that differs between the operating cases has the error of its worst one.
    for name, direction in study.wiring.worst.items():
        if all(entry in error_columns and entry in copies.columns for entry in study.by_case(name)):
            own = np.array([[averaged.columns[x], errors[error_columns[x]]] for x in study.by_case(name)])
            worst = (own[:, 0] if direction == "minimize" else -own[:, 0]).argmax(axis=0)
            error = error_columns.setdefault(name, _error_name(name, {*copies.columns, *study.columns}))
            errors[error] = own[worst, 1, np.arange(len(averaged))]
    return averaged.with_columns(errors)


def _error_name(name: str, taken: Collection[str]) -> str:
    return f"{name}_standard_error" if f"{name}_error" in taken else f"{name}_error"


def over_scenarios(study: Study, copies: Rows) -> Rows:
    """`copies` has, for each design in turn, a row as it stands and then a row for each scenario."""
    samples, columns = study.search.samples, copies.values
    starts = np.arange(0, len(copies), samples + 1)

    def sampled(name: str) -> np.ndarray:
        return np.broadcast_to(columns.get(name, np.nan), len(copies)).reshape(len(starts), -1)[:, 1:]

    figures, lost = {}, np.zeros(len(starts), bool)
    for statistic in study.statistics:
        values, rank = sampled(statistic.of), statistic.percentile
        failed = ~(np.abs(values) <= PENALTY).all(axis=1)
        figure = values.mean(1) if rank is None else np.percentile(values, rank, axis=1)
        figures[statistic.name], lost = np.where(failed, np.nan, figure), lost | failed
    for chance in study.chances:
        margins = chance.margins({name: sampled(name) for name in Judge({}, chance.bounds).reads(columns)})
        # A sample without a result counts as a miss. Where none has one, there is no column at all.
        margins = np.broadcast_to(margins, (len(starts), samples))
        margins = np.sort(np.where(np.isnan(margins), -np.inf, margins), axis=1)
        figures[chance.share_column] = (margins >= 0).mean(axis=1)
        figures[chance.margin_column] = margins[:, -math.ceil(chance.probability * samples - 1e-9)]
    return _first_rows(copies, starts, lost).with_columns(figures)


def _first_rows(rows: Rows, starts: NDArray[np.int64], all_needed: NDArray[np.bool_]) -> Rows:
    """The first row of each run. Where `all_needed`, it takes on the first failure among the others."""
    first = rows.take(starts)
    for position in reversed(rows.errors):
        run, failed = int(np.searchsorted(starts, position, "right")) - 1, int(rows.ids[position])
        if all_needed[run]:
            first.failures[int(first.ids[run])] = rows.failures[failed]
            if failed in rows.folders:
                first.folders[int(first.ids[run])] = rows.folders[failed]
    return first if rows.sources is None else first.with_source(np.maximum.reduceat(rows.sources, starts))
