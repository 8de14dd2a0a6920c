"""What the sources of one band radiate: how much in each direction, and how many are on air at each sample."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.radio.antennas.dishes import appendix8_dbi
from sharing.radio.antennas.multipoint import omni_dbi, subscriber_dbi
from sharing.radio.random_streams import uniform
from sharing.radio.units import Floats, floats, from_db
from sharing.sa1154.common.protection import allowed_steps
from sharing.sa1154.common.vectors import Indices
from sharing.sa1154.system.transmitters import Channels, Mask, Ratios, Sources

# A pattern is tabulated at even steps of sin(φ/2), which are 0.014° apart near the axis.
_STEPS = 8192
_TYPICAL_OMNI_K = 0.7  # F.1336's side-lobe parameter for typical antennas below 3 GHz

# Time is cut into a cycle of equal slots. Their number is prime, so that they keep no step with an orbit's samples.
_SLOTS = 4099
_FINE_SLOTS = 19_997  # for an activity under 1 %, which fewer slots would round coarsely

# Takes a unit vector for each source, by [source, x y z], and gives its cosine with each direction from that source.
CosineWith = Callable[[Floats], Floats]


def gain_table(gain_dbi: Callable[[Floats], Floats]) -> Ratios:
    """Tabulate a pattern, given in dBi against the off-axis angle in degrees, as power ratios for `table_index`."""
    half_angle_sine = np.minimum((np.arange(_STEPS + 1) + 0.5) / _STEPS, 1)
    off_axis_deg = floats(2 * np.degrees(np.arcsin(half_angle_sine)))
    return from_db(gain_dbi(off_axis_deg)).astype(np.float32)


def table_index(cosine: NDArray[Any]) -> Indices:
    """Return where each off-axis angle φ lies in a `gain_table`, from cos φ. For speed it overwrites its argument."""
    # The index is _STEPS · sin(φ/2), and sin²(φ/2) = (1 − cos φ) / 2.
    np.subtract(1, cosine, out=cosine)
    np.clip(cosine, 0, 2, out=cosine)
    cosine *= _STEPS**2 / 2
    index: Indices = np.sqrt(cosine, out=cosine).astype(np.intp)
    return index


def _antenna_dbi(
    pattern: str, gain_dbi: float, tilt_deg: float, measured: pd.DataFrame | None, angle_deg: Floats
) -> Floats:
    """Return a transmitting antenna's gain at angles from its axis, which is the zenith for a pattern in elevation.

    Such a pattern is raised by `tilt_deg`. `measured` is the table of `elevation_deg` and `gain_dbi`, if there is one.
    """
    elevation_deg = np.clip(90 - angle_deg - tilt_deg, -90, 90)
    if pattern == "appendix8":
        return appendix8_dbi(angle_deg, gain_dbi)
    if pattern == "f1336":
        return subscriber_dbi(angle_deg, gain_dbi)
    if pattern == "omni":
        return omni_dbi(elevation_deg, gain_dbi, _TYPICAL_OMNI_K, average=False)
    if pattern == "measured" and measured is not None:
        highest_dbi = measured.groupby("elevation_deg")["gain_dbi"].max()
        return floats(np.interp(elevation_deg, highest_dbi.index, highest_dbi) - highest_dbi.max() + gain_dbi)
    return np.full_like(angle_deg, gain_dbi)


@dataclass(frozen=True, eq=False)
class SharedRows:
    """A table in which several sources may share a row. `row_of` gives the row for each `Sources.index`."""

    table: NDArray[Any]
    row_of: Indices

    def look_up(self, index: Indices, columns: Indices) -> NDArray[Any]:
        """Return the entries by [source, column], for columns that are given by source or alike for all."""
        row_start = self.row_of[index, None] * self.table.shape[1]
        return np.asarray(self.table.take(row_start + columns))

    @cached_property
    def column_is_used(self) -> Mask:
        """Whether each column has any entry but 0."""
        return np.asarray(self.table.any(axis=0))


def antenna_gains(sources: Sources, measured: pd.DataFrame | None) -> SharedRows:
    """Return a `gain_table` for each different antenna among a band's sources."""
    patterns = np.where(sources.is_directional, sources.pattern, "uniform")
    tilts_deg = np.where(sources.is_directional & ~sources.has_beam, sources.elevation_deg, 0)

    row_by_antenna: dict[tuple[str, float, float], int] = {}
    antennas = zip(patterns, sources.gain_dbi, tilts_deg, strict=True)
    row_of = [row_by_antenna.setdefault(antenna, len(row_by_antenna)) for antenna in antennas]
    tables = [gain_table(partial(_antenna_dbi, *antenna, measured)) for antenna in row_by_antenna]
    return SharedRows(np.array(tables), np.array(row_of))


