"""Figure 1: a sketch of the wanted links and of the paths from the mobiles into each receiver."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sharing.figures.style import BLUE, GREEN, GREY, ORANGE, RED, chart
from sharing.model.result import figure_text
from sharing.sa1154.links.budget import LINKS

Point = tuple[float, float]

STATION, MOBILES, LEO, RELAY = (1.5, 0.75), (8.0, 0.84), (4.0, 5.0), (8.6, 8.6)


def _between(start: Point, end: Point, share: float) -> Point:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def _arrow(figure: go.Figure, start: Point, end: Point, colour: str, dash: str) -> None:
    x, y = zip(_between(start, end, 0.07), _between(start, end, 0.93), strict=True)
    figure.add_scatter(
        x=x,
        y=y,
        mode="lines+markers",
        line={"color": colour, "dash": dash, "width": 2},
        marker={"symbol": "arrow", "angleref": "previous", "size": [0, 12], "opacity": 1, "line_width": 0},
    )


def _label(figure: go.Figure, place: Point, text: str, anchor: str, colour: str | None = None) -> None:
    figure.add_annotation(x=place[0], y=place[1], text=text, showarrow=False, xanchor=anchor, font_color=colour)


def diagram(capacity: pd.DataFrame) -> go.Figure:
    figure = chart(height=420)
    x = np.linspace(-1, 11, 60)
    ground = {"fill": "tozeroy", "fillcolor": "rgba(134,142,150,0.15)", "line_color": GREY}
    figure.add_scatter(x=x, y=0.75 - 0.018 * (x - 5) ** 2, mode="lines", **ground)

    for lower, upper, text_up, text_down in (
        (STATION, LEO, "Earth-to-space<br>2025-2110 MHz", "Space-to-Earth<br>2200-2290 MHz"),
        (LEO, RELAY, "Return link<br>2200-2290 MHz", "Forward link<br>2025-2110 MHz"),
    ):
        _arrow(figure, (lower[0] - 0.05, lower[1] + 0.15), (upper[0] - 0.05, upper[1] + 0.15), GREY, "solid")
        _arrow(figure, (upper[0] + 0.05, upper[1] - 0.15), (lower[0] + 0.05, lower[1] - 0.15), GREY, "solid")
        middle = _between(lower, upper, 0.55)
        _label(figure, (middle[0] - 0.3, middle[1] + 0.55), text_up, "right")
        _label(figure, (middle[0] + 0.2, middle[1] - 0.75), text_down, "left")

    relay = capacity["victim"].str.startswith("Relay")
    station = capacity["link"] == LINKS["space_earth"]
    for victim, rows, share, shift in (
        (STATION, station, 0.55, (0, 0.4)),
        (LEO, ~relay & ~station, 0.5, (0.55, 0.3)),
        (RELAY, relay, 0.5, (0.55, 0)),
    ):
        excess_db = capacity.loc[rows, "mean_excess_db"].max()
        colour = RED if excess_db > 0 else GREEN
        _arrow(figure, MOBILES, victim, colour, "dash")
        place = _between(MOBILES, victim, share)
        text = f"<b>{'+' * int(excess_db > 0)}{figure_text(excess_db)} dB</b>"
        _label(figure, (place[0] + shift[0], place[1] + shift[1]), text, "center", colour)

    for place, text, symbol, colour, side in (
        (STATION, "Earth station", "triangle-up", BLUE, "middle left"),
        (MOBILES, "Mobile units", "square", ORANGE, "middle right"),
        (LEO, "Spacecraft", "diamond", BLUE, "top left"),
        (RELAY, "Relay satellite", "diamond", BLUE, "top center"),
    ):
        marker = {"symbol": symbol, "size": 18, "color": colour}
        figure.add_scatter(
            x=[place[0]], y=[place[1]], mode="markers+text", text=f"<b>{text}</b>", textposition=side, marker=marker
        )
    figure.update_traces(hoverinfo="skip").update_layout(showlegend=False, margin={"l": 10, "t": 0, "b": 10})
    figure.update_xaxes(visible=False, range=[0, 10], fixedrange=True)
    return figure.update_yaxes(visible=False, range=[0, 9.6], fixedrange=True)
