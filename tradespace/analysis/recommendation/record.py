"""The recommendation for one case, with all that it takes to defend it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from tradespace.analysis.scoring.ranking import Ranking
from tradespace.analysis.scoring.rates import ExchangeRate, exchange_rates
from tradespace.analysis.settings import input_text
from tradespace.analysis.trade_space.record import (
    BASELINE,
    BREAKS,
    FAILURE,
    INDEX,
    NAME,
    NEAREST,
    Design,
    TradeSpace,
)
from tradespace.analysis.wording import title
from tradespace.names import joined
from tradespace.runs.summary import Buildable

from .descriptions import Difference, describe, differences, has_value, trade
from .margins import Margin, margins_of
from .printing import Printing, printing_of
from .rivals import Rival, rivals_of
from .shortlist import Option, shortlist
from .verdict import (
    TurningPoint,
    headline,
    rates_sentence,
    scale_sentences,
    tied_with,
    turning_points,
    verdict,
)


@dataclass(frozen=True)
class BaselineComparison:
    label: str
    #: Its criteria and searched inputs, in declared units.
    values: dict[str, Any]
    #: The recommended design's values less its own.
    differences: tuple[Difference, ...]
    #: The constraints that it breaks, as text.
    breaks: tuple[str, ...]
    #: Why it failed. None if it did not.
    failure: str | None

    def __str__(self) -> str:
        if self.failure is not None:
            return f"The baseline '{self.label}' failed, so there is nothing to compare: {self.failure}"
        breaks = f" That baseline breaks {joined(self.breaks)}." if self.breaks else ""
        return (
            f"Against the baseline '{self.label}', the recommended design {trade(self.differences)}.{breaks}"
        )


@dataclass(frozen=True, eq=False)
class Recommendation:
    """Each part is worked out when it is first used. The parts have their numbers, and `str` words them."""

    space: TradeSpace
    case: int = 0

    @property
    def ranking(self) -> Ranking:
        return self.space.rankings[self.case]

    @cached_property
    def sentence(self) -> str:
        """The winner and how firm it is, or why there is none."""
        if self.space.run and not len(self.ranking.order):
            return self.why_none()
        return verdict(self.ranking, self._lead)

    @property
    def _lead(self) -> str:
        return headline(self.ranking, self.printed | self.printing.in_full) if self.printed else ""

    def why_none(self, where: str = "") -> str:
        """Of a run's case with nothing to rank. `where` names the case, as in " for load = 2"."""
        run, nearest = self.space.run, self.nearest
        assert run is not None
        if nearest:
            inputs = {name: nearest[name] for name in self.space.searched if has_value(nearest[name])}
            design = run.summary.describe(inputs) or "the only one"
            return f"No design is feasible{where}. The nearest is {design}."
        if not run.summary.complete:
            is_begun = run.summary.counts.evaluations
            return f"No design is feasible so far{where}." if is_begun else self.space.facts[0]
        has_failed = run.nearest_miss(run.cases[self.case]) is None
        return f"Every design failed{where}." if has_failed else f"No design is feasible{where}."

    @property
    def headline(self) -> str:
        """The sentence, less what `flips` says in full."""
        if self.printed and self.ranking.decision.choices is not None and not tied_with(self.ranking):
            return self._lead
        return self.sentence

    @cached_property
    def design(self) -> Design | None:
        """Every column of the recommended design, in declared units. None if none is recommended."""
        return self.space.top_designs.get(self.case) if self.space.names_winner else None

    @cached_property
    def buildable(self) -> Buildable | None:
        """None unless a run has recommended this very design."""
        return self.space.run.buildable(self.design[INDEX]) if self.space.run and self.design else None

    @cached_property
    def printed(self) -> Design | None:
        """The design as people see it: with round inputs and their own results, where those are known."""
        if not (self.design and self.buildable):
            return self.design
        return self.design | {name: np.nan if x is None else x for name, x in self.buildable.values.items()}

    @cached_property
    def printing(self) -> Printing:
        if not (self.space.run and self.printed):
            return Printing()
        return printing_of(self.space, self.printed, self.buildable, any(each.binds for each in self.margins))

    @cached_property
    def options(self) -> list[Option]:
        return shortlist(self.space, self.case, self.printed)

    @property
    def rivals(self) -> list[Rival]:
        return self._rivals if self.space.names_winner else []

    @cached_property
    def _rivals(self) -> list[Rival]:
        return rivals_of(self.space, self.case)

    @property
    def infeasible_options(self) -> str:
        """A sentence on the options that were tried and never feasible, where others were."""
        if not (self.space.run and self.case in self.space.top_designs):
            return ""
        lacking = [each.label for each in self._rivals if each.state == "infeasible"]
        return f"No feasible design was found with {joined(lacking, 6)}." if lacking else ""

    @property
    def nearest(self) -> Design | None:
        """Where nothing is feasible, the design that breaks its bounds least."""
        return next(iter(self.space.marks_of(self.case, NEAREST)), None)

    @property
    def misses(self) -> list[str]:
        """How the nearest design breaks each bound."""
        design = self.nearest or {BREAKS: []}
        return [bound.describe_miss(self.space.column(bound.name), design) for bound in design[BREAKS]]

    @cached_property
    def margins(self) -> list[Margin]:
        """Of the printed design."""
        return margins_of(self.space, self.printed, self.design) if self.printed else []

    @cached_property
    def baselines(self) -> list[BaselineComparison]:
        return self.against_baselines(self.printed)

    def against_baselines(self, design: Design | None) -> list[BaselineComparison]:
        space = self.space
        return [
            BaselineComparison(
                mark[NAME],
                space.values_of(mark),
                differences(space.criteria, design, mark),
                tuple(title(bound.describe(self.space.column(bound.name))) for bound in mark[BREAKS]),
                mark[FAILURE] if has_value(mark[FAILURE]) else None,
            )
            for mark in (space.marks_of(self.case, BASELINE) if design else ())
        ]

    @property
    def rates(self) -> list[ExchangeRate]:
        return exchange_rates(self.ranking.decision) if self.design else []

    @cached_property
    def flips(self) -> list[TurningPoint]:
        """What would overturn it. On a front, two rates that lead to one design are the same change."""
        points = turning_points(self.ranking) if self.design else []
        if self.ranking.decision.choices is None:
            return points
        nearest = {x.flip.row: x for x in sorted(points, key=lambda each: each.flip.distance, reverse=True)}
        return [each for each in points if nearest[each.flip.row] is each]

    @property
    def nearest_flip(self) -> TurningPoint | None:
        return min(self.flips, key=lambda each: each.flip.distance, default=None)

    @cached_property
    def preferences(self) -> list[str]:
        """`rates_in_words`, for a view that shows the shortlist."""
        is_lettered = self.ranking.decision.choices is not None
        return self.rates_in_words({each.row: each.letter for each in self.options} if is_lettered else {})

    def rates_in_words(self, labels: dict[Any, str]) -> list[str]:
        """Sentences on the exchange rates and, where nobody stated them, on where they come from."""
        decision = self.ranking.decision
        if not self.rates or len(decision.values) < 2:
            return []
        return [rates_sentence(decision), *scale_sentences(decision, labels, self.space.run is not None)]

    @cached_property
    def remarks(self) -> list[str]:
        """What else to know of the recommended design."""
        said = [self.at_range_ends, *self.caveats, self.infeasible_options, *self.oddities]
        return list(filter(None, said)) if self.design else []

    @property
    def assumptions(self) -> list[str]:
        """All that the recommendation rests on, in sentences."""
        run = self.space.run
        inputs = [
            f"The input {title(name)} is {basis}: {input_text(run.summary, name)}."
            for name, basis in (run.summary.bases.items() if run else ())
            if run
        ]
        return [*self.preferences[:2], *inputs, *self.space.notes]

    @property
    def working_folder(self) -> Path | None:
        """Where a program's files for the recommended design are kept."""
        run = self.space.run
        return run.working_folder(self.design[INDEX]) if run and self.design else None

    @property
    def at_range_ends(self) -> str:
        design, ranges = self.design, self.space.ranges
        at_end = [title(name) for name, ends in ranges.items() if design and _is_at_end(design[name], *ends)]
        return f"It is at an end of the searched range of {joined(at_end, 6)}." if at_end else ""

    @property
    def caveats(self) -> Iterator[str]:
        """Where its figures are not simply what the model gives for the printed inputs."""
        space, design, run = self.space, self.design, self.space.run
        if not (run and design):
            return
        if (repeats := run.summary.study["evaluation"].get("repeats", 1)) > 1:
            stored = {name: design.get(run.summary.error_columns.get(name)) for name in space.objectives}
            errors: dict[str, Any] = {name: error for name, error in stored.items() if has_value(error)}
            means = describe(((space.column(name), design[name]) for name in errors), errors)
            yield f"The model is noisy. The mean of {repeats} repeats, with its standard error, is {means}."
        if source := run.unchecked_source(design[INDEX]):
            yield f"The design was not evaluated in this run, but taken from {source}."
        yield from filter(None, [self.printing.caveat])

    @property
    def oddities(self) -> Iterator[str]:
        """What is unusual in how it was scored."""
        design, constant = self.design, self.ranking.constant
        if design and constant and len(self.space.criteria) > 1:
            yield f"The alternatives do not differ in {joined([title(name) for name in constant])}."
        for each in self.space.criteria:
            if design and each.ends and not min(each.ends) <= design[each.name] <= max(each.ends):
                yield f"Its {title(each.name)} lies outside the stated scale, which is extended to reach it."


def _is_at_end(value: Any, low: float, high: float) -> bool:
    return has_value(value) and any(
        abs(value - end) <= 1e-4 * min(high - low, abs(end) or np.inf) for end in (low, high)
    )
