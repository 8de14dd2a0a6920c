"""A quick scan of many tracks, in single precision.

It takes equal steps, and adds the `Crossings` between them. Arrays of points are by [point, pair], round the loop.
"""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from sharing.f1107.interference.track.crests import CREST_STEP_DEG, Crests
from sharing.f1107.interference.track.crossings import Crossings
from sharing.f1107.interference.track.gains import AHEAD, TURNS, Beams, Gains, read, turns_of
from sharing.f1107.interference.track.plan import Plan
from sharing.f1107.interference.track.series import Indices, Marks, Singles, basis, following, slivers
from sharing.f1107.interference.track.sky import HORIZON, Places, Sky
from sharing.radio.units import Floats

CHUNK_POINTS = 260_000  # few enough for the cache, and enough that the threads seldom wait for the lock
FIRST_POINTS = 12  # round a track, at the least
CROSSING_DOUBT = 0.3  # the share of its power that a crossing may lack, as it is interpolated between so few
LEAST_DOUBT = 0.1  # of its own power, so that a satellite with a tenth of the sum always gets a second look
SECOND_DOUBT = 0.5  # of the bound's excess: in short steps a peak is concave, and lies within half a step of a point
BULGE = 0.8  # over the number of points: how far a track strays from a straight step, as a share of its length
CLIFF_DOUBT = 3  # what is missed at a cliff is missed whole, where other doubts are mostly unfounded
SAG = 0.4  # times (step / φ)²: a side lobe that falls as 25 log φ gives 0.31
RIPPLED_SAG = 1.6  # there a lobe can be missed whole
_TURNS_DEG = 210  # φ is about this times turn / TURNS, in the front half of the sky
TIE = 0.003  # level crests differ by this much in their tables
WELL_ABOVE = 1.5  # times the pfd at the horizon
_ASTRAY = 8  # turns, or 0.1°
_BESIDE = np.array([[-1], [0], [1]], np.float32)
_TINY = 1e-30
FINER = 3  # a second look takes this many times the points
RIVAL = 0.8  # of a track's greatest power: no peak is sought where the scan's bound is lower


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


