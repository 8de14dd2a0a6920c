"""The sum over satellites for many receivers: the tuned path.

Receivers are sorted so that a piece of them sees nearly the same satellites, and a block within it points nearly the
same way. Satellites out of view are dropped, and the cosines come from matrix products. The pfd and the gain come
from `Lookup` tables, and the gain only for satellites off the pattern's level floor. The few receivers that meet a
step or corner of a table are summed again with the formulas there.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import RADIUS_RATIO, Link, Receivers, central_cosine, pair_coupling, sin_cos
from sharing.f1107.interference.lookup import Lookup
from sharing.f1107.interference.threads import in_threads
from sharing.model.study import Progress, no_progress
from sharing.radio import refraction
from sharing.radio.slant_gases import zone_of
from sharing.radio.units import Floats, floats, to_db

BLOCK_PAIRS = 180_000  # of all satellites; about 45 % are in view
BLOCKS_A_PIECE = 12
PRODUCT_PAIRS = 85_000  # above this OpenBLAS starts threads of its own, which fight with ours
MOST_BENDING_DEG = 3

Reader = Callable[[Lookup, Floats], Floats]


def _power(level_db: Floats) -> Floats:
    return np.exp(level_db * (math.log(10) / 10))


def _angle_deg(half_sine: Floats) -> Floats:
    return floats(np.arcsin(np.minimum(half_sine, 1)) * (360 / math.pi))


def _product(rows: Floats, columns: Floats) -> Floats:
    step = max(PRODUCT_PAIRS // columns.shape[1], 1)
    if len(rows) <= step:
        return rows @ columns
    result = np.empty((len(rows), columns.shape[1]))
    for start in range(0, len(rows), step):
        np.matmul(rows[start : start + step], columns, out=result[start : start + step])
    return result


def _vectors(receivers: Receivers, shift_deg: float, with_level: bool) -> Floats:
    """Zenith and beam, and if asked the level directions ahead and to the right: [direction, receiver, 3].

    Satellites lie in the equator's plane, so only x and y are needed. The third place carries the constant term
    of each product: the sine of the direction's elevation.
    """
    (sin_lat, cos_lat), (sin_lon, cos_lon) = (
        sin_cos(receivers.latitude_deg + shift_deg),
        sin_cos(receivers.longitude_deg),
    )
    (sin_az, cos_az), (sin_el, cos_el) = sin_cos(receivers.azimuth_deg), sin_cos(receivers.elevation_deg)
    directions: list[tuple[Floats, Floats | int, Floats | int]]  # outward from the axis, east, up
    directions = [(cos_lat, 0, 1), (sin_el * cos_lat - cos_el * cos_az * sin_lat, cos_el * sin_az, sin_el)]
    if with_level:
        directions += [(-cos_az * sin_lat, sin_az, 0), (sin_az * sin_lat, cos_az, 0)]
    vectors = np.empty((len(directions), len(receivers), 3))
    for vector, (outward, east, up) in zip(vectors, directions, strict=True):
        vector[:, 0] = outward * cos_lon - east * sin_lon
        vector[:, 1] = outward * sin_lon + east * cos_lon
        vector[:, 2] = up
    return vectors


class _Tables:
    """Those of one link, shared read-only by the threads. `gain` is relative to `floor`, its value at 180°."""

    def __init__(self, link: Link, common_gain: bool) -> None:
        self.link, antenna = link, link.antenna
        corners_deg = floats(link.mask.points)[:, 0]
        if link.refraction != "none":
            corners_deg = refraction.geometric_deg(corners_deg, link.refraction, link.height_km)
        self.pfd = [
            Lookup(partial(self._pfd, zone), link.horizon_cosine, 1, central_cosine(corners_deg))
            for zone in range(len(link.gases))
        ]
        self.by_off_axis = not antenna.hub and link.rain is None
        self.by_azimuth = not self.by_off_axis and (antenna.solid is not None or not antenna.hub)
        self.gain, self.floor = None, 1.0
        if common_gain and self.by_off_axis:
            self.floor = float(self._gain(np.ones(1))[0])
            self.gain = Lookup(self._gain, 0, 1, np.sin(np.radians(antenna.corners_deg) / 2))

    def _pfd(self, zone: int, cosine: Floats) -> Floats:
        # The last factor, 4e-9 dB, makes the highest of several equal satellites the strongest.
        return _power(self.link.pfd_dbw_m2_mhz(self.link.arrival_deg(cosine), zone)) * (1 + 1e-9 * cosine)

    def _gain(self, half_sine: Floats) -> Floats:
        return _power(self.link.antenna.pattern(_angle_deg(half_sine), self.link.antenna.gain_dbi)) / self.floor


def _in_view(link: Link, receivers: Receivers, satellites_deg: Floats) -> tuple[Floats, Floats]:
    """The satellites that any receiver may see, from west to east, and a bound on each one's central cosine."""
    latitude_deg = np.abs(receivers.latitude_deg)
    west_deg, east_deg = receivers.longitude_deg.min(), receivers.longitude_deg.max()
    offset_deg = np.sort((satellites_deg - (west_deg + east_deg) / 2 + 180) % 360 - 180)
    cosines = np.cos(np.radians(np.maximum(np.abs(offset_deg) - (east_deg - west_deg) / 2, 0)))
    cosines *= math.cos(math.radians(max(latitude_deg.min() - link.inclination_deg, 0)))
    if latitude_deg.max() + link.inclination_deg > 90:  # it may look over the pole
        cosines[:] = 1
    seen = cosines >= link.horizon_cosine - 1e-9
    return offset_deg[seen] + (west_deg + east_deg) / 2, cosines[seen]


