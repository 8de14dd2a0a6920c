"""Annex 2 §2: a fleet grown one terminal at a time, in many independent instants at once.

Terminal n of a sample is the same whatever the fleet's size, power or gain. So the share of samples above the
criterion never falls as the fleet grows, and the largest fleet found does meet the criterion when it is run.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sharing.model.study import Progress, no_progress
from sharing.radio.random_streams import uniform
from sharing.radio.statistics import Z_95, Estimate, wilson_percent
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, from_db, to_db
from sharing.sa1154.common.ground_path import loss_by_distance
from sharing.sa1154.common.guidance import in_news_hours
from sharing.sa1154.common.protection import TIME_PERCENT, allowed_steps
from sharing.sa1154.common.receivers import radio_horizon_km, receiver
from sharing.sa1154.common.spacecraft import Spacecraft
from sharing.sa1154.common.terminal_antenna import is_directional, terminal_gain_dbi
from sharing.sa1154.common.vectors import Indices, angle_deg, at_instants, dot
from sharing.sa1154.common.victims import STATION, Case, band_of, by_p452
from sharing.sa1154.fleet.inputs import FleetInputs, arc_of_deg
from sharing.sa1154.fleet.placement import placement

STATION_REACH_KM = 500
RISK = 0.001  # that sampling alone puts the safe fleet too high
MEAN_DRAWS = 6  # terminals a sample for the mean, which would be noisy from a small fleet's few
GROWTH = 1.3  # the search for the largest fleet grows it by this factor in each round
BLOCK = 16_384  # samples at a time, to stay in cache
LEAST_ROUND = 1000  # a round of the search costs at least as much as this many terminals

Antenna = tuple[str, float]  # a pattern, and its gain in dBi

# The independent streams of random numbers. Placing a terminal takes `_PLACE` and the few after it.
_NODE, _PHASE, _HOUR, _GAP, _AZIMUTH, _PLACE = range(6)
_WEATHER = 20


def station_reach_km(inputs: FleetInputs) -> float:
    """Return the distance from the earth station within which terminals are counted."""
    return max(STATION_REACH_KM, radio_horizon_km(inputs.flight_altitude_km))


def antennas_of(inputs: FleetInputs) -> list[Antenna]:
    """Return the system's own antenna, followed by those that Figure 7 compares with it."""
    own = (inputs.pattern if is_directional(inputs.pattern, inputs.gain_dbi) else "uniform", inputs.gain_dbi)
    return list(dict.fromkeys([own, *(("appendix8", gain_dbi) for gain_dbi in inputs.gains_dbi)]))


