"""The four victim links of Annex 2, Table 7: the interference into each, for every position of the spacecraft.

Interference is given as a power ratio to the level that is allowed, so a ratio above 1 exceeds the criterion.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from sharing.radio.sphere import unit_vector
from sharing.radio.units import EARTH_RADIUS_KM, GSO_RADIUS_KM, LIGHT_SPEED_M_S, Floats, floats, from_db, to_db
from sharing.sa1154.common.ground_path import GroundPaths
from sharing.sa1154.common.protection import TIME_PERCENT, Criterion
from sharing.sa1154.common.sky import EarthStation, Relay
from sharing.sa1154.common.vectors import Indices, angle_deg
from sharing.sa1154.system.emission import Emission, table_index
from sharing.sa1154.system.spacecraft import OrbitSamples
from sharing.sa1154.system.transmitters import Mask, Ratios

WEATHER_PERCENTS = np.geomspace(0.001, 50, 200)  # P.452's time percentages, at which a station's losses are tabulated
BOUND_PERCENT = 0.03  # no sample that sets a margin, or the low end of its interval, has rarer weather than this
_ARC_STEP_DEG = 0.5  # of longitude, in the bound for a geostationary spacecraft
_PATCH_SAMPLES = 8192  # this many consecutive samples of an orbit lie in one patch of the sky
_PAIRS_AT_ONCE = 150_000  # of a source and a sample: about what a core's cache holds
_LEAST_SAMPLES_AT_ONCE = 512


class InterferenceRatios(NamedTuple):
    """A piece of one receiver's interference: `ratios` by [source, sample], for the places `sources` and `samples`."""

    receiver: int
    sources: Indices
    samples: Indices
    ratios: Ratios


def in_sight(first_km: Floats, second_km: Floats) -> Mask:
    """Return whether the line between two points clears the Earth, by [first, second].

    The points are given by [first, x y z] and by [x y z, second]. The line is clear while the central angle is less
    than the sum of the two horizon arcs. With t the distance to a point's horizon, that is a·b + t_a t_b ≥ R².
    """
    first_horizon_km = np.sqrt(np.maximum(np.sum(first_km**2, axis=1) - EARTH_RADIUS_KM**2, 0))
    second_horizon_km = np.sqrt(np.maximum(np.einsum("ij,ij->j", second_km, second_km) - EARTH_RADIUS_KM**2, 0))
    products_km2 = np.column_stack([first_km, first_horizon_km]) @ np.vstack([second_km, second_horizon_km])
    return np.asarray(products_km2 >= EARTH_RADIUS_KM**2)


def _may_be_in_sight(source_km: Floats, spacecraft_km: Floats) -> Indices:
    """Return the places of the positions, given by [x y z, position], that any of the sources might see.

    They lie no farther round the Earth from the first source than the farthest source and both horizon arcs reach.
    """
    source_radius_km = np.linalg.norm(source_km, axis=1)
    up = source_km / source_radius_km[:, None]
    radius_km = np.sqrt(np.einsum("ij,ij->j", spacecraft_km, spacecraft_km))
    highest_km = floats([source_radius_km.max(), radius_km.max(initial=0)])
    horizon_arcs_deg = angle_deg(EARTH_RADIUS_KM / np.maximum(highest_km, EARTH_RADIUS_KM))
    reach_deg = min(float(angle_deg(up @ up[0]).max() + horizon_arcs_deg.sum()) + 0.01, 180)
    return np.flatnonzero(up[0] @ spacecraft_km >= radius_km * math.cos(math.radians(reach_deg)))


