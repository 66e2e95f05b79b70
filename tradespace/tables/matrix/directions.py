"""Which way is better, where a sheet says so in a row of its own or in its headers."""

import re
import unicodedata
from typing import Any

from tradespace.errors import InputError
from tradespace.names import name_key
from tradespace.tables.formats.grid import Row
from tradespace.tables.options import NONE, TableOptions
from tradespace.tables.records.headers import split_direction, tidy
from tradespace.tables.records.numerals import is_missing, number_in, numbers_in
from tradespace.tables.records.ratings import yes_or_no
from tradespace.tables.records.sheets import Sheet
from tradespace.tables.remedies import option
from tradespace.tables.writing import unguarded

_BETTER = r"(?: the| is| =)? (?:better|best|good)"
_PLAIN = {
    False: re.compile(
        rf"min(imi[sz]e|imum|\.)?|cost|non.?beneficial|[↓▼]|(low(er)?|less|small(er)?){_BETTER}"
    ),
    True: re.compile(
        rf"max(imi[sz]e|imum|\.)?|benefi(t|cial)|profit|[↑▲]|(high(er)?|more|(larg|bigg)er){_BETTER}"
    ),
}
#: These may be ratings too, so they count only in a row that is called a row of directions.
_TERSE = {
    False: re.compile(r"low(er)?|less|small(er)?|down|[-−–]1?"),
    True: re.compile(r"high(er)?|more|(larg|bigg)er|up|\+|\+?1"),
}
_LABEL = re.compile(
    r"\b(directions?|types?|sense|goal|objective|better|prefer\w*|impact|min.?max|max.?min)\b"
)


def direction_of(cell: Any, is_expected: bool = False) -> bool | None:
    """True for a cell that says that more is better, False for less, and otherwise None."""
    text = unicodedata.normalize("NFKC", unguarded(tidy(cell))).casefold().strip("()[]")
    for words in (_PLAIN, _TERSE) if is_expected else (_PLAIN,):
        for upward, pattern in words.items():
            if pattern.fullmatch(text):
                return upward
    return None


def is_called_directions(label: str) -> bool:
    return bool(_LABEL.search(name_key(label)))


def take_directions(sheet: Sheet, options: TableOptions) -> tuple[dict[int, bool], str]:
    """Whether each column is maximised, as far as the sheet says, and where it says so."""
    typed = options.get("directions_in")
    if typed not in (None, NONE):
        row = sheet.select(str(typed), sheet.above + sheet.rows)[0]
        sheet.take([row])
        if not (found := _stated_in(sheet, row, is_expected=True)):
            raise InputError(
                f"{sheet.called(row)} does not hold directions; write min or max for each criterion"
            )
        return found, sheet.called(row)
    found, where = {}, ""
    for row in sheet.edge_rows():
        is_called_so = is_called_directions(sheet.label(row))
        if stated := _stated_in(sheet, row, is_called_so):
            words = {tidy(row[1][column]).strip("()[]") for column in stated}
            if (
                words == {"min"}
                and not is_called_so
                and (len(stated) == 1 or len(stated) < len(sheet.numeric))
            ):
                continue  # minutes, in a row of units
            sheet.take([row])
            if typed != NONE:
                _apply_musts(sheet, row, stated)
            found, where = stated, sheet.called(row)
            break
        if is_called_so and typed != NONE:
            _refuse_odd_cell(sheet, row)
        if _is_signs(sheet, row):
            sheet.leave_out(
                [row], f"1 and -1 seem to be directions; {option('directions_in')} takes 1 as more is better"
            )
    if not found:
        tags = {column: direction_of(split_direction(each)[1]) for column, each in enumerate(sheet.headers)}
        found, where = {column: up for column, up in tags.items() if up is not None}, "the criteria's names"
    if typed == NONE and found:
        sheet.notes.append(f"Did not use the directions in {where}.")
    return ({}, "") if typed == NONE else (found, where)


def _stated_in(sheet: Sheet, row: Row, is_expected: bool) -> dict[int, bool]:
    """Empty unless every cell but the row's label is a direction or blank."""
    label = sheet.label(row)
    cells = {column: tidy(cell) for column, cell in enumerate(row[1][: len(sheet.headers)]) if tidy(cell)}
    named = [column for column, text in cells.items() if text == label and column not in sheet.numeric]
    if named:
        cells = {
            column: text
            for column, text in cells.items()
            if column > named[0] or (column < named[0] and direction_of(text, is_expected) is not None)
        }
    if is_expected:  # it may go on under a column of remarks
        cells = {
            column: text
            for column, text in cells.items()
            if column in sheet.numeric or direction_of(text, True) is not None or yes_or_no(text) is not None
        }
    # 'Higher is better', and then yes or no for each criterion.
    if named and (asked := direction_of(label.rstrip("?"))) is not None:
        answers = {column: yes_or_no(text) for column, text in cells.items()}
        if None not in answers.values():
            return {column: bool(answer) == asked for column, answer in answers.items()}
    for may_be_terse in {False, is_expected}:
        found = {column: direction_of(text, may_be_terse) for column, text in cells.items()}
        if all(upward is not None or is_missing(cells[column]) for column, upward in found.items()):
            stated = {column: up for column, up in found.items() if up is not None and sheet.headers[column]}
            # A row of ones alone is as likely to be an alternative, such as Type 1.
            if stated and {cells[column] for column in stated} != {"1"}:
                return stated
    return {}


def _apply_musts(sheet: Sheet, row: Row, stated: dict[int, bool]) -> None:
    """A column of yes and no may be a requirement. Any other word for its direction is pointed out."""
    for column, header in enumerate(sheet.headers):
        word, cells = tidy(row[1][column]), [cells[column] for _, cells in sheet.sample]
        if column in stated or is_missing(word) or all(yes_or_no(cell) is None for cell in cells):
            continue
        if re.match(r"must|required|mandatory", word, re.IGNORECASE):
            sheet.leave_out(
                [each for each in sheet.rows if yes_or_no(each[1][column]) == 0], f"'{header}' is required"
            )
        else:
            sheet.notes.append(f"'{word[:40]}' is not a direction, so '{header}' counts only if you name it.")


def _refuse_odd_cell(sheet: Sheet, row: Row) -> None:
    """In a row of directions, one that cannot be read would quietly drop its criterion."""
    cells = {column: row[1][column] for column in sheet.numeric if not is_missing(row[1][column])}
    odd = [column for column, cell in cells.items() if direction_of(cell, is_expected=True) is None]
    if odd and any(direction_of(cell) is not None for cell in cells.values()):
        raise InputError(
            f"{sheet.called(row)}, {sheet.across} '{sheet.headers[odd[0]]}': "
            f"'{tidy(cells[odd[0]])[:40]}' is not a direction; write min or max"
        )


def _is_signs(sheet: Sheet, row: Row) -> bool:
    """Only 1 and -1, in a table whose other values are never negative and not all so small."""
    own = {number_in(row[1][column]) for column in sheet.numeric}
    if len(sheet.numeric) < 2 or -1 not in own or not own <= {1, -1}:
        return False
    rest = numbers_in((each for each in sheet.sample if each[0] != row[0]), sheet.numeric)
    return bool(not (rest < 0).any() and (rest > 2).any())
