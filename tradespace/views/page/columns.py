"""The columns of a page's table, and their values as the page's script reads them."""

import base64
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tradespace.analysis.settings import is_fixed
from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.analysis.wording import title
from tradespace.study.operating_cases import OperatingCases, inputs_of_cases
from tradespace.study.units.columns import Column
from tradespace.units import pretty

MOST_COLUMNS = 100
LONGEST_TEXT = 500


def other_columns(space: TradeSpace) -> list[str]:
    """What there is besides the criteria. A run's fixed inputs are listed with its study instead."""
    study = space.run.summary.study if space.run else {}
    cases = space.run.summary.operating if space.run else OperatingCases()
    fixed = {name for name, setting in study.get("inputs", {}).items() if is_fixed(setting)}
    fixed |= inputs_of_cases(study)
    names = [name for name in space.columns if name not in space.objectives and cases.base(name) not in fixed]
    # One column serves where the operating cases agree throughout the front.
    plain = set(names)
    names = [name for name in names if not (cases.case_of(name) and cases.base(name) in plain)]
    # Long vectors come last, where they crowd nothing else out of the page.
    judged = {name for bound in space.bounds if bound.kind == "constraint" for name in bound.names}
    return sorted(
        names, key=lambda name: (cases.base(name) != name, bool(cases) and cases.base(name) not in judged)
    )


def encoded(space: TradeSpace, name: str, values: "pd.Series[Any]") -> dict[str, Any]:
    """In display units. Labels become their place in a list, so that every column is an array of numbers."""
    column = space.columns.get(name) or Column(name)
    options = space.choices.get(name, []) if space.run else []
    values, labels = values.infer_objects(), None
    if pd.api.types.is_bool_dtype(values) or not pd.api.types.is_numeric_dtype(values):
        # A catalogue may have thousands of parts that the page does not hold.
        held = set(values.dropna())
        listed = [option for option in options if option in held or len(options) <= MOST_COLUMNS]
        codes, found = pd.factorize(pd.Series([*listed, *values], dtype=object))
        numbers, labels = (
            np.where(codes < 0, np.nan, codes)[len(listed) :],
            [clipped(label) for label in found],
        )
    else:
        numbers = shown(column, values.to_numpy(float, na_value=np.nan))
    criterion = next((each for each in space.criteria if each.name == name), None)
    role = "case" if name in space.each else "input" if space.run and name in space.searched else "other"
    return units_of(column) | {
        "name": clipped(title(name)),
        "header": clipped(column.header),
        "role": "criterion" if criterion else role if name in space.columns else name,
        "ends": (criterion.scale or ()) if criterion else shown(column, space.ranges.get(name, ())).tolist(),
        "log": name in space.logs,
        "isChoice": name in space.choices,
        "labels": labels,
        "values": packed(numbers),
    }


def units_of(column: Column) -> dict[str, Any]:
    return {
        "unit": clipped(pretty(column.display)),
        "amountUnit": clipped(column.amount_unit),
        "isPercentage": column.is_percentage,
        "hasTrueZero": column.has_true_zero,
    }


def shown(column: Column, values: ArrayLike) -> np.ndarray:
    """In display units. A finite value stays finite."""
    given, largest = np.asarray(values, float), np.finfo(float).max
    with np.errstate(over="ignore"):
        return np.where(np.isfinite(given), np.clip(column.shown(given), -largest, largest), given)


def packed(numbers: ArrayLike) -> str:
    """Exact, and both shorter and quicker than decimal text."""
    return base64.b64encode(np.ascontiguousarray(numbers, "<f8").tobytes()).decode()


def clipped(value: object, most: int = LONGEST_TEXT) -> str:
    text = str(value)
    return text if len(text) <= most else f"{text[: most - 1]}…"
