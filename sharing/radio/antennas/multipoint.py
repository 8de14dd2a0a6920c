"""F.1336-5 patterns of point-to-multipoint hubs and subscribers. Angles and gains broadcast.

Elevations count up from the beam's peak, and azimuths from its axis.
"""

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.sphere import wrap_deg
from sharing.radio.units import Floats, floats

_TINY = 1e-9  # keeps the logarithm of an unused branch finite


def electrical_tilt_deg(elevation_deg: ArrayLike, downtilt_deg: float) -> Floats:
    """The elevation at which to read the pattern of an antenna tilted electrically."""
    raised = np.clip(floats(elevation_deg), -90, 90) + downtilt_deg
    return floats(90 * raised / np.where(raised >= 0, 90 + downtilt_deg, 90 - downtilt_deg))


def mechanical_tilt_deg(
    azimuth_deg: ArrayLike, elevation_deg: ArrayLike, downtilt_deg: ArrayLike
) -> tuple[Floats, Floats]:
    """The azimuth and elevation at which to read the pattern of an antenna tilted bodily."""
    azimuth, elevation, tilt = np.radians(azimuth_deg), np.radians(elevation_deg), np.radians(downtilt_deg)
    ahead, aside, up = np.cos(elevation) * np.cos(azimuth), np.cos(elevation) * np.sin(azimuth), np.sin(elevation)
    ahead, up = ahead * np.cos(tilt) - up * np.sin(tilt), up * np.cos(tilt) + ahead * np.sin(tilt)
    return np.degrees(np.arctan2(aside, ahead)), np.degrees(np.arctan2(up, np.hypot(ahead, aside)))


def omni_beamwidth_deg(gain_dbi: ArrayLike) -> Floats:
    return floats(107.6 * 10 ** (-0.1 * floats(gain_dbi)))


def omni_dbi(elevation_deg: ArrayLike, gain_dbi: ArrayLike, k: float, average: bool) -> Floats:
    """`k` is 0.7 for typical antennas below 3 GHz, and otherwise 0."""
    x = np.abs(floats(elevation_deg)) / omni_beamwidth_deg(gain_dbi)
    lift = np.log10(k + 1)
    drop_db, main_end, plateau_end = (
        (15, 1, np.sqrt(1.25 - lift / 1.2)) if average else (12, np.sqrt(1 - lift / 1.2), 1)
    )
    lobes_db = np.where(x < plateau_end, 10 * lift, 10 * np.log10(np.maximum(x, _TINY) ** -1.5 + k)) - drop_db
    return floats(gain_dbi) + np.where(x < main_end, -12 * x**2, lobes_db)


def sector_beamwidth_deg(gain_dbi: ArrayLike, width_deg: float) -> Floats:
    """The beamwidth in elevation, from that in azimuth."""
    return floats(31000 * 10 ** (-0.1 * floats(gain_dbi)) / width_deg)


def sector_below_6_ghz_dbi(
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike,
    gain_dbi: ArrayLike,
    width_deg: float,
    height_deg: ArrayLike,
    average: bool,
    improved: bool = False,
) -> Floats:
    """`width_deg` and `height_deg` are the 3 dB beamwidths in azimuth and elevation."""
    kp, (kh, kv) = 0.7, (0.7, 0.3) if improved else (0.8, 0.7)
    drop_db, height = 15 if average else 12, floats(height_deg)
    back_db = -drop_db + 10 * np.log10(1 + 8 * kp) - 15 * np.log10(180 / height)

    def horizontal_db(x: Floats) -> Floats:
        return floats(np.maximum(back_db, np.where(x <= 0.5, -12 * x**2, -12 * x ** (2 - kh) - 3 * (1 - 0.5**-kh))))

    # The far slope exists only for beams narrower than 22.5°, where its divisor is positive.
    slope = 10 * np.log10((180 / height) ** 1.5 * (4**-1.5 + kv) / (1 + 8 * kp))
    slope = slope / np.maximum(np.log10(22.5 / height), _TINY)
    x = np.maximum(np.abs(floats(elevation_deg)) / height, _TINY)
    vertical_db = np.select(
        [x < np.sqrt(1.33 - 0.33 * kv if average else 1 - 0.36 * kv), x < 4, x < 90 / height],
        [
            -12 * x**2,
            -drop_db + 10 * np.log10(x**-1.5 + kv),
            -drop_db + 10 * np.log10(4**-1.5 + kv) - slope * np.log10(x / 4),
        ],
        back_db,
    )
    aside_db = horizontal_db(np.abs(wrap_deg(azimuth_deg)) / width_deg)
    behind_db = horizontal_db(floats(180 / width_deg))
    return floats(floats(gain_dbi) + aside_db + (1 - aside_db / behind_db) * vertical_db)


def sector_above_6_ghz_dbi(
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike,
    gain_dbi: ArrayLike,
    width_deg: float,
    height_deg: ArrayLike,
    average: bool,
) -> Floats:
    """The elliptical beam of 6-70 GHz, for widths up to 150°."""
    drop_db, edge = (15, 1.152) if average else (12, 1.0)
    aside_deg, elevation = np.abs(wrap_deg(azimuth_deg)), np.radians(elevation_deg)
    aside = np.radians(aside_deg)

    def ellipse_deg(angle: Floats, width: ArrayLike) -> Floats:
        return floats(1 / np.hypot(np.cos(angle) / floats(width), np.sin(angle) / floats(height_deg)))

    off_axis_deg = np.degrees(np.arccos(np.cos(aside) * np.cos(elevation)))
    past_edge = np.maximum(aside_deg - edge * width_deg, 0) / (180 - edge * width_deg)
    front_deg = ellipse_deg(np.arctan2(np.tan(elevation), np.sin(aside)), width_deg)
    rear_deg = ellipse_deg(elevation, ellipse_deg(np.pi / 2 * past_edge, width_deg))
    x = off_axis_deg / np.where(off_axis_deg <= 90, front_deg, rear_deg)
    return floats(floats(gain_dbi) + np.where(x < edge, -12 * x**2, -drop_db - 15 * np.log10(np.maximum(x, _TINY))))


def subscriber_dbi(off_axis_deg: ArrayLike, gain_dbi: ArrayLike) -> Floats:
    """A low-gain antenna with circular symmetry: 1-3 GHz, 6 to about 20 dBi."""
    angle, gain = np.abs(floats(off_axis_deg)), floats(gain_dbi)
    width_deg = np.sqrt(27000 * 10 ** (-0.1 * gain))
    # The slope meets the −8 dBi floor exactly at F.1336's φ2.
    lobes_dbi = np.maximum(gain - 14 - 32 * np.log10(np.maximum(angle / (1.9 * width_deg), 1)), -8)
    return np.where(angle < 1.08 * width_deg, gain - 12 * (angle / width_deg) ** 2, lobes_dbi)
