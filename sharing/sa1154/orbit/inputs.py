"""The inputs of sa1154.orbit."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, choice, flag, integer, number, table
from sharing.model.propagation import GROUP
from sharing.model.result import figure_text
from sharing.model.tables import ID, LATITUDE, LONGITUDE, NAME, Attachment, Column, Table, TableSpec
from sharing.model.terrain import TerrainInputs, terrain_input, terrain_source_input
from sharing.model.verdicts.assumptions import accept_input
from sharing.radio.orbits import DAY_S
from sharing.radio.sphere import destination_deg, distance_and_azimuth
from sharing.sa1154.common.guidance import HOURS, HOURS_HELP
from sharing.sa1154.common.spacecraft import check_elements, is_circular
from sharing.sa1154.common.terminal_antenna import (
    LEAST_DIRECTIONAL_DBI,
    PATTERN_HELP,
    PATTERNS,
    is_directional,
    pattern_fault,
)
from sharing.sa1154.common.verdict_checks import GROUND_NAMES, SKY_NAMES
from sharing.sa1154.common.victims import CASES, Case, VictimInputs, band_of, cases_in, in_upper_band, may_use_p452
from sharing.sa1154.common.wording import power_change_input
from sharing.sa1154.orbit.terminals import Terminal, gains_dbi, resolve, takes_default, unlisted

MAX_STEPS = 50_000_000
MAX_TERMINAL_STEPS = 2_000_000_000
NEAREST_STATION_KM = 0.01
ASSUMPTION_NAMES = {
    **SKY_NAMES,
    "channel": "The victim's channel",
    "band": "Terminals in the other band",
    "bandwidth": "The terminals' bandwidth",
    "power": "The terminals' power",
    "gain": "The terminals' gain",
    "pointing": "The beams' pointing",
    "flight": "Terminals on the ground",
    **GROUND_NAMES,
    "sampling": "The run is typical",
    "duration": "The run is long enough",
}


def _optional(name: str, unit: str, low: float, high: float, text: str, *aliases: str) -> Column:
    """Declare a column of the list that may be missing, or have empty cells."""
    return Column(name, unit, low, high, required=False, blanks=True, aliases=aliases, help=text)


TERMINALS = TableSpec(
    (
        ID,
        NAME,
        LATITUDE,
        LONGITUDE,
        _optional("azimuth_deg", "deg", 0, 360, "Of the beam, clockwise from north"),
        _optional("elevation_deg", "deg", -90, 90, "Of the beam"),
        _optional("flight_altitude_km", "km", 0, 100, "0 on the ground", "flight altitude", "aircraft altitude"),
        _optional("gain_dbi", "dBi", -10, 50, "On the beam's axis"),
        _optional("power_w", "W", 1e-6, 1e4, "Of the transmitter", "power", "tx power", "transmit power"),
        _optional("power_density_dbw_khz", "dB(W/kHz)", -120, 20, "At its peak", "power density", "psd"),
        _optional("bandwidth_mhz", "MHz", 0.001, 120, "Of the emission", "bandwidth", "bw"),
        _optional("frequency_mhz", "MHz", 1900, 2400, "Channel centre; empty is co-channel", "frequency", "freq"),
    ),
    "sa1154-terminals.csv",
    max_rows=5000,
)


def _from_form(*columns: str) -> Callable[["OrbitInputs"], bool]:
    """Return the test of whether any terminal takes these from the form, since the list gives it none."""
    return lambda inputs: bool(unlisted(inputs, *columns).any())


def _has_beam(inputs: "OrbitInputs", terminals: NDArray[np.bool_]) -> bool:
    """Return whether any of the marked terminals has a directional antenna."""
    gains = np.broadcast_to(gains_dbi(inputs), terminals.shape)[terminals]
    return is_directional(inputs.pattern, gains.max(initial=0))


def has_unpointed_beam(inputs: "OrbitInputs") -> bool:
    """Return whether a listed beam takes a default azimuth or elevation."""
    return _has_beam(inputs, takes_default(inputs, "azimuth_deg") | takes_default(inputs, "elevation_deg"))


def _list_lacks_pointing(inputs: "OrbitInputs") -> bool:
    lacking = unlisted(inputs, "azimuth_deg") | unlisted(inputs, "elevation_deg")
    return inputs.terminals is not None and _has_beam(inputs, lacking)


def _pointing(column: str) -> Callable[["OrbitInputs"], bool]:
    """Return the test of whether the form's azimuth or elevation can point a beam."""
    return lambda inputs: _from_form(column)(inputs) and is_directional(inputs.pattern, max(gains_dbi(inputs)))


def station_by_distance(inputs: "OrbitInputs") -> bool:
    """Return whether there is an earth station, placed by its distance from the terminal and not by coordinates."""
    return in_upper_band(inputs) and inputs.station_latitude_deg is None and inputs.station_longitude_deg is None


