"""The level that is exceeded for 0.1 % of the time, and the searches for the orbit that makes it highest.

Only the highest 0.1 % of the samples are kept, so a run of any length fits in memory. Each search serves each cluster
of channels apart, so that a change in the power of one cluster moves no margin but its own, and those by as much.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sharing.radio.orbits import time_south_of
from sharing.radio.sphere import unit_vector
from sharing.radio.statistics import Z_95
from sharing.radio.units import GSO_RADIUS_KM, Floats, floats, to_db
from sharing.sa1154.common.protection import TIME_PERCENT, allowed_steps
from sharing.sa1154.common.vectors import Indices
from sharing.sa1154.system.links import InterferenceRatios, Link, OmniLink, StationLink, in_pieces
from sharing.sa1154.system.spacecraft import CircularOrbit, GeostationaryOrbit, Orbit, OrbitSamples, may_rise_at
from sharing.sa1154.system.transmitters import Channels, Ratios

_INCLINATIONS_DEG = np.arange(0, 90.1, 0.5)
_BELT_EDGES_DEG = np.arange(-90.25, 90.3, 0.5)  # of latitude
_BELT_BITS = np.uint32(511)  # the last nine bits of a single-precision number, which can hold a belt's number


@dataclass(frozen=True, eq=False)
class Finding:
    """The margins of one link with the spacecraft in one orbit, by [receiver, channel].

    A margin is infinite where there is interference for less than 0.1 % of the time. `low_margin_db` is the low end of
    its 95 % interval, were the samples drawn at random; a lattice does better. `orbits` has the orbit of each channel,
    which is the same for all, except that each channel has its own worst geostationary position.
    """

    link: Link
    orbits: Sequence[Orbit]
    sample_count: int
    margin_db: Floats
    low_margin_db: Floats
    exceeded_percent: Floats


def _channel_sums(
    pieces: Iterable[InterferenceRatios], channels: Channels
) -> Iterator[tuple[int, Indices, Indices, Ratios]]:
    """Add the sources on each channel. Yield a receiver, some channels, some samples, and sums by [channel, sample]."""
    sources = None
    blocks = []
    for piece in pieces:
        if channels.are_apart:
            yield piece.receiver, piece.sources, piece.samples, piece.ratios
            continue
        if piece.sources is not sources:  # consecutive pieces often have the same sources
            sources = piece.sources
            blocks = list(channels.blocks(sources))
        for some_channels, span, weights in blocks:
            yield piece.receiver, some_channels, piece.samples, weights @ piece.ratios[span]


def _keep_highest(highest: Ratios, channels: Indices, sums: Ratios) -> None:
    """Merge new sums into `highest`, which holds each channel's highest so far, by [channel, rank] and rising."""
    is_higher = sums > highest[channels, :1]
    gains_any = is_higher.any(axis=1)
    if gains_any.any():
        candidates = sums[gains_any].compress(is_higher.any(axis=0), axis=1)
        merged = np.concatenate([highest[channels[gains_any]], candidates], axis=1)
        merged.sort(axis=1)  # a partition is slower among so many zeros
        highest[channels[gains_any]] = merged[:, -highest.shape[1] :]


def _finding(
    link: Link, orbits: Sequence[Orbit], sample_count: int, pieces: Iterable[InterferenceRatios], channels: Channels
) -> Finding:
    """Return the margins that follow from all the pieces of a link's interference (recommends 1 and 2)."""
    allowed = allowed_steps(sample_count)
    highest = np.zeros((link.receivers, len(channels), allowed + 1), dtype=np.float32)
    exceeded = np.zeros((link.receivers, len(channels)))
    for receiver, some_channels, _, sums in _channel_sums(pieces, channels):
        if sums.max() > 1:
            exceeded[receiver, some_channels] += np.count_nonzero(sums > 1, axis=1)
        _keep_highest(highest[receiver], some_channels, sums)

    # Only `allowed` samples lie above the lowest one kept. A count of k such samples is uncertain by 1.96 √k.
    uncertain_ranks = min(math.ceil(Z_95 * math.sqrt(allowed)), allowed)
    margin_db = -to_db(highest[..., 0])
    low_margin_db = -to_db(highest[..., uncertain_ranks])
    return Finding(link, orbits, sample_count, margin_db, low_margin_db, 100 * exceeded / sample_count)


def judge_orbit(link: Link, orbit: Orbit, samples: OrbitSamples) -> Finding:
    """Return the link's margins with the spacecraft at these samples of its orbit."""
    channels = link.emission.channels
    if link.emission.busy_share < 1:
        samples = samples.take(link.emission.busy(samples.number))
    pieces = link.interference(samples, range(link.receivers))
    return _finding(link, [orbit] * len(channels), samples.total, pieces, channels)


