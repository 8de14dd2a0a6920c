"""The highest pfd that any one aircraft puts on each place round the flight, and the least margin there."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sharing.m1828.common.fields import LOWEST_KM
from sharing.m1828.common.limits import WAS
from sharing.m1828.flight.assessment import Assessment
from sharing.m1828.flight.track import legs
from sharing.model.study import Progress
from sharing.radio.sphere import coordinates_deg, horizon_arc_deg, pointing_vector, unit_vector, wrap_deg
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, spreading_db_m2, to_db

POSITIONS = 400  # spread along the tracks; up to as many of their own rows are added
_BLOCK_PATHS = 100_000


@dataclass(frozen=True, eq=False)
class Footprint:
    """Values by [latitude, longitude]; NaN where no aircraft is in view, or no limit applies. Pfd is in 20 MHz."""

    latitude_deg: Floats
    longitude_deg: Floats
    pfd_dbw_m2: Floats
    margin_db: Floats

    def frame(self) -> pd.DataFrame:
        longitude, latitude = np.meshgrid(wrap_deg(self.longitude_deg), self.latitude_deg)
        grids = (latitude, longitude, self.pfd_dbw_m2, self.margin_db)
        names = ("latitude_deg", "longitude_deg", "pfd_dbw_m2_20mhz", "margin_db")
        return pd.DataFrame({name: grid.ravel() for name, grid in zip(names, grids, strict=True)})


def _axes_deg(points: pd.DataFrame, reach_km: float, count: int) -> tuple[Floats, Floats]:
    reach_deg = math.degrees(reach_km / EARTH_RADIUS_KM)
    latitude = points["latitude_deg"].to_numpy()
    south, north = max(latitude.min() - reach_deg, -90), min(latitude.max() + reach_deg, 90)
    middle = float(coordinates_deg(unit_vector(latitude, points["longitude_deg"]).sum(axis=0))[1])
    longitude = middle + wrap_deg(points["longitude_deg"] - middle)
    across_deg = reach_deg / math.cos(math.radians(max(-south, north)))
    west, east = longitude.min() - across_deg, longitude.max() + across_deg
    if east - west >= 360:
        west, east = -180, 180
    return np.linspace(south, north, count), np.linspace(west, east, count)


def roof_vectors(points: pd.DataFrame) -> Floats:
    """Each aircraft's own vertical axis, Earth-fixed, after heading, then pitch, then bank."""
    place, heading_deg = (points["latitude_deg"], points["longitude_deg"]), points["heading_deg"]
    bank = np.radians(points["bank_deg"].to_numpy())[:, None]
    pitched = pointing_vector(*place, heading_deg, 90 + points["pitch_deg"])
    return np.asarray(np.cos(bank) * pitched + np.sin(bank) * pointing_vector(*place, heading_deg + 90, 0))


def _positions(points: pd.DataFrame) -> Floats:
    """Row numbers, with fractions between rows: evenly by distance, and the rows with the least margins."""
    flown_km = np.concatenate([[0], np.cumsum(legs(points)[0][:-1])])
    even = np.interp(np.linspace(0, flown_km[-1], POSITIONS), flown_km, np.arange(len(points)))
    ranked = points.assign(ground_db=points[["margin_was_db", "margin_amrs_db"]].min(axis=1)).sort_values("ground_db")
    own_worst = ranked.drop_duplicates("aircraft").index.to_numpy()
    return np.unique(np.concatenate([even, own_worst, ranked.index[: POSITIONS - len(own_worst)]]))


def _heights_km(flight: Assessment, latitude_deg: Floats, longitude_deg: Floats) -> tuple[Floats, Floats]:
    """Of the grid's places and of the aircraft: above the level ground, or above the sea where there is terrain."""
    altitude_km, under_km = floats(flight.points["altitude_km"]), floats(flight.points["ground_m"]) / 1e3
    if not flight.terrain:
        return np.zeros(1), altitude_km
    ground_km = flight.terrain.height_m(latitude_deg[:, None], longitude_deg).ravel() / 1e3
    ground_km = np.maximum(np.nan_to_num(ground_km, nan=under_km.min()), min(under_km.min(), 0))
    return ground_km, under_km + altitude_km


def footprint(flight: Assessment, reach_km: float, count: int, progress: Progress) -> Footprint:
    points, masks, antenna = flight.points, flight.masks, flight.antenna
    latitude_deg, longitude_deg = _axes_deg(points, reach_km, count)
    ground = unit_vector(latitude_deg[:, None], longitude_deg).reshape(-1, 3)
    ground_km, aircraft_km = _heights_km(flight, latitude_deg, longitude_deg)
    ground_radius_km = EARTH_RADIUS_KM + ground_km

    position = _positions(points)
    row = position.astype(np.intp)  # attitude and carrier hold until the next row
    zeniths = unit_vector(points["latitude_deg"], points["longitude_deg"])
    between = np.column_stack([np.interp(position, np.arange(len(points)), axis) for axis in zeniths.T])
    height_km = np.interp(position, np.arange(len(points)), aircraft_km)[:, None]
    zenith, roof = unit_vector(*coordinates_deg(between)), roof_vectors(points)[row]
    carrier = [points[name].to_numpy()[row, None] for name in ("frequency_mhz", "bandwidth_mhz")]
    input_dbw = points["input_dbw"].to_numpy()[row, None]
    in_20_mhz_db = to_db(np.minimum(WAS.reference_mhz / carrier[1], 1))
    shares_db = {mask: mask.limit.share_db(*carrier) for mask in masks if not mask.upper}

    pfd, margin = np.full(len(ground), np.nan), np.full(len(ground), np.nan)
    size = max(_BLOCK_PATHS // len(ground), 1)
    for start in range(0, len(row), size):
        block = slice(start, start + size)
        radius_km, cosine = EARTH_RADIUS_KM + height_km[block], np.minimum(zenith[block] @ ground.T, 1)
        range_km = np.sqrt((height_km[block] - ground_km) ** 2 + 2 * ground_radius_km * radius_km * (1 - cosine))
        range_km = np.maximum(range_km, LOWEST_KM)
        arrival_deg = np.degrees(np.arcsin(np.clip((radius_km * cosine - ground_radius_km) / range_km, -1, 1)))
        roof_up = (roof[block] * zenith[block]).sum(axis=1, keepdims=True)
        toward_roof = (ground_radius_km * (roof[block] @ ground.T) - radius_km * roof_up) / range_km
        gain_dbi = antenna.gain_dbi(np.degrees(np.arcsin(np.clip(toward_roof, -1, 1))))
        # A hill may look down on the aircraft, as far as its own horizon.
        in_view = arrival_deg > -horizon_arc_deg(np.maximum(ground_km, 0))
        whole = np.where(in_view, input_dbw[block] + gain_dbi - spreading_db_m2(range_km), np.nan)
        pfd = np.fmax(pfd, np.fmax.reduce(whole + in_20_mhz_db[block]))
        for mask, share_db in shares_db.items():
            if not np.isnan(share_db[block]).all():
                margin = np.fmin(margin, np.fmin.reduce(mask.pfd_dbw_m2(arrival_deg) - whole - share_db[block]))
        progress(min((start + size) / len(row), 1))
    return Footprint(latitude_deg, longitude_deg, pfd.reshape(count, count), margin.reshape(count, count))
