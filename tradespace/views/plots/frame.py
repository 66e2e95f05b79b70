"""What surrounds every plot: a title and facts above, the key to the right, and notes below."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.analysis.wording import title

from .captions import facts
from .style import INK, SOFT_INK, TIE, plain

_MARGIN = 0.15
_KEY_WRAP = 30
#: A line of the key is not broken after a relation, or between a number and its unit.
_UNBROKEN = re.compile(r"(?<=[≤≥>]) |(?<=\d) ")


class Entry(NamedTuple):
    """A line of the key. One without a handle is a heading, or with `detail` small print."""

    text: str
    handle: Artist | None = None
    detail: bool = False


def dot(colour: Any, marker: str = "o", size: float = 6.5, edge: Any = "none") -> Line2D:
    return Line2D([], [], ls="", marker=marker, ms=size, mfc=colour, mec=edge, mew=1)


def finish(
    figure: Figure, space: TradeSpace, what: str, key: Sequence[Entry] = (), notes: Sequence[str] = ()
) -> Figure:
    return framed(figure, space.name, what, facts(space), key, notes)


def framed(
    figure: Figure,
    name: str,
    what: str,
    lines: Sequence[str],
    key: Sequence[Entry] = (),
    notes: Sequence[str] = (),
) -> Figure:
    """The figure grows by the room that these take, so that the panels keep their size."""
    width, height = figure.get_size_inches()
    key_width, key_height = _add_key(figure, key)
    total_width = max(width + key_width, 7.0)
    room = total_width - 2 * _MARGIN
    heading = _paragraph(figure, f"{plain(title(name))}: {what}", room, size=13, weight="bold", color=INK)
    lead = _paragraph(figure, " ".join(lines), room, size=9.5, color=SOFT_INK)
    footer = _paragraph(figure, " ".join(notes), room, size=8.5, color=SOFT_INK)
    above = _MARGIN + _size(heading)[1] + 0.08 + _size(lead)[1] + 0.12
    below = _size(footer)[1] + _MARGIN if notes else 0.05
    body = max(height, key_height)
    total = above + body + below
    figure.set_size_inches(total_width, total)

    left = _MARGIN / total_width
    heading.set_position((left, 1 - _MARGIN / total))
    lead.set_position((left, 1 - (_MARGIN + _size(heading)[1] + 0.08) / total))
    footer.set_position((left, (below - 0.05) / total))
    right = 1 - max(key_width, _MARGIN) / total_width
    for legend in figure.legends:
        legend.set_bbox_to_anchor((right, 1 - above / total))
    engine: Any = figure.get_layout_engine()
    engine.set(rect=(left / 2, below / total, right - left / 2, body / total))
    return figure


def _add_key(figure: Figure, key: Sequence[Entry]) -> tuple[float, float]:
    if not key:
        return 0.0, 0.0
    legend = figure.legend(
        [entry.handle or Line2D([], [], ls="") for entry in key],
        list(map(_wrapped, key)),
        loc="upper left",
        fontsize=9,
        handlelength=1.4,
        handletextpad=0.5,
        labelspacing=0.45,
    )
    for entry, text in zip(key, legend.get_texts(), strict=True):
        if entry.detail:
            text.set(color=SOFT_INK, size=8.5)
        elif entry.handle is None:
            text.set(weight="bold")
    width, height = _size(legend)
    return width + 1.7 * _MARGIN, height + _MARGIN


def _wrapped(entry: Entry) -> str:
    tied = plain(_UNBROKEN.sub(TIE, entry.text), 3 * _KEY_WRAP, _KEY_WRAP + 8 * entry.detail)
    return tied.replace(TIE, " ")


def _paragraph(figure: Figure, words: str, room: float, **look: Any) -> Text:
    text = figure.text(0, 0, "", va="top", linespacing=1.35, **look)
    wrap = int(room * 145 / look["size"])
    while True:
        text.set_text(plain(words, 900, wrap))
        if _size(text)[0] <= room or wrap < 20:
            return text
        wrap = int(wrap * 0.94)


def _size(artist: Any) -> tuple[float, float]:
    """In inches."""
    box = artist.get_window_extent()
    return box.width / artist.figure.dpi, box.height / artist.figure.dpi
