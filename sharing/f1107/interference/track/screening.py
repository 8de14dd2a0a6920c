"""The sum over inclined satellites. Most pairs are settled cheaply, in single precision, and the rest are climbed.

1. A satellite that stays on the pattern's level floor is worst where it stands highest.
2. The others get a quick scan, which stands unless a peak between its steps could add to the receiver's sum.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import RADIUS_RATIO, Receivers, sin_cos
from sharing.f1107.interference.lookup import CELLS
from sharing.f1107.interference.tables import nearest_cosines, to_power
from sharing.f1107.interference.track.climbing import PEEP, Indices, Search
from sharing.f1107.interference.track.series import PARALLAX, basis, directions
from sharing.radio.units import Floats

Singles = NDArray[np.float32]

BLOCK_PAIRS = 16_000
SHARE = 0.007  # of its receiver's sum, that a satellite's peak may be missed by
TOLERANCE = 0.005  # likewise of its own power, where there is no quick scan

_QUARTER = basis(np.linspace(0, np.pi / 2, 7))[:4].T.astype(np.float32)


def _read(table: Singles, positions: Singles) -> Singles:
    return table.take(positions.astype(np.intp), mode="clip")


class _Screen:
    """Receivers of one climate zone, and the satellites in their view."""

    def __init__(self, search: Search, zone: int, receivers: Receivers, seen: Indices) -> None:
        tables, self.search, self.pfd = search.tables, search, search.tables.pfd[zone]
        self.unit = float(self.pfd.middles.max())  # keeps every power within the range of single precision
        self.pfds = (self.pfd.middles / self.unit).astype(np.float32)
        self.gains = tables.gain.middles[1:].astype(np.float32) if tables.gain else None
        self.has_floor = self.gains is not None and search.pfd_rises
        self.scans = self.has_floor and search.is_smooth and search.link.refraction == "none"
        self.vectors = directions(receivers, True).astype(np.float32)
        self.drop = (RADIUS_RATIO * sin_cos(receivers.elevation_deg)[0][:, None]).astype(np.float32)
        self.terms = np.ascontiguousarray(search.terms[seen].T, np.float32)
        self.weights = to_power(search.satellites.offset_db[seen]).astype(np.float32)
        reach_deg = np.minimum(tables.floor_deg + PARALLAX * search.satellites.inclination_deg[seen], 180)
        self.floor_cosine = (np.cos(np.radians(reach_deg)) - 1e-6).astype(np.float32)
        # With a neighbour at each end, to close the loop.
        self.loop = basis(search.scan_rad[1] * np.arange(-1, search.scan_rad.size + 1))[:4].T.astype(np.float32)

    def _scan(self, zenith: Singles, beam: Singles) -> tuple[Singles, Singles, NDArray[np.bool_]]:
        """From series [term, pair]: the greatest power, a bound on the true peak, and whether the beam is close."""
        central = self.loop @ zenith
        positions = self.loop @ (beam * (-(CELLS**2) / 2))
        positions /= np.sqrt((1 + RADIUS_RATIO**2) - (2 * RADIUS_RATIO) * central)
        positions += CELLS**2 / 2
        np.sqrt(np.abs(positions, out=positions), out=positions)  # sin(φ/2), as a position in the gain's table
        central *= self.pfd.scale
        central += self.pfd.offset
        levels = _read(self.pfds, central)
        levels *= _read(np.asarray(self.gains), positions)
        bounds = 2 * levels[1:-1] - np.minimum(levels[:-2], levels[2:])
        is_close = positions.min(axis=0) < CELLS * self.search.reach(self.search.scan_rad[1])
        return levels.max(axis=0), bounds.max(axis=0), is_close

    def block(self, rows: slice) -> tuple[Singles, Singles, Indices]:
        """The sums of what is settled; and the tolerance and flat index of each pair that is left to climb."""
        zenith, beam = self.vectors[0, rows] @ self.terms, self.vectors[1, rows] @ self.terms
        beam[0] -= self.drop[rows]  # from the receiver, not from the Earth's centre
        # A satellite stands highest in the quarter of its track in which the last two terms are positive.
        folded = np.concatenate([zenith[:2], np.abs(zenith[2:])]).reshape(4, -1)
        highest = (_QUARTER @ folded).max(axis=0).reshape(zenith.shape[1:])
        power = _read(self.pfds, highest * self.pfd.scale + self.pfd.offset)
        above = highest - self.search.link.horizon_cosine
        left = np.abs(above) < PEEP * self.terms[3, 2] + 1e-6
        off_floor = above >= 0
        if self.has_floor:
            ranges = np.sqrt((1 + RADIUS_RATIO**2) - (2 * RADIUS_RATIO) * (zenith[0] + zenith[1]))
            off_floor &= beam[0] + beam[1] >= self.floor_cosine * ranges
        bounds, near = power.copy(), np.flatnonzero(off_floor)
        if self.scans:
            series = [side.reshape(4, -1).take(near, axis=1) for side in (zenith, beam)]
            power.ravel()[near], bounds.ravel()[near], is_close = self._scan(*series)
            near = near[is_close]
        left.ravel()[near] = True
        power *= self.weights
        enough = SHARE * power.sum(axis=1, keepdims=True)
        left |= bounds * self.weights - power > enough
        # The strongest is climbed in any case, for its arrival angle.
        each, lead = np.arange(len(power)), power.argmax(axis=1)
        left[each, lead] |= power[each, lead] > 0
        chosen = np.flatnonzero(left)
        tolerance = np.full(chosen.size, TOLERANCE, np.float32)
        if self.scans:
            allowed = enough.take(chosen // power.shape[1])
            np.divide(allowed, np.maximum(power.take(chosen), allowed), out=tolerance, where=allowed > 0)
        power.ravel()[chosen] = 0
        return power.sum(axis=1), tolerance, chosen


def sums(search: Search, zone: int, receivers: Receivers) -> tuple[Floats, Floats, Floats]:
    """Each receiver's sum, and its strongest satellite's power and central cosine, over the pattern's floor."""
    total, strongest, cosine = np.zeros((3, len(receivers)))
    order, _, nearest = nearest_cosines(receivers, search.satellites.longitude_deg, 0)
    farthest_rad = math.acos(search.link.horizon_cosine) + np.radians(search.satellites.inclination_deg[order])
    seen = order[nearest >= np.cos(farthest_rad) - 1e-9]
    if not seen.size:
        return total, strongest, cosine
    screen, block = _Screen(search, zone, receivers, seen), max(BLOCK_PAIRS // seen.size, 1)
    tolerances, pairs = [], []
    for start in range(0, total.size, block):
        total[start : start + block], tolerance, chosen = screen.block(slice(start, start + block))
        tolerances.append(tolerance)
        pairs.append(chosen + start * seen.size)
    rows, places = np.divmod(np.concatenate(pairs), seen.size)
    power, _, cosines = search.worst(zone, receivers, rows, seen[places], np.concatenate(tolerances).astype(float))
    power *= to_power(search.satellites.offset_db[seen[places]])
    np.maximum.at(strongest, rows, power)
    leads = power == strongest[rows]
    cosine[rows[leads]] = cosines[leads]
    return total * screen.unit + np.bincount(rows, power, total.size), strongest, cosine
