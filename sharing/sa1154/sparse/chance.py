"""Random numbers that depend only on what they are for, never on the order in which they are drawn."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.radio.units import Floats

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def _mixed(state: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The output function of SplitMix64 (Steele, Lea and Flood, 2014)."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


def uniform(stream: tuple[int, ...], positions: ArrayLike) -> Floats:
    """The numbers, strictly between 0 and 1, at these positions of the stream that a tuple names."""
    start = np.zeros(1, dtype=np.uint64)
    for part in stream:
        start = _mixed(start + _GOLDEN + np.uint64(part))
    bits = _mixed(start + np.asarray(positions).astype(np.uint64) * _GOLDEN) >> np.uint64(12)
    return (bits.view(np.int64) + 0.5) / 2.0**52
