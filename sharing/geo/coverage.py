"""P.452 from one antenna to the places round it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from sharing.geo.surroundings import Surroundings
from sharing.radio import p452
from sharing.radio.p452.profile import MOST_STEPS, STEP_KM, even_distances_km, in_blocks
from sharing.radio.units import Floats, floats

# Gain in dBi toward an azimuth and an elevation in degrees; it broadcasts.
Gain = Callable[[Floats, Floats], Floats]

NEAREST_KM = 0.01

_SMOOTH_RINGS = 300
_ZONE_STEPS = np.linspace(0, 1, 101)
_SKETCH_STEPS = (1 - np.cos(np.linspace(0, np.pi, 41))) / 2  # closest at the ends, where the horizons lie


@dataclass(frozen=True)
class Paths:
    """The antenna's gain and the basic transmission loss toward some places, in arrays of one shape.

    On a grid, rows are bearings in rising order and columns run outward.
    """

    azimuth_deg: Floats
    distance_km: Floats
    gain_dbi: Floats
    loss_db: Floats

    @property
    def net_db(self) -> Floats:
        """Return the gain from the antenna's input to an isotropic receiver's output."""
        return self.gain_dbi - self.loss_db


def bearings_deg(count: int, axis_deg: float, lobes: Floats) -> Floats:
    """Return even bearings, with more across the main beam and one on each lobe, so that no beam is missed."""
    offsets = np.geomspace(0.02, 4, 16)
    extra = np.concatenate([axis_deg + offsets, axis_deg - offsets, lobes])
    return np.unique(np.round(np.concatenate([np.arange(count) * 360 / count, extra]), 9) % 360)


def lobes_deg(gain: Gain, axis_deg: float, most: int = 24) -> Floats:
    """Return the azimuths of the axis and of the strongest lobes in the horizontal plane."""
    azimuth = (axis_deg + np.arange(36_000) / 100) % 360
    level = gain(azimuth, np.zeros_like(azimuth)).round(9)
    peaks = np.flatnonzero((level > np.roll(level, 1)) & (level >= np.roll(level, -1)))
    return np.unique(np.append(azimuth[peaks[np.argsort(-level[peaks])[:most]]], azimuth[0]))


def sketched_profiles(length_km: Floats) -> p452.Profile:
    """Return smooth-Earth profiles of few points: quick at any length, and good enough to rank places."""
    points_km = length_km[..., None] * _SKETCH_STEPS
    return p452.Profile(points_km, np.zeros_like(points_km))


@dataclass(frozen=True)
class Coverage:
    """An antenna at the centre of its surroundings, from which P.452 is run to places round it."""

    ground: Surroundings
    link: p452.PathParameters
    gain: Gain
    rx_gain_dbi: float = 0
    terrain_rings: int = 120

    def _predict(self, azimuth_deg: Floats, profile: p452.Profile, zones: p452.Zones) -> tuple[Floats, Floats]:
        """Return the antenna's gain toward each path's horizon, and the path's basic transmission loss."""
        gain, losses = self._predict_by_time(azimuth_deg, profile, zones, [self.link.time_percent])
        return gain, losses[0]

    def _predict_by_time(
        self, azimuth_deg: Floats, profile: p452.Profile, zones: p452.Zones, times_percent: Sequence[float]
    ) -> tuple[Floats, Floats]:
        """Return the gain toward each horizon, and the losses with the time percentages on a new first axis."""
        path = p452.analyse(profile, self.link)
        gain = self.gain(azimuth_deg, path.takeoff_deg)
        latitude = self.ground.plane.place_deg(azimuth_deg, path.length_km / 2)[0]
        return gain, p452.losses_by_time_db(path, self.link, zones, latitude, times_percent, gain + self.rx_gain_dbi)

    def at(self, azimuth_deg: Floats, distance_km: Floats) -> Paths:
        """Return the paths to a list of places, each over a profile of its own."""
        distance_km = np.maximum(distance_km, NEAREST_KM)
        gain = np.empty_like(distance_km)
        loss = np.empty_like(distance_km)

        # Paths of like length are computed together.
        order = np.argsort(distance_km)
        for block in in_blocks(distance_km[order] / STEP_KM + 100):
            index = order[block]
            azimuth = azimuth_deg[index, None]
            length = distance_km[index, None]
            points = even_distances_km(length[:, 0])
            profile = p452.Profile(points, self.ground.height_m(azimuth, points))
            gain[index], loss[index] = self._predict(azimuth[:, 0], profile, self._zones(azimuth, length, _ZONE_STEPS))
        return Paths(azimuth_deg, distance_km, gain, loss)

    def sketched_at(self, azimuth_deg: Floats, distance_km: Floats) -> Paths:
        """Return the paths to a list of places roughly, over smooth Earth."""
        distance_km = np.maximum(distance_km, NEAREST_KM)
        zones = self._zones(azimuth_deg[:, None], distance_km[:, None], _ZONE_STEPS[::5])
        return Paths(azimuth_deg, distance_km, *self._predict(azimuth_deg, sketched_profiles(distance_km), zones))

    def _zones(self, azimuth_deg: Floats, length_km: Floats, shares: Floats) -> p452.Zones:
        """Return the zones of paths given as columns, from points at these shares of their lengths."""
        if self.ground.all_inland:
            return p452.Zones.uniform(length_km[:, 0], p452.INLAND)
        return p452.zones_along(length_km * shares, self.ground.zone(azimuth_deg, length_km * shares)).at(-1)

    def grid(self, azimuth_deg: Floats, progress: Callable[[float], None] = lambda _share: None) -> Paths:
        """Return the paths along these bearings, out to the radius."""
        if not self.ground.terrain:
            return self._smooth_grids(azimuth_deg, [self.link.time_percent])[0]
        rays = []
        for done, azimuth in enumerate(azimuth_deg):
            progress(done / len(azimuth_deg))
            rays.append(self._terrain_ray(floats(azimuth)))
        distance, gain, loss = np.stack(rays, axis=1)
        return Paths(np.broadcast_to(azimuth_deg[:, None], distance.shape), distance, gain, loss)

    def grids_by_time(self, azimuth_deg: Floats, times_percent: Sequence[float]) -> list[Paths]:
        """Return a grid for each time percentage."""
        if not self.ground.terrain:
            return self._smooth_grids(azimuth_deg, times_percent)
        links = (replace(self.link, time_percent=percent) for percent in times_percent)
        return [replace(self, link=link).grid(azimuth_deg) for link in links]

    def _rings_km(self, count: int) -> Floats:
        """Return distances out to the radius, closer together near the station, where the level changes fastest."""
        return floats(np.linspace(np.sqrt(NEAREST_KM), np.sqrt(self.ground.radius_km), count) ** 2)

    def _smooth_grids(self, azimuth_deg: Floats, times_percent: Sequence[float]) -> list[Paths]:
        """Return a smooth-Earth grid for each time percentage. The bearings differ only in their zones and gains."""
        azimuth = azimuth_deg[:, None]
        rings = self._rings_km(_SMOOTH_RINGS)
        points = np.append(0, rings)
        zones = p452.zones_along(points, self.ground.zone(azimuth, points)).at(slice(1, None))
        gain = np.empty((len(azimuth), len(rings)))
        losses = np.empty((len(times_percent), *gain.shape))
        for block in in_blocks(np.maximum(rings / STEP_KM, len(azimuth))):
            profile = p452.smooth_profiles(rings[block])
            gain[:, block], losses[..., block] = self._predict_by_time(azimuth, profile, zones.at(block), times_percent)
        places = np.broadcast_to(azimuth, gain.shape), np.broadcast_to(rings, gain.shape)
        return [Paths(*places, gain, loss) for loss in losses]

    def ray_points_km(self) -> Floats:
        """Return the distances at which a whole bearing's terrain is read: more densely in the first 500 m."""
        radius = self.ground.radius_km
        steps = min(round(radius / STEP_KM), MOST_STEPS)
        near = np.geomspace(NEAREST_KM, 0.5, 12, endpoint=False)
        return np.concatenate([[0, NEAREST_KM / 3, NEAREST_KM * 2 / 3], near, np.linspace(0.5, radius, steps)])

    def _terrain_ray(self, azimuth_deg: Floats) -> Floats:
        """Return rows of distance, gain and loss along a bearing: at the most exposed point between each two rings."""
        points_km = self.ray_points_km()
        profile = p452.Profile(points_km, self.ground.height_m(azimuth_deg, points_km))

        # A point's exposure is its slope from the antenna, in m/km, less the steepest slope so far: 0 when in sight.
        # Among those in sight, the highest wins.
        slope = (profile.height_m[1:] - profile.height_m[0] - self.link.tx_height_m) / points_km[1:]
        slope -= 500 * points_km[1:] / self.link.median_radius_km
        exposure = np.append(0, slope - np.maximum.accumulate(slope) + 1e-9 * slope)
        rings = np.unique(np.searchsorted(points_km, self._rings_km(self.terrain_rings) * (1 - 1e-9)))
        ends = np.array([start + exposure[start:stop].argmax() for start, stop in pairwise([*rings, len(points_km)])])

        # Each of those points ends a path of its own over the same profile.
        zones = p452.zones_along(points_km, self.ground.zone(azimuth_deg, points_km))
        blocks = (ends[block] for block in in_blocks(floats(ends)))
        gains_and_losses = [self._predict(azimuth_deg, profile.up_to(last), zones.at(last)) for last in blocks]
        return np.vstack([points_km[ends], np.hstack(gains_and_losses)])
