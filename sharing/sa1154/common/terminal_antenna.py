"""The antenna of a mobile terminal: its gain in each direction, and its beamwidth."""

import math

import numpy as np

from sharing.radio.antennas.dishes import appendix8_dbi, diameter_ratio
from sharing.radio.antennas.multipoint import subscriber_dbi
from sharing.radio.antennas.satellite import beamwidth_deg
from sharing.radio.units import Floats

PATTERNS = {"appendix8": "Appendix 8", "f1336": "F.1336 low-gain", "uniform": "Full gain in all directions"}
PATTERN_HELP = "Up to 9.3 dBi, where Appendix 8 is undefined, any terminal has its full gain in all directions."
LEAST_DIRECTIONAL_DBI = 9.3


def is_directional(pattern: str, gain_dbi: float) -> bool:
    """Return whether the antenna has a beam, as opposed to its full gain in all directions."""
    return pattern != "uniform" and gain_dbi > LEAST_DIRECTIONAL_DBI


def terminal_gain_dbi(pattern: str, gain_dbi: float, off_axis_deg: Floats) -> Floats:
    """Return the gain at each angle off the axis, for one of `PATTERNS` and the gain on the axis."""
    if not is_directional(pattern, gain_dbi):
        return np.full_like(off_axis_deg, gain_dbi)
    if pattern == "appendix8":
        return appendix8_dbi(off_axis_deg, gain_dbi)
    return subscriber_dbi(off_axis_deg, gain_dbi)


def terminal_beamwidth_deg(pattern: str, gain_dbi: float) -> float:
    """Return the angle between the 3 dB points of a directional antenna."""
    if pattern == "appendix8":
        # Appendix 8's main lobe falls by 0.0025 (φ D / λ)² dB, which is 3 dB where φ D / λ = sqrt(1200).
        return 2 * math.sqrt(1200) / diameter_ratio(gain_dbi)
    return beamwidth_deg(gain_dbi)


def pattern_fault(pattern: str, gain_dbi: float) -> str:
    """Return the reason why the pattern cannot describe an antenna of this gain, or nothing if it can."""
    if pattern == "f1336" and gain_dbi > 20:
        return f"F.1336's low-gain pattern holds up to 20 dBi, not at {gain_dbi:g} dBi; give appendix8 or uniform"
    return ""