class OrbitSamples:
    """Independent instants for one victim, each with the spacecraft somewhere on its orbit.

    Each sample has an endless numbered row of terminals, of which a fleet of N holds the first N. Most are silent,
    on another channel or far away, and are skipped: `chance` is the probability, in each sample, that a terminal has
    to be placed. A sample's `turn` counts the terminals placed in it so far, and selects the next one's random numbers.
    """

    def __init__(self, inputs: FleetInputs, case: Case, positions_km: Floats, altitude_km: Floats) -> None:
        self.inputs = inputs
        self.case = case
        station_deg = inputs.station_latitude_deg, inputs.station_longitude_deg
        self.receiver = receiver(case, inputs, band_of(inputs).centre_mhz, positions_km, altitude_km, station_deg)

        # Terminals count between two central angles from the point under the receiver.
        self._under_receiver = self.receiver.position_km / (EARTH_RADIUS_KM + self.receiver.altitude_km)
        if case is STATION:
            farthest_deg = floats([arc_of_deg(station_reach_km(inputs))])
        else:
            farthest_deg = self.receiver.reach_deg(inputs.flight_altitude_km)
        self._farthest_cosine = np.cos(np.radians(farthest_deg))
        self._nearest_cosine = math.cos(inputs.exclusion_km / EARTH_RADIUS_KM) if case is STATION else 1.0

        self.placement = placement(inputs, self._under_receiver, float(farthest_deg.max(initial=0)))
        self.chance = floats(self.receiver.listening * self.placement.chance * inputs.interfering_share)
        self._gap_scale = 1 / np.log1p(-np.clip(self.chance, 1e-100, 1 - 1e-15))

    @classmethod
    def random(cls, inputs: FleetInputs, case: Case) -> "OrbitSamples":
        """Return the study's own samples, with the spacecraft at random places on its orbit."""
        spacecraft = Spacecraft.of(inputs)
        every = np.arange(inputs.samples)
        node_share, phase_share = (uniform((inputs.seed, stream), every) for stream in (_NODE, _PHASE))
        positions_km = spacecraft.anywhere_km(node_share, phase_share)
        return cls(inputs, case, positions_km, spacecraft.height_km(positions_km))

    def _uniform(self, stream: int, samples: Indices, turns: Indices) -> Floats:
        """Return a random number between 0 and 1 that depends only on the seed, the stream, the sample and the turn."""
        return uniform((self.inputs.seed, stream), samples + (turns << 20))  # there are fewer than 2²⁰ samples

    def gaps(self, samples: Indices, turns: Indices) -> Floats:
        """Return how many terminals along each sample's row the next one to be placed stands: a geometric variable."""
        return floats(np.floor(np.log(self._uniform(_GAP, samples, turns)) * self._gap_scale[samples]) + 1)

    def _path(self, samples: Indices, up: Floats) -> tuple[Floats, Floats]:
        """Return the ray that leaves each terminal, and the receiver's gain less the path loss in dB.

        `up` holds each terminal's zenith, as an Earth-fixed unit vector. The terminals of one sample share its weather.
        """
        inputs = self.inputs
        if self.case is not STATION or not by_p452(inputs):
            return self.receiver.path(samples, up, inputs.flight_altitude_km)
        losses = loss_by_distance(
            inputs.site(inputs.station_latitude_deg, inputs.station_longitude_deg),
            band_of(inputs).centre_mhz,
            station_reach_km(inputs),
            inputs.terminal_height_m,
            inputs.flight_altitude_km,
        )
        direction, arrival, loss_db = losses.paths(up, percent=100 * uniform((inputs.seed, _WEATHER), samples))
        return direction, self.receiver.dish_dbi(samples, arrival) - loss_db

    def place(self, samples: Indices, turns: Indices, antennas: Sequence[Antenna]) -> tuple[Indices, Floats, Floats]:
        """Place one terminal in each of these samples, and return those that interfere.

        The results are their indices into `samples`, the rays that leave them, and their interference over the
        criterion by [antenna, terminal].
        """
        inputs = self.inputs
        kept, up = self.placement.place(
            samples, lambda stream, some: self._uniform(_PLACE + stream, samples[some], turns[some])
        )

        # Drop those that are out of view, or outside their working hours.
        cosine = dot(up, at_instants(self._under_receiver, samples[kept]))
        counts = (cosine >= at_instants(self._farthest_cosine, samples[kept])) & (cosine <= self._nearest_cosine)
        if inputs.hours == "news":
            utc_hours = 24 * uniform((inputs.seed, _HOUR), samples[kept])
            counts &= in_news_hours(utc_hours, np.degrees(np.arctan2(up[1], up[0])))
        if not counts.all():
            kept = kept[counts]
            up = up[:, counts]
        direction, coupling_db = self._path(samples[kept], up)
        on_axis_excess_db = coupling_db + inputs.eirp_dbw_khz - self.case.criterion.level_dbw_khz

        # Each beam has the given elevation and a random azimuth: the spherical law of cosines gives the angle off it.
        off_axis_deg = np.zeros(kept.size)
        if any(is_directional(*antenna) for antenna in antennas):
            ray_sine = np.clip(dot(direction, up), -1, 1)
            beam_rad = math.radians(inputs.elevation_deg)
            azimuth_cosine = np.cos(np.pi * self._uniform(_AZIMUTH, samples[kept], turns[kept]))
            level_part = np.sqrt(1 - ray_sine**2) * math.cos(beam_rad) * azimuth_cosine
            off_axis_deg = angle_deg(ray_sine * math.sin(beam_rad) + level_part)
        excess_db = [
            on_axis_excess_db + terminal_gain_dbi(pattern, gain_dbi, off_axis_deg) - gain_dbi
            for pattern, gain_dbi in antennas
        ]
        return kept, direction, from_db(excess_db)


