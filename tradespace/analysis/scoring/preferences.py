"""What someone prefers, as they typed it, and a decision under those preferences."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, TypeVar

from tradespace.errors import InputError, located
from tradespace.names import find_name, name_key
from tradespace.study.goals.weights import checked_weight
from tradespace.study.units.columns import Column
from tradespace.tables.options import NONE
from tradespace.tables.records.capitals import meant, question, readings
from tradespace.tables.records.headers import split_header
from tradespace.tables.remedies import option
from tradespace.units import pretty, split_quantity

from .decision import Criterion, Decision
from .methods import DEFAULT_METHOD, METHODS

T = TypeVar("T")

_EXAMPLES = {"weights": "{'mass': 2}", "worth": "{'mass': '20 kg'}", "scales": "{'mass': ('10 kg', '60 kg')}"}


@dataclass(frozen=True)
class Preferences:
    """They override a source's own. `worth` takes the place of weights and scales, and they of it."""

    weights: Mapping[str, Any] | None = None
    worth: Mapping[str, Any] | None = None
    scales: Mapping[str, Any] | None = None
    method: str | None = None

    def __post_init__(self) -> None:
        for kind, example in _EXAMPLES.items():
            if not isinstance(given := getattr(self, kind), Mapping | None):
                raise InputError(f"give {kind} by name, such as {example}, not as {given!r:.40}")
        if self.worth and (self.weights or self.scales):
            raise InputError("worth takes the place of weights and scales; give worth, or give those")

    def __bool__(self) -> bool:
        return bool(self.weights or self.worth or self.scales or self.method)

    @classmethod
    def of_stakeholder(cls, entry: Mapping[str, Any]) -> Preferences:
        """Tables named `weights`, `worth` or `scales`; or flat, where amounts with units are worth."""
        tables: dict[str, Any] = {
            kind: entry[kind] for kind in _EXAMPLES if isinstance(entry.get(kind), Mapping)
        }
        flat = {name: value for name, value in entry.items() if name not in tables}
        quantities = [split_quantity(value) for value in flat.values() if isinstance(value, str)]
        kind = "worth" if any(parts and parts[1] for parts in quantities) else "weights"
        tables[kind] = {**tables.get(kind, {}), **flat}
        return cls(**tables)

    def applied(self, decision: Decision) -> Decision:
        """A criterion that is not named keeps what the source gave it."""
        if not self:
            return decision
        method = find_name(self.method, METHODS, "method") if self.method else decision.method
        needs_sum = self.worth or (self.scales and method == "raw_sum")
        notes = []
        if needs_sum and method != DEFAULT_METHOD:
            kind = "worth" if self.worth else "scales"
            if self.method:
                remedy = "use weighted_sum, or give scales in its place" if self.worth else "use another"
                raise InputError(f"the method {method} does not work with {kind}; {remedy}")
            notes.append(f"The method is weighted_sum, because {method} does not work with {kind}.")
            method = DEFAULT_METHOD
        criteria = self._by_worth(decision) if self.worth else self._by_weight(decision, method)
        if decision.by_worth and not criteria[0].worth:
            given = "weights" if self.weights else "scales" if self.scales else f"method {method}"
            notes.append(f"Under the {given} given here, the source's own worth is set aside.")
        kept = sum(
            bool(new.worth or new.ends) and new.fixed_ends == old.fixed_ends
            for new, old in zip(criteria, decision.criteria, strict=True)
        )
        return replace(
            decision,
            criteria=tuple(criteria),
            method=method,
            notes=(*decision.notes, *notes),
            # It takes two amounts of worth to make a rate.
            assumed=decision.assumed and kept >= (2 if criteria[0].worth else 1),
            names_winner=decision.names_winner or bool(self.weights or self.worth or self.scales),
        )

    def _by_worth(self, decision: Decision) -> list[Criterion]:
        given = _read("worth", self.worth, decision, read_worth)
        criteria = [
            replace(each, weight=1.0, ends=None, worth=given.get(each.name, each.worth))
            for each in decision.criteria
        ]
        if missing := [each.name for each in criteria if not each.worth]:
            raise InputError(
                f"worth: give an amount of equal value for every criterion; add one for {', '.join(missing)}"
            )
        return criteria

    def _by_weight(self, decision: Decision, method: str) -> list[Criterion]:
        weights = _read(
            "weights", self.weights, decision, lambda each, typed: checked_weight(each.name, typed)
        )
        ends = _read("scales", self.scales, decision, _read_ends)
        keeps_worth = not (weights or ends) and method == DEFAULT_METHOD
        return [
            replace(
                each,
                weight=weights.get(each.name, each.weight),
                ends=ends.get(each.name, each.ends),
                worth=each.worth if keeps_worth else None,
            )
            for each in decision.criteria
        ]


