"""Inputs of bo1898.border, the stations that they describe, and the limits on work."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cached_property
from typing import Any, Self, Unpack

import numpy as np
import pandas as pd

from sharing.bo1898.border.station_defaults import ASSUMPTION_OF_KEY
from sharing.bo1898.border.station_list import (
    LEVEL_COLUMNS,
    MOST_JUDGED,
    MOST_ROWS,
    STATIONS,
    USUAL_CHANNELS_MHZ,
    ChannelGroup,
    channel_groups,
    in_band,
    spreading_db,
    stations_of,
)
from sharing.bo1898.border.stations import ANTENNAS, DIRECTIONAL, GAINS_DBI, Station
from sharing.bo1898.common.criterion import (
    EIRP_UNIT,
    CriterionInputs,
    bo1898_edition_input,
    limit_input,
    rx_height_input,
    time_input,
)
from sharing.geo.administrations import area_named
from sharing.geo.borders import MOST_MB, SUFFIXES, Borders, borders_of
from sharing.geo.land import ERROR_KM, area_names
from sharing.geo.plane import MOST_LATITUDE_DEG
from sharing.model import kinds
from sharing.model.climate import climate_input
from sharing.model.errors import InputError, quoted
from sharing.model.inputs import About, choice, declare, files, integer, line, names, number, table
from sharing.model.propagation import delta_n_input, n0_input
from sharing.model.tables import (
    ID,
    LATITUDE,
    LONGITUDE,
    NAME,
    Attachment,
    Column,
    RowError,
    Table,
    TableSpec,
)
from sharing.model.terrain import has_terrain, terrain_input, terrain_source_input
from sharing.model.verdicts.assumptions import accept_input
from sharing.radio.units import Floats, floats

LARGEST_RADIUS_KM = 500
MOST_SECONDS = 10_000
MOST_STATIONS_TIMES_POINTS = 200_000
SHORT_LIST = 200  # in a list this short, every territory of every station is searched
WIDEST_CHANNEL_MHZ = 224
DISTRICT_DEG = (2, 3)  # of latitude and of longitude
SECONDS_FOR_A_DISTRICT = 0.4  # to prepare its maps

# The names that `accept` takes, in the order in which the assumptions are listed.
ASSUMPTION_LABELS = {
    "terrain": "Smooth Earth, or gaps in the terrain",
    "edition": "The edition of P.452",
    "climate": "ΔN and N0",
    "borders": "The borders as drawn",
    "omissions": "The uploaded borders as complete",
    "radius": "The search radius",
    "administration": "The nearest coast's administration",
    "azimuth": "The azimuth, where it is not stated",
    "power": "The power, where it is not stated",
    "antenna": "The antenna, where it is not stated",
    "elevation": "The elevation, where it is not stated",
    "height": "The height, where it is not stated",
    "frequency": "The frequency, where it is not stated",
    "bandwidth": "The bandwidth, where it is not stated",
    "far_end": "A link's far end is like its near end",
}
_MAY_BE_UNKNOWN = {
    "azimuth_deg": "Azimuth",
    "elevation_deg": "Elevation",
    "height_m": "Antenna height",
    "power_dbw_mhz": "Power",
    "frequency_ghz": "Frequency",
    "antenna": "Kind of antenna",
    "gain_dbi": "Peak gain",
    "sector_width_deg": "Sector width",
    "pattern": "Measured pattern",
}


class _AreaChoice(kinds.Choice):
    """One of the shipped map's areas, which may also be given by its ITU symbol or ISO code."""

    def parse(self, raw: object) -> Any:
        return super().parse(area_named(str(raw)) or raw)


def _area_input(default: str, label: str, default_label: str, **about: Unpack[About]) -> Any:
    options = {default: default_label, **{name: name for name in area_names()}}
    return declare(_AreaChoice(options), default, label, "", about)


def _check_patterns(frame: pd.DataFrame) -> None:
    """Require that the angles of each pattern rise from 0° to 180°."""
    pattern_names = frame["pattern"].str.strip().str.casefold() if "pattern" in frame else np.zeros(len(frame))
    for _, angles_deg in frame["off_axis_deg"].groupby(pattern_names):
        falling = angles_deg.diff() <= 0
        if falling.any():
            raise RowError(int(angles_deg.index[falling][0]), "off_axis_deg", "must be greater than in the row before")
        for position, wanted_deg in ((angles_deg.index[0], 0), (angles_deg.index[-1], 180)):
            if angles_deg[position] != wanted_deg:
                raise RowError(position, "off_axis_deg", f"the pattern must run from 0° to 180°; give {wanted_deg}")


