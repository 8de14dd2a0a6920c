"""The aircraft's antenna: gain against elevation in the aircraft's own frame, and what tilting it does."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sharing.model.tables import Column, RowError, Table, TableSpec
from sharing.radio.units import Floats, floats, to_db

ANTENNAS = {"isotropic": "Isotropic, 0 dBi", "dipole": "Half-wave dipole", "measured": "Measured pattern"}

MOST_ELEVATIONS = 1801
MOST_AZIMUTHS = 721
_NULL_DBI = -40  # keeps the dipole's nulls finite


def _check_pattern(frame: pd.DataFrame) -> None:
    """Refuse a pattern that repeats a direction, does not reach straight down and up, or is too fine."""
    directions = [name for name in ("azimuth_deg", "elevation_deg") if name in frame]
    repeats = np.flatnonzero(frame.duplicated(directions))
    if repeats.size:
        raise RowError(int(repeats[0]), "elevation_deg", "an earlier row has the same direction; give each one once")
    low = frame["elevation_deg"].min()
    high = frame["elevation_deg"].max()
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
    """A pattern that is the same at every azimuth round the aircraft's vertical axis.

    Elevations are in the aircraft's own frame, positive toward its roof. Antennas with the same gains are equal.
    """

    @property
    def corners_deg(self) -> Floats:
        """The elevations at which the pattern peaks or bends."""

    def gain_dbi(self, elevation_deg: ArrayLike) -> Floats:
        """Return the gain at each elevation."""

    def highest_dbi(self, low_deg: Floats, high_deg: Floats) -> Floats:
        """Return the highest gain between each pair of elevations."""

    def turned_over(self) -> "Antenna":
        """Return the same antenna mounted upside down."""


@dataclass(frozen=True)
class Dipole:
    """A half-wave dipole along the aircraft's vertical axis."""

    @property
    def corners_deg(self) -> Floats:
        return np.zeros(1)

    def gain_dbi(self, elevation_deg: ArrayLike) -> Floats:
        elevation = np.radians(elevation_deg)
        relative_field = np.cos(np.pi / 2 * np.sin(elevation)) / np.maximum(np.cos(elevation), 1e-6)
        return floats(np.maximum(2.15 + to_db(relative_field**2), _NULL_DBI))

    def highest_dbi(self, low_deg: Floats, high_deg: Floats) -> Floats:
        # The gain falls steadily on both sides of 0°, so the elevation nearest to 0° has the most.
        return self.gain_dbi(np.clip(0, low_deg, high_deg))

    def turned_over(self) -> Antenna:
        return self


class Tabulated:
    """A pattern of straight lines, in decibels, between points of rising elevation.

    Every point is a corner, unless the points sample a smooth curve whose `corners_deg` are given.
    """

    def __init__(self, elevation_deg: ArrayLike, gain_dbi: ArrayLike, corners_deg: Floats | None = None) -> None:
        self._elevation_deg = floats(elevation_deg)
        self._gain_dbi = floats(gain_dbi)
        self.corners_deg = self._elevation_deg if corners_deg is None else corners_deg
        self._identity = (np.round([self._elevation_deg, self._gain_dbi], 9) + 0.0).tobytes()  # + 0.0 turns −0 into 0

        # A sparse table for range maxima: row k holds the highest of the 2^k gains from each point on.
        rows = [self._gain_dbi]
        run = 1
        while run < len(self._gain_dbi):
            one_run_later = np.append(rows[-1][run:], np.full(run, -np.inf))
            rows.append(np.maximum(rows[-1], one_run_later))
            run *= 2
        self._run_maxima_dbi = np.array(rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tabulated) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def gain_dbi(self, elevation_deg: ArrayLike) -> Floats:
        return floats(np.interp(floats(elevation_deg), self._elevation_deg, self._gain_dbi))

    def highest_dbi(self, low_deg: Floats, high_deg: Floats) -> Floats:
        """Return the highest gain between each pair of elevations: at one of the two, or at a point between them."""
        at_ends_dbi = np.maximum(self.gain_dbi(low_deg), self.gain_dbi(high_deg))
        first = np.minimum(np.searchsorted(self._elevation_deg, low_deg), len(self._elevation_deg) - 1)
        count = np.searchsorted(self._elevation_deg, high_deg) - first

        # Two runs of 2^k points, one from each end, cover the points between.
        k = np.log2(np.maximum(count, 1)).astype(np.intp)
        between_dbi = np.maximum(self._run_maxima_dbi[k, first], self._run_maxima_dbi[k, first + count - 2**k])
        return np.where(count > 0, np.maximum(between_dbi, at_ends_dbi), at_ends_dbi)

    def turned_over(self) -> Antenna:
        return Tabulated(-self._elevation_deg[::-1], self._gain_dbi[::-1], -self.corners_deg[::-1])


def _upper_envelope(frame: pd.DataFrame) -> Tabulated:
    """Return the pattern that has, at each elevation, the highest gain of any azimuth cut of a measured one."""
    frame = frame.sort_values("elevation_deg")
    cuts = [cut for _, cut in frame.groupby("azimuth_deg")] if "azimuth_deg" in frame else [frame]
    elevation_deg = np.unique(frame["elevation_deg"])
    gains_dbi = [np.interp(elevation_deg, cut["elevation_deg"], cut["gain_dbi"], -np.inf, -np.inf) for cut in cuts]
    return Tabulated(elevation_deg, np.max(gains_dbi, axis=0))


def make_antenna(name: str, pattern: Table) -> Antenna:
    """Return the antenna of one of the names in `ANTENNAS`. Only `measured` uses the pattern."""
    if name == "dipole":
        return Dipole()
    return _upper_envelope(pattern.frame) if name == "measured" else Tabulated([-90, 90], [0, 0])


def tilt_deg(bank_deg: ArrayLike, pitch_deg: ArrayLike) -> Floats:
    """Return the angle between the aircraft's vertical axis and the zenith."""
    return floats(np.degrees(np.arccos(np.cos(np.radians(bank_deg)) * np.cos(np.radians(pitch_deg)))))


def swept_deg(elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> tuple[Floats, Floats]:
    """Return the lowest and highest elevation that a circle of one elevation has in a frame tilted against its own.

    They are the elevation less and plus the tilt, folded back where they would pass the nadir or the zenith.
    """
    lowest_deg = np.abs(floats(elevation_deg) - floats(tilt_deg) + 90) - 90
    highest_deg = 90 - np.abs(90 - floats(elevation_deg) - floats(tilt_deg))
    return lowest_deg, highest_deg


def worst_gain_dbi(antenna: Antenna, elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> Floats:
    """Return a tilted antenna's highest gain, over all azimuths, at an elevation above the local horizontal."""
    return antenna.highest_dbi(*swept_deg(elevation_deg, tilt_deg))
