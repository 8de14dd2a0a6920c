"""One terminal into one receiver, written plainly with elevations and vectors, to check the simulations against."""

import numpy as np

from sharing.radio.antennas.dishes import appendix8_dbi
from sharing.radio.antennas.satellite import s672_dbi

RADIUS_KM = 6378
CRITERION_DBW_KHZ = {1: -184, 2: -180, 3: -184, 4: -186}


def zenith(latitude_deg, longitude_deg):
    lat, lon = np.broadcast_arrays(np.radians(latitude_deg), np.radians(longitude_deg))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def unit(vector):
    return vector / np.linalg.norm(vector, axis=-1, keepdims=True)


def between_deg(first, second):
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(first, second), axis=-1), (first * second).sum(axis=-1)))


def clear(start, end):
    """Whether the straight line between two points stays outside the Earth."""
    along = end - start
    nearest = np.clip(-(start * along).sum(axis=-1) / (along * along).sum(axis=-1), 0, 1)
    return np.linalg.norm(start + nearest[..., None] * along, axis=-1) >= RADIUS_KM - 1e-9


def ratio(case, spacecraft, up, azimuth_deg, elevation_deg, gain_dbi, density_dbw_khz, height_km=0, station=None):
    """Interference over the criterion, with Annex 2's receivers and the relay at 0° E."""
    terminal, relay = (RADIUS_KM + height_km) * up, np.array([42164.0, 0, 0])
    victim, target = {1: (spacecraft, relay), 2: (spacecraft, relay), 3: (relay, spacecraft)}.get(
        case, (station, spacecraft)
    )
    east = unit(np.cross([0, 0, 1], up))
    azimuth, elevation = np.radians(azimuth_deg)[..., None], np.radians(elevation_deg)
    level = np.sin(azimuth) * east + np.cos(azimuth) * np.cross(up, east)
    beam = np.cos(elevation) * level + np.sin(elevation) * up
    sent = density_dbw_khz + (appendix8_dbi(between_deg(beam, victim - terminal), gain_dbi) if gain_dbi else 0)
    range_km = np.linalg.norm(victim - terminal, axis=-1)
    loss = 32.44778 + 20 * np.log10(range_km * (2067.5 if case < 3 else 2245))
    off_axis = between_deg(target - victim, terminal - victim)
    if case == 4:
        loss = loss + 10 * np.log10(1e3 * range_km) * (range_km > 130.4 * np.sqrt(height_km))
        heard, received = between_deg(station, spacecraft - station) <= 85, appendix8_dbi(off_axis, 45)
    elif case == 2:
        heard, received = clear(terminal, victim), 0
    else:
        heard, received = clear(terminal, victim) & clear(victim, target), s672_dbi(off_axis, 25 if case == 1 else 34)
    return heard * 10 ** ((sent + received - loss - CRITERION_DBW_KHZ[case]) / 10)
