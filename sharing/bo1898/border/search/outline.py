"""The edge of an area as closely spaced points, which any number of stations can look at quickly."""

from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from sharing.geo.plane import Plane, area_of, cartesian_km, polar
from sharing.radio.p452.parameters import RADIUS_KM
from sharing.radio.p452.profile import Indices
from sharing.radio.sphere import distance_and_azimuth, pointing_vector, unit_vector
from sharing.radio.units import Floats, floats

SPACING_KM = 0.1  # at the most

_RUN = 64  # steps in a run of points, which is passed over whole if it is too far or too weak


class Viewpoint(Plane):
    """A station's place. Places round it are two rows: azimuths in degrees, and distances in km."""

    @cached_property
    def _east_north_up(self) -> Floats:
        return pointing_vector(self.latitude_deg, self.longitude_deg, [90, 0, 0], [0, 0, 90]).T.copy()

    def of_vectors(self, vectors: Floats) -> Floats:
        east, north, up = (vectors.reshape(-1, 3) @ self._east_north_up).T
        azimuth_deg = np.degrees(np.arctan2(east, north))
        distance_km = RADIUS_KM * np.arctan2(np.sqrt(east**2 + north**2), up)
        return np.array([azimuth_deg + 360 * (azimuth_deg < 0), distance_km])

    def distance_km(self, vectors: Floats) -> Floats:
        """Quicker, and good to 0.1 m."""
        return floats(RADIUS_KM * np.arccos(np.minimum(vectors.reshape(-1, 3) @ self._east_north_up[:, 2], 1)))

    def of_coordinates(self, latitude_deg: Floats, longitude_deg: Floats) -> Floats:
        here = (self.latitude_deg, self.longitude_deg)
        return np.array(distance_and_azimuth(*here, latitude_deg, longitude_deg, RADIUS_KM)[::-1])


class Outline:
    """Of an area in longitude and latitude. No point of a run's edge is farther from its middle than `spread_km`."""

    def __init__(self, shape: BaseGeometry) -> None:
        edge = shapely.segmentize(area_of(shape).boundary, np.degrees(SPACING_KM / RADIUS_KM))
        longitude, latitude = shapely.get_coordinates(edge).T
        vectors, last = unit_vector(latitude, longitude), len(latitude) - 1
        self._runs = vectors[np.minimum(np.arange(0, last, _RUN)[:, None] + np.arange(_RUN + 1), last)]
        self._middles = self._runs[:, _RUN // 2].copy()
        chords = np.linalg.norm(self._runs - self._middles[:, None], axis=-1).max(axis=1, initial=0)
        self.spread_km: Floats = 2 * RADIUS_KM * np.arcsin(chords / 2) + SPACING_KM / 2

    def middles(self, viewpoint: Viewpoint, runs: Indices) -> Floats:
        return viewpoint.of_vectors(self._middles[runs])

    def points(self, viewpoint: Viewpoint, runs: Indices) -> Floats:
        return viewpoint.of_vectors(self._runs[runs])

    def runs_between(self, viewpoint: Viewpoint, near_km: float, far_km: float) -> Indices:
        middle_km = viewpoint.distance_km(self._middles)
        return np.flatnonzero((middle_km - self.spread_km <= far_km) & (middle_km + self.spread_km >= near_km))

    def within(self, viewpoint: Viewpoint, radius_km: float, beyond_km: float = 0) -> Floats:
        """In their order along the edge."""
        points = self.points(viewpoint, self.runs_between(viewpoint, beyond_km, radius_km))
        return points[:, (points[1] <= radius_km) & (points[1] >= beyond_km)]

    def distance_km(self, viewpoint: Viewpoint, exact_km: float) -> float:
        """To the nearest of the points. Beyond `exact_km` it may be too short, but stays beyond."""
        middle_km = viewpoint.distance_km(self._middles)
        least_km = middle_km - self.spread_km
        if (surely_km := float(least_km.min(initial=np.inf))) > exact_km:
            return surely_km
        return float(viewpoint.distance_km(self._runs[least_km <= middle_km.min()]).min())


class Land:
    """An area in km on a plane that nearby stations share."""

    def __init__(self, plane: Plane, area: BaseGeometry, outline: Outline | None = None) -> None:
        self.plane, self.area = plane, area
        self.outline = outline or Outline(plane.unproject(area))
        shapely.prepare(area)

    def _east_north_km(self, viewpoint: Viewpoint, places: Floats) -> tuple[Floats, Floats]:
        if (viewpoint.latitude_deg, viewpoint.longitude_deg) == (self.plane.latitude_deg, self.plane.longitude_deg):
            return cartesian_km(*places)
        return self.plane.east_north_km(*viewpoint.place_deg(*places))

    def holds(self, viewpoint: Viewpoint, places: Floats) -> NDArray[np.bool_]:
        return np.asarray(shapely.intersects_xy(self.area, *self._east_north_km(viewpoint, places)))

    def onto(self, viewpoint: Viewpoint, places: Floats) -> Floats:
        """Places outside the area move to its nearest point."""
        east, north = self._east_north_km(viewpoint, places)
        outside = ~shapely.intersects_xy(self.area, east, north)
        lines = shapely.shortest_line(self.area, shapely.points(east[outside], north[outside]))
        moved = places.copy()
        moved[:, outside] = viewpoint.of_coordinates(
            *self.plane.place_deg(*polar(*shapely.get_coordinates(lines)[::2].T))
        )
        return moved
