"""The aircraft's antenna: gain against elevation in the aircraft's own frame, and what tilting it does."""

from typing import Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sharing.model.tables import Column, RowError, Table, TableSpec
from sharing.radio.units import Floats, floats, to_db

ANTENNAS = {"isotropic": "Isotropic, 0 dBi", "dipole": "Half-wave dipole", "measured": "Measured pattern"}

MOST_ELEVATIONS, MOST_AZIMUTHS = 1801, 721


def _check_pattern(frame: pd.DataFrame) -> None:
    directions = [name for name in ("azimuth_deg", "elevation_deg") if name in frame]
    if (repeats := np.flatnonzero(frame.duplicated(directions))).size:
        raise RowError(int(repeats[0]), "elevation_deg", "an earlier row has the same direction; give each one once")
    low, high = frame["elevation_deg"].min(), frame["elevation_deg"].max()
    if (low, high) != (-90, 90):
        raise ValueError(f"the elevations run from {low:g}° to {high:g}°; give the gain from −90° (down) to 90° (up)")
    for name, most in (("elevation_deg", MOST_ELEVATIONS), ("azimuth_deg", MOST_AZIMUTHS)):
        if name in frame and frame[name].nunique() > most:
            raise ValueError(f"the column {name} has {frame[name].nunique()} different values; give at most {most}")


PATTERN = TableSpec(
    (
        Column("elevation_deg", "deg", -90, 90, aliases=("angle",), help="Positive toward the aircraft's roof"),
        Column("gain_dbi", "dBi", -100, 60, help="Straight lines in decibels join the points"),
        Column("azimuth_deg", "deg", -360, 360, required=False, help="Of several cuts, the highest gain is used"),
    ),
    "m1828-pattern.csv",
    max_rows=70_000,
    min_rows=2,
    check=_check_pattern,
    antenna="elevation",
)


class Antenna(Protocol):
    """A pattern that is the same at every azimuth round the aircraft's vertical axis."""

    corners_deg: Floats  # where it peaks or bends

    def gain_dbi(self, elevation_deg: ArrayLike) -> Floats: ...

    def highest_dbi(self, low_deg: Floats, high_deg: Floats) -> Floats:
        """The highest gain between two elevations."""


class Dipole:
    def __init__(self) -> None:
        self.corners_deg = np.zeros(1)

    def gain_dbi(self, elevation_deg: ArrayLike) -> Floats:
        elevation = np.radians(elevation_deg)
        field = np.cos(np.pi / 2 * np.sin(elevation)) / np.maximum(np.cos(elevation), 1e-6)
        return floats(np.maximum(2.15 + to_db(field**2), -40))  # a floor keeps the nulls finite

    def highest_dbi(self, low_deg: Floats, high_deg: Floats) -> Floats:
        return self.gain_dbi(np.clip(0, low_deg, high_deg))


class Tabulated:
    """Straight lines, in decibels, between points of rising elevation."""

    def __init__(self, elevation_deg: ArrayLike, gain_dbi: ArrayLike) -> None:
        self.corners_deg = floats(elevation_deg)
        # Row k holds the highest of the 2^k gains from each point on; two such runs cover any range.
        runs = [floats(gain_dbi)]
        while (length := 2 ** (len(runs) - 1)) < len(runs[0]):
            runs.append(np.maximum(runs[-1], np.append(runs[-1][length:], np.full(length, -np.inf))))
        self._runs = np.array(runs)

    def gain_dbi(self, elevation_deg: ArrayLike) -> Floats:
        return floats(np.interp(floats(elevation_deg), self.corners_deg, self._runs[0]))

    def highest_dbi(self, low_deg: Floats, high_deg: Floats) -> Floats:
        start = np.minimum(np.searchsorted(self.corners_deg, low_deg), len(self.corners_deg) - 1)
        count = np.searchsorted(self.corners_deg, high_deg) - start
        level = np.log2(np.maximum(count, 1)).astype(np.intp)
        inside = np.maximum(self._runs[level, start], self._runs[level, start + count - 2**level])
        ends = np.maximum(self.gain_dbi(low_deg), self.gain_dbi(high_deg))
        return np.where(count > 0, np.maximum(inside, ends), ends)


def _over_cuts(frame: pd.DataFrame) -> Tabulated:
    """The highest gain that any azimuth cut has at each elevation."""
    frame = frame.sort_values("elevation_deg")
    cuts = [cut for _, cut in frame.groupby("azimuth_deg")] if "azimuth_deg" in frame else [frame]
    elevation_deg = np.unique(frame["elevation_deg"])
    gains = [np.interp(elevation_deg, cut["elevation_deg"], cut["gain_dbi"], -np.inf, -np.inf) for cut in cuts]
    return Tabulated(elevation_deg, np.max(gains, axis=0))


def make_antenna(name: str, pattern: Table) -> Antenna:
    if name == "dipole":
        return Dipole()
    return _over_cuts(pattern.frame) if name == "measured" else Tabulated([-90, 90], [0, 0])


def has_several_cuts(name: str, pattern: Table) -> bool:
    return name == "measured" and "azimuth_deg" in pattern.frame and pattern.frame["azimuth_deg"].nunique() > 1


def tilt_deg(bank_deg: ArrayLike, pitch_deg: ArrayLike) -> Floats:
    """The angle between the aircraft's vertical axis and the zenith."""
    return floats(np.degrees(np.arccos(np.cos(np.radians(bank_deg)) * np.cos(np.radians(pitch_deg)))))


def swept_deg(elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> tuple[Floats, Floats]:
    """The lowest and highest elevation that a circle of one elevation has in a frame tilted against its own."""
    elevation, tilt = floats(elevation_deg), floats(tilt_deg)
    return np.abs(elevation - tilt + 90) - 90, 90 - np.abs(90 - elevation - tilt)


def worst_gain_dbi(antenna: Antenna, elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> Floats:
    """The highest gain at an elevation above the local horizontal, over all azimuths."""
    return antenna.highest_dbi(*swept_deg(elevation_deg, tilt_deg))
