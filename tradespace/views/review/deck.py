"""Filling slides from the top down with text, tables and charts that PowerPoint can edit."""

from collections.abc import Sequence
from typing import Any

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.util import Inches, Pt

from tradespace.units import format_number

from .contents import Cells, line_count, writable

#: In inches.
WIDTH, HEIGHT, MARGIN, TOP = 13.333, 7.5, 0.6, 1.35
_BOTTOM = HEIGHT - 0.4
_ROOM = WIDTH - 2 * MARGIN
#: A letter's usual width and a line's height, in inches for each point of type.
_LETTER, _LINE = 0.0076, 0.0172
_TEXT_POINTS, _TABLE_POINTS = 18, (16, 14, 13, 12, 11, 10)
_PADDING = 0.2
_TITLE_SLIDE, _TITLE_AND_TEXT, _TITLE_ONLY = 0, 1, 5


class Deck:
    """What does not fit on a slide goes on to another of the same title."""

    def __init__(self) -> None:
        self.presentation = Presentation()
        self.presentation.slide_width, self.presentation.slide_height = Inches(WIDTH), Inches(HEIGHT)
        self._restyle()
        self._title, self._top = "", TOP
        self._slide: Any = None

    def _restyle(self) -> None:
        """The library's template is 4:3. Changing its master keeps slides that the reader adds alike."""
        master = self.presentation.slide_master
        for owner in (master, *self.presentation.slide_layouts):
            for shape in owner.placeholders:
                if shape._element.xpath("p:spPr/a:xfrm"):
                    shape.left, shape.width = (int(each * WIDTH / 10) for each in (shape.left, shape.width))
        _place(master.placeholders[0], 0.35, 0.9)
        _place(master.placeholders[1], TOP, _BOTTOM - TOP)
        (style,) = master.element.xpath("p:txStyles/p:titleStyle/a:lvl1pPr")
        style.set("algn", "l")
        for level, points in (("titleStyle", 28), ("bodyStyle", _TEXT_POINTS)):
            (font,) = master.element.xpath(f"p:txStyles/p:{level}/a:lvl1pPr/a:defRPr")
            font.set("sz", str(100 * points))
            font.set("b", str(int(level == "titleStyle")))

    def opening(self, title: str, sentences: Sequence[str]) -> None:
        slide = self.presentation.slides.add_slide(self.presentation.slide_layouts[_TITLE_SLIDE])
        slide.shapes.title.text = writable(title, 80)
        slide.shapes.title.text_frame.paragraphs[0].font.size = Pt(40)
        _place(slide.shapes.title, 1.5, 1.4)
        _place(body := slide.placeholders[1], 3.0, 3.6)
        body.text = "\n".join(writable(each, 400) for each in sentences)
        for number, paragraph in enumerate(body.text_frame.paragraphs):
            paragraph.alignment, paragraph.space_after = 1, Pt(12)
            paragraph.font.size = Pt(16 if number else 24)
            paragraph.font.color.rgb = RGBColor.from_string("555555" if number else "222222")

    def start(self, title: str) -> None:
        """The slide itself is added with its first content."""
        self._title, self._slide, self._top = title, None, TOP

    def _ready(self, height: float, layout: int) -> Any:
        is_continued = self._slide is not None and self._top + height > _BOTTOM
        if self._slide is None or is_continued:
            self._slide = self.presentation.slides.add_slide(self.presentation.slide_layouts[layout])
            self._slide.shapes.title.text = writable(self._title + " (continued)" * is_continued, 70)
            self._top = TOP
        return self._slide

    def sentences(self, sentences: Sequence[str]) -> None:
        """As bullets, which come before a slide's tables."""
        texts = [writable(each, 600).replace("\n", " ") for each in sentences]
        length = sum(map(len, texts))
        points = _TEXT_POINTS if length < 700 else 16 if length < 1100 else 14
        for text in texts:
            height = line_count(text, (_ROOM - 0.6) / (_LETTER * points)) * _LINE * points + 0.1
            body = self._ready(height, _TITLE_AND_TEXT).placeholders[1]
            frame = body.text_frame
            paragraph = frame.add_paragraph() if frame.text else frame.paragraphs[0]
            paragraph.text, paragraph.font.size = text, Pt(points)
            self._top += height
            _place(body, TOP, self._top - TOP + 0.15)
        self._top += 0.25 * bool(texts)

    def table(self, cells: Cells) -> None:
        if not cells:
            return
        texts = [[_text(cell) for cell in row] for row in cells]
        # The largest type in which the table fits: on this slide, or else on one of its own.
        layouts = [(points, *_measured(texts, points)) for points in _TABLE_POINTS]
        rooms = (_BOTTOM - self._top, _BOTTOM - TOP)
        fitting = (
            each
            for room in rooms
            for each in layouts
            if sum(each[2]) <= room and sum(each[1]) <= _ROOM + 1e-6
        )
        points, widths, heights = next(fitting, layouts[-1])
        widths = [width * min(1, _ROOM / sum(widths)) for width in widths]
        start = 1
        while start < len(texts):
            # A table that fits on a slide of its own is not split.
            whole = heights[0] + sum(heights[start:])
            self._ready(
                whole if whole <= _BOTTOM - TOP else sum(heights[: start + 1][-2:]) + heights[0], _TITLE_ONLY
            )
            end = start + 1
            while end < len(texts) and self._top + heights[0] + sum(heights[start : end + 1]) <= _BOTTOM:
                end += 1
            self._add_table([texts[0], *texts[start:end]], widths, [heights[0], *heights[start:end]], points)
            start = end

    def _add_table(
        self, texts: list[list[str]], widths: list[float], heights: list[float], points: int
    ) -> None:
        box = (Inches(each) for each in (MARGIN, self._top, sum(widths), sum(heights)))
        table = self._slide.shapes.add_table(len(texts), len(widths), *box).table
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Inches(width)
        for row, own, height in zip(table.rows, texts, heights, strict=True):
            row.height = Inches(height)
            for cell, text in zip(row.cells, own, strict=True):
                cell.text = text
                cell.text_frame.paragraphs[0].font.size = Pt(points)
        self._top += sum(heights) + 0.25

    def chart(self, kind: Any, data: Any) -> Any:
        """It takes what is left of the slide."""
        shapes = self._ready(2.4, _TITLE_ONLY).shapes
        box = (Inches(each) for each in (MARGIN, self._top, _ROOM, _BOTTOM - self._top))
        self._top = _BOTTOM
        return shapes.add_chart(kind, *box, data).chart


