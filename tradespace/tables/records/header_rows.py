"""Which rows are a table's header, and what each column is called where there are several."""

import re
from collections import Counter
from typing import Any

from tradespace.names import name_key
from tradespace.tables.formats.grid import HEADER_DEPTH, CellGrid, Row, filled
from tradespace.tables.matrix.directions import direction_of, is_called_directions
from tradespace.units import is_unit

from .capitals import readings
from .headers import spellings, tidy
from .numerals import read_cell

_WIDEST = 2000


def _keys_in(cell: Any, keys: set[str]) -> set[str]:
    if not keys or cell == "":
        return set()
    return keys.intersection(map(name_key, (*spellings(text := tidy(cell)), *spellings(text.lstrip("#% ")))))


def matches(cells: list[Any], keys: set[str]) -> int:
    """How many of the expected names are among these cells."""
    return len(set().union(*(_keys_in(cell, keys) for cell in cells[:_WIDEST])))


def column_matches(rows: list[Row], keys: set[str]) -> tuple[int, int]:
    """The most expected names that one of the first columns holds, and which column that is."""
    columns = (
        [cells[column] for _, cells in rows[:HEADER_DEPTH] if column < len(cells)] for column in range(8)
    )
    counts = [matches(cells, keys) for cells in columns]
    return max(counts), counts.index(max(counts))


def has_numbers(cells: list[Any]) -> bool:
    return any(map(read_cell, cells[:_WIDEST]))


def first_filled(cells: list[Any]) -> int:
    return next((index for index, cell in enumerate(cells) if tidy(cell)), 0)


def header_index(rows: list[Row], keys: set[str]) -> int:
    """The row with most of the expected names, or else the first that is about as full as the table."""
    rows = rows[:HEADER_DEPTH]
    found = [matches(cells, keys) for _, cells in rows]
    counts = [filled(cells) for _, cells in rows]
    usual = sorted(counts)[len(counts) // 2]
    least = max(usual - 1, min(usual, 2))
    full = [
        count >= least and not _is_directions(cells) for count, (_, cells) in zip(counts, rows, strict=True)
    ]
    index = max(range(len(rows)), key=lambda index: (found[index], full[index], -index))
    if found[index] or not has_numbers(rows[index][1]):
        return index
    # Numbers are seldom headers: look for words just above, or below a row of weights.
    if index and counts[index - 1] > max(1, usual // 3) and not has_numbers(rows[index - 1][1]):
        return index - 1
    for below in range(index + 1, min(index + 3, len(rows) - 1)):
        cells = rows[below][1]
        is_named = first_filled(cells) <= first_filled(rows[below + 1][1])
        if full[below] and is_named and not has_numbers(cells) and is_varied(cells):
            return below
    return index


def _is_directions(cells: list[Any]) -> bool:
    """Columns called min and max are more likely to be just that, where the row has a name too."""
    texts = [text for cell in cells[:_WIDEST] if (text := tidy(cell))]
    marks = [direction_of(text) is not None for text in texts]
    return (
        len(marks) > 1
        and all(marks[1:])
        and (marks[0] or len(set(texts)) < len(texts) or is_called_directions(texts[0]))
    )


def is_varied(cells: list[Any]) -> bool:
    """Names differ from each other. Ratings and placeholders such as TBD repeat, or are mere signs."""
    texts = [text for cell in cells if (text := tidy(cell))]
    return len(set(texts)) == len(texts) > 1 and not any(
        re.fullmatch(r"[-+−=?]+|n/a", text) for text in texts
    )


def fit(rows: list[Row], keys: set[str]) -> tuple[int, int, int]:
    """How well rows split one way make a table: names found, rows as wide as the header, and that width."""
    if not rows:
        return 0, 0, 0
    index = header_index(rows, keys)
    header = rows[index][1]
    alike = sum(len(cells) == len(header) > 1 for _, cells in rows[index:])
    return matches(header, keys), alike, len(header)


def header_span(grid: CellGrid, index: int) -> range:
    """The header with the rows that belong to it: groups above it, and their parts below it."""
    rows, first, last = grid.rows, index, index
    while first and index - first < 2 and _is_split(rows[first - 1], rows[first]):
        first -= 1
    while last + 2 < len(rows) and last - index < 2 and _is_split(rows[last], rows[last + 1]):
        # A row of units also fills the gap under a name that is merged over two rows.
        if last > first and _is_units(rows[last + 1][1]):
            break
        last += 1
    return range(first, last + 1)


def _is_split(upper: Row, lower: Row) -> bool:
    """Two rows are one header where the upper has gaps, each after a group's name, that the lower fills."""
    if lower[0] != upper[0] + 1 or has_numbers(upper[1]) or has_numbers(lower[1]):
        return False
    if _is_directions(upper[1]) or _is_directions(lower[1]):
        return False
    width = max(len(upper[1]), len(lower[1]))
    above, below = ([tidy(cell) for cell in (cells + [""] * width)[:width]] for _, cells in (upper, lower))
    start = first_filled(above)
    if filled(above) == 1 and start <= first_filled(below):
        return False  # a title
    gaps = [
        index for index in range(start + 1, width) if below[index] and above[index] in ("", above[index - 1])
    ]
    return bool(gaps) and filled(below) > 1 and not all(re.fullmatch(r"[-+−=S]*", text) for text in below[1:])


def _is_units(cells: list[Any]) -> bool:
    texts = [text for cell in cells[1:] if (text := tidy(cell).strip("[]()-"))]
    return 2 * sum(map(_is_short_unit, texts)) > len(texts)


def _is_short_unit(text: str) -> bool:
    return len(text) < 8 and any(map(is_unit, readings(text)))


def column_headers(grid: CellGrid, rows: list[Row]) -> tuple[list[str], list[str]]:
    """Each column's header, and the group that it stands under. Its group joins a header that repeats."""
    width = max(len(cells) for _, cells in rows)
    *uppers, lowest = ([tidy(cell) for cell in (cells + [""] * width)[:width]] for _, cells in rows)
    for (number, _), texts in zip(rows, uppers, strict=False):
        spans = [block.columns for block in grid.merged if number in block.rows and len(block.columns) > 1]
        for column in range(1, width):
            is_spanned = any(column in span[1:] for span in spans) if spans else bool(lowest[column])
            if not texts[column] and is_spanned:
                texts[column] = texts[column - 1]
    parts = [list(dict.fromkeys(filter(None, texts))) or [""] for texts in zip(*uppers, lowest, strict=True)]
    under = Counter(" ".join(each[:-1]) for each in parts)
    for each in parts:
        # A unit belongs to the name above it, unless it is one of several parts, as in mass: kg, lb.
        is_alone = len(each) > 1 and under[" ".join(each[:-1])] == 1
        if len(each) > 1 and (
            re.fullmatch(r"[\[(].*[\])]", each[-1]) or (is_alone and _is_short_unit(each[-1]))
        ):
            each[-2:] = [f"{each[-2]} {each[-1]}" if each[-1][0] in "[(" else f"{each[-2]} [{each[-1]}]"]
    repeats = Counter(name_key(each[-1]) for each in parts)
    groups = [" ".join(each[:-1]) for each in parts]
    headers = [" ".join(each) if repeats[name_key(each[-1])] > 1 else each[-1] for each in parts]
    return headers, groups
