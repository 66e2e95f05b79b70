"""`suggest`: the next designs to try, from a table of results."""

from pathlib import Path
from typing import Annotated

import typer

from tradespace.views.terminal.console import (
    JsonFlag,
    model_output_to_stderr,
    print_blocks,
    print_json,
    say,
    warn,
)

from .model_argument import Settings


def suggest(
    study: Annotated[str, typer.Argument(help="A study file. It need not name a problem.")],
    start_from: Annotated[
        list[Path] | None,
        typer.Option(
            "--from", help="The results so far, as a table or a run folder; repeat for more.", metavar="PATH"
        ),
    ] = None,
    count: Annotated[int, typer.Option(help="How many designs to suggest.", metavar="N")] = 1,
    out: Annotated[
        Path | None,
        typer.Option(
            help="Write the table with the new rows added, to fill in: .csv or .xlsx.", metavar="FILE"
        ),
    ] = None,
    settings: Settings = None,
    as_json: JsonFlag = False,
) -> None:
    """Propose the next designs to try in a lab or a queue, from the results so far."""
    from tradespace.api.studies import starting_from, with_stored_fit
    from tradespace.api.suggesting import suggest_for
    from tradespace.models.tidying import working_folder
    from tradespace.study.loading import load_study
    from tradespace.views.results_sheet import write_sheet
    from tradespace.views.terminal.suggestions import as_dict, page

    with model_output_to_stderr(), working_folder() as home:
        checked = with_stored_fit(starting_from(load_study(study, settings or []), start_from, home), home)
        for line in checked.warnings:
            warn(f"warning: {line}")
        found = suggest_for(checked, count)
        for line in found.warnings:
            warn(f"warning: {line}")
    lines = []
    if out and len(found.designs):
        tables = [path for path in checked.start_from if path.is_file()]
        earlier = out.resolve() if out.resolve() in tables else tables[-1] if tables else None
        if copy := write_sheet(checked, found, earlier, out):
            lost = (
                "the table alone, with no other sheets, formulas or formatting"
                if earlier == out.resolve()
                else "none of the rows that it had, since --from did not name it"
            )
            lines.append(f"The new {out} holds {lost}. The earlier one is kept as {copy}.")
        others = ", beside the other sources," * (len(checked.start_from) > bool(earlier))
        lines.append(f"Wrote {out}. Fill in its empty results, then pass it back{others} with --from.")
    if as_json:
        print_json(as_dict(found, checked))
    else:
        print_blocks(page(found, checked))
    for line in lines:
        (warn if as_json else say)(line)
