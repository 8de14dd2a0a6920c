"""The inputs for the receiving antenna (Annex 1 §8)."""

import math

import numpy as np

from sharing.f1107.interference import antennas
from sharing.f1107.scenario import uploads
from sharing.f1107.scenario.masks import MaskInputs, uses_common
from sharing.model.errors import InputError
from sharing.model.inputs import choice, curve, flag, number
from sharing.model.kinds import Points
from sharing.radio.antennas import multipoint
from sharing.radio.units import wavelength_m

PATTERNS = {
    "f1245": "F.1245 average",
    "f1245-note7": "F.1245 with Note 7 (circular polarization)",
    "f1245-annex1": "F.1245 Annex 1 (rippled side lobes)",
    "f699": "F.699 peak envelope",
    "f1336-omni": "F.1336 omnidirectional hub",
    "f1336-sector": "F.1336 sector hub",
    "f1336-subscriber": "F.1336 low-gain subscriber",
    "table": "User-defined: a table",
    "lobes": "User-defined: beamwidth and side lobes",
}
DISHES = tuple(antennas.DISH_PATTERNS)
HUBS = ("f1336-omni", "f1336-sector")
MULTIPOINT = (*HUBS, "f1336-subscriber")

# Where each pattern is defined. Outside, it still gives numbers, and the result says so.
BANDS_GHZ = {
    "f1245": (1, 86),
    "f1245-note7": (1, 86),
    "f1245-annex1": (1, 86),
    "f1336-omni": (0.4, 70),
    "f1336-sector": (0.4, 70),
    "f1336-subscriber": (1, 3),
}
PATTERN_EDGES_GHZ = (1, 3, 6, 70)  # where a reference pattern changes its form

_GAINS_DBI = {"f1336-omni": (0, 20), "f1336-sector": (5, 30), "f1336-subscriber": (6, 20)}
_IMPROVED_BELOW_GHZ = {"f1336-omni": 3, "f1336-sector": 6}
_EXAMPLE_TABLE = ((0, 40), (0.8, 37), (1.6, 28), (5, 15), (20, 0), (50, -10), (100, -25), (180, -25))
_EXAMPLE_SIDE_LOBES = ((2, 24), (10, 7), (50, -10), (100, -25))


