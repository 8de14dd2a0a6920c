"""The geometry behind build_land: shapes cut into tiles, and each tile's land divided among the areas."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from sharing.geo.land import STEPS_PER_DEG, TILE_DEG, Corner
from sharing.geo.plane import mended
from sharing.geo.shapes import polygons

GRID_DEG = 1 / STEPS_PER_DEG
TOLERANCE_DEG = 0.0006  # 67 m

Labelled = list[tuple[str, shapely.Polygon]]


def tile_box(corner: Corner) -> shapely.Polygon:
    """Return the outline of a tile."""
    south, west = corner
    return shapely.box(west, south, west + TILE_DEG, south + TILE_DEG)


def by_tile(shapes: Iterable[tuple[str, shapely.Polygon]]) -> dict[Corner, Labelled]:
    """Cut labelled polygons into tiles. Each is halved until its pieces fit one, which is far quicker than cutting out
    every tile.
    """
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
    """Divide a tile by the time zones' simplified edges, and return each face with the zones that cover it."""
    shapes = np.array([shape for _, shape in zones])
    box = tile_box(corner)
    lines = shapely.line_merge(shapely.union_all([*shapely.boundary(shapes), box.boundary]) - box.boundary)
    simple = shapely.union_all([lines.simplify(TOLERANCE_DEG), box.boundary], grid_size=GRID_DEG)
    found = shapely.get_parts(shapely.polygonize(shapely.get_parts(simple)))
    # The middle of a face lies well clear of the lines that have moved.
    middles = shapely.get_point(shapely.maximum_inscribed_circle(shapely.simplify(found, GRID_DEG)), 0)
    covered = shapely.STRtree(middles).query(shapes, "intersects")
    return [(frozenset(zones[i][0] for i in covered[0, covered[1] == n]), face) for n, face in enumerate(found)]


KM2_PER_DEG2 = 111.2**2
LARGEST_ISLET_KM2 = 0.6  # OpenStreetMap's coast has every larger island
CLEAR_DEG = 0.003  # an islet nearer to that coast is the same land, drawn a little apart
SOUTHERN_EDGE_DEG = -85  # where that coast's data end

# OpenStreetMap's coast shuts the first as a river, and opens the second as sea. GSHHG's is used for them.
RIO_DE_LA_PLATA = shapely.box(-58.7, -36.5, -54.9, -33.9)
RANN_OF_KUTCH = shapely.box(68.3, 23.1, 71.8, 24.8)


def is_islet(shape: shapely.Polygon) -> bool:
    """Return whether an island is so small that OpenStreetMap's coast may lack it."""
    return bool(shape.area * KM2_PER_DEG2 * np.cos(np.radians(shape.bounds[1])) < LARGEST_ISLET_KM2)


def land(corner: Corner, coast: Labelled, gshhg: Labelled) -> list[shapely.Polygon]:
    """Return a tile's land: OpenStreetMap's coast, with GSHHG's islets and two repairs."""
    box = tile_box(corner)
    if corner[0] < SOUTHERN_EDGE_DEG:
        return [box]
    shapes = [shape for _, shape in coast]
    if box.intersects(RIO_DE_LA_PLATA | RANN_OF_KUTCH):
        ours, theirs = shapely.union_all(shapes), shapely.union_all([shape for kind, shape in gshhg if kind != "islet"])
        # Only wide water is opened, so that ground reclaimed since GSHHG stays.
        water = ((ours & RIO_DE_LA_PLATA.buffer(0.1)) - theirs).buffer(-0.02).buffer(0.025) - theirs
        shapes = polygons((ours - water) | (theirs & RANN_OF_KUTCH))
    islets = np.array([shape for kind, shape in gshhg if kind == "islet"])
    if len(islets) and shapes:
        islets = np.delete(islets, shapely.STRtree(islets).query(shapes, "dwithin", CLEAR_DEG)[1])
    return polygons(shapely.GeometryCollection(list(shapely.set_precision([*shapes, *islets], GRID_DEG))))


def divided(
    shapes: list[shapely.Polygon], areas: dict[str, BaseGeometry], name_of: Callable[[shapely.Polygon], str]
) -> dict[str, shapely.MultiPolygon]:
    """Divide land among the areas. The rest goes to the one that it touches most, or else to `name_of` it."""
    found, rest = defaultdict[str, list[shapely.Polygon]](list), np.array(shapes)
    for name, area in areas.items():
        shapely.prepare(area)
        inside = shapely.covers(area, rest)
        found[name] += list(rest[inside])
        rest = rest[~inside]
    for shape in rest:
        for name, area in areas.items():
            if area.intersects(shape):
                found[name] += polygons(shapely.intersection(shape, area, grid_size=GRID_DEG))
                shape = mended(shapely.difference(shape, area, grid_size=GRID_DEG))
        for part in polygons(shape):
            rim = part.buffer(0.01, quad_segs=1)
            touching = {name: (area & rim).area for name, area in areas.items() if area.intersects(rim)}
            found[max(touching, key=touching.__getitem__) if touching else name_of(part)].append(part)
    return {name: _joined(parts) for name, parts in found.items() if parts}


def _joined(parts: list[shapely.Polygon]) -> shapely.MultiPolygon:
    """Return polygons as one valid area."""
    whole = shapely.MultiPolygon(parts)
    return whole if whole.is_valid else mended(shapely.union_all(parts, grid_size=GRID_DEG))


def missing_islands(shapes: list[shapely.Polygon], towns: list[shapely.Point]) -> list[shapely.Polygon]:
    """Return a small disc for each town that stands well off the land, with nothing but islets near it."""
    if not towns:
        return []
    tree, places = shapely.STRtree(towns), np.array(towns)
    large = [shape for shape in shapes if not is_islet(shape)]
    near = [tree.query(np.array(land, object), "dwithin", deg)[1] for land, deg in ((shapes, CLEAR_DEG), (large, 0.03))]
    discs = shapely.buffer(np.delete(places, np.concatenate(near)), 0.002, quad_segs=2)
    return polygons(shapely.union_all(discs, grid_size=GRID_DEG))
