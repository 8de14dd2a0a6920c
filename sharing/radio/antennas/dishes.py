"""Dish patterns against off-axis angle, 0-180°: F.699, F.1245 and Radio Regulations Appendix 8.

`gain_dbi` is the peak gain. `ratio` is D/λ; without it, it follows from the gain. Angle and gain broadcast. A dish
that a pattern cannot describe is a ValueError.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.units import Floats, floats

POLARIZATION_ADVANTAGE_DB = 1.7  # F.1245 Note 7; the figure is unconfirmed

_LARGE_RATIO = 100  # each pattern has one form for a D/λ above this, and another for a smaller dish
_MILLIMETRIC_GHZ = 70  # from here, the side lobes fall on to 120°, and the back lobe is 10 dB lower
_TINY_DEG = 1e-9  # keeps the logarithm finite on the axis


def _ratio(gain_dbi: ArrayLike, ratio: float | None = None) -> Floats:
    """Return D/λ: the one given, or else that from 20 log(D/λ) = Gmax − 7.7."""
    return floats(ratio or 10 ** ((floats(gain_dbi) - 7.7) / 20))


def _first_side_lobe_dbi(ratio: ArrayLike) -> Floats:
    """Return G1, the gain of the first side lobe."""
    return floats(2 + 15 * np.log10(ratio))


def _main_lobe_edge_deg(gain_dbi: ArrayLike, ratio: ArrayLike) -> Floats:
    """Return φm, the angle at which the main lobe has fallen to the first side lobe."""
    drop_db = floats(gain_dbi) - _first_side_lobe_dbi(ratio)
    if np.any(drop_db <= 0):
        raise ValueError(f"the gain must exceed the first side lobe, {_first_side_lobe_dbi(ratio).max():.1f} dBi")
    return floats(20 / floats(ratio) * np.sqrt(drop_db))


def _main_lobe_dbi(angle_deg: Floats, gain_dbi: ArrayLike, ratio: Floats) -> Floats:
    """Return the gain of the parabolic main lobe that every pattern here has."""
    return floats(gain_dbi) - 0.0025 * (ratio * angle_deg) ** 2


def diameter_ratio(gain_dbi: float) -> float:
    """Return D/λ for one dish, from its peak gain."""
    return float(_ratio(gain_dbi))


def half_beamwidth_deg(gain_dbi: ArrayLike, ratio: float | None = None) -> Floats:
    """Return the angle at which the parabolic main lobe is 3 dB down."""
    return floats(math.sqrt(1200) / _ratio(gain_dbi, ratio))


def first_side_lobe_dbi(ratio: float) -> float:
    """Return G1, the gain of the first side lobe, for one dish."""
    return float(_first_side_lobe_dbi(ratio))


def main_lobe_edge_deg(gain_dbi: float, ratio: float) -> float:
    """Return φm, the angle at which the main lobe ends, for one dish."""
    return float(_main_lobe_edge_deg(gain_dbi, ratio))


def _envelope_dbi(
    off_axis_deg: ArrayLike,
    gain_dbi: ArrayLike,
    ratio: Floats,
    *,
    plateau_end_deg: ArrayLike,
    slope_at_1_deg_dbi: ArrayLike,
    slope_end_deg: ArrayLike,
    back_lobe_dbi: ArrayLike,
) -> Floats:
    """Return the shape that all three texts share: main lobe, plateau at G1, slope of 25 log φ, and back lobe."""
    angle_deg = np.abs(floats(off_axis_deg))
    slope_dbi = floats(slope_at_1_deg_dbi) - 25 * np.log10(np.maximum(angle_deg, _TINY_DEG))

    # From the back inward, each part replaces those outside it.
    gain = np.where(angle_deg < floats(slope_end_deg), slope_dbi, back_lobe_dbi)
    gain = np.where(angle_deg < floats(plateau_end_deg), _first_side_lobe_dbi(ratio), gain)
    return np.where(angle_deg < _main_lobe_edge_deg(gain_dbi, ratio), _main_lobe_dbi(angle_deg, gain_dbi, ratio), gain)


def _peak_envelope_dbi(off_axis_deg: ArrayLike, gain_dbi: ArrayLike, ratio: Floats, millimetric: bool) -> Floats:
    """Return the envelope of F.699 from 1 GHz up, which is also that of Appendix 8."""
    small_dish_db = np.maximum(20 - 10 * np.log10(ratio), 0)  # turns 32 into the small dish's 52 − 10 log(D/λ)
    return _envelope_dbi(
        off_axis_deg,
        gain_dbi,
        ratio,
        plateau_end_deg=np.where(ratio > _LARGE_RATIO, 15.85 * ratio**-0.6, 100 / ratio),
        slope_at_1_deg_dbi=32 + small_dish_db,
        slope_end_deg=120 if millimetric else 48,
        back_lobe_dbi=(-20 if millimetric else -10) + small_dish_db,
    )


def f699_dbi(off_axis_deg: ArrayLike, gain_dbi: ArrayLike, frequency_ghz: float, ratio: float | None = None) -> Floats:
    """Return the gain by the peak envelope of F.699-8, for 0.1-86 GHz."""
    size = _ratio(gain_dbi, ratio)
    if frequency_ghz >= 1:
        if np.any(100 / size > 48):
            raise ValueError("F.699 needs a gain of at least 14.1 dBi (D/λ of 2.1) at 1 GHz and above")
        return _peak_envelope_dbi(off_axis_deg, gain_dbi, size, frequency_ghz >= _MILLIMETRIC_GHZ)
    if np.any(size <= 0.63):
        raise ValueError("F.699 needs a gain above 3.7 dBi (D/λ of 0.63) below 1 GHz")
    return _envelope_dbi(
        off_axis_deg,
        gain_dbi,
        size,
        plateau_end_deg=100 / size,
        slope_at_1_deg_dbi=52 - 10 * np.log10(size),
        slope_end_deg=144.5 * size**-0.2,
        back_lobe_dbi=-2 - 5 * np.log10(size),
    )


def f1245_dbi(off_axis_deg: ArrayLike, gain_dbi: ArrayLike, frequency_ghz: float, ratio: float | None = None) -> Floats:
    """Return the gain by the average pattern of F.1245-3 recommends 2, for 1-86 GHz."""
    size = _ratio(gain_dbi, ratio)
    millimetric = frequency_ghz >= _MILLIMETRIC_GHZ
    small_dish_db = np.maximum(10 - 5 * np.log10(size), 0)  # turns 29 into the small dish's 39 − 5 log(D/λ)
    return _envelope_dbi(
        off_axis_deg,
        gain_dbi,
        size,
        plateau_end_deg=np.where(size > _LARGE_RATIO, 12.02 * size**-0.6, 0),  # a small dish has no plateau
        slope_at_1_deg_dbi=29 + small_dish_db,
        slope_end_deg=120 if millimetric else 48,
        back_lobe_dbi=(-23 if millimetric else -13) + small_dish_db,
    )


def f1245_note7_dbi(
    off_axis_deg: ArrayLike, gain_dbi: ArrayLike, frequency_ghz: float, ratio: float | None = None
) -> Floats:
    """Return F.1245's average gain toward a circularly polarized interferer, which is less within the 3 dB beam."""
    in_beam = np.abs(floats(off_axis_deg)) < half_beamwidth_deg(gain_dbi, ratio)
    advantage_db = np.where(in_beam, POLARIZATION_ADVANTAGE_DB, 0)
    return floats(f1245_dbi(off_axis_deg, gain_dbi, frequency_ghz, ratio) - advantage_db)


