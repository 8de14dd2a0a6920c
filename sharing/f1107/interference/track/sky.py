"""Where points of a track stand in a receiver's sky, and the power from there, in single precision.

A height is a place in the pfd's table, and lies below HORIZON out of view.
"""

import math
from typing import NamedTuple

import numpy as np

from sharing.f1107.interference.link import RADIUS_RATIO, Receivers, sin_cos
from sharing.f1107.interference.lookup import CELLS
from sharing.f1107.interference.tables import MOST_BENDING_DEG, Tables
from sharing.f1107.interference.track.gains import AHEAD, TURNS, Beams, Fades, Gains, cells_of, read, turns_of
from sharing.f1107.interference.track.lobes import USUAL_MASK_DB_PER_DEG
from sharing.f1107.interference.track.plan import Plan
from sharing.f1107.interference.track.series import Indices, Marks, Singles, at_points, directions
from sharing.radio.units import Floats, floats, to_db

HORIZON, HIDDEN = 1, CELLS // 2
_STEEP_DB, _STEEP_CELLS = 0.003, 30  # a cell is 0.003° high at the horizon
_TIE_BREAK = 1e-4  # 0.0004 dB, which makes the highest of several equal points the strongest


def cell_cosines(tables: Tables) -> Floats:
    """The central cosine in the middle of each cell of the pfd's table."""
    return np.minimum(tables.pfd[0].argument(np.maximum(np.arange(CELLS + 2), 1) + 0.5), 1 - 1e-6)


def _steep(pfds: Singles) -> Marks:
    """The cells near which the pfd changes faster than under a usual mask."""
    is_steep = np.abs(np.diff(to_db(pfds[HORIZON:]), prepend=to_db(pfds[[HORIZON] * 2]))) > _STEEP_DB
    is_steep = np.convolve(is_steep, np.ones(2 * _STEEP_CELLS + 1), "same") > 0
    is_steep[:HORIZON] = False
    return is_steep


def _bending(tables: Tables) -> list[Singles]:
    """With refraction, cos φ is linear in the ray's length along the beam and in the beam's rise: their factors, for
    each height from −HIDDEN on. Out of view the arrival angle runs on smoothly, so that a crossing can be placed."""
    link, central = (
        tables.link,
        np.minimum(tables.pfd[0].argument(floats(np.arange(-HIDDEN, CELLS + 2) + 0.5)), 1 - 1e-6),
    )
    arrival_deg = link.arrival_deg(central)
    first_deg, second_deg = arrival_deg[HIDDEN + HORIZON :][:2]
    arrival_deg[: HIDDEN + HORIZON] = first_deg + (second_deg - first_deg) * np.arange(-HIDDEN - HORIZON, 0)
    sine, cosine = sin_cos(arrival_deg)
    level = cosine / np.sqrt(1 - central**2)
    return [(AHEAD * factor).astype(np.float32) for factor in (level, sine - (central - RADIUS_RATIO) * level)]


class Places(NamedTuple):
    """By [point, pair]: the height, its cell, and the turn from the beam."""

    heights: Singles
    cells: Indices
    turns: Singles


