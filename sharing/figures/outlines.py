"""Shapes in longitude and latitude, made ready for drawing on a sphere."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from sharing.geo.shapes import polygons
from sharing.radio.sphere import unit_vector
from sharing.radio.units import Floats

_STEP_DEG = 1.0  # renderers join points by great circles, which leave a parallel
_COARSE_STEP_DEG = 4.0  # by 0.02° at most
_UNSEEN_DEG = 0.08  # a quarter of a pixel on a map of the world
_DECIMALS = 4
_POLE_DEG = 89.99


def _is_clockwise(ring: shapely.LinearRing) -> bool:
    """As seen on the sphere, where a sliver can turn the other way than on the plane."""
    longitude, latitude = shapely.get_coordinates(ring).T
    points = unit_vector(latitude, longitude)
    apex = unit_vector(latitude.mean(), longitude.mean())
    start, end = points[:-1], points[1:]
    volume = np.cross(start - apex, end - apex) @ apex
    return bool(np.arctan2(volume, 1 + start @ apex + end @ apex + np.sum(start * end, axis=1)).sum() < -1e-13)


def _spaced(shape: BaseGeometry, coarse: bool) -> BaseGeometry:
    return shape.segmentize(_COARSE_STEP_DEG if coarse else _STEP_DEG)


def fill_pieces(shape: BaseGeometry, coarse: bool = False) -> shapely.MultiPolygon:
    """Clockwise pieces of less than a hemisphere: plotly fills the rest of the globe for any other.

    `coarse` leaves out what a view of the whole world cannot show.
    """
    pieces = []
    for part in polygons(shape.simplify(_UNSEEN_DEG) if coarse else shape):
        west, south, east, north = part.bounds
        cuts = (-180, -60, 60, 180) if east - west > 120 else (-180, 180)
        if len(cuts) == 2 and max(-south, north) < _POLE_DEG:
            pieces.append(part)
            continue
        for left, right in pairwise(cuts):
            pieces += polygons(part & shapely.box(left, -_POLE_DEG, right, _POLE_DEG))
    oriented = shapely.orient_polygons(shapely.MultiPolygon(pieces), exterior_cw=True)
    rounded = shapely.transform(_spaced(oriented, coarse), lambda points: points.round(_DECIMALS))  # sent as text
    return shapely.MultiPolygon(
        [
            shapely.Polygon(piece.exterior, [hole for hole in piece.interiors if _is_clockwise(hole.reverse())])
            for piece in polygons(rounded)
            if _is_clockwise(piece.exterior)
        ]
    )


def joined(lines: Iterable[BaseGeometry]) -> Floats:
    """The lines' points in one array, with NaN between one line and the next."""
    gap = np.full((1, 2), np.nan)
    return np.vstack([gap, *(block for line in lines for block in (shapely.get_coordinates(line), gap))])


def outline_deg(shape: BaseGeometry, coarse: bool = False) -> tuple[Floats, Floats]:
    """Latitudes and longitudes of the edge, broken by NaN, without the cuts at 180° and the poles."""
    edges = shapely.MultiPolygon(polygons(shape)).boundary
    inside = shapely.clip_by_rect(edges, -180 + 1e-6, -_POLE_DEG, 180 - 1e-6, _POLE_DEG)
    points = joined(shapely.get_parts(_spaced(inside, coarse)))
    return points[:, 1], points[:, 0]
