"""The inputs of sa1154.area: one kind of transmitter, the area in which it may stand, and the victims."""

import math
from typing import Any, ClassVar

import pandas as pd

from sharing.model.area.inputs import AreaInputs, latitude_input, longitude_input, radius_input
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, choice, integer, number
from sharing.model.tables import Table
from sharing.model.terrain import has_terrain
from sharing.sa1154.common.protection import LOWER_BAND, UPPER_BAND, Band
from sharing.sa1154.common.terminal_antenna import pattern_fault
from sharing.sa1154.system.assessment import sample_count
from sharing.sa1154.system.inputs import (
    ALL_PATTERNS,
    ELEVATION_PATTERNS,
    SWITCHING,
    TRANSMITTERS,
    SystemInputs,
    VictimInputs,
    is_directional,
    uses_lower,
    uses_upper,
)
from sharing.sa1154.system.work import orbit_load, relay_count

_GROUP = "Transmitters"
_PATTERNS = {key: label for key, label in ALL_PATTERNS.items() if key != "measured"}
_ROW_KEYS = ("frequency_mhz", "bandwidth_mhz", "power_w", "gain_dbi", "flight_altitude_km", "count")

# Fitted to runs on one core, with the checks; tests/benchmarks/sa1154_area.py compares them with the time taken.
_NANOSECONDS_A_SAMPLE_AND_RELAY = {LOWER_BAND: 0.5, UPPER_BAND: 0.15}
_USUAL_STATIONS = 4  # of the known ones, that a bound does not settle
_SECONDS_A_PATH = {"smooth": 0.003, "terrain": 0.02}


def _is_directional(inputs: Any) -> bool:
    return bool(is_directional(pd.Series([inputs.pattern]), pd.Series([inputs.gain_dbi]))[0])


def _has_beam(inputs: Any) -> bool:
    return _is_directional(inputs) and inputs.pattern not in ELEVATION_PATTERNS


class _TransmitterInputs(Inputs):
    """The transmitters that are placed in each cell in turn. They are alike, and share one channel."""

    # fmt: off
    frequency_mhz: float = number(2250, "Frequency", "MHz", LOWER_BAND.low_mhz, UPPER_BAND.high_mhz, step=5,
        group=_GROUP, help="The channel's centre. Earth stations are victims in 2 200-2 290 MHz only.")
    bandwidth_mhz: float = number(8, "Bandwidth", "MHz", 0.001, 90, group=_GROUP,
        help="The power is spread evenly over it.")
    power_w: float = number(0.001, "Planned power", "W", 1e-18, 1e6, step=0.001, group=_GROUP,
        help="Of each transmitter, into its antenna. The map's permitted e.i.r.p. does not depend on it.")
    gain_dbi: float = number(0, "Antenna gain", "dBi", -30, 55, group=_GROUP, help="On the beam's axis.")
    count: int = integer(1, "Transmitters on the channel", 1, 1_000_000, group=_GROUP, clause="recommends 1 and 2",
        help="The criteria are for the aggregate. All of them are placed together at a cell's centre.")
    activity_percent: float = number(100, "Activity", "%", 0.01, 100, step=5, group=_GROUP,
        help="Each transmitter's long-term share of the time on air. Annex 3's news vans have 2.1 %.")
    switching: str = choice("independent", "Transmitters come on air", SWITCHING, group=_GROUP, assumed=True,
        help="For an activity under 100 %.", when=lambda inputs: inputs.count > 1 and inputs.activity_percent < 100)
    height_m: float = number(10, "Antenna height", "m", 0.1, 3000, group=_GROUP, help="Above the ground.",
        assumed=True, when=lambda inputs: not inputs.flight_altitude_km)
    flight_altitude_km: float = number(0, "Flight altitude", "km", 0, 100, group=_GROUP,
        help="Of an aircraft, above sea level; 0 is a transmitter on the ground.")
    environment_loss_db: float = number(0, "Building or body loss", "dB", 0, 100, group=_GROUP,
        help="In every direction. Annex 1 takes 10 dB indoors, and 3 dB for a body or a vehicle.",
        clause="Annex 1, Table 1")
    pattern: str = choice("appendix8", "Antenna pattern", _PATTERNS, group=_GROUP, clause="Annex 2 §3.1.2.1",
        help="Appendix 8 holds above 9.3 dBi, and F.1336's low-gain beam from 6 dBi; a lower gain is taken in all "
        "directions. The omnidirectional pattern depends on elevation alone.")
    azimuth_deg: float | None = number(None, "Beam azimuth", "°", 0, 360, step=15, empty="facing every victim",
        group=_GROUP, help="Clockwise from north.", when=_has_beam)
    elevation_deg: float = number(0, "Beam elevation", "°", -90, 90, group=_GROUP, help="Above the horizontal.",
        assumed=True, when=_is_directional)
    # fmt: on


class SystemAreaInputs(VictimInputs, AreaInputs, _TransmitterInputs):
    """Transmitters, an area and the victims. The form shows the fields of the last base class first."""

    most_cells: ClassVar[int] = 20_000  # each keeps some 40 kB of findings for the checks

    latitude_deg: float = latitude_input(52.9)
    longitude_deg: float = longitude_input(13.1)
    area_radius_km: float = radius_input(40)

    @property
    def band(self) -> Band:
        """The band into which the channel reaches. No channel is wide enough to reach into both."""
        return UPPER_BAND if uses_upper(self) else LOWER_BAND

    @property
    def eirp_dbw(self) -> float:
        """The planned e.i.r.p. of each transmitter."""
        return 10 * math.log10(self.power_w) + self.gain_dbi

    def check(self) -> None:
        """Refuse a channel outside both bands, and a pattern that cannot describe the antenna."""
        if not (uses_lower(self) or uses_upper(self)):
            raise InputError("frequency_mhz", f"the channel lies in neither {LOWER_BAND.label} nor {UPPER_BAND.label}")
        if fault := pattern_fault(self.pattern, self.gain_dbi):
            raise InputError("pattern", fault)
        VictimInputs.check(self)
        AreaInputs.check(self)

    def seconds_per_cell(self) -> float:
        """Estimate the processor time for one cell, from its spacecraft, relays and earth stations."""
        billions = orbit_load(self) * sample_count(self, 1) / 1e9
        seconds = billions * _NANOSECONDS_A_SAMPLE_AND_RELAY[self.band] * (relay_count(self) + 8)
        if self.band == UPPER_BAND:
            stations = len(self.earth_stations or ()) + (_USUAL_STATIONS if self.stations == "known" else 0)
            seconds += stations * _SECONDS_A_PATH["terrain" if has_terrain(self) else "smooth"]
        return max(seconds, 0.005)

    def case_values(self, latitude_deg: float, longitude_deg: float) -> dict[str, Any]:
        """Return the inputs of sa1154.system for these transmitters at one place."""
        row = {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
        row |= {key: getattr(self, key) for key in _ROW_KEYS}
        listed = Table.build(TRANSMITTERS, pd.DataFrame([row]))
        return {**self.given_to(SystemInputs), "transmitters": listed}

    def case_at(self, cell: int) -> SystemInputs:
        """Return the case study at a cell's centre. A worked example's values replace no assumption there either."""
        values = self.case_values(float(self.grid.latitude_deg[cell]), float(self.grid.longitude_deg[cell]))
        return SystemInputs.of(values, not_given=values.keys() - self.given().keys() - {"transmitters"})
