"""Checking a study against the units that its model turns out to return."""

from collections.abc import Mapping
from dataclasses import replace

from tradespace.errors import InputError, located
from tradespace.study.definition import Study
from tradespace.study.formulas.formula import build_term
from tradespace.study.formulas.terms import Term
from tradespace.units import same_kind


def check_returned_units(study: Study, returned: Mapping[str, str]) -> None:
    """`returned` has SI units for outputs that had none when the formulas and bounds were checked."""
    units = {name: column.unit for name, column in study.columns.items() if name not in study.unitless}
    units |= returned

    def taken(name: str, term: Term) -> Term:
        return replace(term, unit=units[name]) if term.unit is None and name in units else term

    def origin(*names: str) -> str:
        found = (name for name in study.outputs_for(names) if name in returned)
        return ", ".join(f"{name} in {returned[name] or 'plain numbers'}" for name in found)

    for name, formula in study.derived.items():
        if said := origin(name):
            with located(f"derived.{name}: the model returns {said}"):
                operands = {read: taken(read, term) for read, term in formula.operands.items()}
                term = build_term(formula.syntax, operands.__getitem__, formula.operating)
                if term.unit is not None and not term.bare and formula.term.unit is None:
                    units[name] = term.unit
                elif term.unit and not same_kind(term.unit, units.get(name, term.unit)):
                    expected = units[name] or "plain numbers"
                    raise InputError(f"it is in {term.unit}, and the study takes it to be in {expected}")
    for bound in (*study.bounds, *study.chance_bounds):
        sides = [units.get(study.operating.base(name)) for name in bound.names]
        known = [unit for unit in sides if unit is not None]
        if len(known) == 2 and (said := origin(*bound.names)) and not same_kind(*known):
            with located(f"constraints.{bound.name}"):
                raise InputError(f"the model returns {said}, so it cannot be compared with {bound.other}")