class _TerminalInputs(Inputs):
    # fmt: off
    case: int = choice(1, "Case",
        {1: "1: spacecraft, tracking", 2: "2: spacecraft, omni", 3: "3: relay satellite", 4: "4: earth station"},
        group="Case and place", help="The victim. Cases 1 and 2 lie in 2025-2110 MHz, 3 and 4 in 2200-2290 MHz. "
        "The band's other case is worked out too.", clause="Annex 2 Table 7")
    latitude_deg: float = number(30, "Latitude", "°", -90, 90, group="Case and place",
        help="Of the terminal; north is positive.", assumed=True, when=lambda i: i.terminals is None)
    longitude_deg: float = number(0, "Longitude", "°", -180, 180, group="Case and place",
        help="Of the terminal; east is positive.", assumed=True, when=lambda i: i.terminals is None)
    azimuth_deg: float = number(90, "Beam azimuth", "°", 0, 360, step=5,
        group="Case and place", help="Clockwise from north.", assumed=True, when=_pointing("azimuth_deg"))
    elevation_deg: float = number(0, "Beam elevation", "°", -90, 90,
        group="Case and place", help="Above the horizontal.", assumed=True, when=_pointing("elevation_deg"))
    terminals: Table | None = table("List of terminals", TERMINALS, empty="one terminal", group="Case and place",
        help="Their interference adds up. What the list leaves out comes from the other inputs.")
    aim: str = choice("fixed", "Beams that are not pointed",
        {"fixed": "As the defaults above", "worst": "Always toward the victim"}, group="Case and place",
        help="For an azimuth or elevation that is neither listed nor entered. Toward the victim is a bound.",
        when=_list_lacks_pointing)

    power_density_dbw_khz: float | None = number(None, "Power density", "dB(W/kHz)", -120, 20,
        empty="by power, or case", group="Transmitter",
        help="At its peak, before line loss. Cases 1 and 2 have −38, cases 3 and 4 have −42.",
        clause="Annex 2 §3.1.2", when=_from_form("power_w", "power_density_dbw_khz"))
    power_w: float | None = number(None, "Power", "W", 1e-6, 1e4, empty="by density",
        group="Transmitter", help="Spread evenly over the bandwidth, unless the density is given too.",
        clause="Annex 3 Table 9", when=_from_form("power_w", "power_density_dbw_khz"))
    bandwidth_mhz: float | None = number(None, "Bandwidth", "MHz", 0.001, 120,
        empty="17, or 3 (cases 3, 4)", group="Transmitter",
        help="Turns power into density, or density into power.", assumed=True, when=_from_form("bandwidth_mhz"))
    gain_dbi: float | None = number(None, "Antenna gain", "dBi", -10, 50, empty="as the case", group="Transmitter",
        help="Cases 1 and 2 have 25 dBi, cases 3 and 4 have 0 dBi.", clause="Annex 2 §3.1.2",
        when=_from_form("gain_dbi"))
    pattern: str = choice("appendix8", "Antenna pattern", PATTERNS, group="Transmitter", help=PATTERN_HELP,
        clause="Annex 2 §3.1.2.1", when=lambda i: max(gains_dbi(i)) > LEAST_DIRECTIONAL_DBI)
    line_loss_db: float = number(0, "Line loss or back-off", "dB", 0, 200, group="Transmitter",
        help="Lowers the power of every terminal.", clause="Annex 3 §3.1")
    power_change_db: float = power_change_input("the power of every terminal", "Transmitter", for_list="terminals")

    frequency_mhz: float | None = number(None, "Receiver's frequency", "MHz", 2025, 2290, empty="the band's centre",
        group="Operation", help="A listed terminal counts only if its channel covers this frequency.", assumed=True)
    flight_altitude_km: float = number(0, "Flight altitude", "km", 0, 100,
        group="Operation", help="0 for a terminal on the ground. An aircraft reaches an earth station through free "
        "space, up to the radio horizon.", when=_from_form("flight_altitude_km"))
    hours: str = choice("always", "Working hours", HOURS, group="Operation", help=HOURS_HELP, clause="Annex 3 §4")
    activity_percent: float = number(100, "On air", "%", 0.01, 100, group="Operation",
        help="Share of the working hours for which each terminal transmits, at random.", clause="Annex 3 §4")
    transmission_minutes: float = number(15, "Length of a transmission", "min", 0.1, 1440, step=5, group="Operation",
        help="Each span of this length is on air or silent as a whole.", clause="Annex 3 §4",
        when=lambda i: i.activity_percent < 100)
    seed: int = integer(1, "Random seed", 0, 2**32 - 1, group="Operation",
        help="The same seed gives the same transmissions.", when=lambda i: i.activity_percent < 100)
    # fmt: on


