"""Annex 1's dense mobile systems: the three kinds of unit, and the closed forms for their aggregate interference.

The closed forms are for evenly spread units and a 0 dBi receiver. They take e.i.r.p. densities in W/Hz, apply no
environmental loss, and broadcast over all their arguments.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, free_space_loss_db, from_db, to_db


@dataclass(frozen=True)
class Unit:
    """One kind of mobile unit, with the values that Annex 1's Tables 2 to 5 use.

    `eirp_w` is the mean e.i.r.p. and `top_eirp_w` the highest. `loss_db` is the attenuation by buildings and trees.
    """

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
        """Return the number of units that transmit at one moment, for each inhabitant."""
        return self.subscribers_percent / 100 * self.activity_percent / 100

    @property
    def channels(self) -> float:
        """Return the number of channels in the service bandwidth, Bm / Bi."""
        return 1e3 * self.service_mhz / self.channel_khz

    @property
    def channel_density_w_hz(self) -> float:
        """Return one unit's e.i.r.p. density within its own channel, E / Bi."""
        return self.eirp_w / (1e3 * self.channel_khz)

    @property
    def spread_density_w_hz(self) -> float:
        """Return what one active unit adds on average anywhere in the service bandwidth, E / Bm, before `loss_db`."""
        return self.eirp_w / (1e6 * self.service_mhz)


INDOOR = Unit("indoor", "Indoor personal", 0.003, 0.01, 50, 24, 20, 10, 10)
OUTDOOR = Unit("outdoor", "Outdoor personal", 0.02, 0.05, 50, 27, 20, 10, 3)
MOBILE = Unit("mobile", "Mobile", 1, 5, 25, 111, 10, 4, 3)

UNITS = {unit.name: unit for unit in (INDOOR, OUTDOOR, MOBILE)}


def visible_area_km2(altitude_km: ArrayLike) -> Floats:
    """Return the area of the Earth that a spacecraft sees: A = 2π R² h / (R + h), Annex 1 §5.1.1."""
    height_km = floats(altitude_km)
    return floats(2 * np.pi * EARTH_RADIUS_KM**2 * height_km / (EARTH_RADIUS_KM + height_km))


def horizon_range_km(altitude_km: ArrayLike) -> Floats:
    """Return the range from a spacecraft to its horizon: dm = sqrt((R + h)² − R²), Annex 1 §5.1.1."""
    height_km = floats(altitude_km)
    return floats(np.sqrt(height_km * (2 * EARTH_RADIUS_KM + height_km)))


def point_dbw_hz(density_w_hz: ArrayLike, range_km: ArrayLike, frequency_mhz: float) -> Floats:
    """Return the interference density that an e.i.r.p. density at one place causes through free space."""
    return to_db(density_w_hz) - free_space_loss_db(range_km, frequency_mhz / 1e3)


def nadir_advantage_db(altitude_km: ArrayLike) -> Floats:
    """Return how much more interference a unit causes at nadir than on average over the visible area.

    Over that area the mean of 1 / range² is ln(dm / h) / (R h), where at nadir it is 1 / h².
    """
    height_km = floats(altitude_km)
    return to_db(EARTH_RADIUS_KM / (height_km * np.log(horizon_range_km(height_km) / height_km)))


def spacecraft_dbw_hz(total_density_w_hz: ArrayLike, altitude_km: ArrayLike, frequency_mhz: float) -> Floats:
    """Return the interference from units spread over all that a spacecraft sees (Annex 1 §5.1.1).

    `total_density_w_hz` is the sum of their e.i.r.p. densities, n E / Bm.
    """
    return point_dbw_hz(total_density_w_hz, altitude_km, frequency_mhz) - nadir_advantage_db(altitude_km)


def dense_area_increase_db(altitude_km: ArrayLike, share: ArrayLike) -> Floats:
    """Return the rise in interference when a share (0 to 1) of the units gathers at nadir (Annex 1 §5.5)."""
    return to_db(1 - floats(share) + floats(share) * from_db(nadir_advantage_db(altitude_km)))


def ring_dbw_hz(density_w_hz_km2: ArrayLike, inner_km: ArrayLike, outer_km: ArrayLike, frequency_mhz: float) -> Floats:
    """Return the interference at the centre of a flat ring of units (Annex 1 §5.2).

    `density_w_hz_km2` is the e.i.r.p. density that each km² radiates, md E / Bm.
    """
    # The integral of dA / d² over the ring is 2π ln(d2 / d1): the ring acts as that many km² would from 1 km away.
    equivalent_area_km2 = 2 * np.pi * np.log(floats(outer_km) / floats(inner_km))
    return point_dbw_hz(floats(density_w_hz_km2) * equivalent_area_km2, 1, frequency_mhz)
