"""The crests of a dish's side lobes. A scan that adds the points where a track crosses them can take long steps."""

import numpy as np

from sharing.f1107.interference.track.gains import TURN_DEG, TURNS, Beams, Dishes, read
from sharing.f1107.interference.track.lobes import RISE_DB
from sharing.f1107.interference.track.series import Indices, Singles
from sharing.radio.units import to_db

CONVEX_DB = 0.05
FEW = 12
LEDGE_DB_PER_DEG, _LEDGE_CELLS = 0.25, 4


def _crests(gains: Singles) -> Indices:
    """The cells of the local maxima, with both ends of a level one."""
    changes = np.flatnonzero(np.diff(gains))
    rises = np.diff(gains)[changes] > 0
    tops = np.flatnonzero(rises[:-1] & ~rises[1:])
    feet = np.flatnonzero(rises & ~np.append(False, rises[:-1]))[: tops.size]
    tops = tops[to_db(gains[changes[tops] + 1] / gains[changes[feet]]) > RISE_DB]
    return np.union1d(changes[tops] + 1, changes[tops + 1])


def _ledges(gains: Singles) -> Indices:
    """The last cells before the gain falls much more steeply, and the first after it has risen so."""
    levels_db, span = to_db(gains), _LEDGE_CELLS
    slopes = (levels_db[span:] - levels_db[:-span]) / (TURN_DEG[span:] - TURN_DEG[:-span])
    bends = np.pad(slopes[:-span] - slopes[span:], span)
    found = []
    for start, end in np.flatnonzero(np.diff(bends > LEDGE_DB_PER_DEG)).reshape(-1, 2):
        found.append(start + 1 + bends[start + 1 : end + 1].argmax())
    return np.array(found, np.intp)


def _longest_step_deg(gains: Singles, crests: Indices) -> float:
    """Only a step's first and last crest are tried. That is enough for two, or where none stands out among more."""
    angles_deg, levels_db = TURN_DEG[crests], to_db(gains[crests])
    spans_deg = angles_deg[2:] - angles_deg[:-2]
    chords_db = levels_db[:-2] + (levels_db[2:] - levels_db[:-2]) * (angles_deg[1:-1] - angles_deg[:-2]) / spans_deg
    return float(spans_deg[levels_db[1:-1] > chords_db + CONVEX_DB].min(initial=180))


class Crests:
    """Those beyond the main lobe. If there `are_many`, they are looked up.

    Otherwise `few` lists their turns, with those of the ledges: for each, whether it is only a ledge.
    """

    def __init__(self, dishes: Dishes, main_deg: float) -> None:
        outward, inward, steps_deg = [], [], []
        self.are_many = False
        for gains in dishes.table:
            tops = _crests(gains)
            crests = np.union1d(tops, _ledges(gains)) if tops.size <= FEW else tops
            crests = crests[TURN_DEG[crests] > main_deg]
            self.are_many |= crests.size > (FEW if len(dishes.table) == 1 else 0)
            turns = np.concatenate([[-1], crests + 0.5, [TURNS + 1]]).astype(np.float32)
            outward.append(np.repeat(turns[1:], np.diff(crests, prepend=-1, append=TURNS)))
            inward.append(np.repeat(turns[:-1], np.diff(crests, prepend=0, append=TURNS + 1)))
            steps_deg.append(_longest_step_deg(gains, crests))
        self._outward, self._inward, self.longest_step_deg = np.array(outward), np.array(inward), min(steps_deg)
        self.few = [] if self.are_many else [(int(crest) + 0.5, crest not in tops) for crest in crests]

    def between(self, low: Singles, high: Singles, beams: Beams) -> tuple[Singles, Singles]:
        """The first and last crest from one turn to a greater. With none between, they are those turns, swapped."""
        first = read(self._outward, beams.own(low))
        last = read(self._inward, beams.own(high))
        return np.clip(first, low, high, out=first), np.clip(last, low, high, out=last)

    def beside(self, turns: Singles, low: Singles, high: Singles, beams: Beams) -> tuple[Singles, Singles]:
        """The crest on either side of each turn, as far as these limits."""
        cells = beams.own(turns)
        return np.minimum(read(self._outward, cells), high), np.maximum(read(self._inward, cells), low)
