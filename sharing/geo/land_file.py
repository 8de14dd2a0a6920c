"""The layout of data/maps/land.zip: the names and codes of the areas, and a member for each 5° tile that holds land.

A tile is a run of 32-bit numbers, stored one byte plane after another so that it compresses: the count of polygons,
each one's name and count of rings, each ring's count of points, then the steps east and the steps north.
"""

import numpy as np
import shapely
from numpy.typing import NDArray

from sharing.paths import DATA

LAND_FILE = DATA / "maps" / "land.zip"
NAMES_MEMBER = "names.txt"
CODES_MEMBER = "codes.json"
TILE_DEG = 5
STEPS_PER_DEG = 5000  # 22 m

Corner = tuple[int, int]  # south and west, in degrees
Polygons = NDArray[np.object_]


def member(corner: Corner) -> str:
    return "{}_{}".format(*corner)


def encode(shapes: Polygons, name_numbers: NDArray[np.int_]) -> bytes:
    _, points, (ring_starts, polygon_starts) = shapely.to_ragged_array(shapes)
    open_rings = np.delete(np.round(points * STEPS_PER_DEG).astype(np.int64), ring_starts[1:] - 1, axis=0)
    steps = np.diff(open_rings, axis=0, prepend=0).T.ravel()
    unsigned = np.where(steps < 0, -2 * steps - 1, 2 * steps)
    numbers = np.concatenate([[len(shapes)], name_numbers, np.diff(polygon_starts), np.diff(ring_starts) - 1, unsigned])
    return numbers.astype("<u4").view(np.uint8).reshape(-1, 4).T.tobytes()


def decode(content: bytes) -> tuple[Polygons, NDArray[np.int_]]:
    numbers = np.frombuffer(content, np.uint8).reshape(4, -1).T.copy().view("<u4").ravel().astype(np.int64)
    name_numbers, ring_counts, rest = np.split(numbers[1:], [numbers[0], 2 * numbers[0]])
    point_counts, unsigned = np.split(rest, [ring_counts.sum()])
    steps = np.where(unsigned % 2, -(unsigned + 1) // 2, unsigned // 2)
    points = steps.reshape(2, -1).T.cumsum(axis=0) / STEPS_PER_DEG
    rings = shapely.linearrings(points, indices=np.repeat(np.arange(len(point_counts)), point_counts))
    shapes = shapely.polygons(rings, indices=np.repeat(np.arange(len(ring_counts)), ring_counts))
    return np.asarray(shapes), name_numbers
