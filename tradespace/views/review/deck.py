"""Laying out slides with text, tables and charts that PowerPoint can edit."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR
from pptx.util import Inches, Pt

from .charts import COLOURS, INK, Chart
from .contents import Cells, writable
from .fitting import LINE, Measured, cut_to, lines_of, measured
from .slide_charts import add_chart

#: In inches.
WIDTH, HEIGHT, _MARGIN, _TOP, _BOTTOM, _GAP = 13.333, 7.5, 0.6, 1.6, 6.9, 0.22
_ROOM = WIDTH - 2 * _MARGIN
#: The width of a table that has a chart beside it, and the least height of a chart below one.
_BESIDE, _LOWEST_CHART = 5.9, 2.5
_TALLEST_ROW = 0.9
_TITLE_POINTS, _POINTS, _POINTS_WITH_A_CHART = (26, 23, 20), (18, 16, 14, 13, 12, 11, 10), (16, 14, 13, 12)
#: A table of so few rows, with its header, would leave its side of the slide empty.
_FEW_ROWS = 2
_NAVY, _SOFT, _STRIPE = "12355B", "5F6670", "F1F4F8"
_TITLE_ONLY = 5


@dataclass(frozen=True)
class Slide:
    #: The finding.
    title: str
    #: What it is about, for the footer.
    topic: str
    tables: Sequence[Cells] = ()
    chart: Chart | None = None
    sentences: Sequence[str] = ()


class _Column(NamedTuple):
    """Tables with sentences below them, in one size of type."""

    points: int
    width: float
    tables: list[Measured]
    sentences: list[str]

    @property
    def text_height(self) -> float:
        points = min(self.points, 16)
        return sum(len(lines_of(x, points, self.width - 0.2)) * LINE * points + 0.08 for x in self.sentences)

    @property
    def height(self) -> float:
        return sum(sum(table.heights) + _GAP for table in self.tables) + self.text_height


class Deck:
    def __init__(self, name: str) -> None:
        self.presentation, self._name = Presentation(), writable(name, 70)
        self.presentation.slide_width, self.presentation.slide_height = Inches(WIDTH), Inches(HEIGHT)
        self._restyle()

    def _restyle(self) -> None:
        """The library's template is 4:3. Changing its master keeps slides that the reader adds alike."""
        master = self.presentation.slide_master
        for owner in (master, *self.presentation.slide_layouts):
            for shape in owner.placeholders:
                if shape._element.xpath("p:spPr/a:xfrm"):
                    shape.left, shape.width = (int(each * WIDTH / 10) for each in (shape.left, shape.width))
        title = master.placeholders[0]
        title.left, title.top, title.width, title.height = _box(_MARGIN - 0.1, 0.3, _ROOM + 0.2, 1.1)
        (style,) = master.element.xpath("p:txStyles/p:titleStyle/a:lvl1pPr")
        style.set("algn", "l")
        (font,) = master.element.xpath("p:txStyles/p:titleStyle/a:lvl1pPr/a:defRPr")
        font.set("sz", str(100 * _TITLE_POINTS[0]))
        font.set("b", "1")

    def add(self, content: Slide) -> None:
        slides = self.presentation.slides
        shapes = slides.add_slide(self.presentation.slide_layouts[_TITLE_ONLY]).shapes
        shapes.title.text = title = writable(content.title, 140).replace("\n", " ")
        points = next(
            (x for x in _TITLE_POINTS if len(lines_of(title, 1.15 * x, _ROOM)) <= 2), _TITLE_POINTS[-1]
        )
        _style(shapes.title.text_frame.paragraphs[0], points, _NAVY)
        band = shapes.add_shape(MSO_SHAPE.RECTANGLE, *_box(0, 0, WIDTH, 0.14))
        _fill(band, COLOURS[0])
        band.line.fill.background()
        band.shadow.inherit = False
        footer = f"{self._name}  |  {writable(content.topic, 60)}  |  {len(slides)}"
        _add_text(shapes, [footer], (_MARGIN, _BOTTOM + 0.12, _ROOM, 0.3), 10, _SOFT)

        column, chart = _arranged(content)
        is_beside = chart and column.width < _ROOM
        # Rows grow to fill what a chart does not.
        spare = _BOTTOM - _TOP - column.height if is_beside or not chart else 0
        more, top = spare / max(sum(len(table.heights) for table in column.tables), 1), _TOP
        for table in column.tables:
            heights = [max(min(height + more, _TALLEST_ROW), height) for height in table.heights]
            _add_table(shapes, table._replace(heights=heights), top, column)
            top += sum(heights) + _GAP
        if column.sentences:
            box = (_MARGIN, top, column.width, column.text_height)
            _add_text(shapes, column.sentences, box, min(column.points, 16), INK)
            top += column.text_height
        if chart:
            left, top = (_MARGIN + _BESIDE + _GAP, _TOP) if is_beside else (_MARGIN, top)
            add_chart(shapes, chart, _box(left, top, WIDTH - _MARGIN - left, _BOTTOM - top))


