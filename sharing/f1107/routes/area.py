"""The test area (Annex 1 §5): a box of latitude and longitude, the land within it, or a country."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray

from sharing.f1107.interference.link import on_the_map_deg
from sharing.geo.countries import countries
from sharing.geo.land import on_land
from sharing.geo.shapes import box_area, polygons
from sharing.model.errors import InputError
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import Floats


@dataclass(frozen=True)
class Box:
    """A box of latitude and longitude. With `equal_area`, points are uniform over its surface, not in latitude."""

    south_deg: float
    north_deg: float
    west_deg: float
    width_deg: float
    equal_area: bool = False

    @property
    def middle_deg(self) -> float:
        return float(wrap_deg(self.west_deg + self.width_deg / 2))

    @property
    def shape(self) -> shapely.MultiPolygon:
        return box_area(self.south_deg, self.north_deg, self.west_deg, self.west_deg + self.width_deg)

    def points(self, north: Floats, east: Floats, _part: Floats) -> tuple[Floats, Floats]:
        """Return latitudes and longitudes in degrees, from uniform numbers in [0, 1). The third is not needed."""
        if self.equal_area:
            low, high = np.sin(np.radians([self.south_deg, self.north_deg]))
            latitude_deg = np.clip(np.degrees(np.arcsin(low + north * (high - low))), self.south_deg, self.north_deg)
        else:
            latitude_deg = self.south_deg + north * (self.north_deg - self.south_deg)
        return latitude_deg, on_the_map_deg(self.west_deg + east * self.width_deg)

    def holds(self, latitude_deg: Floats, longitude_deg: Floats) -> NDArray[np.bool_]:
        """Return whether each place lies in the box."""
        within = np.abs(on_the_map_deg(longitude_deg - self.middle_deg)) <= self.width_deg / 2 + 1e-12
        return np.asarray(within & (latitude_deg >= self.south_deg) & (latitude_deg <= self.north_deg))

    def for_thread(self) -> "Box":
        """Return the box itself, which threads can share."""
        return self


@dataclass(frozen=True, eq=False)
class Territory:
    """A country or the land in a box. It is cut into triangles, so that a scattered country is sampled quickly."""

    shape: shapely.MultiPolygon
    equal_area: bool
    corners: Floats  # [triangle, corner, (longitude, latitude or its sine)]
    shares: Floats  # running total of the triangles' areas, up to 1
    box: Box | None  # which it was cut from, if it is no country

    @classmethod
    def named(cls, country: str, equal_area: bool) -> "Territory":
        return cls._of(countries()[country], equal_area, None)

    @classmethod
    @lru_cache(maxsize=4)  # a sweep, and the checks of a pass, ask for the same box many times
    def land_in(cls, box: Box) -> "Territory":
        """Return the land in a box. Starts are drawn on the coarse map; stations are tried against the true coast."""
        outline = box.shape
        parts = shapely.get_parts(np.array(list(countries().values()), dtype=object))
        near = parts[shapely.STRtree(parts).query(outline)]
        land = shapely.MultiPolygon(polygons(shapely.union_all(shapely.intersection(near, outline))))
        if not land.area:
            raise InputError("on_land", "the box holds no land but islets; move it, or give false")
        return cls._of(land, box.equal_area, box)

    @classmethod
    def _of(cls, shape: shapely.MultiPolygon, equal_area: bool, box: Box | None) -> "Territory":
        """Cut a shape into triangles. For equal areas, that is done on a map of longitude against sin(latitude)."""
        flat = shape
        if equal_area:
            fine = shapely.segmentize(shape, 0.5)
            flat = shapely.transform(fine, lambda xy: np.column_stack([xy[:, 0], np.sin(np.radians(xy[:, 1]))]))
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(shapely.make_valid(flat)))
        running = np.cumsum(shapely.area(triangles))
        corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
        return cls(shape, equal_area, corners, running / running[-1], box)

    @property
    def middle_deg(self) -> float:
        """Return the mean longitude of the territory, taken round the circle; or its box's middle."""
        if self.box:
            return self.box.middle_deg
        parts = shapely.get_parts(self.shape)
        east = np.exp(1j * np.radians(shapely.get_x(shapely.centroid(parts))))
        return round(float(np.angle(np.sum(shapely.area(parts) * east), deg=True)), 1)

    def points(self, first: Floats, second: Floats, part: Floats) -> tuple[Floats, Floats]:
        """Return latitudes and longitudes in degrees, from uniform numbers in [0, 1). `part` picks the triangle."""
        a, b, c = np.moveaxis(self.corners[np.searchsorted(self.shares, part)], 1, 0)

        # A triangle widens in proportion to the distance from its corner a, hence the square root.
        x, y = (a + np.sqrt(first)[:, None] * (b - a + second[:, None] * (c - b))).T
        latitude_deg = np.degrees(np.arcsin(np.clip(y, -1, 1))) if self.equal_area else y
        return latitude_deg, x

    def holds(self, latitude_deg: Floats, longitude_deg: Floats) -> NDArray[np.bool_]:
        """Return whether each place lies in the territory."""
        if self.box:
            return self.box.holds(latitude_deg, longitude_deg) & on_land(latitude_deg, longitude_deg)
        return np.asarray(shapely.contains_xy(self.shape, longitude_deg, latitude_deg))

    def for_thread(self) -> "Territory":
        """Return a copy with an index of its own: GEOS builds it on first use, which threads must not share."""
        shape = shapely.MultiPolygon(list(self.shape.geoms))
        shapely.prepare(shape)
        return replace(self, shape=shape)


Area = Box | Territory
