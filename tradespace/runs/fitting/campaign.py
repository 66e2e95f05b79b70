"""A sheet of tests as a fit needs it: the designs that were tested, and what was measured on them."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradespace.errors import InputError, located
from tradespace.evaluation.facts import first_of_each
from tradespace.evaluation.pipeline import with_inputs
from tradespace.evaluation.rows import Columns, Rows, take
from tradespace.names import joined
from tradespace.runs.sources.naming import UNNAMED
from tradespace.runs.sources.remarks import Remarks
from tradespace.runs.sources.tables import (
    column_numbers,
    known_to,
    remark_on_unit,
    result_values,
    row_statuses,
)
from tradespace.study.definition import Study
from tradespace.study.fitting import read_tests
from tradespace.study.inputs.variables import Floats
from tradespace.study.inputs.vectors import vector_name
from tradespace.study.units.columns import Column, column_of
from tradespace.study.units.kinds import difference_unit
from tradespace.study.units.undeclared import is_percentage, written_unit
from tradespace.tables.records.reader import RecordTable, TableColumn
from tradespace.units import convert, to_number

from .conditions import as_the_model_takes, check_complete, held_conditions, number_doubts, sheet_conditions
from .rig import Graph, rig_of, with_own_columns
from .roles import Names, Roles, roles_of
from .units import with_test_units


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


@dataclass(frozen=True, eq=False)
class Campaign:
    #: What the tests go through.
    rig: Study
    #: The sheet, as messages name it, and as reports do.
    source: str
    origin: str
    #: For each row that has a measurement: where it stands, and its inputs.
    places: list[str]
    conditions: Columns
    measured: list[Measured]
    #: For a model's input that the tests set, the column that feeds it in the study.
    fed_by: dict[str, str]
    remarks: Remarks

    @cached_property
    def _first_rows(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        rows = Rows.of({}, self.conditions, len(self.places))
        return np.unique(first_of_each(rows, self.conditions), return_inverse=True)

    @cached_property
    def designs(self) -> Rows:
        """Replicates, and the points of one curve, share theirs."""
        firsts = self._first_rows[0]
        return Rows.of(self.rig.fixed, take(self.conditions, firsts), len(firsts))

    @property
    def design_of_row(self) -> NDArray[np.int64]:
        return self._first_rows[1]

    @cached_property
    def spans(self) -> list[slice]:
        """Where each output's measurements stand among them all."""
        ends = np.cumsum([0, *(len(each.rows) for each in self.measured)]).tolist()
        return list(map(slice, ends, ends[1:]))

    def joined(self, field: str) -> np.ndarray:
        """The `rows`, `values` or `errors` of all measurements."""
        return np.concatenate([getattr(each, field) for each in self.measured])

    @cached_property
    def tested(self) -> dict[str, list[Any]]:
        """For each input that bears on what was measured, by the study's name: its ends, or its labels."""
        rig, designs = self.rig, with_inputs(self.rig, self.designs)
        inactive, inputs = rig.inactive(designs.values, len(designs)), dict.fromkeys(rig.inputs)
        follow = {*rig.wiring.formulas, *(name for each in rig.catalogues.values() for name in each.columns)}
        behind = set(Graph(rig, self.conditions).behind(rig.measured)) - follow

        def span(column: str) -> list[Any]:
            values = np.unique(designs.column(column)[~inactive.get(column, np.zeros(len(designs), bool))])
            return (
                values[[0, -1]].astype(float) if len(values) and values.dtype.kind in "iuf" else values
            ).tolist()

        found: dict[str, list[Any]] = {}
        for name in (name for name in dict.fromkeys(map(rig.operating.base, inputs)) if name in behind):
            own = {x: span(x) for x in rig.operating.columns_of(name, inputs) if x not in rig.unknowns}
            # Entries and operating cases that were all alike go by their plain name.
            is_alike = len({tuple(each) for each in own.values()}) == 1
            found |= {self.fed_by.get(name, name): next(iter(own.values()))} if is_alike else own
        return {name: own for name, own in found.items() if own}

    @property
    def title(self) -> str:
        count, is_curve = len(self.places), any(each.along for each in self.measured)
        return f"{count:,} {'point' if is_curve else 'test'}{'s' * (count != 1)} in {self.origin}"


