"""Annex 1: its five Parts, their pfd limits and the receivers' antenna patterns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.units import Floats, floats, to_db

ASSUMED_TRANSMITTERS = 21  # the co-channel aircraft behind Part A's limit (Note 4)
TOUCHING_MHZ = 1e-6  # spectra that share less than this only touch, whatever rounding says
ROUNDING_DB = 1e-9  # a margin of zero complies, whichever way the arithmetic rounds it

# Part B's table: the elevation at which each step ends, itself included, and its gain in dBi.
_WAS_STEPS = ((-60, -5), (-30, -6), (-15, -4), (0, -1), (35, 0), (45, -3), (90, -4))


def was_gain_dbi(elevation_deg: ArrayLike) -> Floats:
    """Return the gain Gr(θ) of the wireless-access receiver, by the table of Annex 1 Part B."""
    ends_deg, gains_dbi = floats(_WAS_STEPS).T
    step = np.searchsorted(ends_deg[:-1], floats(elevation_deg))
    return floats(gains_dbi[step])


def amrs_gain_dbi(elevation_deg: ArrayLike) -> Floats:
    """Return the gain Gr(θ) of the AM(R)S receiver, by the equations of Annex 1 Part C."""
    beamwidths = np.abs(floats(elevation_deg)) / 27
    main_lobe_dbi = 6 - 12 * beamwidths**2  # G1
    side_lobe_dbi = -6 + to_db(np.maximum(beamwidths, 1) ** -1.5 + 0.7)  # G2
    return floats(np.maximum(main_lobe_dbi, side_lobe_dbi))


@dataclass(frozen=True)
class Part:
    """A Part of Annex 1: the service that it protects, and the band in which it does."""

    letter: str
    protects: str
    low_mhz: float
    high_mhz: float

    @property
    def band(self) -> str:
        return f"{self.low_mhz:g}-{self.high_mhz:g} MHz"

    @property
    def label(self) -> str:
        return f"Part {self.letter}, {self.protects}"

    def overlap_mhz(self, frequency_mhz: ArrayLike, bandwidth_mhz: ArrayLike) -> Floats:
        """Return how much of each carrier lies in the band. The arguments broadcast."""
        low_mhz = np.maximum(floats(frequency_mhz) - floats(bandwidth_mhz) / 2, self.low_mhz)
        high_mhz = np.minimum(floats(frequency_mhz) + floats(bandwidth_mhz) / 2, self.high_mhz)
        return np.where(high_mhz - low_mhz > TOUCHING_MHZ, high_mhz - low_mhz, 0)


@dataclass(frozen=True)
class Limit(Part):
    """A Part that sets a pfd limit for one aircraft, in a reference bandwidth of `reference_mhz`.

    Part A's limit holds at the satellite's orbit. The others hold on the ground, less the gain `receiver_dbi` at the
    angle of arrival; `corners_deg` are the angles at which that pattern steps or bends.
    """

    key: str
    pfd_dbw_m2: float
    reference_mhz: float
    receiver_dbi: Callable[[ArrayLike], Floats] | None = None
    corners_deg: tuple[float, ...] = ()

    @property
    def pfd_unit(self) -> str:
        return f"dB(W/(m² · {self.reference_mhz:g} MHz))"

    @property
    def reference_db_mhz(self) -> float:
        return float(to_db(self.reference_mhz))

    @property
    def margin_column(self) -> str:
        """The name of this Part's margin in the result tables."""
        return f"margin_{self.key}_db"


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
