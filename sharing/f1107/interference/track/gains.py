"""A receiver's gain, less any rain fade, in single precision and from tables without interpolation.

A direction is known by its height, as a cell of the pfd's table, and by its turn from the beam:
TURNS · (1 + sin(φ/2) − cos(φ/2)) / 2, which grows almost evenly with φ and needs only square roots.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from sharing.f1107.interference.link import Link, Receivers, sin_cos
from sharing.f1107.interference.rain import Rain
from sharing.f1107.interference.tables import angle_deg, to_power
from sharing.f1107.interference.track.lobes import Lobes
from sharing.f1107.interference.track.series import Indices, Singles
from sharing.radio.units import Floats, floats

TURNS = 16384
RAIN_STEP_DB, MOST_RAIN_STEPS = 0.02, 1000
SECTOR_ROWS, SECTOR_COLUMNS = 1024, 256
MOST_DISHES, MOST_SECTORS = 400, 32  # different peak gains, where each needs a table of its own
STEEPEST_SECTOR_DEG = 80  # nearer to the zenith, a direction's height no longer tells its place in the antenna's frame

TURN_DEG = 90 + 2 * np.degrees(np.arcsin(np.minimum((2 * np.arange(TURNS + 1) + 1) / TURNS - 1, 1) / math.sqrt(2)))


def turns_of(squares: Singles) -> Singles:
    """From sin²(φ/2), which is used up."""
    np.clip(squares, 0, 1, out=squares)
    cosines = np.sqrt(1 - squares)
    np.sqrt(squares, out=squares)
    squares -= cosines
    squares += 1
    squares *= TURNS / 2
    return squares


def read(table: Singles, cells: Indices) -> Singles:
    """The cells must lie within the table; of numpy's modes this is the quickest."""
    return table.take(cells, mode="wrap")


class Beams(NamedTuple):
    """For each pair: the sine of the beam's elevation, and where its own table starts, if there are several."""

    rise: Singles
    start: Indices | None

    def of(self, pairs: Indices | slice) -> "Beams":
        return Beams(self.rise[pairs], None if self.start is None else self.start[pairs])

    def own(self, cells: Indices) -> Indices:
        return cells if self.start is None else cells + self.start


class Gains(ABC):
    """One table serves all the receivers, or there is one for each of `peaks_dbi`."""

    table: Singles

    def __init__(self, link: Link, peaks_dbi: Floats) -> None:
        self.link, self.peaks_dbi = link, peaks_dbi

    @abstractmethod
    def __call__(self, cells: Indices, turns: Singles, beams: Beams) -> Singles: ...

    def units(self, receivers: Receivers) -> Floats:
        """What each receiver's gains are relative to."""
        return np.ones(len(receivers))

    def beams(self, receivers: Receivers) -> Beams:
        rise = sin_cos(receivers.elevation_deg)[0].astype(np.float32)
        if len(self.table) == 1 or receivers.gain_dbi is None:
            return Beams(rise, None)
        return Beams(rise, np.searchsorted(self.peaks_dbi, receivers.gain_dbi) * self.table[0].size)


class Dishes(Gains):
    """Over the pattern's floor. With `shared`, the table holds the least of these gains' shapes."""

    def __init__(self, link: Link, peaks_dbi: Floats, *, shared: bool) -> None:
        super().__init__(link, peaks_dbi)
        shapes_db = (link.antenna.pattern(np.append(TURN_DEG, 180), peak_dbi) for peak_dbi in peaks_dbi)
        shapes = np.array([to_power(shape_db[:-1] - shape_db[-1]).astype(np.float32) for shape_db in shapes_db])
        self.table = shapes.min(axis=0, keepdims=True) if shared else shapes

    def __call__(self, cells: Indices, turns: Singles, beams: Beams) -> Singles:
        return read(self.table, beams.own(turns.astype(np.intp)))

    def units(self, receivers: Receivers) -> Floats:
        peak_dbi = self.link.antenna.gain_dbi if receivers.gain_dbi is None else receivers.gain_dbi
        return to_power(self.link.antenna.pattern(np.full(len(receivers), 180.0), peak_dbi))