def campaign_of(study: Study) -> Campaign:
    """`study` was resolved for its tests."""
    assert study.fit
    names, remarks = Names(study), Remarks()
    table = read_tests(study.fit, study.folder, names.all, **known_to(study))
    origin = Path(study.fit.data).name if isinstance(study.fit.data, str) else f"the {UNNAMED}"
    roles = roles_of(study, names, table)
    sockets = {name: x for name, x in names.sockets.items() if name in roles.conditions or name in roles.held}
    units = {name: written_unit(x) for name, x in roles.held.items()} | {
        k: x.unit for k, x in roles.used.items()
    }
    with located(table.source):
        study = with_test_units(with_own_columns(study, sockets), units, remarks)

    own = Remarks([note for note in table.notes if note not in table.doubts], list(table.doubts))
    values, kept = _measurements(study, roles, table, own)
    places = [table.places[row] for row in kept]
    given = sheet_conditions(study, roles, table)
    along = {name: column_numbers(study, name, column, table) for name, column in roles.along.items()}
    for name, column in roles.used.items():
        numbers = next(
            x for key, x in (values | along | given).items() if name in (key, study.operating.base(key))
        )
        # Where the study had no unit, `with_test_units` has said how the header is read.
        if not (column.unit and name in names.results and name not in study.resolved["units"]):
            remark_on_unit(study, name, numbers, column, origin.removeprefix("the "), own)
    remarks.include(origin, own)

    held = held_conditions(study, roles, len(kept), remarks)
    with located(table.source):
        conditions = held | take(given, kept)
        conditions |= as_the_model_takes(study, conditions, places)
        graph = Graph(study, conditions)
        check_complete(study, names, roles, conditions, graph)
        _check_informative(study, names, roles, graph)
        rig = rig_of(study, conditions, [*roles.measured, *roles.along], graph)
    measured = [_measured(study, name, roles, table, values[name], along, kept, remarks) for name in values]
    if (count := sum(len(each.rows) for each in measured)) < len(study.unknowns):
        raise InputError(
            f"{table.source}: it has {count} measurement{'s' * (count != 1)} of {joined(list(values), 4)}, "
            f"but there are {len(study.unknowns)} unknowns ({joined(list(study.unknowns), 6)}); add tests, "
            "or give some of those a value in place of `fit`"
        )
    fed_by = {name: part.arguments[argument] for name, (part, argument) in sockets.items()}
    return Campaign(rig, table.source, origin, places, conditions, measured, fed_by, remarks)


def _measurements(
    study: Study, roles: Roles, table: RecordTable, remarks: Remarks
) -> tuple[Columns, np.ndarray]:
    """For every row of the sheet, with NaN where there is none; and the rows that have any."""
    failed, unfinished = row_statuses(table, list(roles.used.values()), remarks)
    values = {
        name: result_values(study, name, x, table, failed, unfinished) for name, x in roles.measured.items()
    }
    is_out = np.isin(np.arange(len(table)), [*failed, *unfinished])
    is_kept = ~is_out & ~np.all([np.isnan(own) for own in values.values()], axis=0)

    def named(rows: np.ndarray) -> str:
        return joined([table.places[row] for row in np.flatnonzero(rows)], 6)

    for rows, why in ((is_out, "as failed or not finished"), (~is_out & ~is_kept, "with nothing measured")):
        if rows.any():
            remarks.warnings.append(f"Left out of the fit, {why}: {named(rows)}.")
    for name, own in values.items():
        own[~is_kept] = np.nan
        if np.isinf(own).any():
            raise InputError(
                f"{table.source}: {named(np.isinf(own))}: {name} is infinite; correct or clear it"
            )
        if np.isnan(own).all():
            raise InputError(
                f"{table.source}: column '{roles.measured[name].header}': no finished test has a value"
            )
        if (gaps := is_kept & np.isnan(own)).any():
            remarks.notes.append(f"{name} was not measured in {named(gaps)}.")
    if unused := [
        f"'{column.header}'" for column in roles.unused if column.name.lower() not in ("status", "reason")
    ]:
        remarks.notes.append(f"Left out, as text that no model or formula uses: {joined(unused, 6)}.")
    return values, np.flatnonzero(is_kept)


