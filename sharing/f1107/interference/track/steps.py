"""The equal steps of a quick scan round a track."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sharing.f1107.interference.track.gains import AHEAD, TURNS, turns_of
from sharing.f1107.interference.track.plan import Plan
from sharing.f1107.interference.track.series import Singles, basis

CHUNK_POINTS = 260_000  # few enough for the cache, and enough that the threads seldom wait for the lock
BULGE = 0.8  # over the number of points: how far a track strays from a straight step, as a share of its length
TURNS_DEG = 210  # φ is about this times turn / TURNS, in the front half of the sky


class Steps(NamedTuple):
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


def steps_round(plan: Plan, count: int, *, is_second: bool) -> Steps:
    step_rad = 2 * np.pi / count
    return Steps(
        basis(step_rad * np.arange(count, dtype=np.float64)).astype(np.float32),
        TURNS * step_rad * plan.swing_deg / TURNS_DEG,
        float(turns_of(np.array([AHEAD * (1 - 2 * plan.reach(step_rad) ** 2)], np.float32))[0]),
        is_second,
    )
