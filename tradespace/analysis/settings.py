"""What a run's study says, as text in the user's units."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from tradespace.runs.summary import Summary
from tradespace.study.definition import each_case
from tradespace.study.fitting import FITTED
from tradespace.study.goals.bounds import Bound
from tradespace.study.inputs.vectors import entry_name
from tradespace.study.units.columns import Column
from tradespace.units import pretty

from .wording import with_error

MOST_LISTED = 12
_VARYING = {"range", "choices", "each", "formula", "catalogue", "per_case"}


def is_fixed(setting: Any) -> bool:
    """Whether an input's entry in a resolved study gives it one nominal value."""
    return not (isinstance(setting, dict) and _VARYING & set(setting))


def is_fitted(setting: Any) -> bool:
    return isinstance(setting, dict) and "fit" in setting


def stated_bounds(summary: Summary) -> list[Bound]:
    """An equality is kept as two bounds, and read as one."""
    return [bound for bound in summary.bounds if not (bound.equality and bound.side == "max")]


def case_texts(summary: Summary) -> list[dict[str, Any]]:
    """Each case's values as text, in full where rounding would make two of them read alike."""
    texts: dict[str, Any] = {}
    for name, values in summary.each.items():
        column = summary.column(name)
        texts[name] = list(map(column.format, values))
        if len(set(texts[name])) < len(values) and not any(isinstance(each, str) for each in values):
            texts[name] = [f"{column.shown(each):.15g} {pretty(column.display)}".strip() for each in values]
    return each_case(texts)


def case_table(cases: Mapping[str, Any], column_of: Callable[[str], Column]) -> list[list[str]]:
    """A header, and a row for each operating case of a resolved study."""
    names = list(next(iter(cases.values()))["inputs"])

    def text(name: str, value: Any) -> str:
        return value["labels"][0] if isinstance(value, dict) else column_of(name).format(value)

    rows = [
        [case, *(text(name, x["inputs"][name]) for name in names), f"{x['weight']:g}"]
        for case, x in cases.items()
    ]
    return [["operating case", *names, "weight"], *rows]


def input_text(summary: Summary, name: str) -> str:
    setting = summary.study["inputs"][name]
    if is_fitted(setting):
        return ", ".join(_fitted_entries(summary, name).values())
    return setting_text(setting, name, summary.column)


def fitted_values(summary: Summary) -> dict[str, str]:
    """By column, each with its standard error."""
    names = (name for name, setting in summary.study["inputs"].items() if is_fitted(setting))
    return {key: text for name in names for key, text in _fitted_entries(summary, name).items()}


def _fitted_entries(summary: Summary, name: str) -> dict[str, str]:
    given, fitted = summary.study["inputs"][name]["value"], summary.study[FITTED]
    values = (
        {entry_name(name, i): x for i, x in enumerate(given)} if isinstance(given, list) else {name: given}
    )
    errors = fitted["errors"] | dict.fromkeys(fitted.get("unfixed", ()), math.inf)
    return {key: with_error(summary.column(key), value, errors[key]) for key, value in values.items()}


def setting_text(setting: Any, name: str, column_of: Callable[[str], Column]) -> str:
    """An input's entry in a resolved study."""
    column = column_of(name)
    if not isinstance(setting, dict):
        return _values(column, setting)
    parts = [_kind(column, setting)]
    if "size" in setting:
        parts.append(f"in each of {setting['size']} entries")
    if "per_case" in setting:
        parts.append("in each operating case")
    for parent, wanted in setting.get("when", {}).items():
        deciding = column_of(parent)
        if isinstance(wanted, dict):
            words = {"min": "at least", "max": "at most"}
            state = " and ".join(
                f"{words.get(side, side)} {deciding.format(end)}" for side, end in wanted.items()
            )
        else:
            state = _values(deciding, wanted, " or ")
        parts.append(f"when {parent} is {state}")
    return ", ".join(parts)


def _kind(column: Column, setting: dict[str, Any]) -> str:
    if "formula" in setting:
        return f"= {setting['formula']}"
    if "range" in setting:
        has_step = "step" in setting and not (setting.get("integer") and setting["step"] == 1)
        step = f", in steps of {column.format(setting['step'], difference=True)}" if has_step else ""
        whole = ", whole numbers" if setting.get("integer") else ""
        scale = ", log scale" if setting.get("scale") == "log" else ""
        return f"{' to '.join(map(column.format, setting['range']))}{step}{whole}{scale}"
    if "fit" in setting:
        return f"to be fitted, within {' to '.join(map(column.format, setting['fit']))}"
    for key, start in (("choices", "one of"), ("each", "each of")):
        if key in setting:
            return f"{start} {_values(column, setting[key])}"
    if "value" not in setting:
        return f"one of {len(setting['catalogue']['parts']):,} parts in a catalogue"
    return _values(column, setting["value"]) + _spread(column, setting)


def _values(column: Column, given: Any, between: str = ", ") -> str:
    values = given if isinstance(given, list) else [given]
    more = f" and {len(values) - MOST_LISTED:,} more" if len(values) > MOST_LISTED else ""
    return between.join(map(column.format, values[:MOST_LISTED])) + more


def _spread(column: Column, setting: dict[str, Any]) -> str:
    if "normal" in setting:
        mean, deviation = setting["normal"]
        return f" (normal: mean {column.format(mean)}, deviation {column.format(deviation, difference=True)})"
    if "triangular" in setting:
        low, peak, high = map(column.format, setting["triangular"])
        return f" (triangular: {low} to {high}, peak {peak})"
    return (
        f" (uniform: {' to '.join(map(column.format, setting['uniform']))})" if "uniform" in setting else ""
    )
