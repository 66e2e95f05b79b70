"""The units of a sheet of tests, where the study itself has none for a column."""

from collections.abc import Mapping
from dataclasses import replace

from tradespace.errors import InputError, located
from tradespace.runs.sources.remarks import Remarks
from tradespace.runs.sources.written import bare_numbers
from tradespace.study.definition import Study
from tradespace.study.inputs.values import si_input
from tradespace.study.units.columns import Column
from tradespace.study.units.declarations import declared_column
from tradespace.study.units.undeclared import meant_unit, name_doubt
from tradespace.units import conversion, is_coherent, is_logarithmic, is_unit


def lacks_unit(study: Study, name: str) -> bool:
    """An output that the study does not mention has no column at all."""
    return (base := study.operating.base(name)) in study.unitless or base not in study.columns


def with_test_units(study: Study, units: Mapping[str, str], remarks: Remarks) -> Study:
    """As if the study had written each of these units, so that a model which declares none works in SI."""
    columns, unitless = dict(study.columns), set(study.unitless)
    for written, unit in units.items():
        if (name := study.operating.base(written)) not in columns:
            columns[name] = Column(name)
            unitless.add(name)
        if name in unitless and is_unit(unit) and unit:
            with located(name):
                column = _adopted(study, name, unit, remarks)
            own = {key: x for key, x in columns.items() if study.operating.base(key) == name}
            columns |= {
                key: replace(column, name=key, role=x.role, of=x.of, case=x.case) for key, x in own.items()
            }
            unitless.remove(name)
    return replace(study, columns=columns, unitless=frozenset(unitless))


def as_in_sheet(column: Column, unit: str) -> Column:
    """Shown in the unit of its header, unless that is on another scale, as dBm is for W."""
    if not (unit and is_unit(unit)) or is_logarithmic(unit) != is_logarithmic(column.unit):
        return column
    scale, offset = conversion(column.unit, unit, column.difference)
    return replace(column, display=unit, scale=scale, offset=offset)


def _adopted(study: Study, name: str, unit: str, remarks: Remarks) -> Column:
    if doubt := name_doubt(name, unit):
        remarks.warnings.append(f"{name}: {doubt}")
    column = declared_column(name, si_input(unit := meant_unit(name, unit)))
    held, line = column.unit or "plain numbers", f'[model_units] {name} = "{{}}"'.format
    if is_coherent(unit):
        return column
    if number := next(filter(None, bare_numbers(study, name)), 0):
        raise InputError(
            f"the tests have it in {unit}, but the study's {number:g} has no unit. If that and the model's "
            f"are in {unit}, add {line(unit)}; if in {held}, add {line(column.unit)}."
        )
    remarks.warnings.append(
        f"{name}: the tests have it in {unit}, and the model is taken to work in {held}. To say so, add "
        f"{line(column.unit)}; if it works in {unit}, add {line(unit)}."
    )
    return column
