"""Users' own patterns against off-axis angle (F.1107 Annex 1 §8). Points are (angle in degrees, gain in dBi)."""

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.units import Floats, floats


def tabulated_dbi(off_axis_deg: ArrayLike, points: ArrayLike) -> Floats:
    """Return the gain of a pattern that runs in straight lines, in dB, between the points."""
    angles_deg, gains_dbi = floats(points).T
    return floats(np.interp(np.abs(floats(off_axis_deg)), angles_deg, gains_dbi))


def lobes_dbi(off_axis_deg: ArrayLike, gain_dbi: ArrayLike, beamwidth_deg: float, side_lobes: ArrayLike) -> Floats:
    """Return the higher of a parabolic main lobe, of this full 3 dB beamwidth, and an envelope of side lobes.

    The envelope is straight in log φ between the points of `side_lobes`, and level beyond their ends.
    """
    angle_deg = np.abs(floats(off_axis_deg))
    main_lobe_dbi = floats(gain_dbi) - 12 * (angle_deg / beamwidth_deg) ** 2
    angles_deg, gains_dbi = floats(side_lobes).T
    side_lobe_dbi = np.interp(np.log(np.maximum(angle_deg, angles_deg[0])), np.log(angles_deg), gains_dbi)
    return floats(np.maximum(main_lobe_dbi, side_lobe_dbi))
