"""How firmly a winner stands: the weights at which it loses, and its share of all weightings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .methods import TIE, Floats, Indices, Method

#: Acceptabilities are sampled until this is four standard errors of every one of them.
ACCURACY = 0.005
SEED = 0
#: The sample is so many shifted copies of one even sequence. Their scatter gives the standard error.
_COPIES = 16
_FIRST_SAMPLE, _FULL_SAMPLE = 2**12, 2**18
#: With so few contenders, scoring them all costs less than ruling some out.
_FEW = 160
#: With so few, the full sample costs little, and makes the printed tenths of a percent right too.
_VERY_FEW = 32
#: The most scores held at once.
_BLOCK = 2**17
#: Splitting fewer weightings than this costs more in bounds than it saves in scores.
_SMALLEST_GROUP = 96
_SCAN = 512
_WAYS = (-1, 1)


@dataclass(frozen=True)
class Flip:
    """Once one criterion's weight has gone from `start` past `weight`, another row wins."""

    #: The criterion's place.
    index: int
    start: float
    #: -1 where the weight falls, and 1 where it rises.
    way: int
    weight: float
    row: int

    @property
    def direction(self) -> str:
        return "above" if self.way > 0 else "below"

    @property
    def distance(self) -> tuple[float, int]:
        """How far the weight must move, as a factor. Of two equal moves, the rise reads more easily."""
        low, high = sorted((self.start, self.weight))
        return round(high / low, 5) if low > 0 else math.inf, -self.way


