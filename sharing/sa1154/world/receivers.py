"""How many people each receiver hears: each counts for its gain toward them over the square of their range in km.

Positions of the spacecraft are Earth-fixed, with x, y, z on the first axis.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sharing.geo import population
from sharing.radio.antennas.dishes import appendix8_dbi
from sharing.radio.antennas.satellite import beamwidth_deg, s672_dbi
from sharing.radio.sphere import destination_deg, horizon_arc_deg, pointing_vector, unit_vector
from sharing.radio.units import EARTH_RADIUS_KM, GSO_RADIUS_KM, Floats, floats, free_space_loss_db, from_db
from sharing.sa1154.common.ground_path import Site, loss_by_distance
from sharing.sa1154.common.protection import UPPER_BAND
from sharing.sa1154.common.receivers import RELAY_ALTITUDE_KM
from sharing.sa1154.common.vectors import angle_deg, dot

LATITUDES_DEG = range(-90, 91)
LONGITUDES_DEG = range(-180, 180)

PLANE_DEG = 14  # a relay's sky is tabulated this far from the Earth's centre, whose edge lies at 8.7°
BINS_A_BEAM = 16
LUMP_DEG = 1.5  # seen from beyond that table, the people within this angle count as one source

STATION_REACH_KM = 200
MOBILE_HEIGHT_M = 1.5
BEARINGS = 120
RINGS = 24  # in line of sight, and as many beyond


def people_grid(per_km2: float | None) -> Floats:
    """A uniform density, or our estimate."""
    return population.people() if per_km2 is None else population.uniform_people(per_km2)


def nadir_weight(altitude_km: float) -> population.Weight:
    """(h / range)²: what someone counts for beside a person at nadir."""
    scale = 2 * EARTH_RADIUS_KM * (EARTH_RADIUS_KM + altitude_km) / altitude_km**2
    return lambda cosine: 1 / (1 + scale * (1 - cosine))


@lru_cache(maxsize=16)
def seen_from_orbit(per_km2: float | None, altitude_km: float) -> tuple[Floats, Floats]:
    """Above each whole degree: the people in view, and how many at nadir would give a 0 dBi antenna as much."""
    grid, arc_deg = people_grid(per_km2), float(horizon_arc_deg(altitude_km))
    seen = np.round(population.sums_along(grid, LATITUDES_DEG, arc_deg)) + 0.0
    at_nadir = np.where(seen > 0, population.sums_along(grid, LATITUDES_DEG, arc_deg, nadir_weight(altitude_km)), 0)
    seen.flags.writeable = at_nadir.flags.writeable = False
    return seen, at_nadir


def _relay_sky_deg(longitude_deg: float, positions_km: Floats) -> tuple[Floats, Floats]:
    """East and north on the relay's sky, as angles from the Earth's centre; and the ranges in km."""
    up, east = unit_vector(0, longitude_deg)[:, None], unit_vector(0, longitude_deg + 90)[:, None]
    offset_km = positions_km - GSO_RADIUS_KM * up
    across_km, down_km = np.array([dot(offset_km, east), offset_km[2]]), -dot(offset_km, up)
    aside_km = np.maximum(np.hypot(*across_km), 1e-9)
    return np.degrees(np.arctan2(aside_km, down_km)) * across_km / aside_km, floats(np.hypot(aside_km, down_km))


@dataclass(frozen=True, eq=False)
class RelayBeam:
    """`table` holds what the beam hears for each aim on the relay's sky, `step_deg` apart."""

    longitude_deg: float
    gain_dbi: float
    step_deg: float
    table: Floats
    lumps_deg: Floats
    lumps: Floats

    def heard(self, positions_km: Floats, height_km: Floats) -> Floats:
        """While it tracks a spacecraft that it sees."""
        apart_deg = horizon_arc_deg(height_km) + horizon_arc_deg(RELAY_ALTITUDE_KM)
        cosine = dot(positions_km, unit_vector(0, self.longitude_deg)[:, None]) / (EARTH_RADIUS_KM + height_km)
        in_sight = np.flatnonzero(cosine >= np.cos(np.radians(apart_deg)))
        aim_deg, _ = _relay_sky_deg(self.longitude_deg, positions_km.take(in_sight, axis=1))
        near, heard = np.abs(aim_deg).max(axis=0) < PLANE_DEG, np.zeros(positions_km.shape[1])
        east, north = np.round(aim_deg[:, near] / self.step_deg).astype(np.intp) + len(self.table) // 2
        heard[in_sight[near]] = self.table[east, north]
        for lump_deg, lump in zip(self.lumps_deg.T, self.lumps, strict=True) if not near.all() else ():
            off_axis_deg = np.hypot(*(aim_deg[:, ~near] - lump_deg[:, None]))
            heard[in_sight[~near]] += lump * from_db(s672_dbi(off_axis_deg, self.gain_dbi))
        return heard


def _binned(sky_deg: Floats, weights: Floats, step_deg: float) -> tuple[Floats, Floats]:
    """The weights summed in square bins, and the bins' centres along each side."""
    half = math.ceil(PLANE_DEG / step_deg)
    east, north = np.round(sky_deg / step_deg).astype(np.intp) + half
    size = 2 * half + 1
    sums = np.bincount(east * size + north, weights, size**2).reshape(size, size)
    return floats(sums), step_deg * floats(np.arange(-half, half + 1))


