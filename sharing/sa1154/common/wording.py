"""The column headings, steps of the method and sentences that several studies share."""

import math
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from sharing.model.element_sets import DRAG_OFF
from sharing.model.result import Heading, Notice, figure_text
from sharing.model.study import Step
from sharing.radio.units import Floats, floats
from sharing.sa1154.common.protection import TIME_PERCENT
from sharing.sa1154.common.victims import VictimInputs, by_power_law

_HEADINGS = MappingProxyType(
    {
        "criterion": Heading("Criterion"),
        "case": Heading("Case", decimals=0),
        "victim": Heading("Victim"),
        "verdict": Heading("Outcome", words={"met": "Met", "exceeded": "Exceeded"}),
        "excess_db": Heading("Excess", "dB", 1),
        "max_excess_db": Heading("Peak excess", "dB", 1),
        "time_percent": Heading("Time at or above", "%"),
        "time_exceeded_percent": Heading("Time above the criterion", "%", 3),
        "latitude_deg": Heading("Latitude", "deg", 1),
        "longitude_deg": Heading("Longitude", "deg", 1),
        "altitude_km": Heading("Altitude", "km", 0),
        "inclination_deg": Heading("Inclination", "deg", 0),
    }
)


def shared_headings(*columns: str) -> dict[str, Heading]:
    """Return the headings of these columns, which several studies' tables have."""
    return {column: _HEADINGS[column] for column in columns}


def percent_text(share_percent: float) -> str:
    """Write a share of time with two significant digits, or as many more as tell it from the 0.1 % allowed."""
    if share_percent == 0:
        return "0"
    decimals = max(1 - math.floor(math.log10(float(f"{share_percent:.2g}"))), 0)
    while round(share_percent, decimals) == TIME_PERCENT and abs(share_percent - TIME_PERCENT) > 1e-9:
        decimals += 1
    return figure_text(share_percent, decimals)


def blank_infinite(values: ArrayLike) -> Floats:
    """Replace infinite values by NaN: no power at all is −inf in decibels, and an empty cell in a table."""
    return np.where(np.isfinite(floats(values)), floats(values), np.nan)


LEVEL = Step(
    "Annex 2 §3.1",
    "Each terminal that the Earth does not hide adds its power density, through both antennas and free space. "
    "A tracking receiver counts only while it sees its target, but shares are of all the time.",
    latex=(r"I = \sum \frac{p\, G_t(\varphi_t)\, G_r(\varphi_r)}{L}", r"L = (4 \pi d f / c)^2"),
    symbols={
        "I": "interference at the receiver's input, W/kHz",
        "p": "a terminal's power density into its antenna, W/kHz",
        "G_t, G_r": "gains of the terminal and of the receiver, as ratios",
        r"\varphi_t, \varphi_r": "angles off each antenna's axis",
        "L": "free-space loss, as a ratio",
        "d": "range, m",
        "f": "frequency, Hz",
        "c": "speed of light, m/s",
    },
)
STATION_LOSS = Step(
    "Annex 2 §3.2.4",
    "Toward an earth station, without line of sight, the loss grows with the cube of the distance. An aircraft "
    "within the radio horizon has free space. With P.452-18 in its place, each instant has a time percentage of its "
    "own, the same on all paths, so that the weather and the dish's pointing vary independently.",
    latex=(r"L = (4 \pi d f / c)^2\, (d / d_0)^{n - 2}",),
    symbols={"n": "the exponent, 3 in Annex 2", "d_0": "distance up to which the loss is that of free space, m"},
)
GUIDANCE = Step(
    "recommends 4 to 7",
    "The system is judged on both criteria of its band, and set beside Annex 2's 28 dBW and 24 dBi and the systems of "
    "Annex 3 (lower band) or Annex 4 (upper band). An earth station at an assumed place is reported, "
    "but decides the verdict only in case 4 of the orbit simulation.",
)
CHECKS = Step(
    "Not in the Recommendation",
    "The criteria protect every spacecraft and station, so each fact that was not entered is also tried with its "
    "alternatives: five low orbits and a medium one, the worst inclination, the known relays, P.452-18 for the cube "
    "law, and all these at once. A map of the long-run interference finds the worst inclination and relay.",
)

ASSUMPTIONS = (
    DRAG_OFF,
    "The Earth is a smooth sphere without refraction, gases or polarization loss on paths to space.",
    "S.672 is taken in its Annex 1 form, with a beamwidth of sqrt(27 000 / gain) degrees. That form is confirmed by "
    "one other implementation only.",
    "The cube law's constant is not printed. Free space is assumed for the first metre; the result at an earth "
    "station moves by 10 dB for each tenfold change in that distance.",
    "A transmitter's power is spread evenly over its bandwidth. Carriers and spectral lines can be much denser.",
    "Table 9 gives no patterns or pointing. Its presets take the highest gain, 17 MHz, no building loss, F.1336's "
    "low-gain pattern for 12 and 16 dBi, 45° of elevation toward a helicopter or blimp, and helicopters at 300 m.",
)


def cube_law_notices(inputs: VictimInputs, *, on_ground: bool) -> list[Notice]:
    """Say so where an earth station's figures rest on the constant that Annex 2 does not print."""
    if by_power_law(inputs) and on_ground and inputs.loss_exponent != 2 and "free_space_m" not in inputs.changed():
        return [Notice("info", "The earth station's figures rest on an assumed constant for Annex 2's cube law.")]
    return []
