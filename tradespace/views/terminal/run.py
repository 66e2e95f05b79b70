"""What `run` prints: the recommendation, or why there is none."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.scoring.runs import shown_names
from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.analysis.trade_space.sources import run_space
from tradespace.runs.run import Run
from tradespace.views.blocks import Block, Heading
from tradespace.views.convergence import convergence_entries, convergence_lines, other_notes
from tradespace.views.documents import MOST_RECOMMENDED, recommendation_entry

from .console import brief_list, print_blocks
from .recommendation import MOST_DETAILED, case_by_case, in_full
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
        "notes": [*summary.notes, *(line.strip() for line in _misses(space) if line)],
        "convergence": convergence_entries(run, command),
        "units": summary.units,
        "front": front.to_dict("records"),
        "recommendations": [
            {"case": case, **recommendation_entry(Recommendation(space, number))}
            for number, case in enumerate(run.cases[:MOST_RECOMMENDED])
        ],
    } | ({"models": models} if models else {})


def print_findings(run: Run, reused: int, command: Sequence[str]) -> None:
    blocks = list(findings(run, command))
    if reused:
        blocks.insert(1, f"{reused:,} of them were stored already and not evaluated again.")
    if run.folder:
        names = sorted(path.name for path in run.folder.iterdir() if not path.name.startswith("."))
        nearby = run.folder.is_relative_to(Path.cwd())
        blocks += [
            "",
            f"In {run.folder.relative_to(Path.cwd()) if nearby else run.folder}: {', '.join(names)}",
        ]
    print_blocks(blocks)


def findings(run: Run, command: Sequence[str] = ()) -> Iterator[Block]:
    """For a terminal or a notebook. `command` is the one that made the run."""
    summary, space = run.summary, run_space(run)
    yield Heading(f"{summary.name}: {summary.counts}")
    yield from other_notes(run)
    if not summary.complete:
        yield "The run has not finished."
    yield from convergence_lines(run, command)
    yield from (f"{count:,} failed: {reason}" for reason, count in run.failures[:3])
    if len(space.front) and summary.each:
        yield from ("", *case_by_case(space, MOST_DETAILED))
    elif len(space.front):
        found = Recommendation(space)
        yield from ("", found.headline, *in_full(found))
    yield from _misses(space)
    yield from ("", calls_table(summary))
    if summary.bases:
        yield ""
        yield f"Assumed or fitted inputs: {brief_list(list(summary.bases))} (see `tradespace show`)"


def _misses(space: TradeSpace) -> Iterator[str]:
    empty = [case for case, ranking in enumerate(space.rankings) if not len(ranking.order)]
    for case in empty[:MOST_DETAILED]:
        found = Recommendation(space, case)
        where = f" for {found.ranking.decision.name}" if space.each else ""
        yield from ("", found.why_none(where), *(f"  {miss}" for miss in found.misses))
