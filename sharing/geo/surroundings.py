"""The ground round a station: land and sea from the shipped map, heights from terrain tiles if there are any."""

import math

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from sharing.geo.countries import detailed_countries
from sharing.geo.plane import Plane, area_of, cartesian_km, disc
from sharing.geo.terrain import Corner, Terrain, bridged, tile_name
from sharing.radio import p452
from sharing.radio.units import Floats, floats

# P.452's zone A1: land no farther than this from the sea, and no higher.
COASTAL_WIDTH_KM = 50
COASTAL_HEIGHT_M = 100

# The map's only sea that is not at sea level. No other comes into this box of longitude and latitude.
_CASPIAN_BOX_DEG = (46, 36, 56, 48)
_CASPIAN_LEVEL_M = -28


def listed(names: list[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


class Surroundings:
    """Without terrain the Earth is smooth, and all land near the sea counts as low."""

    def __init__(self, plane: Plane, radius_km: float, terrain: Terrain | None = None) -> None:
        self.plane, self.radius_km, self.terrain = plane, radius_km, terrain
        window = plane.window(radius_km + COASTAL_WIDTH_KM + 5)
        # Shapes of the shipped countries a little beyond the radius, in longitude and latitude.
        self.countries = {
            name: area_of(shape & window) for name, shape in detailed_countries().items() if window.intersects(shape)
        }
        self._land_deg = shapely.union_all(list(self.countries.values()))
        self._land = plane.project(self._land_deg)
        self._inland = self._land.simplify(0.2).buffer(-COASTAL_WIDTH_KM)
        self._all_inland = self._inland.contains(disc(radius_km))
        shapely.prepare([self._land, self._inland])

    def zone(self, azimuth_deg: ArrayLike, distance_km: ArrayLike) -> NDArray[np.int_]:
        east, north = cartesian_km(azimuth_deg, distance_km)
        zone = np.full(east.shape, p452.INLAND)
        if self._all_inland:
            return zone
        near_sea = ~shapely.contains_xy(self._inland, east, north)
        land = shapely.contains_xy(self._land, east[near_sea], north[near_sea])
        zone[near_sea] = np.where(land, p452.COASTAL, p452.SEA)
        if self.terrain:
            high = self.terrain.height_m(*self.plane.place_deg(azimuth_deg, distance_km)) > COASTAL_HEIGHT_M
            zone[high] = p452.INLAND
        return zone

    def height_m(self, azimuth_deg: ArrayLike, distance_km: ArrayLike) -> Floats:
        """Profiles that run outward along the last axis."""
        azimuth, distance = floats(azimuth_deg), floats(distance_km)
        if not self.terrain:
            return np.zeros(np.broadcast_shapes(azimuth.shape, distance.shape))
        latitude, longitude = self.plane.place_deg(azimuth, distance)
        height = self.terrain.height_m(latitude, longitude)
        # SRTM has no tiles for the open sea, and some other sets give the sea bed.
        doubtful = ~(height >= 0)
        if doubtful.any() and not self._all_inland:
            east, north = cartesian_km(azimuth, distance)
            doubtful[doubtful] = ~shapely.contains_xy(self._land, east[doubtful], north[doubtful])
            caspian = shapely.contains_xy(shapely.box(*_CASPIAN_BOX_DEG), longitude[doubtful], latitude[doubtful])
            height[doubtful] = np.fmax(height[doubtful], np.where(caspian, _CASPIAN_LEVEL_M, 0))
        return bridged(height)

    def land_tiles(self) -> list[Corner]:
        """The tiles that hold land within the radius."""
        corners: set[Corner] = set()
        for part in area_of(self._land_deg & self.plane.window(self.radius_km)).geoms:
            west, south, east, north = part.bounds
            corners |= {
                (row, column)
                for row in range(math.floor(south), math.ceil(north))
                for column in range(math.floor(west), math.ceil(east))
                if part.intersects(shapely.box(column, row, column + 1, row + 1))
            }
        return sorted(corners)


def terrain_warnings(terrain: Terrain, needed: set[Corner]) -> list[str]:
    """What the tiles lack, for the land that a study reached."""
    texts = []
    if missing := [tile_name(corner) for corner in sorted(needed - set(terrain.tiles))]:
        texts.append(
            f"Terrain is missing for {listed(missing)}. The ground there is taken as level with the last known "
            "height on each path, so its hills neither shield nor expose."
        )
    shares = {corner: terrain.void_percent(corner) for corner in sorted(needed & set(terrain.tiles))}
    if voids := [f"{tile_name(corner)} ({max(share, 0.001):.3g} %)" for corner, share in shares.items() if share]:
        texts.append(f"Terrain has voids in {listed(voids)}. Each path crosses them in a straight line.")
    return texts
