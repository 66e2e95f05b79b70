"""Resolving what a study asks for: objectives, constraints and the model's own limits."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, get_args

from tradespace.errors import InputError, located, suggestion, unknown
from tradespace.models.definition import Input, Output
from tradespace.models.protocol import Model
from tradespace.study.definition import Chance, Statistic
from tradespace.study.formulas.dependencies import Linker
from tradespace.study.formulas.probes import Probes
from tradespace.study.formulas.wiring import Wiring
from tradespace.study.inputs.conditions import Condition
from tradespace.study.inputs.entries import Inputs
from tradespace.study.inputs.variables import Range
from tradespace.study.inputs.vectors import vector_name
from tradespace.study.operating_cases import case_name
from tradespace.study.schema import MAX_SAMPLES, ConstraintTable, Direction
from tradespace.study.units.bare_numbers import bare_number_doubt, first_unit
from tradespace.study.units.columns import Column
from tradespace.study.units.declarations import Declarations
from tradespace.study.units.kinds import Kind, kind_of
from tradespace.study.units.undeclared import (
    difference_doubt,
    is_percentage,
    reading,
    sampling_doubt,
    unit_doubt,
    written_unit,
)
from tradespace.units import conversion, si_unit, split_quantity, to_number

from .bounds import WHOLE_TOLERANCE, Bound
from .limit_doubts import check_angles, check_comparable, formula_doubt
from .reserves import is_a_ratio, with_reserve
from .tolerances import RELATIVE_TOLERANCE, ZERO_TOLERANCE, size_of_terms, suited

_SIDES: tuple[Any, ...] = ("min", "max", "above")
_PERCENTILE = re.compile(r"p(\d{1,2}(?:\.\d+)?|100)")


def problem_limits(model: Model) -> Iterator[Bound]:
    ranges = [(name, entry, "The model's valid range") for name, entry in model.inputs.items()]
    for name, entry, why in [
        *ranges,
        *((name, limit, limit.description) for name, limit in model.limits.items()),
    ]:
        if model.outputs and name not in model.outputs and name not in model.inputs:
            raise unknown("input or output in the problem's limits:", name, [*model.outputs, *model.inputs])
        for side in _SIDES:
            if (value := getattr(entry, side, None)) is not None:
                yield Bound(name, side, float(value), "limit", why)


def names_a_column(bound: Any) -> bool:
    return isinstance(bound, str) and split_quantity(bound) is None


def statistic_name(name: str, entry: Any) -> str:
    """The column that an objective is judged by: 'mass_p95' for mass = { minimize = "p95" }."""
    return f"{name}_{next(iter(entry.values()))}" if isinstance(entry, Mapping) and entry else name


def read_direction(entry: Any) -> tuple[Direction, Any]:
    """An objective's direction, and its statistic if it has one."""
    typed, statistic = (
        next(iter(entry.items())) if isinstance(entry, Mapping) and len(entry) == 1 else (entry, None)
    )
    direction: Any = str(typed).strip().lower().replace("mise", "mize")
    if direction not in get_args(Direction):
        raise InputError(f"unknown direction {typed!r:.60}; {suggestion(direction, get_args(Direction))}")
    return direction, statistic


