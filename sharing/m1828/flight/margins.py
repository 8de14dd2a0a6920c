"""Each Part's margin at every point of a track over level ground, and the totals for each aircraft."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.m1828.common.antennas import Antenna, tilt_deg
from sharing.m1828.common.eirp_masks import Mask, worst_rays
from sharing.m1828.common.emitters import Emission
from sharing.m1828.common.limits import LIMITS, ROUNDING_DB, Limit
from sharing.m1828.flight.track import continues
from sharing.model.study import Progress, no_progress, part_of
from sharing.radio.units import Floats, floats, from_db, spreading_db_m2

MARGINS = [limit.margin_column for limit in LIMITS]

FARTHEST_KM = 60  # beyond it the ground is taken as level, unless it could fail the flight


def ray_columns(limit: Limit) -> list[str]:
    """Return the names of the columns that describe the worst ray: its elevation, Annex 2's θ and its length."""
    return [f"worst_elevation_{limit.key}_deg", f"worst_theta_{limit.key}_deg", f"worst_range_{limit.key}_km"]


def counted_dbw(points: pd.DataFrame, emissions: Sequence[Emission], limit: Limit) -> Floats:
    """Return the power into the antenna within the limit's reference bandwidth; NaN where the Part does not apply."""
    equivalents = [emission.equivalents.get(limit.key) for emission in emissions]
    shares_db = floats([equivalent.share_db if equivalent else np.nan for equivalent in equivalents])
    return floats(points["power_dbw"] - points["feeder_loss_db"]) + shares_db[points["emission"]]


def by_antenna(
    points: pd.DataFrame, emissions: Sequence[Emission], limit: Limit
) -> Iterator[tuple[Antenna, NDArray[np.intp]]]:
    """Yield each antenna that radiates in the limit's band, with the indices of the points that have it."""
    users: dict[Antenna, list[int]] = {}
    for index in np.unique(points["emission"]):
        if equivalent := emissions[index].equivalents.get(limit.key):
            users.setdefault(equivalent.antenna, []).append(index)
    for antenna, indices in users.items():
        yield antenna, np.flatnonzero(points["emission"].isin(indices))


def above(points: pd.DataFrame, ground_m: Floats | float, least_m: float) -> pd.DataFrame:
    """Return the points with `altitude_km` above this ground. One that is lower than `least_m` is `raised` to it."""
    clearance_m = np.where(points["on_ground"], least_m, points["height_m"] - ground_m)
    altitude_km = np.maximum(clearance_m, least_m) / 1e3
    return points.assign(ground_m=ground_m, altitude_km=altitude_km, raised=clearance_m < least_m)


def with_least_margin(points: pd.DataFrame) -> pd.DataFrame:
    """Return the points with the least of their Parts' margins, and the power at which it would be zero."""
    least_db = points.reindex(columns=MARGINS).min(axis=1)
    return points.assign(margin_db=least_db, highest_power_dbw=points["power_dbw"] + least_db)


def ground_margin_db(points: pd.DataFrame) -> Floats:
    """Return each point's least margin against Parts B and C; NaN where neither applies."""
    return floats(points[MARGINS[1:]].min(axis=1))


def with_margins(
    points: pd.DataFrame, masks: Sequence[Mask], emissions: Sequence[Emission], progress: Progress = no_progress
) -> pd.DataFrame:
    """Return the points with each mask's margin and worst ray, over level ground that lies `altitude_km` below."""
    points = points.copy(deep=False)
    altitude_km = floats(points["altitude_km"])
    tilts_deg = tilt_deg(points["bank_deg"], points["pitch_deg"])
    for done, mask in enumerate(masks):
        allowed_dbw = np.full(len(points), np.nan)
        theta_deg = np.full(len(points), np.nan)
        searched = 0
        for antenna, rows in by_antenna(points, emissions, mask.limit):
            start, end = (done + np.array([searched, searched + len(rows)]) / len(points)) / len(masks)
            worst = worst_rays(mask, antenna, altitude_km[rows], tilts_deg[rows], part_of(progress, start, end))
            allowed_dbw[rows] = worst.allowed_dbw
            theta_deg[rows] = worst.theta_deg
            searched += len(rows)

        points[mask.limit.margin_column] = allowed_dbw - counted_dbw(points, emissions, mask.limit)
        ray = [mask.elevation_deg(theta_deg, altitude_km), theta_deg, mask.range_km(theta_deg, altitude_km)]
        points[ray_columns(mask.limit)] = np.column_stack(ray)
    return with_least_margin(points)


def limit_range_km(points: pd.DataFrame, mask: Mask, emissions: Sequence[Emission]) -> Floats:
    """Return the distance beyond which a limit on the ground is met, even with both antennas at their peak gain."""
    peak_dbi = np.full(len(points), np.nan)
    for antenna, rows in by_antenna(points, emissions, mask.limit):
        peak_dbi[rows] = antenna.highest_dbi(floats(-90), floats(90))
    pfd_at_1_km_dbw_m2 = counted_dbw(points, emissions, mask.limit) + peak_dbi - spreading_db_m2(1)
    strictest_dbw_m2 = mask.pfd_dbw_m2(np.arange(-90, 91)).min()
    return np.sqrt(from_db(pfd_at_1_km_dbw_m2 - strictest_dbw_m2))  # the pfd falls as 20 log of the distance


def reach_km(points: pd.DataFrame, masks: Sequence[Mask], emissions: Sequence[Emission]) -> Floats:
    """Return the distance beyond which no ground can have less margin than level ground has; 0 if no Part applies."""
    at_limit_km = np.fmax.reduce([limit_range_km(points, mask, emissions) for mask in masks if not mask.upper])
    at_margin_km = at_limit_km * np.sqrt(from_db(ground_margin_db(points)))
    return floats(np.nan_to_num(np.minimum(at_margin_km, np.maximum(at_limit_km, FARTHEST_KM))))


def by_aircraft(points: pd.DataFrame) -> pd.DataFrame:
    """Return each aircraft's least margins, its lowest height, and its time in all and above a limit."""
    leg_s = np.where(continues(points), points["time_s"].shift(-1) - points["time_s"], 0)

    # Along a leg the margin is taken to change evenly, which gives the share of it that lies below zero.
    start_db = floats(points["margin_db"]) + ROUNDING_DB
    end_db = np.roll(start_db, -1)
    end_db = np.where(np.isnan(end_db), start_db, end_db)
    below_zero_db = np.maximum(-start_db, 0) + np.maximum(-end_db, 0)
    exceeded_share = np.nan_to_num(below_zero_db / np.maximum(np.abs(start_db) + np.abs(end_db), 1e-300))

    aircraft = points.assign(duration_s=leg_s, exceeded_s=leg_s * exceeded_share).groupby("name", sort=False)
    least = aircraft[["margin_db", *MARGINS, "highest_power_dbw"]].min()
    lowest_m = aircraft["height_m"].min().rename("lowest_height_m")
    return pd.concat([least, lowest_m, aircraft[["duration_s", "exceeded_s"]].sum()], axis=1).reset_index()
