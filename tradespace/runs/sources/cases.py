"""Sorting rows from elsewhere into a study's cases, and keeping those that are facts about its designs."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from tradespace.errors import InputError
from tradespace.evaluation.rows import Rows, is_empty
from tradespace.runs.case import Case
from tradespace.study.definition import Study
from tradespace.study.inputs.variables import SAME_VALUE, Options
from tradespace.tables.records.numerals import is_missing

from .misfits import Misfit


def into_cases(
    study: Study,
    rows: Rows,
    summed_up: Iterable[str] = (),
    exact: bool = True,
    misfits: list[Misfit] | None = None,
) -> dict[int, Rows]:
    """The rows in which the model got what this study would give it, each with the study's own inputs.

    Args:
        study: The study that takes them.
        rows: They have all searched and `each` inputs, and any others.
        summed_up: Columns that cannot be worked out again, so that the inputs behind them must agree too.
        exact: False where the rows do not show what the model got for an inactive input.
        misfits: It is told of the rows that are left out, or that lose the value of an inactive input.
    """
    misfits = [] if misfits is None else misfits
    for name, values in study.each.items():
        listed = np.any([same_values(rows.columns[name], value) for value in values], axis=0)
        misfits.append(Misfit(name, rows.take(~listed), Options(values)))
    deciding = {*study.searched, *study.model_columns, *inputs_behind(study, summed_up)}
    if not study.model.callable:
        # A test was made on the part, however its catalogue was read when the sheet was written.
        deciding -= {name for catalogue in study.catalogues.values() for name in catalogue.columns}
    by_case: dict[int, Rows] = {}
    objections: list[str] = []
    for number, each in enumerate(study.cases):
        own = np.ones(len(rows), bool)
        for name, value in each.items():
            own &= same_values(rows.columns[name], value)
        if own.any():
            case = Case(study, number)
            known = _with_known_parts(study, rows.take(own), objections, misfits)
            kept = _of_this_study(case, known, deciding, exact, objections, misfits)
            by_case |= {number: kept} if len(kept) else {}
    # Rows that differ only in what an inactive input held are left out, but are no reason to refuse.
    if len(rows) and not by_case and all(objections):
        why = (
            objections[0]
            if objections
            else f"none is for a value of {', '.join(study.each)} that this study has"
        )
        raise InputError(f"its results are for other inputs than this study's: {why}")
    return by_case


def inputs_behind(study: Study, names: Iterable[str]) -> list[str]:
    inputs = dict.fromkeys(study.inputs)
    return [entry for name in study.lineage(names) for entry in study.operating.columns_of(name, inputs)]


def same_values(given: np.ndarray, wanted: Any) -> np.ndarray:
    """Allowing for a spreadsheet's rounding, and for a conversion of units."""
    if np.asarray(wanted).dtype.kind in "biuf" and given.dtype.kind in "biuf":
        return np.isclose(given, wanted, rtol=SAME_VALUE, atol=0)
    return np.asarray(given.astype(object) == np.asarray(wanted, object), bool)


def _with_known_parts(study: Study, rows: Rows, objections: list[str], misfits: list[Misfit]) -> Rows:
    for name in (name for name in study.catalogues if name in study.searched):
        listed = np.isin(rows.columns[name], study.searched[name].extremes) | is_empty(rows.columns[name])
        objections += [f"the catalogue of {name} lacks their parts"] * (not listed.all())
        misfits.append(Misfit(name, rows.take(~listed), study.searched[name]))
        rows = rows.take(listed)
    return rows


def _of_this_study(
    case: Case,
    rows: Rows,
    deciding: Collection[str],
    exact: bool,
    objections: list[str],
    misfits: list[Misfit],
) -> Rows:
    if not len(rows):
        return rows
    study, adopted = case.study, case.adopt(rows)
    inactive = study.inactive(adopted.values, len(rows))
    fits, rests = np.ones(len(rows), bool), np.ones(len(rows), bool)
    for name in (name for name in study.inputs if name in rows.columns and name in deciding):
        given, here, idle = rows.columns[name], adopted.column(name), inactive.get(name, False)
        agrees = same_values(given, here) | (is_empty(given) & (idle | (name not in study.searched)))
        rests &= agrees | (not exact)
        if not exact and np.any(idle):
            # Nothing of an ingredient, or a dash for it, is what an empty cell says.
            is_nothing = [value == 0 or is_missing(value) for value in given.tolist()]
            misfits.append(Misfit(name, rows.take(idle & ~agrees & ~np.array(is_nothing)), None))
        if not (agrees := agrees | idle).all():
            misfits.append(Misfit(name, rows.take(~agrees), here[~agrees]))
            row, column = int(agrees.argmin()), study.columns[name]
            there = "empty" if is_empty(given)[row] else column.format(given.tolist()[row])
            objections.append(
                f"{name} is {there} there"
                + f", and {column.format(here[row].item())} here" * (there != "empty")
            )
        fits &= agrees
    objections += [""] * bool(fits.any())
    return adopted.take(fits & rests)
