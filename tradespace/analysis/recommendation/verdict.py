"""Who wins, what that rests on, and what would overturn it, in sentences."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from tradespace.analysis.scoring.decision import Decision
from tradespace.analysis.scoring.firmness import Flip
from tradespace.analysis.scoring.ranking import Ranking
from tradespace.analysis.scoring.rates import ExchangeRate, exchange_rates, rate_at
from tradespace.analysis.wording import amount_text, percent, title, told_apart
from tradespace.names import joined
from tradespace.units import format_number

from .descriptions import describe

_MOST_NAMED = 3


@dataclass(frozen=True)
class TurningPoint:
    """A flip to a really different alternative, with the exchange rate at which it comes."""

    flip: Flip
    rate: ExchangeRate | None
    #: Such as '1 % of loss is worth more than 14 kg of mass'.
    condition: str
    #: The new winner's name or, where it has none, what it is.
    winner: str

    def __str__(self) -> str:
        return f"If {self.condition}, {self.winner} wins."


def turning_points(ranking: Ranking) -> list[TurningPoint]:
    decision, points = ranking.decision, []
    for flip in ranking.real_flips:
        side = (flip.weight, None) if flip.way > 0 else (None, flip.weight)
        rate, text = rate_at(decision, flip.index, flip.weight), condition(decision, flip.index, *side)
        if rate and not decision.by_worth:
            text += f" (its weight {flip.direction} {flip.weight:.4g})"
        points.append(TurningPoint(flip, rate, text, alternative_text(decision, flip.row, ranking.order[0])))
    return points


def condition(decision: Decision, index: int, above: float | None, below: float | None) -> str:
    """That a criterion's weight is within these ends, said as an exchange rate where there is one."""
    ends = [weight for weight in (above, below) if weight is not None]
    rates = [rate for weight in ends if (rate := rate_at(decision, index, weight))]
    if rates:
        start, last = f"{rates[0].subject} is worth", rates[-1].price
        amounts = [amount_text(rate.other.column, rate.equals) for rate in rates]
    else:
        start, last = f"the weight of {title(decision.criteria[index].name)} is", f"{ends[-1]:.4g}"
        amounts = [f"{end:.4g}" for end in ends]
    if len(ends) == 1:
        return f"{start} {'less' if above is None else 'more'} than {last}"
    return f"{start} just {last}" if amounts[0] == amounts[1] else f"{start} between {amounts[0]} and {last}"


def verdict(ranking: Ranking, lead: str = "") -> str:
    """The winner and how firm it is. `lead` describes a design that has no name of its own."""
    decision, names = ranking.decision, ranking.decision.alternatives
    if not len(names):
        return "No alternative meets the requirements."
    if not decision.names_winner:
        return "This study shows a trade and names no winner."
    if decision.choices is not None:
        return f"{lead} {firmness(ranking)}".strip()
    if len(names) == 1:
        return f"{ranking.winner} is the only alternative."
    first = ranking.order[: np.count_nonzero(ranking.ranks == 1)]
    if len(first) > 1:
        return f"{joined([names[row] for row in first], _MOST_NAMED)} tie for first place."
    if np.count_nonzero(~ranking.dominated) == 1:
        return f"{ranking.winner} wins whatever the weights: no alternative beats it on any criterion."
    share = percent(ranking.acceptability[first[0]])
    start = f"{ranking.winner} wins and comes first under {share} of all possible weights"
    if not (flip := min(chain(*ranking.flips), key=lambda flip: flip.distance, default=None)):
        return f"{start}; no change to a single weight unseats it."
    if decision.is_rated and not decision.by_worth:
        now, limit = told_apart(flip.start, flip.weight)
        move = f"{'rises' if flip.way > 0 else 'falls'} from {now} to {flip.direction} {limit}"
        criterion = title(decision.criteria[flip.index].name)
        return f"{start}; {names[flip.row]} takes over if the weight of {criterion} {move}."
    nearest = min(turning_points(ranking), key=lambda point: point.flip.distance, default=None)
    return f"{start}; {nearest.winner} takes over if {nearest.condition}." if nearest else f"{start}."


def headline(ranking: Ranking, design: Mapping[str, Any]) -> str:
    decision = ranking.decision
    scored = {each.name for each in decision.criteria}
    inputs = describe(((x, design[x.name]) for x in decision.inputs if x.name not in scored), most=None)
    values = describe((each.column, design[each.name]) for each in decision.criteria)
    subject = "The recommended design" if decision.inputs else f"The recommended design, {ranking.winner},"
    return f"{subject} has {f'{inputs}, which gives ' if inputs else ''}{values}."


