"""Towns of 2 000 people or more, from GeoNames."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from sharing.paths import DATA
from sharing.radio.units import Floats

_STEPS_PER_DEG = 1000


@dataclass(frozen=True)
class Town:
    name: str
    latitude_deg: float
    longitude_deg: float


@cache
def _load() -> tuple[Floats, Floats, NDArray[np.int_], bytes, NDArray[np.intp]]:
    with np.load(DATA / "maps" / "towns.npz") as file:
        latitude, longitude = file["latitude_steps"].cumsum() / _STEPS_PER_DEG, file["longitude"] / _STEPS_PER_DEG
        rank, names = file["rank"].astype(int), file["names"]
    return latitude, longitude, rank, names.tobytes(), np.append(0, np.flatnonzero(names == ord("\n")) + 1)


def towns_in(west_deg: float, south_deg: float, east_deg: float, north_deg: float) -> Iterator[Town]:
    """The largest first. The box may run on past ±180°, and the towns' longitudes then do too."""
    latitude, longitude, rank, names, starts = _load()
    rows = np.flatnonzero((latitude >= south_deg) & (latitude <= north_deg))
    rows = rows[(longitude[rows] - west_deg) % 360 <= east_deg - west_deg]
    for row in rows[np.argsort(-rank[rows], kind="stable")]:
        name = names[starts[row] : starts[row + 1] - 1].decode()
        yield Town(name, float(latitude[row]), float(west_deg + (longitude[row] - west_deg) % 360))
