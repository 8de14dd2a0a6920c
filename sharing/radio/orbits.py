"""Circular orbits with the secular drift that J2 causes, seen from the turning Earth. Everything broadcasts.

At time 0 the ascending node lies over `node_deg` east, and the spacecraft is `phase_deg` past it.
"""

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.sphere import coordinates_deg
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats

GM_KM3_S2 = 398_600.4418
J2 = 1.08262668e-3
EARTH_ROTATION_RAD_S = 7.292115e-5
DAY_S = 86_400.0


def _rates_rad_s(altitude_km: ArrayLike, inclination_deg: ArrayLike) -> tuple[Floats, Floats]:
    """First-order rates of the argument of latitude and of the node; the radius is the mean semi-major axis."""
    radius_km = EARTH_RADIUS_KM + floats(altitude_km)
    motion = np.sqrt(GM_KM3_S2 / radius_km**3)
    oblateness = 1.5 * J2 * (EARTH_RADIUS_KM / radius_km) ** 2
    cosine = np.cos(np.radians(inclination_deg))
    return motion * (1 + oblateness * (4 * cosine**2 - 1)), -motion * oblateness * cosine


def nodal_period_s(altitude_km: ArrayLike, inclination_deg: ArrayLike) -> Floats:
    """From one northward crossing of the equator to the next."""
    return 2 * np.pi / _rates_rad_s(altitude_km, inclination_deg)[0]


def node_drift_deg_day(altitude_km: ArrayLike, inclination_deg: ArrayLike) -> Floats:
    """The node's motion against the stars; eastward is positive."""
    return floats(np.degrees(_rates_rad_s(altitude_km, inclination_deg)[1]) * DAY_S)


def position_km(
    altitude_km: ArrayLike,
    inclination_deg: ArrayLike,
    times_s: ArrayLike,
    node_deg: ArrayLike = 0,
    phase_deg: ArrayLike = 0,
) -> Floats:
    """Earth-fixed x, y, z on the last axis."""
    along_rate, node_rate = _rates_rad_s(altitude_km, inclination_deg)
    along = np.radians(phase_deg) + along_rate * floats(times_s)
    node = np.radians(node_deg) + (node_rate - EARTH_ROTATION_RAD_S) * floats(times_s)
    tilt, radius_km = np.radians(inclination_deg), EARTH_RADIUS_KM + floats(altitude_km)
    toward_node, across = radius_km * np.cos(along), radius_km * np.sin(along)
    level, cos_node, sin_node = across * np.cos(tilt), np.cos(node), np.sin(node)
    axes = (toward_node * cos_node - level * sin_node, toward_node * sin_node + level * cos_node, across * np.sin(tilt))
    return np.stack(np.broadcast_arrays(*axes), axis=-1)


def ground_track_deg(
    altitude_km: ArrayLike,
    inclination_deg: ArrayLike,
    times_s: ArrayLike,
    node_deg: ArrayLike = 0,
    phase_deg: ArrayLike = 0,
) -> tuple[Floats, Floats]:
    """Latitude and longitude of the sub-satellite point."""
    return coordinates_deg(position_km(altitude_km, inclination_deg, times_s, node_deg, phase_deg))


def time_south_of(latitude_deg: ArrayLike, inclination_deg: float) -> Floats:
    """The long-run share of time, 0 to 1, that the sub-satellite point spends south of a latitude."""
    reach = max(float(np.sin(np.radians(inclination_deg))), 1e-12)
    return floats(0.5 + np.arcsin(np.clip(np.sin(np.radians(latitude_deg)) / reach, -1, 1)) / np.pi)
