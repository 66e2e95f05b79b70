"""The review deck: a slide for each section of the brief, under its finding."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.settings import input_text, is_fixed
from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.analysis.wording import title
from tradespace.files import replacing
from tradespace.names import joined
from tradespace.runs.summary import Summary
from tradespace.study.order import uncertain_inputs
from tradespace.views.brief.cases import case_cell, case_heading, case_name
from tradespace.views.brief.limits import margins_by_case
from tradespace.views.brief.parts import Section, capital
from tradespace.views.brief.record import Brief

from . import contents
from .brief_charts import chance_chart, flip_chart, limit_chart, main_chart, rivals_chart
from .deck import Deck, Slide

#: The deck is short. The workbook has the rest.
_MOST_CASES, _MOST_ROWS, _MOST_COLUMNS, _MOST_FLIPS = 6, 12, 5, 4
#: Fewer assumed inputs than this share a slide with the rest.
_OWN_SLIDE = 4


def write_slides(path: Path, space: TradeSpace) -> None:
    deck = Deck(contents.name_of(space))
    properties = deck.presentation.core_properties
    properties.title = contents.writable(title(space.name), 200)
    properties.author = properties.last_modified_by = properties.comments = ""
    for slide in _with_something_to_show(list(_slides(Brief.of(space)))):
        deck.add(slide)
    with replacing(path, beside=True) as draft:
        deck.presentation.save(str(draft))


def _with_something_to_show(slides: list[Slide]) -> list[Slide]:
    """The sentences of a slide that has no table or chart go to the one before it."""
    kept = slides[:1]
    for slide in slides[1:]:
        if slide.tables or slide.chart:
            kept.append(slide)
        else:
            kept[-1] = replace(kept[-1], sentences=[*kept[-1].sentences, *slide.sentences])
    return kept


def _slides(brief: Brief) -> Iterator[Slide]:
    space, cases = brief.space, brief.cases
    table = contents.design_table(brief)
    said = [contents.question(space), *_sentences(brief.design)]
    yield Slide(brief.design.finding, brief.design.heading, [table] if table else [], main_chart(cases), said)
    if len(cases) == 1:
        yield replace(_of_section(brief.limits), chart=limit_chart(cases[0]))
        yield replace(_of_section(brief.options, narrow=True), chart=rivals_chart(cases[0]))
    elif space.run:
        by_case = list(filter(None, [margins_by_case(cases)]))
        yield replace(_of_section(brief.limits), tables=by_case, chart=limit_chart(_most_bound(cases)))
        charts = filter(None, map(rivals_chart, cases))
        yield replace(_of_section(brief.options), chart=next(charts, None))
    else:
        yield from map(_of_decision, cases[:_MOST_CASES])
    yield _preferences(brief)
    if len(cases) == 1 and space.run and cases[0].design and len(space.criteria) > 1:
        yield from _shortlist(cases[0])
    if space.run:
        yield from _trust(brief, space.run.summary)
    else:
        yield _of_section(brief.trust)


def _sentences(section: Section) -> list[str]:
    return [note.text for note in section.in_short().notes if note.text != f"{section.finding}."]


def _of_section(section: Section, narrow: bool = False) -> Slide:
    table, rest = section.table and section.table.shortened(_MOST_ROWS), []
    if table and narrow and len(table.header) > _MOST_COLUMNS:
        table = table.narrowed()
    if table and table.cut:
        rest = [f"These are the nearest. The review workbook has {table.cut:,} more."]
    return Slide(
        section.finding, section.heading, [table.cells] if table else [], None, rest + _sentences(section)
    )


def _most_bound(cases: Sequence[Recommendation]) -> Recommendation:
    def tightness(found: Recommendation) -> tuple[int, float]:
        shares = [each.share for each in found.margins if each.share is not None]
        return sum(each.binds for each in found.margins), -min(shares, default=math.inf)

    return max(cases, key=tightness)


def _of_decision(found: Recommendation) -> Slide:
    own, name = Brief([found]), case_name(found.space, found.case)
    slide = replace(_of_section(own.options), chart=main_chart([found]), sentences=[found.sentence])
    return replace(slide, title=f"For {name}, {own.design.finding}", topic=capital(name))


def _preferences(brief: Brief) -> Slide:
    slide, cases = _of_section(brief.preferences), brief.cases
    if not brief.preferences:
        return slide
    said = [note.text for note in brief.preferences.in_short().notes if note.topic != "Smallest change"]
    if len(cases) > 1:
        rows = [[case_cell(x), y.condition, y.winner] for x in cases[:_MOST_ROWS] if (y := x.nearest_flip)]
        table = [[case_heading(brief.space), "if", "then this wins"], *rows]
        moved = [(flip.flip.distance, x.case) for x in cases[:_MOST_ROWS] if (flip := x.nearest_flip)]
        chart = flip_chart(cases[min(moved)[1]]) if moved and brief.space.run else None
    else:
        flips = sorted(cases[0].flips, key=lambda each: each.flip.distance)[:_MOST_FLIPS]
        table = [["if", "then this wins"], *([each.condition, each.winner] for each in flips)]
        chart = flip_chart(cases[0])
    tables = [table] if len(table) > 1 else []
    return replace(slide, tables=tables, chart=chart, sentences=said if tables else slide.sentences)


def _shortlist(found: Recommendation) -> Iterator[Slide]:
    if len(found.options) < 2:
        return
    space, (header, why, *rows) = found.space, contents.shortlist_table(found)
    name = space.criteria[0].name
    ends = " to ".join(space.describe(name, end(x.shown[name] for x in found.options)) for end in (min, max))
    finding = f"Across {len(found.options)} different designs, {title(name)} runs from {ends}"
    yield Slide(finding, "The shortlist", [[header, why, *rows]])


def _trust(brief: Brief, summary: Summary) -> Iterator[Slide]:
    section, uncertain = brief.trust.in_short(), uncertain_inputs(summary.study)
    known = [["topic", "what is known"], ["Evaluated", f"{summary.counts}."]]
    known += [
        [note.topic, note.text.removeprefix("Warning: ")] for note in section.notes if note.topic != "Assumed"
    ]
    fixed = [x for x, entry in summary.study["inputs"].items() if is_fixed(entry) and x not in summary.bases]
    values, cases = [f"{title(name)} {input_text(summary, name)}" for name in fixed], summary.operating.names
    said = [f"The fixed inputs are {joined(values, 8)}."] * bool(values)
    said += [f"It serves the operating case{'s' * (len(cases) > 1)} {joined(cases, 8)}."] * bool(cases)
    # Those with a stated spread say most about the risk.
    bases = sorted(summary.bases.items(), key=lambda each: each[0] not in uncertain)
    assumed = [
        ["input", "basis", "value"],
        *([title(x), basis, input_text(summary, x)] for x, basis in bases),
    ]
    slide = Slide(section.finding, section.heading, [known], chance_chart(brief.cases))
    if len(bases) < _OWN_SLIDE:
        yield replace(slide, tables=[known, assumed] if bases else [known], sentences=said)
    else:
        finding = f"The result rests on {len(bases)} inputs that are assumed or fitted"
        yield from (slide, Slide(finding, "Assumptions", [assumed], None, said))
