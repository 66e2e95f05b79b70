"""The slides' charts, which are PowerPoint's own and carry their data."""

import io
from typing import Any

from pptx.chart.data import CategoryChartData, XyChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import (
    XL_AXIS_CROSSES,
    XL_CHART_TYPE,
    XL_LABEL_POSITION,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
)
from pptx.oxml.ns import qn
from pptx.util import Pt

from .charts import COLOURS, BarChart, Chart, ChartAxis, FrontChart
from .contents import writable


def add_chart(shapes: Any, drawn: Chart, box: list[int]) -> None:
    chart = _scatter(shapes, drawn, box) if isinstance(drawn, FrontChart) else _bars(shapes, drawn, box)
    chart.has_title, chart.font.size = False, Pt(12)
    _keep_labels_as_text(chart)


def _bars(shapes: Any, drawn: BarChart, box: list[int]) -> Any:
    data = CategoryChartData()
    data.categories = [writable(label, 60) for label, _ in drawn.bars[::-1]]
    data.add_series(writable(drawn.measure, 80), [float(f"{value:.4g}") for _, value in drawn.bars[::-1]])
    chart = shapes.add_chart(XL_CHART_TYPE.BAR_CLUSTERED, *box, data).chart
    chart.has_legend = False
    chart.category_axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    _caption(chart.value_axis, drawn.measure)
    if all(value >= 0 for _, value in drawn.bars):
        chart.value_axis.minimum_scale, chart.value_axis.maximum_scale = 0, drawn.end
    (plot,) = chart.plots
    plot.gap_width, plot.vary_by_categories = 60, False
    (series,) = plot.series
    series.data_labels.show_value, series.invert_if_negative = True, False
    _paint(series.format.fill, COLOURS[0])
    return chart


def _scatter(shapes: Any, drawn: FrontChart, box: list[int]) -> Any:
    data = XyChartData()
    # LibreOffice loses a series that a longer one follows.
    ordered = sorted(drawn.series, key=lambda each: -len(each.points))
    for each in ordered:
        series = data.add_series(writable(each.name, 60))
        for point in each.points:
            series.add_data_point(*point)
    chart = shapes.add_chart(XL_CHART_TYPE.XY_SCATTER, *box, data).chart
    for series, each in zip(chart.plots[0].series, ordered, strict=True):
        series.marker.style = XL_MARKER_STYLE.DIAMOND if each.labels else XL_MARKER_STYLE.CIRCLE
        series.marker.size = 12 if each.labels else 6
        _paint(series.marker.format.fill, each.colour)
        series.marker.format.line.fill.background()
        for index, text in enumerate(each.labels):
            if text:
                label = series.points[index].data_label
                label.text_frame.text = writable(text)
                label.position = XL_LABEL_POSITION.RIGHT
                font = label.text_frame.paragraphs[0].runs[0].font
                font.bold, font.size = True, Pt(11)
    chart.has_legend = True
    chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.BOTTOM, False
    _scale(chart.category_axis, drawn.x)
    _scale(chart.value_axis, drawn.y)
    return chart


def _scale(axis: Any, drawn: ChartAxis) -> None:
    axis.minimum_scale, axis.maximum_scale, axis.major_unit = drawn.low, drawn.high, drawn.step
    axis.crosses = XL_AXIS_CROSSES.MINIMUM
    if drawn.is_log:
        # python-pptx has no setting for it.
        scaling = axis._element.scaling
        scaling.insert(0, scaling.makeelement(qn("c:logBase"), {"val": "10"}))
    _caption(axis, drawn.title)


def _caption(axis: Any, text: str) -> None:
    axis.axis_title.text_frame.text = writable(text, 100)
    font = axis.axis_title.text_frame.paragraphs[0].runs[0].font
    font.size, font.bold = Pt(12), False
    axis.has_major_gridlines = True
    axis.major_gridlines.format.line.color.rgb = RGBColor.from_string("E5E5E5")


def _paint(fill: Any, colour: str) -> None:
    fill.solid()
    fill.fore_color.rgb = RGBColor.from_string(colour)


def _keep_labels_as_text(chart: Any) -> None:
    """python-pptx writes a label such as =1+1 as a formula in the workbook behind a chart."""
    from openpyxl import load_workbook

    part = chart.part.chart_workbook
    workbook = load_workbook(io.BytesIO(part.xlsx_part.blob))
    for row in workbook.active.iter_rows():
        for cell in row:
            cell.hyperlink = None
            if cell.data_type == "f":
                cell.value = getattr(cell.value, "text", cell.value)
                cell.data_type = "s"
    workbook.save(data := io.BytesIO())
    part.update_from_xlsx_blob(data.getvalue())
