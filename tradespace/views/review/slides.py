"""The review deck: the question, the recommendation, the front, the options, flips and assumptions."""

from pathlib import Path

from tradespace.analysis.recommendation.descriptions import MOST_NAMED
from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.settings import input_text, is_fixed
from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.analysis.wording import title
from tradespace.files import replacing
from tradespace.names import joined

from . import contents
from .charts import BarChart, FrontChart, charts_of
from .deck import Deck
from .slide_charts import add_chart

#: The deck is short. The workbook has the rest.
_MOST_CASES, _MOST_WINNERS, _MOST_ROWS, _MOST_COLUMNS, _MOST_SENTENCES = 6, 28, 14, 10, 20


def write_slides(path: Path, space: TradeSpace) -> None:
    deck, cases = Deck(), contents.detailed(space, _MOST_CASES)
    properties = deck.presentation.core_properties
    properties.title = contents.writable(title(space.name), 200)
    properties.author = properties.last_modified_by = properties.comments = ""
    deck.opening(contents.name_of(space), [contents.question(space), *_scope(space)])
    charts = charts_of(cases)
    if len(space.cases) > 1:
        _several_cases(deck, cases, charts)
    else:
        _one_case(deck, cases[0], charts)
    deck.start("Assumptions")
    deck.sentences(_cut([*_fixed_inputs(space), *contents.assumptions(cases)]))
    with replacing(path, beside=True) as draft:
        deck.presentation.save(str(draft))


def _fixed_inputs(space: TradeSpace) -> list[str]:
    """Those that are assumed or fitted have sentences of their own."""
    if not space.run:
        return []
    summary = space.run.summary
    names = [
        name
        for name, entry in summary.study["inputs"].items()
        if is_fixed(entry) and name not in summary.bases
    ]
    values = [f"{title(name)} {input_text(summary, name)}" for name in names]
    return [f"The fixed inputs are {joined(values, 12)}."] if values else []


def _scope(space: TradeSpace) -> list[str]:
    if not space.run:
        return space.facts[:1]
    column = space.run.summary.column
    bounds = [title(each.describe(column(each.name))) for each in space.bounds if each.kind == "constraint"]
    said = [f"It must have {joined(contents.distinct(bounds), 6)}."] if bounds else []
    if cases := space.run.summary.operating.names:
        said.append(f"It serves the operating case{'s' * (len(cases) > 1)} {joined(cases, 8)}.")
    return [*said, *space.facts[:1]]


def _one_case(deck: Deck, found: Recommendation, charts: list[FrontChart | BarChart]) -> None:
    against = " against the baseline" if found.baselines else ""
    deck.start(f"The recommendation{against}" if found.design else "The result")
    said = [found.headline, *found.misses, *map(str, found.baselines), *found.remarks]
    deck.sentences(_cut([*said, *contents.exclusions(found)]))
    # Otherwise the first sentence has said it all.
    if found.baselines or (found.design and (not found.space.run or len(found.space.searched) > MOST_NAMED)):
        deck.table(_fitted(contents.baseline_table(found)))
    if margins := contents.margins_table(found):
        deck.table(_fitted(margins))
    for chart in charts:
        if isinstance(chart, FrontChart) or len(chart.bars) > 1:
            deck.start(chart.title)
            add_chart(deck, chart)
    if trades := contents.trades_table(found):
        deck.start("The options")
        header, why, *values = contents.shortlist_table(found)
        # The next slide gives the reasons too.
        deck.table(_fitted([header, *[why] * (len(values) < 8), *values]))
        deck.start("What each option gains and gives up")
        deck.table(trades)
    if flips := contents.overturning(found):
        deck.start("What would overturn the recommendation")
        deck.sentences(_cut([*found.preferences[:1], *flips]))


def _several_cases(deck: Deck, cases: list[Recommendation], charts: list[FrontChart | BarChart]) -> None:
    space = cases[0].space
    if space.names_winner:
        deck.start(f"The recommendation for each {contents.case_word(space)}")
        deck.table(_fitted(contents.winners_table(space), _MOST_WINNERS))
    own = {chart.scored[0][0]: chart for chart in charts if isinstance(chart, BarChart) and chart.scored}
    for chart in [] if own else charts:
        deck.start(chart.title)
        add_chart(deck, chart)
    # With one objective the table of winners has said it all.
    is_trade = len(space.criteria) > 1
    for found in cases if is_trade or cases[0].baselines else ():
        deck.start(f"The options for {contents.case_name(space, found.case)}")
        said = [found.headline, *found.misses, *map(str, found.baselines), *contents.exclusions(found)]
        deck.sentences(_cut(said))
        if found.case in own:
            add_chart(deck, own[found.case])
        elif len(found.options) > 1:
            deck.table(_fitted(contents.shortlist_table(found), 9))
    every = cases if is_trade else contents.detailed(space, _MOST_ROWS)
    flips = [
        [contents.case_name(space, each.case), " ".join(contents.overturning(each)[:2])] for each in every
    ]
    if flips := [row for row in flips if row[1]]:
        deck.start("What would overturn the recommendations")
        if len(every) < len(space.cases):
            deck.sentences([f"These are the first {len(every)} of {len(space.cases):,} cases."])
        deck.table(
            [
                [contents.case_word(space), "when the winner changes" if is_trade else "the nearest rival"],
                *flips,
            ]
        )


def _fitted(cells: contents.Cells, most_rows: int = _MOST_ROWS) -> contents.Cells:
    """A table cut to what a slide can show, with a last row that says so."""
    rows = [row[:_MOST_COLUMNS] for row in cells[: most_rows + 1]]
    cut = [
        f"{count:,} more {kind}"
        for count, kind in ((len(cells) - len(rows), "rows"), (len(cells[0]) - len(rows[0]), "columns"))
        if count
    ]
    return [*rows, [f"{joined(cut)} in the workbook", *[""] * (len(rows[0]) - 1)]] if cut else rows


def _cut(sentences: list[str]) -> list[str]:
    more = len(sentences) - _MOST_SENTENCES
    return (
        sentences if more <= 1 else [*sentences[:_MOST_SENTENCES], f"The review workbook has {more:,} more."]
    )