def f1245_annex1_dbi(
    off_axis_deg: ArrayLike, gain_dbi: ArrayLike, frequency_ghz: float, ratio: float | None = None
) -> Floats:
    """Return the gain by the generalised pattern of F.1245-3 Annex 1, whose side lobes rise and fall."""
    angle_deg = np.abs(floats(off_axis_deg))
    size = _ratio(gain_dbi, ratio)
    millimetric = frequency_ghz >= _MILLIMETRIC_GHZ
    _main_lobe_edge_deg(gain_dbi, size)  # it refuses a gain under the first side lobe

    # F(φ) swings between 0 and −10 dB, and has a peak at φr.
    first_lobe_deg = np.where(size > _LARGE_RATIO, 15.85 * size**-0.6, 39.8 * size**-0.8)  # φr
    sine_squared = 1 - 1 / (1 + np.tan(angle_deg * (1.5 * np.pi / first_lobe_deg)) ** 2)  # quicker than the sine
    ripple_db = 10 * np.log10(0.9 * sine_squared + 0.1)
    inner_dbi = np.maximum(_main_lobe_dbi(angle_deg, gain_dbi, size), _first_side_lobe_dbi(size) + ripple_db)

    # Beyond φr, the ripple hangs from the envelope of the side lobes' peaks.
    slope_dbi = 32 - 25 * np.log10(np.maximum(angle_deg, _TINY_DEG))
    peaks_dbi = np.where(angle_deg < (120 if millimetric else 48), slope_dbi, -20 if millimetric else -10)
    small_dish_db = np.maximum(10 - 5 * np.log10(size), 0)
    return floats(np.where(angle_deg < first_lobe_deg, inner_dbi, peaks_dbi + small_dish_db + ripple_db))


def appendix8_dbi(off_axis_deg: ArrayLike, gain_dbi: ArrayLike, ratio: float | None = None) -> Floats:
    """Return the gain of an earth station by Radio Regulations Appendix 8, Annex III."""
    if np.any(floats(gain_dbi) <= 9.3):
        raise ValueError("the Appendix 8 pattern needs a gain above 9.3 dBi")
    return _peak_envelope_dbi(off_axis_deg, gain_dbi, _ratio(gain_dbi, ratio), millimetric=False)
