"""How firmly a winner stands: who wins under other weights, and the weights at which it loses."""

from dataclasses import dataclass

import numpy as np

from .methods import TIE, Floats, Indices, Method

#: With so few contenders, scoring them all costs less than ruling some out.
_FEW = 160
#: The most scores held at once.
_BLOCK = 2**17
#: Splitting fewer weightings than this costs more in bounds than it saves in scores.
_SMALLEST_GROUP = 96
_SCAN = 512


@dataclass(frozen=True)
class Change:
    """Past this weight, this row wins."""

    weight: float
    row: int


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


def winning_ranges(
    method: Method, terms: Floats, weights: Floats, criterion: int
) -> dict[int, list[float | None]]:
    """The lowest and highest weight of one criterion at which each row wins, from row 0, which wins now.

    None is an open end. A row that never wins is left out.
    """
    ranges: dict[int, list[float | None]] = {0: [None, None]}
    for side, way in enumerate((-1, 1)):
        row, moved = 0, weights.copy()
        while change := overtaking(method, terms, moved, row, criterion, way):
            ranges[row][side] = change.weight
            if (row := change.row) in ranges:
                break
            ranges[row] = [None, change.weight] if way < 0 else [change.weight, None]
            moved[criterion] = change.weight * (1 + way * 1e-5)
    return ranges


def overtaking(
    method: Method, terms: Floats, weights: Floats, winner: int, criterion: int, way: int
) -> Change | None:
    """The nearest weight of one criterion, below its own (-1) or above it (1), at which `winner` loses."""
    find = _crossing if method.additive else _searched
    return find(method, terms, weights, winner, criterion, way)


def _crossing(
    method: Method, terms: Floats, weights: Floats, winner: int, criterion: int, way: int
) -> Change | None:
    """Each loss is a straight line in the weight: find the first to cross the winner's."""
    others = np.where(np.arange(len(weights)) == criterion, 0, weights)
    behind = terms - terms[winner]
    gaining = np.flatnonzero(way * behind[:, criterion] < 0)
    gap, slope = behind[gaining] @ others, behind[gaining, criterion]
    # A line that meets the winner's only at a weight of zero never passes it.
    passes = (way > 0) | (gap < -TIE * (np.abs(behind[gaining]) @ others))
    if not passes.any():
        return None
    gaining, slope, at = gaining[passes], slope[passes], -gap[passes] / slope[passes]
    first = way * np.min(way * at)
    together = np.flatnonzero(np.abs(at - first) <= TIE * abs(first))
    return Change(float(f"{first + 0.0:.14g}"), int(gaining[together[np.abs(slope[together]).argmax()]]))


def _searched(
    method: Method, terms: Floats, weights: Floats, winner: int, criterion: int, way: int
) -> Change | None:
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
    return None if row is None else Change(float(f"{others.sum() * end / (1 - end):.6g}"), row)
