"""The path from transmitters to an earth station's tracking dish, by P.452-18.

The loss and the dish's gain both vary in time. The weather is taken to be independent of where the dish points, and
the same on all paths at once, which is the worst case.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.geo.land import on_land
from sharing.geo.plane import MOST_LATITUDE_DEG, Plane
from sharing.geo.surroundings import Inland, Surroundings
from sharing.geo.terrain import Corner, Terrain
from sharing.radio import p452
from sharing.radio.p452.parameters import RADIUS_KM
from sharing.radio.p452.profile import MOST_STEPS, STEP_KM, even_distances_km, in_blocks
from sharing.radio.sphere import destination_deg, distance_and_azimuth, pointing_vector, unit_vector
from sharing.radio.units import Floats, floats, free_space_loss_db
from sharing.sa1154.common.vectors import Indices, angle_deg, dot

EDITION = 18
PERCENTS = (0.001, 0.01, 0.1, 0.3, 1, 2, 3, 4.5, 7, 10, 15, 25, 50)  # the loss is interpolated between these, in log p
MAPPED_KM = 500  # a longer path is taken to cross smooth sea, which gives the least loss
NEAREST_KM = 0.01
LEAST_HEIGHT_M = 1.0
GAP_KM = 1  # a shorter void in the terrain is crossed in a straight line
BEARINGS = 8  # on which `loss_by_distance` seeks the least loss
DISTANCES = 64  # at which it does so

# Points along a path, as shares of its length.
_ZONE_SHARES = np.linspace(0, 1, 41)
_SMOOTH_SHARES = (1 - np.cos(np.linspace(0, np.pi, 121))) / 2  # crowded toward the ends, where the horizons lie
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2


@dataclass(frozen=True)
class Site:
    """An earth station's place and climate. The height is that of the dish's centre above the ground."""

    latitude_deg: float
    longitude_deg: float
    height_m: float = 10
    delta_n: float = 45
    n0: float = 325


@dataclass(frozen=True, eq=False)
class GroundPaths:
    """The paths between an earth station and its transmitters, one for each.

    A path's ray leaves each end toward the other, or toward the horizon that hides it. `arrival` (from the station)
    and `departure` (from the transmitter) are those Earth-fixed unit vectors, by [x y z, path]. `losses_db` is the
    basic transmission loss by [path, PERCENTS]. Where the ground's height is open, `arrival_range_deg` has the least
    and the greatest elevation at which each ray could arrive, by [least or greatest, path].
    """

    distance_km: Floats
    arrival: Floats
    departure: Floats
    losses_db: Floats
    arrival_range_deg: Floats | None = None

    def loss_db(self, paths: int | Indices, percent: ArrayLike) -> Floats:
        """Return the loss not exceeded for this share of the time. P.452 ends at the median, which serves above it."""
        column = np.interp(np.log(percent), np.log(PERCENTS), np.arange(len(PERCENTS)))
        below = np.minimum(column.astype(np.intp), len(PERCENTS) - 2)
        below_db = self.losses_db[paths, below]
        return floats(below_db + (column - below) * (self.losses_db[paths, below + 1] - below_db))


def weather_percent(instants: ArrayLike) -> Floats:
    """Return a P.452 time percentage for each numbered instant.

    Multiples of the golden ratio, modulo 1, cover 0 to 100 % evenly over any run of instants.
    """
    return floats(100 * ((floats(instants) * _GOLDEN_RATIO + 0.5) % 1) + 1e-9)


def _distance_and_azimuth(site: Site, latitude_deg: Floats, longitude_deg: Floats) -> tuple[Floats, Floats]:
    """Return the distance in km and the azimuth in degrees from the station to each transmitter."""
    station_deg = site.latitude_deg, site.longitude_deg
    distance_km, azimuth_deg = distance_and_azimuth(*station_deg, latitude_deg, longitude_deg, RADIUS_KM)
    return np.maximum(distance_km, NEAREST_KM), azimuth_deg


def _is_mapped(site: Site, distance_km: Floats) -> NDArray[np.bool_]:
    """Return whether each path takes its coasts and terrain from the map, rather than crossing smooth sea."""
    return (distance_km <= MAPPED_KM) & (abs(site.latitude_deg) <= MOST_LATITUDE_DEG)


def _ground_crossed(site: Site, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """Return latitudes and longitudes along each mapped path, by [path, point], and each one's length in km."""
    distance_km, azimuth_deg = _distance_and_azimuth(site, np.atleast_1d(floats(latitude_deg)), floats(longitude_deg))
    mapped = _is_mapped(site, distance_km)
    along_km = distance_km[mapped, None] * np.linspace(0, 1, 501)
    latitude, longitude = Plane(site.latitude_deg, site.longitude_deg).place_deg(azimuth_deg[mapped, None], along_km)
    return latitude, longitude, distance_km[mapped]


