"""Annex 2 §3: the interference at each step of the spacecraft's flight."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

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
from sharing.sa1154.common.vectors import Indices, angle_deg, dot, nearest_cosine
from sharing.sa1154.common.victims import STATION, TRACKING_RELAY, Case, by_p452
from sharing.sa1154.orbit.inputs import OrbitInputs
from sharing.sa1154.orbit.tally import Tally
from sharing.sa1154.orbit.terminals import Terminal, resolve, takes_default

BLOCK_STEPS = 65_536
GLANCE_S = 120  # the spacecraft is first placed this often, to skip the steps at which it is far from everything
SWAY_DEG = 0.5  # an element set's height sways about its mean apogee, and its horizon with it


@dataclass(frozen=True, eq=False)
class CaseRun:
    """The result of a run for one case. `peak_ratios` has each terminal's own highest level over the criterion."""

    case: Case
    tally: Tally
    peak_ratios: Floats


@dataclass(frozen=True, eq=False)
class Interferer:
    """A terminal that transmits on the victim's frequency. `number` is its place in the list, from 0.

    `up` is its zenith, `axis` its beam and `ahead` the level direction under that beam, each a unit vector of shape
    (3, 1). A beam that `turns` follows the victim in azimuth, and one that `tilts` follows it in elevation.
    """

    number: int
    terminal: Terminal
    up: Floats
    axis: Floats
    ahead: Floats
    turns: bool
    tilts: bool

    def off_axis_deg(self, direction: Floats) -> Floats:
        """Return the angle between the beam and each direction, after the beam has moved as near as it may."""
        if not (self.turns or self.tilts):
            return angle_deg(dot(direction, self.axis))
        elevation_sine = dot(direction, self.up)
        if not self.tilts:  # only the difference in elevation is left
            return floats(np.abs(90 - angle_deg(elevation_sine) - self.terminal.elevation_deg))
        if not self.turns:  # what is left is the angle to the upright half-plane in which the beam tilts
            return angle_deg(floats(np.hypot(elevation_sine, np.maximum(dot(direction, self.ahead), 0))))
        return np.zeros_like(elevation_sine)


