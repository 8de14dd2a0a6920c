"""A quick scan of many tracks, each given as series [zenith or beam, term, pair], in single precision.

It takes equal steps, and adds the points where a track crosses the horizon or a knee of the mask. Where the side lobes
rise and fall, it adds those where it crosses their crests.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import RADIUS_RATIO
from sharing.f1107.interference.lookup import CELLS
from sharing.f1107.interference.tables import Tables, refracted_cosine
from sharing.f1107.interference.track.climbing import Search
from sharing.f1107.interference.track.crests import Crests
from sharing.f1107.interference.track.gains import TURNS, Beams, Gains, read, turns_of
from sharing.f1107.interference.track.series import Indices, Singles, at_points, basis
from sharing.radio.units import Floats

CHUNK_POINTS = 260_000  # few enough for the cache, and enough that the threads seldom wait for the lock
FIRST_POINTS = 12  # round a track, at the least
CREST_STEP_DEG = 6  # the longest step among many crests
CROSSING_DOUBT = 0.3  # the share of its power that a crossing may lack, as it is interpolated between so few
SAG = 0.4  # times (step / φ)²: a side lobe that falls as 25 log φ gives 0.31
_TURNS_DEG = 210  # φ is about this times turn / TURNS, in the front half of the sky
FINER = 3  # a second look takes this many times the points
OVERHEAD_COSINE = math.cos(math.radians(3))
_TIE_BREAK = 1e-4  # 0.0004 dB, which makes the highest of several equal points the strongest


Marks = NDArray[np.bool_]


class Found(NamedTuple):
    """For each pair: the greatest power, a bound on the true peak, and whether the beam is close.

    `sag` is the share of that power which straight steps can lack, where the track curves round the beam.
    """

    power: Singles
    bound: Singles
    sag: Singles
    is_close: Marks


class _Steps(NamedTuple):
    """The basis at equal steps, with a neighbour beyond each end; a step's length, and the beam's reach, as turns."""

    points: Singles
    length: float
    close: float

    @property
    def size(self) -> int:
        return len(self.points) - 2

    @property
    def crossing_doubt(self) -> float:
        return CROSSING_DOUBT * (FIRST_POINTS / self.size) ** 2

    def chunks(self, pairs: int) -> Iterator[slice]:
        count = math.ceil(pairs * len(self.points) / CHUNK_POINTS)
        return (slice(pairs * part // count, pairs * (part + 1) // count) for part in range(count))


def _steps(search: Search, count: int) -> _Steps:
    step_rad = 2 * np.pi / count
    points = basis(step_rad * np.arange(-1, count + 1, dtype=np.float64)).astype(np.float32)
    return _Steps(
        points,
        TURNS * step_rad * search.swing_deg / _TURNS_DEG,
        float(turns_of(np.array([search.reach(step_rad) ** 2], np.float32))[0]),
    )


def _bounds(levels: Singles, only_visible: bool) -> Singles:
    """A peak stands no higher above a point than that point stands above its lower neighbour."""
    beside = np.minimum(levels[:-2], levels[2:])
    if only_visible:
        beside += (beside == 0) * np.maximum(levels[:-2], levels[2:])
    np.subtract(levels[1:-1], beside, out=beside)
    return np.add(beside, levels[1:-1], out=beside)


def _crossings(values: Singles, level: float, others: Singles) -> tuple[Indices, Singles]:
    """Wherever the values cross a level: the pair, and the other quantity there."""
    is_below, count = values[1:] < level, values.shape[1]
    first = np.flatnonzero(is_below[:-1] != is_below[1:]) + count
    second, before, start = first + count, read(values, first), read(others, first)
    return first % count, start + (read(others, second) - start) * ((level - before) / (read(values, second) - before))


def cell_cosines(tables: Tables) -> Floats:
    """The central cosine in the middle of each cell of the pfd's table."""
    return np.minimum(tables.pfd[0].argument(np.maximum(np.arange(CELLS + 2), 1) + 0.5), 1 - 1e-6)