def _binomial_counts(count: int, activity: float, slots: int) -> NDArray[np.int64]:
    """Return how many of `count` independent transmitters are on air in each time slot, the busiest slot first.

    Each is on air with the probability `activity`, so the number follows the binomial distribution. Slot r of R takes
    the least number k for which P(more than k) ≤ r / R. That rounds the share of slots with any number upward.
    """
    if activity >= 1:
        return np.full(slots, count)

    # Numbers more than six standard deviations from the mean fill no slot; the 10 allows for the skew of a small mean.
    mean = count * activity
    reach = 6 * math.sqrt(mean * (1 - activity)) + 10
    numbers = np.arange(max(math.floor(mean - reach), 0), min(math.ceil(mean + reach), count) + 1)

    # P(k + 1) / P(k) = (n − k) / (k + 1) · p / (1 − p), summed in logarithms so that nothing overflows.
    log_steps = np.log((count - numbers[:-1]) / numbers[1:] * activity / (1 - activity))
    log_probability = np.concatenate([[0], np.cumsum(log_steps)])
    probability = np.exp(log_probability - log_probability.max())
    probability_of_more = 1 - np.cumsum(probability) / probability.sum()

    # A number that is exceeded for less than a thousandth of a slot is not rounded up to a whole one.
    slots_with_more = np.ceil(probability_of_more * slots - 1e-3)
    return np.asarray(numbers[np.searchsorted(-slots_with_more, -np.arange(slots))])


def on_air_counts(sources: Sources, together: bool) -> SharedRows:
    """Return how many of each source's transmitters are on air in each slot of the cycle of time.

    Each source has its busy slots in a random order of its own, so that the sources are independent. With `together`
    they all have the same order, and the transmitters of one source come on air all at once.
    """
    lowest_percent = sources.activity_percent.min()
    slots = 1 if lowest_percent >= 100 else _SLOTS if lowest_percent >= 1 else _FINE_SLOTS
    streams = np.where(together | (sources.activity_percent >= 100), 0, sources.number)
    kinds, row_of = np.unique([streams, sources.count, sources.activity_percent], axis=1, return_inverse=True)

    table = np.empty((kinds.shape[1], slots), dtype=np.min_scalar_type(int(sources.count.max())))
    for row, (stream, count, activity_percent) in enumerate(kinds.T):
        busiest_first = np.argsort(uniform((int(stream),), np.arange(slots)))
        if together:
            table[row, busiest_first] = count * _binomial_counts(1, activity_percent / 100, slots)
        else:
            table[row, busiest_first] = _binomial_counts(int(count), activity_percent / 100, slots)
    return SharedRows(table, row_of.ravel())


