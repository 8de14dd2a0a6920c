"""Users' own patterns against off-axis angle (F.1107 Annex 1 §8). Points are (angle in degrees, gain in dBi)."""

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.units import Floats, floats


def tabulated_dbi(off_axis_deg: ArrayLike, points: ArrayLike) -> Floats:
    """Straight lines, in dB, between the points."""
    angles, gains = floats(points).T
    return floats(np.interp(np.abs(floats(off_axis_deg)), angles, gains))


def lobes_dbi(off_axis_deg: ArrayLike, gain_dbi: ArrayLike, beamwidth_deg: float, side_lobes: ArrayLike) -> Floats:
    """The higher of a parabolic main lobe and side lobes that are straight in log φ and level beyond their ends."""
    angle = np.abs(floats(off_axis_deg))
    angles, gains = floats(side_lobes).T
    side_dbi = np.interp(np.log(np.maximum(angle, angles[0])), np.log(angles), gains)
    return floats(np.maximum(floats(gain_dbi) - 12 * (angle / beamwidth_deg) ** 2, side_dbi))
