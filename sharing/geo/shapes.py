"""Areas on the globe as shapely shapes in longitude and latitude, cut at 180°."""

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from sharing.radio.sphere import destination_deg
from sharing.radio.units import EARTH_RADIUS_KM, floats

WORLD = shapely.box(-180, -90, 180, 90)


def polygons(shape: BaseGeometry) -> list[shapely.Polygon]:
    """The parts that have an area."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def cut_at_date_line(shape: BaseGeometry) -> shapely.MultiPolygon:
    """Bring an area whose longitudes run on past ±180° back into the map."""
    valid = shapely.MultiPolygon(polygons(shapely.make_valid(shape)))
    if valid.is_empty:
        return valid
    west, _, east, _ = valid.bounds
    turns = range(int((west + 180) // 360), int((east + 180) // 360) + 1)
    pieces = [part for turn in turns for part in polygons(translate(valid, -360 * turn) & WORLD)]
    return shapely.MultiPolygon(polygons(shapely.union_all(pieces)))


def ring_area(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> shapely.MultiPolygon:
    """The area inside a closely sampled ring. A ring round the globe encloses the nearer pole."""
    lat, lon = floats(latitude_deg), floats(longitude_deg)
    lat, lon = np.append(lat, lat[0]), np.unwrap(np.append(lon, lon[0]), period=360)
    if abs(lon[-1] - lon[0]) > 180:
        pole = np.copysign(90, np.trapezoid(lat, lon) / (lon[-1] - lon[0]))
        lat, lon = np.append(lat, [pole, pole]), np.append(lon, [lon[-1], lon[0]])
    # On a grid, the two ends of a ring round a pole meet exactly and leave no sliver.
    return cut_at_date_line(shapely.Polygon(np.round(np.column_stack([lon, lat]) * 2**24) / 2**24))


def cap_area(latitude_deg: float, longitude_deg: float, arc_deg: float) -> shapely.MultiPolygon:
    """Everything within a central angle, under 90°, of a place."""
    distance_km = np.radians(arc_deg) * EARTH_RADIUS_KM
    return ring_area(*destination_deg(latitude_deg, longitude_deg, np.arange(0.25, 360, 0.5), distance_km))


def box_area(south_deg: float, north_deg: float, west_deg: float, east_deg: float) -> shapely.MultiPolygon:
    """A latitude and longitude box; it crosses 180° when its east edge is the smaller number."""
    return cut_at_date_line(shapely.box(west_deg, south_deg, east_deg + 360 * (east_deg < west_deg), north_deg))
