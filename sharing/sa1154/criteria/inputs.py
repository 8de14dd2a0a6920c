"""The inputs of sa1154.criteria."""

from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, flag, integer, number
from sharing.sa1154.common.protection import ANNEX_1_RELAY_GAIN_DBI


class CriteriaInputs(Inputs):
    # fmt: off
    receiver_temperature_k: float = number(600, "Receiver temperature", "K", 10, 10000, step=50, group="Recommends",
        help="The recommends name none. §4.2's figure for demanding research missions gives their levels.",
        assumed=True)
    earth_space_n_over_i_db: float = number(6, "N/I, Earth-to-space", "dB", -10, 40, group="Recommends",
        help="Noise over the interference from all services.", clause="considering m)")
    space_space_n_over_i_db: float = number(10, "N/I, space-to-space", "dB", -10, 40, group="Recommends",
        help="Higher, since these links have little margin.", clause="considering n)")
    mobile_share_percent: float = number(50, "Mobile share", "%", 0.1, 100, step=5, group="Recommends",
        help="The fixed service takes the rest of a spacecraft's allowance.", clause="considering o)")

    total_dbw_khz: float = number(-177, "SA.609 level", "dB(W/kHz)", -230, -120, group="Annex 1",
        help="Interference from all services at a spacecraft's receiver.", clause="Annex 1 §4.2")
    services: int = integer(3, "Services that share it", 1, 20, group="Annex 1",
        help="Fixed, mobile and space, in equal parts.", clause="Annex 1 §4.2")
    relay_gain_dbi: float = number(ANNEX_1_RELAY_GAIN_DBI, "Relay's antenna gain", "dBi", 0, 70, group="Annex 1",
        help="Refers the level to the antenna's input.", clause="Annex 1 §4.2")
    rounded: bool = flag(True, "Round as Annex 1 does", group="Annex 1", clause="Annex 1 §4.2",
        help="Carry the noise density and one service's share forward in whole decibels.")

    noise_temperature_k: float = number(800, "Typical temperature", "K", 10, 10000, step=50,
        group="Space operation links", help="System noise of a spacecraft's receiver.", clause="Annex 1 §4.2")
    c_over_i_db: float = number(20, "Protection ratio C/I", "dB", 0, 50, group="Space operation links",
        help="From SA.363.", clause="Annex 1 §4.2")
    link_margin_db: float = number(3, "Link margin", "dB", 0, 30, step=0.5, group="Space operation links",
        help="Added to Es/N0 to give C/N.", clause="Annex 1 §4.2")
    uncoded_es_n0_db: float = number(9.6, "Es/N0 without coding", "dB", -10, 30, step=0.1,
        group="Space operation links", help="For one bit error in 100 000.", clause="Annex 1 §4.2")
    coded_es_n0_db: float = number(1.5, "Es/N0 with coding", "dB", -10, 30, step=0.1,
        group="Space operation links", help="The same with convolutional coding.", clause="Annex 1 §4.2")

    open_percent: float = number(5, "Unobstructed", "%", 0, 100, group="Indoor units",
        help="Units at open windows or on balconies.", clause="Annex 1 §3")
    glass_percent: float = number(25, "Behind glass", "%", 0, 100, group="Indoor units",
        help="The remaining units are behind walls.", clause="Annex 1 §3")
    glass_loss_db: float = number(6.6, "Loss through glass", "dB", 0, 60, step=0.1, group="Indoor units",
        help="Through a window.", clause="Annex 1 §3")
    wall_loss_db: float = number(27, "Loss through walls", "dB", 0, 100, group="Indoor units",
        help="Through walls and ceilings.", clause="Annex 1 §3")
    # fmt: on

    def check(self) -> None:
        if self.open_percent + self.glass_percent > 100:
            raise InputError("glass_percent", f"give at most {100 - self.open_percent:g} %, what open_percent leaves")
