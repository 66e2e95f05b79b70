"""The functions that a formula may call. A value that is missing (NaN) always gives a missing result."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np

from tradespace.errors import InputError, suggestion
from tradespace.study.units.kinds import Kind, difference_unit

from .arithmetic import power
from .conversions import scales_of
from .matching import alike
from .plain_numbers import as_angle, as_argument, as_exponent, rounded
from .syntax import CASE_FUNCTIONS, VALUE
from .temperatures import as_difference, scaled_warmth
from .terms import SOME, Term, apply, cancelled, constant, in_si, in_unit, mapped, numeric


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
    kept = {"bare": numeric(vector).bare, "warmth": vector.warmth, "written": vector.written}
    traits = kept | {"scales": vector.scales, "size": 0} | traits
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
    return in_si(term) if term.kind is Kind.DEGREES else term


def _over_entries(function: Callable[..., Any], *terms: Term, **traits: Any) -> Term:
    """Of one vector, or of several numbers."""
    if len(terms) == 1:
        return _reduced(function, _linear(terms[0]), **traits)
    converted, shared = alike(list(map(_linear, terms)), "combines")
    shared |= {"whole": False, **traits}
    return apply(lambda *x: function(np.broadcast_arrays(*x), axis=0), converted, **shared)


def _sum(*terms: Term) -> Term:
    if levels := [term.unit or "" for term in terms if term.kind is Kind.LEVEL]:
        # Two sources of 20 dBm give 23 dBm.
        return in_unit(_sum(*map(in_si, terms)), levels[0])
    whole = all(term.whole for term in terms) and len({t.unit for t in terms}) == 1
    total, size = _over_entries(np.sum, *terms, whole=whole), terms[0].size
    count = len(terms) if len(terms) > 1 else None if size is None else size or 1
    return replace(total, warmth=scaled_warmth(total.warmth, count))


def _norm(*terms: Term) -> Term:
    length = _over_entries(np.linalg.norm, *map(as_difference, terms))
    return replace(length, warmth=length.warmth and SOME)


def _spread(*terms: Term) -> Term:
    return _as_steps(_over_entries(np.std, *terms))


def _as_steps(term: Term) -> Term:
    return replace(term, warmth=0, written=term.written and difference_unit(term.written))


def _rms(values: Any, axis: int) -> Any:
    return np.sqrt(np.mean(np.square(values), axis=axis))


def _diff(vector: Term) -> Term:
    if numeric(vector).size in (0, 1):
        raise InputError("diff needs a vector of two entries or more")
    unit = "dB" if vector.kind and vector.kind.is_logarithmic else vector.unit

    def steps(values: Any) -> Any:
        return np.diff(values, axis=0) if np.ndim(values) == 2 and len(values) > 1 else values * np.nan

    size = vector.size and vector.size - 1
    return _as_steps(apply(steps, [vector], unit, size=size, written=vector.written))


def _pure(name: str, function: Any, unit: str, term: Term) -> Term:
    read = as_angle if name in ("sin", "cos", "tan") else as_exponent if name == "exp" else as_argument
    return apply(
        function, [read(term, name)], "" if term.bare else unit, bare=term.bare, scales=scales_of(unit)
    )


def _atan2(up: Term, across: Term) -> Term:
    return apply(np.arctan2, alike([up, across], "compares")[0], "rad", scales=scales_of("rad"))


def _size(term: Term) -> Term:
    """Nobody takes the size of a temperature, so that of t - 37 is a difference."""
    term = as_difference(numeric(term), in_doubt=False)
    is_open = term.kind is Kind.KELVIN and term.warmth is None
    return mapped(np.abs, _as_steps(term) if is_open else term, level=None)


def negative(term: Term) -> Term:
    return mapped(np.negative, as_difference(numeric(term), in_doubt=False), level=None)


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
    "abs": (_size, 1),
    "sign": (lambda term: apply(np.sign, [numeric(term)], "", bare=True, whole=True), 1),
    "sqrt": (lambda term: power(term, constant(0.5, bare=True)), 1),
    "pow": (power, 2),
    "floor": (partial(rounded, "floor", np.floor, 1), 0),
    "ceil": (partial(rounded, "ceil", np.ceil, -1), 0),
    "round": (partial(rounded, "round", np.rint, 1), 0),
    "clip": (_clip, 3),
    "where": (where, 3),
    **dict.fromkeys(("min", "minimum"), (partial(_extreme, np.minimum), 0)),
    **dict.fromkeys(("max", "maximum"), (partial(_extreme, np.maximum), 0)),
    "sum": (_sum, 0),
    "mean": (partial(_over_entries, np.mean), 0),
    "std": (_spread, 0),
    "rms": (partial(_over_entries, _rms), 0),
    **dict.fromkeys(("norm", "hypot"), (_norm, 0)),
    "diff": (_diff, 1),
    "any": (lambda term: _reduced(np.max, truth(lambda x: x != 0, numeric(term)), whole=True), 1),
    "all": (lambda term: _reduced(np.min, truth(lambda x: x != 0, numeric(term)), whole=True), 1),
}


def call(name: str, terms: list[Term]) -> Term:
    if name not in _FUNCTIONS:
        raise InputError(
            f"unknown function '{name}'; {suggestion(name, [*_FUNCTIONS, *CASE_FUNCTIONS, VALUE])}"
        )
    function, count = _FUNCTIONS[name]
    if len(terms) != (count or len(terms) or 1):
        raise InputError(f"{name} takes {count or 'at least one'} value{'s' * (count > 1)}, not {len(terms)}")
    return function(*terms)