def read_worth(criterion: Criterion, typed: Any) -> float:
    with located(criterion.name):
        if (amount := _number(criterion, typed, difference=True)) < 1e-300:
            raise InputError(f"the amount must be above zero, not {typed!r:.40}")
    return amount


def _read_ends(criterion: Criterion, typed: Any) -> tuple[float, float] | None:
    """None sets the source's own scale aside."""
    if isinstance(typed, str) and typed == NONE:
        return None
    with located(criterion.name):
        if isinstance(typed, Mapping) and set(typed) == {"best", "worst"}:
            typed = typed["best"], typed["worst"]
        ends = typed.split("..") if isinstance(typed, str) else typed
        if not isinstance(ends, Sequence) or len(ends) != 2:
            raise InputError("give the best value and then the worst, as in '10 kg..60 kg'")
        # In 10..60 kg, the one unit is for both.
        first, last = (split_quantity(end) if isinstance(end, str) else None for end in ends)
        if first and last and bool(first[1]) != bool(last[1]):
            ends = [f"{parts[0]!r} {first[1] or last[1]}" for parts in (first, last)]
        best, worst = (_number(criterion, end) for end in ends)
        if best == worst or (best > worst) != criterion.maximize:
            better, side = ("higher", "above") if criterion.maximize else ("lower", "below")
            raise InputError(f"{better} is better, so the best value comes first and is {side} the worst")
    return best, worst


def _number(criterion: Criterion, typed: Any, difference: bool = False) -> float:
    """In the criterion's unit, which in a table may be any word, such as points."""
    if isinstance(typed, str) and (parts := split_quantity(typed)):
        own, given = meant(criterion.unit, like=meant(parts[1])), meant(parts[1], like=criterion.unit)
        if {parts[1], given} & {criterion.unit, pretty(criterion.unit)}:
            typed = parts[0]
        elif own != criterion.unit and parts[1]:
            return Column(criterion.name, own, own).read(typed, difference)
        elif parts[1] and (asked := question(criterion.unit, given)) and own not in readings(own):
            raise InputError(f"in the table, {asked}")
        elif parts[1] not in ("", "%") and not criterion.unit:
            raise InputError(f"its values have no unit, so write a plain number in place of '{typed:.40}'")
    elif isinstance(typed, Real) and not isinstance(typed, int):
        typed = float(typed)
    return criterion.column.read(typed, difference)


def _read(
    kind: str, given: Mapping[str, Any] | None, decision: Decision, read: Callable[[Criterion, Any], T]
) -> dict[str, T]:
    """By each criterion's own name. It may be typed in any letter case, and with its unit."""
    criteria = {each.name: each for each in decision.criteria}
    by_header = {name_key(each.column.header): each.name for each in decision.criteria}
    found: dict[str, T] = {}
    with located(kind) if kind != "weights" else nullcontext():
        for typed, value in (given or {}).items():
            plain = typed if typed in criteria else by_header.get(name_key(typed), typed)
            others = () if plain in criteria or decision.details is None else decision.details.columns
            if any(split_header(str(header))[0] == plain for header in others):
                raise InputError(
                    f"'{plain}' is not a criterion; make it one with {option('minimize')} or "
                    f"{option('maximize')}, since its direction is not guessed"
                )
            name = find_name(plain, criteria, "criterion")
            if name in found:
                raise InputError(f"'{name}' is given twice; keep one")
            found[name] = read(criteria[name], value)
    return found