def crosses_gaps(site: Site, latitude_deg: ArrayLike, longitude_deg: ArrayLike, terrain: Terrain) -> bool:
    """Return whether the terrain lacks an end of a path from these transmitters, or a long stretch of land on one."""
    latitude, longitude, length_km = _ground_crossed(site, latitude_deg, longitude_deg)
    unknown = np.isnan(terrain.height_m(latitude, longitude))
    if unknown.any():  # the sea needs no tile
        unknown[unknown] = on_land(latitude[unknown], longitude[unknown])
    return bool(unknown[:, [0, -1]].any() or (unknown.mean(axis=1) * length_km > GAP_KM).any())


def cells_crossed(site: Site, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> set[Corner]:
    """Return the south-west corners of the one-degree terrain tiles under the paths from these transmitters."""
    latitude, longitude, _ = _ground_crossed(site, latitude_deg, longitude_deg)
    # One number for each tile makes the repeats quick to drop.
    codes = np.unique(360 * np.floor(latitude) + np.floor(longitude + 180) % 360).astype(int).tolist()
    return {(code // 360, code % 360 - 180) for code in codes}


def _profiles(ground: Surroundings | None, azimuth_deg: Floats, length_km: Floats) -> tuple[p452.Profile, p452.Zones]:
    """Return the height profiles and radio-climatic zones of paths from the station. Without `ground` all is sea."""
    azimuth = azimuth_deg[:, None]
    if ground and ground.terrain:
        points_km = even_distances_km(length_km)
        profile = p452.Profile(points_km, ground.height_m(azimuth, points_km))
    else:
        points_km = length_km[:, None] * _SMOOTH_SHARES
        profile = p452.Profile(points_km, np.zeros_like(points_km))
    if not ground:
        return profile, p452.Zones.uniform(length_km, p452.SEA)
    zone_points_km = length_km[:, None] * _ZONE_SHARES
    return profile, p452.zones_along(zone_points_km, ground.zone(azimuth, zone_points_km)).at(-1)


def _horizons_and_losses(
    site: Site, frequency_mhz: float, heights_m: Floats, airborne: bool, profile: p452.Profile, zones: p452.Zones
) -> Floats:
    """Return a row for each path: the ray's elevation in mrad at the station and at the transmitter, then each loss.

    The station stands in the place of P.452's transmitter, as the loss is the same both ways. Gains toward the horizon
    only add to the troposcatter loss, so they are left at 0 dBi.
    """
    frequency_ghz = frequency_mhz / 1e3
    height_m = cast(float, heights_m)  # it broadcasts over the paths
    parameters = p452.PathParameters(EDITION, frequency_ghz, 50, site.height_m, height_m, site.delta_n, site.n0)
    path = p452.analyse(profile, parameters)
    losses_db = np.column_stack(list(p452.losses_by_time_db(path, parameters, zones, site.latitude_deg, PERCENTS)))

    # P.452's multipath and gases are those of a path near the ground, so an aircraft in sight has free space.
    if airborne:
        range_km = np.hypot(path.length_km, (path.rx_altitude_m - path.tx_altitude_m) / 1e3)
        free_space_db = free_space_loss_db(range_km, frequency_ghz)
        losses_db = np.where(path.beyond_horizon[:, None], losses_db, free_space_db[:, None])
    return np.column_stack([path.tx_horizon_mrad, path.rx_horizon_mrad, losses_db])


def ground_paths(
    site: Site,
    frequency_mhz: float,
    latitude_deg: ArrayLike,
    longitude_deg: ArrayLike,
    height_m: ArrayLike,
    flight_altitude_km: ArrayLike = 0,
    terrain: Terrain | None = None,
    inland: Inland | None = None,
) -> GroundPaths:
    """Return the P.452-18 paths from transmitters at these places to the station, over terrain or smooth Earth.

    `height_m` is above the ground. A transmitter with a flight altitude, which is above sea level, takes that instead.
    Several calls for one station are quicker if they share the `inland` zone round it.
    """
    given = (np.atleast_1d(floats(item)) for item in (latitude_deg, longitude_deg, height_m, flight_altitude_km))
    latitude, longitude, mast_m, flight_km = np.broadcast_arrays(*given)
    station_deg = site.latitude_deg, site.longitude_deg
    distance_km, azimuth_deg = _distance_and_azimuth(site, latitude, longitude)
    mapped = _is_mapped(site, distance_km)
    ground = None
    if mapped.any():
        ground = Surroundings(Plane(*station_deg), float(distance_km[mapped].max()), terrain, inland)

    # P.452 takes each antenna's height above the ground.
    ground_m = np.where(mapped, np.nan_to_num(terrain.height_m(latitude, longitude)), 0) if terrain else 0
    above_ground_m = np.where(flight_km > 0, np.maximum(np.ceil(1e3 * flight_km - ground_m), LEAST_HEIGHT_M), mast_m)

    # Paths of one kind are predicted together, in blocks of similar length that fit in memory.
    rows = np.empty((distance_km.size, 2 + len(PERCENTS)))
    groups, group_of = np.unique(np.column_stack([flight_km > 0, mapped]), axis=0, return_inverse=True)
    for group, (airborne, on_map) in enumerate(groups):
        members = np.flatnonzero(group_of == group)
        members = members[np.argsort(distance_km[members])]
        terrain_points = np.minimum(distance_km[members] / STEP_KM, MOST_STEPS if terrain else 0)
        for block in in_blocks(floats(terrain_points + _SMOOTH_SHARES.size)):
            paths = members[block]
            profile, zones = _profiles(ground if on_map else None, azimuth_deg[paths], distance_km[paths])
            heights_m = above_ground_m[paths]
            rows[paths] = _horizons_and_losses(site, frequency_mhz, heights_m, bool(airborne), profile, zones)

    arrival_deg, departure_deg = np.clip(np.degrees(rows[:, :2].T / 1e3), -90, 90)
    _, azimuth_back_deg = distance_and_azimuth(latitude, longitude, *station_deg)
    return GroundPaths(
        distance_km,
        arrival=pointing_vector(*station_deg, azimuth_deg, arrival_deg).T,
        departure=pointing_vector(latitude, longitude, azimuth_back_deg, departure_deg).T,
        losses_db=rows[:, 2:],
    )


def _ray(start_up: Floats, end_up: Floats, elevation_sine: Floats) -> Floats:
    """Return the unit vector that leaves one zenith toward another, at the elevation whose sine is given."""
    level = end_up - dot(end_up, start_up) * start_up
    level = level / np.maximum(np.sqrt(dot(level, level)), 1e-15)
    return floats(elevation_sine * start_up + np.sqrt(1 - elevation_sine**2) * level)


@dataclass(frozen=True, eq=False)
class LossByDistance:
    """P.452 over smooth Earth, tabulated by distance, for transmitters that may stand anywhere round a station.

    `least` has one path for each distance, with the least loss of any bearing. The sines are those of its ray's
    elevation at the station and at the transmitter.
    """

    station_up: Floats
    least: GroundPaths
    arrival_sine: Floats
    departure_sine: Floats

    def loss_db(self, distance_km: Floats, percent: Floats | float) -> Floats:
        """Return the loss not exceeded for this share of the time, interpolated in the logarithm of the distance."""
        log_distance = np.log(np.maximum(distance_km, NEAREST_KM))
        row = np.interp(log_distance, np.log(self.least.distance_km), np.arange(DISTANCES))
        nearer = np.minimum(row.astype(np.intp), DISTANCES - 2)
        nearer_db = self.least.loss_db(nearer, percent)
        return floats(nearer_db + (row - nearer) * (self.least.loss_db(nearer + 1, percent) - nearer_db))

    def paths(self, up: Floats, percent: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the rays that leave transmitters at the zeniths `up`, those that leave the station, and the losses."""
        distance_km = RADIUS_KM * np.radians(angle_deg(dot(up, self.station_up)))
        departure = _ray(up, self.station_up, np.interp(distance_km, self.least.distance_km, self.departure_sine))
        arrival = _ray(self.station_up, up, np.interp(distance_km, self.least.distance_km, self.arrival_sine))
        return departure, arrival, self.loss_db(distance_km, percent)


@lru_cache(maxsize=32)
def loss_by_distance(
    site: Site, frequency_mhz: float, reach_km: float, height_m: float, flight_altitude_km: float = 0
) -> LossByDistance:
    """Tabulate the loss out to `reach_km` from the station, for transmitters of one height."""
    station_deg = site.latitude_deg, site.longitude_deg

    # Distances crowd toward the station, where the loss changes fastest.
    distance_km = NEAREST_KM + (0.999 * reach_km - NEAREST_KM) * np.linspace(0, 1, DISTANCES) ** 3
    bearing_deg = 360 / BEARINGS * np.arange(BEARINGS)[:, None]
    latitude, longitude = destination_deg(*station_deg, bearing_deg, distance_km, RADIUS_KM)
    paths = ground_paths(site, frequency_mhz, latitude.ravel(), longitude.ravel(), height_m, flight_altitude_km)

    # Bearings differ in their share of sea. The elevations are alike on all, so those of the first serve.
    least_db = paths.losses_db.reshape(BEARINGS, DISTANCES, -1).min(axis=0)
    least = GroundPaths(floats(distance_km), paths.arrival[:, :DISTANCES], paths.departure[:, :DISTANCES], least_db)
    station_up = unit_vector(*station_deg)[:, None]
    sines = dot(least.arrival, station_up), dot(least.departure, unit_vector(latitude[0], longitude[0]).T)
    return LossByDistance(station_up, least, *np.clip(sines, -1, 1))
