"""Annex 2 §2: a fleet grown one terminal at a time, in many independent instants at once.

Terminal n of a sample is the same whatever the fleet's size, power or gain. So the share of samples above the
criterion never falls as the fleet grows, and the largest fleet found does meet the criterion when it is run.
"""

import math
from collections.abc import Callable, Sequence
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
from sharing.sa1154.common.vectors import angle_deg, at_instants, dot
from sharing.sa1154.common.victims import STATION, Case, band_of, by_p452
from sharing.sa1154.fleet.inputs import FleetInputs, arc_of_deg
from sharing.sa1154.fleet.placement import Indices, placement

STATION_REACH_KM = 500
RISK = 0.001  # that sampling alone puts the safe fleet too high
MEAN_DRAWS = 6  # terminals a sample for the mean, which would be noisy from a small fleet's few
GROWTH = 1.3
BLOCK = 16_384  # samples at a time, to stay in cache
LEAST_ROUND = 1000  # a round of the search costs at least as much as this many terminals

Antenna = tuple[str, float]  # pattern and gain
_NODE, _PHASE, _HOUR, _GAP, _AZIMUTH, _PLACE = range(6)  # random streams; placing takes the last and those after
_WEATHER = 20


def station_reach_km(inputs: FleetInputs) -> float:
    return max(STATION_REACH_KM, radio_horizon_km(inputs.flight_altitude_km))


class Sky:
    """Random instants, each with the spacecraft somewhere on its orbit and an endless row of terminals."""

    def __init__(self, inputs: FleetInputs, case: Case, positions_km: Floats, height_km: Floats) -> None:
        self.inputs, self.case = inputs, case
        station_deg = inputs.station_latitude_deg, inputs.station_longitude_deg
        self.receiver = receiver(case, inputs, band_of(inputs).centre_mhz, positions_km, height_km, station_deg)
        self.below = self.receiver.position_km / (EARTH_RADIUS_KM + self.receiver.altitude_km)
        reach_deg, clear_deg = self.receiver.reach_deg(inputs.flight_altitude_km), 0.0
        if case is STATION:
            reach_deg, clear_deg = floats([arc_of_deg(station_reach_km(inputs))]), arc_of_deg(inputs.exclusion_km)
        self.cosines = np.cos(np.radians(reach_deg)), math.cos(math.radians(clear_deg))
        self.placement = placement(inputs, self.below, float(reach_deg.max(initial=0)))
        # The chance, in each sample, that a terminal has to be placed at all.
        self.chance = floats(self.receiver.listening * self.placement.chance * inputs.interfering_share)
        self._gap_scale = 1 / np.log1p(-np.clip(self.chance, 1e-100, 1 - 1e-15))

    @classmethod
    def sampled(cls, inputs: FleetInputs, case: Case) -> "Sky":
        spacecraft, every = Spacecraft.of(inputs), np.arange(inputs.samples)
        positions_km = spacecraft.anywhere_km(*(uniform((inputs.seed, stream), every) for stream in (_NODE, _PHASE)))
        return cls(inputs, case, positions_km, spacecraft.height_km(positions_km))

    def _path(self, samples: Indices, up: Floats) -> tuple[Floats, Floats]:
        """As `Receiver.path`, or by P.452."""
        inputs = self.inputs
        if self.case is not STATION or not by_p452(inputs):
            return self.receiver.path(samples, up, inputs.flight_altitude_km)
        site = inputs.site(inputs.station_latitude_deg, inputs.station_longitude_deg)
        heights = inputs.terminal_height_m, inputs.flight_altitude_km
        rings = loss_by_distance(site, band_of(inputs).centre_mhz, station_reach_km(inputs), *heights)
        direction, arrival, loss_db = rings.paths(up, 100 * uniform((inputs.seed, _WEATHER), samples))
        return direction, self.receiver.dish_dbi(samples, arrival) - loss_db

    def _random(self, stream: int, samples: Indices, turns: Indices) -> Floats:
        return uniform((self.inputs.seed, stream), samples + (turns << 20))

    def gaps(self, samples: Indices, turns: Indices) -> Floats:
        """How far along the row the next placed terminal stands: a geometric variable."""
        return floats(np.floor(np.log(self._random(_GAP, samples, turns)) * self._gap_scale[samples]) + 1)

    def ratios(self, samples: Indices, turns: Indices, antennas: Sequence[Antenna]) -> Floats:
        """Interference over the criterion, by [antenna, sample], from each sample's placed terminal of that turn."""
        ratios = np.zeros((len(antennas), samples.size))
        kept, _, heard = self.heard(samples, turns, antennas)
        ratios[:, kept] = heard
        return ratios

    def heard(self, samples: Indices, turns: Indices, antennas: Sequence[Antenna]) -> tuple[Indices, Floats, Floats]:
        """Which of those terminals are heard, the directions from them, and their ratios."""
        inputs = self.inputs
        kept, up = self.placement.place(samples, lambda n, some: self._random(_PLACE + n, samples[some], turns[some]))
        cosine = dot(up, at_instants(self.below, samples[kept]))
        heard = (cosine >= at_instants(self.cosines[0], samples[kept])) & (cosine <= self.cosines[1])
        if inputs.hours == "news":
            utc_hours = 24 * uniform((inputs.seed, _HOUR), samples[kept])
            heard &= in_news_hours(utc_hours, np.degrees(np.arctan2(up[1], up[0])))
        if not heard.all():
            kept, up = kept[heard], up[:, heard]
        direction, level_db = self._path(samples[kept], up)
        level_db = level_db + inputs.eirp_dbw_khz - self.case.criterion.level_dbw_khz

        off_axis_deg = np.zeros(kept.size)
        if any(is_directional(*antenna) for antenna in antennas):
            sine, tilt = np.clip(dot(direction, up), -1, 1), math.radians(inputs.elevation_deg)
            turn = np.cos(np.pi * self._random(_AZIMUTH, samples[kept], turns[kept]))
            off_axis_deg = angle_deg(sine * math.sin(tilt) + np.sqrt(1 - sine**2) * math.cos(tilt) * turn)
        levels_db = [level_db + terminal_gain_dbi(pattern, gain, off_axis_deg) - gain for pattern, gain in antennas]
        return kept, direction, from_db(levels_db)


