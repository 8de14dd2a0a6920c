"""The inputs of sa1154.system."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.model import kinds, propagation
from sharing.model.assumptions import accept_input
from sharing.model.climate import ClimateInputs, climate_input, uses_maps
from sharing.model.element_sets import element_sets_input
from sharing.model.errors import InputError, quoted
from sharing.model.inputs import choice, example, names, number, numbers, table
from sharing.model.study import Preset
from sharing.model.tables import LATITUDE, LONGITUDE, NAME, Attachment, Column, Table, TableSpec, refuse_rows
from sharing.model.terrain import TerrainInputs, terrain_input, terrain_source_input
from sharing.sa1154.common.protection import LOWER_BAND, UPPER_BAND, Band
from sharing.sa1154.common.sky import REFERENCE_ORBITS
from sharing.sa1154.common.terminal_antenna import LEAST_DIRECTIONAL_DBI, PATTERN_HELP, PATTERNS, pattern_fault
from sharing.sa1154.system.transmitters import in_band

MOST_JUDGED = 5000
MOST_ELEMENT_SETS = 100
MOST_SECONDS = 600
WORST, HIGH = "worst-inclination", "high"
ORBITS = dict(zip(("annex-2", "equatorial", "crewed", "polar", "sun-synchronous"), REFERENCE_ORBITS, strict=True))
POWERS = ("power_w", "eirp_dbw", "power_density_dbw_khz")
_DUTY = ("activity", "activity factor", "duty", "duty cycle")
_COUNTS = ("quantity", "qty", "terminals", "number of terminals", "number of transmitters", "number of units")

SYSTEM, VICTIMS, RECEIVERS = "Your system", "Victims", "Victims' antennas"


def _optional(name: str, unit: str, low: float, high: float, text: str, *aliases: str) -> Column:
    return Column(name, unit, low, high, required=False, blanks=True, aliases=aliases, help=text)


def _require_power(frame: pd.DataFrame) -> None:
    lacking = frame.reindex(columns=list(POWERS)).isna().all(axis=1)
    refuse_rows(lacking, "power_w", f"no power is given; give one of {', '.join(POWERS)}")


def _has_no_channel(frame: pd.DataFrame) -> NDArray[np.bool_]:
    """Without its bandwidth, a row near the bands may reach into them."""
    near = frame["frequency_mhz"].between(LOWER_BAND.low_mhz / 2, UPPER_BAND.high_mhz * 2)
    return np.asarray(frame["frequency_mhz"].isna() | (near & frame["bandwidth_mhz"].isna()))


TRANSMITTERS = TableSpec(
    (
        NAME,
        Column("system", kind="text", required=False, blanks=True, aliases=("network",), help="That it belongs to"),
        LATITUDE,
        LONGITUDE,
        Column("frequency_mhz", "MHz", 0.001, 1e6, aliases=("frequency", "freq"), help="The channel's centre"),
        Column("bandwidth_mhz", "MHz", 0.001, 1e4, aliases=("bandwidth", "bw"), help="Of the emission"),
        _optional("power_w", "W", 1e-9, 1e6, "Spread evenly over the bandwidth", "power", "tx power", "transmit power"),
        _optional("eirp_dbw", "dBW", -90, 120, "On the beam's axis, in place of the power", "eirp"),
        _optional("power_density_dbw_khz", "dB(W/kHz)", -150, 60, "The peak, for an uneven spectrum", "psd"),
        Column("gain_dbi", "dBi", -30, 55, help="On the beam's axis"),
        _optional("feeder_loss_db", "dB", 0, 100, "Taken off the power and the density, not off an e.i.r.p."),
        _optional("azimuth_deg", "deg", 0, 360, "Of the beam, clockwise from north; empty faces each victim"),
        _optional("elevation_deg", "deg", -90, 90, "Of the beam"),
        _optional("height_m", "m", 0.1, 30_000, "Of the antenna above the ground"),
        _optional("flight_altitude_km", "km", 0, 100, "Above sea level", "flight altitude", "aircraft altitude"),
        _optional("flight_level", "", 0, 3000, "In hundreds of feet, in place of the altitude", "fl"),
        _optional("activity_percent", "%", 0.01, 100, "Share of the time on air; empty is always", *_DUTY),
        _optional("count", "", 1, 1e6, "Of transmitters alike at this place, on air together; empty is 1", *_COUNTS),
    ),
    "sa1154-system.csv",
    max_rows=500_000,
    check=_require_power,
    end="transmitter",
    wanted=lambda frame: in_band(frame, LOWER_BAND) | in_band(frame, UPPER_BAND) | _has_no_channel(frame),
)
CIRCULAR_ORBITS = TableSpec(
    (
        NAME,
        Column("altitude_km", "km", 150, 30_000, help="Give a higher orbit as an element set"),
        Column("inclination_deg", "deg", 0, 180),
    ),
    "sa1154-orbits.csv",
    max_rows=100,
)
STATIONS = TableSpec(
    (NAME, LATITUDE, LONGITUDE, _optional("height_m", "m", 1, 3000, "Of the dish's centre above the ground")),
    "sa1154-earth-stations.csv",
    max_rows=500,
)


def _uses(band: Band) -> Callable[[Any], bool]:
    return lambda inputs: bool(in_band(inputs.transmitters.frame, band).any())


uses_lower, uses_upper = _uses(LOWER_BAND), _uses(UPPER_BAND)


def _judged(inputs: Any, *columns: str) -> pd.DataFrame:
    frame: pd.DataFrame = inputs.transmitters.frame
    return frame[in_band(frame, LOWER_BAND) | in_band(frame, UPPER_BAND)].reindex(columns=list(columns))


def lacks_height(inputs: Any) -> bool:
    heights = _judged(inputs, "height_m", "flight_altitude_km", "flight_level")
    return not (heights > 0).any(axis=1).all()


def _has_beams(inputs: Any) -> bool:
    return bool((_judged(inputs, "gain_dbi")["gain_dbi"] > LEAST_DIRECTIONAL_DBI).any())


def lacks_elevation(inputs: Any) -> bool:
    beams = _judged(inputs, "gain_dbi", "elevation_deg")
    lacking = (beams["gain_dbi"] > LEAST_DIRECTIONAL_DBI) & beams["elevation_deg"].isna()
    return inputs.pattern != "uniform" and bool(lacking.any())


def is_intermittent(inputs: Any) -> bool:
    return bool((_judged(inputs, "activity_percent")["activity_percent"] < 100).any())


def _typed_climate(inputs: Any) -> bool:
    return uses_upper(inputs) and not uses_maps(inputs)


_ORBIT_NAMES = kinds.Names(
    {key: f"{orbit.altitude_km:g} km, {orbit.inclination_deg:g}°" for key, orbit in ORBITS.items()}
    | {WORST: "Worst inclination", HIGH: "Higher orbits"},
    (*ORBITS, WORST, HIGH),
)
_KNOWN = {"known": "The known ones, and yours", "own": "Only yours"}


class SystemInputs(TerrainInputs, ClimateInputs):
    # fmt: off
    transmitters: Table = table("Transmitters", TRANSMITTERS, group=SYSTEM,
        help="They add where their spectra overlap. Each one's frequency decides which criteria apply to it.")
    power_change_db: float = number(0, "Change in every power", "dB", -100, 100, group=SYSTEM,
        help="Added to each transmitter's power; negative is a back-off.")
    pattern: str = choice("appendix8", "Antenna pattern", PATTERNS, group=SYSTEM, help=PATTERN_HELP,
        clause="Annex 2 §3.1.2.1", when=_has_beams)
    elevation_deg: float = number(0, "Beam elevation, where the list has none", "°", -90, 90, group=SYSTEM,
        help="Above the horizontal.", assumed=True, when=lacks_elevation)
    height_m: float = number(10, "Antenna height, where the list has none", "m", 0.1, 3000, group=SYSTEM,
        help="Above the ground.", assumed=True, when=lacks_height)
    switching: str = choice("independent", "Transmitters come on air",
        {"independent": "Independently", "together": "At the same moments"}, group=SYSTEM,
        help="For those with an activity under 100 %.", assumed=True, when=is_intermittent)

    reference_orbits: tuple[str, ...] = names("Reference orbits", _ORBIT_NAMES, default=(*ORBITS, WORST),
        group=VICTIMS, help="Annex 2's; low equatorial; crewed; low polar; sun-synchronous. The worst inclination is "
        "sought at 250 and 700 km. The higher orbits are the worst at 1 400 and 8 000 km, and geostationary.")
    orbits: Table | None = table("Your circular orbits", CIRCULAR_ORBITS, empty="none", group=VICTIMS,
        help="Spacecraft to protect besides.")
    element_sets: Table | None = element_sets_input("Your element sets", empty="none", group=VICTIMS,
        help=f"TLE or OMM, for up to {MOST_ELEMENT_SETS} spacecraft. A geostationary one counts as a relay too.")
    relays: str = choice("known", "Relay satellites", _KNOWN, group=VICTIMS,
        help="We know those in service in April 2026, and the positions of ITU-R SA.1275-1.")
    relay_longitudes_deg: tuple[float, ...] = numbers((), "Your relays' longitudes", "°", -180, 180, least=0, most=100,
        group=VICTIMS, help="East is positive.")
    stations: str = choice("known", "Earth stations", _KNOWN, group=VICTIMS, when=uses_upper,
        help="We know the S-band sites of NASA and six commercial networks; national and military ones are missing.")
    earth_stations: Table | None = table("Your earth stations", STATIONS, empty="none", group=VICTIMS,
        help="Stations to protect besides.", when=uses_upper)

    omni_gain_dbi: float = number(0, "Spacecraft's omni antenna", "dBi", -20, 20, group=RECEIVERS,
        help="The same gain in all directions.", clause="Annex 2 §3.1.1.3")
    tracking_gain_dbi: float = number(25, "Spacecraft's tracking antenna", "dBi", 20, 50, group=RECEIVERS,
        help="Points at the relay, with the S.672 pattern.", clause="Annex 2 §3.1.1.2", when=uses_lower)
    relay_gain_dbi: float = number(34, "Relay's antenna", "dBi", 20, 50, group=RECEIVERS,
        help="Points at the spacecraft, with the S.672 pattern.", clause="Annex 2 §3.1.1.1", when=uses_upper)
    station_gain_dbi: float = number(45, "Earth station's dish", "dBi", 15, 65, group=RECEIVERS,
        help="Tracks the spacecraft, with the Appendix 8 pattern.", clause="Annex 2 §3.1.1.4", when=uses_upper)
    min_elevation_deg: float = number(5, "Earth station's lowest elevation", "°", 0, 60, group=RECEIVERS,
        help="It receives only while the spacecraft is higher.", clause="Annex 2 §3.2.4", when=uses_upper)
    station_height_m: float = number(10, "Height of the dish", "m", 1, 3000, group=RECEIVERS,
        help="Of its centre above the ground, where your list has none.", assumed=True, when=uses_upper)

    terrain_source: str = terrain_source_input(propagation.GROUP, when=uses_upper)
    terrain: tuple[Attachment, ...] = terrain_input(propagation.GROUP, when=uses_upper)
    climate: str = climate_input(when=uses_upper)
    delta_n: float = propagation.delta_n_input(when=_typed_climate)
    n0: float = propagation.n0_input(when=_typed_climate)
    samples: int | None = number(None, "Positions of each spacecraft", "", 30_000, 4_000_000, step=50_000,
        empty="by the size of the system", group="Simulation", assumed=True,
        help="More narrow the interval round each margin. Relays, whose beams are wide, take an eighth as many.")
    accept: tuple[str, ...] = accept_input({"orbit": "Low orbits only", "relay": "Relays over the equator",
        "terrain": "Smooth Earth", "climate": "The climate", "heights": "The antennas' heights",
        "pointing": "The beams' elevation", "activity": "Independent switching", "sampling": "The length of the run"})
    # fmt: on

    @property
    def judged_count(self) -> int:
        return len(_judged(self, "gain_dbi"))

    @property
    def sample_count(self) -> int:
        """Many transmitters blur one another's beams, so fewer samples serve."""
        count = self.judged_count
        return round(self.samples) if self.samples else 200_000 if count <= 50 else 100_000 if count <= 300 else 50_000

    @property
    def seconds(self) -> float:
        """An estimate. A higher orbit sees more of the ground."""
        heights_km = [] if self.orbits is None else self.orbits.frame["altitude_km"].tolist()
        heights_km += [600] * len(self.element_sets or ()) + [450] * (len(self.reference_orbits) + 4)
        heights_km += [1400, 8000] * (HIGH in self.reference_orbits)
        in_view = sum(min(height_km / 450, 14) for height_km in heights_km)
        return 0.1 + 1e-9 * self.sample_count * (
            1200 * len(self.element_sets or ()) + in_view * (150 + 25 * self.judged_count)
        )

    def check(self) -> None:
        if (count := self.judged_count) > MOST_JUDGED:
            raise InputError("transmitters", f"{count} of them are in the two bands; give at most {MOST_JUDGED}")
        if fault := pattern_fault(self.pattern, _judged(self, "gain_dbi")["gain_dbi"].max()):
            raise InputError("pattern", fault)
        if self.element_sets and len(self.element_sets) > MOST_ELEMENT_SETS:
            problem = f"{quoted(self.element_sets.source or 'the table')} holds {len(self.element_sets)} objects"
            raise InputError("element_sets", f"{problem}; keep the {MOST_ELEMENT_SETS} or fewer that matter")
        if not (self.reference_orbits or self.orbits or self.element_sets):
            raise InputError("reference_orbits", "no spacecraft is left; choose one, or give your own orbit")
        if self.seconds > MOST_SECONDS:
            problem = f"the run would take about {self.seconds:.0f} s, and the limit is {MOST_SECONDS} s"
            raise InputError("samples", f"{problem}; give fewer positions, orbits or transmitters")


PRESETS = (
    Preset(
        "Annex 3: news gathering, two stations' crews", {"transmitters": example(TRANSMITTERS, "sa1154-news.csv")}, True
    ),
    Preset("Annex 4: telemetry from 15 aircraft", {"transmitters": example(TRANSMITTERS, "sa1154-telemetry.csv")}),
)
