"""The inputs of sa1154.system. Those that describe the victims serve sa1154.area too."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.model import kinds, propagation
from sharing.model.climate import ClimateInputs, climate_input, uses_maps
from sharing.model.element_sets import element_sets_input
from sharing.model.errors import InputError, quoted
from sharing.model.inputs import Inputs, choice, example, names, number, numbers, table
from sharing.model.study import Preset
from sharing.model.tables import ID, LATITUDE, LONGITUDE, NAME, Attachment, Column, Table, TableSpec, refuse_rows
from sharing.model.terrain import TerrainInputs, terrain_input, terrain_source_input
from sharing.model.verdicts.assumptions import accept_input
from sharing.radio.units import Floats
from sharing.sa1154.common.protection import LOWER_BAND, UPPER_BAND, Band
from sharing.sa1154.common.sky import REFERENCE_ORBITS
from sharing.sa1154.common.terminal_antenna import LEAST_DIRECTIONAL_DBI, PATTERNS, pattern_fault

MOST_SOURCES = 5000  # different transmitters in the two bands; rows that are alike count once
MOST_ELEMENT_SETS = 100

WORST_INCLINATION = "worst-inclination"
HIGH_ORBITS = "high"
ORBITS = dict(zip(("annex-2", "equatorial", "crewed", "polar", "sun-synchronous"), REFERENCE_ORBITS, strict=True))

LABEL_COLUMNS = ("id", "name", "system")  # they have no effect on the interference
POWER_COLUMNS = ("power_w", "eirp_dbw", "power_density_dbw_khz")

LEAST_F1336_DBI = 6  # F.1336's low-gain pattern holds from here
ELEVATION_PATTERNS = {"omni": "F.1336 omnidirectional", "measured": "Measured, by elevation"}
ALL_PATTERNS = PATTERNS | ELEVATION_PATTERNS

SYSTEM_GROUP = "System"
_VICTIMS = "Victims"
_RECEIVERS = "Victims' antennas"


def edges_mhz(frame: pd.DataFrame, band: Band) -> tuple[Floats, Floats]:
    """Return the lower and the upper edge of each row's emission, cut to the band.

    The edges are rounded to 1 Hz, so that neighbouring emissions which only touch do not overlap.
    """
    centre_mhz = frame["frequency_mhz"].to_numpy()
    half_width_mhz = frame["bandwidth_mhz"].to_numpy() / 2
    low_mhz = np.clip(centre_mhz - half_width_mhz, band.low_mhz, band.high_mhz)
    high_mhz = np.clip(centre_mhz + half_width_mhz, band.low_mhz, band.high_mhz)
    return low_mhz.round(6), high_mhz.round(6)


def in_band(frame: pd.DataFrame, band: Band) -> NDArray[np.bool_]:
    """Return whether any part of each row's emission lies in the band."""
    low_mhz, high_mhz = edges_mhz(frame, band)
    return low_mhz < high_mhz


def in_either_band(frame: pd.DataFrame) -> NDArray[np.bool_]:
    """Return whether each row is judged, which it is if it reaches into one of SA.1154's two bands."""
    return in_band(frame, LOWER_BAND) | in_band(frame, UPPER_BAND)


def is_directional(pattern: "pd.Series[Any]", gain_dbi: "pd.Series[Any]") -> NDArray[np.bool_]:
    """Return whether each antenna's gain depends on direction. Under a pattern's least gain it does not."""
    has_beam = (pattern == "appendix8") & (gain_dbi > LEAST_DIRECTIONAL_DBI)
    has_wide_beam = (pattern == "f1336") & (gain_dbi >= LEAST_F1336_DBI)
    return np.asarray(has_beam | has_wide_beam | pattern.isin(ELEVATION_PATTERNS))


def _may_be_judged(frame: pd.DataFrame) -> NDArray[np.bool_]:
    """Return whether each row is in a band, or lacks the frequency or bandwidth that would show it to be outside."""
    is_near = frame["frequency_mhz"].between(LOWER_BAND.low_mhz / 2, UPPER_BAND.high_mhz * 2)
    lacks_channel = frame["frequency_mhz"].isna() | (is_near & frame["bandwidth_mhz"].isna())
    return np.asarray(in_either_band(frame) | lacks_channel)


