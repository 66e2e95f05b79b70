"""What is known of each column's unit: from the model, `[model_units]`, or what the study writes."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from tradespace.errors import InputError, located, unknown
from tradespace.models.definition import Choice, Input, Output, PlainInput
from tradespace.models.protocol import Model
from tradespace.study.operating_cases import OperatingCases
from tradespace.units import (
    conversion,
    convert,
    is_coherent,
    is_difference,
    is_logarithmic,
    parse_unit,
    si_unit,
    split_quantity,
    to_number,
)

from .columns import Column
from .kinds import Kind, difference_unit, kind_of
from .undeclared import TOO_COLD, Notes, as_meant, meant_unit, name_doubt, offset_doubt, written_unit

RESERVED_NAMES = ("status", "reason")
Declared = Input | Choice | Output


def declared_column(name: str, declared: Declared, display: str | None = None) -> Column:
    """A column is shown on a straight scale, so one in W cannot be shown in dBm: it keeps its own unit."""
    if isinstance(declared, Choice):
        return Column(name, description=declared.description)
    shown = next(unit for unit in (display, declared.display, declared.unit) if unit is not None)
    convert(1.0, shown, declared.unit)  # so that a mismatch is worded from the user's side
    if shown != declared.unit and is_logarithmic(shown) != is_logarithmic(declared.unit):
        shown = declared.unit
    scale, offset = conversion(declared.unit, shown, declared.difference)
    return Column(name, declared.unit, shown, scale, offset, declared.description, declared.difference)


def declared_columns(model: Model) -> dict[str, Column]:
    return {name: declared_column(name, entry) for name, entry in {**model.outputs, **model.inputs}.items()}


def takes(model: Model, name: str) -> bool:
    return name in model.inputs or model.open_inputs or name in model.optional


class Declarations:
    """A vector is declared once, under its own name."""

    def __init__(
        self, model: Model, model_units: Mapping[str, str], operating: OperatingCases | None = None
    ) -> None:
        self.model, self.model_units = model, dict(model_units)
        self.operating = operating or OperatingCases()
        self.notes = Notes()
        self.declared: dict[str, Declared] = {}
        self.inputs: set[str] = set()
        self.labels: set[str] = set()
        #: Numbers that have no unit so far. The first that the study writes for one makes it SI.
        self.unitless: set[str] = set()
        #: Temperatures that the study itself takes below -100 degC, so that a bare 77 may well be in K.
        self.cryogenic: set[str] = set()
        self._display: dict[str, str] = {}
        self._written: dict[str, str] = {}
        entries = {**model.outputs, **model.inputs}
        declares = model.declares_units
        self._own = {
            name
            for name, entry in entries.items()
            if isinstance(entry, Choice) or entry.unit or (declares and not isinstance(entry, PlainInput))
        }
        for name, unit in model_units.items():
            with located(f"model_units.{name}"):
                parse_unit(unit)
                if name in self._own and getattr(entries[name], "unit", None) != unit:
                    raise InputError(
                        "the model declares this unit itself; to change what is shown, use [units]"
                    )

    def is_assumed(self, name: str) -> bool:
        """Whether neither the model nor `[model_units]` says what unit it is in."""
        return name not in self._own and name not in self.model_units

    def input(self, name: str) -> Input | Choice:
        return self._stated(name, self.model.inputs.get(name, PlainInput()))

    def output(self, name: str) -> Output:
        return self._stated(name, self.model.outputs.get(name, Output()))

    def add_input(self, name: str, declared: Input | Choice, labels: bool = False) -> None:
        self.declared[name] = declared
        self.inputs.add(name)
        (self.labels.add if labels or isinstance(declared, Choice) else self.labels.discard)(name)
        bare = self.is_assumed(name) and name not in self.labels and not getattr(declared, "display", None)
        (self.unitless.add if bare else self.unitless.discard)(name)

    def add_outputs(self) -> None:
        """After the inputs: those that the model declares, and those that `[model_units]` names."""
        for name in self.model.outputs:
            if name not in self.declared:
                self._add_output(name)
        for name in self.model_units:
            with located(f"model_units.{name}"):
                unstated = [other for other in self.inputs if self.is_assumed(other)]
                if name not in self.declared and (close := get_close_matches(name, unstated, 1, 0.8)):
                    self.notes.warn(
                        f"model_units.{name}", f"this is taken to be an output; did you mean '{close[0]}'?"
                    )
                self.find(name)

    def _add_output(self, name: str) -> None:
        self.declared[name] = self.output(name)
        if self.is_assumed(name):
            self.unitless.add(name)

    def _stated(self, name: str, declared: Any) -> Any:
        if name in self._own or name not in self.model_units:
            return declared
        unit = self.model_units[name]
        return replace(declared, unit=unit, difference=is_difference(unit))

    def key(self, name: str) -> str:
        """The name under which a column is declared."""
        return name if name in self.declared else self.operating.base(name)

    def find(self, name: str) -> Declared:
        """A model that lists no outputs may be asked for any."""
        if (key := self.key(name)) not in self.declared:
            if self.model.outputs:
                raise unknown("output or input", name, self.declared)
            if key in RESERVED_NAMES:
                raise InputError(f"the table keeps '{key}' for itself; the model's own is 'model_{key}'")
            self._add_output(key)
        return self.declared[key]

    def number(self, name: str, unit: str | None = None) -> Input | Output:
        """The declaration of a numeric column. One that has no unit so far takes the SI kin of `unit`."""
        declared, key = self.find(name), self.key(name)
        if isinstance(declared, Choice) or key in self.labels:
            raise InputError("it is a label and not a number; narrow its choices under [inputs]")
        if unit and key in self.unitless:
            self.unitless.remove(key)
            unit = self.meant_unit(key, unit)
            declared = self.declared[key] = Output(
                si_unit(unit), display=unit, difference=is_difference(unit)
            )
        return declared

    def meant_unit(self, name: str, unit: str) -> str:
        """For a column whose kind only its name can tell. What the name decides is said."""
        self.notes.warn(name, name_doubt(name, unit))
        return meant_unit(name, unit)

    def meant(self, name: str, value: Any) -> Any:
        """A value for a declared column, with the unit that it is read in."""
        declared, key, unit = self.find(name), self.key(name), written_unit(value)
        kind = kind_of(getattr(declared, "unit", ""), getattr(declared, "difference", False))
        if kind.is_thermal and unit in ("C", "F"):
            value, unit = f"{value.strip().removesuffix(unit)}deg{unit}", f"deg{unit}"
        if kind is Kind.KELVIN and self.is_assumed(key):
            return as_meant(key, value) if self.meant_unit(key, unit) != unit else value
        if kind is not Kind.DIFFERENCE and (parts := split_quantity(value) if unit else None):
            self.notes.warn(key, offset_doubt(key, unit, getattr(declared, "unit", ""), parts[0]))
        return value

    def note_written(self, name: str, values: Iterable[Any]) -> None:
        """These are the study's values for it. One that does not suit it is refused elsewhere."""
        declared = self.declared.get(key := self.key(name))
        if not isinstance(declared, Input | Output) or key in self.labels:
            return
        for value in filter(written_unit, values):
            with suppress(InputError):
                number, unit = to_number(value, declared.unit, declared.difference), written_unit(value)
                is_in_degrees = kind_of(unit, declared.difference) is Kind.DEGREES
                if is_in_degrees and declared.unit == "K" and number < TOO_COLD:
                    self.cryogenic.add(key)
                if unit != declared.unit and (declared.difference or not is_difference(unit)):
                    self._written.setdefault(key, difference_unit(unit) if declared.difference else unit)

    def written(self, name: str) -> str | None:
        """The unit that the study writes it in, which a number without a unit could be in too."""
        key = self.key(name)
        return getattr(self.find(key), "display", None) if self.is_assumed(key) else self._written.get(key)

    def is_shown(self, name: str) -> bool:
        """Whether `[units]` or a preference has said which unit to show it in."""
        return self.key(name) in self._display

    def show_in(self, name: str, unit: str) -> None:
        declared, key = self.number(name, unit), self.key(name)
        unit = self.meant_unit(key, unit) if self.is_assumed(key) and unit in ("C", "F") else unit
        try:
            shown = declared_column(key, declared, unit).display
        except InputError as error:
            if declared.display is None or not self.is_assumed(key):
                raise
            raise InputError(f"{error}, or correct the '{declared.display}' given for it elsewhere") from None
        if shown != unit:
            remedy = f'add [derived] {key}_level = "{key}" and [units] {key}_level = "{unit}"'
            if self.is_assumed(key):
                remedy += f'; if the model itself works in {unit}, add [model_units] {key} = "{unit}"'
            self.notes.warn(
                key,
                f"it is shown in {shown or 'plain numbers'}. To see it in {unit}, {remedy}.",
            )
        self._display[key] = shown

    def prefer_display(self, name: str, unit: str) -> None:
        """Show a column in `unit` if nothing names another. A unit that does not suit it is passed over."""
        key = self.key(name)
        if key not in self.declared or key in self._display or key in self.model_units:
            return
        with suppress(InputError):
            declared = self.number(key, unit)
            # An amount of 5 delta_degC says nothing of how the temperature itself is best shown.
            if declared.display is None and (declared.difference or not is_difference(unit)):
                self._display[key] = declared_column(key, declared, unit).display

    def warn_if_mixed(self, place: str, names: list[str]) -> None:
        """A column without a unit is taken to be SI, which is doubtful beside one that is not."""
        keys = list(map(self.key, names))
        unknown_ones = [key for key in keys if key in self.unitless]
        others = [key for key in keys if not is_coherent(self.model_units.get(key, ""))]
        if unknown_ones and others:
            self.notes.warn(
                place,
                f"{unknown_ones[0]} has no unit, so it is taken to be SI, and {others[0]} is converted from "
                f'{self.model_units[others[0]]} to match. Name it under [model_units] ("" for a count).',
            )

    def warn_if_marked(self) -> None:
        """A workbook may have a unit written beside a cell, which the model then works in."""
        for name, marked in self.model.suggestions.get("model_units", {}).items():
            declared = self.declared.get(name)
            if (
                isinstance(declared, Input | Output)
                and declared.display is not None
                and self.is_assumed(name)
            ):
                with suppress(InputError):
                    if not is_coherent(marked):
                        said = f"the model marks it as {marked}, but it is taken to be SI"
                        self.notes.warn(name, f'{said}. Add [model_units] {name} = "{marked}".')

    def columns(self) -> dict[str, Column]:
        columns = {}
        for name, declared in self.declared.items():
            with located(f"the problem's units for {name}"):
                columns[name] = declared_column(name, declared, self._display.get(name))
        return columns