def _measured(texts: list[list[str]], points: int) -> tuple[list[float], list[float]]:
    """Widths and heights. A column holds its longest word, and gets more by the length of its text."""
    letter, columns = _LETTER * points, list(zip(*texts, strict=True))
    words = [max(map(len, " ".join(column).split()), default=1) for column in columns]
    least = [min(word, 20) * letter * 1.27 + _PADDING for word in words]
    wanted = [
        max(max(map(len, column)) * letter * 1.15 + _PADDING - width, 0.2)
        for column, width in zip(columns, least, strict=True)
    ]
    share = min(max(_ROOM - sum(least), 0) / sum(wanted), 1)
    widths = [width + share * more for width, more in zip(least, wanted, strict=True)]
    lines = [
        max(
            line_count(text, (width - _PADDING) / letter + 0.01)
            for text, width in zip(row, widths, strict=True)
        )
        for row in texts
    ]
    return widths, [count * _LINE * points + 0.12 for count in lines]


def _place(shape: Any, top: float, height: float) -> None:
    shape.left, shape.top, shape.width, shape.height = (Inches(each) for each in (MARGIN, top, _ROOM, height))


def _text(cell: Any) -> str:
    return format_number(cell) if isinstance(cell, float) else writable(cell, 300).replace("\n", " ")
