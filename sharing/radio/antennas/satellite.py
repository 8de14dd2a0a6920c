"""The S.672-4 spacecraft antenna with a single-feed circular beam, in the form of its Annex 1."""

import math

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.units import Floats, floats

# Where the lobes end, in half beamwidths. The main lobe's end depends on the near side-lobe level in dB.
_MAIN_LOBE_END: dict[float, float] = {-20: 2.58, -25: 2.88, -30: 3.16}
_NEAR_LOBES_END = 6.32


def beamwidth_deg(gain_dbi: float) -> float:
    """Return the full 3 dB beamwidth of a circular beam: sqrt(27 000 / gain as a ratio)."""
    return math.sqrt(27_000 * 10 ** (-gain_dbi / 10))


def s672_dbi(
    off_axis_deg: ArrayLike, gain_dbi: float, side_lobe_db: float = -20, half_beamwidth_deg: float | None = None
) -> Floats:
    """Return the gain at these angles off the axis. Without a half beamwidth, that follows from the peak gain.

    S.672 sets no value within the half beamwidth, so the main lobe's parabola is continued to the axis.
    """
    if side_lobe_db not in _MAIN_LOBE_END:
        raise ValueError("S.672 has side lobes of −20, −25 or −30 dB")
    half_widths = np.abs(floats(off_axis_deg)) / (half_beamwidth_deg or beamwidth_deg(gain_dbi) / 2)

    main_lobe_dbi = gain_dbi - 3 * half_widths**2
    near_lobes_dbi = gain_dbi + side_lobe_db
    far_lobes_dbi = np.maximum(0, near_lobes_dbi + 20 - 25 * np.log10(np.maximum(half_widths, 1)))
    side_lobes_dbi = np.where(half_widths <= _NEAR_LOBES_END, near_lobes_dbi, far_lobes_dbi)
    return np.where(half_widths <= _MAIN_LOBE_END[side_lobe_db], main_lobe_dbi, side_lobes_dbi)
