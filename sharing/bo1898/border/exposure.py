"""A quick, dense look over terrain for the places most open to the station, which P.452 then judges."""

from collections.abc import Callable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from sharing.geo.coverage import Coverage
from sharing.geo.plane import cartesian_km
from sharing.radio.p452.gases import attenuation_db_km
from sharing.radio.p452.knife_edge import knife_edge_db
from sharing.radio.p452.link import RADIUS_KM
from sharing.radio.p452.profile import STEP_KM
from sharing.radio.sphere import distance_and_azimuth
from sharing.radio.units import Floats, floats

_MOST_RAYS_PER_DEGREE = 20
_POINTS_PER_CELL = 10


def _rough_net_db(coverage: Coverage, azimuth_deg: Floats, points_km: Floats, gases_db_km: float) -> Floats:
    """Gain less free space, gases and one knife edge at the station's horizon: enough to rank places."""
    link, distance = coverage.link, points_km[1:]
    height = coverage.ground.height_m(azimuth_deg, points_km)
    slope = (height[:, 1:] - height[:, :1] - link.tx_height_m) / distance - 500 * distance / link.median_radius_km
    horizon = np.maximum.accumulate(slope, axis=1)
    edge_km = np.maximum.accumulate(np.where(slope == horizon, distance, 0), axis=1)[:, :-1]
    horizon, distance, receiver = horizon[:, :-1], distance[1:], (slope + link.rx_height_m / distance)[:, 1:]
    nu = (horizon - receiver) * np.sqrt(0.002 / link.wavelength_m * edge_km * distance / (distance - edge_km))
    edge_db = knife_edge_db(nu)
    gain = coverage.gain(azimuth_deg, np.degrees(np.arctan(np.maximum(horizon, receiver) / 1000)))
    return floats(gain - 20 * np.log10(distance) - gases_db_km * distance - edge_db - np.minimum(edge_db, 12))


def exposed_places(coverage: Coverage, wanted: BaseGeometry, progress: Callable[[float], None]) -> Floats:
    """Azimuths and distances, the most exposed first: the best place in each cell of 1° by ten profile points."""
    points, radius = coverage.ray_points_km(), coverage.ground.radius_km
    rays = min(int(np.ceil(np.radians(radius) / STEP_KM)), _MOST_RAYS_PER_DEGREE)
    gases = float(attenuation_db_km(coverage.link.frequency_ghz, 7.5))
    found = [np.empty((3, 0))]
    for degree in range(360):
        progress(degree / 360)
        wedge = shapely.Polygon(np.column_stack(cartesian_km([0, degree, degree + 1], [0, radius, radius])))
        if wanted.intersects(wedge):
            azimuth = degree + np.arange(rays) / rays
            level = _rough_net_db(coverage, azimuth[:, None], points, gases)
            best = np.pad(level.max(axis=0), (0, -level.shape[1] % _POINTS_PER_CELL), constant_values=-np.inf)
            column = np.arange(0, len(best), _POINTS_PER_CELL) + best.reshape(-1, _POINTS_PER_CELL).argmax(axis=1)
            found.append(np.array([azimuth[level.argmax(axis=0)[column]], points[2:][column], best[column]]))
    places = np.hstack(found)
    return places[:2, np.argsort(-places[2])]


def summits(coverage: Coverage) -> Floats:
    """Azimuths and distances of hilltops at the tiles' own resolution, those highest in the station's sky first."""
    ground, link = coverage.ground, coverage.link
    if not ground.terrain or not (corners := [c for c in ground.land_tiles() if c in ground.terrain.tiles]):
        return np.empty((2, 0))
    latitude, longitude, height = np.hstack([ground.terrain.summits(corner) for corner in corners])
    here = (ground.plane.latitude_deg, ground.plane.longitude_deg)
    distance, azimuth = distance_and_azimuth(*here, latitude, longitude, RADIUS_KM)
    rise_m = height - ground.height_m(0, [0])[0] - link.tx_height_m - 500 * distance**2 / link.median_radius_km
    order = np.argsort(-rise_m / np.maximum(distance, STEP_KM))
    return np.array([azimuth, distance])[:, order]
