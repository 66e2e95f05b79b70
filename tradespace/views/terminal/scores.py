"""What `score` prints: each decision's winner, its rivals, and what would overturn it."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.recommendation.verdict import alternative_text, rates_sentence, tied_with
from tradespace.analysis.scoring.ranking import Ranking
from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.analysis.wording import percent, title
from tradespace.units import format_number
from tradespace.views.blocks import Block, Heading, TextTable
from tradespace.views.documents import MOST_RECOMMENDED

from .recommendation import case_by_case, column_cells, grounds, in_full, option_lines, transposed

SHOWN = 10
#: A longer table than this lists every alternative, near twins and all.
_MOST_THINNED = 100


def page(
    space: TradeSpace, stakeholders: Mapping[str, Sequence[Ranking]], top: int | None = None
) -> Iterator[Block]:
    """Headings, lines and tables, in reading order. `top` asks for a ranking of so many."""
    theirs = (note for views in stakeholders.values() for note in views[0].decision.notes)
    yield from (*dict.fromkeys([*space.notes, *theirs]), "")
    if len(space.cases) > MOST_RECOMMENDED and not (top or space.is_scorecard):
        winners = {name: [each.winner or "" for each in views] for name, views in stakeholders.items()}
        yield from case_by_case(space, winners)
        if empty := len(space.cases) - len(space.tops):
            yield f"{empty:,} of the {len(space.cases):,} cases have no feasible design."
        yield "Add --top 5 for each case's ranking and what would overturn it."
        return
    first = space.rankings[0].decision
    is_listed = bool(top) or first.choices is None
    for case, ranking in enumerate(space.rankings):
        found = Recommendation(space, case)
        yield Heading(f"{ranking.decision.name}: {found.sentence if is_listed else found.headline}")
        yield from _listing(found, top or SHOWN) if is_listed else in_full(found)
        if len(ranking.order) and stakeholders:
            yield from (
                "",
                *_stakeholders({name: views[case] for name, views in stakeholders.items()}, top or SHOWN),
            )
        yield ""
    if len(space.cases) > 1 and first.choices is None:
        yield Heading(_all_winners(space.rankings))
    if space.is_scorecard and (rates := rates_sentence(first)):
        yield rates
    if len(first.criteria) > 1 or is_listed:
        yield f"Method: {first.scorer.summary}. Normalisation: {first.normalised_by}."
    if is_listed:
        yield from _key(space)
    elif len(space.front) > len(space.tops):
        yield "Add --top 10 for the ranking itself. --json and --out give all of it."


def _listing(found: Recommendation, top: int) -> Iterator[Block]:
    ranking = found.ranking
    count = len(ranking.order)
    groups = ranking.leaders(top) if top < count and top <= _MOST_THINNED else list(ranking.order[:top, None])
    yield from (f"  {miss}" for miss in found.misses)
    if count:
        yield from ("", _ranking_table(ranking, groups))
    if count > top:
        dominated = f", {ranking.dominated.sum():,} of them dominated" if ranking.dominated.any() else ""
        yield f"These are the best {len(groups):,} of {count:,} alternatives{dominated}."
    if twins := sum(len(group) - 1 for group in groups):
        yield f"Each row also stands for the designs that are nearly the same, {twins:,} in all."
    yield from (f"Excluded: {each.name}. {each.reason}" for each in ranking.decision.excluded)
    yield from found.remarks
    if ranking.decision.choices is None:
        yield from ("", *option_lines(found.options))
    # A scorecard's decisions share their rates, which are said once.
    yield from grounds(found, [] if found.space.is_scorecard else found.rates_in_words({}))


def _key(space: TradeSpace) -> Iterator[str]:
    first = space.rankings[0].decision
    # Raw ratings with weights of 1 are their own contributions.
    if any(not np.array_equal(each.contributions, each.decision.values) for each in space.rankings):
        yield f"In brackets: {first.scorer.parts}."
    for criterion, high, low in zip(
        first.criteria, first.normalisation.best, first.normalisation.worst, strict=True
    ):
        if criterion in first.mirrored:
            yield f"The lowest wins, so {title(criterion.name)} is mirrored (→): {high:g} counts as {low:g}."
    yield "First under: the share of all possible weights that put an alternative first."


def _ranking_table(ranking: Ranking, groups: Sequence[np.ndarray]) -> TextTable:
    """The first of each group. Under each criterion stands the value, with its contribution in brackets."""
    decision, rows = ranking.decision, np.array([group[0] for group in groups])
    shares = [
        "dominated" if ranking.dominated[group[0]] else percent(min(ranking.acceptability[group].sum(), 1))
        for group in groups
    ]
    columns = [
        ["rank", *map(str, ranking.ranks[rows])],
        ["name", *(decision.alternatives[row] for row in rows)],
        ["score", *(_score(ranking, score) for score in ranking.scores[rows])],
        ["first under", *(f"{share:>11}" for share in shares)],
    ]
    counted = decision.scorer.terms(decision.values[rows])
    for index, criterion in enumerate(decision.criteria):
        values, parts = decision.values[rows, index], ranking.contributions[rows, index]
        header, *cells = column_cells(criterion.column, values.tolist())
        if criterion in decision.mirrored:
            cells = [
                f"{cell} → {format_number(value)}"
                for cell, value in zip(cells, counted[:, index], strict=True)
            ]
        if decision.method != "raw_sum" or (parts != values).any():
            width = max(map(len, cells))
            cells = [
                f"{cell:>{width}} ({_score(ranking, part, 3)})"
                for cell, part in zip(cells, parts, strict=True)
            ]
        weight = "" if len(set(decision.weights)) == 1 else f" ×{criterion.weight:g}"
        columns.append([header.replace("\n", f"{weight}\n") if "\n" in header else header + weight, *cells])
    scored = {criterion.name for criterion in decision.criteria}
    for column, settings in decision.inputs.items():
        if column.name not in scored:
            columns.append(column_cells(column, [settings[row] for row in rows]))
    return transposed(columns)


def _stakeholders(stakeholders: Mapping[str, Ranking], top: int) -> Iterator[Block]:
    """Rank and score side by side for the alternatives that someone ranks highest, then each one's pick."""
    views = list(stakeholders.values())
    if views[0].decision.choices is None:
        ranks = np.array([view.ranks for view in views])
        table = [["rank (score) for", *stakeholders]]
        for row in np.lexsort((ranks.sum(axis=0), ranks.min(axis=0)))[: max(top, len(views))]:
            cells = [f"{view.ranks[row]} ({_score(view, view.scores[row])})" for view in views]
            table.append([views[0].decision.alternatives[row], *cells])
        yield table
    for name, view in stakeholders.items():
        winner = alternative_text(view.decision, view.order[0])
        result = "ties for first place" if tied_with(view) else "wins"
        yield f"For {name}, {winner} {result}. {rates_sentence(view.decision)}".strip()


def _all_winners(rankings: Sequence[Ranking]) -> str:
    picks = []
    for ranking in rankings:
        tie = " (tied)" if np.count_nonzero(ranking.ranks == 1) > 1 else ""
        picks.append(f"{ranking.decision.name}: {ranking.winner or 'none'}{tie}")
    return f"Recommended: {'; '.join(picks)}."


def _score(ranking: Ranking, value: float, decimals: int = 4) -> str:
    is_plain = ranking.decision.method == "raw_sum" or abs(value) >= 1e6
    return format_number(value, 6) if is_plain else f"{value + 0.0:.{decimals}f}"
