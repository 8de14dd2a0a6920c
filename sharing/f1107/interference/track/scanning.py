"""A quick scan of many tracks, in single precision.

It takes equal steps, and adds the `Crossings` between them. Arrays of points are by [point, pair], round the loop.
"""

import math
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from sharing.f1107.interference.track import doubts
from sharing.f1107.interference.track.crests import CREST_STEP_DEG, Crests
from sharing.f1107.interference.track.crossings import Crossings
from sharing.f1107.interference.track.gains import TURNS, Beams, Dishes, Gains
from sharing.f1107.interference.track.plan import Plan
from sharing.f1107.interference.track.plateau import Plateau
from sharing.f1107.interference.track.rivals import RIVAL, Rivals
from sharing.f1107.interference.track.series import Indices, Marks, Singles, following, slivers
from sharing.f1107.interference.track.sky import HORIZON, Places, Sky
from sharing.f1107.interference.track.steps import TURNS_DEG, Steps, steps_round
from sharing.radio.units import Floats

FIRST_POINTS = 12  # round a track, at the least
CROSSING_DOUBT = 0.3  # the share of its power that a crossing may lack, as it is interpolated between so few
LEAST_DOUBT = 0.1  # of its own power, so that a satellite with a tenth of the sum always gets a second look
SECOND_DOUBT = 0.5  # of the bound's excess: in short steps a peak is concave, and lies within half a step of a point
CLIFF_DOUBT = 3  # what is missed at a cliff is missed whole, where other doubts are mostly unfounded
SAG = 0.4  # times (step / φ)²: a side lobe that falls as 25 log φ gives 0.31
RIPPLED_SAG = 1.6  # there a lobe can be missed whole
FINER = 3  # a second look takes this many times the points


class Found(NamedTuple):
    """For each pair: the greatest power, how much more the true peak may have, and whether the beam is close.

    `sag` is the share of that power which straight steps can lack, where the track curves round the beam.
    `rivals` marks, by [point, pair], those within a step of which the peak may lie.
    """

    power: Singles
    doubt: Singles
    sag: Singles
    is_close: Marks
    rivals: Marks

    @staticmethod
    def joined(parts: "Iterable[Found]") -> "Found":
        return Found(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)))