def _require_power(frame: pd.DataFrame) -> None:
    lacking = frame.reindex(columns=list(POWER_COLUMNS)).isna().all(axis=1)
    refuse_rows(lacking, "power_w", f"no power is given; give one of {', '.join(POWER_COLUMNS)}")


def _require_all_elevations(frame: pd.DataFrame) -> None:
    if (frame["elevation_deg"].min(), frame["elevation_deg"].max()) != (-90, 90):
        raise ValueError("give the gain at elevations from −90° (down) to 90° (up)")


def _optional(name: str, unit: str, low: float, high: float, text: str, *aliases: str) -> Column:
    """Return a column of numbers that may be absent or have empty cells."""
    return Column(name, unit, low, high, required=False, blanks=True, aliases=aliases, help=text)


# fmt: off
TRANSMITTERS = TableSpec(
    (
        ID,
        NAME,
        Column("system", kind="text", required=False, blanks=True, aliases=("network",), help="That it belongs to"),
        LATITUDE,
        LONGITUDE,
        Column("frequency_mhz", "MHz", 0.001, 1e6, aliases=("frequency", "freq"), help="The channel's centre"),
        Column("bandwidth_mhz", "MHz", 0.001, 1e4, aliases=("bandwidth", "bw"), help="Of the emission"),
        _optional("power_w", "W", 1e-18, 1e6, "Spread evenly over the bandwidth",
            "power", "tx power", "transmit power"),
        _optional("eirp_dbw", "dBW", -180, 120, "On the beam's axis, in place of the power", "eirp"),
        _optional("power_density_dbw_khz", "dB(W/kHz)", -240, 60, "The peak, for an uneven spectrum", "psd"),
        Column("gain_dbi", "dBi", -30, 55, help="On the beam's axis"),
        Column("pattern", kind="text", required=False, blanks=True, choices=tuple(ALL_PATTERNS),
            help="Of this antenna; empty takes the key of that name"),
        _optional("feeder_loss_db", "dB", 0, 100, "Taken off the power and the density, not off an e.i.r.p."),
        _optional("environment_loss_db", "dB", 0, 100, "Of a building or a body, in every direction",
            "building loss", "body loss", "building entry loss"),
        _optional("azimuth_deg", "deg", 0, 360, "Of the beam, clockwise from north; empty faces each victim"),
        _optional("elevation_deg", "deg", -90, 90, "Of the beam"),
        _optional("height_m", "m", 0.1, 30_000, "Of the antenna above the ground"),
        _optional("flight_altitude_km", "km", 0, 100, "Above sea level", "flight altitude", "aircraft altitude"),
        _optional("flight_level", "", 0, 3000, "In hundreds of feet, in place of the altitude", "fl"),
        _optional("activity_percent", "%", 0.01, 100, "Long-term share of the time on air",
            "activity", "activity factor", "duty", "duty cycle"),
        _optional("count", "", 1, 1e6, "Of transmitters alike at this place, as if each had its own row; empty is 1",
            "quantity", "qty", "terminals", "number of terminals", "number of transmitters", "number of units"),
    ),
    "sa1154-system.csv",
    max_rows=500_000,
    check=_require_power,
    end="transmitter",
    wanted=_may_be_judged,
)
# fmt: on
ELEVATION_PATTERN = TableSpec(
    (
        Column("elevation_deg", "deg", -90, 90, aliases=("angle",), help="Above the horizontal"),
        Column("gain_dbi", "dBi", -100, 60, help="The peak is scaled to each transmitter's own gain"),
    ),
    "m1828-pattern.csv",
    max_rows=10_000,
    min_rows=2,
    check=_require_all_elevations,
    antenna="elevation",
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
    (
        ID,
        NAME,
        LATITUDE,
        LONGITUDE,
        _optional("height_m", "m", 1, 3000, "Of the antenna's centre above the ground"),
        _optional("gain_dbi", "dBi", 15, 65, "On the antenna's axis; empty takes station_gain_dbi"),
    ),
    "sa1154-earth-stations.csv",
    max_rows=500,
)

# The functions from here to the classes say when an input has effect. The form calls them with its values as they
# stand, which are no checked model yet.


def _uses(inputs: Any, band: Band) -> bool:
    """Return whether the system's list, or the area study's one channel, reaches into the band."""
    if hasattr(inputs, "transmitters"):
        return bool(in_band(inputs.transmitters.frame, band).any())
    channel = pd.DataFrame({"frequency_mhz": [inputs.frequency_mhz], "bandwidth_mhz": [inputs.bandwidth_mhz]})
    return bool(in_band(channel, band).any())


