"""What `run` prints: the brief, and on request the rest."""

from collections.abc import Iterator, Sequence
from typing import Any

from tradespace.analysis.recommendation.descriptions import describe
from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.scoring.runs import shown_names
from tradespace.analysis.settings import input_text
from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.analysis.trade_space.sources import run_space
from tradespace.files import from_here
from tradespace.runs.run import Run
from tradespace.views.blocks import Block, Heading
from tradespace.views.brief.cases import for_case
from tradespace.views.brief.limits import margins_by_case
from tradespace.views.brief.record import Brief
from tradespace.views.convergence import convergence_entries
from tradespace.views.documents import MOST_RECOMMENDED, recommendation_entry

from .brief import HEIGHT, as_blocks, in_lines, on_one_screen, wrapped
from .console import print_blocks, print_lines
from .recommendation import MOST_DETAILED, shortlist_blocks
from .system import calls_table


def findings_document(run: Run, command: Sequence[str]) -> dict[str, Any]:
    summary, space = run.summary, run_space(run)
    front = space.front[shown_names(run)]
    models = {
        name: x.model_dump(include={"calls", "evaluation_seconds", "calling"})
        for name, x in summary.models.items()
    }
    return {
        "study": summary.name,
        "folder": str(run.folder),
        "counts": summary.counts.model_dump(),
        "notes": [*summary.notes, *_misses(space)],
        "convergence": convergence_entries(run, command),
        "units": summary.units,
        "front": front.to_dict("records"),
        "recommendations": [
            {"case": case, **recommendation_entry(Recommendation(space, number))}
            for number, case in enumerate(run.cases[:MOST_RECOMMENDED])
        ],
    } | ({"models": models} if models else {})


def print_findings(run: Run, reused: int, command: Sequence[str], full: bool = False) -> None:
    """`command` is the one that made the run."""
    brief = Brief.of(run_space(run), command)
    opening: list[str] = [*map(Heading, wrapped(f"{run.summary.name}: {run.summary.counts}"))]
    if reused:
        opening.append(f"{reused:,} of them were stored already and not evaluated again.")
    folder = run.folder
    place = from_here(folder) if folder else None
    if full:
        print_lines([*opening, *in_lines(brief.sections, whole=True)])
        names = sorted(path.name for path in folder.iterdir() if path.name[0] != ".") if folder else []
        print_blocks([*_the_rest(brief), "", f"In {place}: {', '.join(names)}" * bool(names)])
    else:
        closing = wrapped(f"Its files are in {place}. " * bool(place) + "Add --full for the rest.")
        print_lines(
            [*opening, *on_one_screen(brief.sections, HEIGHT - len(opening) - len(closing)), *closing]
        )


def findings(run: Run) -> Iterator[Block]:
    """For a notebook."""
    yield Heading(f"{run.summary.name}: {run.summary.counts}")
    yield from as_blocks([section.in_short() for section in Brief.of(run_space(run)).sections])


def _the_rest(brief: Brief) -> Iterator[Block]:
    space, run = brief.space, brief.space.run
    assert run
    if len(brief.cases) > 1:
        yield margins_by_case(brief.cases)
    elif (found := brief.cases[0]).design and len(found.options) > 1:
        yield from (Heading("The shortlist"), *shortlist_blocks(found))
    for baseline in brief.cases[0].baselines:
        inputs = describe(((space.column(x), baseline.values[x]) for x in space.searched), most=None)
        yield from ("", f"The baseline '{baseline.label}' has {inputs}." * bool(inputs))
    if flips := [
        for_case(x, brief.cases, str(flip)) for x in brief.cases[:MOST_RECOMMENDED] for flip in x.flips
    ]:
        yield from (
            "",
            Heading("Every change of one preference that picks a really different design"),
            *flips,
        )
    if bases := run.summary.bases:
        rows = [[name, basis, input_text(run.summary, name)] for name, basis in bases.items()]
        yield from ("", [["input", "basis", "value"], *rows])
    yield from ("", calls_table(run.summary))


def _misses(space: TradeSpace) -> Iterator[str]:
    empty = [case for case, ranking in enumerate(space.rankings) if not len(ranking.order)]
    for case in empty[:MOST_DETAILED]:
        found = Recommendation(space, case)
        where = f" for {found.ranking.decision.name}" if space.each else ""
        yield from (found.why_none(where), *found.misses)
