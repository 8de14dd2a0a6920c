"""Each country's land, from OpenStreetMap, read a tile at a time. The lines take no position.

Lakes count as land, and the Caspian as sea.
"""

import json
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from copy import copy
from functools import cache, lru_cache
from io import BytesIO
from types import MappingProxyType

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

from sharing.geo.shapes import polygons
from sharing.paths import DATA
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import EARTH_RADIUS_KM, Floats

CREDIT = "Borders and coasts: © OpenStreetMap contributors (ODbL), with islets from GSHHG."

# How far a line may lie from its true place. At 95 % of points it is 43 m for land borders, 245 m for coasts.
ERROR_KM = 0.3
# These areas' inland lines come from coarser maps, 95 % of whose borders lie within 3.5 km.
ROUGH_AREAS = frozenset({"Ilemi Triangle", "Siachen Glacier", "Somaliland"})
ROUGH_ERROR_KM = 4

_RING = np.radians(np.arange(0, 360, 30))
_RING_GROWTH = 1.04  # so that the ring's straight sides clear the circle

# The file holds the areas' names and codes, and a member for each tile that has land.
LAND_FILE = DATA / "maps" / "land.zip"
NAMES_MEMBER = "names.txt"
CODES_MEMBER = "codes.json"
TILE_DEG = 5
STEPS_PER_DEG = 5000  # 22 m

Corner = tuple[int, int]  # south and west, in degrees
Polygons = NDArray[np.object_]


def member(corner: Corner) -> str:
    """Return the name of a tile's member in the file."""
    return "{}_{}".format(*corner)


def encode(shapes: Polygons, name_numbers: NDArray[np.int_]) -> bytes:
    """Return a tile's polygons, each with the number of its area's name, as bytes that pack well.

    They are 32-bit numbers: the count of polygons, their names, their counts of rings, the rings' counts of points,
    and each point's step from the one before, east and then north.
    """
    _, points, (ring_starts, polygon_starts) = shapely.to_ragged_array(shapes)
    open_rings = np.delete(np.round(points * STEPS_PER_DEG).astype(np.int64), ring_starts[1:] - 1, axis=0)
    steps = np.diff(open_rings, axis=0, prepend=0).T.ravel()
    unsigned = np.where(steps < 0, -2 * steps - 1, 2 * steps)  # 0, −1, 1, −2 … become 0, 1, 2, 3 …
    numbers = np.concatenate([[len(shapes)], name_numbers, np.diff(polygon_starts), np.diff(ring_starts) - 1, unsigned])

    # All the lowest bytes come first, so that the high ones form long runs of zeros.
    return numbers.astype("<u4").view(np.uint8).reshape(-1, 4).T.tobytes()


