"""The figure of eight as a Fourier series.

With x toward its slot and z north, a satellite of inclination i at the argument of latitude u stands at

    x = cos²(i/2) + sin²(i/2) cos 2u        y = −sin²(i/2) sin 2u        z = sin i sin u

Its cosine with any fixed direction is therefore a series in 1, cos 2u, sin 2u and sin u, and many points of many
tracks cost one matrix product.
"""

import numpy as np

from sharing.f1107.interference.link import RADIUS_RATIO, Receivers, sin_cos
from sharing.f1107.interference.satellites import Satellites
from sharing.radio.units import Floats

PARALLAX = 1 / (1 - RADIUS_RATIO)  # an angle at the Earth's centre looks at most this much larger from the ground


def basis(angles_rad: Floats) -> Floats:
    """1, cos 2u, sin 2u and sin u at these angles; then cos u, which a `restarted` series needs."""
    waves = (np.cos(2 * angles_rad), np.sin(2 * angles_rad), np.sin(angles_rad), np.cos(angles_rad))
    return np.array([np.ones(angles_rad.size), *waves])


def restarted(series: Floats, start_rad: Floats) -> Floats:
    """The same series, [..., pair, term], in the angle from each pair's start."""
    constant, cos_twice, sin_twice, sin_once = np.moveaxis(series, -1, 0)
    sine, cosine = sin_cos(np.degrees(start_rad))
    sine_2, cosine_2 = 2 * sine * cosine, 1 - 2 * sine**2
    turned = (cos_twice * cosine_2 + sin_twice * sine_2, sin_twice * cosine_2 - cos_twice * sine_2)
    return np.stack([constant, *turned, sin_once * cosine, sin_once * sine], axis=-1)


def directions(receivers: Receivers, by_off_axis: bool) -> Floats:
    """The zenith, then the beam or else the level directions ahead and to the right: [direction, receiver, xyz]."""
    sin_lat, cos_lat = sin_cos(receivers.latitude_deg)
    sin_lon, cos_lon = sin_cos(receivers.longitude_deg)
    sin_az, cos_az = sin_cos(receivers.azimuth_deg)
    sin_el, cos_el = sin_cos(receivers.elevation_deg)
    zenith = np.array([cos_lat * cos_lon, cos_lat * sin_lon, sin_lat])
    north = np.array([-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat])
    east = np.array([-sin_lon, cos_lon, 0 * sin_lon])
    ahead = north * cos_az + east * sin_az
    others = [ahead * cos_el + zenith * sin_el] if by_off_axis else [ahead, east * cos_az - north * sin_az]
    return np.ascontiguousarray(np.array([zenith, *others]).transpose(0, 2, 1))


def terms(satellites: Satellites) -> Floats:
    """The vectors by which the four terms make up each satellite's place: [satellite, xyz, term]."""
    sine, cosine = sin_cos(satellites.longitude_deg)
    zero = np.zeros(len(satellites))
    outward, east, north = np.array([[cosine, sine, zero], [-sine, cosine, zero], [zero, zero, zero + 1]])
    inclination = np.radians(satellites.inclination_deg)
    width = np.sin(inclination / 2) ** 2
    found = np.array([outward * (1 - width), outward * width, -east * width, north * np.sin(inclination)])
    return np.ascontiguousarray(found.T)
