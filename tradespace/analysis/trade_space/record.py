"""The one record behind the terminal, the plots, the page and the review pack, for any source."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tradespace.analysis.scoring.decision import Criterion
from tradespace.analysis.scoring.ranking import Ranking
from tradespace.analysis.scoring.runs import criteria_of
from tradespace.models.definition import Value
from tradespace.names import find_name
from tradespace.runs.run import Run
from tradespace.study.goals.bounds import Bound
from tradespace.study.goals.dominance import losses_of
from tradespace.study.units.columns import Column

# Our own columns, under names that no user's column can have. ROW is the place among a case's alternatives.
CASE, ROW, NAME, FEASIBLE, RANK, SCORE = "\0case", "\0row", "\0name", "\0feasible", "\0rank", "\0score"
# A design's place in the frames. In a run, that is its number among the evaluations.
INDEX = "\0index"
# What a marked design is, the bounds that it breaks, and why it failed if it did.
KIND, BREAKS, FAILURE = "\0kind", "\0breaks", "\0failure"
BASELINE, PUBLISHED, NEAREST = "baseline", "published", "nearest"

#: More groups than this cannot be told apart at a glance.
MOST_LEVELS = 8
MOST_SAMPLED = 20_000

Design = dict[Any, Any]


@dataclass(frozen=True, eq=False)
class TradeSpace:
    """Every frame is in declared units, and numbers each row's case in CASE. `sources` makes one."""

    name: str
    #: Sentences for under a title.
    facts: list[str]
    columns: dict[str, Column]
    #: One for each case. They share their criteria.
    rankings: list[Ranking]
    searched: list[str]
    choices: dict[str, list[Value]]
    cases: list[str]
    #: The alternatives, case by case and best first, with their ROW, NAME, RANK and SCORE.
    ranked: pd.DataFrame
    #: Those of them that nothing dominates. A run ranks no others.
    front: pd.DataFrame
    #: Baselines, published designs and nearest misses, with NAME, KIND, BREAKS, FAILURE and an index as ROW.
    marks: pd.DataFrame
    #: The named columns of the designs off the front, or of a sample of at most so many, with FEASIBLE.
    others: Callable[[Sequence[str], int], pd.DataFrame]
    #: How many designs there are off the front, failed ones aside.
    other_count: int
    #: The named columns of every feasible design, a piece at a time: there may be ten million.
    feasible: Callable[[Sequence[str]], Iterable[pd.DataFrame]]
    each: dict[str, list[Value]] = field(default_factory=dict)
    bounds: Sequence[Bound] = ()
    #: The ends of each searched range, and the inputs that are searched on a log scale.
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    logs: frozenset[str] = frozenset()
    #: None for a table or a scorecard.
    run: Run | None = None
    #: What took a pass over all evaluations to find, kept for the next case and the next view.
    memo: dict[str, Any] = field(default_factory=dict, init=False)

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        return self.rankings[0].decision.criteria

    @cached_property
    def objectives(self) -> dict[str, bool]:
        """Whether each criterion is maximised."""
        return {each.name: each.maximize for each in self.criteria}

    @property
    def is_scorecard(self) -> bool:
        return self.rankings[0].decision.is_rated

    @property
    def has_other_criteria(self) -> bool:
        """Whether a run is ranked on anything but what its search aimed at."""
        return self.run is not None and self.objectives != self.run.summary.upward

    @property
    def is_overridden(self) -> bool:
        """Whether a run is ranked under other preferences than its study's."""
        if self.run is None:
            return False
        summary, method = self.run.summary, self.rankings[0].decision.method
        return (self.criteria, method) != (criteria_of(summary), summary.score_method)

    @property
    def names_winner(self) -> bool:
        return self.rankings[0].decision.names_winner

    @property
    def notes(self) -> list[str]:
        """What was chosen or left out in reading the source."""
        return list(dict.fromkeys(note for ranking in self.rankings for note in ranking.decision.notes))

    @cached_property
    def tops(self) -> pd.DataFrame:
        """The top-ranked design of each case that has one."""
        return self.front.drop_duplicates(CASE)

    @cached_property
    def top_designs(self) -> dict[int, Design]:
        """The rows of `tops` by case."""
        return {design[CASE]: design for design in designs_in(self.tops)}

    def sample(self, names: Sequence[str]) -> pd.DataFrame:
        """As many of the designs off the front as a plot can show, without those that failed."""
        rows = self.others(names, MOST_SAMPLED)
        return rows[rows["status"] != "failed"] if self.run else rows

    def front_of(self, case: int) -> pd.DataFrame:
        return self.front.iloc[slice(*self.front[CASE].searchsorted([case, case + 1]))]

    def ranked_of(self, case: int) -> pd.DataFrame:
        return self.ranked.iloc[slice(*self.ranked[CASE].searchsorted([case, case + 1]))]

    def marks_of(self, case: int, *kinds: str) -> list[Design]:
        return [mark for mark in self._marks.get(case, []) if mark[KIND] in kinds]

    def values_of(self, design: Design) -> dict[str, Any]:
        """Its criteria and searched inputs, with None for what it lacks, such as an inactive input."""
        return {
            name: None if pd.isna(design[name]) else design[name]
            for name in (*self.objectives, *self.searched)
        }

    def losses(self, rows: pd.DataFrame) -> np.ndarray:
        """The criteria's values, signed so that less is better."""
        return losses_of(rows, self.objectives)

    def column(self, name: str) -> Column:
        ours = {CASE: ", ".join(self.each) or ("" if self.run else "decision"), NAME: "alternative"}
        ours[SCORE] = "score"
        if name in ours:
            return Column(ours[name])
        return self.run.summary.column(name) if self.run else self.columns[name]

    def find(self, typed: str) -> str:
        """The column that was meant, which may be typed with its unit as in front.csv."""
        by_header = {column.header: name for name, column in self.columns.items()}
        name = typed if typed in self.columns else by_header.get(typed, typed)
        return find_name(str(name), self.columns, "column")

    def describe(self, name: str, value: Any) -> str:
        """One value with its unit."""
        if name == CASE:
            return self.cases[int(value)]
        if pd.isna(value):
            return "none"
        return self.column(name).format(value.item() if isinstance(value, np.generic) else value)

    @cached_property
    def _marks(self) -> dict[int, list[Design]]:
        by_case: dict[int, list[Design]] = {}
        for mark in self.marks.to_dict("records"):
            by_case.setdefault(mark[CASE], []).append(mark)
        return by_case


def designs_in(rows: pd.DataFrame) -> list[Design]:
    """Each with plain values, and its INDEX."""
    return rows.assign(**{INDEX: rows.index}).to_dict("records")
