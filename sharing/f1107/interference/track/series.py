"""The figure of eight as a Fourier series.

With x toward its slot and z north, a satellite of inclination i at the argument of latitude u stands at

    x = cos²(i/2) + sin²(i/2) cos 2u        y = −sin²(i/2) sin 2u        z = sin i sin u

Its cosine with any fixed direction is therefore a series in 1, cos 2u, sin 2u and sin u, and many points of many
tracks cost one matrix product.
"""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import RADIUS_RATIO, Receivers, sin_cos
from sharing.f1107.interference.satellites import Satellites
from sharing.radio.units import Floats, floats

Indices = NDArray[np.intp]
Singles = NDArray[np.float32]
Marks = NDArray[np.bool_]
Value = TypeVar("Value", bound=np.generic)
Real = TypeVar("Real", np.float32, np.float64)

_PRODUCT_SIZE = 250_000  # multiplications
_QUARTER_DEG, _LONGEST_RAD = floats(np.linspace(0, 90, 10)), 0.1
PARALLAX = 1 / (1 - RADIUS_RATIO)  # an angle at the Earth's centre looks at most this much larger from the ground


def basis(angles_rad: Floats) -> Floats:
    """By [point, term]: 1, cos 2u, sin 2u and sin u; then cos u, which only a `restarted` series has."""
    waves = (np.cos(2 * angles_rad), np.sin(2 * angles_rad), np.sin(angles_rad), np.cos(angles_rad))
    return np.column_stack([np.ones(angles_rad.size), *waves])


def following(values: NDArray[Value]) -> NDArray[Value]:
    """For each point of a loop, by [point, pair], the next one's value."""
    return np.concatenate([values[1:], values[:1]])


def slivers(heights: NDArray[Real], horizon: float | Floats) -> Marks:
    """The hidden points beside which a track may just rise into view; the first and last point are left out."""
    before, here, after = heights[:-2], heights[1:-1], heights[2:]
    is_top = (here < horizon) & (here >= before) & (here > after)
    return np.asarray(is_top & (2 * here - np.minimum(before, after) >= horizon))


def at_points(points: NDArray[Real], series: NDArray[Real]) -> NDArray[Real]:
    """The values, by [point, pair], of series [term, pair]; as a stack of products too small for BLAS's own threads."""
    points, count = points[:, : len(series)], series.shape[1]
    width = max(_PRODUCT_SIZE // points.size, 1)
    whole, values = count // width * width, np.empty((len(points), count), series.dtype)
    if whole:
        stacks = [side[:, :whole].reshape(len(side), -1, width).swapaxes(0, 1) for side in (series, values)]
        np.matmul(points, stacks[0], out=stacks[1])
    np.matmul(points, series[:, whole:], out=values[:, whole:])
    return values


def greatest(series: Floats) -> Floats:
    """The greatest value of each series [term, pair], by Newton's method from the best of a few points."""
    # The four quarters of a track differ only in the last two terms' signs.
    constant, cos_twice, sin_twice, sin_once = folded = np.concatenate([series[:2], np.abs(series[2:])])
    values = at_points(basis(np.radians(_QUARTER_DEG)), folded)
    at_deg, found = _QUARTER_DEG[values.argmax(axis=0)], values.max(axis=0)
    for _ in range(2):
        sine, cosine = sin_cos(at_deg)
        sine_2, cosine_2 = 2 * sine * cosine, 1 - 2 * sine**2
        twice, once = cos_twice * cosine_2 + sin_twice * sine_2, sin_once * sine
        slope = 2 * (sin_twice * cosine_2 - cos_twice * sine_2) + sin_once * cosine
        step_rad = np.clip(slope / np.maximum(4 * twice + once, 1e-30), -_LONGEST_RAD, _LONGEST_RAD)
        at_deg = at_deg + np.degrees(step_rad)
    return floats(np.maximum(found, constant + twice + once + slope * step_rad / 2))


def restarted(series: Floats, start_rad: Floats) -> Floats:
    """The same series, [direction, term, pair], in the angle from each pair's start."""
    constant, cos_twice, sin_twice, sin_once = series.swapaxes(0, 1)
    sine, cosine = sin_cos(np.degrees(start_rad))
    sine_2, cosine_2 = 2 * sine * cosine, 1 - 2 * sine**2
    new_cos, new_sin = cos_twice * cosine_2 + sin_twice * sine_2, sin_twice * cosine_2 - cos_twice * sine_2
    return np.stack([constant, new_cos, new_sin, sin_once * cosine, sin_once * sine], axis=1)


def paired(vectors: NDArray[Real], terms: NDArray[Real], rows: Indices, columns: Indices) -> NDArray[Real]:
    """Series [direction, term, pair], from `directions` and from `terms` transposed."""
    own = np.ascontiguousarray(vectors.take(rows, axis=1).swapaxes(1, 2))
    series: NDArray[Real] = np.einsum("dxp,txp->dtp", own, terms.take(columns, axis=2))
    return series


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
