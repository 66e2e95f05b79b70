"""Rows that sum up the others: totals, averages, spreads and extremes, whatever they are called."""

import re
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from tradespace.names import name_key
from tradespace.tables.formats.grid import Row, filled
from tradespace.tables.remedies import option

from .headers import columns_called, tidy
from .numerals import number_in, numbers_in, read_cell
from .sheets import Sheet

#: By the name of a column, or under "" for any column, the values that a study has for it.
Labels = Mapping[str, Collection[object]]

#: Words that are evidence by themselves, since nothing is called so but a summary.
_CERTAIN = re.compile(
    r"(grand |sub ?|weighted )?(totals?|sum(me)?|average)( scores?| points)?|gesamt|avg\.?|mean|median|σ|∑"
    r"|st(an)?d(ard)?\.? ?dev(iation|\.)?"
)
#: Words that the values must bear out: a design may be called Max, or Best Buy.
_LIKELY = re.compile(
    r"\b(total|sum|average|avg|mean|median|min(imum)?|max(imum)?|best|worst|ideal|lowest|highest|range"
    r"|spread|count|std|sd|var(iance)?)\b"
)
_END = re.compile(
    r"(min(imum)?|max(imum)?|best|worst|ideal)( values?| scores?| points| possible)?|points available|out of"
)
#: Statistics with digits of their own, which a real alternative is unlikely to share.
_COMPUTED: dict[str, Callable[..., Any]] = {
    "sum": np.nansum,
    "average": np.nanmean,
    "standard deviation": partial(np.nanstd, ddof=1),
    "standard deviation ": np.nanstd,
    "variance": partial(np.nanvar, ddof=1),
    "variance ": np.nanvar,
}
#: Statistics that a real alternative may well equal.
_PICKED: dict[str, Callable[..., Any]] = {
    "minimum": np.nanmin,
    "maximum": np.nanmax,
    "median": np.nanmedian,
    "range": lambda values, axis: np.nanmax(values, axis) - np.nanmin(values, axis),
    "count": lambda values, axis: np.isfinite(values).sum(axis),
}
_EXTREMES = "best or worst value"
#: A table with more rows is not searched for summaries that nothing marks out.
_MOST_ROWS = 2000
_MOST_CLOSING_ROWS = 12


@dataclass
class _Evidence:
    """The statistic of other rows that a row equals in every column, and to how many digits in all."""

    statistic: str = ""
    digits: int = 0
    columns: int = 0


def keep_labelled(sheet: Sheet, labels: Labels) -> None:
    """Keep each row that is called by one of its column's `labels`, as a pooling may be called mean."""
    grid, width = sheet.grid, len(sheet.headers)
    own: dict[int, set[str]] = {}
    for name, options in labels.items():
        for column in columns_called(name, sheet.headers) if name else range(width):
            own.setdefault(column, set()).update(map(name_key, options))
    unread = grid.hidden_rows | {number for number, _ in grid.struck}
    # Of a longer table, only the ends are searched for units and summaries.
    rows = sheet.rows if len(sheet.rows) <= _MOST_ROWS else sheet.sample + sheet.rows[-_MOST_CLOSING_ROWS:]
    for row in rows if own else ():
        key = name_key(sheet.label(row))
        is_labelled = any(key in keys and key == name_key(tidy(row[1][at])) for at, keys in own.items())
        if not is_labelled or row[0] in unread or filled(row[1]) < 2:
            continue
        if is_summary_word(key) and len(above := [each for each in sheet.rows if each[0] < row[0]]) > 1:
            found = _evidence(row, above[:_MOST_ROWS], sheet.numeric)
            is_computed = found.statistic == _statistic_called(key)
            has_gaps = filled(row[1]) < min(filled(cells) for _, cells in above)
            if (is_computed and has_gaps) or _has_summing_formulas(sheet, row, sheet.numeric):
                continue
            if is_computed and row is rows[-1]:
                sheet.ask(
                    f"Kept {sheet.called(row)}, which is one of the study's choices, although it equals the "
                    f"{found.statistic} of the others; if it only sums them up, remove it."
                )
        sheet.kept.add(row[0])


def _statistic_called(word: str) -> str:
    called = {"mean|av": "average", "median": "median", "dev|σ": "standard deviation"}
    return next((name for pattern, name in called.items() if re.search(pattern, word)), "sum")


