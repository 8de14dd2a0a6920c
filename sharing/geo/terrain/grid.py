"""Where a tile's posts stand on the Earth."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.geo.terrain.cells import KM_PER_DEG, Corner, wrapped
from sharing.radio.units import Floats, floats

if TYPE_CHECKING:
    from pyproj import Transformer

VOID = -32768
MOST_POSTS = 60_000_000  # 240 MB in memory

# Metres, the north row first: int16 with VOID, or float32 with NaN.
Heights = NDArray[Any]


def metres(posts: Heights) -> Floats:
    """Posts as numbers, voids as NaN."""
    height_m = floats(posts)
    if posts.dtype.kind == "i":
        height_m[posts == VOID] = np.nan
    return height_m


@dataclass(frozen=True)
class Grid:
    """The first post is at `north` and `west`, in degrees or in the units of the reference system `crs`.

    With `shared_edges`, the outer posts are also the neighbours'; otherwise a seam lies between two tiles.
    """

    rows: int
    columns: int
    north: float
    west: float
    rows_per_unit: float
    columns_per_unit: float
    shared_edges: bool = False
    crs: str = ""

    @cached_property
    def _projection(self) -> "Transformer":
        from pyproj import Transformer  # slow to import, and seldom needed

        return Transformer.from_crs("EPSG:4326", self.crs, always_xy=True)

    def position(self, latitude_deg: Floats, longitude_deg: Floats) -> tuple[Floats, Floats]:
        """In posts down and across."""
        if self.crs:
            east, north = self._projection.transform(longitude_deg, latitude_deg)
            return (self.north - north) * self.rows_per_unit, (east - self.west) * self.columns_per_unit
        middle = self.west + self.columns / self.columns_per_unit / 2
        east = longitude_deg - 360 * np.rint((longitude_deg - middle) / 360)
        return (self.north - latitude_deg) * self.rows_per_unit, (east - self.west) * self.columns_per_unit

    def place_deg(self, down: ArrayLike, across: ArrayLike) -> tuple[Floats, Floats]:
        north, east = self.north - floats(down) / self.rows_per_unit, self.west + floats(across) / self.columns_per_unit
        if self.crs:
            east, north = self._projection.transform(east, north, direction="INVERSE")
        return floats(north), floats(east)

    def bounds_deg(self, margin_posts: float = 0) -> tuple[float, float, float, float]:
        """South, north, west and east; the last may run on past 180°."""
        down, across = (np.linspace(-margin_posts, count - 1 + margin_posts, 17) for count in (self.rows, self.columns))
        latitude, longitude = self.place_deg(*np.meshgrid(down, across))
        if not (np.isfinite(latitude).all() and np.isfinite(longitude).all()):
            raise ValueError("its position lies outside its own reference system")
        if self.crs and np.ptp(longitude) > 180:
            longitude = longitude % 360
        return float(latitude.min()), float(latitude.max()), float(longitude.min()), float(longitude.max())

    def cells(self, margin_posts: float) -> list[Corner]:
        south, north, west, east = self.bounds_deg(margin_posts)
        rows = range(max(math.floor(south), -90), min(math.floor(north), 89) + 1)
        columns = range(math.floor(west), math.floor(east) + 1)
        return list(dict.fromkeys(wrapped((row, column)) for row in rows for column in columns))

    @cached_property
    def covered(self) -> list[Corner]:
        """The cells that hold more of the tile than its rim."""
        return self.cells(-0.25)

    @cached_property
    def spacing_m(self) -> float:
        """Between two rows."""
        latitude, longitude = self.place_deg(self.rows // 2 + np.array([0, -1]), np.full(2, self.columns // 2))
        east_deg = ((longitude[1] - longitude[0] + 180) % 360 - 180) * np.cos(np.radians(latitude[0]))
        return round(float(1000 * KM_PER_DEG * np.hypot(latitude[1] - latitude[0], east_deg)), 2)
