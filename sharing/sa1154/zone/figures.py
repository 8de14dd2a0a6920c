"""Figures of sa1154.zone."""

import numpy as np
import plotly.graph_objects as go

from sharing.figures.maps import Area, Line, Map, Markers
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREY, ORANGE, RED, chart, criterion
from sharing.geo.plane import Plane
from sharing.model.result import Result
from sharing.sa1154.zone.inputs import DENSITY_UNIT, PRINTED_ZONE_KM, ZoneInputs
from sharing.sa1154.zone.study import Detail


def _map(inputs: ZoneInputs, result: Result[Detail]) -> Map:
    """Map the zone, with the circle of the printed estimate."""
    here = (inputs.latitude_deg, inputs.longitude_deg)
    printed = Plane(*here).place_deg(np.arange(0, 361, 3), PRINTED_ZONE_KM)
    layers = (
        Area(f"Protection zone, P.452-{inputs.edition}", result.detail.shape, RED),
        Line(f"The printed {PRINTED_ZONE_KM} km", *printed, BLUE, 2, dashed=True),
        Markers("Earth station", [here[0]], [here[1]], BLUE, 10),
    )
    radius_km = 1.3 * max(result.summary["zone_radius"], min(PRINTED_ZONE_KM, inputs.radius_km))
    relief = result.detail.terrain.height_m if result.detail.terrain else None
    return Map(layers, *here, radius_km / 111.2, pick=("latitude_deg", "longitude_deg"), relief=relief)


def _skyline(inputs: ZoneInputs, result: Result[Detail]) -> go.Figure:
    """Draw the real horizon round the station, and the dish's lowest elevation above it."""
    rows = result.tables["skyline"]
    figure = chart("Bearing (°)", "Elevation (°)", height=320)
    ground = {"fill": "tozeroy", "line_color": GREY}
    figure.add_scatter(x=rows["azimuth_deg"], y=rows["horizon_deg"], name="Real horizon", mode="lines", **ground)
    if inputs.azimuth_deg is None:
        figure.add_scatter(
            x=rows["azimuth_deg"], y=rows["dish_elevation_deg"], name="Dish at its lowest", line_color=BLUE
        )
    else:
        dish = {"mode": "markers", "marker": {"color": BLUE, "size": 11}}
        figure.add_scatter(x=[inputs.azimuth_deg], y=[inputs.elevation_deg], name="Dish", **dish)
    return figure.update_xaxes(dtick=45, range=[0, 360])


def _against_distance(inputs: ZoneInputs, result: Result[Detail]) -> go.Figure:
    """Draw the interference along the farthest bearing."""
    rows = result.tables["distance"]
    rows = rows[rows["distance_km"] >= inputs.radius_km / 300]
    figure = chart("Distance (km)", f"Interference, {DENSITY_UNIT}")
    figure.add_scatter(x=rows["distance_km"], y=rows["interference_dbw_4khz"], name="As pointed", line_color=BLUE)
    figure.add_scatter(x=rows["distance_km"], y=rows["behind_dbw_4khz"], name="Turned away", line_color=ORANGE)
    criterion(figure, "Tolerated", y=inputs.threshold_dbw_4khz)
    return figure


def _against_time(result: Result[Detail]) -> go.Figure:
    """Draw how the zone grows as the time percentage falls."""
    rows = result.tables["time"]
    figure = chart("Time percentage (%)", "Zone (km)")
    symbols = np.where(rows["beyond_search"], "triangle-up", "circle")
    marker = {"symbol": symbols, "size": 9}
    figure.add_scatter(x=rows["time_percent"], y=rows["reach_km"], name="P.452", mode="lines+markers", marker=marker)
    ends = rows["time_percent"].iloc[[0, -1]]
    line = {"color": GREY, "dash": "dash"}
    figure.add_scatter(x=ends, y=[PRINTED_ZONE_KM] * 2, name="As printed", mode="lines", line=line)
    return figure.update_xaxes(type="log", tickvals=[0.001, 0.01, 0.1, 1, 10, 50]).update_yaxes(rangemode="tozero")


def panels(inputs: ZoneInputs, result: Result[Detail]) -> list[Panel]:
    """Return the study's figures, in the order of their tabs."""
    bearing = f"On the bearing {result.summary['zone_azimuth']:.0f}°, P.452-{inputs.edition}."
    beyond = " Triangles lie beyond the search radius." if result.tables["time"]["beyond_search"].any() else ""
    skyline = Panel("Map", "The station's real horizon", lambda: _skyline(inputs, result), wide=True)
    return [
        Panel("Map", "The protection zone", lambda: _map(inputs, result), wide=True),
        *([skyline] if result.detail.terrain else []),
        Panel(
            "Charts", "Interference against distance", lambda: _against_distance(inputs, result), bearing, overlay=True
        ),
        Panel(
            "Charts", "The zone against time percentage", lambda: _against_time(result), bearing + beyond, overlay=True
        ),
    ]