@dataclass(frozen=True, eq=False)
class Emission:
    """Sources with their channels, their antennas' gains and their numbers on air.

    With `worst_elevation`, an antenna of unknown elevation is tilted toward each victim, which no real tilt can beat.
    In the methods, `chosen` picks sources by their places in `sources`.
    """

    sources: Sources
    channels: Channels
    gains: SharedRows
    counts: SharedRows
    worst_elevation: bool = False

    def on_channels(self, kept: Mask) -> Self:
        """Return the part of the emission that lies on these channels."""
        if kept.all():
            return self
        whole = self.channels
        chosen = np.flatnonzero(whole.weights[kept].any(axis=0))
        weights = whole.weights[np.ix_(kept, chosen)]
        channels = Channels(whole.index[kept], whole.low_mhz[kept], whole.high_mhz[kept], whole.cluster[kept], weights)
        return replace(self, sources=self.sources.take(chosen), channels=channels)

    def normalised(self) -> Self:
        """Return the emission with each cluster's strongest source at 0 dB(W/kHz), and the others in proportion.

        A search on it finds the same place whatever the cluster's power, to the last bit.
        """
        cluster = self.channels.cluster_of_source
        strongest_dbw_khz = np.full(cluster.max() + 1, -np.inf)
        np.maximum.at(strongest_dbw_khz, cluster, self.sources.density_dbw_khz)
        relative_db = (self.sources.density_dbw_khz - strongest_dbw_khz[cluster]).round(6)
        return replace(self, sources=replace(self.sources, density_dbw_khz=relative_db))

    @cached_property
    def density_w_khz(self) -> Floats:
        """The power density of one transmitter of each source, after its building or body loss."""
        return from_db(self.sources.density_dbw_khz - self.sources.environment_loss_db)

    def _off_axis_cosine(self, chosen: Indices, cosine_with: CosineWith) -> Floats:
        """Return the cosine of the angle between each antenna's axis and each direction, by [source, direction]."""
        sources = self.sources
        cosine = cosine_with(sources.axis[chosen])

        # A beam of unknown azimuth is turned toward the victim, so that only the two elevations differ.
        is_turned = sources.faces_every_victim[chosen]
        if is_turned.any():
            victim_elevation = np.arcsin(np.clip(cosine[is_turned], -1, 1))  # the axis stands in as the zenith
            beam_elevation = np.radians(sources.elevation_deg[chosen][is_turned, None])
            cosine[is_turned] = np.cos(victim_elevation - beam_elevation)

        # A beam of unknown elevation is tilted within its vertical plane, as near to the victim as it can come.
        is_tilted = sources.elevation_is_assumed[chosen] & ~is_turned
        if self.worst_elevation and is_tilted.any():
            upward = cosine_with(sources.up[chosen])[is_tilted]
            forward = cosine[is_tilted]  # an assumed elevation is 0°, so the axis is level
            cosine[is_tilted] = np.hypot(np.maximum(forward, 0), upward)
        return cosine

    def eirp_w_khz(self, chosen: Indices, cosine_with: CosineWith) -> Floats:
        """Return the e.i.r.p. density of one transmitter of each source, by [source, direction]."""
        sources = self.sources
        gain = self.gains.look_up(sources.index[chosen], table_index(self._off_axis_cosine(chosen, cosine_with)))

        # With neither an azimuth nor an elevation to hold it, an antenna can have its full gain toward any victim.
        if self.worst_elevation:
            is_free = (sources.elevation_is_assumed & (sources.faces_every_victim | ~sources.has_beam))[chosen]
            gain[is_free] = from_db(sources.gain_dbi[chosen][is_free, None])
        return floats(self.density_w_khz[chosen, None] * gain)

    def eirp_toward(self, chosen: Indices, direction: Floats) -> Floats:
        """Return the same in one direction for each source, given as unit vectors by [source, x y z]."""
        return self.eirp_w_khz(chosen, lambda vector: floats(np.sum(vector * direction, axis=1, keepdims=True)))[:, 0]

    @property
    def slots(self) -> int:
        """The number of slots in the cycle of time; 1 if every transmitter is always on air."""
        return int(self.counts.table.shape[1])

    def on_air(self, chosen: Indices, sample_numbers: Indices) -> NDArray[Any]:
        """Return how many transmitters are on air, by [source, sample]. One column serves where that never changes."""
        slot = sample_numbers % self.slots if self.slots > 1 else np.zeros(1, dtype=np.intp)
        return self.counts.look_up(self.sources.index[chosen], slot)

    def busy(self, sample_numbers: Indices) -> Indices:
        """Return the places of the samples at which anything in the band is on air. The rest need no work."""
        return np.flatnonzero(self.counts.column_is_used[sample_numbers % self.slots])

    @property
    def busy_share(self) -> float:
        """The share of the time, from 0 to 1, for which anything in the band is on air."""
        return float(self.counts.column_is_used.mean())

    @cached_property
    def most_on_air(self) -> Floats:
        """The greatest number of each source's transmitters that are ever on air together."""
        return floats([self.counts.table[row].max() for row in self.counts.row_of[self.sources.index]])

    @cached_property
    def often_on_air(self) -> Floats:
        """The number of each source's transmitters that is on air for over 0.1 % of the time, or the mean if higher.

        It is nearly 0 for a source that is too seldom on air to exceed a criterion by itself.
        """
        rank = self.slots - 1 - allowed_steps(self.slots)
        cycles = (self.counts.table[row] for row in self.counts.row_of[self.sources.index])
        return floats([max(np.partition(cycle, rank)[rank], cycle.mean()) for cycle in cycles])
