"""Map layers that the F.1107 studies share."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.f1107.results.assembly import Detail
from sharing.f1107.results.causes import longitude_text
from sharing.f1107.scenario.budget import Sample
from sharing.figures.maps import Area, Line, Map, Markers
from sharing.figures.style import GREEN, GREY, RED, thinned
from sharing.model.result import Result, figure_text
from sharing.radio.sphere import coordinates_deg, unit_vector
from sharing.radio.units import Floats

Layers = list[Area | Line | Markers]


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
    latitude = np.radians(np.maximum(np.abs(receivers.latitude_deg) - sample.link.inclination_deg, 0))
    cosines = np.cos(latitude)[:, None] * np.cos(np.radians(longitudes_deg - receivers.longitude_deg[:, None]))
    return np.asarray((cosines >= sample.link.horizon_cosine).any(axis=0))


def orbit_map(sample: Sample, ground: Layers) -> Map:
    """A globe with the part of the orbit, and the satellites, that any receiver sees."""
    ring_deg, satellites_deg = np.arange(-180.0, 181), sample.satellites_deg
    seen, arc = _in_view(sample, satellites_deg), np.where(_in_view(sample, ring_deg), 0.0, np.nan)
    layers = [*ground, Line("Visible GSO arc", arc, ring_deg, GREEN, 2)]
    for name, shown, colour in (("Satellites in view", seen, GREEN), ("Out of view", ~seen, GREY)):
        if (longitudes := satellites_deg[shown][thinned(int(shown.sum()), 360)]).size:
            labels = [longitude_text(longitude) for longitude in longitudes]
            layers.append(Markers(name, np.zeros(longitudes.size), longitudes, colour, 6, labels))
    receivers = sample.receivers[thinned(len(sample.receivers), 500)]
    latitude, longitude = coordinates_deg(unit_vector(receivers.latitude_deg, receivers.longitude_deg).mean(axis=0))
    return Map(layers, 0.6 * float(latitude), float(longitude), globe=True)


def receiver_names(worst: pd.DataFrame) -> list[str]:
    names = worst["name"] if "name" in worst else [""] * len(worst)
    return [name or f"Station {station}" for name, station in zip(names, worst["station"], strict=True)]


def worst_markers(result: Result[Detail]) -> Layers:
    if (worst := result.tables.get("worst")) is None:
        return []
    labels = [
        f"{name}: I/N {figure_text(level)} dB, from {satellites}"
        for name, level, satellites in zip(
            receiver_names(worst), worst["i_over_n_db"], worst["satellites"], strict=True
        )
    ]
    return [Markers(f"The worst {len(worst)}", worst["latitude_deg"], worst["longitude_deg"], RED, 10, labels)]
