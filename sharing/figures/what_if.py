"""Charts that every study has: a sweep, a solution, and other cases laid over the present one."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sharing.figures.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SERIES, SKY, chart, criterion, plain
from sharing.model.notation import with_unit
from sharing.model.result import CaseResult, Heading, Result, Sheet, Solution
from sharing.model.what_if.work import STATUSES

TAB = "What if"

_MARKS = {"pass": (GREEN, "circle"), "fail": (RED, "x"), "info": (ORANGE, "diamond")}
_CASE_DASHES = ("dot", "dashdot", "longdash", "longdashdot", "dash")
_CASE_COLOURS = (ORANGE, GREEN, PURPLE, SKY, GREY)
_LOG_RATIO = 300  # values that span more than this get a logarithmic axis


def _title(heading: Heading) -> str:
    return with_unit(heading.label, heading.unit)


def _axes(sheet: Sheet, column: str) -> go.Figure:
    """Return an empty chart of a column against the table's first, which is the input that varies."""
    key = sheet.frame.columns[0]
    figure = chart(_title(sheet.columns[key]), _title(sheet.columns[column]))
    values = sheet.frame[key]
    return figure.update_xaxes(type="log") if 0 < _LOG_RATIO * values.min() < values.max() else figure


def _zero_crossings(sheet: Sheet) -> Iterator[float]:
    """Yield the swept input's values at which the margin crosses zero, by straight lines between the rows."""
    points = sheet.frame[[sheet.frame.columns[0], "margin"]].to_numpy(float)
    for (before, before_db), (after, after_db) in pairwise(points):
        if before_db < 0 <= after_db or after_db < 0 <= before_db:
            yield before + (after - before) * before_db / (before_db - after_db)


def sweep_chart(result: Result) -> go.Figure:
    """Return the chosen figure of a sweep against the swept input, marked with each value's status."""
    sheet = next(sheet for sheet in result.sheets if sheet.name == "sweep")
    frame = sheet.frame
    column = result.charted
    key = frame.columns[0]
    figure = _axes(sheet, column)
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
        rows = frame[frame["status"] == status]
        if len(rows):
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
    """Return the margin at every value that a search tried, with the ranges that comply shaded."""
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


def cases_chart(cases: Sequence[CaseResult]) -> go.Figure:
    """Return each case's margin as a mark of its status, with a whisker down to its worst case."""
    figure = chart("Margin (dB)", height=200 + 30 * len(cases))
    results = {plain(case.name): case.result for case in cases if case.result}
    for status, (colour, symbol) in _MARKS.items():
        own = {name: result for name, result in results.items() if result.verdict.status == status}
        if not own:
            continue
        margins_db = np.array([result.margin_db for result in own.values()])
        costs_db = margins_db - np.array([result.worst_margin_db for result in own.values()])
        lengths_db = np.where(np.isfinite(costs_db), costs_db, 0)
        whisker = {"symmetric": False, "array": np.zeros(len(own)), "arrayminus": lengths_db, "color": colour}
        marker = {"color": colour, "symbol": symbol, "size": 12}
        figure.add_scatter(
            x=margins_db, y=list(own), name=STATUSES[status], mode="markers", marker=marker, error_x=whisker
        )
    criterion(figure, "Limit", x=0)
    return figure.update_yaxes(
        type="category", categoryorder="array", categoryarray=list(results), autorange="reversed"
    )


def _curves(figure: go.Figure) -> list[Any]:
    """Return a chart's named lines and markers. Fills and unnamed traces only decorate them."""
    scatters = [trace for trace in figure.data if trace.type in ("scatter", "scatterpolar")]
    return [trace for trace in scatters if trace.name and trace.fill in (None, "none")]


def _points(trace: Any) -> str:
    """Return a text that two traces share just if they have the same points."""
    return repr([np.asarray(trace[axis]).tolist() for axis in ("x", "y", "r", "theta") if axis in trace])


def _widen_ranges(figure: go.Figure, other: go.Figure) -> None:
    """Widen each axis whose range is fixed, so that it also holds the range of another chart."""
    for axis in ("xaxis", "yaxis"):
        own_range = figure.layout[axis].range
        ends = [*(own_range or [None]), *(other.layout[axis].range or [None])]
        if None not in ends:
            low_to_high = [min(ends), max(ends)]
            figure.layout[axis].range = low_to_high if own_range[0] < own_range[1] else low_to_high[::-1]


def with_cases(figure: go.Figure, cases: Mapping[str, go.Figure]) -> go.Figure:
    """Lay the same chart of other cases, by their names, over the present one.

    Only the curves and limits that differ are added. A case has its own dashes and one entry in the legend. Its
    curves keep their colours where the chart has several, and otherwise it has its own colour too.
    """
    own_points = {_points(trace) for trace in _curves(figure)}
    own_limits = {(shape.x0, shape.y0) for shape in figure.layout.shapes}
    for number, (name, other) in enumerate(cases.items()):
        if any(other.layout[axis].title.text != figure.layout[axis].title.text for axis in ("xaxis", "yaxis")):
            continue  # it shows another quantity
        name = plain(name)
        dash = _CASE_DASHES[number % len(_CASE_DASHES)]
        width = 1.5 if number < len(_CASE_DASHES) else 3
        own_colour = _CASE_COLOURS[number % len(_CASE_COLOURS)] if len(_curves(other)) == 1 else None

        is_listed = False
        for index, trace in enumerate(_curves(other)):
            if _points(trace) in own_points:
                continue
            trace.update(hovertext=f"{name}: {trace.name}", name=name, legendgroup=name, showlegend=not is_listed)
            trace.update(line={"dash": dash, "width": width}, opacity=0.8)
            trace.line.color = own_colour or trace.line.color or SERIES[index % len(SERIES)]
            if own_colour:
                trace.marker.color = own_colour
            figure.add_trace(trace)
            is_listed = True
        for shape in other.layout.shapes:
            if shape.type == "line" and shape.name and (shape.x0, shape.y0) not in own_limits:
                figure.add_shape(shape.update(name=f"{name}: {shape.name}", line={"dash": dash, "width": width}))
        _widen_ranges(figure, other)
    return figure.update_layout(showlegend=True)
