"""The areas of Figures 3 to 6, from which a spacecraft receives interference."""

import math

import numpy as np
import pandas as pd

from sharing.radio.sphere import coordinates_deg, horizon_arc_deg, unit_vector, wrap_deg
from sharing.radio.units import EARTH_RADIUS_KM, Floats
from sharing.sa1154.common.dense_systems import visible_area_km2
from sharing.sa1154.links.inputs import LinksInputs


def highest_latitude_deg(inclination_deg: float) -> float:
    return min(inclination_deg, 180 - inclination_deg)


def belt_edge_deg(inputs: LinksInputs) -> float:
    reach_deg = highest_latitude_deg(inputs.belt_inclination_deg) + float(horizon_arc_deg(inputs.low_altitude_km))
    return min(reach_deg, 90)


def beam_arc_deg(inputs: LinksInputs) -> float:
    """Central angle to the edge of the beam's area, when the relay looks straight down."""
    return math.degrees(math.acos(1 - 1e6 * inputs.beam_area_million_km2 / (2 * math.pi * EARTH_RADIUS_KM**2)))


def beamwidth_deg(inputs: LinksInputs) -> float:
    arc = math.radians(beam_arc_deg(inputs))
    depth_km = inputs.gso_altitude_km + EARTH_RADIUS_KM * (1 - math.cos(arc))
    return 2 * math.degrees(math.atan2(EARTH_RADIUS_KM * math.sin(arc), depth_km))


def beam_centre_deg(inputs: LinksInputs) -> tuple[float, float]:
    return inputs.beam_latitude_deg, float(wrap_deg(inputs.gso_longitude_deg + inputs.beam_offset_deg))


def beam_outline_deg(inputs: LinksInputs) -> tuple[Floats, Floats]:
    """Where the edge of the relay's cone meets the Earth; the limb, where it misses."""
    radius_km = EARTH_RADIUS_KM + inputs.gso_altitude_km
    up = unit_vector(0, inputs.gso_longitude_deg)
    axis = EARTH_RADIUS_KM * unit_vector(*beam_centre_deg(inputs)) - radius_km * up
    axis /= np.linalg.norm(axis)
    across = np.cross(axis, [0, 0, 1])
    across /= np.linalg.norm(across)
    turn = np.radians(np.arange(0, 360, 0.25))[:, None]
    spread = math.tan(math.radians(beamwidth_deg(inputs) / 2))
    rays = axis + spread * (np.cos(turn) * across + np.sin(turn) * np.cross(axis, across))
    down = -(rays @ up)[:, None]
    sideways = rays + down * up
    width = np.maximum(np.linalg.norm(sideways, axis=1, keepdims=True), 1e-12)
    off_nadir = np.minimum(np.arctan2(width, down), math.asin(EARTH_RADIUS_KM / radius_km))
    arc = np.arcsin(np.minimum(radius_km / EARTH_RADIUS_KM * np.sin(off_nadir), 1)) - off_nadir
    return coordinates_deg(np.cos(arc) * up + np.sin(arc) * sideways / width)


def footprints_frame(inputs: LinksInputs) -> pd.DataFrame:
    def seen(figure: int, altitude_km: float, place: tuple[float, float], inclination_deg: float) -> tuple[object, ...]:
        arc_deg, area = float(horizon_arc_deg(altitude_km)), float(visible_area_km2(altitude_km)) / 1e6
        return (figure, "In view", altitude_km, inclination_deg, *place, arc_deg, area)

    place, edge_deg = (inputs.latitude_deg, inputs.longitude_deg), belt_edge_deg(inputs)
    belt = 4 * math.pi * EARTH_RADIUS_KM**2 * math.sin(math.radians(edge_deg)) / 1e6
    beam = (*beam_centre_deg(inputs), beam_arc_deg(inputs), inputs.beam_area_million_km2)
    rows = [
        seen(3, inputs.gso_altitude_km, (0, inputs.gso_longitude_deg), 0),
        seen(4, inputs.low_altitude_km, place, inputs.track_inclination_deg),
        seen(4, inputs.middle_altitude_km, place, inputs.track_inclination_deg),
        (5, "Belt swept", inputs.low_altitude_km, inputs.belt_inclination_deg, 0, math.nan, edge_deg, belt),
        (6, "Relay's beam, sized at nadir", inputs.gso_altitude_km, 0, *beam),
    ]
    columns = ["figure", "area", "altitude_km", "inclination_deg", "latitude_deg", "longitude_deg"]
    return pd.DataFrame(rows, columns=[*columns, "reach_deg", "area_million_km2"])
