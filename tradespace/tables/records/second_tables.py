"""Where a table ends and another begins below it."""

from typing import Any

import numpy as np

from tradespace.tables.formats.grid import Row, filled
from tradespace.tables.remedies import option

from .header_rows import first_filled, has_numbers, is_varied, matches
from .headers import tidy
from .numerals import is_missing, read_cell
from .sheets import SAMPLE, Sheet

#: In a longer table, only the rows after an empty one and the repeated headers are looked at.
_MOST_ROWS = 1000


def cut_at_second_table(sheet: Sheet, header: list[list[Any]], keys: set[str], is_records: bool) -> None:
    """A header that is repeated over new names is a page break. Any other new start ends the table."""
    rows, width = sheet.rows, len(sheet.headers)
    if len(rows) < 2:
        return
    after_gaps = set((np.flatnonzero(np.diff([number for number, _ in rows]) > 1) + 1).tolist())
    if 2 * len(after_gaps) > len(rows):
        after_gaps = set()  # a file that has an empty line after every row
    header = [(cells + [""] * width)[:width] for cells in header]
    leads = [cells[0] for cells in header]
    repeats = {
        index for index, (_, cells) in enumerate(rows) if cells[0] in leads and cells[:width] in header
    }
    breaks = (
        range(1, len(rows)) if len(rows) <= _MOST_ROWS else sorted({*after_gaps, *repeats} - {0})[:SAMPLE]
    )
    end = len(rows)
    for index in breaks:
        has_title = _is_title(rows[index][1]) and index + 1 < len(rows)
        cells = rows[index + has_title][1]
        has_header = index + has_title in repeats or (
            not has_numbers(cells) and matches(cells, keys) > max(1, len(keys) // 2)
        )
        is_apart = index in after_gaps
        if is_records and has_numbers(cells) and not has_header:
            continue  # tests and runs are often repeated, a block at a time
        if (has_title or has_header or is_apart) and _starts_anew(
            rows, index, is_apart, has_title, has_header
        ):
            end = index
            break
    sheet.kept -= {rows[index][0] for index in repeats}
    if taken := sheet.take(rows[end:]):
        sheet.below = taken
        first, last = taken[0][0], taken[-1][0]
        keep = option("keep", f"{first}-{last}")
        remedy = keep and f"; {keep} adds them to the first"
        sheet.notes.append(
            f"Left out {sheet.grid.word}s {first} to {last}, which are a second table{remedy}."
        )
    still_there = [rows[index] for index in sorted(repeats) if index < end]
    sheet.leave_out(still_there, "the header again, with the table going on below it")


def _is_title(cells: list[Any]) -> bool:
    return (
        filled(cells) == 1 and not has_numbers(cells) and not tidy(cells[first_filled(cells)]).startswith("#")
    )


def _starts_anew(rows: list[Row], index: int, is_apart: bool, has_title: bool, has_header: bool) -> bool:
    """The same names come again, or a title and a header do, or a row of words where numbers were."""
    before = [_words(cells) for _, cells in rows[: min(index, SAMPLE)]]
    after = [_words(cells) for _, cells in rows[index + has_title + has_header :][: len(before)]]
    again = set(after) & set(before) - {()}
    if len(set(before)) == len(before) and len(again) > 1 and 2 * len(again) > len(after):
        return True
    if has_header:
        names = [each[0] for each in after if each]
        is_named_alike = len(set(names)) == len(names) > 0 and set(names) <= {
            each[0] for each in before if each
        }
        return is_named_alike or (has_title and is_apart)
    first = index + has_title
    cells = rows[first][1]
    is_words = not has_numbers(cells) and is_varied(cells) and not any(map(is_missing, filter(None, cells)))
    has_own_rows = first + 1 < len(rows) and has_numbers(rows[first + 1][1])
    return is_apart and is_words and has_own_rows and has_numbers(rows[index - 1][1])


def _words(cells: list[Any]) -> tuple[str, ...]:
    """What a row says of itself before its first number."""
    end = next((index for index, cell in enumerate(cells) if index and read_cell(cell)), 1)
    return tuple(tidy(cell) for cell in cells[:end] if tidy(cell) and not read_cell(cell))
