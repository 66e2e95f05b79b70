"""Reading a column of numbers however it was typed, and refusing where two readings are possible."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tradespace.errors import InputError
from tradespace.tables.formats.grid import Row
from tradespace.tables.remedies import option
from tradespace.units import convert

from .capitals import meant, question

_CURRENCY = "$€£¥₹"
_CELL = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<currency>[A-Z]{{0,2}}[{_CURRENCY}]|USD|EUR|GBP|CHF)? ?(?P<late_sign>[-+]?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?\.?)(?:[eEdD](?P<exponent>[-+]?\d+))?(?P<minus>-?)"
    rf" ?(?P<unit>(?:[^\W\d_]|[°%{_CURRENCY}])[\w°/*^·{_CURRENCY}]*)?"
)
_PATTERNS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}([{group}' ])(?:\d{{2,3}}\1)*\d{{3}})"
        rf"(?:[{mark}]\d*|[{mark}]\d{{3}}(?: \d{{1,3}})+)?"
    )
    for mark, group in (".,", ",.")
}
_SIGNS = str.maketrans("−–‐‑’", "----'", "\u200b\u200e\u200f\u2060\ufeff")
_MAY_BE_THOUSANDS = re.compile(r"\s*[-+]?[1-9]\d{0,2}\.\d{3}\s*")
_MOST_CHARACTERS = 100
_EVIDENCE_ROWS = 1000
_MISSING = re.compile(r"[-–—?]*|#?n/?a|n\.a\.|nan|none|null|tb[acd]|unknown", re.IGNORECASE)


class Formatted(float):
    """A workbook's number with the unit that its format shows. A percentage is as shown: 85 for 85%."""

    unit: str

    def __new__(cls, value: float, unit: str) -> "Formatted":
        number = super().__new__(cls, value)
        number.unit = unit
        return number

    def __str__(self) -> str:
        return f"{self:.12g}{'' if self.unit == '%' else ' '}{self.unit}"


class Unsaved(str):
    """The empty cell of a formula whose result is not in the file."""


class CellReading(NamedTuple):
    #: The value under each decimal mark that makes sense of the cell.
    values: dict[str, float]
    unit: str

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1


def read_cell(cell: Any) -> CellReading | None:
    """None where the cell is not a finite number."""
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        unit = cell.unit if isinstance(cell, Formatted) else ""
        return CellReading(dict.fromkeys(".,", float(cell)), unit) if abs(float(cell)) < math.inf else None
    text = str(cell)
    # Folding would turn 10³ into 103.
    if len(text) > _MOST_CHARACTERS or re.search(r"[\d\s][⁰¹²³⁴-⁹⁻]", text):
        return None
    text = unicodedata.normalize("NFKC", text).translate(_SIGNS).strip().removeprefix("'")
    if wrapped := re.fullmatch(r'="(.*)"', text):
        text = wrapped[1]
    if owed := re.fullmatch(rf"([{_CURRENCY}]?) ?\((.*)\)", text):
        text = f"-{owed[1]}{owed[2]}"
    match = _CELL.fullmatch(text)
    if not match or len(sign := match["sign"] + match["late_sign"] + match["minus"]) > 1:
        return None
    values = {}
    for mark, pattern in _PATTERNS.items():
        if pattern.fullmatch(match["digits"]):
            digits = re.sub(rf"[^\d{mark}]", "", match["digits"]).replace(",", ".")
            values[mark] = float(f"{sign}{digits}e{match['exponent'] or 0}")
    if not values or not all(map(math.isfinite, values.values())):
        return None
    return CellReading(values, (match["unit"] or "") + (match["currency"] or ""))


def is_missing(cell: Any) -> bool:
    """Whether a cell is empty, or says that it has no value."""
    return bool(_MISSING.fullmatch(str(cell).strip()))


def number_in(cell: Any, mark: str = ".") -> float:
    """A cell's number, or NaN, for telling what a row is. `NumberReader` reads the values that count."""
    reading = read_cell(cell)
    return reading.values.get(mark, next(iter(reading.values.values()))) if reading else math.nan


def numbers_in(rows: Iterable[Row], columns: Collection[int], mark: str = ".") -> NDArray[np.float64]:
    """`number_in` for these columns of each row."""
    return np.array([[number_in(cells[column], mark) for column in columns] for _, cells in rows])


def _marks_shown(readings: Iterable[CellReading | None]) -> set[str]:
    return {next(iter(reading.values)) for reading in readings if reading and len(reading.values) == 1}


