"""Annex 1: its five Parts, their pfd limits and the receivers' patterns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.units import Floats, floats, to_db

# Part B's steps: the angle at which each ends, itself included, and its gain.
_WAS_STEPS = ((-60, -5), (-30, -6), (-15, -4), (0, -1), (35, 0), (45, -3), (90, -4))

ASSUMED_TRANSMITTERS = 21  # co-channel aircraft behind Part A's limit
TOUCHING_MHZ = 1e-6  # spectra that share less than this only touch, whatever rounding says


def was_gain_dbi(elevation_deg: ArrayLike) -> Floats:
    """Part B's wireless-access receiver."""
    ends_deg, gains_dbi = floats(_WAS_STEPS).T
    return floats(gains_dbi[np.searchsorted(ends_deg[:-1], floats(elevation_deg))])


def amrs_gain_dbi(elevation_deg: ArrayLike) -> Floats:
    """Part C's AM(R)S receiver."""
    x = np.abs(floats(elevation_deg)) / 27
    return floats(np.maximum(6 - 12 * x**2, -6 + to_db(np.maximum(x, 1) ** -1.5 + 0.7)))


@dataclass(frozen=True)
class Part:
    letter: str
    protects: str
    low_mhz: float
    high_mhz: float

    @property
    def band(self) -> str:
        return f"{self.low_mhz:g}-{self.high_mhz:g} MHz"

    def overlap_mhz(self, frequency_mhz: ArrayLike, bandwidth_mhz: ArrayLike) -> Floats:
        """How much of a carrier lies in the band."""
        centre, half = floats(frequency_mhz), floats(bandwidth_mhz) / 2
        overlap = np.minimum(centre + half, self.high_mhz) - np.maximum(centre - half, self.low_mhz)
        return np.where(overlap > TOUCHING_MHZ, overlap, 0)


@dataclass(frozen=True)
class Limit(Part):
    """A Part with a pfd limit, in `reference_mhz`: at the satellite's orbit, or on the ground less `receiver_dbi`.

    `corners_deg` are the arrival angles at which the receiver's pattern steps or bends.
    """

    key: str
    pfd_dbw_m2: float
    reference_mhz: float
    receiver_dbi: Callable[[ArrayLike], Floats] | None = None
    corners_deg: tuple[float, ...] = ()

    @property
    def label(self) -> str:
        return f"Part {self.letter}, {self.protects}"

    @property
    def pfd_unit(self) -> str:
        return f"dB(W/(m² · {self.reference_mhz:g} MHz))"

    @property
    def reference_db_mhz(self) -> float:
        return float(to_db(self.reference_mhz))

    def share_db(self, frequency_mhz: ArrayLike, bandwidth_mhz: ArrayLike) -> Floats:
        """The most of a flat carrier's power that one reference bandwidth in the band holds; NaN where none."""
        inside = np.minimum(self.overlap_mhz(frequency_mhz, bandwidth_mhz), self.reference_mhz)
        return to_db(np.where(inside > 0, inside / floats(bandwidth_mhz), np.nan))


FSS = Limit("A", "satellite uplinks", 5091, 5250, "fss", -138, 1.23)
WAS = Limit("B", "wireless access", 5150, 5250, "was", -79.4, 20, was_gain_dbi, (35, 45))
AMRS = Limit("C", "AM(R)S", 5091, 5150, "amrs", -89.4, 20, amrs_gain_dbi, (27,))
MLS = Part("D", "microwave landing system", 5030, 5150)
SECURITY = Part("E", "aeronautical security", 5091, 5150)

LIMITS = (FSS, WAS, AMRS)

# What the Parts without a figure ask for instead.
PROVISIONS = {
    MLS: "No figure. The landing system has priority; administrations agree a separation distance (M.1829).",
    SECURITY: "Nothing is needed while the frequencies do not overlap. Overlap is left for further study.",
}
