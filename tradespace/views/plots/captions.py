"""The sentences above and below a plot."""

from tradespace.analysis.recommendation.margins import breach
from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.recommendation.verdict import rates_sentence, weights_text
from tradespace.analysis.trade_space.record import BREAKS, CASE, FAILURE, KIND, NAME, NEAREST, TradeSpace
from tradespace.analysis.wording import title

MOST_MISSES = 6


def facts(space: TradeSpace) -> list[str]:
    """The counts and, where a case has nothing feasible, how its nearest design misses."""
    sentences = list(space.facts)
    if len(space.cases) == 1 and (lacking := Recommendation(space).infeasible_options):
        sentences.append(lacking)
    for case in space.marks.loc[space.marks[KIND] == NEAREST, CASE][:1]:
        found = Recommendation(space, case)
        sentences.append(
            f"No design is feasible{f' for {found.ranking.decision.name}' if space.each else ''}."
        )
        sentences += [f"In the nearest, {title(miss).rstrip('.')}." for miss in found.misses[:1]]
    return sentences


def breaches(space: TradeSpace) -> list[str]:
    """A published design or a baseline may beat the front by breaking a bound, or be missing, so say why."""
    sentences = [f"The baseline {name} failed." for name in space.marks[NAME][space.marks[FAILURE].notna()]]
    for mark in space.marks[space.marks[KIND] != NEAREST].to_dict("records"):
        for bound in mark[BREAKS][:1]:
            sentences.append(f"{mark[NAME]} breaks {breach(space, bound, mark)}.")
    return list(dict.fromkeys(sentences))[:MOST_MISSES]


def thinned_note(total: int, drawn: int) -> str:
    return f"The front's {total:,} designs are thinned to {drawn:,}, keeping its shape and ends."


def preferences_note(space: TradeSpace) -> list[str]:
    if len(space.criteria) == 1 or space.front.empty or not space.names_winner:
        return []
    decision = space.rankings[space.tops[CASE].iloc[0]].decision
    # Rates that come from the range of the designs differ from case to case.
    is_shared = len(space.cases) == 1 or all(each.fixed_ends for each in space.criteria)
    rates = rates_sentence(decision) if is_shared and len(space.criteria) <= 4 else ""
    if decision.by_worth:
        return [rates or "Ranked by the stated amounts of equal worth."]
    weights = "equal weights" if len(set(decision.weights)) == 1 else f"weights {weights_text(decision)}"
    return [f"Ranked with {weights}. {rates}".strip()]
