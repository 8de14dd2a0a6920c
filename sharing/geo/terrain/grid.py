"""The Earth in cells of one degree, and where on it a tile's posts (its points of known height) stand."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from sharing.geo import projections
from sharing.geo.land import areas_in, on_land
from sharing.radio.p452.parameters import RADIUS_KM
from sharing.radio.units import Floats, floats

if TYPE_CHECKING:
    from pyproj import Transformer

VOID = -32768
MOST_POSTS = 60_000_000  # 240 MB in memory

# Metres, the north row first: int16 with VOID, or float32 with NaN.
Heights = NDArray[Any]
Corner = tuple[int, int]  # south and west, of a cell of one degree

KM_PER_DEG = float(np.radians(RADIUS_KM))

# Assumed: what tells a program's fill from real ground.
_LOWEST_LAND_M = -500  # the shore of the Dead Sea is at −430 m
_HIGHEST_MARKER = -90  # a tile's least value is suspect from here down, as −99 and −999 are
_CLIFF_M = 20  # real ground seldom meets a level plain or water in steps as high as this
_INLAND_DEG = 0.01  # nearer to the shipped coast, a cliff may be real
_FEWEST_FILLED = 25  # fewer posts may share a possible height by chance
_LEAST_INLAND_SHARE = 0.05  # of the edges; fewer are inlets that the shipped coast misses
_EDGES_TRIED = 500
_COAST_EVERY_M = 300

_NAME = re.compile(r"(?<![A-Z])([NS])([0-9]{2})(?:_00)?_?([EW])([0-9]{3})(?![0-9])", re.IGNORECASE)


def tile_name(corner: Corner) -> str:
    """Return a cell's name, such as N47E007."""
    south, west = corner
    return f"{'S' if south < 0 else 'N'}{abs(south):02}{'W' if west < 0 else 'E'}{abs(west):03}"


def named_corner(name: str) -> Corner | None:
    """Return the cell whose name is part of a file's name, if any is."""
    if found := _NAME.search(name):
        south = int(found[2]) * (-1 if found[1] in "Ss" else 1)
        west = int(found[4]) * (-1 if found[3] in "Ww" else 1)
        if -90 <= south < 90 and -180 <= west < 180:
            return south, west
    return None


def wrapped(corner: Corner) -> Corner:
    """Return the same cell with its longitude from −180° to 179°."""
    return corner[0], (corner[1] + 180) % 360 - 180


def cells_around(latitude_deg: ArrayLike, longitude_deg: ArrayLike, radius_km: ArrayLike) -> frozenset[Corner]:
    """Return every cell that comes within its radius of any of these places. The arguments broadcast."""
    places = np.broadcast_arrays(floats(latitude_deg), floats(longitude_deg), floats(radius_km))
    latitude, longitude, radius = (values.ravel() for values in places)
    if not len(latitude):
        return frozenset()
    reach_deg = radius / KM_PER_DEG
    lowest_row, highest_row = np.clip(np.floor([latitude - reach_deg, latitude + reach_deg]), -90, 89)

    cells: set[Corner] = set()
    for south in range(int(lowest_row.min()), int(highest_row.max()) + 1):
        reaches_row = (lowest_row <= south) & (south <= highest_row)
        centre = np.radians(latitude[reaches_row])
        arc = np.radians(reach_deg[reaches_row])

        # The parallel in this row along which each circle is widest. A whole circle is widest poleward of its centre.
        widest_deg = np.degrees(np.arcsin(np.clip(np.sin(centre) / np.cos(arc), -1, 1)))
        parallel = np.radians(np.clip(widest_deg, south, south + 1))

        # Its half width in longitude there, by the law of cosines.
        cosine = (np.cos(arc) - np.sin(centre) * np.sin(parallel)) / (np.cos(centre) * np.cos(parallel))
        half_deg = np.where(arc > 0, np.degrees(np.arccos(np.clip(cosine, -1, 1))), 0)
        spans = np.floor([longitude[reaches_row] - half_deg, longitude[reaches_row] + half_deg]).astype(int)
        for first, last in set(zip(*spans.tolist(), strict=True)):
            cells.update(wrapped((south, west)) for west in range(first, last + 1))
    return frozenset(cells)


