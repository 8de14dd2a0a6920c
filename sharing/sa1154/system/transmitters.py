"""The transmitters of the list with their gaps filled, and the channels on which their spectra overlap."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.radio.sphere import pointing_vector, unit_vector
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, to_db
from sharing.sa1154.common.protection import Band
from sharing.sa1154.common.vectors import Indices
from sharing.sa1154.system.inputs import (
    ELEVATION_PATTERNS,
    LABEL_COLUMNS,
    SystemInputs,
    edges_mhz,
    is_directional,
)

Ratios = NDArray[np.float32]  # power ratios; the sums take millions of them, so they have single precision
Mask = NDArray[np.bool_]

FLIGHT_LEVEL_KM = 0.03048
UNNAMED_SYSTEM = "The system"
LEAST_ACTIVITY_PERCENT = 0.01
ALL_CHANNELS_UP_TO = 120  # beyond this many, a channel is kept only if no neighbour holds all its transmitters
_CHANNELS_AT_ONCE = 32


def _numbers(listed: pd.DataFrame, column: str, otherwise: float | None = None) -> Floats:
    """Return a column of the list, with `otherwise` (or NaN) where it is absent or has an empty cell."""
    cells = floats(listed[column]) if column in listed else np.full(len(listed), np.nan)
    return cells if otherwise is None else np.where(np.isnan(cells), otherwise, cells)


def _texts(listed: pd.DataFrame, column: str, otherwise: list[str]) -> list[str]:
    """Return a text column of the list, with each row's entry of `otherwise` where it has none."""
    return [cell or usual for cell, usual in zip(listed.get(column, otherwise), otherwise, strict=True)]


def _powers(listed: pd.DataFrame) -> tuple[Floats, Floats]:
    """Return each transmitter's power (dBW) and its peak density (dB(W/kHz)), both into the antenna.

    A row may give a power, an e.i.r.p. and a density. Where they disagree, the highest is the safe one.
    """
    feeder_loss_db = _numbers(listed, "feeder_loss_db", 0)
    bandwidth_db_khz = to_db(1e3 * _numbers(listed, "bandwidth_mhz"))

    from_power_dbw = to_db(_numbers(listed, "power_w")) - feeder_loss_db
    from_eirp_dbw = _numbers(listed, "eirp_dbw") - _numbers(listed, "gain_dbi")
    power_dbw = np.fmax(from_power_dbw, from_eirp_dbw)

    stated_density_dbw_khz = _numbers(listed, "power_density_dbw_khz") - feeder_loss_db
    density_dbw_khz = np.fmax(stated_density_dbw_khz, power_dbw - bandwidth_db_khz)
    return np.where(np.isnan(power_dbw), density_dbw_khz + bandwidth_db_khz, power_dbw), density_dbw_khz


