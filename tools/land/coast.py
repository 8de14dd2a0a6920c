"""One tile's land: OpenStreetMap's coast, with GSHHG's islets, divided among the areas."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from sharing.geo.land import Corner
from sharing.geo.plane import mended
from sharing.geo.shapes import polygons
from tools.land.tiles import GRID_DEG, Labelled, tile_box

KM2_PER_DEG2 = 111.2**2
LARGEST_ISLET_KM2 = 0.6  # OpenStreetMap's coast has every larger island
CLEAR_DEG = 0.003  # an islet nearer to that coast is the same land, drawn a little apart
SOUTHERN_EDGE_DEG = -85  # where that coast's data end

# OpenStreetMap's coast shuts the first as a river, and opens the second as sea. GSHHG's is used for them.
RIO_DE_LA_PLATA = shapely.box(-58.7, -36.5, -54.9, -33.9)
RANN_OF_KUTCH = shapely.box(68.3, 23.1, 71.8, 24.8)


def is_islet(shape: shapely.Polygon) -> bool:
    return bool(shape.area * KM2_PER_DEG2 * np.cos(np.radians(shape.bounds[1])) < LARGEST_ISLET_KM2)


def land(corner: Corner, coast: Labelled, gshhg: Labelled) -> list[shapely.Polygon]:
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
    """Land that no area covers goes to the one that it touches most, or else to `name_of` it."""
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
    whole = shapely.MultiPolygon(parts)
    return whole if whole.is_valid else mended(shapely.union_all(parts, grid_size=GRID_DEG))


def missing_islands(shapes: list[shapely.Polygon], towns: list[shapely.Point]) -> list[shapely.Polygon]:
    """A small disc for each town that stands well off the land, with nothing but islets near it."""
    if not towns:
        return []
    tree, places = shapely.STRtree(towns), np.array(towns)
    large = [shape for shape in shapes if not is_islet(shape)]
    near = [tree.query(np.array(land, object), "dwithin", deg)[1] for land, deg in ((shapes, CLEAR_DEG), (large, 0.03))]
    discs = shapely.buffer(np.delete(places, np.concatenate(near)), 0.002, quad_segs=2)
    return polygons(shapely.union_all(discs, grid_size=GRID_DEG))
