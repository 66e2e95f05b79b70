"""What equalities leave to one input, for each of many designs, and how its axis is spread over that."""

from typing import NamedTuple

import numpy as np

from tradespace.study.inputs.variables import Floats, Range, Variable

_NEWTON_STEPS = 12
#: A span narrower than this share of its values is round-off.
_NO_WIDTH = 1e-13


def is_log(variable: Variable) -> bool:
    return isinstance(variable, Range) and variable.log


class LogSpan(NamedTuple):
    """Even in the logarithm of the value's distance from `floor`."""

    low: Floats
    high: Floats
    floor: Floats | float = 0.0

    def decode(self, unit: Floats) -> Floats:
        least, most = self.low - self.floor, self.high - self.floor
        return _within(self, unit, self.floor + least * (most / least) ** unit)

    def encode(self, value: Floats) -> Floats:
        return _share(self, *np.log(_with_ends(self, value) - self.floor))


class RatioSpan(NamedTuple):
    """For an input that shares `whole` with `rivals` others, which need logarithms too.

    It is even in log(value) - log(the rest) / rivals, so both ends are resolved, and each of the inputs is
    about as often the one that takes nearly all.
    """

    low: Floats
    high: Floats
    whole: Floats
    rivals: int

    def decode(self, unit: Floats) -> Floats:
        """By Newton's method on the logarithm of value / rest, in which the position is concave."""
        first, last = self._position(np.array([self.low, self.high]) / self.whole)
        log_ratio = wanted = first + unit * (last - first)
        for _ in range(_NEWTON_STEPS):
            log_rest = -np.logaddexp(0, log_ratio)
            miss = log_ratio + log_rest - log_rest / self.rivals - wanted
            log_ratio = log_ratio - miss / (np.exp(log_rest) - np.expm1(log_rest) / self.rivals)
        return _within(self, unit, self.whole / (1 + np.exp(-log_ratio)))

    def encode(self, value: Floats) -> Floats:
        return _share(self, *self._position(_with_ends(self, value) / self.whole))

    def _position(self, part: Floats) -> Floats:
        return np.log(part) - np.log(np.maximum(1 - part, 1e-16)) / self.rivals


class LeaningSpan(NamedTuple):
    """Spread as one share of a simplex is, with its mean at the part `mean` of the way from low to high."""

    low: Floats
    high: Floats
    mean: float

    def decode(self, unit: Floats) -> Floats:
        return _within(self, unit, self.low + (self.high - self.low) * self._bent(unit.clip(0, 1), 1))

    def encode(self, value: Floats) -> Floats:
        return self._bent(_share(self, *_with_ends(self, value)), -1)

    def _bent(self, part: Floats, direction: int) -> Floats:
        power = (self.mean / (1 - self.mean)) ** direction
        return 1 - (1 - part) ** power if self.mean < 0.5 else part ** (1 / power)


Span = LogSpan | RatioSpan | LeaningSpan


def is_point(span: Span) -> np.ndarray:
    return span.high - span.low <= _NO_WIDTH * np.abs(span.high)


def _within(span: Span, unit: Floats, value: Floats) -> Floats:
    return np.where(unit <= 0, span.low, np.where(unit >= 1, span.high, value.clip(span.low, span.high)))


def _with_ends(span: Span, value: Floats) -> Floats:
    return np.array([span.low, value.clip(span.low, span.high), span.high])


def _share(span: Span, first: Floats, here: Floats, last: Floats) -> Floats:
    return np.divide(
        here - first, last - first, out=np.zeros(len(here)), where=~is_point(span) & (last != first)
    )