@cache
def land_km2(corner: Corner) -> float:
    """Return the area of land in a cell, by the shipped map."""
    south, west = corner
    area_deg2 = sum(shape.area for shape in areas_in(shapely.box(west, south, west + 1, south + 1)).values())
    return float(area_deg2 * KM_PER_DEG**2 * np.cos(np.radians(south + 0.5)))


def metres(posts: Heights) -> Floats:
    """Return the heights of posts as floats, with NaN for a void."""
    height_m = floats(posts)
    if posts.dtype.kind == "i":
        height_m[posts == VOID] = np.nan
    return height_m


@dataclass(frozen=True)
class Grid:
    """The layout of a tile's posts.

    The first post is at `north` and `west`, in degrees or in the units of the reference system `crs`. With
    `shared_edges`, the outer posts are also the neighbours'; otherwise a seam lies between two tiles.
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
        """Return the conversion from WGS 84 to the tile's reference system."""
        return projections.transformer(projections.WGS_84, self.crs)

    @cached_property
    def _is_geographic(self) -> bool:
        """Return whether the tile's coordinates are longitude and latitude, on any datum."""
        return not self.crs or projections.epsg_system(int(self.crs.removeprefix("EPSG:"))).is_geographic

    @property
    def has_unknown_datum(self) -> bool:
        """Return whether the tile's datum had to be taken as WGS 84's."""
        if not self.crs:
            return False
        self.place_deg(self.rows / 2, self.columns / 2)
        return projections.datum_was_unknown(self._projection)

    def position(self, latitude_deg: Floats, longitude_deg: Floats) -> tuple[Floats, Floats]:
        """Return where places lie in the tile, in posts down and across from the first."""
        east, north = (
            self._projection.transform(longitude_deg, latitude_deg) if self.crs else (longitude_deg, latitude_deg)
        )
        if self._is_geographic:  # the tile may cross 180°, so take the longitude nearest to its middle
            middle = self.west + self.columns / self.columns_per_unit / 2
            east = east - 360 * np.rint((east - middle) / 360)
        return (self.north - north) * self.rows_per_unit, (east - self.west) * self.columns_per_unit

    def place_deg(self, down: ArrayLike, across: ArrayLike) -> tuple[Floats, Floats]:
        """Return the latitude and longitude of positions that are given in posts down and across."""
        north = self.north - floats(down) / self.rows_per_unit
        east = self.west + floats(across) / self.columns_per_unit
        if self.crs:
            north, east = np.broadcast_arrays(north, east)
            east, north = self._projection.transform(east, north, direction="INVERSE")
        return floats(north), floats(east)

    def bounds_deg(self, margin_posts: float = 0) -> tuple[float, float, float, float]:
        """Return south, north, west and east of the tile with a margin round it. The east may run on past 180°."""
        down = np.linspace(-margin_posts, self.rows - 1 + margin_posts, 17)
        across = np.linspace(-margin_posts, self.columns - 1 + margin_posts, 17)
        latitude, longitude = self.place_deg(down[:, None], across)
        if not (np.isfinite(latitude).all() and np.isfinite(longitude).all()):
            raise ValueError("its position lies outside its own reference system")
        if self.crs and np.ptp(longitude) > 180:  # the conversion has cut it at 180°
            longitude = np.unwrap(longitude[8], period=360) if self._is_geographic else longitude % 360
        return float(latitude.min()), float(latitude.max()), float(longitude.min()), float(longitude.max())

    def cells(self, margin_posts: float) -> list[Corner]:
        """Return the cells that the tile touches, with a margin round it."""
        south, north, west, east = self.bounds_deg(margin_posts)
        rows = range(max(math.floor(south), -90), min(math.floor(north), 89) + 1)
        columns = range(math.floor(west), math.floor(east) + 1)
        return list(dict.fromkeys(wrapped((row, column)) for row in rows for column in columns))

    @cached_property
    def covered(self) -> list[Corner]:
        """Return the cells that hold more of the tile than its rim."""
        return self.cells(-0.25)

    @cached_property
    def spacing_m(self) -> float:
        """Return the distance between two rows, in the middle of the tile."""
        latitude, longitude = self.place_deg(self.rows // 2 + np.array([0, -1]), np.full(2, self.columns // 2))
        east_deg = ((longitude[1] - longitude[0] + 180) % 360 - 180) * np.cos(np.radians(latitude[0]))
        return round(float(1000 * KM_PER_DEG * np.hypot(latitude[1] - latitude[0], east_deg)), 2)

    def at_every_post(self, field: Callable[[Floats, Floats], NDArray[Any]], within_m: float) -> NDArray[Any]:
        """Return a function of latitude and longitude at every post, computed only about every `within_m`."""
        step = max(int(within_m / max(self.spacing_m, 0.01)), 1)
        down = np.minimum(np.arange(0, self.rows, step) + step // 2, self.rows - 1)
        across = np.minimum(np.arange(0, self.columns, step) + step // 2, self.columns - 1)
        values = field(*self.place_deg(down[:, None], across))
        return values[np.ix_(np.arange(self.rows) // step, np.arange(self.columns) // step)]


def _ends_in_inland_cliffs(heights: Heights, is_level: NDArray[np.bool_], grid: Grid, unit_m: float) -> bool:
    """Return whether, away from any coast, the posts marked `is_level` mostly meet the other ground in a cliff."""
    steps_m = []
    tried = 0
    for down, across in ((0, 1), (1, 0)):
        # Pairs of neighbours of which one is level. An even sample of them is enough.
        differs = is_level[: grid.rows - down, : grid.columns - across] != is_level[down:, across:]
        edges = np.flatnonzero(differs)
        row, column = np.divmod(edges[:: len(edges) // _EDGES_TRIED + 1], differs.shape[1])
        step_m = np.abs((metres(heights[row, column]) - metres(heights[row + down, column + across])) * unit_m)

        latitude, longitude = grid.place_deg(row[:, None], column[:, None])
        north_deg, east_deg = _INLAND_DEG * np.mgrid[-1:1:5j, -1:1:5j].reshape(2, -1)
        east_deg = east_deg / np.cos(np.radians(np.clip(latitude, -89, 89)))
        is_inland = on_land(np.clip(latitude + north_deg, -90, 90), longitude + east_deg).all(axis=1)
        steps_m += step_m[is_inland & ~np.isnan(step_m)].tolist()
        tried += int(np.count_nonzero(~np.isnan(step_m)))
    return len(steps_m) > _LEAST_INLAND_SHARE * tried and bool(np.median(steps_m) > _CLIFF_M)


def undeclared_fill(heights: Heights, grid: Grid, unit_m: float = 1, doubt_zero: bool = True) -> NDArray[np.bool_]:
    """Return a mask of the posts that are no ground, but the fill that a program wrote where it had no data.

    Fill is one value, such as 0 or −999, that ends in cliffs far inland. Only posts on land can be fill,
    since the sea is level and its bed is deep. `unit_m` is the unit of `heights`.
    """
    is_fill = np.zeros(heights.shape, bool)
    least = np.min(heights, where=heights > VOID, initial=0)
    markers = [0, -1] if doubt_zero else []
    if least <= _HIGHEST_MARKER:
        markers.append(least)
    for marker in markers:
        is_level = heights == marker
        is_too_low = marker * unit_m < _LOWEST_LAND_M
        if np.count_nonzero(is_level) < (1 if is_too_low else _FEWEST_FILLED):
            continue
        if (is_too_low and is_level.all()) or _ends_in_inland_cliffs(heights, is_level, grid, unit_m):
            is_fill |= is_level
    return is_fill & grid.at_every_post(on_land, _COAST_EVERY_M) if is_fill.any() else is_fill
