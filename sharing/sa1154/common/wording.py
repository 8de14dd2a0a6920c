"""The column headings, steps of the method and sentences that several studies share."""

import math
from collections.abc import Iterable, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sharing.model.element_sets import DRAG_OFF
from sharing.model.inputs import number
from sharing.model.notation import joined
from sharing.model.result import Heading, Notice, Verdict, figure_text
from sharing.model.study import Remark, Step
from sharing.radio.units import Floats, floats
from sharing.sa1154.common.protection import TIME_PERCENT, Criterion
from sharing.sa1154.common.spacecraft import has_element_set
from sharing.sa1154.common.victims import Case, VictimInputs, by_power_law, in_lower_band, in_upper_band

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


def finding(shares: Sequence[tuple[Case, float, float]], margin_on_air_db: float = math.inf) -> Verdict:
    """Return a simulation's own verdict, from each judged case's percentage above its criterion and its margin in dB.

    `margin_on_air_db` is the margin with every terminal always on air, which a pass on an average activity must give.
    """
    exceeded = [
        f"{case.criterion.clause} ({case.victim}) for {percent_text(percent)} %"
        for case, percent, margin_db in sorted(shares, key=lambda share: share[2])
        if margin_db < 0
    ]
    if exceeded:
        return Verdict(
            "fail",
            f"interference is above the criterion of recommends {joined(exceeded)} of the time (allowed: 0.1 %).",
        )

    case, _, margin_db = min(shares, key=lambda share: share[2])
    criterion = f"recommends {case.criterion.clause} ({case.victim})"
    text = f"the margin to {criterion} is {figure_text(margin_db)} dB"
    if math.isinf(margin_db):
        text = "no victim receiver is in view of a transmission for more than 0.1 % of the time"
    if margin_on_air_db < 0:
        excess = figure_text(-margin_on_air_db)
        text += f"; the activity is a long-term average, and while on air the excess is {excess} dB"
    return Verdict("pass", f"{text}.")


def provisions(criteria: Iterable[Criterion]) -> tuple[str, ...]:
    """Say which criteria a study applies, for its reports."""
    return tuple(
        f"Recommends {item.clause} ({item.victim}, {item.band.label}): aggregate interference at the receiver's input "
        f"may exceed {figure_text(item.level_dbw, 0)} {item.unit} for at most 0.1 % of the time."
        for item in criteria
    )


def power_change_input(subject: str, group: str, for_list: str = "") -> Any:
    """Declare `power_change_db`, the input by which a study without a single level applies its permitted level."""
    about = f"Added to {subject}. The permitted level is applied here."
    return number(0, "Change of power", "dB", -300, 300, group=group, help=about, for_list=for_list)


def blank_infinite(values: ArrayLike) -> Floats:
    """Replace infinite values by NaN: no power at all is −inf in decibels, and an empty cell in a table."""
    return np.where(np.isfinite(floats(values)), floats(values), np.nan)


def is_table_9_example(inputs: VictimInputs) -> bool:
    """Return whether the antenna comes from a worked example in the lower band, as those of Table 9 do."""
    return in_lower_band(inputs) and inputs.origin("gain_dbi") == "example"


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
    when=in_upper_band,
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
    Remark(DRAG_OFF, has_element_set),
    "The Earth is a smooth sphere without refraction, gases or polarization loss on paths to space.",
    "S.672 is taken in its Annex 1 form, with a beamwidth of sqrt(27 000 / gain) degrees. That form is confirmed by "
    "one other implementation only.",
    Remark(
        "The cube law's constant is not printed. Free space is assumed for the first metre; the result at an earth "
        "station moves by 10 dB for each tenfold change in that distance.",
        by_power_law,
    ),
    "A transmitter's power is spread evenly over its bandwidth. Carriers and spectral lines can be much denser.",
    Remark(
        "Table 9 gives no patterns or pointing. Its worked examples take the highest gain, 17 MHz, no building loss, "
        "F.1336's low-gain pattern for 12 and 16 dBi, 45° of elevation toward a helicopter or blimp, and helicopters "
        "at 300 m.",
        is_table_9_example,
    ),
)


def cube_law_notices(inputs: VictimInputs, *, on_ground: bool) -> list[Notice]:
    """Say so where an earth station's figures rest on the constant that Annex 2 does not print."""
    if on_ground and inputs.is_assumed("free_space_m"):
        return [Notice("info", "The earth station's figures rest on an assumed constant for Annex 2's cube law.")]
    return []
