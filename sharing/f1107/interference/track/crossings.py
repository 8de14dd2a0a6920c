"""The power between the points of a quick scan: where tracks cross the horizon, a knee of the mask, or a crest.

The peaks of a whole row of tracks can lie on one of those, and their misses would add up. Each step is taken as a
straight line from its point to the next.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sharing.f1107.interference.track.crests import Crests, Ranked
from sharing.f1107.interference.track.gains import Beams, read
from sharing.f1107.interference.track.series import Indices, Marks, Singles, following
from sharing.f1107.interference.track.sky import Places, Sky

_TINY = 1e-5  # a turn's own precision is coarser, so a difference of two plus this is never 0


class _Crossings(NamedTuple):
    """The pair, and the other quantity at the step's start, at the crossing and at the step's end.

    `before` is the value at the step's start, and `run` its change over the step.
    """

    pairs: Indices
    start: Singles
    crossed: Singles
    end: Singles
    before: Singles
    run: Singles


def _crossings(values: Singles, level: float, others: Singles, among: Marks | None) -> _Crossings:
    """Wherever the values cross a level, in these steps or in any."""
    is_below, count = values < level, max(values.shape[1], 1)
    crosses = is_below != following(is_below)
    first = np.flatnonzero(crosses if among is None else crosses & among)
    second, before, start = first + count, read(values, first), read(others, first)
    end, run = read(others, second), read(values, second) - before
    crossed = start + (end - start) * ((level - before) / run)
    return _Crossings(first - first // count * count, start, crossed, end, before, run)


def _best(ranked: Ranked, start: Singles, end: Singles, rise_db: Singles) -> Singles:
    """The best crest from one turn to another, over which the pfd rises so much."""
    slopes_db = np.asarray(rise_db / (end - start + _TINY), np.float32)
    return np.maximum(ranked.best(ranked.passed(start), ranked.passed(end), slopes_db), np.minimum(start, end))


class Crossings:
    """For one chunk of a scan. `power` gathers each pair's greatest at a crossing, and `astray` the same plus the
    change in it if the crossing lay just nearer to the beam."""

    def __init__(self, sky: Sky, places: Places, beams: Beams) -> None:
        self._sky, self._beams, (self._heights, self._cells, self._turns) = sky, beams, places
        self.power: Singles = np.zeros_like(beams.rise)
        self.astray: Singles = np.zeros_like(beams.rise)

    def add_knee(
        self, knee: int, among: Marks | None, crests: Crests | None, nearer: Callable[[Singles], Singles] | None
    ) -> None:
        """And the crests beside it, if there are many."""
        pairs, start, crossed, end, before, run = _crossings(self._heights, knee, self._turns, among)
        sky, beams, cell = self._sky, self._beams.of(pairs), np.array([knee])
        power = sky.power(cell, crossed, beams)
        if nearer:  # the crossing may be too high as well as too low
            np.maximum.at(self.astray, pairs, power + np.abs(sky.power(cell, nearer(crossed), beams) - power))
        if crests:
            slopes = np.asarray(run / (end - start + _TINY), np.float32)
            if crests.ranked:
                rises_db = (read(sky.pfds_db, sky.cells(far)) - sky.pfds_db[knee] for far in (before, before + run))
                beside = [_best(crests.ranked, crossed, *far) for far in zip((start, end), rises_db, strict=True)]
            else:
                beside = list(crests.beside(crossed, np.minimum(start, end), np.maximum(start, end), beams))
            for at in beside:
                np.maximum(power, sky.along(np.float32(knee), crossed, slopes, at, beams), out=power)
        np.maximum.at(self.power, pairs, power)

    def add_crest(self, crest: float, among: Marks | None) -> None:
        pairs, _, crossed, *_ = _crossings(self._turns, crest, self._heights, among)
        power = self._sky.power(self._sky.cells(crossed), np.full_like(crossed, crest), self._beams.of(pairs))
        np.maximum.at(self.power, pairs, power)

    def add_many(self, crests: Crests) -> tuple[Singles, Marks]:
        """Gives, for each step, the power at its best crest, and whether it crosses one."""
        heights, turns, beams = self._heights, self._turns, self._beams
        runs, slopes = following(turns), following(heights)
        low, high = np.minimum(turns, runs), np.maximum(turns, runs)
        runs -= turns
        runs += _TINY
        slopes -= heights
        slopes /= runs
        if crests.ranked:
            levels_db, passed = read(self._sky.pfds_db, self._cells), crests.ranked.passed(turns)
            best = crests.ranked.best(passed, following(passed), (following(levels_db) - levels_db) / runs)
            is_crossed = best > low
            power = self._sky.along(heights, turns, slopes, np.maximum(best, low, out=best), beams)
        else:
            first, last = crests.between(low, high, beams)
            power, other = (self._sky.along(heights, turns, slopes, at, beams) for at in (first, last))
            power, is_crossed = np.maximum(power, other, out=power), first < high
        np.maximum(self.power, power.max(axis=0), out=self.power)
        return power, is_crossed
