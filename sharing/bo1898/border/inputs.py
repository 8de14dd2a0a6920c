"""Inputs of bo1898.border."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from sharing.bo1898.border.stations import ANTENNAS, DIRECTIONAL, GAINS_DBI, Station
from sharing.bo1898.criterion import EIRP_UNIT, bo1898_edition_input, limit_input, rx_height_input, time_input
from sharing.geo.borders import MOST_POINTS, read_borders
from sharing.geo.countries import detailed_countries
from sharing.geo.plane import MOST_LATITUDE_DEG
from sharing.model.errors import InputError, quoted
from sharing.model.inputs import Inputs, choice, files, number, table
from sharing.model.propagation import check_terrain, delta_n_input, n0_input, terrain_input
from sharing.model.tables import LONGITUDE, NAME, Attachment, Column, RowError, Table, TableSpec, require_rising
from sharing.radio import p452
from sharing.radio.units import floats

# The 95th percentile of the distance from Natural Earth's 1:10 million land borders to the shipped ones is 3.5 km.
SHIPPED_ERROR_KM = 4
LARGEST_RADIUS_KM = 500
MOST_SECONDS = 600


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

STATIONS = TableSpec(
    (
        NAME,
        Column("latitude_deg", "deg", -MOST_LATITUDE_DEG, MOST_LATITUDE_DEG, "latitude", help="North is positive"),
        LONGITUDE,
        Column("height_m", "m", 0.5, 3000, required=False, aliases=("antenna height", "mast height", "tx height"),
            help="Antenna above the ground"),
        Column("power_dbw_mhz", "dBW/MHz", -100, 60, required=False, aliases=("power density", "psd"),
            help="Into the antenna"),
        Column("antenna", kind="text", required=False, choices=tuple(ANTENNAS), aliases=("pattern", "antenna pattern")),
        Column("gain_dbi", "dBi", 0, 70, required=False, help="At the peak; unused by isotropic and measured antennas"),
        Column("azimuth_deg", "deg", 0, 360, required=False, help="Clockwise from north"),
        Column("elevation_deg", "deg", -60, 60, required=False, help="Of the beam; up is positive"),
        Column("administration", kind="text", required=False, blanks=True, aliases=("country",),
            help="The station's own, as named in the list of administrations or in your borders"),
    ),
    "bo1898-stations.csv", max_rows=200,
)
# fmt: on


def _unlisted(inputs: Any, column: str) -> bool:
    return inputs.stations is None or column not in inputs.stations.frame


def _antennas(inputs: Any) -> set[str]:
    return {inputs.antenna} if _unlisted(inputs, "antenna") else set(inputs.stations.frame["antenna"])


def _shown(column: str, antennas: frozenset[str] = frozenset(ANTENNAS)) -> Callable[[Any], bool]:
    """An input stands in for a column that the list lacks, and only for antennas that use it."""
    return lambda inputs: _unlisted(inputs, column) and bool(_antennas(inputs) & antennas)


def _administration_needed(inputs: Any) -> bool:
    return _unlisted(inputs, "administration") or bool((inputs.stations.frame["administration"] == "").any())


_AREAS = {name: name for name in detailed_countries()}


class BorderInputs(Inputs):
    # fmt: off
    latitude_deg: float = number(47.85, "Latitude", "°", -MOST_LATITUDE_DEG, MOST_LATITUDE_DEG, step=0.05,
        group="Station", help="North is positive. A click on the map sets it too.", assumed=True,
        when=_shown("latitude_deg"))
    longitude_deg: float = number(7.25, "Longitude", "°", -180, 180, step=0.05, group="Station",
        help="East is positive.", assumed=True, when=_shown("longitude_deg"))
    height_m: float = number(30, "Antenna height", "m", 0.5, 3000, step=5, group="Station", assumed=True,
        help="Above the ground. Without terrain tiles, add the site's height above its surroundings.",
        when=_shown("height_m"))
    power_dbw_mhz: float = number(-20, "Power density", EIRP_UNIT, -100, 60, group="Station", assumed=True,
        help="Into the antenna, in the worst 1 MHz.", when=_shown("power_dbw_mhz"))
    antenna: str = choice("f699", "Antenna", ANTENNAS, group="Antenna", assumed=True,
        help="The peak envelope suits a single station.", when=_shown("antenna"))
    gain_dbi: float = number(38, "Peak gain", "dBi", 0, 70, group="Antenna", assumed=True,
        help="A dish takes 14.1 to 70 dBi, a sector 5 to 30 and an omnidirectional antenna up to 20.",
        when=_shown("gain_dbi", frozenset(GAINS_DBI)))
    azimuth_deg: float = number(110, "Azimuth", "°", 0, 360, step=5, group="Antenna", assumed=True,
        help="Of the beam, clockwise from true north.", when=_shown("azimuth_deg", DIRECTIONAL))
    elevation_deg: float = number(0, "Elevation", "°", -60, 60, step=0.5, group="Antenna", assumed=True,
        help="Of the beam; negative for downtilt.", when=_shown("elevation_deg", DIRECTIONAL | {"omni"}))
    sector_width_deg: float = number(90, "Sector width", "°", 10, 120, step=5, group="Antenna", assumed=True,
        help="The 3 dB beamwidth in azimuth.", clause="F.1336", when=lambda i: "sector" in _antennas(i))
    pattern: Table = table("Measured pattern", PATTERN, group="Antenna", assumed=True,
        help="Gain in dBi against off-axis angle.", when=lambda i: "measured" in _antennas(i))
    stations: Table | None = table("Stations", STATIONS, empty="the one station above", group="List of stations",
        help="Each is judged on its own. The inputs above stand in for the columns that the list lacks.")
    administration: str = choice("auto", "Station's administration", {"auto": "From the map", **_AREAS},
        group="Borders and terrain", help="Its territory is not judged. Name it for a station on a border or at sea.",
        clause="recommends 2", when=_administration_needed)
    own_territory: str = choice("none", "Also its own", {"none": "Nothing more", **_AREAS},
        group="Borders and terrain", help="An area that the map draws apart, to be left unjudged as well.")
    radius_km: float = number(100, "Search radius", "km", 5, LARGEST_RADIUS_KM, step=25, group="Borders and terrain",
        help="Territory is examined this far from the station.", assumed=True)
    borders: tuple[Attachment, ...] = files("Your borders", (".geojson", ".json"),
        lambda file: read_borders(file.content), most=1, max_mb=10, empty="the shipped borders",
        template="bo1898-borders.geojson", group="Borders and terrain",
        help=f'GeoJSON polygons in WGS 84, each with a "name" property; up to {MOST_POINTS} points.')
    border_error_km: float | None = number(None, "Border error", "km", 0, 20, group="Borders and terrain",
        empty=f"{SHIPPED_ERROR_KM} km for shipped borders, 0 for yours", assumed=True,
        help="The verdict says so if a border this far from where it is drawn could change it.")
    terrain: tuple[Attachment, ...] = terrain_input("Borders and terrain")
    edition: int = bo1898_edition_input()
    frequency_ghz: float = number(21.7, "Frequency", "GHz", 10, 50, step=0.1, group="Propagation",
        help="BO.1898 covers 21.4-22 GHz.", clause="Annex 1")
    delta_n: float = delta_n_input()
    n0: float = n0_input()
    limit_dbw_m2_mhz: float = limit_input()
    time_percent: float = time_input()
    rx_height_m: float = rx_height_input()
    # fmt: on

    def all_stations(self) -> list[Station]:
        named = "" if self.administration == "auto" else self.administration
        shared = {key: value for key, value in self if key in Station.__dataclass_fields__}
        shared |= {"pattern": floats(self.pattern.frame), "administration": named}
        if self.stations is None:
            return [Station(name="Station", **shared)]
        return [
            Station(**{"name": f"Station {number}", **shared, **{str(k): v for k, v in row.items() if v != ""}})
            for number, row in enumerate(self.stations.frame.to_dict("records"), 1)
        ]

    def link(self, station: Station) -> p452.Link:
        heights_m = (station.height_m, self.rx_height_m)
        return p452.Link(self.edition, self.frequency_ghz, self.time_percent, *heights_m, self.delta_n, self.n0)

    @property
    def shipped_error_km(self) -> float:
        return SHIPPED_ERROR_KM if self.border_error_km is None else self.border_error_km

    def seconds(self) -> float:
        reach = self.radius_km / 100
        each = 2 + 9 * min(reach, 2) + 2 * reach if self.terrain else 0.2 + 0.3 * reach + 0.08 * reach**2
        return each * (1 if self.stations is None else len(self.stations))

    def check(self) -> None:
        check_terrain(self.terrain)
        for station in self.all_stations():
            if problem := station.gain_problem():
                if _unlisted(self, "gain_dbi"):
                    raise InputError("gain_dbi", problem)
                raise InputError("stations", f"{quoted(station.name)}, column gain_dbi: {problem}")
        if self.stations is not None and self.seconds() > MOST_SECONDS:
            most = int(MOST_SECONDS / self.seconds() * len(self.stations))
            raise InputError("stations", f"that is too much work at this radius; give at most {most} stations")
