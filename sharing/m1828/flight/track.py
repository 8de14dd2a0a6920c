"""The track file, and its points with everything that a row may leave out filled in."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.m1828.common import fields
from sharing.model.tables import LATITUDE, LONGITUDE, ON_GROUND, Column, TableSpec, refuse_rows
from sharing.radio.sphere import distance_and_azimuth
from sharing.radio.units import Floats, floats

MOST_AIRCRAFT = 200
UNNAMED = "Aircraft"


def _optional(name: str, unit: str, limits: tuple[float, float], text: str, *aliases: str) -> Column:
    return Column(name, unit, *limits, required=False, blanks=True, aliases=aliases, help=text)


def _check(frame: pd.DataFrame) -> None:
    names = frame["name"] if "name" in frame else pd.Series("", index=frame.index)
    if names.nunique() > 1:
        refuse_rows(names == "", "name", "the cell is empty; name the aircraft in every row, or in none")
    if names.nunique() > MOST_AIRCRAFT:
        raise ValueError(f"the column name has {names.nunique()} aircraft; give at most {MOST_AIRCRAFT}")
    cause = "must be later than in this aircraft's row before; a name column tells several aircraft apart"
    refuse_rows(frame["time_s"].groupby(names).diff() <= 0, "time_s", cause)


# fmt: off
TRACK = TableSpec(
    (
        Column("time_s", "s", -1e10, 1e10, "time", help="Seconds or clock times, rising for each aircraft"),
        LATITUDE,
        LONGITUDE,
        Column("height_m", "m", -500, 99_000, aliases=("altitude", "alt"), help="Above sea level"),
        _optional("heading_deg", "deg", (-360, 360), "From north; empty follows the track", "heading", "hdg", "yaw"),
        _optional("pitch_deg", "deg", (-90, 90), "Nose up is positive; empty is level", "pitch angle"),
        _optional("bank_deg", "deg", (-180, 180), "Right wing down is positive; empty is level", "roll",
            "bank angle", "roll angle"),
        Column("name", kind="text", required=False, blanks=True, help="Tells several aircraft apart",
            aliases=("aircraft", "callsign", "registration", "tail", "flight")),
        Column("network", kind="text", required=False, blanks=True, help="Empty cells form one network"),
        _optional("frequency_mhz", "MHz", fields.FREQUENCY_RANGE_MHZ, "Empty takes the input", "freq", "carrier"),
        _optional("bandwidth_mhz", "MHz", fields.BANDWIDTH_RANGE_MHZ, "Empty takes the input", "bw"),
        _optional("power_dbw", "dBW", fields.POWER_RANGE_DBW, "Empty takes the input", "tx power"),
        ON_GROUND,
    ),
    "m1828-track.csv",
    max_rows=100_000,
    check=_check,
)
# fmt: on


def continues(points: pd.DataFrame) -> NDArray[np.bool_]:
    """Whether the same aircraft goes on transmitting to the next row."""
    return np.append(np.diff(points["stretch"]) == 0, False)


def legs(points: pd.DataFrame) -> tuple[Floats, Floats]:
    """Distance in km and azimuth from each row to the aircraft's next. Its last row keeps the azimuth before."""
    latitude, longitude = points["latitude_deg"].to_numpy(), points["longitude_deg"].to_numpy()
    distance_km, azimuth_deg = distance_and_azimuth(latitude, longitude, np.roll(latitude, -1), np.roll(longitude, -1))
    distance_km = np.where(continues(points), distance_km, 0)
    course = pd.Series(azimuth_deg).where(distance_km > 0).groupby(points["aircraft"]).ffill()
    return distance_km, floats(course.fillna(0))


def track_points(frame: pd.DataFrame, given: Mapping[str, float], airborne_only: bool) -> pd.DataFrame:
    """Every column, aircraft by aircraft; `aircraft` numbers them in the order in which they first appear.

    A new `stretch` starts with each aircraft, and wherever rows on the ground were left out.
    """
    defaults: dict[str, Any] = {
        "name": "",
        "network": "",
        "heading_deg": np.nan,
        "on_ground": 0.0,
        **given,
    }
    points = frame.assign(
        **{key: frame[key].fillna(value) if key in frame else value for key, value in defaults.items()}
    )
    points["name"] = points["name"].replace("", UNNAMED)
    points["on_ground"] = points["on_ground"] == 1
    points["aircraft"] = points["stretch"] = pd.factorize(points["name"])[0]
    points = points.sort_values("aircraft", kind="stable", ignore_index=True)
    points["heading_deg"] = points["heading_deg"].fillna(pd.Series(legs(points)[1]))
    if airborne_only:
        points["stretch"] += points["on_ground"].cumsum()
        points = points[~points["on_ground"]].reset_index(drop=True)
    return points.assign(position=floats(points.index))