@dataclass
class NumberReader:
    """Reads the columns of one table, which together show what its decimal mark is."""

    columns: Sequence[Sequence[Any]]
    #: Where a row is, for messages.
    place: Callable[[int], str]
    delimiter: str = ""
    decimal: str | None = None
    notes: list[str] = field(default_factory=list)
    #: What the columns are called in messages.
    kind: str = "column"

    def read(
        self, index: int, header: str, unit: str, may_skip: Callable[[Any], bool] | None = None
    ) -> tuple[NDArray[np.float64], str]:
        """A column's values and their unit: the header's, or else the one that its cells carry.

        A cell that is no number is refused, unless `may_skip` allows it to be NaN.
        """
        cells = self.columns[index]
        if (plain := self.plain(cells)) is not None:
            return plain, unit

        def refuse(row: int, why: str) -> InputError:
            return InputError(f"{self.place(row)}, {self.kind} '{header}': {why}")

        readings = {}
        for row, cell in enumerate(cells):
            if (reading := read_cell(cell)) is not None:
                readings[row] = reading
            elif isinstance(cell, Unsaved) or not (may_skip and may_skip(cell)):
                raise refuse(row, _not_a_number(cell))
        mark = self.decimal or self._mark(list(readings.values()))
        values = np.full(len(cells), np.nan)
        for row, reading in readings.items():
            if mark in reading.values:
                values[row] = reading.values[mark]
            elif self.decimal:
                raise refuse(row, f"'{cells[row]}' is not a number with the decimal mark '{self.decimal}'")
            elif reading.is_ambiguous:
                raise refuse(row, _two_numbers(cells[row], reading))
            else:
                values[row] = next(iter(reading.values.values()))

        units = {row: reading.unit for row, reading in readings.items() if reading.unit}
        common = unit or next(iter(units.values()), "")
        # One sign or caption throughout adds nothing to the header, and need not be on every cell.
        is_caption = len(set(units.values())) == 1 and all(
            own in _CURRENCY or (own != "%" and isinstance(cells[row], Formatted))
            for row, own in units.items()
        )
        for row, reading in readings.items():
            if reading.unit and reading.unit != common:
                try:
                    # Rounded so that 950 g is 0.95 kg, and ties with it.
                    values[row] = float(f"{_converted(values[row], reading.unit, common):.14g}")
                    if not math.isfinite(values[row]):
                        raise InputError("0 W has no value in dBm")
                except InputError:
                    if not is_caption:
                        why = f"'{cells[row]}' is not in {common}; use one unit in a {self.kind}"
                        asked = question(reading.unit, meant(common)) or question(common, meant(reading.unit))
                        raise refuse(row, asked or why) from None
            elif common and not (reading.unit or unit or is_caption) and values[row]:
                raise refuse(
                    row, f"'{cells[row]}' has no unit but other cells are in {common}; write them alike"
                )
        return values, common

    def plain(self, cells: Sequence[Any]) -> NDArray[np.float64] | None:
        """The quick way, for a column of bare numbers that can be read only one way."""
        kinds = set(map(type, cells))
        if not kinds <= {str, int, float} or (str in kinds and self.decimal == ","):
            return None
        try:
            values = np.array(cells, dtype=float)
        except (ValueError, OverflowError):
            return None
        if str in kinds:
            texts = [cell for cell in cells if isinstance(cell, str)]
            dotted = [text for text in texts if "." in text]
            if "_" in "".join(texts) or (dotted and all(map(_MAY_BE_THOUSANDS.fullmatch, dotted))):
                return None
        return values if np.isfinite(values).all() else None

    def _mark(self, readings: list[CellReading]) -> str | None:
        """The decimal mark for cells such as 1,234, from the column, the table or the kind of file."""
        ambiguous = [reading for reading in readings if reading.is_ambiguous]
        if not ambiguous:
            return None
        if shown := _marks_shown(readings) or self._marks_in_table:
            return min(shown) if len(shown) == 1 else None
        dotted = all(abs(reading.values["."]) < abs(reading.values[","]) for reading in ambiguous)
        if self.delimiter == ",":
            remedy = f"give {comma}" if (comma := option("decimal", ",")) else "write points in their place"
            note = f"Commas within numbers were read as thousands separators; for decimals, {remedy}."
            if not dotted and note not in self.notes:
                self.notes.append(note)
            return "."
        return "." if dotted and self.delimiter != ";" and len(ambiguous) == len(readings) else None

    @cached_property
    def _marks_in_table(self) -> set[str]:
        """Only columns that are numbers throughout count: a label such as 2.1 shows nothing."""
        columns = ([read_cell(cell) for cell in column[:_EVIDENCE_ROWS]] for column in self.columns)
        return {mark for readings in columns if all(readings) for mark in _marks_shown(readings)}


def _converted(value: float, source: str, target: str) -> float:
    source = meant(source, like=meant(target))
    return convert(value, source, meant(target, like=source))


def _two_numbers(cell: Any, reading: CellReading) -> str:
    low, high = sorted(reading.values.values(), key=abs)
    # A fourth decimal cannot be a group of thousands.
    remedy = f"write it as {low:.4f} or as {high:.15g}"
    if option("decimal"):
        ways = (f"{option('decimal', mark)} for {value:g}" for mark, value in reading.values.items())
        remedy = f"give {', or '.join(ways)}"
    return f"'{cell}' could be {low:g} or {high:g}; {remedy}"


def _not_a_number(cell: Any) -> str:
    text, skip = str(cell).strip(), option("skip") and f" with {option('skip')}"
    if isinstance(cell, Unsaved):
        return (
            "the cell is empty (or a formula with no saved result); open the workbook in Excel or "
            "LibreOffice, have it recalculate, and save it"
        )
    if not text:
        return f"the cell is empty; fill it in or leave that entry out{skip}"
    return f"'{text[:40]}' is not a finite number; correct it or leave that entry out{skip}"