def drop_summaries(sheet: Sheet, columns: Sequence[int], doubts: bool = True) -> None:
    """Leave out what sums up other rows in `columns`. With `doubts`, point out rows that only may do so."""
    if not columns or len(sheet.rows) < 2:
        return
    if sheet.grid.formulas:
        summing = [row for row in sheet.rows[:_MOST_ROWS] if _has_summing_formulas(sheet, row, columns)]
        sheet.leave_out(summing, f"formulas that sum up other {sheet.grid.word}s")
    _drop_closing(sheet, columns)
    if len(sheet.rows) <= _MOST_ROWS:
        _drop_labelled(sheet, columns, doubts)
        if doubts and len(sheet.rows) > 2 and (last := sheet.rows[-1])[0] not in sheet.kept:
            found = _evidence(last, sheet.rows[:-1], columns)
            # Small ratings equal one statistic or another by chance.
            is_striking = found.digits > found.columns or found.statistic in ("sum", "minimum", "maximum")
            if is_striking and found.columns > 1 and len(sheet.rows) > 3:
                sheet.notes.append(
                    f"Ranked {sheet.called(last)}, although it equals the {found.statistic} of the others; "
                    f"if it is no alternative, leave it out with {option('skip')}."
                )


def _has_summing_formulas(sheet: Sheet, row: Row, columns: Sequence[int]) -> bool:
    """Each formula reads a range of its own column, or every row above it."""
    number, cells = row
    formulas = {column: each for column in columns if (each := sheet.grid.formulas.get((number, column)))}
    if not formulas or any(read_cell(cells[column]) for column in columns if column not in formulas):
        return False
    others = [other for other, _ in sheet.rows[:_MOST_ROWS] if other != number]
    for column, formula in formulas.items():
        own = [block.rows for block in formula.reads if column in block.columns and number not in block.rows]
        above = [other for other in others if other < number]
        has_range = any(sum(other in rows for other in others) > 1 for rows in own)
        if not has_range and not (
            len(above) > 2 and all(any(other in rows for rows in own) for other in above)
        ):
            return False
    return True


def _drop_closing(sheet: Sheet, columns: Sequence[int]) -> None:
    """The longest run of last rows that all sum up the rows above the run, and one of them plainly so."""
    rows = sheet.rows
    for start in range(max(1, len(rows) - _MOST_CLOSING_ROWS), len(rows)):
        statistics, is_plain = [], False
        for row in rows[start:]:
            word = _word(sheet, row)
            is_worth_testing = len(rows) <= _MOST_ROWS or _LIKELY.search(word)
            found = _evidence(row, rows[:start], columns) if is_worth_testing else _Evidence()
            if row[0] in sheet.kept or not (found.statistic or _CERTAIN.fullmatch(word)):
                break
            is_sure = bool(_CERTAIN.fullmatch(word)) or _is_summary(sheet, row, start, found)
            # The run starts at a row that is plainly a summary, or it might take an alternative with it.
            if not (is_plain := is_plain or is_sure):
                break
            statistics.append(found.statistic)
        else:
            for row, statistic in zip(rows[start:], statistics, strict=True):
                _leave_out(sheet, row, statistic, "the others")
            return


def _leave_out(sheet: Sheet, row: Row, statistic: str, others: str) -> None:
    """Only a statistic with digits of its own, under a name for one or none, leaves no doubt."""
    word, why = _word(sheet, row), f"it is the {statistic} of {others}"
    if statistic in _COMPUTED and (not word or _CERTAIN.fullmatch(word)):
        sheet.leave_out([row], why)
    else:
        _leave_out_in_doubt(sheet, row, why if statistic else f"by its name it sums up {others}")


def _leave_out_in_doubt(sheet: Sheet, row: Row, why: str) -> None:
    keep = option("keep", sheet.label(row) or sheet.grid.mark(row[0]))
    remedy = f"give {keep}" if keep else "give it another name, and leave no gap above it"
    sheet.take([row])
    sheet.ask(f"Left out {sheet.called(row)}: {why}. If it belongs in the table, {remedy}.")


def _is_summary(sheet: Sheet, row: Row, others: int, found: _Evidence) -> bool:
    """Whether more than chance makes a row equal a statistic of the `others` rows above it."""
    word = _word(sheet, row)
    if _LIKELY.search(word):
        return _bears_out(word, found) and (others > 1 or bool(_LIKELY.fullmatch(word)))
    labels = [sheet.label(each) for each in sheet.rows[:others]]
    if not all(labels) or others < 2:
        return False
    is_apart = row[0] - sheet.rows[others - 1][0] > 1 == sheet.rows[1][0] - sheet.rows[0][0]
    # A part number such as 007 reads as a number, and is a name all the same.
    first = [tidy(cell) for cell in sheet.rows[0][1]]
    is_nameless = not (word or tidy(row[1][first.index(labels[0])]))
    if is_apart or (is_nameless and len(set(labels)) == others):
        return True
    needed = max(2 * found.columns, 4) if others > 2 else max(2 * found.columns + 1, 5)
    return found.statistic in _COMPUTED and found.digits >= needed


