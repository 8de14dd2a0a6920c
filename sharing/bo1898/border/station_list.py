"""A list of stations: its columns, the level and the channel of each row, and which rows add."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.bo1898.border.station_defaults import ASSUMPTION_OF_KEY
from sharing.bo1898.border.stations import ANTENNAS, Station
from sharing.bo1898.common.criterion import BAND_GHZ
from sharing.geo.administrations import area_named
from sharing.geo.plane import MOST_LATITUDE_DEG
from sharing.model.errors import InputError, quoted
from sharing.model.tables import BORROWED, ID, LONGITUDE, NAME, Column, TableSpec
from sharing.radio.p452.parameters import RADIUS_KM
from sharing.radio.sphere import unit_vector
from sharing.radio.units import Floats, floats, to_db

MOST_ROWS = 500_000
MOST_JUDGED = 20_000
MOST_AT_ONE_PLACE = 500

DIPOLE_GAIN_DBI = 2.15  # e.r.p. is referred to a half-wave dipole
REFERENCE_BANDWIDTH_MHZ = 1
ONE_PLACE_M = 50  # assumed: registers give positions to a second of arc, which is up to 31 m in each direction
USUAL_CHANNELS_MHZ = (28, 56, 112)  # assumed, for a row that states no bandwidth
_TOUCHING_MHZ = 1e-3  # channels that overlap by no more than this only touch
_ROUNDING_DB = 3  # assumed: more than rounding, or an e.r.p. taken for an e.i.r.p., explains
_UNLISTED_LOSS_DB = 10  # assumed: more than a feeder and branching explain

# The columns that can give a station's level. The first that a row has is used.
LEVEL_COLUMNS = ("eirp_dbw_mhz", "eirp_dbw", "erp_dbw_mhz", "erp_dbw", "power_dbw_mhz", "power_dbw")
TOTALS = tuple(level for level in LEVEL_COLUMNS if not level.endswith("_mhz"))


def _number(name: str, unit: str, low: float, high: float, about: str, *aliases: str) -> Column:
    """Declare a column of numbers that may be absent, or have empty cells."""
    return Column(name, unit, low, high, required=False, blanks=True, aliases=aliases, help=about)


def _text(name: str, about: str, *aliases: str) -> Column:
    """Declare a column of text that may be absent, or have empty cells."""
    return Column(name, kind="text", required=False, blanks=True, aliases=aliases, help=about)


def numbers(frame: pd.DataFrame, column: str, blank: float | None = None) -> Floats:
    """Return a column, with `blank` (or NaN) in its empty cells. An absent column is all empty."""
    values = floats(frame[column]) if column in frame else np.full(len(frame), np.nan)
    return values if blank is None else np.where(np.isnan(values), blank, values)


def texts(frame: pd.DataFrame, column: str) -> list[str]:
    """Return a column of text. An absent column is all empty."""
    return frame[column].tolist() if column in frame else [""] * len(frame)


def in_band(frame: pd.DataFrame, bandwidth_mhz: float | None = None) -> NDArray[np.bool_]:
    """Tell which rows are judged: those whose channel reaches into the band, or whose frequency is blank or 0.

    `bandwidth_mhz` serves the rows that state none.
    """
    centre_ghz = numbers(frame, "frequency_ghz")
    outside_mhz = 1000 * np.maximum(BAND_GHZ[0] - centre_ghz, centre_ghz - BAND_GHZ[1])
    half_width_mhz = numbers(frame, "bandwidth_mhz", bandwidth_mhz or 0) / 2
    return ~(centre_ghz > 0) | (outside_mhz <= 1e-9) | (outside_mhz < half_width_mhz - _TOUCHING_MHZ)


# fmt: off
STATIONS = TableSpec(
    (
        NAME,
        Column("latitude_deg", "deg", -MOST_LATITUDE_DEG, MOST_LATITUDE_DEG, "latitude", help="North is positive"),
        LONGITUDE,
        _number("height_m", "m", 0.5, 3000, "Antenna above the ground", "antenna height", "mast height", "tx height"),
        _number("power_dbw_mhz", "dBW/MHz", -100, 60, "Into the antenna, or its feeder if that has a loss",
            "power density", "psd"),
        Column("antenna", kind="text", required=False, blanks=True, choices=tuple(ANTENNAS)),
        _number("gain_dbi", "dBi", 0, 70, "At the peak; unused by isotropic and measured antennas"),
        _number("azimuth_deg", "deg", 0, 360, "Clockwise from north"),
        _number("elevation_deg", "deg", -60, 60, "Of the beam; up is positive"),
        _text("administration", "The station's own, as named in the list of administrations or in the uploaded borders",
            "country"),
        _number("eirp_dbw_mhz", "dBW/MHz", -100, 130, "E.i.r.p. at the beam's peak, in the worst 1 MHz"),
        _number("eirp_dbw", "dBW", -100, 130, "E.i.r.p. at the beam's peak, in the whole channel"),
        _number("erp_dbw_mhz", "dBW/MHz", -100, 130, "E.r.p. (2.15 dB below e.i.r.p.) in the worst 1 MHz"),
        _number("erp_dbw", "dBW", -100, 130, "E.r.p. in the whole channel"),
        _number("power_dbw", "dBW", -100, 90, "The transmitter's power in the whole channel"),
        _number("bandwidth_mhz", "MHz", 0, 100_000, "Of the channel; 0 is a bare carrier"),
        _number("frequency_ghz", "GHz", 0, 3000, "The channel's centre; rows outside 21.4-22 GHz are not judged"),
        _number("feeder_loss_db", "dB", 0, 100, "Taken off the row's power, never off an e.i.r.p. or e.r.p."),
        _text("pattern", "The name of one of the uploaded patterns", "antenna pattern"),
        ID,
        Column("agreed", kind="flag", required=False, blanks=True, aliases=("coordinated",),
            help="Agreed with the neighbour: listed with its margin, but not setting the verdict"),
        BORROWED,
    ),
    "bo1898-stations.csv", max_rows=MOST_ROWS, end="transmitter", wanted=in_band,
)
# fmt: on


def spreading_db(bandwidth_mhz: Floats | float) -> Floats:
    """Return how far the level in the worst 1 MHz lies below the total. A narrower carrier puts it all in 1 MHz."""
    return to_db(np.maximum(bandwidth_mhz, REFERENCE_BANDWIDTH_MHZ))


def levels(frame: pd.DataFrame, bandwidth_mhz: float | None) -> pd.DataFrame:
    """Return each row's `density_dbw_mhz` in the worst 1 MHz, which is NaN where it states no level.

    It is an e.i.r.p. where `eirp_given`, and otherwise the power into the antenna. `total_given` marks the levels
    that were stated for the whole channel. `implied_eirp_dbw_mhz` and `implied_power_dbw_mhz` are the highest
    densities that follow from any of the row's levels. `bandwidth_mhz` serves the rows that state none.
    """
    is_total = np.isin(LEVEL_COLUMNS, TOTALS)
    is_radiated = ~np.char.startswith(LEVEL_COLUMNS, "power")
    width_mhz = numbers(frame, "bandwidth_mhz", bandwidth_mhz)

    # Shape (levels, rows): each is an e.i.r.p., or a power into the antenna.
    stated_db = np.array([numbers(frame, level) for level in LEVEL_COLUMNS])
    stated_db[np.char.startswith(LEVEL_COLUMNS, "erp")] += DIPOLE_GAIN_DBI
    stated_db[~is_radiated] -= numbers(frame, "feeder_loss_db", 0)

    # With no bandwidth a total only bounds the density, so a row's own power density and gain come before it.
    has_density = ~np.isnan(numbers(frame, "power_dbw_mhz") + numbers(frame, "gain_dbi"))
    is_passed_over = np.outer(is_total, has_density & np.isnan(width_mhz))
    used = (np.isnan(stated_db) | is_passed_over).argmin(axis=0)

    # A total that is used, and has no width, is all in 1 MHz. One that only checks a density is spread wide.
    unstated_width_mhz = np.where(is_total[used], REFERENCE_BANDWIDTH_MHZ, max(USUAL_CHANNELS_MHZ))
    stated_db[is_total] -= spreading_db(np.where(np.isnan(width_mhz), unstated_width_mhz, width_mhz))
    columns = {
        "density_dbw_mhz": stated_db[used, np.arange(len(frame))],
        "eirp_given": is_radiated[used],
        "total_given": is_total[used],
        "implied_eirp_dbw_mhz": np.fmax.reduce(stated_db[is_radiated]),
        "implied_power_dbw_mhz": np.fmax.reduce(stated_db[~is_radiated]),
    }
    return pd.DataFrame(columns, frame.index)


def stated_eirp_dbw_mhz(frame: pd.DataFrame, bandwidth_mhz: float | None) -> Floats:
    """Return each row's peak e.i.r.p. density from its own cells alone, or NaN where they do not give it."""
    level = levels(frame, bandwidth_mhz)
    return floats(level["density_dbw_mhz"] + np.where(level["eirp_given"], 0, numbers(frame, "gain_dbi")))