class Scanner:
    """For one climate zone; shared by the threads."""

    def __init__(self, plan: Plan, gains: Gains, crests: Crests | None, zone: int) -> None:
        self.sky = Sky(plan, gains, zone)
        self._many, self._few = crests if crests and crests.are_many else None, crests.few if crests else []
        is_even = self._many and not (self._many.ranked or self.sky.summits or plan.link.rain)
        self.plateau = Plateau(self.sky, gains, crests) if is_even and crests and isinstance(gains, Dishes) else None
        tops = [crest for crest, is_ledge in self._few if not is_ledge]
        self._rivals = Rivals(plan, self.sky, tops) if plan.takes_stretches else None
        self._has_cliffs = plan.lobes.have_cliffs
        self._is_fan, self._is_rough, self._is_steep = plan.link.antenna.hub, plan.is_rough, plan.is_steep
        self._rounded = TURNS * plan.lobes.half_beam_deg / TURNS_DEG  # within this turn the gain curves no more
        self._peaks_at_horizon = self._has_cliffs or self.sky.pfds[HORIZON] > self.sky.pfds[HORIZON + 1]
        # A straight step meets a crest below the track's own curve, which costs more under a steeper mask.
        step_deg = min(self._many.longest_step_deg, CREST_STEP_DEG / plan.crowding) if self._many else math.inf
        step_deg = min(2 * plan.fan_step_deg, step_deg, plan.rain_gap_deg)
        count = min(plan.points_for(step_deg), plan.scan_rad.size)
        # A steep mask's knees are among the crossings, so a quick scan can do with less crowding.
        count = max(count, plan.crowded(FIRST_POINTS, math.sqrt(plan.crowding)))
        self._first = steps_round(plan, count, is_second=False)
        self._second = steps_round(plan, FINER * count, is_second=True)

    def _among_few(
        self, steps: Steps, places: Places, crossings: Crossings, bounds: Singles, power: Singles, most_gain: Singles
    ) -> None:
        """Cross the ledges and gentle knees beside the high points, and the rest wherever they could win."""
        is_high = bounds > RIVAL * power
        is_high |= following(is_high)
        for knee in self.sky.knees:
            is_sharp = self._peaks_at_horizon if knee == HORIZON else self._is_steep
            among = most_gain > power / self.sky.pfds[knee] if is_sharp else is_high
            crossings.add_knee(knee, among, None, steps.nearer if self._has_cliffs else None)
        for crest, is_ledge in self._few:
            crossings.add_crest(crest, is_high if is_ledge else None)
        if self._has_cliffs and self._few and not (steps.is_second and self._rivals):
            beyond = np.asarray(np.sum([places.turns > crest for crest, _ in self._few], axis=0, dtype=np.uint8))
            bounds *= doubts.are_clear(beyond != following(beyond), places.turns, steps.is_second)

    def _among_many(
        self, steps: Steps, places: Places, crossings: Crossings, bounds: Singles, most_gain: Singles
    ) -> Singles:
        """Cross the crests, and each knee that could beat them. Gives the power at each step's best crest."""
        assert self._many
        on_crests, is_crossed = crossings.add_many(self._many)
        bounds *= doubts.are_clear(is_crossed, places.turns, steps.is_second)
        nearer = steps.nearer if self._has_cliffs and steps.is_second else None
        found = crossings.power * (1 + doubts.TIE)
        for knee in self.sky.knees:
            crossings.add_knee(knee, most_gain * self.sky.pfds[knee] > found, self._many, nearer)
        return on_crests

    def _stepped(self, steps: Steps, series: Singles, beams: Beams, swings: Singles, pfds: Singles) -> Found:
        heights, cells, turns = places = self.sky.places(steps.points, series, beams)
        levels = self.sky.power(cells, turns, beams)
        power, bounds = levels.max(axis=0), doubts.bounds(levels, self._is_fan or steps.is_second)
        crossings, lengths = Crossings(self.sky, places, beams), steps.length * swings
        nearest, farthest, astray = turns.min(axis=0), turns.max(axis=0), crossings.astray
        if self._many:
            most_gain = self._many.most(*steps.span(nearest, farthest, lengths), beams)
            on_crests = self._among_many(steps, places, crossings, bounds, most_gain)
            if steps.is_second:
                np.maximum(levels, on_crests, out=levels)
        else:
            most_gain = self.sky.gains.most(np.maximum(nearest - lengths, 0), beams)
            self._among_few(steps, places, crossings, bounds, power, most_gain)

        is_blind = (levels == 0) & (heights >= HORIZON) if self._is_fan else None  # the steps suit a fan's beam
        is_close = nearest < steps.close if is_blind is None else is_blind.any(axis=0)
        if steps.is_second:
            is_close |= slivers(np.concatenate([heights[-1:], heights, heights[:1]]), HORIZON).any(axis=0)
        if self._has_cliffs and not self._many:  # between two steps, a track can pass just inside one
            for gain in (partial(self.sky.gains, cells[0]), self.sky.gains.most):
                np.maximum(astray, power * gain(steps.nearer(nearest), beams) / gain(nearest, beams), out=astray)
        if self._many and self._many.ranked and not steps.is_second:  # where a track turns, a lobe can be missed whole
            np.maximum(astray, bounds.max(axis=0), out=astray)
        met, blur = np.maximum(power, crossings.power), np.zeros_like(power)
        if self._many and (steps.is_second or self._many.ranked):
            blur = np.maximum(*(doubts.blur(self.sky, end, met, pfds, beams) for end in (nearest, farthest)))
            np.maximum(astray, met + blur, out=astray)
        if self._is_steep:
            np.maximum(astray, met * pfds / doubts.greatest_met(self.sky, places), out=astray)
        np.maximum(power, crossings.power * ~is_close, out=power)  # when close, a crossing could be far too high

        crossing_doubt = CROSSING_DOUBT * (FIRST_POINTS / len(heights)) ** 2
        excess = np.maximum(bounds.max(axis=0), crossings.power * (1 + crossing_doubt)) - power
        doubt = (
            SECOND_DOUBT * excess if steps.is_second and not self._is_rough else np.maximum(excess, LEAST_DOUBT * power)
        )
        outward = (farthest - nearest) * (np.pi / len(heights)) / lengths  # as a share of the track's height
        sag = (
            (RIPPLED_SAG if self._many else SAG)
            * np.maximum(1 - outward**2, 0)
            * (lengths / np.maximum(nearest, self._rounded)) ** 2
        )
        rivals = np.empty((0, power.size), bool)
        if steps.is_second and self._rivals:
            rivals = self._rivals.marked(steps, places, beams, bounds, levels, blur)
            if is_blind is not None:
                rivals |= is_blind
        if self._many:
            sag += doubts.tip_sag(self.sky, heights)
        if self._many and not self._is_steep:
            room = doubts.room(self.sky, on_crests, pfds, most_gain)
            doubt, sag = np.minimum(doubt, room), np.minimum(sag * power, room) / (power + doubts.TINY)
        return Found(power, np.maximum(doubt, CLIFF_DOUBT * (astray - power)), sag, is_close, rivals)

    def scan(
        self, series: Singles, pairs: Indices, beams: Beams, swings: Singles, pfds: Singles, *, second: bool = False
    ) -> Found:
        """Of these pairs among the series [zenith or beam, term, pair]. A `second` look takes finer steps.

        `swings` are their inclinations, as shares of the greatest, and `pfds` the greatest along each track.
        """
        steps = self._second if second else self._first
        parts = [
            self._stepped(
                steps, series.take(pairs[part], axis=2, mode="wrap"), beams.of(part), swings[part], pfds[part]
            )
            for part in steps.chunks(pairs.size)
        ]
        return Found.joined(parts)

    def central_cosines(self, series: Singles, beams: Beams) -> Floats:
        """Of each pair's strongest point."""
        found = np.empty(beams.rise.size)
        for part in self._second.chunks(found.size):
            _, cells, turns = self.sky.places(self._second.points, series[..., part], beams.of(part))
            top = self.sky.power(cells, turns, beams.of(part)).argmax(axis=0)
            found[part] = self.sky.cosines[cells[top, np.arange(top.size)]]
        return found
