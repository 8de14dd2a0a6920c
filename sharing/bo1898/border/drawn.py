"""A territory, and its shape in the forms that the search needs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from sharing.bo1898.border.search.outline import Land, Outline, Viewpoint
from sharing.geo.plane import Plane, area_of
from sharing.radio.units import Floats


@dataclass(frozen=True)
class Territory:
    """Another administration's land, or the part of it on one side of Region 2's edge."""

    name: str
    in_region_2: bool
    shipped: bool
    error_km: float


class Drawn:
    """A territory's shape in longitude and latitude, as far as stations can be heard. The rest is made when needed."""

    def __init__(self, territory: Territory, shape: shapely.MultiPolygon, plane: Plane, near: BaseGeometry) -> None:
        self.territory, self.shape, self._plane, self._near = territory, shape, plane, near
        self.outline = Outline(shape)
        shapely.prepare(shape)

    def holds(self, latitude_deg: Floats | float, longitude_deg: Floats | float) -> NDArray[np.bool_]:
        return np.asarray(shapely.intersects_xy(self.shape, longitude_deg, latitude_deg))

    def distance_km(self, viewpoint: Viewpoint, exact_km: float) -> float:
        inside = self.holds(viewpoint.latitude_deg, viewpoint.longitude_deg)
        return 0 if inside else self.outline.distance_km(viewpoint, exact_km)

    @cached_property
    def land(self) -> Land:
        return Land(self._plane, self._plane.project(self.shape & self._near), self.outline)

    def _moved(self, outward_km: float) -> Land:
        area = self.land.area.simplify(abs(outward_km) / 50)
        return Land(self._plane, area_of(area.buffer(outward_km, quad_segs=8)))

    @cached_property
    def grown(self) -> Land:
        return self._moved(self.territory.error_km)

    @cached_property
    def shrunk(self) -> Land:
        return self._moved(-self.territory.error_km)
