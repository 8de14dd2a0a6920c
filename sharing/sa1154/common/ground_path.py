"""The path from transmitters to an earth station's tracking dish, by P.452-18."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.geo.land import on_land
from sharing.geo.plane import MOST_LATITUDE_DEG, Plane
from sharing.geo.surroundings import Surroundings
from sharing.geo.terrain import Corner, Terrain
from sharing.radio import p452
from sharing.radio.p452.parameters import RADIUS_KM
from sharing.radio.p452.profile import MOST_STEPS, STEP_KM, even_distances_km, in_blocks
from sharing.radio.sphere import destination_deg, distance_and_azimuth, pointing_vector, unit_vector
from sharing.radio.units import Floats, floats, free_space_loss_db
from sharing.sa1154.common.vectors import angle_deg, dot

EDITION = 18
PERCENTS = (0.001, 0.01, 0.1, 0.3, 1, 2, 3, 4.5, 7, 10, 15, 25, 50)  # the loss is interpolated between these, in log p
MAPPED_KM = 500  # a longer path is taken to cross smooth sea, which gives the least loss
NEAREST_KM = 0.01
LEAST_HEIGHT_M = 1.0
GAP_KM = 1  # a shorter void is crossed in a straight line

_ZONE_SHARES = np.linspace(0, 1, 41)
_SMOOTH_SHARES = (1 - np.cos(np.linspace(0, np.pi, 121))) / 2  # crowded toward the ends, where the horizons lie
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Site:
    """An earth station and its climate. The height is that of the dish's centre above the ground."""

    latitude_deg: float
    longitude_deg: float
    height_m: float = 10
    delta_n: float = 45
    n0: float = 325


@dataclass(frozen=True, eq=False)
class GroundPaths:
    """One path for each transmitter. Its ray leaves each end toward the other, or toward the horizon that hides it.

    `arrival` and `departure` are those Earth-fixed unit vectors, from the station and from the transmitter, by
    [axis, path]. `losses_db` is by [path, PERCENTS].
    """

    distance_km: Floats
    arrival: Floats
    departure: Floats
    losses_db: Floats

    def loss_db(self, paths: int | Indices, percent: ArrayLike) -> Floats:
        """The loss not exceeded for this share of the time. P.452 stops at the median, which serves beyond it."""
        place = np.interp(np.log(percent), np.log(PERCENTS), np.arange(len(PERCENTS)))
        below = np.minimum(place.astype(np.intp), len(PERCENTS) - 2)
        low_db, high_db = self.losses_db[paths, below], self.losses_db[paths, below + 1]
        return floats(low_db + (place - below) * (high_db - low_db))


def weather_percent(instants: ArrayLike) -> Floats:
    """A time percentage for each numbered instant. Any run of instants covers 0 to 100 % evenly."""
    return floats(100 * ((floats(instants) * _GOLDEN_RATIO + 0.5) % 1) + 1e-9)


