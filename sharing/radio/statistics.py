"""Exceedance curves, percentiles and their 95 % confidence intervals. Shares are in per cent.

Values sort from the highest down, and rank j of J stands at 100 j/J %. They may hold −inf, for no power at all.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.radio.units import Floats, floats

Z_95 = 1.959963984540054
TAIL_SAMPLES = 10  # fewer independent samples than this beyond a percentile leave it poorly known


class Estimate(NamedTuple):
    """A value from a sample, with the ends of its 95 % confidence interval."""

    value: float
    low: float
    high: float


def wilson_percent(share_percent: ArrayLike, samples: ArrayLike) -> tuple[Floats, Floats]:
    """Return the ends of Wilson's score interval for a share seen among independent samples. It broadcasts."""
    share = floats(share_percent) / 100
    weight = Z_95**2 / floats(samples)
    centre = (share + weight / 2) / (1 + weight)
    half_width = np.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    low = np.where(share > 0, np.clip(centre - half_width, 0, 1), 0)
    high = np.where(share < 1, np.clip(centre + half_width, 0, 1), 1)
    return 100 * low, 100 * high


def exceedance_curve(values: ArrayLike) -> tuple[Floats, Floats]:
    """Return the values from the highest down, and the share at or above each."""
    levels = np.sort(floats(values), axis=None)[::-1]
    return levels, 100 * np.arange(1, levels.size + 1) / levels.size


def share_above_percent(values: ArrayLike, level: float) -> float:
    """Return the share of the values that lie above a level."""
    return 100 * float(np.mean(floats(values) > level))


def level_at_share(values: ArrayLike, share_percent: float) -> float:
    """Return the value at the last rank at or before this share, or the highest value when there is none.

    Lowering every value until this one meets a criterion leaves less than the share above that criterion.
    """
    flat = floats(values).ravel()
    rank = min(max(math.floor(flat.size * share_percent / 100 + 1e-9), 1), flat.size)
    return float(np.partition(flat, flat.size - rank)[flat.size - rank])


def samples_needed(share_percent: float) -> int:
    """Return the number of independent samples that puts `TAIL_SAMPLES` on the thinner side of a percentile."""
    return math.ceil(100 * TAIL_SAMPLES / min(share_percent, 100 - share_percent) - 1e-9)


def effective_samples(hits: NDArray[np.bool_], groups: NDArray[np.intp] | None = None) -> float:
    """Return how many independent samples the share of hits is worth, when only whole groups are independent.

    `groups` gives each sample's group, numbered from 0. Without it, every sample is independent.
    """
    if groups is None:
        return float(hits.size)
    sizes = np.bincount(groups)
    group_count = np.count_nonzero(sizes)
    share = float(hits.mean())

    # How far the groups' hits scatter round those that their sizes would lead one to expect.
    hits_by_group = np.bincount(groups[hits], minlength=sizes.size)
    scatter = float(np.sum((hits_by_group - share * sizes) ** 2))
    if group_count < 2 or scatter == 0:  # the scatter says nothing, as with no hits, so each group counts once
        return float(group_count)

    # A binomial sample of this size would have the same variance as the ratio estimator over the groups.
    variance = scatter * group_count / (group_count - 1) / hits.size**2
    return min(share * (1 - share) / variance, float(hits.size))


def share_estimate(values: ArrayLike, level: float, groups: NDArray[np.intp] | None = None) -> Estimate:
    """Return the share above a level, with Wilson's interval on the effective number of samples."""
    hits = floats(values) > level
    share = 100 * float(hits.mean())
    low, high = wilson_percent(share, effective_samples(hits, groups))
    return Estimate(share, float(low), float(high))


def level_estimate(values: ArrayLike, share_percent: float, groups: NDArray[np.intp] | None = None) -> Estimate:
    """Return the level at a share, with Woodruff's interval: the levels at both ends of that share's interval."""
    level = level_at_share(values, share_percent)
    low, high = wilson_percent(share_percent, effective_samples(floats(values) >= level, groups))
    one_rank_percent = 100 / floats(values).size
    return Estimate(level, level_at_share(values, float(high) + one_rank_percent), level_at_share(values, float(low)))
