"""Checking a system under each choice of the models that `when` switches on and off."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice, product
from typing import Any

import numpy as np

from tradespace.errors import InputError
from tradespace.study.formulas.wiring import Wiring
from tradespace.study.inputs.conditions import Condition, among, holds
from tradespace.study.inputs.entries import Inputs
from tradespace.study.inputs.when import possible_values
from tradespace.study.parts import Part

_MOST_TRIED = 10_000
#: Any ordinary number will do, since only the spread of empty values is followed.
_SOME_VALUE, _SOME_PLACE = 1.37, 0.37


def overlap(first: Condition, second: Condition, inputs: Inputs) -> bool:
    """Whether some design meets both conditions."""
    pairs = (*first, *second)
    return all(
        np.all(
            [
                among(np.array(possible_values(inputs, name), object), wanted)
                for other, wanted in pairs
                if other == name
            ],
            axis=0,
        ).any()
        for name in dict(pairs)
    )


def either(conditions: Sequence[Condition], inputs: Inputs) -> Condition:
    """One condition for the designs that meet any of these. Empty unless they differ in just one input."""
    shared = tuple(pair for pair in conditions[0] if all(pair in other for other in conditions))
    rests = [[pair for pair in each if pair not in shared] for each in conditions]
    if not all(rests):
        return shared
    if any(len(rest) > 1 or rest[0][0] != rests[0][0][0] for rest in rests):
        return ()
    name = rests[0][0][0]
    values = possible_values(inputs, name) or ()
    met = tuple(x for x in values if any(holds(tuple(rest), {name: x}) for rest in rests))
    return shared if len(met) == len(values) else (*shared, (name, met))


def check_presence(
    parts: Sequence[Part], inputs: Inputs, wiring: Wiring, uses: Mapping[str, tuple[str, Condition]]
) -> None:
    """Refuse a column that is needed where it has no value, because the model behind it is switched off.

    `uses` has, for each place that needs a column, that column and the designs that it is needed for.
    """
    deciders = list(dict.fromkeys(name for part in parts for name, _ in part.when))
    if not deciders:
        return
    tried = list(islice(product(*(possible_values(inputs, name) or () for name in deciders)), _MOST_TRIED))
    count, designs = len(tried), dict(zip(deciders, map(np.array, zip(*tried, strict=True)), strict=True))
    constants = inputs.fixed | {name: values[0] for name, values in inputs.each.items()}
    searched = {name: x.decode(np.full(count, _SOME_PLACE)) for name, x in inputs.searched.items()}
    columns: dict[str, Any] = constants | wiring.complete(constants, searched | designs, count)
    present: dict[str, Any] = {}
    for part in parts:
        active = np.broadcast_to(holds(part.when, columns), count)
        present |= {column: present.get(column, False) | active for column in part.gives}

    def empty(switched_off: Collection[str]) -> dict[str, Any]:
        outputs = {
            x: np.where(on | (x not in switched_off), _SOME_VALUE, math.nan) for x, on in present.items()
        }
        known = columns | outputs | wiring.derive(columns | outputs, count)
        return {name: _is_empty(name, known, wiring, count) for name, _ in uses.values()}

    anyway, now = empty(()), empty(present)
    for place, (name, when) in uses.items():
        for row in np.flatnonzero(now[name] & ~anyway[name] & holds(when, columns))[:1]:
            off = (column for column, on in present.items() if not on[row])
            culprit = next((column for column in off if empty([column])[name][row]), name)
            raise InputError(
                f"{place}: {_advice(culprit, name, parts, {x: designs[x][row].item() for x in deciders})}"
            )


def _is_empty(name: str, known: Mapping[str, Any], wiring: Wiring, count: int) -> Any:
    held = (np.broadcast_to(known[column], count) for column in wiring.operating.columns_of(name, known))
    return np.any([np.zeros(count, bool), *(values != values for values in held)], axis=0)


def _advice(culprit: str, name: str, parts: Sequence[Part], design: Mapping[str, Any]) -> str:
    failing = (x for part in parts if culprit in part.gives for x in _unmet(part.when, design))
    decider = next(failing, next(iter(design)))
    needs = "it has no value" if culprit == name else f"it needs {culprit}, which has no value"
    return (
        f"{needs} when {decider} is {design[decider]}, since no active model gives it. Say in a formula what "
        f"stands in for it, as in where({decider} == {design[decider]!r}, 0, {culprit})"
    )


def _unmet(condition: Condition, design: Mapping[str, Any]) -> Iterator[str]:
    return (pair[0] for pair in condition if not holds((pair,), design))
