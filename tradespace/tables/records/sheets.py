"""A table within a grid: its header, its rows, and a record of what was left out."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from tradespace.errors import InputError, suggestion
from tradespace.names import joined, name_key
from tradespace.tables.formats.grid import CellGrid, Row

from .headers import columns_called, find_column, tidy
from .numerals import NumberReader, is_missing, read_cell

#: What a column holds is judged from this many of its cells.
SAMPLE = 100
_MOST_LISTED = 6
_EDGE = 8


@dataclass
class Sheet:
    """Where criteria are in rows the grid is turned, so a row here may be a column in the file."""

    grid: CellGrid
    headers: list[str]
    #: Each at least as wide as the header.
    rows: list[Row]
    #: The upper header that each column stands under.
    groups: list[str] = field(default_factory=list)
    #: The rows above the header.
    above: list[Row] = field(default_factory=list)
    #: The rows of a second table.
    below: list[Row] = field(default_factory=list)
    #: The rows that the user has said are alternatives, by number.
    kept: set[int] = field(default_factory=set)
    #: The column that names the rows, once it is known.
    named_by: int | None = None
    #: In a turned table, the upper header of each row, by number.
    row_groups: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    #: Those of the notes that ask whether something was read as it was meant.
    questions: list[str] = field(default_factory=list)
    #: By number, what to say of a row if it is ranked after all.
    doubts: dict[int, str] = field(default_factory=dict)
    _numeric: list[int] | None = None

    @property
    def sample(self) -> list[Row]:
        return self.rows[:SAMPLE]

    def edge_rows(self) -> list[Row]:
        """Where weights and directions stand: above the header, or among the first or the last rows."""
        rows = self.rows if len(self.rows) <= 2 * _EDGE else self.rows[:_EDGE] + self.rows[-_EDGE:]
        return [row for row in (*self.above[-_EDGE:], *rows) if row[0] not in self.kept]

    @property
    def across(self) -> str:
        """What the columns are in the file."""
        return "row" if self.grid.word == "column" else "column"

    def place(self, number: int) -> str:
        return self.grid.place(number)

    def column(self, typed: str) -> int:
        """The column that a name means. A group's name means its only column."""
        under = [index for index in columns_called(typed, self.groups) if self.headers[index]]
        under = [index for index in under if "weighted" not in name_key(self.headers[index])] or under
        both = [f"{group} {header}" for group, header in zip(self.groups, self.headers, strict=False)]
        if not columns_called(typed, self.headers):
            if len(under) > 1:
                parts = " and ".join(f"'{self.headers[index]}'" for index in under[:4])
                raise InputError(f"'{typed}' spans the {self.across}s {parts}; name the one that you mean")
            if len(found := under or columns_called(typed, both)) == 1:
                return found[0]
        return find_column(typed, self.headers, self.across)

    @property
    def numeric(self) -> list[int]:
        """The columns of values that are mostly numbers, not counting the cells that are empty."""
        if self._numeric is None:
            columns = ([cells[column] for _, cells in self.sample] for column in range(len(self.headers)))
            known = ([cell for cell in column if not is_missing(cell)] for column in columns)
            self._numeric = [
                index for index, cells in enumerate(known) if is_mostly_numbers(cells, ties=True)
            ]
        return [column for column in self._numeric if column != self.named_by]

    def label(self, row: Row) -> str:
        """What a row calls itself: its name, or else its first text if that comes before the values."""
        if self.named_by is not None and (name := tidy(row[1][self.named_by])):
            return name
        last = self.numeric[-1] if self.numeric else len(self.headers)
        texts = (tidy(cell) for cell in row[1][: max(last, 1)] if not read_cell(cell))
        return next(filter(None, texts), "")

    def has_values(self, row: Row, columns: Sequence[int]) -> bool:
        """Whether a row has a number in these columns, or says in all of them that it is still to come."""
        cells = [row[1][column] for column in columns]
        return any(map(read_cell, cells)) or all(is_missing(cell) and tidy(cell) for cell in cells)

    def called(self, row: Row) -> str:
        """A row for messages, such as line 5 ('Total')."""
        return self.place(row[0]) + (f" ('{label[:40]}')" if (label := self.label(row)) else "")

    def select(self, typed: str, rows: Sequence[Row]) -> list[Row]:
        """The rows that a flag means: by name, by place (line 7, or 7-9), or by COLUMN=VALUE."""
        key = name_key(typed)
        named = [row for row in rows if key in (name_key(tidy(row[1][0])), name_key(self.label(row)))]
        # The lower part of a header of two rows, such as the Score under every alternative.
        named = named or [
            row
            for row in rows
            if name_key(self.label(row)) == name_key(f"{self.row_groups.get(row[0], '')} {typed}")
        ]
        if named:
            return named
        header, _, value = typed.partition("=")
        if value and len(columns := columns_called(header, self.headers)) == 1:
            named = [row for row in rows if name_key(tidy(row[1][columns[0]])) == name_key(value)]
        elif span := re.fullmatch(r"(?:(?:line|row|column)s? )?(\w+)(?: (?:to )?(\w+))?", key):
            marks = {self.grid.mark(number).lower(): number for number, _ in rows}
            low, high = (
                marks.get(end, int(end) if end.isdecimal() else -1) for end in (span[1], span[2] or span[1])
            )
            named = [row for row in rows if 0 <= low <= row[0] <= high]
        if not named:
            labels = filter(None, map(self.label, rows[:SAMPLE]))
            raise InputError(
                f"no {self.grid.word} is called or numbered '{typed}'; {suggestion(typed, labels)}"
            )
        return named

    def note(self, sentence: str) -> None:
        """Say something once, however many columns it is true of."""
        if sentence not in self.notes:
            self.notes.append(sentence)

    def ask(self, sentence: str) -> None:
        self.notes.append(sentence)
        self.questions.append(sentence)

    def take(self, rows: Iterable[Row]) -> list[Row]:
        """Remove these rows, but for those that are to be kept. Returns the ones removed."""
        taken = [row for row in rows if row[0] not in self.kept]
        if numbers := {number for number, _ in taken}:
            self.rows = [row for row in self.rows if row[0] not in numbers]
            self.above = [row for row in self.above if row[0] not in numbers]
        return taken

    def leave_out(self, rows: Iterable[Row], why: str) -> None:
        """Remove rows and say so. `why` follows the list of them."""
        if taken := self.take(rows):
            more = len(taken) - _MOST_LISTED
            names = [*map(self.called, taken[:_MOST_LISTED]), *([f"{more:,} more"] if more > 0 else [])]
            self.notes.append(f"Left out {joined(names)}: {why}.")

    def reader(self, decimal: str | None = None) -> NumberReader:
        """A reader of the columns as they now stand. Its notes are the sheet's."""
        rows, width = self.rows, len(self.headers)
        columns = list(zip(*(cells for _, cells in rows), strict=False))[:width] or [()] * width

        def place(row: int) -> str:
            return self.called(rows[row]) if self.across == "row" else self.place(rows[row][0])

        return NumberReader(columns, place, self.grid.delimiter, decimal, self.notes, self.across)


def is_mostly_numbers(cells: Sequence[Any], ties: bool = False) -> bool:
    """Such a column holds a quantity, even with a cell such as 10-12 in it."""
    count = sum(read_cell(cell) is not None for cell in cells[:SAMPLE])
    return count > 0 and 2 * count + ties > len(cells[:SAMPLE])