def _bears_out(word: str, found: _Evidence) -> bool:
    """A statistic's bare name needs less from the values than Long range or Best Buy does."""
    if word[:3] in ("min", "max") and _END.fullmatch(word):
        return found.statistic[:3] == word[:3]
    is_only_that = _LIKELY.fullmatch(word) or _END.fullmatch(word) or _CERTAIN.fullmatch(word)
    return bool(
        found.statistic and (is_only_that or found.digits > found.columns + (found.statistic != "sum"))
    )


def _drop_labelled(sheet: Sheet, columns: Sequence[int], doubts: bool) -> None:
    """A total at the top, or a subtotal after its own rows."""
    section: list[Row] = []
    plain = [row for row in sheet.rows if not _LIKELY.search(_word(sheet, row))]
    # A product called Max may well be the largest in every column, but then none is called Min.
    has_both_ends = sum(bool(_END.fullmatch(_word(sheet, row))) for row in sheet.rows) > 1
    for row in list(sheet.rows):
        word = _word(sheet, row)
        if row[0] in sheet.kept or not (
            _CERTAIN.fullmatch(word) or _LIKELY.search(word) or _END.fullmatch(word)
        ):
            section.append(row)
            continue
        groups = [rows for rows in (section, [each for each in plain if each is not row]) if len(rows) > 1]
        found = [each.statistic for rows in groups if _bears_out(word, each := _evidence(row, rows, columns))]
        if found:
            _leave_out(sheet, row, found[0], f"other {sheet.grid.word}s")
            section = []
        elif (has_both_ends or word not in ("min", "max", "best")) and _is_scale_end(
            row, word, plain, columns
        ):
            remedy = option("scales") and f", which is not applied; {option('scales')} states one"
            _leave_out_in_doubt(sheet, row, f"an end of the scale{remedy}")
        elif doubts and (_CERTAIN.fullmatch(word) or _LIKELY.fullmatch(word)):
            sheet.notes.append(
                f"Ranked '{sheet.label(row)}' as an alternative; if it sums up the others, "
                f"leave it out with {option('skip')}."
            )


def _is_scale_end(row: Row, word: str, others: Sequence[Row], columns: Sequence[int]) -> bool:
    """Called the least, the most, the best or the worst, and nowhere between the others."""
    if len(others) < 2 or not _END.fullmatch(word):
        return False
    own, *rest = numbers_in([row, *others], columns)
    is_below, is_above = ~(np.array(rest) < own).any(axis=0), ~(np.array(rest) > own).any(axis=0)
    return bool({"min": is_below, "max": is_above}.get(word[:3], is_below | is_above).all())


def is_summary_word(label: str) -> bool:
    return bool(_CERTAIN.fullmatch(name_key(label).rstrip(": ")))


def _word(sheet: Sheet, row: Row) -> str:
    return name_key(sheet.label(row)).rstrip(": ")


def _evidence(row: Row, others: Sequence[Row], columns: Sequence[int]) -> _Evidence:
    used = [column for column in columns if read_cell(row[1][column])]
    if not used:
        return _Evidence()
    digits = [_digits(row[1][column]) for column in used]
    texts = "".join(str(cells[column]) for _, cells in (*others[:20], row) for column in used)
    for mark in ".," if "," in texts or "." in texts else ".":
        own, values = numbers_in([row], used, mark)[0], numbers_in(others, used, mark)
        slack = np.array([_rounding(row[1][column], mark) for column in used]) + 1e-9 * np.abs(own)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about a column that is empty, or has one value
            for name, statistic in (_COMPUTED | _PICKED).items():
                allowed = (
                    slack if name in _COMPUTED and name != "sum" else np.minimum(slack, 0.002 * np.abs(own))
                )
                if (np.abs(statistic(values, axis=0) - own) <= allowed).all():
                    # An exact sum's closing zeros could have differed too.
                    whole = [len(f"{abs(value):.0f}") * (name == "sum") for value in own]
                    return _Evidence(name.strip(), int(np.maximum(digits, whole).sum()), len(used))
            if ((own == np.nanmin(values, axis=0)) | (own == np.nanmax(values, axis=0))).all():
                return _Evidence(_EXTREMES, sum(digits), len(used))
    return _Evidence()


def _digits(cell: Any) -> int:
    """How many digits of a number could have differed: 4.33 has three, and 100 one."""
    return min(len(re.sub(r"\D", "", f"{number_in(cell):.6e}".partition("e")[0]).rstrip("0")), 6)


def _rounding(cell: Any, mark: str) -> float:
    """How far a statistic may be from the number typed for it."""
    decimals = re.search(rf"[{mark}](\d+)", tidy(cell))
    return 0.51 * 10.0 ** -len(decimals[1]) if decimals else min(0.51, 0.02 * abs(number_in(cell, mark)))
