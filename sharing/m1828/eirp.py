"""Annex 2: from a pfd limit to the e.i.r.p. that an aircraft may radiate in each direction. Everything broadcasts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sharing.m1828.limits import Limit
from sharing.radio.sphere import horizon_arc_deg
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, spreading_db_m2

# Part B's pattern steps up by 1 dB just above 0°, so a grazing ray is taken on that, the stricter, side.
GRAZING_DEG = 1e-9


def _horizon_range_squared(altitude_km: ArrayLike) -> Floats:
    return floats(altitude_km) * (2 * EARTH_RADIUS_KM + floats(altitude_km))


@dataclass(frozen=True)
class Mask:
    """One limit's mask. Annex 2's angle θ names a ray: its elevation at the aircraft when it goes to the
    satellite, and its angle of arrival when it goes to the ground. A receiver's steps fall on exact values of θ.
    """

    limit: Limit
    satellite_altitude_km: float

    @property
    def upper(self) -> bool:
        return self.limit.receiver_dbi is None

    def first_theta_deg(self, altitude_km: ArrayLike) -> Floats:
        """The ray along the Earth's limb; θ runs from here to 90°."""
        return -horizon_arc_deg(altitude_km) if self.upper else np.full(np.shape(altitude_km), GRAZING_DEG)

    def elevation_deg(self, theta_deg: ArrayLike, altitude_km: ArrayLike) -> Floats:
        """The ray's elevation at the aircraft, negative below the horizontal."""
        if self.upper:
            return floats(theta_deg) + np.zeros(np.shape(altitude_km))
        theta = np.radians(theta_deg)
        down_km = np.sqrt((EARTH_RADIUS_KM * np.sin(theta)) ** 2 + _horizon_range_squared(altitude_km))
        return floats(-np.degrees(np.arctan2(down_km, EARTH_RADIUS_KM * np.cos(theta))))

    def theta_deg(self, elevation_deg: ArrayLike, altitude_km: ArrayLike) -> Floats:
        """The inverse. An elevation that belongs to the other half gives the ray along the limb."""
        theta_deg = floats(elevation_deg)
        if not self.upper:
            gamma, radius_km = np.radians(np.maximum(-theta_deg, 0)), EARTH_RADIUS_KM + floats(altitude_km)
            up_squared = (radius_km * np.sin(gamma)) ** 2 - _horizon_range_squared(altitude_km)
            theta_deg = np.degrees(np.arctan2(np.sqrt(np.maximum(up_squared, 0)), radius_km * np.cos(gamma)))
        return floats(np.maximum(theta_deg, self.first_theta_deg(altitude_km)))

    def range_km(self, theta_deg: ArrayLike, altitude_km: ArrayLike) -> Floats:
        """Annex 2's distance d, in a form that keeps its precision at small heights."""
        inner_km, height_km = EARTH_RADIUS_KM, floats(altitude_km)
        start_km = inner_km + height_km if self.upper else floats(inner_km)
        rise_km = self.satellite_altitude_km - height_km if self.upper else height_km
        along_km, squared = start_km * np.sin(np.radians(theta_deg)), rise_km * (2 * start_km + rise_km)
        return floats(squared / (np.sqrt(along_km**2 + squared) + along_km))

    def pfd_dbw_m2(self, theta_deg: ArrayLike) -> Floats:
        """The limit for that ray, in its reference bandwidth."""
        gain = self.limit.receiver_dbi
        return self.limit.pfd_dbw_m2 - (np.zeros(np.shape(theta_deg)) if gain is None else gain(theta_deg))

    def eirp_dbw_mhz(self, theta_deg: ArrayLike, altitude_km: ArrayLike) -> Floats:
        spreading_db = spreading_db_m2(self.range_km(theta_deg, altitude_km))
        return self.pfd_dbw_m2(theta_deg) - self.limit.reference_db_mhz + spreading_db

    def rays_deg(self, altitude_km: float, step_deg: float = 0.25) -> tuple[Floats, Floats]:
        """Rising θ and the elevations, for a table: an even grid, the limb, and both sides of each corner."""
        first_deg = float(self.first_theta_deg(altitude_km))
        limb_deg = float(self.elevation_deg(first_deg, altitude_km))
        grid_deg = np.arange(-90, 90 + step_deg / 2, step_deg)
        grid_deg = grid_deg[grid_deg > limb_deg + 1e-9] if self.upper else grid_deg[grid_deg < limb_deg - 1e-9]
        corners_deg = floats(self.limit.corners_deg)
        extra_deg = np.concatenate([[first_deg], corners_deg, corners_deg + 1e-6])
        theta_deg = np.concatenate([self.theta_deg(grid_deg, altitude_km), extra_deg])
        order = np.argsort(theta_deg)
        return theta_deg[order], np.concatenate([grid_deg, self.elevation_deg(extra_deg, altitude_km)])[order]
