"""The brief's first section: the recommended design, and what it achieves."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from tradespace.analysis.recommendation.descriptions import describe, has_value
from tradespace.analysis.recommendation.record import BaselineComparison, Recommendation
from tradespace.analysis.trade_space.record import NAME, SCORE, TradeSpace
from tradespace.analysis.wording import title
from tradespace.files import from_here
from tradespace.names import joined

from .cases import case_cell, case_heading, case_name, case_word, for_case
from .parts import Note, Section, Table, capital, notes_on

_NO_WINNER = "This study shows a trade and names no winner"
#: A short brief gives the nearest miss of so many cases.
_MOST_MISSES = 3
_LONGEST_FINDING = 110


def design_section(cases: Sequence[Recommendation]) -> Section:
    found = cases[0]
    if len(cases) > 1:
        return _of_several(cases)
    if found.printed:
        return _of_winner(found)
    if found.options:
        return _of_sweep(found)
    notes = notes_on("Result", found.sentence) + notes_on("Miss", *found.misses)
    return Section("No design to recommend", found.sentence.partition(". ")[0].rstrip("."), notes=notes)


def cell(space: TradeSpace, name: str, values: Any) -> str:
    """Empty for an inactive input, and for a design that has no such figure."""
    return space.describe(name, values[name]) if values and has_value(values.get(name)) else ""


def _of_winner(found: Recommendation) -> Section:
    space, design = found.space, found.printed
    assert design
    baselines = [each for each in found.baselines if each.failure is None]
    results = describe(((each.column, design[each.name]) for each in space.criteria), most=4)
    notes = baseline_notes(found.baselines)
    if folder := found.working_folder:
        place = from_here(folder)
        unrounded = ", before rounding," * bool(found.buildable and found.buildable.values)
        notes.append(
            Note("Files", f"The program's files for the recommended design{unrounded} are in {place}")
        )
    header = ["objective" if space.run else "criterion", "recommended" if space.run else design[NAME]]
    header += [text for each in baselines for text in (f"baseline '{each.label}'", "against it")]
    rows = [
        [title(name), cell(space, name, design)]
        + [text for each in baselines for text in (cell(space, name, each.values), _change(each, name))]
        for name in space.objectives
    ]
    if not space.run:
        notes = notes_on("Ranking", found.sentence) + notes
        return Section("Recommended", f"{design[NAME]} ranks first", table=Table(header, rows), notes=notes)
    options = describe((space.column(name), design[name]) for name in space.choices)
    finding = f"The recommended design, with {options}, gives {results}"
    if not options or len(finding) > _LONGEST_FINDING:
        finding = f"The recommended design gives {results}"
    heading = "Recommended design" + ", evaluated as printed" * bool(
        found.printing.is_checked and found.buildable
    )
    return Section(heading, finding, found.printing.settings, Table(header, rows), notes)


def baseline_notes(baselines: Sequence[BaselineComparison]) -> list[Note]:
    """What is wrong with the baselines themselves."""
    failed = (str(x) for x in baselines if x.failure is not None)
    broken = (f"The baseline '{x.label}' breaks {joined(x.breaks)}." for x in baselines if x.breaks)
    return notes_on("Baseline", *failed, *broken)


def _change(baseline: BaselineComparison, name: str) -> str:
    gap = next((each for each in baseline.differences if each.criterion.name == name), None)
    return "the same" if gap is None else f"{'gains' if gap.is_gain else 'gives up'} {gap.size}"


def _of_sweep(found: Recommendation) -> Section:
    space = found.space
    names = list(dict.fromkeys([*(space.searched if space.run else ()), *space.objectives]))
    rows = [[title(name), *(cell(space, name, each.values) for each in found.options)] for name in names]
    header = ["", *(f"{x.letter if space.run else x.name}: {x.why}" for x in found.options)]
    notes = notes_on("Result", f"{_NO_WINNER}.")
    return Section("The ends of the trade", _NO_WINNER, table=Table(header, rows, is_list=True), notes=notes)


def _of_several(cases: Sequence[Recommendation]) -> Section:
    space, word = cases[0].space, case_word(cases[0].space)
    empty = [each for each in cases if not len(each.ranking.order)]
    notes = [
        Note("Miss", text, short=None if place < _MOST_MISSES else "")
        for place, each in enumerate(empty)
        for text in (
            [each.why_none(f" for {case_name(space, each.case)}"), *each.misses]
            if space.run
            else [for_case(each, cases, each.sentence)]
        )
    ]
    if (lacking := len(space.cases) - len(space.tops)) > min(len(empty), _MOST_MISSES):
        notes += notes_on(
            "Miss", f"In all, {lacking:,} of the {len(space.cases):,} {word}s have nothing feasible."
        )
    if not space.names_winner:
        said = f"{_NO_WINNER}. The plot and front.csv have each case's designs."
        return Section("The trade", _NO_WINNER, notes=notes_on("Result", said) + notes)
    inputs = space.searched if space.run else []
    results = [name for name in space.objectives if name not in inputs] if space.run else [NAME, SCORE]
    labels = list(dict.fromkeys(each.label for found in cases for each in found.baselines))
    header = [
        case_heading(space),
        *inputs,
        *({NAME: "winner", SCORE: "score"}.get(x, title(x)) for x in results),
    ]
    rows = [
        [case_cell(found), *(found.printing.settings.get(name, "") for name in inputs)]
        + [cell(space, name, found.printed) or "none is feasible" * (name == results[0]) for name in results]
        + [_baseline_cell(found, label) for label in labels]
        for found in cases
    ]
    notes += [
        Note("Files", for_case(found, cases, f"The program's files are in {folder}"), short="")
        for found in cases
        if (folder := found.working_folder)
    ]
    if len(cases) < len(space.cases):
        notes += notes_on(
            "Cases", f"This brief is of the first {len(cases)} {word}s. `tradespace score` gives them all."
        )
    table = Table([*header, *(f"baseline '{x}'" for x in labels)], rows, cut=len(space.cases) - len(cases))
    designed = [each for each in cases if each.design]
    is_checked = bool(designed) and all(each.buildable and each.printing.is_checked for each in designed)
    heading = f"Recommended design of each {word}" if space.run else f"The winner of each {word}"
    return Section(heading + ", evaluated as printed" * is_checked, _across(cases), table=table, notes=notes)


def _baseline_cell(found: Recommendation, label: str) -> str:
    baseline = next((each for each in found.baselines if each.label == label), None)
    if baseline is None or baseline.failure is not None:
        return "failed" if baseline else ""
    results = [cell(found.space, name, baseline.values) for name in found.space.objectives]
    return ", ".join(filter(None, [*results, "infeasible" * bool(baseline.breaks)]))


def _across(cases: Sequence[Recommendation]) -> str:
    space, tops = cases[0].space, cases[0].space.tops
    count = f"{len(space.cases):,} {case_word(space)}s"
    if tops.empty:
        return f"Nothing is feasible in any of the {count}"
    if not space.run:
        return f"The winners are {joined(list(dict.fromkeys(tops[NAME])), 4)}"
    for name in space.choices:
        for option, wins in Counter(tops[name] if tops[name].notna().all() else ()).most_common(1):
            if 2 * wins <= len(tops):
                options = [space.describe(name, each) for each in tops[name].unique()]
                return f"The best {title(name)} depends on the {case_word(space)}: {joined(options, 4)}"
            share = f"all {count}" if wins == len(space.cases) else f"{wins:,} of {count}"
            return capital(f"{describe([(space.column(name), option)])} is recommended in {share}")
    name = space.criteria[0].name
    values = (
        [each.printed[name] for each in cases if each.printed]
        if len(cases) == len(space.cases)
        else tops[name]
    )
    ends = " to ".join(dict.fromkeys(space.describe(name, end(values)) for end in (min, max)))
    return f"Over {count}, the recommended designs have {title(name)} {ends}"
