"""Annex 1's dense mobile systems: the three kinds of unit, and the closed forms for their aggregate interference."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, free_space_loss_db, from_db, to_db


@dataclass(frozen=True)
class Unit:
    """`eirp_w` is the mean and `top_eirp_w` the highest power; `loss_db` is the environmental attenuation."""

    name: str
    label: str
    eirp_w: float
    top_eirp_w: float
    channel_khz: float
    service_mhz: float
    subscribers_percent: float
    activity_percent: float
    loss_db: float

    @property
    def active_per_person(self) -> float:
        return self.subscribers_percent / 100 * self.activity_percent / 100

    @property
    def channels(self) -> float:
        return 1e3 * self.service_mhz / self.channel_khz

    @property
    def channel_density_w_hz(self) -> float:
        """One unit's e.i.r.p. density within its own channel."""
        return self.eirp_w / (1e3 * self.channel_khz)

    @property
    def spread_density_w_hz(self) -> float:
        """What one active unit adds, on average, anywhere in the service's bandwidth; `loss_db` is not applied."""
        return self.eirp_w / (1e6 * self.service_mhz)


INDOOR = Unit("indoor", "Indoor personal", 0.003, 0.01, 50, 24, 20, 10, 10)
OUTDOOR = Unit("outdoor", "Outdoor personal", 0.02, 0.05, 50, 27, 20, 10, 3)
MOBILE = Unit("mobile", "Mobile", 1, 5, 25, 111, 10, 4, 3)

UNITS = {unit.name: unit for unit in (INDOOR, OUTDOOR, MOBILE)}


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
