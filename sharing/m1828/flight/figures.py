"""Figures of m1828.flight."""

import math
from collections.abc import Iterable
from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sharing.figures.maps import Field, Line, Map, Markers
from sharing.figures.panel import Panel
from sharing.figures.style import GREY, RED, SERIES, chart, criterion, plain
from sharing.m1828.common.figures import COLOURS
from sharing.m1828.common.limits import LIMITS
from sharing.m1828.common.wording import ROUNDING_DB
from sharing.m1828.flight.inputs import FlightInputs
from sharing.m1828.flight.study import Detail
from sharing.model.result import Result, figure_text
from sharing.radio.sphere import distance_and_azimuth, wrap_deg
from sharing.radio.units import EARTH_RADIUS_KM

MINUTES = "Time from the first row (minutes)"
MOST_POINTS = 3000


def _flights(result: Result[Detail]) -> Iterable[tuple[str, pd.DataFrame]]:
    """Each aircraft's rows, thinned to the worst of each run so that no excess is lost, with `minutes`."""
    track = result.detail.flight.points.copy(deep=False)
    track["minutes"] = (track["time_s"] - track["time_s"].min()) / 60
    for name, rows in track.groupby("name", sort=False):
        run = np.arange(len(rows)) // math.ceil(len(track) / MOST_POINTS)
        worst = rows["margin_db"].fillna(np.inf).groupby(run).idxmin()
        yield str(name), rows.loc[np.union1d(worst, rows.index[[0, -1]])]


def _line(figure: go.Figure, rows: pd.DataFrame, column: str, name: str, colour: str) -> None:
    mode = "lines" if rows[column].count() > 30 else "lines+markers"
    figure.add_scatter(x=rows["minutes"], y=rows[column], name=plain(name), mode=mode, line_color=colour)


def _margins(result: Result[Detail]) -> go.Figure:
    figure, flights = chart(MINUTES, "Margin (dB)", 340), list(_flights(result))
    if len(flights) > 1:
        for (name, rows), colour in zip(flights, cycle(SERIES)):
            _line(figure, rows, "margin_db", name, colour)
    else:
        for limit in LIMITS:
            if flights[0][1][column := f"margin_{limit.key}_db"].notna().any():
                _line(figure, flights[0][1], column, limit.label, COLOURS[limit.letter])
    criterion(figure, "Limit", y=0)
    return figure


def _heights(result: Result[Detail]) -> go.Figure:
    figure, flights = chart(MINUTES, "Height above sea level (m)", 300), list(_flights(result))
    for (name, rows), colour in zip(flights, cycle(SERIES)):
        _line(figure, rows, "height_m", name, colour)
    if len(flights) == 1 and (rows := flights[0][1])["ground_m"].any():
        figure.add_scatter(
            x=rows["minutes"], y=rows["ground_m"], name="Ground", mode="lines", line_color=GREY, fill="tozeroy"
        )
    over = pd.concat([rows[rows["margin_db"] < -ROUNDING_DB] for _, rows in flights])
    marker = {"color": RED, "size": 6, "symbol": "x"}
    figure.add_scatter(x=over["minutes"], y=over["height_m"], name="A limit is exceeded", mode="markers", marker=marker)
    return figure.update_yaxes(tickformat="d")


def _map(result: Result[Detail], field: Field) -> Map:
    ground = result.detail.footprint
    breaks = [np.vstack([rows[["latitude_deg", "longitude_deg"]], [np.nan, np.nan]]) for _, rows in _flights(result)]
    latitude_deg, longitude_deg = np.vstack(breaks).T
    layers: list[Field | Line | Markers] = [field, Line("Track", latitude_deg, longitude_deg, GREY)]
    track = result.detail.flight.points.dropna(subset="margin_db")
    if len(track):
        worst = track.nsmallest(1, "margin_db")
        label = f"{worst['name'].iloc[0]}: {figure_text(worst['margin_db'].iloc[0], 2)} dB"
        layers.append(Markers("Least margin", worst["latitude_deg"], worst["longitude_deg"], RED, labels=[label]))
    centre = float(ground.latitude_deg.mean()), float(wrap_deg(ground.longitude_deg.mean()))
    edge_km = distance_and_azimuth(*centre, ground.latitude_deg[[0, -1], None], ground.longitude_deg)[0]
    radius_deg = math.degrees(edge_km.max() / EARTH_RADIUS_KM)
    terrain = result.detail.flight.terrain
    return Map(
        layers, *centre, 0.8 * radius_deg if radius_deg < 80 else None, relief=terrain.height_m if terrain else None
    )


def _pfd_map(result: Result[Detail]) -> Map:
    ground = result.detail.footprint
    steps = 5 * np.ceil(np.nan_to_num(ground.pfd_dbw_m2, nan=-300) / 5).astype(int)
    # Bands that reach the grid's edge would show its outline, not the footprint's.
    top, edge = int(steps.max()), int(max(steps[[0, -1]].max(), steps[:, [0, -1]].max()))
    levels = [float(level) for level in range(min(max(edge, top - 50), top - 15), top + 1, 5)]
    grid = (ground.latitude_deg, ground.longitude_deg)
    return _map(result, Field("dB(W/(m² · 20 MHz))", *grid, ground.pfd_dbw_m2, levels))


def _excess_map(result: Result[Detail]) -> Map:
    ground = result.detail.footprint
    grid, levels = (ground.latitude_deg, ground.longitude_deg), [-20, -10, -6, -3, 0, 3, 6, 10, 20]
    return _map(result, Field("Above the limit (dB)", *grid, -ground.margin_db, levels, diverging=True))


def _spectrum(result: Result[Detail]) -> go.Figure:
    figure, carriers = chart(MINUTES, "Frequency (MHz)"), result.tables["carriers"]

    def boxes(rows: pd.DataFrame, name: str, colour: str, pattern: str = "") -> None:
        minutes = (rows[["start_s", "end_s", "end_s", "start_s", "start_s"]] - carriers["start_s"].min()) / 60
        edges_mhz = rows[["low_mhz", "low_mhz", "high_mhz", "high_mhz", "low_mhz"]]
        x, y = (np.column_stack([part, np.full(len(rows), np.nan)]).ravel() for part in (minutes, edges_mhz))
        fill = {"fill": "toself", "fillpattern": {"shape": pattern, "fgcolor": colour}}
        figure.add_scatter(x=x, y=y, name=plain(name), mode="lines", line_color=colour, **fill)

    for ((name, network), rows), colour in zip(carriers.groupby(["name", "network"], sort=False), cycle(SERIES)):
        boxes(rows, f"{name} ({network})" if network else str(name), colour)
    if len(overlaps := result.tables["overlaps"]):
        boxes(overlaps.head(MOST_POINTS // 6), "Overlap in one network", RED, "x")
    return figure.update_layout(showlegend=True).update_yaxes(tickformat=".6~r")


def panels(_inputs: FlightInputs, result: Result[Detail]) -> list[Panel]:
    spectrum = Panel(
        "Spectrum",
        "Carriers over time",
        lambda: _spectrum(result),
        "Recommends 2 asks for no overlap within one network. Part A counts the aircraft of all networks.",
        wide=True,
    )
    return [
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
        *[spectrum] * (len(result.tables["carriers"]) > 1),
    ]
