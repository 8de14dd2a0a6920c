"""The shipped country shapes, at the detail that a map's view can show."""

from collections.abc import Mapping
from functools import cache, lru_cache

import shapely
from shapely.geometry.base import BaseGeometry

from sharing.figures.frame import Frame, is_close
from sharing.figures.maps import Map
from sharing.geo.countries import countries
from sharing.geo.land import areas_in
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
    if frame.radius_deg > _DETAILED_DEG:
        return {name: frame.shape(shape) for name, shape in countries().items() if window.intersects(shape)}
    least_deg = frame.radius_deg / 600  # half a pixel
    found = {}
    for name, shape in areas_in(window).items():
        parts = shapely.simplify(shapely.get_parts(shape), least_deg, preserve_topology=False)
        found[name] = frame.shape(shapely.GeometryCollection(list(parts[shapely.area(parts) > least_deg**2])))
    return found


def credit(view: Map, globe: bool) -> str:
    radius_deg = view.radius_deg or 180
    detailed = radius_deg <= _DETAILED_DEG and is_close(view) and not globe
    lines = "Map: © OpenStreetMap contributors, GSHHG" if detailed else "Map: Natural Earth"
    return f"{lines}{', GeoNames' if radius_deg <= REGIONAL_DEG else ''}. Its boundaries take no position."
