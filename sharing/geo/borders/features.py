"""What every format is read into, and the way from a projection to longitude and latitude."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import shapely

from sharing.geo.plane import mended
from sharing.geo.shapes import cut_at_date_line, ring_area
from sharing.radio.units import Floats

if TYPE_CHECKING:
    from pyproj import CRS

MOST_POINTS = 2_000_000
NO_LINES = "a line does not say which side is whose; give each territory as a polygon"
NO_RING = "a ring needs three or more [longitude, latitude] pairs of numbers"
_LONGEST_EDGE_M = 5000  # an edge that is straight on a projection is cut this short, to follow it

Rings = list[Floats]  # an outline, then its holes
ToDegrees = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Feature:
    properties: Mapping[str, str]
    polygons: list[Rings]


def texts(properties: Iterable[tuple[object, object]]) -> dict[str, str]:
    """The properties that could be a name, tidied."""
    given = ((key, value) for key, value in properties if isinstance(value, str | int | float))
    tidied = ((str(key).strip(), " ".join(str(value).replace("\0", " ").split())[:80]) for key, value in given)
    return {_encodable(key): _encodable(value) for key, value in tidied if value}


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()


def too_many_points() -> ValueError:
    return ValueError(f"the file has more than {MOST_POINTS} points, which is the limit; clip or simplify it")


def to_degrees(system: "CRS", notes: list[str]) -> ToDegrees:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        if not (system.is_projected or system.is_geographic):
            raise ProjError("no map")
        transformer = Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except ProjError:
        raise ValueError(f"{system.name[:60]!r} cannot be converted; export as WGS 84 (EPSG:4326)") from None
    if not system.equals("EPSG:4326", ignore_axis_order=True):
        notes.append(f"The borders were converted from {system.name[:60]} to WGS 84.")
        if "ballpark" in transformer.description.casefold():
            notes.append("Their datum is unknown and was taken as WGS 84's, which can move them some hundred metres.")

    def convert(points: Floats) -> Floats:
        if system.is_projected:
            step = _LONGEST_EDGE_M / system.axis_info[0].unit_conversion_factor
            if not np.abs(np.diff(points, axis=0)).sum() < MOST_POINTS * step:
                raise ValueError(f"its coordinates do not fit {system.name[:60]!r}")
            points = shapely.get_coordinates(shapely.LineString([*points, points[0]]).segmentize(step))
        return np.column_stack(transformer.transform(points[:, 0], points[:, 1]))

    return convert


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
