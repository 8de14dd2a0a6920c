"""Inputs of bo1898.border."""

from collections.abc import Callable, Collection
from typing import Any

import pandas as pd

from sharing.bo1898.border import guesses
from sharing.bo1898.border.listing import LEVELS, MOST_JUDGED, MOST_ROWS, STATIONS, in_band, stations_of
from sharing.bo1898.border.stations import ANTENNAS, DIRECTIONAL, GAINS_DBI, Station
from sharing.bo1898.criterion import EIRP_UNIT, bo1898_edition_input, limit_input, rx_height_input, time_input
from sharing.geo.borders import MOST_MB, SUFFIXES, Borders, borders_of
from sharing.geo.land import ERROR_KM, area_names
from sharing.geo.plane import MOST_LATITUDE_DEG
from sharing.model.assumptions import accept_input
from sharing.model.climate import ClimateInputs, climate_input
from sharing.model.errors import InputError, quoted
from sharing.model.inputs import choice, files, integer, line, number, table
from sharing.model.propagation import delta_n_input, n0_input
from sharing.model.tables import Attachment, Column, RowError, Table, TableSpec, require_rising
from sharing.model.terrain import TerrainInputs, has_terrain, terrain_input, terrain_source_input
from sharing.radio import p452
from sharing.radio.units import floats
from sharing.words import listed

LARGEST_RADIUS_KM = 500
MOST_SECONDS = 10_000
SHORT_LIST = 200  # every station of a list this short is searched in full
WIDEST_CHANNEL_MHZ = 224


def _check_pattern(frame: pd.DataFrame) -> None:
    require_rising(frame, "off_axis_deg")
    for position, angle in ((0, 0), (len(frame) - 1, 180)):
        if frame["off_axis_deg"].iloc[position] != angle:
            raise RowError(position, "off_axis_deg", f"the pattern must run from 0° to 180°; give {angle}")


# fmt: off
PATTERN = TableSpec(
    (
        Column("off_axis_deg", "deg", 0, 180, aliases=("angle", "off axis angle", "phi", "theta"),
            help="From the axis, rising from 0 to 180"),
        Column("gain_dbi", "dBi", -60, 70, help="The same all round the axis"),
    ),
    "bo1898-pattern.csv", max_rows=4000, min_rows=2, check=_check_pattern, antenna="off-axis",
)
# fmt: on


def _judged_rows(inputs: Any) -> pd.DataFrame:
    """Without a list, one row that lacks everything."""
    if inputs.stations is None:
        return pd.DataFrame(index=[0])
    frame: pd.DataFrame = inputs.stations.frame
    return frame[in_band(frame, inputs.bandwidth_mhz)] if "frequency_ghz" in frame else frame


def _lacking(rows: pd.DataFrame, *columns: str) -> "pd.Series[bool]":
    """The rows that have none of these columns filled in."""
    cells = rows[[column for column in columns if column in rows]]
    return (cells.isna() | (cells == "")).all(axis=1)


def _antennas(inputs: Any, rows: pd.DataFrame) -> "pd.Series[str]":
    return rows.get("antenna", pd.Series("", rows.index)).replace("", inputs.antenna)


def _shown(*columns: str, antennas: Collection[str] = ANTENNAS) -> Callable[[Any], bool]:
    """An input stands in for the cells that the list lacks, and only for antennas that use it."""

    def shown(inputs: Any) -> bool:
        rows = _judged_rows(inputs)
        return bool((_lacking(rows, *columns) & _antennas(inputs, rows).isin(list(antennas))).any())

    return shown


def _bandwidth_needed(inputs: Any) -> bool:
    if inputs.stations is None:
        return False
    frame = inputs.stations.frame
    rows = frame[in_band(frame, WIDEST_CHANNEL_MHZ)]
    totals = ~_lacking(rows, *(level for level in LEVELS if not level.endswith("_mhz")))
    return bool((_lacking(rows, "bandwidth_mhz") & (totals | ~in_band(rows))).any())


