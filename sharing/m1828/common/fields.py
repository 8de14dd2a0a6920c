"""Inputs that several M.1828 studies share, and what follows from them."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sharing.m1828.common.antennas import ANTENNAS, PATTERN
from sharing.m1828.common.eirp_masks import GRID_RAYS, Mask
from sharing.m1828.common.emitters import (
    BANDWIDTH_RANGE_MHZ,
    EMITTERS,
    FREQUENCY_RANGE_MHZ,
    POWER_RANGE_DBW,
    filled_in,
)
from sharing.m1828.common.limits import AMRS, FSS, LIMITS, WAS, Limit
from sharing.model.inputs import Inputs, choice, number, table
from sharing.model.tables import Table

LOWEST_KM = 0.001
HIGHEST_KM = 100.0

When = Callable[[Any], bool]  # takes a study's inputs, and says whether one of them has an effect


class TransmitterInputs(Inputs):
    """What the aircraft and the flight have in common. Each declares these fields itself, in its form's order."""

    if TYPE_CHECKING:
        power_dbw: float
        frequency_mhz: float
        bandwidth_mhz: float
        emitters: Table | None
        power_change_db: float
        feeder_loss_db: float
        peak_density_db: float
        antenna: str
        pattern: Table
        bank_deg: float
        pitch_deg: float
        accept: tuple[str, ...]


def masks_of(inputs: Inputs, ground_km: float = 0) -> tuple[Mask, ...]:
    """Return the masks of Parts A, B and C for a study's limits, over ground that lies `ground_km` above the sea."""
    values = dict(inputs)
    limits = [replace(limit, pfd_dbw_m2=values[f"{limit.key}_pfd_dbw_m2"]) for limit in LIMITS]
    return tuple(Mask(limit, values["satellite_altitude_km"] - ground_km) for limit in limits)


def listed_antennas(inputs: TransmitterInputs) -> set[str]:
    """Return the antennas that the table of emitters names, with "" among them if some row names none."""
    return set() if inputs.emitters is None else set(filled_in(inputs.emitters, "")["antenna"])


def rays_tried(antennas: set[str], pattern: Table) -> int:
    """Return about how many rays one search tries with these antennas, for estimates of work."""
    corners = pattern.frame["elevation_deg"].nunique() if "measured" in antennas else 0
    return GRID_RAYS + 2 * corners


def _always(_inputs: object) -> bool:
    return True


# fmt: off
def altitude(group: str) -> Any:
    return number(12, "Height above the ground", "km", LOWEST_KM, HIGHEST_KM, step=0.5, group=group,
        help="Of the aircraft. From an altitude above sea level, take off the highest ground nearby.", clause="Annex 2")


def satellite_altitude(group: str, when: When = _always) -> Any:
    return number(1414, "Satellite height", "km", 160, 50000, step=50, group=group, when=when,
        help="Of the fixed-satellite orbit at which Part A's limit holds.", clause="Annex 2 Part A")


def pfd_limit(limit: Limit, when: When = _always, empty: str = "") -> Any:
    texts = {
        FSS: "At the satellite's orbit.",
        WAS: "On the ground, before the receiver's gain is taken off. It is guidance, and an administration may "
            "apply a stricter limit.",
        AMRS: "On the ground, before the receiver's gain is taken off. The Recommendation calls it provisional.",
    }
    return number(limit.pfd_dbw_m2, f"Part {limit.letter} limit", limit.pfd_unit, -200, -30, empty=empty,
        group="Limits", help=texts[limit], clause=f"Annex 1 Part {limit.letter}", when=when)


def power(when: When) -> Any:
    return number(3, "Power", "dBW", *POWER_RANGE_DBW, group="Transmitter", assumed=True, when=when,
        help="Of the whole carrier, at the transmitter's output. 0 dBW is 1 W and 10 dBW is 10 W.")


def frequency(when: When) -> Any:
    return number(5200, "Carrier frequency", "MHz", *FREQUENCY_RANGE_MHZ, step=5, group="Transmitter", assumed=True,
        help="The carrier's centre. With the bandwidth, it decides which Parts apply.", when=when)


def bandwidth(when: When) -> Any:
    return number(10, "Bandwidth", "MHz", *BANDWIDTH_RANGE_MHZ, group="Transmitter", assumed=True, when=when,
        help="The occupied bandwidth, which holds 99 % of the power.")


def emitters() -> Any:
    return table("Several carriers or antennas", EMITTERS, empty="one carrier on one antenna", group="Transmitter",
        help="A row for each carrier on each antenna. The limits are for the aircraft, so its emitters add.")


def power_change(when: When, for_list: str) -> Any:
    return number(0, "Change of every power", "dB", -180, 180, group="Transmitter", when=when, for_list=for_list,
        help="Added to the power of every emitter, so that their ratios stay as they are.")


def feeder_loss() -> Any:
    return number(0, "Feeder loss", "dB", 0, 40, step=0.5, group="Transmitter", assumed=True,
        help="Between each transmitter and its antenna.")


def peak_density(when: When) -> Any:
    return number(0, "Peak spectral density", "dB", 0, 20, step=0.5, group="Transmitter", assumed=True, when=when,
        help="Above the mean over the bandwidth: 0 for a flat spectrum, about 0.5 for PCM/FM, and 2.8 for MSK or "
            "SOQPSK-TG. It counts where a reference bandwidth holds only part of the carrier.")


def antenna(group: str, when: When) -> Any:
    return choice("isotropic", "Antenna", ANTENNAS, group=group, assumed=True, when=when,
        help="The dipole is half a wave long and upright when the aircraft is level.")


def pattern(group: str, when: When) -> Any:
    return table("Measured pattern", PATTERN, group=group, when=when,
        help="Gain as installed, against elevation from the aircraft's own horizontal plane, −90° to 90°.")
# fmt: on
