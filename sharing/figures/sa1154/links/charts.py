"""The excess and the tolerable numbers by link, and the earth stations' antennas."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sharing.figures.style import BLUE, ORANGE, SERIES, chart, criterion
from sharing.sa1154.links.inputs import LinksInputs
from sharing.sa1154.links.stations import earth_stations
from sharing.sa1154.units import UNITS


def _spans(figure: go.Figure, capacity: pd.DataFrame, dot: str, end: str, end_symbol: str, hover: str) -> go.Figure:
    """A row for each victim; in it, for each kind of unit, a line from one column's value to another's."""
    for place, (unit, colour) in enumerate(zip(UNITS.values(), SERIES, strict=False)):
        rows = capacity[capacity["kind"] == unit.name]
        y = np.arange(len(rows)) + 0.24 * (place - 1)
        gaps = np.full(len(rows), None)
        figure.add_scatter(
            x=np.column_stack([rows[dot], rows[end], gaps]).ravel(),
            y=np.repeat(y, 3),
            mode="lines",
            line={"color": colour, "width": 2.5},
            opacity=0.6,
            legendgroup=unit.name,
            showlegend=False,
            hoverinfo="skip",
        )
        for column, symbol in ((dot, "circle"), (end, end_symbol)):
            figure.add_scatter(
                x=rows[column],
                y=y,
                mode="markers",
                name=unit.label,
                marker={"color": colour, "size": 9, "symbol": symbol, "line": {"color": colour, "width": 2}},
                legendgroup=unit.name,
                showlegend=column == dot,
                customdata=np.column_stack([rows[dot], rows[end]]),
                hovertemplate=hover,
            )
    labels = [f"{row['victim']}<br>Table {row['table']}, {row['link']}" for row in rows.to_dict("records")]
    ticks = list(range(len(labels)))
    stripe = {
        "xref": "x domain",
        "x0": 0,
        "x1": 1,
        "fillcolor": "rgba(134,142,150,0.1)",
        "line": {"width": 0},
        "layer": "below",
    }
    figure.layout.shapes = [stripe | {"y0": tick - 0.5, "y1": tick + 0.5} for tick in ticks[::2]]
    figure.layout.margin.l = 260
    return figure.update_yaxes(tickvals=ticks, ticktext=labels, range=[len(labels) - 0.5, -0.5], showgrid=False)


def excess(capacity: pd.DataFrame) -> go.Figure:
    figure = chart("Interference above the acceptable level (dB)", height=460)
    hover = "Mean %{customdata[0]:.1f} dB, worst case %{customdata[1]:.1f} dB"
    _spans(figure, capacity, "mean_excess_db", "worst_excess_db", "line-ns", hover)
    criterion(figure, "Acceptable", x=0)
    return figure


def tolerable(capacity: pd.DataFrame) -> go.Figure:
    figure = chart("Units active at once", height=460)
    hover = "Tolerable %{customdata[0]:,.3r}, assumed %{customdata[1]:,.3r}"
    _spans(figure, capacity, "tolerable_active_units", "active_units", "circle-open", hover)
    return figure.update_xaxes(type="log", exponentformat="power")


def patterns(inputs: LinksInputs) -> go.Figure:
    figure = chart("Angle off the axis (°)", "Gain (dBi)")
    angle_deg = np.geomspace(0.05, 180, 500)
    for station, colour in zip(earth_stations(inputs), (BLUE, ORANGE), strict=True):
        name = f"{station.diameter_m:g} m, {station.service.lower()}"
        figure.add_scatter(x=angle_deg, y=station.gain_dbi(angle_deg), name=name, line_color=colour)
        if station.elevation_deg >= angle_deg[0]:
            figure.add_scatter(
                x=[station.elevation_deg],
                y=station.gain_dbi([station.elevation_deg]),
                mode="markers",
                marker={"color": colour, "size": 9},
                name="Horizon",
                showlegend=False,
            )
    return figure.update_xaxes(type="log", tickvals=[0.1, 0.3, 1, 3, 10, 30, 100, 180])


def horizon_gains(inputs: LinksInputs) -> go.Figure:
    figure = chart("Azimuth from the beam (°)", "Gain to the horizon (dBi)")
    azimuth_deg = 180 * np.linspace(-1, 1, 601) ** 3
    for station, colour in zip(earth_stations(inputs), (BLUE, ORANGE), strict=True):
        name = f"{station.diameter_m:g} m at {station.elevation_deg:g}°"
        figure.add_scatter(x=azimuth_deg, y=station.horizon_gain_dbi(azimuth_deg), name=name, line_color=colour)
        figure.add_hline(y=station.gains_dbi(inputs.station_gains)[0], line={"color": colour, "dash": "dot"}, opacity=1)
    return figure.update_xaxes(dtick=60)
