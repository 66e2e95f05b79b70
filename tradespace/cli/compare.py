"""`compare`: what differs between runs, and how the recommendation moved."""

from pathlib import Path
from typing import Annotated

import typer

from tradespace.views.terminal.console import JsonFlag, model_output_to_stderr, print_blocks, print_json, warn


def compare(
    runs: Annotated[list[str], typer.Argument(help="Run folders. The others are compared with the first.")],
    out: Annotated[
        Path | None, typer.Option(help="Draw the fronts together: a .png, .svg or .pdf file.", metavar="FILE")
    ] = None,
    recheck: Annotated[
        bool, typer.Option("--recheck", help="Evaluate the earlier fronts with the last run's model.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Compare runs: their studies, their fronts and their recommendations."""
    from tradespace.api import comparing

    with model_output_to_stderr():
        comparison = comparing.compare(*runs, recheck=recheck)
    if out:
        from tradespace.views.plots.style import save

        save(comparison.plot(), out)
    if as_json:
        print_json(comparison.to_dict())
    else:
        print_blocks(comparison._page(comparison._record))
    warn(f"\nWrote {out}" if out else "\nAdd --out fronts.png to draw the fronts together.")
