"""The chart of a path's profile, on the effective Earth where rays are straight."""

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from sharing.figures.style import BLUE, GREEN, GREY, ORANGE, SKY, chart, thinned
from sharing.model.result import figure_text
from sharing.radio import p452
from sharing.radio.units import Floats, floats


def profile_caption(parameters: p452.PathParameters) -> str:
    radius = figure_text(parameters.median_radius_km, 0)
    return f"Drawn on an Earth of effective radius {radius} km, so that rays are straight."


def highest_of_each_stretch(values: Floats) -> list[int]:
    """Return the indices of a curve thinned for drawing, in which no peak has dropped out."""
    starts = thinned(len(values))
    return [start + stretch.argmax() for start, stretch in zip(starts, np.split(values, starts[1:]), strict=True)]


def _bulge_m(distance_km: Floats, length_km: float, parameters: p452.PathParameters) -> Floats:
    """Return the Earth's height above the chord between the ends of a path."""
    return 1000 * distance_km * (length_km - distance_km) / (2 * parameters.median_radius_km)


def _add_ground(
    figure: go.Figure, profile: p452.Profile, over_sea: NDArray[np.bool_], parameters: p452.PathParameters
) -> None:
    """Draw the ground, the sea, the ground cover and the two masts."""
    kept = highest_of_each_stretch(profile.height_m)
    distance_km = profile.distance_km[kept]
    ground_m = profile.height_m[kept] + _bulge_m(distance_km, profile.distance_km[-1], parameters)
    bottom_m = ground_m.min() - 0.08 * (np.ptp(ground_m) + parameters.tx_height_m)
    figure.add_scatter(
        x=[*distance_km, distance_km[-1], distance_km[0]],
        y=[*ground_m, bottom_m, bottom_m],
        name="Ground",
        mode="lines",
        fill="toself",
        fillcolor="rgba(134,142,150,0.35)",
        line={"color": GREY, "width": 1},
    )
    if over_sea.any():
        sea_m = np.where(over_sea[kept], ground_m, np.nan)
        figure.add_scatter(x=distance_km, y=sea_m, name="Sea", mode="lines", line={"color": SKY, "width": 4})
    if parameters.edition == 18 and profile.cover_m is not None and profile.cover_m.any():
        cover_m = np.where(profile.cover_m[kept] > 0, ground_m + profile.cover_m[kept], np.nan)
        figure.add_scatter(x=distance_km, y=cover_m, name="Cover", mode="lines", line_color=GREEN)

    tx_ground_m, rx_ground_m = profile.height_m[[0, -1]]
    length_km = profile.distance_km[-1]
    figure.add_scatter(
        x=[0, 0, None, length_km, length_km],
        y=[tx_ground_m, tx_ground_m + parameters.tx_height_m, None, rx_ground_m, rx_ground_m + parameters.rx_height_m],
        name="Antennas",
        mode="lines+markers",
        line={"color": BLUE, "width": 3},
        marker={"size": [0, 8, 0, 0, 8], "opacity": 1},
    )


def _add_rays(figure: go.Figure, geometry: p452.Geometry, parameters: p452.PathParameters) -> None:
    """Draw the direct ray or, beyond the horizon, each antenna's ray over its horizon to where the two meet."""
    length_km = float(geometry.length_km)
    tx_m = float(geometry.tx_altitude_m)
    rx_m = float(geometry.rx_altitude_m)
    if not geometry.beyond_horizon:
        figure.add_scatter(x=[0, length_km], y=[tx_m, rx_m], name="Direct ray", mode="lines", line_color=ORANGE)
        return

    points = geometry.interior
    horizons_km = floats([geometry.tx_horizon_km, length_km - geometry.rx_horizon_km])
    horizons_m = np.interp(horizons_km, points.from_tx_km, points.ground_m) + _bulge_m(
        horizons_km, length_km, parameters
    )
    tx_slope = (horizons_m[0] - tx_m) / horizons_km[0]
    rx_slope = (horizons_m[1] - rx_m) / (length_km - horizons_km[1])
    meeting_km = (rx_m - tx_m + rx_slope * length_km) / max(tx_slope + rx_slope, 1e-12)
    meeting_km = np.clip(meeting_km, *np.sort(horizons_km))
    rays_m = [tx_m, tx_m + tx_slope * meeting_km, rx_m]
    figure.add_scatter(x=[0, meeting_km, length_km], y=rays_m, name="Horizon rays", mode="lines", line_color=ORANGE)
    figure.add_scatter(
        x=horizons_km, y=horizons_m, name="Horizons", mode="markers", marker_color=ORANGE, showlegend=False
    )


def profile_chart(
    profile: p452.Profile, over_sea: NDArray[np.bool_], geometry: p452.Geometry, parameters: p452.PathParameters
) -> go.Figure:
    """Chart a profile with its rays. `over_sea` marks the profile's points that are at sea."""
    figure = chart("Distance (km)", "Height with the Earth's bulge (m)")
    _add_ground(figure, profile, over_sea, parameters)
    _add_rays(figure, geometry, parameters)
    return figure
