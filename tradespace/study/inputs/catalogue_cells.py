"""Reading each column of a catalogue's table as numbers, booleans or text, by how the study uses it."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tradespace.errors import InputError, located
from tradespace.study.units.undeclared import may_be_label
from tradespace.tables.records.capitals import readings
from tradespace.tables.records.codes import first_code, is_called_code
from tradespace.tables.records.numerals import is_missing, read_cell
from tradespace.units import convert, is_coherent, is_unit, si_unit

if TYPE_CHECKING:
    from .catalogue import Catalogue
    from .catalogue_tables import UnreadColumn
    from .catalogue_uses import ColumnUses

_BOOLEANS = {"true": True, "false": False}
#: The others are text, unless the study or the model says that they are booleans.
_MEANINGS = {
    **_BOOLEANS,
    **dict.fromkeys(("yes", "y", "t", "wahr", "vrai", "✓", "✔"), True),
    **dict.fromkeys(("no", "n", "f", "falsch", "faux", "✗", "✘"), False),
}


def read_cells(catalogues: dict[str, Catalogue], uses: ColumnUses) -> None:
    """A column that nothing uses is never at fault."""
    for name, catalogue in catalogues.items():
        with located(f"inputs.{name}"):
            for key, unread in catalogue.unread.items():
                _Reading(catalogue, key, unread, uses).read()
        catalogue.unread = {}


@dataclass
class _Reading:
    catalogue: Catalogue
    key: str
    unread: UnreadColumn
    uses: ColumnUses

    def __post_init__(self) -> None:
        self.column = self.unread.column
        #: The catalogue holds a column as text until it is read as something else.
        self.texts: list[str] = self.catalogue.columns[self.key].tolist()
        self.filled = list(dict.fromkeys(text for text in self.texts if not is_missing(text)))
        self.is_used = self.uses.is_used(self.key)
        self.reaches_a_model = self.uses.reaches_a_model(self.key)

    def read(self) -> None:
        if self.unread.fault and self.is_used:
            raise InputError(self.unread.fault)
        kind = self.unread.stated_type or self._number_type()
        if kind == "text" and not self.unread.stated_type:
            kind = self._switch_type()
        if kind == "boolean":
            self._read_booleans()
        elif kind == "number":
            self._read_numbers()

    def _switch_type(self) -> str:
        """True and false are booleans, unless the study or a model may compare them as text."""
        uses, words = self.uses, {text.casefold() for text in self.filled}
        declared = uses.declared_type(self.key)
        if declared == "text" or not words or not (words <= _MEANINGS.keys() or "false" in words):
            return "text"
        are_booleans = words <= _BOOLEANS.keys()
        model_compares = self.reaches_a_model and uses.model_spells(self.filled)
        may_be_compared = (
            model_compares
            or (self.is_used and uses.study_spells(words))
            or (self.reaches_a_model and uses.hides_its_code)
        )
        if (are_booleans or declared) and not may_be_compared:
            return "text" if self._needs_its_gaps(words) else "boolean"
        is_meant = uses.fills_a_deck(self.key) or (model_compares and not are_booleans)
        if self.reaches_a_model and not is_meant:
            no = next((x for x in self.filled if _MEANINGS.get(x.casefold()) is False), self.filled[0])
            self._ask(f"'{no}' reaches the model as text, and any text counts as true", "text", "boolean")
        return "text"

    def _needs_its_gaps(self, words: set[str]) -> bool:
        """A column that is only shown keeps them. TRUE or nothing is already true or false as text."""
        gaps = {text for text in self.texts if is_missing(text)}
        if not (self.is_used or self.reaches_a_model):
            return bool(gaps)
        return gaps == {""} and words == {"true"} and not self.uses.calculates_with(self.key, ())

    def _number_type(self) -> str:
        column, key = self.column, self.key
        cells = [text for text in self.texts if text]
        # One "on request" among the prices does not make them labels.
        if not column.is_numeric and 2 * sum(bool(read_cell(text)) for text in cells) <= len(cells):
            return "text"
        if cells and all(may_be_label(key, text) for text in cells):
            return "text"
        if column.stated_unit:
            return "number"
        is_only_shown = not (self.is_used or self.reaches_a_model)
        if is_only_shown and is_called_code(column.header) and not all(map(str.isdecimal, self.texts)):
            return "text"
        if code := first_code(column.header, self.filled):
            return self._code_type(code)
        codes = [text for text in self.filled[:20] if text.isdecimal() and len(text) > 2]
        if (
            codes
            and self.reaches_a_model
            and not self.uses.declared_type(key)
            and self.uses.code_quotes(codes)
        ):
            self._ask(
                "it reaches the model as numbers, though the model has one of them as text", "number", "text"
            )
        return "number"

    def _code_type(self, code: str) -> str:
        """For cells that mostly read as numbers, although `code` may be a part number."""
        uses, is_called_so = self.uses, is_called_code(self.column.header)
        declared, are_numbers = uses.declared_type(self.key), self._can_be_read()
        if declared:
            return "text" if declared == "text" else "number"
        if uses.calculates_with(self.key, self.filled) and (are_numbers or not is_called_so):
            return "number"
        if not self.reaches_a_model or uses.model_spells([code, *self.filled[:20]]):
            return "text"
        if are_numbers and not is_called_so:
            self._ask(f"it reaches the model as numbers, though '{code}' may be a code", "number", "text")
            return "number"
        if are_numbers or not is_called_so:
            self._ask(f"it reaches the model as text, because '{code}' seems to be a code", "text", "number")
        return "text"

    def _can_be_read(self) -> bool:
        try:
            self.column.numbers(strict=False)
        except InputError:
            return False
        return True

    def _ask(self, reading: str, taken: str, other: str) -> None:
        name = json.dumps(self.column.name, ensure_ascii=False)
        self._warn(
            f'{reading}. Beside `catalogue`, write types = {{ {name} = "{taken}" }} to say so, or else '
            f'types = {{ {name} = "{other}" }}.'
        )

    def _warn(self, doubt: str) -> None:
        self.uses.known.notes.warn(self.key, doubt)

    def _read_booleans(self) -> None:
        meanings = _MEANINGS | {"1": True, "0": False}
        for text in (text for text in self.filled if text.casefold() not in meanings):
            raise InputError(f"'{text:.40}' under '{self.column.header}' is neither true nor false")
        self.catalogue.hold_booleans(self.key, [meanings.get(text.casefold()) for text in self.texts])

    def _read_numbers(self) -> None:
        try:
            numbers = self.column.numbers(strict=False)[self.unread.rows]
        except InputError as error:
            if self.is_used:
                raise
            if self.reaches_a_model:
                self._warn(f"it reaches the model as text, because of {error}.")
            return
        if self.column.typed_unit:
            self._read_unit()
        elif np.all(numbers == np.rint(numbers)) and np.abs(numbers).max() < 2**53:
            numbers = numbers.astype(np.int64)
        self.catalogue.columns[self.key] = numbers

    def _read_unit(self) -> None:
        """Numbers in a unit that is unknown or in doubt stay as they stand, and a warning says so."""
        column, key = self.column, self.key
        wanted = column.wanted_unit = self.uses.wanted_unit(key)
        unit, asked, found = column.unit, column.unit_question, readings(column.typed_unit, wanted)
        is_known = is_unit(unit) and (unit in found or not asked)
        is_converted_anew = is_known and not (is_unit(column.typed_unit) or is_coherent(unit))
        is_converted_anew = is_converted_anew and self.uses.known.is_assumed(key)
        if is_converted_anew and self.uses.has_bare_limit(key):
            self._warn(
                f"its limit has no unit, so its numbers in '{column.typed_unit}' are taken as they stand. "
                f'To say so, add [model_units] {key} = "{unit}"; for SI, write the limit in {unit}.'
            )
            return
        if is_known:
            self.catalogue.units[key] = unit
        if not (self.is_used or self.reaches_a_model):
            return
        if asked and unit == "G" and self.is_used and self.reaches_a_model:
            # Pint's gauss is no multiple of a tesla, so no model is right with it.
            raise InputError(
                f"the catalogue's column '{column.header}': 'G' could be g or gauss; write g, or add "
                f'[model_units] {key} = "gauss"'
            )
        if asked and is_known:
            self._warn(f"in the catalogue, {asked}.")
        elif asked:
            may_stand = not is_unit(unit) and (not wanted or any(convert(1, x, wanted) == 1 for x in found))
            if self.is_used and not may_stand:
                raise InputError(f"the catalogue's column '{column.header}': {asked}")
            self._warn(f"its numbers are not converted, because {asked}.")
        elif not is_known:
            self._warn(
                f"'{unit}' is not a known unit, so its numbers are not converted. Correct it in the "
                "catalogue, or take it out if they are to be used as they stand."
            )
        elif unit == "K" and not (wanted or column.stated_unit):
            self._warn("its K is read as kelvin. To say so, head it [K]; for thousands, write 10K as 10000.")
        elif is_converted_anew:
            target = si_unit(unit) or "a plain number"
            self._warn(
                f"'{column.typed_unit}' is read as {unit}, and converted to {target}. Write {unit} in the "
                f'catalogue to say so; to keep its numbers, add [model_units] {key} = "{unit}".'
            )
