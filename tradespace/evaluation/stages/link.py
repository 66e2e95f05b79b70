"""The stage that feeds one model from a design's columns, and puts its outputs among them."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from tradespace.evaluation.backends.folders import nested
from tradespace.evaluation.rows import NO_RESULT, REPEAT, Columns, Failure, Fault, Rows, is_empty
from tradespace.models.definition import Value
from tradespace.study.definition import Study
from tradespace.study.inputs.conditions import holds
from tradespace.study.inputs.vectors import entry_names, vector_name
from tradespace.study.operating_cases import OperatingCases
from tradespace.study.parts import Part

from .call import Call
from .fan import Fan
from .once import Once
from .stage import Deliver, Gathered, Shortcut, Stage

_NONE = Rows.of({}, {}, 0)


class Link(Stage):
    """A model that reads anything which differs between the operating cases is called for each of them."""

    def __init__(self, study: Study, part: Part, call: Call) -> None:
        self._part, self._cases, self._differing = part, study.operating, study.wiring.differing
        self._width = len(self._cases) if part.by_case else 1
        inputs = dict.fromkeys(map(self._cases.base, study.inputs))
        # A lone model's answer is checked against every input of the study.
        self._given = dict(part.arguments) if part.name else {name: name for name in inputs}
        self._fed = [name for name, source in part.arguments.items() if source not in inputs]
        needed = (outlet.column for name in study.needed_from(part) for outlet in part.outlets_of(name))
        self._needed = list(needed) if part.name else []
        calling = Shortcut(Once(call, tuple(part.arguments)), self._unfed)
        self.inner = [Gathered(Shortcut(Fan(calling, self._width, self._calls, self._merged), self._idle))]

    def submit(self, rows: Rows, deliver: Deliver) -> None:
        self.inner[0].submit(rows, deliver)

    def _idle(self, rows: Rows) -> Sequence[Rows]:
        """The designs that have failed already or do without this model, and then the others."""
        idle = rows.having(*NO_RESULT) | ~holds(self._part.when, rows.values)
        if not idle.any():
            return _NONE, rows
        lacking = (name for name in self._needed if not self._cases.columns_of(name, rows.columns))
        blanks = {name: np.full(idle.sum(), np.nan) for name in lacking}
        return rows.take(idle).with_columns(blanks), rows.take(~idle)

    def _calls(self, rows: Rows) -> Rows:
        values, count = rows.values, len(rows)
        constants, columns = dict[str, Value](), Columns()
        for name, source in {**self._given, REPEAT: REPEAT}.items():
            held = self._cases.columns_of(source, values)
            is_plain = held == entry_names(source, values)
            if is_plain and all(column not in rows.columns for column in held):
                constants |= {name + column[len(source) :]: values[column] for column in held}
            elif self._part.by_case:
                columns |= self._cases.lengthwise(source, values, count, name)
            elif is_plain:
                columns |= {name + column[len(source) :]: rows.column(column) for column in held}
        return Rows.of(constants, columns, count * self._width)

    def _unfed(self, calls: Rows) -> Sequence[Rows]:
        """No model gets an empty value from another: it might make a number of it."""
        for name in self._fed:
            held = [_is_unusable(calls.columns[column]) for column in entry_names(name, calls.columns)]
            if (empty := np.any(held, axis=0) if held else np.ones(len(calls), bool)).any():
                calls = calls.with_failure(
                    empty, Failure(Fault.ERROR, f"its input {name} is NaN or infinite")
                )
        if not calls.failures:
            return _NONE, calls
        return calls.take(unfed := calls.having(Fault.ERROR)), calls.take(~unfed)

    def _merged(self, rows: Rows, calls: Rows) -> Rows:
        made = Columns()
        for column, values in calls.columns.items():
            if (name := vector_name(column)) not in self._given and name != REPEAT:
                for outlet in self._part.outlets_of(name):
                    made[outlet.column + column[len(name) :]] = outlet.converted(values)
        merged = rows.with_columns(without_guesses(self._cases, self._needed, rows) | self._placed(made))
        merged.failures, merged.folders = rows.failures | self._failures(rows, calls), dict(rows.folders)
        self._add_folders(merged, calls)
        if calls.sources is None:
            return merged
        return merged.with_source(np.maximum(rows.source, calls.sources.reshape(len(rows), -1).max(axis=1)))

    def _failures(self, rows: Rows, calls: Rows) -> dict[int, Failure]:
        """Each design's first, with the model and the operating case."""
        failures = {}
        for position in reversed(calls.errors):
            fault, reason = calls.failures[int(calls.ids[position])]
            case = self._case(position) and f"in the operating case {self._case(position)}"
            place = ", ".join(filter(None, [self._part.name, case]))
            failures[int(rows.ids[position // self._width])] = Failure(
                fault, f"{place}: " * bool(place) + reason
            )
        return failures

    def _placed(self, made: Columns) -> Columns:
        """A column differs between the cases if any model that fills it does."""
        if self._part.by_case:
            return self._cases.widthwise(made)
        shared = [name for name in made if vector_name(name) in self._differing]
        repeated = {name: np.repeat(made.pop(name), len(self._cases)) for name in shared}
        return made | self._cases.widthwise(repeated)

    def _case(self, position: int) -> str:
        return self._cases.names[position % self._width] if self._part.by_case else ""

    def _add_folders(self, merged: Rows, calls: Rows) -> None:
        """A design's working folder has one for each model, and within that one for each case."""
        by_design: dict[int, dict[str, bytes]] = {}
        for call, folder in calls.folders.items():
            position = int(np.searchsorted(calls.ids, call))
            case = re.sub(r"[^\w -]", "_", self._case(position))
            names = (
                self._part.name,
                case + f" ({position % self._width + 1})" * (case != self._case(position)),
            )
            own = by_design.setdefault(int(merged.ids[position // self._width]), {})
            own["/".join(filter(None, names))] = folder
        for row, own in by_design.items():
            merged.folders[row] = nested(({"": merged.folders[row]} if row in merged.folders else {}) | own)


def without_guesses(cases: OperatingCases, names: Iterable[str], rows: Rows) -> Columns:
    """Empty columns for the guesses that a loop has made at these names, so that none passes for a result."""
    held = (column for name in names for column in cases.columns_of(name, rows.columns))
    return {column: np.full(len(rows), np.nan) for column in held}


def _is_unusable(values: np.ndarray) -> np.ndarray:
    return ~np.isfinite(values) if values.dtype.kind == "f" else is_empty(values)
