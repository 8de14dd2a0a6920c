"""The angle between a beam and the visible part of the geostationary orbit (Annex 1 §6)."""

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import EARTH_RADIUS, sin_cos
from sharing.radio.units import Floats, floats

_ARC_HALF_WIDTH_DEG = 1.6  # the visible arc keeps within this of one declination
_NEWTON_STEPS = 5


def orbit_separation_deg(latitude_deg: Floats, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
    """Return the least angle from each beam to the orbit above the geometric horizon; 180 where none of it is."""
    latitude, azimuth, elevation = np.radians([latitude_deg, azimuth_deg, elevation_deg])

    # The beam's parts outward from the Earth's axis, to the east and up, and the station's distance from that axis.
    up = np.sin(elevation)
    outward = up * np.cos(latitude) - np.cos(elevation) * np.cos(azimuth) * np.sin(latitude)
    east = np.cos(elevation) * np.sin(azimuth)
    from_axis = EARTH_RADIUS * np.cos(latitude)
    visible_rad = np.arccos(EARTH_RADIUS / np.maximum(np.cos(latitude), EARTH_RADIUS))  # of longitude, to either side

    def ray(longitude: Floats) -> tuple[Floats, Floats]:
        """Return range · cos φ and the range squared, toward the orbit this far east of the station."""
        along_beam = outward * np.cos(longitude) + east * np.sin(longitude) - EARTH_RADIUS * up
        return along_beam, 1 + EARTH_RADIUS**2 - 2 * from_axis * np.cos(longitude)

    # Start from the best of a few points along the arc, its ends included.
    longitudes = np.linspace(-1, 1, 7)[:, None] * visible_rad
    along_beam, range_squared = ray(longitudes)
    cosines = along_beam / np.sqrt(range_squared)
    best_cosine = cosines.max(axis=0)
    longitude = longitudes[cosines.argmax(axis=0), np.arange(visible_rad.size)]

    # Then apply Newton's method to d(cos φ)/dλ = 0. `slope` has that derivative's sign, and `bend` is minus its own.
    for _ in range(_NEWTON_STEPS):
        sine = np.sin(longitude)
        cosine = np.cos(longitude)
        along_beam, range_squared = ray(longitude)
        best_cosine = np.maximum(best_cosine, along_beam / np.sqrt(range_squared))
        rate = east * cosine - outward * sine  # of `along_beam`
        slope = rate * range_squared - along_beam * from_axis * sine
        bend = (along_beam + EARTH_RADIUS * up) * range_squared - from_axis * (rate * sine - along_beam * cosine)
        step = np.clip(slope / np.maximum(bend, 1e-6), -0.3, 0.3)
        longitude = np.clip(longitude + step, -visible_rad, visible_rad)

    separation_deg = np.degrees(np.arccos(np.clip(best_cosine, -1, 1)))
    return floats(np.where(np.cos(latitude) >= EARTH_RADIUS, separation_deg, 180))


def clear_of_orbit(
    latitude_deg: Floats, azimuth_deg: Floats, elevation_deg: Floats, avoidance_deg: float
) -> NDArray[np.bool_]:
    """Return whether each beam keeps at least `avoidance_deg` away from the visible orbit."""
    # A beam whose declination is far from the arc's is clear without a search, as most are.
    sin_latitude, cos_latitude = sin_cos(latitude_deg)
    sin_elevation, cos_elevation = sin_cos(elevation_deg)
    sin_declination = sin_elevation * sin_latitude + cos_elevation * sin_cos(azimuth_deg)[1] * cos_latitude
    arc_declination = -EARTH_RADIUS * sin_latitude
    apart_deg = np.degrees(np.abs(np.arcsin(np.clip(sin_declination, -1, 1)) - arc_declination))
    is_clear: NDArray[np.bool_] = apart_deg > avoidance_deg + _ARC_HALF_WIDTH_DEG

    close = np.flatnonzero(~is_clear)
    separation_deg = orbit_separation_deg(latitude_deg[close], azimuth_deg[close], elevation_deg[close])
    is_clear[close] = separation_deg >= avoidance_deg
    return is_clear
