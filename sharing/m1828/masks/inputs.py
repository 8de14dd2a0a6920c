"""The inputs of m1828.masks."""

from sharing.m1828.common import fields
from sharing.m1828.common.emitters import FREQUENCY_RANGE_MHZ
from sharing.m1828.common.limits import AMRS, ASSUMED_TRANSMITTERS, FSS, WAS
from sharing.model.inputs import Inputs, integer, number, numbers

DERIVATION = "Part A's derivation"


class MasksInputs(Inputs):
    # fmt: off
    altitude_km: float = fields.altitude("Heights")
    satellite_altitude_km: float = fields.satellite_altitude("Heights")
    other_altitudes_km: tuple[float, ...] = numbers((1, 3, 6), "Other aircraft heights", "km", fields.LOWEST_KM,
        fields.HIGHEST_KM, least=0, most=5, group="Heights", assumed=True,
        help="Drawn beside the first in the lower masks, as Figure 4 does.")

    fss_pfd_dbw_m2: float | None = fields.pfd_limit(FSS, empty="as derived from the inputs below")
    was_pfd_dbw_m2: float = fields.pfd_limit(WAS)
    amrs_pfd_dbw_m2: float = fields.pfd_limit(AMRS)

    noise_temperature_k: float = number(550, "Noise temperature", "K", 10, 10000, step=10, group=DERIVATION,
        help="Of the satellite's receiver.", clause="Annex 1 Part A")
    noise_increase_percent: float = number(1, "Allowed noise increase", "%", 0.01, 100, step=0.5, group=DERIVATION,
        help="From all aircraft together.", clause="Annex 1 Note 4")
    satellite_gain_dbi: float = number(4, "Satellite antenna gain", "dBi", -10, 60, group=DERIVATION,
        help="An antenna that covers the whole Earth.", clause="Annex 1 Part A")
    satellite_feeder_loss_db: float = number(2.9, "Satellite feeder loss", "dB", 0, 20, step=0.1, group=DERIVATION,
        help="Between its antenna and its receiver.", clause="Annex 1 Part A")
    polarization_loss_db: float = number(1, "Polarization loss", "dB", 0, 30, step=0.5, group=DERIVATION,
        help="Between the aircraft's antenna and the satellite's.", clause="Annex 1 Part A")
    transmitters: int = integer(ASSUMED_TRANSMITTERS, "Co-channel aircraft", 1, 10000, group=DERIVATION,
        help="Transmitting at once in the satellite's view.", clause="Annex 1 Note 4")
    frequency_mhz: float = number(FSS.low_mhz, "Frequency", "MHz", *FREQUENCY_RANGE_MHZ, group=DERIVATION,
        help="Part A names none; the bottom of its band gives the printed 35.6 dB.", assumed=True)
    # fmt: on
