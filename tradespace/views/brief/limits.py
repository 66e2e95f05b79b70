"""The brief's second section: the margin on each limit, and which limits bind."""

from collections.abc import Sequence

from tradespace.analysis.recommendation.margins import Margin
from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.wording import title
from tradespace.names import joined

from .cases import case_cell, case_heading, for_case
from .parts import Note, Section, Table, notes_on

_HEADING = "Limits"


def limits_section(cases: Sequence[Recommendation]) -> Section:
    margins = [margin for found in cases for margin in found.margins]
    if len(cases) > 1:
        notes = [
            Note("Range", for_case(x, cases, x.at_range_ends), short="") for x in cases if x.at_range_ends
        ]
        table = _case_by_case(cases) if margins else None
    else:
        notes = notes_on("Range", cases[0].at_range_ends)
        rows, turns = [list(each.texts) for each in margins], [int(not each.binds) for each in margins]
        table = Table(["limit", "value", "margin", ""], rows, turns, is_list=True) if margins else None
    return Section(_HEADING, _finding(margins), table=table, notes=notes)


def margins_by_case(cases: Sequence[Recommendation]) -> list[list[str]]:
    """A row for each case and a column for each limit, under a header. Empty without any limit."""
    cells = [{each.texts[0]: _in_one_cell(each) for each in found.margins} for found in cases]
    limits = list(dict.fromkeys(limit for own in cells for limit in own))
    rows = (
        [case_cell(x), *(own.get(limit, "") for limit in limits)] for x, own in zip(cases, cells, strict=True)
    )
    return [[case_heading(cases[0].space), *limits], *rows] if limits else []


def _in_one_cell(margin: Margin) -> str:
    _, value, room, binds = margin.texts
    return f"{value}, {binds or f'margin {room}'}"


def _case_by_case(cases: Sequence[Recommendation]) -> Table:
    by_limit: dict[str, list[tuple[Recommendation, Margin]]] = {}
    for found in cases:
        for margin in found.margins:
            by_limit.setdefault(margin.texts[0], []).append((found, margin))
    rows = []
    for limit, own in by_limit.items():
        binding = [case_cell(found) for found, margin in own if margin.binds]
        slack = [
            (margin.margin, found.case, f"{margin.texts[2]} for {case_cell(found)}")
            for found, margin in own
            if not margin.binds
        ]
        where = "every case" if len(binding) == len(cases) else "; ".join(binding) or "no case"
        if len(where) > 30:
            where = f"{len(binding)} of {len(cases)} cases"
        rows.append([limit, where, min(slack)[2] if slack else ""])
    return Table(["limit", "binds for", "least margin elsewhere"], rows, is_list=True)


def _finding(margins: list[Margin]) -> str:
    if binding := list(dict.fromkeys(title(each.subject) for each in margins if each.binds)):
        return f"The limit{'s' * (len(binding) > 1)} on {joined(binding, 3)} bind{'s' * (len(binding) == 1)}"
    nearest = min((x for x in margins if x.share is not None), key=lambda x: x.share or 0, default=None)
    if nearest is None:
        return "No limit binds"
    return f"No limit binds; the nearest, on {title(nearest.subject)}, has a margin of {nearest.texts[2]}"
