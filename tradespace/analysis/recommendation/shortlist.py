"""A handful of really different options: why each is there, what it trades, and when it wins."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from string import ascii_uppercase
from typing import Any

import numpy as np

from tradespace.analysis.scoring.firmness import acceptability, winning_ranges
from tradespace.analysis.scoring.ranking import TWIN_DISTANCE, Ranking
from tradespace.analysis.trade_space.record import INDEX, NAME, RANK, ROW, Design, TradeSpace, designs_in
from tradespace.analysis.wording import percent, title

from .choices import best_of_each_choice
from .descriptions import Difference, describe, differences, trade
from .verdict import condition

MOST_OPTIONS = 7
_MOST_ENDS = 4
#: A nearby option wins where one criterion counts so many times as much.
_FACTOR = 3
#: A design that trails an end of the front by this share of the span is as good as that end.
_AT_END = 1e-4
#: A smaller share of the span is not worth a mention beside larger differences.
_NOTABLE = 1e-3


@dataclass(frozen=True)
class Option:
    letter: str
    #: The alternative's own name. A run's is its number among the evaluations, as in 'design 3148'.
    name: str
    #: Its place among the decision's alternatives. None for a design of a run that is off the front.
    row: int | None
    #: Its place in the trade space's frames. In a run, that is its number among the evaluations.
    index: int
    #: What it is: its inputs, or else its name.
    description: str
    #: Such as 'recommended', 'lowest mass' or 'best with material copper'.
    reasons: tuple[str, ...]
    #: Its criteria and searched inputs, in declared units. An inactive input is None.
    values: dict[str, Any]
    #: The same as people see them. The recommended design's are those of its rounded form.
    shown: dict[str, Any]
    #: Against the first option.
    differences: tuple[Difference, ...]
    #: Those as a sentence. Empty for the first option.
    trade: str
    #: A sentence on the preferences under which it is the best of the options. Empty with one criterion.
    wins: str

    @property
    def why(self) -> str:
        return ", ".join(self.reasons)


@dataclass(frozen=True)
class _Candidate:
    design: Design
    reason: str
    #: For an end of the front, its criterion's place.
    end: int | None = None
    #: Whether it is the best with another option of a choice.
    is_rival: bool = False


def shortlist(space: TradeSpace, case: int, printed: Design | None) -> list[Option]:
    """The recommended design comes first, as `printed`. A sweep that names no winner gets its ends alone."""
    ranking = space.rankings[case]
    if not len(ranking.order):
        return []
    picks = _distinct(space, case)
    designs = [design for design, _ in picks]
    inputs = [name for name in space.searched if name not in space.objectives] if space.run else []
    # Alternatives with names of their own may be called A, B and C.
    first = designs[0][NAME] if ranking.decision.choices is None else "A"
    least = dict(zip(space.objectives, _NOTABLE * ranking.decision.half_spans, strict=True))
    options: list[Option] = []
    for letter, (design, reasons), wins in zip(ascii_uppercase, picks, _wins(ranking, designs), strict=False):
        found = differences(space.criteria, design, designs[0])
        shown = design if options else printed or design
        seen = differences(space.criteria, shown, printed or designs[0])
        notable = [each for each in seen if abs(each.amount) / 2 > least[each.criterion.name]] or seen
        options.append(
            Option(
                letter,
                design[NAME],
                None if design[ROW] < 0 else int(design[ROW]),
                design[INDEX],
                describe((space.column(name), shown[name]) for name in inputs) or design[NAME],
                tuple(reasons),
                space.values_of(design),
                space.values_of(shown),
                found,
                f"Against {first} it {trade(notable)}." if options else "",
                wins,
            )
        )
    return options


def _distinct(space: TradeSpace, case: int) -> list[tuple[Design, list[str]]]:
    """A design that is nearly one already listed adds its reason to that one, where it holds for it too."""
    picks: list[tuple[Design, list[str]]] = []
    for candidate in _candidates(space, case):
        alike = (reasons for other, reasons in picks if _stands_for(space, case, other, candidate))
        listed = next(alike, None)
        if listed is None:
            picks.append((candidate.design, [candidate.reason]))
        elif candidate.end is not None or candidate.is_rival:
            listed.append(candidate.reason)
    return picks[:MOST_OPTIONS]


def _stands_for(space: TradeSpace, case: int, listed: Design, candidate: _Candidate) -> bool:
    decision, design = space.rankings[case].decision, candidate.design
    if decision.choices is None or design[INDEX] == listed[INDEX]:
        return bool(design[INDEX] == listed[INDEX])
    gaps = np.abs([design[name] / 2 - listed[name] / 2 for name in space.objectives])
    if candidate.end is not None:
        return bool((gaps <= _AT_END * decision.half_spans)[candidate.end])
    has_same_choices = all(str(design[name]) == str(listed[name]) for name in space.choices)
    return has_same_choices and bool((gaps <= TWIN_DISTANCE * decision.half_spans).all())


def _candidates(space: TradeSpace, case: int) -> Iterator[_Candidate]:
    """The most telling first."""
    ranking, front = space.rankings[case], space.front_of(case)
    decision, losses = ranking.decision, space.losses(front)
    if decision.names_winner:
        yield _Candidate(_design(front, 0), "recommended")
    ends = [each for each in enumerate(space.criteria) if each[1].name not in ranking.constant]
    ends = sorted(ends, key=lambda each: -each[1].weight)[:_MOST_ENDS] if len(front) > 1 else []
    for index, criterion in ends if ends or decision.names_winner else list(enumerate(space.criteria))[:1]:
        extreme = "highest" if criterion.maximize else "lowest"
        word = "best" if criterion.scale or decision.method == "raw_sum" else extreme
        yield _Candidate(_design(front, losses[:, index].argmin()), f"{word} {title(criterion.name)}", index)
    if not decision.names_winner:
        return
    rivals = list(_rivals(space, case))
    yield from rivals[:2]
    if decision.choices is None:
        for design in designs_in(space.ranked_of(case)[1:3]):
            yield _Candidate(design, f"ranked {design[RANK]}")
    elif len(space.criteria) > 1:
        terms = decision.scorer.terms(front[list(space.objectives)].to_numpy(float))
        for index, criterion in ends:
            weights = decision.weights * np.where(np.arange(len(space.criteria)) == index, _FACTOR, 1)
            reason = f"best if {title(criterion.name)} counts {_FACTOR} times as much"
            yield _Candidate(_design(front, decision.scorer.loss(terms, weights).argmin()), reason)
    yield from rivals[2:]


def _rivals(space: TradeSpace, case: int) -> Iterator[_Candidate]:
    """The best with each other option, choice by choice in turn. One criterion takes combinations."""
    groups = [[name] for name in space.choices] if len(space.criteria) > 1 else [list(space.choices)]
    columns = [
        [(design, names) for design in designs_in(best_of_each_choice(space, case, names)[1:MOST_OPTIONS])]
        for names in filter(None, groups)
    ]
    for turn in zip_longest(*columns):
        for design, names in filter(None, turn):
            if options := describe((space.column(name), design[name]) for name in names):
                yield _Candidate(design, f"best with {options}", is_rival=True)


def _design(frame: Any, place: Any) -> Design:
    return designs_in(frame.iloc[[place]])[0]


def _wins(ranking: Ranking, designs: list[Design]) -> list[str]:
    decision = ranking.decision
    if len(decision.criteria) == 1 or len(designs) == 1 or not decision.names_winner:
        return [""] * len(designs)
    beaten = "dominated" if decision.choices is None else "off the front"
    texts = [f"It is {beaten}, so it never wins."] * len(designs)
    able = [
        place for place, each in enumerate(designs) if each[ROW] >= 0 and not ranking.dominated[each[ROW]]
    ]
    if len(able) == 1:
        return ["It is the best of these whatever the exchange rates.", *texts[1:]]
    terms = decision.scorer.terms(decision.values[[designs[place][ROW] for place in able]])
    ranges = {
        index: winning_ranges(decision.scorer, terms, decision.weights, index) for index in decision.telling
    }
    shares = (
        acceptability(decision.scorer, terms, ranking.is_brief) if len(ranges) > 1 else np.zeros(len(able))
    )
    for row, place in enumerate(able):
        # Of the criteria whose weight alone can make it win, the one that has to move least.
        moves = {
            index: min(_factor(decision.weights[index], end) for end in own[row] if end is not None)
            for index, own in ranges.items()
            if own.get(row, [None, None]) != [None, None] and (row or len(ranges) == 1)
        }
        when = [
            f"if {condition(decision, index, *ranges[index][row])}"
            for index in sorted(moves, key=moves.__getitem__)[:1]
        ]
        if shares[row]:
            when.insert(0, f"under {percent(shares[row])} of all possible weights")
        texts[place] = (
            f"It is the best of these {', for instance '.join(when)}."
            if when
            else "No exchange rate makes it the best of these."
        )
    return texts


def _factor(first: float, second: float) -> float:
    return max(first, second) / (min(first, second) or 1e-300)
