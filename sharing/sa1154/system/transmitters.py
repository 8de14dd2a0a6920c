"""The user's transmitters, and the channels on which their spectra overlap."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.radio.sphere import pointing_vector, unit_vector
from sharing.radio.units import EARTH_RADIUS_KM, Floats, from_db, to_db
from sharing.sa1154.common.protection import Band

Indices = NDArray[np.intp]
Ratios = NDArray[np.float32]

FLIGHT_LEVEL_KM = 0.03048
UNNAMED_SYSTEM = "Your system"
ALL_CHANNELS_UP_TO = 120  # beyond this, only those that no neighbour outdoes
_CHANNELS_A_PRODUCT = 32


def resolve(inputs: Any) -> pd.DataFrame:
    """A row for each transmitter, gaps filled from the form. Power and density are those into the antenna.

    The power is that of one transmitter; the density is that of all that the row counts.
    """
    given = inputs.transmitters.frame

    def column(name: str, otherwise: float = np.nan) -> Floats:
        return np.asarray(given[name].fillna(otherwise) if name in given else np.full(len(given), otherwise), float)

    def text(name: str, otherwise: list[str]) -> list[str]:
        return [cell or usual for cell, usual in zip(given.get(name, otherwise), otherwise, strict=True)]

    gain_dbi, spread_db = column("gain_dbi"), to_db(1e3 * column("bandwidth_mhz"))
    line_loss_db = column("feeder_loss_db", 0)
    # Of a power and an e.i.r.p. that disagree, the higher is the safe one.
    power_dbw = np.fmax(to_db(column("power_w")) - line_loss_db, column("eirp_dbw") - gain_dbi)
    peak_dbw_khz = column("power_density_dbw_khz") - line_loss_db
    density_dbw_khz = np.fmax(peak_dbw_khz, power_dbw - spread_db) + to_db(column("count", 1))
    flight_km = np.fmax(column("flight_altitude_km", 0), FLIGHT_LEVEL_KM * column("flight_level", 0))
    return pd.DataFrame(
        {
            "name": text("name", [f"Transmitter {number}" for number in range(1, len(given) + 1)]),
            "system": text("system", [UNNAMED_SYSTEM] * len(given)),
            "latitude_deg": column("latitude_deg"),
            "longitude_deg": column("longitude_deg"),
            "height_m": column("height_m", inputs.height_m),
            "flight_altitude_km": flight_km,
            "frequency_mhz": column("frequency_mhz"),
            "bandwidth_mhz": column("bandwidth_mhz"),
            "power_dbw": np.where(np.isnan(power_dbw), peak_dbw_khz + spread_db, power_dbw) + inputs.power_change_db,
            "density_dbw_khz": density_dbw_khz + inputs.power_change_db,
            "feeder_loss_db": line_loss_db,
            "gain_dbi": gain_dbi,
            "azimuth_deg": column("azimuth_deg"),
            "elevation_deg": column("elevation_deg", inputs.elevation_deg),
            "activity_percent": column("activity_percent", 100),
        }
    )


def edges_mhz(frame: pd.DataFrame, band: Band) -> tuple[Floats, Floats]:
    """Each emission's ends, cut to the band and rounded to 1 Hz so that neighbours which touch do not overlap."""
    centre_mhz, half_mhz = frame["frequency_mhz"].to_numpy(), frame["bandwidth_mhz"].to_numpy() / 2
    low_mhz, high_mhz = np.clip([centre_mhz - half_mhz, centre_mhz + half_mhz], band.low_mhz, band.high_mhz).round(6)
    return low_mhz, high_mhz


def in_band(frame: pd.DataFrame, band: Band) -> NDArray[np.bool_]:
    low_mhz, high_mhz = edges_mhz(frame, band)
    return low_mhz < high_mhz


@dataclass(frozen=True, eq=False)
class Sources:
    """The transmitters in one band, by rising frequency. `row` is each one's place in the user's list."""

    row: Indices
    low_mhz: Floats
    high_mhz: Floats
    latitude_deg: Floats
    longitude_deg: Floats
    height_m: Floats
    flight_altitude_km: Floats
    density_dbw_khz: Floats
    gain_dbi: Floats
    azimuth_deg: Floats  # NaN where the user gave none
    elevation_deg: Floats
    activity_percent: Floats

    @classmethod
    def of(cls, frame: pd.DataFrame, band: Band) -> Self:
        low_mhz, high_mhz = edges_mhz(frame, band)
        rows = np.flatnonzero(low_mhz < high_mhz)
        rows = rows[np.argsort(low_mhz[rows], kind="stable")]
        return cls(rows, low_mhz[rows], high_mhz[rows], *(frame[f.name].to_numpy()[rows] for f in fields(cls)[3:]))

    def __len__(self) -> int:
        return self.row.size

    @cached_property
    def up(self) -> Floats:
        return unit_vector(self.latitude_deg, self.longitude_deg)

    @cached_property
    def radius_km(self) -> Floats:
        return EARTH_RADIUS_KM + np.where(self.flight_altitude_km > 0, self.flight_altitude_km, self.height_m / 1e3)

    @cached_property
    def position_km(self) -> Floats:
        return self.radius_km[:, None] * self.up

    @cached_property
    def axis(self) -> Floats:
        """NaN without an azimuth."""
        return pointing_vector(self.latitude_deg, self.longitude_deg, self.azimuth_deg, self.elevation_deg)

    @cached_property
    def density_w_khz(self) -> Floats:
        return from_db(self.density_dbw_khz)

    @cached_property
    def frequency_mhz(self) -> Floats:
        return (self.low_mhz + self.high_mhz) / 2


@dataclass(frozen=True, eq=False)
class Channels:
    """The stretches of a band in each of which the same transmitters overlap. `holds` is by [channel, source]."""

    low_mhz: Floats
    high_mhz: Floats
    holds: NDArray[np.bool_]
    is_thinned: bool

    @classmethod
    def of(cls, sources: Sources) -> Self:
        edges = np.unique([sources.low_mhz, sources.high_mhz])
        low_mhz, high_mhz = edges[:-1], edges[1:]
        holds = (sources.low_mhz <= low_mhz[:, None]) & (high_mhz[:, None] <= sources.high_mhz)
        kept = holds.any(axis=1)
        is_thinned = bool(kept.sum() > ALL_CHANNELS_UP_TO)
        if is_thinned:  # unless one emission starts here and one ends, a neighbour holds all these and more
            kept = np.isin(low_mhz, sources.low_mhz) & np.isin(high_mhz, sources.high_mhz)
        return cls(low_mhz[kept], high_mhz[kept], holds[kept], is_thinned)

    def __len__(self) -> int:
        return self.low_mhz.size

    def adders(self, sources: Indices) -> Iterator[tuple[Indices, slice, Ratios]]:
        """For a few channels at a time: those channels, the span of these sources on them, and which adds on which."""
        holds = self.holds[:, sources]
        used = np.flatnonzero(holds.any(axis=1))
        for start in range(0, used.size, _CHANNELS_A_PRODUCT):
            channels = used[start : start + _CHANNELS_A_PRODUCT]
            present = np.flatnonzero(holds[channels].any(axis=0))
            span = slice(present[0], present[-1] + 1)
            yield channels, span, holds[channels, span].astype(np.float32)
