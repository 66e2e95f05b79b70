"""The review workbook: the recommendation, weights to change, live scores, a chart and the assumptions."""

import io
from pathlib import Path

import numpy as np
import xlsxwriter

from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.analysis.wording import title
from tradespace.files import replacing
from tradespace.views.page.facts import study_facts

from . import contents
from .charts import charts_of
from .live_scores import LiveScores
from .workbook_charts import draw_charts
from .worksheets import Live, ReviewBook, Worksheet

_LEADERS = 10


def write_workbook(path: Path, space: TradeSpace) -> None:
    cases = contents.detailed(space)
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": contents.writable(title(space.name), 200)})
        book = ReviewBook(workbook)
        summary = Worksheet(book, "Recommendation", [28, *[19] * 7])
        weights = Worksheet(book, "Weights", [28, *[15] * 7])
        scores = Worksheet(book, "Scores", [*[26] * (1 + (len(space.cases) > 1)), 10, 8, *[14] * 200])
        weights.title("Weights")
        weights.sentences([_instructions(space)])
        live = LiveScores(cases, weights, scores)
        _write_leaders(weights, cases, live)
        _write_summary(summary, cases, live)
        charts = charts_of(cases)
        drawn = Worksheet(book, "Chart", [110]) if charts else weights
        _write_assumptions(Worksheet(book, "Assumptions", [28, 40, 12, 70]), cases)
        if charts:
            draw_charts(drawn, Worksheet(book, "Plotted", [30, 22, 22]), charts, live)
    with replacing(path, beside=True) as draft:
        draft.write_bytes(data.getvalue())


def _instructions(space: TradeSpace) -> str:
    decision = space.rankings[0].decision
    text = "Change a shaded cell, and the scores and ranks in this workbook follow."
    if decision.by_worth:
        return f"{text} The amounts under 'worth' are equally valuable. A weight of 2 doubles one's value."
    if decision.method == "raw_sum":
        return f"{text} A score is the sum of the ratings times their weights."
    return f"{text} Each criterion is scaled from its worst value (0) to its best (1) before it is weighted."


def _write_leaders(sheet: Worksheet, cases: list[Recommendation], live: LiveScores) -> None:
    """Beside the weights, so that the reader sees the ranking move."""
    space = live.space
    if not live.spans:
        return
    columns = [live.name, live.letter, live.rank, live.score, *live.values.values()]
    header = live.headers
    if live.has_cases:
        sheet.section("First place in each case, under these weights")
        rows = [
            [contents.case_name(space, case), *(live.in_place(case, 1, each) for each in columns)]
            for case in live.spans
        ]
        header = ["case", *header]
    elif space.rankings[0].decision.choices is None:
        sheet.section("The ranking under these weights")
        places = range(1, min(len(live.spans[0]), _LEADERS) + 1)
        rows = [[live.in_place(0, place, each) for each in columns] for place in places]
    else:
        # The runners-up on a dense front are all but the same design.
        sheet.section("First place under these weights")
        sheet.table([header, [live.in_place(0, 1, each) for each in columns]])
        sheet.section("The shortlist under these weights")
        listed = [each.row for each in cases[0].options if each.row is not None]
        rows = [[live.cell(0, row, each) for each in columns] for row in listed]
    sheet.sheet.set_column(len(sheet.widths), len(header) + len(sheet.widths), 15)
    sheet.table([header, *rows])
    if not space.names_winner:
        sheet.sentences(["The study names no winner; set the weights before you rely on this ranking."])
    if live.left_off:
        sheet.sentences(
            [
                f"To keep the workbook quick, {live.left_off:,} designs are left off the sheet Scores. "
                "It has the best, the shortlist and an even spread of the rest, and ranks among those."
            ]
        )


def _write_summary(sheet: Worksheet, cases: list[Recommendation], live: LiveScores) -> None:
    space = live.space
    sheet.title(contents.name_of(space))
    sheet.sentences([contents.question(space)])
    if len(space.cases) > 1 and space.names_winner:
        sheet.section(f"The recommendation for each {contents.case_word(space)}")
        sheet.table(contents.winners_table(space))
    starts = []
    for found in cases:
        starts.append(sheet.row)
        sheet.section(contents.case_name(space, found.case) if len(space.cases) > 1 else "The recommendation")
        sheet.sentences([found.headline, *found.misses, *found.remarks, *map(str, found.baselines)])
        sheet.sentences(contents.exclusions(found))
        if not found.options:
            continue
        sheet.section("Shortlist")
        sheet.table(contents.shortlist_table(found))
        _write_standing(sheet, found, live)
        if trades := contents.trades_table(found):
            sheet.row += 1
            sheet.table(trades, {2: [1, 7], 3: [1, 2, 5], 4: [1, 1, 3, 3]}[len(trades[0])])
        if found.baselines:
            sheet.section("Against the baseline")
            sheet.table(contents.baseline_table(found))
        if margins := contents.margins_table(found):
            sheet.section("Margins")
            sheet.table(margins, [2, 2, 2])
        if flips := contents.overturning(found):
            sheet.section("What would overturn it")
            sheet.sentences([*found.preferences[:1], *flips])
    if len(cases) > 1:
        sheet.sheet.set_h_pagebreaks(starts[1:])
    elif sheet.row < 70:
        sheet.sheet.fit_to_pages(1, 1)
    sheet.row += 1
    if len(space.cases) > len(cases):
        sheet.sentences([f"The first {len(cases)} cases are set out here. The sheet Scores has every case."])
    sheet.sentences(["On this sheet, only 'score now' and 'rank now' follow a change of the weights."])


def _write_standing(sheet: Worksheet, found: Recommendation, live: LiveScores) -> None:
    """Two more rows of the shortlist. A design that is off the front has no score."""
    scores = [live.cell(found.case, each.row, live.score) for each in found.options]
    ranks = [found.ranking.ranks[each.row] if each.row is not None else np.inf for each in found.options]
    line, order = sheet.row + 1, int(found.ranking.decision.scorer.lowest_wins)
    places = [
        score
        and Live(
            f"=RANK({letter}{line},B{line}:H{line},{order})", 1 + sum(int(other < rank) for other in ranks)
        )
        for letter, score, rank in zip("BCDEFGH", scores, ranks, strict=False)
    ]
    sheet.table([["score now", *scores], ["rank now, among these", *places]], first="cell")


def _write_assumptions(sheet: Worksheet, cases: list[Recommendation]) -> None:
    sheet.title("Assumptions")
    sheet.sentences(contents.assumptions(cases))
    if not (run := cases[0].space.run):
        return
    facts = study_facts(run)
    sections = {
        "Constraints and the model's limits": facts["bounds"],
        "Inputs that were varied": facts["varied"],
        "Inputs that were fixed": [*facts["unsourced"], *facts["fixed"]],
    }
    for name, settings in sections.items():
        if settings:
            sheet.section(name)
            rows = [[title(each.name), each.value, each.tag, each.description] for each in settings]
            sheet.table([["name", "value", "kind", "meaning"], *rows])
    if facts["cases"]:
        sheet.section("Operating cases")
        sheet.table(facts["cases"])
