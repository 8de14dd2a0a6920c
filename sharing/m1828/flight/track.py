"""The track file, its rows with everything that they may leave out filled in, and the places between the rows.

A frame of `points` holds rows of the track or places between them, aircraft by aircraft and in order of time. Its
column `position` is the row's number, with a fraction for the way to the next row.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sharing.m1828.common.emitters import BANDWIDTH_RANGE_MHZ, FREQUENCY_RANGE_MHZ, POWER_RANGE_DBW
from sharing.model.tables import LATITUDE, LONGITUDE, ON_GROUND, Column, TableSpec, refuse_rows
from sharing.radio.sphere import destination_deg, distance_and_azimuth
from sharing.radio.units import Floats, floats
from sharing.words import quoted

MOST_AIRCRAFT = 200
UNNAMED = "Aircraft"
CARRIER = ("frequency_mhz", "bandwidth_mhz", "power_dbw")

# Probes round a place, at shares of a radius: the place itself, and two rings of eight.
_PROBE_AZIMUTHS_DEG = np.concatenate([[0], np.arange(22.5, 360, 45), np.arange(0, 360, 45)])
_PROBE_SHARES = np.repeat([0, 0.5, 1], [1, 8, 8])


def _optional(name: str, unit: str, limits: tuple[float, float], text: str, *aliases: str) -> Column:
    return Column(name, unit, *limits, required=False, blanks=True, aliases=aliases, help=text)


def _check_track(frame: pd.DataFrame) -> None:
    """Refuse a track whose aircraft cannot be told apart, or in which an aircraft's time does not rise."""
    names = frame["name"] if "name" in frame else pd.Series("", index=frame.index)
    if names.nunique() > 1:
        refuse_rows(names == "", "name", "the cell is empty; name the aircraft in every row, or in none")
    if names.nunique() > MOST_AIRCRAFT:
        raise ValueError(f"the column name has {names.nunique()} aircraft; give at most {MOST_AIRCRAFT}")

    not_later = frame["time_s"].groupby(names).diff() <= 0
    remedy = (
        "for an aircraft with several antennas or carriers, give its track once and list them all under emitters; "
        "a name column tells separate aircraft apart"
    )
    # A row with a carrier of its own may be a second emitter. This is no bad row, so it cannot be skipped.
    if not_later.any() and any(column in frame for column in CARRIER):
        first = int(not_later.argmax())
        aircraft = quoted(names.iloc[first]) if names.iloc[first] else "the aircraft"
        time = f"{frame['time_s'].iloc[first]:.12g} s"
        raise ValueError(f"column time_s: the row of {aircraft} at {time} is no later than the one before; {remedy}")
    refuse_rows(not_later, "time_s", f"must be later than in this aircraft's row before; {remedy}")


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
        _optional("frequency_mhz", "MHz", FREQUENCY_RANGE_MHZ, "Empty takes the input", "freq", "carrier"),
        _optional("bandwidth_mhz", "MHz", BANDWIDTH_RANGE_MHZ, "Empty takes the input", "bw"),
        _optional("power_dbw", "dBW", POWER_RANGE_DBW, "Empty takes the input", "tx power"),
        ON_GROUND,
    ),
    "m1828-track.csv",
    max_rows=100_000,
    check=_check_track,
)
# fmt: on


def continues(points: pd.DataFrame) -> NDArray[np.bool_]:
    """Return, for each point, whether the same aircraft goes on transmitting to the next."""
    return np.append(np.diff(points["stretch"]) == 0, False)


def legs(points: pd.DataFrame) -> tuple[Floats, Floats]:
    """Return the distance in km and the azimuth from each point to the aircraft's next.

    Where the aircraft does not move on, the distance is 0 and the azimuth is that of the leg before.
    """
    latitude = floats(points["latitude_deg"])
    longitude = floats(points["longitude_deg"])
    distance_km, azimuth_deg = distance_and_azimuth(latitude, longitude, np.roll(latitude, -1), np.roll(longitude, -1))
    distance_km = np.where(continues(points), distance_km, 0)
    course_deg = pd.Series(azimuth_deg).where(distance_km > 0).groupby(points["aircraft"].to_numpy()).ffill()
    return distance_km, floats(course_deg.fillna(0))