class GrowingFleet:
    """A fleet of `size` terminals in every sample, which can be grown further.

    `totals` is the interference over the criterion by [antenna, sample]. `crossing` is the size at which each sample
    first exceeded the criterion with antenna 0, or infinity if it has not yet.
    """

    def __init__(self, samples: OrbitSamples, antennas: int) -> None:
        count = samples.chance.size
        self.samples = samples
        self.size = 0.0
        self.totals = np.zeros((antennas, count))
        self.crossing = np.full(count, np.inf)
        self._turns = np.zeros(count, dtype=np.intp)
        self._next = np.full(count, np.inf)  # the number, in each sample's row, of the next terminal to be placed
        live = np.flatnonzero(samples.chance)
        self._next[live] = samples.gaps(live, self._turns[live])

    def grow(
        self, size: float, antennas: Sequence[Antenna], report: Callable[[float], None] = no_progress
    ) -> Iterator[tuple[Indices, Floats, Floats]]:
        """Add terminals up to this size, and yield each batch that interferes: its samples, rays and ratios.

        Only these antennas' totals are kept up. `report` is told the size that the samples have reached on average.
        """
        due = np.flatnonzero(self._next <= size)
        while due.size:
            report(float(self._next[due].mean()))
            for start in range(0, due.size, BLOCK):
                block = due[start : start + BLOCK]
                kept, direction, ratios = self.samples.place(block, self._turns[block], antennas)
                for total, ratio in zip(self.totals, ratios, strict=False):
                    total[block[kept]] += ratio
                above = block[self.totals[0, block] > 1]
                self.crossing[above] = np.minimum(self.crossing[above], self._next[above])
                self._turns[block] += 1
                self._next[block] += self.samples.gaps(block, self._turns[block])
                yield block[kept], direction, ratios[0]
            due = due[self._next[due] <= size]
        self.size = size

    def grow_to(self, size: float, antennas: Sequence[Antenna], report: Callable[[float], None] = no_progress) -> None:
        """Add terminals up to this size, keeping only the totals."""
        for _batch in self.grow(size, antennas, report):
            pass

    def search(
        self, samples_above: int, report: Callable[[float], None] = no_progress, up_to: float = math.inf
    ) -> None:
        """Grow the fleet until more than so many samples exceed the criterion, or to `up_to` or the search depth."""
        deepest = min(self.deepest, up_to)
        if np.count_nonzero(self.samples.chance) <= min(samples_above, allowed_steps(self.crossing.size)):
            return  # too few samples have any terminal in view
        own_antenna = antennas_of(self.samples.inputs)[:1]
        while self.size < deepest and np.count_nonzero(np.isfinite(self.crossing)) <= samples_above:
            self.grow_to(min(max(np.ceil(GROWTH * self.size), 1), deepest), own_antenna, report)

    @property
    def deepest(self) -> float:
        """Return the fleet for which the search places `search_terminals` terminals in the average sample."""
        chance = self.samples.chance
        work_a_terminal = max(float(chance.sum()), LEAST_ROUND * float(chance.max()))
        if not work_a_terminal:
            return 0.0
        return float(np.floor(self.samples.inputs.search_terminals * chance.size / work_a_terminal))

    def largest(self, samples_above: int) -> float:
        """Return the largest fleet with at most so many samples above the criterion.

        Beyond the size reached, the level in those samples is taken to grow in proportion to the fleet.
        """
        first_too_large = float(np.partition(self.crossing, samples_above)[samples_above])
        if math.isfinite(first_too_large):
            return first_too_large - 1
        ratio = exceeded_by(self.totals[0], samples_above)
        return float(np.floor(self.size / ratio)) if ratio else math.inf


def exceeded_by(levels: Floats, samples: int) -> float:
    """Return the level that at most so many of the samples exceed."""
    return float(np.partition(levels, -1 - samples)[-1 - samples])


