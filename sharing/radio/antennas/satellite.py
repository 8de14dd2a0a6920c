"""The S.672-4 spacecraft antenna with a single-feed circular beam, in the form of its Annex 1."""

import math

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.units import Floats, floats

# Where the main lobe ends, in half beamwidths, for each near side-lobe level in dB.
_MAIN_LOBE_END = ((-20, 2.58), (-25, 2.88), (-30, 3.16))


def beamwidth_deg(gain_dbi: float) -> float:
    """The full 3 dB beamwidth of a circular beam: sqrt(27 000 / gain as a ratio)."""
    return math.sqrt(27_000 * 10 ** (-gain_dbi / 10))


def s672_dbi(
    off_axis_deg: ArrayLike, gain_dbi: float, side_lobe_db: float = -20, half_beamwidth_deg: float | None = None
) -> Floats:
    """Without a half beamwidth, it follows from the gain. The parabola is continued to the axis."""
    main_lobe_end = next((end for level_db, end in _MAIN_LOBE_END if level_db == side_lobe_db), None)
    if main_lobe_end is None:
        raise ValueError("S.672 has side lobes of −20, −25 or −30 dB")
    x = np.abs(floats(off_axis_deg)) / (half_beamwidth_deg or beamwidth_deg(gain_dbi) / 2)
    far_dbi = np.maximum(0, gain_dbi + side_lobe_db + 20 - 25 * np.log10(np.maximum(x, 1)))
    return np.where(x <= main_lobe_end, gain_dbi - 3 * x**2, np.where(x <= 6.32, gain_dbi + side_lobe_db, far_dbi))
