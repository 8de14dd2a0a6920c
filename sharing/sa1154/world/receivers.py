"""The people whose units interfere with a spacecraft, a relay or an earth station.

Each receiver is described by its *weighted people*: the sum, over everybody that it sees, of its gain toward them (as
a ratio) over the square of their range in km. So many people at 1 km from a 0 dBi antenna would interfere as much.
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
from sharing.sa1154.common.receivers import sees_relay
from sharing.sa1154.common.vectors import angle_deg, direction_and_range_km, dot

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
    """Return the people in each half-degree cell: at a uniform density, or by the shipped estimate if that is None."""
    return population.people() if per_km2 is None else population.uniform_people(per_km2)


def nadir_weight(altitude_km: float) -> population.Weight:
    """Return (h / range)² as a function of the central angle's cosine: a person's weight beside one at nadir."""
    # range² = h² + 2 R (R + h) (1 − cos γ)
    scale = 2 * EARTH_RADIUS_KM * (EARTH_RADIUS_KM + altitude_km) / altitude_km**2
    return lambda cosine: 1 / (1 + scale * (1 - cosine))


@lru_cache(maxsize=16)
def seen_from_orbit(per_km2: float | None, altitude_km: float) -> tuple[Floats, Floats]:
    """Return two maps by whole degree of [latitude, longitude] under a spacecraft.

    The first has the people in view. The second has as many people as would, at nadir, interfere as much.
    """
    grid = people_grid(per_km2)
    arc_deg = float(horizon_arc_deg(altitude_km))
    in_view = np.round(population.sums_along(grid, LATITUDES_DEG, arc_deg)) + 0.0
    at_nadir = np.where(in_view > 0, population.sums_along(grid, LATITUDES_DEG, arc_deg, nadir_weight(altitude_km)), 0)
    in_view.flags.writeable = at_nadir.flags.writeable = False
    return in_view, at_nadir


def _on_relay_sky(longitude_deg: float, positions_km: Floats) -> tuple[Floats, Floats]:
    """Return where a relay sees these positions, in degrees [east north] of the Earth's centre, and their ranges."""
    up = unit_vector(0, longitude_deg)[:, None]
    east = unit_vector(0, longitude_deg + 90)[:, None]
    offset_km = positions_km - GSO_RADIUS_KM * up
    east_north_km = np.array([dot(offset_km, east), offset_km[2]])
    down_km = -dot(offset_km, up)
    aside_km = np.maximum(np.hypot(*east_north_km), 1e-9)
    return np.degrees(np.arctan2(aside_km, down_km)) * east_north_km / aside_km, floats(np.hypot(aside_km, down_km))


@dataclass(frozen=True, eq=False)
class RelayBeam:
    """A relay whose S.672 beam follows a spacecraft.

    `table` has the weighted people for each aim on the relay's sky, by [east, north] and `step_deg` apart. For an aim
    beyond the table the Earth lies in the side lobes, and a few `lumps` of people, at `lumps_deg`, stand for all.
    """

    longitude_deg: float
    gain_dbi: float
    step_deg: float
    table: Floats
    lumps_deg: Floats
    lumps: Floats

    def weighted_people(self, positions_km: Floats, altitude_km: Floats) -> Floats:
        """Return the weighted people for each position of the spacecraft; 0 where the relay cannot see it."""
        relay_up = unit_vector(0, self.longitude_deg)[:, None]
        in_sight = np.flatnonzero(sees_relay(positions_km, altitude_km, relay_up))
        aim_deg, _ = _on_relay_sky(self.longitude_deg, positions_km.take(in_sight, axis=1))
        tabulated = np.abs(aim_deg).max(axis=0) < PLANE_DEG

        people = np.zeros(positions_km.shape[1])
        east, north = np.round(aim_deg[:, tabulated] / self.step_deg).astype(np.intp) + len(self.table) // 2
        people[in_sight[tabulated]] = self.table[east, north]
        if not tabulated.all():
            for lump_deg, lump in zip(self.lumps_deg.T, self.lumps, strict=True):
                off_axis_deg = np.hypot(*(aim_deg[:, ~tabulated] - lump_deg[:, None]))
                people[in_sight[~tabulated]] += lump * from_db(s672_dbi(off_axis_deg, self.gain_dbi))
        return people


def _binned(sky_deg: Floats, weights: Floats, step_deg: float) -> tuple[Floats, Floats]:
    """Sum weights in square bins of a relay's sky. Return the sums by [east, north], and the bins' centres."""
    half = math.ceil(PLANE_DEG / step_deg)
    east, north = np.round(sky_deg / step_deg).astype(np.intp) + half
    size = 2 * half + 1
    sums = np.bincount(east * size + north, weights, size**2).reshape(size, size)
    return floats(sums), step_deg * floats(np.arange(-half, half + 1))


@lru_cache(maxsize=2)
def _homes(per_km2: float | None) -> tuple[Floats, Floats]:
    """Return the zenith of each cell with people, and their number."""
    grid = people_grid(per_km2)
    rows, columns = np.nonzero(grid)
    up = unit_vector(population.cell_latitudes_deg()[rows], population.cell_longitudes_deg()[columns])
    return up.T.copy(), grid[rows, columns]


