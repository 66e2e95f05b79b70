"""A workbook's named cells as a model's inputs and outputs."""

import hashlib
import math
from collections.abc import Collection, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from tradespace.errors import InputError, located, unknown
from tradespace.files import read_bytes, replacing
from tradespace.models.definition import Output, PlainInput
from tradespace.models.hashing import combined_hash
from tradespace.models.protocol import Call, Halt, Model, NoResult, PathWriter, Reference
from tradespace.tables.formats.grid import MAX_BYTES

from .audit import faults, first_fault, origin_of_error
from .book import Book, CellValue, engine_faults
from .cells import Cell
from .naming import allowed_values, label, labelled_cells, named_cells, plain, unit_beside
from .recognising import OTHER_SUFFIXES
from .saving import copy_with
from .tracing import Trace

_NO_OUTPUTS = (
    "No cell with a formula has a name. Name the inputs and results in Excel (Formulas > Define Name), or "
    "list them under `cells` in a study, which `tradespace new` starts for you"
)


def find_workbook(reference: Any, folder: Path) -> Model:
    table = reference if isinstance(reference, Mapping) else {"workbook": reference}
    for key in table.keys() - {"workbook", "cells"}:
        raise unknown("key", key, ["workbook", "cells"])
    file, cells = table.get("workbook"), table.get("cells", {})
    if not isinstance(file, str | Path):
        raise InputError('name the file, as in workbook = "pump.xlsx"')
    if not (isinstance(cells, Mapping) and all(isinstance(address, str) for address in cells.values())):
        raise InputError('cells must give an address for each name, as in { diameter = "Inputs!B2" }')
    with located(file):
        if str(file).lower().endswith(OTHER_SUFFIXES):
            raise InputError("only .xlsx and .xlsm workbooks can be recalculated; save it as .xlsx")
        return Workbook((folder / file).resolve(), cells)