def resolve(inputs: SystemInputs) -> pd.DataFrame:
    """Return a row for each row of the list, with its gaps filled from the other inputs.

    `power_dbw` and `density_dbw_khz` are those of one transmitter, into its antenna. The columns that end in
    `_is_assumed` mark a value that the user gave nowhere. Rows that differ only in their labels or their count share
    a `source` number, which counts up from 0 in the order of the list.
    """
    listed = inputs.transmitters.frame
    given = inputs.given()
    power_dbw, density_dbw_khz = _powers(listed)
    flight_altitude_km = np.fmax(
        _numbers(listed, "flight_altitude_km", 0), FLIGHT_LEVEL_KM * _numbers(listed, "flight_level", 0)
    )
    # An aircraft that also has a height above the ground flies at least that high.
    at_least_km = np.fmax(flight_altitude_km, _numbers(listed, "height_m") / 1e3)
    flight_altitude_km = np.where(flight_altitude_km > 0, at_least_km, 0)
    activity_percent = _numbers(listed, "activity_percent", inputs.activity_percent) * inputs.activity_factor

    def is_assumed(key: str) -> Mask:
        return np.isnan(_numbers(listed, key)) & (key not in given)

    rows = pd.DataFrame(
        {
            "id": _texts(listed, "id", [""] * len(listed)),
            "name": _texts(listed, "name", [f"Transmitter {number + 1}" for number in range(len(listed))]),
            "system": _texts(listed, "system", [UNNAMED_SYSTEM] * len(listed)),
            "count": np.ceil(_numbers(listed, "count", 1)),
            "latitude_deg": _numbers(listed, "latitude_deg"),
            "longitude_deg": _numbers(listed, "longitude_deg"),
            "height_m": _numbers(listed, "height_m", inputs.height_m),
            "flight_altitude_km": flight_altitude_km,
            "frequency_mhz": _numbers(listed, "frequency_mhz"),
            "bandwidth_mhz": _numbers(listed, "bandwidth_mhz"),
            "power_dbw": power_dbw + inputs.power_change_db,
            "density_dbw_khz": density_dbw_khz + inputs.power_change_db,
            "feeder_loss_db": _numbers(listed, "feeder_loss_db", 0),
            "environment_loss_db": _numbers(listed, "environment_loss_db", inputs.environment_loss_db),
            "gain_dbi": _numbers(listed, "gain_dbi"),
            "pattern": _texts(listed, "pattern", [inputs.pattern] * len(listed)),
            "azimuth_deg": _numbers(listed, "azimuth_deg", inputs.azimuth_deg),
            "elevation_deg": _numbers(listed, "elevation_deg", inputs.elevation_deg),
            "activity_percent": np.clip(activity_percent, LEAST_ACTIVITY_PERCENT, 100),
            "height_is_assumed": is_assumed("height_m") & (flight_altitude_km == 0),
            "activity_is_assumed": is_assumed("activity_percent") & (activity_percent >= 100),
        }
    )
    rows["is_directional"] = is_directional(rows["pattern"], rows["gain_dbi"])
    rows["has_beam"] = rows["is_directional"] & ~rows["pattern"].isin(ELEVATION_PATTERNS)
    rows["elevation_is_assumed"] = is_assumed("elevation_deg") & rows["is_directional"]

    physical_columns = [column for column in rows.columns if column not in (*LABEL_COLUMNS, "count")]
    rows["source"] = rows.groupby(physical_columns, sort=False, dropna=False).ngroup()
    return rows


@dataclass(frozen=True, eq=False)
class Sources:
    """The sources of interference in one band, by rising frequency. Every field is an array by source.

    A source is `count` transmitters that are alike in all but the moments at which they are on air. `number` is its
    `source` in the table of `resolve`, whose columns the other fields are named after. `index` is its place among
    all the band's sources, which a selection of them keeps.
    """

    index: Indices
    number: Indices
    low_mhz: Floats
    high_mhz: Floats
    count: Floats
    latitude_deg: Floats
    longitude_deg: Floats
    height_m: Floats
    flight_altitude_km: Floats
    density_dbw_khz: Floats
    environment_loss_db: Floats
    gain_dbi: Floats
    pattern: NDArray[Any]
    azimuth_deg: Floats  # NaN where the beam is taken to face every victim
    elevation_deg: Floats
    activity_percent: Floats
    is_directional: Mask
    has_beam: Mask  # false also where the gain depends on elevation alone
    height_is_assumed: Mask
    activity_is_assumed: Mask
    elevation_is_assumed: Mask

    @classmethod
    def in_band(cls, rows: pd.DataFrame, band: Band) -> Self:
        """Return the sources that the rows of `resolve` have in the band, with the counts of like rows added."""
        merged = rows.assign(count=rows.groupby("source")["count"].transform("sum")).drop_duplicates("source")
        low_mhz, high_mhz = edges_mhz(merged, band)
        merged = merged.assign(number=merged["source"], low_mhz=low_mhz, high_mhz=high_mhz)
        merged = merged[low_mhz < high_mhz].sort_values("low_mhz", kind="stable")
        merged["index"] = np.arange(len(merged))
        return cls(*(merged[field.name].to_numpy() for field in fields(cls)))

    def take(self, chosen: Indices) -> Self:
        """Return the sources at these places in the arrays."""
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def __len__(self) -> int:
        return self.index.size

    @cached_property
    def up(self) -> Floats:
        """The Earth-fixed unit vector toward each source's zenith, by [source, x y z]."""
        return unit_vector(self.latitude_deg, self.longitude_deg)

    @cached_property
    def position_km(self) -> Floats:
        """Each antenna's Earth-fixed position, by [source, x y z]. On paths to space the ground is at sea level."""
        altitude_km = np.where(self.flight_altitude_km > 0, self.flight_altitude_km, self.height_m / 1e3)
        return floats((EARTH_RADIUS_KM + altitude_km[:, None]) * self.up)

    @cached_property
    def axis(self) -> Floats:
        """The unit vector from which each pattern's angle counts: the beam's axis, or else the zenith."""
        beam = pointing_vector(self.latitude_deg, self.longitude_deg, self.azimuth_deg, self.elevation_deg)
        return np.where((self.has_beam & ~self.faces_every_victim)[:, None], beam, self.up)

    @cached_property
    def faces_every_victim(self) -> Mask:
        """Whether each source has a beam of unknown azimuth."""
        return self.has_beam & np.isnan(self.azimuth_deg)

    @property
    def frequency_mhz(self) -> Floats:
        """The centre of the part of each emission that lies in the band."""
        return (self.low_mhz + self.high_mhz) / 2


