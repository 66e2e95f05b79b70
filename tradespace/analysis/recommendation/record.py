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

from .choices import infeasible_options
from .descriptions import Difference, describe, differences, has_value, trade
from .margins import Margin, margins_of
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
        return self.why_none() if self.space.run and not len(self.ranking.order) else verdict(self.ranking)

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
        is_plain = self.design and self.ranking.decision.choices is not None and not tied_with(self.ranking)
        return headline(self.ranking) if is_plain else self.sentence

    @cached_property
    def design(self) -> Design | None:
        """Every column of the recommended design, in declared units. None if none is recommended."""
        return self.space.top_designs.get(self.case) if self.space.names_winner else None

    @cached_property
    def options(self) -> list[Option]:
        return shortlist(self.space, self.case)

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
        return margins_of(self.space, self.design) if self.design else []

    @cached_property
    def baselines(self) -> list[BaselineComparison]:
        space = self.space
        return [
            BaselineComparison(
                mark[NAME],
                space.values_of(mark),
                differences(space.criteria, self.design, mark),
                tuple(title(bound.describe(self.space.column(bound.name))) for bound in mark[BREAKS]),
                mark[FAILURE] if has_value(mark[FAILURE]) else None,
            )
            for mark in (space.marks_of(self.case, BASELINE) if self.design else ())
        ]

    @property
    def rates(self) -> list[ExchangeRate]:
        return exchange_rates(self.ranking.decision) if self.design else []

    @cached_property
    def flips(self) -> list[TurningPoint]:
        """What would overturn it."""
        return turning_points(self.ranking) if self.design else []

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
        return list(self._remarks(self.design)) if self.design else []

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

    def _remarks(self, design: Design) -> Iterator[str]:
        space, ranking, run = self.space, self.ranking, self.space.run
        if at_end := [title(name) for name, ends in space.ranges.items() if _is_at_end(design[name], *ends)]:
            yield f"It is at an end of the searched range of {joined(at_end, 6)}."
        if run and (repeats := run.summary.study["evaluation"].get("repeats", 1)) > 1:
            stored = {name: design.get(run.summary.error_columns.get(name)) for name in space.objectives}
            errors: dict[str, Any] = {name: error for name, error in stored.items() if has_value(error)}
            means = describe(((space.column(name), design[name]) for name in errors), errors)
            yield f"The model is noisy. The mean of {repeats} repeats, with its standard error, is {means}."
        if run and (source := run.unchecked_source(design[INDEX])):
            yield f"It was not evaluated in this run, but taken from {source}."
        yield from filter(None, [infeasible_options(space, self.case)])
        if ranking.constant and len(space.criteria) > 1:
            yield f"The alternatives do not differ in {joined([title(name) for name in ranking.constant])}."
        for each in space.criteria:
            if each.ends and not min(each.ends) <= design[each.name] <= max(each.ends):
                yield f"Its {title(each.name)} lies outside the stated scale, which is extended to reach it."


def _is_at_end(value: Any, low: float, high: float) -> bool:
    return has_value(value) and any(
        abs(value - end) <= 1e-4 * min(high - low, abs(end) or np.inf) for end in (low, high)
    )
