"""Rows within a table that hold no record: units, limits, headings, remarks, and hidden rows."""

import re
from collections.abc import Sequence

import numpy as np

from tradespace.names import name_key
from tradespace.tables.formats.grid import filled
from tradespace.tables.remedies import option

from .header_rows import first_filled, has_numbers
from .headers import split_header, tidy
from .numerals import is_missing, numbers_in, read_cell
from .sheets import Sheet

_REMARK = re.compile(r"[#*]|(notes?|sources?)\b|(generated|exported|printed) |\(?\d+ rows?\b", re.IGNORECASE)
_LIMITS = re.compile(
    r"((upper|lower) )?(targets?|requirements?|required|limits?|thresholds?|spec(ification)?)( values?)?"
)
#: What a limit is often paired with.
_AIMS = re.compile(r"(objective|goal|desired|stretch|ideal)( values?)?")
_UNIT = re.compile(r"[^\W\d]|[%$€£]")
_UNITS_LABEL = re.compile(r"units?( of measure(ment)?)?|uom|einheit(en)?|unités?")


def take_unit_row(sheet: Sheet, columns: Sequence[int]) -> None:
    """Move a row of units into the header. It is called so, or comes first with no name and no numbers."""
    for row in sheet.edge_rows() if sheet.rows else ():
        cells = [tidy(cell) for cell in row[1][: len(sheet.headers)]]
        lead = sheet.named_by if sheet.named_by is not None else first_filled(sheet.rows[-1][1])
        is_called_so = bool(_UNITS_LABEL.fullmatch(name_key(cells[lead]).rstrip(":")))
        units = {column: re.sub(r"^[\[(](.*)[\])]$", r"\1", cells[column]) for column in columns}
        if is_called_so:
            units.pop(lead, None)
            if any(units.values()) and all(read_cell(unit) for unit in units.values() if unit):
                continue  # a record of that name, such as a unit load
        elif (
            row is not sheet.rows[0]
            or not (lead in columns or cells[lead][:1] in "[(-")
            or has_numbers(cells)
            or any(unit.strip("-–—") and is_missing(unit) for unit in units.values())
            or not any(map(_UNIT.search, units.values()))
        ):
            continue
        sheet.take([row])
        sheet.notes.append(f"Read {sheet.place(row[0])} as units.")
        for column, unit in units.items():
            if _UNIT.search(unit) and sheet.headers[column] and not split_header(sheet.headers[column])[1]:
                sheet.headers[column] += f" [{unit}]"
        return


def drop_limits(sheet: Sheet, upward: dict[int, bool]) -> None:
    """Leave out thresholds and targets, and point out a row beside them that beats all the others."""
    words = {
        row[0]: name_key(sheet.label(row)).rstrip(":") for row in sheet.edge_rows() if row not in sheet.above
    }
    if not any(map(_LIMITS.fullmatch, words.values())):
        return
    limits = {number for number, word in words.items() if _LIMITS.fullmatch(word) or _AIMS.fullmatch(word)}
    sheet.leave_out(
        [row for row in sheet.rows if row[0] in limits], "limits or targets, which are not applied"
    )
    if len(sheet.sample) <= 2 or len(upward) <= 1:
        return
    values = numbers_in(sheet.sample, upward) * [1 if up else -1 for up in upward.values()]
    for index, row in enumerate(sheet.sample):
        own, rest = values[index], np.delete(values, index, axis=0)
        if limits & {row[0] - 1, row[0] + 1} and (own > rest).all():
            sheet.doubts[row[0]] = (
                f"Ranked {sheet.called(row)}, although it stands beside the limits and beats all the "
                f"others; if it is a target too, leave it out with {option('skip')}."
            )


def drop_unread(sheet: Sheet) -> None:
    """Leave out hidden rows, headings and closing remarks. A name with no values is still an alternative."""
    grid = sheet.grid
    if grid.hidden_rows:
        sheet.leave_out([row for row in sheet.rows if row[0] in grid.hidden_rows], "hidden in the sheet")
    if grid.struck:
        names = (
            (row, first_filled(row[1]) if sheet.named_by is None else sheet.named_by) for row in sheet.rows
        )
        sheet.leave_out([row for row, column in names if (row[0], column) in grid.struck], "struck through")
    if banners := {block.rows.start for block in grid.merged if len(block.columns) > 1}:
        alone = [row for row in sheet.rows if row[0] in banners and filled(row[1]) == 1]
        sheet.leave_out([row for row in alone if not has_numbers(row[1])], "a heading across the table")
    end = len(sheet.rows)
    while end > 1 and filled(sheet.rows[end - 1][1]) == 1 and not has_numbers(sheet.rows[end - 1][1]):
        end -= 1
    for index in range(end, len(sheet.rows) if len(sheet.headers) > 1 else 0):
        number, cells = sheet.rows[index]
        text = tidy(cells[first_filled(cells)])
        if _REMARK.match(text) or (number > sheet.rows[index - 1][0] + 1 and len(text.split()) > 3):
            sheet.leave_out(sheet.rows[index:], "a remark")
            break
