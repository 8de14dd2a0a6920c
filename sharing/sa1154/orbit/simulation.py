"""Annex 2 §3: the interference at each step of the spacecraft's flight."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sharing.model.study import Progress, no_progress
from sharing.radio.chance import uniform
from sharing.radio.orbits import ground_track_deg, position_km
from sharing.radio.sphere import pointing_vector, unit_vector
from sharing.radio.units import Floats, floats, from_db
from sharing.sa1154.orbit.inputs import OrbitInputs
from sharing.sa1154.orbit.tally import Tally
from sharing.sa1154.orbit.terminals import Terminal, resolve
from sharing.sa1154.sparse.antenna import is_directional, terminal_gain_dbi
from sharing.sa1154.sparse.receivers import Receiver, angle_deg, dot, receiver
from sharing.sa1154.sparse.systems import in_news_hours
from sharing.sa1154.sparse.victims import Case

BLOCK_STEPS = 65_536


@dataclass(frozen=True, eq=False)
class Outcome:
    """One case's run. `peak_ratios` holds each terminal's own highest level, as a ratio to the criterion."""

    case: Case
    tally: Tally
    peak_ratios: Floats


@dataclass(frozen=True, eq=False)
class Scene:
    inputs: OrbitInputs

    @cached_property
    def terminals(self) -> tuple[Terminal, ...]:
        return resolve(self.inputs)

    @cached_property
    def station_deg(self) -> tuple[float, float]:
        return self.inputs.station_deg(self.terminals[0])

    @cached_property
    def _sources(self) -> list[tuple[int, Terminal, Floats, Floats]]:
        """The co-channel terminals, each with its number, zenith and beam axis."""
        angles = np.transpose(
            [(t.latitude_deg, t.longitude_deg, t.azimuth_deg, t.elevation_deg) for t in self.terminals]
        )
        up, axis = unit_vector(*angles[:2])[..., None], pointing_vector(*angles)[..., None]
        frequency_mhz = self.inputs.receiver_mhz
        return [(n, item, up[n], axis[n]) for n, item in enumerate(self.terminals) if item.covers(frequency_mhz)]

    def track_deg(self, times_s: Floats) -> tuple[Floats, Floats]:
        return ground_track_deg(self.inputs.altitude_km, self.inputs.inclination_deg, times_s, self.inputs.node_deg)

    def receivers(self, cases: Sequence[Case], times_s: Floats) -> list[Receiver]:
        inputs = self.inputs
        spacecraft_km = position_km(inputs.altitude_km, inputs.inclination_deg, times_s, inputs.node_deg).T.copy()
        return [receiver(case, inputs, inputs.receiver_mhz, spacecraft_km, self.station_deg) for case in cases]

    def _on_air(self, number: int, times_s: Floats, steps: NDArray[np.intp]) -> NDArray[np.intp]:
        inputs = self.inputs
        if inputs.hours == "news":
            steps = steps[in_news_hours(times_s[steps] / 3600, self.terminals[number].longitude_deg)]
        if inputs.activity_percent < 100 and steps.size:
            # Each terminal's spans start at a moment of its own.
            spans = times_s[steps] / (60 * inputs.transmission_minutes) + uniform((inputs.seed,), [number])
            steps = steps[uniform((inputs.seed, number), np.floor(spans)) < inputs.activity_percent / 100]
        return steps

    def ratios(self, victim: Receiver, times_s: Floats) -> tuple[Floats, Floats]:
        """Interference over the criterion: the sum at each time, and each terminal's highest."""
        total, peaks = np.zeros(times_s.size), np.zeros(len(self.terminals))
        for number, terminal, up, axis in self._sources:
            steps = self._on_air(number, times_s, victim.hearing(up, terminal.flight_altitude_km))
            if not steps.size:
                continue
            direction, level_db = victim.path(steps, up, terminal.flight_altitude_km)
            gain_dbi: Floats | float = terminal.gain_dbi
            if is_directional(self.inputs.pattern, terminal.gain_dbi):
                gain_dbi = terminal_gain_dbi(self.inputs.pattern, terminal.gain_dbi, angle_deg(dot(direction, axis)))
            ratio = from_db(level_db + gain_dbi + terminal.power_density_dbw_khz - victim.case.criterion.level_dbw_khz)
            total[steps] += ratio
            peaks[number] = ratio.max()
        return total, peaks

    def run(self, cases: Sequence[Case], progress: Progress = no_progress) -> list[Outcome]:
        steps = self.inputs.steps
        outcomes = [Outcome(case, Tally(steps), np.zeros(len(self.terminals))) for case in cases]
        for start in range(0, steps, BLOCK_STEPS):
            progress(start / steps)
            times_s = floats(np.arange(start, min(start + BLOCK_STEPS, steps)) * self.inputs.step_s)
            for outcome, victim in zip(outcomes, self.receivers(cases, times_s), strict=True):
                total, peaks = self.ratios(victim, times_s)
                outcome.tally.add(total)
                np.maximum(outcome.peak_ratios, peaks, out=outcome.peak_ratios)
        return outcomes
