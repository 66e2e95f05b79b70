"""Every ranked design's margins, so that the page can give those of whichever one comes first."""

from typing import Any

import pandas as pd

from tradespace.analysis.recommendation.margins import Margins, margins_across
from tradespace.analysis.settings import stated_bounds
from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.analysis.wording import title

from .columns import clipped, packed, shown, units_of

MOST_LIMITS = 12


def values_for_each_design(space: TradeSpace) -> int:
    """Roughly how much of the page's room the margins take."""
    constraints = [x for x in stated_bounds(space.run.summary) if x.kind == "constraint"] if space.run else []
    return 3 * min(len(constraints), MOST_LIMITS) if len(space.criteria) > 1 else 0


def limits_entry(space: TradeSpace, ranked: pd.DataFrame) -> dict[str, Any]:
    """Empty with one criterion, where no preference can pick another design."""
    is_open = space.run and len(space.criteria) > 1 and len(ranked)
    every = list(margins_across(space, ranked)) if is_open else []
    kept = set(sorted(every, key=lambda each: -each.binds.mean())[:MOST_LIMITS])
    return {"held": [_entry(each) for each in every if each in kept], "more": len(every) - len(kept)}


def _entry(margins: Margins) -> dict[str, Any]:
    bound, column = margins.bound, margins.column
    numbers = {
        "value": margins.values if bound.stands_for else shown(column, margins.values),
        "limit": shown(column, margins.limits),
        "room": margins.rooms * abs(column.scale),
        "binds": margins.binds,
        "place": margins.worst,
    }
    return units_of(column) | {
        "label": clipped(title(bound.describe(column))),
        "isChance": bool(bound.stands_for),
        "isEquality": bound.equality,
        "isAgainstColumn": bool(bound.other),
        "hasReserve": bool(bound.reserve or bound.reserve_share),
        "places": [clipped(place) for place in margins.places],
        # What is the same for every design is given once.
        "numbers": {key: packed(x[:1] if (x == x[0]).all() else x) for key, x in numbers.items()},
    }
