"""The quick sum for many receivers, with each satellite at its slot or at the worst of three positions (§9.3).

It agrees with the formulas of `link` to 0.0001 dB. The cosines come from matrix products, and the pfd and the gain
from lookup tables. Satellites out of view are dropped, and the gain is read only for those near enough to the beam
to be off the pattern's level floor.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sharing.f1107.interference.antennas import DirectionalSector
from sharing.f1107.interference.link import (
    EARTH_RADIUS,
    Indices,
    Link,
    Receivers,
    central_cosine,
    geometric_elevation_deg,
    sin_cos,
    to_power,
)
from sharing.f1107.interference.satellites import Satellites
from sharing.radio import refraction
from sharing.radio.units import Floats, floats

_CELLS = 16384
_TOLERANCE = 1e-5  # of a table's value, which is 0.00004 dB
_TIE_BREAK = 1e-9  # times the central cosine, which makes the highest of several equal satellites the strongest
_MOST_BENDING_DEG = 3  # under any model of refraction
_BLOCK_PAIRS = 180_000  # of a receiver and a satellite, so that the half in view stays in the processor's cache
_BLOCKS_A_REGION = 12


class Lookup:
    """A quick stand-in for a function of one number x, which stays right at the function's steps and corners.

    It draws straight lines over equal cells from `low` to `high`, and is zero below `low`. A cell whose line misses
    the function, at two points or at any of the `corners` inside it, is marked as rough.
    Its arguments are positions, `scale · x + offset`, so that a caller can fold that step into a matrix product.
    """

    def __init__(self, function: Callable[[Floats], Floats], low: float, high: float, corners: ArrayLike) -> None:
        self._function = function
        self.scale = _CELLS / (high - low)
        self.offset = 1 - low * self.scale

        # Cell 0 is everything below `low`, and the last cell takes `high` itself.
        edges = np.arange(1.0, _CELLS + 2)
        values = function(self.argument(edges))
        slopes = np.diff(values)
        self._slopes = np.concatenate([[0], slopes, [0]])
        self._intercepts = np.concatenate([[0], values[:-1] - slopes * edges[:-1], values[-1:]])

        corner_positions = np.clip(floats(corners) * self.scale + self.offset, 1, _CELLS + 1)
        probes = np.concatenate([edges[:-1] + 0.3, edges[:-1] + 0.6, corner_positions])
        exact = function(self.argument(probes))
        is_rough = np.abs(self.read(probes, mend_rough=False) - exact) > _TOLERANCE * exact
        self._intercepts[probes[is_rough].astype(np.intp)] = np.nan

        # From this x on, the function keeps its last value.
        last_change = np.flatnonzero(self._intercepts != values[-1])[-1]
        self.level_from = float(self.argument(floats(last_change + 1)))

    def argument(self, positions: Floats) -> Floats:
        """Return the x at each position."""
        return (positions - self.offset) / self.scale

    def read(self, positions: Floats, mend_rough: bool) -> Floats:
        """Return the value at each position. In a rough cell it is NaN, or with `mend_rough` the function's own."""
        cells = positions.astype(np.intp)
        values: Floats = self._slopes.take(cells, mode="clip")
        values *= positions
        values += self._intercepts.take(cells, mode="clip")
        if mend_rough:
            rough = np.flatnonzero(np.isnan(values))
            values.put(rough, self._function(self.argument(positions.take(rough))))
        return values


def _off_axis_deg(half_sine: Floats) -> Floats:
    """Return φ from sin(φ/2), the argument by which the gain is tabulated."""
    return floats(np.arcsin(np.minimum(half_sine, 1)) * (360 / math.pi))


