"""The tables and curves that the F.1107 studies accept."""

import numpy as np
import pandas as pd

from sharing.model.tables import Column, TableSpec, refuse_rows
from sharing.radio.units import Floats

PFD_RANGE = (-300, 0)
GAIN_RANGE_DBI = (0, 70)


def cells(frame: pd.DataFrame, name: str, otherwise: float = np.nan) -> Floats:
    """Return an optional column of numbers, with `otherwise` wherever it is absent or empty."""
    if name not in frame:
        return np.full(len(frame), otherwise, np.float64)
    return frame[name].fillna(otherwise).to_numpy(np.float64)


def texts(frame: pd.DataFrame, name: str) -> "pd.Series[str]":
    """Return an optional column of text, which is all empty where it is absent."""
    return frame[name] if name in frame else pd.Series("", frame.index, dtype="str")


def _check_pattern(frame: pd.DataFrame) -> None:
    """Refuse a pattern that does not cover every off-axis angle."""
    first, last = frame["off_axis_deg"].iloc[[0, -1]]
    if (first, last) != (0, 180):
        raise ValueError(f"the pattern runs from {first:g}° to {last:g}°; it must run from 0° to 180°")


def _check_bins(frame: pd.DataFrame) -> None:
    """Refuse a distribution of antenna elevations that Appendix 1 §2.4 does not allow."""
    low, high, share = frame[["from_deg", "to_deg", "share_percent"]].to_numpy().T
    refuse_rows(high < low, "to_deg", "must not be below from_deg")
    refuse_rows(np.append(False, low[1:] < high[:-1]), "from_deg", "bins must rise and not overlap")
    mirrored = np.isclose(low, -high[::-1]) & np.isclose(share, share[::-1])
    refuse_rows(
        ~mirrored, "share_percent", "the distribution must be symmetric about 0°, and this bin has no equal twin"
    )
    if abs(share.sum() - 100) > 1:
        raise ValueError(f"the shares add up to {share.sum():g} %; they must add up to 100 %")


def _check_rain(frame: pd.DataFrame) -> None:
    """Refuse a table of fades that is not a full grid."""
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
# fmt: on