def uses_lower(inputs: Any) -> bool:
    """Return whether anything transmits in 2 025-2 110 MHz."""
    return _uses(inputs, LOWER_BAND)


def uses_upper(inputs: Any) -> bool:
    """Return whether anything transmits in 2 200-2 290 MHz."""
    return _uses(inputs, UPPER_BAND)


def _has_typed_climate(inputs: Any) -> bool:
    return uses_upper(inputs) and not uses_maps(inputs)


def judged_rows(inputs: Any) -> pd.DataFrame:
    """Return the list's rows that lie in either band, with every column present and each row's pattern filled in."""
    frame: pd.DataFrame = inputs.transmitters.frame
    rows = frame[in_either_band(frame)].reindex(columns=[column.name for column in TRANSMITTERS.columns])
    has_own_pattern = rows["pattern"].isin(ALL_PATTERNS)
    return rows.assign(pattern=rows["pattern"].astype(object).where(has_own_pattern, inputs.pattern))


def _lacks_height(inputs: Any) -> bool:
    heights = judged_rows(inputs)[["height_m", "flight_altitude_km", "flight_level"]]
    return not (heights > 0).any(axis=1).all()


def _lacks_elevation(inputs: Any) -> bool:
    rows = judged_rows(inputs)
    return bool((is_directional(rows["pattern"], rows["gain_dbi"]) & rows["elevation_deg"].isna()).any())


def _lacks_azimuth(inputs: Any) -> bool:
    rows = judged_rows(inputs)
    has_beam = is_directional(rows["pattern"], rows["gain_dbi"]) & ~rows["pattern"].isin(ELEVATION_PATTERNS)
    return bool((has_beam & rows["azimuth_deg"].isna()).any())


def _lacks_activity(inputs: Any) -> bool:
    return bool(judged_rows(inputs)["activity_percent"].isna().any())


def _lacks_environment_loss(inputs: Any) -> bool:
    return bool(judged_rows(inputs)["environment_loss_db"].isna().any())


def _has_measured_pattern(inputs: Any) -> bool:
    return bool((judged_rows(inputs)["pattern"] == "measured").any())


def _is_intermittent(inputs: Any) -> bool:
    activity_percent = judged_rows(inputs)["activity_percent"].fillna(inputs.activity_percent)
    return bool((activity_percent * inputs.activity_factor < 100).any())


_ORBIT_NAMES = kinds.Names(
    {key: f"{orbit.altitude_km:g} km, {orbit.inclination_deg:g}°" for key, orbit in ORBITS.items()}
    | {WORST_INCLINATION: "Worst inclination", HIGH_ORBITS: "Higher orbits"},
    (*ORBITS, WORST_INCLINATION, HIGH_ORBITS),
)
_KNOWN = {"known": "The known ones and those added", "own": "Only those added"}
SWITCHING = {"independent": "Independently", "together": "At the same moments"}
_ASSUMPTIONS = {
    "orbit": "Low orbits only",
    "relay": "Relays over the equator",
    "dish": "No earth station points at a relay",
    "stations": "The list of earth stations is complete",
    "terrain": "Smooth Earth",
    "climate": "The climate",
    "heights": "The antennas' heights",
    "pointing": "The beams' elevation",
    "activity": "Independent switching",
    "band": "Frequencies near 2 MHz are not in GHz",
    "sampling": "The number of positions",
}


