"""Figures of m1828.flight."""

import math
from collections.abc import Iterable
from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sharing.figures.maps import Field, Layer, Line, Map, Markers, map_round
from sharing.figures.panel import Panel
from sharing.figures.style import GREY, RED, SERIES, chart, criterion, plain
from sharing.m1828.common.figures import COLOURS
from sharing.m1828.common.limits import LIMITS, ROUNDING_DB
from sharing.m1828.flight import track
from sharing.m1828.flight.footprint import FlightDetail
from sharing.m1828.flight.inputs import FlightInputs
from sharing.model.result import Result, figure_text

MINUTES = "Time from the first row (minutes)"
MOST_POINTS = 3000


def _flights(result: Result[FlightDetail]) -> Iterable[tuple[str, pd.DataFrame]]:
    """Yield each aircraft's name and points, with `minutes`. A long track keeps the worst point of each short run."""
    points = result.detail.flight.points
    points = points.assign(minutes=(points["time_s"] - points["time_s"].min()) / 60)
    for name, rows in points.groupby("name", sort=False):
        run = np.arange(len(rows)) // math.ceil(len(points) / MOST_POINTS)
        worst = rows["margin_db"].fillna(np.inf).groupby(run).idxmin()
        yield str(name), rows.loc[np.union1d(worst, rows.index[[0, -1]])]


def _line(figure: go.Figure, rows: pd.DataFrame, column: str, name: str, colour: str) -> None:
    mode = "lines" if rows[column].count() > 30 else "lines+markers"
    figure.add_scatter(x=rows["minutes"], y=rows[column], name=plain(name), mode=mode, line_color=colour)


def _margins(result: Result[FlightDetail]) -> go.Figure:
    """Return the margin over time: of each Part for one aircraft, or the least of each aircraft for several."""
    figure = chart(MINUTES, "Margin (dB)", 340)
    flights = list(_flights(result))
    if len(flights) > 1:
        for (name, rows), colour in zip(flights, cycle(SERIES)):
            _line(figure, rows, "margin_db", name, colour)
    else:
        _, rows = flights[0]
        for limit in LIMITS:
            if rows[limit.margin_column].notna().any():
                _line(figure, rows, limit.margin_column, limit.label, COLOURS[limit.letter])
    criterion(figure, "Limit", y=0)
    return figure


def _heights(result: Result[FlightDetail]) -> go.Figure:
    """Return each aircraft's height over time, marked where a limit is exceeded."""
    figure = chart(MINUTES, "Height above sea level (m)", 300)
    flights = list(_flights(result))
    for (name, rows), colour in zip(flights, cycle(SERIES)):
        _line(figure, rows, "height_m", name, colour)
    _, rows = flights[0]
    if len(flights) == 1 and rows["ground_m"].any():
        figure.add_scatter(
            x=rows["minutes"], y=rows["ground_m"], name="Ground", mode="lines", line_color=GREY, fill="tozeroy"
        )
    over = pd.concat([rows[rows["margin_db"] < -ROUNDING_DB] for _, rows in flights])
    marker = {"color": RED, "size": 6, "symbol": "x"}
    figure.add_scatter(x=over["minutes"], y=over["height_m"], name="A limit is exceeded", mode="markers", marker=marker)
    return figure.update_yaxes(tickformat="d")


def _map(result: Result[FlightDetail], field: Field) -> Map:
    """Return a map of the field that holds the whole track, with the point of least margin marked."""
    flight = result.detail.flight
    runs = [np.vstack([rows[["latitude_deg", "longitude_deg"]], [np.nan, np.nan]]) for _, rows in _flights(result)]
    latitude_deg, longitude_deg = np.vstack(runs).T
    layers: list[Layer] = [field, Line("Track", latitude_deg, longitude_deg, GREY)]
    if worst := flight.worst_point():
        point, _ = worst
        label = f"{point['name']}: {figure_text(point['margin_db'], 2)} dB"
        place = ([point["latitude_deg"]], [point["longitude_deg"]])
        layers.append(Markers("Least margin", *place, RED, 11, [label], captioned=True))

    # A long leg bows away from its ends, so the view is fitted to points along the legs too.
    leg_km, _ = track.legs(flight.points)
    step_km = max(leg_km.sum() / MOST_POINTS, 1)
    along = track.points_at(flight.points, track.positions_at_most_apart(flight.points, step_km))
    margin_km = flight.inputs.footprint_reach_km / 2
    relief = flight.terrain.height_m if flight.terrain else None
    return map_round(layers, along["latitude_deg"], along["longitude_deg"], margin_km, relief=relief)


