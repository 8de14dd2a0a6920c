"""The tables and curves that the F.1107 studies accept."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.model.tables import LATITUDE, LONGITUDE, NAME, Column, TableSpec, refuse_rows
from sharing.radio.sphere import distance_and_azimuth
from sharing.radio.units import Floats

MOST_LISTED_STATIONS = 2_000_000
PFD_RANGE = (-300, 0)
GAIN_RANGE_DBI = (0, 70)


def cells(frame: pd.DataFrame, name: str, otherwise: float = np.nan) -> Floats:
    """An optional column, with `otherwise` wherever it is absent or empty."""
    return frame[name].fillna(otherwise).to_numpy(np.float64) if name in frame else np.full(len(frame), otherwise)


def pointing_deg(frame: pd.DataFrame) -> Floats:
    """Each station's azimuth: as given, or else toward its far end."""
    azimuth_deg = cells(frame, "azimuth_deg")
    missing = np.isnan(azimuth_deg)
    if not missing.any():
        return azimuth_deg
    ends = [cells(frame, name) for name in ("latitude_deg", "longitude_deg", "far_latitude_deg", "far_longitude_deg")]
    cause = "give an azimuth, or both far_latitude_deg and far_longitude_deg"
    refuse_rows(missing & np.isnan(ends[2] + ends[3]), "azimuth_deg", cause)
    distance_km, toward_deg = distance_and_azimuth(ends[0], ends[1], ends[2], ends[3])
    cause = "the far end must be from 1 m to 1000 km away; check its coordinates, or give an azimuth"
    refuse_rows(missing & ((distance_km < 0.001) | (distance_km > 1000)), "far_latitude_deg", cause)
    return np.where(missing, toward_deg, azimuth_deg)


def _may_be_judged(frame: pd.DataFrame) -> NDArray[np.bool_]:
    """No mask reaches below 1 GHz, where most of an all-band register's rows are."""
    return cells(frame, "frequency_ghz", 1) >= 1


def _check_stations(frame: pd.DataFrame) -> None:
    pointing_deg(frame)


def _check_pattern(frame: pd.DataFrame) -> None:
    first, last = frame["off_axis_deg"].iloc[[0, -1]]
    if (first, last) != (0, 180):
        raise ValueError(f"the pattern runs from {first:g}° to {last:g}°; it must run from 0° to 180°")


def _check_bins(frame: pd.DataFrame) -> None:
    low, high, share = (frame[name].to_numpy() for name in ("from_deg", "to_deg", "share_percent"))
    refuse_rows(high < low, "to_deg", "must not be below from_deg")
    refuse_rows(np.append(False, low[1:] < high[:-1]), "from_deg", "bins must rise and not overlap")
    mirrored = np.isclose(low, -high[::-1]) & np.isclose(share, share[::-1])
    refuse_rows(
        ~mirrored, "share_percent", "the distribution must be symmetric about 0°, and this bin has no equal twin"
    )
    if abs(share.sum() - 100) > 1:
        raise ValueError(f"the shares add up to {share.sum():g} %; they must add up to 100 %")


def _check_rain(frame: pd.DataFrame) -> None:
    angles = frame[["arrival_deg", "off_axis_deg"]]
    refuse_rows(angles.duplicated(), "off_axis_deg", "this pair of angles is given twice")
    if len(frame) != angles.nunique().prod():
        raise ValueError("the table must give a fade for every pair of its arrival and off-axis angles")


# fmt: off
_ARRIVAL = Column("arrival_deg", "deg", 0, 90, aliases=("angle", "arrival angle", "angle of arrival", "elevation"),
    help="Angle of arrival above the horizontal")
_OFF_AXIS_NAMES = ("off axis", "off axis angle", "phi")

MASK = TableSpec(
    (_ARRIVAL, Column("pfd_dbw_m2", "dB(W/m2)", *PFD_RANGE, aliases=("pfd", "level", "limit", "pfd_dbw_m2_mhz"),
        help="In the mask's reference bandwidth")),
    "f1107-mask.csv", 1000)