def _ground_crossed(site: Site, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """Latitudes and longitudes along each path that is short enough to be mapped, and each one's length."""
    distance_km, azimuth_deg = _from_site(site, np.atleast_1d(floats(latitude_deg)), floats(longitude_deg))
    mapped = _mapped(site, distance_km)
    along_km = distance_km[mapped, None] * np.linspace(0, 1, 501)
    latitude, longitude = Plane(site.latitude_deg, site.longitude_deg).place_deg(azimuth_deg[mapped, None], along_km)
    return latitude, longitude, distance_km[mapped]


def crosses_gaps(site: Site, latitude_deg: ArrayLike, longitude_deg: ArrayLike, terrain: Terrain) -> bool:
    """Whether the terrain lacks an end of a path from these transmitters, or a long stretch of land on one."""
    latitude, longitude, length_km = _ground_crossed(site, latitude_deg, longitude_deg)
    unknown = np.isnan(terrain.height_m(latitude, longitude))
    if unknown.any():
        unknown[unknown] = on_land(latitude[unknown], longitude[unknown])
    return bool(unknown[:, [0, -1]].any() or (unknown.mean(axis=1) * length_km > GAP_KM).any())


def cells_crossed(site: Site, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> set[Corner]:
    """The terrain tiles under the paths from these transmitters."""
    latitude, longitude, _ = _ground_crossed(site, latitude_deg, longitude_deg)
    codes = np.unique(360 * np.floor(latitude) + np.floor(longitude + 180) % 360).astype(int).tolist()
    return {(code // 360, code % 360 - 180) for code in codes}


def _from_site(site: Site, latitude_deg: Floats, longitude_deg: Floats) -> tuple[Floats, Floats]:
    here = site.latitude_deg, site.longitude_deg
    distance_km, azimuth_deg = distance_and_azimuth(*here, latitude_deg, longitude_deg, RADIUS_KM)
    return np.maximum(distance_km, NEAREST_KM), azimuth_deg


def _mapped(site: Site, distance_km: Floats) -> NDArray[np.bool_]:
    return (distance_km <= MAPPED_KM) & (abs(site.latitude_deg) <= MOST_LATITUDE_DEG)


def _profiles(ground: Surroundings | None, azimuth_deg: Floats, length_km: Floats) -> tuple[p452.Profile, p452.Zones]:
    azimuth, length = azimuth_deg[:, None], length_km[:, None]
    if ground and ground.terrain:
        points_km = even_distances_km(length_km)
        profile = p452.Profile(points_km, ground.height_m(azimuth, points_km))
    else:
        profile = p452.Profile(length * _SMOOTH_SHARES, np.zeros((length.size, _SMOOTH_SHARES.size)))
    if not ground:
        return profile, p452.Zones.uniform(length_km, p452.SEA)
    return profile, p452.zones_along(length * _ZONE_SHARES, ground.zone(azimuth, length * _ZONE_SHARES)).at(-1)


def _predict(
    site: Site, frequency_mhz: float, height_m: float, airborne: bool, profile: p452.Profile, zones: p452.Zones
) -> Floats:
    """By [path, column]: the elevations in mrad at the station and at the transmitter, then each loss.

    The station stands in P.452's transmitter's place, as the loss is the same both ways. Gains toward the horizon
    only add to the troposcatter loss, so they are left at 0 dBi.
    """
    frequency_ghz = frequency_mhz / 1e3
    link = p452.PathParameters(EDITION, frequency_ghz, 50, site.height_m, height_m, site.delta_n, site.n0)
    path = p452.analyse(profile, link)
    losses_db = np.column_stack(list(p452.losses_by_time_db(path, link, zones, site.latitude_deg, PERCENTS)))
    if airborne:  # P.452's multipath and gases are those of a path near the ground
        range_km = np.hypot(path.length_km, (path.rx_altitude_m - path.tx_altitude_m) / 1e3)
        free_db = free_space_loss_db(range_km, frequency_ghz)
        losses_db = np.where(path.beyond_horizon[:, None], losses_db, free_db[:, None])
    return np.column_stack([path.tx_horizon_mrad, path.rx_horizon_mrad, losses_db])


def ground_paths(
    site: Site,
    frequency_mhz: float,
    latitude_deg: ArrayLike,
    longitude_deg: ArrayLike,
    height_m: ArrayLike,
    flight_altitude_km: ArrayLike = 0,
    terrain: Terrain | None = None,
) -> GroundPaths:
    """`height_m` is above the ground. A transmitter with a flight altitude, above sea level, takes that instead."""
    given = (np.atleast_1d(floats(item)) for item in (latitude_deg, longitude_deg, height_m, flight_altitude_km))
    latitude, longitude, mast_m, flight_km = np.broadcast_arrays(*given)
    distance_km, azimuth_deg = _from_site(site, latitude, longitude)
    mapped, ground = _mapped(site, distance_km), None
    if mapped.any():
        ground = Surroundings(Plane(site.latitude_deg, site.longitude_deg), float(distance_km[mapped].max()), terrain)
    ground_m = np.nan_to_num(terrain.height_m(latitude, longitude)) * mapped if terrain else 0
    above_ground_m = np.where(flight_km > 0, np.maximum(np.ceil(1e3 * flight_km - ground_m), LEAST_HEIGHT_M), mast_m)

    found = np.empty((distance_km.size, 2 + len(PERCENTS)))
    kinds, kind_of = np.unique(np.column_stack([above_ground_m, flight_km > 0, mapped]), axis=0, return_inverse=True)
    for kind, (kind_height_m, airborne, on_map) in enumerate(kinds):
        alike = np.flatnonzero(kind_of == kind)
        alike = alike[np.argsort(distance_km[alike])]
        points = np.minimum(distance_km[alike] / STEP_KM, MOST_STEPS) * bool(terrain) + _SMOOTH_SHARES.size
        for block in in_blocks(floats(points)):
            some = alike[block]
            profile, zones = _profiles(ground if on_map else None, azimuth_deg[some], distance_km[some])
            found[some] = _predict(site, frequency_mhz, kind_height_m, bool(airborne), profile, zones)

    here = site.latitude_deg, site.longitude_deg
    arrival_deg, departure_deg = np.clip(np.degrees(found[:, :2].T / 1e3), -90, 90)
    back_deg = distance_and_azimuth(latitude, longitude, *here)[1]
    return GroundPaths(
        distance_km,
        pointing_vector(*here, azimuth_deg, arrival_deg).T,
        pointing_vector(latitude, longitude, back_deg, departure_deg).T,
        found[:, 2:],
    )


BEARINGS = 8
RINGS = 64


def _level(toward: Floats, up: Floats) -> Floats:
    """The horizontal unit vector under a direction."""
    level = toward - dot(toward, up) * up
    return floats(level / np.maximum(np.sqrt(dot(level, level)), 1e-15))


@dataclass(frozen=True, eq=False)
class Rings:
    """`least` has one path for each distance, with the least loss of any bearing. The sines are of its elevations."""

    station_up: Floats
    least: GroundPaths
    arrival_sine: Floats
    departure_sine: Floats

    def loss_db(self, distance_km: Floats, percent: Floats | float) -> Floats:
        place = np.interp(np.log(np.maximum(distance_km, NEAREST_KM)), np.log(self.least.distance_km), np.arange(RINGS))
        inner = np.minimum(place.astype(np.intp), RINGS - 2)
        inner_db, outer_db = self.least.loss_db(inner, percent), self.least.loss_db(inner + 1, percent)
        return floats(inner_db + (place - inner) * (outer_db - inner_db))

    def paths(self, up: Floats, percent: Floats) -> tuple[Floats, Floats, Floats]:
        """For transmitters at these zeniths: the rays that leave them and the station, and the losses."""
        distance_km = RADIUS_KM * np.radians(angle_deg(dot(up, self.station_up)))

        def ray(start: Floats, end: Floats, sines: Floats) -> Floats:
            sine = np.interp(distance_km, self.least.distance_km, sines)
            return floats(sine * start + np.sqrt(1 - sine**2) * _level(end, start))

        departure, arrival = ray(up, self.station_up, self.departure_sine), ray(self.station_up, up, self.arrival_sine)
        return departure, arrival, self.loss_db(distance_km, percent)


@lru_cache(maxsize=32)
def rings_round(site: Site, frequency_mhz: float, reach_km: float, height_m: float, flight_km: float = 0) -> Rings:
    here = site.latitude_deg, site.longitude_deg
    distance_km = NEAREST_KM + (0.999 * reach_km - NEAREST_KM) * np.linspace(0, 1, RINGS) ** 3
    bearing_deg = 360 / BEARINGS * np.arange(BEARINGS)[:, None]
    latitude, longitude = destination_deg(*here, bearing_deg, distance_km, RADIUS_KM)
    every = ground_paths(site, frequency_mhz, latitude.ravel(), longitude.ravel(), height_m, flight_km)
    least_db = every.losses_db.reshape(BEARINGS, RINGS, -1).min(axis=0)
    least = GroundPaths(floats(distance_km), every.arrival[:, :RINGS], every.departure[:, :RINGS], least_db)
    station_up, up = unit_vector(*here)[:, None], unit_vector(latitude[0], longitude[0]).T
    return Rings(station_up, least, *np.clip([dot(least.arrival, station_up), dot(least.departure, up)], -1, 1))
