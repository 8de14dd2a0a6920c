"""The permitted pairs of a low-angle and a high-angle level of the mask.

Tilting the mask between 5° and 25°, and then shifting it by its permitted change, gives one pair for each tilt.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from sharing.f1107.interference.aggregate import Scene
from sharing.f1107.scenario.uploads import PFD_RANGE
from sharing.model.result import Heading, Sheet
from sharing.radio.pfd_masks import Mask

KNEES_DEG = (5, 25)
RISES_DB = (-5, 0, 3, 6, 8, 12, 14, 17, 20, 25, 30)  # from the low level to the high one, beside the mask's own


def has_one_mask(scene: Scene) -> bool:
    """Return whether one mask serves all receivers and satellites, as a trade needs."""
    return not scene.satellites.own_masks and len({link.mask for link in scene.links}) == 1


def end_levels(mask: Mask) -> tuple[float, float]:
    """Return the levels at the horizon and at the zenith, in the mask's own bandwidth."""
    return mask.points[0][1], mask.points[-1][1]


def with_levels(mask: Mask, low_dbw_m2: float, high_dbw_m2: float) -> Mask:
    """Return the mask tilted between its knees and shifted, so that it has these `end_levels`."""
    angles_deg, levels_dbw_m2 = np.array(mask.points).T
    new_angles_deg = np.union1d(angles_deg, KNEES_DEG)
    changes_db = np.interp(new_angles_deg, KNEES_DEG, np.subtract((low_dbw_m2, high_dbw_m2), end_levels(mask)))
    new_levels = np.clip(np.interp(new_angles_deg, angles_deg, levels_dbw_m2) + changes_db, *PFD_RANGE).round(6)
    return replace(mask, points=tuple(zip(new_angles_deg.tolist(), new_levels.tolist(), strict=True)))


def trade_frame(mask: Mask, permitted_change_db: Callable[[Mask], float]) -> pd.DataFrame:
    """Return a row for each tilt of the mask. There are none where nothing is received."""
    low_dbw_m2, high_dbw_m2 = end_levels(mask)
    pairs = []
    for rise_db in sorted({*RISES_DB, round(high_dbw_m2 - low_dbw_m2, 6)}):
        change_db = permitted_change_db(with_levels(mask, low_dbw_m2, low_dbw_m2 + rise_db))
        if math.isfinite(change_db):
            pairs.append((low_dbw_m2 + change_db, low_dbw_m2 + rise_db + change_db))
    lows, highs = np.array(pairs, float).reshape(-1, 2).round(6).T
    to_one_mhz_db = 10 * math.log10(1000 / mask.bandwidth_khz)
    columns = {"low_dbw_m2_mhz": lows + to_one_mhz_db, "high_dbw_m2_mhz": highs + to_one_mhz_db}
    return pd.DataFrame({**columns, "low_in_bandwidth_dbw_m2": lows, "high_in_bandwidth_dbw_m2": highs})


def trade_sheet(frame: pd.DataFrame, mask: Mask) -> Sheet:
    """Return the table `trade`, from a `trade_frame`."""
    in_bandwidth = f"In {mask.bandwidth_khz:g} kHz"
    columns = {
        "low_dbw_m2_mhz": Heading("Up to 5°", "dB(W/m2)", 2, "In 1 MHz"),
        "high_dbw_m2_mhz": Heading("From 25°", "dB(W/m2)", 2, "In 1 MHz"),
        "low_in_bandwidth_dbw_m2": Heading("Up to 5°", "dB(W/m2)", 2, in_bandwidth),
        "high_in_bandwidth_dbw_m2": Heading("From 25°", "dB(W/m2)", 2, in_bandwidth),
    }
    note = "Each pair just meets the criteria under every assumption that can be checked."
    return Sheet("trade", "The trade between low and high angles", frame, note, columns=columns)