PATTERN = TableSpec(
    (Column("off_axis_deg", "deg", 0, 180, aliases=("angle", *_OFF_AXIS_NAMES), help="From 0 to 180"),
     Column("gain_dbi", "dBi", -100, 80, help="Absolute gain, not relative to the peak")),
    "f1107-pattern.csv", 5000, 2, _check_pattern, "off-axis")

SIDE_LOBES = TableSpec(
    (Column("off_axis_deg", "deg", 0.01, 180, aliases=("angle", *_OFF_AXIS_NAMES), help="A corner of the envelope"),
     Column("gain_dbi", "dBi", -100, 70, help="Absolute gain, not relative to the peak")),
    "f1107-side-lobes.csv", 200)

ELEVATIONS = TableSpec(
    (Column("from_deg", "deg", -90, 90, aliases=("lower", "min", "start"), help="The bin's lower edge"),
     Column("to_deg", "deg", -90, 90, aliases=("upper", "max", "end"), help="The bin's upper edge"),
     Column("share_percent", "%", 0, 100, aliases=("probability", "percent"), help="Share of antennas in the bin")),
    "f1107-elevations.csv", 100, check=_check_bins)

RAIN = TableSpec(
    (_ARRIVAL,
     Column("off_axis_deg", "deg", 0, 180, aliases=_OFF_AXIS_NAMES, help="For a hub, the difference in elevation"),
     Column("fade_db", "dB", 0, 100, aliases=("loss", "attenuation", "rain", "rain fade"),
        help="Loss of the interfering signal")),
    "f1107-rain.csv", 2500, check=_check_rain)

STATIONS = TableSpec(
    (
        LATITUDE,
        LONGITUDE,
        Column("azimuth_deg", "deg", -360, 360, required=False, blanks=True,
            help="Where the receiving antenna points, clockwise from true north; or give the far end"),
        Column("elevation_deg", "deg", -90, 90, required=False, help="The antenna's elevation; 0 without the column"),
        NAME,
        Column("route", kind="text", required=False, blanks=True, aliases=("route id", "route name", "route number"),
            help="Receivers with the same text form a route; one without is a route of its own"),
        Column("direction", kind="text", required=False, blanks=True,
            help="Splits a route into directions, of which the worst counts"),
        Column("far_latitude_deg", "deg", -90, 90, "latitude", required=False, blanks=True,
            aliases=("far lat", "far end latitude", "far end lat", "remote latitude", "tx latitude", "tx lat", "lat2"),
            help="The transmitting end, used where there is no azimuth"),
        Column("far_longitude_deg", "deg", -180, 180, "longitude", required=False, blanks=True,
            aliases=("far lon", "far end longitude", "far end lon", "remote longitude", "tx longitude", "tx lon",
                "lon2"),
            help="The transmitting end, used where there is no azimuth"),
        Column("gain_dbi", "dBi", *GAIN_RANGE_DBI, required=False, blanks=True, help="Empty for the common gain"),
        Column("feeder_loss_db", "dB", 0, 30, required=False, blanks=True, aliases=("feeder", "line loss"),
            help="Empty for the common feeder loss"),
        Column("noise_figure_db", "dB", 0, 30, required=False, blanks=True, aliases=("nf",),
            help="Empty for the common noise"),
        Column("frequency_ghz", "GHz", 0, 3000, required=False, blanks=True,
            aliases=("freq", "centre frequency", "center frequency", "rx frequency"),
            help="Received; empty for the common frequency. A row outside the mask's bands is not judged"),
        Column("height_m", "m", -500, 9000, required=False, blanks=True,
            aliases=("antenna height", "mast height", "rx height"),
            help="The antenna above the ground, for gases and refraction"),
        Column("ground_m", "m", -500, 9000, required=False, blanks=True,
            aliases=("ground height", "ground elevation", "site height", "site elevation", "height above sea level",
                "altitude"),
            help="The site above sea level, for gases and refraction; empty for the common height"),
    ),
    "f1107-stations.csv", MOST_LISTED_STATIONS, check=_check_stations, end="receiver", wanted=_may_be_judged)
# fmt: on
