"""What every format is read into, and the way from its rings to areas in longitude and latitude."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import shapely

from sharing.geo import projections
from sharing.geo.plane import mended
from sharing.geo.shapes import cut_at_date_line, ring_area
from sharing.radio.units import Floats

if TYPE_CHECKING:
    from pyproj import CRS

MOST_POINTS = 2_000_000
NO_LINES = "a line does not say which side is meant; give each area as a closed polygon"
NO_RING = "a ring needs three or more [longitude, latitude] pairs of numbers"
_LONGEST_EDGE_M = 5000  # an edge that is straight on a projection is cut this short, to follow it
_ROUNDING_DEG = 1e-6
_NEIGHBOURS_DEG = 10  # points of a drawn coast lie no farther apart than this
_WIDEST_CROSSING_DEG = 90  # a longer edge is never read as crossing 180°
_BOX_POINTS = 5

Rings = list[Floats]  # an outline, then its holes
ToDegrees = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Feature:
    """One feature of a file: its properties as text, and its polygons in longitude and latitude."""

    properties: Mapping[str, str]
    polygons: list[Rings]


def texts(properties: Iterable[tuple[object, object]]) -> dict[str, str]:
    """Return the properties that could be a name, each as one short line of text."""
    found = {}
    for key, value in properties:
        if isinstance(value, str | int | float):
            text = " ".join(str(value).replace("\0", " ").split())[:80]
            if text:
                found[_encodable(str(key).strip())] = _encodable(text)
    return found


def _encodable(text: str) -> str:
    """Return the text with any half of a surrogate pair, which JSON's escapes allow, replaced."""
    return text.encode(errors="replace").decode()


def too_many_points() -> ValueError:
    """Return the refusal of a file that is too detailed."""
    return ValueError(f"the file has more than {MOST_POINTS} points, which is the limit; clip or simplify it")


def to_degrees(system: "CRS", notes: list[str]) -> ToDegrees:
    """Return the conversion of a ring from a reference system to WGS 84. What the user should know goes in `notes`."""
    from pyproj.exceptions import ProjError

    name = system.name[:60]
    refusal = ValueError(f"{name!r} cannot be converted; export as WGS 84 (EPSG:4326)")
    if not (system.is_projected or system.is_geographic):
        raise refusal
    try:
        transformer = projections.transformer(system, projections.WGS_84)
    except ProjError:
        raise refusal from None
    is_wgs_84 = system.equals(projections.WGS_84, ignore_axis_order=True)
    if not is_wgs_84:
        notes.append(f"The polygons were converted from {name} to WGS 84.")

    def convert(points: Floats) -> Floats:
        if system.is_projected:
            step = _LONGEST_EDGE_M / system.axis_info[0].unit_conversion_factor
            if not np.abs(np.diff(points, axis=0)).sum() < MOST_POINTS * step:
                raise ValueError(f"its coordinates do not fit {name!r}")
            points = shapely.get_coordinates(shapely.LineString(points).segmentize(step))
        converted = np.column_stack(transformer.transform(points[:, 0], points[:, 1]))
        if not is_wgs_84 and projections.UNKNOWN_DATUM not in notes and projections.datum_was_unknown(transformer):
            notes.append(projections.UNKNOWN_DATUM)
        return converted

    return convert


def _checked(points: Floats) -> Floats:
    """Return longitudes and latitudes with rounding errors at the map's edge removed. Other numbers are refused."""
    edge_deg = np.array([180, 90])
    points = np.where(np.abs(np.abs(points) - edge_deg) < _ROUNDING_DEG, np.sign(points) * edge_deg, points)
    is_sound = (np.abs(points) <= (360, 90)).all(axis=1)
    if not is_sound.all():
        x, y = points[is_sound.argmin()]
        raise ValueError(f"[{x:g}, {y:g}] is no [longitude, latitude] in degrees; export as WGS 84 (EPSG:4326)")
    return points


def _area(points: Floats) -> shapely.MultiPolygon:
    """Return the valid area inside a ring whose longitudes may run on past ±180°."""
    if np.ptp(points[:, 0]) > 360:
        raise ValueError("a ring spans more than 360° of longitude; cut it at 180°")
    area = mended(shapely.Polygon(points))
    return area if np.abs(points[:, 0]).max() <= 180 else cut_at_date_line(area)


def area_inside(given: Floats, is_hole: bool) -> tuple[shapely.MultiPolygon, str]:
    """Return the area inside a ring of [longitude, latitude], and how the ring was read where that was in doubt.

    An edge that jumps by more than 180° of longitude runs straight across the map (RFC 7946), unless the ring plainly
    crosses the 180th meridian or goes round a pole.
    """
    points = _checked(given)
    steps_deg = np.diff(points[:, 0], append=points[0, 0])
    crossings = np.where(np.abs(steps_deg) > 180, -np.sign(steps_deg), 0)  # +1 for an edge eastward over 180°
    if not crossings.any():
        return _area(points), ""

    # What speaks for a crossing: the edges are short that way round, or the ring makes no sense when read straight.
    short_way_deg = np.abs(steps_deg + 360 * crossings)[crossings != 0].max()
    straight = shapely.Polygon(points)
    crosses_itself = not straight.is_valid
    along_the_edge = short_way_deg == 0  # from −180° to 180°

    if crossings.sum():  # it goes once round the globe
        if along_the_edge and not (crosses_itself and np.abs(points[:, 1]).max() < 90):
            return _area(points), ""
        if crosses_itself or short_way_deg <= _NEIGHBOURS_DEG:
            return ring_area(points[:, 1], points[:, 0]), "goes round a pole, and was closed over it"
    elif short_way_deg <= _WIDEST_CROSSING_DEG:
        is_drawn_coast = short_way_deg <= _NEIGHBOURS_DEG and len(points) > _BOX_POINTS
        turns_backward = straight.exterior.is_ccw == is_hole  # an outline runs counter-clockwise
        longitude = points[:, 0] + 360 * np.append(0, np.cumsum(crossings[:-1]))
        if (crosses_itself or is_drawn_coast or turns_backward) and np.ptp(longitude) > 0:
            return _area(np.column_stack([longitude, points[:, 1]])), "was read as crossing 180°"
    return _area(points), "" if along_the_edge else "has an edge of over 180° of longitude, read as straight across 0°"
