"""Geometry on a spherical Earth. Azimuths run clockwise from north; everything broadcasts."""

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats


def wrap_deg(angle_deg: ArrayLike) -> Floats:
    """Return the same direction in [−180, 180)."""
    return (floats(angle_deg) + 180) % 360 - 180


def unit_vector(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
    """Return the Earth-fixed unit vector of a place, with x, y, z on the last axis."""
    lat = np.radians(latitude_deg)
    lon = np.radians(longitude_deg)
    level = np.cos(lat)
    return np.stack(np.broadcast_arrays(level * np.cos(lon), level * np.sin(lon), np.sin(lat)), axis=-1)


def coordinates_deg(vector: Floats) -> tuple[Floats, Floats]:
    """Return the latitude and longitude under Earth-fixed vectors of any length, with x, y, z on the last axis."""
    x, y, z = np.moveaxis(vector, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def pointing_vector(
    latitude_deg: ArrayLike, longitude_deg: ArrayLike, azimuth_deg: ArrayLike, elevation_deg: ArrayLike
) -> Floats:
    """Return the Earth-fixed unit vector that leaves a place at an azimuth and elevation."""
    lat, lon, az, el = np.broadcast_arrays(
        *(np.radians(angle) for angle in (latitude_deg, longitude_deg, azimuth_deg, elevation_deg))
    )
    east = np.cos(el) * np.sin(az)
    north = np.cos(el) * np.cos(az)
    up = np.sin(el)

    # From the local axes to the Earth's. `outward` points away from the polar axis.
    outward = up * np.cos(lat) - north * np.sin(lat)
    x = outward * np.cos(lon) - east * np.sin(lon)
    y = outward * np.sin(lon) + east * np.cos(lon)
    return np.stack([x, y, up * np.sin(lat) + north * np.cos(lat)], axis=-1)


def destination_deg(
    latitude_deg: ArrayLike,
    longitude_deg: ArrayLike,
    azimuth_deg: ArrayLike,
    distance_km: ArrayLike,
    radius_km: float = EARTH_RADIUS_KM,
) -> tuple[Floats, Floats]:
    """Return the latitude and longitude reached after a distance along a great circle."""
    arc_deg = np.degrees(floats(distance_km) / radius_km)
    # Seen from the Earth's centre, the destination lies that arc away from the start's zenith.
    return coordinates_deg(pointing_vector(latitude_deg, longitude_deg, azimuth_deg, 90 - arc_deg))


def distance_and_azimuth(
    latitude_deg: ArrayLike,
    longitude_deg: ArrayLike,
    to_latitude_deg: ArrayLike,
    to_longitude_deg: ArrayLike,
    radius_km: float = EARTH_RADIUS_KM,
) -> tuple[Floats, Floats]:
    """Return the great-circle distance in km, and the azimuth at the start in 0-360°."""
    start = np.radians(latitude_deg)
    end = np.radians(to_latitude_deg)
    delta = np.radians(floats(to_longitude_deg) - floats(longitude_deg))

    # The far place's unit vector, in the local axes of the start.
    east = np.cos(end) * np.sin(delta)
    north = np.cos(start) * np.sin(end) - np.sin(start) * np.cos(end) * np.cos(delta)
    up = np.sin(start) * np.sin(end) + np.cos(start) * np.cos(end) * np.cos(delta)
    return radius_km * np.arctan2(np.hypot(east, north), up), np.degrees(np.arctan2(east, north)) % 360


def horizon_arc_deg(altitude_km: ArrayLike) -> Floats:
    """Return the central angle from the point under an observer to the horizon, which is also the horizon's dip."""
    return floats(np.degrees(np.arccos(EARTH_RADIUS_KM / (EARTH_RADIUS_KM + floats(altitude_km)))))
