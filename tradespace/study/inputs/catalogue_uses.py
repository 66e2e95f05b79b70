"""What a study and its models show of whether they take a catalogue's column as text or as a number."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from tradespace.models.definition import Choice, PlainInput
from tradespace.models.protocol import Model
from tradespace.study.mentions import formula_texts, written_units
from tradespace.study.schema import StudyFile
from tradespace.study.units.declarations import Declarations, takes
from tradespace.units import is_unit, si_unit

_QUOTED = re.compile(r"""(?=["']([^"'\n]{1,60})["'])""")


class ColumnUses:
    def __init__(
        self, file: StudyFile, known: Declarations, models: Sequence[Model], mentioned: Collection[str]
    ) -> None:
        self._file, self.known, self._models = file, known, models
        self._named = {*known.model.inputs, *known.model.optional, *mentioned}
        links = (text for table in file.models.values() for text in table.inputs.values())
        self._formulas = [text for text in (*formula_texts(file).values(), *links) if isinstance(text, str)]
        conditions = [entry.get("when") for entry in file.inputs.values() if isinstance(entry, Mapping)]
        conditions += [table.when for table in file.models.values()]
        self._conditions = [each for each in conditions if isinstance(each, Mapping)]

    def is_used(self, name: str) -> bool:
        return name in self._named

    def reaches_a_model(self, name: str) -> bool:
        """As it is, under its own name or another. A model with **inputs gets every column."""
        is_copied = name in (text.strip(" `") for text in self._formulas)
        return self.known.model.callable and (takes(self.known.model, name) or is_copied)

    def declared_type(self, name: str) -> str:
        """By the model's declaration or default, or by `[model_units]`. Empty if they do not say."""
        declared = self.known.input(name)
        example = declared.options[0] if isinstance(declared, Choice) else declared.default
        if isinstance(example, str | bool):
            return "text" if isinstance(example, str) else "boolean"
        is_open = isinstance(declared, PlainInput) and example is None and self.known.is_assumed(name)
        return "" if is_open else "number"

    def wanted_unit(self, name: str) -> str:
        """The declared unit, or else the SI kin of one that the study writes for it, as in a limit."""
        written = (unit for _, key, unit in written_units(self._file) if key == name and is_unit(unit))
        return getattr(self.known.input(name), "unit", "") or next(map(si_unit, written), "")

    def calculates_with(self, name: str, cells: Collection[str]) -> bool:
        """Whether a goal, a formula or a condition reads it, other than to match one of its cells as text."""
        file, word = self._file, re.compile(rf"(?<![\w.]){re.escape(name)}\b")
        bounds = [side for table in file.constraints.values() for side in table.sides.values()]
        if name in (*file.objectives, *file.constraints, *file.units, *bounds):
            return True
        formulas = (text for text in self._formulas if word.search(text) and text.strip(" `") != name)
        wanted = [each[name] for each in self._conditions if name in each]
        return any(set(_QUOTED.findall(text)).isdisjoint(cells) for text in formulas) or any(
            not isinstance(value, str) or value not in cells
            for each in wanted
            for value in (each if isinstance(each, list) else [each])
        )

    def study_spells(self, cells: Iterable[str]) -> bool:
        """Whether the study has one of these as text, in any letter case."""
        return any(cell.casefold() in self._study_texts for cell in cells)

    def model_spells(self, cells: Iterable[str]) -> bool:
        """Whether a model's Python code has one of these as text, as it would to compare with it."""
        return any(
            cell.casefold() in self._code_texts
            or any(model.mentions(x) for model in self._models for x in {cell, cell.lower(), cell.upper()})
            for cell in cells
        )

    def code_quotes(self, cells: Iterable[str]) -> bool:
        return not self._code_texts.isdisjoint(cells)

    def has_bare_limit(self, name: str) -> bool:
        sides = self._file.constraints[name].sides.values() if name in self._file.constraints else ()
        return any(isinstance(side, int | float) and side for side in sides) and not self.wanted_unit(name)

    def fills_a_deck(self, name: str) -> bool:
        """A deck holds nothing but text, so it gets a cell as it was typed."""
        return all(name in model.placeholders for model in self._models)

    @property
    def hides_its_code(self) -> bool:
        """Whether a model is a workbook or a program, which `model_spells` cannot look into."""
        files = (model.files() for model in self._models)
        return any(path.suffix != ".py" for own in files for path in own)

    @cached_property
    def _study_texts(self) -> set[str]:
        file = self._file
        links = [[table.inputs, table.when] for table in file.models.values()]
        texts = list(_texts_in([file.inputs, file.derived, file.operating_cases, links]))
        return {each.casefold() for text in texts for each in (text, *_QUOTED.findall(text))}

    @cached_property
    def _code_texts(self) -> set[str]:
        files = (path for model in self._models for path in model.files() if path.suffix == ".py")
        sources = (path.read_text("utf-8", errors="replace") for path in files)
        return {text.casefold() for source in sources for text in _QUOTED.findall(source)}


def _texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    for item in value.values() if isinstance(value, Mapping) else value if isinstance(value, list) else ():
        yield from _texts_in(item)