class Scanner:
    """For one climate zone; shared by the threads. Powers are in `unit`s, which keeps them in range."""

    def __init__(self, search: Search, gains: Gains, crests: Crests | None, zone: int) -> None:
        link, self._pfd, self.gains = search.link, search.tables.pfd[zone], gains
        self.unit, self._cosines = float(self._pfd.middles.max()), cell_cosines(search.tables)
        self.pfds = (self._pfd.middles / self.unit * (1 + _TIE_BREAK * self._cosines)).astype(np.float32)
        knees = np.clip(search.knees * self._pfd.scale + self._pfd.offset, 1, CELLS)
        self._knees = sorted({1, *knees.astype(int).tolist()} - {CELLS})
        # `refracted_cosine` is linear in its last two arguments: their factors, for each cell.
        units = (np.ones(1), np.zeros(1)), (np.zeros(1), np.ones(1))
        bent = (refracted_cosine(link, self._cosines, *unit).astype(np.float32) for unit in units)
        self._bending = [] if link.refraction == "none" else list(bent)

        count, self._crests, self._is_fan = search.scan_rad.size, crests, link.antenna.hub
        if search.rain_is_gentle and not self._is_fan:
            longest_deg = min(crests.longest_step_deg, CREST_STEP_DEG) if crests and crests.are_many else math.inf
            count = min(count, max(search.points_for(longest_deg / search.crowding), search.crowded(FIRST_POINTS)))
        self._rises_behind = search.lobes.rises_behind
        self._first, self._second = _steps(search, count), _steps(search, FINER * count)

    def heights(self, central: Singles) -> Singles:
        """Places in the pfd's table, from central cosines, which are used up. They lie below 1 out of view."""
        central *= self._pfd.scale
        central += self._pfd.offset
        return central

    @staticmethod
    def cells(heights: Singles) -> Indices:
        return np.clip(heights, 0, CELLS + 1).astype(np.intp)

    def _places(self, steps: _Steps, series: Singles, beams: Beams) -> tuple[Singles, Indices, Singles]:
        """By [point, pair]: the height, its cell, and the turn from the beam."""
        central = at_points(steps.points, series[0])
        halves = at_points(steps.points * -0.5, series[1])  # −cos φ / 2, once it is seen from the receiver
        if not self._bending:
            halves += (RADIUS_RATIO / 2) * beams.rise
            ranges = central * (-2 * RADIUS_RATIO)
            ranges += 1 + RADIUS_RATIO**2
            halves /= np.sqrt(ranges, out=ranges)
        heights = self.heights(central)
        cells = self.cells(heights)
        if self._bending:
            halves *= read(self._bending[0], cells)
            halves -= beams.rise / 2 * read(self._bending[1], cells)
        halves += 0.5
        return heights, cells, turns_of(halves)

    def _power(self, cells: Indices, turns: Singles, beams: Beams) -> Singles:
        power = self.gains(cells, turns, beams)
        power *= read(self.pfds, cells)
        return power

    def _on_crests(self, crests: Crests, heights: Singles, turns: Singles, beams: Beams) -> tuple[Singles, Marks]:
        """The greatest power at a crest, and which steps cross one."""
        low, high = np.minimum(turns[:-1], turns[1:]), np.maximum(turns[:-1], turns[1:])
        slopes = (heights[1:] - heights[:-1]) / np.copysign(high - low + 1e-3, turns[1:] - turns[:-1])
        first, last = crests.between(low, high, beams)
        found = [self._power(self.cells(heights[:-1] + slopes * (at - turns[:-1])), at, beams) for at in (first, last)]
        return np.maximum(found[0].max(axis=0), found[1].max(axis=0)), first < high

    def _stepped(self, steps: _Steps, series: Singles, beams: Beams) -> Found:
        heights, cells, turns = self._places(steps, series, beams)
        levels = self._power(cells, turns, beams)
        power, bounds, sharp = levels.max(axis=0), _bounds(levels, self._is_fan), np.zeros_like(beams.rise)
        # The peaks of a whole row of tracks can lie on one knee or crest, and their misses would add up.
        for knee in self._knees:
            pairs, crossed = _crossings(heights, knee, turns)
            np.maximum.at(sharp, pairs, self._power(np.array([knee]), crossed, beams.of(pairs)))
        if self._crests and self._crests.are_many:
            on_crests, is_crossed = self._on_crests(self._crests, heights, turns, beams)
            np.maximum(sharp, on_crests, out=sharp)
            bounds *= ~(is_crossed[:-1] | is_crossed[1:])
        for crest in self._crests.few if self._crests else ():
            pairs, crossed = _crossings(turns, crest, heights)
            np.maximum.at(sharp, pairs, self._power(self.cells(crossed), np.full_like(crossed, crest), beams.of(pairs)))
        nearest, farthest = turns.min(axis=0), turns.max(axis=0)
        is_close = nearest < steps.close
        if self._is_fan:  # overhead, the azimuth swings round within a step
            is_close |= heights.max(axis=0) > OVERHEAD_COSINE * self._pfd.scale + self._pfd.offset
        if self._rises_behind:  # to a sharp peak, like the beam's
            is_close |= farthest > TURNS - steps.length
        np.maximum(power, sharp * ~is_close, out=power)  # there a crossing could be far too high, and swell the sum
        bound = np.maximum(bounds.max(axis=0), sharp * (1 + steps.crossing_doubt))
        outward = (farthest - nearest) * (np.pi / steps.size / steps.length)  # as a share of the track's height
        sag = SAG * np.maximum(1 - outward**2, 0) * (steps.length / (nearest + 1)) ** 2
        return Found(power, np.maximum(bound, power), sag, is_close)

    def scan(self, series: Singles, pairs: Indices, beams: Beams, *, second: bool = False) -> Found:
        """Of these pairs among the series. A `second` look takes finer steps."""
        steps = self._second if second else self._first
        found = Found(
            np.empty(pairs.size, np.float32),
            np.empty(pairs.size, np.float32),
            np.empty(pairs.size, np.float32),
            np.empty(pairs.size, bool),
        )
        for part in steps.chunks(pairs.size):
            some = self._stepped(steps, series.take(pairs[part], axis=2), beams.of(part))
            found.power[part], found.bound[part], found.sag[part], found.is_close[part] = some
        return found

    def central_cosines(self, series: Singles, beams: Beams) -> Floats:
        """Of each pair's strongest point."""
        found = np.empty(beams.rise.size)
        for part in self._second.chunks(found.size):
            _, cells, turns = self._places(self._second, series[..., part], beams.of(part))
            top = self._power(cells, turns, beams.of(part)).argmax(axis=0)
            found[part] = self._cosines[cells[top, np.arange(top.size)]]
        return found
