"""P.452 from transmitters that may stand anywhere round an earth station, over smooth Earth."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sharing.radio.p452.parameters import RADIUS_KM
from sharing.radio.sphere import destination_deg, unit_vector
from sharing.radio.units import Floats, floats
from sharing.sa1154.sparse.ground_path import NEAREST_KM, GroundPaths, Site, ground_paths
from sharing.sa1154.sparse.receivers import angle_deg, dot

BEARINGS = 8
RINGS = 64


def _level(toward: Floats, up: Floats) -> Floats:
    """The horizontal unit vector under a direction."""
    level = toward - dot(toward, up) * up
    return floats(level / np.maximum(np.sqrt(dot(level, level)), 1e-15))


@dataclass(frozen=True, eq=False)
class Rings:
    """`least` has one path for each distance, with the least loss of any bearing. The sines are of its elevations."""

    station_up: Floats
    least: GroundPaths
    arrival_sine: Floats
    departure_sine: Floats

    def loss_db(self, distance_km: Floats, percent: Floats | float) -> Floats:
        place = np.interp(np.log(np.maximum(distance_km, NEAREST_KM)), np.log(self.least.distance_km), np.arange(RINGS))
        inner = np.minimum(place.astype(np.intp), RINGS - 2)
        inner_db, outer_db = self.least.loss_db(inner, percent), self.least.loss_db(inner + 1, percent)
        return floats(inner_db + (place - inner) * (outer_db - inner_db))

    def paths(self, up: Floats, percent: Floats) -> tuple[Floats, Floats, Floats]:
        """For transmitters at these zeniths: the rays that leave them and the station, and the losses."""
        distance_km = RADIUS_KM * np.radians(angle_deg(dot(up, self.station_up)))

        def ray(start: Floats, end: Floats, sines: Floats) -> Floats:
            sine = np.interp(distance_km, self.least.distance_km, sines)
            return floats(sine * start + np.sqrt(1 - sine**2) * _level(end, start))

        departure, arrival = ray(up, self.station_up, self.departure_sine), ray(self.station_up, up, self.arrival_sine)
        return departure, arrival, self.loss_db(distance_km, percent)


@lru_cache(maxsize=32)
def rings_round(site: Site, frequency_mhz: float, reach_km: float, height_m: float, flight_km: float = 0) -> Rings:
    here = site.latitude_deg, site.longitude_deg
    distance_km = NEAREST_KM + (0.999 * reach_km - NEAREST_KM) * np.linspace(0, 1, RINGS) ** 3
    bearing_deg = 360 / BEARINGS * np.arange(BEARINGS)[:, None]
    latitude, longitude = destination_deg(*here, bearing_deg, distance_km, RADIUS_KM)
    every = ground_paths(site, frequency_mhz, latitude.ravel(), longitude.ravel(), height_m, flight_km)
    least_db = every.losses_db.reshape(BEARINGS, RINGS, -1).min(axis=0)
    least = GroundPaths(floats(distance_km), every.arrival[:, :RINGS], every.departure[:, :RINGS], least_db)
    station_up, up = unit_vector(*here)[:, None], unit_vector(latitude[0], longitude[0]).T
    return Rings(station_up, least, *np.clip([dot(least.arrival, station_up), dot(least.departure, up)], -1, 1))
