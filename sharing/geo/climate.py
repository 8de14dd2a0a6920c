"""The ITU's maps of ΔN and N0, which come with P.452 and may not be redistributed, so each user loads their own."""

import os
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from sharing.geo.shapes import interpolated
from sharing.paths import home
from sharing.radio.units import Floats, floats

DELTA_N = "DN50.TXT"
N0 = "N050.TXT"
NAMES = (DELTA_N, N0)

_SHAPE = (121, 241)  # 1.5° apart, from 90° N southward and from 0° E eastward to 360°
_RANGES = {DELTA_N: (1, 150), N0: (200, 500)}
_ONLY_NUMBERS = str.maketrans(",", " ", "\0\x1a")  # commas part numbers; padding and DOS's end mark mean nothing


def path_of(name: str) -> Path:
    """Return where a map is kept on this computer."""
    return home() / "climate" / name


def loaded() -> bool:
    """Return whether both maps are on this computer, and can be read."""
    return all(os.access(path_of(name), os.R_OK) for name in NAMES)


def parse(name: str, content: bytes) -> Floats:
    """Return a map's values from its file, which is rows of numbers in ASCII. A ValueError says why it is no map."""
    lines = content.decode("ascii", "ignore").translate(_ONLY_NUMBERS).splitlines()
    try:
        values = floats([line.split() for line in lines if line.strip()])
    except ValueError:
        values = np.empty(0)
    if values.shape != _SHAPE:
        raise ValueError(f"it is not the map {name}, which has {_SHAPE[0]} rows of {_SHAPE[1]} numbers")
    low, high = _RANGES[name]
    if not ((values >= low) & (values <= high)).all():
        raise ValueError(f"it is not the map {name}, whose values lie from {low} to {high}")
    values.flags.writeable = False
    return values


@lru_cache(maxsize=len(NAMES))
def _parsed(path: Path, _version: tuple[int, ...]) -> Floats:
    """Return the values of a kept map, which is read again only when its version changes."""
    return parse(path.name, path.read_bytes())


def _kept_map(name: str) -> Floats:
    """Return the values of a map that is kept on this computer. It raises OSError or ValueError."""
    status = path_of(name).stat()
    return _parsed(path_of(name), (status.st_ino, status.st_mtime_ns, status.st_size))


def usable() -> bool:
    """Return whether both maps are on this computer, and sound."""
    try:
        return all(_kept_map(name).size for name in NAMES)
    except (OSError, ValueError):
        return False


def read(name: str, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
    """Return a map's value at these places, interpolated bilinearly as P.452 §3.2.1 asks."""
    return interpolated(_kept_map(name), latitude_deg, longitude_deg)
