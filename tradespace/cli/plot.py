"""`plot`: draw a run, a table or a scorecard."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from tradespace.views.terminal.console import model_output_to_stderr, say, warn

from .model_argument import DesignName, load_layout, names_a_study
from .score import Maximize, Method, Minimize, Scale, Weights, Worth, parse_scales, parse_weights, parse_worth
from .table_flags import Source, with_table_flags

_KINDS = (
    "pareto, pairs, parallel, inputs, choices, convergence, winners, ranking or system; or contour, "
    "tornado or series, which may call the model. auto takes the most telling."
)


@with_table_flags
def plot(
    source: Source,
    kind: Annotated[str, typer.Option("--kind", help=_KINDS, metavar="KIND")] = "auto",
    x: Annotated[str | None, typer.Option("--x", help="The column across.", metavar="NAME")] = None,
    y: Annotated[str | None, typer.Option("--y", help="The column up.", metavar="NAME")] = None,
    color: Annotated[str | None, typer.Option(help="The column to colour by.", metavar="NAME")] = None,
    out: Annotated[
        Path | None, typer.Option(help="A .png, .svg or .pdf file; NAME-KIND.png by default.", metavar="FILE")
    ] = None,
    design: DesignName = None,
    budget: Annotated[
        int | None, typer.Option(help="The most evaluations. It has even a slow model called.", metavar="N")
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
    """Draw the trade space of a run, finished or not, or of a table or scorecard.

    The kind system also takes a study that has not been run.
    """
    from tradespace.analysis.scoring.loading import load_space
    from tradespace.analysis.scoring.preferences import Preferences
    from tradespace.views.plots.kinds import choose_kind, draw
    from tradespace.views.plots.style import check_format, save

    if out:
        check_format(out)
    if kind == "system" and not Path(source).is_dir() and names_a_study(source):
        name, figure = _system_of(source)
    else:
        preferences = Preferences(parse_weights(weight), parse_worth(worth), parse_scales(scale), method)
        space = load_space(source, preferences, ",".join(minimize or []), ",".join(maximize or []), **table)
        kind = choose_kind(space, kind, x, y, color)
        with model_output_to_stderr():
            name, figure = space.name, draw(space, kind, x, y, color, design, budget, warn)
    stem = re.sub(r"\W+", "_", name).strip("_")[:60] or "plot"
    out = out or Path(f"{stem}-{kind}.png")
    save(figure, out)
    say(f"Wrote {out}")


def _system_of(study: str) -> tuple[str, Any]:
    from tradespace.views.plots.system import system_figure

    name, layout = load_layout(study)
    return name, system_figure(name, layout.outline, len(layout.known.operating))
