"""The three ITU Regions (Radio Regulations Nos. 5.3 to 5.9)."""

from functools import cache
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from sharing.geo.shapes import cut_at_date_line, polygons
from sharing.radio.sphere import coordinates_deg, unit_vector

# (latitude, longitude) from pole to pole, with longitudes east of line B throughout.
_LINE_A = ((90, 40), (40, 40), (23.44, 60), (-90, 60))
_LINE_B = ((90, -10), (72, -10), (40, -50), (-10, -20), (-90, -20))
_LINE_C = ((90, 191.023), (65.5, 191.023), (50, 165), (10, 190), (10, 240), (-90, 240))  # between the Diomedes

# Countries that belong wholly to one Region, whichever side of a line they lie on.
_WHOLLY_IN = (
    ("Iran", 3),
    *((name, 1) for name in ("Armenia", "Azerbaijan", "Georgia", "Kazakhstan", "Kyrgyzstan", "Mongolia")),
    *((name, 1) for name in ("Russia", "Tajikistan", "Türkiye", "Turkmenistan", "Ukraine", "Uzbekistan")),
)


def _traced(line: tuple[tuple[float, float], ...], east_deg: float = 0) -> list[tuple[float, float]]:
    """Return a Region's line as (longitude, latitude), moved east by `east_deg`.

    A leg is a great circle unless it follows a meridian or a parallel.
    """
    points: list[tuple[float, float]] = []
    for start, end in pairwise(line):
        points.append((start[1], start[0]))
        if start[0] != end[0] and start[1] != end[1]:
            latitude, longitude = coordinates_deg(np.linspace(unit_vector(*start), unit_vector(*end), 200)[1:-1])
            points += zip(start[1] + (longitude - start[1] + 180) % 360 - 180, latitude, strict=True)
    return [(longitude + east_deg, latitude) for longitude, latitude in [*points, (line[-1][1], line[-1][0])]]


@cache
def _between_the_lines() -> tuple[shapely.MultiPolygon, shapely.MultiPolygon]:
    """Return Region 1, between lines B and A, and Region 2, between lines C and B."""
    a = _traced(_LINE_A)
    b = _traced(_LINE_B)
    c = _traced(_LINE_C, -360)
    return cut_at_date_line(shapely.Polygon(b + a[::-1])), cut_at_date_line(shapely.Polygon(c + b[::-1]))


def itu_region(latitude_deg: float, longitude_deg: float, country: str = "") -> int:
    """Return the Region of a place on land. Without its country, only the lines decide."""
    if fixed := dict(_WHOLLY_IN).get(country):
        return fixed
    place = shapely.Point(longitude_deg, latitude_deg)
    return next((number for number, area in enumerate(_between_the_lines(), 1) if area.intersects(place)), 3)


def split_off_region_2(shape: BaseGeometry, country: str = "") -> tuple[shapely.MultiPolygon, shapely.MultiPolygon]:
    """Return the parts of an area in Regions 1 and 3, and those in Region 2.

    Region 2's edges run over the sea, so each piece of land goes whole to one side; only Antarctica is cut.
    """
    _, region_2 = _between_the_lines()
    parts = np.array(polygons(shape), object)
    if not len(parts) or country in dict(_WHOLLY_IN) or not region_2.intersects(shape.envelope):
        return shapely.MultiPolygon(list(parts)), shapely.MultiPolygon()
    polar = shapely.bounds(parts)[:, 1] < -60
    within = np.zeros(len(parts), np.bool_)
    within[shapely.STRtree(shapely.point_on_surface(parts)).query(region_2, "intersects")] = True
    outside = [*parts[~polar & ~within], *(piece for part in parts[polar] for piece in polygons(part - region_2))]
    inside = [*parts[~polar & within], *(piece for part in parts[polar] for piece in polygons(part & region_2))]
    return shapely.MultiPolygon(outside), shapely.MultiPolygon(inside)
