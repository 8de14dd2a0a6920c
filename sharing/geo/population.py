"""Where people live: an estimate on half-degree cells, sums over the cells round a place, and towns for maps.

From GeoNames (geonames.org, CC BY 4.0): its places, scaled to each country's total. A grid's rows run north from 90° S
and its columns east from 180° W.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.paths import DATA
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats

CREDIT = "The population is an estimate from GeoNames (CC BY 4.0): its places, scaled to each country's total."
CELL_DEG = 0.5
ROWS = 360
COLUMNS = 720
_STEPS_PER_DEG = 1000  # in the file of towns

# What one person counts for, against the cosine of the central angle to them.
Weight = Callable[[Floats], Floats]


@cache
def people() -> Floats:
    """Return the number of people in each cell."""
    with np.load(DATA / "population" / "people.npz") as file:
        grid = floats(file["people"])
    grid.flags.writeable = False
    return grid


def cell_latitudes_deg() -> Floats:
    """Return the latitude of each row's centres."""
    return floats((np.arange(ROWS) + 0.5) * CELL_DEG - 90)


def cell_longitudes_deg() -> Floats:
    """Return the longitude of each column's centres."""
    return floats((np.arange(COLUMNS) + 0.5) * CELL_DEG - 180)


def uniform_people(density_per_km2: float) -> Floats:
    """Return the people in each cell at one density on land and sea."""
    edges = np.sin(np.radians(np.linspace(-90, 90, ROWS + 1)))
    area_km2 = EARTH_RADIUS_KM**2 * np.radians(CELL_DEG) * np.diff(edges)
    return np.repeat(density_per_km2 * area_km2[:, None], COLUMNS, axis=1)


def _weights(
    latitude_deg: float, rows_deg: Floats, offsets_deg: Floats, arc_deg: float, weight: Weight | None
) -> Floats:
    """Return what a person counts for, by row and offset in longitude from a place: 0 beyond the central angle."""
    here = np.radians(latitude_deg)
    there = np.radians(rows_deg)[:, None]
    cosine = np.sin(here) * np.sin(there) + np.cos(here) * np.cos(there) * np.cos(np.radians(offsets_deg))
    inside = cosine >= np.cos(np.radians(arc_deg))
    return floats(inside if weight is None else inside * weight(cosine))


def sum_at(
    grid: Floats, latitude_deg: float, longitude_deg: float, arc_deg: float, weight: Weight | None = None
) -> float:
    """Return the weighted sum over the cells whose centres lie within a central angle of one place."""
    offsets_deg = cell_longitudes_deg() - longitude_deg
    return float(np.sum(grid * _weights(latitude_deg, cell_latitudes_deg(), offsets_deg, arc_deg, weight)))


def sums_along(grid: Floats, latitudes_deg: ArrayLike, arc_deg: float, weight: Weight | None = None) -> Floats:
    """Return `sum_at` for each of these latitudes, at every whole degree of longitude from −180 to 179.

    Along a parallel the sum is a circular convolution, which the Fourier transform does at once. Where nobody is near,
    rounding leaves about 1e-16 of the largest sum, of either sign.
    """
    latitudes = floats(latitudes_deg)
    rows_deg = cell_latitudes_deg()
    spectra = np.fft.rfft(grid)
    inhabited = grid.any(axis=1)
    # Column j's centre lies (j − k + ½) cells from the west edge of column k, so the weights mirror about −½.
    offsets_deg = floats((np.arange(COLUMNS // 2) + 0.5) * CELL_DEG)
    sums = np.empty((latitudes.size, 360))
    for index, latitude in enumerate(latitudes):
        near = inhabited & (np.abs(rows_deg - latitude) <= arc_deg)
        east = _weights(latitude, rows_deg[near], offsets_deg, arc_deg, weight)
        kernel = np.fft.rfft(np.hstack([east, east[:, ::-1]]))
        sums[index] = np.fft.irfft(np.sum(spectra[near] * kernel.conj(), axis=0), COLUMNS)[:: COLUMNS // 360]
    return sums


@cache
def most_people_within(arc_deg: float) -> float:
    """Return the people in the fullest circle of this central angle. Results are kept, so pass constants only."""
    return float(sums_along(people(), np.arange(-90, 91), arc_deg).max())


@dataclass(frozen=True)
class Town:
    """A town of 2 000 people or more."""

    name: str
    latitude_deg: float
    longitude_deg: float


@cache
def _towns() -> tuple[Floats, Floats, NDArray[np.int_], bytes, NDArray[np.intp]]:
    """Return the towns' latitudes, longitudes and ranks of size, their names as lines, and where each line starts."""
    with np.load(DATA / "maps" / "towns.npz") as file:
        latitude = file["latitude_steps"].cumsum() / _STEPS_PER_DEG
        longitude = file["longitude"] / _STEPS_PER_DEG
        rank = file["rank"].astype(int)
        names = file["names"]
    return latitude, longitude, rank, names.tobytes(), np.append(0, np.flatnonzero(names == ord("\n")) + 1)


def towns_in(west_deg: float, south_deg: float, east_deg: float, north_deg: float) -> Iterator[Town]:
    """Yield the towns in a box, the largest first. It may run on past ±180°, and their longitudes then do too."""
    latitude, longitude, rank, names, starts = _towns()
    rows = np.flatnonzero((latitude >= south_deg) & (latitude <= north_deg))
    rows = rows[(longitude[rows] - west_deg) % 360 <= east_deg - west_deg]
    for row in rows[np.argsort(-rank[rows], kind="stable")]:
        name = names[starts[row] : starts[row + 1] - 1].decode()
        yield Town(name, float(latitude[row]), float(west_deg + (longitude[row] - west_deg) % 360))
