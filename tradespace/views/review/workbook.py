"""The review workbook: the brief, weights to change, live scores, a chart and the assumptions."""

import io
from pathlib import Path

import numpy as np
import xlsxwriter

from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.analysis.wording import title
from tradespace.files import replacing
from tradespace.views.brief.cases import case_name
from tradespace.views.brief.record import Brief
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
            [case_name(space, case), *(live.in_place(case, 1, each) for each in columns)]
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
    brief, starts = Brief.of(space), []
    for section in brief.sections:
        sheet.section(section.heading)
        if section is not brief.design:
            _write_across(sheet, section.table.cells if section.table else [])
        elif len(brief.cases) < len(space.cases) and space.names_winner:
            sheet.table(contents.winners_table(space))
        else:
            _write_across(sheet, contents.design_table(brief))
        sheet.sentences(note.text for note in section.notes)
    for found in (each for each in cases if each.options):
        starts.append(sheet.row)
        sheet.section("Shortlist" + f" for {case_name(space, found.case)}" * (len(space.cases) > 1))
        sheet.table(contents.shortlist_table(found))
        _write_standing(sheet, found, live)
        margins = Brief([found]).limits.table if len(cases) > 1 else None
        for cells in filter(None, [contents.trades_table(found), margins.cells if margins else []]):
            sheet.row += 1
            _write_across(sheet, cells)
        if found.flips:
            sheet.section("What would overturn it")
            sheet.sentences(map(str, found.flips))
    if len(cases) > 1:
        sheet.sheet.set_h_pagebreaks(starts)
    elif sheet.row < 45:
        sheet.sheet.fit_to_pages(1, 1)
    sheet.row += 1
    if len(space.cases) > len(cases):
        sheet.sentences([f"The first {len(cases)} cases are set out here. The sheet Scores has every case."])
    sheet.sentences(["On this sheet, only 'score now' and 'rank now' follow a change of the weights."])


def _write_across(sheet: Worksheet, cells: contents.Cells) -> None:
    """A column of long texts goes over several of the sheet's."""
    lengths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    spans = [1] * len(lengths)
    while spans and sum(spans) < len(sheet.widths):
        crowding = [length / span for length, span in zip(lengths, spans, strict=True)]
        if max(crowding) <= min(sheet.widths):
            break
        spans[crowding.index(max(crowding))] += 1
    sheet.table(cells, spans)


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