def decode(content: bytes) -> tuple[Polygons, NDArray[np.int_]]:
    """Return the polygons, and the numbers of their areas' names, from the bytes that `encode` gives."""
    numbers = np.frombuffer(content, np.uint8).reshape(4, -1).T.copy().view("<u4").ravel().astype(np.int64)
    name_numbers, ring_counts, rest = np.split(numbers[1:], [numbers[0], 2 * numbers[0]])
    point_counts, unsigned = np.split(rest, [ring_counts.sum()])
    steps = np.where(unsigned % 2, -(unsigned + 1) // 2, unsigned // 2)
    points = steps.reshape(2, -1).T.cumsum(axis=0) / STEPS_PER_DEG
    rings = shapely.linearrings(points, indices=np.repeat(np.arange(len(point_counts)), point_counts))
    shapes = shapely.polygons(rings, indices=np.repeat(np.arange(len(ring_counts)), ring_counts))
    return np.asarray(shapes), name_numbers


@cache
def _archive() -> zipfile.ZipFile:
    """Return the file, held in memory because a forked process would share an open file's position."""
    return zipfile.ZipFile(BytesIO(LAND_FILE.read_bytes()))


@cache
def area_names() -> tuple[str, ...]:
    """Return the name of every country and territory, in alphabetical order."""
    return tuple(_archive().read(NAMES_MEMBER).decode().split("\n"))


@cache
def area_codes() -> Mapping[str, str]:
    """Return the area of each ISO 3166 code of two or three letters."""
    return MappingProxyType(json.loads(_archive().read(CODES_MEMBER)))


@lru_cache(maxsize=400)
def _tile(corner: Corner) -> Mapping[str, shapely.MultiPolygon]:
    """Return each area's land in one tile."""
    try:
        shapes, numbers = decode(_archive().read(member(corner)))
    except KeyError:  # all sea
        return MappingProxyType({})
    return MappingProxyType(
        {area_names()[n]: shapely.MultiPolygon(list(shapes[numbers == n])) for n in np.unique(numbers)}
    )


@lru_cache(maxsize=400)
def _indexed_tile(corner: Corner) -> Mapping[str, shapely.MultiPolygon]:
    """Return a copy of a tile with its spatial index built. GEOS would build it on first use, which is not safe across
    threads.
    """
    areas = {name: copy(shape) for name, shape in _tile(corner).items()}
    for shape in areas.values():
        shapely.prepare(shape)
        shapely.intersects_xy(shape, shapely.get_coordinates(shape)[:3])
    return MappingProxyType(areas)


def _area_numbers(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> NDArray[np.int_]:
    """Return, for each place, the index of its area in `area_names`, and −1 at sea."""
    latitude, longitude = np.broadcast_arrays(np.asarray(latitude_deg, float), wrap_deg(longitude_deg))
    y = latitude.ravel()
    x = longitude.ravel()

    # Sort the places by tile.
    rows = np.floor(np.minimum(y, 89) / TILE_DEG).astype(np.int16) + 90 // TILE_DEG
    columns = np.floor(np.minimum(x, 179) / TILE_DEG).astype(np.int16) + 180 // TILE_DEG
    tile_numbers = rows * 100 + columns
    order = np.argsort(tile_numbers, kind="stable")
    by_tile = np.split(order, np.flatnonzero(np.diff(tile_numbers[order])) + 1) if len(y) else []

    # In each tile, try each area on the places that are still unclaimed.
    found = np.full(len(y), -1)
    for places in by_tile:
        corner = int(rows[places[0]]) * TILE_DEG - 90, int(columns[places[0]]) * TILE_DEG - 180
        for name, shape in _indexed_tile(corner).items():
            inside = shapely.intersects_xy(shape, x[places], y[places])
            found[places[inside]] = area_names().index(name)
            places = places[~inside]
    return found.reshape(latitude.shape)


def on_land(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> NDArray[np.bool_]:
    """Return whether each place is on land. The arguments broadcast."""
    return np.asarray(_area_numbers(latitude_deg, longitude_deg) >= 0)


def area_at(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> NDArray[np.object_]:
    """Return the name of the country or territory at each place, and "" at sea."""
    return np.asarray(np.array([*area_names(), ""], object)[_area_numbers(latitude_deg, longitude_deg)], object)


def _corners(window: BaseGeometry) -> Iterator[Corner]:
    """Yield the tiles that a window may touch."""
    for part in polygons(window):
        west, south, east, north = np.divide(part.bounds, TILE_DEG)
        for row in range(int(np.floor(south)), int(np.ceil(north))):
            for column in range(int(np.floor(west)), int(np.ceil(east))):
                yield row * TILE_DEG, column * TILE_DEG


def near_land(latitude_deg: Floats, longitude_deg: Floats, radius_km: Floats) -> NDArray[np.bool_]:
    """Return whether there is land, however small, within each place's radius or a little beyond it."""
    near = on_land(latitude_deg, longitude_deg)
    at_sea = np.flatnonzero(~near)
    latitude = latitude_deg[at_sea, None]
    longitude = wrap_deg(longitude_deg[at_sea, None])

    # A ring round each place at sea, with a copy on each side for those that cross the 180th meridian.
    north_deg = np.degrees(radius_km[at_sea, None] / EARTH_RADIUS_KM) * _RING_GROWTH
    east_deg = np.minimum(north_deg / np.cos(np.radians(np.minimum(abs(latitude) + north_deg, 90))), 360)
    x = longitude + east_deg * np.sin(_RING)
    y = latitude + north_deg * np.cos(_RING)
    rings = shapely.polygons(np.concatenate([np.stack([x + turn, y], axis=-1) for turn in (0, -360, 360)]))
    tree = shapely.STRtree(np.asarray(rings))

    # Only the tiles that a ring reaches are read.
    corners = [(south, west) for south in range(-90, 90, TILE_DEG) for west in range(-180, 180, TILE_DEG)]
    boxes = [shapely.box(west, south, west + TILE_DEG, south + TILE_DEG) for south, west in corners]
    for reached in np.unique(tree.query(boxes)[0]):
        parts = shapely.get_parts(list(_tile(corners[reached]).values()))
        touching_rings = tree.query(parts, predicate="intersects")[1]
        near[np.tile(at_sea, 3)[touching_rings]] = True
    return near


def _joined(parts: list[shapely.Polygon]) -> shapely.MultiPolygon:
    """Join pieces of land from neighbouring tiles. Only those that reach a tile's edge can meet."""
    shapes = np.array(parts)
    cut = (shapely.bounds(shapes) % TILE_DEG == 0).any(axis=1)
    return shapely.MultiPolygon([*polygons(shapely.union_all(shapes[cut])), *shapes[~cut]])


def areas_in(window: BaseGeometry) -> dict[str, shapely.MultiPolygon]:
    """Return the land of each country or territory within a window of longitude and latitude."""
    window = shapely.MultiPolygon(polygons(window))  # a copy, to index
    shapely.prepare(window)
    found = defaultdict[str, list[shapely.Polygon]](list)
    for corner in sorted(set(_corners(window))):
        for name, shape in _tile(corner).items():
            parts = shapely.get_parts(shape)
            parts = parts[shapely.intersects(window, parts)]
            inside = shapely.contains_properly(window, parts)
            found[name] += [*parts[inside], *(piece for part in parts[~inside] for piece in polygons(part & window))]
    return {name: _joined(found[name]) for name in area_names() if found.get(name)}
