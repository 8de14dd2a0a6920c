"""The shipped country shapes, at the detail that a map's view can show."""

from functools import cache

from shapely.geometry.base import BaseGeometry

from sharing.figures.maps import Map
from sharing.geo.countries import countries
from sharing.geo.shapes import cap_area, polygons

REGIONAL_DEG = 40  # a wider view shows the whole world


@cache
def _simplified(tolerance_deg: float) -> tuple[BaseGeometry, ...]:
    parts = (part for shape in countries().values() for part in polygons(shape))
    return tuple(part.simplify(tolerance_deg) for part in parts if part.area > 4 * tolerance_deg**2)


def land_in_view(view: Map, world_tolerance_deg: float) -> list[BaseGeometry]:
    """Whole polygons, so that panning a little shows no cut edge."""
    if view.radius_deg is None or view.radius_deg > REGIONAL_DEG:
        return list(_simplified(world_tolerance_deg))
    window = cap_area(view.latitude_deg, view.longitude_deg, 2.1 * view.radius_deg)
    return [part for part in _simplified(0.08 if view.radius_deg > 12 else 0) if part.intersects(window)]
