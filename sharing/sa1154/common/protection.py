"""The two bands and the four protection criteria of recommends 1 and 2."""

import math
from dataclasses import dataclass

TIME_PERCENT = 0.1  # a criterion may be exceeded for this share of the time


def allowed_steps(steps: int) -> int:
    """Return how many of a run's time steps or samples may lie above a criterion."""
    return math.floor(steps * TIME_PERCENT / 100 + 1e-9)


@dataclass(frozen=True)
class Band:
    """One of the two frequency bands that the Recommendation protects."""

    low_mhz: float
    high_mhz: float

    @property
    def centre_mhz(self) -> float:
        return (self.low_mhz + self.high_mhz) / 2

    @property
    def width_mhz(self) -> float:
        return self.high_mhz - self.low_mhz

    @property
    def label(self) -> str:
        return f"{self.low_mhz:g}-{self.high_mhz:g} MHz"

    def contains(self, frequency_mhz: float) -> bool:
        return self.low_mhz <= frequency_mhz <= self.high_mhz


LOWER_BAND = Band(2025, 2110)
UPPER_BAND = Band(2200, 2290)


@dataclass(frozen=True)
class Criterion:
    """The aggregate interference allowed at a receiver's input: `level_dbw` in `bandwidth_hz`, as its clause has it."""

    clause: str
    band: Band
    victim: str
    level_dbw: float
    bandwidth_hz: float

    @property
    def unit(self) -> str:
        return "dB(W/Hz)" if self.bandwidth_hz == 1 else "dB(W/kHz)"

    @property
    def level_dbw_hz(self) -> float:
        return self.level_dbw - 10 * math.log10(self.bandwidth_hz)

    @property
    def level_dbw_khz(self) -> float:
        return self.level_dbw_hz + 30


EARTH_TO_SPACE = Criterion("1.1", LOWER_BAND, "Spacecraft, Earth-to-space link", -180, 1e3)
SPACE_TO_SPACE = Criterion("1.2", LOWER_BAND, "Spacecraft, space-to-space link", -184, 1e3)
EARTH_STATION = Criterion("2.1", UPPER_BAND, "Earth station", -216, 1)
RELAY = Criterion("2.2", UPPER_BAND, "Data relay satellite", -184, 1e3)

CRITERIA = {criterion.clause: criterion for criterion in (EARTH_TO_SPACE, SPACE_TO_SPACE, EARTH_STATION, RELAY)}

# Annex 1 judges by figures of its own (§4.1, §4.2), which are not those of the recommends.
ANNEX_1_SPACECRAFT_DBW_HZ = -212.0
ANNEX_1_RELAY_GAIN_DBI = 35.0
ANNEX_1_OPERATION_DBW_KHZ = -184.0