class _Tables:
    """One link's pfd against the central cosine, and its gain against sin(φ/2), both as powers.

    The gain is relative to `floor`, its level value from `floor_deg` on. There is no table of it where it depends on
    more than φ: for a hub, in rain, or where receivers have their own gains.
    """

    def __init__(self, link: Link, has_common_gain: bool) -> None:
        self.link = link
        corners_deg = refraction.geometric_deg(floats(link.mask.points)[:, 0], link.refraction, link.height_km)
        self.pfd = Lookup(self._pfd, link.horizon_cosine, 1, central_cosine(corners_deg))

        self.by_off_axis = not link.antenna.is_hub and link.rain is None
        self.gain: Lookup | None = None
        self.floor = 1.0
        self.floor_deg = 180.0
        if has_common_gain and self.by_off_axis:
            self.floor = float(self._gain(np.ones(1))[0])
            self.gain = Lookup(self._gain, 0, 1, np.sin(np.radians(link.antenna.corners_deg) / 2))
            bending_deg = 0 if link.refraction == "none" else _MOST_BENDING_DEG
            self.floor_deg = min(float(_off_axis_deg(floats(self.gain.level_from))) + bending_deg, 180)

    def arrival_deg(self, cosine: Floats) -> Floats:
        """Return the arrival angle for a central cosine."""
        return self.link.arrival_deg(geometric_elevation_deg(cosine))

    def _pfd(self, cosine: Floats) -> Floats:
        return to_power(self.link.pfd_dbw_m2_mhz(self.arrival_deg(cosine))) * (1 + _TIE_BREAK * cosine)

    def _gain(self, half_sine: Floats) -> Floats:
        antenna = self.link.antenna
        return to_power(antenna.gain_dbi(_off_axis_deg(half_sine), antenna.peak_dbi)) / self.floor


class _Columns(NamedTuple):
    """The satellites' side of each matrix product, with a column for each satellite. Lengths are in orbit radii.

    Multiplied by one of a receiver's `_directions`, each field gives what its name says.
    """

    cosine: Floats  # between the direction and the satellite's place on the orbit
    pfd_position: Floats  # from the zenith: that cosine, as a position in the pfd table
    half_ray: Floats  # half of the ray from station to satellite, measured along the direction
    range_squared: Floats  # from the zenith


def _directions(receivers: Receivers, shift_deg: float, with_level: bool) -> Floats:
    """Return directions at receivers that are moved north by a shift, of shape [direction, receiver, 3].

    They are the zenith and the beam, and `with_level` also the level directions ahead and to the right.
    Satellites lie in the equator's plane, so only the Earth-fixed x and y are needed. The third place carries the
    constant term of each product: the sine of the direction's elevation.
    """
    sin_latitude, cos_latitude = sin_cos(receivers.latitude_deg + shift_deg)
    sin_longitude, cos_longitude = sin_cos(receivers.longitude_deg)
    sin_azimuth, cos_azimuth = sin_cos(receivers.azimuth_deg)
    sin_elevation, cos_elevation = sin_cos(receivers.elevation_deg)

    # Each direction's parts outward from the Earth's axis, to the east, and up.
    beam_outward = sin_elevation * cos_latitude - cos_elevation * cos_azimuth * sin_latitude
    parts: list[tuple[Floats, Floats | int, Floats | int]]
    parts = [(cos_latitude, 0, 1), (beam_outward, cos_elevation * sin_azimuth, sin_elevation)]
    if with_level:
        parts += [(-cos_azimuth * sin_latitude, sin_azimuth, 0), (sin_azimuth * sin_latitude, cos_azimuth, 0)]

    directions = np.empty((len(parts), len(receivers), 3))
    for direction, (outward, east, up) in zip(directions, parts, strict=True):
        direction[:, 0] = outward * cos_longitude - east * sin_longitude
        direction[:, 1] = outward * sin_longitude + east * cos_longitude
        direction[:, 2] = up
    return directions


def _three_positions(
    receivers: Receivers, columns: _Columns, inclination_deg: Floats, with_level: bool
) -> list[tuple[Floats, _Columns]]:
    """Return both sides of the products, with the receivers as they are and moved north and south (§9.3)."""
    greatest_deg = float(inclination_deg.max(initial=0))
    if (inclination_deg == greatest_deg).all():
        shifts_deg = (0, greatest_deg, -greatest_deg) if greatest_deg else (0,)
        return [(_directions(receivers, shift_deg, with_level), columns) for shift_deg in shifts_deg]

    # Each satellite has its own shift s. A direction moved by s is a cos s + b sin s + c, so a, b and c go on the
    # receivers' side of the product, and cos s and sin s on the satellites'.
    unmoved = _directions(receivers, 0, with_level)
    constant = (unmoved + _directions(receivers, 180, with_level)) / 2
    terms = np.concatenate([unmoved - constant, _directions(receivers, 90, with_level) - constant, constant], axis=-1)
    positions = [(unmoved, columns)]
    for shift_deg in (inclination_deg, -inclination_deg):
        sine, cosine = sin_cos(shift_deg)
        positions.append((terms, _Columns(*(np.vstack([side * cosine, side * sine, side]) for side in columns))))
    return positions


