"""Pfd masks: straight segments against the angle of arrival, in a reference bandwidth."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.radio.units import Floats, floats


@dataclass(frozen=True)
class Mask:
    """A pfd mask. Its points are (arrival angle in degrees, dB(W/m²) in the bandwidth), and it is level beyond them.

    It is not `confirmed` where its levels could not be checked against any source.
    """

    points: tuple[tuple[float, float], ...]
    bandwidth_khz: float = 1000
    label: str = ""
    bands_ghz: tuple[tuple[float, float], ...] = ()
    confirmed: bool = True

    def dbw_m2_mhz(self, arrival_deg: ArrayLike) -> Floats:
        """Return the level in 1 MHz at each arrival angle, for a flat spectrum."""
        angles, levels = floats(self.points).T
        to_one_mhz_db = 10 * math.log10(1000 / self.bandwidth_khz)
        return floats(np.interp(floats(arrival_deg), angles, levels + to_one_mhz_db))

    def covers(self, frequency_ghz: ArrayLike) -> NDArray[np.bool_]:
        """Return whether each frequency lies in one of the mask's bands. A mask without bands is for any."""
        frequency = np.round(floats(frequency_ghz), 9)
        within = [(low <= frequency) & (frequency <= high) for low, high in self.bands_ghz or ((0, math.inf),)]
        return np.asarray(np.any(within, axis=0))

    @property
    def bands_text(self) -> str:
        return ", ".join(f"{low:g}-{high:g}" for low, high in self.bands_ghz) + " GHz"

    def in_one_mhz(self) -> "Mask":
        """Return the same mask with its points in 1 MHz, to 0.0001 dB."""
        points = tuple((angle, round(float(self.dbw_m2_mhz(angle)), 4)) for angle, _ in self.points)
        return replace(self, points=points, bandwidth_khz=1000)

    def raised(self, by_db: float) -> "Mask":
        """Return the mask with every level raised alike; a negative figure lowers it."""
        return replace(self, points=tuple((angle, round(level + by_db, 9)) for angle, level in self.points))


def _preset(
    source: str,
    bands_ghz: tuple[tuple[float, float], ...],
    low: float,
    high: float,
    bandwidth_khz: float,
    knee: tuple[tuple[float, float], ...] = (),
    confirmed: bool = True,
) -> Mask:
    """Return a mask that is `low` up to 5° and `high` from 25°, and straight between them but for any `knee`."""
    # The label is short enough for a selector: the bands' span, and the bandwidth only where a source gives two.
    label = f"{source}, {bands_ghz[0][0]:g}-{bands_ghz[-1][1]:g} GHz"
    if source == "M.1142" and bandwidth_khz == 4:
        label += " /4 kHz"
    return Mask(((0, low), (5, low), *knee, (25, high), (90, high)), bandwidth_khz, label, bands_ghz, confirmed)


_SCIENCE_GHZ = ((1.525, 1.53), (1.67, 1.71), (2.025, 2.11), (2.2, 2.3))
_MOBILE_GHZ = ((1.518, 1.53), (2.16, 2.2), (2.4835, 2.5))

# Radio Regulations Table 21-4 limits, and M.1142 coordination thresholds as Appendix 5 repeats them.
# docs/cited-formulas.md says how well each is confirmed.
PRESETS: Mapping[str, Mask] = MappingProxyType(
    {
        "art21-2ghz": _preset("Art. 21", _SCIENCE_GHZ, -154, -144, 4),
        "art21-2.5ghz": _preset("Art. 21", ((2.5, 2.69),), -136, -125, 1000),
        "art21-4ghz": _preset("Art. 21", ((3.4, 4.2), (4.5, 4.8)), -152, -142, 4),
        "art21-6.7ghz": _preset("Art. 21", ((6.7, 6.825),), -137, -127, 1000),
        "art21-7ghz": _preset("Art. 21", ((7.25, 7.9),), -152, -142, 4),
        "art21-8ghz": _preset("Art. 21", ((8.025, 8.5),), -150, -140, 4),
        "art21-11ghz": _preset("Art. 21", ((10.7, 11.7),), -150, -140, 4),
        "art21-12ghz": _preset("Art. 21", ((12.2, 12.75),), -148, -138, 4),
        "art21-18ghz": _preset("Art. 21", ((17.7, 19.7),), -115, -105, 1000),
        "art21-22ghz": _preset("Art. 21", ((21.4, 22),), -115, -105, 1000),
        "art21-23ghz": _preset("Art. 21", ((22.55, 23.55), (24.45, 24.75)), -115, -105, 1000),
        "art21-26ghz": _preset("Art. 21", ((25.25, 27.5),), -115, -105, 1000),
        "art21-32ghz": _preset("Art. 21", ((31.8, 32.3),), -120, -105, 1000),
        "art21-33ghz": _preset("Art. 21", ((32.3, 33),), -135, -115, 1000),
        "art21-38ghz": _preset("Art. 21", ((37.5, 40),), -127, -105, 1000, ((20, -107),)),
        # Space research. It comes after the fixed-satellite mask, which therefore leads from 37.5 GHz.
        "art21-37ghz": _preset("Art. 21", ((37, 38),), -125, -105, 1000),
        "art21-40ghz": _preset("Art. 21", ((40, 40.5),), -115, -105, 1000),
        "art21-41ghz": _preset("Art. 21", ((40.5, 42),), -120, -105, 1000, ((15, -110),)),
        "m1142": _preset("M.1142", _MOBILE_GHZ, -128, -118, 1000),
        "m1142-4khz": _preset("M.1142", _MOBILE_GHZ, -146, -136, 4),
        "m1142-2500": _preset("M.1142", ((2.5, 2.52),), -128, -118, 1000, confirmed=False),
        "m1142-2500-4khz": _preset("M.1142", ((2.5, 2.52),), -146, -136, 4, confirmed=False),
        "m1142-2520": _preset("M.1142", ((2.52, 2.535),), -136, -121, 1000, confirmed=False),
        "m1142-2520-4khz": _preset("M.1142", ((2.52, 2.535),), -154, -139, 4, confirmed=False),
    }
)


def preset_numbers(frequency_ghz: ArrayLike) -> NDArray[np.intp]:
    """Return the place in `PRESETS` of the first mask for each frequency (a limit before a threshold), or −1."""
    numbers = np.full(np.shape(frequency_ghz), -1)
    for number, mask in reversed(list(enumerate(PRESETS.values()))):
        numbers = np.where(mask.covers(frequency_ghz), number, numbers)
    return numbers


def preset_for(frequency_ghz: float) -> str:
    """Return the name of the first mask for this frequency, or an empty text where there is none."""
    return (*PRESETS, "")[int(preset_numbers(frequency_ghz))]