@dataclass(frozen=True, eq=False)
class Simulation:
    """The terminals, spacecraft and earth station of one set of inputs, and the interference among them over time.

    Interference is held as a ratio to the criterion, so that the terminals add and 1 is the limit. With
    `held_percent`, P.452's loss stays at that time percentage instead of varying from step to step.
    """

    inputs: OrbitInputs
    held_percent: float | None = None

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
    def interferers(self) -> list[Interferer]:
        """Return the terminals whose channel covers the victim's frequency."""
        inputs = self.inputs
        latitude_deg, longitude_deg, azimuth_deg, elevation_deg = np.transpose(
            [(item.latitude_deg, item.longitude_deg, item.azimuth_deg, item.elevation_deg) for item in self.terminals]
        )
        up = unit_vector(latitude_deg, longitude_deg)[..., None]
        axis = pointing_vector(latitude_deg, longitude_deg, azimuth_deg, elevation_deg)[..., None]
        ahead = pointing_vector(latitude_deg, longitude_deg, azimuth_deg, 0)[..., None]
        turns = takes_default(inputs, "azimuth_deg") & (inputs.aim == "worst")
        tilts = takes_default(inputs, "elevation_deg") & (inputs.aim == "worst")
        return [
            Interferer(number, terminal, up[number], axis[number], ahead[number], turns[number], tilts[number])
            for number, terminal in enumerate(self.terminals)
            if terminal.covers(inputs.receiver_mhz)
        ]

    @cached_property
    def places(self) -> Floats:
        """Return three rows: the interferers' latitudes and longitudes in degrees, and their flight altitudes in km."""
        terminals = (interferer.terminal for interferer in self.interferers)
        return floats([(item.latitude_deg, item.longitude_deg, item.flight_altitude_km) for item in terminals]).T

    @cached_property
    def terrain(self) -> Terrain | None:
        """Return the terrain under the paths to the earth station, if P.452 is used and there is any."""
        if not by_p452(self.inputs):
            return None
        return open_terrain(self.inputs, cells_crossed(self.inputs.site(*self.station_deg), *self.places[:2]))

    @property
    def lacks_terrain(self) -> bool:
        """Return whether terrain is missing on any of the paths to the earth station."""
        latitude, longitude, _ = self.places
        return not self.terrain or crosses_gaps(self.inputs.site(*self.station_deg), latitude, longitude, self.terrain)

    @cached_property
    def ground(self) -> GroundPaths:
        """Return the P.452 path from each interferer to the earth station."""
        inputs = self.inputs
        latitude, longitude, flight_km = self.places
        site = inputs.site(*self.station_deg)
        return ground_paths(
            site, inputs.receiver_mhz, latitude, longitude, inputs.terminal_height_m, flight_km, self.terrain
        )

    def region(self, case: Case) -> tuple[Floats | None, float]:
        """Return zeniths and a central angle that bound where the spacecraft must be for this case's victim to suffer.

        It must be above the horizon of some point within that angle of one of the zeniths. A relay can suffer wherever
        the spacecraft is, and has no zeniths.
        """
        if case is TRACKING_RELAY:
            return None, 0
        if case is STATION:
            return unit_vector(*self.station_deg)[:, None], 0
        return np.hstack([item.up for item in self.interferers]), float(horizon_arc_deg(self.places[2].max()))

    def track_deg(self, times_s: Floats) -> tuple[Floats, Floats]:
        """Return the latitudes and longitudes under the spacecraft at these times."""
        return coordinates_deg(self.spacecraft.position_km(times_s, self.inputs.node_deg).T)

    def ratios_at(self, case: Case, times_s: Floats) -> Floats:
        """Return the aggregate interference over one case's criterion at these times."""
        positions_km = self.spacecraft.position_km(times_s, self.inputs.node_deg)
        return self.ratios(self._receiver(case, positions_km), times_s)[0]

    def _receiver(self, case: Case, positions_km: Floats) -> Receiver:
        altitude_km = self.spacecraft.height_km(positions_km)
        return receiver(case, self.inputs, self.inputs.receiver_mhz, positions_km, altitude_km, self.station_deg)

    def _on_air(self, interferer: Interferer, times_s: Floats, steps: Indices) -> Indices:
        """Return those of `steps`, which index `times_s`, at which the terminal transmits (Annex 3 §4)."""
        inputs = self.inputs
        if inputs.hours == "news":
            utc_hours = (self.spacecraft.start_utc_s + times_s[steps]) / 3600
            steps = steps[in_news_hours(utc_hours, interferer.terminal.longitude_deg)]
        if inputs.activity_percent < 100 and steps.size:
            # Time is cut into spans of one transmission's length, which start at a moment of each terminal's own.
            # A random number for each terminal and span says whether it is on air, so terminals are independent.
            offset = uniform((inputs.seed,), [interferer.number])
            spans = np.floor(times_s[steps] / (60 * inputs.transmission_minutes) + offset)
            steps = steps[uniform((inputs.seed, interferer.number), spans) < inputs.activity_percent / 100]
        return steps

    def ratios(self, victim: Receiver, times_s: Floats) -> tuple[Floats, Floats]:
        """Return the interference over the criterion (Annex 2 §3.1): the sum at each time, and each terminal's peak."""
        total = np.zeros(times_s.size)
        peaks = np.zeros(len(self.terminals))
        for path, interferer in enumerate(self.interferers):
            terminal = interferer.terminal
            in_view = victim.instants_in_view(interferer.up, terminal.flight_altitude_km)
            steps = self._on_air(interferer, times_s, in_view)
            if not steps.size:
                continue

            # The direction in which the ray leaves the terminal, and the victim's gain less the path loss.
            if victim.case is STATION and by_p452(self.inputs):
                percent = self.held_percent or weather_percent(times_s[steps] / self.inputs.step_s)
                direction = self.ground.departure[:, [path]]
                coupling_db = victim.dish_dbi(steps, self.ground.arrival[:, [path]]) - self.ground.loss_db(
                    path, percent
                )
            else:
                direction, coupling_db = victim.path(steps, interferer.up, terminal.flight_altitude_km)

            gain_dbi: Floats | float = terminal.gain_dbi
            if is_directional(self.inputs.pattern, terminal.gain_dbi):
                gain_dbi = terminal_gain_dbi(self.inputs.pattern, terminal.gain_dbi, interferer.off_axis_deg(direction))
            level_dbw_khz = coupling_db + gain_dbi + terminal.power_density_dbw_khz
            ratio = from_db(level_dbw_khz - victim.case.criterion.level_dbw_khz)
            total[steps] += ratio
            peaks[interferer.number] = ratio.max()
        return total, peaks

    def _steps_within_reach(self, case: Case, times_s: Floats) -> Indices:
        """Return steps that include all those with any interference, leaving out those far from the case's `region`."""
        places, spread_deg = self.region(case)
        steps_a_glance = math.floor(GLANCE_S / self.inputs.step_s)
        if places is None or steps_a_glance < 3:
            return np.arange(times_s.size)

        # Place the spacecraft in the middle of each stretch of steps, and allow for how far it can move within it.
        glances_km = self.spacecraft.position_km(times_s[::steps_a_glance] + GLANCE_S / 2, self.inputs.node_deg)
        moved_deg = 1.05 * math.degrees(self.spacecraft.fastest_rad_s + EARTH_ROTATION_RAD_S) * GLANCE_S / 2
        reach_deg = float(horizon_arc_deg(self.spacecraft.highest_km)) + spread_deg + moved_deg + SWAY_DEG
        nearest = nearest_cosine(glances_km / np.linalg.norm(glances_km, axis=0), places)
        return np.flatnonzero(np.repeat(nearest >= math.cos(math.radians(reach_deg)), steps_a_glance)[: times_s.size])

    def _blocks(self, cases: Sequence[Case], progress: Progress) -> Iterator[tuple[Case, int, Indices, Floats, Floats]]:
        """Fly the run in blocks of steps, so that memory does not grow with it.

        For each block and case, yield the case, the block's size, the steps within reach, the ratios at those steps,
        and each terminal's peak.
        """
        # Cases 1 and 2 have the same region, so they share the spacecraft's positions.
        groups = [[case] for case in cases] if TRACKING_RELAY in cases else [cases]
        count = self.inputs.steps
        for start in range(0, count, BLOCK_STEPS):
            progress(start / count)
            times_s = floats(np.arange(start, min(start + BLOCK_STEPS, count)) * self.inputs.step_s)
            for group in groups:
                steps = self._steps_within_reach(group[0], times_s)
                positions_km = self.spacecraft.stepped_km(start + steps, self.inputs.step_s, self.inputs.node_deg)
                for case in group:
                    yield case, times_s.size, steps, *self.ratios(self._receiver(case, positions_km), times_s[steps])

    def run(self, cases: Sequence[Case], progress: Progress = no_progress) -> list[CaseRun]:
        """Fly the whole run, and return the statistics of each case."""
        runs = {case: CaseRun(case, Tally(self.inputs.steps), np.zeros(len(self.terminals))) for case in cases}
        for case, size, steps, ratios, peaks in self._blocks(cases, progress):
            block = np.zeros(size)
            block[steps] = ratios
            runs[case].tally.add(block)
            np.maximum(runs[case].peak_ratios, peaks, out=runs[case].peak_ratios)
        return list(runs.values())

    def margin_db(self, cases: Sequence[Case]) -> float:
        """Return the least margin at 0.1 % of the time over these cases, as `run` would, without other statistics."""
        # Keep one step more than may exceed the criterion. The lowest of those, which stands first, sets the margin.
        highest = {case: np.zeros(allowed_steps(self.inputs.steps) + 1) for case in cases}
        for case, _, _, ratios, _ in self._blocks(cases, no_progress):
            higher = ratios[ratios > highest[case][0]]
            highest[case] = np.partition(np.append(highest[case], higher), higher.size)[higher.size :]
        return -float(to_db(max(ratios[0] for ratios in highest.values())))


@dataclass(frozen=True, eq=False)
class Detail:
    """What the figures and the checks need beside the tables: the chosen case's run, then that of the band's other."""

    simulation: Simulation
    runs: list[CaseRun]

    @property
    def judged_runs(self) -> list[CaseRun]:
        return [run for run in self.runs if run.case in self.simulation.inputs.judged]
