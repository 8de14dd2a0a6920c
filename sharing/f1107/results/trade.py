"""The pairs of a low-angle and a high-angle level that just meet the criteria.

Tilting the mask between 5° and 25° and then shifting it by its margin gives one pair for each tilt.
"""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from sharing.f1107.interference.sample import Sample
from sharing.f1107.results.outcome import assess
from sharing.f1107.scenario.inputs import StudyInputs
from sharing.f1107.scenario.uploads import PFD_RANGE
from sharing.model.result import Heading, Sheet
from sharing.model.study import Progress, part_of
from sharing.radio.pfd_masks import Mask

KNEES_DEG = (5, 25)
RISES_DB = (-5, 0, 3, 6, 8, 12, 14, 17, 20, 25, 30)  # from the low level to the high one, beside the mask's own


def has_one_mask(sample: Sample) -> bool:
    return not sample.satellites.own_masks and len({link.mask for link in sample.links}) == 1


def levels(mask: Mask) -> tuple[float, float]:
    """At the horizon and at the zenith, in the mask's own bandwidth."""
    return mask.points[0][1], mask.points[-1][1]


def with_levels(mask: Mask, low: float, high: float) -> Mask:
    angles_deg, old = np.array(mask.points).T
    knees_deg = np.union1d(angles_deg, KNEES_DEG)
    changes_db = np.interp(knees_deg, KNEES_DEG, np.subtract((low, high), levels(mask)))
    new = np.clip(np.interp(knees_deg, angles_deg, old) + changes_db, *PFD_RANGE).round(6)
    return replace(mask, points=tuple(zip(knees_deg.tolist(), new.tolist(), strict=True)))


def _allows_for_draw(inputs: StudyInputs) -> bool:
    """Whether a pass must hold at the unfavourable end of the intervals, as for simulated routes."""
    return "routes" in dict(inputs) and "draw" not in dict(inputs)["accept"]


def trade_frame(inputs: StudyInputs, mask: Mask, progress: Progress) -> pd.DataFrame:
    """Rounded down to 0.01 dB, so that each pair passes. It has no rows where nothing is received."""
    low, high = levels(mask)
    rises_db, pairs = sorted({*RISES_DB, round(high - low, 6)}), []
    sample_of = inputs.sampler(part_of(progress, 0, 0))
    for done, rise_db in enumerate(rises_db):
        tilted = inputs.model_copy(update=inputs.changes_to(with_levels(mask, low, low + rise_db)))
        sample = sample_of(tilted, part_of(progress, done / len(rises_db), (done + 1) / len(rises_db)))
        # Going by the level at the allowed share too, as the reduced mask does.
        if math.isfinite(margin_db := assess(tilted, sample, _allows_for_draw(inputs)).least_margin_db):
            shift_db = math.floor(100 * margin_db - 0.01) / 100
            pairs.append((low + shift_db, low + rise_db + shift_db))
    lows, highs = np.array(pairs, float).reshape(-1, 2).round(6).T
    in_one_mhz_db = 10 * math.log10(1000 / mask.bandwidth_khz)
    columns = {"low_dbw_m2_mhz": lows + in_one_mhz_db, "high_dbw_m2_mhz": highs + in_one_mhz_db}
    return pd.DataFrame({**columns, "low_in_bandwidth_dbw_m2": lows, "high_in_bandwidth_dbw_m2": highs})


def trade_sheet(frame: pd.DataFrame, mask: Mask) -> Sheet:
    own = f"In {mask.bandwidth_khz:g} kHz"
    columns = {
        "low_dbw_m2_mhz": Heading("Up to 5°", "dB(W/m2)", 2, "In 1 MHz"),
        "high_dbw_m2_mhz": Heading("From 25°", "dB(W/m2)", 2, "In 1 MHz"),
        "low_in_bandwidth_dbw_m2": Heading("Up to 5°", "dB(W/m2)", 2, own),
        "high_in_bandwidth_dbw_m2": Heading("From 25°", "dB(W/m2)", 2, own),
    }
    note = "Each pair just meets the criteria; for simulated routes, at the unfavourable end of the 95 % interval."
    return Sheet("trade", "The trade between low and high angles", frame, note, columns=columns)