@lru_cache(maxsize=2)
def _homes(per_km2: float | None) -> tuple[Floats, Floats]:
    """The zenith of each cell with people, and their number."""
    grid = people_grid(per_km2)
    rows, columns = np.nonzero(grid)
    up = unit_vector(population.cell_latitudes_deg()[rows], population.cell_longitudes_deg()[columns])
    return up.T.copy(), grid[rows, columns]


@lru_cache(maxsize=4)
def _pattern_spectrum(gain_dbi: float) -> NDArray[np.complex128]:
    step_deg = beamwidth_deg(gain_dbi) / BINS_A_BEAM
    size = 2 ** math.ceil(math.log2(2 * (PLANE_DEG + 9) / step_deg + 4))  # so wide that no aim wraps onto the Earth
    offsets_deg = step_deg * np.fft.fftfreq(size, 1 / size)
    return np.fft.rfft2(from_db(s672_dbi(np.hypot(offsets_deg[:, None], offsets_deg), gain_dbi)))


@lru_cache(maxsize=64)
def relay_beam(per_km2: float | None, longitude_deg: float, gain_dbi: float) -> RelayBeam:
    """The sky is so nearly flat across the Earth's disc that the sum for every aim is one convolution."""
    up, people = _homes(per_km2)
    in_view = dot(up, unit_vector(0, longitude_deg)[:, None]) >= EARTH_RADIUS_KM / GSO_RADIUS_KM
    sky_deg, range_km = _relay_sky_deg(longitude_deg, EARTH_RADIUS_KM * up[:, in_view])
    weights, step_deg = people[in_view] / range_km**2, beamwidth_deg(gain_dbi) / BINS_A_BEAM
    sources, pattern = _binned(sky_deg, weights, step_deg)[0], _pattern_spectrum(gain_dbi)
    shape, side = (len(pattern), len(pattern)), len(sources)
    table = np.fft.irfft2(np.fft.rfft2(sources, shape) * pattern, shape)[:side, :side].copy()
    lumps, centres_deg = _binned(sky_deg, weights, LUMP_DEG)
    return RelayBeam(
        longitude_deg, gain_dbi, step_deg, table, centres_deg[np.array(np.nonzero(lumps))], lumps[lumps > 0]
    )


@dataclass(frozen=True, eq=False)
class StationDish:
    """`people` is what an isotropic antenna hears from each direction of the `horizon`."""

    up: Floats
    horizon: Floats
    people: Floats
    gain_dbi: float
    min_elevation_deg: float

    def heard(self, positions_km: Floats, _height_km: Floats) -> Floats:
        """While it tracks a spacecraft above its lowest elevation."""
        offset_km = positions_km - EARTH_RADIUS_KM * self.up
        axis = offset_km / np.sqrt(dot(offset_km, offset_km))
        tracked = np.flatnonzero(dot(axis, self.up) >= math.sin(math.radians(self.min_elevation_deg)))
        angles_deg = np.linspace(0, 180, 1801)
        pattern, heard = from_db(appendix8_dbi(angles_deg, self.gain_dbi)), np.zeros(positions_km.shape[1])
        for some in np.array_split(tracked, tracked.size // 2000 + 1):
            tenths = np.round(10 * angle_deg(axis[:, some].T @ self.horizon)).astype(np.intp)
            heard[some] = pattern[tenths] @ self.people
        return heard


def round_station(per_km2: float | None, site: Site, inner_km: float, sight_km: float) -> tuple[Floats, Floats]:
    """The horizon's directions, and what is heard from each: free space in sight, and P.452's median beyond."""
    here, bearing_deg = (site.latitude_deg, site.longitude_deg), 360 / BEARINGS * np.arange(BEARINGS)
    sight_km = max(sight_km, inner_km)
    edges_km = np.append(
        np.geomspace(inner_km, sight_km, RINGS + 1), np.geomspace(sight_km, STATION_REACH_KM, RINGS + 1)[1:]
    )
    ring_km = np.sqrt(edges_km[:-1] * edges_km[1:])
    latitude, longitude = destination_deg(*here, bearing_deg[:, None], ring_km)
    row = np.minimum((latitude + 90) // population.CELL_DEG, population.ROWS - 1).astype(np.intp)
    column = ((longitude + 180) // population.CELL_DEG % population.COLUMNS).astype(np.intp)
    density_km2 = people_grid(per_km2)[row, column] / population.uniform_people(1)[row, column]

    loss_db = loss_by_distance(site, UPPER_BAND.centre_mhz, STATION_REACH_KM, MOBILE_HEIGHT_M).loss_db(ring_km, 50)
    shielding_db = np.where(ring_km > sight_km, loss_db - free_space_loss_db(ring_km, UPPER_BAND.centre_mhz / 1e3), 0)
    area_over_range = 2 * np.pi / BEARINGS * np.diff(np.log(edges_km))  # the integral of dA / d² over a ring's sector
    return pointing_vector(*here, bearing_deg, 0).T, density_km2 @ (area_over_range * from_db(-shielding_db))