def in_pieces(samples: Indices, source_count: int) -> list[Indices]:
    """Cut a list of samples into pieces small enough to be worked on together with so many sources."""
    size = max(_PAIRS_AT_ONCE // max(source_count, 1), _LEAST_SAMPLES_AT_ONCE)
    return [samples[start : start + size] for start in range(0, samples.size, size)]


def directions(start_km: Floats, end_km: Floats) -> Floats:
    """Return the unit vectors from start to end. All three are by [x y z, point], and they broadcast."""
    offset_km = end_km - start_km
    length_km = np.sqrt(np.einsum("ij,ij->j", offset_km, offset_km))
    return floats(offset_km / np.maximum(length_km, 1e-6))


def relay_positions_km(relays: Sequence[Relay]) -> Floats:
    """Return the relays' Earth-fixed positions, by [relay, x y z]."""
    up = unit_vector([relay.latitude_deg for relay in relays], [relay.longitude_deg for relay in relays])
    return GSO_RADIUS_KM * up.reshape(-1, 3)


def weather_index(sample_numbers: Indices) -> Indices:
    """Return the place in `WEATHER_PERCENTS` of the weather at each sample, rounded to the rarer side.

    Multiples of √2 spread the weather evenly over the samples, and keep no step with an orbit's golden-ratio lattice.
    """
    percent = 100 * (sample_numbers * math.sqrt(2) % 1)
    return np.maximum(np.searchsorted(WEATHER_PERCENTS, percent) - 1, 0)


def _cosine_with(source_km: Floats, spacecraft_km: Floats, range_km: Floats, vector: Floats) -> Floats:
    """Return the cosine between each source's unit `vector` and its direction to each spacecraft position."""
    along_km = vector @ spacecraft_km - np.sum(vector * source_km, axis=1, keepdims=True)
    return floats(along_km / range_km)


@dataclass(frozen=True, eq=False)
class Link(ABC):
    """The receivers of one criterion, and the emission that interferes with them.

    `allowance_db` is the system's share of the criterion (0 or less). `gains` is the receiving antenna's `gain_table`.
    """

    criterion: Criterion
    allowance_db: float
    emission: Emission
    gains: Ratios

    @property
    def receivers(self) -> int:
        """The number of receivers. A link through relays has one for each relay."""
        return 1

    @property
    def allowed_w_khz(self) -> float:
        """The interference density that the system may cause at a receiver's input."""
        return float(from_db(self.criterion.level_dbw_khz + self.allowance_db))

    @abstractmethod
    def interference(self, samples: OrbitSamples, receivers: Sequence[int]) -> Iterator[InterferenceRatios]:
        """Yield the interference into these receivers in pieces. A pair that no piece holds has none."""

    def least_margins_db(self) -> Floats:
        """Return a margin for each channel that no orbit goes below. It is −inf where there is no quick bound."""
        return np.full(len(self.emission.channels), -np.inf)

    def _free_space_ratios(self, chosen: Indices, eirp_w_khz: Floats, range_km2: Floats) -> Floats:
        """Return the ratios into an isotropic antenna, by [source, ...]: e.i.r.p. · (λ / 4π d)² over the allowed."""
        wavelength_km = LIGHT_SPEED_M_S / (1e9 * self.emission.sources.frequency_mhz[chosen])
        scale = (wavelength_km / (4 * math.pi)) ** 2 / self.allowed_w_khz
        return floats(eirp_w_khz * scale[:, None] / range_km2)

    def _toward_space(self, chosen: Indices, spacecraft_km: Floats) -> tuple[Floats, Floats]:
        """Return the ratio of one transmitter into an isotropic antenna, and the range, by [source, position]."""
        source_km = self.emission.sources.position_km[chosen]
        squares_km2 = np.sum(source_km**2, axis=1)[:, None] + np.sum(spacecraft_km**2, axis=0)
        range_km2 = squares_km2 - 2 * source_km @ spacecraft_km
        range_km = np.sqrt(range_km2)
        eirp_w_khz = self.emission.eirp_w_khz(chosen, partial(_cosine_with, source_km, spacecraft_km, range_km))
        return self._free_space_ratios(chosen, eirp_w_khz, range_km2), range_km

    def _at_spacecraft(self, samples: OrbitSamples) -> Iterator[tuple[InterferenceRatios, Floats]]:
        """Yield what an isotropic antenna on the spacecraft receives, with the ranges in km, patch by patch of sky."""
        source_km = self.emission.sources.position_km
        near = _may_be_in_sight(source_km, samples.position_km)
        for start in range(0, near.size, _PATCH_SAMPLES):
            patch = near[start : start + _PATCH_SAMPLES]
            patch_km = samples.position_km.take(patch, axis=1)
            visible = in_sight(source_km, patch_km)
            for piece in in_pieces(np.flatnonzero(visible.any(axis=0)), int(visible.any(axis=1).sum())):
                chosen = np.flatnonzero(visible[:, piece].any(axis=1))
                ratios, range_km = self._toward_space(chosen, patch_km[:, piece])
                ratios *= visible[:, piece][chosen]
                ratios *= self.emission.on_air(chosen, samples.number[patch[piece]])
                yield InterferenceRatios(0, chosen, patch[piece], ratios.astype(np.float32)), range_km


@dataclass(frozen=True, eq=False)
class OmniLink(Link):
    """A spacecraft whose antenna has the same gain in all directions (case 2), so that `gains` has one entry."""

    def interference(self, samples: OrbitSamples, receivers: Sequence[int]) -> Iterator[InterferenceRatios]:
        for isotropic, _ in self._at_spacecraft(samples):
            yield isotropic._replace(ratios=isotropic.ratios * self.gains[0])

    def steady_ratios(self, spacecraft_km: Floats) -> Floats:
        """Return the ratio of one transmitter on air, by [source, position], for a spacecraft that stands still."""
        sources = self.emission.sources
        ratios, _ = self._toward_space(np.arange(len(sources)), spacecraft_km)
        return floats(ratios * self.gains[0] * in_sight(sources.position_km, spacecraft_km))

    def variation(self, sample_numbers: Indices) -> Ratios:
        """Return the factor on `steady_ratios` by [source, sample], which is the number of transmitters on air."""
        on_air = self.emission.on_air(np.arange(len(self.emission.sources)), sample_numbers)
        return np.broadcast_to(on_air, (len(on_air), sample_numbers.size)).astype(np.float32)


@dataclass(frozen=True, eq=False)
class TrackingLink(Link):
    """A spacecraft whose antenna follows a relay while it sees that relay (case 1)."""

    relays: Sequence[Relay]

    @property
    def receivers(self) -> int:
        return len(self.relays)

    def interference(self, samples: OrbitSamples, receivers: Sequence[int]) -> Iterator[InterferenceRatios]:
        relay_km = relay_positions_km(self.relays)[list(receivers)]
        for isotropic, range_km in self._at_spacecraft(samples):
            source_km = self.emission.sources.position_km[isotropic.sources]
            spacecraft_km = samples.position_km[:, isotropic.samples]

            # With x the source, s the spacecraft and r the relay, the off-axis angle φ at the spacecraft follows from
            #     cos φ = (x − s)·(r − s) / (|x − s| |r − s|) = ((s·s − x·s) + x·r − s·r) / (|x − s| |r − s|).
            # The terms are worked out once, so that each relay costs only four passes over the piece.
            s_dot_s = np.sum(spacecraft_km**2, axis=0)
            s_dot_r = relay_km @ spacecraft_km
            x_dot_r = (relay_km @ source_km.T).astype(np.float32)
            without_relay = (s_dot_s - source_km @ spacecraft_km).astype(np.float32)
            per_source_range = (1 / range_km).astype(np.float32)
            per_relay_range = (np.maximum(GSO_RADIUS_KM**2 + s_dot_s - 2 * s_dot_r, 1) ** -0.5).astype(np.float32)
            sees_relay = in_sight(relay_km, spacecraft_km)

            for relay in np.flatnonzero(sees_relay.any(axis=1)).tolist():
                cosine = without_relay + x_dot_r[relay, :, None]
                cosine -= s_dot_r[relay].astype(np.float32)
                cosine *= per_source_range
                cosine *= per_relay_range[relay]
                ratios = self.gains.take(table_index(cosine))
                ratios *= isotropic.ratios
                ratios *= sees_relay[relay]
                yield InterferenceRatios(receivers[relay], isotropic.sources, isotropic.samples, ratios)


@dataclass(frozen=True, eq=False)
class RelayLink(Link):
    """A relay whose antenna follows the spacecraft while it sees that spacecraft (case 3)."""

    relays: Sequence[Relay]

    @property
    def receivers(self) -> int:
        return len(self.relays)

    @cached_property
    def _paths(self) -> list[tuple[Indices, Ratios, Ratios]]:
        """For each relay: the sources in sight, the directions to them, and their ratios into an isotropic antenna."""
        source_km = self.emission.sources.position_km
        relay_km = relay_positions_km(self.relays).T
        isotropic, _ = self._toward_space(np.arange(len(source_km)), relay_km)
        paths = []
        for relay, is_visible in enumerate(in_sight(source_km, relay_km).T):
            chosen = np.flatnonzero(is_visible)
            arrival = directions(relay_km[:, [relay]], source_km[chosen].T).T
            paths.append((chosen, arrival.astype(np.float32), isotropic[chosen, relay, None].astype(np.float32)))
        return paths

    def interference(self, samples: OrbitSamples, receivers: Sequence[int]) -> Iterator[InterferenceRatios]:
        relays_km = relay_positions_km(self.relays)
        for receiver in receivers:
            chosen, arrival, isotropic = self._paths[receiver]
            if not chosen.size:
                continue
            relay_km = relays_km[[receiver]]
            for piece in in_pieces(np.flatnonzero(in_sight(relay_km, samples.position_km)), chosen.size):
                axis = directions(relay_km.T, samples.position_km.take(piece, axis=1)).astype(np.float32)
                ratios = self.gains.take(table_index(arrival @ axis))
                ratios *= isotropic
                ratios *= self.emission.on_air(chosen, samples.number[piece])
                yield InterferenceRatios(receiver, chosen, piece, ratios)

    def least_margins_db(self) -> Floats:
        """Return the margins with every beam on every other, from the point under the relay."""
        emission = self.emission
        eirp_w_khz = emission.density_w_khz * from_db(emission.sources.gain_dbi) * emission.most_on_air
        range_km = GSO_RADIUS_KM - np.linalg.norm(emission.sources.position_km, axis=1, keepdims=True)
        ratios = self._free_space_ratios(np.arange(eirp_w_khz.size), eirp_w_khz[:, None], range_km**2)
        return -to_db(self.gains.max() * (emission.channels.weights @ ratios[:, 0]))


def highest_gain(gains: Ratios, least_off_axis_deg: Floats) -> Floats:
    """Return the highest gain of a `gain_table` at these off-axis angles or beyond. A negative angle counts as 0."""
    cosine = np.cos(np.radians(np.maximum(least_off_axis_deg, 0)))
    highest_farther_out = np.maximum.accumulate(gains[::-1])[::-1]
    return floats(highest_farther_out[table_index(cosine)])


def tracked_by(station: EarthStation, min_elevation_deg: float, spacecraft_km: Floats) -> tuple[Indices, Floats]:
    """Return which positions, given by [x y z, position], the station can track, and its antenna's axis toward each."""
    up = unit_vector(station.latitude_deg, station.longitude_deg)
    risen = np.flatnonzero(up @ spacecraft_km >= EARTH_RADIUS_KM)
    axis = directions(EARTH_RADIUS_KM * up[:, None], spacecraft_km.take(risen, axis=1))
    is_high = up @ axis >= math.sin(math.radians(min_elevation_deg))
    return risen[is_high], axis[:, is_high]


@dataclass(frozen=True, eq=False)
class StationLink(Link):
    """An earth station whose antenna follows the spacecraft while that is high enough (case 4).

    `paths` holds the P.452 path from each of the band's sources, by `Sources.index`.
    """

    station: EarthStation
    min_elevation_deg: float
    paths: GroundPaths

    @cached_property
    def up(self) -> Floats:
        """The Earth-fixed unit vector toward the station's zenith."""
        return unit_vector(self.station.latitude_deg, self.station.longitude_deg)

    @cached_property
    def arrival(self) -> Floats:
        """The direction from which each source's ray reaches the station, by [source, x y z]."""
        return self.paths.arrival.T[self.emission.sources.index]

    def _isotropic_ratios(self, percents: Floats) -> Floats:
        """Return the ratio of one transmitter into an isotropic antenna, by [source, time percentage]."""
        index = self.emission.sources.index
        eirp_w_khz = self.emission.eirp_toward(np.arange(index.size), self.paths.departure.T[index])
        losses_db = self.paths.loss_db(index[:, None], percents)
        return floats(eirp_w_khz[:, None] * from_db(-losses_db) / self.allowed_w_khz)

    @cached_property
    def _by_weather(self) -> Ratios:
        return self._isotropic_ratios(WEATHER_PERCENTS).astype(np.float32)

    @cached_property
    def _in_reference_weather(self) -> Floats:
        """The isotropic ratios at 0.1 % of the time, by [source, 1]. The floor keeps a quotient by them finite."""
        return np.maximum(self._isotropic_ratios(floats([TIME_PERCENT])), 1e-30)

    def pointing(self, spacecraft_km: Floats) -> tuple[Indices, Floats]:
        """Return which of these positions are high enough to be tracked, and the antenna's axis toward each of them."""
        return tracked_by(self.station, self.min_elevation_deg, spacecraft_km)

    def _cosine_with_fixed(self, axis: Floats) -> Ratios:
        """Return the cosine between each ray and each fixed axis of the antenna, by [source, axis].

        Where the ground's height is open, a ray arrives at that elevation of its range which is nearest to the axis.
        """
        cosine = self.arrival @ axis
        if self.paths.arrival_range_deg is not None:
            least, greatest = np.radians(self.paths.arrival_range_deg[:, self.emission.sources.index, None])
            sine = np.clip(self.arrival @ self.up, -1, 1)[:, None]

            # The axis has an upward part, and a level part toward the source. Together they lie in the ray's plane.
            upward = self.up @ axis
            forward = (cosine - sine * upward) / np.sqrt(np.maximum(1 - sine**2, 1e-12))
            elevation = np.clip(np.arctan2(upward, forward), least, greatest)
            cosine = np.maximum(cosine, forward * np.cos(elevation) + upward * np.sin(elevation))
        return cosine.astype(np.float32)

    def interference(self, samples: OrbitSamples, receivers: Sequence[int]) -> Iterator[InterferenceRatios]:
        every_source = np.arange(len(self.emission.sources))
        tracked, axis = self.pointing(samples.position_km)
        arrival = self.arrival.astype(np.float32)
        for piece in in_pieces(np.arange(tracked.size), every_source.size):
            numbers = samples.number[tracked[piece]]
            ratios = self.gains.take(table_index(arrival @ axis[:, piece].astype(np.float32)))
            ratios *= self._by_weather.take(weather_index(numbers), axis=1)
            ratios *= self.emission.on_air(every_source, numbers)
            yield InterferenceRatios(0, every_source, tracked[piece], ratios)

    def steady_ratios(self, spacecraft_km: Floats) -> Floats:
        """Return the ratio of one transmitter on air, by [source, position], in the weather of 0.1 % of the time."""
        tracked, axis = self.pointing(spacecraft_km)
        ratios = np.zeros((len(self.arrival), spacecraft_km.shape[1]))
        cosine = self._cosine_with_fixed(axis)
        ratios[:, tracked] = self.gains.take(table_index(cosine)) * self._in_reference_weather
        return ratios

    def variation(self, sample_numbers: Indices) -> Ratios:
        """Return the factor on `steady_ratios` by [source, sample], from the weather and the number on air."""
        by_weather: Ratios = (self._by_weather / self._in_reference_weather).astype(np.float32)
        factors = by_weather.take(weather_index(sample_numbers), axis=1)
        factors *= self.emission.on_air(np.arange(len(factors)), sample_numbers)
        return factors

    def _margins_at_angles_db(self, least_off_axis_deg: Floats) -> Floats:
        """Return the margins with each ray always this near to the antenna's axis, all on air, in rare weather."""
        gain = highest_gain(self.gains, least_off_axis_deg)
        ratios = gain * self._isotropic_ratios(floats([BOUND_PERCENT]))[:, 0] * self.emission.most_on_air
        return -to_db(self.emission.channels.weights @ ratios)

    def least_margins_db(self) -> Floats:
        """Return the margins with the antenna always as near to each ray as its lowest elevation allows."""
        elevation_deg = 90 - angle_deg(self.arrival @ self.up)
        return self._margins_at_angles_db(self.min_elevation_deg - elevation_deg)

    def least_margins_on_arc_db(self) -> Floats:
        """Return a margin for each channel that no geostationary spacecraft goes below."""
        arc_km = GSO_RADIUS_KM * unit_vector(0, np.arange(-180, 180, _ARC_STEP_DEG)).T

        # A little more of the arc is taken than can be tracked, and a whole step is allowed for the gaps. Seen from the
        # ground, a step of longitude is up to 1.2 times as wide.
        _, axis = tracked_by(self.station, max(self.min_elevation_deg - _ARC_STEP_DEG, 0), arc_km)
        nearest_deg = angle_deg(floats(self._cosine_with_fixed(axis).max(axis=1, initial=-1)))
        return np.maximum(self._margins_at_angles_db(nearest_deg - 1.2 * _ARC_STEP_DEG), self.least_margins_db())
