"""The sum over inclined satellites. Most pairs are settled cheaply, in single precision, and the rest are climbed.

1. A satellite that stays on the pattern's level floor is worst where it stands highest.
2. The others get a quick scan, with the points where they cross the horizon or a knee of the mask. It stands
   unless a peak between its steps could add to the receiver's sum.

Where the gain depends on more than the off-axis angle, as with rain, there is no quick scan and every pair is climbed.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import RADIUS_RATIO, Link, Receivers, central_cosine, sin_cos
from sharing.f1107.interference.lookup import CELLS, Lookup
from sharing.f1107.interference.positions import Piece
from sharing.f1107.interference.tables import nearest_cosines, refracted_cosine, to_power
from sharing.f1107.interference.track.climbing import PEEP, Indices, Search
from sharing.f1107.interference.track.series import PARALLAX, basis, directions
from sharing.radio.refraction import geometric_deg
from sharing.radio.units import Floats, floats

Singles = NDArray[np.float32]

BLOCK_PAIRS = 16_000
SCAN_POINTS = 80_000  # at once, so that they stay in the cache
SHARE = 0.03  # of its receiver's sum, that a satellite's peak may be missed by
SLACK = 0.003  # likewise, once it is climbed
KNEE_DB_PER_DEG = 0.05  # the least fall in the mask's slope that makes a knee

_QUARTER = basis(np.linspace(0, np.pi / 2, 7))[:4].T.astype(np.float32)


def _read(table: Singles, positions: Singles) -> Singles:
    return table.take(positions.astype(np.intp), mode="clip")


def _knees(link: Link, pfd: Lookup) -> list[int]:
    """The cells of the pfd's table where a peak can be sharp: the horizon, and where the mask bends down."""
    angles_deg, levels_db = floats(link.mask.points).T
    slopes = np.concatenate([[0], np.diff(levels_db) / np.diff(angles_deg), [0]])
    knees_deg = geometric_deg(angles_deg[np.diff(slopes) < -KNEE_DB_PER_DEG], link.refraction, link.height_km)
    return [1, *np.clip(central_cosine(knees_deg) * pfd.scale + pfd.offset, 1, CELLS).astype(int).tolist()]


def _bending(link: Link, pfd: Lookup) -> tuple[Singles, Singles]:
    """`refracted_cosine` is linear in its last two arguments: their factors, for each cell of the pfd's table."""
    central = np.minimum(pfd.argument(np.maximum(np.arange(CELLS + 2), 1) + 0.5), 1 - 1e-6)
    one, zero = np.ones(1), np.zeros(1)
    along, upward = refracted_cosine(link, central, one, zero), refracted_cosine(link, central, zero, one)
    return along.astype(np.float32), upward.astype(np.float32)


