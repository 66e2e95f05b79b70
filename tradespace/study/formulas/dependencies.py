"""Checking how a study's columns depend on each other: its formulas and its conditions."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from tradespace.errors import InputError, located, suggestion
from tradespace.models.definition import Choice, Input, Output
from tradespace.models.system import System
from tradespace.study.inputs.entries import Inputs
from tradespace.study.inputs.values import read_value, whole_number_doubt
from tradespace.study.inputs.vectors import vector_name
from tradespace.study.inputs.when import resolve_conditions
from tradespace.study.operating_cases import downstream
from tradespace.study.units.declarations import RESERVED_NAMES, Declarations
from tradespace.study.units.kinds import Kind, difference_unit, kind_of
from tradespace.study.units.undeclared import written_unit
from tradespace.units import is_difference, is_logarithmic, si_unit

from .conversions import result_doubt
from .formula import Formula, build_term
from .links import Socket, fed_to
from .operands import Operands
from .syntax import Syntax, parse_formula
from .temperatures import as_difference, fed_doubt
from .terms import Term, in_unit, quantity_text
from .wiring import Wiring, in_order

#: A formula that takes the logarithm itself already gives the dB that its bound is written in.
_IN_DECIBELS = re.compile(r"\b[12]0(?:\.0*)?\s*\*\s*log10\b")


class Linker:
    """`written` has the unit that the study writes for a column, as in a bound, and `shown` its `[units]`."""

    def __init__(
        self, known: Declarations, inputs: Inputs, written: Mapping[str, str], shown: Mapping[str, str]
    ) -> None:
        self._known, self._inputs, self._written, self._shown = known, inputs, written, shown
        self.formulas: dict[str, Formula] = {}
        #: For each formula, the model's outputs that it needs, directly or through others.
        self.outputs: dict[str, tuple[str, ...]] = {}
        self.operands = Operands(known, inputs, self.formulas, shown)
        #: For each formula that feeds a linked model, its unit before it is converted.
        self.given_units: dict[str, str | None] = {}

    def add_formulas(
        self, parsed: Mapping[str, Syntax], texts: Mapping[str, str], sockets: Mapping[str, Socket]
    ) -> None:
        """Those among `sockets` feed one input of a linked model."""
        known = self._known
        for name in in_order({name: syntax.names for name, syntax in parsed.items()}, "formulas"):
            tied, reads = name in known.inputs, parsed[name].names
            socket = sockets.get(name)
            with located(socket.place if socket else f"inputs.{name}" if tied else f"derived.{name}"):
                operands = {read: self.operands.read(read) for read in reads}
                term = build_term(parsed[name], operands.__getitem__, known.operating)
                needs = (self.outputs.get(read, () if read in known.inputs else (read,)) for read in reads)
                self.outputs[name] = tuple(dict.fromkeys(output for each in needs for output in each))
                known.warn_if_mixed(name, reads)
                if _meets_degrees(parsed[name], operands.values()):
                    self.operands.say_what_names_decide(name, reads)
                if socket:
                    term = self._feed(name, term, socket, texts[name], reads)
                else:
                    term = self._tie(name, term) if tied else self._derive(name, term, texts[name], reads)
                for remark in term.final_remarks:
                    (known.notes.warn if remark.doubtful else known.notes.tell)(name, remark.text)
                integer = bool(tied or socket) and term.whole
                self.formulas[name] = Formula(
                    name, texts[name], parsed[name], operands, term, integer, known.operating
                )

    def connect(self, name: str, source: str, socket: Socket) -> str:
        """The column that feeds a linked model: `source`, or a new one called `name` in the model's unit."""
        term = self.operands.held(source)
        if isinstance(label := self._inputs.fixed.get(source), str):
            term = replace(term, labels=(label,))
        with located(socket.place):
            fed = fed_to(socket, term, source, self.operands.unitless([source]))
        # Only an input holds whole numbers as integers.
        is_ready = not fed.whole or (term.whole and source in self._known.inputs)
        if is_ready and fed.unit == term.unit and fed.run is term.run and not fed.remarks:
            return source
        self.add_formulas({name: parse_formula(f"`{source}`", ())}, {name: source}, {name: socket})
        return name

    def _feed(self, name: str, term: Term, socket: Socket, text: str, reads: list[str]) -> Term:
        known, declared = self._known, socket.declared
        self.given_units[name] = term.unit
        term = fed_to(socket, term, text, self.operands.unitless(reads))
        shown = declared.display if isinstance(declared, Input) and socket.has_unit else None
        known.declared[name] = Output(
            term.unit or "", declared.description or text, display=shown, difference=bool(term.difference)
        )
        if term.labels is not None or isinstance(declared, Choice):
            known.labels.add(name)
        elif term.unit is None:
            known.unitless.add(name)
        return term

    def _tie(self, name: str, term: Term) -> Term:
        known, table = self._known, self._inputs.tables[name]
        if needed := self.outputs[name]:
            inputs = suggestion(needed[0], known.inputs - {name})
            inputs = "move it to [derived]" if isinstance(known.model, System) else inputs
            raise InputError(f"it can follow only from other inputs, and '{needed[0]}' is not one; {inputs}")
        if term.size and term.size != table.size:
            raise InputError(f"the formula gives {term.size} values; add size = {term.size}")
        term = replace(term, size=table.size or 0)
        declared: Any = known.declared[name]
        if term.labels is not None:
            for label in term.labels:
                read_value(declared, label)
            known.add_input(name, declared, labels=True)
            return term
        if isinstance(declared, Choice):
            raise InputError("it is a choice, so its formula must give one of its labels, in quotes")
        term = term.remark(fed_doubt(term, declared.unit, declared.difference))
        if known.is_assumed(name) and term.unit and not term.bare:
            declared = Input(si_unit(term.unit), display=term.unit, difference=bool(term.difference))
            known.add_input(name, declared)
            if declared.unit != term.unit:
                known.notes.tell(name, f"the formula gives {term.unit}, and the model gets {declared.unit}.")
        elif known.is_assumed(name):
            declared = known.number(name, self._written.get(name))
        if name not in known.unitless:
            whole = term.whole and (term.bare or term.unit == declared.unit)
            term = replace(in_unit(term, declared.unit, declared.difference), whole=whole)
        if table.integer and term.written:
            rounding = f"round(..., {quantity_text(1, term.written)}) in the formula"
            known.notes.warn(name, whole_number_doubt(declared, term.written, rounding))
        integer = table.integer or getattr(declared, "integer", False)
        return replace(term, whole=term.whole or integer)

    def _derive(self, name: str, term: Term, text: str, reads: list[str]) -> Term:
        known = self._known
        if term.labels is not None:
            known.declared[name] = Output("", text)
            known.labels.add(name)
            return term
        shown, written = self._shown.get(name, ""), self._written.get(name, "")
        if not term.unit and is_logarithmic(written) and _IN_DECIBELS.search(text):
            term = replace(term, unit=written, bare=False)
        term = term.remark(result_doubt(term, written))
        if term.unit is None or term.bare:
            known.declared[name] = Output("", text)
            known.unitless.add(name)
            declared = known.number(name, self._written.get(name))
            if name not in known.unitless:
                warmth = 0 if declared.difference else term.warmth
                term = replace(term, unit=declared.unit, bare=False, warmth=warmth, written=declared.display)
        if term.kind and term.kind.is_thermal:
            term = self._as_stored(name, term, reads)
        if is_logarithmic(shown):
            term = in_unit(term, shown)
        display = None if term.unit == shown else getattr(known.declared.get(name), "display", None)
        alike = (known.find(read) for read in reads if term.unit and term.unit != "K")
        display = display or next(
            (x.display for x in alike if not isinstance(x, Choice) and x.unit == term.unit), None
        )
        known.declared[name] = Output(
            term.unit or "", text, display=display, difference=bool(term.difference)
        )
        return term

    def _as_stored(self, name: str, term: Term, reads: list[str]) -> Term:
        """Settle what the formula leaves open by what the study writes. A temperature keeps its scale."""
        known = self._known
        if term.warmth not in (0, 1):
            if is_difference(known.meant_unit(name, self._written.get(name, ""))):
                term = replace(as_difference(term, in_doubt=False), warmth=0)
            elif kind_of(self._shown.get(name, "")) is Kind.DEGREES:
                term = replace(term, warmth=term.warmth or 1)
        scales = [unit for x in reads if kind_of(unit := known.model_units.get(x, "")) is Kind.DEGREES]
        if not scales or term.unit != "K" or term.difference:
            return term
        if term.warmth is None:
            term = replace(term, warmth=1).remark(
                f'it is taken to be a temperature. To say so, add [units] {name} = "{scales[0]}"; if it is a '
                f'difference, add [units] {name} = "{difference_unit(scales[0])}".'
            )
        return replace(in_unit(term, scales[0]), written=None)

    def wiring(
        self, fed_by: Mapping[str, Iterable[str]], objectives: Mapping[str, str], equalities: Iterable[str]
    ) -> Wiring:
        """`fed_by` has, for each output, the columns that its model reads."""
        known, inputs = self._known, self._inputs
        reads = {name: formula.syntax.case_by_case for name, formula in self.formulas.items()}
        differing = downstream(inputs.per_case, {**fed_by, **reads})
        for name in differing & self.formulas.keys():
            self.formulas[name] = replace(self.formulas[name], by_case=True)
            with located(f"inputs.{name}"):
                if name in known.inputs:
                    inputs.spread(name)
        conditions, idle = resolve_conditions(known, inputs, self.formulas, equalities)
        needed = {name for name in self.formulas if name in known.inputs}
        for name, formula in reversed(self.formulas.items()):
            needed |= set(formula.reads) if name in needed else set()
        ties = tuple(formula for name, formula in self.formulas.items() if name in needed)
        derived = tuple(formula for name, formula in self.formulas.items() if name not in known.inputs)
        worst = {name: direction for name, direction in objectives.items() if name in differing}
        case_inputs = frozenset(column for name in inputs.per_case for column in inputs.columns[name])
        return Wiring(
            conditions, idle, inputs.catalogues, ties, derived, known.operating, differing, worst, case_inputs
        )


def _meets_degrees(syntax: Syntax, operands: Iterable[Term]) -> bool:
    literals = (kind_of(leaf.unit or written_unit(leaf.text)) for leaf in syntax.leaves.values())
    return Kind.DEGREES in (*literals, *(term.written_kind for term in operands))


def check_derived_name(name: str, known: Declarations) -> None:
    if name in RESERVED_NAMES or name.startswith("_") or name != vector_name(name) or not name.strip():
        raise InputError("a derived column cannot have this name; rename it")
    if name in known.declared:
        raise InputError(f"the model or [inputs] already has a column '{name}'; give this one another name")
