"""The areas of Annex 1's Figures 3 to 6, from which a spacecraft receives interference."""

import math

import numpy as np

from sharing.radio.sphere import coordinates_deg, horizon_arc_deg, unit_vector, wrap_deg
from sharing.radio.units import EARTH_RADIUS_KM, Floats
from sharing.sa1154.links.inputs import LinksInputs


def belt_edge_deg(inputs: LinksInputs) -> float:
    """Return the highest latitude that the low orbit of Figure 5 ever sees."""
    highest_track_deg = min(inputs.belt_inclination_deg, 180 - inputs.belt_inclination_deg)
    return min(highest_track_deg + float(horizon_arc_deg(inputs.low_altitude_km)), 90)


def beam_arc_deg(inputs: LinksInputs) -> float:
    """Return the central angle to the edge of the relay's beam when it looks straight down."""
    # A spherical cap of central angle γ has the area 2π R² (1 − cos γ).
    return math.degrees(math.acos(1 - 1e6 * inputs.beam_area_million_km2 / (2 * math.pi * EARTH_RADIUS_KM**2)))


def beamwidth_deg(inputs: LinksInputs) -> float:
    """Return the full width of the cone that covers the beam's area at nadir."""
    arc_rad = math.radians(beam_arc_deg(inputs))
    depth_km = inputs.gso_altitude_km + EARTH_RADIUS_KM * (1 - math.cos(arc_rad))
    return 2 * math.degrees(math.atan2(EARTH_RADIUS_KM * math.sin(arc_rad), depth_km))


def beam_centre_deg(inputs: LinksInputs) -> tuple[float, float]:
    """Return the latitude and longitude at which the relay of Figure 6 aims."""
    return inputs.beam_latitude_deg, float(wrap_deg(inputs.gso_longitude_deg + inputs.beam_offset_deg))


def beam_outline_deg(inputs: LinksInputs) -> tuple[Floats, Floats]:
    """Return the latitudes and longitudes where the edge of the relay's cone meets the Earth, or else its limb."""
    orbit_radius_km = EARTH_RADIUS_KM + inputs.gso_altitude_km
    relay_up = unit_vector(0, inputs.gso_longitude_deg)

    # The cone's axis, and a unit vector square to it.
    axis = EARTH_RADIUS_KM * unit_vector(*beam_centre_deg(inputs)) - orbit_radius_km * relay_up
    axis /= np.linalg.norm(axis)
    across = np.cross(axis, [0, 0, 1])
    across /= np.linalg.norm(across)

    # Rays round the cone's edge, by [ray, x y z], each split into its parts toward nadir and square to that.
    turn_rad = np.radians(np.arange(0, 360, 0.25))[:, None]
    half_width = math.tan(math.radians(beamwidth_deg(inputs) / 2))
    rays = axis + half_width * (np.cos(turn_rad) * across + np.sin(turn_rad) * np.cross(axis, across))
    downward = -(rays @ relay_up)[:, None]
    sideways = rays + downward * relay_up
    sideways_length = np.maximum(np.linalg.norm(sideways, axis=1, keepdims=True), 1e-12)

    # The sine rule turns a ray's angle off nadir into the central angle of the point where it lands.
    off_nadir_rad = np.minimum(np.arctan2(sideways_length, downward), math.asin(EARTH_RADIUS_KM / orbit_radius_km))
    arc_rad = np.arcsin(np.minimum(orbit_radius_km / EARTH_RADIUS_KM * np.sin(off_nadir_rad), 1)) - off_nadir_rad
    return coordinates_deg(np.cos(arc_rad) * relay_up + np.sin(arc_rad) * sideways / sideways_length)