@lru_cache(maxsize=6)
def _polar_belts(sample_count: int) -> tuple[NDArray[np.uint32], Floats]:
    """Return the belt of latitude of each sample of a polar orbit, and the time that one such sample stands for.

    The second array is by [inclination, belt]: the share of time that an orbit of that inclination spends in the belt,
    divided among the polar orbit's samples there.
    """
    x_km, y_km, z_km = CircularOrbit("", 0, 90).samples(sample_count).position_km
    latitude_deg = np.degrees(np.arctan2(z_km, np.hypot(x_km, y_km)))
    belt = (np.searchsorted(_BELT_EDGES_DEG, latitude_deg) - 1).astype(np.uint32)

    edges_deg = np.clip(_BELT_EDGES_DEG, -90, 90)
    time_in_belt = np.diff([time_south_of(edges_deg, inclination_deg) for inclination_deg in _INCLINATIONS_DEG])
    samples_in_belt = np.bincount(belt, minlength=time_in_belt.shape[1])
    return belt, floats(time_in_belt / np.maximum(samples_in_belt, 1))


def _worst_inclination_deg(tagged: Ratios, time_per_sample: Floats) -> float:
    """Return the inclination with the highest 0.1 % level, from the highest ratios that a polar orbit met.

    `tagged` has a row for each receiver and channel, highest first, and each ratio's last bits name its belt.
    """
    levels = np.full(_INCLINATIONS_DEG.size, np.finfo(np.float32).tiny)
    for row in tagged[np.argsort(-tagged[:, 0])]:
        ratios = row[row > levels.max()]
        if not ratios.size:  # neither this row nor any later one can beat the highest level so far
            break

        # For each inclination, go down the ratios until they fill more than 0.1 % of its time.
        belts = ratios.view(np.uint32) & _BELT_BITS
        is_filled = np.cumsum(time_per_sample[:, belts], axis=1) > TIME_PERCENT / 100
        row_levels = np.where(is_filled[:, -1], ratios[is_filled.argmax(axis=1)], 0)
        levels = np.maximum(levels, row_levels)
    return float(_INCLINATIONS_DEG[levels.argmax()])


def worst_inclinations_deg(link: Link, polar_samples: OrbitSamples) -> Floats:
    """Return, for each channel, the inclination that is worst for its cluster at the height of this polar orbit.

    At one height, an inclination decides only how long the spacecraft spends at each latitude. So the one polar orbit
    serves for all, with its samples weighted anew by their belts of latitude.
    """
    link = replace(link, emission=link.emission.normalised())
    channels = link.emission.channels
    belt, time_per_sample = _polar_belts(polar_samples.total)
    if link.emission.busy_share < 1:
        busy = link.emission.busy(polar_samples.number)
        polar_samples = polar_samples.take(busy)
        belt = belt[busy]

    # No latitude that an orbit reaches gets less of its time than of a polar orbit's, so this many samples suffice.
    kept = allowed_steps(polar_samples.total) + 2
    highest = np.zeros((link.receivers, len(channels), kept), dtype=np.float32)
    pieces = link.interference(polar_samples, range(link.receivers))
    for receiver, some_channels, samples, sums in _channel_sums(pieces, channels):
        # Each sum takes its belt's number along in its last bits, which changes it by under 0.001 dB.
        tagged = (sums.view(np.uint32) & ~_BELT_BITS) | belt[samples]
        _keep_highest(highest[receiver], some_channels, tagged.view(np.float32))

    inclinations_deg = np.empty(len(channels))
    for cluster in np.unique(channels.cluster):
        members = channels.cluster == cluster
        highest_first = highest[:, members, ::-1].reshape(-1, kept)
        inclinations_deg[members] = _worst_inclination_deg(highest_first, time_per_sample)
    return inclinations_deg


