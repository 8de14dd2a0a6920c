"""The area inside a ring of longitudes and latitudes.

Edges are straight in longitude and latitude (RFC 7946 §3.1.1). Many files still step across 180° without a cut, and
those are told from a wide shape by how the ring reads either way.
"""

import numpy as np
import shapely

from sharing.geo.plane import mended
from sharing.geo.shapes import cut_at_date_line, ring_area
from sharing.radio.units import Floats

_ROUNDING_DEG = 1e-6
_NEIGHBOURS_DEG = 10  # points of a drawn coast lie no farther apart than this
_WIDEST_CROSSING_DEG = 90
_BOX_POINTS = 5


def _checked(points: Floats) -> Floats:
    limits = np.array([180, 90])
    points = np.where(np.abs(np.abs(points) - limits) < _ROUNDING_DEG, np.sign(points) * limits, points)
    if (bad := ~(np.abs(points) <= (360, 90)).all(axis=1)).any():
        x, y = points[bad.argmax()]
        raise ValueError(f"[{x:g}, {y:g}] is no [longitude, latitude] in degrees; export as WGS 84 (EPSG:4326)")
    return points


def _area(points: Floats) -> shapely.MultiPolygon:
    if np.ptp(points[:, 0]) > 360:
        raise ValueError("a ring spans more than 360° of longitude; cut it at 180°")
    area = mended(shapely.Polygon(points))
    return area if np.abs(points[:, 0]).max() <= 180 else cut_at_date_line(area)


def area_inside(given: Floats, is_hole: bool) -> tuple[shapely.MultiPolygon, str]:
    """The area, and how the ring was read where that was in doubt."""
    points = _checked(given)
    steps_deg = np.diff(points[:, 0], append=points[0, 0])
    turns = np.where(np.abs(steps_deg) > 180, -np.sign(steps_deg), 0)
    if not turns.any():
        return _area(points), ""

    short_way_deg = np.abs(steps_deg + 360 * turns)[turns != 0].max()
    straight = shapely.Polygon(points)
    crosses_itself = not straight.is_valid
    along_the_edge = short_way_deg == 0  # from −180° to 180°
    if turns.sum():
        if along_the_edge and not (crosses_itself and np.abs(points[:, 1]).max() < 90):
            return _area(points), ""
        if crosses_itself or short_way_deg <= _NEIGHBOURS_DEG:
            return ring_area(points[:, 1], points[:, 0]), "goes round a pole, and was closed over it"
    elif short_way_deg <= _WIDEST_CROSSING_DEG:
        is_drawn_coast = short_way_deg <= _NEIGHBOURS_DEG and len(points) > _BOX_POINTS
        turns_backward = straight.exterior.is_ccw == is_hole  # an outline runs counter-clockwise
        longitude = points[:, 0] + 360 * np.append(0, np.cumsum(turns[:-1]))
        if (crosses_itself or is_drawn_coast or turns_backward) and np.ptp(longitude) > 0:
            return _area(np.column_stack([longitude, points[:, 1]])), "was read as crossing 180°"
    return _area(points), "" if along_the_edge else "has an edge of over 180° of longitude, read as straight across 0°"
