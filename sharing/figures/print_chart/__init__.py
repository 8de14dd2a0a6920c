"""A plotly chart redrawn by matplotlib, so that it becomes a picture with no browser."""

from collections.abc import Iterator, Sequence
from typing import Any

import plotly.graph_objects as go
from matplotlib.figure import Figure

from sharing.figures.print_chart import marks, plots
from sharing.figures.print_chart.spec import FONT_PT, Spec, UnprintableError, label, words
from sharing.figures.print_chart.traces import (
    draw_bar,
    draw_contour,
    draw_heatmap,
    draw_histogram,
    draw_scatter,
    draw_waterfall,
)
from sharing.figures.printing import DRAWING, printable, saved
from sharing.figures.style import SERIES

__all__ = ["UnprintableError", "chart_figure", "print_chart"]

_WIDTH_IN = 7.2
_PIXELS_PER_INCH = 110
_LEGEND_CHARS = 105  # across the chart
_LEGEND_MARK_CHARS = 8
_LEGEND_ROW_IN = 0.18


def _pair(trace: Spec) -> tuple[str, str]:
    return trace.get("xaxis", "x"), trace.get("yaxis", "y")


def _draw_trace(plot: plots.Plot, trace: Spec, ink: str, neighbours: Sequence[Spec]) -> Any:
    """Returns its mark for the legend, if it has one. `neighbours` are the traces of its kind in its plot."""
    match trace.what:
        case "scatter" | "scattergl" | "scatterpolar":
            position = neighbours.index(trace)
            return draw_scatter(plot, trace, ink, neighbours[position - 1] if position else None)
        case "bar":
            return draw_bar(plot, trace, ink, neighbours)
        case "histogram":
            return draw_histogram(plot, trace, ink)
        case "waterfall":
            return draw_waterfall(plot, trace)
        case "heatmap":
            return draw_heatmap(plot, trace)
        case "contour":
            return draw_contour(plot, trace)
    raise UnprintableError(f"a {trace.what} trace cannot be printed")


def _draw_all(areas: marks.Plots, layout: Spec, traces: Sequence[Spec]) -> Iterator[tuple[str, Any]]:
    """Yields the legend's entries."""
    inks = layout.get("colorway", SERIES)
    for index, trace in enumerate(traces):
        neighbours = [other for other in traces if (other.what, _pair(other)) == (trace.what, _pair(trace))]
        mark = _draw_trace(areas[_pair(trace)], trace, inks[index % len(inks)], neighbours)
        name, listed = trace.get("name"), trace.get("showlegend", True)
        trace.get("type"), trace.get("visible")
        trace.finish()
        if name and listed and mark:
            yield name, mark
    for shape in (Spec("shape", values) for values in layout.get("shapes", ())):
        mark, name, listed = marks.draw_shape(areas, shape), shape.get("name"), shape.get("showlegend")
        shape.finish()
        if name and listed:
            yield name, mark
    for note in (Spec("annotation", values) for values in layout.get("annotations", ())):
        marks.draw_annotation(areas, note)
        note.finish()


def _legend(figure: Figure, entries: Sequence[tuple[str, Any]]) -> None:
    labels = [label(name, _LEGEND_CHARS) for name, _ in entries]
    columns = max(_LEGEND_CHARS // (max(map(len, labels)) + _LEGEND_MARK_CHARS), 1)
    handles = [mark for _, mark in entries]
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize=FONT_PT)
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW_IN * -(-len(labels) // columns))


def chart_figure(chart: go.Figure, title: str = "") -> Figure:
    """Raises UnprintableError rather than leave out any part. Call it with `DRAWING` held."""
    layout = Spec("layout", chart.layout.to_plotly_json())
    traces = [Spec(trace.type, trace.to_plotly_json()) for trace in chart.data if trace.visible in (None, True)]
    figure = Figure(figsize=(_WIDTH_IN, layout.get("height", 400) / _PIXELS_PER_INCH), layout="constrained")
    is_polar = {trace.what == "scatterpolar" for trace in traces}
    if len(is_polar) > 1:
        raise UnprintableError("polar and other traces cannot be printed together")
    if any(is_polar):
        areas = {("x", "y"): plots.polar_plot(figure, layout)}
    else:
        areas = plots.make_plots(figure, layout, [("x", "y"), *map(_pair, traces)])
    entries = list(_draw_all(areas, layout, traces))
    for plot in areas.values():
        (plots.finish_polar if any(is_polar) else plots.finish)(plot)
    if layout.get("showlegend", len(traces) > 1) and entries:
        _legend(figure, entries)
    if heading := "\n".join(filter(None, [printable(title), words(layout.get("title.text", ""))])):
        figure.suptitle(heading, fontsize=FONT_PT + 2, wrap=True)
    # An axis on which nothing is drawn has nothing to lose.
    in_use = {scale.key for plot in areas.values() for scale in (plot.x, plot.y)}
    idle = {path for path in layout.unread if path[1:].startswith("axis") and path.partition(".")[0] not in in_use}
    layout.unread -= idle | {"barmode", "bargap", "bargroupgap"}
    layout.finish()
    return figure


def print_chart(chart: go.Figure, title: str, file_format: str, dpi: int = 300) -> bytes:
    """The chart as `png`, `svg` or `pdf`."""
    with DRAWING:
        return saved(chart_figure(chart, title), file_format, dpi)