# fmt: off
_PATTERN_COLUMNS = (
    Column("off_axis_deg", "deg", 0, 180, aliases=("angle", "off axis angle", "phi", "theta"),
        help="From the axis, rising from 0 to 180"),
    Column("gain_dbi", "dBi", -60, 70, help="The same all round the axis"),
)
PATTERN = TableSpec(
    _PATTERN_COLUMNS, "bo1898-pattern.csv", max_rows=4000, min_rows=2, check=_check_patterns, antenna="off-axis",
)
PATTERNS = TableSpec(
    (*_PATTERN_COLUMNS, Column("pattern", kind="text", help="Its name; without this column, the file's name")),
    "bo1898-patterns.csv", max_rows=400_000, min_rows=2, check=_check_patterns, antenna="off-axis", named_by="pattern",
)
POINTS = TableSpec(
    (
        NAME, LATITUDE, LONGITUDE,
        Column("height_m", "m", 0.5, 3000, required=False, blanks=True, aliases=("antenna height",),
            help="Above the ground; empty takes the receiver height of the criterion"),
        Column("measured_pfd_dbw_m2_mhz", "dBW/m2/MHz", -250, 0, required=False, blanks=True,
            aliases=("measured", "measured pfd", "measured level", "pfd", "pfd_dbw_m2_mhz"),
            help="The level measured there, if there is one"),
        ID,
    ),
    "bo1898-points.csv", max_rows=1000,
)
# fmt: on


def _judged_rows(inputs: "BorderInputs") -> pd.DataFrame:
    """Return the list's rows that are in the band. Without a list, there is one row that lacks every cell."""
    if inputs.stations is None:
        return pd.DataFrame(index=[0])
    frame = inputs.stations.frame
    return frame[in_band(frame, inputs.bandwidth_mhz)] if "frequency_ghz" in frame else frame


def _lacking(rows: pd.DataFrame, *columns: str) -> "pd.Series[bool]":
    """Tell which rows have none of these columns filled in."""
    cells = rows[[column for column in columns if column in rows]]
    return (cells.isna() | (cells == "")).all(axis=1)


def _stands_in(*columns: str, antennas: Collection[str] = ANTENNAS) -> Callable[["BorderInputs"], bool]:
    """Make the test of whether an input has an effect: some row lacks its cells, and has an antenna that uses it."""

    def has_effect(inputs: "BorderInputs") -> bool:
        rows = _judged_rows(inputs)
        antenna = rows.get("antenna", pd.Series("", rows.index)).replace("", inputs.antenna)
        if "pattern" in rows:  # a row's own pattern is a reference pattern's name, or else a measured one
            named = rows["pattern"].str.strip().str.casefold()
            antenna = antenna.where(named == "", named.where(named.isin(list(ANTENNAS)), "measured"))
        return bool((_lacking(rows, *columns) & antenna.isin(list(antennas))).any())

    return has_effect


def _uses_power(inputs: "BorderInputs") -> bool:
    return inputs.eirp_dbw is None and _stands_in(*LEVEL_COLUMNS)(inputs)


def _uses_bandwidth(inputs: "BorderInputs") -> bool:
    if inputs.stations is None:
        return inputs.eirp_dbw is not None
    frame = inputs.stations.frame
    return bool(_lacking(frame[in_band(frame, WIDEST_CHANNEL_MHZ)], "bandwidth_mhz").any())


def uses_power_change(inputs: "BorderInputs") -> bool:
    """Tell whether the level is moved by `power_change_db`, as no single input holds it."""
    return inputs.stations is not None or "power_dbw_mhz" in inputs.unknown


def _is_list(inputs: "BorderInputs") -> bool:
    return inputs.stations is not None


