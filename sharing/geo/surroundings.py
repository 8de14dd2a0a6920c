"""The ground round a station: land and sea from the shipped map, heights from terrain tiles if there are any."""

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from sharing.geo.countries import countries
from sharing.geo.land import on_land
from sharing.geo.plane import Plane
from sharing.geo.terrain import Terrain, bridged
from sharing.radio import p452
from sharing.radio.units import Floats, floats

# P.452's zone A1: land no farther than this from the sea, and no higher.
COASTAL_WIDTH_KM = 50
COASTAL_HEIGHT_M = 100

# The map's only sea that is not at sea level. No other comes into this box of longitude and latitude.
_CASPIAN_BOX_DEG = (46, 36, 56, 48)
_CASPIAN_LEVEL_M = -28


class Inland:
    """The land that lies beyond the coastal zone, within a radius of one place. Nearby stations can share it."""

    def __init__(self, plane: Plane, radius_km: float) -> None:
        # At 50 km from the sea, the coarse map serves as well as the fine one.
        window = plane.window(radius_km + COASTAL_WIDTH_KM + 5)
        land = shapely.union_all([shape & window for shape in countries().values() if window.intersects(shape)])
        self._plane = plane
        self._area = plane.project(land).simplify(0.2).buffer(-COASTAL_WIDTH_KM)
        self._edge = self._area.boundary
        shapely.prepare([self._area, self._edge])

    def holds(self, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> NDArray[np.bool_]:
        """Return whether each place lies beyond the coastal zone."""
        return np.asarray(shapely.contains_xy(self._area, *self._plane.east_north_km(latitude_deg, longitude_deg)))

    def holds_all_round(self, centre: Plane, radius_km: float) -> bool:
        """Return whether a whole circle lies beyond the coastal zone."""
        point = self._plane.point(centre.latitude_deg, centre.longitude_deg)
        return self._area.contains(point) and not self._edge.dwithin(point, radius_km)


class Surroundings:
    """The ground within a radius of a plane's centre, where places are given by azimuth and distance.

    Without terrain the Earth is smooth, and all land near the sea counts as low.
    """

    def __init__(
        self, plane: Plane, radius_km: float, terrain: Terrain | None = None, inland: Inland | None = None
    ) -> None:
        self.plane = plane
        self.radius_km = radius_km
        self.terrain = terrain
        self._inland = inland or Inland(plane, radius_km)
        self.all_inland = self._inland.holds_all_round(plane, radius_km)

    def zone(self, azimuth_deg: ArrayLike, distance_km: ArrayLike) -> NDArray[np.int_]:
        """Return P.452's radio-climatic zone at each place. The arguments broadcast."""
        zone = np.full(np.broadcast_shapes(np.shape(azimuth_deg), np.shape(distance_km)), p452.INLAND)
        if self.all_inland:
            return zone
        latitude, longitude = self.plane.place_deg(azimuth_deg, distance_km)

        # A place that is low, and not far inland, is either coastal land or sea.
        low = np.ones(zone.shape, bool)
        if self.terrain:
            low = ~(self.terrain.height_m(latitude, longitude) > COASTAL_HEIGHT_M)
        low[low] = ~self._inland.holds(latitude[low], longitude[low])
        if low.any():
            zone[low] = np.where(on_land(latitude[low], longitude[low]), p452.COASTAL, p452.SEA)
        return zone

    def height_m(self, azimuth_deg: ArrayLike, distance_km: ArrayLike) -> Floats:
        """Return the height of the ground or the sea along profiles that run outward on the last axis, without gaps."""
        azimuth = floats(azimuth_deg)
        distance = floats(distance_km)
        if not self.terrain:
            return np.zeros(np.broadcast_shapes(azimuth.shape, distance.shape))
        latitude, longitude = self.plane.place_deg(azimuth, distance)
        height = self.terrain.height_m(latitude, longitude)
        # SRTM has no tiles for the open sea, and some other sets give the sea bed.
        doubtful = ~(height >= 0)
        if not self.all_inland and doubtful.any():
            doubtful[doubtful] = ~on_land(latitude[doubtful], longitude[doubtful])
            caspian = shapely.contains_xy(shapely.box(*_CASPIAN_BOX_DEG), longitude[doubtful], latitude[doubtful])
            height[doubtful] = np.fmax(height[doubtful], np.where(caspian, _CASPIAN_LEVEL_M, 0))
        return bridged(height)
