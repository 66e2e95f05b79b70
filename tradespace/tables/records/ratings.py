"""Ratings that are words or signs: a Pugh matrix's +, S and −, yes and no, and the user's own."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tradespace.errors import InputError
from tradespace.names import joined
from tradespace.tables.remedies import option
from tradespace.tables.writing import unguarded

from .headers import tidy
from .numerals import is_missing, number_in, read_cell
from .sheets import Sheet

_PUGH = {"+++": 3, "++": 2, "+": 1, "s": 0, "=": 0, "same": 0, "datum": 0, "-": -1, "--": -2, "---": -3}
_TRUTHS = dict.fromkeys(("yes", "y", "true", "✓", "✔"), 1) | dict.fromkeys(("no", "n", "false", "✗", "✘"), 0)
_VERDICTS = {"pass": 1, "passed": 1, "fail": 0}
_NUMBERED = re.compile(r"(?P<rating>\d{1,2}) ?(?:/ ?(?P<out_of>5|10)|[-–:=(] ?[^\W\d_]{2}[^\d]*)")
_DASHES = str.maketrans("−–—", "---")


def _word(cell: Any) -> str:
    text = unguarded(tidy(cell)).translate(_DASHES).casefold()
    return text if text.strip("+- ") else text.replace(" ", "")


def yes_or_no(cell: Any) -> int | None:
    return _TRUTHS.get(_word(cell))


def is_pass(cell: Any) -> bool:
    return _VERDICTS.get(_word(cell)) == 1


def truths(cells: Iterable[str]) -> dict[str, int]:
    """1 or 0 for each of a column's cells that says yes or no. Fail is a no only beside a pass."""
    words = {cell: _word(cell) for cell in set(cells)}
    known = _TRUTHS | _VERDICTS if any(map(is_pass, words.values())) else _TRUTHS
    return {cell: known[word] for cell, word in words.items() if word in known}


def apply_ratings(sheet: Sheet, ratings: Mapping[str, float], criteria: Sequence[int]) -> None:
    """Put the user's numbers in place of their words."""
    numbers = {_word(word): number for word, number in ratings.items()}
    for _, cells in (*sheet.above, *sheet.rows):
        for column in criteria:
            if isinstance(cells[column], str):
                cells[column] = numbers.get(_word(cells[column]), cells[column])
    sheet.notes.append(f"Read {joined([f'{word} as {number:g}' for word, number in ratings.items()])}.")


def read_signs(sheet: Sheet, criteria: Sequence[int]) -> bool:
    """Put numbers in place of +, S and −, and of yes and no. Returns whether this is a Pugh matrix."""
    words = {column: {_word(cells[column]) for _, cells in sheet.sample} for column in criteria}
    for column in criteria:
        _read_numbered(sheet, column)
    small = {str(number) for number in range(-3, 4)} | {"+1", "+2", "+3"}
    # A dash alone may mean that there is no value.
    is_pugh = any(each & {"+", "++", "+++", "s"} for each in words.values())
    pugh = []
    if is_pugh:
        datum = [
            row
            for row in sheet.sample
            if "".join(_word(row[1][column]) for column in criteria) in ("", "datum")
        ]
        rated = [cells for row in sheet.sample if row not in datum[:1] for cells in row[1:]]
        for column in criteria:
            own = [_word(cells[column]) for cells in rated]
            if 2 * sum(word in _PUGH or word in small for word in own) > len(own) and (
                "-" not in own or not set(own) & (small - {"0"})
            ):
                pugh.append(column)
        for row in datum[:1] if pugh else ():
            sheet.notes.append(f"Read {sheet.called(row)} as the datum, with 0 for every criterion.")
            for column in pugh:
                row[1][column] = 0
    for _, cells in sheet.rows if pugh else ():
        for column in pugh:
            cells[column] = _PUGH.get(_word(cells[column]), cells[column])
    if pugh:
        sheet.notes.append(f"Read + as 1, S as 0 and - as -1; {option('ratings')} gives them other numbers.")
    for column in criteria:
        # Among numbers, a pass is a remark.
        own_words = words[column] - _VERDICTS.keys() if any(map(read_cell, words[column])) else words[column]
        if column not in pugh and truths(own_words):
            _read_truths(sheet, column)
    return len(pugh) == len(criteria)


def _read_truths(sheet: Sheet, column: int) -> None:
    numbers = truths(str(cells[column]) for _, cells in sheet.rows)
    for _, cells in sheet.rows:
        cells[column] = numbers.get(str(cells[column]), cells[column])
    yes, no = ("pass", "fail") if any(map(is_pass, numbers)) else ("yes", "no")
    sheet.note(f"Read {yes} as 1 and {no} as 0; {option('ratings')} gives them other numbers.")


def _read_numbered(sheet: Sheet, column: int) -> None:
    """Ratings such as '5 - Excellent', or '4/5' where every one is out of the same number."""
    found = [_NUMBERED.fullmatch(tidy(cells[column])) for _, cells in sheet.sample]
    if len({match["out_of"] for match in found if match}) == 1 and 2 * sum(map(bool, found)) >= len(found):
        out_of = next(match["out_of"] for match in found if match)
        for _, cells in sheet.rows:
            if (match := _NUMBERED.fullmatch(tidy(cells[column]))) and match["out_of"] == out_of:
                cells[column] = int(match["rating"])
        sheet.note("Read ratings such as '5 - Good' or '5/10' as their first number.")


def refuse_words(sheet: Sheet, column: int) -> None:
    """A column of words needs a number for each. One odd cell among numbers is refused when it is read."""
    cells = [cells[column] for _, cells in sheet.sample if not is_missing(cells[column])]
    words = list({_word(cell): tidy(cell)[:30] for cell in cells if not read_cell(cell)}.values())
    if words and all(number_in(cell) != number_in(cell) for cell in cells):
        example = ",".join(f"{word}=N" for word in words[:6])
        raise InputError(
            f"{sheet.across} '{sheet.headers[column]}' holds words, not numbers; replace them by numbers, "
            f"or give each word its number with {option('ratings', example)}"
        )
