"""Random numbers by address rather than in sequence (SplitMix64).

A number depends only on the seed, the route, the attempt and its slot. Threads therefore cannot change a result,
and a changed input leaves alone every route that it does not touch: the common random numbers of a sweep.
"""

import numpy as np
from numpy.typing import NDArray

from sharing.radio.units import Floats, floats

Keys = NDArray[np.uint64]

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def branch(keys: Keys, slots: int | NDArray[np.intp]) -> Keys:
    """The output number `slots`, counted from 0, of the generators whose states are `keys`."""
    bits: Keys = keys + (np.atleast_1d(slots) + 1).astype(np.uint64) * _GOLDEN
    bits ^= bits >> np.uint64(30)
    bits *= np.uint64(0xBF58476D1CE4E5B9)
    bits ^= bits >> np.uint64(27)
    bits *= np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return bits


def route_keys(seed: int, routes: NDArray[np.intp]) -> Keys:
    return branch(branch(np.array([seed], np.uint64), 0), routes)


def uniform(keys: Keys, slots: int | NDArray[np.intp]) -> Floats:
    """In [0, 1)."""
    return floats((branch(keys, slots) >> np.uint64(11)).view(np.int64) * 2.0**-53)
