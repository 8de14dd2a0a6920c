"""What the rows of a flight log need once read: each aircraft's name, true headings, and each fix only once."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from sharing.exchange.formats.source import rows_named
from sharing.exchange.formats.tracks import ellipsoid_doubt
from sharing.exchange.tables.request import ADDRESS, VARIATION
from sharing.exchange.tables.search import Layout
from sharing.geo.geoid import geoid_height_m
from sharing.model.tables import ON_GROUND, Doubt
from sharing.radio.sphere import distance_and_azimuth
from sharing.words import quoted

# Feeds cut times to whole seconds, in which an aircraft moves no further than this.
_SAME_FIX_KM = 1
_SAME_FIX_M = 100
_MOTION = ("latitude_deg", "longitude_deg", "height_m", "heading_deg", "pitch_deg", "bank_deg", ON_GROUND.name)


def _text(frame: pd.DataFrame, name: str) -> "pd.Series[str]":
    """Return a column of text, which is empty where the frame lacks it."""
    return frame[name] if name in frame else pd.Series("", index=frame.index, dtype="str")


def _names(frame: pd.DataFrame) -> "pd.Series[str]":
    """Return each row's aircraft. A call sign is sent only now and then, and may be shared; the address is not."""
    address = _text(frame, ADDRESS.name)
    sign = _text(frame, "name").where(lambda names: names != "")
    names = sign.groupby(address).ffill().groupby(address).bfill().fillna(address)
    return names.mask(address.groupby(names).transform("nunique") > 1, names + " " + address)


def _repeats(frame: pd.DataFrame) -> "pd.Series[bool]":
    """Mark the rows that another of the same aircraft, time and carrier gives. Two far apart are two aircraft."""
    keys = [name for name in frame.columns if name not in _MOTION]
    first = frame.groupby(keys, dropna=False, sort=False)[list(_MOTION[:3])].transform("first")
    place = ["latitude_deg", "longitude_deg"]
    apart_km, _ = distance_and_azimuth(*frame[place].to_numpy().T, *first[place].to_numpy().T)
    near = (apart_km <= _SAME_FIX_KM) & ((frame["height_m"] - first["height_m"]).abs() <= _SAME_FIX_M)
    repeats: pd.Series[bool] = frame.duplicated(keys) & near
    return repeats


def _above_sea_level(frame: pd.DataFrame, layout: Layout, notes: list[str], doubts: list[Doubt]) -> pd.DataFrame:
    """Return the rows with heights above sea level, where their header says that they are above the ellipsoid."""
    text = next(header.text for header in layout.headers if header.column.name == "height_m")
    is_ellipsoidal = re.search("(?i)el+ips|(?<![a-z])hae(?![a-z])", text)
    if frame.empty or not (is_ellipsoidal or re.search("(?i)wgs", text)):
        return frame
    geoid_m = geoid_height_m(frame["latitude_deg"], frame["longitude_deg"])
    if is_ellipsoidal:
        notes.append(f"{quoted(text)} is above the ellipsoid, so the geoid's {geoid_m.mean():.1f} m was taken off.")
        return frame.assign(height_m=(frame["height_m"] - geoid_m).round(1))

    # Many a log writes WGS 84 for its positions alone.
    advice = "If they are, write AMSL in the header in place of WGS 84; if not, take off the geoid's height."
    doubts.append(ellipsoid_doubt(f"the heights in {quoted(text)}", float(geoid_m.max()), advice))
    return frame


def as_flown(
    frame: pd.DataFrame, layout: Layout, row_numbers: Sequence[int], notes: list[str], doubts: list[Doubt]
) -> pd.DataFrame:
    """Return a log's rows as one fix for each aircraft and time, with true headings and heights above sea level."""
    frame = _above_sea_level(frame, layout, notes, doubts)
    zero_is_ground = any(mapping.zero_is_ground for mapping in layout.mappings)
    if layout.known and (frame["time_s"].groupby(_text(frame, ADDRESS.name)).diff() < 0).any():
        frame = frame.sort_values("time_s", kind="stable")
        notes.append("The rows were put in order of time.")
    if ADDRESS.name in frame or (zero_is_ground and "name" in frame):
        frame = frame.assign(name=_names(frame))
    if VARIATION.name in frame and "heading_deg" in frame:
        frame = frame.assign(heading_deg=(frame["heading_deg"] + frame[VARIATION.name]) % 360)
        notes.append("The magnetic variation was added to the headings.")
    if zero_is_ground and ON_GROUND.name not in frame:
        frame = frame.assign(on_ground=(frame["height_m"] == 0).astype(float))
    frame = frame.drop(columns=[ADDRESS.name, VARIATION.name], errors="ignore")

    if frame["time_s"].duplicated().any() and (repeats := _repeats(frame)).any():
        rows = rows_named([row_numbers[position] for position in np.sort(frame.index[repeats])])
        notes.append(f"Dropped {repeats.sum()} repeated fix(es), in {rows}.")
        # A repeat with a power of its own, or one of every fix, may be a second antenna.
        if "power_dbw" in frame or (repeats.mean() >= 0.5 and not layout.known):
            advice = "Give an aircraft's several antennas or carriers as its emitters."
            doubts.append(Doubt("columns", f"the repeated fixes in {rows} are no second emission", advice=advice))
        frame = frame[~repeats]
    if ON_GROUND.name in frame and (grounded := (frame[ON_GROUND.name] == 1).sum()):
        notes.append(f"{grounded} row(s) are on the ground.")
    return frame
