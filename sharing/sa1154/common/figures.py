"""Figures that the simulations of SA.1154 share: exceedance, the guidance, and Annex 3's channels and hours."""

import math

import numpy as np
import plotly.graph_objects as go

from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREEN, GREY, ORANGE, RED, chart
from sharing.model.result import Result, figure_text
from sharing.sa1154.common import guidance
from sharing.sa1154.common.protection import LOWER_BAND, TIME_PERCENT, Band

EXCESS_TITLE = "Excess over the criterion (dB)"


def percent_axis(figure: go.Figure, low_percent: float, high_percent: float = 100) -> go.Figure:
    """Give the figure a logarithmic y axis for shares of time, ticked in plain decimals."""
    ticks = [10.0**power for power in range(-6, 3)]
    span = [math.log10(low_percent) - 0.1, math.log10(high_percent) + 0.15]
    text = [f"{tick:f}".rstrip("0").rstrip(".") for tick in ticks]
    return figure.update_yaxes(type="log", range=span, tickvals=ticks, ticktext=text)


def criterion_point(figure: go.Figure) -> None:
    """Mark 0 dB for 0.1 % of the time. A curve that passes above it and to its right exceeds the criterion."""
    guide = {"color": RED, "dash": "dot", "width": 1}
    figure.add_vline(x=0, line=guide).add_hline(y=TIME_PERCENT, line=guide)
    marker = {"color": RED, "size": 12, "symbol": "diamond"}
    figure.add_scatter(x=[0], y=[TIME_PERCENT], mode="markers", marker=marker, name="Criterion")


def _margins(result: Result[object]) -> go.Figure:
    """Draw a bar for the margin to each guide of the table `guidance`."""
    rows = result.tables["guidance"]
    labels = [
        f"{row['quantity']}: {_amount(row['proposed'])} {row['unit']}".strip()
        + f" ({row['sense']} {_amount(row['guide'])})"
        for row in rows.to_dict("records")
    ]
    figure = chart("Margin to the guide (dB)", height=60 + 36 * len(rows))
    for within, name, colour in (("yes", "Within the guide", GREEN), ("no", "Outside it", ORANGE)):
        margin_db = rows["margin_db"].where(rows["within"] == within)
        text = [figure_text(value) if math.isfinite(value) else "" for value in margin_db]
        figure.add_bar(x=margin_db, y=labels, text=text, name=name, orientation="h", marker_color=colour)
    figure.update_traces(textposition="outside", cliponaxis=False, hoverinfo="skip")
    figure.add_vline(x=0, line={"color": GREY, "width": 1})
    ends_db = np.array([min(rows["margin_db"].min(), 0), max(rows["margin_db"].max(), 0)])
    room_db = 1 + np.ptp(ends_db) / 10  # for the figures beside the bars
    figure.update_xaxes(range=[ends_db[0] - room_db, ends_db[1] + room_db])
    return figure.update_layout(barmode="overlay").update_yaxes(autorange="reversed", ticksuffix="  ")


def _amount(value: float) -> str:
    """Write a value with three significant digits, or as a whole number from 100 up."""
    return figure_text(value, 0) if abs(value) >= 100 else f"{value:.3g}".replace("-", "−")


def _eirp_and_gain(result: Result[object], band: Band) -> go.Figure:
    """Draw the system's e.i.r.p. against its gain, among the systems that already share the band."""
    proposed = result.tables["guidance"].set_index("row")["proposed"]
    figure = chart("Antenna gain (dBi)", "E.i.r.p. (dBW)")
    if band == LOWER_BAND:
        known = [(item.gain_dbi, item.eirp_dbw, item.name) for item in guidance.eng_systems()]
    else:
        known = [(0, 0, "Telemetry, 1 W"), (0, 10 * math.log10(5), "Telemetry, 5 W")]
    name = "Table 9" if band == LOWER_BAND else "Annex 4"
    gains, eirps, names = zip(*known, strict=True)
    figure.add_shape(
        type="rect", x0=guidance.GAIN_GUIDE_DBI, x1=max(35, proposed["gain"] + 4),
        y0=min(*eirps, proposed["eirp"]) - 4, y1=guidance.EIRP_GUIDE_DBW, fillcolor=GREEN, opacity=0.2,
        line_width=0, layer="below", name="Annex 2's guide", showlegend=True,
    )  # fmt: skip
    figure.add_scatter(x=gains, y=eirps, text=names, mode="markers", marker={"color": GREY, "size": 9}, name=name)
    star = {"color": BLUE, "size": 16, "symbol": "star"}
    figure.add_scatter(x=[proposed["gain"]], y=[proposed["eirp"]], mode="markers", marker=star, name="This system")
    return figure


