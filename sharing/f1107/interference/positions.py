"""The tuned sum for satellites on the equator: at one position, or at the worst of §9.3's three.

Satellites out of view are dropped, and the cosines come from matrix products. The pfd and the gain come from `Lookup`
tables, and the gain only for satellites off the pattern's level floor. The few receivers that meet a step or corner
of a table are summed again with the formulas there.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import RADIUS_RATIO, Receivers, pair_coupling, sin_cos
from sharing.f1107.interference.lookup import Lookup
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.interference.tables import Tables, angle_deg, nearest_cosines, product, refracted_cosine, to_power
from sharing.radio.units import Floats, floats

Reader = Callable[[Lookup, Floats], Floats]
Rows = slice | NDArray[np.intp]


class _Columns(NamedTuple):
    """The satellites' side of each product. Lengths are in orbit radii."""

    flat: Floats  # gives the cosine between a direction and the satellite's place on the orbit
    to_position: Floats  # gives that cosine as a position in the pfd table
    to_half_ray: Floats  # gives half the ray's length along a direction
    to_range_squared: Floats


def _vectors(receivers: Receivers, shift_deg: float, with_level: bool) -> Floats:
    """Zenith and beam, and if asked the level directions ahead and to the right: [direction, receiver, 3].

    Satellites lie in the equator's plane, so only x and y are needed. The third place carries the constant term
    of each product: the sine of the direction's elevation.
    """
    sin_lat, cos_lat = sin_cos(receivers.latitude_deg + shift_deg)
    sin_lon, cos_lon = sin_cos(receivers.longitude_deg)
    sin_az, cos_az = sin_cos(receivers.azimuth_deg)
    sin_el, cos_el = sin_cos(receivers.elevation_deg)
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


def _positions(
    receivers: Receivers, columns: _Columns, inclination_deg: Floats, with_level: bool
) -> list[tuple[Floats, _Columns]]:
    """Both sides of the products, with the receivers as they are and moved north and south by the inclination."""
    common_deg = float(inclination_deg.max(initial=0))
    if (inclination_deg == common_deg).all():
        shifts_deg = (0, common_deg, -common_deg) if common_deg else (0,)
        return [(_vectors(receivers, shift_deg, with_level), columns) for shift_deg in shifts_deg]
    # A vector moved by s is a cos s + b sin s + c, so each satellite's own shift can go on its side of the product.
    here, quarter, half = (_vectors(receivers, shift_deg, with_level) for shift_deg in (0, 90, 180))
    constant = (here + half) / 2
    parts = np.concatenate([here - constant, quarter - constant, constant], axis=-1)
    positions = [(here, columns)]
    for shift_deg in (inclination_deg, -inclination_deg):
        sine, cosine = sin_cos(shift_deg)
        positions.append((parts, _Columns(*(np.vstack([side * cosine, side * sine, side]) for side in columns))))
    return positions