def _antenna_named(cells: Mapping[str, Any], patterns: Mapping[str, Floats]) -> dict[str, Any]:
    """Return the antenna that a row's `pattern` names: an uploaded pattern, or one of the reference patterns."""
    name = cells["pattern"].strip().casefold()
    if name in patterns:
        return {"antenna": "measured", "pattern": patterns[name]}
    if name in ANTENNAS:
        return {"antenna": cells.get("antenna", name)}
    uploaded = f"those uploaded are {quoted(', '.join(patterns))}" if patterns else "none is uploaded"
    problem = f"no pattern is named {quoted(cells['pattern'])}; {uploaded}. Add it to `patterns`, or empty the cell"
    raise InputError("stations", f"{quoted(cells['name'])}, column pattern: {problem}")


def _states_a_higher_level(cells: Mapping[str, Any], station: Station) -> bool:
    """Tell whether a row contradicts the level that its station was given, as when a register writes 0 for unknown."""
    # A power is held against an e.i.r.p. without the gain, where that is only assumed.
    gain_dbi = 0 if station.eirp_given and "gain_dbi" in station.assumed else station.peak_gain_dbi
    by_eirp_dbw_mhz = cells.get("implied_eirp_dbw_mhz", -np.inf) - _ROUNDING_DB
    by_power_dbw_mhz = cells.get("implied_power_dbw_mhz", -np.inf) + gain_dbi - _UNLISTED_LOSS_DB
    return bool(max(by_eirp_dbw_mhz, by_power_dbw_mhz) > station.eirp_dbw_mhz)


