"""Printing. Nothing here reads markup, so users' text stays text."""

from __future__ import annotations

import json
import math
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from functools import cache
from typing import Annotated, Any

import typer

from tradespace.views.blocks import Block, Heading

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document, in declared units.")]
Workers = Annotated[int | None, typer.Option(help="Evaluate in this many local processes.", metavar="N")]
Scheduler = Annotated[str | None, typer.Option(help="Evaluate on this Dask scheduler.", metavar="ADDRESS")]

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_NUMBER = re.compile(r"([≤≥] |[<>]= )?[-+]?[\d.,]+(e[-+]?\d+)?( ?%)?|")
_GAP = "  "
_PLAIN_SIGNS = {
    **{"≤": "<=", "≥": ">=", "→": "->", "←": "<-", "−": "-", "±": "+/-", "×": "x", "·": "*", "≈": "~"},
    **{"…": "...", "²": "^2", "³": "^3", "°": "deg", "μ": "u", "µ": "u", "Ω": "ohm", "Δ": "delta "},
}


def _harmless(text: str) -> str:
    """A label must not move the cursor or recolour the terminal, nor a sign turn into a question mark."""
    text = _CONTROLS.sub(" ", text)
    if text.isascii():
        return text
    return text.translate(
        _stand_ins(getattr(sys.stdout, "encoding", None), getattr(sys.stderr, "encoding", None))
    )


@cache
def _stand_ins(*encodings: str | None) -> dict[int, str]:
    """Windows writes a redirected stream in a code page such as cp1252, which has no ≤."""
    return {
        ord(sign): plain
        for sign, plain in _PLAIN_SIGNS.items()
        if not all(sign.encode(encoding or "utf-8", "ignore") for encoding in encodings)
    }


def say(text: str = "", bold: bool = False) -> None:
    typer.secho(_harmless(text), bold=bold or None)


def warn(text: str) -> None:
    typer.echo(_harmless(text), err=True)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Numbers are rounded and set right. A header may have a second line, for its unit.

    No cell is ever cut. Text in the last column wraps to fit a terminal.
    """
    from rich.cells import cell_len

    body = [[_cell(value) for value in row] for row in rows]
    depth = max(header.count("\n") for header in headers) + 1
    head = [[[*_harmless(header).split("\n"), ""][line] for header in headers] for line in range(depth)]
    widths = [max(map(cell_len, column)) for column in zip(*head, *body, strict=True)]
    right = [all(_NUMBER.fullmatch(row[column]) for row in body) for column in range(len(headers))]
    indent = sum(widths[:-1]) + len(_GAP) * (len(widths) - 1)
    room = shutil.get_terminal_size().columns - indent if sys.stdout.isatty() else 0
    lines = []
    for row in (*head, *body):
        pads = [" " * (width - cell_len(text)) for text, width in zip(row, widths, strict=True)]
        cells = [
            pad + text if flush else text + pad for text, pad, flush in zip(row, pads, right, strict=True)
        ]
        if room >= 24 and not right[-1]:
            cells[-1] = f"\n{' ' * indent}".join(textwrap.wrap(row[-1], room))
        lines.append(_GAP.join(cells).rstrip())
    say("\n".join(lines[:depth]), bold=True)
    if body:
        say("\n".join(lines[depth:]))


def print_blocks(blocks: Iterable[Block]) -> None:
    """Empty lines never double up. In a terminal, sentences wrap between words."""
    width = min(shutil.get_terminal_size().columns, 120) if sys.stdout.isatty() else 0
    has_begun = is_parted = False
    for block in blocks:
        if not block:
            is_parted = has_begun
            continue
        if is_parted:
            say()
        has_begun, is_parted = True, False
        if isinstance(block, list):
            print_table(block[0], block[1:])
            continue
        # A command must stay on one line to be copied.
        if width and "\n" not in block and " --" not in block:
            wrap = {"subsequent_indent": "   ", "break_long_words": False, "break_on_hyphens": False}
            say(textwrap.fill(block, width - 1, **wrap), bold=isinstance(block, Heading))  # type: ignore[arg-type]
        else:
            say(block, bold=isinstance(block, Heading))


def print_lines(lines: Iterable[str]) -> None:
    """Lines that are laid out already."""
    for line in lines:
        say(line, bold=isinstance(line, Heading))


def _cell(value: Any) -> str:
    if value is None or value != value:
        return ""
    if not isinstance(value, float):
        return _harmless(str(value)).replace("\n", " ")
    from tradespace.units import format_number

    return format_number(value)


def brief_list(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most} more" if len(names) > most + 1 else ""
    return ", ".join(names[:most] if more else names) + more


def print_json(document: Any) -> None:
    """Strict JSON: NaN and infinity become null."""
    from pydantic_core import PydanticSerializationError, to_json

    try:
        # Many times quicker than the standard library, which indents in Python.
        data = to_json(document, indent=2, inf_nan_mode="null", fallback=_plain)
    except (PydanticSerializationError, UnicodeError):  # such as a file name that is not valid text
        strict = json.loads(json.dumps(document, default=_plain), parse_constant=lambda _: None)
        data = json.dumps(strict, indent=2).encode()
    if not data.isascii():
        data = re.sub(rb"[\x80-\xff]+", lambda signs: json.dumps(signs[0].decode())[1:-1].encode(), data)
    print(data.decode())


def _plain(value: Any) -> Any:
    """NumPy's values as Python's, and pandas' empty cell as None."""
    return value.tolist() if hasattr(value, "tolist") else None if str(value) == "<NA>" else str(value)


@contextmanager
def model_output_to_stderr() -> Iterator[None]:
    """Keep standard output for our own results, whatever a model prints from Python, C or a child process."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        _flush_c_streams()
        os.dup2(saved, 1)
        os.close(saved)


@contextmanager
def resumable() -> Iterator[None]:
    """For a command that keeps its evaluations."""
    try:
        yield
    except KeyboardInterrupt:
        warn("Interrupted. Finished evaluations are saved, and the same command carries on.")
        raise typer.Exit(130) from None


def _flush_c_streams() -> None:
    if os.name == "posix":
        import ctypes

        ctypes.CDLL(None).fflush(None)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function of (done, total). Where standard error is a log, it writes a line now and then."""
    if not sys.stderr.isatty():
        yield _progress_lines(label)
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(),
    )
    with Progress(*columns, console=Console(file=sys.stderr), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(_harmless(label), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _progress_lines(label: str) -> Callable[[int, int], None]:
    from time import monotonic

    last, shown = -math.inf, -1

    def report(done: int, total: int) -> None:
        nonlocal last, shown
        if monotonic() - last > 10 or shown < done == total:
            last, shown = monotonic(), done
            warn(f"{label}: {done:,} of {total:,}")

    return report
