"""The shipped country shapes, at the detail that a map's view can show."""

from collections.abc import Mapping
from functools import cache, lru_cache

import shapely
from shapely.geometry.base import BaseGeometry

from sharing.figures.frame import Frame
from sharing.figures.maps import Map
from sharing.geo.countries import countries, detailed_countries
from sharing.geo.shapes import box_area, cap_area, polygons

REGIONAL_DEG = 40  # a wider view shows the whole world
_DETAILED_DEG = 3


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


@lru_cache(maxsize=8)
def land_in_frame(frame: Frame) -> Mapping[str, shapely.MultiPolygon]:
    """By name, as the frame draws it."""
    west, south, east, north = frame.drawn_box
    window = box_area(south, north, west, east)
    shapes = {name: shape for name, shape in detailed_countries().items() if window.intersects(shape)}
    return {name: frame.shape(shape) for name, shape in shapes.items()}


def credit(view: Map, globe: bool) -> str:
    return "Boundaries from Natural Earth; they take no position." + " Towns: GeoNames." * bool(
        (view.radius_deg or 180) <= REGIONAL_DEG
    )