def _pfd_map(result: Result[FlightDetail]) -> Map:
    """Return the map of the highest pfd, in bands of 5 dB."""
    ground = result.detail.footprint
    rounded_up = 5 * np.ceil(np.nan_to_num(ground.pfd_dbw_m2, nan=-300) / 5).astype(int)
    top = int(rounded_up.max())

    # Bands that reach the grid's edge would show its outline, not the footprint's. Three to ten bands are drawn.
    at_edge = int(max(rounded_up[[0, -1]].max(), rounded_up[:, [0, -1]].max()))
    bottom = int(np.clip(at_edge, top - 50, top - 15))
    levels = [float(level) for level in range(bottom, top + 1, 5)]
    grid = (ground.latitude_deg, ground.longitude_deg)
    return _map(result, Field("dB(W/(m² · 20 MHz))", *grid, ground.pfd_dbw_m2, levels))


def _excess_map(result: Result[FlightDetail]) -> Map:
    """Return the map of the pfd less the limits on the ground."""
    ground = result.detail.footprint
    grid = (ground.latitude_deg, ground.longitude_deg)
    levels = [-20, -10, -6, -3, 0, 3, 6, 10, 20]
    return _map(result, Field("Above the limit (dB)", *grid, -ground.margin_db, levels, diverging=True))


def _spectrum(result: Result[FlightDetail]) -> go.Figure:
    """Return each aircraft's carriers as boxes in time and frequency, with their overlaps hatched."""
    figure = chart(MINUTES, "Frequency (MHz)")
    carriers = result.tables["carriers"]

    def boxes(rows: pd.DataFrame, name: str, colour: str, pattern: str = "") -> None:
        minutes = (rows[["start_s", "end_s", "end_s", "start_s", "start_s"]] - carriers["start_s"].min()) / 60
        edges_mhz = rows[["low_mhz", "low_mhz", "high_mhz", "high_mhz", "low_mhz"]]
        x, y = (np.column_stack([part, np.full(len(rows), np.nan)]).ravel() for part in (minutes, edges_mhz))
        fill = {"fill": "toself", "fillpattern": {"shape": pattern, "fgcolor": colour}}
        figure.add_scatter(x=x, y=y, name=plain(name), mode="lines", line_color=colour, **fill)

    for ((name, network), rows), colour in zip(carriers.groupby(["name", "network"], sort=False), cycle(SERIES)):
        boxes(rows, f"{name} ({network})" if network else str(name), colour)
    overlaps = result.tables["overlaps"]
    if len(overlaps):
        boxes(overlaps.head(MOST_POINTS // 6), "Overlap in one network", RED, "x")
    return figure.update_layout(showlegend=True).update_yaxes(tickformat=".6~r")


def panels(_inputs: FlightInputs, result: Result[FlightDetail]) -> list[Panel]:
    spectrum = Panel(
        "Spectrum",
        "Carriers over time",
        lambda: _spectrum(result),
        "Recommends 2 asks for no overlap within one network. Part A counts the aircraft of all networks.",
        wide=True,
    )
    found = [
        Panel(
            "Margins",
            "Margin along the flight",
            lambda: _margins(result),
            "Below the dashed line a limit is exceeded.",
            wide=True,
            overlay=True,
        ),
        Panel("Margins", "Height along the flight", lambda: _heights(result), wide=True),
        Panel(
            "Footprint",
            "Highest pfd on the ground",
            lambda: _pfd_map(result),
            "From any one aircraft, at any time. Lower levels are left clear.",
            wide=True,
        ),
        Panel(
            "Footprint",
            "The pfd against the limits of Parts B and C",
            lambda: _excess_map(result),
            "A grid can miss the peak under a low aircraft; the margins along the flight do not depend on it.",
            wide=True,
        ),
    ]
    return [*found, spectrum] if len(result.tables["carriers"]) > 1 else found
