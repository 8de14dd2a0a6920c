"""The inputs of m1828.aircraft."""

from typing import Any

from sharing.m1828.common import fields
from sharing.m1828.common.attitude import ATTITUDE
from sharing.m1828.common.limits import AMRS, FSS, WAS
from sharing.model.assumptions import accept_input
from sharing.model.inputs import Inputs, number
from sharing.model.tables import Table


def _directional(inputs: Any) -> bool:
    return bool(inputs.antenna != "isotropic")


class AircraftInputs(Inputs):
    # fmt: off
    power_dbw: float = fields.power()
    frequency_mhz: float = fields.frequency()
    bandwidth_mhz: float = fields.bandwidth()
    feeder_loss_db: float = fields.feeder_loss()

    altitude_km: float = fields.altitude("Aircraft")
    antenna: str = fields.antenna("Aircraft")
    pattern: Table = fields.pattern("Aircraft")
    bank_deg: float = number(0, "Bank", "°", -180, 180, step=5, group="Aircraft", when=_directional, assumed=True,
        help="Positive with the right wing down.")
    pitch_deg: float = number(0, "Pitch", "°", -90, 90, step=5, group="Aircraft", when=_directional, assumed=True,
        help="Positive with the nose up.")

    satellite_altitude_km: float = fields.satellite_altitude("Limits", fields.uses(FSS))
    fss_pfd_dbw_m2: float = fields.pfd_limit(FSS, fields.uses(FSS))
    was_pfd_dbw_m2: float = fields.pfd_limit(WAS, fields.uses(WAS))
    amrs_pfd_dbw_m2: float = fields.pfd_limit(AMRS, fields.uses(AMRS))

    mask_step_deg: float = number(10, "Width of a step", "°", 1, 90, step=5, group="Simplified test mask",
        help="The test mask is level across each step, and never above the exact mask.", assumed=True,
        clause="Annex 1 Notes 2, 6 and 8", when=fields.uses(FSS))
    accept: tuple[str, ...] = accept_input(ATTITUDE)
    # fmt: on
