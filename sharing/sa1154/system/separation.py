"""How far a system must keep from an earth station."""

import bisect
import math
from dataclasses import replace
from typing import Any

import numpy as np

from sharing.radio.p452.parameters import RADIUS_KM
from sharing.radio.sphere import destination_deg, distance_and_azimuth, pointing_vector, unit_vector
from sharing.radio.units import Floats, floats
from sharing.sa1154.common.ground_path import ground_paths
from sharing.sa1154.system import stations
from sharing.sa1154.system.spacecraft import Cloud
from sharing.sa1154.system.stations import FARTHEST_KM, Lift, Reception, StationLink
from sharing.sa1154.system.tails import tails

_KEEP_KM = np.unique(np.ceil(10 * np.geomspace(0.1, FARTHEST_KM, 150)) / 10)
_COARSE_STEPS = 3  # of those distances, so about 20 % apart


def _elevation_deg(zenith: Floats, direction: Floats) -> Floats:
    """Both are unit vectors: the first by [path, axis] or for all paths, the second by [axis, path]."""
    return floats(np.degrees(np.arcsin(np.clip(np.sum(zenith * direction.T, axis=1), -1, 1))))


def keep_km(inputs: Any, link: StationLink, listener: int, cloud: Cloud, lift: Lift = "neither") -> float:
    """The least distance of the nearest transmitter beyond which the station is safe; NaN if none is within reach.

    The whole system moves along its bearings, beams and all, over smooth Earth. Transmitters on the ground take
    the greatest of their heights, and so do aircraft.
    """
    station, emission, sources = link.receptions[listener].station, link.emission, link.emission.sources
    site, (distance_km, azimuth_deg) = stations.site_of(inputs, station, lift), stations.ranges_km(station, sources)
    here, theirs = (site.latitude_deg, site.longitude_deg), (sources.latitude_deg, sources.longitude_deg)
    back_deg = distance_and_azimuth(*theirs, *here)[1]
    places = destination_deg(*here, azimuth_deg[distance_km.argmin()], _KEEP_KM, RADIUS_KM)

    flies, losses_db, arrivals_deg, departures_deg = sources.flight_altitude_km > 0, [], [], []
    height_m = stations.masts_m(inputs, sources, distance_km, lift)[~flies].max(initial=1)
    for flight_km in np.unique(flies * sources.flight_altitude_km.max()):
        paths = ground_paths(site, float(sources.frequency_mhz.min()), *places, height_m, flight_km)
        # No place farther out may be worse, as one beyond a coast can be.
        losses_db.append(np.minimum.accumulate(stations.weather_losses_db(paths)[::-1])[::-1])
        arrivals_deg.append(_elevation_deg(unit_vector(*here), paths.arrival))
        departures_deg.append(_elevation_deg(unit_vector(*places), paths.departure))
    kind = flies * (len(losses_db) - 1)
    losses, arrivals, departures = np.array(losses_db), np.array(arrivals_deg), np.array(departures_deg)

    def is_safe(nearest_km: float) -> bool:
        step = np.searchsorted(_KEEP_KM, distance_km - distance_km.min() + nearest_km + 1e-9) - 1
        # A beam that passes over a near station comes down onto it as the transmitter moves away.
        departure = pointing_vector(*theirs, back_deg, departures[kind, step])
        eirp_w_khz = emission.eirp_toward(np.arange(len(sources)), departure)
        arrival = pointing_vector(*here, azimuth_deg, arrivals[kind, step])
        moved = Reception.over(station, arrival, eirp_w_khz, losses[kind, step])
        return bool(tails(replace(link, receptions=[moved]), cloud).level.max() <= 1)

    distances_km = _KEEP_KM.tolist()
    # Under an aircraft's beam the station may be safe close by and unsafe farther out, so the far end goes first.
    coarse = range(len(distances_km) - 1, -1, -_COARSE_STEPS) if (flies & emission.directional).any() else ()
    unsafe = next((step for step in coarse if not is_safe(distances_km[step])), 0)
    first = bisect.bisect_left(distances_km, True, lo=unsafe, key=is_safe)
    return float(_KEEP_KM[first]) if first < _KEEP_KM.size else math.nan