@dataclass(frozen=True, eq=False)
class Channels:
    """The stretches of a band in each of which the same sources overlap.

    `weights` is by [channel, source]: 1 where the source transmits on the channel, and otherwise 0. Channels that are
    joined by the sources which they share have the same `cluster` number; two clusters have no effect on each other.
    `index` is each channel's place among all the band's channels, which a selection of them keeps.
    """

    index: Indices
    low_mhz: Floats
    high_mhz: Floats
    cluster: Indices
    weights: Ratios
    is_thinned: bool = False

    @classmethod
    def shared_by(cls, sources: Sources) -> Self:
        """Return the channels into which the edges of the sources' emissions cut the band."""
        edges_mhz = np.unique([sources.low_mhz, sources.high_mhz])
        low_mhz = edges_mhz[:-1]
        high_mhz = edges_mhz[1:]
        holds = (sources.low_mhz <= low_mhz[:, None]) & (high_mhz[:, None] <= sources.high_mhz)

        # Unless one emission starts at a stretch and one ends there, a neighbour holds all its sources and more.
        kept = np.asarray(holds.any(axis=1))
        is_thinned = bool(kept.sum() > ALL_CHANNELS_UP_TO)
        if is_thinned:
            kept = np.isin(low_mhz, sources.low_mhz) & np.isin(high_mhz, sources.high_mhz)
        holds = holds[kept]

        # A new cluster begins wherever a channel shares no source with the one below it.
        begins_cluster = ~(holds[1:] & holds[:-1]).any(axis=1)
        cluster = np.concatenate([[0], np.cumsum(begins_cluster)])
        return cls(np.arange(len(holds)), low_mhz[kept], high_mhz[kept], cluster, holds.astype(np.float32), is_thinned)

    @classmethod
    def one_for_each(cls, sources: Sources) -> Self:
        """Return a channel of its own for each source, so that each is judged as if the others were not there."""
        index = np.arange(len(sources))
        return cls(index, sources.low_mhz, sources.high_mhz, index, np.eye(len(sources), dtype=np.float32))

    def __len__(self) -> int:
        return self.index.size

    @cached_property
    def cluster_of_source(self) -> Indices:
        """The cluster in which each source transmits."""
        return np.asarray(self.cluster[self.weights.argmax(axis=0)])

    @cached_property
    def are_apart(self) -> bool:
        """Whether each source has the channel of its own number to itself, so that there is nothing to add."""
        return np.array_equal(self.weights, np.eye(len(self), dtype=np.float32))

    def least_by_source(self, by_channel: Floats) -> Floats:
        """Return, for each source, the least of these values over the channels on which it transmits."""
        return floats([by_channel[is_on > 0].min() for is_on in self.weights.T])

    def whole_clusters(self, chosen: Mask) -> Mask:
        """Widen a choice of channels to every channel of their clusters."""
        return np.isin(self.cluster, self.cluster[chosen])

    def blocks(self, sources: Indices) -> Iterator[tuple[Indices, slice, Ratios]]:
        """Cut the weights of these sources into small blocks, as most of the whole matrix is zero.

        Each block is a few channels, the span of `sources` that reaches them, and the weights by [channel, source].
        """
        weights = self.weights[:, sources]
        used = np.flatnonzero(weights.any(axis=1))
        for start in range(0, used.size, _CHANNELS_AT_ONCE):
            channels = used[start : start + _CHANNELS_AT_ONCE]
            present = np.flatnonzero(weights[channels].any(axis=0))
            span = slice(present[0], present[-1] + 1)
            yield channels, span, weights[channels, span]
