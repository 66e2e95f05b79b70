"""The brief's last section: how far to trust the recommendation."""

from collections.abc import Sequence
from dataclasses import replace

from tradespace.analysis.explanation.findings import percent
from tradespace.analysis.explanation.predicted import wants_surrogate
from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.settings import is_fitted
from tradespace.analysis.wording import title
from tradespace.names import joined
from tradespace.runs.remarks import about_bookkeeping
from tradespace.runs.run import Run
from tradespace.runs.summary import Chances
from tradespace.study.fitting import FITTED
from tradespace.study.order import uncertain_inputs
from tradespace.views.convergence import ending_in_short, ending_lines, other_notes

from .cases import case_name, for_case
from .fit import fit_notes
from .parts import Note, Section, notes_on

_HEADING = "How far to trust it"
#: A design that is feasible in fewer of the scenarios is at risk, which is then the main finding.
_SAFE = 0.95
_NOT_AIMED = (
    "The search aimed at the study's objectives and not at these criteria, so far better designs may not "
    "have been tried. How it ended says nothing of this design."
)
_ONLY_ONE_TRIED = "A run finds the chance of being feasible only for the design that its study recommends."
_MOST_LISTED, _SHORT_LIST = 3, 55


def trust_section(cases: Sequence[Recommendation], command: Sequence[str]) -> Section:
    space, run = cases[0].space, cases[0].space.run
    if run is None:
        notes = notes_on("Source", *space.facts[:1], *space.notes)
        return Section(_HEADING, "The ranking rests on the figures as they were given", notes=notes)
    summary, bookkeeping = run.summary, about_bookkeeping(run.summary)
    own = cases[0].case if len(cases) == 1 else None
    notes = notes_on("Search", "The run has not finished." * (not summary.complete))
    if space.has_other_criteria and summary.has_model:
        notes += notes_on("Search", _NOT_AIMED)
    notes.append(Note("Search", *ending_lines(run, command, own)))
    notes += [
        Note("Warning", f"Warning: {text}")
        if text in summary.warnings
        else Note("Run", text, short="" if text in bookkeeping else None)
        for text in other_notes(run)
    ]
    where = " over all the cases" * (len(cases) == 1 < len(space.cases))
    notes += notes_on("Failures", *(f"{n:,} failed{where}: {why}" for why, n in run.failures[:_MOST_LISTED]))
    caveats: dict[str, list[Recommendation]] = {}
    for found in cases:
        for text in found.caveats:
            caveats.setdefault(text, []).append(found)
    for text, holders in caveats.items():
        said = text if len(holders) > 1 else for_case(holders[0], cases, text)
        notes.append(Note("Figures", said, short=None if holders[0] in cases[:_MOST_LISTED] else ""))
    if calls := [f"{name} {record.calls:,}" for name, record in summary.models.items()]:
        notes += notes_on("Run", f"Calls of each model: {joined(calls, 6)}.")
    notes += [*fit_notes(summary, cases), *_assumed(run)]
    tried = [(x.buildable.chances, x) for x in cases if x.buildable and x.buildable.chances]
    finding = (
        "The search did not aim at these criteria" if space.has_other_criteria else ending_in_short(run, own)
    )
    if tried:
        least, found = min(tried, key=lambda each: each[0].feasible)
        subject = "It" if len(cases) == 1 else f"The design for {case_name(space, found.case)}"
        notes += notes_on("Uncertainty", _chance(run, [each for each, _ in tried], least, subject))
        if least.feasible < _SAFE:
            subject = "The design" if len(cases) == 1 else subject
            finding = f"{subject} is feasible in only {percent(least.feasible)} of the uncertain scenarios"
    elif uncertain_inputs(summary.study) and any(found.design for found in cases):
        how = f"; `tradespace explain{' --budget N' * wants_surrogate(run)}` does that" * summary.has_model
        said = (
            _ONLY_ONE_TRIED if space.is_overridden else f"It was not tried under its uncertain inputs{how}."
        )
        notes += notes_on("Uncertainty", said)
    return Section(_HEADING, finding, notes=notes)


def trust_in_another(trust: Section, run: Run) -> Section:
    """`trust` for a design that a reader's own preferences pick, of which the page has the stored figures."""
    summary = run.summary
    caveats = [
        "These figures are for its inputs as found, which may have more digits than are shown; "
        "`tradespace run` with these preferences gives round ones that are checked." * summary.has_model,
        "Its figures may come from a table or an earlier folder, and not from this run's model."
        * (summary.has_model and run.has_foreign_rows),
        "The model is noisy, so it may lead by chance." * (summary.study["evaluation"].get("repeats", 1) > 1),
        "It may lie outside the conditions that were tested." * (FITTED in summary.study),
        _ONLY_ONE_TRIED * bool(uncertain_inputs(summary.study)),
    ]
    of_run = [note for note in trust.notes if note.topic not in ("Figures", "Untested", "Uncertainty")]
    return replace(trust, notes=notes_on("Figures", *caveats) + of_run)


def _assumed(run: Run) -> list[Note]:
    inputs = run.summary.study["inputs"]
    if not (names := [name for name in run.summary.bases if not is_fitted(inputs.get(name))]):
        return []
    most = max(sum(len(", ".join(names[: count + 1])) <= _SHORT_LIST for count in range(len(names))), 1)
    said = [
        f"Assumed or fitted inputs: {joined(names, count)}."
        for count in (None, most + (most + 1 == len(names)))
    ]
    return [Note("Assumed", said[0], short=said[1])]


def _chance(run: Run, every: list[Chances], least: Chances, subject: str) -> str:
    count = len(uncertain_inputs(run.summary.study))
    inputs = f"{count} uncertain inputs" if count > 1 else "uncertain input"
    sample = f"{least.scenarios} scenarios of its {inputs}"
    if least.feasible == 1:
        return f"{'Each design' if len(every) > 1 else subject} is feasible in all {sample}."
    risks = [title(name) for name in sorted(least.meets, key=least.meets.__getitem__)]
    text = (
        f"{subject} is feasible in {'only ' * (least.feasible < _SAFE)}{percent(least.feasible)} of {sample}"
    )
    if others := [each.feasible for each in every if each is not least]:
        ends = " to ".join(dict.fromkeys(percent(end(others)) for end in (min, max)))
        text += f", and the other{'s' * (len(others) > 1)} in {ends}"
    causes = [f"at risk: {joined(risks, 3)}"] * bool(risks)
    causes += [f"the model fails in {percent(least.failed)}"] * bool(least.failed)
    return text + f" ({'; '.join(causes)})" * bool(causes) + "."
