"""F.1336-5 patterns of point-to-multipoint hubs and subscribers. Angles and gains broadcast.

Elevations count up from the beam's peak, and azimuths from its axis. `gain_dbi` is the peak gain. `average` selects
the average side lobes in place of their peak envelope.
"""

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.sphere import wrap_deg
from sharing.radio.units import Floats, floats

_TINY = 1e-9  # keeps the logarithm of an unused branch finite
_BACK_LOBE_K = 0.7  # kp, or ka for the average pattern


def _side_lobe_drop_db(average: bool) -> int:
    """Return how far the side lobes begin below the peak gain."""
    return 15 if average else 12


def electrical_tilt_deg(elevation_deg: ArrayLike, downtilt_deg: float) -> Floats:
    """Return the elevation at which to read the pattern of an antenna that is tilted down electrically."""
    above_peak_deg = np.clip(floats(elevation_deg), -90, 90) + downtilt_deg
    # Each half of the pattern is stretched, so that the zenith and the nadir stay where they are.
    half_deg = np.where(above_peak_deg >= 0, 90 + downtilt_deg, 90 - downtilt_deg)
    return floats(90 * above_peak_deg / half_deg)


def mechanical_tilt_deg(
    azimuth_deg: ArrayLike, elevation_deg: ArrayLike, downtilt_deg: ArrayLike
) -> tuple[Floats, Floats]:
    """Return the azimuth and elevation at which to read the pattern of an antenna that is tilted down bodily."""
    azimuth = np.radians(azimuth_deg)
    elevation = np.radians(elevation_deg)
    tilt = np.radians(downtilt_deg)

    # The direction as a unit vector, turned about the antenna's horizontal axis.
    ahead = np.cos(elevation) * np.cos(azimuth)
    aside = np.cos(elevation) * np.sin(azimuth)
    up = np.sin(elevation)
    tilted_ahead = ahead * np.cos(tilt) - up * np.sin(tilt)
    tilted_up = up * np.cos(tilt) + ahead * np.sin(tilt)
    return np.degrees(np.arctan2(aside, tilted_ahead)), np.degrees(np.arctan2(tilted_up, np.hypot(tilted_ahead, aside)))


def omni_beamwidth_deg(gain_dbi: ArrayLike) -> Floats:
    """Return θ3, the 3 dB beamwidth in elevation of an omnidirectional antenna."""
    return floats(107.6 * 10 ** (-0.1 * floats(gain_dbi)))


def omni_dbi(elevation_deg: ArrayLike, gain_dbi: ArrayLike, k: float, average: bool) -> Floats:
    """Return the gain of an omnidirectional antenna. `k` is 0.7 for typical ones below 3 GHz, and otherwise 0."""
    beamwidths = np.abs(floats(elevation_deg)) / omni_beamwidth_deg(gain_dbi)
    log_lift = np.log10(k + 1)
    main_lobe_end = 1 if average else np.sqrt(1 - log_lift / 1.2)
    plateau_end = np.sqrt(1.25 - log_lift / 1.2) if average else 1

    slope_db = 10 * np.log10(np.maximum(beamwidths, _TINY) ** -1.5 + k)
    side_lobes_db = np.where(beamwidths < plateau_end, 10 * log_lift, slope_db) - _side_lobe_drop_db(average)
    return floats(gain_dbi) + np.where(beamwidths < main_lobe_end, -12 * beamwidths**2, side_lobes_db)


def sector_beamwidth_deg(gain_dbi: ArrayLike, width_deg: float) -> Floats:
    """Return θ3, a sector antenna's 3 dB beamwidth in elevation, from that in azimuth."""
    return floats(31000 * 10 ** (-0.1 * floats(gain_dbi)) / width_deg)


def _sector_horizontal_db(beamwidths: Floats, kh: float, back_db: Floats) -> Floats:
    """Return the gain in the horizontal plane, relative to the peak, at an azimuth counted in beamwidths."""
    side_db = -12 * beamwidths ** (2 - kh) - 3 * (1 - 0.5**-kh)
    return floats(np.maximum(back_db, np.where(beamwidths <= 0.5, -12 * beamwidths**2, side_db)))


def _sector_vertical_db(
    elevation_deg: ArrayLike, height_deg: Floats, kv: float, back_db: Floats, average: bool
) -> Floats:
    """Return the gain in the vertical plane, relative to the peak, for a beamwidth in elevation of `height_deg`."""
    beamwidths = np.maximum(np.abs(floats(elevation_deg)) / height_deg, _TINY)
    drop_db = _side_lobe_drop_db(average)
    main_lobe_end = np.sqrt(1.33 - 0.33 * kv if average else 1 - 0.36 * kv)  # xk
    near_lobes_db = 10 * np.log10(beamwidths**-1.5 + kv) - drop_db

    # From four beamwidths, a slope C leads to the back lobe at 90°. A beam of 22.5° or more has no such part.
    fall_db = 10 * np.log10((180 / height_deg) ** 1.5 * (4**-1.5 + kv) / (1 + 8 * _BACK_LOBE_K))
    slope_db = fall_db / np.maximum(np.log10(22.5 / height_deg), _TINY)
    far_lobes_db = 10 * np.log10(4**-1.5 + kv) - drop_db - slope_db * np.log10(beamwidths / 4)

    parts = [beamwidths < main_lobe_end, beamwidths < 4, beamwidths < 90 / height_deg]
    return floats(np.select(parts, [-12 * beamwidths**2, near_lobes_db, far_lobes_db], back_db))