class _Piece:
    """Receivers of one climate zone, and the satellites in their view as the columns of each product."""

    def __init__(self, tables: _Tables, zone: int, receivers: Receivers, satellites_deg: Floats) -> None:
        self.tables, self.link, self.pfd, self.receivers = tables, tables.link, tables.pfd[zone], receivers
        self.vectors = [_vectors(receivers, shift_deg, tables.by_azimuth) for shift_deg in self.link.shifts_deg]
        longitudes_deg, nearest = _in_view(self.link, receivers, satellites_deg)
        (y, x), one = sin_cos(longitudes_deg), np.ones(longitudes_deg.size)
        self.flat = np.array([x, y, 0 * one])
        self.to_position = np.array([self.pfd.scale * x, self.pfd.scale * y, self.pfd.offset * one])
        # In orbit radii: half the ray's length along a direction, and its whole length squared.
        self.to_half_ray = np.array([x, y, -RADIUS_RATIO * one]) / 2
        self.to_range_squared = np.array([x, y, -(1 / RADIUS_RATIO + RADIUS_RATIO) / 2 * one]) * (-2 * RADIUS_RATIO)
        if tables.gain:
            floor_deg = _angle_deg(floats(tables.gain.level_from)) + MOST_BENDING_DEG * (self.link.refraction != "none")
            cosine = math.cos(math.radians(min(float(floor_deg), 180)))
            shortest = np.sqrt(1 + RADIUS_RATIO**2 - 2 * RADIUS_RATIO * nearest)
            self.least_half_ray = np.minimum(cosine * shortest, cosine * (1 + RADIUS_RATIO)) / 2 - 1e-9

    def _half_sines(self, zenith: Floats, beam: Floats, columns: slice) -> Floats:
        """sin(φ/2) of the off-axis angles."""
        if self.link.refraction == "none":
            values = _product(beam, self.to_half_ray[:, columns])
            ranges = _product(zenith, self.to_range_squared[:, columns])
            values /= np.sqrt(ranges, out=ranges)
        else:
            cosine, rise = _product(zenith, self.flat[:, columns]), beam[:, 2:]
            sin_arrival, cos_arrival = sin_cos(self.link.arrival_deg(cosine))
            level = (_product(beam, self.flat[:, columns]) - rise * cosine) / np.sqrt(np.maximum(1 - cosine**2, 1e-18))
            values = (level * cos_arrival + rise * sin_arrival) / 2
        np.subtract(0.5, values, out=values)
        return np.sqrt(np.abs(values, out=values), out=values)

    def _apply_gain(self, power: Floats, rows: slice | NDArray[np.intp], vectors: Floats, read: Reader) -> None:
        (zenith, beam, *level), link, gain = vectors, self.link, self.tables.gain
        if gain:
            (near,) = (_product(self.to_half_ray.T, beam.T).max(axis=1) >= self.least_half_ray).nonzero()
            if near.size:
                columns = slice(near[0], near[-1] + 1)
                positions = self._half_sines(zenith, beam, columns)
                positions *= gain.scale
                positions += gain.offset
                power[:, columns] *= read(gain, positions)
            return
        receivers, aside_deg = self.receivers[rows], floats(0)
        if receivers.gain_dbi is not None and self.tables.by_off_axis:
            angle_deg = _angle_deg(self._half_sines(zenith, beam, slice(None)))
            power *= _power(link.antenna.pattern(angle_deg, receivers.gain_dbi[:, None]))
            return
        if self.tables.by_azimuth:
            aside_deg = np.degrees(np.arctan2(_product(level[1], self.flat), _product(level[0], self.flat)))
        power *= _power(pair_coupling(link, receivers, aside_deg, link.arrival_deg(_product(zenith, self.flat)))[1])

    def _block(self, rows: slice | NDArray[np.intp], read: Reader) -> tuple[Floats, Floats]:
        """Each receiver's sum, and the position in the pfd table of its strongest satellite."""
        entries = []
        for shifted in self.vectors:
            vectors = shifted[:, rows]
            positions = _product(vectors[0], self.to_position)
            power = read(self.pfd, positions)
            self._apply_gain(power, rows, vectors, read)
            entries.append((power, positions))
        power, positions = entries[0]
        for other_power, other_positions in entries[1:]:
            np.copyto(positions, other_positions, where=other_power > power)
            np.maximum(power, other_power, out=power)
        strongest = power.argmax(axis=1) + np.arange(0, power.size, power.shape[1])
        return np.einsum("ij->i", power), positions.take(strongest)

    def sums(self, block: int) -> tuple[Floats, Floats]:
        total, positions = np.zeros((2, len(self.receivers)))
        for start in range(0, total.size if self.flat.size else 0, block):
            rows = slice(start, start + block)
            total[rows], positions[rows] = self._block(rows, Lookup.lines)
        rough = np.flatnonzero(np.isnan(total))
        for start in range(0, rough.size, block):
            again = rough[start : start + block]
            total[again], positions[again] = self._block(again, Lookup.values)
        arrival_deg = self.link.arrival_deg(self.pfd.argument(positions))
        return to_db(total * self.tables.floor), np.where(total > 0, arrival_deg, np.nan)


