"""How much of a run `auto` gives to the surrogate."""

#: The surrogate takes the whole of a budget up to the first of these, and none of one from the second.
WHOLE_UP_TO, NONE_FROM = 250, 2000
#: A smaller share would be little more than a random sample.
_LEAST = 16


def surrogate_share(budget: int) -> int:
    """The number of evaluations with which the surrogate opens a run. Evolution makes the rest."""
    share = WHOLE_UP_TO * (NONE_FROM - budget) // (NONE_FROM - WHOLE_UP_TO)
    return min(budget, share) if share >= _LEAST else 0
