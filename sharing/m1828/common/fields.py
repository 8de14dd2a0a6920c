"""Inputs that several M.1828 studies share, and what follows from them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from sharing.m1828.common.antennas import ANTENNAS, PATTERN
from sharing.m1828.common.eirp_masks import Mask
from sharing.m1828.common.limits import AMRS, FSS, LIMITS, WAS, Limit
from sharing.model.inputs import choice, number, table

When = Callable[[Any], bool] | None

LOWEST_KM, HIGHEST_KM = 0.001, 100.0
FREQUENCY_RANGE_MHZ = (4000, 7000)
BANDWIDTH_RANGE_MHZ = (0.001, 500)
POWER_RANGE_DBW = (-120, 60)


def _always(_inputs: Any) -> bool:
    return True


def uses(limit: Limit) -> Callable[[Any], bool]:
    """For a study of one carrier: whether that Part applies."""
    return lambda inputs: bool(limit.overlap_mhz(inputs.frequency_mhz, inputs.bandwidth_mhz))


# fmt: off
def altitude(group: str) -> Any:
    return number(12, "Height above the ground", "km", LOWEST_KM, HIGHEST_KM, step=0.5, group=group,
        help="Of the aircraft. From an altitude above sea level, take off the highest ground nearby.", clause="Annex 2")


def satellite_altitude(group: str, when: When = None) -> Any:
    return number(1414, "Satellite height", "km", 160, 50000, step=50, group=group, when=when or _always,
        help="Of the fixed-satellite orbit at which Part A's limit holds.", clause="Annex 2 Part A")


def pfd_limit(limit: Limit, when: When = None, empty: str = "") -> Any:
    texts = {
        FSS: "At the satellite's orbit.",
        WAS: "On the ground, before the receiver's gain is taken off. An administration may choose a stricter one.",
        AMRS: "On the ground, before the receiver's gain is taken off. The Recommendation calls it provisional.",
    }
    return number(limit.pfd_dbw_m2, f"Part {limit.letter} limit", limit.pfd_unit, -200, -30, empty=empty,
        group="Limits", help=texts[limit], clause=f"Annex 1 Part {limit.letter}", when=when or _always)


def power(when: When = None) -> Any:
    return number(3, "Power", "dBW", *POWER_RANGE_DBW, group="Transmitter", assumed=True, when=when or _always,
        help="Of the whole carrier, at the transmitter's output. 0 dBW is 1 W and 10 dBW is 10 W.")


def frequency(when: When = None) -> Any:
    return number(5200, "Carrier frequency", "MHz", *FREQUENCY_RANGE_MHZ, step=5, group="Transmitter", assumed=True,
        help="The carrier's centre. With the bandwidth, it decides which Parts apply.", when=when or _always)


def bandwidth(when: When = None) -> Any:
    return number(10, "Bandwidth", "MHz", *BANDWIDTH_RANGE_MHZ, group="Transmitter", assumed=True,
        help="The power is taken to spread evenly over it.", when=when or _always)


def feeder_loss() -> Any:
    return number(0, "Feeder loss", "dB", 0, 40, step=0.5, group="Transmitter", assumed=True,
        help="Between the transmitter and the antenna.")


def antenna(group: str) -> Any:
    return choice("isotropic", "Antenna", ANTENNAS, group=group, assumed=True,
        help="The dipole is half a wave long and upright when the aircraft is level.")


def pattern(group: str) -> Any:
    return table("Measured pattern", PATTERN, group=group, when=lambda inputs: inputs.antenna == "measured",
        help="Gain as installed, against elevation from the aircraft's own horizontal plane, −90° to 90°.")
# fmt: on


def masks_of(inputs: Any, ground_km: float = 0) -> tuple[Mask, ...]:
    """The three masks for a study's limits. Heights count from a ground that lies `ground_km` above the sea."""
    return tuple(
        Mask(
            replace(limit, pfd_dbw_m2=getattr(inputs, f"{limit.key}_pfd_dbw_m2")),
            inputs.satellite_altitude_km - ground_km,
        )
        for limit in LIMITS
    )
