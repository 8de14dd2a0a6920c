"""Charts that every study has: a sweep, a solution, and other cases laid over the present one."""

from collections.abc import Iterator
from itertools import pairwise

import plotly.graph_objects as go

from sharing.figures.style import BLUE, GREEN, GREY, ORANGE, RED, SERIES, chart, criterion
from sharing.model.notation import with_unit
from sharing.model.result import Heading, Result, Sheet, Solution
from sharing.model.what_if.work import STATUSES

TAB = "What if"

_MARKS = {"pass": (GREEN, "circle"), "fail": (RED, "x"), "info": (ORANGE, "diamond")}
_LOG_RATIO = 300  # values that span more than this get a logarithmic axis


def _title(heading: Heading) -> str:
    return with_unit(heading.label, heading.unit)


def _axes(sheet: Sheet, column: str) -> go.Figure:
    key = sheet.frame.columns[0]
    figure, values = chart(_title(sheet.columns[key]), _title(sheet.columns[column])), sheet.frame[key]
    return figure.update_xaxes(type="log") if 0 < _LOG_RATIO * values.min() < values.max() else figure


def _zero_crossings(sheet: Sheet) -> Iterator[float]:
    points = sheet.frame[[sheet.frame.columns[0], "margin"]].to_numpy(float)
    for (before, before_db), (after, after_db) in pairwise(points):
        if before_db < 0 <= after_db or after_db < 0 <= before_db:
            yield before + (after - before) * before_db / (before_db - after_db)


def sweep_chart(result: Result) -> go.Figure:
    sheet = next(sheet for sheet in result.sheets if sheet.name == "sweep")
    frame, column = sheet.frame, result.charted
    key, figure = frame.columns[0], _axes(sheet, column)
    is_judged = "margin" in frame
    figure.add_scatter(
        x=frame[key],
        y=frame[column],
        name=sheet.columns[column].label,
        mode="lines" if is_judged else "lines+markers",
        line={"color": GREY if is_judged else BLUE},
        showlegend=False,
    )
    if not is_judged:
        return figure
    for status, (colour, symbol) in _MARKS.items():
        if len(rows := frame[frame["status"] == status]):
            marker = {"color": colour, "symbol": symbol, "size": 10}
            figure.add_scatter(x=rows[key], y=rows[column], name=STATUSES[status], mode="markers", marker=marker)
    if column == "margin":
        criterion(figure, "Limit", y=0)
    else:
        for count, value in enumerate(_zero_crossings(sheet)):
            criterion(figure, "Limit: the margin is 0 dB", x=value)
            figure.layout.shapes[-1].showlegend = count == 0
    return figure.update_layout(showlegend=True)


def solution_chart(solution: Solution) -> go.Figure:
    frame = solution.search.frame
    figure = _axes(solution.search, "margin_db")
    for count, (low, high) in enumerate(solution.ranges.frame.to_numpy()):
        place = {"x0": low, "x1": high, "yref": "y domain", "y0": 0, "y1": 1}
        look = {"fillcolor": GREEN, "opacity": 0.15, "line_width": 0, "layer": "below"}
        figure.add_shape(type="rect", name="Positive margin", showlegend=count == 0, **place, **look)
    figure.add_scatter(
        x=frame.iloc[:, 0], y=frame["margin_db"], name="Values tried", mode="lines+markers", marker={"size": 5}
    )
    criterion(figure, "Limit", y=0)
    return figure


def add_pinned(figure: go.Figure, pinned: go.Figure) -> None:
    for index, trace in enumerate(pinned.data):
        if trace.type in ("scatter", "scatterpolar") and trace.name and trace.fill in (None, "none"):
            colour = trace.line.color or SERIES[index % len(SERIES)]
            trace.update(name=f"Pinned: {trace.name}", opacity=0.6, line={"dash": "dot", "color": colour})
            figure.add_trace(trace)
    figure.update_layout(showlegend=True)
