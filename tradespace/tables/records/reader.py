"""`read_table`: any table of records as named columns, however it was laid out and saved."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from tradespace.errors import located
from tradespace.names import name_key
from tradespace.tables.formats.detection import open_grid
from tradespace.tables.options import TableOptions, checked
from tradespace.tables.remedies import NO_OPTIONS, Caller, reading_for
from tradespace.tables.writing import unguarded

from .columns import TableColumn
from .extra_rows import drop_unread, take_unit_row
from .headers import columns_called, find_column, keys_of, tidy
from .outline import find_table
from .sheets import Sheet
from .statuses import Mark, marks
from .summaries import Labels, drop_summaries, keep_labelled

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["RecordTable", "TableColumn", "read_table"]


@dataclass(frozen=True)
class RecordTable:
    #: The file, for messages.
    source: str
    columns: list[TableColumn]
    #: Where each row is, such as 'line 5'.
    places: list[str]
    #: What was left out or assumed, in sentences.
    notes: list[str]
    sheet: Sheet

    def __len__(self) -> int:
        return len(self.places)

    @property
    def doubts(self) -> list[str]:
        """Those of the notes that ask whether something was read as it was meant."""
        return self.sheet.questions

    def marks(self, used: Iterable[TableColumn]) -> list[tuple[Mark, list[int]]]:
        """What its status columns say, as for `score`, each with the positions of its rows."""
        positions = {number: position for position, (number, _) in enumerate(self.sheet.rows)}
        found = marks(self.sheet, {column.index for column in used})
        return [(mark, [positions[number] for number, _ in mark.rows]) for mark in found]

    def find(self, name: str) -> TableColumn | None:
        """The column that a name means, with or without its unit, in any letter case."""
        columns = [x for x in self.columns if not x.is_name or name_key(x.header) == name_key(name)]
        headers = [each.header for each in columns]
        with located(self.source):
            return columns[find_column(name, headers)] if columns_called(name, headers) else None


def read_table(
    source: str | os.PathLike[str] | pd.DataFrame,
    *,
    wanted: Sequence[str] = (),
    cases: Sequence[str] = (),
    labels: Labels | None = None,
    units: Mapping[str, str] | None = None,
    summaries: bool = False,
    caller: Caller = NO_OPTIONS,
    options: TableOptions | None = None,
) -> RecordTable:
    """Read a text file, an XLSX, ODS or XLS workbook, or a DataFrame, with a row for each record.

    Titles, hidden rows, totals, remarks and a second table are left out, and the notes say so.

    Args:
        source: A path or a DataFrame.
        wanted: Names of columns that the table should have, which help to find its sheet and header.
        cases: Names of operating cases, which are no units where they stand in brackets.
        labels: By column, or under "" for any, the study's own choices. A row called so is no total.
        units: By column, the study's own unit, which settles one in capitals that has two readings.
        summaries: Keep rows that look like totals or extremes of the others.
        caller: Which options its messages may offer.
        options: Those of them that were given.

    Examples:
        >>> import pandas as pd
        >>> mass = read_table(pd.DataFrame({"Mass": ["1.2 kg", "950 g"]})).find("mass")
        >>> mass.numbers().tolist(), mass.unit
        ([1.2, 0.95], 'kg')
    """
    readable = Path(source) if isinstance(source, str | os.PathLike) else source
    name = str(readable) if isinstance(readable, Path) else "the DataFrame"
    keys, endings = keys_of(wanted), tuple(f"[{case}]" for case in cases)
    with located(name), reading_for(caller):
        given = checked(options or {})
        found = find_table(open_grid(readable, keys, given.get("sheet")), keys, given, is_records=True)
        if isinstance(readable, Path):
            keep_labelled(found, labels or {})
            take_unit_row(found, found.numeric)
            drop_unread(found)
            drop_summaries(found, () if summaries else found.numeric, doubts=False)
    reader = found.reader(given.get("decimal"))
    columns = [
        TableColumn(unguarded(header), index, header.endswith(endings), found.headers, name, reader, caller)
        for index, header in enumerate(found.headers)
        if header or any(map(tidy, reader.columns[index]))
    ]
    table = RecordTable(name, columns, [found.place(number) for number, _ in found.rows], found.notes, found)
    _compare_with_study(table, wanted, labels or {}, units or {})
    return table


def _compare_with_study(
    table: RecordTable, wanted: Sequence[str], labels: Labels, units: Mapping[str, str]
) -> None:
    types = {name_key(name): type(next(iter(own))) for name, own in labels.items() if name}
    keys, own_units = keys_of(wanted), {name_key(name): unit for name, unit in units.items()}
    for column in table.columns:
        key = name_key(column.name)
        column.wanted_unit, column.wanted_type = own_units.get(key, ""), types.get(key)
        if key in keys and (asked := column.unit_question):
            table.sheet.ask(f"In the column '{column.header}', {asked}.")
