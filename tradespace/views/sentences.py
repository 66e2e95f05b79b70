"""Findings as plain sentences in display units, for the terminal and the page alike."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from tradespace.analysis.explanation.findings import Findings, Price, Prices, Switch, Uncertainty, percent
from tradespace.analysis.explanation.quoted_steps import quoted_amount
from tradespace.models.definition import Value
from tradespace.names import joined
from tradespace.runs.summary import Summary
from tradespace.study.units.columns import Column

_KINDS = {"constraint": "constraint", "limit": "model's limit", "range": "range end"}
#: An input with a total index below this drives nothing worth naming.
NEGLIGIBLE = 0.01
#: Total indices this close are not worth telling apart.
_ALIKE = 0.1
#: A step that gains less than this share of what the slope promised has met something.
_STEADY = 0.9
#: The least share of a large budget that the plan gives to drivers.
_DRIVERS_SHARE = 0.3


def driver_sentence(output: str, findings: Findings) -> str:
    """'mass is driven most by voltage (total index 0.82), then material (0.31).'"""
    indices = findings.drivers.sensitivity[output]
    if output in indices:
        return f"{output} is itself an input."
    ordered = sorted(indices.items(), key=lambda item: -item[1].total)
    top = ordered[0][1]
    if top.total < NEGLIGIBLE:
        return f"{output} does not vary with these inputs."
    texts = {name: f"{name} ({'total index ' * (index is top)}{index.total:.2f})" for name, index in ordered}
    level = {name: index for name, index in ordered if index.total_interval[1] >= top.total_interval[0]}
    named = [texts[name] for name in level][:3] + [f"{len(level) - 3} more"] * (len(level) > 3)
    if len(level) == 1:
        rest = " and ".join(texts[name] for name, index in ordered[1:3] if index.total >= NEGLIGIBLE)
        return f"{output} is driven most by {named[0]}{f', then {rest}' if rest else ''}."
    # An interval narrows with the root of the samples. The gap that few samples show is no guide.
    reach_up = max(index.total_interval[1] - index.total for index in level.values() if index is not top)
    excess = (top.total - top.total_interval[0] + reach_up) / _ALIKE
    listed = ", ".join(named[:-1])
    if excess < 1:
        return f"{output} is driven most, and about equally, by {listed} and {named[-1]}."
    if findings.predicted:
        return f"{output} is driven most by {listed} or {named[-1]}; their intervals overlap."
    samples = findings.drivers.samples
    needed = 2 ** math.ceil(math.log2(max(samples, 1) * max(excess**2, 2))) * (len(indices) + 2)
    budget = max(needed / _DRIVERS_SHARE, 2 * findings.budget)
    return (
        f"{output} is driven most by {listed} or {named[-1]}, but {samples:,} samples cannot tell which; "
        f"try a budget of {float(f'{1.05 * budget:.2g}'):,.0f}."
    )


def limit_label(price: Price, summary: Summary) -> str:
    """'voltage ≤ 1000 V (range end)'"""
    relation = "=" if price.equality else "≤" if price.side == "max" else "≥"
    bound = price.other or summary.column(price.limit).format(price.value)
    kind = "the edge of a constraint's reserve" if _has_reserve(price, summary) else _KINDS[price.kind]
    where = f", which binds in {price.operating_case}" if price.operating_case else ""
    return f"{price.limit} {relation} {bound} ({kind}{where})"


def _has_reserve(price: Price, summary: Summary) -> bool:
    return price.kind == "constraint" and "margin" in summary.study["constraints"].get(price.limit, ())


def limit_sentences(prices: Sequence[Price], summary: Summary) -> list[str]:
    """One limit's prices, usually as one sentence: '1 V more saves 0.08 kg of mass, or gains ...'"""
    limit = summary.column(prices[0].limit)
    gains = defaultdict[tuple[str, str], list[str]](list)
    for price in prices:
        switch, tail = price.switch, ""
        at = (
            ""
            if not switch
            else _difference(limit, switch.at - price.value)
            if price.other
            else limit.format(switch.at)
        )
        if switch and price.price is None:
            lead = f"once it is relaxed {'by' if price.other else 'to'} {at}, {_switching(switch, summary)}"
            lead, change = lead + ", which" * bool(switch.change), switch.change
        else:
            amount = (
                price.amount or price.step or quoted_amount(prices, summary.columns, summary.study["inputs"])
            )
            lead = f"{_difference(limit, amount)} {'more' if price.side == 'max' else 'less'}"
            lead, at_first = lead + " (one step)" * bool(price.step), (price.price or 0) * amount
            change, tail = at_first, ", if the rate at the limit holds (not tried)" * (not price.step)
            if price.change is not None:
                change, is_cut_short = price.change, abs(price.change) < _STEADY * abs(at_first)
                tail = f", as a limit on {joined(price.takes_over, 3)} takes over" * bool(
                    is_cut_short and price.takes_over
                )
                lead += f" gains nothing in {price.objective}" * (not change)
            tail += (
                f"; {'after about' if price.other else 'near'} {at}, {_switching(switch, summary)}"
                if switch
                else ""
            )
        gains[lead, tail] += [_gain(price, change, summary)] if change else []
    return [f"{lead} {', or '.join(own)}".strip() + f"{tail}." for (lead, tail), own in gains.items()]


def polish_sentence(prices: Prices, summary: Summary, predicted: bool = False) -> str:
    """Empty where a local search could not improve the top-ranked design by a part in a thousand."""
    before, after = prices.design, prices.polished
    if not after or all(
        math.isclose(float(before[name]), float(after[name]), rel_tol=1e-3) for name in summary.objectives
    ):
        return ""
    changed = {
        name: after[name]
        for name in after
        if name not in before
        or summary.column(name).format(after[name]) != summary.column(name).format(before[name])
    }
    lead = (
        "The surrogate predicts a better design, still untried, at"
        if predicted
        else "A local search improves it to"
    )
    return f"{lead} {summary.describe(changed)}. The prices are for that design."


def uncertainty_sentence(uncertainty: Uncertainty) -> str:
    """How the top-ranked design fares. Empty where nothing was sampled."""
    if not uncertainty.contenders:
        return ""
    top, *rivals = uncertainty.contenders
    text = f"The top-ranked design is feasible in {percent(top.feasible)} of the scenarios"
    return f"{text} and ranks first in {percent(top.first)}." if rivals else f"{text}."


def _difference(column: Column, amount: float) -> str:
    return column.amount(abs(amount), 3)


def _gain(price: Price, change: float, summary: Summary) -> str:
    verb = "gains" if summary.objectives.get(price.objective) == "maximize" else "saves"
    return f"{verb} {_difference(summary.column(price.objective), change)} of {price.objective}"


def _switching(switch: Switch, summary: Summary) -> str:
    def shown(name: str, values: Mapping[str, Value]) -> str:
        return summary.column(name).format(values[name])

    return " and ".join(
        f"{name} switches from {shown(name, switch.before)} to {shown(name, switch.after)}"
        for name in switch.after
    )
