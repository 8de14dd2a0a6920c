"""Figures of sa1154.fleet."""

import math
from functools import partial
from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREY, ORANGE, SERIES, chart, criterion
from sharing.model.result import Result
from sharing.sa1154.common.figures import guidance_panels, percent_axis
from sharing.sa1154.common.protection import TIME_PERCENT
from sharing.sa1154.common.victims import Case, band_of, cases_in
from sharing.sa1154.fleet.inputs import FleetInputs
from sharing.sa1154.fleet.simulation import FleetRun

SHARE_TITLE = "Time above the criterion (%)"


def _curve(figure: go.Figure, rows: pd.DataFrame, x: str, name: str, colour: str, width: float = 2) -> None:
    """Draw a share of time inside its confidence band, without the zeros that a logarithmic axis cannot hold."""
    rows = rows[rows["time_exceeded_percent"] > 0]
    figure.add_scatter(
        x=[*rows[x], *rows[x][::-1]], y=[*rows["high_percent"], *rows["low_percent"][::-1]], mode="none",
        fill="toself", fillcolor=colour, opacity=0.2, hoverinfo="skip", showlegend=False, legendgroup=name,
    )  # fmt: skip
    line = {"color": colour, "width": width}
    figure.add_scatter(x=rows[x], y=rows["time_exceeded_percent"], mode="lines", line=line, name=name, legendgroup=name)


def _finish(figure: go.Figure, inputs: FleetInputs, rows: pd.DataFrame, own_x: float) -> go.Figure:
    """Add the 0.1 % line and a line at this system's own value, and set the axis of time."""
    criterion(figure, "0.1 %", y=TIME_PERCENT)
    figure.add_shape(
        type="line", x0=own_x, x1=own_x, yref="y domain", y0=0, y1=1, line={"color": GREY, "dash": "dot", "width": 2},
        opacity=1, name="This system", showlegend=True,
    )  # fmt: skip
    return percent_axis(figure, min(100 / inputs.samples, 0.01), max(rows["high_percent"].max(), 1))


def _sizes(inputs: FleetInputs, result: Result[list[FleetRun]]) -> go.Figure:
    """Draw the time above each criterion against the number of terminals."""
    rows = result.tables["sizes"]
    figure = chart("Terminals in the fleet", SHARE_TITLE, height=360)
    for case, colour in zip(cases_in(band_of(inputs)), (BLUE, ORANGE), strict=True):
        _curve(figure, rows[rows["criterion"] == case.criterion.clause], "terminals", case.label, colour)
    span = [math.log10(rows["terminals"].min()) - 0.05, math.log10(rows["terminals"].max()) + 0.1]
    return _finish(figure, inputs, rows, inputs.terminals).update_xaxes(type="log", dtick=1, range=span)


def _figure_7(inputs: FleetInputs, result: Result[list[FleetRun]], case: Case) -> go.Figure:
    """Draw Annex 2's Figure 7 for one criterion: the time above it against e.i.r.p., for each antenna."""
    rows = result.tables["figure-7"]
    figure = chart("E.i.r.p. (dBW)", SHARE_TITLE)
    curves = rows[rows["criterion"] == case.criterion.clause].groupby(["pattern", "gain_dbi"], sort=False)
    for number, ((_, curve), colour) in enumerate(zip(curves, cycle(SERIES))):
        pattern = {"appendix8": "", "f1336": ", F.1336", "uniform": ", all round"}[curve["pattern"].iloc[0]]
        _curve(figure, curve, "eirp_dbw", f"{curve['gain_dbi'].iloc[0]:g} dBi{pattern}", colour, 1.5 if number else 3)
    if not curves["time_exceeded_percent"].max().any():
        nothing = {"text": "No sample exceeds this criterion", "xref": "paper", "yref": "paper", "showarrow": False}
        figure.add_annotation(x=0.98, y=0.1, **nothing)
    figure.update_xaxes(range=[rows["eirp_dbw"].min(), rows["eirp_dbw"].max()])
    return _finish(figure, inputs, rows, inputs.eirp_dbw)


def panels(inputs: FleetInputs, result: Result[list[FleetRun]]) -> list[Panel]:
    """Return the study's figures, in the order of their tabs."""
    bands = (
        "For the orbit, relay and channels as entered or assumed; the largest permitted fleet also meets their "
        "alternatives. Bands are 95 % confidence intervals. Annex 2 found room for about 1 000 terminals of 28 dBW and "
        "24 dBi, on assumptions that it does not print."
    )
    no_match = "After Figure 7, whose values are not available: no match is claimed. The thick line is this antenna."
    return [
        Panel(
            "Result",
            "Time above the criteria as the fleet grows",
            lambda: _sizes(inputs, result),
            bands,
            wide=True,
            overlay=True,
        ),
        *(
            Panel("Result", f"E.i.r.p. and gain, for {case.label}", partial(_figure_7, inputs, result, case), no_match)
            for case in cases_in(band_of(inputs))
        ),
        *guidance_panels(result, band_of(inputs)),
    ]
