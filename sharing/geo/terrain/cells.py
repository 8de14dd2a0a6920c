"""The Earth in cells of one degree, each known by its south-west corner."""

import re
from functools import cache

import numpy as np
import shapely
from numpy.typing import ArrayLike

from sharing.geo.land import areas_in
from sharing.radio.p452.link import RADIUS_KM
from sharing.radio.units import floats

Corner = tuple[int, int]  # south and west

KM_PER_DEG = float(np.radians(RADIUS_KM))

_NAME = re.compile(r"(?<![A-Z])([NS])([0-9]{2})(?:_00)?_?([EW])([0-9]{3})(?![0-9])", re.IGNORECASE)


def tile_name(corner: Corner) -> str:
    south, west = corner
    return f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}"


def named_corner(name: str) -> Corner | None:
    if found := _NAME.search(name):
        south = int(found[2]) * (-1 if found[1] in "Ss" else 1)
        west = int(found[4]) * (-1 if found[3] in "Ww" else 1)
        if -90 <= south < 90 and -180 <= west < 180:
            return south, west
    return None


def wrapped(corner: Corner) -> Corner:
    return corner[0], (corner[1] + 180) % 360 - 180


def cells_around(latitude_deg: ArrayLike, longitude_deg: ArrayLike, radius_km: ArrayLike) -> frozenset[Corner]:
    """Every cell that comes within its radius of any of these places."""
    places = np.broadcast_arrays(floats(latitude_deg), floats(longitude_deg), floats(radius_km))
    latitude, longitude, radius = (values.ravel() for values in places)
    if not len(latitude):
        return frozenset()
    reach_deg = radius / KM_PER_DEG
    cells: set[Corner] = set()
    lowest, highest = np.clip(np.floor([latitude - reach_deg, latitude + reach_deg]), -90, 89)
    for south in range(int(lowest.min()), int(highest.max()) + 1):
        near = (lowest <= south) & (south <= highest)
        centre, arc = np.radians(latitude[near]), np.radians(reach_deg[near])
        # A circle on the sphere is widest poleward of its centre.
        widest_deg = np.degrees(np.arcsin(np.clip(np.sin(centre) / np.cos(arc), -1, 1)))
        parallel = np.radians(np.clip(widest_deg, south, south + 1))
        cosine = (np.cos(arc) - np.sin(centre) * np.sin(parallel)) / (np.cos(centre) * np.cos(parallel))
        half_deg = np.degrees(np.arccos(np.clip(cosine, -1, 1))) * (arc > 0)
        spans = np.floor([longitude[near] - half_deg, longitude[near] + half_deg]).astype(int)
        for first, last in set(zip(*spans.tolist(), strict=True)):
            cells.update(wrapped((south, west)) for west in range(first, last + 1))
    return frozenset(cells)


@cache
def land_km2(corner: Corner) -> float:
    """The land in a cell, by the shipped map."""
    south, west = corner
    area_deg2 = sum(shape.area for shape in areas_in(shapely.box(west, south, west + 1, south + 1)).values())
    return float(area_deg2 * KM_PER_DEG**2 * np.cos(np.radians(south + 0.5)))
