"""A list of stations: its columns, which rows are in the band, and each row as a station."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.bo1898.border.stations import ANTENNAS, Station, peak_gain_dbi
from sharing.bo1898.criterion import BAND_GHZ
from sharing.geo.plane import MOST_LATITUDE_DEG
from sharing.model.tables import LONGITUDE, NAME, Column, TableSpec
from sharing.radio.units import Floats, floats

MOST_ROWS = 500_000
MOST_JUDGED = 20_000

DIPOLE_GAIN_DBI = 2.15  # e.r.p. is referred to a half-wave dipole
REFERENCE_BANDWIDTH_MHZ = 1
_TOUCHING_GHZ = 1e-6  # a channel that ends on the band's edge is outside it

# The ways to give a row's level. The first that a row has is used.
LEVELS = ("eirp_dbw_mhz", "eirp_dbw", "erp_dbw_mhz", "erp_dbw", "power_dbw_mhz", "power_dbw")
_INHERITABLE = (
    *("height_m", "azimuth_deg", "elevation_deg", "frequency_ghz"),
    *("antenna", "gain_dbi", "sector_width_deg", "pattern"),
)


def _optional(name: str, unit: str, low: float, high: float, about: str, *aliases: str) -> Column:
    return Column(name, unit, low, high, required=False, blanks=True, aliases=aliases, help=about)


# fmt: off
STATIONS = TableSpec(
    (
        NAME,
        Column("latitude_deg", "deg", -MOST_LATITUDE_DEG, MOST_LATITUDE_DEG, "latitude", help="North is positive"),
        LONGITUDE,
        _optional("height_m", "m", 0.5, 3000, "Antenna above the ground", "antenna height", "mast height", "tx height"),
        _optional("power_dbw_mhz", "dBW/MHz", -100, 60, "Into the antenna, or its feeder if that has a loss",
            "power density", "psd"),
        Column("antenna", kind="text", required=False, blanks=True, choices=tuple(ANTENNAS),
            aliases=("pattern", "antenna pattern")),
        _optional("gain_dbi", "dBi", 0, 70, "At the peak; unused by isotropic and measured antennas"),
        _optional("azimuth_deg", "deg", 0, 360, "Clockwise from north"),
        _optional("elevation_deg", "deg", -60, 60, "Of the beam; up is positive"),
        Column("administration", kind="text", required=False, blanks=True, aliases=("country",),
            help="The station's own, as named in the list of administrations or in your borders"),
        _optional("eirp_dbw_mhz", "dBW/MHz", -100, 130, "E.i.r.p. at the beam's peak, in the worst 1 MHz"),
        _optional("eirp_dbw", "dBW", -100, 130, "E.i.r.p. at the beam's peak, in the whole channel"),
        _optional("erp_dbw_mhz", "dBW/MHz", -100, 130, "E.r.p. (2.15 dB below e.i.r.p.) in the worst 1 MHz"),
        _optional("erp_dbw", "dBW", -100, 130, "E.r.p. in the whole channel"),
        _optional("power_dbw", "dBW", -100, 90, "The transmitter's power in the whole channel"),
        _optional("bandwidth_mhz", "MHz", 0, 100_000, "Of the channel; 0 is a bare carrier"),
        _optional("frequency_ghz", "GHz", 0, 3000, "The channel's centre; rows outside 21.4-22 GHz are not judged"),
        _optional("feeder_loss_db", "dB", 0, 100, "Taken off the row's power, never off an e.i.r.p. or e.r.p."),
    ),
    "bo1898-stations.csv", max_rows=MOST_ROWS, end="transmitter", wanted=lambda frame: in_band(frame),
)
# fmt: on


def numbers(frame: pd.DataFrame, column: str, blank: float | None = None) -> Floats:
    """A column, with `blank` (or NaN) in its empty cells; an absent column is all empty."""
    values = floats(frame[column]) if column in frame else np.full(len(frame), np.nan)
    return values if blank is None else np.where(np.isnan(values), blank, values)


def in_band(frame: pd.DataFrame, bandwidth_mhz: float | None = None) -> NDArray[np.bool_]:
    """The rows whose channel reaches into the band, and those that give no frequency: a blank, or 0."""
    centre_ghz = numbers(frame, "frequency_ghz")
    half_width_ghz = numbers(frame, "bandwidth_mhz", bandwidth_mhz or 0) / 2000
    outside_ghz = np.maximum(BAND_GHZ[0] - centre_ghz, centre_ghz - BAND_GHZ[1])
    return ~(centre_ghz > 0) | (outside_ghz <= 1e-12) | (outside_ghz < half_width_ghz - _TOUCHING_GHZ)


def near_the_band(frame: pd.DataFrame, bandwidth_mhz: float) -> NDArray[np.bool_]:
    """The rows with no bandwidth that are centred outside the band, but would reach it with this one."""
    return in_band(frame, bandwidth_mhz) & ~in_band(frame)


def levels(frame: pd.DataFrame, bandwidth_mhz: float | None) -> pd.DataFrame:
    """Each row's `density_dbw_mhz` in the worst 1 MHz, or NaN. It is an e.i.r.p. where `radiated`, and otherwise the
    power into the antenna. `total` marks those spread over the channel; a narrower carrier puts it all in 1 MHz.
    """
    given = np.array([numbers(frame, level) for level in LEVELS])
    # With no bandwidth a total only bounds the density, so a row's own power density and gain come before it.
    has_density = ~np.isnan(numbers(frame, "power_dbw_mhz") + numbers(frame, "gain_dbi"))
    has_no_width = np.isnan(numbers(frame, "bandwidth_mhz", bandwidth_mhz))
    given[np.ix_(~np.char.endswith(LEVELS, "_mhz"), has_density & has_no_width)] = np.nan
    first = np.isnan(given).argmin(axis=0)
    value_db, name = given[first, np.arange(len(frame))], np.array(LEVELS)[first]
    total, radiated = ~np.char.endswith(name, "_mhz"), ~np.char.startswith(name, "power")

    channel_mhz = np.maximum(numbers(frame, "bandwidth_mhz", bandwidth_mhz or 0), REFERENCE_BANDWIDTH_MHZ)
    spreading_db = np.where(total, 10 * np.log10(channel_mhz), 0)
    dipole_db = np.where(np.char.startswith(name, "erp"), DIPOLE_GAIN_DBI, 0)
    feeder_db = np.where(radiated, 0, numbers(frame, "feeder_loss_db", 0))
    density = value_db - spreading_db + dipole_db - feeder_db
    return pd.DataFrame({"density_dbw_mhz": density, "radiated": radiated, "total": total}, frame.index)


def own_eirp_dbw_mhz(frame: pd.DataFrame, bandwidth_mhz: float | None) -> Floats:
    """At the beam's peak, from the row's own cells alone; NaN where they do not give it."""
    level = levels(frame, bandwidth_mhz)
    return floats(level["density_dbw_mhz"] + np.where(level["radiated"], 0, numbers(frame, "gain_dbi")))


def _station(number: int, cells: Mapping[Any, Any], shared: Mapping[str, Any]) -> Station:
    row = {column: value for column, value in cells.items() if value == value and value != ""}
    if row.get("frequency_ghz") == 0:  # a register's mark for "unknown"
        del row["frequency_ghz"]
    values = {"name": f"Station {number + 1}", **shared, **{key: row[key] for key in row.keys() & {*shared, "name"}}}
    if "frequency_ghz" in row:
        values["frequency_ghz"] = min(max(row["frequency_ghz"], BAND_GHZ[0]), BAND_GHZ[1])
    inherited = {key for key in _INHERITABLE if key not in row}
    if "density_dbw_mhz" not in row:
        return Station(**values, row=number, inherited=frozenset({*inherited, "power_dbw_mhz"}))
    gain_dbi = peak_gain_dbi(values["antenna"], values["gain_dbi"], values["pattern"])
    values["power_dbw_mhz"] = row["density_dbw_mhz"] - gain_dbi * row["radiated"]
    if row["total"] and "bandwidth_mhz" not in row:
        inherited.add("bandwidth_mhz")
    return Station(**values, row=number, inherited=frozenset(inherited), radiated=row["radiated"])


def stations_of(rows: pd.DataFrame, shared: Mapping[str, Any], bandwidth_mhz: float | None) -> list[Station]:
    """`shared` has the single station's inputs, which stand in for the cells that a row lacks."""
    records = rows.join(levels(rows, bandwidth_mhz)).to_dict("records")
    return [_station(number, cells, shared) for number, cells in zip(rows.index, records, strict=True)]