def tied_with(ranking: Ranking) -> int:
    """How many really different alternatives share first place with the winner."""
    return int(np.count_nonzero((ranking.ranks == 1) & ~ranking.dominated & ~ranking.is_twin))


def firmness(ranking: Ranking) -> str:
    """For designs without names, where a step to a near twin is no news."""
    if len(ranking.decision.criteria) == 1 or len(ranking.order) == 1:
        return ""
    if tied := tied_with(ranking):
        return f"It ties for first place with {tied:,} other design{'s' if tied > 1 else ''}."
    if np.count_nonzero(~ranking.dominated) == 1:
        return "No design beats it on any criterion."
    if not ranking.real_flips:
        return "No change to a single exchange rate gives a clearly different winner."
    index = min(ranking.real_flips, key=lambda flip: flip.distance).index
    ends = {flip.way: flip.weight for flip in ranking.real_flips if flip.index == index}
    holds = condition(ranking.decision, index, ends.get(-1), ends.get(1))
    return f"It or a similar design wins as long as {holds}."


def rates_sentence(decision: Decision) -> str:
    """Empty where there is nothing to trade."""
    if not (found := exchange_rates(decision)):
        return ""
    rates = "; ".join(map(str, found))
    if len(found) > 1 and len({rate.price for rate in found}) == 1:
        rates = f"{joined([found[0].price, *(rate.subject for rate in found)])} are treated as worth the same"
    curved = "" if decision.scorer.additive else "As a shortfall from the best values, "
    assumed = " The study marks this as assumed." if decision.assumed else ""
    return f"{curved}{rates}.{assumed}"


def scale_sentences(decision: Decision, labels: dict[int, str], is_run: bool) -> list[str]:
    """Where nobody fixed a scale: which alternatives set it, by their `labels`, and how to state one."""
    places = decision.counting
    loose = [index for index in places if not decision.criteria[index].fixed_ends]
    if len(places) < 2 or not loose or decision.method == "raw_sum":
        return []
    spans = []
    for index in loose:
        criterion, values = decision.criteria[index], decision.values[:, index]
        low, high = (
            f"{criterion.column.format(float(values[row]))} ({labels.get(row) or _label(decision, row)})"
            for row in (int(values.argmin()), int(values.argmax()))
        )
        spans.append(f"{title(criterion.name)} from {low} to {high}")
    return [
        f"Nobody stated {'this rate' if len(places) == 2 else 'these rates'}. The weights "
        f"({weights_text(decision)}) apply to whatever range the alternatives happen to span, "
        f"so adding or removing one can change the winner: {'; '.join(spans)}.",
        _remedy(decision, is_run),
    ]


def weights_text(decision: Decision) -> str:
    if len(set(decision.weights)) == 1:
        return "all equal"
    return ", ".join(f"{title(each.name)} {each.weight:g}" for each in decision.criteria)


def _remedy(decision: Decision, is_run: bool) -> str:
    """The present rates as `worth`, ready to be edited."""
    rates = exchange_rates(decision)
    amounts = {rate.criterion.name: rate.amount * rates[0].equals / (rate.equals or 1) for rate in rates}
    amounts[rates[0].other.name] = rates[0].equals
    sizes = (
        (each, format_number(abs(amounts.get(each.name, 1) * each.column.scale), 3))
        for each in decision.criteria
    )
    pairs = (f"{each.name}={size} {each.column.display}".strip() for each, size in sizes)
    flags = " ".join(f'--worth "{pair}"' for pair in pairs)
    where = "give `worth` under [score] in the study, or score with" if is_run else "score with"
    return f"To state your own amounts of equal value, {where} {flags}"


def _label(decision: Decision, row: int) -> str:
    options = [each[row] for each in decision.inputs.values() if isinstance(each[row], str)]
    return ", ".join([decision.alternatives[row], *options[:_MOST_NAMED]])


def alternative_text(decision: Decision, row: int, beside: int | None = None) -> str:
    """Its name or, where it has none, its options and values. Options that `beside` has too are left out."""
    if decision.choices is None:
        return decision.alternatives[row]
    options = [
        (column, each[row])
        for column, each in decision.inputs.items()
        if isinstance(each[row], str) and (beside is None or each[row] != each[beside])
    ]
    values = zip((each.column for each in decision.criteria), decision.values[row], strict=True)
    return f"a design with {describe([*options, *values])}"
