"""`report`: write the interactive page or the review pack of a run, a scorecard or a table."""

from pathlib import Path
from typing import Annotated, Any

import typer

from tradespace.views.terminal.console import say

from .score import Maximize, Method, Minimize, Scale, Weights, Worth, parse_scales, parse_weights, parse_worth
from .table_flags import Source, with_table_flags


@with_table_flags
def report(
    source: Source,
    out: Annotated[
        Path | None,
        typer.Option(
            help="An .html page, an .xlsx workbook, .pptx slides or a one-page .pdf. By default "
            "RUN/report.html, or NAME-report.html.",
            metavar="FILE",
        ),
    ] = None,
    weight: Weights = None,
    worth: Worth = None,
    scale: Scale = None,
    method: Method = None,
    minimize: Minimize = None,
    maximize: Maximize = None,
    *,
    table: Any,
) -> None:
    """Write an interactive page, or a workbook, slides or a one-page brief for a review."""
    from tradespace.api.reporting import write_report

    path = write_report(
        source,
        out,
        weights=parse_weights(weight),
        worth=parse_worth(worth),
        scales=parse_scales(scale),
        method=method,
        minimize=",".join(minimize or []),
        maximize=",".join(maximize or []),
        **table,
    )
    say(f"Wrote {path}")
