"""`Brief`: the recommendation in five sections, in the order in which a reviewer asks for them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.runs.checks.buildable import MOST_CASES

from .design import design_section
from .limits import limits_section
from .options import options_section
from .parts import Section
from .preferences import preferences_section
from .trust import trust_section


@dataclass(frozen=True, eq=False)
class Brief:
    """Of one case, or of several together. A section with nothing to say is false."""

    cases: Sequence[Recommendation]
    #: The command that made the run, where it is known.
    command: Sequence[str] = ()

    @classmethod
    def of(cls, space: TradeSpace, command: Sequence[str] = ()) -> "Brief":
        return cls(
            [Recommendation(space, case) for case in range(min(len(space.cases), MOST_CASES))], command
        )

    @property
    def space(self) -> TradeSpace:
        return self.cases[0].space

    @cached_property
    def design(self) -> Section:
        return design_section(self.cases)

    @cached_property
    def limits(self) -> Section:
        return limits_section(self.cases)

    @cached_property
    def options(self) -> Section:
        return options_section(self.cases)

    @cached_property
    def preferences(self) -> Section:
        return preferences_section(self.cases)

    @cached_property
    def trust(self) -> Section:
        return trust_section(self.cases, self.command)

    @property
    def sections(self) -> list[Section]:
        return list(filter(None, [self.design, self.limits, self.options, self.preferences, self.trust]))
