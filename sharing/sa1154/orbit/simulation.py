"""Annex 2 §3: the interference at each step of the spacecraft's flight."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sharing.geo.terrain import Terrain
from sharing.model.study import Progress, no_progress
from sharing.model.terrain import open_terrain
from sharing.radio.orbits import EARTH_ROTATION_RAD_S
from sharing.radio.random_streams import uniform
from sharing.radio.sphere import coordinates_deg, horizon_arc_deg, pointing_vector, unit_vector
from sharing.radio.units import Floats, floats, from_db, to_db
from sharing.sa1154.common.ground_path import GroundPaths, cells_crossed, crosses_gaps, ground_paths, weather_percent
from sharing.sa1154.common.guidance import in_news_hours
from sharing.sa1154.common.protection import allowed_steps
from sharing.sa1154.common.receivers import Receiver, receiver
from sharing.sa1154.common.spacecraft import Spacecraft
from sharing.sa1154.common.terminal_antenna import is_directional, terminal_gain_dbi
from sharing.sa1154.common.vectors import angle_deg, dot, nearest_cosine
from sharing.sa1154.common.victims import STATION, TRACKING_RELAY, Case, by_p452
from sharing.sa1154.orbit.inputs import OrbitInputs
from sharing.sa1154.orbit.tally import Tally
from sharing.sa1154.orbit.terminals import Terminal, inherits, resolve

BLOCK_STEPS = 65_536
GLANCE_S = 120  # the spacecraft is first placed this often, to skip the steps at which it is far from everything
SWAY_DEG = 0.5  # an element set's height sways about its mean apogee, and its horizon with it

Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Outcome:
    """One case's run. `peak_ratios` holds each terminal's own highest level, as a ratio to the criterion."""

    case: Case
    tally: Tally
    peak_ratios: Floats


@dataclass(frozen=True, eq=False)
class Source:
    """A co-channel terminal. `up` is its zenith, `axis` its beam, and `ahead` the level direction under that beam."""

    number: int
    terminal: Terminal
    up: Floats
    axis: Floats
    ahead: Floats
    turns: bool  # toward the victim, in azimuth
    tilts: bool  # and in elevation

    def off_axis_deg(self, direction: Floats) -> Floats:
        if not (self.turns or self.tilts):
            return angle_deg(dot(direction, self.axis))
        rise = dot(direction, self.up)
        if not self.tilts:
            return floats(np.abs(90 - angle_deg(rise) - self.terminal.elevation_deg))
        if not self.turns:
            return angle_deg(floats(np.hypot(rise, np.maximum(dot(direction, self.ahead), 0))))
        return np.zeros_like(rise)


@dataclass(frozen=True, eq=False)
class Scene:
    """With `percent`, P.452's loss is held at that time percentage instead of varying from step to step."""

    inputs: OrbitInputs
    percent: float | None = None

    @cached_property
    def terminals(self) -> tuple[Terminal, ...]:
        return resolve(self.inputs)

    @cached_property
    def spacecraft(self) -> Spacecraft:
        return Spacecraft.of(self.inputs)

    @cached_property
    def station_deg(self) -> tuple[float, float]:
        return self.inputs.station_deg(self.terminals[0])

    @cached_property
    def sources(self) -> list[Source]:
        inputs, terminals = self.inputs, self.terminals
        *place, azimuth, elevation = np.transpose(
            [(item.latitude_deg, item.longitude_deg, item.azimuth_deg, item.elevation_deg) for item in terminals]
        )
        up = unit_vector(*place)[..., None]
        axis = pointing_vector(place[0], place[1], azimuth, elevation)[..., None]
        ahead = pointing_vector(place[0], place[1], azimuth, 0)[..., None]
        turns, tilts = (inherits(inputs, key) & (inputs.aim == "worst") for key in ("azimuth_deg", "elevation_deg"))
        return [
            Source(n, item, up[n], axis[n], ahead[n], turns[n], tilts[n])
            for n, item in enumerate(terminals)
            if item.covers(inputs.receiver_mhz)
        ]

    @cached_property
    def _places(self) -> Floats:
        """The sources' latitudes, longitudes and flight altitudes."""
        terminals = (source.terminal for source in self.sources)
        return floats([(item.latitude_deg, item.longitude_deg, item.flight_altitude_km) for item in terminals]).T

    @cached_property
    def terrain(self) -> Terrain | None:
        if not by_p452(self.inputs):
            return None
        return open_terrain(self.inputs, cells_crossed(self.inputs.site(*self.station_deg), *self._places[:2]))

    @property
    def lacks_terrain(self) -> bool:
        """On any of the paths to the station."""
        latitude, longitude, _ = self._places
        return not self.terrain or crosses_gaps(self.inputs.site(*self.station_deg), latitude, longitude, self.terrain)

    @cached_property
    def ground(self) -> GroundPaths:
        """From each source to the earth station."""
        inputs, (latitude, longitude, flight_km) = self.inputs, self._places
        site, height_m = inputs.site(*self.station_deg), inputs.terminal_height_m
        return ground_paths(site, inputs.receiver_mhz, latitude, longitude, height_m, flight_km, self.terrain)

    def surroundings(self, case: Case) -> tuple[Floats | None, float]:
        """Places (zeniths) and an angle: unless the spacecraft is above the horizon of some point within that angle
        of one of them, nothing is heard. A relay hears wherever the spacecraft is."""
        if case is TRACKING_RELAY:
            return None, 0
        if case is STATION:
            return unit_vector(*self.station_deg)[:, None], 0
        return np.hstack([source.up for source in self.sources]), float(horizon_arc_deg(self._places[2].max()))

    def track_deg(self, times_s: Floats) -> tuple[Floats, Floats]:
        return coordinates_deg(self.spacecraft.position_km(times_s, self.inputs.node_deg).T)

    def receivers(self, cases: Sequence[Case], times_s: Floats) -> list[Receiver]:
        return self._receivers_at(cases, self.spacecraft.position_km(times_s, self.inputs.node_deg))

    def _receivers_at(self, cases: Sequence[Case], positions_km: Floats) -> list[Receiver]:
        inputs, height_km = self.inputs, self.spacecraft.height_km(positions_km)
        return [
            receiver(case, inputs, inputs.receiver_mhz, positions_km, height_km, self.station_deg) for case in cases
        ]

    def _on_air(self, source: Source, times_s: Floats, steps: Indices) -> Indices:
        inputs = self.inputs
        if inputs.hours == "news":
            utc_hours = (self.spacecraft.start_utc_s + times_s[steps]) / 3600
            steps = steps[in_news_hours(utc_hours, source.terminal.longitude_deg)]
        if inputs.activity_percent < 100 and steps.size:
            # Each terminal's spans start at a moment of its own.
            spans = times_s[steps] / (60 * inputs.transmission_minutes) + uniform((inputs.seed,), [source.number])
            steps = steps[uniform((inputs.seed, source.number), np.floor(spans)) < inputs.activity_percent / 100]
        return steps

    def _by_ground(self, victim: Receiver, path: int, steps: Indices, times_s: Floats) -> tuple[Floats, Floats]:
        """As `Receiver.path`, by P.452."""
        percent = self.percent or weather_percent(times_s[steps] / self.inputs.step_s)
        gain_dbi = victim.dish_dbi(steps, self.ground.arrival[:, [path]])
        return self.ground.departure[:, [path]], gain_dbi - self.ground.loss_db(path, percent)

    def ratios(self, victim: Receiver, times_s: Floats) -> tuple[Floats, Floats]:
        """Interference over the criterion: the sum at each time, and each terminal's highest."""
        total, peaks = np.zeros(times_s.size), np.zeros(len(self.terminals))
        for path, source in enumerate(self.sources):
            terminal = source.terminal
            steps = self._on_air(source, times_s, victim.instants_in_view(source.up, terminal.flight_altitude_km))
            if not steps.size:
                continue
            if victim.case is STATION and by_p452(self.inputs):
                direction, level_db = self._by_ground(victim, path, steps, times_s)
            else:
                direction, level_db = victim.path(steps, source.up, terminal.flight_altitude_km)
            gain_dbi: Floats | float = terminal.gain_dbi
            if is_directional(self.inputs.pattern, terminal.gain_dbi):
                gain_dbi = terminal_gain_dbi(self.inputs.pattern, terminal.gain_dbi, source.off_axis_deg(direction))
            ratio = from_db(level_db + gain_dbi + terminal.power_density_dbw_khz - victim.case.criterion.level_dbw_khz)
            total[steps] += ratio
            peaks[source.number] = ratio.max()
        return total, peaks

    def _within_reach(self, case: Case, times_s: Floats) -> Indices:
        """Steps among which are all those at which something is heard."""
        places, spread_deg = self.surroundings(case)
        span = math.floor(GLANCE_S / self.inputs.step_s)
        if places is None or span < 3:
            return np.arange(times_s.size)
        glances_km = self.spacecraft.position_km(times_s[::span] + GLANCE_S / 2, self.inputs.node_deg)
        moved_deg = 1.05 * math.degrees(self.spacecraft.fastest_rad_s + EARTH_ROTATION_RAD_S) * GLANCE_S / 2
        reach_deg = float(horizon_arc_deg(self.spacecraft.highest_km)) + spread_deg + moved_deg + SWAY_DEG
        nearest = nearest_cosine(glances_km / np.linalg.norm(glances_km, axis=0), places)
        return np.flatnonzero(np.repeat(nearest >= math.cos(math.radians(reach_deg)), span)[: times_s.size])

    def _blocks(self, cases: Sequence[Case], progress: Progress) -> Iterator[tuple[Case, int, Indices, Floats, Floats]]:
        """For each block and case: the block's size, some of its steps, their ratios, and each terminal's highest."""
        together = [cases] if TRACKING_RELAY not in cases else [[case] for case in cases]
        count = self.inputs.steps
        for start in range(0, count, BLOCK_STEPS):
            progress(start / count)
            times_s = floats(np.arange(start, min(start + BLOCK_STEPS, count)) * self.inputs.step_s)
            for alike in together:
                steps = self._within_reach(alike[0], times_s)
                positions_km = self.spacecraft.stepped_km(start + steps, self.inputs.step_s, self.inputs.node_deg)
                for victim in self._receivers_at(alike, positions_km):
                    yield victim.case, times_s.size, steps, *self.ratios(victim, times_s[steps])

    def run(self, cases: Sequence[Case], progress: Progress = no_progress) -> list[Outcome]:
        outcomes = {case: Outcome(case, Tally(self.inputs.steps), np.zeros(len(self.terminals))) for case in cases}
        for case, size, steps, ratios, peaks in self._blocks(cases, progress):
            block = np.zeros(size)
            block[steps] = ratios
            outcomes[case].tally.add(block)
            np.maximum(outcomes[case].peak_ratios, peaks, out=outcomes[case].peak_ratios)
        return list(outcomes.values())

    def margin_db(self, cases: Sequence[Case]) -> float:
        """The least over these cases, as `run` would find it."""
        kept = allowed_steps(self.inputs.steps) + 1
        highest = {case: np.zeros(kept) for case in cases}
        for case, _, _, ratios, _ in self._blocks(cases, no_progress):
            higher = ratios[ratios > highest[case][0]]
            highest[case] = np.partition(np.append(highest[case], higher), higher.size)[higher.size :]
        return -float(to_db(max(ratios[0] for ratios in highest.values())))