class Growth:
    """The fleet so far. `crossing` is the size at which each sample first passed the criterion, with antenna 0."""

    def __init__(self, sky: Sky, antennas: int) -> None:
        self.sky, self.size = sky, 0.0
        count, live = sky.inputs.samples, np.flatnonzero(sky.chance)
        self.totals, self.crossing = np.zeros((antennas, count)), np.full(count, np.inf)
        self.turns, self.next = np.zeros(count, dtype=np.intp), np.full(count, np.inf)
        self.next[live] = sky.gaps(live, self.turns[live])

    def grow(self, size: float, antennas: Sequence[Antenna], report: Callable[[float], None]) -> None:
        """Only these antennas' totals are kept up. `report` is told the size that most samples have reached."""
        due = np.flatnonzero(self.next <= size)
        while due.size:
            report(float(self.next[due].mean()))
            for start in range(0, due.size, BLOCK):
                samples = due[start : start + BLOCK]
                ratios = self.sky.ratios(samples, self.turns[samples], antennas)
                for total, ratio in zip(self.totals, ratios, strict=False):
                    total[samples] += ratio
                above = samples[self.totals[0, samples] > 1]
                self.crossing[above] = np.minimum(self.crossing[above], self.next[above])
                self.turns[samples] += 1
                self.next[samples] += self.sky.gaps(samples, self.turns[samples])
            due = due[self.next[due] <= size]
        self.size = size

    def largest(self, rank: int) -> float:
        """The largest fleet with at most `rank` samples above the criterion; beyond the size reached, in proportion."""
        first_too_many = float(np.partition(self.crossing, rank)[rank])
        if math.isfinite(first_too_many):
            return first_too_many - 1
        ratio = -float(np.partition(-self.totals[0], rank)[rank])
        return float(np.floor(self.size / ratio)) if ratio else math.inf