class Workbook(Model):
    """A named cell that holds a value is an input, and one that holds a formula is an output."""

    # It recalculates for one design at a time, but a call for each would cost as much again.
    takes = "arrays"

    def __init__(self, path: Path, cells: Mapping[str, str]) -> None:
        self.name = path.stem
        self.summary = f"The workbook {path.name}."
        self._path = path
        self._mapped = dict(cells)
        book = self._book = Book(read_bytes(path, MAX_BYTES))
        self._trace = Trace(book)
        self._cells, self._left_out = named_cells(book, cells)
        #: The first name of each input cell. A second name reads the cell, so that the two cannot disagree.
        self._owners: dict[Cell, str] = {}
        for name, cell in self._cells.items():
            if cell not in book.package.calculated:
                self._owners.setdefault(cell, name)
        self._held = {name: plain(book.value(cell)) for cell, name in self._owners.items()}
        self._saved_inputs = dict(self._held)
        self.inputs = {
            name: PlainInput(default=value, description=self._describe(name))
            for name, value in self._held.items()
            if value is not None
        }
        self.outputs = {
            name: Output(description=self._describe(name)) for name in self._cells if name not in self._held
        }
        # An empty cell may be set. The other names get as far as `check`, which says why they may not.
        self.optional = [name for name in (*self._cells, *self._left_out) if name not in self.inputs]
        with engine_faults(InputError):
            self._faults = self._find_faults()
        self._read = {name: self._cells[name] for name in self.outputs if name not in self._faults}
        self._texts = {
            name
            for name, cell in self._read.items()
            if isinstance(book.value(cell), str) and not book.is_error(cell)
        }
        self.remarks = self._remarks()

    def _describe(self, name: str) -> str:
        cell = self._cells[name]
        beside, unit = label(self._book, cell), unit_beside(self._book, cell)
        words = [self._book.address(cell), beside if beside.casefold() != name.casefold() else ""]
        return ", ".join(filter(None, [*words, f"marked {unit}" if unit and unit not in beside else ""]))

    def _find_faults(self) -> dict[str, str]:
        everything = self._trace.upstream(self._cells[name] for name in self.outputs)
        if next(faults(self._trace, everything), None) is None:
            return {}
        return {name: why for name in self.outputs if (why := first_fault(self._trace, self._cells[name]))}

    def _remarks(self) -> list[str]:
        remarks = [f"{name} cannot be used: {why}." for name, why in self._faults.items()]
        remarks += [f"The name {name} {why}." for name, why in self._left_out.items()]
        remarks += [
            f"{name} ({self._book.address(self._cells[name])}) is empty; a study may give it a value."
            for name, value in self._saved_inputs.items()
            if value is None
        ]
        if not self.outputs:
            remarks.append(f"{_NO_OUTPUTS}.")
        return remarks + self._unchecked(self.outputs)

    def _unchecked(self, outputs: Collection[str]) -> list[str]:
        used = self._trace.upstream(self._cells[name] for name in outputs)
        unsaved = [cell for cell in used if cell not in self._book.saved]
        if not unsaved:
            return []
        return [
            f"{self._path.name} holds no saved result for {len(unsaved):,} of the formulas in use, such as "
            f"{self._book.address(unsaved[0])}, so their recalculation could not be checked. To have it "
            "checked, open the workbook in Excel or LibreOffice and save it."
        ]

    @cached_property
    def suggestions(self) -> Mapping[str, Mapping[str, Any]]:  # type: ignore[override]
        book = self._book
        if not (self.outputs and self.inputs) and not self._mapped:
            taken = set(map(book.address, self._cells.values()))
            found = labelled_cells(self._trace).items()
            if cells := {name: at for name, at in found if at not in taken and name not in self._cells}:
                return {"problem": {"workbook": str(self._path), "cells": cells}}
        allowed = {name: allowed_values(book, self._cells[name]) for name in self.inputs}
        units = {name: unit_beside(book, self._cells[name]) for name in (*self.inputs, *self._read)}
        return {
            "inputs": {name: entry for name, entry in allowed.items() if entry},
            "model_units": {name: unit for name, unit in units.items() if unit},
            "objectives": dict.fromkeys(list(self._read)[:1], "minimize"),
        }

    def check(self, inputs: Collection[str], outputs: Collection[str]) -> list[str]:
        with located(self._path.name):
            for name in inputs:
                self._check_input(name)
            if not self.outputs:
                raise InputError(_NO_OUTPUTS)
            for name in outputs or (() if self._read else self._faults):
                if name in self._faults:
                    raise InputError(f"{name} cannot be used: {self._faults[name]}")
                if name not in self.outputs:
                    raise unknown("output", name, self.outputs)
        warnings = [f"{name} is left out of the results: {why}." for name, why in self._faults.items()]
        read = self._trace.areas_read(self._trace.upstream(self._read.values()))
        idle = [
            f"{name} ({self._book.address(cell)})"
            for name in inputs
            if (cell := self._cells.get(name)) and not any(area.holds(cell) for area in read)
        ]
        if idle:
            warnings.append(
                f"No output of {self._path.name} depends on {', '.join(idle)}, "
                "so varying that changes nothing. Macros and Goal Seek are not run."
            )
        return warnings + self._unchecked(outputs or self._read)

    def _check_input(self, name: str) -> None:
        if name in self._left_out:
            raise InputError(f"{name} cannot be an input: it {self._left_out[name]}")
        if name not in self.outputs:
            return
        cell = self._cells[name]
        address = self._book.address(cell)
        if cell in self._owners:
            raise InputError(f"{name} and {self._owners[cell]} are both {address}; set {self._owners[cell]}")
        formula = self._book.formula(self._book.package.calculated[cell]) or "a data table"
        raise InputError(
            f"{name} cannot be an input: {address} holds a formula ({formula:.80}), which a value would "
            "overwrite; vary the cells that it reads, or type a number there"
        )

    def identity(self) -> str:
        mapped = sorted((name, self._cells[name]) for name in self._mapped)
        return combined_hash([hashlib.sha256(self._book.data).hexdigest(), *mapped])

    def files(self) -> list[Path]:
        return [self._path]

    def live_files(self) -> list[Path]:
        """A worker that starts late reads the file again."""
        return [self._path]

    def reference(self, place: PathWriter = str) -> Reference:
        return {"workbook": place(self._path), "cells": self._mapped} if self._mapped else place(self._path)

    def evaluate(self, call: Call) -> dict[str, Any]:
        book, cells = self._book, self._read
        count = len(next(iter(call.inputs.values()), [None]))
        varying = {}
        for name, saved in self._saved_inputs.items():
            values = call.inputs[name].tolist() if name in call.inputs else [saved]
            if isinstance(values[0], list):
                raise Halt(f"{name} is one cell, so it cannot have a size")
            if values.count(values[0]) == len(values):
                self._set(name, values[0])
            else:
                varying[name] = values
        columns: dict[str, list[Any]] = {name: [] for name in cells}
        with engine_faults(NoResult):
            for row in range(count):
                for name, values in varying.items():
                    self._set(name, values[row])
                book.engine.evaluate()
                for name, cell in cells.items():
                    value = book.engine.get_cell_value(*cell)
                    is_usual = type(value) is float and name not in self._texts
                    columns[name].append(value if is_usual else self._unusual(name, value, call.needed))
        return columns

    def _set(self, name: str, value: Any) -> None:
        held = self._held[name]
        if value != held or type(value) is not type(held):
            self._book.write(self._cells[name], value)
            self._held[name] = value

    def _unusual(self, name: str, value: CellValue, needed: Collection[str]) -> float | str:
        """A column holds numbers, unless its cell was saved with text and the study does not depend on it."""
        cell = self._read[name]
        is_error = self._book.is_error(cell)
        if (name in needed and not isinstance(value, float | bool)) or (is_error and not needed):
            place = f"{name} ({self._book.address(cell)})"
            if is_error:
                raise NoResult(f"{place} is {value}{origin_of_error(self._trace, cell)}")
            raise NoResult(f"{place} is {value or ''!r:.60}, which is not a number")
        if name in self._texts and name not in needed:
            return "" if value is None else str(plain(value))
        return float(value) if isinstance(value, float | bool) else math.nan

    def save_copy(self, inputs: Mapping[str, Any], path: Path) -> None:
        if path.exists() and path.samefile(self._path):
            raise InputError(f"{path} is the model itself, which is never changed; name another file")
        if path.suffix.lower() != self._path.suffix.lower():
            raise InputError(f"{path}: the copy's name must end in {self._path.suffix}, like the workbook's")
        saved = self._saved_inputs
        changed = {
            self._cells[name]: inputs[name] for name in saved if inputs.get(name, saved[name]) != saved[name]
        }
        with engine_faults(InputError):
            copy = copy_with(self._book.data, changed)
        with replacing(path, beside=True) as draft:
            draft.write_bytes(copy)
