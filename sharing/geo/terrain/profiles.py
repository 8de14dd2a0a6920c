"""Gaps in a profile of the ground."""

import numpy as np

from sharing.radio.units import Floats, floats


def bridged(height_m: Floats) -> Floats:
    """Profiles along the last axis, their gaps (NaN) crossed in a straight line.

    A gap at either end is level with the nearest known ground: a drop to sea level would invent a shadow.
    """
    known = ~np.isnan(height_m)
    if known.all():
        return height_m
    count = height_m.shape[-1]
    index = np.arange(count)
    before = np.maximum.accumulate(np.where(known, index, -1), axis=-1)
    after = np.minimum.accumulate(np.where(known, index, count)[..., ::-1], axis=-1)[..., ::-1]
    before, after = np.where(before < 0, after, before), np.where(after == count, before, after)
    start, end = (np.take_along_axis(height_m, np.clip(side, 0, count - 1), -1) for side in (before, after))
    return floats(np.nan_to_num(start + (end - start) * (index - before) / np.maximum(after - before, 1)))
