"""What a brief is made of. It is all plain text, so a view decides only how it looks."""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self

#: What a note is about: a heading for it in a table, and the way for a view to pick some notes out.
Topic = Literal[
    "Result", "Ranking", "Baseline", "Miss", "Files", "Cases",
    "Range", "Refined",
    "Rates", "Weights", "Remedy", "Scoring", "Tie", "Smallest change",
    "Source", "Search", "Warning", "Run", "Failures", "Figures", "Fit", "Untested", "Assumed",
    "Uncertainty",
]  # fmt: skip


class Note(NamedTuple):
    topic: Topic
    text: str
    #: A command line that belongs to it.
    command: str = ""
    #: What a view with little room says instead. None keeps the text, and "" leaves the note out.
    short: str | None = None


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[str]]
    #: For each row, its turn to be kept where there is no room for all. By default the first are kept.
    turns: list[int] = field(default_factory=list)
    #: A column that a narrow view leaves out.
    optional: int | None = None
    #: Whether its first column needs no heading, so that the section's can stand there.
    is_list: bool = False
    #: How many rows have been left out.
    cut: int = 0

    @property
    def cells(self) -> list[list[str]]:
        return [self.header, *self.rows]

    def shortened(self, most: int) -> Self:
        turns = self.turns or list(range(len(self.rows)))
        kept = sorted(sorted(range(len(turns)), key=turns.__getitem__)[:most])
        rows, cut = [self.rows[row] for row in kept], self.cut + len(turns) - len(kept)
        return replace(self, rows=rows, turns=[turns[row] for row in kept], cut=cut)

    def narrowed(self) -> Self:
        header, *rows = ([x for place, x in enumerate(row) if place != self.optional] for row in self.cells)
        return replace(self, header=header, rows=rows, optional=None)


@dataclass(frozen=True)
class Section:
    """Its parts are drawn in this order."""

    heading: str
    #: What it comes to, as one short sentence with no full stop: a slide's title.
    finding: str
    #: A design's inputs, by the names and in the digits that `eval` takes.
    settings: dict[str, str] = field(default_factory=dict)
    table: Table | None = None
    notes: list[Note] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.settings or self.table or self.notes)

    def in_short(self) -> "Section":
        notes = [x if x.short is None else x._replace(text=x.short) for x in self.notes if x.short != ""]
        return replace(self, notes=notes)


def notes_on(topic: Topic, *texts: str) -> list[Note]:
    return [Note(topic, text) for text in texts if text]


def capital(text: str) -> str:
    """A name with capitals of its own, such as pH, is left as it is."""
    return text[:1].upper() + text[1:] if text.partition(" ")[0].islower() else text
