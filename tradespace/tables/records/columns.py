"""One column of a table of records: its name, its unit, and its cells as text or as numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradespace.errors import InputError, located
from tradespace.tables.remedies import Caller, reading_for
from tradespace.tables.writing import unguarded

from .capitals import are_in_capitals, meant, question, readings
from .headers import split_header, tidy, unit_of
from .numerals import NumberReader, Unsaved, is_missing, read_cell


@dataclass(eq=False)
class TableColumn:
    """Its numbers are read when they are first asked for, so an unused one cannot be at fault."""

    header: str
    index: int
    #: Such a header has no unit, though it may end in brackets, as stress[lift] does.
    is_name: bool
    _all_headers: Sequence[str]
    _source: str
    _reader: NumberReader
    _caller: Caller
    #: The study's own unit for it, which tells whether NM is a torque or a length.
    wanted_unit: str = ""
    #: The type of the study's own values for it. Among labels, 007 and 10K are no numbers.
    wanted_type: type | None = None

    @cached_property
    def name(self) -> str:
        return self.header if self.is_name else split_header(self.header)[0]

    @cached_property
    def stated_unit(self) -> str:
        """As the header or a row of units has it."""
        return "" if self.is_name else unit_of(self.header)

    @cached_property
    def _cells(self) -> Any:
        return self._reader.columns[self.index]

    @cached_property
    def text(self) -> list[str]:
        """The cells as typed. A workbook's 316 is '316'."""
        return [unguarded(tidy(cell)) for cell in self._cells]

    @property
    def is_empty(self) -> bool:
        """A column of formulas whose results were not saved is not."""
        return not any(self.text) and not any(isinstance(cell, Unsaved) for cell in self._cells)

    @cached_property
    def is_numeric(self) -> bool:
        """Every cell is a number or empty. So is '304 L', in litres: take labels from `text`."""
        if self.wanted_type is str:
            return False
        return self._reader.plain(self._cells) is not None or not self.rows_with_words

    @cached_property
    def rows_with_words(self) -> set[int]:
        return {row for row, cell in enumerate(self._cells) if not (is_missing(cell) or read_cell(cell))}

    @cached_property
    def typed_unit(self) -> str:
        """From the header or a row of units, or else from the cells. Empty if there is none."""
        if self.stated_unit or self.wanted_type is str or self._reader.plain(self._cells) is not None:
            return self.stated_unit
        found = (read_cell(cell) for cell in self._cells if type(cell) not in (int, float))
        return next((reading.unit for reading in found if reading and reading.unit), "")

    @property
    def unit(self) -> str:
        """`typed_unit`, in its proper letter case if that has one reading."""
        may_be_minimum = self.header.endswith("(MIN)") and not self.wanted_unit
        return self.typed_unit if may_be_minimum else meant(self.typed_unit, self.wanted_unit)

    @property
    def unit_question(self) -> str:
        """What to ask if its unit has two readings. Otherwise empty."""
        if len(readings(self.typed_unit, self.wanted_unit)) < 2:
            return ""
        return question(self.typed_unit, self.wanted_unit, are_in_capitals(self._all_headers, self.name))

    def numbers(self, strict: bool = True) -> NDArray[np.float64]:
        """The values in `unit`, with NaN for empty cells. Other text is refused, or NaN if not `strict`."""
        if self.wanted_type is str:
            return np.full(len(self._cells), np.nan)
        with located(self._source), reading_for(self._caller):
            if self.wanted_unit and self.unit_question and self.unit not in readings(self.unit):
                raise InputError(f"column '{self.header}': {self.unit_question}")
            may_skip = is_missing if strict else lambda cell: True
            return self._reader.read(self.index, self.header, self.stated_unit, may_skip)[0]
