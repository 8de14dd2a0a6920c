"""The worst 0.1 % of the time, for every listener and channel at once, without holding the whole run."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sharing.radio.orbits import time_south_of
from sharing.radio.sphere import unit_vector
from sharing.radio.statistics import Z_95
from sharing.radio.units import GSO_RADIUS_KM, Floats, floats
from sharing.sa1154.common.protection import RELAY, TIME_PERCENT, allowed_steps
from sharing.sa1154.system.emission import Emission
from sharing.sa1154.system.links import Link, OmniLink
from sharing.sa1154.system.spacecraft import CircularOrbit, Cloud
from sharing.sa1154.system.transmitters import Indices, Ratios

_INCLINATIONS_DEG = np.arange(0, 90.1, 0.5)
_ROW_EDGES_DEG = np.arange(-90.25, 90.3, 0.5)
_ROW_BITS = np.uint32(511)


def _sums(link: Link, cloud: Cloud, listeners: Sequence[int]) -> Iterator[tuple[int, Indices, Indices, Ratios]]:
    """A listener, some channels, some points, and the transmitters' sum by [channel, point]."""
    sources, adders = None, []
    for heard in link.heard(cloud, listeners):
        if heard.sources is not sources:
            sources, adders = heard.sources, list(link.emission.channels.adders(heard.sources))
        for channels, span, adder in adders:
            yield heard.listener, channels, heard.points, adder @ heard.ratios[span]


@dataclass(frozen=True, eq=False)
class Tails:
    """By [listener, channel]. `level` is the ratio to the criterion that 0.1 % of the time exceeds.

    `high_level` is the top of its 95 % interval, were the samples drawn at random; a lattice does better.
    """

    level: Floats
    high_level: Floats
    exceeded_percent: Floats


def _keep_highest(top: Ratios, channels: Indices, sums: Ratios) -> None:
    """`top` is by [channel, rank], with the least of each channel's first."""
    higher = sums > top[channels, :1]
    if (rising := higher.any(axis=1)).any():
        both = np.concatenate([top[channels[rising]], sums[rising].compress(higher.any(axis=0), axis=1)], axis=1)
        both.sort(axis=1)  # a partition is slower among so many zeros
        top[channels[rising]] = both[:, -top.shape[1] :]


def tails(link: Link, cloud: Cloud) -> Tails:
    allowed, shape = allowed_steps(cloud.total), (link.listeners, len(link.emission.channels))
    top, exceeded = np.zeros((*shape, allowed + 1), dtype=np.float32), np.zeros(shape)
    for listener, channels, _, sums in _sums(link, cloud, range(link.listeners)):
        exceeded[listener, channels] += np.count_nonzero(sums > 1, axis=1) if sums.max() > 1 else 0
        _keep_highest(top[listener], channels, sums)
    top.sort(axis=2)
    spread = min(math.ceil(Z_95 * math.sqrt(allowed)), allowed)
    return Tails(floats(top[..., 0]), floats(top[..., spread]), 100 * exceeded / cloud.total)


def worst_inclination_deg(link: Link, altitude_km: float, samples: int) -> float:
    """At one height, an inclination only decides how long the spacecraft spends at each latitude.

    So one polar orbit, whose samples are weighted anew by their rows of latitude, serves for all.
    """
    cloud = CircularOrbit("", altitude_km, 90).cloud(samples)
    x, y, z = cloud.position_km
    row = (np.searchsorted(_ROW_EDGES_DEG, np.degrees(np.arctan2(z, np.hypot(x, y)))) - 1).astype(np.uint32)
    time_by_row = np.diff([time_south_of(np.clip(_ROW_EDGES_DEG, -90, 90), tilt) for tilt in _INCLINATIONS_DEG])
    time_by_point = time_by_row / np.maximum(np.bincount(row, minlength=time_by_row.shape[1]), 1)

    kept = allowed_steps(samples) + 2  # no latitude that an orbit reaches gets less than its polar share
    top = np.zeros((link.listeners, len(link.emission.channels), kept), dtype=np.float32)
    for listener, channels, points, sums in _sums(link, cloud, range(link.listeners)):
        # Each level carries its row in its last bits, which changes it by under 0.001 dB.
        _keep_highest(top[listener], channels, (sums.view(np.uint32) & ~_ROW_BITS | row[points]).view(np.float32))

    levels = np.full(_INCLINATIONS_DEG.size, np.finfo(np.float32).tiny)
    columns = np.sort(top.reshape(-1, kept))[:, ::-1]
    for ratios in columns[np.argsort(-columns[:, 0])]:
        if not (ratios := ratios[ratios > levels.max()]).size:
            break
        passed = np.cumsum(time_by_point[:, ratios.view(np.uint32) & _ROW_BITS], axis=1) > TIME_PERCENT / 100
        levels = np.maximum(levels, ratios[passed.argmax(axis=1)] * passed[:, -1])
    return float(_INCLINATIONS_DEG[levels.argmax()])


def loudest_place(emission: Emission, latitudes_deg: Floats, longitudes_deg: Floats) -> int:
    """Of these places at the geostationary height, the one that hears most on any channel with all on air."""
    sources = replace(emission.sources, activity_percent=np.full(len(emission.sources), 100.0))
    link = OmniLink(replace(emission, sources=sources), RELAY.level_dbw_khz, gain_dbi=0)
    cloud = Cloud.of(GSO_RADIUS_KM * unit_vector(latitudes_deg, longitudes_deg).T)
    heard = np.zeros(len(cloud))
    for _, _, points, sums in _sums(link, cloud, [0]):
        heard[points] = np.maximum(heard[points], sums.max(axis=0))
    return int(heard.argmax())


@dataclass(frozen=True, eq=False)
class Closeup:
    """One listener on one channel: the ratios that are not 0, highest first, and where the worst 0.1 % of them are."""

    ratios: Floats
    total: int
    worst_km: Floats
    share_percent: Floats  # by source, of the power in that worst 0.1 %


def closeup(link: Link, cloud: Cloud, listener: int, channel: int) -> Closeup:
    holds, ratios = link.emission.channels.holds[channel].astype(np.float32), np.zeros(len(cloud))
    for heard in link.heard(cloud, [listener]):
        ratios[heard.points] = holds[heard.sources] @ heard.ratios
    points = np.flatnonzero(ratios)
    points = points[np.argsort(-ratios[points], kind="stable")]
    worst, power = cloud.part(np.sort(points[: allowed_steps(cloud.total) + 1])), np.zeros(holds.size)
    for heard in link.heard(worst, [listener]):
        power[heard.sources] += holds[heard.sources] * heard.ratios.sum(axis=1, dtype=float)
    return Closeup(ratios[points], cloud.total, worst.position_km, 100 * power / (power.sum() or 1))