def track_points(frame: pd.DataFrame, stand_ins: Mapping[str, float], airborne_only: bool) -> pd.DataFrame:
    """Return a track's rows as points, with every optional column. `stand_ins` fill the empty cells of theirs.

    The column `aircraft` numbers the aircraft in the order in which they first appear. A new `stretch` starts with
    each aircraft, and wherever rows on the ground were left out.
    """
    points = frame.copy(deep=False)
    defaults: dict[str, str | float] = {"name": "", "network": "", "heading_deg": np.nan, "on_ground": 0.0, **stand_ins}
    for column, value in defaults.items():
        points[column] = frame[column].fillna(value) if column in frame else value
    points["name"] = points["name"].replace("", UNNAMED)
    points["on_ground"] = points["on_ground"] == 1

    points["aircraft"] = pd.factorize(points["name"])[0]
    points["stretch"] = points["aircraft"]
    points = points.sort_values("aircraft", kind="stable", ignore_index=True)
    _, course_deg = legs(points)
    points["heading_deg"] = points["heading_deg"].fillna(pd.Series(course_deg))
    if airborne_only:
        points["stretch"] += points["on_ground"].cumsum()
        points = points[~points["on_ground"]].reset_index(drop=True)
    return points.assign(position=floats(points.index))


def positions_at_most_apart(points: pd.DataFrame, step_km: ArrayLike) -> Floats:
    """Return positions that cut each leg evenly into steps no longer than its `step_km`. Every point is among them."""
    leg_km, _ = legs(points)
    step_counts = np.maximum(np.ceil(leg_km / floats(step_km)), 1).astype(np.intp)
    row = np.repeat(np.arange(len(points)), step_counts)
    first_of_leg = np.repeat(np.cumsum(step_counts) - step_counts, step_counts)
    return floats(row + (np.arange(len(row)) - first_of_leg) / step_counts[row])


def points_at(rows: pd.DataFrame, position: Floats) -> pd.DataFrame:
    """Return the points at these positions, along the great circle from each row to the next.

    Time and height change evenly. Everything else, such as attitude and carrier, holds until the next row.
    """
    row = position.astype(np.intp)
    next_row = np.minimum(row + 1, len(rows) - 1)
    share = position - row
    points = rows.iloc[row].reset_index(drop=True)

    leg_km, azimuth_deg = legs(rows)
    moved_deg = destination_deg(points["latitude_deg"], points["longitude_deg"], azimuth_deg[row], share * leg_km[row])
    for column, values in zip(("latitude_deg", "longitude_deg"), moved_deg, strict=True):
        points[column] = np.where(share > 0, values, points[column])
    for column in ("time_s", "height_m"):
        values = floats(rows[column])
        points[column] = values[row] + share * (values[next_row] - values[row])

    # Between two rows the aircraft is on the ground only if it is at both.
    points["on_ground"] &= (share == 0) | rows["on_ground"].to_numpy()[next_row]
    return points.assign(position=position)


def kept_for_step(points: pd.DataFrame, step_km: ArrayLike) -> NDArray[np.bool_]:
    """Return which of closely spaced points to keep so that they lie about a step apart, each stretch's ends too."""
    leg_km, _ = legs(points)
    leg_steps = leg_km / floats(step_km)
    whole_steps_flown = np.floor(np.cumsum(leg_steps) - leg_steps)
    is_last = ~continues(points)
    is_first = np.roll(is_last, 1)
    return np.asarray((whole_steps_flown != np.roll(whole_steps_flown, 1)) | is_first | is_last)


def greater_over_leg(points: pd.DataFrame, values: ArrayLike) -> Floats:
    """Return, for each point, the greater of its own value and that of the aircraft's next point."""
    own = floats(values)
    return np.where(continues(points), np.maximum(own, np.roll(own, -1)), own)


def probes_deg(points: pd.DataFrame, radius_km: ArrayLike) -> tuple[Floats, Floats]:
    """Return latitudes and longitudes by [point, probe], spread over a circle round each point. Probe 0 is central."""
    latitude = floats(points["latitude_deg"])[:, None]
    longitude = floats(points["longitude_deg"])[:, None]
    return destination_deg(latitude, longitude, _PROBE_AZIMUTHS_DEG, _PROBE_SHARES * floats(radius_km)[:, None])
