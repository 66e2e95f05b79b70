"""The functions that a formula may call. A value that is missing (NaN) always gives a missing result."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np

from tradespace.errors import InputError, suggestion
from tradespace.study.goals.roundoff import ROUND_OFF
from tradespace.units import has_offset, is_logarithmic

from .arithmetic import is_level, power
from .syntax import CASE_FUNCTIONS
from .terms import Term, alike, apply, cancelled, constant, in_si, in_unit, numeric, plain


def truth(test: Callable[..., Any], *terms: Term) -> Term:
    """1 where the test holds and 0 where it does not."""

    def decided(*values: Any) -> Any:
        return np.where(reduce(np.logical_or, map(_missing, values)), np.nan, test(*values))

    return apply(decided, terms, "", bare=True, whole=True)


def _missing(values: Any) -> Any:
    if np.asarray(values).dtype.kind == "O":
        return np.vectorize(lambda cell: cell is None or cell != cell, [bool])(values)
    return values != values


def compare(test: Any, left: Term, right: Term) -> Term:
    if left.labels is None and right.labels is None:
        terms, _ = alike([left, right], "compares")
        return truth(
            lambda first, second: test(np.where(first == second, 0, cancelled(first, second)), 0), *terms
        )
    if test not in (np.equal, np.not_equal):
        raise InputError("a label can only be compared with == or !=")
    for label, other in ((left, right), (right, left)):
        if other.labels is None and other.size is not None:
            raise InputError("it compares a label with a number")
        if label.constant is not None and other.labels and label.constant not in other.labels:
            raise InputError(
                f"'{label.constant}' is not one of the labels; {suggestion(label.constant, other.labels)}"
            )
    return truth(lambda first, second: test(np.asarray(first, object), second).astype(bool), left, right)


def where(condition: Term, yes: Term, no: Term) -> Term:
    numeric(condition)
    if yes.labels is not None and no.labels is not None:
        labels = (*yes.labels, *no.labels) if yes.labels and no.labels else ()
        return apply(np.where, [condition, yes, no], None, labels=labels)
    terms, traits = alike([yes, no], "chooses between")
    return apply(
        lambda c, a, b: np.where(np.isnan(c), np.nan, np.where(c, a, b)), [condition, *terms], **traits
    )


def _reduced(function: Callable[..., Any], vector: Term, **traits: Any) -> Term:
    """Over a vector's entries. One number counts as a vector of one."""
    traits = {"bare": numeric(vector).bare, "difference": vector.difference, "size": 0} | traits
    return apply(
        lambda x: function(x if np.ndim(x) == 2 else np.asarray(x)[None], axis=0),
        [vector],
        vector.unit,
        **traits,
    )


def _extreme(pairwise: Any, *terms: Term) -> Term:
    if len(terms) == 1:
        return _reduced(pairwise.reduce, terms[0], whole=terms[0].whole)
    converted, traits = alike(terms, "compares")
    return apply(lambda *values: reduce(pairwise, values), converted, **traits)


def _linear(term: Term) -> Term:
    """On a scale whose zero is nothing."""
    return in_si(term) if term.unit and has_offset(term.unit) and not term.difference else term


def _over_entries(function: Callable[..., Any], *terms: Term, **traits: Any) -> Term:
    """Of one vector, or of several numbers."""
    if len(terms) == 1:
        return _reduced(function, _linear(terms[0]), **traits)
    converted, shared = alike(list(map(_linear, terms)), "combines")
    shared |= {"whole": False, **traits}
    return apply(lambda *x: function(np.broadcast_arrays(*x), axis=0), converted, **shared)


def _sum(*terms: Term) -> Term:
    if any(map(is_level, terms)):
        # Two sources of 20 dBm give 23 dBm.
        return in_unit(_sum(*map(in_si, terms)), next(filter(is_level, terms)).unit or "")
    return _over_entries(
        np.sum, *terms, whole=all(term.whole for term in terms) and len({t.unit for t in terms}) == 1
    )


def _rms(values: Any, axis: int) -> Any:
    return np.sqrt(np.mean(np.square(values), axis=axis))