class Goals:
    """Collects a study's goals, checking each name against the model."""

    def __init__(
        self,
        known: Declarations,
        inputs: Inputs,
        linker: Linker,
        wiring: Wiring,
        samples: int,
        limits: Iterable[Bound],
        present: Mapping[str, Condition],
    ) -> None:
        """`limits` are the models' own. `present` says where a conditional model's columns have values."""
        self._known, self._inputs, self._linker, self._wiring = known, inputs, linker, wiring
        self._samples, self._present = samples, present
        self.objectives: dict[str, Direction] = {}
        self.bounds = [self._placed(limit) for limit in limits]
        self.statistics: list[Statistic] = []
        self.chances: list[Chance] = []
        self.resolved_constraints: dict[str, Any] = {}

    def add_objective(self, name: str, entry: Any) -> None:
        self._number(name)
        if self._size(name):
            raise InputError(
                f'it is a vector; reduce it to one number, as in [derived] largest = "max({name})"'
            )
        if self._condition(name):
            raise InputError(
                f'it is empty where it is inactive; use [derived] {name}_used = "{name}" in its place'
            )
        direction, statistic = read_direction(entry)
        if statistic is not None:
            percentile = _PERCENTILE.fullmatch(str(statistic))
            if not percentile and statistic != "mean":
                raise InputError(f'expected "mean" or a percentile such as "p95", not {statistic!r:.60}')
            column = self._robust_column(name, statistic_name(name, entry))
            self.statistics.append(Statistic(column, name, float(percentile[1]) if percentile else None))
            name = column
        self.objectives[name] = direction

    def add_constraint(self, name: str, table: ConstraintTable) -> None:
        given = table.sides
        if not given or ("equals" in given and len(given) > 1):
            raise InputError("give min, max or both, or else equals")
        declared = self._number(name)
        read = {key: self._bound(name, declared, key, value) for key, value in given.items()}
        self._doubt_amounts(name, declared, table)
        named = self._named_cases(table.operating_cases)
        bounds = tuple(self._placed(bound, named) for bound in read.values())
        self.resolved_constraints[name] = {key: bound.other or bound.value for key, bound in read.items()}
        self.resolved_constraints[name] |= {"operating_cases": sorted(named)} if named else {}
        first, last = bounds[0], bounds[-1]
        if "equals" in read or (len(bounds) == 2 and (first.other, first.value) == (last.other, last.value)):
            equal = self._equality(first, declared, table)
            bounds = (replace(equal, side="min"), replace(equal, side="max"))
        elif table.tolerance is not None:
            raise InputError("tolerance goes with equals; for min or max, move the bound itself")
        elif not (first.other or last.other) and first.value > last.value:
            raise InputError("min is above max; swap them")
        if table.margin is not None:
            with located("margin"):
                bounds = self._reserved(bounds, table.margin)
        if table.probability is None:
            self.bounds += bounds
            return
        chance = Chance(name, bounds, table.probability)
        why = f"{name} must meet its constraint with probability {table.probability:g}"
        self.bounds.append(
            Bound(self._robust_column(name, chance.margin_column), "min", 0.0, description=why)
        )
        self._robust_column(name, chance.share_column)
        self.chances.append(chance)
        self.resolved_constraints[name]["probability"] = table.probability
        self._known.notes.warn(name, sampling_doubt(table.probability, self._samples, MAX_SAMPLES))

    def _doubt_amounts(self, name: str, declared: Input | Output, table: ConstraintTable) -> None:
        # Beside a limit in %, a plain margin or tolerance is how an amount is written.
        if kind_of(unit := first_unit(table.sides.values())) is not Kind.SHARE:
            # A margin that may be a share is asked about with the reserve.
            margin = None if isinstance(table.margin, float) and table.margin < 1 else table.margin
            for what, amount in (("its tolerance", table.tolerance), ("its margin", margin)):
                self._known.notes.warn(name, bare_number_doubt(what, amount, unit, declared, is_step=True))

    def _reserved(self, bounds: tuple[Bound, ...], margin: Any) -> tuple[Bound, ...]:
        known, name = self._known, bounds[0].name
        if bounds[0].equality:
            raise InputError("an equality has no room to keep in hand; remove it, or give min or max")
        column = known.columns()[known.key(name)]
        first, last = (with_reserve(bound, margin, column, known.notes) for bound in (bounds[0], bounds[-1]))
        if len(bounds) == 2 and not (first.other or last.other) and first.value > last.value:
            raise InputError("it leaves nothing between min and max; give a smaller one")
        amount = f"{first.reserve!r} {column.unit}".strip() if column.unit else first.reserve
        self.resolved_constraints[name]["margin"] = (
            margin if is_percentage(margin) or is_a_ratio(margin, column) else amount
        )
        return (first, last)[: len(bounds)]

    def _named_cases(self, written: list[str | int] | None) -> tuple[str, ...]:
        names, named = self._known.operating.names, list(map(case_name, written or ()))
        for name in set(named).difference(names):
            raise unknown("operating case", name, names)
        return tuple(name for name in names if name in named)

    def _placed(self, bound: Bound, named: tuple[str, ...] = ()) -> Bound:
        """With the designs that it applies to, and the operating cases that it holds in."""
        conditions = ((*self._condition(x), *self._present.get(self._known.key(x), ())) for x in bound.names)
        when = tuple(dict.fromkeys(pair for condition in (bound.when, *conditions) for pair in condition))
        if any(
            vector_name(name) != name and vector_name(name) in self._wiring.differing for name in bound.names
        ):
            first = self._known.operating.entries(self._known.key(bound.name))[0]
            raise InputError(
                f'write an operating case as in "{first}", or pick a vector\'s entry under [derived]'
            )
        differs = not self._wiring.differing.isdisjoint(bound.names)
        cases = (named or self._known.operating.names) * differs
        return replace(
            bound, when=when, cases=cases, in_some_cases=0 < len(cases) < len(self._known.operating)
        )

    def _bound(self, name: str, declared: Input | Output, key: str, value: Any) -> Bound:
        side: Any = "min" if key == "equals" else key
        if names_a_column(value):
            return self._column_bound(Bound(name, side, 0.0, other=value.strip()))
        if isinstance(value, str) and re.match(r"[*/+-]", written_unit(value)):
            raise InputError(
                f'a bound is a number or one column; name the formula: [derived] limit = "{value}"'
            )
        meant = self._known.meant(name, value)
        if formula := self._linker.formulas.get(self._known.key(name)):
            check_angles(formula, value)
        number = (
            float(value) if isinstance(value, bool) else to_number(meant, declared.unit, declared.difference)
        )
        self._note(name, declared, value, meant, number)
        return Bound(name, side, number)

    def _note(self, name: str, declared: Input | Output, typed: Any, meant: Any, number: float) -> None:
        """Say how the number in a bound was read, and ask where it has a second reading."""
        known, key = self._known, self._known.key(name)
        notes, formula = known.notes, self._linker.formulas.get(key)
        written = formula.term.written if formula else known.written(key)
        # A run's own study.toml has bare numbers, and says under [units] how they are shown.
        if not known.is_shown(key) or kind_of(written or "").is_logarithmic:
            notes.warn(name, bare_number_doubt("the bound", typed, written, declared))
        if formula and key not in known.inputs:
            notes.warn(name, formula_doubt(formula, meant))
            if declared.difference and kind_of(written_unit(typed)) is Kind.DEGREES:
                notes.tell(name, f"it is a difference, so {typed} is a step of that size.")
                self._linker.operands.say_what_names_decide(key, formula.reads)
        elif known.is_assumed(key) and key not in known.inputs:
            notes.warn(name, unit_doubt(name, [typed]))
            if known.model.callable and (shown := reading([typed], [number], declared.unit)):
                notes.tell(name, f"the model's result is compared with {shown[1]}, for {shown[0]}.")
            if not declared.difference:
                notes.warn(name, difference_doubt(name, meant))

    def _column_bound(self, bound: Bound) -> Bound:
        known, name, other = self._known, bound.name, bound.other or ""
        if other == name:
            raise InputError("it cannot be its own bound")
        self._number(other)
        known.warn_if_mixed(name, [name, other])
        for this, that in ((name, other), (other, name)):
            if known.key(this) in known.unitless and (unit := known.number(that).unit):
                known.number(this, si_unit(unit))
        own, theirs = known.number(name), known.number(other)
        check_comparable({name: own, other: theirs})
        if len(sizes := {self._size(name), self._size(other)} - {0}) > 1:
            raise InputError(f"it and {other} are vectors of different sizes ({min(sizes)} and {max(sizes)})")
        try:
            factor, offset = conversion(theirs.unit, own.unit, own.difference or theirs.difference)
        except InputError:
            units = [f"in {column.unit}" if column.unit else "a plain number" for column in (own, theirs)]
            raise InputError(
                f"it is {units[0]} and {other} is {units[1]}, so they cannot be compared"
            ) from None
        # A share of the other column is a poor measure of a miss where that column can pass through zero.
        variable = self._inputs.searched.get(self._inputs.columns.get(other, (other,))[0])
        size = max(-variable.low, variable.high) * factor if isinstance(variable, Range) else None
        return replace(bound, value=offset, factor=factor, size=size)

    def _equality(self, bound: Bound, declared: Input | Output, table: ConstraintTable) -> Bound:
        if (tolerance := table.tolerance) is not None:
            share = is_percentage(tolerance) and bool(si_unit(declared.unit))
            amount = to_number(tolerance, "" if share else declared.unit, difference=True)
            if amount < 0:
                raise InputError("tolerance cannot be negative")
            self.resolved_constraints[bound.name]["tolerance"] = tolerance if share else amount
            if share and bound.other:
                return replace(bound, tolerance=0.0, relative_tolerance=amount)
            return replace(bound, tolerance=amount * abs(bound.value) if share else amount)
        if all(map(self._is_stepped, bound.names)):
            return replace(bound, tolerance=0.0)
        if bound.other:
            bound = replace(bound, tolerance=0.0, relative_tolerance=RELATIVE_TOLERANCE)
        elif bound.value:
            bound = replace(bound, tolerance=RELATIVE_TOLERANCE * abs(bound.value))
        else:
            bound = replace(bound, tolerance=self._zero_tolerance(bound.name, declared, table))
        bound = replace(bound, exact_if_whole=bool(bound.other) or (bound.tolerance or 0.0) > WHOLE_TOLERANCE)
        rule = bound.describe(self._known.columns()[self._known.key(bound.name)])
        self._known.notes.tell(bound.name, f"the equality is held as {rule}; `tolerance` changes that.")
        return bound

    def _zero_tolerance(self, name: str, declared: Input | Output, table: ConstraintTable) -> float:
        tolerance, inputs = ZERO_TOLERANCE, self._inputs
        for value in reversed(table.sides.values()):
            with suppress(InputError):
                if unit := written_unit(value):
                    tolerance = to_number(f"{ZERO_TOLERANCE} {unit}", declared.unit, difference=True)
                    # A bare 0 would not give this tolerance back.
                    self.resolved_constraints[name] |= dict.fromkeys(table.sides, value)
        probes = Probes(inputs.fixed, inputs.searched, inputs.each)
        return suited(tolerance, size_of_terms(name, probes, self._wiring))

    def _is_stepped(self, name: str) -> bool:
        """Whether it follows from inputs alone, none of them continuous. It can then be met exactly."""
        pending, seen = [self._known.key(name)], set()
        while pending:
            seen.add(key := pending.pop())
            if key in self._linker.formulas:
                pending += set(self._linker.formulas[key].reads) - seen
            elif key not in self._inputs.columns or (
                (variable := self._inputs.searched.get(self._inputs.columns[key][0])) and not variable.levels
            ):
                return False
        return True

    def worded_bounds(self, columns: Mapping[str, Column]) -> tuple[Bound, ...]:
        """The units that a constraint is shown in are known only once all are read."""
        words = {x.margin_column: x.describe(columns[self._known.key(x.of)]) for x in self.chances}
        return tuple(replace(x, stands_for=words[x.name]) if x.name in words else x for x in self.bounds)

    def robust_columns(self, columns: Mapping[str, Column]) -> dict[str, Column]:
        made = {}
        for each in self.statistics:
            of = columns[self._known.key(each.of)]
            made[each.name] = replace(of, name=each.name, role="statistic", of=each.of)
        for chance in self.chances:
            share, margin, of = chance.share_column, chance.margin_column, columns[self._known.key(chance.of)]
            made[share] = Column(share, "", "%", 100.0, role="statistic", of=chance.of)
            made[margin] = replace(
                of, name=margin, offset=0.0, difference=True, role="statistic", of=chance.of
            )
        return made

    def _number(self, name: str) -> Input | Output:
        declared, key = self._known.number(name), self._known.key(name)
        if key != name and key in self._inputs.columns and name not in self._inputs.columns[key]:
            raise unknown("entry", name, self._inputs.columns[key])
        if vector_name(name) != key != name and key not in self._wiring.differing:
            raise InputError(f"{key} is the same in every operating case; write just {key}")
        return declared

    def _size(self, name: str) -> int:
        if name in self._linker.formulas:
            return self._linker.formulas[name].term.size or 0
        return len(self._inputs.columns[name]) if self._inputs.is_vector(name) else 0

    def _condition(self, name: str) -> Condition:
        return self._wiring.conditions.get(self._inputs.columns.get(name, (name,))[0], ())

    def _robust_column(self, of: str, name: str) -> str:
        if not self._inputs.uncertain:
            raise InputError(
                "no input is uncertain; give one a distribution, as in { value = 1, normal = [1, 0.1] }"
            )
        if name in self._known.declared:
            raise InputError(
                f"the robust form of {of} needs the column '{name}', which the model already has"
            )
        return name
