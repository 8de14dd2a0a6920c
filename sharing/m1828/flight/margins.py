"""Each Part's margin at every point of a track, and the totals for each aircraft."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sharing.m1828.antennas import Antenna, tilt_deg
from sharing.m1828.eirp import Mask
from sharing.m1828.flight.track import continues
from sharing.m1828.limits import LIMITS
from sharing.m1828.search import worst_rays
from sharing.m1828.wording import ROUNDING_DB
from sharing.model.study import Progress, part_of

MARGINS = [f"margin_{limit.key}_db" for limit in LIMITS]
ELEVATIONS = [f"worst_elevation_{limit.key}_deg" for limit in LIMITS]


def with_margins(points: pd.DataFrame, masks: Sequence[Mask], antenna: Antenna, progress: Progress) -> pd.DataFrame:
    """`points` have `altitude_km` above the ground and `input_dbw` into the antenna."""
    heights_km, tilts_deg = points["altitude_km"].to_numpy(), tilt_deg(points["bank_deg"], points["pitch_deg"])
    points = points.assign(**dict.fromkeys([*MARGINS, *ELEVATIONS], np.nan))
    for place, (mask, margin, elevation) in enumerate(zip(masks, MARGINS, ELEVATIONS, strict=True)):
        counted_dbw = points["input_dbw"].to_numpy() + mask.limit.share_db(
            points["frequency_mhz"], points["bandwidth_mhz"]
        )
        rows = ~np.isnan(counted_dbw)
        part = part_of(progress, place / len(masks), (place + 1) / len(masks))
        worst = worst_rays(mask, antenna, heights_km[rows], tilts_deg[rows], part)
        points.loc[rows, margin] = worst.allowed_dbw - counted_dbw[rows]
        points.loc[rows, elevation] = mask.elevation_deg(worst.theta_deg, heights_km[rows])
    least_db = points[MARGINS].min(axis=1)
    return points.assign(margin_db=least_db, highest_power_dbw=points["power_dbw"] + least_db)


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