def judge_worst_inclination(link: Link, altitude_km: float, sample_count: int) -> Iterator[Finding]:
    """Yield the margins of each cluster of channels at its own worst inclination for this height."""
    inclinations_deg = worst_inclinations_deg(link, CircularOrbit("", altitude_km, 90).samples(sample_count // 2))
    kept = may_rise_at(link.up, altitude_km, sample_count) if isinstance(link, StationLink) else None
    for inclination_deg in np.unique(inclinations_deg).tolist():
        label = f"the worst inclination ({altitude_km:g} km, {inclination_deg:g}°)"
        orbit = CircularOrbit(label, altitude_km, inclination_deg, is_searched=True)
        emission = link.emission.on_channels(inclinations_deg == inclination_deg)
        yield judge_orbit(replace(link, emission=emission), orbit, orbit.samples(sample_count, kept))


def loudest_positions(link: OmniLink | StationLink, spacecraft_km: Floats) -> Iterator[tuple[Indices, Floats]]:
    """Yield, for each channel, which of these fixed positions of a spacecraft is worst, and the level there.

    Where transmitters are intermittent there are two answers, and either may prove the worse: one with as many on air
    as there ever are, and one that leaves out the sources too seldom on air to matter by themselves.
    """
    link = replace(link, emission=link.emission.normalised())
    emission = link.emission
    every_source = np.arange(len(emission.sources))
    counts = [emission.most_on_air]
    if emission.slots > 1 and emission.channels.weights.sum(axis=1).max() > 1:
        counts.append(emission.often_on_air)

    for on_air in counts:
        pieces = (
            InterferenceRatios(0, every_source, piece, _times(link.steady_ratios(spacecraft_km[:, piece]), on_air))
            for piece in in_pieces(np.arange(spacecraft_km.shape[1]), every_source.size)
        )
        loudest = np.zeros(len(emission.channels), dtype=np.intp)
        level = np.zeros(len(emission.channels))
        for _, channels, positions, sums in _channel_sums(pieces, emission.channels):
            is_louder = sums.max(axis=1) > level[channels]
            loudest[channels[is_louder]] = positions[sums.argmax(axis=1)[is_louder]]
            level[channels[is_louder]] = sums.max(axis=1)[is_louder]
        yield loudest, level


def _times(ratios: Floats, by_source: Floats) -> Ratios:
    """Return ratios by [source, position], each multiplied by its source's factor."""
    return (ratios * by_source[:, None]).astype(np.float32)


def judge_geostationary(
    link: OmniLink | StationLink, longitudes_deg: Floats, least_count: int, latitudes_deg: Floats | float = 0
) -> Iterator[Finding]:
    """Yield the margins of each channel with a spacecraft that stands still at the worst of these positions.

    The geometry is then fixed, so only the numbers on air and the weather decide the 0.1 % of the time.
    """
    emission = link.emission
    every_source = np.arange(len(emission.sources))
    places_deg = np.column_stack(np.broadcast_arrays(longitudes_deg, latitudes_deg))
    spacecraft_km = GSO_RADIUS_KM * unit_vector(latitudes_deg, longitudes_deg).T
    sample_count = math.ceil(least_count / emission.slots) * emission.slots  # whole cycles of the time slots

    for loudest in np.unique([places for places, _ in loudest_positions(link, spacecraft_km)], axis=0):
        # Each channel weights its sources by their steady ratios at its own position.
        positions, position_of = np.unique(loudest, return_inverse=True)
        steady = link.steady_ratios(spacecraft_km[:, positions]).astype(np.float32)
        channels = replace(emission.channels, weights=emission.channels.weights * steady.T[position_of])
        pieces = (
            InterferenceRatios(0, every_source, numbers, link.variation(numbers))
            for numbers in in_pieces(np.arange(sample_count), every_source.size)
        )
        orbits = [GeostationaryOrbit(*place_deg) for place_deg in places_deg[loudest].tolist()]
        yield _finding(link, orbits, sample_count, pieces, channels)


@dataclass(frozen=True, eq=False)
class Closeup:
    """One receiver on one channel, in detail.

    `ratios` are those of all `total` samples that are not 0, highest first. `worst` holds the samples of the worst
    0.1 % of the time in that order, so that its last sets the margin. `share_percent` is each source's share of the
    power in them.
    """

    ratios: Floats
    total: int
    worst: OrbitSamples
    share_percent: Floats


def closeup(link: Link, samples: OrbitSamples, receiver: int, channel: int) -> Closeup:
    """Return the detail of one receiver's interference on one channel, with the spacecraft at these samples."""
    weights = link.emission.channels.weights[channel]
    ratios = np.zeros(len(samples))
    for piece in link.interference(samples, [receiver]):
        ratios[piece.samples] = weights[piece.sources] @ piece.ratios

    highest_first = np.flatnonzero(ratios)
    highest_first = highest_first[np.argsort(-ratios[highest_first], kind="stable")]
    worst = samples.take(highest_first[: allowed_steps(samples.total) + 1])

    power = np.zeros(weights.size)
    for piece in link.interference(worst, [receiver]):
        power[piece.sources] += weights[piece.sources] * piece.ratios.sum(axis=1, dtype=float)
    return Closeup(ratios[highest_first], samples.total, worst, 100 * power / (power.sum() or 1))
