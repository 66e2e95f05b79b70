"""What the workbook, the slides and the PDF say beside the brief."""

import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tradespace.analysis.recommendation.descriptions import has_value
from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.recommendation.verdict import weights_text
from tradespace.analysis.trade_space.record import CASE, NAME, TradeSpace
from tradespace.analysis.wording import title
from tradespace.names import joined
from tradespace.study.units.columns import Column
from tradespace.units import pretty
from tradespace.views.brief.cases import case_name, case_word
from tradespace.views.brief.design import cell
from tradespace.views.brief.record import Brief
from tradespace.views.page.columns import clipped

#: The first row is the header. A cell is text, or a number in display units.
Cells = list[list[Any]]

#: So many cases are set out in full. Every case is in the table of winners.
MOST_DETAILED = 12

_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def writable(text: object, most: int = 2000) -> str:
    """Text that XML can hold, of a length that a cell can show."""
    return clipped(_UNWRITABLE.sub("\N{REPLACEMENT CHARACTER}", str(text)), most)


def name_of(space: TradeSpace) -> str:
    name = title(space.name)
    return name[:1].upper() + name[1:] if name.islower() else name


def heading(column: Column) -> str:
    return f"{title(column.name)} [{pretty(column.display)}]" if column.display else title(column.name)


def shown(column: Column, value: Any) -> Any:
    """A number in display units, or a label. An inactive input is empty."""
    if not has_value(value):
        return ""
    value = value.item() if hasattr(value, "item") else value
    return str(value) if isinstance(value, str | bool) else column.shown(value)


def detailed(space: TradeSpace, most: int = MOST_DETAILED) -> list[Recommendation]:
    return [Recommendation(space, case) for case in range(min(len(space.rankings), most))]


def question(space: TradeSpace) -> str:
    """Of all the cases together."""
    # A low rating for reliability is not low reliability.
    if space.is_scorecard or space.rankings[0].decision.method == "raw_sum":
        asked = f"Which alternative rates best on {joined([title(name) for name in space.objectives], 8)}"
    else:
        goals = [f"{'high' if each.maximize else 'low'} {title(each.name)}" for each in space.criteria]
        choice = f"choice of {joined([title(name) for name in space.searched], 6)}"
        subject = choice if space.run and space.searched else "alternative"
        asked = f"Which {subject} best gives {joined(goals, 6)}"
    if len(space.rankings) == 1:
        return f"{asked}?"
    each = f"value of {joined([title(name) for name in space.each])}" if space.each else case_word(space)
    return f"{asked}, for each {each}?"


def described(space: TradeSpace) -> list[str]:
    """The columns that say what a design is: its criteria, and then a run's searched inputs."""
    return list(dict.fromkeys([*space.objectives, *(space.searched if space.run else ())]))


def side_by_side(space: TradeSpace, designs: Sequence[tuple[str, Mapping[str, Any]]]) -> Cells:
    """A column for each design, under its label, and a row for each criterion and input."""
    rows = [
        [heading(column := space.column(name)), *(shown(column, values.get(name)) for _, values in designs)]
        for name in described(space)
    ]
    return [
        ["", *(label for label, _ in designs)],
        *(row for row in rows if any(each != "" for each in row[1:])),
    ]


def option_labels(found: Recommendation) -> list[str]:
    """Alternatives go by their own names, and designs that have none by their letters."""
    if found.ranking.decision.choices is None:
        return [each.name for each in found.options]
    return [each.letter if found.space.run else f"{each.letter} ({each.name})" for each in found.options]


def shortlist_table(found: Recommendation) -> Cells:
    designs = list(zip(option_labels(found), (each.shown for each in found.options), strict=True))
    header, *rows = side_by_side(found.space, designs)
    return [header, ["why it is listed", *(each.why for each in found.options)], *rows]


def trades_table(found: Recommendation) -> Cells:
    """Empty where there is one option, and so nothing to trade."""
    # On a front, where one of a few designs wins says nothing of where the recommendation changes.
    is_named = found.ranking.decision.choices is None
    rows = [
        [label, each.why, each.trade, each.wins * is_named]
        for label, each in zip(option_labels(found), found.options, strict=True)
    ]
    table = [["option", "why it is listed", "what it gains and gives up", "when it wins"], *rows]
    used = [column for column in range(4) if any(row[column] for row in rows)]
    return [[row[column] for column in used] for row in table] if len(rows) > 1 else []


def design_table(brief: Brief) -> Cells:
    """The brief's first table, with the design's inputs below it and any baseline's beside them."""
    section, found = brief.design, brief.cases[0]
    if not (section.table and section.settings):
        return section.table.cells if section.table else []
    space, baselines = found.space, [each.values for each in found.baselines if each.failure is None]
    inputs = [
        [
            title(name),
            section.settings.get(name, ""),
            *(x for own in baselines for x in (cell(space, name, own), "")),
        ]
        for name in space.searched
        if name not in space.objectives
    ]
    return [["", *section.table.header[1:]], *section.table.rows, *(row for row in inputs if any(row[1:]))]


def winners_table(space: TradeSpace) -> Cells:
    """A row for every case, with or without a winner."""
    names = [*([] if space.run else [NAME]), *described(space)]
    tops = {top[CASE]: top for top in space.tops.to_dict("records")}
    rows = [
        [case_name(space, case), *(shown(space.column(name), tops[case][name]) for name in names)]
        if case in tops
        else [case_name(space, case), "none is feasible", *[""] * (len(names) - 1)]
        for case in range(len(space.cases))
    ]
    corner = case_word(space)
    return [[corner, *("winner" if name == NAME else heading(space.column(name)) for name in names)], *rows]


def assumptions(cases: Sequence[Recommendation]) -> list[str]:
    """Each sentence once. One that holds for some cases only says for which."""
    space, decision = cases[0].space, cases[0].ranking.decision
    own = [each.assumptions for each in cases]
    sentences = [
        sentence
        if all(sentence in each for each in own)
        else f"For {case_name(space, found.case)}: {sentence}"
        for found, mine in zip(cases, own, strict=True)
        for sentence in mine
    ]
    if space.names_winner and len(space.criteria) > 1:
        weights = "" if decision.by_worth else f" The weights are {weights_text(decision)}."
        sentences.insert(
            0,
            f"Scoring: {decision.scorer.summary}.{weights}",
        )
    return distinct([*sentences, *space.facts])


def distinct(sentences: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, sentences)))


def line_count(text: str, width: float) -> int:
    """How many lines a text takes where `width` letters fit on one."""
    return sum(max(len(textwrap.wrap(line, max(int(width), 1))), 1) for line in text.split("\n"))
