"""A workbook's named cells as a model's inputs and outputs."""

import copy
import hashlib
from collections.abc import Collection, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from tradespace.errors import InputError, located, unknown
from tradespace.files import read_bytes, replacing
from tradespace.models.definition import Output, PlainInput
from tradespace.models.hashing import combined_hash
from tradespace.models.protocol import Authority, Call, Model, NoResult, PathWriter, Reference
from tradespace.tables.formats.grid import MAX_BYTES

from .calculator import Calculator
from .cells import Cell
from .choice import Choice, choose
from .doubts import doubts
from .engine import TITLES
from .naming import allowed_values, label, labelled_cells, named_cells, plain, unit_beside
from .office.engine import OfficeEngine
from .office.finding import Unavailable
from .package import read_book
from .recognising import OFFICE_SUFFIXES
from .tracing import Trace
from .trials import Trial, Trials

_KEYS = ("workbook", "cells", "engine")
_NO_OUTPUTS = (
    "No cell with a formula has a name. Name the inputs and results in Excel (Formulas > Define Name), or "
    "list them under `cells` in a study, which `tradespace new` starts for you"
)


def find_workbook(reference: Any, folder: Path) -> Model:
    table = reference if isinstance(reference, Mapping) else {"workbook": reference}
    for key in table.keys() - set(_KEYS):
        raise unknown("key", key, _KEYS)
    file, cells, engine = table.get("workbook"), table.get("cells", {}), table.get("engine")
    if not isinstance(file, str | Path):
        raise InputError('name the file, as in workbook = "pump.xlsx"')
    if not (isinstance(cells, Mapping) and all(isinstance(address, str) for address in cells.values())):
        raise InputError('cells must give an address for each name, as in { diameter = "Inputs!B2" }')
    if engine is not None and str(engine) not in TITLES:
        raise unknown("engine", str(engine), TITLES)
    with located(file):
        return Workbook((folder / file).resolve(), cells, engine)


def _as_xlsx(data: bytes, suffix: str, engine: str | None) -> bytes:
    """Names and formulas are read from this copy. LibreOffice calculates the file itself."""
    if engine == "ironcalc":
        raise InputError(f"IronCalc cannot read {suffix}; remove the engine, or save the workbook as .xlsx")
    try:
        return OfficeEngine(data, suffix).as_xlsx()
    except Unavailable as error:
        raise InputError(f"{suffix} needs LibreOffice, but {error}, or save the workbook as .xlsx") from None
    except NoResult as error:
        raise InputError(f"LibreOffice cannot open this workbook: {error}") from None


