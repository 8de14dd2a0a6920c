"""A terrestrial station and its antenna."""

from dataclasses import dataclass

import numpy as np

from sharing.radio.antennas import dishes, multipoint
from sharing.radio.antennas.custom import tabulated_dbi
from sharing.radio.units import Floats, floats

ANTENNAS = {
    "f699": "Dish, peak envelope (F.699)",
    "f1245": "Dish, average (F.1245)",
    "sector": "Sector (F.1336)",
    "omni": "Omnidirectional (F.1336)",
    "isotropic": "Isotropic",
    "measured": "Measured pattern",
}
DIRECTIONAL = frozenset({"f699", "f1245", "sector", "measured"})

# The gains for which each pattern describes a real antenna.
GAINS_DBI = {"f699": (14.1, 70), "f1245": (14.1, 70), "sector": (5, 30), "omni": (0, 20)}


def peak_gain_dbi(antenna: str, gain_dbi: float, pattern: Floats) -> float:
    if antenna == "measured":
        return float(pattern[:, 1].max())
    return 0 if antenna == "isotropic" else gain_dbi


@dataclass(frozen=True)
class Station:
    """`administration` is "" where the map decides.

    In a list, `row` is its position, `inherited` names the inputs that stand in for cells that it lacks, and
    `radiated` says that its power was worked back from an e.i.r.p. or e.r.p.
    """

    name: str
    latitude_deg: float
    longitude_deg: float
    height_m: float
    power_dbw_mhz: float
    antenna: str
    gain_dbi: float
    azimuth_deg: float
    elevation_deg: float
    administration: str
    frequency_ghz: float
    sector_width_deg: float
    pattern: Floats
    row: int = 0
    inherited: frozenset[str] = frozenset()
    radiated: bool = False

    def gain_problem(self) -> str:
        low, high = GAINS_DBI.get(self.antenna, (-np.inf, np.inf))
        if self.antenna == "sector":  # no beam is more than 180° high
            low = max(low, np.ceil(10 * np.log10(31000 / (180 * self.sector_width_deg))))
        if low <= self.gain_dbi <= high:
            return ""
        return f"{self.gain_dbi:g} dBi does not suit the {self.antenna} pattern; give {low:g} to {high:g} dBi"

    @property
    def eirp_dbw_mhz(self) -> float:
        """At the beam's peak."""
        return self.power_dbw_mhz + peak_gain_dbi(self.antenna, self.gain_dbi, self.pattern)

    @property
    def axis_deg(self) -> float:
        return self.azimuth_deg % 360 if self.antenna in DIRECTIONAL else 0

    def gain_toward_dbi(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        aside, up = np.broadcast_arrays(azimuth_deg - self.azimuth_deg, elevation_deg)
        if self.antenna == "isotropic":
            return np.zeros(up.shape)
        if self.antenna == "omni":
            tilted = multipoint.electrical_tilt_deg(up, -self.elevation_deg)
            return multipoint.omni_dbi(tilted, self.gain_dbi, k=0, average=False)
        aside, up = multipoint.mechanical_tilt_deg(aside, up, -self.elevation_deg)
        if self.antenna == "sector":
            width = self.sector_width_deg
            height = multipoint.sector_beamwidth_deg(self.gain_dbi, width)
            return multipoint.sector_above_6_ghz_dbi(aside, up, self.gain_dbi, width, height, average=False)
        off_axis = floats(np.degrees(np.arccos(np.cos(np.radians(aside)) * np.cos(np.radians(up)))))
        if self.antenna == "measured":
            return tabulated_dbi(off_axis, self.pattern)
        dish = dishes.f699_dbi if self.antenna == "f699" else dishes.f1245_dbi
        return dish(off_axis, self.gain_dbi, self.frequency_ghz)
