"""A receiver's gain and any rain fade, in single precision and from tables.

A direction is known by its height, as a cell of the pfd's table, and by its turn from the beam:
TURNS · (1 + sin(φ/2) − cos(φ/2)) / 2, which grows almost evenly with φ and needs only square roots.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import Link, Receivers, sin_cos
from sharing.f1107.interference.rain import Rain
from sharing.f1107.interference.tables import to_power
from sharing.f1107.interference.track.lobes import Lobes
from sharing.f1107.interference.track.series import Indices, Singles
from sharing.radio.units import Floats, floats

TURNS = 16384
AHEAD = TURNS**2 / 8
RAIN_STEP_DB, MOST_RAIN_STEPS = 0.02, 1000
SECTOR_ROWS, SECTOR_COLUMNS = 512, 128
SECTOR_GAP = 0.02
SHARPEST_BEND = 0.025  # a second difference, as a share of the gain
MOST_DISHES, MOST_SECTORS = 400, 32  # different peak gains, where each needs a table of its own
STEEPEST_SECTOR_DEG = 80  # nearer to the zenith, a direction's height no longer tells its place in the antenna's frame


def _turn_deg(shares: Floats) -> Floats:
    """φ, from the turn as a share of TURNS."""
    return floats(90 + 2 * np.degrees(np.arcsin(np.minimum(2 * shares - 1, 1) / math.sqrt(2))))


TURN_DEG = _turn_deg((np.arange(TURNS + 1) + 0.5) / TURNS)


def turns_of(ahead: Singles) -> Singles:
    """From AHEAD · cos φ, which is used up."""
    np.clip(ahead, -AHEAD, AHEAD, out=ahead)
    turns = np.subtract(AHEAD, ahead)
    ahead += AHEAD
    np.sqrt(turns, out=turns)
    turns -= np.sqrt(ahead, out=ahead)
    turns += TURNS / 2
    return turns


def cells_of(places: Singles) -> Indices:
    """By way of 32 bits, which takes half the time."""
    return places.astype(np.int32).astype(np.intp)


def read(table: Singles, cells: Indices) -> Singles:
    """The cells must lie within the table; of numpy's modes this is the quickest."""
    return table.take(cells, mode="wrap")


class Beams(NamedTuple):
    """For each pair: the sine of the beam's elevation, and where its own table starts, if there are several."""

    rise: Singles
    start: NDArray[np.int32] | None

    def of(self, pairs: Indices | slice) -> "Beams":
        return Beams(self.rise[pairs], None if self.start is None else self.start[pairs])

    def own(self, places: Singles) -> Indices:
        """The cells of these places in each one's own table."""
        cells = places.astype(np.int32)
        if self.start is not None:
            cells += self.start
        return cells.astype(np.intp)


class Gains(ABC):
    """One table serves all the receivers, or there is one for each of `peaks_dbi`."""

    table: Singles

    def __init__(self, link: Link, peaks_dbi: Floats) -> None:
        self.link, self.peaks_dbi = link, peaks_dbi

    @abstractmethod
    def __call__(self, cells: Indices, turns: Singles, beams: Beams) -> Singles: ...

    def most(self, turns: Singles, beams: Beams) -> Singles:
        """The greatest gain at these turns or beyond."""
        return np.full_like(turns, np.inf)

    def units(self, receivers: Receivers) -> Floats:
        """What each receiver's gains are relative to."""
        return np.ones(len(receivers))

    def beams(self, receivers: Receivers) -> Beams:
        rise = sin_cos(receivers.elevation_deg)[0].astype(np.float32)
        if len(self.table) == 1 or receivers.gain_dbi is None:
            return Beams(rise, None)
        return Beams(rise, np.searchsorted(self.peaks_dbi, receivers.gain_dbi).astype(np.int32) * self.table[0].size)


class Dishes(Gains):
    """Over the pattern's floor. With `shared`, the table holds the least of these gains' shapes."""

    def __init__(self, link: Link, peaks_dbi: Floats, *, shared: bool) -> None:
        super().__init__(link, peaks_dbi)
        # A cell with a corner of the pattern holds the corner's gain, so that no crest is blunted.
        angles_deg, corners_deg = np.append(TURN_DEG, 180), floats(link.antenna.corners_deg)
        angles_deg[np.searchsorted((TURN_DEG[:-1] + TURN_DEG[1:]) / 2, corners_deg)] = corners_deg
        shapes_db = (link.antenna.pattern(angles_deg, peak_dbi) for peak_dbi in peaks_dbi)
        shapes = np.array([to_power(shape_db[:-1] - shape_db[-1]).astype(np.float32) for shape_db in shapes_db])
        self.table = shapes.min(axis=0, keepdims=True) if shared else shapes
        self._floors = to_power(link.antenna.pattern(np.full(peaks_dbi.size, 180.0), peaks_dbi))
        greatest = shapes.max(axis=0, keepdims=True) if shared else shapes
        self._most = np.ascontiguousarray(np.maximum.accumulate(greatest[:, ::-1], axis=1)[:, ::-1])

    def most(self, turns: Singles, beams: Beams) -> Singles:
        return read(self._most, beams.own(turns))

    def __call__(self, cells: Indices, turns: Singles, beams: Beams) -> Singles:
        return read(self.table, beams.own(turns))

    def interpolated(self, half_sine: Floats, peak_dbi: Floats) -> Floats:
        """The whole gain, not that over the floor, between the middles of two cells; NaN where it bends too sharply."""
        place = TURNS / 2 * (1 + half_sine - np.sqrt(np.abs(1 - half_sine**2))) - 0.5
        cell, own = np.clip(place, 1, TURNS - 1).astype(np.intp), np.searchsorted(self.peaks_dbi, peak_dbi)
        place -= cell
        cell += own * (TURNS + 1)
        before, here, after = (read(self.table, cell + shift) for shift in (-1, 0, 1))
        here[np.abs(before + after - 2 * here) > SHARPEST_BEND * here] = np.nan
        return floats((here + place * (after - here)) * self._floors[own])

    def units(self, receivers: Receivers) -> Floats:
        peak_dbi = self.link.antenna.gain_dbi if receivers.gain_dbi is None else receivers.gain_dbi
        return to_power(self.link.antenna.pattern(np.full(len(receivers), 180.0), peak_dbi))


