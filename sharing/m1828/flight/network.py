"""Several aircraft: overlapping spectrum within a network (recommends 2), and Part A's co-channel count."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sharing.m1828.common.limits import ASSUMED_TRANSMITTERS, FSS, TOUCHING_MHZ
from sharing.m1828.flight.track import continues
from sharing.radio.units import Floats, from_db, to_db

MOST_SPELLS = 1000
INSTANT_S = 1e-3  # how long a carrier lasts that only an aircraft's last row has


def spell_numbers(points: pd.DataFrame) -> "pd.Series[int]":
    keys = points[["stretch", "network", "frequency_mhz", "bandwidth_mhz"]]
    return (keys != keys.shift()).any(axis=1).astype(int).cumsum()


def spells(points: pd.DataFrame) -> pd.DataFrame:
    """Each stretch that an aircraft spends on one carrier, from `start_s` up to but not including `end_s`."""
    until_s = np.where(continues(points), points["time_s"].shift(-1), points["time_s"])
    groups = points.assign(until_s=until_s).groupby(spell_numbers(points))
    first, end_s = groups.first(), groups["until_s"].last()
    return pd.DataFrame(
        {
            "name": first["name"],
            "network": first["network"],
            "start_s": first["time_s"],
            "end_s": end_s.where(end_s > first["time_s"], first["time_s"] + INSTANT_S),
            "low_mhz": first["frequency_mhz"] - first["bandwidth_mhz"] / 2,
            "high_mhz": first["frequency_mhz"] + first["bandwidth_mhz"] / 2,
        }
    ).reset_index(drop=True)


def overlaps(spells: pd.DataFrame) -> pd.DataFrame:
    """Pairs of aircraft in one network that use the same spectrum at the same time."""

    def common(start: str, end: str) -> tuple[Floats, Floats]:
        starts, ends = spells[start].to_numpy(), spells[end].to_numpy()
        return np.maximum.outer(starts, starts), np.minimum.outer(ends, ends)

    (start_s, end_s), (low_mhz, high_mhz) = common("start_s", "end_s"), common("low_mhz", "high_mhz")
    network = pd.factorize(spells["network"])[0]
    clash = (end_s > start_s) & (high_mhz - low_mhz > TOUCHING_MHZ) & np.equal.outer(network, network)
    one, other = pair = np.nonzero(np.triu(clash, 1))
    return pd.DataFrame(
        {
            "name": spells["name"].array[one],
            "other_name": spells["name"].array[other],
            "network": spells["network"].array[one],
            "start_s": start_s[pair],
            "end_s": end_s[pair],
            "low_mhz": low_mhz[pair],
            "high_mhz": high_mhz[pair],
        }
    )


@dataclass(frozen=True)
class Crowding:
    """The most aircraft in one satellite channel at once, and the least that Part A's whole allowance has left."""

    transmitters: float
    margin_db: float


def crowding(spells: pd.DataFrame, margins_db: Floats) -> Crowding:
    """`margins_db` is each spell's least margin against Part A, NaN outside its band.

    An aircraft counts in full where a channel holds as much of its power as any channel can, and in proportion
    elsewhere; so two carriers that merely adjoin count as one.
    """
    inside = ~np.isnan(margins_db)
    if not inside.any():
        return Crowding(0, np.nan)
    start_s, end_s = (spells[name].to_numpy()[inside] for name in ("start_s", "end_s"))
    low, high = (
        np.clip(spells[name].to_numpy()[inside], FSS.low_mhz, FSS.high_mhz) for name in ("low_mhz", "high_mhz")
    )
    # The sums peak when some spell starts, in a channel that shares an edge with some carrier.
    channel = np.unique(np.concatenate([low, high - FSS.reference_mhz]))[:, None]
    held_mhz = np.maximum(np.minimum(high, channel + FSS.reference_mhz) - np.maximum(low, channel), 0)
    weights = held_mhz / np.minimum(high - low, FSS.reference_mhz)
    moment_s = np.unique(start_s)
    active = ((start_s[:, None] <= moment_s) & (moment_s < end_s[:, None])).astype(float)
    load = ((weights * from_db(-margins_db[inside])) @ active).max()
    return Crowding(round(float((weights @ active).max()), 6), float(to_db(ASSUMED_TRANSMITTERS / load)))
