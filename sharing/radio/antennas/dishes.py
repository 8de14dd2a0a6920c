"""Dish patterns against off-axis angle, 0-180°: F.699, F.1245 and Radio Regulations Appendix 8.

`ratio` is D/λ; without it, it follows from the gain. Angle and gain broadcast. A dish that a pattern cannot
describe is a ValueError.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.units import Floats, floats

POLARIZATION_ADVANTAGE_DB = 1.7  # F.1245 Note 7; the figure is unconfirmed


def _ratio(gain_dbi: ArrayLike, ratio: float | None = None) -> Floats:
    return floats(ratio or 10 ** ((floats(gain_dbi) - 7.7) / 20))


def _side_lobe_dbi(ratio: ArrayLike) -> Floats:
    return floats(2 + 15 * np.log10(ratio))


def _edge_deg(gain_dbi: ArrayLike, ratio: ArrayLike) -> Floats:
    drop_db = floats(gain_dbi) - _side_lobe_dbi(ratio)
    if np.any(drop_db <= 0):
        raise ValueError(f"the gain must exceed the first side lobe, {_side_lobe_dbi(ratio).max():.1f} dBi")
    return floats(20 / floats(ratio) * np.sqrt(drop_db))


def diameter_ratio(gain_dbi: float) -> float:
    """D/λ from 20 log(D/λ) = Gmax − 7.7."""
    return float(_ratio(gain_dbi))


def half_beamwidth_deg(gain_dbi: ArrayLike, ratio: float | None = None) -> Floats:
    """Where the parabolic main lobe is 3 dB down."""
    return floats(math.sqrt(1200) / _ratio(gain_dbi, ratio))


def first_side_lobe_dbi(ratio: float) -> float:
    return float(_side_lobe_dbi(ratio))


def main_lobe_edge_deg(gain_dbi: float, ratio: float) -> float:
    return float(_edge_deg(gain_dbi, ratio))


def _envelope_dbi(
    off_axis_deg: ArrayLike,
    gain_dbi: ArrayLike,
    ratio: Floats,
    plateau_end_deg: ArrayLike,
    slope_at_1_deg_dbi: ArrayLike,
    slope_end_deg: ArrayLike,
    floor_dbi: ArrayLike,
) -> Floats:
    """Parabola, plateau, 25 log φ slope and floor: the shape that all three texts share."""
    angle = np.abs(floats(off_axis_deg))
    slope = floats(slope_at_1_deg_dbi) - 25 * np.log10(np.maximum(angle, 1e-9))
    gain = np.where(angle < floats(slope_end_deg), slope, floor_dbi)
    gain = np.where(angle < floats(plateau_end_deg), _side_lobe_dbi(ratio), gain)
    return np.where(angle < _edge_deg(gain_dbi, ratio), floats(gain_dbi) - 0.0025 * (ratio * angle) ** 2, gain)


def _peak_dbi(off_axis_deg: ArrayLike, gain_dbi: ArrayLike, ratio: Floats, millimetric: bool) -> Floats:
    end_deg, floor_dbi = (120, -20) if millimetric else (48, -10)
    small_db = np.maximum(20 - 10 * np.log10(ratio), 0)
    plateau_end_deg = np.where(ratio > 100, 15.85 * ratio**-0.6, 100 / ratio)
    return _envelope_dbi(off_axis_deg, gain_dbi, ratio, plateau_end_deg, 32 + small_db, end_deg, floor_dbi + small_db)


def f699_dbi(off_axis_deg: ArrayLike, gain_dbi: ArrayLike, frequency_ghz: float, ratio: float | None = None) -> Floats:
    """F.699-8 peak envelope, 0.1-86 GHz."""
    size = _ratio(gain_dbi, ratio)
    if frequency_ghz >= 1:
        if np.any(100 / size > 48):
            raise ValueError("F.699 needs a gain of at least 14.1 dBi (D/λ of 2.1) at 1 GHz and above")
        return _peak_dbi(off_axis_deg, gain_dbi, size, frequency_ghz >= 70)
    if np.any(size <= 0.63):
        raise ValueError("F.699 needs a gain above 3.7 dBi (D/λ of 0.63) below 1 GHz")
    log = np.log10(size)
    return _envelope_dbi(off_axis_deg, gain_dbi, size, 100 / size, 52 - 10 * log, 144.5 * size**-0.2, -2 - 5 * log)


def f1245_dbi(off_axis_deg: ArrayLike, gain_dbi: ArrayLike, frequency_ghz: float, ratio: float | None = None) -> Floats:
    """F.1245-3 recommends 2 average pattern, 1-86 GHz."""
    size = _ratio(gain_dbi, ratio)
    end_deg, floor_dbi = (120, -23) if frequency_ghz >= 70 else (48, -13)
    small_db = np.maximum(10 - 5 * np.log10(size), 0)
    plateau_end_deg = np.where(size > 100, 12.02 * size**-0.6, 0)
    return _envelope_dbi(off_axis_deg, gain_dbi, size, plateau_end_deg, 29 + small_db, end_deg, floor_dbi + small_db)


def f1245_note7_dbi(
    off_axis_deg: ArrayLike, gain_dbi: ArrayLike, frequency_ghz: float, ratio: float | None = None
) -> Floats:
    """The average pattern toward a circularly polarized interferer: less gain within the 3 dB beam."""
    inside = np.abs(floats(off_axis_deg)) < half_beamwidth_deg(gain_dbi, ratio)
    return floats(f1245_dbi(off_axis_deg, gain_dbi, frequency_ghz, ratio) - POLARIZATION_ADVANTAGE_DB * inside)


def f1245_annex1_dbi(
    off_axis_deg: ArrayLike, gain_dbi: ArrayLike, frequency_ghz: float, ratio: float | None = None
) -> Floats:
    """F.1245-3 Annex 1 generalised pattern, whose side lobes rise and fall."""
    angle, size = np.abs(floats(off_axis_deg)), _ratio(gain_dbi, ratio)
    _edge_deg(gain_dbi, size)  # refuses a gain under the first side lobe
    end_deg, floor_dbi = (120, -20) if frequency_ghz >= 70 else (48, -10)
    lobe_deg = np.where(size > 100, 15.85 * size**-0.6, 39.8 * size**-0.8)
    ripple_db = 10 * np.log10(0.9 * np.sin(1.5 * np.pi * angle / lobe_deg) ** 2 + 0.1)
    peaks = np.where(angle < end_deg, 32 - 25 * np.log10(np.maximum(angle, 1e-9)), floor_dbi)
    main = np.maximum(floats(gain_dbi) - 0.0025 * (size * angle) ** 2, _side_lobe_dbi(size) + ripple_db)
    return floats(np.where(angle < lobe_deg, main, peaks + np.maximum(10 - 5 * np.log10(size), 0) + ripple_db))


def appendix8_dbi(off_axis_deg: ArrayLike, gain_dbi: ArrayLike, ratio: float | None = None) -> Floats:
    """Radio Regulations Appendix 8, Annex III: an earth station."""
    if np.any(floats(gain_dbi) <= 9.3):
        raise ValueError("the Appendix 8 pattern needs a gain above 9.3 dBi")
    return _peak_dbi(off_axis_deg, gain_dbi, _ratio(gain_dbi, ratio), millimetric=False)
