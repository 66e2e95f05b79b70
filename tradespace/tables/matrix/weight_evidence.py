"""Telling a row of weights from an alternative, by its label, its place, its values and the formulas."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tradespace.names import name_key
from tradespace.tables.formats.grid import Row
from tradespace.tables.records.headers import tidy
from tradespace.tables.records.numerals import number_in, numbers_in, read_cell
from tradespace.tables.records.sheets import Sheet
from tradespace.tables.remedies import option

Floats = NDArray[np.float64]

_WORD = r"(?:weight(?:ing|age)?s?|wg?ts?|multipliers?|importance|priorit(?:y|ies)|gewicht(?:ung)?|poids|peso)"
_QUALIFIER = r"(?:criteri(?:a|on)|relative|normali[sz]ed|factors?|of|rating|customer)"
_CALLED_SO = re.compile(rf"(?:{_QUALIFIER} )*{_WORD}(?: (?:{_QUALIFIER}|{_WORD}))*")
_MENTIONED = re.compile(rf"\b(?:{_WORD}|w)\b")


def is_called_weights(label: str) -> bool:
    words = re.findall(r"[^\W\d_]+", re.sub(r"[(\[].*", "", label).casefold())
    return bool(_CALLED_SO.fullmatch(" ".join(words)))


def holds_weights(sheet: Sheet, row: Row, criteria: Sequence[int]) -> bool:
    """Where the evidence is not enough, the row stays an alternative and the sheet's notes point it out."""
    if not any(read_cell(row[1][column]) for column in criteria):
        return False
    label = sheet.label(row)
    is_first = row in sheet.above or row in sheet.rows[:1]
    # Priority may be a kind of post.
    if is_called_weights(label) and (is_first or name_key(label) != "priority"):
        return True
    others = [each for each in sheet.sample if each is not row and sheet.label(each)]
    if is_nameless := not others and not label:
        others = [each for each in sheet.sample if each is not row]
    is_ordinary = label and (row[0] in sheet.grid.hidden_rows or label in map(sheet.label, others))
    if len(others) < 2 or len(criteria) < 2 or is_ordinary:
        return False
    columns = [column for column in sorted({*sheet.numeric, *criteria}) if read_cell(row[1][column])]
    (own,) = numbers_in([row], columns)
    if (own < 0).any() or np.count_nonzero(own) < 2:
        return False
    if _multiplies_the_others(sheet, row, others, criteria) or (
        np.ptp(own) > 0 and totals_follow(sheet, others, dict(zip(columns, own, strict=True)), criteria)
    ):
        return True

    rest = numbers_in(others, columns)
    whole = _whole(own, rest, np.isin(columns, criteria))
    if is_nameless and row not in sheet.above:
        if whole and row is sheet.rows[0] and _is_of_another_kind(row, others[-1], columns, own, rest):
            _doubt(sheet, row)
        return False
    is_unnamed = not label and len(others) == len(sheet.sample) - (row not in sheet.above)
    is_mentioned = bool(_MENTIONED.search(name_key(label)))
    if whole and (is_unnamed or is_mentioned or row in sheet.above):
        return True
    if (is_unnamed or is_mentioned) and row is sheet.rows[0] and _lies_apart(own, rest):
        return True
    if whole and _is_of_another_kind(row, others[-1], columns, own, rest):
        return True
    are_points = (own % 1 == 0).all() and own.max() <= 10 and _lies_apart(own, rest, times=5) >= 0.5
    is_doubtful = (
        is_mentioned or (whole and (is_first or _lies_apart(own, rest))) or (are_points and is_first)
    )
    is_at_edge = row is sheet.rows[0] or row is sheet.rows[-1]
    if is_at_edge and (is_doubtful or is_unnamed):
        _doubt(sheet, row)
    return False


def _doubt(sheet: Sheet, row: Row) -> None:
    sheet.doubts[row[0]] = (
        f"Ranked {sheet.called(row)}, although its values look like weights; if they are, "
        f"pass {option('weights_in', sheet.grid.mark(row[0]))}."
    )


def _whole(own: Floats, rest: Floats, is_criterion: NDArray[np.bool_]) -> int:
    """1 or 100, if a row adds up to that and no other does, as in a table of mixtures they all would."""
    has_total = len(own) > 2 and own[-1] in (1, 100)
    sums = np.array([own.sum(), own[:-1].sum() * has_total, own[is_criterion].sum()])
    for whole in (1, 100):
        is_near = [np.abs(each - whole) <= 0.0101 * whole for each in (sums, np.nansum(rest, axis=1))]
        if is_near[0].any() and not is_near[1].any():
            return whole
    return 0


def _is_of_another_kind(row: Row, other: Row, columns: list[int], own: Floats, rest: Floats) -> bool:
    """Percentages among plain numbers, fractions among ratings or larger values, or far from all the rest."""
    if all("%" in tidy(row[1][column]) for column in columns):
        return not all("%" in tidy(other[1][column]) for column in columns)
    known = rest[np.isfinite(rest)]
    is_among_whole_numbers = (known % 1 == 0).all() and (own % 1 != 0).any() and own.max() <= 1
    is_among_larger = own.max() <= 1 and (np.nansum(np.abs(rest), axis=1) > 3).all()
    return bool(
        is_among_whole_numbers
        or is_among_larger
        or (_lies_apart(own, rest) == 1 and known.max(initial=0) > 1)
    )


def _lies_apart(own: Floats, rest: Floats, times: float = 2) -> float:
    """The share of columns in which a row is at least `times` smaller or larger than every other."""
    size = np.abs(rest)
    return float(np.mean((own * times <= np.fmin.reduce(size)) | (own >= times * np.fmax.reduce(size))))


def _multiplies_the_others(sheet: Sheet, row: Row, others: list[Row], criteria: Sequence[int]) -> bool:
    """Whether most rows have a formula that multiplies their own criteria by this row's."""

    def multiplies(number: int, target: int) -> bool:
        for column in range(len(sheet.headers)):
            if (formula := sheet.grid.formulas.get((number, column))) and formula.multiplies:
                blocks = [block.columns for block in formula.reads if target in block.rows]
                if sum(any(each in columns for columns in blocks) for each in criteria) > 1:
                    return True
        return False

    if not sheet.grid.formulas or multiplies(row[0], row[0]):
        return False
    return 2 * sum(multiplies(number, row[0]) and multiplies(number, number) for number, _ in others) > len(
        others
    )


def totals_follow(
    sheet: Sheet, rows: Sequence[Row], weights: dict[int, float], criteria: Sequence[int]
) -> bool:
    """Whether some column holds each row's sum of values times these weights."""
    known = {
        column: np.array([number_in(cells[column]) for _, cells in rows])
        for column in {*sheet.numeric, *weights}
    }
    for total in (column for column in sheet.numeric if column not in criteria):
        for columns in (list(criteria), [column for column in weights if column < total]):
            if not columns or not set(columns) <= set(weights):
                continue
            # Under the totals, a row of weights has nothing, or its own sum.
            if total in weights and not np.isclose(
                weights[total], sum(weights[each] for each in columns), rtol=0.02
            ):
                continue
            sums = np.sum([known[column] * weights[column] for column in columns], axis=0)
            is_known = np.isfinite(sums + known[total])
            if is_known.sum() < 2 or not known[total][is_known].any():
                continue
            for whole in (1, 100, 0.01, sum(weights[column] for column in columns) or 1):
                if np.allclose((sums / whole)[is_known], known[total][is_known], rtol=0.005, atol=0.005):
                    return True
    return False