def _diff(vector: Term) -> Term:
    if numeric(vector).size in (0, 1):
        raise InputError("diff needs a vector of two entries or more")
    unit = "dB" if vector.unit and is_logarithmic(vector.unit) else vector.unit
    size = vector.size and vector.size - 1
    return apply(
        lambda x: np.diff(x, axis=0) if np.ndim(x) == 2 else x * np.nan,
        [vector],
        unit,
        size=size,
        difference=True,
    )


def _whole(name: str, function: Any, nudge: int, term: Term) -> Term:
    """floor(0.3 / 0.1) is 3."""
    term = plain(term, name)
    return apply(
        lambda x: function(x + nudge * ROUND_OFF * np.abs(x)), [term], term.unit, bare=term.bare, whole=True
    )


def _pure(name: str, function: Any, unit: str, term: Term) -> Term:
    return apply(function, [plain(term, name)], "" if term.bare else unit, bare=term.bare)


def _atan2(up: Term, across: Term) -> Term:
    return apply(np.arctan2, alike([up, across], "compares")[0], "rad")


def _same(function: Any, term: Term) -> Term:
    changed = apply(function, [numeric(term)], None)
    return replace(term, run=changed.run, constant=changed.constant, level=None)


def negative(term: Term) -> Term:
    return _same(np.negative, term)


def _clip(term: Term, low: Term, high: Term) -> Term:
    converted, traits = alike([term, low, high], "compares")
    return apply(np.clip, converted, **traits)


_PURE = ("exp", "log", "log10", "log2", "sin", "cos", "tan", "sinh", "cosh", "tanh")
#: Those that have no finite value for some numbers.
PARTIAL_FUNCTIONS = frozenset(
    ("sqrt", "pow", "exp", "sinh", "cosh", "ln", "log", "log10", "log2", "asin", "acos", "arcsin", "arccos")
)
#: Each function, and how many values it takes; 0 for one or more.
_FUNCTIONS: dict[str, tuple[Callable[..., Term], int]] = {
    **{name: (partial(_pure, name, getattr(np, name), ""), 1) for name in _PURE},
    **{
        prefix + name: (partial(_pure, prefix + name, getattr(np, f"arc{name}"), "rad"), 1)
        for prefix in ("a", "arc")
        for name in ("sin", "cos", "tan")
    },
    "ln": (partial(_pure, "ln", np.log, ""), 1),
    "atan2": (_atan2, 2),
    "abs": (partial(_same, np.abs), 1),
    "sign": (lambda term: apply(np.sign, [numeric(term)], "", bare=True, whole=True), 1),
    "sqrt": (lambda term: power(term, constant(0.5, bare=True)), 1),
    "pow": (power, 2),
    "floor": (partial(_whole, "floor", np.floor, 1), 1),
    "ceil": (partial(_whole, "ceil", np.ceil, -1), 1),
    "round": (partial(_whole, "round", np.rint, 1), 1),
    "clip": (_clip, 3),
    "where": (where, 3),
    **dict.fromkeys(("min", "minimum"), (partial(_extreme, np.minimum), 0)),
    **dict.fromkeys(("max", "maximum"), (partial(_extreme, np.maximum), 0)),
    "sum": (_sum, 0),
    "mean": (partial(_over_entries, np.mean), 0),
    "std": (partial(_over_entries, np.std, difference=True), 0),
    "rms": (partial(_over_entries, _rms), 0),
    **dict.fromkeys(("norm", "hypot"), (partial(_over_entries, np.linalg.norm), 0)),
    "diff": (_diff, 1),
    "any": (lambda term: _reduced(np.max, truth(lambda x: x != 0, numeric(term)), whole=True), 1),
    "all": (lambda term: _reduced(np.min, truth(lambda x: x != 0, numeric(term)), whole=True), 1),
}


def call(name: str, terms: list[Term]) -> Term:
    if name not in _FUNCTIONS:
        raise InputError(f"unknown function '{name}'; {suggestion(name, [*_FUNCTIONS, *CASE_FUNCTIONS])}")
    function, count = _FUNCTIONS[name]
    if len(terms) != (count or len(terms) or 1):
        raise InputError(f"{name} takes {count or 'at least one'} value{'s' * (count > 1)}, not {len(terms)}")
    return function(*terms)