class AntennaInputs(MaskInputs):
    """The pattern that all receivers share, and the gain of those that have none of their own."""

    # fmt: off
    pattern: str = choice("f1245", "Antenna pattern", PATTERNS, group="Receivers", clause="Annex 1 §8",
        help="The F.1336 patterns are for point-to-multipoint systems, whose links have one hop.")
    gain_dbi: float = number(40, "Antenna gain", "dBi", *uploads.GAIN_RANGE_DBI, group="Receivers", assumed=True,
        help="On the axis. Hubs and low-gain subscribers have about 8 to 20 dBi.", clause="Annex 1 §8",
        when=lambda i: i.pattern != "table" and uses_common(i, "gain_dbi"))
    diameter_m: float | None = number(None, "Dish diameter", "m", 0.05, 30, step=0.1, empty="from the gain",
        group="Receivers", help="Without it, 20 log(D/λ) = gain − 7.7.", clause="F.699",
        when=lambda i: i.pattern in DISHES)
    pattern_table: Points = curve(_EXAMPLE_TABLE, "Pattern", uploads.PATTERN, group="Receivers", assumed=True,
        help="Gain in dBi from 0° to 180° off axis, joined by straight lines.", clause="Annex 1 §8",
        when=lambda i: i.pattern == "table")
    beamwidth_deg: float = number(1.7, "3 dB beamwidth", "°", 0.05, 180, step=0.1, group="Receivers", assumed=True,
        help="Full width of the parabolic main lobe.", clause="Annex 1 §8", when=lambda i: i.pattern == "lobes")
    side_lobes: Points = curve(_EXAMPLE_SIDE_LOBES, "Side lobes", uploads.SIDE_LOBES, group="Receivers", assumed=True,
        help="Gain in dBi, straight in log φ between the points and level beyond them.", clause="Annex 1 §8",
        when=lambda i: i.pattern == "lobes")
    downtilt_deg: float = number(0, "Electrical downtilt", "°", 0, 30, group="Receivers", clause="Annex 1 §4",
        help="Of the hub's beam. The antenna's elevation adds a mechanical tilt.", when=lambda i: i.pattern in HUBS)
    hub_lobes: str = choice("average", "Hub side lobes", {"average": "Average", "peak": "Peak"}, group="Receivers",
        help="Average side lobes suit a sum over many interferers.", clause="F.1336", assumed=True,
        when=lambda i: i.pattern in HUBS)
    improved_lobes: bool = flag(False, "Improved side lobes", group="Receivers", clause="F.1336",
        help="F.1336's lower side lobes, in place of the typical ones.",
        when=lambda i: i.frequency_ghz < _IMPROVED_BELOW_GHZ.get(i.pattern, 0))
    sector_width_deg: float = number(90, "Sector beamwidth", "°", 10, 120, step=5, group="Receivers", assumed=True,
        help="The 3 dB beamwidth in azimuth. With the gain, it sets that in elevation.", clause="F.1336",
        when=lambda i: i.pattern == "f1336-sector")
    sector_azimuth: bool = flag(False, "Use the azimuth pattern", group="Receivers", clause="Appendix 2",
        help="Appendix 2 gives a hub discrimination in elevation only. This adds the sector's in azimuth.",
        when=lambda i: i.pattern == "f1336-sector")
    # fmt: on

    def antenna(self, frequency_ghz: float) -> antennas.Antenna:
        """Return the antenna that these inputs describe, at this frequency."""
        if self.pattern in DISHES:
            ratio = None if self.diameter_m is None else self.diameter_m / wavelength_m(frequency_ghz)
            return antennas.Dish(self.gain_dbi, self.pattern, frequency_ghz, ratio)
        if self.pattern == "table":
            return antennas.TabulatedPattern(max(gain_dbi for _, gain_dbi in self.pattern_table), self.pattern_table)
        if self.pattern == "lobes":
            return antennas.LobedPattern(self.gain_dbi, self.beamwidth_deg, self.side_lobes)
        if self.pattern == "f1336-subscriber":
            return antennas.Subscriber(self.gain_dbi)
        hub = (self.gain_dbi, frequency_ghz, self.downtilt_deg, self.hub_lobes == "average", self.improved_lobes)
        if self.pattern == "f1336-omni":
            return antennas.OmnidirectionalHub(*hub)
        sector = antennas.DirectionalSector if self.sector_azimuth else antennas.SectorHub
        return sector(*hub, self.sector_width_deg)

    def gain_problem(self, gain_dbi: float, frequency_ghz: float) -> str:
        """Return why the pattern cannot describe this maximum gain, or an empty text if it can."""
        lowest_dbi, highest_dbi = _GAINS_DBI.get(self.pattern, (0, math.inf))
        if not lowest_dbi <= gain_dbi <= highest_dbi:
            return f"it needs a gain from {lowest_dbi} to {min(highest_dbi, uploads.GAIN_RANGE_DBI[1])} dBi"
        if self.pattern == "f1336-sector":
            height_deg = float(multipoint.sector_beamwidth_deg(gain_dbi, self.sector_width_deg))
            if height_deg > 90:
                least_dbi = math.ceil(10 * (gain_dbi + 10 * math.log10(height_deg / 90))) / 10
                return f"a sector {self.sector_width_deg:g}° wide needs at least {least_dbi:g} dBi"
        if self.pattern == "lobes":
            side_lobe_dbi = max(level_dbi for _, level_dbi in self.side_lobes)
            if gain_dbi <= side_lobe_dbi:
                return f"the gain must exceed the highest of side_lobes, {side_lobe_dbi:g} dBi"
        try:
            self.antenna(frequency_ghz).gain_dbi(np.zeros(1), gain_dbi)
        except ValueError as error:
            return str(error)
        if self.pattern in DISHES and self.diameter_m:
            aperture_dbi = 20 * math.log10(math.pi * self.diameter_m / wavelength_m(frequency_ghz))
            if gain_dbi > aperture_dbi:
                return (
                    f"a dish with diameter_m = {self.diameter_m:g} has at most {aperture_dbi:.1f} dBi at this frequency"
                )
        return ""

    def check_gain(self, gain_dbi: float, frequency_ghz: float, key: str = "gain_dbi", where: str = "") -> None:
        """Refuse a maximum gain that the pattern cannot describe. `where` names its row, if it comes from a list."""
        if problem := self.gain_problem(gain_dbi, frequency_ghz):
            raise InputError(key, f"{where}{gain_dbi:g} dBi does not suit '{PATTERNS[self.pattern]}': {problem}")
