"""`read_table`: any table of records as named columns, however it was laid out and saved."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from tradespace.errors import located
from tradespace.names import name_key
from tradespace.tables.formats.detection import open_grid
from tradespace.tables.options import TableOptions, checked
from tradespace.tables.remedies import NO_OPTIONS, Caller, reading_for
from tradespace.tables.writing import unguarded

from .extra_rows import drop_unread, take_unit_row
from .headers import columns_called, find_column, keys_of, split_header, tidy, unit_of
from .numerals import NumberReader, is_missing, read_cell
from .outline import find_table
from .sheets import Sheet
from .statuses import Mark, marks
from .summaries import drop_summaries

if TYPE_CHECKING:
    import pandas as pd


class TableColumn:
    """One column. Its numbers are read when they are first asked for, so an unused one cannot be at fault."""

    def __init__(
        self, source: str, header: str, reader: NumberReader, index: int, is_name: bool, caller: Caller
    ) -> None:
        """A header that `is_name` has no unit, though it may end in brackets, as stress[lift] does."""
        self.header = unguarded(header)
        self.name, self._stated_unit = (
            (self.header, "") if is_name else (split_header(self.header)[0], unit_of(header))
        )
        self._source, self._reader, self.index, self.is_name = source, reader, index, is_name
        self._cells, self._caller = reader.columns[index], caller

    @cached_property
    def text(self) -> list[str]:
        """The cells as typed. A workbook's 316 is '316'."""
        return [unguarded(tidy(cell)) for cell in self._cells]

    @cached_property
    def is_numeric(self) -> bool:
        """Every cell is a number or empty. So is '304 L', in litres: take labels from `text`."""
        return self._reader.plain(self._cells) is not None or not self.rows_with_words

    @cached_property
    def rows_with_words(self) -> set[int]:
        return {row for row, cell in enumerate(self._cells) if not (is_missing(cell) or read_cell(cell))}

    @property
    def unit(self) -> str:
        """From the header or a row of units, or else from the cells. Empty if there is none."""
        readings = (read_cell(cell) for cell in self._cells if type(cell) not in (int, float))
        units = (reading.unit for reading in readings if reading and reading.unit)
        if self._stated_unit or self._reader.plain(self._cells) is not None:
            return self._stated_unit
        return next(units, "")

    def numbers(self, strict: bool = True) -> NDArray[np.float64]:
        """The values in `unit`, with NaN for empty cells. Other text is refused, or NaN if not `strict`."""
        with located(self._source), reading_for(self._caller):
            may_skip = is_missing if strict else lambda cell: True
            return self._reader.read(self.index, self.header, self._stated_unit, may_skip)[0]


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
            take_unit_row(found, found.numeric)
            drop_unread(found)
            drop_summaries(found, () if summaries else found.numeric, doubts=False)
    reader = found.reader(given.get("decimal"))
    columns = [
        TableColumn(name, header, reader, index, header.endswith(endings), caller)
        for index, header in enumerate(found.headers)
        if header or any(map(tidy, reader.columns[index]))
    ]
    return RecordTable(name, columns, [found.place(number) for number, _ in found.rows], found.notes, found)
