"""A page as headings, lines and tables, which a terminal and a notebook can both show."""

from collections.abc import Iterable
from html import escape


class Heading(str):
    pass


class Item(str):
    """An indented line, which belongs to the one above it."""


#: A header row, then the body. A header may have a second line, for its unit.
TextTable = list[list[str]]
#: An empty text parts two paragraphs.
Block = Heading | str | TextTable


def as_html(blocks: Iterable[Block]) -> str:
    parts = []
    for block in filter(None, blocks):
        if isinstance(block, list):
            rows = (
                "".join(_tagged("td" if number else "th", cell) for cell in row)
                for number, row in enumerate(block)
            )
            parts.append(f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table>")
        else:
            parts.append(_tagged("h4" if isinstance(block, Heading) else "p", block))
    # The classes keep a notebook from typesetting a label such as $x$.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def as_text(blocks: Iterable[Block]) -> str:
    """For a `repr`."""
    lines = []
    for block in filter(None, blocks):
        if isinstance(block, list):
            widths = [max(map(len, column)) for column in zip(*block, strict=True)]
            lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in block]
        else:
            lines.append(block)
    return "\n".join(lines)


def _tagged(tag: str, text: str) -> str:
    return f"<{tag}>{escape(text)}</{tag}>".replace("\n", "<br>")