@lru_cache(maxsize=4)
def _pattern_spectrum(gain_dbi: float) -> NDArray[np.complex128]:
    """Return the two-dimensional Fourier transform of the relay's S.672 pattern, as a ratio, on the bins of its sky."""
    step_deg = beamwidth_deg(gain_dbi) / BINS_A_BEAM
    size = 2 ** math.ceil(math.log2(2 * (PLANE_DEG + 9) / step_deg + 4))  # so wide that no aim wraps onto the Earth
    offsets_deg = step_deg * np.fft.fftfreq(size, 1 / size)
    return np.fft.rfft2(from_db(s672_dbi(np.hypot(offsets_deg[:, None], offsets_deg), gain_dbi)))


@lru_cache(maxsize=64)
def relay_beam(per_km2: float | None, longitude_deg: float, gain_dbi: float) -> RelayBeam:
    """Tabulate the weighted people that a relay receives for every aim of its beam."""
    # Put the people in view on the relay's sky, each divided by the square of the range.
    up, people = _homes(per_km2)
    in_view = dot(up, unit_vector(0, longitude_deg)[:, None]) >= EARTH_RADIUS_KM / GSO_RADIUS_KM
    sky_deg, range_km = _on_relay_sky(longitude_deg, EARTH_RADIUS_KM * up[:, in_view])
    weights = people[in_view] / range_km**2

    # That sky is so nearly flat across the Earth's disc that one convolution with the pattern serves all aims.
    step_deg = beamwidth_deg(gain_dbi) / BINS_A_BEAM
    sources, _ = _binned(sky_deg, weights, step_deg)
    pattern = _pattern_spectrum(gain_dbi)
    shape = (len(pattern), len(pattern))
    table = np.fft.irfft2(np.fft.rfft2(sources, shape) * pattern, shape)[: len(sources), : len(sources)].copy()

    lumps, centres_deg = _binned(sky_deg, weights, LUMP_DEG)
    lumps_deg = centres_deg[np.array(np.nonzero(lumps))]
    return RelayBeam(longitude_deg, gain_dbi, step_deg, table, lumps_deg, lumps[lumps > 0])


@dataclass(frozen=True, eq=False)
class TrackingDish:
    """An earth station whose Appendix 8 dish follows a spacecraft.

    `horizon` has unit vectors round its horizon, and `people` the weighted people on each, for a 0 dBi antenna.
    """

    up: Floats
    horizon: Floats
    people: Floats
    gain_dbi: float
    min_elevation_deg: float

    def weighted_people(self, positions_km: Floats, _altitude_km: Floats) -> Floats:
        """Return the weighted people for each position of the spacecraft; 0 where it is below the lowest elevation."""
        axis, _ = direction_and_range_km(EARTH_RADIUS_KM * self.up, positions_km)
        tracked = np.flatnonzero(dot(axis, self.up) >= math.sin(math.radians(self.min_elevation_deg)))
        gain_by_tenth_deg = from_db(appendix8_dbi(np.linspace(0, 180, 1801), self.gain_dbi))
        people = np.zeros(positions_km.shape[1])
        for block in np.array_split(tracked, tracked.size // 2000 + 1):
            off_axis_tenths = np.round(10 * angle_deg(axis[:, block].T @ self.horizon)).astype(np.intp)
            people[block] = gain_by_tenth_deg[off_axis_tenths] @ self.people
        return people


def round_station(per_km2: float | None, site: Site, inner_km: float, sight_km: float) -> tuple[Floats, Floats]:
    """Return unit vectors round an earth station's horizon, and the weighted people on each for a 0 dBi antenna.

    People from `inner_km` to `sight_km` have free space (Annex 1 §5.2), and those beyond have P.452's median loss.
    """
    station_deg = site.latitude_deg, site.longitude_deg
    bearing_deg = 360 / BEARINGS * np.arange(BEARINGS)

    # The density of people in each ring and on each bearing is that of the grid's cell there.
    sight_km = max(sight_km, inner_km)
    beyond_km = np.geomspace(sight_km, STATION_REACH_KM, RINGS + 1)[1:]
    edges_km = np.append(np.geomspace(inner_km, sight_km, RINGS + 1), beyond_km)
    ring_km = np.sqrt(edges_km[:-1] * edges_km[1:])
    latitude, longitude = destination_deg(*station_deg, bearing_deg[:, None], ring_km)
    row = np.minimum((latitude + 90) // population.CELL_DEG, population.ROWS - 1).astype(np.intp)
    column = ((longitude + 180) // population.CELL_DEG % population.COLUMNS).astype(np.intp)
    people_per_km2 = people_grid(per_km2)[row, column] / population.uniform_people(1)[row, column]

    # Beyond the line of sight, what P.452 adds to the free-space loss lowers each ring's weight.
    loss_db = loss_by_distance(site, UPPER_BAND.centre_mhz, STATION_REACH_KM, MOBILE_HEIGHT_M).loss_db(ring_km, 50)
    shielding_db = np.where(ring_km > sight_km, loss_db - free_space_loss_db(ring_km, UPPER_BAND.centre_mhz / 1e3), 0)
    sector_weight = 2 * np.pi / BEARINGS * np.diff(np.log(edges_km))  # the integral of dA / d² over a ring's sector
    return pointing_vector(*station_deg, bearing_deg, 0).T, people_per_km2 @ (sector_weight * from_db(-shielding_db))
