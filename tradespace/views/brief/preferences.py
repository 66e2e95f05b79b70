"""The brief's fourth section: the preferences, and the smallest change to them that picks another design."""

from collections.abc import Sequence

from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.recommendation.verdict import firmness, tied_with, weights_text

from .cases import for_case
from .parts import Note, Section, notes_on

_HEADING = "Preferences"
#: Following a weight to a really different design takes a moment for each case.
_MOST_WEIGHED = 12


def preferences_section(cases: Sequence[Recommendation]) -> Section:
    traded = [found for found in cases if found.rates][:_MOST_WEIGHED]
    if not traded:
        return Section(_HEADING, "")
    first = next((found for found in traded if found.preferences), traded[0])
    decision, varies = first.ranking.decision, len({str(found.rates) for found in traded}) > 1
    rates, *unstated = first.preferences or [""]
    notes = notes_on("Rates", for_case(first, cases, rates) if varies else rates)
    if (decision.is_rated and not decision.by_worth) or decision.method == "raw_sum":
        notes = notes_on("Weights", f"The weights are {weights_text(decision)}.")
    elif unstated:
        short = (
            "Nobody stated this, and it follows from the range of the alternatives. To state it, give "
            + ("`worth` under [score]." if first.space.run else "--worth.")
        )
        notes += [Note("Rates", unstated[0], short=short), Note("Remedy", unstated[1], short="")]
    oddities = (for_case(found, cases, text) for found in traded for text in found.oddities)
    notes += [Note("Scoring", text, short="" if len(cases) > 1 else None) for text in oddities]
    if tied := [found for found in traded if decision.choices is not None and tied_with(found.ranking)]:
        notes += notes_on("Tie", for_case(tied[0], cases, firmness(tied[0].ranking)))
    if len(traded) == _MOST_WEIGHED < len(first.space.tops):
        notes += notes_on("Cases", f"Changes of preference were tried in the first {_MOST_WEIGHED} cases.")
    flips = [(flip, found) for found in traded if (flip := found.nearest_flip)]
    if not flips:
        firm = "No change to a single preference picks a really different design"
        return Section(_HEADING, firm, notes=notes + notes_on("Smallest change", f"{firm}."))
    flip, found = min(flips, key=lambda each: each[0].flip.distance)
    notes += notes_on("Smallest change", for_case(found, cases, str(flip)))
    return Section(_HEADING, f"The choice changes if {flip.condition}", notes=notes)