def sector_below_6_ghz_dbi(
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike,
    gain_dbi: ArrayLike,
    width_deg: float,
    height_deg: ArrayLike,
    average: bool,
    improved: bool = False,
) -> Floats:
    """Return the gain of a sector antenna for 0.4-6 GHz, with typical or improved side lobes.

    `width_deg` and `height_deg` are the 3 dB beamwidths in azimuth and elevation.
    """
    kh = 0.7 if improved else 0.8
    kv = 0.3 if improved else 0.7
    height = floats(height_deg)
    back_db = 10 * np.log10(1 + 8 * _BACK_LOBE_K) - _side_lobe_drop_db(average) - 15 * np.log10(180 / height)  # G180

    horizontal_db = _sector_horizontal_db(np.abs(wrap_deg(azimuth_deg)) / width_deg, kh, back_db)
    vertical_db = _sector_vertical_db(elevation_deg, height, kv, back_db, average)

    # R: the vertical pattern counts fully on the axis, and not at all straight behind.
    compression = 1 - horizontal_db / _sector_horizontal_db(floats(180 / width_deg), kh, back_db)
    return floats(floats(gain_dbi) + horizontal_db + compression * vertical_db)


def _elliptical_beamwidth_deg(angle_rad: Floats, width_deg: ArrayLike, height_deg: ArrayLike) -> Floats:
    """Return the beamwidth of an elliptical beam in a plane at this angle to the horizontal."""
    return floats(1 / np.hypot(np.cos(angle_rad) / floats(width_deg), np.sin(angle_rad) / floats(height_deg)))


def sector_above_6_ghz_dbi(
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike,
    gain_dbi: ArrayLike,
    width_deg: float,
    height_deg: ArrayLike,
    average: bool,
) -> Floats:
    """Return the gain of a sector antenna for 6-70 GHz, whose beam is an ellipse up to 150° wide."""
    main_lobe_end = 1.152 if average else 1.0  # in beamwidths
    aside_deg = np.abs(wrap_deg(azimuth_deg))
    aside = np.radians(aside_deg)
    elevation = np.radians(elevation_deg)
    off_axis_deg = np.degrees(np.arccos(np.cos(aside) * np.cos(elevation)))  # ψ

    # In front, the beamwidth is that in the plane through the axis and the direction.
    front_deg = _elliptical_beamwidth_deg(np.arctan2(np.tan(elevation), np.sin(aside)), width_deg, height_deg)

    # Behind, the width in azimuth (φ3m) narrows from the main lobe's edge until it equals the height at 180°.
    edge_deg = main_lobe_end * width_deg
    past_edge = np.maximum(aside_deg - edge_deg, 0) / (180 - edge_deg)
    narrowed_deg = _elliptical_beamwidth_deg(np.pi / 2 * past_edge, width_deg, height_deg)
    rear_deg = _elliptical_beamwidth_deg(elevation, narrowed_deg, height_deg)

    beamwidths = off_axis_deg / np.where(off_axis_deg <= 90, front_deg, rear_deg)
    side_lobes_db = -_side_lobe_drop_db(average) - 15 * np.log10(np.maximum(beamwidths, _TINY))
    return floats(floats(gain_dbi) + np.where(beamwidths < main_lobe_end, -12 * beamwidths**2, side_lobes_db))


def subscriber_dbi(off_axis_deg: ArrayLike, gain_dbi: ArrayLike) -> Floats:
    """Return the gain of a low-gain antenna with circular symmetry, for 1-3 GHz and 6 to about 20 dBi."""
    angle_deg = np.abs(floats(off_axis_deg))
    peak_dbi = floats(gain_dbi)
    beamwidth_deg = np.sqrt(27000 * 10 ** (-0.1 * peak_dbi))
    main_lobe_dbi = peak_dbi - 12 * (angle_deg / beamwidth_deg) ** 2

    # A plateau 14 dB down reaches to 1.9 beamwidths. The slope after it meets the −8 dBi floor exactly at φ2.
    slope_db = 32 * np.log10(np.maximum(angle_deg / (1.9 * beamwidth_deg), 1))
    side_lobes_dbi = np.maximum(peak_dbi - 14 - slope_db, -8)
    return np.where(angle_deg < 1.08 * beamwidth_deg, main_lobe_dbi, side_lobes_dbi)
