"""Finding where an inactive input still counts, by giving it another value and seeing what moves."""

import ast
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tradespace.errors import InputError
from tradespace.models.definition import Value
from tradespace.names import joined

from .definition import Study
from .formulas.probes import COUNT, Probes
from .formulas.terms import quantity_text
from .inputs.conditions import Condition, Span, holds
from .units.columns import Column, column_of
from .units.kinds import Kind, kind_of


def inactive_doubts(study: Study) -> Iterator[str]:
    formulas = study.wiring.formulas.values()
    owners = {column: name for name, catalogue in study.catalogues.items() for column in catalogue.columns}
    probes, inputs = Probes(study.fixed, study.searched, study.each), dict.fromkeys(study.inputs)
    for name in dict.fromkeys(name for formula in formulas for name in formula.reads):
        columns = [x for x in study.operating.columns_of(name, inputs) if x in study.conditions]
        if not columns or "inactive" in study.resolved["inputs"][owners.get(name, name)]:
            continue
        # A formula on vectors that only the model can size cannot be tried.
        with suppress(InputError):
            if moved := _moved(study, probes, columns):
                yield f"{name}: {_doubt(study, name, columns[0], moved, owners.get(name))}"


def _moved(study: Study, probes: Probes, columns: list[str]) -> list[str]:
    """The results that depend on these columns where they are inactive."""
    wiring, before = study.wiring, probes.columns(study.wiring)
    inactive = wiring.inactive(before, COUNT)[columns[0]]
    idle = wiring.idle.get(columns[0])
    other = _another(np.broadcast_to(before[columns[0]], COUNT), idle)
    after = probes.columns(replace(wiring, idle=wiring.idle | dict.fromkeys(columns, other)))

    def moves(name: str, when: Condition) -> bool:
        rows = inactive & holds(when, before)
        pairs = ((before[x], after[x]) for x in study.operating.columns_of(name, before) if x not in columns)
        return any((rows & (x != y) & ((x == x) | (y == y))).any() for x, y in pairs)

    moved = list(dict.fromkeys(name for name, when in _results(study) if moves(name, when)))
    if idle != 0 or column_of(study.columns, columns[0]).kind in (Kind.DEGREES, Kind.LEVEL):
        return moved
    # Zero is nothing in a total. It is still a fault if a limit then rules out every such design.
    bounds = (x for x in study.input_bounds if not x.equality and not set(moved).isdisjoint(x.names))
    return [x.name for x in bounds if (np.broadcast_to(x.excess(before), COUNT)[inactive] > 0).all()]


def _another(values: np.ndarray, idle: Value | None) -> Any:
    """A value that it has where it is active, if there is one."""
    others = [value for value in values.tolist() if value != idle and value == value]
    return max(others) if others else "" if isinstance(idle, str) else (idle or 0) + 1


def _results(study: Study) -> Iterator[tuple[str, Condition]]:
    """The formulas that are used or shown in their own right, and the designs for which they are."""
    formulas = study.wiring.formulas
    uses: list[tuple[str, Condition]] = [(name, ()) for name in study.plain_objectives.values()]
    uses += [(name, x.when) for x in (*study.bounds, *study.chance_bounds) for name in x.names]
    fed = [(name, part.when) for part in study.parts for name in part.reads if name in formulas]
    # A model gets an inactive input as it is, also through a change of unit.
    uses += [(name, when) for name, when in fed if not isinstance(formulas[name].syntax.tree, ast.Name)]
    read = {name for name, _ in (*uses, *fed)} | {name for x in formulas.values() for name in x.reads}
    uses += [(name, ()) for name in formulas if name not in read]
    return ((name, (*when, *study.conditions.get(name, ()))) for name, when in uses if name in formulas)


def _doubt(study: Study, name: str, column: str, moved: list[str], owner: str | None) -> str:
    idle = study.wiring.idle.get(column)
    kept = idle if idle is None or isinstance(idle, str) else column_of(study.columns, name).exact(idle)
    counts = f"where it is inactive, it still counts in {joined(moved, 3)}" + f", as {kept}" * (
        kept is not None
    )
    guard = f"... if {_as_formula(study.conditions[column], study.columns)} else ..."
    lines = [f"To treat such designs apart, write the formula as {guard}"]
    if not isinstance(idle, str) and idle != 0:
        nothing = '"0 dB"' if kind_of(study.resolved["units"].get(name, "")) is Kind.GAIN else 0
        lines.append(f"to count it as nothing, add inactive = {nothing} to {owner or 'it'} under [inputs]")
    if kept is not None and not owner:
        line = kept if kept.replace(".", "").lstrip("-").isdigit() else f'"{kept}"'
        lines.append(f"to keep this, add inactive = {line}")
    return f"{counts}. {'; '.join(lines)}."


def _as_formula(condition: Condition, columns: Mapping[str, Column]) -> str:
    tests = []
    for name, wanted in condition:
        text = partial(_as_written, column_of(columns, name))
        if isinstance(wanted, Span):
            ends = ((">=", wanted.min), ("<=", wanted.max))
            tests += [f"{name} {sign} {text(end)}" for sign, end in ends if end is not None]
        elif len(wanted) == 1:
            tests.append(f"{name} == {text(wanted[0])}")
        else:
            tests.append(f"{name} in ({', '.join(map(text, wanted))})")
    return " and ".join(tests)


def _as_written(column: Column, value: Value) -> str:
    if isinstance(value, str | bool):
        return repr(value)
    return quantity_text(column.shown(value), column.display) if column.display else f"{value:.14g}"
