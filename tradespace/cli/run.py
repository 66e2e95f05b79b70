"""`run`: search, or resume, and say what was found."""

from pathlib import Path
from typing import Annotated

import typer

from tradespace.views.terminal.console import (
    JsonFlag,
    Scheduler,
    Workers,
    model_output_to_stderr,
    print_json,
    progress_bar,
    resumable,
    warn,
)

from .model_argument import Settings, warn_before_running

StartFrom = Annotated[
    list[Path] | None,
    typer.Option(
        "--from", help="Start from a run folder or a table of results; repeat for more.", metavar="PATH"
    ),
]


def run(
    study: Annotated[str, typer.Argument(help="A study file, or a built-in study's name.")],
    out: Annotated[
        Path | None, typer.Option(help="The run folder; results/STUDY by default.", metavar="DIR")
    ] = None,
    settings: Settings = None,
    start_from: StartFrom = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Evaluate the stored designs that failed again.")
    ] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Skip pareto.png and report.html.")] = False,
    full: Annotated[bool, typer.Option("--full", help="Print what the short brief leaves out, too.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Run or resume a study, and print its brief."""
    from tradespace.api.running import run_study
    from tradespace.api.studies import starting_from
    from tradespace.models.tidying import working_folder
    from tradespace.study.loading import load_study
    from tradespace.views.terminal.run import findings_document, print_findings

    with resumable(), model_output_to_stderr(), working_folder() as home:
        checked = warn_before_running(starting_from(load_study(study, settings or []), start_from, home))
        with progress_bar(checked.name) as progress:
            finished, reused = run_study(
                checked,
                home,
                out and home / out,
                workers,
                scheduler,
                not no_report,
                tell=warn,
                retry_failed=retry_failed,
                stored=True,
                printed=True,
                progress=progress,
            )
    options = {
        "--out": [out],
        "--from": start_from,
        "--workers": [workers],
        "--scheduler": [scheduler],
        "--set": settings,
    }
    given = [
        str(x) for flag, values in options.items() for value in values or () if value for x in (flag, value)
    ]
    command = ["tradespace", "run", study, *["--no-report"] * no_report, *given]
    if as_json:
        print_json(findings_document(finished, command))
    else:
        print_findings(finished, reused, command, full)
    if not finished.summary.counts.ok:
        raise typer.Exit(1)
