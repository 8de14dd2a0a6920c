"""Annex 2's e.i.r.p. masks, and the direction in which an antenna comes closest to one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sharing.m1828.common.antennas import Antenna, swept_deg, worst_gain_dbi
from sharing.m1828.common.limits import Limit
from sharing.model.study import Progress, no_progress
from sharing.radio.sphere import horizon_arc_deg
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, spreading_db_m2

GRID_RAYS = 300  # about as many as a search tries, beside two for each corner of the antenna

# Part B's pattern steps up by 1 dB just above 0°, so a grazing ray is taken on that, the stricter, side.
_GRAZING_DEG = 1e-9
_GRID_STEP_DEG = 0.5
_RAYS_AT_ONCE = 100_000
_SAG_DB = 0.001  # more than a mask can sag between two samples of a step of the staircase


def _horizon_range_squared_km2(altitude_km: ArrayLike) -> Floats:
    """Return (Re + H)² − Re², the square of the distance to the horizon."""
    return floats(altitude_km) * (2 * EARTH_RADIUS_KM + floats(altitude_km))


@dataclass(frozen=True)
class Mask:
    """The e.i.r.p. that one pfd limit allows in each direction: Annex 2 Part A's upper mask, or Part B's lower one.

    Annex 2's angle θ names a ray. It is the elevation at the aircraft for a ray to the satellite, and the angle of
    arrival for a ray to the ground, so a receiver's steps fall on exact values of θ. All arguments broadcast.
    """

    limit: Limit
    satellite_altitude_km: float

    @property
    def upper(self) -> bool:
        """Whether the limit holds at the satellite's orbit, and not on the ground."""
        return self.limit.receiver_dbi is None

    def limb_theta_deg(self, altitude_km: ArrayLike) -> Floats:
        """Return θ of the ray along the Earth's limb. The mask runs from there to 90°."""
        return -horizon_arc_deg(altitude_km) if self.upper else np.full(np.shape(altitude_km), _GRAZING_DEG)

    def elevation_deg(self, theta_deg: ArrayLike, altitude_km: ArrayLike) -> Floats:
        """Return the ray's elevation at the aircraft, which is negative below the horizontal."""
        if self.upper:
            return floats(theta_deg) + np.zeros(np.shape(altitude_km))

        # Annex 2 Part B has (Re + H) cos γ = Re cos θ. The arctangent keeps its precision at small heights.
        theta = np.radians(theta_deg)
        cosine_km = EARTH_RADIUS_KM * np.cos(theta)
        sine_km = np.sqrt((EARTH_RADIUS_KM * np.sin(theta)) ** 2 + _horizon_range_squared_km2(altitude_km))
        return floats(-np.degrees(np.arctan2(sine_km, cosine_km)))

    def theta_deg(self, elevation_deg: ArrayLike, altitude_km: ArrayLike) -> Floats:
        """Return θ of the ray that leaves at an elevation. One that belongs to the other mask gives the limb's."""
        theta_deg = floats(elevation_deg)
        if not self.upper:
            # Annex 2 Part B: θ = arccos((Re + H) cos γ / Re), again as an arctangent.
            gamma = np.radians(np.maximum(-theta_deg, 0))
            radius_km = EARTH_RADIUS_KM + floats(altitude_km)
            sine_squared_km2 = (radius_km * np.sin(gamma)) ** 2 - _horizon_range_squared_km2(altitude_km)
            theta_deg = np.degrees(np.arctan2(np.sqrt(np.maximum(sine_squared_km2, 0)), radius_km * np.cos(gamma)))
        return floats(np.maximum(theta_deg, self.limb_theta_deg(altitude_km)))

    def range_km(self, theta_deg: ArrayLike, altitude_km: ArrayLike) -> Floats:
        """Return Annex 2's distance d, from the aircraft to the satellite's orbit or to the ground."""
        # Either ray leaves an inner sphere at the elevation θ, and ends on an outer sphere.
        height_km = floats(altitude_km)
        inner_radius_km = EARTH_RADIUS_KM + height_km if self.upper else floats(EARTH_RADIUS_KM)
        gap_km = self.satellite_altitude_km - height_km if self.upper else height_km

        # The law of cosines gives d² + 2 d r sin θ = R² − r². This form of its root is precise at small heights.
        along_km = inner_radius_km * np.sin(np.radians(theta_deg))
        difference_km2 = gap_km * (2 * inner_radius_km + gap_km)
        return floats(difference_km2 / (np.sqrt(along_km**2 + difference_km2) + along_km))

    def pfd_dbw_m2(self, theta_deg: ArrayLike) -> Floats:
        """Return the pfd limit for a ray, in the reference bandwidth, with the receiver's gain taken off."""
        if self.limit.receiver_dbi is None:
            return np.full(np.shape(theta_deg), float(self.limit.pfd_dbw_m2))
        return self.limit.pfd_dbw_m2 - self.limit.receiver_dbi(theta_deg)

    def eirp_dbw_mhz(self, theta_deg: ArrayLike, altitude_km: ArrayLike) -> Floats:
        """Return the mask, by Annex 2: e.i.r.p. = pfd + 10 log(4π d²), with the pfd limit taken per MHz."""
        pfd_dbw_m2_mhz = self.pfd_dbw_m2(theta_deg) - self.limit.reference_db_mhz
        return pfd_dbw_m2_mhz + spreading_db_m2(self.range_km(theta_deg, altitude_km))

    def elevation_span_deg(self, altitude_km: float) -> tuple[float, float]:
        """Return the lowest and highest elevation of this mask's rays. The limb divides the two masks."""
        limb_deg = float(self.elevation_deg(self.limb_theta_deg(altitude_km), altitude_km))
        return (limb_deg, 90) if self.upper else (-90, limb_deg)

    def tabulated_rays_deg(self, altitude_km: float, step_deg: float = 0.25) -> tuple[Floats, Floats]:
        """Return rising θ and the elevations of a table's rays: a grid, the limb, and both sides of each corner."""
        low_deg, high_deg = self.elevation_span_deg(altitude_km)
        grid_deg = np.arange(-90, 90 + step_deg / 2, step_deg)
        grid_deg = grid_deg[grid_deg > low_deg + 1e-9] if self.upper else grid_deg[grid_deg < high_deg - 1e-9]
        corners_deg = floats(self.limit.corners_deg)
        special_theta_deg = np.concatenate([[self.limb_theta_deg(altitude_km)], corners_deg, corners_deg + 1e-6])

        theta_deg = np.concatenate([self.theta_deg(grid_deg, altitude_km), special_theta_deg])
        elevation_deg = np.concatenate([grid_deg, self.elevation_deg(special_theta_deg, altitude_km)])
        order = np.argsort(theta_deg)
        return theta_deg[order], elevation_deg[order]

    def staircase(self, altitude_km: float, step_deg: float) -> tuple[Floats, Floats]:
        """Return a simplified mask: its n + 1 rising elevations, and the exact mask's lowest dB(W/MHz) on each step."""
        low_deg, high_deg = self.elevation_span_deg(altitude_km)
        grid_deg = step_deg * np.arange(-(90 // step_deg), 90 // step_deg + 1)
        edges_deg = np.concatenate([[low_deg], grid_deg[(grid_deg > low_deg) & (grid_deg < high_deg)], [high_deg]])

        # Sample each step densely, and at any corner of the receiver's pattern that falls on it.
        edge_theta_deg = self.theta_deg(edges_deg, altitude_km)
        first_deg, last_deg = np.sort([edge_theta_deg[:-1], edge_theta_deg[1:]], axis=0)
        corners_deg = np.clip(floats(self.limit.corners_deg)[:, None], first_deg, last_deg)
        theta_deg = np.vstack([np.linspace(first_deg, last_deg, 1001), corners_deg])
        return edges_deg, self.eirp_dbw_mhz(theta_deg, altitude_km).min(axis=0) - _SAG_DB


@dataclass(frozen=True)
class WorstRays:
    """For each aircraft, the ray on which its antenna comes closest to a mask.

    `allowed_dbw` is the power into the antenna, within the reference bandwidth, that just meets the mask there.
    """

    allowed_dbw: Floats
    theta_deg: Floats


def _candidates_deg(mask: Mask, antenna: Antenna, altitude_km: Floats, tilt_deg: Floats) -> Floats:
    """Return θ by [aircraft, ray]: a grid, and every corner of mask or antenna, between which the margin is smooth."""
    # The upper mask goes on below the horizontal. On the ground, the range changes fastest just above grazing.
    near_limb_deg = -np.arange(_GRID_STEP_DEG, 11, _GRID_STEP_DEG) if mask.upper else np.geomspace(0.01, 5, 40)
    grid_deg = np.concatenate([np.arange(0, 90.1, _GRID_STEP_DEG), near_limb_deg, mask.limit.corners_deg])
    grid_deg = np.maximum(grid_deg, mask.limb_theta_deg(altitude_km))

    # A tilt spreads each corner of the antenna over a range of elevations, whose two ends are corners in turn.
    corners_deg = [mask.theta_deg(end_deg, altitude_km) for end_deg in swept_deg(antenna.corners_deg, tilt_deg)]
    return np.hstack([grid_deg, *corners_deg])


def _search(mask: Mask, antenna: Antenna, altitude_km: Floats, tilt_deg: Floats) -> tuple[Floats, Floats]:
    """Return the allowed power and θ of each aircraft's worst ray. Heights and tilts have the shape [aircraft, 1]."""

    def worst_of(theta_deg: Floats) -> tuple[Floats, Floats]:
        gain_dbi = worst_gain_dbi(antenna, mask.elevation_deg(theta_deg, altitude_km), tilt_deg)
        allowed_dbw_mhz = mask.eirp_dbw_mhz(theta_deg, altitude_km) - gain_dbi
        worst = allowed_dbw_mhz.argmin(axis=1)[:, None]
        return allowed_dbw_mhz.min(axis=1), np.take_along_axis(theta_deg, worst, axis=1)

    allowed_dbw_mhz, theta_deg = worst_of(_candidates_deg(mask, antenna, altitude_km, tilt_deg))

    # Close in on the worst candidate, ten times more finely each time.
    for reach_deg in (_GRID_STEP_DEG, _GRID_STEP_DEG / 10, _GRID_STEP_DEG / 100):
        nearby_deg = theta_deg + reach_deg * np.arange(-10, 11) / 10
        allowed_dbw_mhz, theta_deg = worst_of(np.clip(nearby_deg, mask.limb_theta_deg(altitude_km), 90))
    return allowed_dbw_mhz + mask.limit.reference_db_mhz, theta_deg[:, 0]


def worst_rays(
    mask: Mask, antenna: Antenna, altitude_km: ArrayLike, tilt_deg: ArrayLike, progress: Progress = no_progress
) -> WorstRays:
    """Return the worst ray for each pair of a height above level ground and a tilt. The two broadcast to one axis."""
    # A long log repeats few pairs, so each is searched once. As complex numbers, pairs sort quickly.
    pairs, pair_of_aircraft = np.unique(np.atleast_1d(floats(altitude_km) + 1j * floats(tilt_deg)), return_inverse=True)
    allowed_dbw = np.empty(len(pairs))
    theta_deg = np.empty(len(pairs))
    block_size = _RAYS_AT_ONCE // (GRID_RAYS + 2 * len(antenna.corners_deg))
    for start in range(0, len(pairs), block_size):
        block = slice(start, start + block_size)
        allowed_dbw[block], theta_deg[block] = _search(mask, antenna, pairs.real[block, None], pairs.imag[block, None])
        progress(min((start + block_size) / len(pairs), 1))
    return WorstRays(allowed_dbw[pair_of_aircraft], theta_deg[pair_of_aircraft])
