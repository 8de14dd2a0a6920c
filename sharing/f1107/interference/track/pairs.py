"""The power at points of the tracks of chosen pairs of a receiver and a satellite, in double precision.

Arrays of points are by [point, pair]. Powers and gains are over the pattern's floor, where its table has one.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sharing.f1107.interference.link import RADIUS_RATIO, Receivers, off_axis_deg, pair_coupling, sin_cos
from sharing.f1107.interference.tables import angle_deg, refracted_cosine, to_power
from sharing.f1107.interference.track.air import Air
from sharing.f1107.interference.track.gains import Dishes
from sharing.f1107.interference.track.plan import Plan
from sharing.f1107.interference.track.series import Indices
from sharing.radio.units import Floats, floats

_JUST_ABOVE = 1e-12  # in central cosine, so that the horizon itself is in view


@dataclass(frozen=True, eq=False)
class Pairs:
    """`rows` are their places among the receivers, `series` is [direction, term, pair], and `rise` the sine of each
    beam's elevation. `ripples`, if there are any, has a table for each receiver's gain."""

    plan: Plan
    air: Air
    ripples: Dishes | None
    receivers: Receivers
    rows: Indices
    series: Floats
    rise: Floats

    def __getitem__(self, chosen: Indices) -> Self:
        series = self.series.take(chosen, axis=2)
        return replace(self, air=self.air[chosen], rows=self.rows[chosen], series=series, rise=self.rise[chosen])

    @property
    def horizon(self) -> Floats:
        return floats(self.air.knees[0])

    @property
    def peak_dbi(self) -> Floats:
        peaks_dbi = self.receivers.gain_dbi
        return floats(self.plan.link.antenna.gain_dbi if peaks_dbi is None else peaks_dbi[self.rows])

    def nearness(self, central: Floats, half_sine: Floats) -> Floats:
        """Highest at the visible point nearest to the beam; for a hidden point, it rises toward the horizon."""
        return np.where(central >= self.horizon, -half_sine, central - 2)

    def gain(self, central: Floats, half_sine: Floats) -> Floats:
        """A dish's, less any rain fade."""
        link, table, peak_dbi = self.plan.link, self.plan.tables.gain, self.peak_dbi
        if table:
            return table.values(half_sine * table.scale + table.offset)
        if self.ripples and not link.rain:
            found = self.ripples.interpolated(half_sine, peak_dbi)
            rough = np.flatnonzero(np.isnan(found))
            exact_dbi = link.antenna.pattern(angle_deg(half_sine.take(rough)), peak_dbi[rough % peak_dbi.size])
            found.put(rough, to_power(exact_dbi))
            return found
        apart_deg = angle_deg(half_sine)
        fade_db = link.rain(self.air.arrival_deg(central), apart_deg) if link.rain else 0
        return to_power(link.antenna.pattern(apart_deg, peak_dbi) - fade_db)

    def _hub_levels(self, cosines: list[Floats]) -> tuple[Floats, Floats]:
        link, own, arrival_deg = self.plan.link, self.receivers[self.rows], self.air.arrival_deg(cosines[0])
        aside_deg = np.degrees(np.arctan2(cosines[2], cosines[1])).T
        apart_deg, gain_dbi = pair_coupling(link, own, aside_deg, arrival_deg.T)
        if link.antenna.upright:
            apart_deg = off_axis_deg(aside_deg, arrival_deg.T, own.elevation_deg[:, None] + 90)
        return self.air.pfd(cosines[0], arrival_deg) * to_power(gain_dbi.T), np.abs(sin_cos(apart_deg.T / 2)[0])

    def levels(self, cosines: list[Floats]) -> tuple[Floats, Floats]:
        """The power and sin(φ/2) at points of each pair's track, from their cosines with each direction.

        For a sector φ counts from its own zenith: there, and not in its beam, the gain can change within any step.
        """
        link, central, arrival_deg = self.plan.link, cosines[0], None
        if link.antenna.hub:
            return self._hub_levels(cosines)
        if link.refraction == "none":
            off_axis = cosines[1] - RADIUS_RATIO * self.rise
            off_axis /= np.sqrt(1 + RADIUS_RATIO**2 - 2 * RADIUS_RATIO * central)
        else:
            arrival_deg = self.air.arrival_deg(central)
            off_axis = refracted_cosine(arrival_deg, central, cosines[1], self.rise)
        half_sine = np.sqrt(np.abs(0.5 - 0.5 * off_axis))
        return self.air.pfd(central, arrival_deg) * self.gain(central, half_sine), half_sine

    def most(self, central: Floats, half_sine: Floats, step_rad: float) -> Floats:
        """A bound on the power within a step, from the points that enclose it: the greatest pfd times the greatest
        gain. It is infinite where the gain is not known well enough."""
        if not self.plan.gain_is_piecewise:
            return np.full(self.rows.size, np.inf)
        low, high, lobes = central.min(axis=0), central.max(axis=0), self.plan.lobes
        knees = np.clip(self.air.knees + _JUST_ABOVE, low, high)
        pfd = self.air.pfd(np.vstack([central, knees]), None).max(axis=0)

        half_step = math.radians(step_rad * self.plan.swing_deg) / 4  # in sin(φ/2)
        ends = np.clip(half_sine.mean(axis=0) + half_step * np.array([[-1], [1]]), 0, 1)
        if not lobes.brinks.size:
            return floats(pfd * self.gain(high, ends).max(axis=0))
        first, beyond = lobes.brinks_within(ends)
        brinks = np.clip(lobes.brinks.take([first, beyond - 1], mode="clip"), *ends)
        return np.where(beyond - first > 2, np.inf, pfd * self.gain(high, np.vstack([ends, brinks])).max(axis=0))
