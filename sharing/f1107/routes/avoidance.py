"""The angle between a beam and the visible part of the geostationary orbit."""

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import RADIUS_RATIO, sin_cos
from sharing.radio.units import Floats, floats


def orbit_separation_deg(latitude_deg: Floats, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
    """The least angle to the orbit above the geometric horizon; 180 where none of it is."""
    latitude, azimuth, elevation = np.radians([latitude_deg, azimuth_deg, elevation_deg])
    cos_lat, rise, level = np.cos(latitude), np.sin(elevation), np.cos(elevation)
    outward, east = rise * cos_lat - level * np.cos(azimuth) * np.sin(latitude), level * np.sin(azimuth)
    reach, k = np.arccos(RADIUS_RATIO / np.maximum(cos_lat, RADIUS_RATIO)), RADIUS_RATIO * cos_lat

    def terms(cos: Floats, sin: Floats) -> tuple[Floats, Floats]:
        """Toward the orbit at this longitude from the station: range times cos φ, and range squared."""
        return outward * cos + east * sin - RADIUS_RATIO * rise, 1 + RADIUS_RATIO**2 - 2 * k * cos

    # The best of a few points along the arc, ends included, then Newton's method on d(cos φ)/dλ = 0.
    longitudes = np.linspace(-1, 1, 7)[:, None] * reach
    along, square = terms(np.cos(longitudes), np.sin(longitudes))
    cosines = along / np.sqrt(square)
    best, longitude = cosines.max(axis=0), longitudes[cosines.argmax(axis=0), np.arange(reach.size)]
    for _ in range(5):
        cos, sin = np.cos(longitude), np.sin(longitude)
        along, square = terms(cos, sin)
        best = np.maximum(best, along / np.sqrt(square))
        slope = east * cos - outward * sin
        curve = (along + RADIUS_RATIO * rise) * square - k * (slope * sin - along * cos)
        step = (slope * square - along * k * sin) / np.maximum(curve, 1e-6)
        longitude = np.clip(longitude + np.clip(step, -0.3, 0.3), -reach, reach)
    return floats(np.where(cos_lat >= RADIUS_RATIO, np.degrees(np.arccos(np.clip(best, -1, 1))), 180))


def clear_of_orbit(
    latitude_deg: Floats, azimuth_deg: Floats, elevation_deg: Floats, avoidance_deg: float
) -> NDArray[np.bool_]:
    (sin_lat, cos_lat), (rise, level) = sin_cos(latitude_deg), sin_cos(elevation_deg)
    northward = rise * sin_lat + level * sin_cos(azimuth_deg)[1] * cos_lat
    # The visible arc keeps within 1.6° of this declination, which clears most beams without the search.
    apart = np.abs(np.arcsin(np.clip(northward, -1, 1)) + RADIUS_RATIO * sin_lat)
    clear: NDArray[np.bool_] = np.degrees(apart) > avoidance_deg + 1.6
    close = np.flatnonzero(~clear)
    clear[close] = orbit_separation_deg(latitude_deg[close], azimuth_deg[close], elevation_deg[close]) >= avoidance_deg
    return clear
