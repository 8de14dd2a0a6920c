"""Shapes cut into tiles, and OpenStreetMap's lines simplified so that neighbours still share them."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import shapely

from sharing.geo.land import STEPS_PER_DEG, TILE_DEG, Corner
from sharing.geo.plane import mended

GRID_DEG = 1 / STEPS_PER_DEG
TOLERANCE_DEG = 0.0006  # 67 m

Labelled = list[tuple[str, shapely.Polygon]]


def tile_box(corner: Corner) -> shapely.Polygon:
    south, west = corner
    return shapely.box(west, south, west + TILE_DEG, south + TILE_DEG)


def by_tile(shapes: Iterable[tuple[str, shapely.Polygon]]) -> dict[Corner, Labelled]:
    """Each polygon is halved until its pieces fit a tile, which is far quicker than cutting out every tile."""
    found, waiting = defaultdict(list), list(shapes)
    while waiting:
        label, shape = waiting.pop()
        bounds = np.clip(shape.bounds, (-180, -90, -180, -90), (180, 90, 180, 90)) / TILE_DEG
        (west, south), (east, north) = np.floor(bounds[:2]).astype(int), np.ceil(bounds[2:]).astype(int)
        if east - west <= 1 and north - south <= 1:
            found[int(south) * TILE_DEG, int(west) * TILE_DEG].append((label, shape))
            continue
        if east - west > north - south:
            halves = (west, south, (west + east) // 2, north), ((west + east) // 2, south, east, north)
        else:
            halves = (west, south, east, (south + north) // 2), (west, (south + north) // 2, east, north)
        for half in halves:
            waiting += [(label, part) for part in mended(shape & shapely.box(*np.multiply(half, TILE_DEG))).geoms]
    return dict(found)


def faces(corner: Corner, zones: Labelled) -> list[tuple[frozenset[str], shapely.Polygon]]:
    """The tile divided by the zones' simplified edges, each face with the zones that cover it."""
    shapes = np.array([shape for _, shape in zones])
    box = tile_box(corner)
    lines = shapely.line_merge(shapely.union_all([*shapely.boundary(shapes), box.boundary]) - box.boundary)
    simple = shapely.union_all([lines.simplify(TOLERANCE_DEG), box.boundary], grid_size=GRID_DEG)
    found = shapely.get_parts(shapely.polygonize(shapely.get_parts(simple)))
    # The middle of a face lies well clear of the lines that have moved.
    middles = shapely.get_point(shapely.maximum_inscribed_circle(shapely.simplify(found, GRID_DEG)), 0)
    covered = shapely.STRtree(middles).query(shapes, "intersects")
    return [(frozenset(zones[i][0] for i in covered[0, covered[1] == n]), face) for n, face in enumerate(found)]