def winners(method: Method, terms: Floats, weights: Floats) -> Indices:
    """The best row of `terms` under each weighting: exact, without scoring every pair.

    The weightings are split into ever smaller groups of neighbours. Each group drops the rows that lose,
    throughout it, to the winner at its centre.
    """
    best = np.empty(len(weights), dtype=np.intp)
    pending = [(np.arange(len(weights)), np.arange(len(terms)))]
    while pending:
        group, rows = pending.pop()
        near, rivals = weights[group], terms[rows]
        if len(rows) > _FEW:
            leader = method.loss(rivals, near.mean(axis=0)).argmin()
            kept = method.may_beat(rivals, rivals[leader], near)
            kept[leader] = True
            rows, rivals = rows[kept], rivals[kept]
        if len(rows) > _FEW and len(group) > _SMALLEST_GROUP and len(group) * len(rows) > _BLOCK:
            order = np.argsort(near[:, np.ptp(near, axis=0).argmax()])
            pending += [(half, rows) for half in np.array_split(group[order], 2)]
            continue
        step = max(16, _BLOCK // len(rows))
        for start in range(0, len(group), step):
            block = slice(start, start + step)
            best[group[block]] = rows[method.loss(rivals, near[block]).argmin(axis=1)]
    return best


def acceptability(method: Method, terms: Floats, is_brief: bool) -> Floats:
    """Each row's share of first places over all weightings. Identical rows split theirs."""
    distinct, groups, counts = np.unique(terms, axis=0, return_inverse=True, return_counts=True)
    wins = first_places(method, distinct, is_brief) if len(distinct) > 1 else np.ones(1)
    return (wins / wins.sum() / counts)[groups.ravel()]


def first_places(method: Method, terms: Floats, is_brief: bool = False) -> Indices:
    """How many weightings each row wins, of a sample that is uniform on the simplex and meets ACCURACY."""
    first = _FIRST_SAMPLE if is_brief or len(terms) > _VERY_FEW or terms.shape[1] < 3 else _FULL_SAMPLE
    wins, start, end = np.zeros((_COPIES, len(terms)), np.intp), 0, first // _COPIES
    while True:
        best = winners(method, terms, _weightings(terms.shape[1], start, end)).reshape(_COPIES, -1)
        best += len(terms) * np.arange(_COPIES)[:, None]
        wins += np.bincount(best.ravel(), minlength=wins.size).reshape(wins.shape)
        error = (wins / end).std(axis=0, ddof=1).max() / _COPIES**0.5
        if 4 * error <= ACCURACY or end * _COPIES >= _FULL_SAMPLE:
            return wins.sum(axis=0)
        start, end = end, 2 * end


@lru_cache(maxsize=8)
def _weightings(count: int, start: int, end: int) -> Floats:
    """A stretch of each copy of a Kronecker sequence, which covers a cube far more evenly than chance."""
    root = 2.0
    for _ in range(60):
        root = (1 + root) ** (1 / count)
    shifts = np.random.default_rng(SEED).random((_COPIES, 1, count - 1))
    cube = ((shifts + np.arange(start, end)[:, None] * root ** -np.arange(1.0, count)) % 1).reshape(
        -1, count - 1
    )
    # Each weight breaks its piece off what the earlier ones left.
    left = np.cumprod(cube ** (1 / np.arange(count - 1, 0, -1)), axis=1)
    return -np.diff(left, prepend=1, append=0)


def flips_of(
    method: Method, terms: Floats, weights: Floats, winner: int, criteria: Sequence[int]
) -> list[list[Flip]]:
    """For each of these criteria, the nearest weights below and above its own at which `winner` loses."""
    if method.additive:
        return _crossings(terms - terms[winner], weights, criteria)
    return [
        [flip for way in _WAYS if (flip := _searched(method, terms, weights, winner, index, way))]
        for index in criteria
    ]


def winning_ranges(
    method: Method, terms: Floats, weights: Floats, criterion: int
) -> dict[int, list[float | None]]:
    """The lowest and highest weight of one criterion at which each row wins, from row 0, which wins now.

    None is an open end. A row that never wins is left out.
    """
    ranges: dict[int, list[float | None]] = {0: [None, None]}
    for side, way in enumerate(_WAYS):
        row, moved = 0, weights.copy()
        while True:
            (flips,) = flips_of(method, terms, moved, row, [criterion])
            if (flip := next((each for each in flips if each.way == way), None)) is None:
                break
            ranges[row][side] = flip.weight
            if (row := flip.row) in ranges:
                break
            ranges[row] = [None, flip.weight] if way < 0 else [flip.weight, None]
            moved[criterion] = flip.weight * (1 + way * 1e-5)
    return ranges


def _crossings(behind: Floats, weights: Floats, criteria: Sequence[int]) -> list[list[Flip]]:
    """Each row trails the winner by a straight line in each weight: find the first to reach zero."""
    others = weights * (1 - np.eye(len(weights)))[criteria]
    gaps, slopes = others @ behind.T, behind.T[criteria]
    # A line that meets the winner's only at a weight of zero never passes it.
    passes = {-1: (slopes > 0) & (gaps < -TIE * (others @ np.abs(behind.T))), 1: slopes < 0}
    found: list[list[Flip]] = [[] for _ in criteria]
    for way in _WAYS:
        with np.errstate(all="ignore"):
            reach = np.where(passes[way], -way * gaps / slopes, np.inf)
            first = reach.min(axis=1, keepdims=True)
            # Of those that pass together, the steepest leads from there on.
            rows = np.where(reach - first <= TIE * np.abs(first), np.abs(slopes), -1).argmax(axis=1)
        for own, index, at, row in zip(found, criteria, way * first[:, 0], rows.tolist(), strict=True):
            if math.isfinite(at):
                own.append(Flip(index, float(weights[index]), way, float(f"{at + 0.0:.14g}"), row))
    return found


def _searched(
    method: Method, terms: Floats, weights: Floats, winner: int, criterion: int, way: int
) -> Flip | None:
    """Scan the criterion's share of the total weight, then again within the step where the winner lost."""
    others = np.where(np.arange(len(weights)) == criterion, 0, weights)
    start, end = weights[criterion] / weights.sum(), 1 - 1e-6 if way > 0 else 1e-6
    if not others.any() or way * (end - start) <= 0:
        return None
    row = None
    for _ in range(3):
        shares = np.linspace(start, end, _SCAN + 1)
        trials = np.outer(1 - shares[1:], others / others.sum())
        trials[:, criterion] = shares[1:]
        best = winners(method, terms, trials)
        own = method.loss(terms[[winner]], trials)
        beaten = method.loss(terms[best, None], trials) < own * (1 - TIE * np.sign(own))
        if not beaten.any():
            break
        step = beaten.argmax()
        start, end, row = shares[step], shares[step + 1], int(best[step])
    if row is None:
        return None
    return Flip(
        criterion, float(weights[criterion]), way, float(f"{others.sum() * end / (1 - end):.6g}"), row
    )
