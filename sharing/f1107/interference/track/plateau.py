"""Pairs that need no scan among rippled side lobes.

Far from the beam the crests of F.1245 Annex 1 are level, and at high angles so is the mask. A track that crosses such
a crest where the pfd is at its greatest can have no more anywhere.
"""

import math

import numpy as np

from sharing.f1107.interference.tables import MOST_BENDING_DEG
from sharing.f1107.interference.track.crests import Crests
from sharing.f1107.interference.track.doubts import TIE
from sharing.f1107.interference.track.gains import TURN_DEG, Beams, Dishes, read
from sharing.f1107.interference.track.series import Indices, Singles, basis
from sharing.f1107.interference.track.sky import HORIZON, Sky

_TIP = basis(np.radians([54.0, 90, 126])).astype(np.float32)
_SURE = 2  # turns, by which a track must pass a crest


class Plateau:
    """For one climate zone, under a pfd that has no summit and no rain."""

    def __init__(self, sky: Sky, dishes: Dishes, crests: Crests) -> None:
        self._sky, self._dishes, self._crests = sky, dishes, crests
        is_higher = dishes.table > (1 + TIE) * dishes.table[:, TURN_DEG > 150].max(axis=1, keepdims=True)
        self._from = np.float32(np.flatnonzero(is_higher.any(axis=0)).max(initial=0) + 1)  # a turn
        self._cosine = math.cos(math.radians(TURN_DEG[int(self._from)] + MOST_BENDING_DEG))

    def reached(self, series: Singles, along: Singles, pfds: Singles, beams: Beams) -> tuple[Indices, Singles]:
        """The flat indices of such pairs among [receiver, satellite], and their gains. `along` bounds the length of
        each one's ray along the beam, and `pfds` are their greatest."""
        sky, width = self._sky, pfds.shape[1]
        is_far = along < min(self._cosine * sky.ranges(np.float32(height)) for height in (HORIZON, sky.height(1)))
        pairs = np.flatnonzero(is_far & (pfds > (1 - TIE) * sky.pfds[-1]))
        own, beams = series.reshape(2, 4, -1).take(pairs, axis=2, mode="wrap"), beams.of(pairs // width)
        own[:, 3] *= np.where(own[0, 3] < 0, -1, 1)  # the higher tip
        _, cells, turns = sky.places(_TIP, own, beams)
        high = np.maximum(turns.max(axis=0) - _SURE, 0)
        crest = self._crests.between(np.minimum(turns.min(axis=0) + _SURE, high), high, beams)[0]
        gains, most = self._dishes(cells[0], crest, beams), self._dishes.most(np.full_like(crest, self._from), beams)
        is_met = (crest < high) & (gains * read(sky.pfds, cells.min(axis=0)) > (1 - TIE) * most * sky.pfds[-1])
        return pairs[is_met], gains[is_met]
