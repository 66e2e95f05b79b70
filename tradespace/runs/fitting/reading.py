"""From a study and its sheet of tests to a `Campaign`. Whatever it refuses costs no call."""

from dataclasses import replace
from pathlib import Path

from tradespace.errors import located
from tradespace.evaluation.facts import first_of_each
from tradespace.evaluation.rows import Rows, take
from tradespace.names import joined
from tradespace.runs.sources.remarks import Remarks
from tradespace.runs.sources.tables import known_to, remark_on_unit
from tradespace.study.definition import Study
from tradespace.study.stand_ins import read_tests
from tradespace.study.units.columns import column_of
from tradespace.study.units.undeclared import written_unit
from tradespace.tables.records.headers import ADDED_HEADERS

from .campaign import Campaign
from .completeness import check_complete, check_count, check_informative
from .conditions import as_the_model_takes, held_conditions, sheet_conditions
from .measurements import counted_once, read_measurements
from .rig import Graph, rig_of, with_own_columns
from .roles import Names, Roles, roles_of
from .units import as_in_sheet, lacks_unit, with_test_units


def campaign_of(study: Study) -> Campaign:
    """`study` was resolved for its tests."""
    assert study.fit
    names, remarks = Names(study), Remarks()
    table = read_tests(study.fit, study.folder, names.all, **known_to(study))
    origin = Path(study.fit.data).name if isinstance(study.fit.data, str) else table.source
    roles = roles_of(study, names, table)
    sockets = {name: x for name, x in names.sockets.items() if name in roles.conditions or name in roles.held}
    units = {name: written_unit(value) for name, value in roles.held.items()}
    units |= {name: column.unit for name, column in roles.used.items()}
    linked = with_own_columns(study, sockets)
    with located(table.source):
        study = with_test_units(linked, units, remarks)

    own = Remarks([note for note in table.notes if note not in table.doubts], list(table.doubts))
    measured, kept = read_measurements(study, roles, table, own)
    for name, column in roles.used.items():
        # Where the header gave it its unit, that has been said.
        if column.is_numeric and not (column.unit and lacks_unit(linked, name)):
            remark_on_unit(study, name, column.numbers(strict=False), column, origin, own)
    own.notes += _left_out(roles)
    remarks.include(origin, own)

    places = [table.places[row] for row in kept]
    given = held_conditions(study, roles, len(kept), remarks) | take(
        sheet_conditions(study, roles, table), kept
    )
    with located(table.source):
        conditions = as_the_model_takes(study, given, places)
        graph = Graph(study, conditions)
        check_complete(study, names, roles, conditions, graph)
        check_informative(study, names, roles, graph)
        designs = first_of_each(Rows.of({}, conditions, len(kept)), conditions)
        measured = counted_once(measured, designs, remarks)
        check_count(study, measured)
        rig = rig_of(study, conditions, [*roles.measured, *roles.along], graph)
    shown = {x: as_in_sheet(column_of(rig.columns, x), own.unit) for x, own in roles.conditions.items()}
    rig = replace(rig, columns=rig.columns | {x: replace(own, name=x) for x, own in shown.items()})
    fed_by = {name: part.arguments[argument] for name, (part, argument) in sockets.items()}
    return Campaign(rig, table.source, origin, places, conditions, designs, measured, fed_by, remarks)


def _left_out(roles: Roles) -> list[str]:
    headers = [f"'{x.header}'" for x in roles.unused if x.name.lower() not in ADDED_HEADERS]
    return [f"Left out, as empty or as text that nothing uses: {joined(headers, 6)}."] * bool(headers)
