"""What `eval` prints of a run's design, beside the same with a change."""

from collections.abc import Iterator
from typing import Any

from tradespace.analysis.questions.what_if import WhatIf
from tradespace.analysis.recommendation.descriptions import differences, has_value, trade
from tradespace.analysis.recommendation.margins import margins_of
from tradespace.analysis.scoring.runs import BOOKKEEPING
from tradespace.analysis.trade_space.record import CASE, INDEX, Design, TradeSpace
from tradespace.study.goals.roundoff import is_constant
from tradespace.study.inputs.vectors import vector_name
from tradespace.study.one_design import OneDesign
from tradespace.views.blocks import Block, Heading
from tradespace.views.brief.design import cell
from tradespace.views.brief.parts import capital


def plain(space: TradeSpace, design: Design) -> dict[str, Any]:
    """A row of the run's table, as `eval` of a study gives it."""
    assert space.run
    return {x: design[x] if has_value(design[x]) else None for x in space.run.front.columns if x in design}


def page(space: TradeSpace, asked: WhatIf, result: dict[str, Any] | None, source: str) -> Iterator[Block]:
    """`result` is None where nothing was changed. `source` says so where it is predicted."""
    before, after = plain(space, asked.original), result or {}
    labels = [asked.label, *["changed" + " (predicted)" * bool(source)] * bool(after)]
    if space.each:
        yield Heading(f"For {space.rankings[asked.original[CASE]].decision.name}")
    inputs = [*space.each, *space.searched, *(x for x in asked.changed.origins if x not in space.searched)]
    rows = [["", *labels, *["change", ""] * bool(after)]]
    for name in dict.fromkeys([*inputs, *space.objectives, *_results(space, after or before)]):
        texts = [cell(space, name, each) for each in (before, after)][: len(labels)]
        is_idle = name in asked.changed.origins and not texts[-1]
        remark = "does not apply to this design" if is_idle else _origin(asked.changed, name)
        if any(texts) or (is_idle and name in asked.changed.given):
            rows.append([name, *texts, *[_change(space, name, before, after), remark] * bool(after)])
    yield rows

    designs = [
        {k: float("nan") if x is None else x for k, x in each.items()} for each in (before, after) if each
    ]
    top = space.top_designs.get(asked.original[CASE])
    unrounded = [top if top and top[INDEX] == asked.original[INDEX] else None, None]
    margins = [
        {x.texts[0]: x.standing for x in margins_of(space, *pair)}
        for pair in zip(designs, unrounded, strict=False)
    ]
    if limits := list(dict.fromkeys(limit for own in margins for limit in own)):
        yield from (
            "",
            [["margin on", *labels], *([x, *(own.get(x, "") for own in margins)] for x in limits)],
        )
    yield ""
    if after and after["status"] != "failed" and (found := differences(space.criteria, after, before)):
        yield f"With the change it {trade(found)}."
    yield capital(source)
    if not after:
        yield "These are its stored results. To try a change, add name=value."


def _origin(design: OneDesign, name: str) -> str:
    return design.given.get(name, design.origins.get(name, ""))


def _results(space: TradeSpace, design: dict[str, Any]) -> list[str]:
    """A vector shows in the margins, by its worst entry."""
    assert space.run
    inputs = space.run.summary.inputs
    return [x for x in design if x not in inputs and x not in BOOKKEEPING and vector_name(x) == x]


def _change(space: TradeSpace, name: str, before: dict[str, Any], after: dict[str, Any]) -> str:
    old, new = before.get(name), after.get(name)
    if not all(isinstance(x, int | float) and not isinstance(x, bool) and has_value(x) for x in (old, new)):
        return ""
    assert old is not None and new is not None
    return "" if is_constant([old, new]) else "+-"[new < old] + space.column(name).amount(abs(new - old), 3)
