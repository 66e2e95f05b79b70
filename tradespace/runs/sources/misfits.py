"""Naming the measured tests that are no designs of the study, each with the nearest value that would be."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from tradespace.errors import suggestion
from tradespace.evaluation.rows import PLACE, Rows, Source, is_empty
from tradespace.runs.case import Case
from tradespace.study.definition import Study
from tradespace.study.inputs.variables import Options, Range, Variable
from tradespace.study.units.columns import Column

_MOST_NAMED = 6


class Misfit(NamedTuple):
    """Rows whose value of one input is not the study's."""

    name: str
    rows: Rows
    #: The values that the study allows, or its own for each row. None where the input is inactive.
    wanted: Variable | np.ndarray | None
    is_left_out: bool = True


def outside(study: Study, by_case: Mapping[int, Rows]) -> Iterator[Misfit]:
    """The rows that are kept, but cannot be recommended. The best come first, and so are named."""
    for number, rows in by_case.items():
        case = Case(study, number)
        rows = rows.take(rows.source == Source.IMPORTED)
        if not len(rows) or not len(rows := rows.take(~case.inside(rows))):
            continue
        outcome = case.outcome(rows)
        rows = rows.take(np.lexsort([outcome.objectives[:, 0], outcome.violation]))
        inactive = study.inactive(rows.values, len(rows))
        for name, variable in study.searched.items():
            fits = variable.contains(rows.columns[name]) | inactive.get(name, False)
            yield Misfit(name, rows.take(~fits), variable, is_left_out=False)


def in_words(study: Study, misfits: list[Misfit]) -> list[str]:
    """A sentence for each input and each fate. Rows of a model's own runs are no measured tests."""
    groups: dict[tuple[str, str], list[tuple[Misfit, int]]] = {}
    for misfit in misfits:
        for row in np.flatnonzero(misfit.rows.source == Source.IMPORTED).tolist():
            groups.setdefault((misfit.name, _fate(misfit)), []).append((misfit, row))
    sentences = []
    for (name, fate), found in groups.items():
        named = [_described(study.columns[name], misfit, row) for misfit, row in found[:_MOST_NAMED]]
        named += [f"and so in {len(found) - _MOST_NAMED:,} more rows"] * (len(found) > _MOST_NAMED)
        sentences.append(f"{'; '.join(named)}. {fate}")
    return sentences


def _fate(misfit: Misfit) -> str:
    remedy = f"correct the cell, or change inputs.{misfit.name}"
    if misfit.wanted is None:
        return f"That value is ignored. Empty the cell, or change `when` in inputs.{misfit.name}."
    if misfit.is_left_out:
        return f"Such a test is left out; {remedy}."
    if isinstance(misfit.wanted, Options):
        return f"Such a test is not recommended, and teaches a search nothing; {remedy}."
    taught = ", though a search learns from it" + " at the nearest step" * _is_stepped(misfit.wanted)
    return f"Such a test is not recommended{taught}; {remedy}."


def _is_stepped(wanted: Any) -> bool:
    return isinstance(wanted, Range) and bool(wanted.step)


def _described(column: Column, misfit: Misfit, row: int) -> str:
    own, wanted = misfit.rows.take([row]), misfit.wanted
    value, start = own.row()[misfit.name], f"{own.row()[PLACE]}: {misfit.name} is"
    if is_empty(own.columns[misfit.name])[0]:
        return f"{start} empty, but this design needs it"
    given = f"'{value}'" if isinstance(value, str) else column.format(value)
    if wanted is None:
        return f"{start} {given}, but it is inactive in this design"
    if isinstance(wanted, np.ndarray):
        nearest, why = wanted[row : row + 1].tolist()[0], "where the study has"
    elif isinstance(value, str):
        remedy = suggestion(value, map(str, wanted.extremes))
        return f"{start} {given}, which is not among its choices ({remedy})"
    elif isinstance(wanted, Options):
        nearest = min(wanted.values, key=lambda option: abs(option - value))
        why = "which is not among its values, and the nearest is"
    else:
        nearest = float(np.clip(value, wanted.low, wanted.high))
        why = f"which is {'off its steps' if nearest == value else 'outside its range'}, and the nearest is"
        if wanted.step:
            steps = min(round((nearest - wanted.low) / wanted.step), wanted.levels - 1)
            nearest = wanted.low + steps * wanted.step
    if isinstance(value, str) or isinstance(nearest, str | bool):
        return f"{start} {given}, {why} '{nearest}'"
    return f"{start} {column.apart(value, nearest)}, {why} {column.apart(nearest, value)}"