_AREAS = {name: name for name in area_names()}


class BorderInputs(TerrainInputs, ClimateInputs):
    # fmt: off
    latitude_deg: float = number(47.85, "Latitude", "°", -MOST_LATITUDE_DEG, MOST_LATITUDE_DEG, step=0.05,
        group="Station", help="North is positive. A click on the map sets it too.", assumed=True,
        when=_shown("latitude_deg"))
    longitude_deg: float = number(7.25, "Longitude", "°", -180, 180, step=0.05, group="Station",
        help="East is positive.", assumed=True, when=_shown("longitude_deg"))
    height_m: float = number(30, "Antenna height", "m", 0.5, 3000, step=5, group="Station", assumed=True,
        help="Above the ground. Without terrain, add the site's height above its surroundings.",
        when=_shown("height_m"))
    power_dbw_mhz: float = number(-20, "Power density", EIRP_UNIT, -100, 60, group="Station", assumed=True,
        help="Into the antenna, in the worst 1 MHz.", when=_shown(*LEVELS))
    antenna: str = choice("f699", "Antenna", ANTENNAS, group="Antenna", assumed=True,
        help="The peak envelope suits a single station.", when=_shown("antenna"))
    gain_dbi: float = number(38, "Peak gain", "dBi", 0, 70, group="Antenna", assumed=True,
        help="A dish takes 14.1 to 70 dBi, a sector 5 to 30 and an omnidirectional antenna up to 20.",
        when=_shown("gain_dbi", antennas=GAINS_DBI))
    azimuth_deg: float = number(110, "Azimuth", "°", 0, 360, step=5, group="Antenna", assumed=True,
        help="Of the beam, clockwise from true north.", when=_shown("azimuth_deg", antennas=DIRECTIONAL))
    elevation_deg: float = number(0, "Elevation", "°", -60, 60, step=0.5, group="Antenna", assumed=True,
        help="Of the beam; negative for downtilt.", when=_shown("elevation_deg", antennas=DIRECTIONAL | {"omni"}))
    sector_width_deg: float = number(90, "Sector width", "°", 10, 120, step=5, group="Antenna", assumed=True,
        help="The 3 dB beamwidth in azimuth.", clause="F.1336", when=_shown(antennas={"sector"}))
    pattern: Table = table("Measured pattern", PATTERN, group="Antenna", assumed=True,
        help="Gain in dBi against off-axis angle.", when=_shown(antennas={"measured"}))
    stations: Table | None = table("Stations", STATIONS, empty="the one station above", group="List of stations",
        help="Each is judged on its own. The inputs above stand in for the cells that the list lacks.")
    bandwidth_mhz: float | None = number(None, "Bandwidth", "MHz", 0, WIDEST_CHANNEL_MHZ, group="List of stations",
        empty="all the power in 1 MHz", help="For rows that give none.", assumed=True, when=_bandwidth_needed)
    shown_row: int = integer(0, "Row shown in detail", 0, MOST_ROWS, group="List of stations",
        help="Counted from 1; 0 shows the one with the least margin. A click on the map of stations sets it too.",
        when=lambda i: i.stations is not None and len(i.stations) > 1)
    administration: str = choice("auto", "Station's administration", {"auto": "From the map", **_AREAS},
        group="Borders and terrain", help="Its territory is not judged. Name it for a station on a border or at sea.",
        clause="recommends 2", when=_shown("administration"))
    own_territory: str = choice("none", "Also its own", {"none": "Nothing more", **_AREAS},
        group="Borders and terrain", help="An area that the map draws apart, to be left unjudged as well.")
    radius_km: float = number(100, "Search radius", "km", 5, LARGEST_RADIUS_KM, step=25, group="Borders and terrain",
        help="Territory is examined this far from the station.", assumed=True)
    borders: tuple[Attachment, ...] = files("Your borders", SUFFIXES,
        lambda file: borders_of(file), most=1, max_mb=MOST_MB, empty="the shipped borders",
        template="bo1898-borders.geojson", group="Borders and terrain",
        help="Named polygons, as GeoJSON, KML, KMZ or a zipped shapefile. A map of the whole world will do.")
    border_name: str = line("Naming property", 80, group="Borders and terrain", when=lambda i: bool(i.borders),
        help="The property that names each territory; the result lists your file's. Empty takes the likeliest.")
    border_error_km: float | None = number(None, "Border error", "km", 0, 20, group="Borders and terrain",
        empty=f"{ERROR_KM} km for shipped borders, 0 for yours", assumed=True,
        help="A pass must hold with each border this much nearer than it is drawn.")
    terrain_source: str = terrain_source_input("Borders and terrain")
    terrain: tuple[Attachment, ...] = terrain_input("Borders and terrain")
    edition: int = bo1898_edition_input()
    frequency_ghz: float = number(21.7, "Frequency", "GHz", 10, 50, step=0.1, group="Propagation",
        help="BO.1898 covers 21.4-22 GHz.", clause="Annex 1", when=_shown("frequency_ghz"))
    climate: str = climate_input()
    delta_n: float = delta_n_input()
    n0: float = n0_input()
    limit_dbw_m2_mhz: float = limit_input()
    time_percent: float = time_input()
    rx_height_m: float = rx_height_input()
    accept: tuple[str, ...] = accept_input(guesses.NAMES)
    # fmt: on

    def all_stations(self) -> list[Station]:
        """Those that are judged."""
        named = "" if self.administration == "auto" else self.administration
        shared = {key: getattr(self, key) for key in Station.__dataclass_fields__ if key in BorderInputs.model_fields}
        shared |= {"pattern": floats(self.pattern.frame), "administration": named}
        if self.stations is None:
            return [Station(name="Station", **shared)]
        return stations_of(_judged_rows(self), shared, self.bandwidth_mhz)

    def link(self, station: Station) -> p452.PathParameters:
        heights_m = (station.height_m, self.rx_height_m)
        return p452.PathParameters(
            self.edition, station.frequency_ghz, self.time_percent, *heights_m, self.delta_n, self.n0
        )

    @property
    def shipped_error_km(self) -> float:
        return ERROR_KM if self.border_error_km is None else self.border_error_km

    def read_borders(self) -> Borders | None:
        try:
            return borders_of(self.borders[0], self.border_name) if self.borders else None
        except ValueError as error:  # the file itself was checked as it came
            raise InputError("border_name", str(error)) from None

    def seconds_each(self) -> float:
        """For a station of a list that needs the full search."""
        reach = self.radius_km / 100
        if has_terrain(self):
            return 0.15 + 0.35 * reach
        return 0.008 if len(_judged_rows(self)) > SHORT_LIST else 0.1 + 0.1 * reach

    def seconds(self) -> float:
        reach = self.radius_km / 100
        shown = 1 + 5 * min(reach, 2) + reach if has_terrain(self) else 0.2 + 0.2 * reach + 0.08 * reach**2
        return shown + self.seconds_each() * len(_judged_rows(self))

    def _check_gains(self) -> None:
        if not (unsuited := [station for station in self.all_stations() if station.gain_problem()]):
            return
        first, *others = unsuited
        if self.stations is None or "gain_dbi" in first.inherited:
            raise InputError("gain_dbi", first.gain_problem())
        problem = f"{quoted(first.name)}, column gain_dbi: {first.gain_problem()}, or another antenna"
        more = f". Likewise {listed([quoted(station.name) for station in others])}" * bool(others)
        raise InputError("stations", problem + more)

    def check(self) -> None:
        rows = _judged_rows(self)
        if len(rows) > MOST_JUDGED:
            raise InputError("stations", f"{len(rows)} rows are in the band; give at most {MOST_JUDGED} at a time")
        self._check_gains()
        self.read_borders()
        if (most := int(MOST_SECONDS / self.seconds_each())) < len(rows):
            raise InputError("stations", f"that is too much work at this radius; give at most {most} stations")
