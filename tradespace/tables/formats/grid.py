"""The cells of one sheet or text file, before anything is made of them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from tradespace.errors import InputError

#: How a file of Excel 97 to 2003 begins, and so does a newer one that has a password.
OLD_OFFICE = b"\xd0\xcf\x11\xe0"
MAX_BYTES = 100_000_000
MAX_ROWS = 1_000_000
MAX_CELLS = 5_000_000
#: The header is looked for among this many rows that are not empty.
HEADER_DEPTH = 100
#: What formulas refer to is kept only this far down a sheet.
FORMULA_DEPTH = 2000

#: A row's number in its file, and its cells: text, or a workbook's numbers.
Row = tuple[int, list[Any]]


class Block(NamedTuple):
    """A rectangle of cells. Rows count from 1, as in the file, and columns from 0."""

    rows: range
    columns: range

    def turned(self) -> Block:
        rows, columns = self
        return Block(range(columns.start + 1, columns.stop + 1), range(rows.start - 1, rows.stop - 1))


class CellFormula(NamedTuple):
    #: The cells of its own sheet that it refers to.
    reads: tuple[Block, ...]
    multiplies: bool


@dataclass
class CellGrid:
    #: Only the rows that hold something.
    rows: list[Row]
    #: Empty unless the source is a text file.
    delimiter: str = ""
    #: What a row is called in messages.
    word: str = "row"
    #: The name of the sheet, where the workbook has several.
    title: str = ""
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    #: The row and column of each cell that is struck through.
    struck: set[tuple[int, int]] = field(default_factory=set)
    merged: list[Block] = field(default_factory=list)
    #: By row and column.
    formulas: dict[tuple[int, int], CellFormula] = field(default_factory=dict)
    #: A DataFrame's index, which names its rows in place of their numbers.
    index: dict[int, str] = field(default_factory=dict)
    #: Whether the first column is a DataFrame's index.
    starts_with_index: bool = False
    notes: list[str] = field(default_factory=list)

    def mark(self, number: int) -> str:
        """A row's number as its user knows it. A workbook's columns have letters."""
        if self.word == "column" and not self.delimiter:
            return column_letters(number)
        return self.index.get(number, str(number))

    def place(self, number: int) -> str:
        return f"{self.word} {self.mark(number)}"

    def turned(self, rows: list[Row]) -> CellGrid:
        """These rows as columns. Row 5 becomes the fifth cell of every row, so that places carry over."""
        width, depth = max(len(cells) for _, cells in rows), rows[-1][0]
        check_size(width, width * depth)
        columns: list[list[Any]] = [[""] * depth for _ in range(width)]
        for number, cells in rows:
            for column, cell in zip(columns, cells, strict=False):
                column[number - 1] = cell
        return replace(
            self,
            rows=[(number, cells) for number, cells in enumerate(columns, start=1) if filled(cells)],
            word="column",
            hidden_rows={column + 1 for column in self.hidden_columns},
            hidden_columns={row - 1 for row in self.hidden_rows},
            struck={(column + 1, row - 1) for row, column in self.struck},
            merged=[block.turned() for block in self.merged],
            formulas={
                (column + 1, row - 1): each._replace(reads=tuple(block.turned() for block in each.reads))
                for (row, column), each in self.formulas.items()
            },
            index={},
        )


#: For each sheet of a workbook: whether it is visible, and a function that reads all of it, or else its top.
Sheets = dict[str, tuple[bool, Callable[[bool], CellGrid]]]


def filled(cells: list[Any]) -> int:
    return sum(1 for cell in cells if str(cell).strip())


def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number else ""


def column_number(letters: str) -> int:
    """1 for A."""
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(letters.upper()[::-1]))


def check_size(rows: int, cells: int, what: str = "table") -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(f"the {what} is larger than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