def _channel_plan() -> go.Figure:
    """Draw Annex 3's Figure 8: the news-gathering channels, each with its three carriers."""
    figure = chart("Frequency (MHz)", height=280)
    low, high = np.transpose(guidance.ENG_CHANNELS_MHZ)
    centre = (low + high) / 2
    width = high - low
    figure.add_bar(
        x=centre, y=[1] * len(centre), width=width - 0.6, marker={"color": BLUE, "opacity": 0.3}, showlegend=False,
        text=[f"Channel {number}" for number in range(1, len(centre) + 1)], textposition="outside",
        hovertext=[f"{start}-{end} MHz" for start, end in guidance.ENG_CHANNELS_MHZ], hoverinfo="text",
    )  # fmt: skip
    offsets = np.concatenate([centre - width / 4, centre + width / 4])
    figure.add_bar(x=centre, y=[0.9] * len(centre), width=0.6, marker_color=BLUE, name="Centre carrier", hoverinfo="x")
    figure.add_bar(
        x=offsets, y=[0.6] * len(offsets), width=0.6, marker_color=ORANGE, name="Offset carrier", hoverinfo="skip"
    )
    band = [LOWER_BAND.low_mhz, LOWER_BAND.high_mhz]
    figure.add_scatter(x=band, y=[1.35, 1.35], mode="lines", line={"color": RED, "width": 4}, name="Shared with space")
    figure.update_xaxes(tickvals=[*low, high[-1]], tickformat="d", showgrid=False, range=[low[0] - 2, high[-1] + 2])
    return figure.update_layout(barmode="overlay").update_yaxes(visible=False, range=[0, 1.45])


def _daily_activity() -> go.Figure:
    """Draw the share of Annex 3's vans that is on air at each hour of the day."""
    figure = chart("Local time (h)", "Vans on air (%)", height=280)
    hours = [0, *np.repeat(np.ravel(guidance.NEWS_HOURS), 2), 24]
    chance = [0, *[0, guidance.VAN_ACTIVITY_PERCENT, guidance.VAN_ACTIVITY_PERCENT, 0] * len(guidance.NEWS_HOURS), 0]
    figure.add_scatter(x=hours, y=chance, mode="lines", fill="tozeroy", line_color=BLUE, name="News hours")
    mean = [100 * guidance.ENG_MINUTES_A_DAY / 1440] * 2
    figure.add_scatter(x=[0, 24], y=mean, mode="lines", line={"color": ORANGE, "dash": "dash"}, name="Daily mean")
    return figure.update_xaxes(dtick=3, range=[0, 24]).update_yaxes(range=[0, 8])


def guidance_panels(result: Result[object], band: Band) -> list[Panel]:
    """Return the figures that set a result's table `guidance` beside the systems of Annex 3 or Annex 4."""
    panels = [
        Panel(
            "Guidance",
            "The system beside recommends 5 to 7 and Annex 2",
            lambda: _margins(result),
            "These are guides: only the criteria decide the verdict. The guidance table gives each one's clause.",
            wide=True,
        ),
        Panel(
            "Guidance",
            "E.i.r.p. and gain",
            lambda: _eirp_and_gain(result, band),
            "Annex 2 suggests at most 28 dBW and at least 24 dBi for directional terminals.",
            wide=True,
        ),
    ]
    if band == LOWER_BAND:
        carriers = "The carriers' offset is not printed; it is drawn here as a quarter of a channel."
        day = "Annex 3 gives the hours, and two transmissions of 15 minutes a day, assumed to be spread evenly."
        panels += [
            Panel("News gathering", "Figure 8: the ENG channel plan", _channel_plan, carriers, wide=True),
            Panel("News gathering", "Daily activity", _daily_activity, day, wide=True),
        ]
    return panels