def _pieces(receivers: Receivers, by_zone: bool, size: int) -> list[tuple[int, NDArray[np.intp]]]:
    """Rows of one climate zone, sorted by longitude, hemisphere and azimuth."""
    place = (receivers.longitude_deg * (1 / 20) + 18).astype(np.uint16) * np.uint16(2) + (receivers.latitude_deg < 0)
    heading = (receivers.azimuth_deg * (256 / 360) + 256).astype(np.uint16) & np.uint16(255)
    order = np.argsort(place * np.uint16(256) + heading, kind="stable")
    zones = zone_of(receivers.latitude_deg[order]) if by_zone else None
    groups = [order] if zones is None else [order[zones == zone] for zone in range(3)]
    return [(zone, rows[at : at + size]) for zone, rows in enumerate(groups) for at in range(0, rows.size, size)]


def aggregate(
    link: Link,
    receivers: Receivers,
    satellites_deg: Floats,
    progress: Progress = no_progress,
    threads: int | None = None,
) -> tuple[Floats, Floats]:
    """Σ pfd · gain / losses in dB(W/(m² · MHz)), and the strongest satellite's arrival angle.

    With no satellite in view they are −inf and NaN.
    """
    tables = _Tables(link, receivers.gain_dbi is None)
    block = min(max(BLOCK_PAIRS // satellites_deg.size, 1), 4096)
    total_db, arrival_deg = np.empty(len(receivers)), np.empty(len(receivers))

    def work(piece: tuple[int, NDArray[np.intp]]) -> None:
        zone, rows = piece
        total_db[rows], arrival_deg[rows] = _Piece(tables, zone, receivers[rows], satellites_deg).sums(block)

    in_threads(work, _pieces(receivers, len(link.gases) > 1, block * BLOCKS_A_PIECE), progress, threads)
    return total_db, arrival_deg
