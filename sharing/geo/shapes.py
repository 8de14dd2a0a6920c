"""Areas on the globe as shapely shapes in longitude and latitude, cut at 180°; and grids that cover the globe."""

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from sharing.radio.sphere import destination_deg
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats

WORLD = shapely.box(-180, -90, 180, 90)


def polygons(shape: BaseGeometry) -> list[shapely.Polygon]:
    """Return the parts of a shape that have an area."""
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
    """Return the area inside a closely sampled ring. A ring round the globe encloses the nearer pole."""
    latitude = floats(latitude_deg)
    longitude = floats(longitude_deg)
    latitude = np.append(latitude, latitude[0])
    longitude = np.unwrap(np.append(longitude, longitude[0]), period=360)

    # A ring round the globe ends a whole turn from its start, and is closed over the pole of its mean latitude.
    turn_deg = longitude[-1] - longitude[0]
    if abs(turn_deg) > 180:
        pole_deg = np.copysign(90, np.trapezoid(latitude, longitude) / turn_deg)
        latitude = np.append(latitude, [pole_deg, pole_deg])
        longitude = np.append(longitude, [longitude[-1], longitude[0]])

    # On a binary grid, the two ends of such a ring meet exactly and leave no sliver.
    points = np.round(np.column_stack([longitude, latitude]) * 2**24) / 2**24
    return cut_at_date_line(shapely.Polygon(points))


def cap_area(latitude_deg: float, longitude_deg: float, arc_deg: float) -> shapely.MultiPolygon:
    """Return everything within a central angle, under 90°, of a place."""
    distance_km = np.radians(arc_deg) * EARTH_RADIUS_KM
    return ring_area(*destination_deg(latitude_deg, longitude_deg, np.arange(0.25, 360, 0.5), distance_km))


def box_area(south_deg: float, north_deg: float, west_deg: float, east_deg: float) -> shapely.MultiPolygon:
    """Return a box of latitude and longitude. It crosses 180° when its east edge is the smaller number."""
    if east_deg < west_deg:
        east_deg += 360
    return cut_at_date_line(shapely.box(west_deg, south_deg, east_deg, north_deg))


def interpolated(grid: Floats, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
    """Interpolate bilinearly in a grid whose rows run from 90° N to 90° S, and its columns from 0° to 360° E."""
    last_row = grid.shape[0] - 1
    last_column = grid.shape[1] - 1
    down = (90 - floats(latitude_deg)) / 180 * last_row
    across = floats(longitude_deg) % 360 / 360 * last_column
    row = np.minimum(down.astype(np.intp), last_row - 1)
    column = np.minimum(across.astype(np.intp), last_column - 1)
    upper = grid[row, column] + (across - column) * (grid[row, column + 1] - grid[row, column])
    lower = grid[row + 1, column] + (across - column) * (grid[row + 1, column + 1] - grid[row + 1, column])
    return floats(upper + (down - row) * (lower - upper))
