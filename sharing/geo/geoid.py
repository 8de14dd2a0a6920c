"""The height of mean sea level above the WGS 84 ellipsoid: the geoid EGM96, on a grid of half a degree."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from sharing.geo.shapes import interpolated
from sharing.paths import DATA
from sharing.radio.units import Floats, floats

GEOID_FILE = DATA / "terrain" / "geoid.npz"


@cache
def _grid_m() -> Floats:
    """Return the grid. The file holds decimetres, each as the step from its western neighbour, which packs well."""
    with np.load(GEOID_FILE) as file:
        return floats(file["steps_dm"].cumsum(axis=1) / 10)


def geoid_height_m(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
    """Return the geoid's height at these places. A height above the ellipsoid, less this, is one above sea level."""
    return interpolated(_grid_m(), latitude_deg, longitude_deg)
