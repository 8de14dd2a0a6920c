"""The crests of a dish's side lobes. A scan that adds the points where a track crosses them can take long steps."""

import numpy as np

from sharing.f1107.interference.track.gains import TURN_DEG, TURNS, Beams, Dishes, cells_of, read
from sharing.f1107.interference.track.lobes import USUAL_MASK_DB_PER_DEG, tops_of
from sharing.f1107.interference.track.series import Indices, Singles
from sharing.radio.units import to_db

CONVEX_DB = 0.05
FEW = 12
CREST_STEP_DEG = 6  # the longest step among many crests
LONGEST_RUN, TILTS = 24, 64  # crests in a step, and slopes for which the best of them is tabulated
_BLOCK = 32  # turns
_USUAL_DB_A_TURN = USUAL_MASK_DB_PER_DEG * 180 / TURNS
LEDGE_DB_PER_DEG, _LEDGE_CELLS = 0.25, 4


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


def _within(turns: Singles, low: Singles, high: Singles) -> Singles:
    """As `np.clip`, in place and in a third of its time. A crest in a limit's own cell can lie beyond that limit."""
    return np.asarray(np.minimum(np.maximum(turns, low, out=turns), high, out=turns))


class Ranked:
    """Uneven crests: the best of any run of them, for each slope of the pfd against the turn."""

    def __init__(self, gains: Singles, crests: Indices) -> None:
        tilts = (np.arange(TILTS + 1) + 0.5).clip(max=TILTS - 0.5) / TILTS * 2 - 1
        slopes_db = _USUAL_DB_A_TURN * tilts / (1 - np.abs(tilts))
        scores_db = to_db(gains[crests])[:, None] + slopes_db * crests[:, None]
        scores_db = np.pad(scores_db, ((0, LONGEST_RUN), (0, 0)), constant_values=-np.inf)
        turns, count = np.pad(crests + 0.5, (0, LONGEST_RUN)), crests.size + 1
        self._best = np.zeros((LONGEST_RUN + 1, count, TILTS + 1), np.float32)  # by [run, its first crest, tilt]
        top_db = np.full(self._best.shape[1:], -np.inf)
        for last in range(LONGEST_RUN):
            leads = scores_db[last:][:count] > top_db
            self._best[last + 1] = np.where(leads, turns[last:][:count, None], self._best[last])
            np.maximum(top_db, scores_db[last:][:count], out=top_db)
        self._places = (np.searchsorted(crests, np.arange(TURNS + 1)) * (TILTS + 1)).astype(np.float32)
        blocks = np.maximum.reduceat(gains, np.arange(0, TURNS + 1, _BLOCK))
        self._most = np.maximum.accumulate(np.triu(np.tile(blocks, (blocks.size, 1))), axis=1)  # by [first, last block]

    def most(self, low: Singles, high: Singles) -> Singles:
        first, last = cells_of(low) // _BLOCK, cells_of(high) // _BLOCK
        return read(self._most, first * len(self._most) + last)

    def passed(self, turns: Singles) -> Singles:
        """How many crests lie nearer to the beam, in the form that `best` takes."""
        return read(self._places, cells_of(turns))

    def best(self, one: Singles, other: Singles, slopes_db: Singles) -> Singles:
        """The turn of the best crest between two places, given by the crests that they have `passed`; 0 for none."""
        first, place = np.minimum(one, other), np.abs(one - other)
        np.clip(place, 0, LONGEST_RUN * (TILTS + 1), out=place)
        place *= self._best.shape[1]
        place += first
        place += TILTS / 2 * (1 + slopes_db / (np.abs(slopes_db) + _USUAL_DB_A_TURN))
        return read(self._best, cells_of(place))


class Crests:
    """Those beyond the main lobe. If there `are_many`, they are looked up.

    Otherwise `few` lists their turns, with those of the ledges: for each, whether it is only a ledge.
    """

    def __init__(self, dishes: Dishes, main_deg: float) -> None:
        outward, inward, steps_deg = [], [], []
        self.are_many = False
        for gains in dishes.table:
            tops = tops_of(gains)
            crests = np.union1d(tops, _ledges(gains)) if tops.size <= FEW else tops
            crests = crests[TURN_DEG[crests] > main_deg]
            self.are_many |= crests.size > (FEW if len(dishes.table) == 1 else 0)
            turns = np.concatenate([[-1], crests + 0.5, [TURNS + 1]]).astype(np.float32)
            outward.append(np.repeat(turns[1:], np.diff(crests, prepend=-1, append=TURNS)))
            inward.append(np.repeat(turns[:-1], np.diff(crests, prepend=0, append=TURNS + 1)))
            steps_deg.append(_longest_step_deg(gains, crests))
        self._outward, self._inward, self.longest_step_deg = np.array(outward), np.array(inward), min(steps_deg)
        self.few = [] if self.are_many else [(int(crest) + 0.5, crest not in tops) for crest in crests]
        self._dishes, self.ranked = dishes, None
        if self.are_many and len(dishes.table) == 1 and self.longest_step_deg < CREST_STEP_DEG:
            self.ranked, angles_deg = Ranked(gains, crests), TURN_DEG[crests]
            self.longest_step_deg = (angles_deg[LONGEST_RUN:] - angles_deg[:-LONGEST_RUN]).min(initial=180)

    def most(self, low: Singles, high: Singles, beams: Beams) -> Singles:
        """A bound on the gain from one turn to a greater."""
        return self.ranked.most(low, high) if self.ranked else self._dishes.most(low, beams)

    def between(self, low: Singles, high: Singles, beams: Beams) -> tuple[Singles, Singles]:
        """The first and last crest from one turn to a greater. With none between, they are those turns, swapped."""
        first, last = read(self._outward, beams.own(low)), read(self._inward, beams.own(high))
        return _within(first, low, high), _within(last, low, high)

    def beside(self, turns: Singles, low: Singles, high: Singles, beams: Beams) -> tuple[Singles, Singles]:
        """The crest on either side of each turn, as far as these limits."""
        cells = beams.own(turns)
        return _within(read(self._outward, cells), low, high), _within(read(self._inward, cells), low, high)
