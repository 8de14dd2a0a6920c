"""Annex 2's e.i.r.p. masks, and the direction in which an antenna comes closest to one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sharing.m1828.common.antennas import Antenna, swept_deg, worst_gain_dbi
from sharing.m1828.common.limits import Limit
from sharing.model.study import Progress, no_progress
from sharing.model.tables import Table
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


STEP_DEG = 0.5
GRID_RAYS = 300  # about as many as a search tries, beside two for each corner of the antenna
_BLOCK_RAYS = 100_000


@dataclass(frozen=True)
class Worst:
    """`allowed_dbw` is the power into the antenna, within the reference bandwidth, that just meets the mask."""

    allowed_dbw: Floats
    theta_deg: Floats


def rays_tried(antenna_name: str, pattern: Table) -> int:
    """About how many rays one search tries, for estimates of work."""
    return GRID_RAYS + 2 * pattern.frame["elevation_deg"].nunique() * (antenna_name == "measured")


def _candidates_deg(mask: Mask, antenna: Antenna, altitude_km: Floats, tilt_deg: Floats) -> Floats:
    """A grid, and every ray at which the mask or the antenna has a corner: between those, the gap is smooth."""
    # From a low aircraft the range changes fastest just above grazing.
    near_limb_deg = -np.arange(STEP_DEG, 11, STEP_DEG) if mask.upper else np.geomspace(0.01, 5, 40)
    shared_deg = np.concatenate([np.arange(0, 90.1, STEP_DEG), near_limb_deg, mask.limit.corners_deg])
    corners_deg = [mask.theta_deg(end, altitude_km) for end in swept_deg(antenna.corners_deg, tilt_deg)]
    return np.hstack([np.maximum(shared_deg, mask.first_theta_deg(altitude_km)), *corners_deg])


def _search(mask: Mask, antenna: Antenna, altitude_km: Floats, tilt_deg: Floats) -> tuple[Floats, Floats]:
    def best(theta_deg: Floats) -> tuple[Floats, Floats]:
        gain_dbi = worst_gain_dbi(antenna, mask.elevation_deg(theta_deg, altitude_km), tilt_deg)
        allowed = mask.eirp_dbw_mhz(theta_deg, altitude_km) - gain_dbi
        return allowed.min(axis=1), np.take_along_axis(theta_deg, allowed.argmin(axis=1)[:, None], axis=1)

    allowed, theta_deg = best(_candidates_deg(mask, antenna, altitude_km, tilt_deg))
    for reach_deg in (STEP_DEG, STEP_DEG / 10, STEP_DEG / 100):
        near_deg = theta_deg + reach_deg * np.arange(-10, 11) / 10
        allowed, theta_deg = best(np.clip(near_deg, mask.first_theta_deg(altitude_km), 90))
    return allowed + mask.limit.reference_db_mhz, theta_deg[:, 0]


def worst_rays(
    mask: Mask, antenna: Antenna, altitude_km: ArrayLike, tilt_deg: ArrayLike, progress: Progress = no_progress
) -> Worst:
    """The worst ray for each pair of height and tilt."""
    heights, tilts = np.broadcast_arrays(np.atleast_1d(floats(altitude_km)), floats(tilt_deg))
    allowed_dbw, theta_deg = np.empty(len(heights)), np.empty(len(heights))
    size = _BLOCK_RAYS // (GRID_RAYS + 2 * len(antenna.corners_deg))
    for start in range(0, len(heights), size):
        block = slice(start, start + size)
        allowed_dbw[block], theta_deg[block] = _search(mask, antenna, heights[block, None], tilts[block, None])
        progress(min((start + size) / len(heights), 1))
    return Worst(allowed_dbw, theta_deg)


def last_rise_km(margin_db: Callable[[Floats], Floats], heights_km: Floats, margins_db: Floats) -> float:
    """The height from which the margin stays at or above zero; NaN when it is negative at the top.

    A margin need not grow with height: a narrow beam loses up to 3 dB as its arrival angle crosses a step.
    """
    if margins_db[-1] < 0:
        return np.nan
    if (margins_db >= 0).all():
        return float(heights_km[0])
    for _ in range(7):
        last = np.flatnonzero(margins_db < 0)[-1]
        heights_km = np.linspace(heights_km[last], heights_km[last + 1], 17)
        margins_db = np.concatenate([[-1], margin_db(heights_km[1:-1]), [1]])
    return float(heights_km[np.flatnonzero(margins_db < 0)[-1] + 1])


def staircase(mask: Mask, altitude_km: float, step_deg: float) -> tuple[Floats, Floats]:
    """Rising elevations, and for each span between them the mask's lowest value there, in dB(W/MHz)."""
    limb_deg = float(mask.elevation_deg(mask.first_theta_deg(altitude_km), altitude_km))
    low_deg, high_deg = (limb_deg, 90) if mask.upper else (-90, limb_deg)
    grid_deg = step_deg * np.arange(-(90 // step_deg), 90 // step_deg + 1)
    edges_deg = np.concatenate([[low_deg], grid_deg[(grid_deg > low_deg) & (grid_deg < high_deg)], [high_deg]])
    ends_deg = mask.theta_deg(edges_deg, altitude_km)
    first, last = np.sort([ends_deg[:-1], ends_deg[1:]], axis=0)
    corners_deg = np.clip(floats(mask.limit.corners_deg)[:, None], first, last)
    theta_deg = np.vstack([np.linspace(first, last, 1001), corners_deg])
    # 0.001 dB is more than the mask can sag between samples.
    return edges_deg, mask.eirp_dbw_mhz(theta_deg, altitude_km).min(axis=0) - 0.001
