"""A brief as lines of text, on one screen unless all of it is asked for."""

import shlex
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from rich.cells import cell_len, set_cell_size

from tradespace.names import joined
from tradespace.views.blocks import Block, Heading
from tradespace.views.brief.parts import Section, Table

#: One screen.
WIDTH, HEIGHT = 100, 35
_INDENT, _GAP = "  ", "  "
#: A table is not cut below so many rows.
_FEWEST_ROWS, _MOST_ROWS = 3, 12
#: A column is not wrapped to fewer letters. The last is mostly a remark, and so gives way first.
_NARROWEST, _NARROWEST_LAST = 24, 11


def on_one_screen(sections: Sequence[Section], room: int) -> list[str]:
    """In `room` lines. The empty ones go first, and then rows of the tables. An input is never left out."""
    short = [each for each in map(Section.in_short, sections) if each]
    short = [
        replace(x, table=x.table.shortened(_MOST_ROWS)) if x.table and place else x
        for place, x in enumerate(short)
    ]
    if len(spaced := in_lines(short)) <= room:
        return spaced
    while len(lines := list(filter(None, in_lines(short)))) > room:
        sizes = [len(x.table.rows) if x.table and not x.settings else 0 for x in short]
        # The first section is the answer itself, so it gives up its rows last.
        place = max(range(len(short)), key=lambda x: sizes[x] - (0 if x else _MOST_ROWS - _FEWEST_ROWS))
        if not (table := short[place].table) or sizes[place] <= (_FEWEST_ROWS if place else _MOST_ROWS):
            break
        short[place] = replace(short[place], table=table.shortened(sizes[place] - 1))
    return lines


def in_lines(sections: Sequence[Section], whole: bool = False) -> list[str]:
    """`whole` keeps every column, however wide."""
    return [line for section in sections for line in ("", *_lines(section, whole))] + [""]


def as_blocks(sections: Sequence[Section]) -> Iterator[Block]:
    """For a notebook, which wraps text itself."""
    for section in sections:
        yield from (Heading(section.heading), ", ".join(map(" = ".join, section.settings.items())))
        yield section.table.cells if section.table else ""
        yield from (note.text for note in section.notes)


def wrapped(text: str, indent: str = "") -> list[str]:
    return _cut(indent + text, WIDTH, indent + _INDENT)


def _cut(text: str, width: int, hang: str) -> list[str]:
    """A percentage stays with its sign, and a long word such as a path stays whole."""
    tied = text.replace(" %", "\0%")
    lines = textwrap.wrap(
        tied, max(width, 1), subsequent_indent=hang, break_long_words=False, break_on_hyphens=False
    )
    return [line.replace("\0%", " %") for line in lines]


def _lines(section: Section, whole: bool) -> Iterator[str]:
    table = section.table
    is_merged = table is not None and table.is_list
    if not is_merged:
        yield Heading(section.heading)
    yield from _filled([f"{name} = {text}" for name, text in section.settings.items()], ",", _INDENT)
    if table and section.settings and len(table.header) == 2:
        yield from wrapped(f"It gives {joined([' '.join(row) for row in table.rows])}.", _INDENT)
    elif table:
        header, *rows = _table_lines(
            table, section.heading if is_merged else _INDENT + table.header[0], whole
        )
        yield from (Heading(header) if is_merged else header, *rows)
        if table.cut:
            yield f"{_INDENT}... and {table.cut:,} more{'' if whole else '; see --full'}."
    for note in section.notes:
        yield from wrapped(note.text, _INDENT)
        yield from _filled(
            [shlex.quote(word) for word in shlex.split(note.command)], "", 2 * _INDENT, ending=" \\"
        )


def _filled(items: list[str], mark: str, indent: str, ending: str = "") -> list[str]:
    """As many to a line as fit, with `mark` between them. None is split."""
    lines: list[str] = []
    for item in items:
        if lines and cell_len(f"{lines[-1]}{mark} {item}{mark}{ending}") <= WIDTH:
            lines[-1] += f"{mark} {item}"
        else:
            lines.append(indent + item)
    return [line + (mark + ending) * (place < len(lines)) for place, line in enumerate(lines, 1)]


def _table_lines(table: Table, corner: str, whole: bool) -> Iterator[str]:
    cells = [[corner, *table.header[1:]], *([_INDENT + row[0], *row[1:]] for row in table.rows)]
    cells = [[text.replace("\n", " ") for text in row] for row in cells]
    widths = _widths(cells)
    excess = sum(widths) + len(_GAP) * (len(widths) - 1) - WIDTH
    if excess > 0 and table.optional is not None and not whole:
        yield from _table_lines(table.narrowed(), corner, whole)
        return
    floors = [_NARROWEST] * (len(widths) - 1) + [_NARROWEST_LAST]
    spare = [max(width - floor, 0) for width, floor in zip(widths, floors, strict=True)]
    for _ in range(excess if excess <= sum(spare) else 0):
        widest = spare.index(max(spare))
        spare[widest], widths[widest] = spare[widest] - 1, widths[widest] - 1
    hangs = [2 * _INDENT] + [""] * (len(widths) - 1)
    lines = [line for row in cells for line in zip_longest(*map(_cut, row, widths, hangs), fillvalue="")]
    widths = _widths(lines)
    for line in lines:
        yield _GAP.join(map(set_cell_size, line, widths)).rstrip()


def _widths(cells: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