def _arranged(content: Slide) -> tuple[_Column, Chart | None]:
    """A chart goes beside the tables or below them. Without room it is left out, and then rows are."""
    whole = _BOTTOM - _TOP
    places = [(_BESIDE, whole), (_ROOM, whole - _LOWEST_CHART)] if content.chart else []
    if sum(map(len, content.tables)) <= _FEW_ROWS:
        places.reverse()
    for (width, height), points in product(places, _POINTS_WITH_A_CHART):
        if _fits(column := _column(content, points, width), height):
            return column, content.chart
    for most, points in product((1000, 16, 12, 8, 5, 3), _POINTS):
        if _fits(column := _column(content, points, _ROOM, most), whole):
            break
    return column, None


def _column(content: Slide, points: int, width: float, most: int = 1000) -> _Column:
    cut = [cut_to(cells, most) for cells in content.tables]
    sentences = [
        writable(x, 400).replace("\n", " ") for x in (*(rest for _, rest in cut), *content.sentences) if x
    ]
    if len(sentences) > most:
        sentences[most - 1 :] = ["The review workbook says more."]
    return _Column(points, width, [measured(cells, points, width, 0.12) for cells, _ in cut], sentences)


def _fits(column: _Column, height: float) -> bool:
    """Type so large that it breaks a cell into many short lines does not."""
    lines = (cell for table in column.tables for row in table.lines for cell in row)
    if column.points > _POINTS_WITH_A_CHART[-1] and any(len(x) > 3 and max(map(len, x)) < 16 for x in lines):
        return False
    return column.height <= height and all(
        sum(table.widths) <= column.width + 1e-6 for table in column.tables
    )


def _add_table(shapes: Any, drawn: Measured, top: float, column: _Column) -> None:
    box = _box(_MARGIN, top, column.width, sum(drawn.heights))
    table = shapes.add_table(len(drawn.heights), len(drawn.widths), *box).table
    for own, width in zip(table.columns, drawn.widths, strict=True):
        own.width = Inches(width * column.width / sum(drawn.widths))
    for number, (row, texts, height) in enumerate(zip(table.rows, drawn.texts, drawn.heights, strict=True)):
        row.height = Inches(height)
        for cell, text in zip(row.cells, texts, strict=True):
            cell.text, cell.vertical_anchor = text, MSO_ANCHOR.MIDDLE
            _style(cell.text_frame.paragraphs[0], column.points, INK if number else "FFFFFF")
            _fill(cell, _NAVY if not number else "FFFFFF" if number % 2 else _STRIPE)


def _add_text(shapes: Any, sentences: Sequence[str], box: Sequence[float], points: int, colour: str) -> None:
    frame = shapes.add_textbox(*_box(*box)).text_frame
    frame.text, frame.word_wrap = "\n".join(sentences), True
    frame.margin_left = frame.margin_top = frame.margin_bottom = 0
    for paragraph in frame.paragraphs:
        _style(paragraph, points, colour)
        paragraph.space_after = Pt(5)


def _style(paragraph: Any, points: int, colour: str) -> None:
    paragraph.font.size, paragraph.font.color.rgb = Pt(points), RGBColor.from_string(colour)


def _fill(shape: Any, colour: str) -> None:
    shape.fill.solid()
    shape.fill.fore_color.rgb = RGBColor.from_string(colour)


def _box(*inches: float) -> list[int]:
    return [Inches(each) for each in inches]
