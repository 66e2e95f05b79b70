"""What each column means to a formula that reads it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from tradespace.models.definition import Choice
from tradespace.study.inputs.entries import Inputs
from tradespace.study.inputs.when import possible_values
from tradespace.study.units.declarations import Declarations, takes
from tradespace.study.units.kinds import Kind, kind_of
from tradespace.study.units.undeclared import names_a_difference
from tradespace.units import is_logarithmic

from .conversions import scales_of
from .formula import Formula, column_term
from .links import unit_line
from .terms import Term, in_unit


class Operands:
    def __init__(
        self, known: Declarations, inputs: Inputs, formulas: Mapping[str, Formula], shown: Mapping[str, str]
    ) -> None:
        """`formulas` grows as they are checked, and `shown` is the study's `[units]`."""
        self._known, self._inputs, self._formulas, self._shown = known, inputs, formulas, shown
        #: The columns that are held as ratios or in W, and that formulas read as written, in dB or dBm.
        self.decibels: dict[str, str] = {}

    def unitless(self, reads: Iterable[str]) -> list[str]:
        """The inputs and outputs behind these columns that have no unit."""
        behind = (self.unitless(self._formulas[x].reads) if x in self._formulas else [x] for x in reads)
        return list(dict.fromkeys(x for names in behind for x in names if x in self._known.unitless))

    def say_what_names_decide(self, name: str, reads: Iterable[str]) -> None:
        """For a formula that meets °C or °F, where it matters which of its columns are differences."""
        for column in filter(names_a_difference, self.unitless(reads)):
            self._known.notes.warn(
                name,
                f"{column} is read as a temperature difference, going by its name. To say so, add "
                f"{unit_line(column, 'delta_degC')}; if it is a temperature, add {unit_line(column, 'K')}.",
            )

    def read(self, name: str) -> Term:
        """As a formula takes it, which is in dB if the study writes it so."""
        known, term = self._known, self.held(name)
        written = self._shown.get(name, known.written(name) or getattr(known.find(name), "display", "")) or ""
        is_derived = name in self._formulas and name not in known.inputs
        if term.unit is not None and (name in self._shown or not is_derived):
            scales = term.scales | scales_of(term.unit, written)
            # A tied input is written as the terms of its formula are.
            inherited = None if name in self._shown else term.written
            term = replace(term, written=inherited if written in ("", term.unit) else written, scales=scales)
        if is_derived or not known.is_assumed(name) or term.unit is None or not is_logarithmic(written):
            return term
        self.decibels[name] = written
        return replace(term, level=written) if term.unit else in_unit(term, written)

    def held(self, name: str) -> Term:
        """As it is stored."""
        known, inputs = self._known, self._inputs
        if name in self._formulas:
            return replace(
                self._formulas[name].term, run=column_term(name).run, constant=None, remarks=(), text=name
            )
        declared, columns = known.find(name), inputs.columns.get(name)
        size = None if columns is None else len(columns) if inputs.is_vector(name) else 0
        values = (possible_values(inputs, columns[0]) or ()) if columns else ()
        if isinstance(declared, Choice) and not any(isinstance(option, str) for option in declared.options):
            return column_term(name, size=size)
        if isinstance(declared, Choice):
            return column_term(name, labels=tuple(map(str, declared.options)), size=size)
        if name in known.labels:
            # A study that fixes a choice for one run may still ask about its other labels.
            return column_term(
                name, labels=() if columns and columns[0] in inputs.fixed else values, size=size
            )
        variable = inputs.searched.get(columns[0]) if columns else None
        whole = getattr(variable, "integer", False) or (
            bool(values) and all(isinstance(v, int) for v in values)
        )
        if getattr(variable, "integer", False) and not takes(known.model, name):
            known.unitless.discard(name)  # the study's own whole number is a count
        if name in known.unitless:
            return column_term(name, size=size, whole=whole, warmth=0 if names_a_difference(name) else None)
        absolute = Kind.DEGREES in (kind_of(declared.unit), kind_of(declared.display or "")) or (
            kind_of(declared.unit) is Kind.KELVIN
            and not names_a_difference(name)
            and not known.is_assumed(name)
        )
        warmth = 0 if declared.difference else 1 if absolute else None
        cryogenic = known.key(name) in known.cryogenic
        return column_term(
            name, unit=declared.unit, size=size, whole=whole, warmth=warmth, cryogenic=cryogenic
        )
