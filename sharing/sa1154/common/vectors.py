"""Earth-fixed vectors as the simulations hold them: x, y and z on the first axis, and instants on the second.

A zenith is the unit vector from the Earth's centre through a place.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sharing.radio.units import Floats, floats

Indices = NDArray[np.intp]


def dot(first: Floats, second: Floats) -> Floats:
    """Return the scalar product of two vectors at each instant."""
    return floats(first[0] * second[0] + first[1] * second[1] + first[2] * second[2])


def angle_deg(cosine: Floats) -> Floats:
    """Return the angle of a cosine that rounding may have put just outside −1 to 1."""
    return floats(np.degrees(np.arccos(np.clip(cosine, -1, 1))))


def at_instants(values: Floats, instants: Indices) -> Floats:
    """Return the columns of the given instants. A value that never changes has one column, which serves them all."""
    if values.shape[-1] == 1:
        return values
    return values.take(instants, axis=-1)


def direction_and_range_km(start_km: Floats, end_km: Floats) -> tuple[Floats, Floats]:
    """Return the unit vectors from one set of positions to another, and the ranges between them."""
    offset_km = end_km - start_km
    range_km = np.maximum(np.sqrt(dot(offset_km, offset_km)), 1e-6)
    return offset_km / range_km, range_km


def nearest_cosine(zeniths: Floats, places: Floats) -> Floats:
    """Return, for each zenith, the cosine of the central angle to the nearest of the zeniths in `places`."""
    nearest = np.full(zeniths.shape[1], -1.0)
    # Sixteen places at a time keep the matrix of cosines small.
    for block in np.array_split(places, math.ceil(places.shape[1] / 16), axis=1):
        np.maximum(nearest, (block.T @ zeniths).max(axis=0), out=nearest)
    return nearest
