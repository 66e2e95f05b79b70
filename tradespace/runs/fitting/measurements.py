"""What the tests measured, and with what errors."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from tradespace.errors import InputError, located
from tradespace.names import joined
from tradespace.runs.sources.remarks import Remarks
from tradespace.runs.sources.tables import (
    column_numbers,
    result_values,
    row_statuses,
)
from tradespace.study.definition import Study
from tradespace.study.inputs.variables import Floats
from tradespace.study.inputs.vectors import vector_name
from tradespace.study.units.columns import Column, column_of
from tradespace.study.units.kinds import PERCENT, difference_unit
from tradespace.study.units.undeclared import written_unit
from tradespace.tables.records.reader import RecordTable, TableColumn
from tradespace.units import convert, is_logarithmic, to_number

from .conditions import number_doubts
from .roles import Roles
from .units import as_in_sheet


@dataclass(frozen=True, eq=False)
class Measured:
    """One output's measurements, in declared units."""

    column: Column
    header: str
    #: For each, its row among the campaign's, and its stated error or NaN.
    rows: NDArray[np.int64]
    values: Floats
    errors: Floats
    #: For a series: what it runs along, and where each point lies.
    along: Column | None
    positions: Floats


def read_measurements(
    study: Study, roles: Roles, table: RecordTable, remarks: Remarks
) -> tuple[list[Measured], np.ndarray]:
    """With the sheet's rows that have any. Each other row is named in `remarks`."""
    failed, unfinished = row_statuses(table, list(roles.used.values()), remarks)
    values = {x: result_values(study, x, own, table, failed, unfinished) for x, own in roles.measured.items()}
    is_out = np.isin(np.arange(len(table)), [*failed, *unfinished])
    is_kept = ~is_out & ~np.all([np.isnan(own) for own in values.values()], axis=0)
    for rows, why in ((is_out, "as failed or not finished"), (~is_out & ~is_kept, "with nothing measured")):
        if rows.any():
            remarks.warnings.append(f"Left out of the fit, {why}: {_named(table, rows)}.")
    for name, own in values.items():
        if (gaps := is_kept & np.isnan(own)).any():
            remarks.notes.append(f"{name} was not measured in {_named(table, gaps)}.")
    measured = [_measured(study, name, roles, table, own, is_kept, remarks) for name, own in values.items()]
    return measured, np.flatnonzero(is_kept)


def counted_once(measured: list[Measured], designs: np.ndarray, remarks: Remarks) -> list[Measured]:
    """A value that is filled down the rows of a curve is one measurement. `designs` is by row."""
    in_curve = np.isin(np.arange(len(designs)), [row for x in measured if x.along for row in x.rows])
    found = []
    for own in measured:
        # Any other row is told from the rest by its number.
        keys = np.c_[designs[own.rows], own.values, np.where(in_curve[own.rows], -1, own.rows)]
        firsts = np.sort(np.unique(keys, axis=0, return_index=True)[1])
        if not own.along and len(firsts) < len(own.rows):
            remarks.notes.append(f"{own.column.name} is repeated down the rows of a curve, and counts once.")
            own = replace(
                own, **{key: getattr(own, key)[firsts] for key in ("rows", "values", "errors", "positions")}
            )
        found.append(own)
    return found


def _named(table: RecordTable, rows: np.ndarray) -> str:
    return joined([table.places[row] for row in np.flatnonzero(rows)], 6)


def _measured(
    study: Study,
    name: str,
    roles: Roles,
    table: RecordTable,
    values: Floats,
    is_kept: np.ndarray,
    remarks: Remarks,
) -> Measured:
    base, has_value = study.operating.base(name), is_kept & ~np.isnan(values)
    if not has_value.any():
        raise InputError(
            f"{table.source}: column '{roles.measured[name].header}': no finished test has a value"
        )
    column = as_in_sheet(replace(column_of(study.columns, base), name=name), roles.measured[name].unit)
    with located(f"fit.errors.{name}"):
        errors = _errors(column, roles.errors.get(name), values, remarks)
    axis = study.series.get(base) if vector_name(name) == name else None
    positions = column_numbers(study, axis, roles.along[axis], table) if axis else np.zeros(len(values))
    faults = {
        f"{name} is infinite; correct or clear it": np.isinf(values),
        f"{axis} is empty; fill it in or remove the row": np.isnan(positions),
        f"the stated error of {name} must be above zero, and not empty": ~((errors > 0) & (errors < np.inf))
        & (name in roles.errors),
    }
    for fault, rows in faults.items():
        if (rows & has_value).any():
            raise InputError(f"{table.source}: {_named(table, rows & has_value)}: {fault}")
    return Measured(
        column,
        roles.measured[name].header,
        np.flatnonzero(has_value[is_kept]),
        values[has_value],
        errors[has_value],
        as_in_sheet(column_of(study.columns, axis), roles.along[axis].unit) if axis else None,
        positions[has_value],
    )


def _errors(column: Column, stated: object, values: Floats, remarks: Remarks) -> Floats:
    """A percentage is a share of each measurement, unless the measurements are themselves in %."""
    if stated is None:
        return np.full(len(values), np.nan)
    if isinstance(stated, TableColumn):
        amounts, unit, place = stated.numbers(), stated.unit, f"column '{stated.header}'"
    else:
        unit, place = written_unit(stated), f"fit.errors.{column.name}"
        amounts = np.full(len(values), to_number(stated, unit, difference=True))
        if not amounts[0] > 0:
            raise InputError("an error must be above zero")
    if not unit:
        remarks.warnings += number_doubts(place, float(np.nan_to_num(amounts).max()), column, is_step=True)
        return amounts
    if is_logarithmic(unit) and not is_logarithmic(column.unit):
        raise InputError(f'the model does not work in {unit}; give the error as a share, as in "5 %"')
    if unit in PERCENT and not column.is_percentage:
        if not column.has_true_zero:
            amount = f"0.5 {'dB' if column.kind.is_logarithmic else difference_unit(column.display)}"
            raise InputError(
                f'a share of a value in {column.display} means nothing; give an amount, as in "{amount}"'
            )
        return np.abs(values) * amounts / 100
    return np.array(convert(amounts, unit, column.unit, difference=True), float)
