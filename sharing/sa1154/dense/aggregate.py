"""Annex 1's closed forms for evenly spread units and an isotropic receiver. Everything broadcasts.

Densities are e.i.r.p. in W/Hz; no environmental loss is applied here.
"""

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, free_space_loss_db, from_db, to_db


def visible_area_km2(altitude_km: ArrayLike) -> Floats:
    height = floats(altitude_km)
    return floats(2 * np.pi * EARTH_RADIUS_KM**2 * height / (EARTH_RADIUS_KM + height))


def horizon_range_km(altitude_km: ArrayLike) -> Floats:
    height = floats(altitude_km)
    return floats(np.sqrt(height * (2 * EARTH_RADIUS_KM + height)))


def point_dbw_hz(density_w_hz: ArrayLike, range_km: ArrayLike, frequency_mhz: float) -> Floats:
    """Interference from one place, in free space."""
    return to_db(density_w_hz) - free_space_loss_db(range_km, frequency_mhz / 1e3)


def nadir_advantage_db(altitude_km: ArrayLike) -> Floats:
    """How much more a unit gives at nadir than on average over the visible area."""
    height = floats(altitude_km)
    return to_db(EARTH_RADIUS_KM / (height * np.log(horizon_range_km(height) / height)))


def spacecraft_dbw_hz(total_density_w_hz: ArrayLike, altitude_km: ArrayLike, frequency_mhz: float) -> Floats:
    """Interference from units spread over all that a spacecraft sees; their densities sum to n E / Bm."""
    return point_dbw_hz(total_density_w_hz, altitude_km, frequency_mhz) - nadir_advantage_db(altitude_km)


def dense_area_increase_db(altitude_km: ArrayLike, share: ArrayLike) -> Floats:
    """The rise when a share (0 to 1) of the units moves to the sub-satellite point."""
    return to_db(1 - floats(share) + floats(share) * from_db(nadir_advantage_db(altitude_km)))


def ring_dbw_hz(density_w_hz_km2: ArrayLike, inner_km: ArrayLike, outer_km: ArrayLike, frequency_mhz: float) -> Floats:
    """Interference at the centre of a flat ring of units, each km² of which radiates md E / Bm."""
    # The ring gives as much as 2π ln(d2/d1) km² of it would from 1 km away.
    area_km2 = 2 * np.pi * np.log(floats(outer_km) / floats(inner_km))
    return point_dbw_hz(floats(density_w_hz_km2) * area_km2, 1, frequency_mhz)