class _Steps(NamedTuple):
    """The basis at equal steps; a step's length, and the beam's reach, as turns."""

    points: Singles
    length: float
    close: float
    is_second: bool

    def nearer(self, turns: Singles) -> Singles:
        """How near to the beam a track can come, where a straight step gives these turns."""
        bulge = (self.length**2 / 8) / (turns + 1) + self.length * BULGE / len(self.points)
        return np.maximum(turns - bulge, 0)

    def span(self, nearest: Singles, farthest: Singles, lengths: Singles) -> tuple[Singles, Singles]:
        """The turns between which a whole track lies, from its points' extremes and the length of its own steps."""
        from_axis = np.minimum(nearest, TURNS - farthest) + 1
        bulge = lengths * np.minimum(2 * BULGE / len(self.points) + lengths / (4 * from_axis), 0.7)
        return np.maximum(nearest - bulge, 0), np.minimum(farthest + bulge, TURNS)

    def chunks(self, pairs: int) -> Iterator[slice]:
        count = max(math.ceil(pairs * len(self.points) / CHUNK_POINTS), 1)
        return (slice(pairs * part // count, pairs * (part + 1) // count) for part in range(count))


def _steps(plan: Plan, count: int, *, is_second: bool) -> _Steps:
    step_rad = 2 * np.pi / count
    return _Steps(
        basis(step_rad * np.arange(count, dtype=np.float64)).astype(np.float32),
        TURNS * step_rad * plan.swing_deg / _TURNS_DEG,
        float(turns_of(np.array([AHEAD * (1 - 2 * plan.reach(step_rad) ** 2)], np.float32))[0]),
        is_second,
    )


def _bounds(levels: Singles, only_visible: bool) -> Singles:
    """A peak stands no higher above a point than that point stands above its lower neighbour."""
    loop = np.concatenate([levels[-1:], levels, levels[:1]])
    beside: Singles = np.minimum(loop[:-2], loop[2:])
    if only_visible:
        beside += (beside == 0) * np.maximum(loop[:-2], loop[2:])
    np.subtract(levels, beside, out=beside)
    beside += levels
    return beside


def _are_clear(is_crossed: Marks, turns: Singles, is_second: bool) -> Marks:
    """Beside a crest a point's height above its neighbour means nothing, unless the track turns back there."""
    are_clear = ~(is_crossed | np.roll(is_crossed, 1, axis=0))
    if is_second:
        are_clear |= (recedes := following(turns) > turns) != np.roll(recedes, 1, axis=0)
    return are_clear


class Scanner:
    """For one climate zone; shared by the threads."""

    def __init__(self, plan: Plan, gains: Gains, crests: Crests | None, zone: int) -> None:
        self.sky = Sky(plan, gains, zone)
        self._many, self._few = crests if crests and crests.are_many else None, crests.few if crests else []
        self._has_cliffs, self._marks_rivals = plan.lobes.have_cliffs, plan.takes_stretches
        self._is_fan, self._is_rough, self._is_steep = plan.link.antenna.hub, plan.is_rough, plan.is_steep
        self._rounded = TURNS * plan.lobes.half_beam_deg / _TURNS_DEG  # within this turn the gain curves no more
        self._peaks_at_horizon = self._has_cliffs or self.sky.pfds[HORIZON] > self.sky.pfds[HORIZON + 1]
        # A straight step meets a crest below the track's own curve, which costs more under a steeper mask.
        step_deg = min(self._many.longest_step_deg, CREST_STEP_DEG / plan.crowding) if self._many else math.inf
        step_deg = min(2 * plan.fan_step_deg, step_deg, plan.rain_gap_deg)
        count = min(plan.points_for(step_deg), plan.scan_rad.size)
        # A steep mask's knees are among the crossings, so a quick scan can do with less crowding.
        count = max(count, plan.crowded(FIRST_POINTS, math.sqrt(plan.crowding)))
        self._first = _steps(plan, count, is_second=False)
        self._second = _steps(plan, FINER * count, is_second=True)

    def _among_few(
        self, steps: _Steps, places: Places, crossings: Crossings, bounds: Singles, power: Singles, most_gain: Singles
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
        if self._has_cliffs and self._few and not (steps.is_second and self._marks_rivals):
            beyond = np.asarray(np.sum([places.turns > crest for crest, _ in self._few], axis=0, dtype=np.uint8))
            bounds *= _are_clear(beyond != following(beyond), places.turns, steps.is_second)

    def _among_many(
        self, steps: _Steps, places: Places, crossings: Crossings, bounds: Singles, most_gain: Singles
    ) -> Singles:
        """Cross the crests, and each knee that could beat them. Gives the power at each step's best crest."""
        assert self._many
        on_crests, is_crossed = crossings.add_many(self._many)
        bounds *= _are_clear(is_crossed, places.turns, steps.is_second)
        nearer, found = steps.nearer if self._has_cliffs and steps.is_second else None, crossings.power * (1 + TIE)
        for knee in self.sky.knees:
            crossings.add_knee(knee, most_gain * self.sky.pfds[knee] > found, self._many, nearer)
        return on_crests

    def _rivals(self, steps: _Steps, places: Places, beams: Beams, bounds: Singles, least: Singles) -> Marks:
        """The high points, fairly high ones at a knee, any at a crest, and any at the horizon or close to the beam that
        could be high."""
        heights = places.heights
        if self._has_cliffs:
            np.maximum(bounds, self.sky.power(places.cells, steps.nearer(places.turns), beams), out=bounds)
        could_be = self.sky.most_at_horizon(places.turns - steps.length, beams) > least
        rivals: Marks = bounds > least
        is_close = places.turns < steps.close
        most_gain = self.sky.gains.most(np.maximum(places.turns - steps.length / 2, 0), beams)
        if self._is_rough:
            rivals |= is_close
        else:
            pfds = read(self.sky.pfds, places.cells)
            most_pfd = np.maximum(pfds, np.maximum(np.roll(pfds, 1, axis=0), following(pfds)))
            rivals |= is_close & (most_pfd > least / 2 / most_gain)
        is_fair, rises = is_close | (bounds > least / 2), np.abs(following(heights) - heights)
        reach = rises + np.roll(rises, 1, axis=0) + 1
        for knee in self.sky.knees:
            if self._is_steep:  # the points beside a knee may then be far below it
                is_fair = most_gain > least / self.sky.pfds[knee]
            rivals |= (np.abs(heights - knee) <= reach) & (could_be if knee == HORIZON else is_fair)
        for crest in (crest for crest, is_ledge in self._few if not is_ledge):
            rivals |= np.abs(places.turns - crest) < steps.length
        return rivals

    def _surely_met(self, steps: _Steps, places: Places, beams: Beams, levels: Singles) -> Singles:
        """The greatest of these levels. Close to the beam, single precision can put a point just inside a cliff."""
        if self._is_rough:
            outside = self.sky.power(places.cells, np.minimum(places.turns + _ASTRAY, TURNS), beams)
            levels = np.where(places.turns < steps.close, np.minimum(levels, outside), levels)
        return np.asarray(levels.max(axis=0))

    def _blur(self, turns: Singles, power: Singles, pfds: Singles, beams: Beams) -> Singles:
        """What half a cell of the gain's table is worth, if the peak may be where a track turns on a lobe's flank."""
        inner, here, outer = gains = self.sky.gains(np.zeros(1, np.intp), np.clip(turns + _BESIDE, 0, TURNS), beams)
        could_peak = gains.max(axis=0) * pfds > (1 - TIE) * power
        return np.asarray(could_peak * pfds * np.maximum(np.abs(here - inner), np.abs(outer - here)) / 2, np.float32)

    def _greatest_met(self, places: Places) -> Singles:
        """The greatest pfd at the points and the knees between them. A track's tip can reach a greater one."""
        low, high, pfds = places.heights.min(axis=0), places.heights.max(axis=0), self.sky.pfds
        met: Singles = read(pfds, places.cells).max(axis=0)
        for knee in self.sky.knees:
            np.maximum(met, ((low < knee) & (knee <= high)) * pfds[knee], out=met)
        return np.maximum(met, _TINY)

    def _tip_sag(self, heights: Singles) -> Singles:
        """The share of the pfd that a straight step lacks, on average, where it cuts across the top of a track."""
        top = heights.max(axis=0)
        drop = (top - heights.min(axis=0)) * ((2 * np.pi / len(heights)) ** 2 / 24)
        at_top, below = (read(self.sky.pfds, self.sky.cells(height)) for height in (top, top - drop))
        return np.asarray(np.maximum(at_top - below, 0) / (at_top + _TINY), np.float32)

    def _stepped(self, steps: _Steps, series: Singles, beams: Beams, swings: Singles, pfds: Singles) -> Found:
        heights, cells, turns = places = self.sky.places(steps.points, series, beams)
        levels = self.sky.power(cells, turns, beams)
        power, bounds = levels.max(axis=0), _bounds(levels, self._is_fan or steps.is_second)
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
            blur = np.maximum(self._blur(nearest, met, pfds, beams), self._blur(farthest, met, pfds, beams))
            np.maximum(astray, met + blur, out=astray)
        if self._is_steep:
            np.maximum(astray, met * pfds / self._greatest_met(places), out=astray)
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
        if steps.is_second and self._marks_rivals:
            least = RIVAL * np.maximum(self._surely_met(steps, places, beams, levels) - 2 * blur, 0)
            rivals = self._rivals(steps, places, beams, np.maximum(bounds, levels), least)
            rivals |= False if is_blind is None else is_blind
        if self._many:
            sag += self._tip_sag(heights)
        if self._many and not self._is_steep:
            # A crest well above the horizon is surely met, and is often the most that there can be.
            room = np.maximum(pfds * most_gain - on_crests.max(axis=0), 0)
            room[pfds < WELL_ABOVE * self.sky.pfds[HORIZON]] = 1 / _TINY
            doubt, sag = np.minimum(doubt, room), np.minimum(sag * power, room) / (power + _TINY)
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
