"""Reading `operating_cases`: tables in the study, or a sheet."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tradespace.errors import InputError, located, suggestion
from tradespace.names import name_key
from tradespace.study.operating_cases import OperatingCases, case_name
from tradespace.study.schema import MAX_OPERATING_CASES, CaseTable, parse
from tradespace.study.units.undeclared import may_be_label
from tradespace.tables.records.capitals import readings
from tradespace.tables.records.codes import first_code, is_called_code
from tradespace.units import is_unit

if TYPE_CHECKING:
    from tradespace.tables.records.reader import RecordTable, TableColumn

_NAME_HEADERS = ("case", "operating case")


@dataclass
class CaseValues:
    cases: OperatingCases = field(default_factory=OperatingCases)
    #: For each input, its value in each case, as a study would write it.
    inputs: dict[str, list[Any]] = field(default_factory=dict)
    #: What was left out of a sheet, or is in doubt.
    notes: list[str] = field(default_factory=list)


@dataclass
class _Case:
    name: str
    inputs: dict[str, Any]
    weight: float | None
    #: How to give it a value that it lacks, with {} for the name.
    remedy: str


def read_operating_cases(given: Any, folder: Path, wanted: Mapping[str, str], takes_any: bool) -> CaseValues:
    """`wanted` has the names that the models and formulas use, each with its unit if that is declared."""
    if given is None:
        return CaseValues()
    notes: list[str] = []
    if isinstance(given, Mapping):
        cases = [_from_table(name, table) for name, table in given.items()]
    elif isinstance(given, str) or hasattr(given, "columns"):
        cases = _from_sheet(folder / given if isinstance(given, str) else given, wanted, takes_any, notes)
    else:
        raise InputError('name a sheet, as in "cases.csv", or write a table [operating_cases.NAME] for each')
    if not 0 < len(cases) <= MAX_OPERATING_CASES:
        raise InputError(f"there are {len(cases):,}, and a study takes 1 to {MAX_OPERATING_CASES:,}")
    names = dict.fromkeys(name for case in cases for name in case.inputs)
    weighted, weights = any(case.weight is not None for case in cases), dict[str, float]()
    for case in cases:
        _check(case, weights, names, weighted)
        weights[case.name] = 1.0 if case.weight is None else case.weight
    if not any(weights.values()):
        raise InputError("every weight is zero; give at least one case a weight above zero")
    inputs = {name: [case.inputs[name] for case in cases] for name in names}
    return CaseValues(OperatingCases(weights), inputs, notes)


def _check(case: _Case, earlier: Collection[str], names: Collection[str], weighted: bool) -> None:
    if not case.name or set("[]") & set(case.name):
        raise InputError(f"'{case.name}' cannot name a case; give each one a name, without square brackets")
    if case.name in earlier:
        raise InputError(f"two cases are called '{case.name}'; give each a name of its own")
    with located(case.name):
        for name in names:
            if case.inputs.get(name) is None:
                raise InputError(f"it has no value for {name}; {case.remedy.format(name)}")
            if isinstance(case.inputs[name], list):
                raise InputError(f"{name} must be one value; give each entry of a vector an input of its own")
        if weighted and case.weight is None:
            raise InputError("it has no weight, and other cases have; give every case one, or none")
        if case.weight is not None and not 0 <= case.weight < np.inf:
            raise InputError(f"its weight is {case.weight:g}; a weight must be zero or more")


def _from_table(name: str, given: Any) -> _Case:
    with located(name):
        for key in given.keys() - CaseTable.model_fields if isinstance(given, Mapping) else ():
            raise InputError(f"unknown key '{key}'; a case sets an input with inputs = {{ {key} = ... }}")
        table = parse(CaseTable, given)
    place = f"operating_cases.{name}".replace("{", "{{").replace("}", "}}")
    return _Case(case_name(name), table.inputs, table.weight, f"add {{}} = ... to its inputs under [{place}]")


def _from_sheet(source: Any, wanted: Mapping[str, str], takes_any: bool, notes: list[str]) -> list[_Case]:
    from tradespace.tables.records.reader import read_table

    table = read_table(source, wanted=[_NAME_HEADERS[0], *wanted], units=wanted, summaries=True)
    notes += table.notes
    naming = next(filter(None, map(table.find, _NAME_HEADERS)), None)
    if naming is None:
        headers = [column.name for column in table.columns]
        raise InputError(
            f"{table.source}: it needs a column 'case' for the names; {suggestion('case', headers)}"
        )
    weights = table.find("weight")
    if weights and "weight" in wanted:
        raise InputError(
            f"{table.source}: the column '{weights.header}' could be each case's weight or the study's own "
            "`weight`; rename the study's, or write the cases as tables, with inputs = { weight = ... }"
        )
    spelt = {name_key(name): name for name in wanted}
    columns: dict[str, list[Any]] = {}
    for column in table.columns:
        name = column.name if column.name in wanted else spelt.get(name_key(column.name), column.name)
        if column is weights or (column is naming and name not in wanted) or not any(column.text):
            continue
        if name in columns:
            raise InputError(f"{table.source}: two columns give {name}; remove or rename one")
        if name in wanted or takes_any or (column.is_numeric and not _holds_codes(column)):
            columns[name] = _values(name, column, table, notes)
        elif close := get_close_matches(name_key(name), spelt, 1, 0.75):
            remedy = f"did you mean '{spelt[close[0]]}'?"
            raise InputError(f"{table.source}: nothing uses the column '{column.header}'; {remedy}")
        else:
            notes.append(f"The column '{column.header}' is left out, since no model or formula uses it.")
    for name in (text for text in naming.text if name_key(text) in ("total", "sum", "mean", "average")):
        notes.append(f"The row '{name}' is taken as a case. If it only sums up the others, remove it.")
    shares = weights.numbers().tolist() if weights else [np.nan] * len(table)
    return [
        _Case(
            case_name(naming.text[row]),
            {name: values[row] for name, values in columns.items()},
            None if np.isnan(shares[row]) else shares[row],
            f"fill it in at {place} of {Path(table.source).name}".replace("{", "{{").replace("}", "}}"),
        )
        for row, place in enumerate(table.places)
    ]


def _holds_codes(column: TableColumn) -> bool:
    """Part numbers, under a header that says so or with letters that are no unit."""
    if column.stated_unit or not first_code(column.header, column.text):
        return False
    return is_called_code(column.header) or bool(re.search(r"^[A-Z]+\d", column.unit))


def _values(name: str, column: TableColumn, table: RecordTable, notes: list[str]) -> list[Any]:
    filled = [text for text in column.text if text]
    words = {text.casefold() for text in filled}
    if words <= {"true", "false"}:
        return [text.casefold() == "true" if text else None for text in column.text]
    if words <= {"yes", "no", "y", "n"}:
        notes.append(f"{name} is text, so '{filled[0]}' is a label. For a switch, write true and false.")
    is_text = not column.is_numeric and 2 * len(column.rows_with_words) >= len(filled)
    if is_text or _holds_codes(column) or all(may_be_label(name, text) for text in filled):
        return [{"labels": [text]} if text else None for text in column.text]
    numbers, unit = column.numbers().tolist(), column.unit
    if (asked := column.unit_question) and unit not in readings(unit):
        raise InputError(f"{table.source}: column '{column.header}': {asked}")
    if unit and not is_unit(unit):
        raise InputError(f"{table.source}: '{unit}' in the column '{column.header}' is not a known unit")
    whole = not unit and all(x != x or (x.is_integer() and abs(x) < 2**53) for x in numbers)
    return [
        None if x != x else f"{str(x).removesuffix('.0')} {unit}" if unit else int(x) if whole else x
        for x in numbers
    ]
