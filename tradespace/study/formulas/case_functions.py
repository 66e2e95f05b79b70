"""The parts of a formula that look across the operating cases. Their values come lengthwise."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tradespace.errors import InputError, unknown
from tradespace.study.operating_cases import OperatingCases, case_name

from .terms import Term, numeric


def over_cases(function: str, terms: list[Term], operating: OperatingCases) -> Term:
    if not operating:
        raise InputError(f"{function} needs operating cases; add them, as in [operating_cases.NAME]")
    if len(terms) != 1:
        raise InputError(f"{function} takes 1 value, not {len(terms)}")
    term = numeric(terms[0])
    if function == "case_mean":
        weights = list(operating.weights.values())
        return replace(_across(partial(np.average, weights=weights), term, len(operating)), whole=False)
    return _across(np.max if function == "case_max" else np.min, term, len(operating))


def in_case(term: Term, case: str, operating: OperatingCases) -> Term:
    if case_name(case) not in operating.names:
        raise unknown("operating case", case, operating.names)
    return _across(partial(np.take, indices=operating.names.index(case_name(case))), term, len(operating))


def _across(reduce: Callable[..., Any], term: Term, cases: int) -> Term:
    """Every case of a design gets the one result."""

    def run(lookup: Any) -> Any:
        values = np.asarray(term.run(lookup))
        if not values.ndim:
            return values
        return np.repeat(reduce(values.reshape(*values.shape[:-1], -1, cases), axis=-1), cases, axis=-1)

    return term if term.constant is not None else replace(term, run=run)