class Sky:
    """For one climate zone; shared by the threads. Powers are in `unit`s, which keeps them in range."""

    def __init__(self, plan: Plan, gains: Gains, zone: int) -> None:
        link, self._pfd, self.gains = plan.link, plan.tables.pfd[zone], gains
        self.unit, self.cosines = float(self._pfd.middles.max()), cell_cosines(plan.tables)
        knees = np.clip(plan.knees * self._pfd.scale + self._pfd.offset, 1, CELLS)
        pfds = self._pfd.middles.copy()
        np.maximum.at(pfds, knees.astype(int), self._pfd.values(knees))  # so that no sharp peak of the mask is blunted
        pfds *= 1 + _TIE_BREAK * self.cosines
        self.pfds = (pfds / self.unit).astype(np.float32)
        self.most_up_to: Singles = np.maximum.accumulate(self.pfds)  # the greatest pfd at or below each cell
        self.pfds_db = to_db(np.maximum(self.pfds, self.pfds[HORIZON] * (self.pfds == 0))).astype(np.float32)
        self.knees: list[int] = sorted({HORIZON, *knees.astype(int).tolist()} - {CELLS})
        rises = np.diff(pfds)[:-1] > 0
        self.summits: list[int] = (np.flatnonzero(rises[:-1] & ~rises[1:]) + 1).tolist()  # the pfd's local maxima
        self.steep_cells = _steep(self.pfds) if plan.steepest_db_per_deg > 1.1 * USUAL_MASK_DB_PER_DEG else None
        self._fades = Fades(link.rain, link.arrival_deg(self.cosines)) if link.rain else None
        # The range squared falls in a straight line with the height, and would be 0 at `_no_range`.
        self._no_range = self.height((1 / RADIUS_RATIO + RADIUS_RATIO) / 2)
        self._range_unit = math.sqrt(2 * RADIUS_RATIO / self._pfd.scale)
        self._bending = [] if link.refraction == "none" else _bending(plan.tables)

    def height(self, central_cosine: float) -> float:
        return float(central_cosine * self._pfd.scale + self._pfd.offset)

    def vectors(self, receivers: Receivers, beams: Beams) -> Singles:
        """[Zenith or beam, receiver, xyz and a constant]: with a place on the orbit and 1, they give its height, and
        the length of the ray to it along the beam."""
        zenith, beam = directions(receivers, True)
        to_height = np.column_stack([zenith * self._pfd.scale, np.full(len(zenith), self._pfd.offset)])
        return np.array([to_height, np.column_stack([beam, -RADIUS_RATIO * beams.rise])], np.float32)

    def ranges(self, heights: Singles | np.float32) -> Singles:
        """In orbit radii."""
        return np.asarray(np.sqrt((self._no_range - heights) * self._range_unit**2), np.float32)

    def turns_at_horizon(self, along: Singles) -> Singles:
        """The least turn of a satellite that just rises, from its ray's length along the beam."""
        turns = turns_of(along * (AHEAD / self.ranges(np.float32(HORIZON))))
        return turns - MOST_BENDING_DEG * TURNS / 180 * bool(self._bending)

    def most_at_horizon(self, turns: Singles, beams: Beams) -> Singles:
        """A bound on the power of a satellite that just rises, at these turns or beyond."""
        return self.gains.most(np.maximum(turns, 0), beams) * float(self.pfds[: CELLS // 100].max())

    @staticmethod
    def cells(heights: Singles) -> Indices:
        return cells_of(np.clip(heights, 0, CELLS + 1))

    def pfd_at(self, heights: Singles) -> Singles:
        """From the table's cells, or exactly where the pfd changes fast."""
        found = read(self.pfds, cells := self.cells(heights))
        if self.steep_cells is not None:
            rough = np.flatnonzero(self.steep_cells.take(cells))
            found.put(rough, self._pfd.values(floats(heights.take(rough))) / self.unit)
        return found

    def places(self, points: Singles, series: Singles, beams: Beams) -> Places:
        heights = at_points(points, series[0])
        cells = self.cells(heights)
        if self._bending:
            ahead, rows = at_points(points, series[1]), cells_of(np.clip(heights + HIDDEN, 0, HIDDEN + CELLS + 1))
            ahead *= read(self._bending[0], rows)
            ahead += beams.rise * read(self._bending[1], rows)
        else:
            ahead, ranges = at_points(points * (AHEAD / self._range_unit), series[1]), self._no_range - heights
            ahead /= np.sqrt(ranges, out=ranges)
        return Places(heights, cells, turns_of(ahead))

    def power(self, cells: Indices, turns: Singles, beams: Beams) -> Singles:
        power = self.gains(cells, turns, beams)
        power *= read(self.pfds, cells)
        if self._fades:
            power *= self._fades(cells, turns)
        return power

    def along(
        self, heights: Singles | np.float32, turns: Singles, slopes: Singles, at: Singles, beams: Beams
    ) -> Singles:
        """The power where straight lines from these places reach the turns `at`."""
        reached = at - turns
        reached *= slopes
        reached += heights
        return self.power(self.cells(reached), at, beams)
