"""The brief's third section: each other option's best design, and why it lost."""

from collections.abc import Sequence

from tradespace.analysis.recommendation.descriptions import has_value
from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.recommendation.rivals import Rival
from tradespace.analysis.trade_space.record import INDEX, SCORE, Design
from tradespace.analysis.wording import title
from tradespace.study.refining import COARSE

from .cases import case_cell, case_heading, case_name
from .design import cell
from .parts import Section, Table, capital, notes_on

#: With more criteria than this, a score stands for them.
_MOST_CRITERIA = 4
_MOST_INPUTS, _INPUTS = 10, "inputs that differ"
_BARELY_TRIED = "An option with few tries may be far better."
_FAIR_TRIAL = " To judge one, run the study with it fixed."
_REFINED = (
    "Only options that may win are finished on the fine setting, so these may have better designs. "
    f"The run in the folder {COARSE} compares them all."
)


def options_section(cases: Sequence[Recommendation]) -> Section:
    space = cases[0].space
    listed = [(found, turn, rival) for found in cases for turn, rival in enumerate(found.rivals)]
    if not listed:
        return Section("Other options", "")
    is_scored = len(space.criteria) > _MOST_CRITERIA and cases[0].ranking.decision.choices is None
    names = [] if is_scored else list(space.objectives)[:_MOST_CRITERIA]
    numbers = [str(x.design[INDEX]) if x.design and space.run else "" for *_, x in listed]
    columns = [
        ["option", *(rival.label for *_, rival in listed)],
        [case_heading(space), *(case_cell(found) * (len(cases) > 1) for found, *_ in listed)],
        ["design", *numbers],
        [_INPUTS, *(_own_inputs(found, rival) for found, _, rival in listed)],
        *([title(name), *(cell(space, name, rival.design) for *_, rival in listed)] for name in names),
        ["score", *(cell(space, SCORE, x.design) if is_scored else "" for *_, x in listed)],
        ["why it lost", *(rival.why for *_, rival in listed)],
    ]
    header, *rows = map(list, zip(*(column for column in columns if any(column[1:])), strict=True))
    optional = header.index(_INPUTS) if _INPUTS in header else None
    table = Table(header, rows, [turn for _, turn, _ in listed], optional, is_list=True)
    if space.run and COARSE in space.run.summary.study:
        notes = notes_on("Refined", _REFINED)
    elif space.run and any(rival.is_barely_tried for *_, rival in listed):
        notes = notes_on("Search", _BARELY_TRIED + _FAIR_TRIAL * space.run.summary.has_model)
    else:
        notes = []
    return Section("Other options", _finding(cases), table=table, notes=notes)


def _own_inputs(found: Recommendation, rival: Rival) -> str:
    """Those that are not the recommended design's."""
    space, design = found.space, rival.design
    if not (space.run and design):
        return ""
    texts = {name: cell(space, name, design) for name in space.searched if has_value(design[name])}
    own = [
        f"{title(name)} {text}"
        for name, text in texts.items()
        if text != found.printing.settings.get(name) and f"{title(name)} {text}" != rival.label
    ]
    return ", ".join(own) if len(own) <= _MOST_INPUTS else f"{len(own)} of them"


def _finding(cases: Sequence[Recommendation]) -> str:
    nearest = [
        (found, found.rivals[0]) for found in cases if found.rivals and found.rivals[0].state == "feasible"
    ]
    if not nearest:
        is_proved = all(rival.state == "infeasible" for found in cases for rival in found.rivals)
        other = "other " * any(found.design for found in cases)
        return f"No feasible design was found with any {other}option{' that was tried' * (not is_proved)}"
    (found, rival), where = nearest[0], ""
    if len(cases) > 1:
        if len(found.space.criteria) == 1:
            name = found.space.criteria[0].name
            found, rival = min(nearest, key=lambda x: _shortfall(x[0].design, x[1].design, name))
        where = f"for {case_name(found.space, found.case)}, "
    return capital(f"{where}the nearest rival is {rival.label}: {rival.why}")


def _shortfall(winner: Design | None, rival: Design | None, name: str) -> float:
    assert winner and rival
    return abs(rival[name] - winner[name]) / (abs(winner[name]) or 1)