def _station(
    row: int, cells: dict[str, Any], template: Station, eirp_dbw: float | None, patterns: Mapping[str, Floats]
) -> Station:
    """Make a station from the filled cells of one row, joined with its `levels`. `template` supplies the rest."""
    cells.setdefault("name", f"Station {row + 1}")
    own = {key: cells[key] for key in cells.keys() & Station.__dataclass_fields__.keys() - {"pattern", "frequency_ghz"}}
    own["agreed"] = bool(cells.get("agreed"))
    if "pattern" in cells:
        own |= _antenna_named(cells, patterns)
    if cells.get("frequency_ghz"):  # 0 is a register's mark for "unknown"
        own["channel_centre_mhz"] = 1000 * cells["frequency_ghz"]
        own["frequency_ghz"] = min(max(cells["frequency_ghz"], BAND_GHZ[0]), BAND_GHZ[1])
    if "density_dbw_mhz" in cells:
        own["power_dbw_mhz"] = cells["density_dbw_mhz"]
    else:
        own.update(eirp_given=template.eirp_given, total_given=template.total_given)

    # An input that the user has not set is an assumption for this row, and so is what a far end has borrowed.
    assumed = {key: name for key, name in template.assumed.items() if key not in own}
    for column in cells.get("borrowed", "").split():
        key = "power_dbw_mhz" if column in LEVEL_COLUMNS else column
        if key in ASSUMPTION_OF_KEY:
            assumed[key] = "far_end"

    station = replace(template, **own, row=row, assumed=assumed)
    if "density_dbw_mhz" in cells:
        station = station.with_eirp(cells["density_dbw_mhz"]) if station.eirp_given else station
        return replace(station, level_in_doubt=True) if _states_a_higher_level(cells, station) else station
    if eirp_dbw is not None:
        return station.with_eirp(eirp_dbw - float(spreading_db(station.bandwidth_mhz or 0)))
    return station


