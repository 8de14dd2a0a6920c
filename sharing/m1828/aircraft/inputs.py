"""The inputs of m1828.aircraft, and the emission that they describe."""

from dataclasses import replace

from sharing.m1828.common import fields
from sharing.m1828.common.antennas import make_antenna
from sharing.m1828.common.assumptions import SHARED_NAMES
from sharing.m1828.common.emitters import Emission, Emitter, filled_in, listed_emitters
from sharing.m1828.common.limits import AMRS, FSS, WAS, Limit
from sharing.model.errors import InputError
from sharing.model.inputs import number
from sharing.model.tables import Table
from sharing.model.verdicts.assumptions import accept_input
from sharing.words import listed, quoted


def _one_carrier(inputs: "AircraftInputs") -> bool:
    return inputs.emitters is None


def _needs_antenna(inputs: "AircraftInputs") -> bool:
    return inputs.emitters is None or "" in fields.listed_antennas(inputs)


def antennas_in_use(inputs: "AircraftInputs") -> set[str]:
    """Return the names of the antennas through which the aircraft transmits."""
    named = fields.listed_antennas(inputs) - {""}
    return named | {inputs.antenna} if _needs_antenna(inputs) else named


def is_directional(inputs: "AircraftInputs") -> bool:
    return antennas_in_use(inputs) != {"isotropic"}


def _reaches(limit: Limit) -> fields.When:
    def applies(inputs: "AircraftInputs") -> bool:
        if inputs.emitters is None:
            return bool(limit.overlap_mhz(inputs.frequency_mhz, inputs.bandwidth_mhz))
        rows = inputs.emitters.frame
        return bool(limit.overlap_mhz(rows["frequency_mhz"], rows["bandwidth_mhz"]).any())

    return applies


class AircraftInputs(fields.TransmitterInputs):
    # fmt: off
    power_dbw: float = fields.power(_one_carrier)
    frequency_mhz: float = fields.frequency(_one_carrier)
    bandwidth_mhz: float = fields.bandwidth(_one_carrier)
    emitters: Table | None = fields.emitters()
    power_change_db: float = fields.power_change(lambda inputs: inputs.emitters is not None, "emitters")
    feeder_loss_db: float = fields.feeder_loss()
    peak_density_db: float = fields.peak_density(_reaches(FSS))

    altitude_km: float = fields.altitude("Aircraft")
    antenna: str = fields.antenna("Aircraft", _needs_antenna)
    pattern: Table = fields.pattern("Aircraft", lambda inputs: "measured" in antennas_in_use(inputs))
    bank_deg: float = number(0, "Bank", "°", -180, 180, step=5, group="Aircraft", when=is_directional, assumed=True,
        help="Positive with the right wing down.")
    pitch_deg: float = number(0, "Pitch", "°", -90, 90, step=5, group="Aircraft", when=is_directional, assumed=True,
        help="Positive with the nose up.")

    satellite_altitude_km: float = fields.satellite_altitude("Limits", _reaches(FSS))
    fss_pfd_dbw_m2: float = fields.pfd_limit(FSS, _reaches(FSS))
    was_pfd_dbw_m2: float = fields.pfd_limit(WAS, _reaches(FSS))  # the operating table covers both sub-bands
    amrs_pfd_dbw_m2: float = fields.pfd_limit(AMRS, _reaches(FSS))

    mask_step_deg: float = number(10, "Width of a step", "°", 1, 90, step=5, group="Simplified test mask",
        help="The test mask is level across each step, and never above the exact mask.", assumed=True,
        clause="Annex 1 Notes 2, 6 and 8", when=_reaches(FSS))
    accept: tuple[str, ...] = accept_input(SHARED_NAMES)
    # fmt: on

    def check(self) -> None:
        if self.emitters is None:
            return
        names = [quoted(name) for name in filled_in(self.emitters, "")["aircraft"].unique() if name]
        if len(names) > 1:
            remedy = "give one aircraft's emitters here, or judge several in m1828.flight"
            raise InputError("emitters", f"the column aircraft names {listed(names)}; {remedy}")

    def emission(self, in_phase: bool = False) -> Emission:
        """Return all that the aircraft transmits, with the change of every power applied."""
        if self.emitters is None:
            antenna = make_antenna(self.antenna, self.pattern)
            emitters = [Emitter(self.frequency_mhz, self.bandwidth_mhz, self.power_dbw, antenna)]
        else:
            as_listed = listed_emitters(filled_in(self.emitters, self.antenna), self.pattern)
            emitters = [replace(emitter, power_dbw=emitter.power_dbw + self.power_change_db) for emitter in as_listed]
        return Emission(tuple(emitters), self.peak_density_db, in_phase)
