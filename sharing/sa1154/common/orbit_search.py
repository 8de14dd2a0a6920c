"""A quick search for the worst orbit and relay, whose candidates a study then runs in full.

In the long run a circular orbit visits all longitudes equally, and its inclination sets only the time at each
latitude. So one map of the interference above the sub-satellite points, weighted by row, serves every inclination.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sharing.radio.orbits import time_south_of
from sharing.radio.random_streams import uniform
from sharing.radio.sphere import horizon_arc_deg, unit_vector
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, to_db
from sharing.sa1154.common.protection import TIME_PERCENT
from sharing.sa1154.common.spacecraft import Spacecraft
from sharing.sa1154.common.vectors import Indices, nearest_cosine

POINTS = 5000  # about this many sub-satellite points make a map
FINEST_STEP_DEG = 0.5
SPHERE_DEG2 = 41_253
MOST_TRACK_POINTS = 200_000
RELAYS_CARRIED = 4  # the worst relays at the lowest and the highest orbit are all that the heights between try
_RANKS = 80  # the levels on a map are told apart at this many ranks, crowded toward the highest

# From a relay's longitude and a spacecraft's positions and altitudes: the interference over the criterion at each
# position, and the share of the time (0 to 1) for which those figures stand; for the rest nothing is on air.
Interference = Callable[[float, Floats, Floats], tuple[Floats, float]]


@dataclass(frozen=True, eq=False)
class Victim:
    """One victim receiver, as the search needs to know it.

    If there are `places` (zeniths), it suffers only while the spacecraft is above the horizon of some point within
    `spread_deg` of one of them. Its map has about `points` points.
    """

    interference: Interference
    uses_relay: bool = False
    places: Floats | None = None
    spread_deg: float = 0
    points: int = POINTS
    least_inclination_deg: float = 0  # of those searched; a lower orbit crosses too few points of a random field


@dataclass(frozen=True)
class Candidate:
    """An orbit and a relay, with the estimate of the excess that they give for 0.1 % of the time."""

    excess_db: float
    spacecraft: Spacecraft
    relay_deg: float


@dataclass(frozen=True, eq=False)
class _OrbitMap:
    """Positions of a spacecraft at one altitude, in rows of one latitude, and the orbits that fly at that altitude.

    `rows` has each position's row. `shares` is by [orbit, row]: the share of its time that the orbit spends at each
    one position of that row.
    """

    orbits: Sequence[Spacecraft]
    positions_km: Floats
    rows: Indices
    shares: Floats

    def worst(self, victim: Victim, relay_deg: float) -> Candidate:
        """Return the orbit whose level at 0.1 % of the time is highest, with this relay."""
        ratios, on_air = victim.interference(relay_deg, self.positions_km, self.orbits[0].height_km(self.positions_km))
        highest_first = np.argsort(-ratios)[: np.count_nonzero(ratios)]
        if not highest_first.size:
            return Candidate(-math.inf, self.orbits[0], relay_deg)

        # Group the positions into ranks by level, and count those of each rank in each row.
        rank_ends = np.unique(np.round(np.geomspace(1, highest_first.size, _RANKS)).astype(np.intp)) - 1
        cells = self.rows[highest_first] * rank_ends.size + np.searchsorted(rank_ends, np.arange(highest_first.size))
        counts = np.bincount(cells, minlength=self.shares.shape[1] * rank_ends.size).reshape(-1, rank_ends.size)

        # The time for which each orbit is at or above each rank's level, by [orbit, rank].
        above_percent = 100 * on_air * np.cumsum(self.shares @ counts, axis=1)
        affected = np.flatnonzero(above_percent[:, -1] > TIME_PERCENT)
        if not affected.size:
            return Candidate(-math.inf, self.orbits[int(above_percent[:, -1].argmax())], relay_deg)

        # Each orbit's level at 0.1 % lies between that of the first rank past 0.1 % and that of the one before.
        rank = (above_percent[affected] > TIME_PERCENT).argmax(axis=1)
        before_percent = np.where(rank > 0, above_percent[affected, rank - 1], 0)
        fraction = (TIME_PERCENT - before_percent) / (above_percent[affected, rank] - before_percent)
        excess_db = np.interp(rank - 1 + fraction, np.arange(rank_ends.size), to_db(ratios[highest_first[rank_ends]]))
        return Candidate(float(excess_db.max()), self.orbits[affected[excess_db.argmax()]], relay_deg)


@lru_cache(maxsize=2)
def _globe(step_deg: float) -> tuple[Floats, Indices, Floats]:
    """Cover the globe with points about a step apart. Return their zeniths, their rows, and each row's latitude."""
    half = math.floor(90 / step_deg)
    rows_deg = step_deg * floats(np.arange(-half, half + 1))
    counts = np.maximum(np.round(360 / step_deg * np.cos(np.radians(rows_deg))), 1).astype(np.intp)
    rows = np.repeat(np.arange(rows_deg.size), counts)
    place_in_row = np.arange(rows.size) - (np.cumsum(counts) - counts)[rows]
    return unit_vector(rows_deg[rows], 360 * (place_in_row + 0.5) / counts[rows]).T.copy(), rows, rows_deg


