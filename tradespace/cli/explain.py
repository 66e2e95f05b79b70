"""`explain`: the drivers of a run, the prices of its limits, and its uncertainty."""

from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tradespace.views.terminal.console import (
    JsonFlag,
    Scheduler,
    Workers,
    model_output_to_stderr,
    print_blocks,
    print_json,
    progress_bar,
    resumable,
    say,
    warn,
)

from .evaluate import read_assignment

if TYPE_CHECKING:
    from tradespace.runs.run import Run

#: Work that ends sooner than this shows no progress.
_QUIET_SECONDS = 3


def explain(
    folder: Annotated[Path, typer.Argument(help="A run folder or, with --from, a study.", metavar="RUN")],
    budget: Annotated[
        int | None,
        typer.Option(
            help="The most evaluations of the model. By default it grows with the run.", metavar="N"
        ),
    ] = None,
    plan_only: Annotated[
        bool, typer.Option("--plan", help="Say how many evaluations it needs, and stop.")
    ] = False,
    surrogate: Annotated[
        bool,
        typer.Option(
            "--surrogate", help="Predict the findings from the stored results, as for a slow model."
        ),
    ] = False,
    tables: Annotated[
        list[Path] | None,
        typer.Option("--from", help="Explain this table of results; repeat for more.", metavar="TABLE"),
    ] = None,
    relax: Annotated[
        list[str] | None,
        typer.Option(help='Search again with a limit moved, as in "stress=250 MPa".', metavar="NAME=VALUE"),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: JsonFlag = False,
) -> None:
    """Find what drives a run, what each limit costs, and what survives uncertainty. May run its model."""
    from tradespace.api.explaining import explain_run, open_run, refuse_predicted_relaxing, run_of_tables
    from tradespace.views.terminal.explanation import as_dict, page

    with model_output_to_stderr():
        run = run_of_tables(str(folder), tables, warn) if tables else open_run(folder)
    start = monotonic()
    if relax:
        refuse_predicted_relaxing(surrogate)
        limits = dict(read_assignment(text) for text in relax)
        _relax(run, limits, budget, plan_only, workers, scheduler, as_json)
        return
    if plan_only:
        _print_plan(run, budget, surrogate, as_json)
        return
    try:
        with model_output_to_stderr(), progress_bar(run.summary.name) as progress:

            def report(done: int, total: int) -> None:
                if monotonic() - start > _QUIET_SECONDS:
                    progress(done, total)

            findings = explain_run(run, budget, workers, scheduler, warn, report, surrogate)
    except KeyboardInterrupt:
        warn("Interrupted. The run folder is as it was.")
        raise typer.Exit(130) from None
    if as_json:
        print_json(as_dict(findings))
    else:
        warn("")
        print_blocks(page(findings, run.summary))
    if not run.summary.counts.ok:
        raise typer.Exit(1)


def _relax(
    run: "Run",
    limits: dict[str, Any],
    budget: int | None,
    plan_only: bool,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    from tradespace.api.relaxing import planned, relax_run

    if plan_only:
        with model_output_to_stderr():
            _, evaluations, cost = planned(run, limits, budget, warn)
        if as_json:
            print_json({"plan": {"evaluations": evaluations}})
        else:
            say(cost)
        return
    with resumable(), model_output_to_stderr(), progress_bar(run.summary.name) as progress:
        comparison = relax_run(run, limits, budget, workers, scheduler, warn, progress)
    if as_json:
        print_json(comparison.to_dict())
    else:
        warn("")
        print_blocks(comparison._page(comparison._record))


def _print_plan(run: "Run", budget: int | None, surrogate: bool, as_json: bool) -> None:
    from tradespace.analysis.explanation.origin import study_of
    from tradespace.analysis.explanation.plan import make_plan
    from tradespace.api.explaining import is_predicted

    counts = dict.fromkeys(("budget", "evaluations", "drivers", "prices", "uncertainty"), 0)
    text = "It needs no evaluations: the findings will be predicted by a surrogate."
    if not is_predicted(run, budget, surrogate):
        with model_output_to_stderr():
            plan = make_plan(study_of(run, warn), run, budget)
        counts, text = {part: getattr(plan, part) for part in counts}, str(plan)
    if as_json:
        print_json({"plan": counts})
    else:
        say(text)
