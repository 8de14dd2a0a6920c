"""Each Part's margin at every point of a track, and the totals for each aircraft."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sharing.m1828.common.antennas import Antenna, tilt_deg
from sharing.m1828.common.eirp_masks import Mask, worst_rays
from sharing.m1828.common.limits import LIMITS
from sharing.m1828.common.wording import ROUNDING_DB
from sharing.m1828.flight.relief import BLOCK, Search
from sharing.m1828.flight.track import continues
from sharing.model.study import Progress, no_progress, part_of
from sharing.radio.units import Floats, floats, from_db, spreading_db_m2

MARGINS = [f"margin_{limit.key}_db" for limit in LIMITS]
ELEVATIONS = [f"worst_elevation_{limit.key}_deg" for limit in LIMITS]

FARTHEST_KM = 60  # beyond it the ground is taken as level, unless it could fail the flight


def _counted_dbw(points: pd.DataFrame, mask: Mask) -> Floats:
    """NaN where the Part does not apply."""
    return floats(points["input_dbw"] + mask.limit.share_db(points["frequency_mhz"], points["bandwidth_mhz"]))


def _with_least(points: pd.DataFrame) -> pd.DataFrame:
    least_db = points[MARGINS].min(axis=1)
    return points.assign(margin_db=least_db, highest_power_dbw=points["power_dbw"] + least_db)


def ground_margin_db(points: pd.DataFrame) -> Floats:
    """Against Parts B and C."""
    return floats(points[MARGINS[1:]].min(axis=1))


def reach_km(points: pd.DataFrame, masks: Sequence[Mask], antenna: Antenna) -> Floats:
    """Farther than this, no ground can have less margin, even with both antennas at their peaks."""
    peak_dbi = antenna.highest_dbi(floats(-90), floats(90))
    excess_at_1_km_db = np.fmax.reduce(
        [
            _counted_dbw(points, mask) + peak_dbi - spreading_db_m2(1) - mask.pfd_dbw_m2(np.arange(-90, 91)).min()
            for mask in masks
            if not mask.upper
        ]
    )
    at_limit_km = np.sqrt(from_db(excess_at_1_km_db))
    at_margin_km = np.sqrt(from_db(excess_at_1_km_db + ground_margin_db(points)))
    return floats(np.nan_to_num(np.minimum(at_margin_km, np.maximum(at_limit_km, FARTHEST_KM))))


def with_margins(
    points: pd.DataFrame, masks: Sequence[Mask], antenna: Antenna, progress: Progress = no_progress
) -> pd.DataFrame:
    """Over level ground. `points` have `altitude_km` above it and `input_dbw` into the antenna."""
    heights_km, tilts_deg = points["altitude_km"].to_numpy(), tilt_deg(points["bank_deg"], points["pitch_deg"])
    points = points.assign(**{name: np.nan for name in (*MARGINS, *ELEVATIONS) if name not in points})
    for place, mask in enumerate(masks):
        counted_dbw = _counted_dbw(points, mask)
        rows = ~np.isnan(counted_dbw)
        # A long log repeats few pairs of height and tilt.
        pairs, pair = np.unique(heights_km[rows] + 1j * tilts_deg[rows], return_inverse=True)
        part = part_of(progress, place / len(masks), (place + 1) / len(masks))
        worst = worst_rays(mask, antenna, pairs.real, pairs.imag, part)
        points.loc[rows, f"margin_{mask.limit.key}_db"] = worst.allowed_dbw[pair] - counted_dbw[rows]
        points.loc[rows, f"worst_elevation_{mask.limit.key}_deg"] = mask.elevation_deg(worst.theta_deg, pairs.real)[
            pair
        ]
        points.loc[rows, f"level_theta_{mask.limit.key}_deg"] = worst.theta_deg[pair]
    return _with_least(points)


def over_terrain(points: pd.DataFrame, masks: Sequence[Mask], search: Search, progress: Progress) -> pd.DataFrame:
    """`points` have `ground_m`. Part A takes the Earth's limb at sea level, which hides least."""
    upper, *lower = masks
    above_sea_km = np.maximum(points["height_m"] / 1e3, search.least_km)
    judged = with_margins(points.assign(altitude_km=above_sea_km), [upper], search.antenna, part_of(progress, 0, 0.1))
    judged = with_margins(
        judged.assign(altitude_km=points["altitude_km"]), lower, search.antenna, part_of(progress, 0.1, 0.2)
    )
    judged["reach_km"] = reach_km(judged, lower, search.antenna)
    for place, mask in enumerate(lower):
        key, counted_dbw = mask.limit.key, _counted_dbw(judged, mask)
        rows = np.flatnonzero(~np.isnan(counted_dbw))
        allowed_dbw, elevation_deg = np.full((2, len(judged)), np.nan)
        for start in range(0, len(rows), BLOCK):
            progress(0.2 + 0.8 * (place + start / len(rows)) / len(lower))
            block = judged.iloc[index := rows[start : start + BLOCK]]
            allowed_dbw[index], elevation_deg[index] = search.worst(
                mask, block, floats(block[f"level_theta_{key}_deg"])
            )
        judged[f"margin_{key}_db"], judged[f"worst_elevation_{key}_deg"] = allowed_dbw - counted_dbw, elevation_deg
    return _with_least(judged)


def by_aircraft(points: pd.DataFrame) -> pd.DataFrame:
    """Between two rows the margin is taken to change evenly, which places the moment at which it crosses zero."""
    step_s = np.where(continues(points), points["time_s"].shift(-1) - points["time_s"], 0)
    here = points["margin_db"].to_numpy() + ROUNDING_DB
    there = np.where(np.isnan(np.roll(here, -1)), here, np.roll(here, -1))
    below = np.maximum(-here, 0) + np.maximum(-there, 0)
    share = np.nan_to_num(below / np.maximum(np.abs(here) + np.abs(there), 1e-300))
    groups = points.assign(duration_s=step_s, exceeded_s=step_s * share).groupby("name", sort=False)
    least = groups[["margin_db", *MARGINS, "highest_power_dbw"]].min()
    lowest_m = groups["height_m"].min().rename("lowest_height_m")
    return pd.concat([least, lowest_m, groups[["duration_s", "exceeded_s"]].sum()], axis=1).reset_index()