class Workbook(Model):
    """A named cell that holds a value is an input, and one that holds a formula is an output."""

    def __init__(self, path: Path, cells: Mapping[str, str], engine: str | None) -> None:
        self.name = path.stem
        self.summary = f"The workbook {path.name}."
        self._path, self._mapped, self._asked = path, dict(cells), engine
        data, suffix = read_bytes(path, MAX_BYTES), path.suffix.lower()
        self._file_hash = hashlib.sha256(data).hexdigest()
        book = self._book = read_book(_as_xlsx(data, suffix, engine) if suffix in OFFICE_SUFFIXES else data)
        self._trace = Trace(book)
        self._warned: list[str] = []
        self._cells, self._left_out = named_cells(book, cells)
        #: The first name of each input cell. A second name reads the cell, so that the two cannot disagree.
        self._owners: dict[Cell, str] = {}
        for name, cell in self._cells.items():
            if cell not in book.calculated:
                self._owners.setdefault(cell, name)
        self._saved = {name: plain(book.values.get(cell)) for cell, name in self._owners.items()}
        self.inputs = {
            name: PlainInput(default=value, description=self._describe(name))
            for name, value in self._saved.items()
            if value is not None
        }
        self.outputs = {
            name: Output(description=self._describe(name)) for name in self._cells if name not in self._saved
        }
        # An empty cell may be set. The other names get as far as `check`, which says why they may not.
        self.optional = [name for name in (*self._cells, *self._left_out) if name not in self.inputs]
        outputs = {name: self._cells[name] for name in self.outputs}
        inputs = {name: self._cells[name] for name in self._saved}
        self._trials = Trials(self._trace, data, suffix, inputs, outputs)
        self._use(choose(self._trials, engine))

    def _use(self, choice: Choice) -> None:
        self._calculator, is_fast = Calculator(self._trials, choice), choice.trial.name == "ironcalc"
        # IronCalc takes one design at a time too, but a call for each would cost as much again.
        self.takes, self.keeps_time = "arrays" if is_fast else "numbers", not is_fast

    def _describe(self, name: str) -> str:
        cell = self._cells[name]
        beside, unit = label(self._book, cell), unit_beside(self._book, cell)
        words = [self._book.address(cell), beside if beside.casefold() != name.casefold() else ""]
        return ", ".join(filter(None, [*words, f"marked {unit}" if unit and unit not in beside else ""]))

    @property
    def remarks(self) -> list[str]:  # type: ignore[override]
        remarks = [f"{name} cannot be used: {why}." for name, why in self._calculator.faults.items()]
        remarks += [f"The name {name} {why}." for name, why in self._left_out.items()]
        remarks += [
            f"{name} ({self._book.address(self._cells[name])}) is empty; a study may give it a value."
            for name, value in self._saved.items()
            if value is None
        ]
        return [*remarks, *([self.engine_note()] if self.outputs else [f"{_NO_OUTPUTS}."])]

    def engine_note(self) -> str:
        trial, reason, _ = self._calculator.choice
        # A run that has moved to another engine may have doubts that `check` could not give.
        later = [doubt for doubt in self._doubts() if doubt not in self._warned]
        return " ".join([f"{self._path.name} is calculated by {trial.title}, because {reason}.", *later])

    def _doubts(self) -> list[str]:
        return doubts(self._path.name, self._calculator.choice, self._trace, self._calculator.used)

    @cached_property
    def suggestions(self) -> Mapping[str, Mapping[str, Any]]:  # type: ignore[override]
        book = self._book
        if not (self.outputs and self.inputs) and not self._mapped:
            taken = set(map(book.address, self._cells.values()))
            found = labelled_cells(self._trace).items()
            if cells := {name: at for name, at in found if at not in taken and name not in self._cells}:
                return {"problem": {"workbook": str(self._path), "cells": cells}}
        allowed = {name: allowed_values(book, self._cells[name]) for name in self.inputs}
        units = {
            name: unit_beside(book, self._cells[name]) for name in (*self.inputs, *self._calculator.read)
        }
        return {
            "inputs": {name: entry for name, entry in allowed.items() if entry},
            "model_units": {name: unit for name, unit in units.items() if unit},
            "objectives": dict.fromkeys(list(self._calculator.read)[:1], "minimize"),
        }

    def check(self, inputs: Collection[str], outputs: Collection[str]) -> list[str]:
        with located(self._path.name):
            for name in inputs:
                self._check_input(name)
            if not self.outputs:
                raise InputError(_NO_OUTPUTS)
            for name in outputs or (() if self._calculator.read else self._calculator.faults):
                if name in self._calculator.faults:
                    raise InputError(f"{name} cannot be used: {self._calculator.faults[name]}")
                if name not in self.outputs:
                    raise unknown("output", name, self.outputs)
        warnings = [
            f"{name} is left out of the results: {why}." for name, why in self._calculator.faults.items()
        ]
        read = self._trace.areas_read(self._calculator.used)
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
        self._warned = self._doubts()
        return warnings + self._warned

    def _check_input(self, name: str) -> None:
        if name in self._left_out:
            raise InputError(f"{name} cannot be an input: it {self._left_out[name]}")
        if name not in self.outputs:
            return
        cell = self._cells[name]
        address = self._book.address(cell)
        if cell in self._owners:
            raise InputError(f"{name} and {self._owners[cell]} are both {address}; set {self._owners[cell]}")
        formula = self._book.shown(cell)
        raise InputError(
            f"{name} cannot be an input: {address} holds a formula ({formula:.80}), which a value would "
            "overwrite; vary the cells that it reads, or type a number there"
        )

    def _identity(self, engine: str) -> str:
        mapped = sorted((name, self._cells[name]) for name in self._mapped)
        # IronCalc goes unnamed, as it does in the folders of releases that had no other engine.
        return combined_hash([self._file_hash, *mapped, *[engine] * (engine != "ironcalc")])

    def identity(self) -> str:
        return self._identity(self._calculator.name)

    def other_identities(self) -> dict[str, str]:
        return {
            title: self._identity(name) for name, title in TITLES.items() if name != self._calculator.name
        }

    def _other_trial(self) -> Trial | str:
        """Or else why the other engine cannot take over."""
        other = self._trials.office if self._calculator.name == "ironcalc" else self._trials.fast
        if not isinstance(other, Trial):
            return other.why if isinstance(other, Unavailable) else other
        return next((why for name, why in other.faults.items() if name in self._calculator.read), other)

    def use_engine(self, title: str, reason: str) -> None:
        is_free = not self._asked and title != TITLES[self._calculator.name]
        if is_free and isinstance(other := self._other_trial(), Trial):
            remedy = "To have LibreOffice calculate it, start a new run" * (other.name == "ironcalc")
            self._use(Choice(other, reason, remedy))

    def authority(self) -> Authority | None:
        if self._asked or self._calculator.name != "ironcalc":
            return None
        if isinstance(other := self._other_trial(), str):
            return Authority("LibreOffice", other)
        twin = copy.copy(self)
        twin._use(Choice(other, ""))
        return Authority("LibreOffice", twin)

    def files(self) -> list[Path]:
        return [self._path]

    def live_files(self) -> list[Path]:
        """A worker that starts late reads the file again."""
        return [self._path]

    def reference(self, place: PathWriter = str) -> Reference:
        return self._reference(place, self._asked)

    def exact_reference(self, place: PathWriter = str) -> Reference:
        return self._reference(place, self._calculator.name)

    def _reference(self, place: PathWriter, engine: str | None) -> Reference:
        keys = {key: value for key, value in (("cells", self._mapped), ("engine", engine)) if value}
        return {"workbook": place(self._path), **keys} if keys else place(self._path)

    def open(self) -> None:
        self._calculator.engine.open()

    def close(self) -> None:
        self._calculator.engine.close()

    def evaluate(self, call: Call) -> dict[str, Any]:
        return self._calculator.one(call) if self.takes == "numbers" else self._calculator.several(call)

    def save_copy(self, inputs: Mapping[str, Any], path: Path) -> None:
        if path.exists() and path.samefile(self._path):
            raise InputError(f"{path} is the model itself, which is never changed; name another file")
        if path.suffix.lower() != self._path.suffix.lower():
            raise InputError(f"{path}: the copy's name must end in {self._path.suffix}, like the workbook's")
        try:
            content = self._calculator.copy(inputs)
        except NoResult as error:
            raise InputError(f"{self._path.name}: {error}") from None
        with replacing(path, beside=True) as draft:
            draft.write_bytes(content)
