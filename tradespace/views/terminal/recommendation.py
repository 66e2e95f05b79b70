"""A recommendation as lines and tables: for one case in full, and for many a row each."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from tradespace.analysis.recommendation.choices import runner_up
from tradespace.analysis.recommendation.descriptions import has_value
from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.recommendation.shortlist import Option
from tradespace.analysis.recommendation.verdict import rates_sentence, scale_sentences
from tradespace.analysis.trade_space.record import CASE, NAME, TradeSpace
from tradespace.analysis.wording import title
from tradespace.names import joined
from tradespace.study.inputs.vectors import vector_name
from tradespace.study.units.columns import Column
from tradespace.units import pretty
from tradespace.views.blocks import Block, TextTable
from tradespace.views.brief.limits import margins_by_case

#: A wider table than this would not fit a terminal.
MOST_INPUTS = 8
MOST_DETAILED = 40


def in_full(found: Recommendation) -> Iterator[Block]:
    """What follows the recommendation's sentence, where the designs have no names of their own."""
    yield from (f"  {miss}" for miss in found.misses)
    if found.options:
        yield from (*found.remarks, "", *shortlist_blocks(found), *grounds(found, found.preferences))


def shortlist_blocks(found: Recommendation) -> Iterator[Block]:
    space, options = found.space, found.options
    names = _shown_names(space)
    columns = [column_cells(space.column(name), [each.shown[name] for each in options]) for name in names]
    if len(options) > 1:
        if not space.run:
            columns.insert(0, ["name", *(each.name for each in options)])
        columns.insert(0, ["", *(each.letter for each in options)])
        if len(space.criteria) == 1:
            columns.append(
                ["behind by", *("".join(gap.size for gap in each.differences) for each in options)]
            )
        else:
            columns.append(["why it is listed", *(each.why for each in options)])
    yield transposed(columns)
    if space.run and (rest := [name for name in space.searched if name not in names]):
        yield f"The other inputs of the first design: {_all_values(space, rest, options[0].shown)}"
    if len(space.criteria) > 1:
        yield from ("", *(f"{each.letter}: {each.trade}" for each in options[1:]))


def grounds(found: Recommendation, rates: Sequence[str]) -> Iterator[Block]:
    """The margins, the baselines, the exchange rates and what would overturn the winner."""
    if found.margins:
        yield from (
            "",
            [["constraint", "value", "margin", ""], *(list(each.texts) for each in found.margins)],
        )
    yield from ("", *map(str, found.baselines))
    yield from ("", *rates, *map(str, found.flips))
    if folder := found.working_folder:
        yield from ("", f"The program's files for the recommended design are in {folder}")


def option_lines(options: Sequence[Option]) -> Iterator[str]:
    """For alternatives that have names of their own."""
    for each in options if len(options) > 1 else ():
        if text := " ".join(filter(None, [each.trade, each.wins])):
            yield f"{each.name} ({each.why}): {text}"


def case_by_case(space: TradeSpace, more: Mapping[str, Sequence[str]]) -> Iterator[Block]:
    """The winner of each case. `more` has further columns, with a text for every case."""
    if not space.names_winner:
        yield "This study shows a trade and names no winner. The plot and front.csv have each case's designs."
        return
    tops = space.tops
    found = [Recommendation(space, case) for case in tops[CASE]]
    labels = [title(space.column(CASE).name), *(space.cases[each.case] for each in found)]
    columns = [column_cells(space.column(name), tops[name].tolist()) for name in space.each] or [labels]
    if not space.run:
        columns.append(["winner", *tops[NAME]])
    columns += [
        column_cells(space.column(name), [(x.printed or {})[name] for x in found])
        for name in _shown_names(space)
    ]
    if len(space.criteria) == 1 and space.choices:
        columns.append(["runner-up", *(runner_up(space, each.case) or "none" for each in found)])
    rates = ["; ".join(rate.brief for rate in each.rates) for each in found]
    if varies := len(set(rates)) > 1:
        columns.append(["exchange rates", *rates])
    columns += [[header, *(texts[each.case] for each in found)] for header, texts in more.items()]
    yield from ("The recommended design of each case:", transposed(columns))
    found = found[:MOST_DETAILED]
    yield from ("", margins_by_case(found), "")
    for each in found:
        lines = [each.infeasible_options, *each.baselines]
        yield from (f"For {each.ranking.decision.name}: {line}" for line in lines if line)
        if folder := each.working_folder:
            yield f"For {each.ranking.decision.name}, the program's files are in {folder}"
    if first := next((each for each in found if each.rates), None):
        decision = first.ranking.decision
        where = f"For {decision.name}: " if varies else ""
        yield from (
            "",
            where + rates_sentence(decision),
            *scale_sentences(decision, {}, space.run is not None),
        )


def column_cells(column: Column, values: Sequence[Any]) -> list[str]:
    """A heading with its unit, and then the values. An inactive input's cell is empty."""

    def cell(value: Any) -> str:
        if not has_value(value):
            return ""
        if isinstance(value, float):
            return column.figure(value)
        return value if isinstance(value, str) else str(column.shown(value))

    return [f"{title(column.name)}\n{pretty(column.display)}".strip(), *map(cell, values)]


def transposed(columns: Sequence[Sequence[str]]) -> TextTable:
    return [list(row) for row in zip(*columns, strict=True)]


def _shown_names(space: TradeSpace) -> list[str]:
    inputs = [name for name in space.searched if name not in space.objectives]
    if len(inputs) > MOST_INPUTS:
        inputs = [name for name in inputs if _base(space, name) == name][:MOST_INPUTS]
    return [*inputs, *space.objectives]


def _base(space: TradeSpace, name: str) -> str:
    return space.column(name).of if space.column(name).case else vector_name(name)


def _all_values(space: TradeSpace, names: Sequence[str], design: Mapping[str, Any]) -> str:
    entries: dict[str, list[str]] = {}
    for name in names:
        if has_value(design[name]):
            case = space.column(name).case
            entries.setdefault(_base(space, name), []).append(
                space.describe(name, design[name]) + f" in {case}" * bool(case)
            )
    return "; ".join(f"{title(name)} {joined(texts)}" for name, texts in entries.items())
