"""Which column names a table's rows, and a name for each row that tells it from the others."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from tradespace.names import name_key
from tradespace.tables.records.headers import tidy
from tradespace.tables.records.numerals import read_cell
from tradespace.tables.records.sheets import SAMPLE, is_mostly_numbers
from tradespace.tables.writing import unguarded

_NAME_HEADERS = ("name", "alternative", "option", "design", "candidate", "concept", "label", "id")
#: Optuna and Dakota count their evaluations in these.
_COUNTERS = ("number", "trial", "eval id")
_TIME = re.compile(r"\d{1,4}([-./])\d{1,2}\1\d{1,4}|(\d+ days?,? )?\d+:\d\d")


def is_name_header(header: str) -> bool:
    return name_key(header) in _NAME_HEADERS


def label_column(
    headers: Sequence[str], columns: Sequence[Sequence[Any]], criteria: Collection[int]
) -> int | None:
    """A column headed like a name; else a first one of text; else any of text that tells the rows apart."""
    free = [
        index
        for index in range(len(headers))
        if index not in criteria and any(map(tidy, columns[index][:SAMPLE]))
    ]
    free = _without_margin(free, columns, criteria)
    keys = {name_key(headers[index]): index for index in reversed(free)}
    if named := [keys[key] for key in _NAME_HEADERS if key in keys]:
        return named[0]
    counters = [keys[key] for key in _COUNTERS if key in keys and _is_serial(columns[keys[key]])]
    if counters and keys.keys() & {"state", "interface"}:
        return counters[0]
    for index in free:
        cells = columns[index]
        if _TIME.match(str(cells[0])) and index > 0:
            continue
        if not all(map(_is_bare_number, cells[:SAMPLE])) and (
            index == free[0] == 0 or len(set(cells)) == len(cells)
        ):
            return index
    if counters:
        return counters[0]
    return 0 if free[:1] == [0] and "rank" not in name_key(headers[0]) and _is_serial(columns[0]) else None


def _without_margin(
    free: list[int], columns: Sequence[Sequence[Any]], criteria: Collection[int]
) -> list[int]:
    """Scattered remarks before an empty column are no names, if text follows it."""
    first = min(criteria, default=0)
    gap = max((index for index in range(first) if index not in free), default=0)
    has_text = any(not all(map(_is_bare_number, columns[index][:SAMPLE])) for index in range(gap + 1, first))
    return [index for index in free if index > gap or not (gap and has_text) or _is_full(columns[index])]


def _is_full(cells: Sequence[Any]) -> bool:
    return all(map(tidy, cells[:SAMPLE]))


def _is_serial(cells: Sequence[Any]) -> bool:
    return len(set(cells)) == len(cells) and all(tidy(cell).isdecimal() for cell in cells)


def _is_bare_number(cell: Any) -> bool:
    reading = read_cell(cell)
    return not tidy(cell) or bool(reading and (reading.unit in "%$€£" or not isinstance(cell, str)))


def row_names(
    columns: Sequence[Sequence[Any]], label: int, criteria: Collection[int], places: Sequence[str]
) -> list[str]:
    """Where labels repeat, a column of text that tells the rows apart joins them, or else their places do."""
    labels = [unguarded(tidy(cell)) for cell in columns[label]]
    if len(set(labels)) < len(labels):
        for index, cells in enumerate(columns):
            if index != label and index not in criteria and not is_mostly_numbers(cells):
                parts = [unguarded(tidy(cell)) for cell in cells]
                joined = [f"{first} {second}".strip() for first, second in zip(labels, parts, strict=True)]
                if all(parts) and len(set(joined)) == len(joined):
                    return joined
    counts = Counter(labels)
    return [
        f"{label} ({place})" if label and counts[label] > 1 else label or place
        for label, place in zip(labels, places, strict=True)
    ]