class OrbitSearch:
    """The search for one victim, among orbits by [altitude, inclination], with the altitudes rising."""

    def __init__(self, victim: Victim, orbits: Sequence[Sequence[Spacecraft]]) -> None:
        self.victim = victim
        self.orbits = orbits
        if len(orbits[0]) > 1:
            least_deg = victim.least_inclination_deg
            self.orbits = [[orbit for orbit in row if orbit.inclination_deg >= least_deg] for row in orbits]
        # The smaller the share of the globe that matters, the finer its map can be.
        coarse, _, _ = _globe(math.sqrt(SPHERE_DEG2 / POINTS))
        within_reach = self._nearest_cosine(coarse) >= self._reach_cosine(orbits[-1][0].highest_km)
        self.share_of_globe = max(float(np.mean(within_reach)), 1 / POINTS)

    def _nearest_cosine(self, zeniths: Floats) -> Floats:
        """Return the cosine of the central angle from each zenith to the nearest of the victim's places."""
        return np.ones(zeniths.shape[1]) if self.victim.places is None else nearest_cosine(zeniths, self.victim.places)

    def _reach_cosine(self, altitude_km: float) -> float:
        """Return the least such cosine at which a spacecraft at this altitude can matter."""
        return math.cos(math.radians(min(float(horizon_arc_deg(altitude_km)) + self.victim.spread_deg, 180)))

    def _circular_maps(self) -> Iterator[_OrbitMap]:
        """Yield a map for each altitude, of the points within reach."""
        step_deg = max(math.sqrt(SPHERE_DEG2 * self.share_of_globe / self.victim.points), FINEST_STEP_DEG)
        zeniths, rows, rows_deg = _globe(step_deg)
        nearest = self._nearest_cosine(zeniths)

        # The time in each row's belt of latitude depends on the inclination alone, and its points share it equally.
        edges_deg = np.concatenate([[-90], rows_deg[1:] - step_deg / 2, [90]])
        time_by_row = np.array([np.diff(time_south_of(edges_deg, orbit.inclination_deg)) for orbit in self.orbits[0]])
        shares = time_by_row / np.bincount(rows)
        for orbits in self.orbits:
            altitude_km = orbits[0].altitude_km
            near = np.flatnonzero(nearest >= self._reach_cosine(altitude_km))
            used_rows, near_rows = np.unique(rows[near], return_inverse=True)
            positions_km = (EARTH_RADIUS_KM + altitude_km) * zeniths.take(near, axis=1)
            yield _OrbitMap(orbits, positions_km, near_rows, shares[:, used_rows])

    def _track_map(self, spacecraft: Spacecraft) -> _OrbitMap:
        """Return an element set's positions at random times, as a map with one row."""
        count = min(round(POINTS / self.share_of_globe), MOST_TRACK_POINTS)
        positions_km = spacecraft.anywhere_km(uniform((0,), np.arange(count)), uniform((1,), np.arange(count)))
        nearest = self._nearest_cosine(positions_km / np.linalg.norm(positions_km, axis=0))
        near = np.flatnonzero(nearest >= self._reach_cosine(spacecraft.highest_km))
        return _OrbitMap([spacecraft], positions_km[:, near], np.zeros(near.size, dtype=np.intp), floats([[1 / count]]))

    def candidates(self, relays_deg: Sequence[float]) -> list[Candidate]:
        """Return the worst inclination at each altitude, for each relay tried there.

        The lowest and the highest altitude try every relay. Those between try only the worst relays of those two.
        """
        first = self.orbits[0][0]
        maps = [self._track_map(first)] if first.elements else list(self._circular_maps())
        if not self.victim.uses_relay:
            relays_deg = relays_deg[:1]
        found = []
        worst_relays_deg = set()
        for end in [maps[0], maps[-1]] if len(maps) > 1 else maps:
            tried = [end.worst(self.victim, relay_deg) for relay_deg in relays_deg]
            tried.sort(key=lambda candidate: -candidate.excess_db)
            found += tried
            worst_relays_deg |= {candidate.relay_deg for candidate in tried[:RELAYS_CARRIED]}
        return found + [between.worst(self.victim, deg) for between in maps[1:-1] for deg in sorted(worst_relays_deg)]