def stations_of(
    rows: pd.DataFrame, template: Station, eirp_dbw: float | None, patterns: Mapping[str, Floats]
) -> list[Station]:
    """Make a station of each row. The single station of the inputs, `template`, stands in for what a row lacks.

    `eirp_dbw`, if given, is the level of the rows that state none. `patterns` are by their names in lower case.
    """
    stations = []
    records = rows.join(levels(rows, template.bandwidth_mhz)).to_dict("records")
    for row, record in zip(rows.index, records, strict=True):
        filled = {str(column): cell for column, cell in record.items() if not pd.isna(cell) and cell != ""}
        stations.append(_station(row, filled, template, eirp_dbw, patterns))
    return stations


@dataclass(frozen=True, eq=False)
class ChannelGroup:
    """Stations at one place that radiate in the same 1 MHz. The limit applies to their sum.

    `stations` fill that 1 MHz, and are judged by this group. `fringe` reach into part of it, and have their power
    reduced to that part. `possible` may be in it, if the assumption named with each is wrong.
    """

    stations: tuple[Station, ...]
    fringe: tuple[Station, ...] = ()
    possible: tuple[tuple[str, Station], ...] = ()

    @property
    def first(self) -> Station:
        """The station whose position and administration stand for the group's."""
        return self.stations[0]

    @property
    def taking_part(self) -> list[Station]:
        """Every station that adds to the sum, or may."""
        return [*self.stations, *self.fringe, *(station for _, station in self.possible)]

    @property
    def agreed(self) -> bool:
        """Whether every station that the group judges has been agreed with the neighbour."""
        return all(station.agreed for station in self.stations)


def stations_by_place(stations: Sequence[Station]) -> list[list[Station]]:
    """Gather the stations of one administration that steps of up to `ONE_PLACE_M` join, whatever their order."""
    if not stations:
        return []
    latitude_deg, longitude_deg = floats([(each.latitude_deg, each.longitude_deg) for each in stations]).T
    positions_m = 1000 * RADIUS_KM * unit_vector(latitude_deg, longitude_deg)

    # Only the stations in a narrow belt of latitude can be near, and sorting finds each one's belt at once.
    northward = np.argsort(latitude_deg)
    belt_deg = np.degrees(ONE_PLACE_M / (1000 * RADIUS_KM))
    starts, ends = np.searchsorted(latitude_deg[northward], [latitude_deg - belt_deg, latitude_deg + belt_deg])

    is_placed = np.zeros(len(stations), dtype=bool)
    places = []
    for first in range(len(stations)):
        if is_placed[first]:
            continue
        is_placed[first] = True
        here = [first]
        for index in here:  # it grows, as each station brings in its own neighbours
            in_belt = northward[starts[index] : ends[index]]
            in_belt = in_belt[~is_placed[in_belt]]
            apart_m = np.linalg.norm(positions_m[in_belt] - positions_m[index], axis=1)
            administration = stations[index].administration
            nearby = in_belt[apart_m <= ONE_PLACE_M].tolist()
            joining = [other for other in nearby if _may_be_one(administration, stations[other].administration)]
            is_placed[joining] = True
            here.extend(joining)
        places.append([stations[index] for index in sorted(here)])
    return places


def _spelt(administration: str) -> str:
    """Return one spelling for all the names and codes of an administration."""
    return (area_named(administration) or administration).casefold()


def _may_be_one(administration: str, other: str) -> bool:
    """Tell whether two rows may be of one administration. A row that names none may be of any."""
    return not administration or not other or _spelt(administration) == _spelt(other)