def _rain_axis(lines_deg: Floats, fades_db: Floats, angles_deg: Floats) -> tuple[Floats, Indices]:
    """Angles close enough that the fade hardly changes from one to the next, and the nearest to each of these."""
    change_db = np.append(0, np.cumsum(np.abs(np.diff(fades_db, axis=0)).max(axis=1) + 1e-6))
    step_db = max(RAIN_STEP_DB, change_db[-1] / MOST_RAIN_STEPS)
    nearest = np.rint(np.interp(angles_deg, lines_deg, change_db) / step_db).astype(np.intp)
    return floats(np.interp(step_db * np.arange(nearest.max() + 1), change_db, lines_deg)), nearest


class Fades:
    """The share of the power that passes the rain."""

    def __init__(self, rain: Rain, arrivals_deg: Floats) -> None:
        down_deg, rows = _rain_axis(rain.arrivals_deg, rain.fades_db, arrivals_deg)
        along_deg, self._columns = _rain_axis(rain.angles_deg, rain.fades_db.T, TURN_DEG)
        self._passed = to_power(-rain(down_deg[:, None], along_deg)).astype(np.float32)
        self._rows = rows * along_deg.size

    def __call__(self, cells: Indices, turns: Singles) -> Singles:
        return read(self._passed, self._rows.take(cells) + self._columns.take(cells_of(turns)))


def _meet(middles: Floats, changes: Floats) -> NDArray[np.bool_]:
    """Whether each cell's plane meets those on both sides of it in its row."""
    gap = np.abs(np.diff(middles) - (changes[:, :-1] + changes[:, 1:]) / 2)
    is_even = np.pad(gap <= SECTOR_GAP * middles[:, 1:], ((0, 0), (1, 1)), constant_values=True)
    return np.asarray(is_even[:, :-1] & is_even[:, 1:])


class Sectors(Gains):
    """In the antenna's own frame: rows crowd toward its beam's plane, and columns go by the azimuth's turn.

    Each cell holds a plane. The gain is unknown, and 0, where two neighbours do not meet and near the frame's poles.
    """

    def __init__(self, link: Link, peaks_dbi: Floats, arrivals_deg: Floats) -> None:
        super().__init__(link, peaks_dbi)
        assert link.antenna.upright
        root = (np.arange(2 * SECTOR_ROWS) + 0.5) / SECTOR_ROWS - 1
        elevation_deg = np.degrees(np.arcsin(root * np.abs(root)))[:, None]
        aside_deg = _turn_deg((np.arange(2 * SECTOR_COLUMNS) + 0.5) / (2 * SECTOR_COLUMNS))
        planes = []
        for peak_dbi in peaks_dbi:  # from four points, each a quarter of the cell from its edges
            four = to_power(link.antenna.upright(aside_deg, elevation_deg, peak_dbi))
            left, right = four[:, ::2], four[:, 1::2]
            both, change = left + right, right - left
            down, along = both[1::2] - both[::2], change[::2] + change[1::2]
            middle = (both[::2] + both[1::2]) / 4
            plane = np.array([middle - (down + along) / 2, down, along], np.float32)
            planes.append(plane * (_meet(middle, along) & _meet(middle.T, down.T).T))
        self.table, self._down, self._along = np.stack(planes, axis=1)
        self._sines = np.sin(np.radians(arrivals_deg)).astype(np.float32)

    def __call__(self, cells: Indices, turns: Singles, beams: Beams) -> Singles:
        centred = 1 - turns * (2 / TURNS)
        ahead, rise = centred * np.sqrt(2 - centred * centred), beams.rise  # cos φ
        up = np.clip((read(self._sines, cells) - ahead * rise) / np.sqrt(1 - rise * rise), -0.999, 0.999)
        size = np.abs(up)
        down = (np.copysign(np.sqrt(size), up) + 1) * (SECTOR_ROWS / 2)
        along = turns_of(AHEAD * ahead / np.sqrt(1 - up * up)) * (SECTOR_COLUMNS / (TURNS + 0.01))
        row, column = np.floor(down), np.floor(along)
        at = beams.own(row * SECTOR_COLUMNS + column)
        gain: Singles = (
            read(self.table, at) + (down - row) * read(self._down, at) + (along - column) * read(self._along, at)
        )
        gain *= size < math.sin(math.radians(STEEPEST_SECTOR_DEG))
        return np.abs(gain)


def tabulated(link: Link, lobes: Lobes, receivers: Receivers, arrivals_deg: Floats) -> Gains | None:
    """None where that would take too many tables, or a sector points nearly straight up."""
    peaks_dbi = np.unique(link.antenna.gain_dbi if receivers.gain_dbi is None else receivers.gain_dbi)
    if link.antenna.hub:
        is_steep = np.abs(receivers.elevation_deg).max(initial=0) > STEEPEST_SECTOR_DEG
        suits = not (is_steep or peaks_dbi.size > MOST_SECTORS)
        return Sectors(link, peaks_dbi, arrivals_deg) if suits else None
    if lobes.are_alike:
        peaks_dbi = lobes.tried_dbi
    elif peaks_dbi.size > MOST_DISHES:
        return None
    return Dishes(link, peaks_dbi, shared=lobes.are_alike)
