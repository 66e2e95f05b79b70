"""Exchange rates: how much of one criterion a ranking gives up for another, in the user's units."""

import math
import sys
from dataclasses import dataclass

from tradespace.analysis.wording import amount_text, title

from .decision import Criterion, Decision


@dataclass(frozen=True)
class ExchangeRate:
    """`amount` of `criterion` counts as much as `equals` of `other`. Both are in declared units."""

    criterion: Criterion
    amount: float
    other: Criterion
    equals: float

    @property
    def subject(self) -> str:
        """Such as '1 % of loss'."""
        return _amount_of(self.criterion, self.amount)

    @property
    def price(self) -> str:
        """Such as '9.5 kg of mass'."""
        return _amount_of(self.other, self.equals)

    @property
    def brief(self) -> str:
        return f"{self.subject} = {self.price}"

    def __str__(self) -> str:
        return f"{self.subject} is treated as worth {self.price}"


def _amount_of(criterion: Criterion, amount: float) -> str:
    text, name = amount_text(criterion.column, amount), title(criterion.name)
    if criterion.column.display:
        return f"{text} of {name}"
    return f"{text} {'point' if criterion.in_points else 'unit'}{'' if text == '1' else 's'} of {name}"


def exchange_rates(decision: Decision) -> list[ExchangeRate]:
    """Each criterion that counts, in terms of the first of them."""
    rates = (rate_at(decision, index) for index in decision.counting[1:])
    return [rate for rate in rates if rate]


def rate_at(decision: Decision, index: int, weight: float | None = None) -> ExchangeRate | None:
    """What a criterion is worth at its own weight, or at another. None if nothing else counts."""
    partner = next((other for other in decision.counting if other != index), None)
    if partner is None or not (span := _span(decision, index)):
        return None
    criterion, other = decision.criteria[index], decision.criteria[partner]
    amount = criterion.worth or _round_amount(criterion, span)
    relative = (criterion.weight if weight is None else weight) / other.weight
    return ExchangeRate(criterion, amount, other, amount / span * relative * _span(decision, partner))


def _span(decision: Decision, index: int) -> float:
    """The difference that moves the score by the criterion's whole weight."""
    ends = decision.normalisation
    span = min(abs(float(ends.worst[index]) - float(ends.best[index])), sys.float_info.max)
    return 1.0 if decision.method == "raw_sum" else span


def _round_amount(criterion: Criterion, span: float) -> float:
    """A power of ten in the unit that people see, and a modest part of the span."""
    if criterion.scale or span == 1:
        return min(1.0, 1 / abs(criterion.column.scale))
    scale = abs(criterion.column.scale)
    return 10.0 ** math.floor(math.log10(min(max(span * scale / 2, 1e-300), 1e300))) / scale