class Piece:
    """Receivers of one climate zone, and the satellites in their view as the columns of each product."""

    def __init__(self, tables: Tables, pfd: Lookup, receivers: Receivers, satellites: Satellites) -> None:
        self.tables, self.link, self.pfd, self.receivers = tables, tables.link, pfd, receivers
        order, rising_deg, nearest = nearest_cosines(receivers, satellites.longitude_deg, satellites.most_inclined_deg)
        in_view = nearest >= self.link.horizon_cosine - 1e-9
        self.seen, nearest = order[in_view], nearest[in_view]
        offset_db = satellites.offset_db[self.seen]
        self.weights = to_power(offset_db) if offset_db.any() else None
        y, x = sin_cos(rising_deg[in_view])
        one = np.ones(self.seen.size)
        columns = _Columns(
            np.array([x, y, 0 * one]),
            np.array([self.pfd.scale * x, self.pfd.scale * y, self.pfd.offset * one]),
            np.array([x, y, -RADIUS_RATIO * one]) / 2,
            np.array([x, y, -(1 / RADIUS_RATIO + RADIUS_RATIO) / 2 * one]) * (-2 * RADIUS_RATIO),
        )
        self.positions = _positions(receivers, columns, satellites.inclination_deg[self.seen], tables.by_azimuth)
        floor_cosine = math.cos(math.radians(tables.floor_deg))
        shortest = np.sqrt(1 + RADIUS_RATIO**2 - 2 * RADIUS_RATIO * nearest)
        self.least_half_ray = np.minimum(floor_cosine * shortest, floor_cosine * (1 + RADIUS_RATIO)) / 2 - 1e-9

    def _half_sines(self, zenith: Floats, beam: Floats, columns: _Columns, near: slice) -> Floats:
        """sin(φ/2) of the off-axis angles."""
        if self.link.refraction == "none":
            values = product(beam, columns.to_half_ray[:, near])
            ranges = product(zenith, columns.to_range_squared[:, near])
            values /= np.sqrt(ranges, out=ranges)
        else:
            central, along_beam = (product(vector, columns.flat[:, near]) for vector in (zenith, beam))
            values = refracted_cosine(self.link.arrival_deg(central), central, along_beam, beam[:, -1:]) / 2
        np.subtract(0.5, values, out=values)
        return np.sqrt(np.abs(values, out=values), out=values)

    def _apply_gain(self, power: Floats, rows: Rows, vectors: Floats, columns: _Columns, read: Reader) -> None:
        (zenith, beam, *level), link, gain = vectors, self.link, self.tables.gain
        if gain:
            (off_floor,) = (product(columns.to_half_ray.T, beam.T).max(axis=1) >= self.least_half_ray).nonzero()
            if off_floor.size:
                near = slice(off_floor[0], off_floor[-1] + 1)
                positions = self._half_sines(zenith, beam, columns, near)
                positions *= gain.scale
                positions += gain.offset
                power[:, near] *= read(gain, positions)
            return
        receivers, aside_deg = self.receivers[rows], floats(0)
        if receivers.gain_dbi is not None and self.tables.by_off_axis:
            off_axis_deg = angle_deg(self._half_sines(zenith, beam, columns, slice(None)))
            power *= to_power(link.antenna.pattern(off_axis_deg, receivers.gain_dbi[:, None]))
            return
        if self.tables.by_azimuth:
            aside_deg = np.degrees(np.arctan2(product(level[1], columns.flat), product(level[0], columns.flat)))
        arrival_deg = link.arrival_deg(product(zenith, columns.flat))
        power *= to_power(pair_coupling(link, receivers, aside_deg, arrival_deg)[1])

    def _block(self, rows: Rows, read: Reader) -> tuple[Floats, Floats, Floats]:
        """Each receiver's sum, and its strongest satellite's power and position in the pfd table."""
        entries = []
        for shifted, columns in self.positions:
            vectors = shifted[:, rows]
            positions = product(vectors[0], columns.to_position)
            power = read(self.pfd, positions)
            self._apply_gain(power, rows, vectors, columns, read)
            entries.append((power, positions))
        power, positions = entries[0]
        for other_power, other_positions in entries[1:]:
            np.copyto(positions, other_positions, where=other_power > power)
            np.maximum(power, other_power, out=power)
        if self.weights is not None:
            power *= self.weights
        strongest = power.argmax(axis=1) + np.arange(0, power.size, power.shape[1])
        return np.einsum("ij->i", power), power.take(strongest), positions.take(strongest)

    def sums(self, block: int) -> tuple[Floats, Floats, Floats]:
        """Each receiver's sum, and its strongest satellite's power and central cosine, over the pattern's floor."""
        total, strongest, positions = np.zeros((3, len(self.receivers)))
        for start in range(0, total.size if self.seen.size else 0, block):
            rows = slice(start, start + block)
            total[rows], strongest[rows], positions[rows] = self._block(rows, Lookup.lines)
        rough = np.flatnonzero(np.isnan(total))
        for start in range(0, rough.size, block):
            again = rough[start : start + block]
            total[again], strongest[again], positions[again] = self._block(again, Lookup.values)
        return total, strongest, self.pfd.argument(positions)
