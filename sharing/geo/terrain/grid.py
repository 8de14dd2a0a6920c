"""Where a tile's posts stand on the Earth."""

import math
import re
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from sharing.geo.land import areas_in
from sharing.radio.p452.parameters import RADIUS_KM
from sharing.radio.units import Floats, floats

Corner = tuple[int, int]  # south and west

KM_PER_DEG = float(np.radians(RADIUS_KM))

_NAME = re.compile(r"(?<![A-Z])([NS])([0-9]{2})(?:_00)?_?([EW])([0-9]{3})(?![0-9])", re.IGNORECASE)


def tile_name(corner: Corner) -> str:
    south, west = corner
    return f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}"


def named_corner(name: str) -> Corner | None:
    if found := _NAME.search(name):
        south = int(found[2]) * (-1 if found[1] in "Ss" else 1)
        west = int(found[4]) * (-1 if found[3] in "Ww" else 1)
        if -90 <= south < 90 and -180 <= west < 180:
            return south, west
    return None


def wrapped(corner: Corner) -> Corner:
    return corner[0], (corner[1] + 180) % 360 - 180


def cells_around(latitude_deg: ArrayLike, longitude_deg: ArrayLike, radius_km: ArrayLike) -> frozenset[Corner]:
    """Every cell that comes within its radius of any of these places."""
    places = np.broadcast_arrays(floats(latitude_deg), floats(longitude_deg), floats(radius_km))
    latitude, longitude, radius = (values.ravel() for values in places)
    if not len(latitude):
        return frozenset()
    reach_deg = radius / KM_PER_DEG
    cells: set[Corner] = set()
    lowest, highest = np.clip(np.floor([latitude - reach_deg, latitude + reach_deg]), -90, 89)
    for south in range(int(lowest.min()), int(highest.max()) + 1):
        near = (lowest <= south) & (south <= highest)
        centre, arc = np.radians(latitude[near]), np.radians(reach_deg[near])
        # A circle on the sphere is widest poleward of its centre.
        widest_deg = np.degrees(np.arcsin(np.clip(np.sin(centre) / np.cos(arc), -1, 1)))
        parallel = np.radians(np.clip(widest_deg, south, south + 1))
        cosine = (np.cos(arc) - np.sin(centre) * np.sin(parallel)) / (np.cos(centre) * np.cos(parallel))
        half_deg = np.degrees(np.arccos(np.clip(cosine, -1, 1))) * (arc > 0)
        spans = np.floor([longitude[near] - half_deg, longitude[near] + half_deg]).astype(int)
        for first, last in set(zip(*spans.tolist(), strict=True)):
            cells.update(wrapped((south, west)) for west in range(first, last + 1))
    return frozenset(cells)


@cache
def land_km2(corner: Corner) -> float:
    """The land in a cell, by the shipped map."""
    south, west = corner
    area_deg2 = sum(shape.area for shape in areas_in(shapely.box(west, south, west + 1, south + 1)).values())
    return float(area_deg2 * KM_PER_DEG**2 * np.cos(np.radians(south + 0.5)))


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
