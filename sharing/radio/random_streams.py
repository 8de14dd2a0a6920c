"""Random numbers by address rather than in sequence: SplitMix64 (Steele, Lea and Flood, 2014).

A number depends only on what it is for. Threads therefore cannot change a result, and a changed input leaves alone
every draw that it does not touch: the common random numbers of a sweep.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.radio.units import Floats, floats

Keys = NDArray[np.uint64]

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # what each step adds to the state


def _output(states: Keys, steps: ArrayLike) -> Keys:
    """Return what SplitMix64 generators in these states give after so many steps."""
    bits: Keys = states + np.atleast_1d(steps).astype(np.uint64) * _GOLDEN
    bits ^= bits >> np.uint64(30)
    bits *= np.uint64(0xBF58476D1CE4E5B9)
    bits ^= bits >> np.uint64(27)
    bits *= np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return bits


def branch(keys: Keys, slots: int | NDArray[np.intp]) -> Keys:
    """Return the output number `slots`, counted from 0, of the generators whose states are `keys`.

    An output can serve as the key of a further generator, such as that of one route among many.
    """
    return _output(keys, slots + 1)


def uniform_at(keys: Keys, slots: int | NDArray[np.intp]) -> Floats:
    """Return the output number `slots` of the generators whose states are `keys`, as a number in [0, 1)."""
    top_53_bits = branch(keys, slots) >> np.uint64(11)
    return floats(top_53_bits.view(np.int64) * 2.0**-53)


@lru_cache(maxsize=256)
def _start(stream: tuple[int, ...]) -> Keys:
    """Return the state of the generator that a tuple of whole numbers names."""
    start = np.zeros(1, dtype=np.uint64)
    for part in stream:
        start = branch(start + np.uint64(part), 0)
    return start


def uniform(stream: tuple[int, ...], positions: ArrayLike) -> Floats:
    """Return the numbers, strictly between 0 and 1, at these positions of the stream that a tuple names."""
    top_52_bits = _output(_start(stream), positions) >> np.uint64(12)
    return (top_52_bits.view(np.int64) + 0.5) / 2.0**52
