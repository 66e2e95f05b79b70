"""`score`: rank a scorecard, a run or a table, and say how firmly the winner stands."""

import gc
import re
from pathlib import Path
from typing import Annotated, Any

import typer

from tradespace.errors import InputError
from tradespace.views.terminal.console import JsonFlag, print_blocks, print_json, warn

from .table_flags import with_table_flags

Weights = Annotated[
    list[str] | None,
    typer.Option("--weight", help="A criterion's weight; repeat for more.", metavar="NAME=W"),
]
Worth = Annotated[
    list[str] | None,
    typer.Option(
        "--worth",
        help='Amounts that you value equally, one for each criterion, as in "mass=20 kg". Replaces weights.',
        metavar="NAME=AMOUNT",
    ),
]
Scale = Annotated[
    list[str] | None,
    typer.Option(
        "--scale",
        help='The range that a weight applies to, best first, as in "mass=10 kg..60 kg", or none.',
        metavar="NAME=BEST..WORST",
    ),
]
Method = Annotated[
    str | None,
    typer.Option("--method", help="weighted_sum, topsis, tchebycheff, or raw_sum for ratings.", metavar="M"),
]
Minimize = Annotated[list[str] | None, typer.Option(help="Criteria where less is better.", metavar="A,B")]
Maximize = Annotated[list[str] | None, typer.Option(help="Criteria where more is better.", metavar="A,B")]


@with_table_flags
def score(
    source: Annotated[
        str, typer.Argument(help="A scorecard, a run folder, or a CSV, XLSX, ODS or XLS table.")
    ],
    weight: Weights = None,
    worth: Worth = None,
    scale: Scale = None,
    method: Method = None,
    minimize: Minimize = None,
    maximize: Maximize = None,
    stakeholders: Annotated[
        Path | None, typer.Option(help="Compare the preferences of the people in this file.", metavar="FILE")
    ] = None,
    top: Annotated[
        int | None, typer.Option(min=1, help="Print a ranking of the best N.", metavar="N")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(help="Write the table and figures: a folder, or a .csv or .xlsx file.", metavar="PATH"),
    ] = None,
    as_json: JsonFlag = False,
    *,
    table: Any,
) -> None:
    """Rank under your own preferences, and show what would overturn the winner."""
    from tradespace.api import scoring
    from tradespace.views.terminal.scores import page

    scores = scoring.score(
        source,
        parse_weights(weight),
        worth=parse_worth(worth),
        scales=parse_scales(scale),
        method=method,
        minimize=",".join(minimize or []),
        maximize=",".join(maximize or []),
        stakeholders=stakeholders,
        **table,
    )
    # All that is loaded stays to the end, so the collector need not go through it again and again.
    gc.freeze()
    written = scores.save(out) if out else []
    if as_json:
        print_json(scores.to_dict())
    else:
        print_blocks(page(scores._space, scores._stakeholders, top))
    if written:
        warn(f"\nIn {written[0].parent}: {', '.join(path.name for path in written)}")
    if scores._space.ranked.empty:
        raise typer.Exit(1)


def parse_weights(flags: list[str] | None) -> dict[str, float]:
    """Flags such as `mass=2`, or `mass=2,cost=1`."""
    advice = "write a name and a number, as in --weight mass=2.5"
    weights = {}
    for name, number in _pairs("--weight", flags, advice).items():
        try:
            weights[name] = float(number)
        except ValueError:
            raise InputError(f"--weight {name}={number}: {advice}") from None
    return weights


def parse_worth(flags: list[str] | None) -> dict[str, str]:
    return _pairs("--worth", flags, 'write a name and an amount, as in --worth "mass=20 kg"')


def parse_scales(flags: list[str] | None) -> dict[str, str]:
    return _pairs("--scale", flags, 'write a name, the best and the worst, as in --scale "mass=10 kg..60 kg"')


def _pairs(option: str, flags: list[str] | None, advice: str) -> dict[str, str]:
    """A name may hold commas, so only a comma that follows a value parts two pairs."""
    pairs = {}
    for flag in flags or []:
        for pair in re.sub(r"(=\s*[-+]?[\d.][^=,]*),(?=[^=\d][^=]*=)", "\\1\0", flag).split("\0"):
            name, _, value = (part.strip() for part in pair.rpartition("="))
            if not (name and value):
                raise InputError(f"{option} {pair}: {advice}")
            if name in pairs:
                raise InputError(f"{option} {pair}: '{name}' is given twice; keep one")
            pairs[name] = value
    return pairs
