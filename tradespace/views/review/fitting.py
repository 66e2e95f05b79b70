"""How much room text and tables take on a slide or a page, in inches."""

import textwrap
from typing import NamedTuple

from tradespace.units import format_number

from .contents import Cells, writable

#: A letter's width and a line's height for each point of type. The width allows for a wide stand-in font.
_LETTER, LINE = 0.0082, 0.0172
PADDING = 0.2


class Measured(NamedTuple):
    """A table's texts, whole and broken into lines."""

    texts: list[list[str]]
    lines: list[list[list[str]]]
    widths: list[float]
    heights: list[float]


def lines_of(text: str, points: float, room: float) -> list[str]:
    return textwrap.wrap(text, max(int(room / (_LETTER * points) + 0.01), 1)) or [""]


def measured(cells: Cells, points: float, room: float, leading: float) -> Measured:
    """A column holds its longest word, and gets more by the length of its text. `leading` parts the rows."""
    texts = [[_text(cell) for cell in row] for row in cells]
    letter, columns = _LETTER * points * 1.12, list(zip(*texts, strict=True))
    words = [max(map(len, " ".join(column).split()), default=1) for column in columns]
    # A short cell, such as a number with its unit, is not worth breaking.
    whole = [max(map(len, column[1:] or column)) for column in columns]
    least = [
        min(max(x + 0.7, y * (y <= 14)), 24) * letter + PADDING for x, y in zip(words, whole, strict=True)
    ]
    wanted = [
        max(max(map(len, x)) * letter + PADDING - width, 0.01)
        for x, width in zip(columns, least, strict=True)
    ]
    share = min(max(room - sum(least), 0) / sum(wanted), 1)
    widths = [width + share * more for width, more in zip(least, wanted, strict=True)]
    lines = [
        [lines_of(x, points * 1.06, width - PADDING) for x, width in zip(row, widths, strict=True)]
        for row in texts
    ]
    return Measured(texts, lines, widths, [max(map(len, row)) * LINE * points + leading for row in lines])


def cut_to(cells: Cells, most_rows: int, most_columns: int = 10) -> tuple[Cells, str]:
    """A table's first rows and columns, and a sentence on the rest."""
    rows = [row[:most_columns] for row in cells[: most_rows + 1]]
    counts = ((len(cells) - len(rows), "row"), (len(cells[0]) - len(rows[0]), "column"))
    rest = " and ".join(f"{count:,} more {kind}{'s' * (count > 1)}" for count, kind in counts if count)
    return rows, f"The review workbook has {rest}." * bool(rest)


def _text(cell: object) -> str:
    return format_number(cell) if isinstance(cell, float) else writable(cell, 600).replace("\n", " ")