class _Screen:
    """Receivers of one climate zone, and the satellites in their view."""

    def __init__(self, search: Search, zone: int, receivers: Receivers, seen: Indices, shape: Floats) -> None:
        self.search, self.pfd = search, search.tables.pfd[zone]
        self.unit = float(self.pfd.middles.max())  # keeps every power within the range of single precision
        self.pfds = (self.pfd.middles / self.unit).astype(np.float32)
        self.gains = shape.astype(np.float32)
        # A common gain's floor is left out of every power; a receiver's own is put in.
        self.floors = np.ones((len(receivers), 1))
        if receivers.gain_dbi is not None:
            self.floors = to_power(search.link.antenna.pattern(self.floors * 180, receivers.gain_dbi[:, None]))
        self.knees = _knees(search.link, self.pfd)
        self.bending = _bending(search.link, self.pfd) if search.link.refraction != "none" else None
        self.vectors = directions(receivers, True).astype(np.float32)
        self.rise = sin_cos(receivers.elevation_deg)[0].astype(np.float32)
        self.terms = np.ascontiguousarray(search.terms[seen].T, np.float32)
        self.weights = to_power(search.satellites.offset_db[seen]).astype(np.float32)
        floor_deg = search.lobes.floor_deg if search.pfd_rises else 180
        reach_deg = np.minimum(floor_deg + PARALLAX * search.satellites.inclination_deg[seen], 180)
        self.floor_cosine = (np.cos(np.radians(reach_deg)) - 1e-6).astype(np.float32)
        # With a neighbour at each end, to close the loop.
        self.loop = basis(search.scan_rad[1] * np.arange(-1, search.scan_rad.size + 1))[:4].T.astype(np.float32)

    def _scan(self, zenith: Singles, beam: Singles, rise: Singles) -> tuple[Singles, Singles, NDArray[np.bool_]]:
        """From series [term, pair]: the greatest power, a bound on the true peak, and whether the beam is close."""
        central = self.loop @ zenith
        cells = (central * self.pfd.scale + self.pfd.offset).astype(np.intp)
        if self.bending:
            positions = self.loop @ beam
            positions *= self.bending[0].take(cells, mode="clip")
            positions += rise * self.bending[1].take(cells, mode="clip")
        else:
            beam[0] -= RADIUS_RATIO * rise  # from the receiver, not from the Earth's centre
            positions = self.loop @ beam
            central *= -2 * RADIUS_RATIO
            central += 1 + RADIUS_RATIO**2
            positions /= np.sqrt(central, out=central)
        positions *= -(CELLS**2) / 2
        positions += CELLS**2 / 2
        np.sqrt(np.abs(positions, out=positions), out=positions)  # from cos φ to sin(φ/2), as a position in `gains`
        levels = self.pfds.take(cells, mode="clip")
        levels *= _read(self.gains, positions)
        bounds = 2 * levels[1:-1] - np.minimum(levels[:-2], levels[2:])
        is_close = positions.min(axis=0) < CELLS * self.search.reach(self.search.scan_rad[1])
        power = levels.max(axis=0)
        # The peaks of a whole row of tracks can lie on one knee, and their misses would add up.
        for cell in self.knees:
            is_below = cells[1:] < cell
            first = np.flatnonzero(is_below[:-1] != is_below[1:]) + power.size
            before, after = cells.take(first), cells.take(first + power.size)
            start, end = positions.take(first), positions.take(first + power.size)
            crossing = start + (end - start) * ((cell - before) / (after - before))
            np.maximum.at(power, first % power.size, self.pfds[cell] * _read(self.gains, crossing))
        return power, bounds.max(axis=0), is_close

    def block(self, rows: slice) -> tuple[Floats, Floats, Indices]:
        """The sums of what is settled; and the slack and flat index of each pair that is left to climb."""
        zenith, beam = self.vectors[0, rows] @ self.terms, self.vectors[1, rows] @ self.terms
        # A satellite stands highest in the quarter of its track in which the last two terms are positive.
        folded = np.concatenate([zenith[:2], np.abs(zenith[2:])]).reshape(4, -1)
        highest = (_QUARTER @ folded).max(axis=0).reshape(zenith.shape[1:])
        power = _read(self.pfds, highest * self.pfd.scale + self.pfd.offset)
        above = highest - self.search.link.horizon_cosine
        left = np.abs(above) < PEEP * self.terms[3, 2] + 1e-6
        rise = self.rise[rows]
        ranges = np.sqrt((1 + RADIUS_RATIO**2) - (2 * RADIUS_RATIO) * (zenith[0] + zenith[1]))
        is_off_floor = beam[0] + beam[1] - RADIUS_RATIO * rise[:, None] >= self.floor_cosine * ranges
        bounds, near = power.copy(), np.flatnonzero(is_off_floor & (above >= 0))
        chunk = max(SCAN_POINTS // len(self.loop), 1)
        for start in range(0, near.size, chunk):
            pairs = near[start : start + chunk]
            series = [side.reshape(4, -1).take(pairs, axis=1) for side in (zenith, beam)]
            found = self._scan(series[0], series[1], rise.take(pairs // power.shape[1]))
            power.ravel()[pairs], bounds.ravel()[pairs] = found[:2]
            left.ravel()[pairs[found[2]]] = True
        power *= self.weights
        total = power.sum(axis=1)
        left |= bounds * self.weights - power > SHARE * total[:, None]
        # The strongest is climbed in any case, for its arrival angle.
        each, lead = np.arange(len(power)), power.argmax(axis=1)
        left[each, lead] |= power[each, lead] > 0
        chosen = np.flatnonzero(left)
        power.ravel()[chosen] = 0
        scale = self.unit * self.floors[rows, 0]
        return scale * power.sum(axis=1), (SLACK * scale * total).take(chosen // power.shape[1]), chosen


def _screened(search: Search, zone: int, receivers: Receivers, seen: Indices) -> tuple[Floats, Floats, Indices]:
    """As `_Screen.block`, for all the receivers."""
    block = max(BLOCK_PAIRS // seen.size, 1)
    if search.lobes.shape is None:
        # Every track passes through its slot, so the sum from there is a lower bound. Here more misses add up.
        still = replace(search.satellites, inclination_deg=0 * search.satellites.inclination_deg)
        least = Piece(search.tables, zone, receivers, still).sums(block)[0]
        return 0 * least, np.repeat(SLACK / 2 * least, seen.size), np.arange(least.size * seen.size)
    screen, parts = _Screen(search, zone, receivers, seen, search.lobes.shape), []
    for start in range(0, len(receivers), block):
        settled, slack, chosen = screen.block(slice(start, start + block))
        parts.append((settled, slack, chosen + start * seen.size))
    totals, slacks, pairs = zip(*parts, strict=True)
    return np.concatenate(totals), np.concatenate(slacks), np.concatenate(pairs)


def sums(search: Search, zone: int, receivers: Receivers) -> tuple[Floats, Floats, Floats]:
    """Each receiver's sum, and its strongest satellite's power and central cosine, over the pattern's floor."""
    total, strongest, cosine = np.zeros((3, len(receivers)))
    order, _, nearest = nearest_cosines(receivers, search.satellites.longitude_deg, 0)
    farthest_rad = math.acos(search.link.horizon_cosine) + np.radians(search.satellites.inclination_deg[order])
    seen = order[nearest >= np.cos(farthest_rad) - 1e-9]
    if not seen.size:
        return total, strongest, cosine
    total, slack, pairs = _screened(search, zone, receivers, seen)
    rows, places = np.divmod(pairs, seen.size)
    weights = to_power(search.satellites.offset_db[seen[places]])
    power, _, cosines = search.worst(zone, receivers, rows, seen[places], slack / weights)
    power *= weights
    np.maximum.at(strongest, rows, power)
    leads = power == strongest[rows]
    cosine[rows[leads]] = cosines[leads]
    return total + np.bincount(rows, power, total.size), strongest, cosine
