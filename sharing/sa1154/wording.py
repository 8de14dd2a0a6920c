"""How the simulations put their figures into sentences and tables."""

import math

import numpy as np
from numpy.typing import ArrayLike

from sharing.model.result import figure_text
from sharing.radio.units import Floats, floats
from sharing.sa1154.protection import TIME_PERCENT


def percent_text(share_percent: float) -> str:
    """Two significant digits, or as many more as it takes to tell a share from the 0.1 % allowed."""
    if share_percent == 0:
        return "0"
    decimals = max(1 - math.floor(math.log10(float(f"{share_percent:.2g}"))), 0)
    while round(share_percent, decimals) == TIME_PERCENT and abs(share_percent - TIME_PERCENT) > 1e-9:
        decimals += 1
    return figure_text(share_percent, decimals)


def blank_infinite(values: ArrayLike) -> Floats:
    """No power at all is −inf in decibels, and an empty cell in a table."""
    return np.where(np.isfinite(floats(values)), floats(values), np.nan)
