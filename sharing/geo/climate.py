"""The ITU's maps of ΔN and N0, which come with P.452 and may not be redistributed, so each user loads their own."""

import codecs
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from sharing.paths import home
from sharing.radio.units import Floats, floats

DELTA_N, N0 = NAMES = ("DN50.TXT", "N050.TXT")

_SHAPE = (121, 241)  # from 90° N southward, and from 0° E eastward to 360°
_STEP_DEG = 1.5
_RANGES = {DELTA_N: (1, 150), N0: (200, 500)}


def path_of(name: str) -> Path:
    return home() / "climate" / name


def loaded() -> bool:
    return all(path_of(name).is_file() for name in NAMES)


@lru_cache(maxsize=4)
def parse(name: str, content: bytes) -> Floats:
    try:
        encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
        lines = content.decode(encoding).replace(",", " ").splitlines()
        values = floats([row for line in lines if (row := line.strip("\x1a").split())])
    except ValueError:
        values = np.empty(0)
    if values.shape != _SHAPE:
        raise ValueError(f"it is not the map {name}, which has {_SHAPE[0]} rows of {_SHAPE[1]} numbers")
    low, high = _RANGES[name]
    if not ((values >= low) & (values <= high)).all():
        raise ValueError(f"it is not the map {name}, whose values lie from {low} to {high}")
    values.flags.writeable = False
    return values


def usable() -> bool:
    try:
        return all(parse(name, path_of(name).read_bytes()).size for name in NAMES)
    except (OSError, ValueError):
        return False


def read(name: str, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
    """Bilinear, as P.452 asks."""
    values = parse(name, path_of(name).read_bytes())
    down, across = (90 - floats(latitude_deg)) / _STEP_DEG, floats(longitude_deg) % 360 / _STEP_DEG
    row, column = np.minimum(down.astype(np.intp), _SHAPE[0] - 2), np.minimum(across.astype(np.intp), _SHAPE[1] - 2)
    upper = values[row, column] + (across - column) * (values[row, column + 1] - values[row, column])
    lower = values[row + 1, column] + (across - column) * (values[row + 1, column + 1] - values[row + 1, column])
    return floats(upper + (down - row) * (lower - upper))