class VictimInputs(TerrainInputs, ClimateInputs):
    """The spacecraft, relays and earth stations to protect, their antennas, and the propagation to the stations."""

    # fmt: off
    allowance_percent: float = number(100, "Share of the allowance", "%", 0.1, 100, step=10, group=_VICTIMS,
        help="The part of each criterion's power that this system may take; other systems use the band too.",
        clause="recommends 4")
    reference_orbits: tuple[str, ...] = names("Reference orbits", _ORBIT_NAMES, default=(*ORBITS, WORST_INCLINATION),
        group=_VICTIMS, help="Annex 2's; low equatorial; crewed; low polar; sun-synchronous. The worst inclination is "
        "sought at 250 and 700 km. The higher orbits are the worst at 1 400 and 8 000 km, and geostationary.")
    orbits: Table | None = table("Added circular orbits", CIRCULAR_ORBITS, empty="none", group=_VICTIMS,
        help="Further spacecraft to protect.")
    element_sets: Table | None = element_sets_input("Added element sets", empty="none", group=_VICTIMS,
        help=f"TLE or OMM, for up to {MOST_ELEMENT_SETS} spacecraft. A geostationary one counts as a relay too.")
    relays: str = choice("known", "Relay satellites", _KNOWN, group=_VICTIMS,
        help="The known ones are those in service in April 2026, and the positions of ITU-R SA.1275-1.")
    relay_longitudes_deg: tuple[float, ...] = numbers((), "Added relays' longitudes", "°", -180, 180, least=0,
        most=100, group=_VICTIMS, help="East is positive.")
    stations: str = choice("known", "Earth stations", _KNOWN, group=_VICTIMS, when=uses_upper,
        idle="they receive in 2 200-2 290 MHz only, and no transmitter is in that band.",
        help="The known ones are S-band sites of space agencies and commercial networks. That list is no register.")
    earth_stations: Table | None = table("Added earth stations", STATIONS, empty="none", group=_VICTIMS,
        help="Further stations to protect. With them the list counts as complete. Earth stations receive in "
        "2 200-2 290 MHz only, so they are no victims of a transmitter in 2 025-2 110 MHz.")

    omni_gain_dbi: float = number(0, "Spacecraft's omni antenna", "dBi", -20, 20, group=_RECEIVERS,
        help="The same gain in all directions.", clause="Annex 2 §3.1.1.3")
    tracking_gain_dbi: float = number(25, "Spacecraft's tracking antenna", "dBi", 20, 50, group=_RECEIVERS,
        help="Points at the relay, with the S.672 pattern.", clause="Annex 2 §3.1.1.2", when=uses_lower)
    relay_gain_dbi: float = number(34, "Relay's antenna", "dBi", 20, 50, group=_RECEIVERS,
        help="Points at the spacecraft, with the S.672 pattern.", clause="Annex 2 §3.1.1.1", when=uses_upper)
    station_gain_dbi: float = number(45, "Earth station's antenna", "dBi", 15, 65, group=_RECEIVERS,
        help="Tracks the spacecraft, with the Appendix 8 pattern. An added station may have its own gain.",
        clause="Annex 2 §3.1.1.4", when=uses_upper)
    min_elevation_deg: float = number(5, "Earth station's lowest elevation", "°", 0, 60, group=_RECEIVERS,
        help="It receives only while the spacecraft is higher.", clause="Annex 2 §3.2.4", when=uses_upper)
    station_height_m: float = number(10, "Earth station's height", "m", 1, 3000, group=_RECEIVERS,
        help="Of the antenna's centre above the ground, where the list has none.", assumed=True, when=uses_upper)

    terrain_source: str = terrain_source_input(propagation.GROUP, when=uses_upper)
    terrain: tuple[Attachment, ...] = terrain_input(propagation.GROUP, when=uses_upper)
    climate: str = climate_input(when=uses_upper)
    delta_n: float = propagation.delta_n_input(when=_has_typed_climate)
    n0: float = propagation.n0_input(when=_has_typed_climate)
    samples: int | None = number(None, "Positions of each spacecraft", "", 30_000, 4_000_000, step=50_000,
        empty="by the size of the system", group="Simulation", assumed=True,
        help="More narrow the sampling uncertainty. Relays, whose beams are wide, take an eighth as many.")
    accept: tuple[str, ...] = accept_input(_ASSUMPTIONS)
    # fmt: on

    def check(self) -> None:
        """Refuse too many element sets, and a choice that leaves no spacecraft."""
        if self.element_sets and len(self.element_sets) > MOST_ELEMENT_SETS:
            problem = f"{quoted(self.element_sets.source or 'the table')} holds {len(self.element_sets)} objects"
            raise InputError("element_sets", f"{problem}; keep the {MOST_ELEMENT_SETS} or fewer that matter")
        if not (self.reference_orbits or self.orbits or self.element_sets):
            raise InputError("reference_orbits", "no spacecraft is left; keep a reference orbit, or add an orbit")