def _check_informative(study: Study, names: Names, roles: Roles, graph: Graph) -> None:
    """A result that no fitted input reaches may well be a condition, which would otherwise go unused."""
    fitted = dict.fromkeys(map(vector_name, study.unknowns))
    for name, column in roles.measured.items():
        if fitted.keys().isdisjoint(graph.behind([name])):
            fed = (
                x
                for x, (part, argument) in names.sockets.items()
                if name in study.lineage([part.arguments[argument]])
            )
            other = next((f"If the tests set it, head it {socket}. " for socket in fed), "")
            raise InputError(
                f"column '{column.header}': no fitted input has a bearing on {name}. {other}"
                f'To leave it out, add ignore = ["{column.name}"] under [fit].'
            )
    for name in fitted.keys() - graph.behind(roles.measured):
        raise InputError(
            f"nothing that it measures depends on {name}; measure something that does, or give {name} a "
            "value in place of `fit`"
        )


def _measured(
    study: Study,
    name: str,
    roles: Roles,
    table: RecordTable,
    values: Floats,
    along: Columns,
    kept: np.ndarray,
    remarks: Remarks,
) -> Measured:
    base = study.operating.base(name)
    column = replace(column_of(study.columns, base), name=name)
    with located(f"fit.errors.{name}"):
        errors = _errors(column, roles.errors.get(name), values, remarks)
    axis = study.series.get(base) if vector_name(name) == name else None
    positions = along[axis] if axis else np.zeros(len(values))
    has_value = ~np.isnan(values)
    for row in np.flatnonzero(has_value & np.isnan(positions))[:1]:
        raise InputError(
            f"{table.source}: {table.places[row]}: {axis} is empty; fill it in or remove the row"
        )
    for row in np.flatnonzero(has_value & ~((errors > 0) & (errors < np.inf)) & (name in roles.errors))[:1]:
        raise InputError(
            f"{table.source}: {table.places[row]}: the stated error of {name} must be above zero"
        )
    own = (each[has_value] for each in (values, errors, positions))
    runs_along = column_of(study.columns, axis) if axis else None
    rows = np.flatnonzero(has_value[kept])
    return Measured(column, roles.measured[name].header, rows, next(own), next(own), runs_along, next(own))


def _errors(column: Column, stated: object, values: Floats, remarks: Remarks) -> Floats:
    """A percentage is a share of each measurement, unless the output is itself shown in %."""
    if stated is None:
        return np.full(len(values), np.nan)
    if isinstance(stated, TableColumn):
        amounts, unit = stated.numbers(), stated.unit
        remarks.warnings += number_doubts(
            f"the column '{stated.header}'", np.nanmax(amounts), column, True
        ) * (not unit)
    else:
        unit = written_unit(stated)
        amounts = np.full(len(values), to_number(stated, unit, difference=True))
        remarks.warnings += number_doubts(f"fit.errors.{column.name}", stated, column, is_step=True)
        if not amounts[0] > 0:
            raise InputError("an error must be above zero")
    if is_percentage(f"1 {unit}") and not column.is_percentage:
        if not column.has_true_zero:
            raise InputError(
                f"a share of a value in {column.display} means nothing; give an amount, as in "
                f'"0.5 {difference_unit(column.display)}"'
            )
        return np.abs(values) * amounts / 100
    return np.array(convert(amounts, unit, column.unit, difference=True), float) if unit else amounts
