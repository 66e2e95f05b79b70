"""Where a table ends and another begins below it."""

from typing import Any

import numpy as np

from tradespace.tables.formats.grid import Row, filled
from tradespace.tables.matrix.weight_evidence import is_called_weights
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
    end, subheadings = len(rows), list[Row]()
    for index in breaks:
        has_title = _is_title(rows[index][1]) and index + 1 < len(rows)
        cells = rows[index + has_title][1]
        has_header = index + has_title in repeats or (
            not has_numbers(cells) and matches(cells, keys) > max(1, len(keys) // 2)
        )
        is_apart = index in after_gaps
        if is_records and has_numbers(cells) and not has_header:
            continue  # tests and runs are often repeated, a block at a time
        if not (has_title or has_header or is_apart):
            continue
        # Under the same columns, only the same names show that a matrix has ended.
        goes_on = not is_records and (index + has_title in repeats or _is_subheading(rows, index + has_title))
        if _names_come_again(rows, index, has_title, has_header) or (
            not goes_on and _has_own_header(rows, index, is_apart, has_title, has_header)
        ):
            end = index
            break
        if goes_on and _has_only_weights(rows[:index]):
            subheadings += [rows[at] for at in range(index, index + has_title + 1) if at not in repeats]
    sheet.leave_out([row for row in rows[:SAMPLE] if row in subheadings], "a subheading")
    sheet.kept -= {rows[index][0] for index in repeats}
    if taken := sheet.take(rows[end:]):
        sheet.below = taken
        first, last = taken[0][0], taken[-1][0]
        start = next((number for number, cells in taken if has_numbers(cells)), first)
        keep = option("keep", f"{start}-{last}")
        remedy = keep and f"; {keep} adds them to the first"
        sheet.ask(f"Left out {sheet.grid.word}s {first} to {last}, which are a second table{remedy}.")
    still_there = [rows[index] for index in sorted(repeats) if index < end]
    sheet.leave_out(still_there, "the header again, with the table going on below it")


def _is_title(cells: list[Any]) -> bool:
    return (
        filled(cells) == 1 and not has_numbers(cells) and not tidy(cells[first_filled(cells)]).startswith("#")
    )


def _is_subheading(rows: list[Row], index: int) -> bool:
    """Words that leave a column of numbers unnamed, where the same columns go on below them."""
    above = next((cells for _, cells in reversed(rows[:index]) if has_numbers(cells)), None)
    if above is None or index + 1 == len(rows) or has_numbers(rows[index][1]):
        return False
    own, below = (dict(enumerate(cells)) for _, cells in rows[index : index + 2])
    numeric = [column for column, cell in enumerate(above) if read_cell(cell)]
    return all(read_cell(below.get(column, "")) for column in numeric) and not all(
        tidy(own.get(column, "")) for column in numeric
    )


def _has_only_weights(rows: list[Row]) -> bool:
    numbered = [cells for _, cells in rows[:SAMPLE] if has_numbers(cells)]
    return bool(numbered) and all(any(map(is_called_weights, _words(cells))) for cells in numbered)


def _names_come_again(rows: list[Row], index: int, has_title: bool, has_header: bool) -> bool:
    before = [_words(cells) for _, cells in rows[: min(index, SAMPLE)]]
    after = [_words(cells) for _, cells in rows[index + has_title + has_header :][: len(before)]]
    again = set(after) & set(before) - {()}
    if len(set(before)) == len(before) and len(again) > 1 and 2 * len(again) > len(after):
        return True
    names, earlier = ([each[0] for each in words if each] for words in (after, before))
    return has_header and len(set(names)) == len(names) > 0 and set(names) <= set(earlier)


def _has_own_header(rows: list[Row], index: int, is_apart: bool, has_title: bool, has_header: bool) -> bool:
    """A title and a header, or a row of words where numbers were."""
    if has_header:
        return has_title and is_apart
    first = index + has_title
    cells = rows[first][1]
    is_words = not has_numbers(cells) and is_varied(cells) and not any(map(is_missing, filter(None, cells)))
    has_own_rows = first + 1 < len(rows) and has_numbers(rows[first + 1][1])
    return is_apart and is_words and has_own_rows and has_numbers(rows[index - 1][1])


def _words(cells: list[Any]) -> tuple[str, ...]:
    """What a row says of itself before its first number."""
    end = next((index for index, cell in enumerate(cells) if index and read_cell(cell)), 1)
    return tuple(tidy(cell) for cell in cells[:end] if tidy(cell) and not read_cell(cell))
