"""The satellites, on maps and in charts."""

from functools import partial

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import NDArray

from sharing.f1107.interference.sample import Sample
from sharing.f1107.results.causes import satellite_text
from sharing.figures.maps import Layer, Line, Map, Markers
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREEN, GREY, RED, chart, plain, thinned
from sharing.model.result import Result, figure_text
from sharing.radio.sphere import coordinates_deg, unit_vector
from sharing.radio.units import Floats

Layers = list[Layer]

NAMED_SOURCES = 2


def framed(layers: Layers, latitude_deg: Floats, longitude_deg: Floats) -> Map:
    """A flat map that just shows these places."""
    places = unit_vector(latitude_deg, longitude_deg)
    centre = places.mean(axis=0)
    for step in range(2, 100):  # toward the centre of the smallest circle round them
        centre += (places[np.argmin(places @ centre)] - centre) / step
    latitude, longitude = coordinates_deg(centre)
    radius_deg = float(np.degrees(np.arccos(np.clip((places @ unit_vector(latitude, longitude)).min(), -1, 1))))
    if radius_deg > 70:
        return Map(layers)
    return Map(layers, float(latitude), float(longitude), max(1.05 * radius_deg, 1))


def _in_view(sample: Sample, longitudes_deg: Floats) -> NDArray[np.bool_]:
    receivers = sample.receivers[thinned(len(sample.receivers), 500)]
    latitude = np.radians(np.maximum(np.abs(receivers.latitude_deg) - sample.satellites.most_inclined_deg, 0))
    cosines = np.cos(latitude)[:, None] * np.cos(np.radians(longitudes_deg - receivers.longitude_deg[:, None]))
    return np.asarray((cosines >= sample.link.horizon_cosine).any(axis=0))


def orbit_map(sample: Sample, ground: Layers) -> Map:
    """A globe with the part of the orbit, and the satellites, that any receiver sees."""
    ring_deg, satellites_deg = np.arange(-180.0, 181), sample.satellites.longitude_deg
    seen, arc = _in_view(sample, satellites_deg), np.where(_in_view(sample, ring_deg), 0.0, np.nan)
    layers: Layers = [*ground, Line("Visible GSO arc", arc, ring_deg, GREEN, 2)]
    for name, shown, colour in (("Satellites in view", seen, GREEN), ("Out of view", ~seen, GREY)):
        if len(drawn := sample.satellites[np.flatnonzero(shown)[thinned(int(shown.sum()), 600)]]):
            labels = list(map(satellite_text, drawn.name, drawn.longitude_deg))
            layers.append(Markers(name, np.zeros(len(drawn)), drawn.longitude_deg, colour, 6, labels))
    receivers = sample.receivers[thinned(len(sample.receivers), 500)]
    latitude, longitude = coordinates_deg(unit_vector(receivers.latitude_deg, receivers.longitude_deg).mean(axis=0))
    return Map(layers, 0.6 * float(latitude), float(longitude), globe=True)


def receiver_names(worst: pd.DataFrame) -> list[str]:
    names = worst["name"] if "name" in worst else [""] * len(worst)
    return [name or f"Station {station}" for name, station in zip(names, worst["station"], strict=True)]


def worst_markers(result: Result) -> Layers:
    if (worst := result.tables.get("worst")) is None:
        return []
    labels = [
        f"{name}: I/N {figure_text(level)} dB, from {satellites}"
        for name, level, satellites in zip(
            receiver_names(worst), worst["i_over_n_db"], worst["satellites"], strict=True
        )
    ]
    return [Markers(f"The worst {len(worst)}", worst["latitude_deg"], worst["longitude_deg"], RED, 10, labels)]


def _sources(sources: pd.DataFrame) -> go.Figure:
    figure = chart("Satellite's longitude (°E)", "Mean share of the interference (%)")
    names = sources["name"] if "name" in sources else [""] * len(sources)
    labels = [plain(satellite_text(*satellite)) for satellite in zip(names, sources["longitude_deg"], strict=True)]
    longitudes_deg, shares = sources["longitude_deg"].to_numpy(), sources["share_percent"].to_numpy()
    gaps = np.full(len(sources), np.nan)
    stems = {"x": np.repeat(longitudes_deg, 3), "y": np.column_stack([0 * shares, shares, gaps]).ravel()}
    figure.add_scatter(**stems, mode="lines", line={"color": BLUE, "width": 1}, hoverinfo="skip")
    figure.add_scatter(
        x=longitudes_deg,
        y=shares,
        mode="markers+text",
        marker={"color": BLUE, "size": 7},
        text=[label if rank < NAMED_SOURCES else "" for rank, label in enumerate(labels)],
        textposition="top center",
        cliponaxis=False,
        hovertext=[f"{label}: {figure_text(share)} %" for label, share in zip(labels, shares, strict=True)],
        hoverinfo="text",
    )
    return figure.update_yaxes(range=[0, 1.15 * shares.max()]).update_layout(showlegend=False)


def source_panels(tab: str, result: Result) -> list[Panel]:
    sheets = [sheet for sheet in result.sheets if sheet.name == "sources"]
    return [Panel(tab, sheet.title, partial(_sources, sheet.frame), sheet.note, wide=True) for sheet in sheets]
