"""How a brief names its cases."""

from collections.abc import Sequence

from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.trade_space.record import CASE, TradeSpace
from tradespace.analysis.wording import title


def case_word(space: TradeSpace) -> str:
    return "decision" if space.is_scorecard else "case"


def case_heading(space: TradeSpace) -> str:
    """For a column of `case_cell`."""
    return space.column(CASE).name or case_word(space)


def case_cell(found: Recommendation) -> str:
    return found.space.cases[found.case] if found.space.run else title(found.space.cases[found.case])


def case_name(space: TradeSpace, case: int) -> str:
    name = space.rankings[case].decision.name
    return name if space.each else title(name)


def for_case(found: Recommendation, cases: Sequence[Recommendation], text: str) -> str:
    """A sentence that says which case it is about, where there are several."""
    return f"For {case_name(found.space, found.case)}: {text}" if text and len(cases) > 1 else text
