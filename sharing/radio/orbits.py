"""Circular orbits with the secular drift that J2 causes, seen from the turning Earth. Everything broadcasts.

At time 0 the ascending node lies over `node_deg` east, and the spacecraft is `phase_deg` past it.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.radio.sphere import coordinates_deg
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats

GM_KM3_S2 = 398_600.4418
J2 = 1.08262668e-3
EARTH_ROTATION_RAD_S = 7.292115e-5
DAY_S = 86_400.0
_FINE_BITS = 8

Turn = tuple[Floats, Floats]  # an angle's cosine and sine
Axes = tuple[Floats, Floats, Floats]


def _rates_rad_s(altitude_km: ArrayLike, inclination_deg: ArrayLike) -> tuple[Floats, Floats]:
    """Return the rates of the argument of latitude and of the node, to first order in J2."""
    radius_km = EARTH_RADIUS_KM + floats(altitude_km)  # taken as the mean semi-major axis
    mean_motion = np.sqrt(GM_KM3_S2 / radius_km**3)
    oblateness = 1.5 * J2 * (EARTH_RADIUS_KM / radius_km) ** 2
    cosine = np.cos(np.radians(inclination_deg))
    along_rate = mean_motion * (1 + oblateness * (4 * cosine**2 - 1))
    node_rate = -mean_motion * oblateness * cosine
    return along_rate, node_rate


def nodal_period_s(altitude_km: ArrayLike, inclination_deg: ArrayLike) -> Floats:
    """Return the time from one northward crossing of the equator to the next."""
    return 2 * np.pi / _rates_rad_s(altitude_km, inclination_deg)[0]


def node_drift_deg_day(altitude_km: ArrayLike, inclination_deg: ArrayLike) -> Floats:
    """Return the node's motion against the stars. Eastward is positive."""
    return floats(np.degrees(_rates_rad_s(altitude_km, inclination_deg)[1]) * DAY_S)


def _placed_km(altitude_km: ArrayLike, inclination_deg: ArrayLike, along: Turn, node: Turn) -> Axes:
    """Return Earth-fixed x, y and z, from the argument of latitude (`along`) and the longitude of the node."""
    inclination = np.radians(inclination_deg)
    radius_km = EARTH_RADIUS_KM + floats(altitude_km)
    cos_along, sin_along = along
    cos_node, sin_node = node

    # In the plane of the orbit, which is then tilted about the line of nodes and turned about the pole.
    toward_node_km = radius_km * cos_along
    across_km = radius_km * sin_along
    equatorial_km = across_km * np.cos(inclination)
    x_km = toward_node_km * cos_node - equatorial_km * sin_node
    y_km = toward_node_km * sin_node + equatorial_km * cos_node
    return x_km, y_km, across_km * np.sin(inclination)


def position_km(
    altitude_km: ArrayLike,
    inclination_deg: ArrayLike,
    times_s: ArrayLike,
    node_deg: ArrayLike = 0,
    phase_deg: ArrayLike = 0,
) -> Floats:
    """Return the Earth-fixed position at these times, with x, y, z on the last axis."""
    along_rate, node_rate = _rates_rad_s(altitude_km, inclination_deg)
    along = np.radians(phase_deg) + along_rate * floats(times_s)
    node = np.radians(node_deg) + (node_rate - EARTH_ROTATION_RAD_S) * floats(times_s)
    axes = _placed_km(altitude_km, inclination_deg, (np.cos(along), np.sin(along)), (np.cos(node), np.sin(node)))
    return np.stack(np.broadcast_arrays(*axes), axis=-1)


def _turning(start_rad: float, step_rad: float, steps: NDArray[np.intp]) -> Turn:
    """Return the cosine and sine of `start_rad + step_rad * steps`, for rising whole numbers of steps.

    Each is the product of a coarse and a fine rotation from two short tables, which is quicker than a sine a step.
    """
    coarse = steps >> _FINE_BITS
    fine = steps & (2**_FINE_BITS - 1)
    coarse_steps = np.arange(coarse[0], coarse[-1] + 1) << _FINE_BITS
    rotation = np.exp(1j * (start_rad + step_rad * coarse_steps)).take(coarse - coarse[0])
    rotation *= np.exp(1j * step_rad * np.arange(2**_FINE_BITS)).take(fine)
    return rotation.real, rotation.imag


def stepped_position_km(
    altitude_km: float, inclination_deg: float, steps: NDArray[np.intp], step_s: float, node_deg: float
) -> Floats:
    """Return what `position_km` does at rising whole numbers of time steps, but with x, y, z on the first axis."""
    if not steps.size:
        return np.empty((3, 0))
    along_rate, node_rate = map(float, _rates_rad_s(altitude_km, inclination_deg))
    along = _turning(0, along_rate * step_s, steps)
    node = _turning(np.radians(node_deg), (node_rate - EARTH_ROTATION_RAD_S) * step_s, steps)
    return np.array(_placed_km(altitude_km, inclination_deg, along, node))


def ground_track_deg(
    altitude_km: ArrayLike,
    inclination_deg: ArrayLike,
    times_s: ArrayLike,
    node_deg: ArrayLike = 0,
    phase_deg: ArrayLike = 0,
) -> tuple[Floats, Floats]:
    """Return the latitude and longitude of the sub-satellite point."""
    return coordinates_deg(position_km(altitude_km, inclination_deg, times_s, node_deg, phase_deg))


def time_south_of(latitude_deg: ArrayLike, inclination_deg: float) -> Floats:
    """Return the long-run share of time, 0 to 1, that the sub-satellite point spends south of a latitude."""
    reach = max(float(np.sin(np.radians(inclination_deg))), 1e-12)
    return floats(0.5 + np.arcsin(np.clip(np.sin(np.radians(latitude_deg)) / reach, -1, 1)) / np.pi)