def safe_samples(samples: int) -> int:
    """Return how many samples may exceed a criterion while it is still met with 99.9 % confidence.

    If the criterion were only just met, so few would exceed it (or fewer) with a chance of at most `RISK`, by Poisson's
    law. Where even none is likelier than that, the answer is still 0.
    """
    expected = samples * TIME_PERCENT / 100
    counts = np.arange(allowed_steps(samples) + 1)
    log_factorials = np.cumsum(np.log(np.maximum(counts, 1)))
    chances = np.exp(counts * math.log(expected) - expected - log_factorials)
    return max(int(np.count_nonzero(np.cumsum(chances) <= RISK)) - 1, 0)


@dataclass(frozen=True, eq=False)
class FleetRun:
    """The result for one criterion.

    `excess_db` is by [antenna, sample] for the fleet as given. `crossing` is the size at which each sample first
    exceeds the criterion, known up to `searched` terminals. `largest` is the estimate of the largest fleet with its
    95 % interval, and `safe` the fleet that meets the criterion with 99.9 % confidence.
    """

    case: Case
    excess_db: Floats
    crossing: Floats
    searched: float
    largest: Estimate
    safe: float
    mean_excess_db: float
    mean_error_db: float

    @property
    def samples_above(self) -> int:
        return int(np.count_nonzero(self.excess_db[0] > 0))

    @property
    def exceeded_percent(self) -> float:
        return 100 * self.samples_above / self.crossing.size

    @property
    def meets(self) -> bool:
        return self.samples_above <= allowed_steps(self.crossing.size)

    @property
    def limit_db(self) -> float:
        """Return the excess that at most 0.1 % of the samples exceed."""
        return exceeded_by(self.excess_db[0], allowed_steps(self.crossing.size))

    @property
    def extrapolated(self) -> bool:
        """Return whether the largest fleet lies beyond the search."""
        return self.searched <= self.largest.value < math.inf


def _mean_excess_db(samples: OrbitSamples, antenna: Antenna) -> tuple[float, float]:
    """Return the excess of the mean power over the criterion, and half the width of its 95 % interval."""
    live = np.flatnonzero(samples.chance)
    sums = np.zeros(samples.chance.size)
    for start, turn in itertools.product(range(0, live.size, BLOCK), range(MEAN_DRAWS)):
        block = live[start : start + BLOCK]
        kept, _, ratios = samples.place(block, np.full_like(block, turn), [antenna])
        sums[block[kept]] += ratios[0]

    # Each sample's mean is that of one placed terminal, times the number that the fleet has there on average.
    means = sums / MEAN_DRAWS * samples.inputs.terminals * samples.chance
    if not means.any():
        return -math.inf, math.inf
    relative_error = Z_95 * means.std() / means.mean() / math.sqrt(means.size)
    return float(to_db(means.mean())), float(to_db(1 + relative_error))


def simulate(inputs: FleetInputs, case: Case, progress: Progress) -> FleetRun:
    """Run the fleet as given against one criterion, then grow it to find the largest that meets it."""
    samples = OrbitSamples.random(inputs, case)
    antennas = antennas_of(inputs)
    fleet = GrowingFleet(samples, len(antennas))
    final_size = max(fleet.deepest, inputs.terminals)

    def report(size: float) -> None:
        progress(min(size / final_size, 1))

    fleet.grow_to(inputs.terminals, antennas, report)
    excess_db = to_db(fleet.totals)

    # The counts of samples at the two ends of the 95 % interval round 0.1 % give the interval of the largest fleet.
    low, high = (math.floor(inputs.samples * float(end) / 100) for end in wilson_percent(TIME_PERCENT, inputs.samples))
    fleet.search(high, report)
    largest = Estimate(fleet.largest(allowed_steps(inputs.samples)), fleet.largest(low), fleet.largest(high))
    safe = fleet.largest(safe_samples(inputs.samples))

    # Near a station, a few rare terminals make the mean, and sampling cannot find it.
    mean_db = (-math.inf, math.inf) if case is STATION else _mean_excess_db(samples, antennas[0])
    return FleetRun(case, excess_db, fleet.crossing, fleet.size, largest, safe, *mean_db)
