"""The points of a second look beside which a track's peak may lie, so that a climb scans only those stretches."""

import numpy as np

from sharing.f1107.interference.track.gains import TURNS, Beams, read
from sharing.f1107.interference.track.plan import Plan
from sharing.f1107.interference.track.series import Marks, Singles, following
from sharing.f1107.interference.track.sky import HORIZON, Places, Sky
from sharing.f1107.interference.track.steps import Steps

RIVAL = 0.8  # of a track's greatest power: no peak is sought where the scan's bound is lower
_ASTRAY = 8  # turns, or 0.1°


class Rivals:
    """For one climate zone. `crests` are the turns of a pattern's crests, where it has few."""

    def __init__(self, plan: Plan, sky: Sky, crests: list[float]) -> None:
        self._sky, self._crests = sky, crests
        self._has_cliffs, self._is_rough, self._is_steep = plan.lobes.have_cliffs, plan.is_rough, plan.is_steep

    def _surely_met(self, steps: Steps, places: Places, beams: Beams, levels: Singles) -> Singles:
        """The greatest of these levels. Close to the beam, single precision can put a point just inside a cliff."""
        if self._is_rough:
            outside = self._sky.power(places.cells, np.minimum(places.turns + _ASTRAY, TURNS), beams)
            levels = np.where(places.turns < steps.close, np.minimum(levels, outside), levels)
        return np.asarray(levels.max(axis=0))

    def marked(
        self, steps: Steps, places: Places, beams: Beams, bounds: Singles, levels: Singles, blur: Singles
    ) -> Marks:
        """The high points, fairly high ones at a knee, any at a crest, and any at the horizon or close to the beam that
        could be high."""
        least = RIVAL * np.maximum(self._surely_met(steps, places, beams, levels) - 2 * blur, 0)
        heights, bounds = places.heights, np.maximum(bounds, levels)
        if self._has_cliffs:
            np.maximum(bounds, self._sky.power(places.cells, steps.nearer(places.turns), beams), out=bounds)
        could_be = self._sky.most_at_horizon(places.turns - steps.length, beams) > least
        rivals: Marks = bounds > least
        is_close = places.turns < steps.close
        most_gain = self._sky.gains.most(np.maximum(places.turns - steps.length / 2, 0), beams)
        if self._is_rough:
            rivals |= is_close
        else:
            pfds = read(self._sky.pfds, places.cells)
            most_pfd = np.maximum(pfds, np.maximum(np.roll(pfds, 1, axis=0), following(pfds)))
            rivals |= is_close & (most_pfd > least / 2 / most_gain)
        is_fair, rises = is_close | (bounds > least / 2), np.abs(following(heights) - heights)
        reach = rises + np.roll(rises, 1, axis=0) + 1
        for knee in self._sky.knees:
            if self._is_steep:  # the points beside a knee may then be far below it
                is_fair = most_gain > least / self._sky.pfds[knee]
            rivals |= (np.abs(heights - knee) <= reach) & (could_be if knee == HORIZON else is_fair)
        for crest in self._crests:
            rivals |= np.abs(places.turns - crest) < steps.length
        return rivals
