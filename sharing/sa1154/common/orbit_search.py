"""A quick search for the worst orbit and relay, whose finds a study then runs in full.

In the long run a circular orbit visits all longitudes equally, and its inclination sets only the time at each
latitude. So one map of the interference above the sub-satellite points, weighted by row, serves every inclination.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sharing.radio.orbits import time_south_of
from sharing.radio.random_streams import uniform
from sharing.radio.sphere import horizon_arc_deg, unit_vector
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, to_db
from sharing.sa1154.common.protection import TIME_PERCENT
from sharing.sa1154.common.spacecraft import Spacecraft
from sharing.sa1154.common.vectors import nearest_cosine

POINTS = 5000  # about this many sub-satellite points make a map
FINEST_STEP_DEG = 0.5
SPHERE_DEG2 = 41_253
MOST_TRACK_POINTS = 200_000
RELAYS_CARRIED = 4  # the worst relays at the lowest and the highest orbit are all that the heights between try
_RANKS = 80  # the levels on a map are told apart at this many ranks, crowded toward the highest

# From a relay's longitude and a spacecraft's positions and heights: the interference over the criterion at each
# position, and the share of the time (0 to 1) for which those figures stand; for the rest nothing is on air.
Field = Callable[[float, Floats, Floats], tuple[Floats, float]]


@dataclass(frozen=True, eq=False)
class View:
    """What one receiver hears. With `places` (zeniths), it does so only while the spacecraft is above the horizon
    of some point within `spread_deg` of one of them."""

    field: Field
    uses_relay: bool = False
    places: Floats | None = None
    spread_deg: float = 0
    points: int = POINTS
    least_inclination_deg: float = 0  # of those searched; a lower orbit crosses too few points of a random field


@dataclass(frozen=True, order=True)
class Find:
    """`excess_db` is the estimate for 0.1 % of the time."""

    excess_db: float
    spacecraft: Spacecraft = field(compare=False)
    relay_deg: float = field(compare=False)


@dataclass(frozen=True, eq=False)
class _Map:
    """`shares` is by [orbit, row]: the share of its time that each orbit spends above each point of a row."""

    orbits: Sequence[Spacecraft]
    positions_km: Floats
    rows: NDArray[np.intp]
    shares: Floats

    def worst(self, view: View, relay_deg: float) -> Find:
        ratios, on_air = view.field(relay_deg, self.positions_km, self.orbits[0].height_km(self.positions_km))
        order = np.argsort(-ratios)[: np.count_nonzero(ratios)]
        if not order.size:
            return Find(-math.inf, self.orbits[0], relay_deg)
        ranks = np.unique(np.round(np.geomspace(1, order.size, _RANKS)).astype(np.intp)) - 1
        cells = self.rows[order] * ranks.size + np.searchsorted(ranks, np.arange(order.size))
        counts = np.bincount(cells, minlength=self.shares.shape[1] * ranks.size).reshape(-1, ranks.size)
        above_percent = 100 * on_air * np.cumsum(self.shares @ counts, axis=1)
        levels_db = to_db(ratios[order[ranks]])
        # The first rank at which an orbit has spent more than 0.1 % of its time, and the part of that rank it needs.
        reached = np.flatnonzero(above_percent[:, -1] > TIME_PERCENT)
        if not reached.size:
            return Find(-math.inf, self.orbits[int(above_percent[:, -1].argmax())], relay_deg)
        rank = (above_percent[reached] > TIME_PERCENT).argmax(axis=1)
        before = np.where(rank > 0, above_percent[reached, rank - 1], 0)
        part = (TIME_PERCENT - before) / (above_percent[reached, rank] - before)
        excess_db = np.interp(rank - 1 + part, np.arange(ranks.size), levels_db)
        return Find(float(excess_db.max()), self.orbits[reached[excess_db.argmax()]], relay_deg)


@lru_cache(maxsize=2)
def _globe(step_deg: float) -> tuple[Floats, NDArray[np.intp], Floats]:
    """Points about a step apart in rows of one latitude: their zeniths, each one's row, and each row's latitude."""
    half = math.floor(90 / step_deg)
    rows_deg = step_deg * floats(np.arange(-half, half + 1))
    counts = np.maximum(np.round(360 / step_deg * np.cos(np.radians(rows_deg))), 1).astype(np.intp)
    rows = np.repeat(np.arange(rows_deg.size), counts)
    along = np.arange(rows.size) - (np.cumsum(counts) - counts)[rows]
    return unit_vector(rows_deg[rows], 360 * (along + 0.5) / counts[rows]).T.copy(), rows, rows_deg


class Survey:
    """One view, from orbits up to `highest_km`."""

    def __init__(self, view: View, highest_km: float) -> None:
        self.view = view
        coarse = _globe(math.sqrt(SPHERE_DEG2 / POINTS))[0]
        self.covered = max(float(np.mean(self._nearest(coarse) >= self._least_cosine(highest_km))), 1 / POINTS)

    def _nearest(self, zeniths: Floats) -> Floats:
        return np.ones(zeniths.shape[1]) if self.view.places is None else nearest_cosine(zeniths, self.view.places)

    def _least_cosine(self, altitude_km: float) -> float:
        return math.cos(math.radians(min(float(horizon_arc_deg(altitude_km)) + self.view.spread_deg, 180)))

    def _maps(self, families: Sequence[Sequence[Spacecraft]]) -> Iterator[_Map]:
        step_deg = max(math.sqrt(SPHERE_DEG2 * self.covered / self.view.points), FINEST_STEP_DEG)
        zeniths, rows, rows_deg = _globe(step_deg)
        nearest, points_a_row = self._nearest(zeniths), np.bincount(rows)
        edges_deg = np.concatenate([[-90], rows_deg[1:] - step_deg / 2, [90]])
        shares = np.array([np.diff(time_south_of(edges_deg, orbit.inclination_deg)) for orbit in families[0]])
        for orbits in families:
            altitude_km = orbits[0].altitude_km
            near = np.flatnonzero(nearest >= self._least_cosine(altitude_km))
            used, near_rows = np.unique(rows[near], return_inverse=True)
            positions_km = (EARTH_RADIUS_KM + altitude_km) * zeniths.take(near, axis=1)
            yield _Map(orbits, positions_km, near_rows, (shares / points_a_row)[:, used])

    def _track(self, spacecraft: Spacecraft) -> _Map:
        count = min(round(POINTS / self.covered), MOST_TRACK_POINTS)
        positions_km = spacecraft.anywhere_km(uniform((0,), np.arange(count)), uniform((1,), np.arange(count)))
        nearest = self._nearest(positions_km / np.linalg.norm(positions_km, axis=0))
        near = np.flatnonzero(nearest >= self._least_cosine(spacecraft.highest_km))
        return _Map([spacecraft], positions_km[:, near], np.zeros(near.size, dtype=np.intp), floats([[1 / count]]))

    def finds(self, families: Sequence[Sequence[Spacecraft]], relays_deg: Sequence[float]) -> list[Find]:
        """The worst of each family for each relay tried. Families differ only in height, and rise."""
        if len(families[0]) > 1:
            least_deg = self.view.least_inclination_deg
            families = [[orbit for orbit in orbits if orbit.inclination_deg >= least_deg] for orbits in families]
        maps = [self._track(families[0][0])] if families[0][0].elements else list(self._maps(families))
        relays_deg = relays_deg if self.view.uses_relay else relays_deg[:1]
        found, carried = [], set()
        for end in maps[:: max(len(maps) - 1, 1)]:
            tried = sorted((end.worst(self.view, relay_deg) for relay_deg in relays_deg), reverse=True)
            found += tried
            carried |= {find.relay_deg for find in tried[:RELAYS_CARRIED]}
        return found + [between.worst(self.view, relay_deg) for between in maps[1:-1] for relay_deg in sorted(carried)]
