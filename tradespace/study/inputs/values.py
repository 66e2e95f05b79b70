"""Reading one input's values, range or distribution in its declared unit."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from tradespace.errors import InputError, unknown
from tradespace.models.definition import Choice, Input, PlainInput, Value
from tradespace.study.schema import MAX_LEVELS, InputTable
from tradespace.study.units.kinds import difference_unit, kind_of
from tradespace.study.units.undeclared import is_counted, written_unit
from tradespace.units import convert, is_difference, si_unit, to_number

from .variables import Distribution, Range


def with_unit(declared: Input | Choice, values: Sequence[Any], numeric: bool = False) -> Input | Choice:
    """A plain function declares no units: where the study gives one, the function gets SI."""
    if not isinstance(declared, PlainInput) or declared.unit:
        return declared
    texts = [value for value in values if isinstance(value, str)]
    # Without the space, '304L' is an alloy and not a volume.
    units = [unit for text in texts if (numeric or " " in text.strip()) and (unit := written_unit(text))]
    if units and numeric:
        return si_input(units[0])
    # The function's own default says what it expects, and is never a quantity.
    if units and len(units) == len(texts) and declared.default not in texts and not is_counted(units[0]):
        with suppress(InputError):
            return si_input(units[0])
    return Input() if numeric else declared


def si_input(unit: str) -> Input:
    """One that the model gets in SI, and that is shown as it was written."""
    return Input(si_unit(unit), display=unit, difference=is_difference(unit))


def read_value(declared: Input | Choice, value: Any) -> Value:
    if isinstance(declared, Choice):
        exact = [option for option in declared.options if option == value]
        alike = [option for option in declared.options if str(option).lower() == str(value).strip().lower()]
        if exact or len(alike) == 1:
            return (exact or alike)[0]
        raise unknown("choice", str(value), map(str, declared.options))
    if isinstance(declared, PlainInput):
        if not isinstance(value, int | float | str):
            raise InputError(f"expected a number or a label, not {value!r:.60}")
        is_label = isinstance(value, str) and (not declared.unit or value == declared.default)
        if is_label or (isinstance(value, int) and abs(value) < 2**53):
            return value
    number = to_number(value, declared.unit, declared.difference)
    if declared.integer and not number.is_integer():
        raise InputError(f"it must be a whole number, not {value}")
    return int(number) if declared.integer else number


def read_values(declared: Input | Choice, given: Sequence[Any]) -> tuple[Value, ...]:
    values = tuple(read_value(declared, value) for value in given)
    kinds = set(map(type, values))
    if kinds == {int, float}:
        return tuple(map(float, values))
    if len(kinds) > 1:
        raise InputError("it mixes labels and numbers; write them all as one or the other")
    return values


def whole_number_doubt(declared: Input, written: str, remedy: str) -> str | None:
    """`integer` is of the model's unit, which is in doubt where the study writes another."""
    unit = declared.unit
    steps = [convert(x, written, unit, declared.difference) for x in (0.0, 1.0)]
    if declared.integer or np.allclose(steps, [0, 1], rtol=1e-12, atol=0):
        return None
    return (
        f"integer = true means whole numbers {f'of {unit}' if unit else 'as fractions'}, as the model gets "
        f"them. For whole numbers of {written}, write {remedy} in its place; to keep this, write the values "
        f"{f'in {unit}' if unit else 'without a unit'}."
    )


def whole_range_doubt(declared: Input, table: InputTable) -> str | None:
    """Whole seconds may be meant by a range in minutes, but whole radians are not meant by one in degrees."""
    assert table.range
    for unit in filter(None, map(written_unit, table.range if table.integer and not table.step else ())):
        step = f'step = "1 {difference_unit(unit)}"'
        remedy = f'choices = ["1 {unit}", "2 {unit}", ...]' if kind_of(unit).is_logarithmic else step
        if doubt := whole_number_doubt(declared, unit, remedy):
            zero, one = (convert(x, unit, declared.unit) for x in (0.0, 1.0))
            ends = (to_number(end, declared.unit, declared.difference) for end in table.range)
            if one - zero < 1 + 1e-9 and not all(end.is_integer() for end in ends):
                raise InputError(doubt)
            return doubt
    return None


def read_range(declared: Input, table: InputTable) -> Range:
    assert table.range
    low, high = (to_number(end, declared.unit, declared.difference) for end in table.range)
    if low > high:
        ends = f"{low:g} to {high:g} {declared.unit}".strip()
        raise InputError(
            f"the range is reversed: it reads as {ends}; check its units, or put the lower end first"
        )
    if low == high or not math.isfinite(high - low):
        raise InputError(
            "the ends of a range must differ by a finite amount; to fix the input, give one value"
        )
    if table.scale == "log" and low <= 0:
        raise InputError('a range with scale = "log" must lie above zero')
    step = None if table.step is None else to_number(table.step, declared.unit, difference=True)
    if step is not None and not 0 < step <= (high - low) * (1 + 1e-12):
        raise InputError("step must be above zero and no wider than the range")
    integer = table.integer or declared.integer
    if integer:
        low, high, step = math.ceil(low), math.floor(high), step or 1.0
        if low > high or not step.is_integer() or max(-low, high) > 2**53:
            raise InputError("an integer range needs whole numbers within it, and a whole step")
    if step and (high - low) / step >= MAX_LEVELS:
        raise InputError(
            f"the range has more steps than the limit of {MAX_LEVELS:,}; use a larger step or none"
        )
    return Range(low, high, table.scale == "log", step, integer)


def read_fit(declared: Input, table: InputTable, size: int) -> tuple[Range, list[float]]:
    """Its bounds, and for each entry its `value`, or else the model's default or the middle of the bounds."""
    if declared.integer:
        raise InputError(
            "a whole-number input cannot be fitted; fit the others for each of its values in turn"
        )
    bounds = read_range(declared, table.model_copy(update={"range": table.fit}))
    if table.value is None:
        default = declared.default
        is_inside = isinstance(default, int | float) and bounds.low <= default <= bounds.high
        return bounds, [float(default if is_inside else bounds.decode(np.array([0.5]))[0])] * size  # type: ignore[arg-type]
    given = table.value if isinstance(table.value, list) else [table.value] * size
    starts = [to_number(value, declared.unit, declared.difference) for value in given]
    if len(starts) != size:
        raise InputError(f"it lists {len(starts)} values, but its size is {size}")
    if not bounds.contains(starts).all():
        raise InputError("its value lies outside the bounds of the fit; move one or the other")
    return bounds, np.clip(starts, bounds.low, bounds.high).tolist()


def read_distribution(declared: Input, kind: Any, given: Sequence[Any]) -> Distribution:
    if declared.integer:
        raise InputError("a whole-number input cannot have a distribution; use each")
    numbers = tuple(
        to_number(value, declared.unit, declared.difference or (kind, position) == ("normal", 1))
        for position, value in enumerate(given)
    )
    if kind == "normal" and numbers[1] <= 0:
        raise InputError("normal is [mean, standard deviation], with a deviation above zero")
    if kind != "normal" and (list(numbers) != sorted(numbers) or numbers[0] == numbers[-1]):
        raise InputError(
            f"{kind} is {'[low, high]' if kind == 'uniform' else '[low, peak, high]'}, in rising order"
        )
    return Distribution(kind, numbers)
