"""What each victim in space hears, as a ratio to its criterion, for every position of the spacecraft."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from sharing.radio.sphere import unit_vector
from sharing.radio.units import EARTH_RADIUS_KM, GSO_RADIUS_KM, LIGHT_SPEED_M_S, Floats, floats, from_db
from sharing.sa1154.common.sky import Relay
from sharing.sa1154.system.emission import Emission, table_place
from sharing.sa1154.system.spacecraft import Cloud
from sharing.sa1154.system.transmitters import Indices, Ratios

_NEIGHBOURS = 8192  # this many consecutive points of a cloud lie in one patch of the sky
_PAIRS_AT_ONCE = 150_000  # of a source and a point: about what a core's cache holds
_LEAST_POINTS = 512


class Heard(NamedTuple):
    """Interference over the criterion, by [source, point]. `points` are places in the cloud."""

    listener: int
    sources: Indices
    points: Indices
    ratios: Ratios


class Link(Protocol):
    """The receivers of one criterion. A listener is a relay or an earth station; some links have only one."""

    @property
    def emission(self) -> Emission: ...

    @property
    def listeners(self) -> int: ...

    def heard(self, cloud: Cloud, listeners: Sequence[int]) -> Iterator[Heard]: ...


def in_sight(first_km: Floats, second_km: Floats) -> NDArray[np.bool_]:
    """By [first, second], given as [first, axis] and [axis, second]: whether the line between clears the Earth.

    It does while the central angle is less than the sum of the two horizon arcs.
    """
    first_tangent_km = np.sqrt(np.maximum(np.sum(first_km**2, axis=1) - EARTH_RADIUS_KM**2, 0))
    second_tangent_km = np.sqrt(np.maximum(np.einsum("ij,ij->j", second_km, second_km) - EARTH_RADIUS_KM**2, 0))
    products_km2 = np.column_stack([first_km, first_tangent_km]) @ np.vstack([second_km, second_tangent_km])
    return np.asarray(products_km2 >= EARTH_RADIUS_KM**2)


def in_pieces(points: Indices, sources: int) -> list[Indices]:
    size = max(_PAIRS_AT_ONCE // max(sources, 1), _LEAST_POINTS)
    return [points[start : start + size] for start in range(0, points.size, size)]


def unit_offsets(start_km: Floats, end_km: Floats) -> Floats:
    """By [axis, point]."""
    offset_km = end_km - start_km
    return floats(offset_km / np.maximum(np.sqrt(np.einsum("ij,ij->j", offset_km, offset_km)), 1e-6))


def _path_gain_km2(frequency_mhz: Floats) -> Floats:
    """(λ / 4π)²: over the squared range, it gives the inverse of the free-space loss."""
    wavelength_km = LIGHT_SPEED_M_S / (1e6 * frequency_mhz) / 1e3
    return floats((wavelength_km / (4 * math.pi)) ** 2)


def _relay_positions_km(relays: Sequence[Relay]) -> Floats:
    latitudes_deg, longitudes_deg = [r.latitude_deg for r in relays], [r.longitude_deg for r in relays]
    return GSO_RADIUS_KM * unit_vector(latitudes_deg, longitudes_deg).reshape(-1, 3)


def _arrivals(emission: Emission, cloud: Cloud, level_dbw_khz: float) -> Iterator[tuple[Heard, Floats]]:
    """What an isotropic antenna on the spacecraft hears, and the ranges. Pairs out of sight are mostly skipped."""
    sources = emission.sources
    for start in range(0, len(cloud), _NEIGHBOURS):
        seen = in_sight(sources.position_km, cloud.position_km[:, start : start + _NEIGHBOURS])
        for piece in in_pieces(np.flatnonzero(seen.any(axis=0)), int(seen.any(axis=1).sum())):
            some, points = np.flatnonzero(seen[:, piece].any(axis=1)), start + piece
            here_km, there_km = sources.position_km[some], cloud.position_km[:, points]
            range_km2 = np.sum(here_km**2, axis=1)[:, None] + np.sum(there_km**2, axis=0) - 2 * here_km @ there_km
            range_km = np.sqrt(range_km2)

            def cosine_of(vector: Floats, a: Floats = here_km, b: Floats = there_km, r: Floats = range_km) -> Floats:
                return floats((vector @ b - np.sum(vector * a, axis=1)[:, None]) / r)

            scale = _path_gain_km2(sources.frequency_mhz[some]) / from_db(level_dbw_khz)
            ratios = emission.eirp_w_khz(some, cosine_of) * scale[:, None] / range_km2 * seen[some][:, piece]
            if (on_air := emission.on_air(some, cloud.number[points])) is not None:
                ratios *= on_air
            yield Heard(0, some, points, ratios.astype(np.float32)), range_km


@dataclass(frozen=True, eq=False)
class OmniLink:
    """A spacecraft with the same gain in all directions (Annex 2, case 2)."""

    emission: Emission
    level_dbw_khz: float
    gain_dbi: float
    listeners = 1

    def heard(self, cloud: Cloud, listeners: Sequence[int]) -> Iterator[Heard]:
        return (heard for heard, _ in _arrivals(self.emission, cloud, self.level_dbw_khz - self.gain_dbi))


@dataclass(frozen=True, eq=False)
class TrackingLink:
    """A spacecraft whose antenna follows a relay while it sees that relay (case 1)."""

    emission: Emission
    level_dbw_khz: float
    gains: Ratios
    relays: Sequence[Relay]

    @property
    def listeners(self) -> int:
        return len(self.relays)

    def heard(self, cloud: Cloud, listeners: Sequence[int]) -> Iterator[Heard]:
        relays_km = _relay_positions_km(self.relays)[list(listeners)]
        for (_, some, points, isotropic), range_km in _arrivals(self.emission, cloud, self.level_dbw_khz):
            here_km, there_km = self.emission.sources.position_km[some], cloud.position_km[:, points]
            # With x the transmitter, s the spacecraft and r the relay: cos φ = (x − s)·(r − s) / (|x − s| |r − s|).
            ss, xr, sr = np.sum(there_km**2, axis=0), relays_km @ here_km.T, relays_km @ there_km
            common, per_km = (ss - here_km @ there_km).astype(np.float32), (1 / range_km).astype(np.float32)
            per_relay_km = (np.maximum(GSO_RADIUS_KM**2 + ss - 2 * sr, 1) ** -0.5).astype(np.float32)
            xr, sr = xr.astype(np.float32), sr.astype(np.float32)
            for n, (listener, served) in enumerate(zip(listeners, in_sight(relays_km, there_km), strict=True)):
                if not served.any():
                    continue
                cosine = common + xr[n, :, None]
                cosine -= sr[n]
                cosine *= per_km
                cosine *= per_relay_km[n]
                ratios = self.gains.take(table_place(cosine))
                ratios *= isotropic
                ratios *= served
                yield Heard(listener, some, points, ratios)


@dataclass(frozen=True, eq=False)
class RelayLink:
    """A relay whose antenna follows the spacecraft while it sees that spacecraft (case 3)."""

    emission: Emission
    level_dbw_khz: float
    gains: Ratios
    relays: Sequence[Relay]

    @property
    def listeners(self) -> int:
        return len(self.relays)

    @cached_property
    def _paths(self) -> list[tuple[Floats, Indices, Ratios, Ratios]]:
        """For each relay: its place, the sources in sight, the directions to them, and their ratios at 0 dBi."""
        sources, paths = self.emission.sources, []
        for relay_km in _relay_positions_km(self.relays)[:, :, None]:
            some = np.flatnonzero(in_sight(sources.position_km, relay_km))
            offset_km = sources.position_km[some] - relay_km.T
            range_km2 = np.sum(offset_km**2, axis=1)
            arrival = offset_km / np.sqrt(range_km2)[:, None]
            received = (
                self.emission.eirp_toward(some, -arrival) * _path_gain_km2(sources.frequency_mhz[some]) / range_km2
            )
            isotropic = received / from_db(self.level_dbw_khz)
            paths.append((relay_km, some, arrival.astype(np.float32), isotropic[:, None].astype(np.float32)))
        return paths

    def heard(self, cloud: Cloud, listeners: Sequence[int]) -> Iterator[Heard]:
        relays_km = _relay_positions_km(self.relays)[list(listeners)]
        for listener, served in zip(listeners, in_sight(relays_km, cloud.position_km), strict=True):
            relay_km, some, arrival, isotropic = self._paths[listener]
            if not some.size:
                continue
            for points in in_pieces(np.flatnonzero(served), some.size):
                axis = unit_offsets(relay_km, cloud.position_km.take(points, axis=1)).astype(np.float32)
                ratios = self.gains.take(table_place(arrival @ axis))
                ratios *= isotropic
                if (on_air := self.emission.on_air(some, cloud.number[points])) is not None:
                    ratios *= on_air
                yield Heard(listener, some, points, ratios)