def _channel_edges_mhz(stations: Sequence[Station]) -> tuple[Floats, Floats]:
    """Return the lower and upper edges of the stations' channels. A bare carrier is given a token width."""
    centre_mhz = floats([station.channel_centre_mhz or np.nan for station in stations])
    half_width_mhz = np.maximum([station.bandwidth_mhz or 0 for station in stations], _TOUCHING_MHZ) / 2
    return centre_mhz - half_width_mhz, centre_mhz + half_width_mhz


def _worst_windows(stations: Sequence[Station]) -> list[Floats]:
    """For each 1 MHz in which the sum may be highest, return the share of each station's density that falls in it."""
    lower_mhz, upper_mhz = _channel_edges_mhz(stations)
    filling_mhz = np.minimum(upper_mhz - lower_mhz, REFERENCE_BANDWIDTH_MHZ)

    # The sum changes linearly as the 1 MHz slides, so it peaks where that begins or ends with one of the channels.
    windows: list[Floats] = []
    for start_mhz in np.union1d(lower_mhz, upper_mhz - REFERENCE_BANDWIDTH_MHZ):
        overlap_mhz = np.minimum(upper_mhz, start_mhz + REFERENCE_BANDWIDTH_MHZ) - np.maximum(lower_mhz, start_mhz)
        shares = np.clip(overlap_mhz / filling_mhz, 0, 1).round(3)

        # A window that holds no more of any channel than its neighbour does is of no interest.
        while windows and (shares >= windows[-1]).all():
            windows.pop()
        if not windows or not (shares <= windows[-1]).all():
            windows.append(shares)
    return windows


def _within_reach(members: Sequence[Station], others: Sequence[Station]) -> Iterator[Station]:
    """Yield those of `others` that state a density but no bandwidth, and whose channel may overlap a member's."""
    lower_mhz, upper_mhz = _channel_edges_mhz(members)
    for other in others:
        if other.bandwidth_mhz is not None or other.total_given or other in members:
            continue
        gap_mhz = np.maximum(lower_mhz - (other.channel_centre_mhz or 0), (other.channel_centre_mhz or 0) - upper_mhz)
        if gap_mhz.min() < max(USUAL_CHANNELS_MHZ) / 2:
            yield other


def _groups_at_one_place(stations: Sequence[Station]) -> Iterator[ChannelGroup]:
    """Yield the groups of one place. A station of unknown frequency is assumed to have a channel to itself."""
    tuned = [station for station in stations if station.channel_centre_mhz is not None]
    agreed_last = sorted(stations, key=lambda station: station.agreed)
    untuned = tuple(("frequency", station) for station in agreed_last if station.channel_centre_mhz is None)
    if len(tuned) > MOST_AT_ONE_PLACE:
        problem = f"{len(tuned)} rows stand at the place of {quoted(tuned[0].name)}; give at most {MOST_AT_ONE_PLACE}"
        raise InputError("stations", problem)

    for shares in _worst_windows(tuned) if tuned else ():
        members = [station for station, share in zip(tuned, shares, strict=True) if share == 1]
        fringe = [
            replace(station, power_dbw_mhz=station.power_dbw_mhz + float(to_db(share)))
            for station, share in zip(tuned, shares, strict=True)
            if 0 < share < 1
        ]
        unsized = tuple(("bandwidth", station) for station in _within_reach(members, tuned))
        yield ChannelGroup(tuple(members), tuple(fringe), unsized + untuned)

    # The stations of unknown frequency may all share one channel. It is enough to try that with the first of them.
    # The groups of agreed stations set no verdict, so those stations are tried here too.
    agreed = tuple(("frequency", station) for station in tuned if station.agreed)
    for index, (_, station) in enumerate(untuned):
        yield ChannelGroup((station,), possible=() if index else untuned[1:] + agreed)


def channel_groups(stations: Sequence[Station]) -> list[ChannelGroup]:
    """Return every set of stations whose sum must meet the limit. Each station is judged by at least one."""
    groups: list[ChannelGroup] = []
    for here in stations_by_place(stations):
        groups += _groups_at_one_place(here) if len(here) > 1 else [ChannelGroup(tuple(here))]
    return groups
