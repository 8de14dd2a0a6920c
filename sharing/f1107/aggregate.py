"""The sum over satellites for many receivers: the tuned path.

Receivers are sorted so that a block of them sees nearly the same satellites, and points nearly the same way. For
each block, satellites out of view are dropped and the cosines come from matrix products. The pfd and the gain come
from `Lookup` tables, and the gain only for satellites that lie off the pattern's level floor.
"""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.link import RADIUS_RATIO, Link, Receivers, central_cosine, pair_coupling
from sharing.f1107.lookup import Lookup
from sharing.f1107.threads import in_threads
from sharing.model.study import Progress, no_progress
from sharing.radio import refraction
from sharing.radio.slant_gases import zone_of
from sharing.radio.units import Floats, floats, to_db

BLOCK_PAIRS = 180_000  # of all satellites; about 45 % are in view
BLOCKS_A_PIECE = 12
PRODUCT_PAIRS = 80_000  # above this OpenBLAS starts threads of its own, which fight with ours
MOST_BENDING_DEG = 3


def _power(level_db: Floats) -> Floats:
    return np.exp(level_db * (math.log(10) / 10))


def _product(rows: Floats, columns: Floats) -> Floats:
    result, step = np.empty((len(rows), columns.shape[1])), max(PRODUCT_PAIRS // columns.shape[1], 1)
    for start in range(0, len(rows), step):
        np.matmul(rows[start : start + step], columns, out=result[start : start + step])
    return result


def _vectors(receivers: Receivers, shift_deg: float, with_level: bool) -> Floats:
    """Zenith and beam, and if asked the level directions ahead and to the right: [direction, receiver, 3].

    Satellites lie in the equator's plane, so only x and y are needed. The third place carries the constant term
    of each product: the sine of the direction's elevation.
    """
    angles = np.radians(
        [receivers.latitude_deg + shift_deg, receivers.longitude_deg, receivers.azimuth_deg, receivers.elevation_deg]
    )
    (sin_lat, sin_lon, sin_az, sin_el), (cos_lat, cos_lon, cos_az, cos_el) = np.sin(angles), np.cos(angles)
    directions = [(cos_lat, 0, 1), (sin_el * cos_lat - cos_el * cos_az * sin_lat, cos_el * sin_az, sin_el)]
    if with_level:
        directions += [(-cos_az * sin_lat, sin_az, 0), (sin_az * sin_lat, cos_az, 0)]
    vectors = np.empty((len(directions), len(receivers), 3))
    for vector, (outward, east, up) in zip(vectors, directions, strict=True):
        vector[:, 0] = outward * cos_lon - east * sin_lon
        vector[:, 1] = outward * sin_lon + east * cos_lon
        vector[:, 2] = up
    return vectors


class _Sum:
    """The tables of one link and constellation, shared read-only by the threads."""

    def __init__(self, link: Link, satellites_deg: Floats, common_gain: bool) -> None:
        self.link, self.satellites_deg, antenna = link, satellites_deg, link.antenna
        self.horizon = link.horizon_cosine
        self.orbit = np.array([np.cos(np.radians(satellites_deg)), np.sin(np.radians(satellites_deg))])
        corners_deg = floats(link.mask.points)[:, 0]
        if link.refraction != "none":
            corners_deg = refraction.geometric_deg(corners_deg, link.refraction, link.height_km)
        self.pfd = [
            Lookup(partial(self._pfd, zone), self.horizon, 1, central_cosine(corners_deg))
            for zone in range(len(link.gases))
        ]
        self.by_off_axis = not antenna.hub and link.rain is None
        self.by_azimuth = not self.by_off_axis and (antenna.solid is not None or not antenna.hub)
        self.gain = None
        if common_gain and self.by_off_axis:
            self.gain = Lookup(self._gain, 0, 1, np.sin(np.radians(antenna.corners_deg) / 2))

    def _pfd(self, zone: int, cosine: Floats) -> Floats:
        # The last factor, 4e-9 dB, makes the highest of several equal satellites the strongest.
        return _power(self.link.pfd_dbw_m2_mhz(self.link.arrival_deg(cosine), zone)) * (1 + 1e-9 * cosine)

    def _gain(self, half_sine: Floats) -> Floats:
        antenna = self.link.antenna
        return _power(antenna.pattern(np.arcsin(np.minimum(half_sine, 1)) * (360 / math.pi), antenna.gain_dbi))

    def _in_view(self, receivers: Receivers) -> Floats:
        """Columns x, y, 1 for the satellites that any receiver may see, from west to east."""
        latitude_deg, longitude_deg = np.abs(receivers.latitude_deg), receivers.longitude_deg
        nearest = math.cos(math.radians(max(latitude_deg.min() - self.link.inclination_deg, 0)))
        west_deg, east_deg = longitude_deg.min(), longitude_deg.max()
        reach_deg = math.degrees(math.acos(self.horizon / max(nearest, self.horizon))) + (east_deg - west_deg) / 2
        if latitude_deg.max() + self.link.inclination_deg > 90:  # it may look over the pole
            reach_deg = 180
        offset_deg = (self.satellites_deg - (west_deg + east_deg) / 2 + 180) % 360 - 180
        seen = np.flatnonzero(np.abs(offset_deg) <= reach_deg + 1e-6)
        return np.vstack([self.orbit[:, seen[np.argsort(offset_deg[seen])]], np.ones(seen.size)])

    def _half_sines(self, zenith: Floats, beam: Floats, orbit: Floats) -> Floats:
        """sin(φ/2) of the off-axis angles."""
        if self.link.refraction == "none":
            values = _product(beam, orbit * [[0.5], [0.5], [-0.5 * RADIUS_RATIO]])
            distance = _product(zenith, orbit * [[-2 * RADIUS_RATIO], [-2 * RADIUS_RATIO], [1 + RADIUS_RATIO**2]])
            values /= np.sqrt(distance, out=distance)
        else:
            flat, rise = orbit * [[1], [1], [0]], beam[:, 2:]
            cosine = _product(zenith, flat)
            arrival = np.radians(self.link.arrival_deg(cosine))
            level = (_product(beam, flat) - rise * cosine) / np.sqrt(np.maximum(1 - cosine**2, 1e-18))
            values = (level * np.cos(arrival) + rise * np.sin(arrival)) / 2
        np.subtract(0.5, values, out=values)
        return np.sqrt(np.abs(values, out=values), out=values)

    def _off_the_floor(self, gain: Lookup, beam: Floats, orbit: Floats) -> slice:
        """A run of satellites outside which every receiver has the pattern's last, level value."""
        floor_deg = 2 * math.degrees(math.asin(min(gain.level_from, 1)))
        cosine = math.cos(math.radians(min(floor_deg + MOST_BENDING_DEG * (self.link.refraction != "none"), 180)))
        # The range, in orbit radii, is within RADIUS_RATIO of 1.
        least = cosine - abs(cosine) * RADIUS_RATIO - 1e-9
        near = np.flatnonzero(_product(orbit.T * [1, 1, -RADIUS_RATIO], beam.T).max(axis=1) >= least)
        return slice(near[0], near[-1] + 1) if near.size else slice(0, 0)

    def _apply_gain(self, power: Floats, receivers: Receivers, vectors: Floats, orbit: Floats) -> float:
        """Multiply by the gain, all but a common factor, which is returned."""
        (zenith, beam, *level), link, gain = vectors, self.link, self.gain
        if gain:
            near = self._off_the_floor(gain, beam, orbit)
            if near.stop:
                positions = self._half_sines(zenith, beam, orbit[:, near])
                positions *= gain.scale
                positions += gain.offset
                values = gain(positions)
                values *= 1 / gain.last
                power[:, near] *= values
            return gain.last
        if receivers.gain_dbi is not None and self.by_off_axis:
            angle_deg = np.arcsin(np.minimum(self._half_sines(zenith, beam, orbit), 1)) * (360 / math.pi)
            power *= _power(link.antenna.pattern(angle_deg, receivers.gain_dbi[:, None]))
            return 1
        flat, aside_deg = orbit * [[1], [1], [0]], floats(0)
        if self.by_azimuth:
            aside_deg = np.degrees(np.arctan2(_product(level[1], flat), _product(level[0], flat)))
        power *= _power(pair_coupling(link, receivers, aside_deg, link.arrival_deg(_product(zenith, flat)))[1])
        return 1

    def _block(self, receivers: Receivers, vectors: list[Floats], pfd: Lookup) -> tuple[Floats, Floats]:
        """Each receiver's sum, and the position in `pfd` of its strongest satellite."""
        orbit = self._in_view(receivers)
        if not orbit.size:
            return np.zeros(len(receivers)), np.zeros(len(receivers))
        entries = []
        for shifted in vectors:
            positions = _product(shifted[0], orbit * [[pfd.scale], [pfd.scale], [pfd.offset]])
            power = pfd(positions)
            factor = self._apply_gain(power, receivers, shifted, orbit)
            entries.append((power, positions))
        power, positions = entries[0]
        for other_power, other_positions in entries[1:]:
            np.copyto(positions, other_positions, where=other_power > power)
            np.maximum(power, other_power, out=power)
        strongest = power.argmax(axis=1) + np.arange(0, power.size, power.shape[1])
        return factor * np.einsum("ij->i", power), positions.take(strongest)

    def piece(self, receivers: Receivers, zone: int, block: int) -> tuple[Floats, Floats]:
        vectors = [_vectors(receivers, shift_deg, self.by_azimuth) for shift_deg in self.link.shifts_deg]
        pfd = self.pfd[zone]
        total, positions = np.empty((2, len(receivers)))
        for start in range(0, len(receivers), block):
            rows = slice(start, start + block)
            total[rows], positions[rows] = self._block(receivers[rows], [each[:, rows] for each in vectors], pfd)
        return to_db(total), np.where(total > 0, self.link.arrival_deg(pfd.argument(positions)), np.nan)


def _pieces(receivers: Receivers, by_zone: bool, size: int) -> list[tuple[int, NDArray[np.intp]]]:
    """Rows of one climate zone, sorted by hemisphere, longitude and azimuth."""
    place = (receivers.longitude_deg * (1 / 20) + 18).astype(np.uint16) + np.uint16(64) * (receivers.latitude_deg < 0)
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
    summer = _Sum(link, satellites_deg, receivers.gain_dbi is None)
    block = min(max(BLOCK_PAIRS // satellites_deg.size, 1), 4096)
    total_db, arrival_deg = np.empty(len(receivers)), np.empty(len(receivers))

    def work(piece: tuple[int, NDArray[np.intp]]) -> None:
        zone, rows = piece
        total_db[rows], arrival_deg[rows] = summer.piece(receivers[rows], zone, block)

    in_threads(work, _pieces(receivers, len(link.gases) > 1, block * BLOCKS_A_PIECE), progress, threads)
    return total_db, arrival_deg