class _TransmitterInputs(Inputs):
    """The list of transmitters, and the values that fill its gaps."""

    # fmt: off
    transmitters: Table = table("Transmitters", TRANSMITTERS, group=SYSTEM_GROUP,
        help="They add where their spectra overlap. Each one's frequency decides which criteria apply to it.")
    power_change_db: float = number(0, "Change in every power", "dB", -150, 150, group=SYSTEM_GROUP,
        help="Added to each transmitter's power; negative is a back-off.", for_list="transmitters")
    activity_percent: float = number(100, "Activity, where the list has none", "%", 0.01, 100, step=5,
        group=SYSTEM_GROUP, help="The long-term share of the time on air. Annex 3's news vans have 2.1 %.",
        when=_lacks_activity)
    activity_factor: float = number(1, "Factor on every activity", "", 0.0001, 10_000, step=0.1, group=SYSTEM_GROUP,
        help="Multiplies each transmitter's activity, which stays between 0.01 and 100 %.", for_list="transmitters")
    switching: str = choice("independent", "Transmitters come on air", SWITCHING, group=SYSTEM_GROUP,
        help="For those with an activity under 100 %.", assumed=True,
        when=lambda inputs: _is_intermittent(inputs) or inputs.switching == "together")
    environment_loss_db: float = number(0, "Building or body loss, where the list has none", "dB", 0, 100,
        group=SYSTEM_GROUP, help="In every direction. Annex 1 takes 10 dB indoors, and 3 dB for a body or a vehicle.",
        clause="Annex 1, Table 1", when=_lacks_environment_loss)
    pattern: str = choice("appendix8", "Antenna pattern, where the list has none", ALL_PATTERNS, group=SYSTEM_GROUP,
        help="Appendix 8 holds above 9.3 dBi, and F.1336's low-gain beam from 6 dBi; a lower gain is taken in all "
        "directions. The last two patterns depend on elevation alone, as an aircraft's often does.",
        clause="Annex 2 §3.1.2.1")
    elevation_pattern: Table | None = table("Measured pattern", ELEVATION_PATTERN, empty="none", group=SYSTEM_GROUP,
        help="The gain by elevation, the same at every azimuth.", when=_has_measured_pattern)
    azimuth_deg: float | None = number(None, "Beam azimuth, where the list has none", "°", 0, 360, step=15,
        empty="facing every victim", group=SYSTEM_GROUP, help="Clockwise from north.", when=_lacks_azimuth)
    elevation_deg: float = number(0, "Beam elevation, where the list has none", "°", -90, 90, group=SYSTEM_GROUP,
        help="Above the horizontal.", assumed=True, when=_lacks_elevation)
    height_m: float = number(10, "Antenna height, where the list has none", "m", 0.1, 3000, group=SYSTEM_GROUP,
        help="Above the ground.", assumed=True, when=_lacks_height)
    # fmt: on


class SystemInputs(VictimInputs, _TransmitterInputs):
    """A list of transmitters and its victims. The form shows the fields of the last base class first."""

    def check(self) -> None:
        """Refuse too many different transmitters, and a pattern that cannot describe its antennas."""
        super().check()
        rows = judged_rows(self)
        if len(rows) > MOST_SOURCES:
            different = len(rows.drop(columns=list(LABEL_COLUMNS)).drop_duplicates())
            if different > MOST_SOURCES:
                problem = f"{different} different ones are in the two bands; give at most {MOST_SOURCES}"
                raise InputError("transmitters", problem)
        if fault := pattern_fault("f1336", rows.loc[rows["pattern"] == "f1336", "gain_dbi"].max()):
            raise InputError("pattern", fault)
        if (rows["pattern"] == "measured").any() and not self.elevation_pattern:
            raise InputError("elevation_pattern", "the pattern “measured” needs this table of gain by elevation")

    def usual_values(self, key: str) -> tuple[float, ...]:
        """Return the values that a sweep tries by itself. An activity matters by its order of magnitude."""
        usual = {
            "activity_percent": (0.1, 0.5, 1, 2.1, 5, 10, 30, 100),
            "activity_factor": (0.01, 0.03, 0.1, 0.3, 1, 3),
            "azimuth_deg": tuple(range(0, 360, 45)),
        }
        return usual.get(key) or super().usual_values(key)


PRESETS = (
    Preset(
        "News gathering by two stations' crews (Annex 3)",
        {"transmitters": example(TRANSMITTERS, "sa1154-news.csv")},
        featured=True,
    ),
    Preset("Telemetry from 15 aircraft (Annex 4)", {"transmitters": example(TRANSMITTERS, "sa1154-telemetry.csv")}),
)
