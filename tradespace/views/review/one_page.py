"""The brief on one A4 page, as a PDF whose text can be searched and copied."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullFormatter

from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.views.brief.record import Brief
from tradespace.views.plots.style import INK, SOFT_INK, new_figure, plain, save, theme, warn_of_missing_fonts

from . import contents
from .brief_charts import main_chart
from .charts import COLOURS, BarChart, Chart, FrontChart
from .fitting import LINE, PADDING, cut_to, lines_of, measured

#: In inches.
_WIDTH, _HEIGHT, _MARGIN = 8.27, 11.69, 0.6
_ROOM = _WIDTH - 2 * _MARGIN
_LOWEST_CHART, _TALLEST_CHART = 2.0, 3.8
_POINTS, _MOST_ROWS = (9.0, 8.5, 8.0, 7.5, 7.0), (40, 16, 12, 8, 5, 3, 1)
_ACCENT = f"#{COLOURS[0]}"


class _Strip(NamedTuple):
    """A band across the page: texts at their distances from the margin, and perhaps a rule below."""

    height: float
    texts: list[tuple[float, list[str]]]
    look: dict[str, Any]
    is_ruled: bool = False


@theme()
def write_one_page(path: Path, space: TradeSpace) -> None:
    brief, room = Brief.of(space), _HEIGHT - 2 * _MARGIN
    chart = main_chart(brief.cases)
    # The type shrinks first, then the chart goes, and then rows do.
    for most, least_chart, points in product(_MOST_ROWS, (_LOWEST_CHART * bool(chart), 0), _POINTS):
        strips = list(_strips(brief, points, most))
        if (spare := room - sum(each.height for each in strips)) >= least_chart:
            break
    figure, top = new_figure(_WIDTH, _HEIGHT), _HEIGHT - _MARGIN
    figure.set_layout_engine("none")
    for strip in strips:
        for left, lines in strip.texts:
            text = "\n".join(plain(line, 400) for line in lines)
            figure.text(
                _MARGIN + left, top - 0.03, text, va="top", transform=figure.dpi_scale_trans, **strip.look
            )
        top -= strip.height
        if strip.is_ruled:
            ends = [_MARGIN, _WIDTH - _MARGIN]
            figure.add_artist(
                Line2D(ends, [top, top], lw=0.5, color="#d0d4d9", transform=figure.dpi_scale_trans)
            )
    if chart and spare >= _LOWEST_CHART:
        _draw(figure, chart, top, min(spare, _TALLEST_CHART))
    save(warn_of_missing_fonts(figure), path)


def _strips(brief: Brief, points: float, most: int) -> Iterator[_Strip]:
    def paragraph(text: str, size: float = points, gap: float = 0.04, **look: Any) -> _Strip:
        lines = lines_of(
            contents.writable(text, 100 + 60 * most), size * (1.12 if look.get("weight") else 0.97), _ROOM
        )
        return _Strip(len(lines) * LINE * size + gap, [(0, lines)], {"size": size, "color": INK} | look)

    space = brief.space
    yield paragraph(contents.name_of(space), points, color=SOFT_INK, weight="bold")
    yield paragraph(brief.design.finding, 13, 0.08, weight="bold")
    yield paragraph(contents.question(space), color=SOFT_INK)
    for whole in brief.sections:
        section = whole.in_short()
        yield _Strip(0.1, [], {})
        yield paragraph(section.heading, points + 1.5, color=_ACCENT, weight="bold")
        shortened = section.table and section.table.shortened(most)
        cells = contents.design_table(brief) if whole is brief.design else shortened and shortened.cells
        if cells:
            cells, rest = cut_to(cells, most, 8)
            table = measured(cells, 0.92 * points, _ROOM, 0.07)
            lefts = [
                sum(table.widths[:place]) * min(_ROOM / (sum(table.widths) - PADDING), 1.25)
                for place in range(len(cells[0]))
            ]
            for number, (lines, height) in enumerate(zip(table.lines, table.heights, strict=True)):
                look = {"size": points, "color": INK if number else SOFT_INK}
                yield _Strip(height, list(zip(lefts, lines, strict=True)), look, is_ruled=True)
            yield _Strip(0.04, [], {})
            if rest or (shortened and shortened.cut):
                yield paragraph(rest or "The review workbook has more.", color=SOFT_INK)
        yield from (paragraph(note.text) for note in section.notes[: most + 5])


def _draw(figure: Figure, chart: Chart, top: float, height: float) -> None:
    left, right = (0.65, 1.9) if isinstance(chart, FrontChart) else (2.2, 0.4)
    box = (
        (_MARGIN + left) / _WIDTH,
        (top - height + 0.45) / _HEIGHT,
        (_ROOM - left - right) / _WIDTH,
        (height - 0.7) / _HEIGHT,
    )
    axes = figure.add_axes(box)
    axes.tick_params(labelsize=7.5)
    if isinstance(chart, BarChart):
        _bars(axes, chart)
        return
    for series in chart.series:
        size, marker = (34, "D") if series.labels else (9, "o")
        across, up = zip(*series.points, strict=True)
        axes.scatter(
            across,
            up,
            size,
            f"#{series.colour}",
            marker=marker,
            lw=0,
            clip_on=not series.labels,
            label=plain(series.name, 26),
        )
        for label, point in zip(series.labels, series.points, strict=False):
            axes.annotate(plain(label), point, (5, 2), textcoords="offset points", size=7.5)
    for axis, drawn in ((axes.xaxis, chart.x), (axes.yaxis, chart.y)):
        axes.set(**{f"{axis.axis_name}scale": "log" if drawn.is_log else "linear"})
        axes.set(**{f"{axis.axis_name}lim": (drawn.low, drawn.high)})
        axis.set_label_text(plain(drawn.title, 70, int(14 * height) if axis is axes.yaxis else None), size=8)
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=7.5)


def _bars(axes: Axes, chart: BarChart) -> None:
    bars = chart.bars[: int(axes.get_position().height * _HEIGHT / 0.14)]
    drawn = axes.barh(range(len(bars)), [value for _, value in bars], 0.6, color=_ACCENT)
    axes.bar_label(drawn, [f"{value:.4g}" for _, value in bars], padding=3, size=7.5)
    axes.set_yticks(range(len(bars)), [plain(label, 36) for label, _ in bars])
    axes.set_xlabel(
        plain(chart.measure, 70) + f" (the first {len(bars)})" * (len(bars) < len(chart.bars)), size=8
    )
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    axes.margins(x=0.1)
