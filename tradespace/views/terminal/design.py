"""What `eval` prints of one design."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tradespace.study.definition import Study
from tradespace.study.goals.bounds import Bound, broken_bounds
from tradespace.study.units.columns import Column, column_of
from tradespace.units import pretty

from .console import print_table, say

#: Up to this many operating cases stand side by side.
_WIDEST = 8


def print_values(
    design: Mapping[str, Any], names: Iterable[str], columns: Mapping[str, Column], remarks: Mapping[str, str]
) -> None:
    own = {name: column_of(columns, name) for name in names if name not in ("status", "reason")}
    rows = (
        [x, _shown(c, design[x]), pretty(c.display), remarks.get(x, c.description)] for x, c in own.items()
    )
    print_table(["Name", "Value", "Unit", ""], rows)


def print_study_values(
    study: Study, design: Mapping[str, Any], names: Sequence[str], remarks: Mapping[str, str]
) -> None:
    """What differs between the operating cases has a table of its own, turned so that it is narrow."""
    cases = study.operating
    plain = (name for name in names if not cases.case_of(name) or name in study.searched)
    empty = {name for name, value in design.items() if value is None or value != value}
    print_values(
        design, (x for x in plain if not (x in empty and cases.is_summary(x, design))), study.columns, remarks
    )
    rows: dict[str, list[Any]] = {}
    for name in filter(cases.case_of, design):
        column, short = column_of(study.columns, name), name.replace(f"[{cases.case_of(name)}]", "")
        rows.setdefault(short, [short, pretty(column.display)]).append(_shown(column, design[name]))
    if differing := [row for row in rows.values() if len({*map(str, row[2:])}) > 1 or row[0] not in design]:
        table: list[Any] = [["In each operating case", "Unit", *cases.names], *differing]
        table = list(zip(*table, strict=False)) if len(cases) > max(len(differing), _WIDEST) else table
        say()
        print_table(table[0], table[1:])


def print_status(
    design: Mapping[str, Any], columns: Mapping[str, Column], bounds: Iterable[Bound], label: str = ""
) -> None:
    say(
        f"\nStatus{label}: {design['status']}"
        + (f": {design['reason']}" if design["status"] == "failed" else "")
    )
    known = {name: value for name, value in design.items() if value is not None}
    for bound in broken_bounds(bounds, known):
        say(f"  {bound.describe_miss(column_of(columns, bound.name), known)}")


def _shown(column: Column, value: Any) -> Any:
    return value if value is None or isinstance(value, str) else column.shown(value)