def _rain_axis(lines_deg: Floats, fades_db: Floats, angles_deg: Floats) -> tuple[Floats, Indices]:
    """Angles close enough that the fade hardly changes from one to the next, and the nearest to each of these."""
    change_db = np.append(0, np.cumsum(np.abs(np.diff(fades_db, axis=0)).max(axis=1) + 1e-6))
    step_db = max(RAIN_STEP_DB, change_db[-1] / MOST_RAIN_STEPS)
    nearest = np.rint(np.interp(angles_deg, lines_deg, change_db) / step_db).astype(np.intp)
    return floats(np.interp(step_db * np.arange(nearest.max() + 1), change_db, lines_deg)), nearest


class DishesInRain(Dishes):
    def __init__(self, link: Link, peaks_dbi: Floats, rain: Rain, arrivals_deg: Floats, *, shared: bool) -> None:
        super().__init__(link, peaks_dbi, shared=shared)
        down_deg, rows = _rain_axis(rain.arrivals_deg, rain.fades_db, arrivals_deg)
        along_deg, self._columns = _rain_axis(rain.angles_deg, rain.fades_db.T, TURN_DEG)
        self._passed = to_power(-rain(down_deg[:, None], along_deg)).astype(np.float32)
        self._rows = rows * along_deg.size

    def __call__(self, cells: Indices, turns: Singles, beams: Beams) -> Singles:
        turned = turns.astype(np.intp)
        passed = read(self._passed, self._rows.take(cells) + self._columns.take(turned))
        return np.multiply(read(self.table, beams.own(turned)), passed)


class Sectors(Gains):
    """In the antenna's own frame: rows crowd toward its beam's plane, and columns go by sin(azimuth / 2)."""

    def __init__(self, link: Link, peaks_dbi: Floats, arrivals_deg: Floats) -> None:
        super().__init__(link, peaks_dbi)
        assert link.antenna.solid
        root = (np.arange(SECTOR_ROWS) + 0.5) * 2 / SECTOR_ROWS - 1
        elevation_deg = np.degrees(np.arcsin(root * np.abs(root)))[:, None]
        aside_deg = angle_deg((np.arange(SECTOR_COLUMNS + 1) + 0.5) / SECTOR_COLUMNS)
        gains_dbi = (link.antenna.solid(aside_deg, elevation_deg, floats(0), peak_dbi) for peak_dbi in peaks_dbi)
        self.table = np.array([to_power(gain_dbi).astype(np.float32) for gain_dbi in gains_dbi])
        self._sines = np.sin(np.radians(arrivals_deg)).astype(np.float32)

    def __call__(self, cells: Indices, turns: Singles, beams: Beams) -> Singles:
        centred = 1 - turns * (2 / TURNS)
        ahead, rise = centred * np.sqrt(2 - centred * centred), beams.rise  # cos φ
        up = np.clip((read(self._sines, cells) - ahead * rise) / np.sqrt(1 - rise * rise), -0.99999, 0.99999)
        row = np.floor((np.copysign(np.sqrt(np.abs(up)), up) + 1) * (SECTOR_ROWS / 2))
        column = np.floor(np.sqrt(np.clip(0.5 - 0.5 * ahead / np.sqrt(1 - up * up), 0, 1)) * SECTOR_COLUMNS)
        return read(self.table, beams.own((row * (SECTOR_COLUMNS + 1) + column).astype(np.intp)))


def tabulated(link: Link, lobes: Lobes, receivers: Receivers, arrivals_deg: Floats) -> Gains | None:
    """None where that would take too many tables, or a sector stands in rain or points nearly straight up."""
    peaks_dbi = np.unique(link.antenna.gain_dbi if receivers.gain_dbi is None else receivers.gain_dbi)
    if link.antenna.hub:
        is_steep = np.abs(receivers.elevation_deg).max(initial=0) > STEEPEST_SECTOR_DEG
        suits = not (is_steep or link.rain or peaks_dbi.size > MOST_SECTORS)
        return Sectors(link, peaks_dbi, arrivals_deg) if suits else None
    if lobes.are_alike:
        peaks_dbi = lobes.tried_dbi
    elif peaks_dbi.size > MOST_DISHES:
        return None
    if link.rain:
        return DishesInRain(link, peaks_dbi, link.rain, arrivals_deg, shared=lobes.are_alike)
    return Dishes(link, peaks_dbi, shared=lobes.are_alike)
