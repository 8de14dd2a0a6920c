"""The steps and assumptions that both studies of sparse systems state."""

from sharing.model.result import Notice
from sharing.model.study import Step
from sharing.sa1154.sparse.victims import VictimInputs, in_upper_band

LEVEL = Step(
    "Annex 2 §3.1",
    "Each terminal that the Earth does not hide adds its power density p, through both antennas and free space. "
    "A tracking receiver counts only while it sees its target, but shares are of all the time.",
    "I = Σ p · Gt(φt) · Gr(φr) / L\nL = (4π d f / c)²",
)
STATION_LOSS = Step(
    "Annex 2 §3.2.4",
    "Toward an earth station, without line of sight, the loss grows with the cube of the distance (n = 3) beyond d0. "
    "An aircraft within the radio horizon has free space.",
    "L = (4π d f / c)² · (d / d0)^(n − 2)",
)
GUIDANCE = Step(
    "recommends 4 to 7",
    "The system is judged on both criteria of its band, and set beside Annex 2's 28 dBW and 24 dBi and the systems of "
    "Annex 3 (lower band) or Annex 4 (upper band). An earth station that stands only where we assume it is reported, "
    "but decides no verdict that was not asked of it.",
)

ASSUMPTIONS = (
    "The Earth is a smooth sphere without refraction, gases or polarization loss on paths to space.",
    "S.672 is taken in its Annex 1 form, with a beamwidth of sqrt(27 000 / gain) degrees. That form is confirmed by "
    "one other implementation only.",
    "The cube law's constant is not printed. We take free space for the first metre; the result at an earth station "
    "moves by 10 dB for each tenfold change in that distance.",
    "A transmitter's power is spread evenly over its bandwidth. Carriers and spectral lines can be much denser.",
    "Table 9 gives no patterns or pointing. Its presets take the highest gain, 17 MHz, no building loss, F.1336's "
    "low-gain pattern for 12 and 16 dBi, 45° of elevation toward a helicopter or blimp, and helicopters at 300 m.",
)


def unseen_relay_notices(inputs: VictimInputs, *, relay_hears: bool) -> list[Notice]:
    """A relay that merely defaults to the far side of the Earth shows nothing about criterion 2.2."""
    if relay_hears or "relay_longitude_deg" in inputs.changed():
        return []
    text = "Criterion 2.2 is not tested: the relay, at our assumed 0° E, hears no terminal. Set its longitude."
    return [Notice("warning", text)]


def cube_law_notices(inputs: VictimInputs, *, on_ground: bool) -> list[Notice]:
    if in_upper_band(inputs) and on_ground and inputs.loss_exponent != 2 and "free_space_m" not in inputs.changed():
        return [Notice("info", "The earth station's figures rest on our own constant for the cube law.")]
    return []