class BorderInputs(CriterionInputs):
    """One station, or a list for whose empty cells that station stands in, and the ground round about."""

    # fmt: off
    latitude_deg: float = number(47.85, "Latitude", "°", -MOST_LATITUDE_DEG, MOST_LATITUDE_DEG, step=0.05,
        group="Station", help="North is positive. A click on the map sets it too.", assumed=True,
        when=_stands_in("latitude_deg"))
    longitude_deg: float = number(7.25, "Longitude", "°", -180, 180, step=0.05, group="Station",
        help="East is positive.", assumed=True, when=_stands_in("longitude_deg"))
    height_m: float = number(30, "Antenna height", "m", 0.5, 3000, step=5, group="Station", assumed=True,
        help="Above the ground. Without terrain, add the site's height above its surroundings.",
        when=_stands_in("height_m"))
    power_dbw_mhz: float = number(-20, "Power density", EIRP_UNIT, -160, 60, group="Station", assumed=True,
        help="Into the antenna, in the worst 1 MHz.", when=_uses_power)
    eirp_dbw: float | None = number(None, "E.i.r.p.", "dBW", -160, 130, group="Station",
        empty="from the power density", when=_stands_in(*LEVEL_COLUMNS),
        help="At the beam's peak and in the whole channel, as on the licence. It replaces the power density.")
    bandwidth_mhz: float | None = number(None, "Bandwidth", "MHz", 0, WIDEST_CHANNEL_MHZ, group="Station",
        empty="all the power in 1 MHz", help="Of the channel; in a list, for rows that state none.", assumed=True,
        when=_uses_bandwidth)
    antenna: str = choice("f699", "Antenna", ANTENNAS, group="Antenna", assumed=True,
        help="The peak envelope suits a single station.", when=_stands_in("antenna", "pattern"))
    gain_dbi: float = number(38, "Peak gain", "dBi", 0, 70, group="Antenna", assumed=True,
        help="A dish takes 14.1 to 70 dBi, a sector 5 to 30 and an omnidirectional antenna up to 20.",
        when=_stands_in("gain_dbi", antennas=GAINS_DBI))
    azimuth_deg: float = number(110, "Azimuth", "°", 0, 360, step=5, group="Antenna", assumed=True,
        help="Of the beam, clockwise from true north.", when=_stands_in("azimuth_deg", antennas=DIRECTIONAL))
    elevation_deg: float = number(0, "Elevation", "°", -60, 60, step=0.5, group="Antenna", assumed=True,
        help="Of the beam; negative for downtilt.", when=_stands_in("elevation_deg", antennas=DIRECTIONAL | {"omni"}))
    sector_width_deg: float = number(90, "Sector width", "°", 10, 120, step=5, group="Antenna", assumed=True,
        help="The 3 dB beamwidth in azimuth.", clause="F.1336", when=_stands_in(antennas={"sector"}))
    pattern: Table = table("Measured pattern", PATTERN, group="Antenna", assumed=True,
        help="Gain in dBi against off-axis angle.", when=_stands_in("pattern", antennas={"measured"}))
    stations: Table | None = table("Stations", STATIONS, empty="the one station above", group="List of stations",
        help="Rows at one place whose channels overlap are added. The inputs above stand in for empty cells.")
    patterns: Table | None = table("Patterns of the list", PATTERNS, empty="none", group="List of stations",
        help="Measured patterns, one to a file, which the list's column pattern names by their file names.",
        when=lambda inputs: _is_list(inputs) and "pattern" in inputs.stations.frame)
    power_change_db: float = number(0, "Change of every power", "dB", -200, 100, group="List of stations",
        help="Added to the level of every row.", when=uses_power_change, for_list="stations")
    shown_row: int = integer(0, "Row shown in detail", 0, MOST_ROWS, group="List of stations", for_list="stations",
        help="Counted from 1; 0 shows the one with the least margin. A click on the map of stations sets it too.",
        when=lambda inputs: _is_list(inputs) and len(inputs.stations) > 1)
    points: Table | None = table("Places", POINTS, empty="none", group="Places of a complaint",
        help="The stations are ranked by their pfd at each of these places. The verdict does not depend on them.")
    administration: str = _area_input("auto", "Station's administration", "From the map",
        group="Borders and terrain", help="Its territory is not judged. Name it for a station on a border or at sea.",
        clause="recommends 2", when=_stands_in("administration"))
    own_territory: str = _area_input("none", "Also its own", "Nothing more",
        group="Borders and terrain", help="An area that the map draws apart, to be left unjudged as well.")
    radius_km: float = number(100, "Search radius", "km", 5, LARGEST_RADIUS_KM, step=25, group="Borders and terrain",
        help="Territory is searched this far from the station, and bounded beyond.", assumed=True)
    borders: tuple[Attachment, ...] = files("Uploaded borders", SUFFIXES,
        borders_of, most=1, max_mb=MOST_MB, empty="the shipped borders",
        template="bo1898-borders.geojson", group="Borders and terrain",
        help="Named polygons, as GeoJSON, KML, KMZ or a zipped shapefile. A map of the whole world will do.")
    border_name: str = line("Naming property", 80, group="Borders and terrain",
        when=lambda inputs: bool(inputs.borders),
        help="The property that names each territory; the result lists the file's. Empty takes the likeliest.")
    border_error_km: float | None = number(None, "Border error", "km", 0, 20, group="Borders and terrain",
        empty=f"{ERROR_KM} km for shipped borders, 0 for uploaded ones", assumed=True,
        help="A pass must hold with each border this much nearer than it is drawn.")
    terrain_source: str = terrain_source_input("Borders and terrain")
    terrain: tuple[Attachment, ...] = terrain_input("Borders and terrain")
    edition: int = bo1898_edition_input()
    frequency_ghz: float = number(21.7, "Frequency", "GHz", 10, 50, step=0.1, group="Propagation",
        help="BO.1898 covers 21.4-22 GHz.", clause="Annex 1", when=_stands_in("frequency_ghz"))
    climate: str = climate_input()
    delta_n: float = delta_n_input()
    n0: float = n0_input()
    limit_dbw_m2_mhz: float = limit_input()
    time_percent: float = time_input()
    rx_height_m: float = rx_height_input()
    unknown: tuple[str, ...] = names("Values not known", kinds.Names(_MAY_BE_UNKNOWN, tuple(_MAY_BE_UNKNOWN)),
        group="Assumptions", when=lambda inputs: not _is_list(inputs),
        help="These values of the station are only assumed, so that a pass must hold with their alternatives too.")
    accept: tuple[str, ...] = accept_input(ASSUMPTION_LABELS)
    # fmt: on

    @property
    def single_station(self) -> Station:
        """The station that the inputs describe. In a list, it stands in for the cells that a row lacks."""
        given = set(self.given())
        if self.eirp_dbw is not None:
            given.add("power_dbw_mhz")
        unknown = self.unknown if self.stations is None else ASSUMPTION_OF_KEY.keys() - given
        station = Station(
            name="Station",
            latitude_deg=self.latitude_deg,
            longitude_deg=self.longitude_deg,
            height_m=self.height_m,
            power_dbw_mhz=self.power_dbw_mhz,
            antenna=self.antenna,
            gain_dbi=self.gain_dbi,
            azimuth_deg=self.azimuth_deg,
            elevation_deg=self.elevation_deg,
            administration="" if self.administration == "auto" else self.administration,
            frequency_ghz=self.frequency_ghz,
            sector_width_deg=self.sector_width_deg,
            pattern=floats(self.pattern.frame),
            channel_centre_mhz=1000 * self.frequency_ghz if "frequency_ghz" in given else None,
            bandwidth_mhz=self.bandwidth_mhz,
            total_given=self.eirp_dbw is not None,
            assumed={key: ASSUMPTION_OF_KEY[key] for key in unknown},
        )
        if self.eirp_dbw is None:
            return station
        return station.with_eirp(self.eirp_dbw - float(spreading_db(self.bandwidth_mhz or 0)))

    @cached_property
    def _patterns_by_name(self) -> dict[str, Floats]:
        if self.patterns is None:
            return {}
        frame = self.patterns.frame
        by_name = frame.groupby(frame["pattern"].str.strip().str.casefold())
        return {str(name): floats(rows[["off_axis_deg", "gain_dbi"]]) for name, rows in by_name}

    def _stations_of(self, rows: pd.DataFrame) -> list[Station]:
        return stations_of(rows, self.single_station, self.eirp_dbw, self._patterns_by_name)

    @property
    def applied_change_db(self) -> float:
        """The change that is added to every station's power."""
        return self.power_change_db if uses_power_change(self) else 0

    def _with_change(self, stations: list[Station]) -> list[Station]:
        change_db = self.applied_change_db
        return [replace(each, power_dbw_mhz=each.power_dbw_mhz + change_db) for each in stations]

    @cached_property
    def usable_rows(self) -> pd.DataFrame:
        """The list's rows, by position. One whose gain does not suit its antenna is refused or skipped as a bad row."""
        if self.stations is None:
            return pd.DataFrame(index=[0])
        rows = _judged_rows(self)
        with_gain = self._stations_of(rows[~_lacking(rows, "gain_dbi")])
        unsuited = [station for station in with_gain if station.gain_problem()]
        faulty = self.stations.frame.index.isin([station.row for station in unsuited])
        if unsuited:
            cause = f"for {quoted(unsuited[0].name)}, {unsuited[0].gain_problem()}, or another antenna"
            try:
                self.stations.refuse_or_skip(faulty, "gain_dbi", cause)
            except ValueError as error:
                raise InputError("stations", str(error)) from None
        return self.stations.frame[~faulty]

    @cached_property
    def judged_stations(self) -> list[Station]:
        """The single station, or the rows of the list that are in the band."""
        if self.stations is None:
            return self._with_change([self.single_station])
        frame = self.usable_rows
        return self._with_change(self._stations_of(frame[in_band(frame, self.bandwidth_mhz)]))

    @cached_property
    def groups(self) -> list[ChannelGroup]:
        """The sets of judged stations whose sums must meet the limit."""
        return channel_groups(self.judged_stations)

    @cached_property
    def groups_beside_the_band(self) -> list[ChannelGroup]:
        """The rows of no stated bandwidth that are centred outside the band, but reach it with a usual channel."""
        if self.stations is None or self.bandwidth_mhz is not None:
            return []
        frame = self.usable_rows
        reached = in_band(frame)
        stations = []
        for width_mhz in USUAL_CHANNELS_MHZ:  # the narrowest that reaches the band has the highest density
            reaching = in_band(frame, width_mhz)
            stations += self._stations_of(frame[reaching & ~reached].assign(bandwidth_mhz=width_mhz))
            reached = reaching

        # The gain of such a row was never checked. Where it does not suit, the peak e.i.r.p. goes in every direction.
        stations = [
            replace(each, antenna="isotropic").with_eirp(each.eirp_dbw_mhz) if each.gain_problem() else each
            for each in stations
        ]
        return channel_groups(self._with_change(stations))

    @property
    def shipped_error_km(self) -> float:
        """How far a shipped border may be from its true line."""
        return ERROR_KM if self.border_error_km is None else self.border_error_km

    def read_borders(self) -> Borders | None:
        """Return the uploaded borders, if there are any."""
        try:
            return borders_of(self.borders[0], self.border_name) if self.borders else None
        except ValueError as error:  # the file itself was checked as it came
            raise InputError("border_name", str(error)) from None

    def seconds_each(self, in_a_long_list: bool) -> float:
        """Estimate the processor time for one station of a list that has a border within its search radius."""
        reach = self.radius_km / 100
        if has_terrain(self):
            return 0.2 + 0.5 * reach + 0.1 * reach**2
        if in_a_long_list:
            return (0.006 + 0.008 * reach) * (4 if "terrain" in self.accept else 1)
        return 0.08 + 0.08 * reach + 0.005 * reach**2

    def seconds(self) -> float:
        """Estimate the processor time of a run."""
        reach = self.radius_km / 100
        contour_s = 1 + 5 * min(reach, 2) + reach if has_terrain(self) else 0.4 + 0.2 * reach + 0.08 * reach**2

        # Each antenna height of a group is searched, with the paths from all its heights and the gains of all its rows.
        searches = 0.0
        for group in self.groups:
            heights = len({station.height_m for station in group.stations})
            searches += heights**2 + (len(group.stations) + len(group.possible) - 1) / 5
        districts = {district_of(group.first) for group in self.groups}
        paths_to_points = len(self.judged_stations) * len(self.points or ())
        searches_s = searches * self.seconds_each(len(self.groups) > SHORT_LIST)
        points_s = 0.1 * len(self.points or ()) + 0.004 * paths_to_points
        return contour_s + searches_s + len(districts) * SECONDS_FOR_A_DISTRICT + points_s

    def at(self, key: str, value: float) -> Self:
        """Return the inputs with one number at this value, which is then no longer one of those not known."""
        return self.replace(**{key: value}, unknown=tuple(other for other in self.unknown if other != key))

    def check(self) -> None:
        count = len(_judged_rows(self))
        if count > MOST_JUDGED:
            raise InputError("stations", f"{count} rows are in the band; give at most {MOST_JUDGED} at a time")
        for station in self.judged_stations:
            if problem := station.gain_problem():
                raise InputError("gain_dbi", problem)
        self.read_borders()
        if count * len(self.points or ()) > MOST_STATIONS_TIMES_POINTS:
            raise InputError(
                "points", f"with {count} stations, give at most {MOST_STATIONS_TIMES_POINTS // count} places"
            )
        if self.seconds() > MOST_SECONDS:
            most = int(count * MOST_SECONDS / self.seconds())
            raise InputError("stations", f"that is too much work at this radius; give at most about {most} stations")


def district_of(station: Station) -> tuple[int, int]:
    """Number the district in which a station stands. A district's stations share their maps."""
    return int(station.latitude_deg // DISTRICT_DEG[0]), int(station.longitude_deg // DISTRICT_DEG[1])
