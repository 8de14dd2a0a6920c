"""The place on the terrain round an aircraft where the margin against a limit on the ground is least."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sharing.geo.plane import cartesian_km, polar
from sharing.geo.terrain import Corner, Terrain, cells_around
from sharing.m1828.common.antennas import Antenna, tilt_deg, worst_gain_dbi
from sharing.m1828.common.eirp_masks import Mask
from sharing.radio.sphere import destination_deg, distance_and_azimuth
from sharing.radio.units import EARTH_RADIUS_KM, Floats, spreading_db_m2

BLOCK = 64  # aircraft searched at once

_RINGS = 16
_AZIMUTHS = 32
_SECTORS = 4  # the best place of each is refined, and so is the best summit
_ZOOM = np.array(np.meshgrid(np.arange(-2, 3), np.arange(-2, 3))).reshape(2, -1)
_ZOOM_STEPS = (0.06, 0.02, 0.006, 0.002)  # as shares of the distance to the aircraft
_RAMP_DB_PER_DEG = 0.6
_EITHER_SIDE = np.array([1 - 1e-7, 1 + 1e-7])  # of a step in the receiver's pattern


@dataclass(frozen=True)
class Look:
    """Rays from each aircraft (rows) to places so far east and north of it (columns)."""

    allowed_dbw: Floats
    ramped_dbw: Floats  # the same with a ramp up to each step of the receiver's pattern, which a search can follow
    elevation_deg: Floats
    range_km: Floats
    east_km: Floats
    north_km: Floats

    def best(self, groups: int, ramped: bool = False) -> "Look":
        """The least allowed power in each of several equal runs of columns."""
        shape = (len(self.allowed_dbw), groups, -1)
        column = (self.ramped_dbw if ramped else self.allowed_dbw).reshape(shape).argmin(axis=2)[..., None]
        return Look(*(np.take_along_axis(values.reshape(shape), column, 2)[..., 0] for values in vars(self).values()))


def _joined(looks: list[Look]) -> Look:
    return Look(*map(np.hstack, zip(*(vars(look).values() for look in looks), strict=True)))


@dataclass(frozen=True)
class Search:
    """`points` have `ground_m`, `altitude_km` above it and `reach_km`. Hills expose a receiver, and shield none.

    `fineness` multiplies the rings, azimuths and sectors.
    """

    terrain: Terrain
    antenna: Antenna
    least_km: float
    fineness: int = 1
    _summits: dict[Corner, Floats] = field(default_factory=dict)

    def _look(self, mask: Mask, points: pd.DataFrame, east_km: Floats, north_km: Floats) -> Look:
        latitude, longitude, under_m, altitude_km = (
            points[name].to_numpy()[:, None] for name in ("latitude_deg", "longitude_deg", "ground_m", "altitude_km")
        )
        azimuth_deg, distance_km = polar(east_km, north_km)
        ground_m = self.terrain.height_m(*destination_deg(latitude, longitude, azimuth_deg, distance_km))
        # Unknown ground is level with that under the aircraft, and a sea bed is no place for a receiver.
        ground_m = np.where(np.isnan(ground_m), under_m, np.maximum(ground_m, np.minimum(under_m, 0)))
        arc = distance_km / EARTH_RADIUS_KM
        radius_km = EARTH_RADIUS_KM + ground_m / 1e3
        out_km = radius_km * np.sin(arc)
        down_km = altitude_km + (under_m - ground_m) / 1e3 + 2 * radius_km * np.sin(arc / 2) ** 2
        range_km = np.maximum(np.hypot(out_km, down_km), self.least_km)
        elevation_deg = -np.degrees(np.arctan2(down_km, out_km))
        arrival_deg = np.clip(-elevation_deg - np.degrees(arc), -90, 90)
        tilt = tilt_deg(points["bank_deg"], points["pitch_deg"])[:, None]
        gain_dbi = worst_gain_dbi(self.antenna, elevation_deg, tilt)
        ramped = limit = mask.pfd_dbw_m2(arrival_deg)
        for step_deg in mask.limit.corners_deg:
            ramped = np.minimum(ramped, mask.pfd_dbw_m2(step_deg) + _RAMP_DB_PER_DEG * np.abs(arrival_deg - step_deg))
        path_db = spreading_db_m2(range_km) - gain_dbi
        return Look(limit + path_db, ramped + path_db, elevation_deg, range_km, east_km, north_km)

    def _rings_km(self, points: pd.DataFrame, level_theta_deg: Floats) -> Floats:
        """Closer together near the aircraft, and one where the worst ray over level ground would land."""
        under_m, altitude_km, reach_km = (
            points[name].to_numpy()[:, None] for name in ("ground_m", "altitude_km", "reach_km")
        )
        rings_km = altitude_km * np.sinh(
            np.linspace(0, 1, self.fineness * _RINGS + 1) * np.arcsinh(reach_km / altitude_km)
        )
        theta, radius_km = np.radians(level_theta_deg[:, None] * _EITHER_SIDE), EARTH_RADIUS_KM + under_m / 1e3
        gamma = np.arccos(radius_km * np.cos(theta) / (radius_km + altitude_km))  # Annex 2 Part B
        return np.hstack([rings_km, EARTH_RADIUS_KM * np.abs(gamma - theta)])

    def _summits_km(self, points: pd.DataFrame) -> tuple[Floats, Floats]:
        """The hilltops nearest to each aircraft, as many as any has within reach."""
        latitude, longitude, reach_km = (
            points[name].to_numpy()[:, None] for name in ("latitude_deg", "longitude_deg", "reach_km")
        )
        cells = cells_around(latitude, longitude, reach_km)
        for corner in self._summits.keys() - cells:
            del self._summits[corner]
        for corner in cells - self._summits.keys():
            self._summits[corner] = np.array(self.terrain.summits(corner)[:2])
        places = np.hstack([self._summits[corner] for corner in sorted(cells)])
        from_first_km = distance_and_azimuth(latitude[0], longitude[0], *places)[0]
        spread_km = distance_and_azimuth(latitude[0], longitude[0], latitude, longitude)[0] + reach_km
        distance_km, azimuth_deg = distance_and_azimuth(
            latitude, longitude, *places[:, from_first_km <= spread_km.max()]
        )
        nearest = np.argsort(distance_km, axis=1)[:, : (distance_km <= reach_km).sum(axis=1).max()]
        distance_km, azimuth_deg = (np.take_along_axis(values, nearest, 1) for values in (distance_km, azimuth_deg))
        distance_km = np.where(distance_km <= reach_km, distance_km, 0)
        return cartesian_km(*(np.pad(values, [(0, 0), (0, 1)]) for values in (azimuth_deg, distance_km)))

    def worst(self, mask: Mask, points: pd.DataFrame, level_theta_deg: Floats) -> tuple[Floats, Floats]:
        """The power that just meets the limit, as in `Worst`, and that ray's elevation at the aircraft."""
        count, sectors = len(points), self.fineness * _SECTORS
        azimuths_deg = np.linspace(0, 360, self.fineness * _AZIMUTHS, endpoint=False)
        east_km, north_km = cartesian_km(azimuths_deg[:, None], self._rings_km(points, level_theta_deg)[:, None])
        on_rings = self._look(mask, points, east_km.reshape(count, -1), north_km.reshape(count, -1))
        on_summits = self._look(mask, points, *self._summits_km(points))
        seen = []
        for ramped in (False, True):
            found = _joined([on_rings.best(sectors, ramped), on_summits.best(1, ramped)])
            for share in _ZOOM_STEPS:
                step_km = share * found.range_km[..., None]
                east_km = (found.east_km[..., None] + step_km * _ZOOM[0]).reshape(count, -1)
                north_km = (found.north_km[..., None] + step_km * _ZOOM[1]).reshape(count, -1)
                closer = self._look(mask, points, east_km, north_km)
                found = closer.best(sectors + 1, ramped)
                seen.append(closer.best(1))
        worst = _joined(seen).best(1)
        return worst.allowed_dbw[:, 0], worst.elevation_deg[:, 0]
