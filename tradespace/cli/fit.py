"""`fit`: the values of a model's unknown inputs, from test data."""

from pathlib import Path
from typing import Annotated

import typer

from tradespace.views.terminal.console import (
    JsonFlag,
    Scheduler,
    Workers,
    model_output_to_stderr,
    print_blocks,
    print_json,
    resumable,
    warn,
)

from .model_argument import Settings


def fit(
    study: Annotated[str, typer.Argument(help="A study file. It needs no objectives.")],
    out: Annotated[
        Path | None, typer.Option(help="The fit's folder; results/STUDY-fit by default.", metavar="DIR")
    ] = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Skip fit.png.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Fit the inputs marked `fit` to test data, and say how far to trust the values."""
    from tradespace.api.fitting import fit_study
    from tradespace.files import from_here
    from tradespace.models.tidying import working_folder
    from tradespace.runs.fitting.folder import FIT_PLOT_FILE, default_fit_folder
    from tradespace.study.loading import load_study

    with resumable(), model_output_to_stderr(), working_folder() as home:
        checked = load_study(study, settings or [], for_tests=True)
        for line in checked.readings:
            warn(line)
        folder = home / out if out else default_fit_folder(home, checked.name)
        found = fit_study(
            checked,
            home,
            folder,
            workers,
            scheduler,
            not no_report,
            warn,
            lambda x: warn(f"warning: {x}"),
        )
    if as_json:
        print_json(found.to_dict())
        return
    where = (
        f"Its files are in {from_here(folder)}."
        if no_report
        else f"The plot is {from_here(folder / FIT_PLOT_FILE)}."
    )
    print_blocks([*found._page(), "", where])