class OrbitInputs(VictimInputs, _TerminalInputs, TerrainInputs):
    # fmt: off
    station_distance_km: float = number(0.5, "Distance from the terminal", "km", NEAREST_STATION_KM, 3000, step=0.5,
        group="Earth station", help="From the first terminal, if there is a list. The text mentions 0.5 km.",
        clause="Annex 2 §3.2.4", assumed=True, when=station_by_distance)
    station_bearing_deg: float = number(0, "Bearing from the terminal", "°", 0, 360, step=5, group="Earth station",
        help="Clockwise from north.", assumed=True, when=station_by_distance)
    station_latitude_deg: float | None = number(None, "Station's latitude", "°", -90, 90,
        empty="by distance", group="Earth station", help="North is positive.", when=in_upper_band)
    station_longitude_deg: float | None = number(None, "Station's longitude", "°", -180, 180,
        empty="by distance", group="Earth station", help="East is positive.", when=in_upper_band)
    terrain_source: str = terrain_source_input(GROUP, when=may_use_p452)
    terrain: tuple[Attachment, ...] = terrain_input(GROUP, when=may_use_p452)

    days: float = number(60, "Length of the run", "days", 0.01, 3660, step=10, group="Simulation",
        help=f"At most {figure_text(MAX_STEPS, 0)} steps, and {figure_text(MAX_TERMINAL_STEPS, 0)} steps times "
        "terminals.", assumed=True)
    step_s: float = number(5, "Time step", "s", 0.01, 600, group="Simulation",
        help="Must be short beside the time that a beam takes to sweep past.", assumed=True)
    node_deg: float = number(0, "Starting longitude", "°", -180, 180, step=10, group="Simulation",
        help="The spacecraft starts here, crossing the equator northward at 00:00 UTC.", assumed=True,
        when=is_circular)
    table_8: bool = flag(False, "Compare with Table 8", group="Simulation",
        help="Also runs the Recommendation's terminals in four assumed geometries.", clause="Annex 2 Table 8")
    accept: tuple[str, ...] = accept_input(ASSUMPTION_NAMES)
    # fmt: on

    @property
    def steps(self) -> int:
        return round(self.days * DAY_S / self.step_s)

    @property
    def terminal_count(self) -> int:
        return 1 if self.terminals is None else len(self.terminals)

    @property
    def most_steps(self) -> int:
        return min(MAX_STEPS, MAX_TERMINAL_STEPS // self.terminal_count)

    @property
    def receiver_mhz(self) -> float:
        return self.frequency_mhz or band_of(self).centre_mhz

    @property
    def station_assumed(self) -> bool:
        """Return whether the earth station is there only by default: neither asked about nor placed."""
        return self.case == 3 and station_by_distance(self) and self.origin("station_distance_km") == "default"

    @property
    def cases(self) -> list[Case]:
        """Return the chosen case, and then the band's other one."""
        return sorted(cases_in(band_of(self)), key=lambda case: case is not CASES[self.case])

    @property
    def judged(self) -> list[Case]:
        """Return the cases that decide the verdict."""
        return self.cases[:1] if self.station_assumed else self.cases

    def station_deg(self, first: Terminal) -> tuple[float, float]:
        """Return the earth station's latitude and longitude: as entered, or reckoned from the first terminal."""
        if self.station_latitude_deg is not None and self.station_longitude_deg is not None:
            return self.station_latitude_deg, self.station_longitude_deg
        place = first.latitude_deg, first.longitude_deg
        latitude, longitude = destination_deg(*place, self.station_bearing_deg, self.station_distance_km)
        return float(latitude), float(longitude)

    def check(self) -> None:
        check_elements(self)
        if not 1 <= self.steps <= self.most_steps:
            raise InputError(
                "days",
                f"{self.days:g} days at {self.step_s:g} s make {figure_text(self.steps, 0)} steps; with "
                f"{self.terminal_count} terminal(s), give days and step_s that make 1 to "
                f"{figure_text(self.most_steps, 0)}",
            )
        band = band_of(self)
        terminals = resolve(self)
        if not band.contains(self.receiver_mhz):
            problem = f"{self.receiver_mhz:g} MHz is outside case {self.case}'s band; give {band.label} or another case"
            raise InputError("frequency_mhz", problem)
        if not any(terminal.covers(self.receiver_mhz) for terminal in terminals):
            problem = f"no listed terminal transmits on {self.receiver_mhz:g} MHz; give a frequency in one's channel"
            raise InputError("frequency_mhz", f"{problem}, or the case of their band")
        if fault := pattern_fault(self.pattern, max(terminal.gain_dbi for terminal in terminals)):
            raise InputError("pattern", fault)
        if in_upper_band(self):
            self._check_station(terminals)

    def _check_station(self, terminals: tuple[Terminal, ...]) -> None:
        """Refuse an earth station with only one coordinate, or one on which a terminal stands."""
        if (self.station_latitude_deg is None) != (self.station_longitude_deg is None):
            missing = "station_latitude_deg" if self.station_latitude_deg is None else "station_longitude_deg"
            raise InputError(missing, "a value is needed; give both of the station's coordinates, or neither")
        latitude, longitude, height_km = np.transpose(
            [(terminal.latitude_deg, terminal.longitude_deg, terminal.flight_altitude_km) for terminal in terminals]
        )
        range_km = np.hypot(distance_and_azimuth(latitude, longitude, *self.station_deg(terminals[0]))[0], height_km)
        if range_km.min() < 0.999 * NEAREST_STATION_KM:
            key = "station_distance_km" if station_by_distance(self) else "station_latitude_deg"
            raise InputError(key, f"terminal {range_km.argmin() + 1} stands on the station; keep them 10 m apart")
