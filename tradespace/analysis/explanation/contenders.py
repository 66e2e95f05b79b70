"""The leading designs of one case, which are the ones worth trying under uncertainty."""

import numpy as np

from tradespace.analysis.recommendation.choices import best_of_each_choice, contenders
from tradespace.analysis.trade_space.record import TradeSpace

MOST_CONTENDERS = 10
_FROM_THE_FRONT = 4


def pick_contenders(space: TradeSpace, case: int, most: int) -> list[int]:
    """The top-ranked design's number, a few more of the front, and the best designs with other choices."""
    ranking, numbers = space.rankings[case], space.front_of(case).index
    leaders = [group[0] for group in ranking.leaders(min(_FROM_THE_FRONT, (most + 1) // 2))]
    picked = list(numbers[np.isin(ranking.order, leaders)])
    if space.choices:
        combinations = best_of_each_choice(space, case)
        # Each option gets a place before one option gets a second: a rival circuit before a fifth frequency.
        brings_option = np.any([~combinations[name].duplicated() for name in space.choices], axis=0)
        picked += [*combinations.index[:3], *combinations.index[brings_option], *combinations.index]
    by_score = contenders(space, case).index
    return by_score[by_score.isin(list(dict.fromkeys(picked))[:most])].tolist()
