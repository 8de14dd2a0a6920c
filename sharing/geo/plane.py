"""A map in km round one place, on which every path from that place is a straight line of true length."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from sharing.geo.shapes import cut_at_date_line, polygons, ring_area
from sharing.radio.p452.parameters import RADIUS_KM
from sharing.radio.sphere import distance_and_azimuth
from sharing.radio.units import Floats, floats

# With this bound no pole comes within 650 km, and all land outside Antarctica is still allowed.
MOST_LATITUDE_DEG = 84

_SEAM_KM = 0.005


def cartesian_km(azimuth_deg: ArrayLike, distance_km: ArrayLike) -> tuple[Floats, Floats]:
    """Return how far east and north a place lies, from its azimuth and distance."""
    azimuth = np.radians(azimuth_deg)
    return floats(distance_km) * np.sin(azimuth), floats(distance_km) * np.cos(azimuth)


def polar(east_km: ArrayLike, north_km: ArrayLike) -> tuple[Floats, Floats]:
    """Return the azimuth, in 0-360°, and the distance of a place that lies so far east and north."""
    return np.degrees(np.arctan2(east_km, north_km)) % 360, floats(np.hypot(east_km, north_km))


def area_of(shape: BaseGeometry) -> shapely.MultiPolygon:
    """Return the parts of a shape that have an area, as one MultiPolygon."""
    return shapely.MultiPolygon(polygons(shape))


def mended(shape: BaseGeometry) -> shapely.MultiPolygon:
    """Return a valid area, whatever crossings and overlaps the rings have."""
    return area_of(shape if shape.is_valid else shapely.make_valid(shape, method="structure"))


def disc(radius_km: float) -> shapely.Polygon:
    """Return a circle round the plane's centre."""
    return shapely.Point(0, 0).buffer(radius_km, quad_segs=180)


@dataclass(frozen=True)
class Plane:
    """The azimuthal equidistant projection of P.452's sphere round one place."""

    latitude_deg: float
    longitude_deg: float

    def place_deg(self, azimuth_deg: ArrayLike, distance_km: ArrayLike) -> tuple[Floats, Floats]:
        """Return the latitude and longitude at an azimuth and distance. The longitude runs on past ±180°."""
        start = np.radians(self.latitude_deg)
        azimuth = np.radians(azimuth_deg)
        arc = floats(distance_km) / RADIUS_KM

        # The place's unit vector, in the local axes of the centre.
        up = np.cos(arc)
        outward = np.sin(arc)
        north = outward * np.cos(azimuth)
        east = outward * np.sin(azimuth)

        latitude = np.arcsin(np.clip(up * np.sin(start) + north * np.cos(start), -1, 1))
        turn = np.arctan2(east, up * np.cos(start) - north * np.sin(start))
        return np.degrees(latitude), self.longitude_deg + np.degrees(turn)

    def east_north_km(self, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> tuple[Floats, Floats]:
        """Return where places lie on the plane."""
        here = (self.latitude_deg, self.longitude_deg)
        distance, azimuth = distance_and_azimuth(*here, latitude_deg, longitude_deg, RADIUS_KM)
        return cartesian_km(azimuth, distance)

    def point(self, latitude_deg: float, longitude_deg: float) -> shapely.Point:
        """Return one place as a point of the plane."""
        return shapely.Point(floats(self.east_north_km(latitude_deg, longitude_deg)))

    def window(self, radius_km: float) -> shapely.MultiPolygon:
        """Return a circle of a little more than this radius, in longitude and latitude."""
        return ring_area(*self.place_deg(np.arange(0.5, 360, 3), radius_km * 1.001))

    def project(self, shape: BaseGeometry) -> shapely.MultiPolygon:
        """Return a nearby area, given in longitude and latitude, in km east and north."""

        def move(points: Floats) -> Floats:
            return np.column_stack(self.east_north_km(points[:, 1], points[:, 0]))

        area = mended(shapely.transform(shapely.segmentize(area_of(shape), 0.02), move))
        if not area.is_empty and shape.bounds[2] - shape.bounds[0] == 360:  # close the cut at 180°
            return area_of(area.buffer(_SEAM_KM, join_style="mitre").buffer(-_SEAM_KM, join_style="mitre"))
        return area

    def unproject(self, area: BaseGeometry) -> shapely.MultiPolygon:
        """Return an area of the plane in longitude and latitude, cut at 180°."""

        def move(points: Floats) -> Floats:
            return np.column_stack(self.place_deg(*polar(points[:, 0], points[:, 1]))[::-1])

        shape = mended(shapely.transform(shapely.segmentize(area, 2), move))
        return shape if shape.is_empty or max(map(abs, shape.bounds)) <= 180 else cut_at_date_line(shape)