def _nearest_cosines(receivers: Receivers, satellites: Satellites) -> tuple[Indices, Floats]:
    """Return the satellites' numbers from west to east, and for each a central cosine that no receiver exceeds."""
    west_deg = receivers.longitude_deg.min()
    east_deg = receivers.longitude_deg.max()
    from_middle_deg = (satellites.longitude_deg - (west_deg + east_deg) / 2 + 180) % 360 - 180
    order = np.argsort(from_middle_deg, kind="stable")

    latitude_deg = np.abs(receivers.latitude_deg)
    shift_deg = satellites.inclination_deg.max()
    if latitude_deg.max() + shift_deg > 90:  # a moved receiver may look over the pole
        return order, np.ones(order.size)
    beyond_deg = np.maximum(np.abs(from_middle_deg[order]) - (east_deg - west_deg) / 2, 0)
    lowest_latitude_deg = max(latitude_deg.min() - shift_deg, 0)
    return order, np.maximum(np.cos(np.radians(beyond_deg)), 0) * math.cos(math.radians(lowest_latitude_deg))


class _Region:
    """Receivers that stand near one another, with the satellites that any of them sees."""

    def __init__(self, tables: _Tables, receivers: Receivers, satellites: Satellites) -> None:
        self.tables = tables
        self.receivers = receivers
        order, nearest_cosine = _nearest_cosines(receivers, satellites)
        is_in_view = nearest_cosine >= tables.link.horizon_cosine - 1e-9
        self.satellites = satellites[order[is_in_view]]

        y, x = sin_cos(self.satellites.longitude_deg)
        one = np.ones(x.size)
        columns = _Columns(
            cosine=np.array([x, y, 0 * one]),
            pfd_position=np.array([tables.pfd.scale * x, tables.pfd.scale * y, tables.pfd.offset * one]),
            half_ray=np.array([x, y, -EARTH_RADIUS * one]) / 2,
            range_squared=np.array([-2 * EARTH_RADIUS * x, -2 * EARTH_RADIUS * y, (1 + EARTH_RADIUS**2) * one]),
        )
        antenna = tables.link.antenna
        needs_azimuth = isinstance(antenna, DirectionalSector) or not (tables.by_off_axis or antenna.is_hub)
        self.positions = _three_positions(receivers, columns, self.satellites.inclination_deg, needs_azimuth)

        # With less than this of its half ray along the beam, a satellite is on the pattern's floor at any range.
        floor_cosine = math.cos(math.radians(tables.floor_deg))
        least_range = np.sqrt(1 + EARTH_RADIUS**2 - 2 * EARTH_RADIUS * nearest_cosine[is_in_view])
        self.least_half_ray = np.minimum(floor_cosine * least_range, floor_cosine * (1 + EARTH_RADIUS)) / 2 - 1e-9

    def _half_sines(self, zenith: Floats, beam: Floats, columns: _Columns, near: slice) -> Floats:
        """Return sin(φ/2) of shape [receiver, satellite], for the `near` satellites. The work is done in place."""
        if self.tables.link.refraction == "none":
            values: Floats = beam @ columns.half_ray[:, near]
            range_squared = zenith @ columns.range_squared[:, near]
            values /= np.sqrt(range_squared, out=range_squared)
        else:
            # Refraction keeps the satellite's azimuth, and lifts it to its arrival angle.
            central = zenith @ columns.cosine[:, near]
            sin_beam = beam[:, -1:]
            level = (beam @ columns.cosine[:, near] - sin_beam * central) / np.sqrt(np.maximum(1 - central**2, 1e-18))
            sin_arrival, cos_arrival = sin_cos(self.tables.arrival_deg(central))
            values = (level * cos_arrival + sin_beam * sin_arrival) / 2

        # The values are now cos(φ)/2, and sin²(φ/2) = 1/2 − cos(φ)/2.
        np.subtract(0.5, values, out=values)
        return np.sqrt(np.abs(values, out=values), out=values)

    def _gain_by_formula(self, receivers: Receivers, directions: Floats, columns: _Columns) -> Floats:
        """Return the gain over the rain fade, of shape [receiver, satellite], where there is no table of it."""
        zenith, beam, *level = directions
        link = self.tables.link
        if receivers.gain_dbi is not None and self.tables.by_off_axis:
            angle_deg = _off_axis_deg(self._half_sines(zenith, beam, columns, slice(None)))
            return to_power(link.antenna.gain_dbi(angle_deg, receivers.gain_dbi[:, None]))
        aside_deg = np.degrees(np.arctan2(level[1] @ columns.cosine, level[0] @ columns.cosine)) if level else floats(0)
        arrival_deg = self.tables.arrival_deg(zenith @ columns.cosine)
        angle_deg, gain_dbi = link.angle_and_gain(receivers, aside_deg, arrival_deg)
        return to_power(gain_dbi - link.rain_fade_db(arrival_deg, angle_deg))

    def _powers(self, rows: slice | Indices, mend_rough: bool) -> Iterator[tuple[Floats, Floats]]:
        """Yield for each position the power over the pattern's floor and the position in the pfd table."""
        gain = self.tables.gain
        for all_directions, columns in self.positions:
            directions = all_directions[:, rows]
            zenith, beam = directions[:2]
            pfd_position = zenith @ columns.pfd_position
            power = self.tables.pfd.read(pfd_position, mend_rough)
            if gain is None:
                yield power * self._gain_by_formula(self.receivers[rows], directions, columns), pfd_position
                continue

            off_floor = np.flatnonzero((columns.half_ray.T @ beam.T).max(axis=1) >= self.least_half_ray)
            if off_floor.size:
                near = slice(off_floor[0], off_floor[-1] + 1)
                gain_position = self._half_sines(zenith, beam, columns, near)
                gain_position *= gain.scale
                gain_position += gain.offset
                power[:, near] *= gain.read(gain_position, mend_rough)
            yield power, pfd_position

    def _block(self, rows: slice | Indices, mend_rough: bool) -> tuple[Floats, Floats, Floats]:
        """Return each receiver's sum, and its strongest satellite's power and position in the pfd table."""
        (power, pfd_position), *moved = self._powers(rows, mend_rough)
        for other_power, other_position in moved:
            np.copyto(pfd_position, other_position, where=other_power > power)
            np.maximum(power, other_power, out=power)
        if self.satellites.offset_db.any():
            power *= to_power(self.satellites.offset_db)
        strongest = power.argmax(axis=1) + np.arange(0, power.size, power.shape[1])
        return np.einsum("ij->i", power), power.take(strongest), pfd_position.take(strongest)

    def sums(self, block: int) -> Floats:
        """Return the three rows of `tabulated_sums`, working on `block` receivers at a time."""
        found = np.zeros((3, len(self.receivers)))
        if not len(self.satellites):
            return found
        for start in range(0, len(self.receivers), block):
            found[:, start : start + block] = self._block(slice(start, start + block), mend_rough=False)

        # The few receivers that met a rough cell of a table are summed again.
        rough = np.flatnonzero(np.isnan(found[0]))
        for start in range(0, rough.size, block):
            found[:, rough[start : start + block]] = self._block(rough[start : start + block], mend_rough=True)
        found[:2] *= self.tables.floor
        found[2] = self.tables.arrival_deg(self.tables.pfd.argument(found[2]))
        return found


def tabulated_sums(link: Link, receivers: Receivers, satellites: Satellites) -> Floats:
    """Return three rows: each receiver's Σ pfd · gain / losses, its strongest term, and that term's arrival angle.

    Powers are in W/(m² · MHz).
    """
    # Sorted by 20° of longitude, then by hemisphere, then by azimuth, a region sees nearly the same satellites and
    # a block within it points nearly the same way. A key of 16 bits sorts in linear time.
    strip = (receivers.longitude_deg / 20 + 18).astype(np.uint16)
    place = strip * np.uint16(2) + (receivers.latitude_deg < 0)
    heading = (receivers.azimuth_deg * (256 / 360) + 256).astype(np.uint16) & np.uint16(255)
    order = np.argsort(place * np.uint16(256) + heading, kind="stable")

    tables = _Tables(link, receivers.gain_dbi is None)
    block = min(max(_BLOCK_PAIRS // len(satellites), 1), 4096)
    found = np.empty((3, len(receivers)))
    for start in range(0, order.size, block * _BLOCKS_A_REGION):
        rows = order[start : start + block * _BLOCKS_A_REGION]
        found[:, rows] = _Region(tables, receivers[rows], satellites).sums(block)
    return found