@dataclass(frozen=True, eq=False)
class Outcome:
    """`excess_db` is by [antenna, sample] for the fleet as given. `crossing` is known up to `searched` terminals.

    `safe` lies so far below the `largest` fleet that sampling is unlikely to have flattered it.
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
    def hits(self) -> int:
        return int(np.count_nonzero(self.excess_db[0] > 0))

    @property
    def meets(self) -> bool:
        return self.hits <= allowed_steps(self.crossing.size)

    @property
    def limit_db(self) -> float:
        """The excess that no more than 0.1 % of the samples pass."""
        return excess_passed_db(self.excess_db[0], allowed_steps(self.crossing.size))

    @property
    def extrapolated(self) -> bool:
        return self.searched <= self.largest.value < math.inf


def antennas_of(inputs: FleetInputs) -> list[Antenna]:
    """The system's own, then those to compare."""
    own = (inputs.pattern if is_directional(inputs.pattern, inputs.gain_dbi) else "uniform", inputs.gain_dbi)
    return list(dict.fromkeys([own, *(("appendix8", gain_dbi) for gain_dbi in inputs.gains_dbi)]))


def safe_samples(samples: int) -> int:
    """So few samples lie above a criterion that is just met, or fewer, only by `RISK`; −1 if even none is likelier."""
    mean = samples * TIME_PERCENT / 100
    counts = np.arange(allowed_steps(samples) + 1)
    chances = np.exp(counts * math.log(mean) - mean - np.cumsum(np.log(np.maximum(counts, 1))))  # Poisson's
    return int(np.count_nonzero(np.cumsum(chances) <= RISK)) - 1


def excess_passed_db(excess_db: Floats, samples: int) -> float:
    """The excess that no more than so many of the samples pass."""
    return float(np.partition(excess_db, -1 - samples)[-1 - samples])


def sampled_excess_db(inputs: FleetInputs, case: Case) -> Floats:
    """Each sample's excess for the fleet as given, as `simulate` finds it."""
    growth = Growth(Sky.sampled(inputs, case), 1)
    growth.grow(inputs.terminals, antennas_of(inputs)[:1], no_progress)
    return to_db(growth.totals[0])


def _mean_db(sky: Sky, antenna: Antenna) -> tuple[float, float]:
    """The excess of the mean power, and half the width of its 95 % interval."""
    live, each = np.flatnonzero(sky.chance), np.zeros(sky.inputs.samples)
    for start in range(0, live.size, BLOCK):
        samples = live[start : start + BLOCK]
        each[samples] = sum(sky.ratios(samples, np.full_like(samples, n), [antenna])[0] for n in range(MEAN_DRAWS))
    each *= sky.inputs.terminals * sky.chance / MEAN_DRAWS
    if not each.any():
        return -math.inf, math.inf
    return float(to_db(each.mean())), float(to_db(1 + Z_95 * each.std() / each.mean() / math.sqrt(each.size)))


def simulate(inputs: FleetInputs, case: Case, progress: Progress) -> Outcome:
    sky, antennas = Sky.sampled(inputs, case), antennas_of(inputs)
    allowed = allowed_steps(inputs.samples)
    low, high = (math.floor(inputs.samples * float(end) / 100) for end in wilson_percent(TIME_PERCENT, inputs.samples))
    work = max(float(sky.chance.sum()), LEAST_ROUND * float(sky.chance.max()))
    deepest = float(np.floor(inputs.search_terminals * inputs.samples / work)) if work else 0.0

    def report(size: float) -> None:
        progress(min(size / max(deepest, inputs.terminals), 1))

    growth = Growth(sky, len(antennas))
    growth.grow(inputs.terminals, antennas, report)
    excess_db = to_db(growth.totals)
    if np.count_nonzero(sky.chance) > allowed:
        while growth.size < deepest and np.count_nonzero(np.isfinite(growth.crossing)) <= high:
            growth.grow(min(float(np.ceil(GROWTH * growth.size)), deepest), antennas[:1], report)
    largest = Estimate(*(growth.largest(rank) for rank in (allowed, low, high)))
    safe = growth.largest(max(safe_samples(inputs.samples), 0))
    # Near a station, a few rare terminals make the mean, and sampling cannot find it.
    mean = (-math.inf, math.inf) if case is STATION else _mean_db(sky, antennas[0])
    return Outcome(case, excess_db, growth.crossing, growth.size, largest, safe, *mean)
