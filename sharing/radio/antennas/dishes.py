"""Dish patterns against off-axis angle, 0-180°: F.699, F.1245 and Radio Regulations Appendix 8.

`ratio` is D/λ; without it, it follows from the gain. A dish that a pattern cannot describe is a ValueError.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.units import Floats, floats


def diameter_ratio(gain_dbi: float) -> float:
    """D/λ from 20 log(D/λ) = Gmax − 7.7."""
    return float(10 ** ((gain_dbi - 7.7) / 20))


def first_side_lobe_dbi(ratio: float) -> float:
    return 2 + 15 * math.log10(ratio)


def main_lobe_edge_deg(gain_dbi: float, ratio: float) -> float:
    side_lobe_dbi = first_side_lobe_dbi(ratio)
    if gain_dbi <= side_lobe_dbi:
        raise ValueError(f"the gain must exceed the first side lobe, {side_lobe_dbi:.1f} dBi")
    return 20 / ratio * math.sqrt(gain_dbi - side_lobe_dbi)


def _envelope_dbi(
    off_axis_deg: ArrayLike,
    gain_dbi: float,
    ratio: float,
    plateau_end_deg: float,
    slope_at_1_deg_dbi: float,
    slope_end_deg: float,
    floor_dbi: float,
) -> Floats:
    """Parabola, plateau, 25 log φ slope and floor: the shape that all three texts share."""
    angle = np.abs(floats(off_axis_deg))
    return np.select(
        [angle < main_lobe_edge_deg(gain_dbi, ratio), angle < plateau_end_deg, angle < slope_end_deg],
        [
            gain_dbi - 0.0025 * (ratio * angle) ** 2,
            first_side_lobe_dbi(ratio),
            slope_at_1_deg_dbi - 25 * np.log10(np.maximum(angle, 1e-9)),
        ],
        floor_dbi,
    )


def _peak_dbi(off_axis_deg: ArrayLike, gain_dbi: float, ratio: float, millimetric: bool) -> Floats:
    end_deg, floor_dbi = (120, -20) if millimetric else (48, -10)
    if ratio > 100:
        return _envelope_dbi(off_axis_deg, gain_dbi, ratio, 15.85 * ratio**-0.6, 32, end_deg, floor_dbi)
    small_db = 20 - 10 * math.log10(ratio)
    return _envelope_dbi(off_axis_deg, gain_dbi, ratio, 100 / ratio, 32 + small_db, end_deg, floor_dbi + small_db)


def f699_dbi(off_axis_deg: ArrayLike, gain_dbi: float, frequency_ghz: float, ratio: float | None = None) -> Floats:
    """F.699-8 peak envelope, 0.1-86 GHz."""
    ratio = ratio or diameter_ratio(gain_dbi)
    if frequency_ghz >= 1:
        if 100 / ratio > 48:
            raise ValueError("F.699 needs a gain of at least 14.1 dBi at 1 GHz and above")
        return _peak_dbi(off_axis_deg, gain_dbi, ratio, frequency_ghz >= 70)
    if ratio <= 0.63:
        raise ValueError("F.699 needs a gain above 3.7 dBi below 1 GHz")
    log = math.log10(ratio)
    return _envelope_dbi(off_axis_deg, gain_dbi, ratio, 100 / ratio, 52 - 10 * log, 144.5 * ratio**-0.2, -2 - 5 * log)


def f1245_dbi(off_axis_deg: ArrayLike, gain_dbi: float, frequency_ghz: float, ratio: float | None = None) -> Floats:
    """F.1245-3 recommends 2 average pattern, 1-86 GHz."""
    ratio = ratio or diameter_ratio(gain_dbi)
    end_deg, floor_dbi = (120, -23) if frequency_ghz >= 70 else (48, -13)
    if ratio > 100:
        return _envelope_dbi(off_axis_deg, gain_dbi, ratio, 12.02 * ratio**-0.6, 29, end_deg, floor_dbi)
    small_db = 10 - 5 * math.log10(ratio)
    return _envelope_dbi(off_axis_deg, gain_dbi, ratio, 0, 29 + small_db, end_deg, floor_dbi + small_db)


def appendix8_dbi(off_axis_deg: ArrayLike, gain_dbi: float, ratio: float | None = None) -> Floats:
    """Radio Regulations Appendix 8, Annex III: an earth station."""
    if gain_dbi <= 9.3:
        raise ValueError("the Appendix 8 pattern needs a gain above 9.3 dBi")
    return _peak_dbi(off_axis_deg, gain_dbi, ratio or diameter_ratio(gain_dbi), millimetric=False)
