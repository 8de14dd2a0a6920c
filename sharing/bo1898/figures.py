"""A path profile on the effective Earth, where rays are straight."""

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from sharing.figures.style import BLUE, GREEN, GREY, ORANGE, SKY, chart, thinned
from sharing.model.result import figure_text
from sharing.radio import p452
from sharing.radio.units import Floats, floats


def profile_chart() -> go.Figure:
    return chart("Distance (km)", "Height with the Earth's bulge (m)")


def profile_caption(link: p452.PathParameters) -> str:
    return (
        f"Drawn on an Earth of effective radius {figure_text(link.median_radius_km, 0)} km, so that rays are straight."
    )


def _bulge_m(distance_km: Floats, length_km: float, link: p452.PathParameters) -> Floats:
    return 500 * distance_km * (length_km - distance_km) / link.median_radius_km


def add_ground(figure: go.Figure, profile: p452.Profile, link: p452.PathParameters, sea: NDArray[np.bool_]) -> None:
    starts = thinned(len(profile.distance_km))
    kept = [start + part.argmax() for start, part in zip(starts, np.split(profile.height_m, starts[1:]), strict=True)]
    distance = profile.distance_km[kept]
    ground = profile.height_m[kept] + _bulge_m(distance, profile.distance_km[-1], link)
    floor = ground.min() - 0.08 * (np.ptp(ground) + link.tx_height_m)
    figure.add_scatter(
        x=[*distance, distance[-1], distance[0]],
        y=[*ground, floor, floor],
        name="Ground",
        mode="lines",
        fill="toself",
        fillcolor="rgba(134,142,150,0.35)",
        line={"color": GREY, "width": 1},
    )
    if sea.any():
        line = {"color": SKY, "width": 4}
        figure.add_scatter(x=distance, y=np.where(sea[kept], ground, np.nan), name="Sea", mode="lines", line=line)
    if link.edition == 18 and profile.cover_m is not None and profile.cover_m.any():
        top = np.where(profile.cover_m[kept] > 0, ground + profile.cover_m[kept], np.nan)
        figure.add_scatter(x=distance, y=top, name="Cover", mode="lines", line_color=GREEN)
    ends = ground[[0, -1]]
    figure.add_scatter(
        x=[0, 0, None, distance[-1], distance[-1]],
        y=[ends[0], ends[0] + link.tx_height_m, None, ends[1], ends[1] + link.rx_height_m],
        name="Antennas",
        mode="lines+markers",
        line={"color": BLUE, "width": 3},
        marker={"size": [0, 8, 0, 0, 8], "opacity": 1},
    )


def add_rays(figure: go.Figure, path: p452.Geometry, link: p452.PathParameters) -> None:
    length, tx_m, rx_m = float(path.length_km), float(path.tx_altitude_m), float(path.rx_altitude_m)
    if not path.beyond_horizon:
        figure.add_scatter(x=[0, length], y=[tx_m, rx_m], name="Direct ray", mode="lines", line_color=ORANGE)
        return
    # Each ray grazes its horizon point and runs on to meet the other.
    points = path.interior
    horizons_km = floats([path.tx_horizon_km, length - path.rx_horizon_km])
    tops_m = np.interp(horizons_km, points.from_tx_km, points.ground_m) + _bulge_m(horizons_km, length, link)
    tx_slope, rx_slope = (tops_m[0] - tx_m) / horizons_km[0], (tops_m[1] - rx_m) / (length - horizons_km[1])
    meeting_km = np.clip((rx_m - tx_m + rx_slope * length) / max(tx_slope + rx_slope, 1e-12), *np.sort(horizons_km))
    heights = [tx_m, tx_m + tx_slope * meeting_km, rx_m]
    figure.add_scatter(x=[0, meeting_km, length], y=heights, name="Horizon rays", mode="lines", line_color=ORANGE)
    figure.add_scatter(x=horizons_km, y=tops_m, name="Horizons", mode="markers", marker_color=ORANGE, showlegend=False)
